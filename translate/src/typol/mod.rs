//! A TYPOL program as an attribute grammar, after Attali and Franchi-Zannettacci, and as Prolog.

mod arms;
mod attributed;
mod prolog;
mod relations;
mod standard;

pub use prolog::to_prolog;
pub use standard::{Construction, Form, construct};
