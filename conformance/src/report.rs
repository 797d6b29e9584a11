//! What the suite made of one evaluator.

use agoracle_syntax::features::{Feature, Features};
use serde::Serialize;
use serde_json::{Value as Json, json};

const VERSION: u32 = 1;

#[derive(Clone, Debug)]
pub struct Report {
    pub name: String,
    pub version: String,
    pub command: String,
    /// Those that the adapter declares.
    pub features: Features,
    pub results: Vec<CaseResult>,
}

#[derive(Clone, Debug)]
pub struct CaseResult {
    pub id: String,
    /// A sentence on what the case tests.
    pub tests: String,
    pub feature: Feature,
    pub status: Status,
    /// Whether it is listed as a known failure.
    pub known: bool,
    /// Why it did not pass, in a few lines for people.
    pub detail: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Passed,
    Failed,
    /// It needs a feature that the adapter does not declare.
    Skipped,
    /// No answer is wrong, but some are limits.
    Unknown,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Tally {
    pub passed: usize,
    pub failed: usize,
    pub skipped: usize,
    pub unknown: usize,
}

impl Tally {
    fn of<'a>(results: impl Iterator<Item = &'a CaseResult>) -> Tally {
        let mut tally = Tally::default();
        for result in results {
            *match result.status {
                Status::Passed => &mut tally.passed,
                Status::Failed => &mut tally.failed,
                Status::Skipped => &mut tally.skipped,
                Status::Unknown => &mut tally.unknown,
            } += 1;
        }
        tally
    }

    pub fn cases(&self) -> usize {
        self.passed + self.failed + self.skipped + self.unknown
    }
}

impl CaseResult {
    /// A failure that is not listed, or a listed case that does not fail.
    pub fn is_unexpected(&self) -> bool {
        self.known != (self.status == Status::Failed)
    }
}

impl Report {
    pub fn tally(&self, feature: Feature) -> Tally {
        Tally::of(self.results.iter().filter(|result| result.feature == feature))
    }

    pub fn total(&self) -> Tally {
        Tally::of(self.results.iter())
    }

    /// Passed only if something was checked and nothing was unexpected or left open.
    pub fn verdict(&self) -> Status {
        let total = self.total();
        if self.results.iter().any(CaseResult::is_unexpected) || total.skipped == total.cases() {
            Status::Failed
        } else if total.unknown > 0 {
            Status::Unknown
        } else {
            Status::Passed
        }
    }

    pub fn to_json(&self) -> Json {
        let total = self.total();
        let by_feature = Feature::ALL.iter().map(|&feature| {
            let mut row = json!(self.tally(feature));
            row["policy"] = feature.is_policy().into();
            row["declared"] = self.features.contains(&feature).into();
            (feature.name(), row)
        });
        let results = self.results.iter().map(|result| {
            json!({
                "id": result.id, "feature": result.feature.name(), "tests": result.tests,
                "status": result.status, "known": result.known, "detail": result.detail,
            })
        });
        json!({
            "format": "agoracle-conform", "version": VERSION,
            "adapter": {"name": self.name, "version": self.version, "command": self.command},
            "verdict": self.verdict(),
            "cases": total.cases(), "passed": total.passed, "failed": total.failed,
            "skipped": total.skipped, "unknown": total.unknown,
            "unexpected": self.results.iter().filter(|result| result.is_unexpected()).count(),
            "features": by_feature.collect::<Json>(),
            "results": results.collect::<Json>(),
        })
    }
}
