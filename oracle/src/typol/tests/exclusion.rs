//! When two rules are seen to exclude each other, when to overlap, and when neither.

use super::*;

fn determinism(judgement: &str, a: &str, b: &str) -> &'static str {
    let rules = format!("judgement |- T; {judgement} rule a {{ {a}; }} rule b {{ {b}; }}");
    match classify(&program(&rules)).deterministic {
        Property::Holds => "exclude",
        Property::Broken(_) => "overlap",
        Property::Undecided(_) => "unknown",
    }
}

#[rstest]
#[case("n > 1", "not n > 1", "exclude")]
#[case("n > 1", "not not n > 1", "unknown")]
#[case("n == 1 and m == 2", "m == 3", "exclude")]
#[case("not (n == 1 or m == 2)", "m == 2", "exclude")]
#[case("n == 1 or m == 2", "m == 3", "unknown")]
#[case("n == -1", "n == 1", "exclude")]
#[case("n == -0", "n == 0", "unknown")]
#[case("n == -m", "n == 1", "unknown")]
#[case("n == m", "n == 1", "unknown")]
#[case("1 == n", "n != 1", "exclude")]
#[case("n in xs", "(n in xs) != true", "exclude")]
#[case("n == 1", "n != 2", "unknown")]
#[case("xs == []", "xs != []", "exclude")]
fn conditions_on_the_same_values(#[case] a: &str, #[case] b: &str, #[case] verdict: &str) {
    let rule = |premise| format!("{premise}; --- with(n, m, xs |- Leaf(_))");
    let judgement = "judgement with(Int, Int, [Int] |- T);";
    assert_eq!(determinism(judgement, &rule(a), &rule(b)), verdict);
}

#[rstest]
#[case("[_], _", "xs != []", "unknown")]
#[case("[], _", "xs != []", "exclude")]
#[case("[_] ++ _, _", "xs == []", "exclude")]
#[case("[_, _], _", "[_] ++ _ := xs", "unknown")]
#[case("_, Leaf(_)", "t == null", "exclude")]
fn a_pattern_and_a_condition(#[case] patterns: &str, #[case] premise: &str, #[case] verdict: &str) {
    let a = format!("with({patterns} |- Leaf(_))");
    let b = format!("{premise}; --- with(xs, t |- Leaf(_))");
    assert_eq!(determinism("judgement with([Int], Node |- T);", &a, &b), verdict);
}

#[rstest]
#[case("Leaf(_), _", "Wrap(_), _", "exclude")]
#[case("Leaf(_), _", "Leaf(_), _", "overlap")]
#[case("_, [_]", "_, [_] ++ _", "overlap")]
#[case("_, [_, _]", "_, [_] ++ _", "overlap")]
#[case("_, [_]", "_, [_, _] ++ _", "exclude")]
#[case("Fork(x, x), _", "Fork(_, _), [1]", "overlap")]
#[case("Fork(x, x), _", "Fork(Leaf(_), _), _", "unknown")]
fn shapes_of_nodes_and_lists(#[case] a: &str, #[case] b: &str, #[case] verdict: &str) {
    let rule = |patterns| format!("with({patterns} |- Leaf(_))");
    assert_eq!(determinism("judgement with(Node, [Int] |- T);", &rule(a), &rule(b)), verdict);
}

#[rstest]
#[case("x, y, _, _", "y, x, _, _", "overlap")]
#[case("x, x, _, _", "_, _, _, _", "overlap")]
#[case("x, x, _, _", "y, y, [], _", "overlap")]
#[case("x, x, _, _", "1, 2, _, _", "unknown")]
#[case("1, _, _, _", "_, 2, [_], _", "overlap")]
#[case("x, _, [x], _", "_, _, [1], _", "unknown")]
#[case("_, _, [_] ++ [1] ++ _, _", "_, _, [_, _], _", "overlap")]
#[case("_, _, xs, xs", "x, _, [x], _", "unknown")]
#[case("_, _, [_] ++ xs, xs", "_, _, _, _", "unknown")]
#[case("x, x + 1, _, _", "_, _, _, _", "unknown")]
fn patterns_in_the_conclusions(#[case] a: &str, #[case] b: &str, #[case] verdict: &str) {
    let rule = |patterns| format!("with({patterns} |- Leaf(_))");
    let judgement = "judgement with(Int, Int, [Int], [Int] |- T);";
    assert_eq!(determinism(judgement, &rule(a), &rule(b)), verdict);
}

#[rstest]
#[case::one_result("size(|- l : k); k > 1", "size(|- l : k); k <= 1", "exclude")]
#[case::two_subjects("size(|- l : k); k > 1", "size(|- r : k); k <= 1", "unknown")]
#[case::two_parts("both(|- l : k, _); k > 1", "both(|- l : _, k); k <= 1", "unknown")]
#[case::one_definition("k := 6 div len([l]); k > 1", "k := 6 div len([l]); k <= 1", "exclude")]
#[case::two_definitions("k := 6 div len([l]); k > 1", "k := 7 div len([l]); k <= 1", "unknown")]
fn conditions_on_what_premises_give(#[case] a: &str, #[case] b: &str, #[case] verdict: &str) {
    let rule = |premises| format!("{premises}; --- |- Fork(l, r)");
    let judgements = "judgement size(|- T : Int); judgement both(|- T : Int, Int);";
    assert_eq!(determinism(judgements, &rule(a), &rule(b)), verdict);
}

#[rstest]
#[case::both_in_the_subject("|- Wrap(Leaf(0))", "|- Wrap(Leaf(1))", true)]
#[case::one_in_a_premise("|- Wrap(Leaf(0))", "n != 0; --- |- Wrap(Leaf(n))", false)]
fn pseudo_determinism_looks_at_subjects_alone(
    #[case] a: &str,
    #[case] b: &str,
    #[case] holds: bool,
) {
    let classes =
        classify(&program(&format!("judgement |- T; rule a {{ {a}; }} rule b {{ {b}; }}")));
    assert!(matches!(classes.deterministic, Property::Holds));
    assert_eq!(matches!(classes.pseudo_deterministic, Property::Holds), holds);
}

#[test]
fn a_node_that_must_equal_its_own_child_is_no_sure_overlap() {
    let [a, b] = ["x, x, _", "_, y, y"].map(|patterns| format!("with({patterns} |- Leaf(_))"));
    assert_eq!(determinism("judgement with(Node, Node, Node |- T);", &a, &b), "overlap");
    let [a, b] = ["x, x", "Wrap(y), y"].map(|patterns| format!("with({patterns} |- Leaf(_))"));
    assert_eq!(determinism("judgement with(Node, Node |- T);", &a, &b), "unknown");
}
