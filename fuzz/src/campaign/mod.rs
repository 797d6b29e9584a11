//! Running many cases.
