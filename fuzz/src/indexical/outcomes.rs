//! The cycles and errors of a user's own file: what they are called, and where they arise.

use super::Case;
use crate::ag::Deny;
use crate::campaign::Sighting;
use agoracle_oracle::indexical::{Eductor, Event};
use agoracle_syntax::indexical::{Question, Subject, outcome_text};
use agoracle_syntax::{Outcome, Span};

pub(super) fn sighting(question: &Question, outcome: &Outcome, denied: Deny) -> Option<Sighting> {
    let detail = || format!("{question}: {}", outcome_text(outcome));
    let (symptom, denied) = match outcome {
        Outcome::Value(_) => return None,
        Outcome::Limit(_) => return denied.cycle.then(|| Sighting::of_limit(detail())),
        Outcome::Cycle(_) => ("", denied.cycle),
        Outcome::Error(code, _) => (code.name(), denied.error),
    };
    Some(Sighting { law: outcome.name(), symptom: symptom.into(), detail: detail(), denied })
}

/// The definitions on a cycle, or the one that was being evaluated when the question ended.
pub(super) fn locate(case: &Case, sighting: &Sighting) -> Vec<Span> {
    let is_asked = |question: &&Question| sighting.detail.starts_with(&format!("{question}: "));
    let Some(question) = case.questions.iter().find(is_asked) else { return Vec::new() };
    let mut open = Vec::new();
    let outcome =
        Eductor::new(&case.subject, case.limits).trace(question, &mut |event| match event {
            Event::Demand { name, context, definition } => open.push(((name, context), definition)),
            Event::Store { .. } => _ = open.pop(),
            Event::Fetch { .. } | Event::Given { .. } => {}
        });
    let Some((last, _)) = open.last() else {
        return vec![match &case.subject {
            Subject::Program(program) => program.expr.span.clone(),
            Subject::Tree(grammar, _) => grammar.ast.result.span.clone(),
        }];
    };
    let first = open.iter().position(|(demand, _)| demand == last);
    let first = first.filter(|_| matches!(outcome, Outcome::Cycle(_))).unwrap_or(open.len() - 1);
    open.drain(first..).map(|(_, definition)| definition).collect()
}
