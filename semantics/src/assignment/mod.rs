//! Tokuda, "An Attribute Assignment View of Non-procedural Computing Systems": what an assignment
//! is, backtracking, and the correspondences of section 4.2.

mod backtracking;
mod from_grammar;
mod prolog;
mod replacement;
mod wgrammar;

pub use backtracking::{Backtracking, Event, solve, violation};
pub use from_grammar::from_grammar;
pub use prolog::to_prolog;
pub use replacement::derivations;
pub use wgrammar::{WGrammar, to_wgrammar};
