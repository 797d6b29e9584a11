//! The page of `eval`: an input to click on, with each answer and what it read.

use super::text::source;
use crate::cli::demand_line::{Line, abridged};
use agoracle_oracle::explain::{Answer, Demand, Explainer};
use agoracle_semantics::saiga::Setting;
use agoracle_syntax::data::{Places, Scope};
use agoracle_syntax::{Case, Diagnostics, Limits, NodeRef, Occurrence, Outcome, Value};
use itertools::Itertools;
use serde_json::{Value as Json, json};
use std::collections::BTreeMap;
use std::path::Path;

/// Later answers are left off the page.
pub const MOST_ANSWERS: usize = 50_000;
/// The oracle's steps for one question, and for all. Beyond those, answers come without their reads.
const MOST_STEPS: [u64; 2] = [500_000, 10_000_000];
const MOST_READS: usize = 200;
const MOST_LINKS: usize = 50;
const MOST_CHARACTERS: usize = 2_000;

/// Each occurrence once, numbered.
struct Entries<'a> {
    scope: Scope<'a>,
    numbers: BTreeMap<(String, Option<NodeRef>), usize>,
    all: Vec<Json>,
    equations: Vec<Json>,
}

/// `outcomes` are those of the case's first questions.
pub fn explore(
    path: &Path,
    title: &str,
    case: &Case,
    places: Option<&Places>,
    outcomes: &[Outcome],
    limits: Limits,
) -> Result<(), Diagnostics> {
    let scope = Scope::new(&case.grammar, &case.tree);
    let mut entries = Entries { scope, numbers: BTreeMap::new(), all: vec![], equations: vec![] };
    let setting = Setting::new(&case.grammar, Limits { steps: MOST_STEPS[0], ..limits });
    let mut explainer = Explainer::new(setting, case.tree.clone().into());
    for question in case.questions().take(outcomes.len()) {
        if explainer.spent < MOST_STEPS[1] {
            let explanation = explainer.explain(question);
            entries.add(&explanation.demands, explanation.reads());
        }
    }
    for (question, outcome) in case.questions().zip(outcomes) {
        let (name, args) = (question.attr.clone(), question.args.clone());
        let number = entries.number(&Occurrence {
            name,
            node: Some(question.at.clone()),
            args,
            context: None,
        });
        match outcome {
            Outcome::Value(value) => entries.set_value(number, &question.attr, value),
            other => entries.all[number]["failure"] = scope.outcome_text(other).into(),
        }
        entries.all[number]["asked"] = true.into();
    }
    let data = json!({
        "title": title,
        "source": source(&case.grammar.shape, &case.tree, places),
        "entries": entries.all,
        "equations": entries.equations,
        "omitted": case.questions().count() - outcomes.len(),
    });
    super::write_page(path, include_str!("assets/explore.js"), &data)
}

/// A node of the input by its number, and any other by its path.
fn link(scope: Scope, node: &NodeRef) -> Json {
    if let NodeRef::Input(node) = node { (*node).into() } else { scope.path(node).into() }
}

impl Entries<'_> {
    fn number(&mut self, Occurrence { name, node, args, .. }: &Occurrence) -> usize {
        let key = (self.scope.call_text(name, args), node.clone());
        *self.numbers.entry(key).or_insert_with_key(|(call, node)| {
            let at = node.as_ref().map(|node| link(self.scope, node));
            self.all.push(json!({ "call": abridged(call, 200), "at": at }));
            self.all.len() - 1
        })
    }

    fn set_value(&mut self, number: usize, attr: &str, value: &Value) {
        let mut nodes = Vec::new();
        value.map_nodes(&mut |node| nodes.push(node.clone()));
        let links = nodes.iter().unique().take(MOST_LINKS).map(|it| link(self.scope, it));
        let entry = &mut self.all[number];
        entry["value"] = abridged(&self.scope.answer_text(attr, value), MOST_CHARACTERS).into();
        entry["links"] = links.collect();
    }

    /// Of the rounds of a fixed point, the last stays.
    fn add(&mut self, demands: &[Demand], reads: Vec<Vec<usize>>) {
        let numbers = demands.iter().map(|demand| self.number(&demand.occurrence)).collect_vec();
        for ((demand, reads), &number) in demands.iter().zip(reads).zip(&numbers) {
            let Line { place: Some(place), equation, .. } = Line::of(self.scope.brief(), demand)
            else {
                continue;
            };
            let equation = json!([place, equation]);
            let known = self.equations.iter().position(|other| *other == equation);
            self.all[number]["equation"] = known.unwrap_or(self.equations.len()).into();
            self.equations.extend(known.is_none().then_some(equation));
            let reads = reads.into_iter().map(|read| numbers[read]).unique().collect_vec();
            self.all[number]["more"] = reads.len().saturating_sub(MOST_READS).into();
            self.all[number]["reads"] = reads.into_iter().take(MOST_READS).collect();
            if let Answer::Computed(value) = &demand.answer {
                self.set_value(number, &demand.occurrence.name, value);
            }
        }
    }
}
