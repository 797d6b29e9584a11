//! The pages of `equiv` and `fuzz`: a program, and the demands that the oracle makes on it.

use super::drawing;
use crate::cli::demand_line::{Line, abridged};
use crate::cli::print::properties::{Report as Properties, lines};
use agoracle_equivalence::properties::Checked;
use agoracle_fuzz::campaign::{Finding, Report};
use agoracle_oracle::explain::{Explanation, Row, explain, parting};
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::data::Scope;
use agoracle_syntax::{Case, Diagnostics, Limits, Outcome, Question, Tree, Value};
use serde_json::{Value as Json, json};
use std::path::Path;
use std::sync::Arc;

const MOST_ROWS: usize = 150;

pub struct Equiv<'a> {
    pub summary: &'a str,
    pub sides: [Side<'a>; 2],
    /// The counterexample.
    pub tree: Option<&'a Tree>,
    pub limits: Limits,
}

pub struct Side<'a> {
    pub name: &'a str,
    pub grammar: &'a Arc<Grammar>,
    /// What the counterexample asks of this side.
    pub question: Option<Question>,
}

pub fn equiv(path: &Path, equiv: &Equiv) -> Result<(), Diagnostics> {
    let names = equiv.sides.each_ref().map(|side| side.name);
    let data = json!({ "names": names, "summary": equiv.summary, "counterexample": counterexample(equiv) });
    super::write_page(path, include_str!("assets/equiv.js"), &data)
}

fn counterexample(Equiv { sides, tree, limits, .. }: &Equiv) -> Option<Json> {
    let tree = (*tree)?;
    let questions = [sides[0].question.as_ref()?, sides[1].question.as_ref()?];
    let both = [0, 1].map(|side| explain(sides[side].grammar, tree, questions[side], *limits));
    let parting = parting(&both[0], &both[1]);
    let grammar = sides[0].grammar;
    Some(json!({
        "program": drawing::program(grammar, tree, &questions[0].at),
        "tree": drawing::tree(grammar, tree),
        "sides": ([0, 1].map(|side| {
            let scope = Scope::new(sides[side].grammar, tree);
            demands(scope, questions[side], &both[side], Some(parting[side]))
        })),
    }))
}

/// `case_of` gives the case of a finding in an `.ag` grammar.
pub fn fuzz(
    path: &Path,
    report: &Report,
    properties: Option<&Properties>,
    case_of: impl Fn(&Finding) -> Option<Case>,
) -> Result<(), Diagnostics> {
    let with_demands = |finding: &Finding| {
        // The page must still be written if the finding is that the oracle panics.
        let case = case_of(finding).filter(|_| finding.law != "no-panic");
        json!({ "finding": finding, "explained": case.as_ref().and_then(explained) })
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
        let (lines, explained) = (lines(one, true), case.and_then(explained));
        json!({ "name": one.name, "verdict": one.verdict, "lines": lines, "explained": explained })
    };
    report.in_order().map(verdict).collect()
}

/// The first question that has no value, or else the last: shrinking drops those after the one
/// that matters.
fn explained(case: &Case) -> Option<Json> {
    let mut chosen = None;
    for (question, tree) in case.questions_with_trees() {
        let explanation = explain(&case.grammar, &tree, question, Limits::SEARCH);
        let has_value = matches!(explanation.outcome, Outcome::Value(_));
        chosen = Some((question, tree, explanation));
        if !has_value {
            break;
        }
    }
    let (question, tree, explanation) = chosen?;
    Some(json!({
        "program": drawing::program(&case.grammar, &tree, &question.at),
        "tree": drawing::tree(&case.grammar, &tree),
        "demands": demands(Scope::new(&case.grammar, &tree), question, &explanation, None),
    }))
}

fn demands(
    scope: Scope,
    question: &Question,
    explanation: &Explanation,
    parting: Option<usize>,
) -> Json {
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
        "question": scope.question_text(question),
        "at": scope.path(&question.at),
        "kind": explanation.outcome.name(),
        "outcome": match &explanation.outcome {
            Outcome::Cycle(_) => "cycle".into(),
            other => abridged(&scope.outcome_text(other), 300),
        },
        "rows": explanation.fold(MOST_ROWS, parting).into_iter().map(row).collect::<Json>(),
    })
}
