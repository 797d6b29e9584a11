//! Attali and Franchi-Zannettacci, "Unification-free execution of TYPOL programs by semantic
//! attribute evaluation": proof search, the classes of programs, and the two constructions.

mod attributed;
mod classes;
mod conditional;
mod exclusion;
mod explain;
mod prolog;
mod relations;
mod search;
mod selectors;
mod standard;
mod store;
mod writer;

pub use classes::{Breach, Classes, Property, classify};
pub use explain::{Failure, ProofLine};
pub use prolog::to_prolog;
pub use search::{Search, answers, prove};
pub use standard::{Construction, Form, construct};
