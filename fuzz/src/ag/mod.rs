//! Fuzzing `.ag`: whole generated cases, or the trees of a given grammar.

mod build;
mod cases;
pub(crate) mod file;
mod generate;
mod given;
mod grafts;
mod judge;
mod outcomes;
mod property;
pub mod reveal;
mod shrink;

use crate::trees::renumber;
pub use cases::{CROSSED, Cases};
pub(crate) use file::within;
pub use file::{read_case, read_limits, with_limits, write_case};
pub use generate::{generate, is_optional};
pub use given::Given;
pub use judge::{Checking, Judge, SHARING, Tested};
pub use outcomes::Deny;
pub use property::{Trial, Trials};
