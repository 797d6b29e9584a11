//! The correspondences of Tokuda's section 4.2, the transformation of section 6.1, and systems
//! without lists, which a tree automaton can decide.

mod counters;
mod from_grammar;
mod prolog;
mod reduced;
mod to_grammar;
mod unroll;
mod wgrammar;
mod written;

pub use from_grammar::from_grammar;
pub use prolog::to_prolog;
pub use reduced::Reduced;
pub use to_grammar::{Oriented, to_grammar};
pub use wgrammar::{WGrammar, to_wgrammar};
