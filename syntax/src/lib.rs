//! The notations, trees, values and outcomes of agoracle.
//!
//! This crate is internal. Programs should use the `agoracle` crate, whose surface is stable.

pub mod ag;
pub mod assignment;
mod case;
pub mod cfg;
pub mod classical;
pub mod core;
pub mod data;
mod diagnostic;
pub mod elaborate;
pub mod features;
pub mod indexical;
pub mod lexer;
mod outcome;
pub mod read;
pub mod relational;
mod shape;
mod source;
pub mod template;
mod tree;
mod types;
pub mod typol;
mod value;
pub mod wgrammar;

pub use case::{Action, Case, Question, with_trees};
pub use diagnostic::{Diagnostic, Diagnostics};
pub use outcome::{Budget, ErrorCode, Limits, Occurrence, Outcome};
pub use shape::{Arity, Element, Field, Kind, KindId, Shape, Sort};
pub use source::{Source, Span};
pub use tree::{Edit, NodeId, Place, Position, Slot, Tree, TreeBuilder, edit_in_place};
pub use types::Type;
pub use value::{GraftedNode, NodeRef, PathStep, Symbol, Value};
