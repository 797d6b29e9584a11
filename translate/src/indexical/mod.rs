//! Tao's constructions: the program of one parse tree, and a program without derived operators.

mod construction;
mod expansion;

pub use construction::construct;
pub use expansion::{Definitions, is_derived};
