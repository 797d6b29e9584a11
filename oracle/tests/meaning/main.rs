//! What `.ag` means, by examples with their answers. Each is put to the oracle and to the
//! optimized evaluator, under every law.

mod attributes;
mod extensions;
mod forms;
mod modules;
mod primitives;
mod steps;
mod transformations;

use agoracle_oracle::fast::Fast;
use agoracle_oracle::{Engine, Verdict, judge};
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
    let given = &judgement.runs[0].as_ref().unwrap().outcomes;
    assert_eq!(texts(case, &judgement.expected), texts(case, given));
    texts(case, given)
}

/// The answers of the optimized evaluator alone, for tests of a lowering on many inputs.
fn quick_answers(case: &Case) -> Vec<String> {
    texts(case, &Fast::new(Limits::SEARCH).run(case).unwrap().outcomes)
}

fn texts(case: &Case, outcomes: &[Outcome]) -> Vec<String> {
    let asked = case.questions_with_trees().into_iter().zip(outcomes);
    asked
        .map(|((asked, tree), outcome)| {
            text(Scope::new(&case.grammar, &tree), &asked.attr, outcome)
        })
        .collect()
}

fn text(scope: Scope, attr: &str, outcome: &Outcome) -> String {
    match outcome {
        Outcome::Value(value) => scope.answer_text(attr, value),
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
