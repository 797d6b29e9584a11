//! Tokuda, "An Attribute Assignment View of Non-procedural Computing Systems": what an assignment
//! is, and backtracking.

mod backtracking;

pub use backtracking::{Backtracking, Event, solve, violation};
