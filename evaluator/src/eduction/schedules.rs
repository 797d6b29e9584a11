//! Parallel eduction under every schedule with a bounded number of preemptions, by `loom`.

use super::shared::{Key, thread};
use super::space::Dims;
use super::{Eductor, Sharing};
use agoracle_syntax::indexical::{Question, Subject, grammar_from_text, outcome_text};
use agoracle_syntax::{Limits, Source, Value};
use rstest::rstest;
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

fn fork(left: &str, right: &str, combined: &str) -> Subject {
    let text =
        format!("v %% %% S -> L R  v = {combined};  L -> . v = {left};  R -> . v = {right};");
    let grammar = grammar_from_text("test", &text).unwrap();
    let tree = grammar.parse(&Source::new("input", "")).unwrap();
    Subject::Tree(grammar.into(), tree.into())
}

/// The outcomes over all schedules, and whether the leader was helped in some.
fn explore(subject: Subject, helpers: usize, meddle: fn(&Eductor)) -> (BTreeSet<String>, bool) {
    let seen = Arc::new(Mutex::new((BTreeSet::new(), false)));
    let (mut model, found) = (loom::model::Builder::new(), seen.clone());
    model.preemption_bound = Some(3 - helpers.min(2));
    model.check(move || {
        let (subject, found) = (subject.clone(), found.clone());
        let leader = move || {
            let sharing = Sharing { helpers, grain: 0 };
            let mut eductor =
                Eductor::parallel(&subject, Limits { steps: 900, ..Limits::SEARCH }, sharing);
            meddle(&eductor);
            let outcome = outcome_text(&eductor.answer(&Question::default()));
            let mut found = found.lock().unwrap();
            found.0.insert(outcome);
            found.1 |= eductor.helped() > 0;
        };
        // The first thread of a model has a very small stack.
        thread::Builder::new().stack_size(1 << 18).spawn(leader).unwrap().join().unwrap();
    });
    seen.lock().unwrap().clone()
}

const SUM: &str = "child(v, 0) + child(v, 1)";
const BOTH: &str = "child(v, 0) and child(v, 1)";

#[rstest]
#[case::values("1 + 1", "2 + 3", SUM, true)]
#[case::one_needs_the_other("1 + 1", "sibling(v, 0) * 3", SUM, true)]
#[case::a_cycle_across_threads("sibling(v, 1)", "sibling(v, 0)", SUM, false)]
#[case::a_cycle_after_a_shared_value("1 + 1", "parent v", SUM, true)]
#[case::the_first_of_two_errors("1 div 0", "head(nil)", SUM, false)]
#[case::an_error_that_is_not_needed("not true", "error", BOTH, true)]
#[case::a_cycle_that_is_not_needed("not true", "v", BOTH, true)]
fn every_schedule_gives_the_outcome_of_one_thread(
    #[case] left: &str,
    #[case] right: &str,
    #[case] combined: &str,
    #[case] is_helped: bool,
    #[values(1, 2)] helpers: usize,
) {
    let subject = fork(left, right, combined);
    let alone = outcome_text(&Eductor::new(&subject, Limits::SEARCH).answer(&Question::default()));
    assert_eq!(explore(subject, helpers, |_| {}), ([alone].into(), is_helped));
}

#[test]
fn a_helper_that_never_ends_does_not_hold_up_the_answer() {
    let subject = fork("not true", "globally true", BOTH);
    assert_eq!(explore(subject, 1, |_| {}).0, ["false".to_string()].into());
}

#[test]
fn the_schedules_show_a_wrong_value_that_arrives_in_a_race() {
    let meddle = |eductor: &Eductor| {
        let shared = eductor.crew.as_ref().unwrap().shared.clone();
        thread::spawn(move || {
            let right = Key { what: 2, node: 2, time: 0, ident: &"".into() };
            shared.store(right, Value::number(0), Dims::NODE)
        });
    };
    let (outcomes, _) = explore(fork("1 + 1", "2 + 3", SUM), 1, meddle);
    assert_eq!(Vec::from_iter(outcomes), ["2", "7"]);
}
