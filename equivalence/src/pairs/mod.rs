//! The things that can be compared. A JastAdd project is a pair too, in `agoracle-conformance`.

mod ag;
mod contexts;
mod indexical;
mod mixed;

pub use ag::{Grammars, for_the_oracle, renumbered};
pub(crate) use ag::{Machine, Reach, Side};
pub use indexical::indexical;
pub use mixed::mixed;
