//! Terms and logic variables, by search and by the mixed strategy.

use super::*;

const SORT: &str = "term S = A | Box(Int) | Two(S, S) | All([S]); judgement |- T : S;";
const PASS: &str = "rule top { |- t : x; --- |- Wrap(t) : x; }";

#[rstest]
#[case::free_variables("rule leaf { |- Leaf(_) : Two(y, Two(x, y)); }", "Two('a, Two('b, 'a))", "")]
#[case::a_value_in_a_term("rule leaf { |- Leaf(n) : Box(n + 1); }", "Box(4)", "")]
#[case::values_that_differ("rule leaf { Box(n) := Box(2); --- |- Leaf(n) : A; }", "no-proof", "")]
#[case::the_occurs_check("rule leaf { x := Two(A, x); --- |- Leaf(_) : A; }", "no-proof", "")]
#[case::through_another(
    "rule leaf { Two(x, y) := Two(Two(y, A), x); --- |- Leaf(_) : A; }",
    "no-proof",
    ""
)]
#[case::an_instance(
    "rule leaf { z := instance(Two(x, y), [y]); --- |- Leaf(_) : Two(z, Two(x, y)); }",
    "Two(Two('a, 'b), Two('c, 'b))",
    ""
)]
#[case::an_instance_waits_for_its_term(
    "rule leaf { z := instance(y, []); y := Two(A, x); --- |- Leaf(_) : Two(z, x); }",
    "Two(Two(A, 'a), 'b)",
    ""
)]
#[case::a_list_by_name(
    "judgement [S] |- T : S; rule first { [x] ++ _ |- _ : x; }
     rule leaf { xs := [Box(n), y]; first(xs |- 0 : x); --- |- Leaf(n) : x; }
     set first { judgement [S] |- Int : S; rule it { [x] ++ _ |- _ : x; } }",
    "Box(3)",
    ""
)]
#[case::backtracking(
    "rule a { x := A; x := Box(1); --- |- Leaf(_) : x; } rule b { |- Leaf(_) : Box(2); }",
    "Box(2)",
    ""
)]
#[case::a_value_from_a_term(
    "rule leaf { Box(k) := Box(n); --- |- Leaf(n) : Box(k + 1); }",
    "Box(4)",
    "has `k` only from a term"
)]
#[case::a_value_that_never_comes(
    "rule leaf { Box(k) := x; --- |- Leaf(_) : Box(k + 1); }",
    "gets no value",
    "has `k` only from a term"
)]
#[case::a_list_in_a_term(
    "rule leaf { |- Leaf(_) : All([x, A]); }",
    "All(['a, A])",
    "holds a `[S]`"
)]
#[case::a_value_too_late_for_an_instance(
    "rule leaf { y := instance(A, []); k := n; --- |- Leaf(n) : Box(k); }",
    "Box(3)",
    "which `instance` may notice"
)]
fn both_strategies_unify(#[case] rules: &str, #[case] wanted: &str, #[case] why_no_grammar: &str) {
    let program = program(&format!("{SORT} {PASS} {rules}"));
    let tree = tree(&program, "Wrap(Leaf(3))");
    let scope = Scope::new(&program.grammar, &tree);
    match prove(&program, &tree, Limits::SEARCH) {
        Outcome::Value(value) => {
            assert_eq!(program.terms.text(&scope, &value, &program.declared_answer()), wanted)
        }
        other => assert!(scope.outcome_text(&other).contains(wanted), "{other:?}"),
    }
    let constructed = Constructed::of(&program);
    let check = search_is_grammar(&program, &constructed, &tree, Limits::SEARCH);
    match constructed {
        Ok(_) => assert_eq!((check.verdict, why_no_grammar), (Verdict::Holds, "")),
        Err(why) => {
            assert!(!why_no_grammar.is_empty() && why.to_string().contains(why_no_grammar), "{why}")
        }
    }
}

#[test]
fn a_term_that_doubles_at_each_node_is_unified_and_not_printed() {
    let program = program(&format!(
        "{SORT} rule leaf {{ |- Leaf(_) : x; }} rule wrap {{ |- t : x; --- |- Wrap(t) : Two(x, x); }}
         rule fork {{ |- l : x; |- r : x; --- |- Fork(l, r) : A; }}"
    ));
    let deep = format!("{}Leaf(0){}", "Wrap(".repeat(60), ")".repeat(60));
    let (limits, mixed) =
        (Limits { nesting: 100, ..Limits::SEARCH }, Constructed::of(&program).unwrap());
    for (term, wanted) in [(format!("Fork({deep}, {deep})"), "value"), (deep, "limit")] {
        let tree = tree(&program, &term);
        let outcomes = [prove(&program, &tree, limits), mixed.outcome(&tree, limits)];
        assert_eq!(outcomes.map(|one| one.name()), [wanted; 2]);
    }
}

#[rstest]
#[case::attributes(EQUAL, "if fork_x == t_n then")]
#[case::answers(&format!("{EQUAL} rule other {{ |- Leaf(n) : n + 5; }}"), "if fork_x == answer")]
fn the_papers_construction_agrees_with_ours_unless_it_is_broken(
    #[case] rules: &str,
    #[case] test: &str,
) {
    let program = program(rules);
    let ours = Constructed::of(&program).unwrap();
    let verdicts = |wrong: &str| {
        let made = Constructed::with(&program, Conditions::Oriented).unwrap();
        assert!(made.text.contains(test), "{}", made.text);
        let oriented =
            Constructed::from_text(made.construction, made.text.replace("fork_x ==", wrong));
        let oriented = Ok(oriented.unwrap());
        ["Fork(Leaf(1), Leaf(1))", "Fork(Leaf(1), Fork(Leaf(1), Leaf(2)))"].map(|term| {
            constructions_agree(&program, &ours, &oriented, &tree(&program, term), Limits::SEARCH)
                .verdict
        })
    };
    assert_eq!(verdicts("fork_x =="), [Verdict::Holds, Verdict::Holds]);
    assert!(matches!(verdicts("fork_x <="), [_, Verdict::Fails(_)]));
}
