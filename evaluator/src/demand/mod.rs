//! The demand-driven evaluator of `.ag` grammars. `docs/evaluator.md` says how it works.
//!
//! A [`Program`] is a grammar compiled to the code of a register machine. An [`Evaluator`] runs
//! that code on one tree at a time, on a stack of its own.

mod built;
mod cache;
mod circular;
mod code;
mod compile;
mod cycle;
mod edit;
mod evaluator;
mod export;
mod failure;
mod forest;
mod frames;
mod graft;
mod incremental;
mod log;
mod outside;
mod probe;
mod program;
mod quick;
mod run;
mod seek;
#[cfg(test)]
mod tests;
mod unit;

pub use crate::runtime::{Node, Stop, Val};
pub use code::{Site, SiteKind};
pub use evaluator::Evaluator;
pub use log::{Happening, Logged};
pub use outside::Wanted;
pub use probe::Probe;
pub use program::Program;

/// In a table of indices, the entry that has none.
const NONE: u32 = u32::MAX;
