//! The conformance suite, which is embedded in the binary.

mod export;
mod parse;

pub use export::export;

use crate::needs::consult;
use agoracle_syntax::data::Scope;
use agoracle_syntax::features::{Feature, Features};
use agoracle_syntax::{Case, Limits, Outcome};
use include_dir::{Dir, include_dir};
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::sync::Arc;

static FILES: Dir = include_dir!("$CARGO_MANIFEST_DIR/suite/cases");
const EXPECTED: &str = include_str!("../../suite/expected.jsonl");

#[derive(Clone, Debug)]
pub struct SuiteCase {
    /// Stable. It starts with `rule/`, `value/`, `paper/`, `fault/` or `combo/`.
    pub id: String,
    /// A sentence on what it tests.
    pub tests: String,
    /// The one under test.
    pub feature: Feature,
    pub needs: Features,
    /// The grammar as text.
    pub source: Arc<str>,
    pub case: Case,
    pub expected: Vec<Outcome>,
    /// For `sharing`: how many equations may be run.
    pub most_equations: Option<u64>,
}

/// A line of `expected.jsonl`.
#[derive(Serialize, Deserialize)]
struct Expected {
    id: String,
    needs: Vec<String>,
    answers: Vec<serde_json::Value>,
}

/// Every case, with those that share a grammar side by side.
pub fn load() -> Vec<SuiteCase> {
    let sound = "a test keeps the expected answers current";
    let lines = EXPECTED.lines().map(|line| serde_json::from_str::<Expected>(line).expect(sound));
    let expected: HashMap<String, Expected> = lines.map(|one| (one.id.clone(), one)).collect();
    let mut cases = written();
    for one in &mut cases {
        let Expected { needs, answers, .. } = expected.get(&one.id).expect(sound);
        one.needs = needs.iter().map(|name| Feature::named(name).expect(sound)).collect();
        let asked = one.case.questions_with_trees().into_iter().zip_eq(answers);
        let outcomes = asked
            .map(|((_, tree), json)| Scope::new(&one.case.grammar, &tree).outcome_from_json(json));
        one.expected = outcomes.try_collect().expect(sound);
    }
    cases
}

/// What `expected.jsonl` should hold, by the oracle.
pub fn expected_by_the_oracle() -> String {
    let line = |one: SuiteCase| {
        let (outcomes, mut needs) = consult(&one.case, Limits::default());
        needs.extend(one.most_equations.map(|_| Feature::Sharing));
        let asked = one.case.questions_with_trees().into_iter().zip(outcomes);
        let answers = asked.map(|((_, tree), outcome)| {
            let mut json = Scope::new(&one.case.grammar, &tree).outcome_json(&outcome);
            drop_explanation(&mut json);
            json
        });
        let needs = needs.iter().map(Feature::to_string).collect();
        let expected = Expected { id: one.id.clone(), needs, answers: answers.collect() };
        serde_json::to_string(&expected).expect("every key is a string") + "\n"
    };
    written().into_iter().map(line).collect()
}

/// The cases without their needs and answers.
fn written() -> Vec<SuiteCase> {
    let files = FILES.files().sorted_by_key(|file| file.path());
    let cases = files.flat_map(|file| {
        let text = file.contents_utf8().expect("the suite is text");
        parse::cases(text).unwrap_or_else(|error| panic!("{}: {error}", file.path().display()))
    });
    cases.collect()
}

/// A cycle's chain and an error's message are for people, and may change.
fn drop_explanation(outcome: &mut serde_json::Value) {
    if let Some(object) = outcome.as_object_mut() {
        object.retain(|key, _| key != "chain" && key != "message");
    }
}
