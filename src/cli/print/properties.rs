//! The verdicts on a grammar's properties.

use super::comparison::{coverage, grouped, marked};
use crate::cli::output::{Exit, sarif, say};
use agoracle_equivalence::properties::{Checked, Refutation, Verdict};
use agoracle_fuzz::campaign::counted;
use agoracle_syntax::Symbol;
use itertools::Itertools;
use serde::Serialize;

/// What `--json` prints.
#[derive(Serialize)]
pub struct Report {
    pub format: &'static str,
    pub version: u32,
    pub verdict: Verdict,
    pub grammar: String,
    pub project: Option<String>,
    pub assume: Option<String>,
    pub properties: Vec<Checked>,
}

impl Report {
    pub fn with(self, properties: Vec<Checked>) -> Report {
        let is_met = |verdict: &Verdict| properties.iter().any(|one| one.verdict == *verdict);
        let verdict = [Verdict::Fails, Verdict::Open].into_iter().find(is_met);
        Report { verdict: verdict.unwrap_or(Verdict::Holds), properties, ..self }
    }

    pub fn exit(&self) -> Exit {
        exit(self.verdict)
    }

    /// Those that fail come first, and then those that are open.
    pub fn in_order(&self) -> impl Iterator<Item = &Checked> {
        let rank = |one: &&Checked| (one.verdict != Verdict::Fails, one.verdict != Verdict::Open);
        self.properties.iter().sorted_by_key(rank)
    }

    pub fn print(&self, json: bool, verbose: bool) -> Exit {
        if json {
            say!("{}", serde_json::to_string(self).expect("a report has string keys"));
            return self.exit();
        }
        for (nth, one) in self.in_order().enumerate() {
            if one.verdict != Verdict::Holds {
                sarif::mark(&format!("property/{}", one.name), exit(one.verdict));
            }
            say!("{}{}", if nth > 0 { "\n" } else { "" }, lines(one, verbose).join("\n"));
        }
        self.exit()
    }
}

fn exit(verdict: Verdict) -> Exit {
    match verdict {
        Verdict::Holds => Exit::Holds,
        Verdict::Fails => Exit::Finding,
        Verdict::Open => Exit::Unknown,
    }
}

pub fn lines(one: &Checked, verbose: bool) -> Vec<String> {
    let name = &one.name;
    let verdict = match (&one.counterexample, &one.reason) {
        (Some(found), _) if one.inputs.is_some() => {
            format!("fails: {name}, on {}", found.file.as_deref().unwrap_or_default())
        }
        (Some(found), _) => {
            format!("fails: {name}, on this tree of {}", counted(found.nodes as u64, "node"))
        }
        (None, Some(reason)) => format!("open: {name}: {reason}"),
        (None, None) => format!("holds: {name}, on all that was tried"),
    };
    let found = one.counterexample.iter().flat_map(|found| refutation(one, found));
    let place = one.reason.iter().map(|_| format!("It is declared at {}.", one.place));
    let details = found.chain(place).chain(covered(one, verbose)).map(|line| {
        let line = line.replace(|c: char| c.is_control() && c != '\t', "\u{fffd}");
        format!("  {line}").trim_end().to_string()
    });
    [verdict].into_iter().chain(details).collect()
}

pub fn refutation(property: &Checked, found: &Refutation) -> Vec<String> {
    let shown = |source: &str| marked(&found.term, Some(source), found.span.clone());
    let mut lines = match (&found.source, property.inputs) {
        (source, None) => shown(source.as_deref().unwrap_or_default()),
        // Of an input, only the first line that is marked, with its marks.
        (Some(source), Some(_)) => {
            let is_marks =
                |line: &String| line.contains('^') && line.trim_matches(['^', ' ']).is_empty();
            let pair = shown(source).into_iter().tuple_windows().find(|(_, next)| is_marks(next));
            pair.map_or(Vec::new(), |(line, marks)| vec![line, marks])
        }
        (None, Some(_)) => Vec::new(),
    };
    lines.iter_mut().for_each(|line| line.insert_str(0, "  "));
    lines.extend(found.described.iter().cloned());
    lines.extend(found.reads.iter().map(|read| format!("  after {read}")));
    lines.push(format!("It is declared at {}.", property.place));
    lines.push(match (found.confirmed_by, &property.answered) {
        ("oracle", _) => "The oracle confirms it.".into(),
        (_, Some(_)) => "A second run, in a fresh JVM, confirms it.".into(),
        _ => "The oracle reaches a limit there. A second run confirms it.".into(),
    });
    let saved = found.file.as_ref().filter(|_| property.inputs.is_none());
    lines.extend(saved.map(|file| format!("The tree is saved as {file}.")));
    lines
        .extend(found.case.as_ref().map(|file| format!("To see it again: agoracle replay {file}")));
    lines
}

fn covered(property: &Checked, verbose: bool) -> Vec<String> {
    let mut lines = Vec::new();
    let sources = [
        ("The project answers", &property.answered),
        ("The grammar's equations give", &property.specified),
    ];
    for (who, names) in sources {
        let names: &[Symbol] = names.as_deref().unwrap_or_default();
        lines.extend((!names.is_empty()).then(|| format!("{who} {}.", names.join(", "))));
    }
    match (&property.search, property.inputs) {
        (Some(search), _) if property.verdict == Verdict::Fails && search.trees > 0 => {
            let nodes = counted(search.exhaustive_up_to as u64, "node");
            lines.push(format!(
                "The search found none in the {} trees of up to {nodes}.",
                grouped(search.trees)
            ));
        }
        _ if property.verdict == Verdict::Fails => {}
        (Some(search), _) => {
            lines.extend(coverage(search));
            let unreached = search.unreached.iter().filter(|_| verbose);
            lines.extend(
                unreached.map(|site| format!("Never reached: {}: {}", site.place, site.what)),
            );
        }
        (None, Some(inputs)) => {
            lines.push(format!("It was checked on {}.", counted(inputs as u64, "input")));
            lines.extend(
                property
                    .sampled
                    .iter()
                    .map(|(what, which)| format!("Only sampled: {what} {which}")),
            );
        }
        (None, None) => {}
    }
    lines
}
