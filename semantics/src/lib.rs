//! What each notation means: five papers, transcribed without optimization.
//!
//! This crate is internal. Programs should use the `agoracle` crate, whose surface is stable.

pub mod assignment;
pub mod classical;
pub mod indexical;
pub mod relational;
pub mod saiga;
pub mod typol;
pub mod wgrammar;
