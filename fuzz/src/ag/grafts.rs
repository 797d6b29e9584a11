//! An answer only names a grafted node, so the engine is held to the oracle's trees as well.

use super::judge::{AGREEMENT, Judge, LARGE_TREE};
use super::reveal::{Revealer, is_grafted, roots};
use agoracle_oracle::{Check, Failure, Reference, Verdict};
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::data::Scope;
use agoracle_syntax::{Action, Case, Outcome};
use itertools::{Itertools, izip};
use std::sync::{Arc, Mutex, PoisonError};

pub(super) struct Grafts {
    grammar: Arc<Grammar>,
    revealer: Mutex<Revealer>,
}

impl Grafts {
    pub fn of(grammar: &Arc<Grammar>) -> Grafts {
        Grafts { grammar: grammar.clone(), revealer: Mutex::new(Revealer::new(grammar)) }
    }

    /// The failure, if the engine builds another tree behind an answer that precedes all edits.
    pub fn check(&self, judge: &Judge, case: &Case, expected: &[Outcome]) -> Option<Check> {
        let unedited = case.script.iter().take_while(|action| matches!(action, Action::Ask(_)));
        let values = expected.iter().zip(unedited).filter_map(|(outcome, _)| match outcome {
            Outcome::Value(value) => Some(value),
            _ => None,
        });
        let roots = values.flat_map(roots).filter(is_grafted).unique().collect_vec();
        if roots.is_empty() || case.tree.size() > LARGE_TREE {
            return None;
        }
        let shared = || self.revealer.lock().unwrap_or_else(PoisonError::into_inner);
        let mut revealer = shared().clone();
        let before = revealer.grammar().clone();
        let right = revealer.terms(&mut Reference::new(judge.limits), &case.tree, &roots).ok()?;
        if !Arc::ptr_eq(&before, revealer.grammar()) {
            judge.bench.prepare(&[self.grammar.clone(), revealer.grammar().clone()]);
            *shared() = revealer.clone();
        }
        let mut given = None;
        judge.bench.lend(judge.limits, &mut |engine| {
            given = Some((engine.name(), revealer.terms(engine, &case.tree, &roots)));
        });
        let detail = match given? {
            (name, Err(Failure::Broken(how))) => format!("{name} broke on a grafted tree: {how}"),
            (name, given) => {
                izip!(&roots, right, given.ok()?).find_map(|(root, right, given)| {
                    let scope = Scope::new(&case.grammar, &case.tree);
                    let (right, given) = match (right.ok()?, given) {
                        (_, Err(Outcome::Limit(_))) => return None,
                        (right, given) => {
                            (right, given.unwrap_or_else(|it| scope.outcome_text(&it)))
                        }
                    };
                    let root = scope.path(root);
                    (right != given).then(|| {
                        format!("the tree at {root}\n  oracle: {right}\n  {name}: {given}")
                    })
                })?
            }
        };
        Some(Check { law: AGREEMENT, verdict: Verdict::Fails(detail) })
    }
}
