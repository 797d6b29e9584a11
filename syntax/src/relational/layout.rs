//! Printing files in which `.ag` declarations stand among others.

use crate::ag::ast::Decl;
use crate::ag::print::{Doc, Printer, concat, text};
use crate::{Source, Span, lexer};
use std::sync::Arc;

pub(crate) trait Item {
    fn shared(&self) -> Option<&Decl>;
    fn span(&self) -> &Span;
    /// Whether a blank line goes before it, in a file that a program built.
    fn stands_apart(&self, previous: &Self) -> bool;
    /// Not asked of a shared declaration.
    fn print(&self, printer: &mut Printer) -> Doc;
}

/// A whole file, without comments.
pub(crate) fn print<T: Item>(all: &[T]) -> String {
    let mut printer = Printer::default();
    let content = items(&mut printer, all, false);
    printer.file(content)
}

/// The items that were parsed from a source, with its comments.
pub(crate) fn format<T: Item>(source: &Arc<Source>, all: &[T]) -> String {
    let mut printer = Printer::with_comments(lexer::comments(source));
    let content = items(&mut printer, all, true);
    printer.file(content)
}

/// Each item after a line break.
pub(crate) fn items<T: Item>(printer: &mut Printer, items: &[T], keep_blank_lines: bool) -> Doc {
    let runs = items.chunk_by(|a, b| a.shared().is_some() && b.shared().is_some());
    let mut previous = None;
    concat(runs.map(|run| {
        let (first, previous) = (&run[0], std::mem::replace(&mut previous, run.last()));
        if first.shared().is_some() {
            let decls: Vec<Decl> = run.iter().filter_map(T::shared).cloned().collect();
            return printer.decls(&decls, keep_blank_lines);
        }
        let gap = match previous {
            _ if keep_blank_lines => printer.gap_before(first.span()).doc,
            Some(previous) if first.stands_apart(previous) => {
                Doc::hardline().append(Doc::hardline())
            }
            _ => Doc::hardline(),
        };
        gap.append(first.print(printer))
    }))
}

/// Braces around lines that each start with their own break.
pub(crate) fn block(printer: &mut Printer, lines: Doc, whole: &Span) -> Doc {
    let comments = printer.comments_before(whole.bytes().end).map_or_else(Doc::nil, |gap| gap.doc);
    concat([text(" {"), lines.append(comments).nest(2), Doc::hardline(), text("}")])
}
