//! The conformance suite, which is embedded in the binary.

mod export;
mod parse;

pub use export::export;

use crate::needs::consult;
use agoracle_fuzz::ag::reveal::{Revealer, Spelling};
use agoracle_oracle::{Engine, Reference};
use agoracle_syntax::data::Scope;
use agoracle_syntax::features::{Feature, Features};
use agoracle_syntax::{Case, Limits, Outcome};
use include_dir::{Dir, include_dir};
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

static FILES: Dir = include_dir!("$CARGO_MANIFEST_DIR/suite/cases");
const EXPECTED: &str = include_str!("../../suite/expected.jsonl");

#[derive(Clone, Debug)]
pub struct SuiteCase {
    /// Stable. It starts with `rule/`, `value/`, `paper/`, `fault/`, `combo/`, `cross/`,
    /// `near/`, `size/` or `shrunk/`.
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

impl SuiteCase {
    /// An answer only names a grafted node. This is the case again, with questions that spell the
    /// trees behind its answers, if there are any.
    pub fn with_trees_spelt(&self) -> Option<(SuiteCase, Spelling)> {
        let spelling = Revealer::new(&self.case.grammar).spelling(&self.case, &self.expected)?;
        let run = Reference::new(Limits::default()).run(&spelling.case);
        let expected = run.expect("the oracle takes every case").outcomes;
        let case = spelling.case.clone();
        Some((SuiteCase { case, expected, most_equations: None, ..self.clone() }, spelling))
    }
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
    load_where(|_| true)
}

/// The id of every case.
pub fn ids() -> Vec<&'static str> {
    texts().flat_map(|(_, text)| parse::ids(text)).collect()
}

/// The cases with some ids. Others may have large trees, which are then not built.
pub fn load_where(is_wanted: impl Fn(&str) -> bool) -> Vec<SuiteCase> {
    let sound = "a test keeps the expected answers current";
    let lines = EXPECTED.lines().map(|line| serde_json::from_str::<Expected>(line).expect(sound));
    let expected: HashMap<String, Expected> = lines.map(|one| (one.id.clone(), one)).collect();
    let mut cases = written(&is_wanted);
    cases.retain(|one| is_wanted(&one.id));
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
    written(&|_| true).into_iter().map(line).collect()
}

fn texts() -> impl Iterator<Item = (&'static Path, &'static str)> {
    let files = FILES.files().sorted_by_key(|file| file.path());
    files.map(|file| (file.path(), file.contents_utf8().expect("the suite is text")))
}

/// The cases of each grammar that has a wanted one, without their needs and answers.
fn written(is_wanted: &dyn Fn(&str) -> bool) -> Vec<SuiteCase> {
    let cases = texts().flat_map(|(path, text)| {
        parse::cases(text, is_wanted).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
    });
    cases.collect()
}

/// A cycle's chain and an error's message are for people, and may change.
fn drop_explanation(outcome: &mut serde_json::Value) {
    if let Some(object) = outcome.as_object_mut() {
        object.retain(|key, _| key != "chain" && key != "message");
    }
}
