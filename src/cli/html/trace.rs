//! The page of `trace`.

use super::{Asked, drawing};
use crate::cli::demand_line::{abridged, brief, path_of};
use agoracle_syntax::data::Places;
use agoracle_syntax::{Diagnostics, Occurrence, Outcome, Span, Value};
use serde_json::{Value as Json, json};
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

pub const MOST_STEPS: usize = 5_000;
const MOST_CHARACTERS: usize = 1_000;

pub struct TraceStep {
    pub rule: String,
    /// The one that is being evaluated.
    pub equation: Option<Span>,
    /// Before the step.
    pub expression: String,
    /// In bytes of the expression.
    pub redex: Option<Range<usize>>,
    /// The path of the node at which the redex asks.
    pub node: Option<String>,
    /// What the step adds to the cache.
    pub cached: Option<(Occurrence, Value)>,
}

pub fn trace(
    path: &Path,
    asked: &Asked,
    places: Option<&Places>,
    steps: &[TraceStep],
    taken: usize,
    outcome: &Outcome,
) -> Result<(), Diagnostics> {
    let scope = asked.scope();
    let mut keys = BTreeMap::new();
    let mut entry = |(occurrence, value): &(Occurrence, Value)| {
        let (Occurrence { name, node, args, context }, fresh) = (occurrence.clone(), keys.len());
        json!({
            "key": *keys.entry((name, node, args, context)).or_insert(fresh),
            "call": abridged(&scope.call_text(&occurrence.name, &occurrence.args), 80),
            "attr": occurrence.name,
            "at": path_of(scope, occurrence),
            "tag": occurrence.context.as_deref().map(brief),
            "value": abridged(&scope.value_text(value), 200),
            "target": if let Value::Node(node) = value { Some(scope.path(node)) } else { None },
        })
    };
    let step = |step: &TraceStep| {
        let redex = step.redex.clone().unwrap_or_default();
        json!({
            "rule": step.rule,
            "equation": step.equation.as_ref().map(|it| [it.to_string(), abridged(it.text(), 500)]),
            "expression": drawing::marked_text(&step.expression, redex, MOST_CHARACTERS),
            "node": step.node,
            "cached": step.cached.as_ref().map(&mut entry),
        })
    };
    let data = json!({
        "question": asked.words().0,
        "eduction": matches!(asked, Asked::Indexical(..)),
        "tree": asked.tree(),
        "source": asked.source(places),
        "steps": steps.iter().map(step).collect::<Json>(),
        "omitted": taken - steps.len(),
        "outcome": abridged(&scope.outcome_text(outcome), MOST_CHARACTERS),
    });
    super::write_page(path, include_str!("assets/trace.js"), &data)
}
