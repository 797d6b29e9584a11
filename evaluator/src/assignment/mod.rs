//! The two-phase solver of attribute assignment systems, and the tree automaton that it amounts to.

mod automaton;
mod join;
mod plan;
mod two_phase;

pub use automaton::{Witnesses, explore, why_no_automaton};
pub use two_phase::{TwoPhase, why_no_two_phases};
