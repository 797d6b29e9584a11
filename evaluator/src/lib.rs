//! The optimized engines of agoracle.
//!
//! This crate is internal. Programs should use the `agoracle` crate, whose surface is stable.

pub mod assignment;
pub mod demand;
pub mod eduction;
pub mod runtime;
pub mod treewalk;
pub mod unifier;
pub mod wgrammar;
