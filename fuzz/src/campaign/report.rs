//! What a campaign covered and found. Its JSON form is the output of `fuzz --json`.

use super::counters::Table;
use super::{Plan, Questions, Shard, Shown, Size, counted, grouped};
use agoracle_syntax::{Diagnostic, Diagnostics, Source};
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// How many of the cases that show one symptom are shrunk.
pub(super) const WITNESSES: usize = 4;

/// The group of counters that has, for each attribute of a given grammar, the values compared.
pub const VALUES: &str = "values compared";

/// Stands for the name of a test's class, until its file has a name.
pub const TEST_CLASS: &str = "AgoracleFindingTest";

/// It holds no times, so that equal runs give equal reports.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Report {
    /// Always [`Report::FORMAT`].
    pub format: String,
    pub version: u64,
    /// `finding`, `open` or `holds`.
    #[serde(default)]
    pub verdict: String,
    /// Why it is open, if it is.
    #[serde(default)]
    pub open: Vec<String>,
    pub notation: String,
    pub subject: String,
    pub seed: u64,
    /// The number of cases asked for, over all shards.
    pub planned: Option<u64>,
    pub shard: Option<Shard>,
    /// Of a merged report, the shards that tried less than their share, or nothing.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub short_shards: Vec<Shard>,
    pub interrupted: bool,
    pub cases: u64,
    /// Attempts that gave no case.
    pub discarded: u64,
    /// Cases that limits, or what the engine lacks, left mostly open.
    pub limited: u64,
    #[serde(default)]
    pub questions: Questions,
    /// What the cases are only a sample of.
    #[serde(default)]
    pub sampled: Vec<String>,
    /// What else there is to say about what was covered.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// What was seen once, and not when its case was run again.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unconfirmed: Vec<String>,
    pub laws: BTreeMap<String, LawCount>,
    pub counters: Table,
    pub findings: Vec<Finding>,
    /// Cycles and errors that were met and not denied.
    pub sightings: Vec<Finding>,
    /// What a merge needs. Only a shard's report keeps it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) symptoms: Vec<Symptom>,
}

/// Numbers of cases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct LawCount {
    /// On which the law held or failed, as against being left open.
    pub checked: u64,
    pub failed: u64,
}

/// The smallest case found for one cause.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    pub law: String,
    pub symptom: String,
    pub detail: String,
    pub term: String,
    pub source: Option<String>,
    pub definitions: usize,
    pub nodes: usize,
    pub questions: usize,
    /// How many cases showed this law and symptom.
    pub cases: u64,
    /// The number of the first of them, counted from 0.
    pub first: u64,
    /// The path of the case file, once it is saved.
    pub case: Option<String>,
    /// The content of the case file. There is none if the generator itself panicked.
    pub text: Option<String>,
    /// The path of its JUnit test, once that is saved.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub test: Option<String>,
    /// The content of that test.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub test_text: Option<String>,
    /// Other symptoms of the same cause.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub also: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Symptom {
    pub law: String,
    pub symptom: String,
    pub denied: bool,
    pub cases: u64,
    pub first: u64,
    pub witnesses: Vec<Witness>,
}

/// A shrunk case.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Witness {
    pub law: String,
    pub number: u64,
    pub found_size: Size,
    pub size: Size,
    pub traits: BTreeSet<String>,
    pub detail: String,
    pub shown: Shown,
    pub text: Option<String>,
    /// The symptom that running it again showed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub symptom: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub test: Option<String>,
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub causes: BTreeSet<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_unconfirmed: bool,
}

impl Report {
    pub const FORMAT: &str = "agoracle-fuzz";
    const VERSION: u64 = 1;

    pub(super) fn new(notation: &str, subject: String, plan: &Plan) -> Report {
        Report {
            format: Self::FORMAT.into(),
            version: Self::VERSION,
            verdict: String::new(),
            open: vec![],
            notation: notation.into(),
            subject,
            seed: plan.seed,
            planned: plan.cases,
            shard: plan.shard,
            short_shards: vec![],
            interrupted: false,
            cases: 0,
            discarded: 0,
            limited: 0,
            questions: Questions::default(),
            sampled: vec![],
            notes: vec![],
            unconfirmed: vec![],
            laws: BTreeMap::new(),
            counters: Table::new(),
            findings: vec![],
            sightings: vec![],
            symptoms: vec![],
        }
    }

    pub fn from_json(source: &Source) -> Result<Report, Diagnostics> {
        let problem = |cause: String| Diagnostic::plain(format!("{}: {cause}", source.name));
        let malformed = |error| problem(format!("not a report of `fuzz --json`: {error}"));
        let json: serde_json::Value = serde_json::from_str(&source.text).map_err(malformed)?;
        if json["format"] != Self::FORMAT {
            return Err(problem("not a report of `fuzz --json`".into()).into());
        }
        if let Some(version) = json["version"].as_u64().filter(|&v| v > Self::VERSION) {
            let newest = Self::VERSION;
            let cause =
                format!("the report has version {version}; this agoracle reads up to {newest}");
            return Err(problem(cause).with_help("upgrade agoracle").into());
        }
        Ok(serde_json::from_str(&source.text).map_err(malformed)?)
    }

    /// A count, or 0 if there is none under these names.
    pub fn counter(&self, group: &str, name: &str) -> u64 {
        self.counters.get(group).and_then(|group| group.get(name)).copied().unwrap_or(0)
    }

    /// What was compared and what was not, in sentences.
    pub fn coverage(&self) -> Vec<String> {
        let Questions { asked, compared, values, .. } = self.questions;
        let mut lines = Vec::from_iter((asked > 0).then(|| {
            let (asked, values) = (counted(asked, "question"), grouped(values));
            format!("Compared {} of {asked}; {values} had a value.", grouped(compared))
        }));
        lines.extend(self.questions.omissions());
        if asked == 0 && self.limited > 0 {
            lines.push(format!("Limits left {} of the cases open.", grouped(self.limited)));
        }
        let counts = self.counters.get(VALUES).into_iter().flatten();
        let unvalued = counts.filter(|(_, count)| **count == 0).map(|(name, _)| name).join(", ");
        if !unvalued.is_empty() && values > 0 {
            lines.push(format!("No value was compared of: {unvalued}."));
        }
        if self.discarded > 0 {
            lines.push(format!("{} gave no case.", counted(self.discarded, "attempt")));
        }
        if self.interrupted && !self.findings.is_empty() {
            lines.push("Interrupted: this covers the cases that were tried until then.".into());
        }
        lines.extend(self.notes.iter().cloned());
        if !self.findings.is_empty() {
            lines.extend(self.not_seen_again());
        }
        if !self.sampled.is_empty() {
            lines.push(format!("Only sampled: {}.", self.sampled.join(", ")));
        }
        lines
    }

    pub(super) fn not_seen_again(&self) -> impl Iterator<Item = String> {
        self.unconfirmed
            .iter()
            .map(|one| format!("Seen once, but not when it was run again: {one}"))
    }

    pub(super) fn count_law(&mut self, law: &str, more: LawCount) {
        let count = self.laws.entry(law.into()).or_default();
        count.checked = count.checked.saturating_add(more.checked);
        count.failed = count.failed.saturating_add(more.failed);
    }
}

impl Finding {
    /// A name that depends on the content alone, so that runs and shards can share a folder.
    pub fn file_name(&self) -> Option<String> {
        // A merged report was read from a file, so its laws cannot be trusted with a path.
        let law = self.law.replace(|c: char| !c.is_ascii_alphanumeric(), "-");
        Some(format!("{law}-{}.case", &fingerprint(self.text.as_ref()?)[..10]))
    }
}

/// A hash that is the same on every platform and in every release (FNV-1a).
pub fn fingerprint(text: &str) -> String {
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("{:016x}", text.bytes().fold(0xcbf2_9ce4_8422_2325, mix))
}
