//! The suite is current, well formed, and strong enough.

use agoracle_conformance::protocol::{
    self, decode_case, decode_grammar, encode_case, encode_grammar,
};
use agoracle_conformance::{Status, judge, suite};
use agoracle_fuzz::planted::{Fault, Planted};
use agoracle_oracle::Engine;
use agoracle_oracle::fast::Fast;
use agoracle_syntax::features::Feature;
use agoracle_syntax::{ErrorCode, Limits, Outcome};
use itertools::Itertools;
use std::path::Path;
use std::sync::{Arc, LazyLock};

const GROUPS: &str = "rule value paper fault combo cross near size shrunk";

static SUITE: LazyLock<Vec<suite::SuiteCase>> = LazyLock::new(suite::load);

/// With `UPDATE_EXPECTED=1`, writes the file instead.
fn assert_current(path: &str, content: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
    if std::env::var_os("UPDATE_EXPECTED").is_some() {
        return std::fs::write(path, content).unwrap();
    }
    let stored = std::fs::read_to_string(&path).unwrap();
    let difference = stored
        .lines()
        .zip_longest(content.lines())
        .find(|lines| lines.both().is_none_or(|(stored, current)| stored != current));
    assert_eq!(difference, None, "{} is stale: run with UPDATE_EXPECTED=1", path.display());
}

#[test]
fn expected_answers_are_current() {
    assert_current("suite/expected.jsonl", &suite::expected_by_the_oracle());
}

#[test]
fn published_schema_is_current() {
    assert_current("protocol.schema.json", &format!("{:#}\n", protocol::schema()));
}

#[test]
fn every_case_has_its_own_id_a_sentence_and_definite_answers() {
    assert!(SUITE.len() >= 300);
    assert_eq!(SUITE.iter().map(|one| &one.id).duplicates().collect_vec(), [""; 0]);
    for one in SUITE.iter() {
        let group = one.id.split('/').next().unwrap();
        assert!(GROUPS.split(' ').contains(group), "{}", one.id);
        assert!(
            one.tests.ends_with('.') && !one.tests.starts_with("DRAFT") && !one.expected.is_empty(),
            "{}",
            one.id
        );
        let open = |o: &Outcome| {
            matches!(o, Outcome::Limit(_) | Outcome::Error(ErrorCode::NotMonotone, _))
        };
        assert!(!one.expected.iter().any(open), "{}", one.id);
    }
}

#[test]
fn every_case_uses_its_feature_and_every_feature_is_tested() {
    let idle = SUITE.iter().filter(|one| !one.needs.contains(&one.feature));
    assert_eq!(idle.map(|one| &one.id).collect_vec(), [""; 0]);
    for &feature in Feature::ALL {
        assert!(SUITE.iter().filter(|one| one.feature == feature).count() >= 3, "{feature}");
    }
}

#[test]
fn no_case_of_the_semantics_rests_on_a_policy() {
    let required = SUITE.iter().filter(|one| !one.feature.is_policy());
    let mixed = required.filter(|one| one.needs.iter().any(|need| need.is_policy()));
    assert_eq!(mixed.map(|one| &one.id).collect_vec(), [""; 0]);
}

#[test]
fn the_fast_evaluator_passes() {
    let results = SUITE.iter().map(|one| judge(one, Fast::new(Limits::default()).run(&one.case)));
    let others = results.filter(|result| result.status != Status::Passed);
    assert_eq!(others.map(|result| result.id + ": " + &result.detail).collect_vec(), [""; 0]);
}

#[test]
fn the_suite_alone_catches_every_planted_fault() {
    let fails = |engine: &mut Planted, one: &suite::SuiteCase| {
        // A fault must show without the codes of errors, which adapters do not give.
        let mut run = engine.run(&one.case);
        for outcome in run.iter_mut().flat_map(|run| &mut run.outcomes) {
            if let Outcome::Error(code, _) = outcome {
                *code = ErrorCode::Unspecified;
            }
        }
        judge(one, run).status == Status::Failed
    };
    for &fault in Fault::ALL.iter() {
        let mut faulty = Planted::new(fault);
        let mut sound = Planted::sound(faulty.limits);
        let caught = SUITE.iter().any(|one| fails(&mut faulty, one) && !fails(&mut sound, one));
        assert!(caught, "{}", fault.name());
    }
}

#[test]
fn trees_scripts_and_answers_survive_the_wire() {
    for one in SUITE.iter().filter(|one| one.feature != Feature::DeepTrees) {
        let (wire, sent) = encode_case(&one.case);
        let grammar = decode_grammar(&encode_grammar(&one.case.grammar), &wire).unwrap();
        let (case, received) = decode_case(Arc::new(grammar), &wire).unwrap();
        assert_eq!((&case.tree, &case.script), (&one.case.tree, &one.case.script), "{}", one.id);
        for ((sent, received), outcome) in sent.iter().zip(&received).zip_eq(&one.expected) {
            let back = sent.outcome(&received.answer(outcome)).unwrap();
            assert_eq!(back.agrees_with(outcome), Some(true), "{}", one.id);
        }
    }
}
