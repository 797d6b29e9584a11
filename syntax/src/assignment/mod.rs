//! The `.aas` notation.
