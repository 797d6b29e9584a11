//! The laws of classical programs.
