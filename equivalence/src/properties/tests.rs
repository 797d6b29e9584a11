use super::*;
use crate::{Compared, lazy_equals_plain};
use agoracle_fuzz::campaign::{Control, Plan};
use agoracle_syntax::ag::{self, Grammar};
use agoracle_syntax::{Limits, Source, data};
use rstest::rstest;

const GRAMMAR: &str = "
    start T; sort T = Leaf | Use | Let | Pair;
    node Leaf(value: Int); node Use(name: Name); node Let(name: Name, body: T);
    node Pair(left: T, right: T);
    tree outside = Leaf(0);
    attr lookup(s: Name): Node {
      Let.body => if name == s then self else lookup(s),
      _ => if parent == null then null else parent.lookup(s),
    }
    syn decl: Node { Use => lookup(name) }
    syn size: Int { _ => 1 + sum([child.size for child in children]) }
    syn small: Bool { _ => size < 3 }
    syn never: Bool { _ => false }
    syn round: Bool { _ => round }
    fun up(n: Int): Bool = up(n + 1);";

fn grammar(property: &str) -> Grammar {
    ag::from_text("test", &format!("{GRAMMAR} property p{property};")).unwrap()
}

fn claim(grammar: &Grammar, assume: Option<&str>) -> Claim {
    let limits = Limits { steps: 2_000, ..Limits::SEARCH };
    Claims { grammar, names: &[], assume, implementation: None, limits }.each().unwrap().remove(0)
}

fn told(checked: Checked) -> String {
    match (checked.verdict, checked.counterexample) {
        (Verdict::Fails, Some(found)) => format!("{}: {}", found.term, found.described[0]),
        (Verdict::Open, None) => checked.reason.unwrap(),
        (Verdict::Holds, None) => "holds".into(),
        other => panic!("{other:?}"),
    }
}

fn searched(property: &str, assume: Option<&str>, plan: Plan) -> String {
    let claim = claim(&grammar(property), assume);
    told(claim.search(Compared::default(), &plan, &Control::default()).unwrap())
}

#[rstest]
#[case("(u: Node) = u is Use and u.decl != null implies u.decl.name == u.name", "holds")]
#[case("(n: Node, s: Name) = n.lookup(s) != null implies n.lookup(s) is Let", "holds")]
#[case::only_the_inputs_nodes("(a: Node, b: Node) = b.root == a.root and b != outside", "holds")]
#[case::nor_null_in_a_list("(all: [Node]) = not null in all", "holds")]
#[case::no_parameters(" = 1 < 2", "holds")]
#[case::is_false(" = 2 < 1", "p = false")]
#[case("(u: Node) = u is Use implies u.decl != null", r#"Use("a"): p(/) = false"#)]
#[case("(s: Name, n: Node) = n.lookup(s) == null", r#"p("a", /body) = false"#)]
#[case::two_nodes(
    "(a: Node, b: Node) = a.parent == b.parent implies a == b",
    "p(/right, /left) = false"
)]
#[case::only_members("(c: C) = c == Red or c == Green; enum C = Red | Green", "holds")]
#[case::each_member("(c: C) = c == Red; enum C = Red | Green", "p(Green) = false")]
#[case::optional("(k: Int?) = match k { null => true, x => k == x }", "holds")]
#[case::absent("(k: Int?) = k != null", "p(null) = false")]
#[case::the_root(" = root.size < 3", "p = false")]
#[case::two_new_names("(s: Name, t: Name) = s == t", "= false")]
#[case::a_number_that_is_mentioned("(k: Int) = k != 4711", "p(4711) = false")]
#[case::an_error_in_the_claim(
    "(u: Node) = u is Use implies u.decl.name == u.name",
    "`name` of null"
)]
#[case::an_error_in_the_premise("(n: Node) = n.value > 0 implies true", "no field `value`")]
#[case::a_cycle("(n: Node) = n is Pair implies n.round", "p(/) is a cycle")]
#[case::no_end("(n: Node) = n is Pair implies up(0)", "--max-steps was reached on Pair(")]
#[case::untested("(n: Node) = n is Use and n is Let implies false", "its premise was never true")]
#[case::untested_within("(n: Node) = n is Use implies n is Let implies false", "never true")]
#[case::untested_for_each(
    "(n: Node) = all([c == n implies false for c in n.children])",
    "never true"
)]
#[case::untested_in_a_branch(
    "(n: Node) = if n is Use then n is Let implies false else true",
    "never true"
)]
#[case::untested_in_a_case(
    "(n: Node) = match n { Use => n is Let implies false, _ => true }",
    "never true"
)]
#[case::one_of_two_untested(
    "(n: Node) = (n is Use implies true) and (n.size > 9 implies false)",
    "never true"
)]
#[case::untested_in_a_function(
    "(n: Node) = f(n); fun f(n: Node): Bool = n.size > 9 implies false",
    "never true"
)]
#[case::tested_in_a_condition(
    "(n: Node) = (n is Use implies not n is Let) and f(n); fun f(n: Node): Bool = n.size > 1 implies n.children != []",
    "holds"
)]
#[case::beyond_the_bound("(n: Node) = n.size > 3 implies false", "never true")]
fn a_search_gives_its_verdict(#[case] property: &str, #[case] expected: &str) {
    let told = searched(property, None, Plan::up_to(3));
    assert!(told.contains(expected), "{told}");
}

#[rstest]
#[case("(n: Node) = not n is Pair", "small", "holds")]
#[case("(n: Node) = n is Pair implies true", "small", "its premise was never true")]
#[case("(n: Node) = false", "never", "the assumption set every tree aside")]
#[case("(n: Node) = not n is Let", "small", "p(/) = false")]
fn only_assumed_trees_count(#[case] property: &str, #[case] assume: &str, #[case] expected: &str) {
    let told = searched(property, Some(assume), Plan { max_nodes: Some(3), ..Plan::cases(0, 40) });
    assert!(told.contains(expected), "{told}");
}

#[test]
fn a_larger_tree_is_found_at_random_and_shrunk() {
    let plan = Plan { max_nodes: Some(2), ..Plan::cases(0, 60) };
    let claim = claim(&grammar("(n: Node) = n.size < 7"), None);
    let checked = claim.search(Compared::default(), &plan, &Control::default()).unwrap();
    let found = checked.counterexample.unwrap();
    assert_eq!((found.nodes, &found.reads[..]), (7, &["size at / = 7".to_string()][..]));
}

#[rstest]
#[case("(u: Node) = u is Use and u.decl != null implies u.decl == u.parent", None)]
#[case("(n: Node, s: Name) = n is Use and n.lookup(s) != null implies s == n.name", None)]
#[case("(s: Name, n: Node) = n.lookup(s) != null implies n.lookup(s).name == s", Some("small"))]
#[case(" = true", None)]
fn lazy_enumeration_loses_no_tree(#[case] property: &str, #[case] assume: Option<&str>) {
    let sizes = lazy_equals_plain(&claim(&grammar(property), assume), 4).unwrap();
    assert!(sizes > 0);
}

#[rstest]
#[case("(n: Node) = n is Leaf implies n.value > 0", "holds")]
#[case("(n: Node) = n is Use implies n.decl != null", "never true")]
#[case("(n: Node) = (n is Leaf implies true) and (n is Use implies false)", "the premise at test:")]
#[case::the_inputs_own_numbers(
    "(n: Node, k: Int) = n is Leaf and n.value > 999 implies n.value * 3 != k",
    "p(/left, 24681)"
)]
#[case("(n: Node) = n is Pair implies up(0)", "--max-steps was reached on second")]
#[case("(a: Node, b: Node, c: Node, s: Name) = a.size + b.size + c.size < 9", "= false")]
fn inputs_give_their_verdict(#[case] property: &str, #[case] expected: &str) {
    let grammar = grammar(property);
    let inputs =
        [("first", "Leaf(1)"), ("second", "Pair(Leaf(8227), Leaf(24681))")].map(|(name, term)| {
            (name.to_string(), data::parse_term(&grammar.shape, &Source::new(name, term)).unwrap())
        });
    let told = told(claim(&grammar, None).check(&inputs).unwrap());
    assert!(told.contains(expected), "{told}");
}

#[test]
fn too_many_arguments_leave_it_open() {
    let mut claim = claim(&grammar("(a: Node, b: Node) = true"), None);
    claim.most_tuples = 3;
    let checked = claim.search(Compared::default(), &Plan::up_to(2), &Control::default());
    assert!(told(checked.unwrap()).contains("more than 3 tuples"));
}
