//! The `.typol` notation: inference rules over trees.

pub mod ast;
mod check;
mod judgements;
mod parser;
mod print;
mod program;
mod rule;
mod schedule;
mod terms;
#[cfg(test)]
mod tests;

pub use check::check;
pub use parser::parse;
pub use print::{format, print};
pub use program::*;
pub use schedule::schedule;
pub use terms::{Constructor, ConstructorId, Terms, is_open, most_parts, with_terms_as};

use crate::{Diagnostics, Source};
use std::path::Path;
use std::sync::Arc;

pub fn load(path: &Path) -> Result<Program, Diagnostics> {
    from_source(&crate::read::read(path)?)
}

/// Imports are relative to the source's name.
pub fn from_source(source: &Arc<Source>) -> Result<Program, Diagnostics> {
    let items = crate::relational::with_imports(parse(source)?.items, source, ast::Item::Shared)?;
    check(ast::File { items })
}
