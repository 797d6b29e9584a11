//! The pages of `equiv` and `fuzz`: a program, and the demands that are made on it.

use super::Asked;
use crate::cli::demand_line::{Line, abridged};
use crate::cli::print::properties::{Report as Properties, lines};
use agoracle_equivalence::properties::Checked;
use agoracle_fuzz::campaign::{Finding, Report};
use agoracle_oracle::explain::{Explanation, Row, parting};
use agoracle_syntax::{Diagnostics, Limits, Outcome, Value};
use serde_json::{Value as Json, json};
use std::path::Path;

const MOST_ROWS: usize = 150;

pub struct Equiv<'a> {
    pub summary: &'a str,
    pub names: [&'a str; 2],
    pub differ: bool,
    /// What the counterexample asks of each side, if both can read it.
    pub asked: Option<[Asked; 2]>,
    pub limits: Limits,
}

pub fn equiv(path: &Path, equiv: &Equiv) -> Result<(), Diagnostics> {
    let Equiv { summary, names, differ, asked, limits } = equiv;
    let found = asked.as_ref().map(|asked| counterexample(asked, *limits));
    let data =
        json!({ "names": names, "summary": summary, "differ": differ, "counterexample": found });
    super::write_page(path, include_str!("assets/equiv.js"), &data)
}

fn counterexample(asked: &[Asked; 2], limits: Limits) -> Json {
    let both = asked.each_ref().map(|side| side.explain(limits));
    let parting = parting(&both[0], &both[1]);
    json!({
        "program": asked[0].program(),
        "trees": asked.each_ref().map(Asked::tree),
        "sides": ([0, 1].map(|side| demands(&asked[side], &both[side], Some(parting[side])))),
    })
}

/// `asked_in` gives the questions of a finding's case, in a notation that has demands.
pub fn fuzz(
    path: &Path,
    report: &Report,
    properties: Option<&Properties>,
    asked_in: impl Fn(&Finding) -> Option<Vec<Asked>>,
) -> Result<(), Diagnostics> {
    let with_demands = |finding: &Finding| {
        // The page must still be written if the finding is that the oracle panics.
        let case = asked_in(finding).filter(|_| finding.law != "no-panic");
        json!({ "finding": finding, "explained": case.and_then(explained) })
    };
    let data = json!({
        "subject": report.subject,
        "seed": report.seed.to_string(),
        "cases": report.cases,
        "open": report.is_open(),
        "coverage": ([report.open.clone(), report.coverage()].concat()),
        "properties": properties.map_or(json!([]), verdicts),
        "laws": report.laws,
        "counters": report.counters,
        "findings": report.findings.iter().map(with_demands).collect::<Json>(),
        "sightings": report.sightings.iter().map(with_demands).collect::<Json>(),
    });
    super::write_page(path, include_str!("assets/fuzz.js"), &data)
}

pub fn properties(path: &Path, report: &Properties) -> Result<(), Diagnostics> {
    let data = json!({ "grammar": report.grammar, "properties": verdicts(report) });
    super::write_page(path, include_str!("assets/properties.js"), &data)
}

fn verdicts(report: &Properties) -> Json {
    let verdict = |one: &Checked| {
        let case = one.counterexample.as_ref().and_then(|found| found.asked.as_ref());
        let (lines, explained) = (lines(one, true), case.map(Asked::all_of).and_then(explained));
        json!({ "name": one.name, "verdict": one.verdict, "lines": lines, "explained": explained })
    };
    report.in_order().map(verdict).collect()
}

/// The first question that has no value, or else the last: shrinking drops those after the one
/// that matters.
fn explained(case: Vec<Asked>) -> Option<Json> {
    let mut chosen = None;
    for asked in case {
        let explanation = asked.explain(Limits::SEARCH);
        let has_value = matches!(explanation.outcome, Outcome::Value(_));
        chosen = Some((asked, explanation));
        if !has_value {
            break;
        }
    }
    let (asked, explanation) = chosen?;
    let demands = demands(&asked, &explanation, None);
    Some(json!({ "program": asked.program(), "tree": asked.tree(), "demands": demands }))
}

fn demands(asked: &Asked, explanation: &Explanation, parting: Option<usize>) -> Json {
    let (scope, (question, at)) = (asked.scope(), asked.words());
    let row = |row: Row| {
        let demand = row.demand.map(|index| &explanation.demands[index]);
        let target = demand.and_then(|demand| match demand.answer.value() {
            Some(Value::Node(node)) => Some(scope.path(node)),
            _ => None,
        });
        json!({
            "depth": row.depth,
            "folded": row.folded,
            "line": demand.map(|demand| Line::of(scope, demand)),
            "target": target,
            "parting": row.demand.is_some() && row.demand == parting,
        })
    };
    json!({
        "question": question,
        "at": at,
        "engine": asked.engine(),
        "kind": explanation.outcome.name(),
        "outcome": match &explanation.outcome {
            Outcome::Cycle(_) => "cycle".into(),
            other => abridged(&scope.outcome_text(other), 300),
        },
        "rows": explanation.fold(MOST_ROWS, parting).into_iter().map(row).collect::<Json>(),
    })
}
