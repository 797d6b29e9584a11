//! Each law holds of the rules as published, and fails when one is broken.

use super::*;
use agoracle_semantics::saiga::{Context, Expr, RULES, Rule, Step, Value, rules};
use agoracle_syntax::data;
use rstest::rstest;

const GRAMMAR: &str = "
    start T; sort T = Leaf | Fork; node Leaf(value: Int); node Fork(left: T, right: T);
    syn total: Int { Leaf => value, Fork => left.total + right.total }
    attr above(k: Int): Bool { _ => if total > k + 1 then true else total + total > k }
    attr stuck: Bool { _ => above(1 + 1) and stuck }";

fn case(script: &str) -> Case {
    data::parse_case(GRAMMAR, "Fork(Leaf(1), Leaf(2))", script).unwrap()
}

fn usual_case() -> Case {
    case(
        "ask / total\nask / above(6)\nask /left above(-3)\nset /left/value 7\nask / total\nask / stuck",
    )
}

fn laws_with(judgement: Judgement, test: fn(&Verdict) -> bool) -> Vec<Law> {
    judgement
        .checks
        .into_iter()
        .filter(|check| test(&check.verdict))
        .map(|check| check.law)
        .collect()
}

fn failed(judgement: Judgement) -> Vec<Law> {
    laws_with(judgement, |verdict| matches!(verdict, Verdict::Fails(_)))
}

/// The oracle, with its outcomes changed afterwards.
struct Tampered(fn(Vec<Outcome>) -> Result<Vec<Outcome>, Failure>);

impl Engine for Tampered {
    fn name(&self) -> String {
        "tampered".into()
    }

    fn run(&mut self, case: &Case) -> Result<Run, Failure> {
        (self.0)(crate::Reference::new(Limits::SEARCH).run(case)?.outcomes).map(Run::new)
    }
}

#[test]
fn every_law_holds_of_the_published_rules() {
    let judgement = judge(&usual_case(), &mut [&mut Tampered(Ok)], Limits::SEARCH);
    let unused = judgement.rules.iter().filter(|(_, uses)| **uses == 0);
    assert!(unused.clone().count() == 5 && unused.clone().all(|(rule, _)| rule.starts_with("Fix")));
    assert_eq!(laws_with(judgement, |verdict| *verdict == Verdict::Holds), LAWS);
}

#[rstest]
#[case::alone("a", Verdict::Holds)]
#[case::on_another("b", Verdict::Holds)]
#[case::mutual("c", Verdict::Open)]
fn step_reduction_covers_fixed_points_that_do_not_nest(
    #[case] attr: &str,
    #[case] verdict: Verdict,
) {
    let grammar = "start R; node R();
        syn a: Int circular(0) { R => min([a + 1, 2]) }  syn b: Int circular(0) { R => min([b + 1, a]) }
        syn c: Int circular(0) { R => min([d + 1, 2]) }  syn d: Int circular(0) { R => c }";
    let case = data::parse_case(grammar, "R()", &format!("ask / {attr}")).unwrap();
    assert_eq!(theorems(&case, Limits::SEARCH, u64::MAX).checks[4].verdict, verdict);
}

#[rstest]
#[case::none_in_reach("ask / total", Verdict::Open)]
#[case::a_later_one("ask / total\nask /left total", Verdict::Holds)]
#[case::after_a_limit("ask / total\nask / total\nask /left total", Verdict::Holds)]
fn a_small_budget_compares_only_cheap_questions(#[case] script: &str, #[case] verdict: Verdict) {
    let checks = theorems(&case(script), Limits::SEARCH, 60).checks;
    assert_eq!([&checks[3].verdict, &checks[4].verdict], [&verdict; 2]);
}

fn right_before_left(sigma: &Context, e: &Expr) -> Option<Step> {
    let Expr::App(e1, e2) = e else { return None };
    Some(rules::step(sigma, e2)?.within(|e2| Expr::App(e1.clone(), e2)))
}

fn never_applies(_: &Context, _: &Expr) -> Option<Step> {
    None
}

fn true_gives_a_number(sigma: &Context, e: &Expr) -> Option<Step> {
    rules::cond_true(sigma, e).map(|_| Step::to(sigma, &Expr::Value(Value::number(1))))
}

/// Steps the condition soundly, and spoils a branch on the way.
fn spoils_a_branch(sigma: &Context, e: &Expr) -> Option<Step> {
    let Expr::If(e1, e2, _) = e else { return None };
    let spoilt = Expr::Value(Value::Null).into();
    Some(rules::step(sigma, e1)?.within(|e1| Expr::If(e1, e2.clone(), spoilt)))
}

fn writes_another_value(sigma: &Context, e: &Expr) -> Option<Step> {
    let (Expr::Cache(key, value), Some(step)) = (e, rules::cache_write(sigma, e)) else {
        return None;
    };
    let is_number = matches!(**value, Expr::Value(Value::Number(_)));
    Some(if is_number { Step::to(&sigma.updated(key, &Value::number(100)), value) } else { step })
}

/// Leaves a needless conditional, which costs a step that does count.
fn writes_slowly(sigma: &Context, e: &Expr) -> Option<Step> {
    let detour =
        |e: std::rc::Rc<Expr>| Expr::If(Expr::Value(Value::Bool(true)).into(), e.clone(), e);
    Some(rules::cache_write(sigma, e)?.within(detour))
}

#[rstest]
#[case("determinism", ("AppRight", right_before_left as _))]
#[case("progress", ("CondFalse", never_applies as _))]
// An expression without a type then gets stuck, too.
#[case("progress preservation", ("CondTrue", true_gives_a_number as _))]
#[case("preservation", ("CondLeft", spoils_a_branch as _))]
#[case("cache-irrelevance", ("CacheWrite", writes_another_value as _))]
#[case("step-reduction", ("CacheWrite", writes_slowly as _))]
fn a_broken_rule_fails_its_law(#[case] laws: &str, #[case] broken: Rule) {
    let case = usual_case();
    let rules = RULES.iter().map(|rule| if rule.0 == broken.0 { broken } else { *rule });
    let rules = rules.collect::<Vec<_>>().leak();
    let setting = Setting { rules, ..Setting::new(&case.grammar, Limits::SEARCH) };
    assert_eq!(failed(theorems_in(&setting, &case, u64::MAX)).join(" "), laws);
}

#[rstest]
#[case::wrong_value(|all: Vec<Outcome>| Ok(vec![all[0].clone(); all.len()]))]
#[case::too_few(|all: Vec<Outcome>| Ok(all[1..].to_vec()))]
#[case::crash(|_| Err(Failure::Broken("crashed".into())))]
fn a_wrong_engine_fails_agreement(
    #[case] tamper: fn(Vec<Outcome>) -> Result<Vec<Outcome>, Failure>,
) {
    assert_eq!(
        failed(judge(&usual_case(), &mut [&mut Tampered(tamper)], Limits::SEARCH)),
        ["agreement"]
    );
}

#[test]
fn an_engine_that_depends_on_the_order_fails_any_order() {
    let ascending = |mut all: Vec<Outcome>| {
        all.sort_by_key(|outcome| format!("{outcome:?}"));
        Ok(all)
    };
    let case = case("ask /left total\nask /right total");
    assert_eq!(
        failed(judge(&case, &mut [&mut Tampered(ascending)], Limits::SEARCH)),
        ["any-order"]
    );
}

#[rstest]
#[case::limits(|all: Vec<Outcome>| Ok(vec![Outcome::Limit(agoracle_syntax::Budget::Steps); all.len()]))]
#[case::skipped(|_| Err(Failure::Unsupported("edits".into())))]
fn an_engine_that_answers_nothing_is_not_said_to_agree(
    #[case] tamper: fn(Vec<Outcome>) -> Result<Vec<Outcome>, Failure>,
) {
    let judgement = judge(&usual_case(), &mut [&mut Tampered(tamper)], Limits::SEARCH);
    assert_eq!(
        laws_with(judgement, |verdict| *verdict == Verdict::Open),
        ["agreement", "any-order"]
    );
}
