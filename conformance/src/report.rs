//! What the suite made of one evaluator.

use crate::Adapter;
use crate::suite::SuiteCase;
use agoracle_syntax::features::{Feature, Features};
use itertools::Itertools;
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
    /// Whether a signal ended the run before its last case.
    pub interrupted: bool,
}

#[derive(Clone, Debug)]
pub struct CaseResult {
    pub id: String,
    /// A sentence on what the case tests.
    pub tests: String,
    pub feature: Feature,
    pub status: Status,
    pub reach: Reach,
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
    /// It needs a feature that the adapter does not declare, or the adapter declined it.
    Skipped,
    /// No answer is wrong, but some are limits, or it was not run.
    Unknown,
}

/// How far a case got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Reach {
    /// The run ended, or gave up on the adapter, before its turn.
    NotRun,
    /// It needs a feature that the adapter does not declare.
    Undeclared,
    Sent,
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
    pub(crate) fn pending(case: &SuiteCase) -> CaseResult {
        CaseResult {
            id: case.id.clone(),
            tests: case.tests.clone(),
            feature: case.feature,
            status: Status::Unknown,
            reach: Reach::NotRun,
            known: false,
            detail: "not run".into(),
        }
    }

    /// Whether the adapter replied `unsupported`, although it declares all that the case needs.
    pub fn is_declined(&self) -> bool {
        self.status == Status::Skipped && self.reach == Reach::Sent
    }

    /// Whether it is listed as one that runs into a budget of the evaluator's, and does.
    pub fn is_known_limit(&self) -> bool {
        self.known && self.status == Status::Unknown
    }

    /// A failure that is not listed, or a listed case that passes or is skipped.
    pub fn is_unexpected(&self) -> bool {
        self.known != (self.status == Status::Failed) && !self.is_known_limit()
    }
}

impl Report {
    /// For an adapter that has not said who it is.
    pub fn unstarted(command: &str, cases: &[SuiteCase]) -> Report {
        Report {
            name: command.into(),
            version: "(not started)".into(),
            command: command.into(),
            features: Features::new(),
            results: cases.iter().map(CaseResult::pending).collect(),
            interrupted: false,
        }
    }

    /// Before the first case.
    pub fn pending(adapter: &Adapter, cases: &[SuiteCase]) -> Report {
        Report {
            name: adapter.hello().name.clone(),
            version: adapter.hello().version.clone(),
            features: adapter.features().clone(),
            ..Report::unstarted(adapter.command(), cases)
        }
    }

    pub fn count(&self, is_counted: impl Fn(&CaseResult) -> bool) -> usize {
        self.results.iter().filter(|result| is_counted(result)).count()
    }

    /// The features that the adapter declares, but of which it declined every case that it got.
    pub fn hollow_features(&self) -> Vec<Feature> {
        let declined = self.results.iter().filter(|result| result.is_declined());
        let features = declined.map(|result| result.feature).sorted().dedup();
        features.filter(|&one| self.tally(one).skipped == self.tally(one).cases()).collect()
    }

    /// Why this is no pass, where no single case shows that.
    pub fn shortfall(&self) -> Option<String> {
        let (total, hollow) = (self.total(), self.hollow_features());
        Some(match () {
            _ if self.interrupted => "the run was interrupted".into(),
            _ if total.skipped == total.cases() => "nothing was checked".into(),
            _ if total.passed == 0 => "nothing passed".into(),
            _ if hollow.is_empty() => return None,
            _ => {
                format!("the adapter declares {} but declined every case", hollow.iter().join(", "))
            }
        })
    }

    pub fn tally(&self, feature: Feature) -> Tally {
        Tally::of(self.results.iter().filter(|result| result.feature == feature))
    }

    pub fn total(&self) -> Tally {
        Tally::of(self.results.iter())
    }

    /// Passed only if something passed and nothing was unexpected or left open.
    pub fn verdict(&self) -> Status {
        let total = self.total();
        let open = total.unknown - self.count(CaseResult::is_known_limit);
        if self.results.iter().any(CaseResult::is_unexpected) || total.passed + open == 0 {
            Status::Failed
        } else if open > 0 || self.shortfall().is_some() {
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
                "reach": result.reach,
            })
        });
        json!({
            "format": "agoracle-conform", "version": VERSION,
            "adapter": {"name": self.name, "version": self.version, "command": self.command},
            "verdict": self.verdict(),
            "cases": total.cases(), "passed": total.passed, "failed": total.failed,
            "skipped": total.skipped, "unknown": total.unknown,
            "unexpected": self.count(CaseResult::is_unexpected),
            "declined": self.count(CaseResult::is_declined),
            "interrupted": self.interrupted, "shortfall": self.shortfall(),
            "features": by_feature.collect::<Json>(),
            "results": results.collect::<Json>(),
        })
    }
}
