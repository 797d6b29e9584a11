//! What holds of a grammar on all trees: circularity, classes, dimensions and deadlock.
//!
//! This crate is internal. Programs should use the `agoracle` crate, whose surface is stable.

pub mod assignment;
pub mod classical;
pub mod deadlock;
pub mod dimensions;
pub mod typol;
