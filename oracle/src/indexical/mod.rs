//! The engines for IFADL programs and indexical attribute grammars, and the laws that bind them.

mod engines;
mod laws;
#[cfg(test)]
mod tests;
mod variants;

pub use agoracle_evaluator::eduction::{Eductor, Event, Sharing};
pub use engines::{Eduction, Evaluator, Parallel, Reference, Script, Session};
pub use laws::*;
pub use variants::{WithInputs, edits_between};
