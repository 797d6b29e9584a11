//! Deciding systems with lists and optional children.

use super::*;

fn with_lists(relations: &str) -> System {
    let nodes = "start T; sort T = Leaf | Many | Maybe; node Leaf(); node Many(xs: [T]); node Maybe(x: T?);";
    from_source(&Source::new("a.aas", format!("{nodes} {relations}"))).unwrap()
}

const BIT: &str = "attr a: Int in 0..1 on T; relations Leaf | Maybe { a == 1; }";
const MAYBE: &str =
    "relations Maybe { s := if x == null then 1 else x.s + 1; } relations Leaf { s := 1; }";

/// With the sizes of the smallest trees that have no assignment, and no unique one.
#[rstest]
#[case::copies("attr a: Int in 0..1 on T; root { a == 1; } relations Maybe { x.a := a; }", "for i in xs: xs[i].a == a;", [None, None])]
#[case::neighbours("attr a: Bool on T;", "for i in xs: i == 0 or xs[i].a != xs[i - 1].a;", [None, Some(1)])]
#[case::parity(BIT, "a == sum([y.a for y in xs]) mod 2;", [None, None])]
#[case::a_bound_on_a_sum(BIT, "a == 1; sum([y.a for y in xs]) < 7;", [Some(8), Some(8)])]
#[case::a_long_list(BIT, "a == (if len(xs) == 9 then 2 else 0);", [Some(10), Some(10)])]
#[case::a_late_index(BIT, "a == 1; for i in xs: i < 5 or xs[i + 1].a == 1;", [Some(7), Some(7)])]
#[case::near_the_end(BIT, "a == 1; for i in xs: i != 3 or i + 2 != len(xs) - 1;", [Some(7), Some(7)])]
#[case::the_first(BIT, "a == xs[0].a;", [Some(1), Some(1)])]
#[case::a_size(&format!("attr s: Int on T; {MAYBE}"), "s := 1 + sum([y.s for y in xs]);", [None, None])]
#[case::a_height(&format!("attr s: Int on T; {MAYBE}"), "s := 1 + max([0] ++ [y.s for y in xs]);", [None, None])]
#[case::no_height_of_none(&format!("attr s: Int on T; {MAYBE}"), "s := max([y.s for y in xs]);", [Some(1), Some(1)])]
#[case::a_running_total(
    &format!("attr s: Int on T; attr at: Int on T; {MAYBE} root {{ at := 0; }} relations Maybe {{ x.at := at; }}"),
    "s := len(xs); for i in xs: xs[i].at := if i == 0 then at else xs[i - 1].at + xs[i - 1].s;",
    [None, None]
)]
fn lists_are_decided(
    #[case] others: &str,
    #[case] of_many: &str,
    #[case] sizes: [Option<usize>; 2],
) {
    let system = with_lists(&format!("{others} relations Many {{ {of_many} }}"));
    let found = decide(&system, LIMITS).unwrap();
    let witnesses = [&found.without_assignment, &found.without_unique_assignment];
    assert_eq!((witnesses.map(|it| it.as_ref().map(Tree::size)), &found.stopped), (sizes, &None));
    let others = [tree(&system, "Many([Leaf(), Maybe(Many([Leaf()])), Leaf()])")];
    assert_eq!(smallest_witness(&system, &found, &others, LIMITS).verdict, Verdict::Holds);
}

#[rstest]
#[case("attr s: Int on T; relations T { s := 1 + sum([y.s for y in children]); }", None)]
#[case("attr s: Int on T; relations T { s := 1 + max([0] ++ [y.s for y in children]); }", None)]
#[case(
    "attr a: Int in 0..1 on T; relations T { a == (1 + sum([y.a for y in children])) mod 2; }",
    None
)]
#[case("attr a: Bool on T; relations T { a; len([y for y in children if y.a]) < 3; }", Some(4))]
#[case(
    "attr a: Bool on T; relations T { a != any([y.a for y in children]); } root { a; }",
    Some(2)
)]
fn children_are_read_field_by_field(#[case] relations: &str, #[case] size: Option<usize>) {
    let system = with_lists(relations);
    let found = decide(&system, LIMITS).unwrap();
    assert_eq!(
        (found.without_unique_assignment.as_ref().map(Tree::size), &found.stopped),
        (size, &None)
    );
    assert_eq!(
        smallest_witness(&system, &found, &[tree(&system, "Maybe(Many([Leaf()]))")], LIMITS)
            .verdict,
        Verdict::Holds
    );
}

#[test]
fn an_equation_that_reads_an_optional_child_needs_no_states() {
    let text = "start T; node T(x: T?); attr s: Int on T; relations T { s := if x == null then 1 else x.s + 1; }";
    let found =
        |text: &str| decide(&from_source(&Source::new("a.aas", text)).unwrap(), LIMITS).unwrap();
    assert!(found(text).stopped.is_none() && found(text).without_unique_assignment.is_none());
    assert_eq!(
        found(&text.replace("x == null", "false")).without_assignment.map(|it| it.size()),
        Some(1)
    );
}

#[rstest]
#[case("for i in xs: xs[i].a == xs[len(xs) - 1 - i].a;", "reads `xs` in a way that")]
#[case("for i in xs: i * i != len(xs);", "the exact length of a list")]
#[case(
    "for i in xs: xs[i].d := xs[0].d; } attr d: Int on T; root { d := 0; } relations Maybe { x.d := 0;",
    "`d` may depend on itself"
)]
fn what_no_automaton_can_follow_is_named(#[case] of_many: &str, #[case] wanted: &str) {
    let why =
        decide(&with_lists(&format!("{BIT} relations Many {{ {of_many} }}")), LIMITS).unwrap_err();
    assert!(why.contains(wanted), "{why}");
}

#[rstest]
#[case("fun f(ns: [Int]): Int = f(ns);", false)]
#[case("fun f(ns: [Int]): Int = g(ns); fun g(ns: [Int]): Int = f(ns);", false)]
#[case("fun f(ns: [Int]): Int = len([1 for n in ns if ns != [] and f(ns) > 0]);", false)]
#[case("fun f(ns: [Int]): Int = len(range(len(ns)));", true)]
#[case("fun f(ns: [Int]): Int = if ns == [] then 0 else f(tail(ns));", true)]
fn an_attribute_that_is_not_computed_must_be_seen_to_end(
    #[case] functions: &str,
    #[case] is_decided: bool,
    #[values("", "xs: [T]")] fields: &str,
) {
    let text = format!(
        "start T; node T({fields}); attr s: Int on T; relations T {{ s := f([1]); }} {functions}"
    );
    let found = decide(&from_source(&Source::new("a.aas", text)).unwrap(), LIMITS);
    assert_eq!(found.is_ok(), is_decided, "{found:?}");
}
