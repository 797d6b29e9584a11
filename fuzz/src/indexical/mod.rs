//! Searches over Tao's notation: generated programs and grammars, and the inputs of a given one.

mod case;
mod deadlock;
mod expressions;
mod family;
mod generate;
mod inputs;
mod outcomes;
mod questions;
mod shrink;
#[cfg(test)]
mod tests;

pub use case::Case;
pub use deadlock::{Deadlocks, Searched, Witness, deadlocks};
pub use family::{Cases, NOTATION, Search, for_file, with_engine};
pub use inputs::whole_space;
