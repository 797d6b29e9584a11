//! Faults are found, shrunk and replayed. The benchmark `fuzz-planted` does so for ten seeds.

use agoracle_fuzz::ag::{Cases, Checking, Judge, SHARING, Tested, Trial, Trials};
use agoracle_fuzz::campaign::{Campaign, CaseFile, Control, Plan};
use agoracle_fuzz::planted::{Fault, Planted};
use agoracle_oracle::{Engine, Failure, Run};
use agoracle_syntax::features::Feature;
use agoracle_syntax::{Case, Limits, Source, read::read};
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};
use quickcheck::Arbitrary;
use std::path::Path;

fn on(tested: impl Tested + 'static, features: &[Feature]) -> Cases {
    let judge =
        Judge { tested: Box::new(tested), limits: Cases::LIMITS, checking: Checking::Oracle };
    Cases::new(judge, features.iter().copied().collect())
}

fn kept(name: &str) -> CaseFile {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../tests/cases/{name}.case"));
    CaseFile::parse(&read(&path).unwrap()).unwrap()
}

#[test]
fn each_kept_case_breaks_a_law_with_its_fault_and_none_without() {
    for &fault in Fault::ALL.iter().filter(|&&fault| fault != Fault::HostStack) {
        let file = kept(fault.name());
        let failures = on(Some(fault), &[]).replay(&file).unwrap().failures();
        assert!(
            failures.iter().any(|one| Some(one.law) == file.header("law")),
            "{fault:?}: {failures:?}"
        );
        assert_eq!(on(None, &[]).replay(&file).unwrap().failures(), [], "{fault:?}");
    }
}

fn screened(mut cases: Cases) -> Cases {
    cases.judge.checking = Checking::Screened;
    cases
}

#[test]
fn screening_leaves_each_finding_as_the_oracle_gives_it() {
    for &fault in Fault::ALL.iter().filter(|&&fault| fault != Fault::HostStack) {
        let failures = |cases: Cases| cases.replay(&kept(fault.name())).unwrap().failures();
        let found = failures(screened(on(Some(fault), &[])));
        assert!(!found.is_empty(), "{fault:?}");
        assert_eq!(found, failures(on(Some(fault), &[])), "{fault:?}");
    }
}

#[test]
fn only_cases_on_which_the_engine_is_right_are_screened() {
    let counts = |fault| {
        let plan = Plan { shrink_attempts: 0, ..Plan::cases(0, 40) };
        let report = screened(on(fault, &[Feature::Inherited])).run(&plan, &Control::default());
        (report.counters["questions"]["screened"], report.counters["questions"]["asked"])
    };
    let ((of_sound, asked), (of_faulty, _)) = (counts(None), counts(Some(Fault::SiblingArm)));
    assert!(of_faulty < of_sound && of_sound == asked, "{of_faulty} and {of_sound} of {asked}");
}

#[test]
fn exponential_work_is_found_by_counting_though_every_answer_is_right() {
    let fault = Fault::ExponentialCycles;
    let failures = on(Some(fault), &[]).replay(&kept(fault.name())).unwrap().failures();
    assert_eq!(failures.iter().map(|one| one.law).collect::<Vec<_>>(), [SHARING]);
}

#[test]
fn a_tree_too_deep_for_the_oracle_is_still_judged() {
    let grammar =
        "start L; node L(next: L?); syn n: Int { L => if next == null then 0 else next.n + 1 }";
    let tree = format!("{}null{}", "L(".repeat(6000), ")".repeat(6000));
    let file = CaseFile::new("ag")
        .with_section("grammar", grammar)
        .with_section("tree", tree)
        .with_section("script", "ask / n");
    let failures = on(Some(Fault::HostStack), &[]).replay(&file).unwrap().failures();
    assert!(failures[0].detail.contains("stack overflowed"), "{failures:?}");
    let sound = on(None, &[]).replay(&file).unwrap();
    assert!(sound.failures().is_empty() && !sound.limited, "{sound:?}");
}

#[test]
fn one_fault_is_one_small_finding_that_replays() {
    let cases = on(Some(Fault::SiblingArm), &[Feature::Inherited]);
    let report = cases.run(&Plan::cases(0, 60), &Control::default());
    let [finding] = &report.findings[..] else { panic!("{:?}", report.findings) };
    assert!(finding.cases > 1, "{finding:?}");
    assert!(
        finding.definitions <= 3 && finding.nodes <= 6 && finding.questions <= 3,
        "{finding:?}"
    );
    let file = CaseFile::parse(&Source::new("case", finding.text.clone().unwrap())).unwrap();
    assert_eq!(cases.replay(&file).unwrap().failures()[0].detail, finding.detail);
}

/// Panics on any tree of more than two nodes.
struct Brittle;

impl Engine for Brittle {
    fn name(&self) -> String {
        "brittle".into()
    }

    fn run(&mut self, case: &Case) -> Result<Run, Failure> {
        assert!(case.tree.nodes().len() <= 2, "too large");
        Planted::sound(Limits::SEARCH).run(case)
    }
}

impl Tested for Brittle {
    fn name(&self) -> String {
        "brittle".into()
    }

    fn lend(&self, _: Limits, work: &mut dyn FnMut(&mut dyn Engine)) {
        work(&mut Brittle);
    }
}

#[test]
fn a_panic_is_a_finding_and_the_campaign_goes_on() {
    let report = on(Brittle, &[]).run(&Plan::cases(0, 10), &Control::default());
    let [finding] = &report.findings[..] else { panic!("{:?}", report.findings) };
    assert_eq!((report.cases, &*finding.law, finding.nodes), (10, "no-panic", 3));
    assert!(finding.detail.ends_with("too large"), "{finding:?}");
}

fn assert_small(trial: &Trial) {
    let case = trial.case();
    assert!(
        case.grammar.attributes.len() <= 3 && case.tree.size() <= 6 && case.script.len() <= 3,
        "{trial}"
    );
    let read: Trial = trial.to_string().parse().unwrap();
    assert!(
        read.check(&mut Planted::new(Fault::SiblingArm)).unwrap_err().starts_with("agreement: ")
    );
}

#[test]
fn proptest_finds_and_shrinks() {
    let config =
        Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let result = TestRunner::new(config).run(&Trials::with([Feature::Inherited]), |trial| {
        trial.check(&mut Planted::new(Fault::SiblingArm)).map_err(TestCaseError::fail)
    });
    let Err(TestError::Fail(_, trial)) = result else { panic!("{result:?}") };
    assert_small(&trial);
}

#[test]
fn quickcheck_finds_and_shrinks() {
    let fails = |trial: &Trial| trial.check(&mut Planted::new(Fault::SiblingArm)).is_err();
    let mut source = quickcheck::Gen::from_size_and_seed(100, 1);
    let found = (0..500).map(|_| <Trial as Arbitrary>::arbitrary(&mut source)).find(fails);
    assert_small(&std::iter::successors(found, |trial| trial.shrink().find(fails)).last().unwrap());
}
