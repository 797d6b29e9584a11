//! From the rules as they are written to a grammar.

use super::text::{Item, Words, words_text};
use super::{Grammar, Hyperrule, Metanotion, Notion, Piece, metanotions, protonotion};
use crate::{Diagnostic, Diagnostics, Source, Span};
use itertools::Itertools;
use std::sync::Arc;

pub(super) fn check(source: &Arc<Source>, items: &[Item]) -> Result<Grammar, Diagnostics> {
    let written = |wanted: bool| {
        items.iter().filter_map(move |item| match item {
            Item::Rule { head, is_meta, alternatives, .. } if *is_meta == wanted => {
                Some((head, alternatives))
            }
            _ => None,
        })
    };
    let mut metanotions: Vec<Metanotion> = Vec::new();
    for (head, _) in written(true) {
        let name = match &head[..] {
            [name] if is_metanotion(name) => name,
            _ => {
                let error =
                    Diagnostic::new(&head[0], "before `::` stands one metanotion, in capitals");
                return Err(error.into());
            }
        };
        if metanotions.iter().any(|other| other.name == name.text()) {
            let error = Diagnostic::new(name, format!("`{}` is defined twice", name.text()));
            return Err(error.with_help("join the alternatives with `;`").into());
        }
        metanotions.push(Metanotion {
            name: name.text().into(),
            span: name.clone(),
            ..Metanotion::default()
        });
    }
    for (id, (_, alternatives)) in written(true).enumerate() {
        let pieces = |words| notion(&metanotions, words, &mut Vec::new()).map(|it| it.pieces);
        metanotions[id].alternatives = alternatives.iter().flatten().map(pieces).try_collect()?;
    }
    metanotions::analyse(&mut metanotions)?;

    let each =
        written(false).flat_map(|(head, all)| all.iter().map(move |members| (head, members)));
    let (rules, errors): (Vec<_>, Vec<_>) =
        each.map(|(head, members)| hyperrule(&metanotions, head, members)).partition_result();
    if !errors.is_empty() {
        return Err(Diagnostics(errors.into_iter().unique_by(|it| it.span.bytes()).collect()));
    }
    if rules.is_empty() {
        return Err(
            Diagnostic::new(&Span::new(source, 0..0), "the grammar has no hyperrule").into()
        );
    }
    let all = written(true)
        .chain(written(false))
        .flat_map(|(head, all)| all.iter().flatten().chain([head]));
    let words = all.flatten().filter(|word| !is_metanotion(word));
    let words = words.map(|word| (protonotion(word.text()), word.text().into())).collect();
    Ok(Grammar { metanotions, rules, words })
}

fn is_metanotion(word: &Span) -> bool {
    word.text().starts_with(char::is_uppercase)
}

pub(super) fn hyperrule(
    metanotions: &[Metanotion],
    head: &Words,
    members: &[Words],
) -> Result<Hyperrule, Diagnostic> {
    let mut variables = Vec::new();
    let head = notion(metanotions, head, &mut variables)?;
    let members = members.iter().filter(|words| !words.is_empty());
    let members = members.map(|words| notion(metanotions, words, &mut variables)).try_collect()?;
    Ok(Hyperrule { head, members, variables })
}

fn notion(
    metanotions: &[Metanotion],
    words: &Words,
    variables: &mut Vec<(String, usize)>,
) -> Result<Notion, Diagnostic> {
    let mut pieces = Vec::new();
    for word in words {
        let name = word.text();
        if !is_metanotion(word) {
            Piece::push_marks(&mut pieces, &protonotion(name));
            continue;
        }
        let named = |name: &str| metanotions.iter().position(|one| one.name == name);
        let stem = name.trim_end_matches(|last: char| last.is_ascii_digit());
        let metanotion = named(name).or(named(stem)).ok_or_else(|| {
            Diagnostic::new(word, format!("`{stem}` has no metaproduction"))
                .with_help("capitals make a metanotion, and all else is written in small letters")
                .suggesting(stem, metanotions.iter().map(|one| &*one.name))
        })?;
        let number =
            variables.iter().position(|(other, _)| other == name).unwrap_or(variables.len());
        variables.extend((number == variables.len()).then(|| (name.into(), metanotion)));
        pieces.push(Piece::Variable { number, metanotion });
    }
    let span =
        words.first().zip(words.last()).map_or(Span::default(), |(first, last)| first.to(last));
    Ok(Notion { pieces, text: words_text(words), span })
}
