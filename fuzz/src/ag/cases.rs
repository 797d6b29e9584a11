//! The family of whole generated cases.

use super::generate::{Style, Subject, generate, generate_in};
use super::grafts::Grafts;
use super::judge::{Judge, Origin};
use super::{file, shrink};
use crate::campaign::{
    Candidates, CaseFile, Counters, Family, Judgement, Shown, Size, bytes_of_case,
};
use crate::planted::{Crossing, Planted};
use agoracle_oracle::{AGREEMENT, ANY_ORDER, Law};
use agoracle_syntax::features::{self, Feature, Features};
use agoracle_syntax::{Case, Diagnostics, Limits};
use arbitrary::Unstructured;
use itertools::Itertools;
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// The group of counters that has, for each pair and triple of mechanisms, the cases that crossed it.
pub const CROSSED: &str = "crossed";

/// Where cases share grammars, so many are announced at once.
const GRAMMARS_PER_BATCH: u64 = 16;

/// Loading a grammar takes an interpreter far less than this, and a compiler far more.
const QUICK_LOAD: Duration = Duration::from_millis(25);
/// So many cases share a grammar that is slow to load.
const CASES_PER_SLOW_LOAD: u64 = 24;

/// Grammars, with the seed and the number that they were made for.
type Batch = ((u64, u64), Vec<(Subject, Arc<Grafts>)>);

pub struct Cases {
    pub judge: Judge,
    /// What cases may use.
    pub features: Features,
    cases_per_grammar: u64,
    /// The latest, if cases share grammars.
    batch: Mutex<Option<Batch>>,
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
        Cases { judge, features, cases_per_grammar: 1, batch: Mutex::default() }
    }

    /// For an engine that compiles grammars, which are then announced to it in batches.
    pub fn sharing_grammars(self, cases_per_grammar: u64) -> Cases {
        Cases { cases_per_grammar, ..self }
    }

    /// How many cases should share a grammar, by how long the engine takes to load some. There are
    /// only two answers, so that the noise of a machine does not change what a seed gives.
    pub fn suitable_sharing(&self) -> u64 {
        const SAMPLES: u32 = 4;
        let quick = QUICK_LOAD * SAMPLES;
        // The first loads may pay for warming up.
        let is_quick = (0..3).any(|attempt| {
            let numbers = (0..SAMPLES).map(|nth| u64::from(attempt * SAMPLES + nth));
            let grammars = numbers.map(|number| self.nth_subject(0, number).grammar).collect_vec();
            let began = Instant::now();
            self.judge.tested.prepare(&grammars);
            began.elapsed() < quick
        });
        if is_quick { 1 } else { CASES_PER_SLOW_LOAD }
    }

    fn style(&self, seed: u64, number: u64) -> Style {
        Style::nth(seed, number).for_own_engine(self.judge.tested.is_own())
    }

    fn nth_subject(&self, seed: u64, number: u64) -> Subject {
        let bytes = bytes_of_case(!seed, number, self.entropy());
        Subject::generate(&mut Unstructured::new(&bytes), &self.features, self.style(seed, number))
    }

    /// The engine is told of them, and of those that will spell their cases' grafted trees.
    fn grammars(&self, seed: u64, batch: u64) -> Vec<(Subject, Arc<Grafts>)> {
        let subject = |nth| {
            let subject = self.nth_subject(seed, batch * GRAMMARS_PER_BATCH + nth);
            let grafts = Grafts::of(&subject.grammar);
            let builds = features::of_grammar(&subject.grammar).contains(&Feature::Grafts);
            for turn in (0..self.cases_per_grammar.min(CASES_PER_SLOW_LOAD)).filter(|_| builds) {
                let number = (batch * self.cases_per_grammar + turn) * GRAMMARS_PER_BATCH + nth;
                let case = subject.case(&mut Unstructured::new(&bytes_of_case(
                    seed,
                    number,
                    self.entropy(),
                )));
                let plain = Planted::sound(Limits::SEARCH).observe(&case).unwrap_or_default();
                grafts.spelling(&case, &plain.outcomes);
            }
            (subject, Arc::new(grafts))
        };
        let subjects = (0..GRAMMARS_PER_BATCH).map(subject).collect_vec();
        let grammars = subjects.iter().flat_map(|one| [one.0.grammar.clone(), one.1.grammar()]);
        self.judge.tested.prepare(&grammars.collect_vec());
        subjects
    }

    fn latest(&self) -> MutexGuard<'_, Option<Batch>> {
        self.batch.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn grafts_of(&self, case: &Case) -> Arc<Grafts> {
        let latest = self.latest();
        let mut shared = latest.iter().flat_map(|batch| &batch.1);
        let known = shared.find(|one| Arc::ptr_eq(&one.0.grammar, &case.grammar));
        known.map_or_else(|| Arc::new(Grafts::of(&case.grammar)), |one| one.1.clone())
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
        let sharing = match self.cases_per_grammar {
            1 => String::new(),
            many => format!(", {many} cases to a grammar"),
        };
        format!("generated grammars on {}{lacking}{sharing}", self.judge.describe(Cases::LIMITS))
    }

    fn generate(&self, u: &mut Unstructured) -> arbitrary::Result<Case> {
        Ok(generate(u, &self.features))
    }

    fn nth(&self, seed: u64, number: u64) -> Option<Case> {
        let bytes = bytes_of_case(seed, number, self.entropy());
        let u = &mut Unstructured::new(&bytes);
        if self.cases_per_grammar == 1 {
            let case = generate_in(u, &self.features, self.style(seed, number));
            self.judge.tested.prepare(std::slice::from_ref(&case.grammar));
            return Some(case);
        }
        let batch = number / GRAMMARS_PER_BATCH / self.cases_per_grammar;
        let mut latest = self.latest();
        latest.take_if(|(key, _)| *key != (seed, batch));
        let (_, subjects) =
            latest.get_or_insert_with(|| ((seed, batch), self.grammars(seed, batch)));
        Some(subjects[(number % GRAMMARS_PER_BATCH) as usize].0.case(u))
    }

    fn grouped_with(&self, law: Law) -> Law {
        grouped_with(law)
    }

    fn judge(&self, case: &Case, counters: &mut Counters) -> Judgement {
        Planted::FEATURES.iter().for_each(|&feature| counters.add("features", feature, 0));
        let mut judged = self.judge.judge(case, Origin::Generated, counters);
        self.grafts_of(case).check(&self.judge, case, &mut judged);
        for (cell, name) in Crossing::cells(&self.features) {
            counters.add(CROSSED, name, judged.plain.crosses(cell).into());
        }
        judged.judgement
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
    if law == ANY_ORDER { AGREEMENT } else { law }
}
