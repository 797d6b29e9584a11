//! The explanations of a whole case, by whichever engine can give them.

use super::{Explanation, explain_fast, explain_in};
use agoracle_evaluator::demand::{Evaluator, Program};
use agoracle_semantics::saiga::Setting;
use agoracle_syntax::{Budget, Case, Limits, Outcome, Question};
use std::cell::LazyCell;
use std::sync::Arc;

/// The oracle pays for a list at each step along it, so a long one is beyond it.
const MOST_ORACLE_STEPS: u64 = 200_000;

/// For a case without edits. With `fast_rows`, the optimized evaluator takes over where the oracle
/// would be slow, and keeps enough demands for so many rows.
pub fn explain_each(
    case: &Case,
    limits: Limits,
    fast_rows: Option<usize>,
    mut take: impl FnMut(&Question, Explanation),
) {
    let steps = fast_rows.map_or(limits.steps, |_| limits.steps.min(MOST_ORACLE_STEPS));
    let setting = Setting::new(&case.grammar, Limits { steps, ..limits });
    let tree = Arc::new(case.tree.clone());
    let program = LazyCell::new(|| Program::new(case.grammar.clone()));
    let mut evaluator = None;
    for question in case.questions() {
        let explanation = explain_in(setting.clone(), tree.clone(), question);
        let is_slow = steps < limits.steps && explanation.outcome == Outcome::Limit(Budget::Steps);
        let fast = fast_rows.filter(|_| is_slow).and_then(|rows| {
            let evaluator = evaluator.get_or_insert_with(|| {
                let mut evaluator = Evaluator::new(&program, limits);
                evaluator.load(&tree);
                evaluator
            });
            explain_fast(&case.grammar, evaluator, question, rows)
        });
        take(question, fast.unwrap_or(explanation));
    }
}
