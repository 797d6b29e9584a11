//! Whether two grammars compute the same thing: a search for the smallest tree on which they differ.
//!
//! The way is one: loaded grammars make a [`Pair`] (`pairs`), the `search` finds a tree, the oracle
//! confirms it (`witness`), and the findings give a [`Report`]. The search knows a pair only by
//! the traits in `pair` and `watch`.
//!
//! This crate is internal. Programs should use the `agoracle` crate, whose surface is stable.

mod answer;
mod compare;
mod findings;
mod law;
pub mod mutants;
mod pair;
pub mod pairs;
pub mod process;
pub mod properties;
pub mod prove;
pub mod refactorings;
mod report;
mod search;
pub mod solver;
mod trial;
mod watch;
mod witness;

#[cfg(test)]
mod tests;

pub use answer::{Answer, Answers, Asking, Built, Obstacle};
pub use compare::{compare, compare_by};
pub use findings::{Compared, Findings};
pub use law::lazy_equals_plain;
pub use pair::{Pair, Request, Sampled, Using};
pub use report::{FORMAT, Report, Verdict};
pub use search::{Enumeration, MOST_NODES};
pub use trial::OnTrial;
pub use watch::Site;
pub use witness::{Counterexample, Difference, Witness};
