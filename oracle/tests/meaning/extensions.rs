use super::*;
use agoracle_oracle::{Engine, Reference};
use rstest::rstest;

#[rstest]
#[case("Int circular(0)", "min([a + 1, 3])", "3")]
#[case("Int circular(9)", "max([a - 2, 4])", "4")]
#[case("Bool circular(false)", "a", "false")]
#[case("Bool circular(true)", "a and false", "false")]
#[case("{Int} circular({})", "{0} | set([x + 1 for x in a if x < 2])", "{0, 1, 2}")]
#[case("{Int} circular({1, 2, 3})", "a & set([x + 1 for x in a])", "{}")]
#[case("(Int, Bool) circular((0, false))", "(min([a.0 + 1, 2]), a.0 == 2)", "(2, true)")]
#[case(
    "{Int: Int} circular({0: 0})",
    "put(a, a[0], 2) | {0: min([a[0] + 1, 2])}",
    "{0: 2, 1: 2, 2: 2}"
)]
#[case("[Int] circular([])", "if len(a) < 2 then a ++ [0] else a", "[0, 0]")]
#[case("Bool circular(false)", "not a", "not-monotone")]
#[case("Int circular(0)", "if a == 0 then 5 else 3", "not-monotone")]
#[case("Int circular(0)", "if a == 0 then -5 else -3", "not-monotone")]
#[case("{Int} circular({})", "if a == {} then {1} else {2}", "not-monotone")]
#[case("(Int, Int) circular((0, 0))", "if a.0 == 0 then (1, 5) else (2, 3)", "not-monotone")]
#[case("{Int: Int} circular({})", "if a == {} then {1: 0} else {2: 0}", "not-monotone")]
#[case("{Int: Int} circular({0: 0})", "if a[0] == 0 then {0: 5} else {0: 3}", "not-monotone")]
#[case("Str circular(\"\")", "if a == \"x\" then \"y\" else \"x\"", "not-monotone")]
#[case("Int circular(0)", "a + 1", "--max-steps")]
fn a_circular_attribute_is_iterated_from_its_bottom(
    #[case] head: &str,
    #[case] equation: &str,
    #[case] answer: &str,
) {
    assert_eq!(answers(&format!("attr a: {head} {{ _ => {equation} }}"), "ask / a"), answer);
}

#[test]
fn a_cycle_may_be_entered_anywhere_and_pass_through_plain_attributes() {
    let grammar = "attr a: Int circular(0) { _ => min([plain + 1, 4]) } attr plain: Int { _ => b }
        attr b: Int circular(0) { _ => max([a, min([b + 1, 2])]) }";
    for script in ["ask / a; ask / plain; ask / b", "ask / plain; ask / b; ask / a"] {
        assert_eq!(answers(grammar, script), "4; 4; 4");
    }
}

#[test]
fn an_outer_assumption_counts_though_only_an_early_inner_round_read_it() {
    let grammar = "attr outer: Int circular(0) { _ => if inner then 2 else 1 }
        attr inner: Bool circular(false) { _ => inner or outer > 0 }";
    assert_eq!(answers(grammar, "ask / outer; ask / inner"), "2; true");
}

#[test]
fn a_plain_cycle_within_a_fixed_point_is_still_a_cycle() {
    let grammar = "attr a: Int circular(0) { _ => a + b } attr b: Int { _ => b }";
    assert_eq!(answers(grammar, "ask / a"), "cycle: b at / -> b at /");
}

#[test]
fn a_round_that_reads_no_assumption_is_the_last() {
    let case = case(
        "syn a: Int circular(0) { Fork => left.a, Many => items[0].a, Leaf => value }",
        TREE,
        "ask / a",
    );
    assert_eq!(Reference::new(Limits::SEARCH).run(&case).unwrap().equations, Some(3));
}

const GRAFTS: &str =
    "syn g(k: Int): Node grafted { Fork => if k == 0 then null else Many([Leaf(k), right], []) }
    inh where: Int { Fork.g => 7, Fork.left => 1 }";

#[rstest]
#[case(
    "[Node]",
    "[g(1), g(1).items[1], g(0), g(1).parent, g(1).items[0].root]",
    "[/g(1), /g(1)/items/1, null, /, /]"
)]
#[case("[Bool]", "[g(1) == g(1), g(1) == g(2), g(1).items[1] == right]", "[true, false, false]")]
#[case(
    "[Int]",
    "[g(5).items[0].value, g(5).items[1].value, g(5).items[0].where, len(children)]",
    "[5, 4, 7, 2]"
)]
#[case("Node grafted", "Many([], [])", "bad-term")]
#[case("Node grafted", "Many([null], [])", "bad-term")]
#[case("Node grafted", "Fork(null, null)", "bad-term")]
#[case("Node grafted", "Fork(left, null)", "/a()")]
fn a_graft_hangs_below_its_owner(#[case] ty: &str, #[case] equation: &str, #[case] answer: &str) {
    assert_eq!(
        answers(&format!("{GRAFTS} syn a: {ty} {{ Fork => {equation} }}"), "ask / a"),
        answer
    );
}

#[test]
fn grafting_without_end_is_a_limit() {
    let grammar = "syn g: Node grafted { _ => Leaf(0) } syn a(k: Int): Int { _ => if k == 0 then 0 else g.a(k - 1) }";
    assert_eq!(answers(grammar, "ask / a(20); ask / a(21)"), "0; --max-nesting");
}

#[test]
fn contributions_come_in_preorder_and_then_as_declared() {
    let grammar = "coll c: [Int] { Leaf => value to root, T => 0 to root if not self is Fork, Leaf => 9 to parent, _ => 5 to null }
        coll s: {Int} { Leaf => value to parent }";
    assert_eq!(
        answers(grammar, "ask / c; ask /left c; ask /right c; ask /left s"),
        "[0, 1, 0, 1, 0, 3, 0, 4, 0, 9]; [9, 9, 9]; []; {1, 3}"
    );
}

#[test]
fn every_target_is_evaluated_but_a_value_only_for_its_own() {
    let grammar = "coll c: [Int] { Leaf => 1 div 0 to parent } coll d: [Int] { Fork => 1 div 0 to self, Leaf => 0 to parent.right }";
    assert_eq!(
        answers(grammar, "ask /right c; ask / c; ask / d"),
        "[]; division-by-zero; no-field"
    );
}

#[test]
fn grafted_nodes_receive_contributions_and_make_none() {
    let grammar = "syn g: Node grafted { Fork => Leaf(8) } coll c: [Int] { Leaf => value to root.g } syn a: [Int] { _ => g.c }";
    assert_eq!(answers(grammar, "ask / a"), "[1, 1, 3, 4]");
}

#[test]
fn a_collection_on_a_cycle_must_be_circular() {
    let contributions = "{ Leaf => value to root if value == 1 or value - 1 in root.c or 1 in root.c and value == 3 }";
    assert_eq!(
        answers(&format!("coll c: {{Int}} circular({{}}) {contributions}"), "ask / c"),
        "{1, 3, 4}"
    );
    assert_eq!(
        answers(&format!("coll c: {{Int}} {contributions}"), "ask / c"),
        "cycle: c at / -> c at /"
    );
}

#[test]
fn a_question_sees_the_tree_as_the_edits_have_left_it() {
    let grammar =
        "syn all: [Int] { Leaf => [value], _ => concat([child.all for child in children]) }";
    let script = "ask / all; set /right/value 5; remove /left/items/0; ask / all; move /right /left/items/0; ask / all;
        insert /right Leaf(6); replace /left/items/1 Leaf(7); ask / all";
    assert_eq!(answers(grammar, script), "[1, 1, 3, 4]; [1, 3, 5]; [5, 1, 3]; [5, 7, 3, 6]");
}

#[test]
fn an_attribute_keeps_its_arguments_while_what_it_read_is_checked_again() {
    let grammar = "syn a(j: Int, k: Int): [Int] { Fork => [b, j, k] }
        syn b: Int { Fork => 10 * right.value }";
    let script = "ask / a(1, 2); set /right/value 5; ask / a(1, 2)";
    assert_eq!(answers(grammar, script), "[40, 1, 2]; [50, 1, 2]");
}
