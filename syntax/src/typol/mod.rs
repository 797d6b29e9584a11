//! The `.typol` notation.
