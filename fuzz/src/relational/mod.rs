//! What the cases of TYPOL programs and of assignment systems have in common.

mod family;
pub(crate) mod text;

pub use family::{Case, Cases, Subject};
