//! Trees and parts of a grammar, as `check` quotes them.

use agoracle_syntax::ag::Grammar;
use agoracle_syntax::data::term;
use agoracle_syntax::{Span, Tree};
use itertools::Itertools;

pub fn source(grammar: &Grammar, tree: &Tree) -> Option<String> {
    grammar.concrete.print(&grammar.shape, tree).map(|printed| printed.text)
}

pub fn tree_text(grammar: &Grammar, tree: &Tree) -> String {
    let source = source(grammar, tree).map(|text| format!(", written `{}`", one_line(&text)));
    term(&grammar.shape, tree) + &source.unwrap_or_default()
}

pub fn place(span: &Span) -> Option<String> {
    span.source().map(|_| span.to_string())
}

pub fn one_line(text: &str) -> String {
    text.split_whitespace().join(" ")
}

/// A second line, with a place in the source and what stands there.
pub fn quotation(span: &Span) -> String {
    let first_line = span.text().lines().next().unwrap_or_default();
    let more = if first_line == span.text() { "" } else { " .." };
    place(span).map_or(String::new(), |place| format!("\n  {place}  {first_line}{more}"))
}
