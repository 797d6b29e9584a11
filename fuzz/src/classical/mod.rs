//! Generated classical cases.
