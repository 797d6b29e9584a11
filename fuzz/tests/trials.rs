//! `Trial` and `Trials`, in the ways in which a test might pass without checking, or not shrink.

use agoracle_fuzz::ag::{Trial, Trials};
use agoracle_fuzz::planted::Planted;
use agoracle_oracle::{Engine, Failure, Run};
use agoracle_syntax::features::Feature;
use agoracle_syntax::{Budget, Case, Limits, Outcome};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestError, TestRunner};
use rstest::rstest;

fn runner(cases: u32) -> TestRunner {
    TestRunner::new(Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 100_000,
        max_global_rejects: 10,
        ..Config::default()
    })
}

/// The smallest value on which `fails` is true.
fn shrunk<S: Strategy>(strategy: S, fails: impl Fn(&S::Value) -> bool) -> S::Value {
    let test = |value| if fails(&value) { Err(TestCaseError::fail("it")) } else { Ok(()) };
    match runner(100).run(&strategy, test) {
        Err(TestError::Fail(_, value)) => value,
        other => panic!("{other:?}"),
    }
}

fn nodes(trial: &Trial) -> usize {
    trial.case().tree.size()
}

#[test]
fn a_filtered_trial_shrinks_within_its_filter() {
    let large = Trials::with([Feature::Core]).prop_filter("large", |trial| nodes(trial) >= 3);
    assert!((3..=4).contains(&nodes(&shrunk(large, |_| true))));
}

#[test]
fn a_parameter_after_a_trial_is_shrunk_too() {
    let pair = (Trials::with([Feature::Core]), 0..1_000_000);
    let (trial, number) = shrunk(pair, |(trial, number)| nodes(trial) >= 3 && *number >= 7);
    assert!((3..=4).contains(&nodes(&trial)) && number == 7, "{number} {trial}");
}

struct Answering(fn(&Case) -> Result<Run, Failure>);

impl Engine for Answering {
    fn name(&self) -> String {
        "mock".into()
    }

    fn run(&mut self, case: &Case) -> Result<Run, Failure> {
        self.0(case)
    }
}

const CASE: &str = "agoracle case 1\nnotation: ag\n=== grammar\nstart A; node A();
    syn n: Int { A => 1 }\n=== tree\nA()\n=== script\n";

#[rstest]
#[case(Answering(|_| Err(Failure::Unsupported("all".into()))))]
#[case(Answering(|case| Ok(Run::new(vec![Outcome::Limit(Budget::Steps); case.questions().count()]))))]
fn an_engine_that_answers_nothing_has_compared_nothing(#[case] engine: Answering) {
    let trial: Trial = format!("{CASE}ask / n").parse().unwrap();
    assert_eq!(trial.compare(&mut Planted::sound(Limits::SEARCH)), Ok(1));
    assert_eq!(trial.compare(&mut Answering(engine.0)), Ok(0));
    let result = runner(5).run(&Trials::with([Feature::Core]), |trial| {
        prop_assume!(trial.compare(&mut Answering(engine.0)).map_err(TestCaseError::fail)? > 0);
        Ok(())
    });
    assert!(matches!(result, Err(TestError::Abort(_))), "{result:?}");
}

#[test]
fn no_outcomes_and_no_questions_do_not_pass() {
    let silent = &mut Answering(|_| Ok(Run::default()));
    let check = |script: &str, engine| format!("{CASE}{script}").parse::<Trial>()?.check(engine);
    assert!(check("ask / n", silent).unwrap_err().contains("0 outcomes for 1"));
    let silent = &mut Answering(|_| Ok(Run::default()));
    assert!(check("", silent).unwrap_err().contains("asks nothing"));
}

/// Else `check` would fail a sound engine.
#[test]
fn every_generated_trial_asks_something() {
    for length in 0..300 {
        let bytes = agoracle_fuzz::campaign::bytes_of_case(1, length, length as usize * 7);
        let trial: Trial = arbitrary::Unstructured::new(&bytes).arbitrary().unwrap();
        assert!(trial.case().questions().next().is_some(), "{trial}");
    }
}

#[test]
fn a_stored_case_keeps_its_limits() {
    let text = CASE
        .replace("notation: ag", "notation: ag\nmax-bits: 5000")
        .replace("=> 1", "=> floor(2 ** 4000)");
    let trial: Trial = format!("{text}ask / n").parse().unwrap();
    let wrong = &mut Answering(|_| Ok(Run::new(vec![Outcome::Cycle(vec![])])));
    assert!(trial.check(wrong).is_err() && trial.to_string().contains("max-bits: 5000"));
}
