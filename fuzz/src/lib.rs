//! Enumeration, generation and shrinking for attribute grammars.
//!
//! This crate is internal. Programs should use the `agoracle` crate, whose surface is stable.

pub mod ag;
pub mod assignment;
pub mod campaign;
pub mod classical;
pub mod indexical;
pub mod planted;
pub mod relational;
pub mod shrink;
pub mod trees;
pub mod typol;
pub mod wgrammar;
