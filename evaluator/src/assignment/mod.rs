//! The solvers of attribute assignment systems, and the tree automaton that the two phases amount to.

mod automaton;
mod join;
mod plan;
mod two_phase;
mod value_numbers;

pub use automaton::{Witnesses, explore, explore_weighted, why_no_automaton};
pub use two_phase::{TwoPhase, why_no_two_phases};
pub use value_numbers::by_value_numbers;
