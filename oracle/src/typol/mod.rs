//! The laws of typol programs.
