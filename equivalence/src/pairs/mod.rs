//! The things that can be compared. A JastAdd project is a pair too, in `agoracle-conformance`.

mod ag;
mod contexts;
mod indexical;
mod mixed;

pub(crate) use ag::{Alone, Machine, Reach, Side, assumption, features};
pub use ag::{Grammars, for_the_oracle, renumbered};
pub use indexical::indexical;
pub use mixed::mixed;
