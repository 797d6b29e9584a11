//! The Engine trait, and the laws that judge one case.
//!
//! This crate is internal. Programs should use the `agoracle` crate, whose surface is stable.

pub mod assignment;
pub mod classical;
pub mod explain;
pub mod fast;
pub mod functions;
pub mod indexical;
pub mod typol;
pub mod wgrammar;

mod engine;
mod law;
#[cfg(test)]
mod least;
mod reference;
mod saiga;

pub use engine::{Engine, Failure, Run};
pub use law::{Check, Law, Verdict};
pub use reference::Reference;
pub use saiga::{
    AGREEMENT, ANY_ORDER, Judgement, LAWS, RuleUses, agreement, any_order, is_unspecified, judge,
    theorems,
};
