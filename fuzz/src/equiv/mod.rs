//! Whether two grammars compute the same thing: a search for the smallest tree on which they differ.
//!
//! The search first covers every tree up to some size, lazily where it can watch both sides, and
//! then tries larger trees, guided by what they reach. The oracle confirms what it finds.

mod arguments;
mod built;
mod examiner;
mod findings;
mod grammars;
mod guided;
mod law;
mod lazy;
mod machine;
pub mod mutants;
mod naming;
mod narrow;
mod outside;
mod pair;
mod plain;
mod reach;
mod report;
pub(crate) mod reveal;
mod search;
mod shapes;
mod sweep;
mod witness;
mod workers;

#[cfg(test)]
mod tests;

pub use built::Built;
pub use findings::{Findings, Level, Open, Random, Site, Subject};
pub use grammars::Grammars;
pub use law::lazy_equals_plain;
pub use machine::for_the_oracle;
pub use pair::{Answer, Answers, Asking, Engine, Obstacle, Pair, Request, Sampled};
pub(crate) use pair::{MOST_LIMITS, Sign};
pub use report::{FORMAT, Report, Verdict};
pub use reveal::Revealer;
pub use search::{Enumeration, MOST_NODES, Plan, search};
pub use shapes::renumbered;
pub use witness::{Counterexample, Difference, Witness};
pub use workers::Control;
