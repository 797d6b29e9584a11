//! What `.ag` means, by examples with their answers. Each is put to the oracle and to the
//! optimized evaluator, under every law.

mod attributes;
mod extensions;
mod primitives;
mod steps;

use agoracle_oracle::fast::Fast;
use agoracle_oracle::{Verdict, judge};
use agoracle_syntax::data::{self, Scope};
use agoracle_syntax::{Case, Limits, Outcome};

const NODES: &str = "start T; sort T = Leaf | Fork | Many;
    node Leaf(value: Int); node Fork(left: T, right: T?); node Many(items: [T]+, names: [Name]);";
const TREE: &str = "Fork(Many([Leaf(1), Leaf(1), Leaf(3)], [\"a\", \"b\"]), Leaf(4))";

fn case(declarations: &str, tree: &str, script: &str) -> Case {
    data::parse_case(&format!("{NODES}\n{declarations}"), tree, script).unwrap()
}

/// The answers on which both engines agree: a value, a code, a budget, or a cycle with its chain.
#[track_caller]
fn answers_within(limits: Limits, case: &Case) -> Vec<String> {
    let judgement = judge(case, &mut [&mut Fast::new(limits)], limits);
    for check in &judgement.checks {
        assert!(!matches!(check.verdict, Verdict::Fails(_)), "{check:?}");
    }
    let texts = |outcomes: &[Outcome]| -> Vec<String> {
        let asked = case.questions_with_trees().into_iter().zip(outcomes);
        asked.map(|((_, tree), outcome)| text(Scope::new(&case.grammar, &tree), outcome)).collect()
    };
    assert_eq!(texts(&judgement.expected), texts(&judgement.runs[0].as_ref().unwrap().outcomes));
    texts(&judgement.expected)
}

fn text(scope: Scope, outcome: &Outcome) -> String {
    match outcome {
        Outcome::Error(code, _) => code.name().into(),
        Outcome::Limit(budget) => budget.flag(),
        _ => scope.outcome_text(outcome),
    }
}

/// The answers to a script whose lines are parted by semicolons, on [`TREE`].
#[track_caller]
fn answers(declarations: &str, script: &str) -> String {
    answers_within(Limits::SEARCH, &case(declarations, TREE, &script.replace(';', "\n"))).join("; ")
}
