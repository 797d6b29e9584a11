//! What a failure says, and that it says the same when it is met again.

use crate::{case, compile, deep, play, tree};
use agoracle_evaluator::demand::Evaluator;
use agoracle_syntax::{Limits, Outcome};
use rstest::rstest;

#[rstest]
#[case("leaves", "no arm of `leaves` applies to this `Top`")]
#[case("parent.leaves", "`leaves` of null")]
#[case("self.n", "`Top` has no field `n`")]
#[case("len(built.items)", "`Group.extra` cannot hold what it was given")]
#[case("[1][1]", "the list has no such element")]
#[case("{1: 2}[2]", "the map has no such key")]
#[case("1 mod 0", "division by zero")]
#[case("floor(2 ** (1 / 2))", "the exponent is not a whole number")]
#[case("swing", "the iteration of `swing` turns back or repeats a value")]
fn an_error_names_its_cause(#[case] body: &str, #[case] message: &str) {
    let program = compile(&format!(
        "attr leaves: Int {{ Leaf => 1 }} attr swing: Int circular(0) {{ _ => 1 - swing }}
         syn built: Node grafted {{ _ => Group([], Group([], null)) }}
         attr it: Int {{ _ => {body} }}"
    ));
    let case = case(&program, tree(&program, "Top([])"), "ask / it");
    let mut evaluator = Evaluator::new(&program, Limits::SEARCH);
    evaluator.load(&case.tree);
    let outcome = play(&mut evaluator, &case.script).remove(0);
    assert!(matches!(&outcome, Outcome::Error(_, said) if said == message), "{outcome:?}");
}

#[rstest]
#[case::error("1 div (n - 1)")]
#[case::cycle("down + 1")]
fn the_way_to_a_failure_is_walked_once(#[case] at_the_leaf: &str) {
    let program = compile(&format!(
        "attr down: Int {{ Leaf => {at_the_leaf}, _ => items[0].down + 1 }}
         attr beside: Int {{ _ => items[0].down + 1 }}"
    ));
    let case = case(&program, deep(&program, 20), "ask / down\nask / beside\nask / beside");
    let mut evaluator = Evaluator::new(&program, Limits::SEARCH);
    evaluator.load(&case.tree);
    let runs = case.script.chunks(1).map(|ask| (play(&mut evaluator, ask), evaluator.equations()));
    let (outcomes, equations): (Vec<_>, Vec<_>) = runs.unzip();
    assert_eq!((&outcomes[1], &outcomes[2]), (&outcomes[0], &outcomes[0]));
    assert_eq!(equations, [22, 23, 23]);

    let stop = evaluator.demand(1, evaluator.input(0), &[]);
    evaluator.forget();
    assert_eq!(evaluator.demand(1, evaluator.input(0), &[]), stop);
}
