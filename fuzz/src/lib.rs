//! Enumeration, generation, shrinking and equivalence checking for attribute grammars.
//!
//! This crate is internal. Programs should use the `agoracle` crate, whose surface is stable.

pub mod ag;
pub mod assignment;
pub mod campaign;
pub mod classical;
pub mod equiv;
pub mod indexical;
pub mod planted;
pub mod relational;
pub mod trees;
pub mod typol;
