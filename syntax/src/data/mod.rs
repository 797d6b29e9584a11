//! Data as users write and read it: trees, node paths, values, outcomes, questions and scripts.
//!
//! Nothing here recurses on the depth of a tree.

mod assemble;
mod cursor;
mod json_tree;
mod outcome;
mod path;
mod print_tree;
mod script;
mod term;
mod value_json;
mod value_text;

#[cfg(test)]
mod tests;

pub use json_tree::parse_json_tree;
pub use path::Scope;
pub use print_tree::{json_tree, term};
pub use script::{parse_call, parse_script, script_text};
pub use term::{parse_term, parse_term_at};

use crate::ag::Grammar;
use crate::{Diagnostics, Source, Tree};
use std::path::Path;
use std::sync::Arc;

/// The notation of an input, which its file's extension decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Term,
    Json,
    /// Text in the grammar's own concrete syntax.
    Source,
}

impl Format {
    pub fn of(path: &Path) -> Format {
        match path.extension() {
            Some(extension) if extension.eq_ignore_ascii_case("term") => Format::Term,
            Some(extension) if extension.eq_ignore_ascii_case("json") => Format::Json,
            _ => Format::Source,
        }
    }
}

/// Reads a file as an input of the grammar.
pub fn read_input(grammar: &Grammar, path: &Path) -> Result<Tree, Diagnostics> {
    parse_input(grammar, &crate::read::read(path)?, Format::of(path))
}

pub fn parse_input(
    grammar: &Grammar,
    source: &Arc<Source>,
    format: Format,
) -> Result<Tree, Diagnostics> {
    match format {
        Format::Term => parse_term(&grammar.shape, source),
        Format::Json => parse_json_tree(&grammar.shape, source),
        Format::Source => grammar.concrete.parse(&grammar.shape, source),
    }
}

/// Runs one level of a recursion over a value, whose nesting only a budget bounds.
fn nested<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 * 1024, 1024 * 1024, level)
}
