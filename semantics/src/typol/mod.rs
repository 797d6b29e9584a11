//! TYPOL programs.
