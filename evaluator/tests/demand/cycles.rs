//! Cycles and their chains, and what a failure leaves behind.

use crate::{case, check, compile, deep, play};
use agoracle_evaluator::demand::Evaluator;
use agoracle_syntax::Limits;

const ONE_LEAF: &str = r#"Top([Leaf("a", 1)])"#;

#[test]
fn a_chain_starts_where_the_question_enters_the_cycle() {
    check(
        "attr start: Int { _ => before } attr before: Int { _ => a }
         attr a: Int { _ => b + 1 } attr b: Int { _ => a + 1 } attr fine: Int { _ => len(children) }",
        ONE_LEAF,
        "ask / start => cycle: a at / -> b at / -> a at /
         ask / b => cycle: b at / -> a at / -> b at /
         ask / before => cycle: a at / -> b at / -> a at /
         ask / fine => 1",
    );
}

#[test]
fn a_chain_has_the_functions_and_copies_that_optimized_code_passes_over() {
    check(
        "fun first(xs: [Node]): Int = if len(xs) == 1 then head(xs).size else first(tail(xs));
         inh size: Int { Top.items => first([self, self.items[0].items[0]]) }",
        r#"Top([Group([Leaf("a", 1)], null)])"#,
        "ask /items/0 size => cycle: size at /items/0 -> first([/, /items/0/items/0]) \
         -> first([/items/0/items/0]) -> size at /items/0/items/0 -> size at /items/0",
    );
}

#[test]
fn functions_and_uncached_attributes_repeat_by_the_values_of_their_arguments() {
    check(
        "fun turn(xs: [Int]): Int = turn(tail(xs) ++ [head(xs)]);
         fun count(n: Int): Int = if n == 0 then 0 else 1 + count(n - 1);
         fun spin(n: Int): Int = count(300) + spin(max([n - 1, 0]));
         attr a: Int { _ => turn([1, 2]) }
         attr b: Int { _ => spin(50) }
         attr c(n: Int): Int uncached { _ => c((n + 1) mod 2) }
         attr d(n: Rat): Int { _ => d(1 / n) }",
        ONE_LEAF,
        "ask / a => cycle: turn([1, 2]) -> turn([2, 1]) -> turn([1, 2])
         ask / b => cycle: spin(0) -> spin(0)
         ask / c(5) => cycle: c(0) at / -> c(1) at / -> c(0) at /
         ask / d(1/2) => cycle: d(1/2) at / -> d(2) at / -> d(1/2) at /",
    );
}

#[test]
fn a_cycle_is_found_even_if_each_turn_is_too_dear_to_make_many() {
    check(
        "fun work(n: Int): Int = if n == 0 then 0 else work(n - 1) + work(n - 1);
         fun spin(): Int = work(11) + spin();
         attr it: Int { _ => spin() }",
        ONE_LEAF,
        "ask / it => cycle: spin -> spin",
    );
}

#[test]
fn an_error_is_the_same_when_it_is_met_again() {
    check(
        r#"attr a: Int { _ => b + 1 } attr b: Int { _ => c + 1 } attr c: Int { _ => fail("no") }
           attr d: Int { _ => 1 div 0 + a }"#,
        ONE_LEAF,
        "ask / a => fail\nask / b => fail\nask / d => division-by-zero\nask / a => fail",
    );
}

#[test]
fn many_questions_do_not_each_walk_a_long_way_to_one_failure() {
    let program = compile(r#"attr depth: Int { Top => fail("no"), _ => parent.depth + 1 }"#);
    let tree = deep(&program, 200);
    let ask = |depth| format!("ask {} depth\n", "/items/0".repeat(depth));
    let case = case(&program, tree, &(1..=200).map(ask).collect::<String>());
    let mut evaluator = Evaluator::new(&program, Limits::default());
    evaluator.load(&case.tree);
    assert!(play(&mut evaluator, &case.script).iter().all(|outcome| outcome.name() == "error"));
    assert!(evaluator.equations() < 500, "{}", evaluator.equations());
}

#[test]
fn a_chain_of_uncached_demands_starts_at_the_first_that_repeats() {
    check(
        "attr turn(n: Int): Int uncached { _ => 1 + turn(if n < 0 then n + 1 else (n + 1) mod 3) }",
        ONE_LEAF,
        "ask / turn(1) => cycle: turn(1) at / -> turn(2) at / -> turn(0) at / -> turn(1) at /
         ask / turn(-1) => cycle: turn(0) at / -> turn(1) at / -> turn(2) at / -> turn(0) at /",
    );
}

#[test]
fn a_failure_that_rests_on_an_approximation_or_an_edit_is_not_remembered() {
    check(
        "attr level: Int circular(0) { _ => if flag then 1 else outer }
         attr flag: Bool { _ => items[0].n > 1 }
         attr outer: Int { _ => middle + 0 } attr middle: Int { _ => inner + 0 }
         attr inner: Int { _ => 1 div (items[0].n - 1) }",
        ONE_LEAF,
        "ask / outer => division-by-zero
         ask / level => division-by-zero
         set /items/0/n 2
         ask / outer => 1
         ask / middle => 1",
    );
    check(
        "attr a: Int circular(0) { _ => b + 0 } attr b: Int { _ => c + 0 }
         attr c: Int { _ => if a == 0 then 1 div a else 1 }",
        ONE_LEAF,
        "ask / a => division-by-zero
         ask / b => division-by-zero",
    );
}
