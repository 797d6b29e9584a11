//! What the solvers take from the limits. A worse plan gives the same answers, with larger tables.

use super::*;
use crate::least::least;

const WIDE: &str = "start T; node T(a: L, b: L, c: L); node L(); attr x: Int in 1..9 on T | L;";

#[test]
fn steps_and_tables_follow_the_plan() {
    let three = "T(L(), L(), L())";
    let list = "start T; node T(all: [L]); node L(); attr x: Int in 1..4 on T | L;";
    let rows = [
        ("colours", format!("{NODES}{COLOURS}"), FIVE),
        ("two of three", format!("{NODES}{TWO_OF}"), FIVE),
        ("children that nothing reads", format!("{WIDE} relations T {{ x == 1; }}"), three),
        ("equal children", format!("{WIDE} relations T {{ a.x == b.x; b.x == c.x; }}"), three),
        (
            "each below its parent",
            format!("{WIDE} relations T {{ a.x < x; b.x < x; c.x < x; }}"),
            three,
        ),
        (
            "a parent by two children",
            format!("{WIDE} relations T {{ x < a.x + b.x; c.x == 1; }}"),
            three,
        ),
        (
            "one attribute by another",
            format!("{WIDE} attr y: Int in 1..9 on T; relations T {{ x == y + 1; }}"),
            three,
        ),
        (
            "a sum without a domain",
            format!("{WIDE} attr sum: Int on T; relations T {{ sum := x + a.x; sum < b.x; }}"),
            three,
        ),
        (
            "a window",
            format!("{list} relations T {{ x == sum([it.x for it in all]); }}"),
            "T([L(), L(), L()])",
        ),
    ];
    let rows = rows.map(|(what, text, term)| {
        let system = from_source(&Source::new("a.aas", text)).unwrap();
        let (tree, solver) = (tree(&system, term), TwoPhase::new(&system).unwrap());
        let instance = Instance::new(&system, &tree);
        let solves = |limits| matches!(solver.solve(&instance, limits, true), Solved::Assigned(..));
        let steps = least(|steps| solves(Limits { steps: steps as u64, ..LIMITS }));
        let size = least(|size| solves(Limits { size, ..LIMITS }));
        format!("{what:28} {steps:6} steps, size {size:4}")
    });
    let system = system(COLOURS);
    let explores = |steps| explore(&system, Limits { steps, ..LIMITS }).stopped.is_none();
    let steps = least(|steps| explores(steps as u64));
    insta::assert_snapshot!(format!(
        "{}\nthe automaton of colours     {steps:6} steps",
        rows.join("\n")
    ));
}

#[test]
fn a_count_may_have_as_many_bits_as_the_limit_and_long_ones_cost_steps() {
    let system = from_source(&Source::new(
        "a.aas",
        "start T; node T(all: [L]); node L(); attr x: Int in 1..16 on L;",
    ))
    .unwrap();
    let solves = |leaves: usize, limits, count| {
        let tree = tree(&system, &format!("T([{}])", vec!["L()"; leaves].join(", ")));
        let solved =
            TwoPhase::new(&system).unwrap().solve(&Instance::new(&system, &tree), limits, count);
        matches!(solved, Solved::Assigned(..))
    };
    let within = |bits| solves(30, Limits { bits, ..LIMITS }, true);
    assert_eq!([121, 120, 100].map(within), [true, false, false]);
    let steps = |count| {
        least(|steps| solves(260, Limits { steps: steps as u64, bits: 2_000, ..LIMITS }, count))
    };
    assert_eq!(steps(true) - steps(false), 5);
}

#[test]
fn backtracking_pays_for_each_look_at_a_relation() {
    let system = system(
        "attr k: Int in 1..3 on T; attr twice: Int on T; relations T { twice == 4; twice := 2 * k; }",
    );
    let tree = tree(&system, "Fork(Leaf(), Leaf())");
    let instance = Instance::new(&system, &tree);
    let solved = |steps| summary(&instance, &solve(&instance, Limits { steps, ..LIMITS }, true));
    assert_eq!(least(|steps| solved(steps as u64) == "1 assignments"), 786);
}

#[test]
fn placing_a_failure_is_held_to_the_limit_too() {
    let system =
        system("attr k: Int in 1..9 on T; root { false; } relations Fork { l.k + r.k < 0; }");
    let tree = tree(&system, FIVE);
    let instance = Instance::new(&system, &tree);
    let solved = |steps| summary(&instance, &solve(&instance, Limits { steps, ..LIMITS }, false));
    assert_eq!(solved(LIMITS.steps), "no assignment at /l");
    assert!(solved(500).contains("limit"), "{}", solved(500));
}
