//! Printing `.ag` syntax. What is printed parses back to the same tree.

mod comments;
mod decl;
mod expr;
mod layout;
#[cfg(test)]
mod tests;

pub use super::precedence::Level;
pub use comments::{Gap, Printer};
pub use layout::{Doc, concat, render, text};

use super::ast::{Expr, Module};
use crate::{Diagnostics, Source, lexer};
use std::sync::Arc;

/// A whole file, without comments.
pub fn module(module: &Module) -> String {
    let mut printer = Printer::default();
    let decls = printer.decls(&module.decls, false);
    printer.file(decls)
}

pub fn expr(expr: &Expr) -> String {
    render(&Printer::default().expr(expr))
}

/// A file in the standard layout, with all its comments and its blank lines between groups.
/// Formatting the result changes nothing.
pub fn format(source: &Arc<Source>) -> Result<String, Diagnostics> {
    let module = super::parse(source)?;
    let mut printer = Printer::with_comments(lexer::comments(source));
    let decls = printer.decls(&module.decls, true);
    Ok(printer.file(decls))
}

impl Printer {
    /// The text of a file: `content`, then the comments that remain and a final line break.
    pub fn file(mut self, content: Doc) -> String {
        let comments = self.comments_before(usize::MAX).map_or_else(Doc::nil, |gap| gap.doc);
        let text = render(&content.append(comments));
        if text.is_empty() { text } else { format!("{}\n", text.trim_start()) }
    }
}
