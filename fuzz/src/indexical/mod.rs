//! Searches over Tao's notation: generated programs and grammars, the inputs of a given grammar,
//! and the comparison of two grammars.

mod case;
mod contexts;
mod deadlock;
mod expressions;
mod family;
mod generate;
mod inputs;
mod outcomes;
mod pair;
mod questions;
mod shrink;
#[cfg(test)]
mod tests;

pub use case::{Case, Denied};
pub use deadlock::{Deadlocks, deadlocks};
pub use family::{Cases, NOTATION, Search, for_file, with_engine};
pub use pair::pair;
