//! Evaluations that would not end, and trees that would not fit on the host's stack.

use crate::{answers_within, case, compile, deep, equations, play, tree, wide};
use agoracle_evaluator::demand::Evaluator;
use agoracle_syntax::Limits;
use rstest::rstest;

#[rstest]
#[case("fun f(xs: [Int]): Int = f(xs ++ xs);", "f([1])", "size")]
#[case("fun f(s: Str): Int = f(s ++ s);", r#"f("a")"#, "size")]
#[case("fun f(n: Int): Int = f(n * n);", "f(3)", "bits")]
#[case("", "floor(2 ** 10 ** 12)", "bits")]
#[case("", "floor((1 / 3) ** -(10 ** 30))", "bits")]
#[case("fun f(n: Int): Int = f(n + 1);", "f(0)", "depth")]
#[case("attr a(n: Int): Int { _ => a(n + 1) }", "a(0)", "depth")]
#[case("fun f(n: Int): Int = if n == 0 then 0 else f(n - 1) + f(n - 1);", "f(99)", "steps")]
#[case("attr a: Int circular(0) { _ => a + 1 }", "a", "steps")]
#[case("syn g: Node grafted { _ => Top([]) }", "g.it", "nesting")]
#[case(
    "syn g(n: Node): Node grafted { _ => Top([]) } attr a(n: Node): Int { _ => a(g(n)) }",
    "a(self)",
    "nesting"
)]
#[case("fun f(t: Term): Int = f(Group([t, t], null));", r#"f(Leaf("a", 1))"#, "size")]
fn what_grows_for_ever_is_a_limit(#[case] helper: &str, #[case] body: &str, #[case] budget: &str) {
    let program =
        compile(&format!("{helper} attr it: Int {{ _ => {body} }} attr one: Int {{ _ => 1 }}"));
    let case = case(&program, tree(&program, "Top([])"), "ask / it\nask / one");
    assert_eq!(answers_within(Limits::SEARCH, &program, &case), [&format!("limit {budget}"), "1"]);
}

#[test]
fn an_answer_that_is_small_only_through_sharing_is_a_limit() {
    let program = compile(
        "fun many(): [Int] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9] ++ [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];
         attr it: [[[[[Int]]]]] { _ =>
           let a = many(); let b = [a for i in a]; let c = [b for i in a]; let d = [c for i in a];
           [d for i in a] }",
    );
    let case = case(&program, tree(&program, "Top([])"), "ask / it");
    assert_eq!(answers_within(Limits::SEARCH, &program, &case), ["limit steps"]);
}

#[test]
fn depth_costs_the_host_no_stack() {
    let program = compile(
        "inh depth: Int { Top.items => 1, Group.items => depth + 1 }
         inh top: Node { Top.items => self }
         syn bottom: (Int, Node) { Leaf => (depth, top), _ => items[0].bottom }
         syn twin: Node grafted { Top => Top([items[0]]) }
         attr it: (Int, Int) { Top => (bottom.0, twin.bottom.0) }",
    );
    let case = case(&program, deep(&program, 20_000), "ask / it");
    let answers = std::thread::scope(|scope| {
        let small = std::thread::Builder::new().stack_size(256 * 1024);
        let thread =
            small.spawn_scoped(scope, || answers_within(Limits::default(), &program, &case));
        thread.unwrap().join().unwrap()
    });
    assert_eq!(answers, ["(20001, 20001)"]);
}

/// What `it` gives, where just one limit is low.
fn within(limits: Limits, declarations: &str) -> String {
    let program = compile(declarations);
    answers_within(limits, &program, &case(&program, wide(&program, 9), "ask / it")).remove(0)
}

#[rstest]
#[case("len(items ++ items)", 18)]
#[case("len(concat([items, items, items]))", 27)]
#[case(r#"len("abcdefghij" ++ "k")"#, 11)]
#[case("len(set([item.n for item in items]) | {100, 200})", 11)]
#[case("len(map([(item.n, 0) for item in items]) | {9: 0})", 10)]
fn a_value_may_be_as_large_as_the_limit(#[case] body: &str, #[case] size: usize) {
    let grammar = format!("attr it: Int {{ _ => {body} }}");
    assert_eq!(within(Limits { size, ..Limits::SEARCH }, &grammar), size.to_string());
    assert_eq!(within(Limits { size: size - 1, ..Limits::SEARCH }, &grammar), "limit size");
}

#[test]
fn demands_may_be_as_deep_as_the_limit() {
    let grammar = "attr down(n: Int): Int { _ => if n == 0 then 0 else 1 + down(n - 1) }
                   attr it: Int { _ => 1 + down(38) }";
    assert_eq!(within(Limits { depth: 40, ..Limits::SEARCH }, grammar), "39");
    assert_eq!(within(Limits { depth: 39, ..Limits::SEARCH }, grammar), "limit depth");
}

#[test]
fn wide_frames_run_out_of_depth_before_they_fill_the_memory() {
    let lets: String = (0..900).map(|k| format!("let x{k} = n + {k};")).collect();
    let grammar = |depth| {
        format!(
            "fun f(n: Int): Int = if n == 0 then 0 else {lets} f(n - 1) + 1;
             attr it: Int {{ _ => f({depth}) }}"
        )
    };
    let roomy = std::thread::Builder::new().stack_size(64 << 20);
    let outcomes = std::thread::scope(|scope| {
        let run = |(steps, depth)| within(Limits { steps, ..Limits::default() }, &grammar(depth));
        let runs = [(100_000, 250), (100_000, 350), (2_000_000, 500), (2_000_000, 600)];
        roomy.spawn_scoped(scope, move || runs.map(run)).unwrap().join().unwrap()
    });
    assert_eq!(outcomes, ["250", "limit depth", "500", "limit depth"]);
}

#[rstest]
#[case::a_large_answer_stays(100, "", true)]
#[case::a_small_failure_leaves_it_too(1, "+ up(0)", true)]
#[case::a_large_failure_takes_all_with_it(100, "+ up(0)", false)]
fn what_a_limit_wasted_is_freed(#[case] copies: usize, #[case] rest: &str, #[case] stays: bool) {
    let program = compile(&format!(
        "fun twice(s: Str, n: Int): Str = if n == 0 then s else twice(s ++ s, n - 1);
         fun texts(s: Str, n: Int): Int = if n == 0 then 0 else texts(s ++ \"y\", n - 1) + 1;
         fun up(n: Int): Int = up(n + 1) + 1;
         attr kept: Int {{ _ => len(items) }}
         attr it: Int {{ _ => texts(twice(\"x\", 19), {copies}) {rest} }}"
    ));
    let limits = Limits { depth: 1_000, steps: 1 << 30, size: 1 << 20, ..Limits::default() };
    let (tree, mut evaluator) = (wide(&program, 1), Evaluator::new(&program, limits));
    evaluator.load(&tree);
    let outcomes =
        play(&mut evaluator, &case(&program, tree.clone(), "ask / kept\nask / it").script);
    assert_eq!(outcomes[1].name(), if rest.is_empty() { "value" } else { "limit" });
    assert_eq!(equations(&mut evaluator, &tree, "ask / kept"), u64::from(!stays));
}
