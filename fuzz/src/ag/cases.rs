//! The family of whole generated cases.

use super::generate::{Subject, generate};
use super::judge::{AGREEMENT, Judge};
use super::{file, shrink};
use crate::campaign::{
    Candidates, CaseFile, Counters, Family, Judgement, Shown, Size, bytes_of_case,
};
use crate::planted::Planted;
use agoracle_oracle::Law;
use agoracle_syntax::features::{self, Feature, Features};
use agoracle_syntax::{Case, Diagnostics, Limits};
use arbitrary::Unstructured;
use itertools::Itertools;
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

/// For an engine that compiles grammars: so many cases share one, and so many are sent at once.
const CASES_PER_GRAMMAR: u64 = 24;
const GRAMMARS_PER_BATCH: u64 = 16;

/// Grammars, with the seed and the number that they were made for.
type Batch = ((u64, u64), Arc<[Subject]>);

pub struct Cases {
    pub judge: Judge,
    /// What cases may use.
    pub features: Features,
    /// The latest batch, if grammars are shared among cases.
    batch: Option<Mutex<Option<Batch>>>,
}

impl Default for Cases {
    fn default() -> Self {
        Cases::new(Judge::new(Cases::LIMITS), Feature::ALL.iter().copied().collect())
    }
}

impl Cases {
    /// A generated question that takes the oracle longer than this seldom shows anything new.
    pub const LIMITS: Limits = Limits { steps: 30_000, ..Limits::SEARCH };

    pub fn new(judge: Judge, features: Features) -> Cases {
        Cases { judge, features, batch: None }
    }

    /// Uses each grammar for many cases, and announces grammars to the bench in batches.
    pub fn sharing_grammars(self) -> Cases {
        Cases { batch: Some(Mutex::default()), ..self }
    }

    fn grammars(&self, seed: u64, batch: u64) -> Arc<[Subject]> {
        let subject = |nth| {
            let bytes = bytes_of_case(!seed, batch * GRAMMARS_PER_BATCH + nth, self.entropy());
            Subject::generate(&mut Unstructured::new(&bytes), &self.features)
        };
        let subjects: Arc<[Subject]> = (0..GRAMMARS_PER_BATCH).map(subject).collect();
        self.judge.bench.prepare(&subjects.iter().map(|one| one.grammar.clone()).collect_vec());
        subjects
    }
}

impl Family for Cases {
    type Case = Case;

    fn notation(&self) -> &'static str {
        "ag"
    }

    fn subject(&self) -> String {
        let lacking = Feature::ALL.iter().filter(|one| !self.features.contains(one)).join(",");
        let lacking = if lacking.is_empty() { lacking } else { format!(", without {lacking}") };
        format!("generated grammars on {}{lacking}", self.judge.describe(Cases::LIMITS))
    }

    fn generate(&self, u: &mut Unstructured) -> arbitrary::Result<Case> {
        Ok(generate(u, &self.features))
    }

    fn nth(&self, seed: u64, number: u64) -> Option<Case> {
        let bytes = bytes_of_case(seed, number, self.entropy());
        let u = &mut Unstructured::new(&bytes);
        let Some(latest) = &self.batch else { return Some(generate(u, &self.features)) };
        let batch = number / (CASES_PER_GRAMMAR * GRAMMARS_PER_BATCH);
        let mut latest = latest.lock().unwrap_or_else(PoisonError::into_inner);
        latest.take_if(|(key, _)| *key != (seed, batch));
        let (_, subjects) =
            latest.get_or_insert_with(|| ((seed, batch), self.grammars(seed, batch)));
        Some(subjects[(number % GRAMMARS_PER_BATCH) as usize].case(u))
    }

    fn grouped_with(&self, law: Law) -> Law {
        grouped_with(law)
    }

    fn judge(&self, case: &Case, counters: &mut Counters) -> Judgement {
        Planted::FEATURES.iter().for_each(|&feature| counters.add("features", feature, 0));
        self.judge.judge(case, counters).judgement
    }

    fn smaller<'a>(&'a self, case: &'a Case) -> Candidates<'a, Case> {
        Box::new(self.smaller_from(case, 0).map(|(_, candidate)| candidate))
    }

    fn smaller_from<'a>(
        &'a self,
        case: &'a Case,
        position: usize,
    ) -> Candidates<'a, (usize, Case)> {
        shrink::smaller(case, position)
    }

    fn size(&self, case: &Case) -> Size {
        shrink::size(case)
    }

    fn traits(&self, case: &Case) -> BTreeSet<String> {
        use Feature::*;
        let used = features::of_case(case);
        let mechanisms =
            [Parameters, Circular, Collections, Grafts, Edits, Maps, Strings, Rationals];
        mechanisms.iter().filter(|one| used.contains(one)).map(Feature::to_string).collect()
    }

    fn show(&self, case: &Case) -> Shown {
        file::show(case)
    }

    fn write(&self, case: &Case) -> CaseFile {
        self.judge.write(case)
    }

    fn read(&self, file: &CaseFile) -> Result<Case, Diagnostics> {
        file::read_case(file)
    }
}

/// A fault that shows in another order of questions is a disagreement like any other.
pub(super) fn grouped_with(law: Law) -> Law {
    if law == "any-order" { AGREEMENT } else { law }
}
