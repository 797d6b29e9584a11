use super::record::explain_keeping;
use super::*;
use agoracle_evaluator::demand::{Evaluator, Program};
use agoracle_semantics::saiga::{Driver, Setting};
use agoracle_syntax::data::{Scope, parse_term};
use agoracle_syntax::{Limits, NodeRef, Question, Source, Tree, ag};
use std::sync::Arc;

/// The explanation of `a` at a lone node, and its rows as text.
fn explained(equations: &str, kept: usize, shown: usize) -> (Explanation, Vec<String>) {
    let grammar =
        Arc::new(ag::from_text("g.ag", &format!("start K; node K();\n{equations}")).unwrap());
    let tree = parse_term(&grammar.shape, &Source::new("term", "K()")).unwrap();
    let question = Question { at: NodeRef::Input(Tree::ROOT), attr: "a".into(), args: vec![] };
    let mut driver = Driver::new(Setting::new(&grammar, Limits::default()), tree.clone().into());
    let explanation = explain_keeping(kept, &mut driver, &question);
    let scope = Scope::new(&grammar, &tree);
    let text = |row: Row| {
        let demand = row.demand.map_or("…".into(), |index| {
            let Demand { occurrence, answer, .. } = &explanation.demands[index];
            let value = answer.value().map(|value| format!(" {}", scope.value_text(value)));
            let call = scope.call_text(&occurrence.name, &occurrence.args);
            format!("{call} {}{}", answer.name(), value.unwrap_or_default())
        });
        let folded = if row.folded > 0 { format!(" +{}", row.folded) } else { String::new() };
        format!("{}{demand}{folded}", " ".repeat(row.depth))
    };
    let rows = explanation.fold(shown, None).into_iter().map(text).collect();
    (explanation, rows)
}

const DOUBLING: &str = "syn a: Int { K => d(6) }
    syn d(n: Int): Int uncached { K => if n == 0 then 1 else d(n - 1) + d(n - 1) }";

#[test]
fn a_cached_value_is_recalled_and_each_equation_has_its_place() {
    let (explanation, rows) =
        explained("syn a: Int { K => let x = b; x + b }\nsyn b: Int {\n K => 2 }", 100, 100);
    assert_eq!(rows, ["a computed 4", " b computed 2", " b recalled 2"]);
    let line = |demand: &Demand| Some(demand.equation.as_ref()?.line_and_column()?.0);
    assert_eq!(explanation.demands.iter().map(line).collect::<Vec<_>>(), [Some(2), Some(4), None]);
}

#[test]
fn a_function_that_calls_itself_is_one_demand() {
    let equations = "syn a: Int { K => f(self, 3) } syn b: Int { K => 2 }
        fun f(k: Node, n: Int): Int = if n == 0 then k.b else 1 + f(k, n - 1);";
    assert_eq!(
        explained(equations, 100, 100).1,
        ["a computed 5", " f(/, 3) computed 5", "  b computed 2"]
    );
}

#[test]
fn a_cycle_ends_with_the_demand_that_closes_it() {
    let rows = explained("syn a: Int { K => b } syn b: Int { K => a }", 100, 100).1;
    assert_eq!(rows, ["a unfinished", " b unfinished", "  a cycle"]);
    let rows = explained("syn a: Int { K => f(0) } fun f(n: Int): Int = f(1 - n);", 100, 100).1;
    assert_eq!(rows, ["a unfinished", " f(0) unfinished", "  f(0) cycle"]);
}

#[test]
fn a_long_way_to_an_error_shows_both_ends() {
    let equations = "syn a: Int { K => d(50) } syn d(n: Int): Int { K => if n == 0 then 1 div n else d(n - 1) }";
    let rows = explained(equations, 10, 4).1;
    assert_eq!(
        rows,
        ["a unfinished", " d(50) unfinished", "  … +48", "  d(1) unfinished", "   d(0) unfinished"]
    );
}

#[test]
fn folding_and_dropping_lose_count_of_no_demand() {
    assert_eq!(
        explained(DOUBLING, 1000, 4).1,
        ["a computed 64", " d(6) computed 64", "  d(5) computed 32 +62", "  d(5) computed 32 +62"]
    );
    for (kept, shown) in [(1000, 1), (1000, 9), (1000, 1000), (20, 9), (1, 9)] {
        let explanation = explained(DOUBLING, kept, shown).0;
        let rows = explanation.fold(shown, None);
        assert!(
            explanation.demands.len() <= kept
                && rows.iter().flat_map(|row| row.demand).count() <= shown
        );
        assert_eq!(
            rows.iter().map(|row| row.demand.iter().count() + row.folded).sum::<usize>(),
            128
        );
    }
}

#[rstest::rstest]
#[case::recalled("syn a: Int { P => xs[0].b + xs[0].b } syn b: Int { P => 0, X => n }", "value")]
#[case::copied("syn a: Int { P => sum([x.b for x in xs]) } inh b: Int { P.xs[i] => i }", "value")]
#[case::functions(
    "syn a: Int { P => f(xs) } syn b(k: Int, x: Node): Int uncached { X => k }
    fun f(ys: [Node]): Int = if ys == [] then 0 else head(ys).b(2, head(ys)) + f(tail(ys));",
    "value"
)]
#[case::grafted("syn a: Int { P => g.a, X => n } syn g: Node grafted { P => X(7) }", "value")]
#[case::collected(
    "syn a: [Int] { P => c } coll c: [Int] { X => b to parent } syn b: Int { X => n }",
    "value"
)]
#[case::no_arm("syn a: Int { P => xs[1].a }", "error")]
#[case::cycle("syn a: Int { P => xs[1].b } syn b: Int { X => parent.a }", "cycle")]
#[case::cycle_of_calls(
    "syn a: Int { P => f(3) } fun f(k: Int): Int = g(k mod 2); fun g(k: Int): Int = f(k + 1);",
    "cycle"
)]
#[case::cycle_of_one_function("syn a: Int { P => f(0) } fun f(k: Int): Int = f(1 - k);", "cycle")]
fn the_optimized_evaluator_explains_as_the_oracle_does(
    #[case] equations: &str,
    #[case] ends: &str,
) {
    let grammar = format!("start P; node P(xs: [X]); node X(n: Int);\n{equations}");
    let case = agoracle_syntax::data::parse_case(&grammar, "P([X(4), X(5)])", "ask / a").unwrap();
    let question = case.questions().next().unwrap();
    let program = Program::new(case.grammar.clone());
    let mut evaluator = Evaluator::new(&program, Limits::SEARCH);
    evaluator.load(&case.tree);
    let fast = explain_fast(&case.grammar, &mut evaluator, question, 100).unwrap();
    let oracle = explain(&case.grammar, &case.tree, question, Limits::SEARCH);
    assert_eq!(
        (fast.outcome.name(), fast.outcome.agrees_with(&oracle.outcome)),
        (ends, Some(true))
    );
    assert_eq!(format!("{:#?}", fast.demands), format!("{:#?}", oracle.demands));
}

#[test]
fn two_grammars_part_at_the_first_cause() {
    let with = |c: &str, d: u32| {
        let equations = format!(
            "syn a: Int {{ K => same + b + d }} syn same: Int {{ K => 1 }} syn b: Int {{ K => {c} }}
             syn c: Int {{ K => {d} }} syn via: Int {{ K => c }} syn d: Int {{ K => {d} }}"
        );
        explained(&equations, 100, 100).0
    };
    let (left, right) = (with("c", 1), with("via", 2));
    let [l, r] = parting(&left, &right);
    assert_eq!([&*left.demands[l].occurrence.name, &*right.demands[r].occurrence.name], ["c", "c"]);
    assert_eq!(parting(&left, &with("via", 1)), [0, 0]);
}
