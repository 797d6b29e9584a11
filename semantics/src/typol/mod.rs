//! Attali and Franchi-Zannettacci, "Unification-free execution of TYPOL programs by semantic
//! attribute evaluation": proof search.

mod explain;
mod reading;
mod search;
mod store;

pub use explain::{Failure, ProofLine};
pub use search::{Search, answers, prove};
