//! What the optimizations save, in equations and steps. Without them every answer is the same.

use crate::{case, compile, deep, equations, play, tree, wide};
use agoracle_evaluator::demand::{Evaluator, Program, Stop};
use agoracle_syntax::{Limits, Tree};
use rstest::rstest;

/// The steps that `it` takes at the root, and those that exporting its value does.
fn steps(program: &Program, tree: &Tree) -> (u64, u64) {
    let limits = Limits::SEARCH;
    let mut evaluator = Evaluator::new(program, limits);
    evaluator.load(tree);
    let it = program.grammar().attribute_named("it").unwrap();
    let spent = |it: &mut Evaluator| limits.steps - it.heap_mut().swap_budget(0).1 as u64;
    let value = evaluator.demand(it, evaluator.input(0), &[]).unwrap();
    let evaluating = spent(&mut evaluator);
    evaluator.export(value).unwrap();
    (evaluating, spent(&mut evaluator))
}

#[test]
fn steps_follow_the_work_and_the_memory_of_a_question() {
    let find = "fun find(n: Int, among: [Node]): Node = if among == [] then null
                  else if head(among).n == n then head(among) else find(n, tail(among));";
    let searches = |count: usize, key: usize| {
        let each = vec![format!("find({key}, items) == null"); count].join(", ");
        format!("{find} attr it: Bool {{ _ => all([{each}]) }}")
    };
    let many_searches = |count: usize| {
        format!(
            "{find} fun each(k: Int, among: [Node]): Bool =
               k == 0 or (find(-k, among) == null and each(k - 1, among));
             attr it: Bool {{ _ => each({count}, items) }}"
        )
    };
    let sum = "attr twice: Int { _ => n * n + n * n + n * n + n * n + n * n }
               attr it: Int { _ => sum([item.twice for item in items]) }";
    let graft = "syn twin: Node grafted { _ => Top([Group(items, null)]) }
                 attr it: [Node] { _ => let last = twin.items[0].items[4]; [last, last] }";
    let collection = "coll own: [Int] { Leaf => n to self } attr it: [Int] { _ => items[2].own }";
    let rows = [
        ("an attribute at each leaf", sum.into(), 10),
        ("a graft", graft.into(), 5),
        ("a collection", collection.into(), 10),
        ("a search of a short list", searches(1, 7), 8),
        ("a search that stops", searches(1, 77), 100),
        ("a search that fails", searches(1, 777), 100),
        ("2 searches, which scan", many_searches(2), 100),
        ("3 searches, which make an index", many_searches(3), 100),
        ("50 searches, which use it", many_searches(50), 100),
    ];
    let rows = rows.map(|(what, grammar, leaves): (_, String, _)| {
        let program = compile(&grammar);
        let (evaluating, exporting) = steps(&program, &wide(&program, leaves));
        format!("{what:32} {leaves:3} leaves {evaluating:4} steps {exporting:3} to export")
    });
    insta::assert_snapshot!(rows.join("\n"));
}

#[rstest]
fn copies_are_passed_over_but_for_one_in_seventeen(
    #[values(("", ""), ("(a: Int)", "(1)"), ("(a: Int, b: Int)", "(1, 2)"))] call: (&str, &str),
    #[values((16, 1), (17, 2), (33, 2), (34, 3))] run: (usize, u64),
) {
    let ((params, args), (copies, expected)) = (call, run);
    let program = compile(&format!(
        "inh top{params}: Node {{ Top.items => self }}
         attr warm: Node {{ Top => self.items[0].top{args} }}
         attr it: Node {{ Leaf => top{args} }}"
    ));
    let (tree, mut evaluator) = (deep(&program, copies), Evaluator::new(&program, Limits::SEARCH));
    evaluator.load(&tree);
    // The first demand makes the column, after which the quick path is open.
    equations(&mut evaluator, &tree, "ask / warm");
    let ask = format!("ask {} it", "/items/0".repeat(copies + 1));
    assert_eq!(equations(&mut evaluator, &tree, &ask), expected);
}

#[rstest]
#[case("attr it(a: Int, b: Int): Int { _ => 7 }", "it(1, 2)", 0)]
#[case("attr it: Int uncached { _ => 7 }", "it", 0)]
#[case("attr it: Int circular(0) { _ => min([it + 1, 3]) }", "it", 4)]
#[case(
    "attr key(xs: [Int]): Int { _ => len(xs) }
        attr it: Int { _ => key([len(items)]) + key([len(items)]) }",
    "it",
    2
)]
fn what_is_known_is_not_run(#[case] grammar: &str, #[case] question: &str, #[case] first: u64) {
    let program = compile(grammar);
    let (tree, mut evaluator) = (wide(&program, 1), Evaluator::new(&program, Limits::SEARCH));
    evaluator.load(&tree);
    let runs = [(); 2].map(|()| equations(&mut evaluator, &tree, &format!("ask / {question}")));
    assert_eq!(runs, [first, 0]);
}

/// The outcome of `it` within a depth and a number of steps, and how many equations it ran.
fn spinning(lead_in: usize, depth: usize, steps: u64) -> (&'static str, u64) {
    let program = compile(&format!(
        "attr spin(n: Int, xs: [Int]): Int uncached {{
           _ => 1 + spin(if n < 0 then n + 1 else (n + 1) mod 3, tail(xs) ++ [1]) }}
         attr it: Int {{ _ => 1 + spin(-{lead_in}, [1, 1, 1, 1]) }}"
    ));
    let case = case(&program, tree(&program, "Top([])"), "ask / it");
    let mut evaluator = Evaluator::new(&program, Limits { depth, steps, ..Limits::SEARCH });
    evaluator.load(&case.tree);
    (play(&mut evaluator, &case.script)[0].name(), evaluator.equations())
}

#[rstest]
#[case::at_the_first_look(0, 1_000, 31)]
#[case::at_the_second(20, 1_000, 63)]
#[case::at_the_third(50, 1_000, 127)]
#[case::at_the_last_look_from_the_top(50, 56, 56)]
fn a_recursion_without_end_is_noticed_at_doubling_depths(
    #[case] lead_in: usize,
    #[case] depth: usize,
    #[case] run: u64,
) {
    assert_eq!(spinning(lead_in, depth, 100_000), ("cycle", run));
}

#[test]
fn a_cycle_that_has_not_come_round_when_the_budget_ends_is_a_limit() {
    assert_eq!(spinning(50, 53, 100_000).0, "limit");
    assert_eq!([30, 200].map(|steps| spinning(0, 1_000, steps).0), ["limit", "cycle"]);
}

#[test]
fn a_cycle_below_a_deep_call_is_noticed_from_the_bottom() {
    let program = compile(
        "fun count(n: Int): Int = if n == 0 then 0 else 1 + count(n - 1);
         fun spin(n: Int): Int = count(13) + spin(min([n + 1, 6]));
         attr it: Int { _ => spin(1) }",
    );
    let case = case(&program, tree(&program, "Top([])"), "ask / it");
    let outcome = |depth| {
        let mut evaluator = Evaluator::new(&program, Limits { depth, ..Limits::SEARCH });
        evaluator.load(&case.tree);
        play(&mut evaluator, &case.script)[0].name()
    };
    assert_eq!([outcome(20), outcome(21)], ["limit", "cycle"]);
}

#[rstest]
#[case::depth(Limits { depth: 4, ..Limits::SEARCH })]
#[case::steps(Limits { steps: 20, ..Limits::SEARCH })]
fn finding_the_chain_of_a_cycle_has_more_room_than_the_question(#[case] limits: Limits) {
    let program = compile(
        "inh up: Int { Top.items => bottom.up + 1 }
         syn bottom: Node { Top => items[0].items[0].items[0].items[0].items[0].items[0] }",
    );
    let case = case(&program, deep(&program, 5), "ask /items/0 up");
    let mut evaluator = Evaluator::new(&program, Limits::SEARCH);
    evaluator.load(&case.tree);
    let with_room = play(&mut evaluator, &case.script);
    let mut evaluator = Evaluator::new(&program, limits);
    evaluator.load(&case.tree);
    evaluator.demand(0, evaluator.input(0), &[]).unwrap();
    assert_eq!(evaluator.demand(1, evaluator.input(1), &[]), Err(Stop::Cycle));
    let without = play(&mut evaluator, &case.script);
    assert_eq!(without, with_room);
}

#[test]
fn the_members_of_a_fixed_point_keep_their_last_values() {
    let program = compile(
        "attr a: Int circular(0) { _ => min([b + 1, 3]) } attr b: Int { _ => a }
         attr c: Int circular(0) { _ => min([c + 1, b]) }",
    );
    let (tree, mut evaluator) = (wide(&program, 1), Evaluator::new(&program, Limits::SEARCH));
    evaluator.load(&tree);
    let runs =
        ["a", "b", "c"].map(|attr| equations(&mut evaluator, &tree, &format!("ask / {attr}")));
    assert_eq!(runs, [8, 0, 4]);
}

#[test]
fn a_routine_costs_the_same_on_the_quick_path() {
    let long = vec!["n * n"; 40].join(" + ");
    let cost = |leaves| {
        let program = compile(&format!(
            "attr each: Int {{ _ => {long} }} attr it: Int {{ _ => sum([x.each for x in items]) }}"
        ));
        steps(&program, &wide(&program, leaves)).0
    };
    let [none, one, two] = [0, 1, 2].map(cost);
    assert_eq!(two - one, one - none);
}
