//! Tokuda, "An Attribute Assignment View of Non-procedural Computing Systems": what an assignment
//! is, backtracking, and what a van Wijngaarden grammar derives.

mod backtracking;
mod replacement;

pub use backtracking::{Backtracking, Event, solve, violation};
pub use replacement::derivations;
