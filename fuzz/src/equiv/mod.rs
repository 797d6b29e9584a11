//! Whether two grammars compute the same thing: a search for the smallest tree on which they differ.
mod pair;
pub use pair::*;
pub struct Grammars;
