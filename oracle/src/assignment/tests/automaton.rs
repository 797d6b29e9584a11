//! Which systems the automaton decides, and with how many states.

use super::*;
use agoracle_evaluator::assignment::why_no_automaton;

fn whole(text: &str) -> System {
    from_source(&Source::new("a.aas", text)).unwrap()
}

#[rstest]
#[case("relations Leaf { on == flag; }", None)]
#[case(
    "attr sum: Int on T; relations Leaf { sum := n; } relations Wrap { sum := inner.sum; }",
    None
)]
#[case(
    "relations Leaf { on == (n > 0); }",
    Some("`on == (n > 0)` reads `Leaf.n`, which has no finite domain")
)]
#[case(
    "relations Wrap { on == leafy(inner); } fun leafy(x: Node): Bool = deeper(x);
        fun deeper(x: Node): Bool = x.parent == null;",
    Some("`on == leafy(inner)` looks into other nodes")
)]
#[case(
    "attr depth: Int on T; root { depth := 0; } relations Wrap { inner.depth := depth + 1; depth < 3; }",
    Some("`depth` has no domain, and the relations depend on it")
)]
#[case(
    "attr last: Node on T; relations Leaf { last := self; } relations Wrap { last := inner.last; last != self; }",
    Some("`last` has no domain, and the relations depend on it")
)]
fn an_automaton_needs_finitely_many_states(#[case] relations: &str, #[case] why: Option<&str>) {
    let system = whole(&format!(
        "start T; sort T = Leaf | Wrap; node Leaf(flag: Bool, n: Int); node Wrap(inner: T);
         attr on: Bool on T; {relations}"
    ));
    assert_eq!(why_no_automaton(&system).as_deref(), why);
}

#[rstest]
#[case::kinds_that_no_parent_tells_apart("attr on: Bool on T; relations T { on; }", 1)]
#[case::parity(PARITY, 2)]
#[case::a_parent_that_sees_kinds(
    "attr on: Bool on T; relations T { on; } relations Fork { l is T; }",
    2
)]
#[case::the_search_ends_at_a_tree_without_assignment(HEIGHT, 2)]
fn equal_subtrees_share_a_state(#[case] relations: &str, #[case] states: usize) {
    assert_eq!(explore(&system(relations), LIMITS).states, states);
}

#[test]
fn a_witness_has_every_kind_of_field_and_the_root_its_own_relations() {
    let system = whole(
        "start T; node T(flag: Bool, n: Int, s: Str, any: [Int], some: [Name]+, below: T?);
         attr on: Bool on T; relations T { on == flag; } root { not on; }",
    );
    let witness = explore(&system, LIMITS).without_assignment.unwrap();
    assert_eq!(term(&system.grammar.shape, &witness), r#"T(true, 0, "a", [], ["a"], null)"#);
}

#[test]
fn a_list_that_may_not_be_empty_counts_towards_the_size() {
    let system = whole(
        "start T; sort T = A | B; node A(xs: [Int]+); node B(xs: [Int], n: Int);
         attr on: Bool on T; relations T { on and not on; }",
    );
    let witness = explore(&system, LIMITS).without_assignment.unwrap();
    assert_eq!(term(&system.grammar.shape, &witness), "B([], 0)");
}

#[test]
fn a_cycle_is_looked_for_beyond_the_first_tree_without_assignment() {
    let local =
        "attr a: Int on Fork; attr b: Int on Fork; relations Fork { a := b; b := a; a == 0; }";
    for relations in [local, KNOT] {
        let found = explore(&system(&format!("{relations} relations Leaf {{ false; }}")), LIMITS);
        let sizes = [found.without_assignment, found.circular].map(|tree| tree.map(|it| it.size()));
        assert_eq!(sizes, [Some(1), Some(3)], "{relations}");
    }
}

#[test]
fn subtrees_that_differ_only_in_their_dependencies_are_two_states() {
    let system = whole(
        "start Top; sort T = Free | Tied; node Top(t: T); node Free(); node Tied();
         attr down: Int on T; attr up: Int on T;
         relations Free { up := 0; } relations Tied { up := down; }
         relations Top { t.down := t.up; }",
    );
    let witness = explore(&system, LIMITS).circular.unwrap();
    assert_eq!(term(&system.grammar.shape, &witness), "Top(Tied())");
}

#[test]
fn a_search_that_runs_out_says_how_far_it_came() {
    let system = system(HEIGHT);
    let covered = |steps| explore(&system, Limits { steps, ..LIMITS }).stopped.map(|stop| stop.1);
    let reached = (0..60).map(|hundreds| covered(100 * hundreds)).dedup().collect_vec();
    assert_eq!(reached, [Some(0), Some(2), Some(4), None]);
}

#[test]
fn kinds_that_fit_different_fields_are_different_states() {
    let system = whole(
        "start Top; node Top(a: A, b: B, c: C); node A(); node B(); node C();
         attr on: Bool on Top; relations Top { on and not on; }",
    );
    assert_eq!(explore(&system, LIMITS).without_assignment.map(|tree| tree.size()), Some(4));
}
