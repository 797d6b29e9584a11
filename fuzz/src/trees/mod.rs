//! The inputs of a [`Shape`]: counted, listed in order of size, drawn at random, changed and shrunk.
//!
//! Two trees that differ only by a renaming are one tree here. A name that a grammar spells is
//! never renamed.

mod arguments;
mod census;
mod change;
mod choices;
mod crossed;
pub mod draft;
mod enumerate;
mod kinds;
mod mentions;
mod mutate;
mod random;
pub(crate) mod renumber;
mod samples;
mod scalars;
mod shrink;
mod sizes;
mod space;

#[cfg(test)]
mod tests;

pub use arguments::{is_few, simpler_arguments};
pub use census::{Counts, namings};
pub use change::{Change, name_sites, scalars_in, with_names};
pub use choices::Choices;
pub use kinds::input_kinds;
pub use mentions::Mentions;
pub use scalars::{Pool, Scalars};
pub use shrink::stretches;
pub use space::Space;
