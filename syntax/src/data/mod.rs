//! Data as users write and read it: trees, node paths, values, outcomes, questions and scripts.
//!
//! Nothing here recurses on the depth of a tree.

mod assemble;
mod cursor;
mod indexical_script;
mod json_tree;
mod outcome;
mod path;
mod places;
mod print_tree;
mod script;
mod term;
mod value_json;
mod value_text;

#[cfg(test)]
mod tests;

pub use indexical_script::parse_indexical_script;
pub use json_tree::parse_json_tree;
pub use path::Scope;
pub use places::Places;
pub use print_tree::{json_tree, term};
pub use script::{parse_call, parse_script, script_text};
pub use term::{parse_term, parse_term_at};

use crate::ag::{self, Grammar};
use crate::{Case, Diagnostics, Source, Span, Tree};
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

    /// The notation of a tree that starts as this text does.
    fn of_start(grammar: &Grammar, text: &str) -> Option<Format> {
        let (first, rest) = text.split_once(['{', '('])?;
        match first.trim() {
            "" if rest.trim_start().starts_with('"') => Some(Format::Json),
            word => grammar.shape.kind_named(word).map(|_| Format::Term),
        }
    }
}

/// Reads a file as an input of the grammar.
pub fn read_input(grammar: &Grammar, path: &Path) -> Result<Tree, Diagnostics> {
    Ok(read_with_places(grammar, path)?.0)
}

/// With the places of its nodes, if it is source text.
pub fn read_with_places(
    grammar: &Grammar,
    path: &Path,
) -> Result<(Tree, Option<Places>), Diagnostics> {
    let source = crate::read::read(path)?;
    let parse = |format| match format {
        Format::Source => {
            let (tree, places) = grammar.concrete.parse_with_places(&grammar.shape, &source)?;
            Ok((tree, Some(places)))
        }
        _ => Ok((parse_input(grammar, &source, format)?, None)),
    };
    let by_name = parse(Format::of(path));
    // Standard input has no extension. It is source text if it can be, and else what it looks like.
    match Format::of_start(grammar, &source.text) {
        Some(format) if by_name.is_err() && crate::read::is_standard_input(path) => parse(format),
        _ => by_name,
    }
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

/// A case from the texts of an `.ag` grammar without imports, a `.term` tree and a script.
pub fn parse_case(grammar: &str, tree: &str, script: &str) -> Result<Case, Diagnostics> {
    let grammar = ag::from_text("grammar", grammar)?;
    let tree = parse_term(&grammar.shape, &Source::new("tree", tree))?;
    let script = Span::new(&Source::new("script", script), 0..script.len());
    let script = parse_script(&grammar, &tree, &script)?;
    Ok(Case { grammar: grammar.into(), tree, script })
}
