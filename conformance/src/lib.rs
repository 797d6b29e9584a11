//! The adapter protocol and conformance suite of agoracle.
//!
//! This crate is internal. Programs should use the `agoracle` crate, whose surface is stable.

mod adapter;
mod bundled;
pub mod cache;
mod junit;
pub mod jvm;
mod known;
mod listing;
mod needs;
pub mod project;
pub mod protocol;
mod report;
mod runner;
mod serve;
mod shared;
pub mod suite;

pub use adapter::{Adapter, Options};
pub use bundled::{Bundled, Invocation};
pub use junit::junit;
pub use known::KnownFailures;
pub use report::{CaseResult, Reach, Report, Status, Tally};
pub use runner::{conform, judge};
pub use serve::serve;
pub use shared::SharedAdapter;
