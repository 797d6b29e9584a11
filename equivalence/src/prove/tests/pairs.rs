//! Nothing is proved of a pair that the search tells apart, and much is of those that agree.

use super::{Fault, generated, grammar};
use crate::mutants::mutants;
use crate::pairs::Grammars;
use crate::prove::problem::Problem;
use crate::prove::{Agreement, Goal, Options, Proof, Task};
use crate::solver::Program;
use crate::{Compared, Counterexample, Report, Request, compare};
use agoracle_fuzz::campaign::{Control, Plan};
use agoracle_syntax::ag::{self, Grammar};
use agoracle_syntax::{Limits, Source};
use rstest::rstest;
use std::sync::Arc;

fn attempt(task: &Task, fault: Option<Fault>) -> Option<Proof> {
    let control = Control::default();
    let options = Options::plain(Program::for_a_test()?, &control);
    let mut problem = Problem::new(task).unwrap_or_else(|errors| panic!("{errors}"));
    problem.program.fault = fault;
    let proof = problem.attempt(&options, &Default::default());
    assert!(proof.reason.as_ref().is_none_or(|it| !it.contains("the solver said")), "{proof:?}");
    Some(proof)
}

fn task(grammars: &[Arc<Grammar>], goal: Goal, lemmas: &str) -> Task {
    let lemmas = ag::parse(&Source::new("test.lemmas", lemmas)).unwrap();
    Task { grammars: grammars.to_vec(), lemmas, goal, assume: None }
}

fn agreement(both: [&str; 2], lemmas: &str, fault: Option<Fault>) -> Option<Proof> {
    attempt(&task(&both.map(grammar), Goal::Agree(["a".into(), "a".into()]), lemmas), fault)
}

fn difference(both: &[Arc<Grammar>; 2], attr: &str, cases: u64) -> Option<Counterexample> {
    let limits = Limits { steps: 5_000, ..Limits::SEARCH };
    let request = Request { attr: Some([attr.into(), attr.into()]), assume: None, limits };
    let pair = Grammars::new(both.clone(), &request).unwrap();
    let found = compare(&pair, Compared::default(), &Plan::cases(0, cases), &Control::default());
    Report::of(&found.unwrap().0).counterexample
}

#[rstest]
#[case::sets(
    r#"syn a: {Name} { Leaf => {name}, Pair => left.a | right.a - {"x"}, Row => union([c.a for c in items]) }"#,
    r#"syn a: {Name} { Leaf => set([name]), Pair => right.a - {"x"} | left.a, Row => every(items) }
       fun every(xs: [Node]): {Name} = union([x.a for x in xs]);"#
)]
#[case::maps(
    "inh env: {Name: Int} { Pair.right => put(env, key, 1) } syn key: Name { _ => spare.left.name }
     syn a: Int { Leaf => get(env, name, 0) }",
    "inh env: {Name: Int} { Pair.right => env | {spare.left.name: 1} }
     syn a: Int { Leaf => if name in keys(env) then env[name] else 0 }"
)]
#[case::records(
    "record R(low: Int, count: Int); syn a: Int { _ => r.count }
     syn r: R { Leaf => R(n, 1), Pair => R(min([left.r.low, right.r.low]), left.r.count + right.r.count), Row => R(0, 0) }",
    "syn a: Int { _ => r.1 }
     syn r: (Int, Int) { Row => (0, 0), Leaf => (n, 1), Pair => let (a, m) = left.r; let (b, k) = right.r; (if a < b then a else b, k + m) }"
)]
#[case::enumerations(
    "enum E = Up | Down; syn a(e: E): Int { _ => match e { Up => 1, Down => 2 } }",
    "enum E = Up | Down; syn a(e: E): Int { _ => if e == Down then 2 else 1 }"
)]
#[case::strings(
    r#"syn a: Str { Pair => "(" ++ left.a ++ "," ++ right.a ++ ")", _ => "" }"#,
    r#"syn a: Str { Pair => concat(["(", left.a, ",", right.a ++ ")"]), _ => "" }"#
)]
#[case::collections(
    "coll a: [Int] { Leaf => n + n to parent if n > 0 }",
    "coll a: [Int] { Leaf => 2 * n to parent if not n <= 0 }"
)]
#[case::fixed_points(
    "syn a: {Int} circular({}) { Leaf => {n} | root.a, Pair => left.a | right.a, Row => {} }",
    "syn a: {Int} circular({}) { Row => {}, Pair => right.a | left.a, Leaf => root.a | {n} }"
)]
#[case::grafts(
    "syn a: Node grafted { Pair => if left is Leaf then Pair(right, left) else left }",
    "syn a: Node grafted { Pair => if not left is Leaf then left else Pair(right, left) }"
)]
#[case::parameters_in_another_order(
    "syn a: Int { _ => f(1, true) } syn f(k: Int, b: Bool): Int { Pair => left.f(k + 1, not b), _ => if b then k else 0 }",
    "syn a: Int { _ => g(true, 1) } syn g(b: Bool, k: Int): Int { Pair => left.g(not b, 1 + k), _ => if b then k else 0 }"
)]
#[case::both_endless(
    "syn a: Int { _ => a }",
    "syn a: Int { _ => f(0) } fun f(k: Int): Int = f(k + 1);"
)]
fn equivalent_grammars_need_no_lemma(#[case] left: &str, #[case] right: &str) {
    let Some(proof) = agreement([left, right], "", None) else { return };
    assert_eq!(proof.agreement, Some(Agreement::Outcomes), "{proof:?}");
}

#[rstest]
#[case::endless("a", "0", Some(Agreement::WhereLeftHasAValue))]
#[case::no_equation_of_a_cycle("0", "a + 1", Some(Agreement::WhereRightHasAValue))]
#[case::strict_product("0 * a", "0", Some(Agreement::WhereLeftHasAValue))]
#[case::unused_let("let x = 1 div n; 0", "0", Some(Agreement::WhereLeftHasAValue))]
#[case::two_errors("1 div 0", "head([])", Some(Agreement::Values))]
#[case::swapped_guard(
    "if n != 0 and 1 div n == 1 then 1 else 0",
    "if 1 div n == 1 and n != 0 then 1 else 0",
    Some(Agreement::WhereRightHasAValue)
)]
#[case::each_fails("n div n", "(n - 1) div (n - 1)", Some(Agreement::WhereBothHaveAValue))]
#[case::rare("if n == 123456 then 1 else 0", "0", None)]
fn no_more_is_proved_than_holds(
    #[case] left: &str,
    #[case] right: &str,
    #[case] most: Option<Agreement>,
) {
    let [left, right] = [left, right].map(|e| format!("syn a: Int {{ Leaf => {e} }}"));
    let Some(proof) = agreement([&left, &right], "", None) else { return };
    assert_eq!(proof.agreement, most, "{proof:?}");
}

const RARE: &str =
    "syn a: Int { Pair => left.a, Leaf => if 7 * n == 864192 then 1 else 0, _ => 0 }";
const PLAIN: &str = "syn a: Int { Pair => left.a, _ => 0 }";

#[rstest]
#[case::one_text_with_other_callees(
    "syn a: Int { _ => b } syn b: Int { _ => 1 }",
    "syn a: Int { _ => b } syn b: Int { _ => 2 }",
    ""
)]
#[case::other_bottoms(
    "syn a: Bool circular(true) { _ => a }",
    "syn a: Bool circular(false) { _ => a }",
    ""
)]
#[case::other_fixed_points(
    "syn a: Bool circular(false) { Leaf => a or 7 * n == 864192, _ => false }",
    "syn a: Bool circular(false) { Leaf => a, _ => false }",
    ""
)]
#[case::other_named_trees(
    r#"tree t = Leaf(1, "x"); syn a: Node { _ => t }"#,
    r#"tree t = Leaf(2, "x"); syn a: Node { _ => t }"#,
    ""
)]
#[case::other_grafts(
    r#"syn a: Node grafted { _ => Leaf(1, "x") }"#,
    r#"syn a: Node grafted { _ => Leaf(2, "x") }"#,
    ""
)]
#[case::false_lemmas(
    RARE,
    PLAIN,
    "lemma same(n: Node) = n.left::a == n.right::a; lemma no(n: Node) = false;"
)]
fn what_differs_is_not_proved(#[case] left: &str, #[case] right: &str, #[case] lemmas: &str) {
    let Some(proof) = agreement([left, right], lemmas, None) else { return };
    assert_eq!(proof.agreement, None, "{proof:?}");
}

#[rstest]
#[case(Fault::AnyError, "syn a: Int { _ => 1 div 0 }", "syn a: Int { _ => head([]) }")]
#[case(Fault::NoMeasure, RARE, PLAIN)]
#[case(Fault::KeepsWhatFell, RARE, PLAIN)]
#[case(
    Fault::EndlessDescent,
    "syn a: Int { Leaf => let x = f(if 7 * n == 864192 then -1 else 2); 0 }
     fun f(k: Int): Int = if k == 0 then 0 else if k == -9 then f(k) else f(k - 1);",
    "syn a: Int { Leaf => 0 }"
)]
fn a_fault_in_the_induction_breaks_the_law(
    #[case] fault: Fault,
    #[case] left: &str,
    #[case] right: &str,
) {
    // Without the cycle the search cannot show that `f` never ends, but the prover must not care.
    let proved = left.replace("if k == -9 then f(k) else ", "");
    let Some(sound) = agreement([&proved, right], "", None) else { return };
    let found = difference(&[left, right].map(grammar), "a", 100).unwrap();
    assert!(!sound.agreement.is_some_and(|it| it.is_refuted_by(&found)), "{sound:?}");
    let faulty = agreement([&proved, right], "", Some(fault)).unwrap();
    assert!(faulty.agreement.is_some_and(|it| it.is_refuted_by(&found)), "{faulty:?}");
}

#[rstest]
#[case::up_and_down(
    "syn a: Int { Leaf => d, _ => sum([c.a for c in children]) } inh d: Int { Pair._ => d + 1 }",
    true
)]
#[case::left_to_right(
    "inh before: Int { Pair.left => before, Pair.right => left.a } syn a: Int { Pair => right.a, _ => before + 1 }",
    true
)]
#[case::counting("syn a(k: Int): Int { _ => if k <= 0 then 0 else a(k - 1) }", true)]
#[case::past_zero("syn a(k: Int): Int { _ => if k == 0 then 0 else a(k - 1) }", false)]
#[case::rare_cycle(
    "syn a: Int { Pair => left.a, Leaf => if 7 * n == 864192 then root.a else 0 }",
    false
)]
#[case::ever_more_grafts(
    "syn g: Node grafted { _ => self } syn a: Int { Leaf => if 7 * n == 864192 then g.a else 0 }",
    false
)]
fn ending_is_proved_just_where_it_is_so(#[case] text: &str, #[case] ends: bool) {
    let Some(proof) = attempt(&task(&[grammar(text)], Goal::Ends("a".into()), ""), None) else {
        return;
    };
    assert_eq!(proof.is_whole(), ends, "{proof:?}");
}

#[test]
fn nothing_is_proved_of_generated_pairs_that_the_search_tells_apart() {
    let mut told_apart = 0;
    for seed in 0..40 {
        let (original, mut rng) = (generated(seed).grammar, fastrand::Rng::with_seed(seed));
        let declared: Vec<_> = original.declared_attributes().collect();
        let Some((attr, attribute)) =
            rng.choice(declared).filter(|_| original.expressions().count() < 150)
        else {
            continue;
        };
        let Some(mutant) = rng.choice(mutants(&original, attr)) else { continue };
        let both = [original.clone(), mutant.grammar.into()];
        let Some(found) = difference(&both, &attribute.name, 10) else { continue };
        let goal = Goal::Agree([0, 1].map(|_| attribute.name.to_string()));
        let Some(proof) = attempt(&task(&both, goal, ""), None) else { return };
        let is_wrong = proof.agreement.is_some_and(|it| it.is_refuted_by(&found));
        assert!(!is_wrong, "grammar {seed}, {}: {proof:?}", mutant.description);
        told_apart += 1;
    }
    assert!(told_apart >= 10, "{told_apart}");
}
