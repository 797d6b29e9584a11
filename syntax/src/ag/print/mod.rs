//! Printing `.ag` syntax. What is printed parses back to the same tree.

mod comments;
mod decl;
mod expr;
mod layout;

pub use comments::{Gap, Printer};
pub use expr::Level;
pub use layout::{Doc, concat, render, text};

use super::ast::{Expr, Module};

/// A whole file, without comments.
pub fn module(module: &Module) -> String {
    let mut printer = Printer::default();
    let decls = printer.decls(&module.decls, false);
    printer.file(decls)
}

pub fn expr(expr: &Expr) -> String {
    render(&Printer::default().expr(expr))
}

impl Printer {
    /// The text of a file: `content`, then the comments that remain and a final line break.
    pub fn file(mut self, content: Doc) -> String {
        let comments = self.comments_before(usize::MAX).map_or_else(Doc::nil, |gap| gap.doc);
        let text = render(&content.append(comments));
        if text.is_empty() { text } else { format!("{}\n", text.trim_start()) }
    }
}
