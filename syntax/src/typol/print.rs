//! Printing `.typol` syntax. What is printed parses back to the same tree.

use super::ast::*;
use crate::ag::ast::Decl;
use crate::ag::print::{Doc, Printer, concat, render, text};
use crate::ag::ty::Ty;
use crate::relational::{self, block, items};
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
            | Item::Terms(TermSort { span, .. })
            | Item::Judgement(_, span)
            | Item::Goal(_, span)
            | Item::Rule(Rule { span, .. })
            | Item::Set { span, .. } => span,
        }
    }

    fn stands_apart(&self, previous: &Self) -> bool {
        !matches!((previous, self), (Item::Judgement(..), Item::Judgement(..)))
    }

    fn print(&self, printer: &mut Printer) -> Doc {
        match self {
            Item::Shared(decl) => printer.decl(decl),
            Item::Terms(TermSort { name, constructors, .. }) => {
                let mut doc = text(format_args!("term {}", name.name));
                for (index, (name, args)) in constructors.iter().enumerate() {
                    let sign = if index == 0 { "=" } else { "|" };
                    let args =
                        (!args.is_empty()).then(|| format!("({})", args.iter().format(", ")));
                    let one =
                        text(format_args!("{sign} {}{}", name.name, args.unwrap_or_default()));
                    doc = doc.append(printer.line_before(&name.span).append(one).nest(2));
                }
                doc.append(text(";")).group()
            }
            Item::Judgement(judgement, _) => {
                text(format_args!("judgement {};", signature(judgement)))
            }
            Item::Goal(goal, _) => concat([text("goal "), sequent(printer, goal), text(";")]),
            Item::Rule(one) => rule(printer, one),
            Item::Set { name, items: members, span } => {
                let members = items(printer, members, span.source().is_some());
                text(format_args!("set {}", name.name)).append(block(printer, members, span))
            }
        }
    }
}

pub(super) fn signature(judgement: &Form<Ty, Subject>) -> String {
    let subject = match &judgement.subject {
        Subject::Sort(sort) => sort.name.to_string(),
        Subject::ListOf(sort) => format!("[{}]", sort.name),
        Subject::Value(ty) => ty.to_string(),
    };
    let types = |types: &[Ty]| vec![text(types.iter().format(", "))];
    let (inherited, synthesized) = (types(&judgement.inherited), types(&judgement.synthesized));
    render(&around(judgement, concat(inherited), text(subject), Doc::space(), concat(synthesized)))
}

fn around<P, S>(form: &Form<P, S>, inherited: Doc, subject: Doc, gap: Doc, results: Doc) -> Doc {
    let space = if form.inherited.is_empty() { "" } else { " " };
    let mut doc = concat([inherited, text(format_args!("{space}{} ", form.turnstile)), subject]);
    if !form.synthesized.is_empty() {
        doc = doc.append(concat([gap, text(": "), results]).nest(2));
    }
    match &form.name {
        Some(name) => concat([text(format_args!("{}(", name.name)), doc, text(")")]).group(),
        None => doc.group(),
    }
}

fn sequent(printer: &mut Printer, sequent: &Sequent) -> Doc {
    let positions = |printer: &mut Printer, positions: &[crate::ag::ast::Expr]| {
        let mut parts = Vec::new();
        for position in positions {
            if !parts.is_empty() {
                parts.extend([text(","), printer.line_before(&position.span)]);
            }
            parts.push(printer.expr(position));
        }
        concat(parts).nest(2).group()
    };
    let inherited = positions(printer, &sequent.inherited);
    let subject = printer.expr(&sequent.subject);
    around(sequent, inherited, subject, Doc::line(), positions(printer, &sequent.synthesized))
}

fn premise(printer: &mut Printer, premise: &Premise) -> Doc {
    match premise {
        Premise::Sequent(inner) => sequent(printer, inner),
        Premise::Condition(condition) => printer.expr(condition),
        Premise::Definition(pattern, value) => {
            concat([printer.expr(pattern), text(" :="), printer.hanging(value)])
        }
    }
}

/// On one line, for messages.
pub(super) fn premise_text(one: &Premise) -> String {
    render(&premise(&mut Printer::default(), one)).lines().map(str::trim).join(" ")
}

fn rule(printer: &mut Printer, rule: &Rule) -> Doc {
    let conclusion = Premise::Sequent(rule.conclusion.clone());
    let width = rule.premises.iter().chain([&conclusion]).map(premise_text);
    let width = width.map(|text| text.chars().count() + 1).max().unwrap_or(0).clamp(3, 96);
    let mut lines = Vec::new();
    let start_line = |printer: &mut Printer, next: &Span| {
        printer.break_before(next.bytes().start, Doc::hardline())
    };
    for one in &rule.premises {
        lines.extend([start_line(printer, &one.span()), premise(printer, one), text(";")]);
    }
    if !rule.premises.is_empty() {
        lines.extend([start_line(printer, &rule.line), text("-".repeat(width))]);
    }
    lines.push(start_line(printer, &rule.conclusion.span));
    lines.extend([sequent(printer, &rule.conclusion), text(";")]);
    text(format_args!("rule {}", rule.name.name)).append(block(printer, concat(lines), &rule.span))
}
