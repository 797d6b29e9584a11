//! Printing `.aas` syntax. What is printed parses back to the same tree.

use super::ast::*;
use crate::ag::ast::{Decl, Ident};
use crate::ag::print::{Doc, Level, Printer, concat, render, text};
use crate::relational::{self, block};
use crate::{Diagnostics, Source, Span};
use itertools::Itertools;
use std::sync::Arc;

/// A whole file, without comments.
pub fn print(file: &File) -> String {
    relational::print(&file.items)
}

/// The source laid out afresh, with its comments.
pub fn format(source: &Arc<Source>) -> Result<String, Diagnostics> {
    Ok(relational::format(source, &super::parse(source)?.items))
}

impl relational::Item for Item {
    fn shared(&self) -> Option<&Decl> {
        if let Item::Shared(decl) = self { Some(decl) } else { None }
    }

    fn span(&self) -> &Span {
        match self {
            Item::Shared(Decl { span, .. })
            | Item::Attribute(Attribute { span, .. })
            | Item::Relations { span, .. } => span,
        }
    }

    fn stands_apart(&self, previous: &Self) -> bool {
        !matches!((previous, self), (Item::Attribute(_), Item::Attribute(_)))
    }

    fn print(&self, printer: &mut Printer) -> Doc {
        let listed = |owners: &[Ident]| owners.iter().map(|owner| &owner.name).join(" | ");
        match self {
            Item::Shared(decl) => printer.decl(decl),
            Item::Attribute(Attribute { name, ty, domain, owners, .. }) => {
                let mut operand = |expr| printer.operand(expr, Level::Append);
                let domain = match domain {
                    Some(Domain::Range(a, b)) => {
                        concat([text(" in "), operand(a), text(".."), operand(b)])
                    }
                    Some(Domain::Listed(values)) => text(" in ").append(operand(values)),
                    None => Doc::nil(),
                };
                let owners = text(format_args!(" on {};", listed(owners)));
                concat([text(format_args!("attr {}: {ty}", name.name)), domain, owners])
            }
            Item::Relations { owners, relations, span } => {
                let lines = concat(relations.iter().map(|one| {
                    concat([printer.gap_before(&one.span).doc, relation(printer, one), text(";")])
                }));
                let head = match owners.is_empty() {
                    true => text("root"),
                    false => text(format_args!("relations {}", listed(owners))),
                };
                head.append(block(printer, lines, span))
            }
        }
    }
}

fn relation(printer: &mut Printer, relation: &Relation) -> Doc {
    let each = relation
        .each
        .iter()
        .map(|(i, field)| text(format_args!("for {} in {}: ", i.name, field.name)));
    concat(each).append(match &relation.target {
        Some(target) => {
            concat([printer.expr(target), text(" :="), printer.hanging(&relation.body)])
        }
        None => printer.expr(&relation.body),
    })
}

/// On one line, for messages.
pub(super) fn relation_text(one: &Relation) -> String {
    render(&relation(&mut Printer::default(), one)).lines().map(str::trim).join(" ")
}
