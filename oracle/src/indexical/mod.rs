//! The laws of indexical programs.
