//! What a notation provides in order to be fuzzed.

use super::{CaseFile, Counters};
use agoracle_oracle::{Check, Law, Verdict};
use agoracle_syntax::Diagnostics;
use arbitrary::Unstructured;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

/// Cases to try in place of a failing one, the boldest first.
pub type Candidates<'a, C> = Box<dyn Iterator<Item = C> + 'a>;

/// A kind of test case, with its generator, laws, shrinker and file form.
/// Every method must be deterministic.
pub trait Family: Sync {
    type Case: Send + Sync;

    /// The name in case files and for `--notation`: the extension of the notation's files.
    fn notation(&self) -> &'static str;

    /// What is searched, where that is not just the notation: a grammar with its
    /// [`fingerprint`](super::fingerprint), or options. Shards merge only if it is the same.
    fn subject(&self) -> String {
        String::new()
    }

    /// How many random bytes one case may use.
    fn entropy(&self) -> usize {
        4096
    }

    /// A well-formed case. An error discards the attempt, and is counted.
    fn generate(&self, u: &mut Unstructured) -> arbitrary::Result<Self::Case>;

    /// The case with this number, if it comes from an enumeration and not from random bytes.
    fn enumerated(&self, _number: u64) -> Option<Self::Case> {
        None
    }

    /// The case that a campaign tries under this number, unless it is discarded.
    fn nth(&self, seed: u64, number: u64) -> Option<Self::Case> {
        self.enumerated(number).or_else(|| {
            let bytes = super::bytes_of_case(seed, number, self.entropy());
            self.generate(&mut Unstructured::new(&bytes)).ok()
        })
    }

    /// The law with whose failures those of this law are grouped, where one fault breaks either.
    fn grouped_with(&self, law: Law) -> Law {
        law
    }

    /// Checks every law. A panic in here is a finding.
    fn judge(&self, case: &Self::Case, counters: &mut Counters) -> Judgement;

    /// Well-formed variants of a case. Those that are not of a smaller [`Size`] are passed over.
    fn smaller<'a>(&'a self, case: &'a Self::Case) -> Candidates<'a, Self::Case>;

    /// The candidates from a position on, each with its position. Worth overriding where
    /// candidates can be skipped without being built.
    fn smaller_from<'a>(
        &'a self,
        case: &'a Self::Case,
        position: usize,
    ) -> Candidates<'a, (usize, Self::Case)> {
        Box::new(self.smaller(case).enumerate().skip(position))
    }

    fn size(&self, case: &Self::Case) -> Size;

    /// The features that a shrunk case still has. Two failures of one law count as having one
    /// cause if the traits of one are among those of the other.
    fn traits(&self, _case: &Self::Case) -> BTreeSet<String> {
        BTreeSet::new()
    }

    fn show(&self, case: &Self::Case) -> Shown;

    /// All that [`read`](Self::read) needs, with no reference to another file.
    fn write(&self, case: &Self::Case) -> CaseFile;

    fn read(&self, file: &CaseFile) -> Result<Self::Case, Diagnostics>;
}

/// What became of one case.
#[derive(Clone, Debug, Default)]
pub struct Judgement {
    /// A law may occur more than once.
    pub checks: Vec<Check>,
    pub sightings: Vec<Sighting>,
    /// Limits left most of the case open.
    pub limited: bool,
}

/// Something in a case whose smallest example is worth showing, such as a cycle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sighting {
    /// `cycle`, `error`, or the law that failed.
    pub law: Law,
    /// Tells it from others under the same law. Shrinking keeps it.
    pub symptom: String,
    pub detail: String,
    /// Whether it is a finding.
    pub denied: bool,
}

impl From<Vec<Check>> for Judgement {
    fn from(checks: Vec<Check>) -> Self {
        Judgement { checks, ..Judgement::default() }
    }
}

impl Judgement {
    /// The sightings, and one for each failed law that has none. Each occurs once.
    pub fn all_sightings(&self) -> Vec<Sighting> {
        let failures = self.checks.iter().filter_map(|check| match &check.verdict {
            Verdict::Fails(detail) if self.sightings.iter().all(|one| one.law != check.law) => {
                let (symptom, detail) = (String::new(), detail.clone());
                Some(Sighting { law: check.law, symptom, detail, denied: true })
            }
            _ => None,
        });
        let mut all: Vec<Sighting> = failures.chain(self.sightings.iter().cloned()).collect();
        all.sort_by(|a, b| (a.law, &a.symptom).cmp(&(b.law, &b.symptom)));
        all.dedup_by(|a, b| (a.law, &a.symptom) == (b.law, &b.symptom));
        all
    }

    /// The sightings that are findings.
    pub fn failures(&self) -> Vec<Sighting> {
        self.all_sightings().into_iter().filter(|sighting| sighting.denied).collect()
    }
}

/// Compared field by field, from the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Size {
    /// Attributes, functions or rules.
    pub definitions: usize,
    pub nodes: usize,
    pub questions: usize,
    /// Anything else that a simpler case has less of, such as the length of its text.
    pub rest: usize,
}

/// A case's tree, for a report.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shown {
    pub term: String,
    /// As source text, where the grammar has a concrete syntax.
    pub source: Option<String>,
}
