//! The order of the search, unification, and what both take from the budget.

use super::*;
use crate::least::least;

fn outcome(rules: &str, term: &str) -> String {
    let program = program(rules);
    let tree = tree(&program, term);
    Scope::new(&program.grammar, &tree).outcome_text(&prove(&program, &tree, Limits::SEARCH))
}

const SAME: &str = "set same { judgement |- [Int] : [Int]; rule refl { |- x : x; } }";

#[rstest]
#[case::a_variable_and_itself(
    "judgement two(|- T : [Int], [Int]); rule top { two(|- t : x, x); two(|- t : x, [5]); --- |- Wrap(t) : x; }
     rule leaf { two(|- Leaf(_) : y, y); }",
    "[5]"
)]
#[case::no_list_is_its_own_rest(
    "judgement two(|- T : [Int], [Int]); rule top { two(|- t : x, x); --- |- Wrap(t) : [0]; }
     rule leaf { two(|- Leaf(_) : [1] ++ y, y); }",
    "error (no-proof)"
)]
#[case::nor_the_other_way_round(
    "judgement two(|- T : [Int], [Int]); rule top { two(|- t : x, [1] ++ x); --- |- Wrap(t) : [0]; }
     rule leaf { two(|- Leaf(_) : y, y); }",
    "error (no-proof)"
)]
#[case::nor_that_of_a_longer_one(
    "judgement two(|- T : [Int], [Int]); rule top { two(|- t : x, [1] ++ x); --- |- Wrap(t) : [0]; }
     rule leaf { two(|- Leaf(_) : [2] ++ z, z); }",
    "error (no-proof)"
)]
#[case::a_set_goes_ahead_when_nothing_else_can(
    "rule top { same(|- x : [4]); --- |- Wrap(_) : x; }",
    "[4]"
)]
#[case::a_named_tree(
    "tree two = Wrap(Leaf(2)); rule top { |- two : xs; --- |- Wrap(Leaf(3)) : xs; }
     rule other { |- Wrap(Leaf(n)) : [n]; }",
    "[2]"
)]
fn unification_finds_what_the_rules_force(#[case] rules: &str, #[case] wanted: &str) {
    let found = outcome(&format!("judgement |- T : [Int]; {SAME} {rules}"), "Wrap(Leaf(3))");
    assert!(found.starts_with(wanted), "{found}");
}

#[rstest]
#[case::a_conclusion(
    "rule leaf { |- Leaf(n) : 1 div n; }",
    "conclusion `|- Leaf(n) : 1 div n` of rule `leaf`"
)]
#[case::an_unsafe_variable(
    "rule leaf { |- Leaf(n) : x; }",
    "`x` of rule `leaf` gets no value at /t"
)]
#[case::the_furthest_premise(
    "rule early { n == 1; --- |- Leaf(n) : 1; } rule late { n == 0; n == 2; --- |- Leaf(n) : 2; }
     rule last { n == 3; --- |- Leaf(n) : 3; }",
    "premise `n == 2` of rule `late`"
)]
#[case::not_within_a_set(
    "set far { judgement |- Int; rule r { k >= 0; k <= 0; k == 0; k == 1; --- |- k; } }
     rule a { far(|- n); --- |- Leaf(n) : 1; } rule b { n == 0; n < 1; n == 2; --- |- Leaf(n) : 2; }",
    "premise `n == 2` of rule `b`"
)]
fn a_failure_names_its_place(#[case] rules: &str, #[case] wanted: &str) {
    let rules =
        format!("judgement |- T : Int; rule top {{ |- t : k; --- |- Wrap(t) : k; }} {rules}");
    let found = outcome(&rules, "Wrap(Leaf(0))");
    assert!(found.contains(wanted), "{found}");
}

/// A case file names its limits, so a price that rises can turn a stored answer into a `limit`.
#[test]
fn steps_follow_the_rules_tried_and_the_terms_visited() {
    let lists = "judgement |- T : [Int];
        rule leaf { |- Leaf(n) : [n, n] ++ [1, 2, 3]; }
        rule top { |- t : [x] ++ xs; [_] ++ ys := xs ++ xs; ys != []; len([x] ++ ys) > 0; --- |- Wrap(t) : [x] ++ ys; }";
    let known = "judgement |- T : [Int]; judgement [Int] |- T : [Int];
        rule top { sorted([3, 2, 1]) |- t : xs; len(xs) > 0; true; --- |- Wrap(t) : xs; }
        rule leaf { [_] ++ rest |- Leaf(n) : [n] ++ rest; }";
    let waiting = format!(
        "judgement |- T : [Int]; {SAME} judgement Int |- T : Int; rule leaf {{ _ |- Leaf(n) : n; }}
         rule top {{ same(|- [k] : x); k |- t : k; --- |- Wrap(t) : x; }}"
    );
    let rows = [
        ("a circular rule", LEAST, "Wrap(Fork(Leaf(5), Leaf(2)))"),
        ("backtracking", EITHER, "Wrap(Fork(Leaf(1), Fork(Leaf(3), Leaf(2))))"),
        ("an unsafe variable", UNSAFE, "Wrap(Leaf(3))"),
        ("lists", lists, "Wrap(Leaf(3))"),
        ("a list from a functor", known, "Wrap(Leaf(3))"),
        ("a set that waits", &waiting, "Wrap(Leaf(3))"),
    ];
    let rows = rows.map(|(what, rules, term)| {
        let program = program(rules);
        let tree = tree(&program, term);
        let proves =
            |steps| prove(&program, &tree, Limits { steps, ..Limits::SEARCH }).name() == "value";
        format!("{what:20} {:4} steps", least(|steps| proves(steps as u64)))
    });
    insta::assert_snapshot!(rows.join("\n"));
}

#[test]
fn a_proof_may_be_only_as_deep_as_the_limit() {
    let program = program("judgement |- T; rule a { |- self; --- |- Leaf(_); }");
    let found = prove(&program, &tree(&program, "Leaf(0)"), Limits { depth: 50, ..Limits::SEARCH });
    assert_eq!(found, agoracle_syntax::Outcome::Limit(agoracle_syntax::Budget::Depth));
}
