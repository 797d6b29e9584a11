//! Showing two parses of one text.

use super::{Cfg, Step};
use crate::{Diagnostic, Source, Span};
use std::ops::Range;
use std::sync::Arc;

/// How much of a long parse is shown, around the first difference.
const PIECES_BEFORE: usize = 20;
const PIECES_SHOWN: usize = 80;

pub(super) fn report(cfg: &Cfg, source: &Arc<Source>, parses: &[Vec<Step>; 2]) -> Diagnostic {
    let mut tokens = parses[0].iter().filter_map(|step| match step {
        Step::Token { bytes, .. } => Some(bytes.start as usize..bytes.end as usize),
        Step::Reduce(_) => None,
    });
    let first = tokens.next().unwrap_or_default();
    let bytes = first.start..tokens.next_back().unwrap_or(first).end;
    let what = if bytes.is_empty() { "an empty stretch of this text" } else { "this text" };
    let [one, other] = show_both(cfg, &source.text, parses);
    Diagnostic::new(&Span::new(source, bytes), format!("{what} has two parses"))
        .with_help(format!("either {one}\nor     {other}"))
}

pub(super) fn refusal(
    cfg: &Cfg,
    source: &Arc<Source>,
    stopped_at: Range<usize>,
    example: Option<&[Vec<Step>; 2]>,
) -> Diagnostic {
    match example {
        Some(parses) => {
            let report = report(cfg, source, parses);
            let message = format!("the syntax is too ambiguous to go on: {}", report.message);
            Diagnostic { message, ..report }
        }
        None => {
            Diagnostic::new(&Span::new(source, stopped_at), "parsing has become too costly here")
                .with_help(
                    "the syntax leaves too many choices open for too long; give the tree instead",
                )
        }
    }
}

fn show_both(cfg: &Cfg, text: &str, parses: &[Vec<Step>; 2]) -> [String; 2] {
    let mut both = parses.each_ref().map(|steps| pieces(cfg, text, steps, false));
    if both[0] == both[1] {
        both = parses.each_ref().map(|steps| pieces(cfg, text, steps, true));
    }
    let shared = both[0].iter().zip(&both[1]).take_while(|(a, b)| a == b).count();
    let skipped =
        if both[0].len() > PIECES_SHOWN { shared.saturating_sub(PIECES_BEFORE) } else { 0 };
    both.map(|pieces| {
        let mut shown = String::from(if skipped > 0 { "..." } else { "" });
        for piece in pieces.iter().skip(skipped).take(PIECES_SHOWN) {
            if !(shown.is_empty() || shown.ends_with('⟨') || piece == "⟩") {
                shown.push(' ');
            }
            shown.push_str(piece);
        }
        if pieces.len() > skipped + PIECES_SHOWN { shown + " ..." } else { shown }
    })
}

/// The tokens, with `Label⟨` and `⟩` around those of each production. In `detail`, every production
/// shows, by its number among those of its nonterminal.
fn pieces(cfg: &Cfg, text: &str, steps: &[Step], detail: bool) -> Vec<String> {
    // Backwards, a postorder meets each production before its items.
    let mut pieces = Vec::new();
    let mut open: Vec<(Option<String>, usize)> = Vec::new();
    for step in steps.iter().rev() {
        if let Some((_, missing)) = open.last_mut() {
            *missing -= 1;
        }
        match step {
            Step::Token { bytes, .. } => {
                pieces.push(text[bytes.start as usize..bytes.end as usize].into())
            }
            &Step::Reduce(index) => {
                let production = &cfg.productions[index as usize];
                let label = if detail {
                    let so_far = cfg.productions[..=index as usize].iter();
                    let number = so_far.filter(|other| other.left == production.left).count();
                    Some(format!("{}#{number}⟨", cfg.nonterminals[production.left]))
                } else {
                    production.label.as_ref().map(|label| format!("{label}⟨"))
                };
                pieces.extend(label.is_some().then(|| "⟩".to_string()));
                open.push((label, production.right.len()));
            }
        }
        while let Some((label, _)) = open.pop_if(|(_, missing)| *missing == 0) {
            pieces.extend(label);
        }
    }
    pieces.reverse();
    pieces
}
