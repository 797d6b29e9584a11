//! Attali and Franchi-Zannettacci's classes of TYPOL programs. They are decided on the conditional
//! grammar of Construction 1, which is why that is here and not among the translations.

mod classes;
pub mod conditional;
pub mod exclusion;
pub mod links;
pub mod selectors;
pub mod writer;

pub use classes::{Analysis, Breach, Classes, Property, calls, classify};
