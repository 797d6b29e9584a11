//! The report of `prove`, for people.

use super::comparison;
use super::properties::refutation;
use crate::cli::output::say;
use agoracle_equivalence::prove::{Agreement, Proof, Report, Status, Stuck, Verdict};
use agoracle_fuzz::campaign::counted;
use itertools::Itertools;

/// `is_about_ending` if the goal is that an attribute ends.
pub fn print(report: &Report, is_about_ending: bool) {
    let Report { proof, verdict, search, .. } = report;
    let goals = proof.lemmas.iter().filter(|it| it.is_goal).map(|it| &it.name);
    let mut lines = match (verdict, proof.agreement, &report.attr) {
        (Verdict::Differ, ..) => search.iter().flat_map(comparison::lines).collect(),
        (Verdict::Fails, ..) => Vec::new(),
        (Verdict::Proved | Verdict::Partial, Some(it), _) => vec![agreement(report, it)],
        (Verdict::Proved, None, Some(attr)) => {
            vec![format!(
                "proved: `{attr}` ends, in a value or an error, at every node of every tree"
            )]
        }
        (Verdict::Proved, ..) => vec![format!("proved: {}, on every tree", goals.format(", "))],
        _ => vec![["unknown: not proved"].into_iter().chain(proof.reason.as_deref()).join(": ")],
    };
    for checked in &report.refuted {
        let Some(found) = &checked.counterexample else { continue };
        let what = match &report.attr {
            Some(attr) if is_about_ending && *checked.name == format!("{attr}_ends") => {
                format!("`{attr}` never ends")
            }
            _ => checked.name.to_string(),
        };
        lines.extend((!lines.is_empty()).then(String::new));
        lines.push(format!(
            "fails: {what}, on this tree of {}",
            counted(found.nodes as u64, "node")
        ));
        let shown =
            refutation(checked, found).into_iter().filter(|line| !line.contains("at --ends:"));
        lines.extend(shown.map(|line| format!("  {line}")));
    }
    let is_found = matches!(verdict, Verdict::Differ | Verdict::Fails);
    if let Some(it) = proof.agreement.filter(|_| is_found) {
        lines.extend([String::new(), agreement(report, it)]);
    }
    if !is_found {
        lines.extend(proof.stuck.iter().flat_map(stuck));
        lines.extend(advice(report));
    }
    if !is_found || proof.agreement.is_some() {
        lines.extend(grounds(report));
    }
    if let Some(search) = search.as_ref().filter(|_| !is_found && *verdict != Verdict::Proved) {
        lines.push(String::new());
        lines.extend(match &search.reason {
            Some(_) => comparison::lines(search)
                .into_iter()
                .enumerate()
                .map(
                    |(nth, line)| {
                        if nth == 0 { format!("The search ended in {line}") } else { line }
                    },
                )
                .collect_vec(),
            None => ["The search found no difference.".into()]
                .into_iter()
                .chain(comparison::coverage(search))
                .collect(),
        });
    }
    for line in lines {
        say!("{}", line.replace(|c: char| c.is_control() && c != '\t', "\u{fffd}").trim_end());
    }
}

fn agreement(report: &Report, agreement: Agreement) -> String {
    let (left, right) = (&report.grammar, report.right.as_deref().unwrap_or_default());
    let part = match agreement {
        Agreement::Outcomes => {
            return "proved: the same value or error on every tree; \
                    where one side never ends, neither does the other"
                .into();
        }
        Agreement::Values => {
            "the same values; where there is none, they may fail differently".into()
        }
        Agreement::WhereLeftHasAValue => {
            format!("wherever {left} has a value, {right} has the same")
        }
        Agreement::WhereRightHasAValue => {
            format!("wherever {right} has a value, {left} has the same")
        }
        Agreement::WhereBothHaveAValue => "where both have a value, it is the same".into(),
    };
    format!("proved in part: {part}")
}

fn stuck(step: &Stuck) -> Vec<String> {
    let place = if step.nodes.is_empty() {
        String::new()
    } else {
        format!(", where {}", step.nodes.join(" and "))
    };
    let mut lines = vec![
        String::new(),
        format!("The step for `{}` fails to show {}{place}:", step.step, step.claim),
    ];
    lines.extend(step.solver.iter().map(|reason| format!("  {reason}")));
    for side in &step.sides {
        let reads = side.reads.iter().map(|read| format!("`{read}`")).join(", ");
        let reads = if reads.is_empty() { reads } else { format!(" reads {reads}, and") };
        lines.push(format!("  `{}`{reads} {}", side.of, side.ends));
    }
    lines
}

fn advice(report: &Report) -> Vec<String> {
    let Some(first) = report.proof.stuck.iter().find(|step| step.solver.is_none()) else {
        return Vec::new();
    };
    let valueless = first.sides.iter().find(|side| !side.has_value());
    let last = valueless.and_then(|side| side.reads.last());
    let hint = match (&first.sides[..], last) {
        (_, Some(read)) => {
            format!("A lemma on what `{read}` gives, or that it is `defined`, may mend it.")
        }
        ([_, _], _) => "A lemma that relates what the two sides read may mend it.".into(),
        _ => "A lemma about what it reads may mend it.".into(),
    };
    vec![String::new(), "No tree need be like that, so it is no counterexample.".into(), hint]
}

/// What a proof rests on.
fn grounds(Report { proof, assume, verdict, .. }: &Report) -> Vec<String> {
    let Proof { lemmas, monotone, notes, .. } = proof;
    let Some(solver) = &proof.solver else { return Vec::new() };
    let mut lines = Vec::from_iter((!proof.stuck.is_empty()).then(String::new));
    lines.extend(
        assume.iter().map(|name| format!("Only trees on which `{name}` is true are meant.")),
    );
    for (status, what) in [
        (Status::Proved, "Proved"),
        (Status::NotProved, "Not proved"),
        (Status::NotNeeded, "Not needed, and so not proved"),
    ] {
        let those = lemmas
            .iter()
            .filter(|it| it.status == status && !(it.is_goal && *verdict == Verdict::Proved));
        let names = those.map(|it| &it.name).join(", ");
        lines.extend((!names.is_empty()).then(|| format!("{what}: {names}.")));
    }
    if !monotone.is_empty() {
        let names = monotone.iter().map(|name| format!("`{name}`")).join(", ");
        lines.push(format!("It is assumed that what is circular has a specified value: {names}."));
    }
    lines.extend(notes.iter().cloned());
    lines.push(format!(
        "The solver was {solver}, and it finished {}.",
        counted(proof.steps as u64, "step")
    ));
    lines
}
