//! An engine from outside is held to the trees that it grafts, and not only to their nodes' names.

use agoracle_equivalence::pairs::Grammars;
use agoracle_equivalence::{Compared, Report, Request, Verdict, compare};
use agoracle_fuzz::ag::{Cases, Checking, Deny, Given, Judge, Tested, Trial};
use agoracle_fuzz::campaign::{Control, Counters, Family, Plan};
use agoracle_oracle::{Engine, Failure, Reference, Run};
use agoracle_syntax::{Case, Limits, ag};
use rstest::rstest;
use std::sync::Arc;

const GRAMMAR: &str = r#"
    start Sq; sort E = Sq | Mul | Add | N; node Sq(e: N); node Mul(l: E, r: E); node Add(l: E, r: E);
    node N(); node Box(on: Bool, ns: [Int], s: Str, id: Name, all: [E], some: E?);
    syn core: Node grafted { Sq => Mul(e, e) }
    syn boxed(k: Int): Node grafted { _ => Box(true, [k, 2], "(", "x", [N(), Sq(N())], null) }
    syn wrap(xs: {Node}): Node grafted { _ => N() }
    syn keys: {Node: Int} { Sq => {core.l: 1} }
    syn nested: Node { Sq => boxed(1).all[1].core }
    syn argument: Node { Sq => wrap({core, self}) }"#;

/// The oracle, on the grammar with one piece of text in place of another.
#[derive(Clone, Copy)]
struct Misreading(&'static str, &'static str);

const SOUND: Misreading = Misreading("", "");
const ADDS: Misreading = Misreading("Mul(e, e)", "Add(e, e)");

impl Engine for Misreading {
    fn name(&self) -> String {
        "misreading".into()
    }

    fn run(&mut self, case: &Case) -> Result<Run, Failure> {
        let text = ag::print::module(&case.grammar.module).replace(self.0, self.1);
        let grammar = Arc::new(ag::from_text("misread.ag", &text).unwrap());
        Reference::new(Limits::SEARCH).run(&Case { grammar, ..case.clone() })
    }
}

impl Tested for Misreading {
    fn name(&self) -> String {
        Engine::name(self)
    }

    fn lend(&self, _: Limits, work: &mut dyn FnMut(&mut dyn Engine)) {
        work(&mut { *self });
    }
}

/// As a hand-written analysis, it answers only what its specification declares.
struct Fixed;

impl Engine for Fixed {
    fn name(&self) -> String {
        "fixed".into()
    }

    fn run(&mut self, case: &Case) -> Result<Run, Failure> {
        match case.questions().all(|question| &*question.attr == "core") {
            true => Reference::new(Limits::SEARCH).run(case),
            false => Err(Failure::Unsupported("no such attribute".into())),
        }
    }
}

fn grammar() -> Arc<ag::Grammar> {
    Arc::new(ag::from_text("test.ag", GRAMMAR).unwrap())
}

fn against(engine: impl Engine + Send + 'static, attr: &str) -> Report {
    let attr = Some([attr.into(), attr.into()]);
    let request = Request { attr, assume: None, limits: Limits::SEARCH };
    let pair = Grammars::new([grammar(), grammar()], &request).unwrap().against(Box::new(engine));
    Report::of(
        &compare(&pair, Compared::default(), &Plan::up_to(2), &Control::default()).unwrap().0,
    )
}

#[rstest]
fn equiv_sees_the_trees_of_an_adapter(#[values("core", "keys", "nested", "argument")] attr: &str) {
    assert_eq!(against(SOUND, attr).verdict, Verdict::Agree);
    let found = against(ADDS, attr).counterexample.unwrap();
    assert_eq!(found.right["tree"]["term"], "Add(N(), N())");
}

#[test]
fn every_sort_of_field_is_spelt_as_in_a_term() {
    let found = against(Misreading("[k, 2]", "[k]"), "nested").counterexample.unwrap();
    assert_eq!(found.right["tree"]["term"], r#"Box(true, [1], "(", "x", [N(), Sq(N())], null)"#);
}

#[test]
fn a_tree_that_an_adapter_cannot_show_is_not_agreed_on() {
    let report = against(Fixed, "core");
    assert_eq!(report.verdict, Verdict::Unknown);
    assert!(report.reason.unwrap().contains("could not be seen"));
}

#[rstest]
#[case(SOUND, false)]
#[case(ADDS, true)]
fn fuzz_sees_the_trees_of_an_engine(#[case] engine: Misreading, #[case] fails: bool) {
    let judge =
        Judge { tested: Box::new(engine), limits: Limits::SEARCH, checking: Checking::Oracle };
    let given = Given::new(grammar(), &["core".into()], Deny::default(), judge).unwrap();
    let seen = given.judge(&given.nth(0, 0).unwrap(), &mut Counters::default()).all_sightings();
    assert_eq!(seen.iter().any(|one| one.detail.contains("misreading: Add(N(), N())")), fails);
}

/// The grafted node is in an answer only after an edit.
fn trial() -> Trial {
    let script = "replace /e N()\nask / keys";
    let sections = format!("=== grammar\n{GRAMMAR}\n=== tree\nSq(N())\n=== script\n{script}\n");
    format!("agoracle case 1\nnotation: ag\n\n{sections}").parse().unwrap()
}

#[rstest]
#[case(SOUND, false)]
#[case(ADDS, true)]
fn so_do_trials_and_generated_cases(#[case] mut engine: Misreading, #[case] fails: bool) {
    let is_seen = |detail: &str| detail.contains("misreading: Add(N(), N())");
    assert_eq!(trial().compare(&mut engine).is_err_and(|detail| is_seen(&detail)), fails);
    let judge =
        Judge { tested: Box::new(engine), limits: Limits::SEARCH, checking: Checking::Oracle };
    let judged =
        Cases::new(judge, Default::default()).judge(trial().case(), &mut Counters::default());
    assert_eq!(judged.failures().iter().any(|one| is_seen(&one.detail)), fails);
}
