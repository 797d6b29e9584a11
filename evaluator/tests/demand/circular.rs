//! Fixed points.

use crate::{check, compile, equations, wide};
use agoracle_evaluator::demand::Evaluator;
use agoracle_syntax::Limits;

const EMPTY: &str = "Top([])";

#[test]
fn no_approximation_is_kept_as_final() {
    check(
        "attr a: Int circular(0) { _ => min([plain + 1, 5]) }
         attr plain: Int { _ => b }
         attr b: Int circular(0) { _ => max([a, min([b + 1, 3])]) }",
        EMPTY,
        "ask / a => 5\nask / plain => 5\nask / b => 5",
    );
}

#[test]
fn a_cycle_may_be_entered_at_a_plain_attribute() {
    check(
        "attr p: {Int} { _ => {1} | q } attr q: {Int} uncached { _ => c }
         attr c: {Int} circular({}) { _ => set([min([x + 1, 3]) for x in sorted(p)]) }",
        EMPTY,
        "ask / p => {1, 2, 3}\nask / q => {2, 3}\nask / c => {2, 3}",
    );
}

#[test]
fn what_only_an_early_round_reached_is_evaluated_afresh() {
    check(
        "attr a: Int circular(0) { _ => if a < 2 then min([early + 1, 2]) else 9 }
         attr early: Int circular(0) { _ => max([early, a]) }",
        EMPTY,
        "ask / a => 9\nask / early => 9",
    );
}

#[test]
fn an_inner_fixed_point_is_final_when_it_is_read() {
    check(
        "attr outer: Bool circular(false) { _ => outer or not inner }
         attr inner: Bool circular(false) { _ => count == 3 or inner }
         attr count: Int circular(0) { _ => min([count + 1, 3]) }",
        EMPTY,
        "ask / outer => false\nask / inner => true",
    );
}

#[test]
fn a_plain_cycle_within_a_fixed_point_is_still_a_cycle() {
    check(
        "attr c: Int circular(0) { _ => c + p } attr p: Int { _ => c + q } attr q: Int { _ => p }",
        EMPTY,
        "ask / c => cycle: p at / -> q at / -> p at /",
    );
}

#[test]
fn an_error_leaves_no_approximation_behind() {
    check(
        r#"attr a: Int circular(0) { _ => if b > 2 then fail("late") else b + 1 }
           attr b: Int circular(0) { _ => max([a, b]) }
           attr c: Int circular(0) { _ => min([c + 1, 4]) }"#,
        EMPTY,
        "ask / a => fail\nask / c => 4\nask / b => fail\nask / a => fail",
    );
}

#[test]
fn turning_back_and_repeating_are_not_monotone() {
    check(
        "attr flip: Bool circular(false) { _ => not flip }
         attr back: Int circular(0) { _ => if back == 0 then 5 else 4 }
         attr names: Str circular(\"\") { _ => if names == \"a\" then \"b\" else \"a\" }
         attr falls: Int circular(9) { _ => max([falls - 2, 0]) }",
        EMPTY,
        "ask / flip => not-monotone
         ask / back => not-monotone
         ask / names => not-monotone
         ask / falls => 0",
    );
}

#[test]
fn neighbours_that_read_each_other_cost_at_most_the_square() {
    let program = compile(
        "attr most: Int circular(0) {
           Top.items[i] => max([items[i].n, items[max([i - 1, 0])].most, items[min([i + 1, len(items) - 1])].most]),
         }",
    );
    let (tree, mut evaluator) = (wide(&program, 60), Evaluator::new(&program, Limits::default()));
    for entry in [0, 30, 59] {
        evaluator.load(&tree);
        let count = equations(&mut evaluator, &tree, &format!("ask /items/{entry} most"));
        assert!((60..=61 * 60).contains(&count), "{count} equations from {entry}");
        assert_eq!(equations(&mut evaluator, &tree, "ask /items/7 most"), 0);
    }
}
