//! The engines for IFADL programs and indexical attribute grammars, and the laws that bind them.

mod engines;
mod laws;
#[cfg(test)]
mod tests;

pub use agoracle_evaluator::eduction::{Eductor, Event};
pub use engines::Evaluator::{Eduction, Reference};
pub use engines::{Evaluator, Script, Session};
pub use laws::*;
