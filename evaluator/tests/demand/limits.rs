//! Evaluations that would not end, and trees that would not fit on the host's stack.

use crate::{answers_within, case, compile, deep, tree};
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
