use super::follow::Follower;
use super::models::{Model, Models};
use super::path::Posed;
use super::terms::{Branch, Terms};
use crate::pairs::Grammars;
use crate::properties::{Claims, Verdict};
use crate::solver::Program;
use crate::watch::Query;
use crate::{Compared, Report, Request, compare};
use agoracle_fuzz::campaign::{Control, Plan, bytes_of_case};
use agoracle_fuzz::planted::Planted;
use agoracle_fuzz::trees::Space;
use agoracle_oracle::{Engine, Reference};
use agoracle_syntax::features::Feature;
use agoracle_syntax::{Case, Limits, NodeRef, Outcome, ag};
use arbitrary::Unstructured;
use rstest::rstest;
use std::sync::Arc;

const NODES: &str = "start T; sort T = Leaf | Word | Fork;
    node Leaf(v: Int); node Word(text: Str); node Fork(left: T, right: T);
    syn total: Int { Leaf => v, Word => len(text), Fork => left.total + right.total }";

fn grammar(more: &str) -> Arc<ag::Grammar> {
    ag::from_text("test.ag", &format!("{NODES} {more}")).unwrap().into()
}

fn solving(plan: Plan) -> Option<Plan> {
    Program::for_a_test().map(|_| Plan { solver: Some("z3".into()), ..plan })
}

fn report(left: &str, right: &str, plan: &Plan) -> Report {
    let assume = left.contains("syn ok").then(|| "ok".into());
    let request = Request { attr: Some(["a".into(), "a".into()]), assume, limits: Limits::SEARCH };
    let pair = Grammars::new([left, right].map(grammar), &request).unwrap();
    Report::of(&compare(&pair, Compared::default(), plan, &Control::default()).unwrap().0)
}

/// Each is false for all that is sampled.
#[rstest]
#[case::product(
    "Fork => 1 < left.total and left.total < right.total and left.total * right.total == 8633",
    "Leaf(89), Leaf(97)"
)]
#[case::remainders("Leaf => v mod 101 == 7 and v mod -103 == -9 and v div -10403 == -1", "Leaf(")]
#[case::fractions("Leaf => floor(v / 7 + 1 / 3) * 13 == 60697", "Leaf(326")]
#[case::powers("Leaf => v > 0 and v ** -2 == 1 / 97969", "Leaf(313)")]
#[case::joined(r#"Word => text ++ "n" ++ text == "mainnmain""#, r#"Word("main")"#)]
#[case::letters(
    r#"Word => len(text) == 3 and chars(text) == [str(4 + 3), "q", str(1 + 1)]"#,
    r#""7q2""#
)]
#[case::shown(r#"Leaf => str(3 * v + 1) == "-" ++ "99" ++ "8""#, "Leaf(-333)")]
#[case::sets("Leaf => len({13 * v, v + 4044}) == 1", "Leaf(337)")]
#[case::maps("Leaf => get({11 * v: true}, 3707, false)", "Leaf(337)")]
#[case::indices(
    "Leaf => let i = 11 * v - 3706; 0 <= i and i < 2 and [false, true][i]",
    "Leaf(337)"
)]
#[case::orders(
    "Leaf => sorted([3700, 11 * v, 3710])[1] == max([3701, min([3709, 11 * v])])",
    "Leaf(337)"
)]
#[case::grafts("Leaf => built(11 * v).v == 3708", "Leaf(337)")]
#[case::their_identity("Leaf => built(11 * v) == built(3707)", "Leaf(337)")]
#[case::fixed_points("Leaf => v > 0 and climbs == 3707", "Leaf(337)")]
#[case::collections("Leaf => len(given) == 1", "Leaf(337)")]
fn a_rare_branch_is_taken(#[case] arm: &str, #[case] term: &str) {
    let Some(plan) = solving(Plan::up_to(3)) else { return };
    let rare = format!(
        "syn a: Bool {{ {arm}, _ => false }}
        syn built(k: Int): Node grafted {{ _ => Leaf(k + 1) }}
        syn climbs: Int circular(0) {{ Leaf => max([climbs, 11 * v]) }}
        coll given: {{Int}} {{ Leaf => 13 * v to self, Leaf => v + 4044 to self }}"
    );
    let never = "syn a: Bool { _ => false }";
    assert!(report(&rare, never, &Plan::up_to(3)).counterexample.is_none());
    let found = report(&rare, never, &plan).counterexample.unwrap();
    assert!(found.term.contains(term), "{}", found.term);
}

#[rstest]
#[case::the_last_comparison(
    "syn a: Int { Leaf => (13 * v) mod 70001 div 69998 }",
    "syn a: Int { Leaf => 0 }",
    "Leaf("
)]
#[case::a_divisor(
    "syn a: Int { Leaf => 0 * (1 div (v * 13 - v - 4044)) }",
    "syn a: Int { Leaf => 0 }",
    "Leaf(337)"
)]
#[case::an_argument(
    "syn a(k: [Int?]): Bool { _ => any([(x ?? 0) > 0 and (x ?? 0) * (x ?? 0) == 113569 for x in k]) }",
    "syn a(k: [Int?]): Bool { _ => false }",
    "a([337])"
)]
#[case::an_assumption(
    "syn ok: Bool { Leaf => v > 0 and v * v == 113569, _ => false } syn a: Int { _ => 0 }",
    "syn a: Int { _ => 1 }",
    "Leaf(337)"
)]
#[case::a_built_tree(
    "syn a: Node grafted { Leaf => Leaf((13 * v) mod 70001 div 69998) }",
    "syn a: Node grafted { Leaf => Leaf(0) }",
    "Leaf("
)]
fn so_is_what_no_condition_spells(#[case] left: &str, #[case] right: &str, #[case] said: &str) {
    let Some(plan) = solving(Plan::up_to(1)) else { return };
    assert!(report(left, right, &Plan::up_to(1)).counterexample.is_none());
    let found = report(left, right, &plan).counterexample.unwrap();
    assert!(format!("{} {}", found.term, found.left).contains(said), "{found:?}");
}

#[test]
fn a_branch_that_only_a_large_tree_reaches_is_turned() {
    let Some(plan) = solving(Plan::cases(0, 80)) else { return };
    let rare = "syn depth: Int { Fork => 1 + left.depth, _ => 0 }
        syn a: Bool { Fork => depth == 5 and total > 9 and total * total == 113569, _ => false }";
    assert_eq!(report(rare, "syn a: Bool { _ => false }", &plan).counterexample.unwrap().nodes, 11);
}

#[test]
fn only_questions_whose_paths_were_all_taken_are_settled() {
    let Some(plan) = solving(Plan::up_to(3)) else { return };
    let settled = |right: &str, plan: &Plan| {
        let solved = report("syn a: Int { _ => total }", right, plan).solver.unwrap();
        (solved.nodes, solved.unsettled > 0)
    };
    let same = r#"syn a: Int { Leaf => 2 * (v div 2) + v mod 2, Word => len(text ++ "!") - 1, Fork => right.a + left.a }"#;
    assert_eq!(settled(same, &plan), (3, false));
    assert_eq!(settled("syn a: Int { _ => total + floor(1 ** total) - 1 }", &plan), (0, true));
    // A solver that ends at once.
    assert_eq!(settled(same, &Plan { solver: Some("true".into()), ..plan }), (0, true));
}

#[rstest]
#[case("n is Leaf implies n.v * (n.v + 1) != 113906", Verdict::Fails, Verdict::Holds)]
#[case(
    "n is Leaf and n.v * (n.v + 1) == 113906 implies n.total == n.v",
    Verdict::Holds,
    Verdict::Open
)]
#[case("k * (k + 1) != 113906", Verdict::Fails, Verdict::Holds)]
fn a_property_is_put_to_the_test(
    #[case] claim: &str,
    #[case] with: Verdict,
    #[case] without: Verdict,
) {
    let Some(plan) = solving(Plan::up_to(1)) else { return };
    let grammar = &grammar(&format!("property p(n: Node, k: Int) = {claim};"));
    let verdict = |plan: &Plan| {
        let limits = Limits::SEARCH;
        let claims = Claims { grammar, names: &[], assume: None, implementation: None, limits };
        claims.each().unwrap()[0]
            .search(Compared::default(), plan, &Control::default())
            .unwrap()
            .verdict
    };
    assert_eq!((verdict(&plan), verdict(&Plan::up_to(1))), (with, without));
}

/// The branches of a case's first question, then one for each unknown being what it is, and the
/// outcome. A graft's name would hold markers, so there is none for an answer with a graft.
fn followed(case: &Case, space: &Space, terms: &mut Terms) -> Option<([Vec<Branch>; 2], Outcome)> {
    let (mut follower, mut unknowns) = (Follower::new(terms), Vec::new());
    let marked = posed(case).with_unknowns(space, &[], |number, sort, value| {
        unknowns.push((follower.unknown(number, sort, value), value.clone()));
        unknowns[number].0.clone()
    });
    let planted = Planted::sound(Limits { steps: 3_000, ..Limits::SEARCH });
    let run = planted.follow(&case.grammar, &marked.tree, case.questions().next()?, &mut follower);
    let (path, mut has_graft) = (follower.path.clone(), false);
    let outcome = match run.outcome {
        Outcome::Value(value) => {
            value.map_nodes(&mut |node| has_graft |= matches!(node, NodeRef::Grafted(_)));
            Outcome::Value(follower.now(&value))
        }
        other => other,
    };
    unknowns.iter().for_each(|(marker, value)| _ = follower.equal(marker, value));
    let fixed = follower.path.split_off(path.len());
    (run.is_regular && !has_graft).then_some(([path, fixed], outcome))
}

fn posed(case: &Case) -> Posed {
    Posed { tree: case.tree.clone(), query: Query { at: 0, attr: 0, args: Vec::new() } }
}

/// The law of paths: other values for which the solver says that the branches hold take that same
/// path, to the oracle's outcome. The solver is not told the first `hidden` branches.
fn is_faithful(case: &Case, models: &mut Models, hidden: usize) -> Option<bool> {
    let (space, terms) = (&Space::of_grammars(&[&case.grammar]), &mut Terms::default());
    let ([path, fixed], _) = followed(case, space, terms).filter(|it| !it.0[0].is_empty())?;
    let moved = fixed.iter().take(3).map(|&(is_as_it_was, _)| (is_as_it_was, false));
    let query = terms.query(path.iter().copied().skip(hidden).chain(moved))?;
    let Model::Values(values) = models.of(&query) else { return None };
    let Posed { tree, .. } = posed(case).with_unknowns(space, &[], |number, _, old| {
        query.unknowns.iter().position(|it| it.0 == number).map_or(old, |at| &values[at]).clone()
    });
    let other = Case { tree, script: case.script[..1].into(), grammar: case.grammar.clone() };
    let expected = Reference::new(Limits::SEARCH).run(&other).unwrap().outcomes.remove(0);
    let ([again, _], outcome) = followed(&other, space, terms)?;
    Some(expected.agrees_with(&outcome)? && again == path)
}

#[test]
fn values_that_satisfy_a_path_take_it_to_the_oracles_outcome() {
    let Some(program) = Program::for_a_test() else { return };
    let features = Feature::ALL.iter().copied().filter(|it| *it != Feature::Edits).collect();
    let (models, mut checked) = (&mut Models::new(program), 0);
    for number in 0..400 {
        let bytes = bytes_of_case(0, number, 4096);
        let case = agoracle_fuzz::ag::generate(&mut Unstructured::new(&bytes), &features);
        let verdict = (case.tree.size() < 30).then(|| is_faithful(&case, models, 0)).flatten();
        assert_ne!(verdict, Some(false), "{}", agoracle_fuzz::ag::write_case(&case));
        checked += usize::from(verdict.is_some());
    }
    assert!(checked > 30, "{checked}");
}

#[test]
fn a_branch_that_is_not_noted_breaks_that_law() {
    let Some(program) = Program::for_a_test() else { return };
    let text = format!("{NODES} syn a: Bool {{ Leaf => v > 100 }}");
    let case = agoracle_syntax::data::parse_case(&text, "Leaf(200)", "ask / a").unwrap();
    let models = &mut Models::new(program);
    assert_eq!([0, 1].map(|hidden| is_faithful(&case, models, hidden)), [Some(true), Some(false)]);
}
