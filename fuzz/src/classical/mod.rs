//! Generated classical grammars, and the search of `check`.

mod cases;
mod generate;
mod missing;
pub mod planted;
mod survey;
#[cfg(test)]
mod tests;

pub use cases::Cases;
pub(crate) use cases::case;
pub(crate) use generate::Fixpoints;
pub use missing::Gap;
pub use survey::{Checked, Example, Survey, check, survey};

use crate::trees::Space;
use agoracle_syntax::Tree;

/// In order of size. Where each size has few trees, counting the large ones would take long.
fn smallest_trees(space: &Space) -> impl Iterator<Item = Tree> {
    let sizes = space.least_size().into_iter().flat_map(|least| least..least.saturating_add(16));
    sizes.take_while(|&size| size <= 100).flat_map(|size| space.trees(size))
}
