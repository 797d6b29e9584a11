//! The cycles and errors of a user's own grammar: what they are called, and where they arise.

use crate::campaign::{Judgement, Sighting};
use agoracle_oracle::explain::{Answer, explain};
use agoracle_oracle::{Check, Verdict};
use agoracle_syntax::ag::written_chain;
use agoracle_syntax::data::Scope;
use agoracle_syntax::{Action, Case, ErrorCode, Limits, Outcome, Question, Span};
use itertools::Itertools;

/// Which outcomes are findings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Deny {
    pub cycle: bool,
    pub error: bool,
}

impl Deny {
    /// Checks `no-cycle` and `no-error` against the sightings, as far as they are denied.
    pub(crate) fn check(self, has_limit: bool, judgement: &mut Judgement) {
        let laws = [("no-cycle", self.cycle), ("no-error", self.error)];
        for (law, _) in laws.into_iter().filter(|(_, is_denied)| *is_denied) {
            let breaks = |one: &&Sighting| one.denied && law.ends_with(one.law);
            let verdict = match judgement.sightings.iter().find(breaks) {
                Some(sighting) => Verdict::Fails(sighting.detail.clone()),
                None if has_limit => Verdict::Open,
                None => Verdict::Holds,
            };
            judgement.checks.push(Check { law, verdict });
        }
    }
}

/// A report shows the first tree, so what follows an edit is sighted only if it is denied.
pub(super) fn sightings(case: &Case, expected: &[Outcome], deny: Deny) -> Vec<Sighting> {
    let unedited = case.script.iter().take_while(|one| matches!(one, Action::Ask(_))).count();
    let answers = case.questions_with_trees().into_iter().zip(expected).enumerate();
    let sighted = answers.filter_map(|(nth, ((question, tree), outcome))| {
        let sighting = sighting(&Scope::new(&case.grammar, &tree), question, outcome, deny)?;
        (sighting.denied || nth < unedited).then_some(sighting)
    });
    sighted.collect()
}

fn sighting(scope: &Scope, question: &Question, outcome: &Outcome, deny: Deny) -> Option<Sighting> {
    let detail = || {
        let asked = scope.question_text(question);
        match outcome {
            Outcome::Cycle(chain) => {
                format!("{asked} never ends:\n  {}", scope.chain_lines(chain).join("\n  "))
            }
            _ => format!("{asked}: {}", scope.outcome_text(outcome)),
        }
    };
    let (law, denied, symptom) = match outcome {
        Outcome::Value(_) => return None,
        Outcome::Limit(_) => return deny.cycle.then(|| Sighting::of_limit(detail())),
        Outcome::Cycle(chain) => {
            let names = chain.iter().map(|link| &link.name).sorted().dedup().join(", ");
            (if deny.cycle { "no-cycle" } else { "cycle" }, deny.cycle, names)
        }
        Outcome::Error(code, message) => {
            // What is quoted is a name of the grammar; the rest of a message varies with the tree.
            let quoted = message.split('`').nth(1).filter(|_| *code != ErrorCode::Fail);
            let symptom = format!("{} in {}", code.name(), quoted.unwrap_or(&question.attr));
            (if deny.error { "no-error" } else { "error" }, deny.error, symptom)
        }
    };
    Some(Sighting { law, symptom, detail: detail(), denied })
}

/// The equations on a cycle, or the one that was being evaluated when the question ended.
pub(super) fn locate(case: &Case, sighting: &Sighting, limits: Limits) -> Vec<Span> {
    let mut asked = case.questions_with_trees().into_iter();
    let found = asked.find(|(question, tree)| {
        let text = Scope::new(&case.grammar, tree).question_text(question);
        let rest = sighting.detail.strip_prefix(&text);
        rest.is_some_and(|rest| rest.starts_with(':') || rest.starts_with(" never"))
    });
    let Some((question, tree)) = found else { return Vec::new() };
    let explanation = explain(&case.grammar, &tree, question, limits);
    let open = explanation.demands.iter().filter(|one| one.answer == Answer::Unfinished);
    let mut spans: Vec<Span> = match &explanation.outcome {
        Outcome::Cycle(chain) => {
            let chain = written_chain(&case.grammar, chain);
            let on_cycle = open.skip_while(|one| Some(&one.occurrence) != chain.first());
            on_cycle.filter_map(|one| one.equation.clone()).collect()
        }
        Outcome::Limit(_) if sighting.law != "limit" => Vec::new(),
        _ => open.rev().find_map(|one| one.equation.clone()).into_iter().collect(),
    };
    if spans.is_empty() {
        let attr = case.grammar.attribute_named(&question.attr);
        spans.extend(attr.map(|attr| case.grammar.attribute(attr).span.clone()));
    }
    spans
}
