//! What the plain evaluators and the exact test take from the limits.

use super::*;
use crate::least::least;
use agoracle_analysis::classical::circularity;
use agoracle_syntax::Outcome;

fn at_root(classical: &Classical, limits: Limits) -> Outcome {
    let tree = data::parse_term(&classical.grammar.shape, &Source::new("t", "A()")).unwrap();
    let all = knuth::evaluate(classical, &tree, 0, limits);
    all.outcome(Instance { node: Tree::ROOT, attr: 0 }).unwrap()
}

fn one_equation(ty: &str, body: &str) -> Arc<Classical> {
    classical(&format!("start A; node A(); syn a: {ty} {{ A => {body} }}"))
}

/// Each expression costs a step, and so does each part of an operand or a result.
#[rstest]
#[case("Int", "-1", 2 + 1 + 1)]
#[case("Rat", "18446744073709551615 / 65537", 3 + (1 + 65 / 16) + (1 + 18 / 16) + (1 + 49 / 16))]
#[case("Int", r#"len("abcdefg")"#, 2 + (1 + 7 / 2) + 1)]
#[case("[Int]", "[1, 2]", 3 + 2 + 3)]
#[case("{Int}", "{1}", 3 + (1 + 2) + (2 + 2))]
#[case("{Int: Int}", "{1: 2}", 5 + (2 + 3) + (3 + 4) + (4 + 3))]
fn a_primitive_costs_the_size_of_its_values(
    #[case] ty: &str,
    #[case] body: &str,
    #[case] steps: usize,
) {
    let classical = one_equation(ty, body);
    let answers = |steps| at_root(&classical, Limits { steps, ..LIMITS }).name() == "value";
    assert_eq!(least(|steps| answers(steps as u64)), steps);
}

#[test]
fn depth_is_given_back_when_an_expression_ends() {
    let depth = |body| {
        let classical = one_equation("Int", body);
        least(|depth| at_root(&classical, Limits { depth, ..LIMITS }).name() == "value")
    };
    assert_eq!(depth("(1 + 2) + (3 + 4)"), depth("- -1"));
    assert!(depth("- -1") < depth("- - -1"));
}

#[test]
fn a_deep_expression_needs_little_of_the_stack() {
    let run = || {
        let classical = one_equation("Int", &format!("{}1", "- ".repeat(900)));
        let small = std::thread::Builder::new().stack_size(64 << 10);
        let evaluate = || at_root(&classical, Limits::default()).name();
        std::thread::scope(|scope| small.spawn_scoped(scope, evaluate).unwrap().join().unwrap())
    };
    let roomy = std::thread::Builder::new().stack_size(64 << 20);
    assert_eq!(roomy.spawn(run).unwrap().join().unwrap(), "value");
}

#[test]
fn knuths_evaluator_waits_for_every_argument_even_one_that_is_not_read() {
    let classical = classical(
        "start A; node A();
         syn a: Int { A => if true then 0 else b } syn b: Int { A => if true then 0 else c }
         syn c: Int { A => 1 }",
    );
    let tree = data::parse_term(&classical.grammar.shape, &Source::new("t", "A()")).unwrap();
    for seed in 0..10 {
        let schedule = knuth::evaluate(&classical, &tree, seed, LIMITS).schedule;
        assert_eq!(schedule.iter().map(|one| one.attr).collect_vec(), [2, 1, 0]);
    }
}

#[test]
fn a_chain_holds_the_cycle_alone() {
    let classical = classical(
        "start A; node A(); syn a: Int { A => b } syn b: Int { A => c } syn c: Int { A => b }",
    );
    let Outcome::Cycle(chain) = at_root(&classical, LIMITS) else { panic!() };
    assert_eq!(chain.iter().map(|link| &*link.name).collect_vec(), ["b", "c", "b"]);
}

#[test]
fn the_exact_test_pays_for_each_production_and_arc_that_it_pastes() {
    let grammar = Productions::of(&classical(
        "start A; node A(); syn a: Int { A => b + c } syn b: Int { A => 1 } syn c: Int { A => 1 }",
    ));
    let decides = |budget| matches!(circularity::test(&grammar, budget), Circularity::Noncircular);
    assert_eq!(least(|budget| decides(budget as u64)), 100 * (1 + 2) + 100);
}

#[test]
fn the_exact_test_goes_on_while_a_smaller_witness_may_come() {
    let classical = classical(
        "start Top; sort Top = Wide | Tall; node Leaf(); node Wrap(x: Leaf);
         node Wide(a: Leaf, b: Leaf, c: Leaf, d: Leaf); node Tall(w: Wrap);
         syn knot: Int { Top => knot }",
    );
    let witness = classify(&classical, u64::MAX).witness.unwrap();
    assert_eq!(data::term(&classical.grammar.shape, &witness.tree), "Tall(Wrap(Leaf()))");
}
