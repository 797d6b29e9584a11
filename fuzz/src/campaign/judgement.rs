//! What became of one case.

use super::panics::NO_PANIC;
use super::questions::Questions;
use agoracle_oracle::{Check, Law, Verdict};
use serde::{Deserialize, Serialize};

/// What became of one case.
#[derive(Clone, Debug, Default)]
pub struct Judgement {
    /// A law may occur more than once.
    pub checks: Vec<Check>,
    pub sightings: Vec<Sighting>,
    /// Limits left most of the case open.
    pub limited: bool,
    /// A replay in which none was compared is open.
    pub questions: Questions,
}

/// Something in a case whose smallest example is worth showing, such as a cycle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sighting {
    /// `cycle`, `error`, `limit`, or the law that failed.
    pub law: Law,
    /// Tells it from others under the same law. Shrinking keeps it.
    pub symptom: String,
    pub detail: String,
    /// Whether it is a finding.
    pub denied: bool,
}

impl Sighting {
    /// The first question that ran out, where cycles are denied: it may be one that never ends.
    pub fn of_limit(detail: String) -> Sighting {
        Sighting { law: "limit", symptom: String::new(), detail, denied: false }
    }
}

impl From<Vec<Check>> for Judgement {
    fn from(checks: Vec<Check>) -> Self {
        Judgement { checks, ..Judgement::default() }
    }
}

impl Judgement {
    /// The sightings, and one for each failed law that has none. Each occurs once.
    pub fn all_sightings(&self) -> Vec<Sighting> {
        let is_sighted = |law| self.sightings.iter().any(|one| is_about(law, one.law));
        let failures = self.checks.iter().filter_map(|check| match &check.verdict {
            Verdict::Fails(detail) if !is_sighted(check.law) => {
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

    /// Each reason for which a replay says too little. The case was saved for breaking `law`.
    pub fn doubts(&self, law: Option<&str>) -> Vec<String> {
        let settled = || self.checks.iter().filter(|check| check.verdict != Verdict::Open);
        let mut doubts = Vec::new();
        // Any one question may be the one that the case was saved for.
        if self.questions.unanswered() > 0 {
            doubts.extend(self.questions.omissions());
        } else if self.limited {
            doubts.push("Limits left most of the case open.".into());
        }
        match law.filter(|law| *law != NO_PANIC) {
            Some(law) if !settled().any(|check| is_about(check.law, law)) => {
                doubts.push(format!("The case was saved for `{law}`, which was not checked."));
            }
            Some(_) => {}
            None if self.questions.compared == 0 => {
                doubts.push("No question had anything to compare.".into());
            }
            None => {}
        }
        doubts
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

/// An indexical finding is named by the outcome that `no-cycle` or `no-error` denies.
fn is_about(law: &str, finding: &str) -> bool {
    law == finding || law.strip_prefix("no-") == Some(finding)
}
