//! The correspondences of Tokuda's section 4.2.

mod from_grammar;
mod prolog;
mod wgrammar;

pub use from_grammar::from_grammar;
pub use prolog::to_prolog;
pub use wgrammar::{WGrammar, to_wgrammar};
