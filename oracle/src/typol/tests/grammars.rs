//! Which construction a program gets, and that it answers as the search does.

use super::*;

#[rstest]
#[case::one_child_in_two_contexts(
    "judgement |- T : Int; judgement Int |- T : Int; rule leaf { k |- Leaf(n) : n + k; }
     rule top { 1 |- t : a; 2 |- t : b; --- |- Wrap(t) : a * b; }",
    "answers"
)]
#[case::one_child_for_two_judgements(
    "judgement |- T : Int; judgement Int |- T : Int; rule leaf { k |- Leaf(n) : n + k; }
     rule top { 1 |- t : a; --- |- Wrap(t) : a; } rule on { k + 1 |- t : a; --- k |- Wrap(t) : a; }",
    "answers"
)]
#[case::one_child_twice_without_context(
    "judgement |- T : Int; rule leaf { |- Leaf(n) : n; } rule top { |- t : a; |- t : b; --- |- Wrap(t) : a + b; }",
    "attributes"
)]
#[case::a_grandchild(
    "judgement |- T : Int; rule leaf { |- Leaf(n) : n; } rule top { |- t : n; --- |- Wrap(Wrap(t)) : n; }",
    "answers"
)]
#[case::a_function_of_values(
    "judgement |- T : Int; set sum { judgement |- [Int] : Int; rule none { |- [] : 0; }
       rule more { |- xs : s; --- |- [x] ++ xs : x + s; } }
     rule leaf { sum(|- [n, n] : s); --- |- Leaf(n) : s; } rule top { |- t : n; --- |- Wrap(t) : n; }",
    "attributes"
)]
fn a_program_gets_attributes_where_each_node_has_one_context(
    #[case] rules: &str,
    #[case] form: &str,
) {
    let program = program(rules);
    let constructed = Constructed::of(&program);
    let built = match constructed.as_ref().unwrap().construction.form {
        Form::Attributes(_) => "attributes",
        Form::Answers(_) => "answers",
    };
    assert_eq!(built, form);
    for term in ["Wrap(Leaf(3))", "Wrap(Wrap(Leaf(3)))"] {
        let check =
            search_is_grammar(&program, &constructed, &tree(&program, term), Limits::SEARCH);
        assert_eq!(check.verdict, Verdict::Holds, "{term}");
    }
}

#[test]
fn a_premise_on_an_absent_child_fails() {
    let text = "start T; node T(n: Int, next: T?); judgement |- T : Int;
        rule last { |- T(0, _) : 0; } rule more { n != 0; |- next : s; --- |- T(n, next) : n + s; }";
    let program = agoracle_syntax::typol::from_source(&Source::new("a.typol", text)).unwrap();
    let constructed = Constructed::of(&program);
    assert!(constructed.as_ref().unwrap().text.contains("next != null"));
    for term in ["T(1, null)", "T(1, T(0, null))"] {
        let check =
            search_is_grammar(&program, &constructed, &tree(&program, term), Limits::SEARCH);
        assert_eq!(check.verdict, Verdict::Holds, "{term}");
    }
}

#[rstest]
#[case::itself("rule on { |- xs; --- |- xs; }")]
#[case::through_another(
    "judgement g(|- [Int]); rule to { g(|- xs); --- |- xs; } rule back { |- xs; --- g(|- xs); }"
)]
fn no_grammar_is_made_of_a_recursion_that_may_not_end(#[case] rules: &str) {
    let program = program(&format!(
        "judgement |- T; rule top {{ f(|- [n]); --- |- Leaf(n); }}
         set f {{ judgement |- [Int]; {rules} }}"
    ));
    let Err(refusal) = Constructed::of(&program) else { panic!() };
    assert!(refusal.to_string().contains("no position is seen to get smaller"), "{refusal}");
}

#[track_caller]
fn assert_top_is_blamed_for_a_cycle(program: &Program) {
    let Err(refusal) = Constructed::of(program) else { panic!() };
    let refusal = refusal.to_string();
    let blamed = refusal.split_once("may make the attribute").map(|(before, _)| before);
    assert!(blamed.is_some_and(|blamed| blamed.contains("rule `top`")), "{refusal}");
}

#[test]
fn a_cycle_through_several_productions_is_laid_to_the_circular_rule() {
    let program = program(
        "judgement |- T : Int; judgement Int |- T : Int;
         rule leaf { n |- Leaf(_) : n + 1; }
         rule plain { 0 |- l : n; --- |- Fork(l, _) : n; }
         rule top { n |- t : n; --- |- Wrap(t) : n; }
         rule wrap { k |- r : n; --- k |- Fork(_, r) : n; }",
    );
    assert_top_is_blamed_for_a_cycle(&program);
}

#[test]
fn a_cycle_through_a_later_result_of_a_grandchild_is_seen() {
    let program = program(
        "judgement |- T : Int; judgement Int |- T : Int, Int;
         rule other { _ |- Wrap(_) : 0, 0; }
         rule leaf { k |- Leaf(n) : n, k; }
         rule fork { k |- l : _, b; --- k |- Fork(l, _) : b, 0; }
         rule top { t is Fork; a |- t : a, _; --- |- Wrap(t) : a; }",
    );
    assert_top_is_blamed_for_a_cycle(&program);
}

#[test]
fn a_context_taken_from_a_child_of_another_kind_is_no_error() {
    let program = program(
        "judgement |- T : Int; judgement Int |- T : Int; rule leaf { k |- Leaf(n) : n + k; }
         rule top { k |- r : m; --- |- Fork(Leaf(k), r) : m; }",
    );
    let text = Constructed::of(&program).unwrap().text;
    assert!(text.contains("if l is Leaf then l.n else 0"), "{text}");
}
