//! The engines and analyses for classical grammars, and the laws that bind them.

mod classes;
mod dot;
mod engines;
mod laws;
#[cfg(test)]
mod tests;
mod translated;
mod witness;

pub use classes::{Class, Classification, Reason, classify};
pub use dot::{dependency_graphs, io_graphs};
pub use engines::{Knuth, Plans, Schemes, need_a_tree, plan_listing};
pub use laws::*;
pub use translated::{Translated, source_of};
pub use witness::{Link, Witness, dependency_cycle};
