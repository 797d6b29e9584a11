//! A TYPOL program as an attribute grammar, after Attali and Franchi-Zannettacci, and as Prolog.

mod arms;
mod attributed;
mod listing;
mod mixed;
mod oriented;
mod prolog;
mod relations;
mod standard;

pub use listing::conditional_grammar;
pub use prolog::to_prolog;
pub use standard::{Conditions, Construction, Form, construct};
