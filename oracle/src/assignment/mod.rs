//! The laws of assignment programs.
