//! The `.aas` notation: attribute assignment systems.

pub mod ast;
mod check;
mod equations;
mod instance;
mod parser;
mod print;
mod relation;
mod system;
#[cfg(test)]
mod tests;

pub use check::check;
pub use instance::*;
pub use parser::parse;
pub use print::{format, print};
pub use system::*;

use crate::{Diagnostics, Source};
use std::path::Path;
use std::sync::Arc;

pub fn load(path: &Path) -> Result<System, Diagnostics> {
    from_source(&crate::read::read(path)?)
}

/// Imports are relative to the source's name.
pub fn from_source(source: &Arc<Source>) -> Result<System, Diagnostics> {
    let items = crate::relational::with_imports(parse(source)?.items, source, ast::Item::Shared)?;
    check(ast::File { items })
}
