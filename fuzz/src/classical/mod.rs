//! Generated classical grammars, the search for missing equations, and `.ag` against `.iag`.

mod cases;
mod generate;
mod missing;
mod pair;
pub mod planted;
#[cfg(test)]
mod tests;

pub use cases::Cases;
pub(crate) use cases::case;
pub(crate) use generate::Fixpoints;
pub use missing::{Gap, Missing, missing_equations};
pub use pair::pair;

use crate::trees::Space;
use agoracle_syntax::Tree;

/// In order of size. Where each size has few trees, counting the large ones would take long.
fn smallest_trees(space: &Space) -> impl Iterator<Item = Tree> {
    let sizes = space.least_size().into_iter().flat_map(|least| least..least.saturating_add(16));
    sizes.take_while(|&size| size <= 100).flat_map(|size| space.trees(size))
}
