//! A classical grammar as primitive recursive schemes, and as an indexical grammar.

pub mod iag;
pub mod schemes;
