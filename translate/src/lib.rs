//! One notation as another: the papers' constructions, Prolog, W-grammars and JastAdd.
//!
//! This crate is internal. Programs should use the `agoracle` crate, whose surface is stable.

pub mod assignment;
pub mod classical;
pub mod indexical;
pub mod jastadd;
mod prolog;
pub mod typol;
pub mod wgrammar;
