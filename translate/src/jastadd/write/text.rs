//! The grammar as text, with the project's comments.

use super::Entry;
use agoracle_syntax::ag::ast::{Arm, Change, DeclKind, Module, Refinement};
use agoracle_syntax::ag::{parse, print};
use agoracle_syntax::{Diagnostics, Source};
use itertools::Itertools;

fn commented(lines: &[String]) -> String {
    lines.iter().map(|line| format!("// {line}\n")).collect()
}

/// Neighbours that say the same share an arm.
fn merged(arms: &[Arm], comments: &[Vec<String>]) -> (Vec<Arm>, Vec<Vec<String>>) {
    let comments = comments.iter().cloned().chain(std::iter::repeat(Vec::new()));
    let mut all: Vec<(Arm, Vec<String>)> = Vec::new();
    for (arm, comment) in arms.iter().cloned().zip(comments) {
        match all.last_mut().filter(|(last, _)| last.body == arm.body && last.patterns.len() < 5) {
            Some((last, _)) if comment.is_empty() => last.patterns.extend(arm.patterns),
            _ => all.push((arm, comment)),
        }
    }
    all.into_iter().unzip()
}

fn written(entry: &Entry) -> Result<String, Diagnostics> {
    let (mut decl, mut comments) = (entry.decl.clone(), entry.arms.clone());
    if let DeclKind::Attr(attr) = &mut decl.kind {
        (attr.arms, comments) = merged(&attr.arms, &comments);
    }
    let printed = print::module(&Module { decls: vec![decl] });
    let mut text = printed.lines().filter(|line| !line.is_empty()).join("\n");
    if comments.iter().any(|lines| !lines.is_empty()) {
        let starts = match &parse(&Source::new("(the translation)", &text))?.decls[0].kind {
            DeclKind::Attr(attr) => attr.arms.iter().map(|it| it.span.bytes().start).collect(),
            DeclKind::Coll(coll) => {
                coll.contributions.iter().map(|it| it.span.bytes().start).collect()
            }
            DeclKind::Refine(Refinement { change: Change::Attr(_, _, arms), .. }) => {
                arms.iter().map(|it| it.span.bytes().start).collect()
            }
            _ => Vec::new(),
        };
        starts
            .into_iter()
            .zip(&comments)
            .rev()
            .for_each(|(at, lines)| text.insert_str(at, &commented(lines)));
    }
    Ok(commented(&entry.comment) + &text)
}

pub fn text(entries: &[Entry]) -> Result<String, Diagnostics> {
    let (mut text, mut previous) = (String::new(), None::<&Entry>);
    for entry in entries {
        let is_short =
            |it: &Entry| matches!(it.decl.kind, DeclKind::Sort { .. } | DeclKind::Node(_));
        let is_alike = |it: &Entry| {
            std::mem::discriminant(&it.decl.kind) == std::mem::discriminant(&entry.decl.kind)
        };
        if !previous.is_some_and(|it| is_short(it) && is_alike(it)) {
            text.push('\n');
        }
        if !entry.section.is_empty() && previous.is_none_or(|it| it.section != entry.section) {
            text += &format!("// ---- {}\n\n", entry.section);
        }
        text += &(written(entry)? + "\n");
        previous = Some(entry);
    }
    print::format(&Source::new("(the translation)", text))
}
