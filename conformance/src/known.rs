//! The file that lists the cases that an evaluator is known to fail.
//!
//! ```text
//! agoracle known-failures 1
//! # A comment.
//! fault/two-targets  # Why it fails.
//! ```

use crate::listing::{self, entry, error_at};
use crate::{Reach, Report, Status};
use agoracle_syntax::{Diagnostics, Source};
use std::sync::Arc;

const FORMAT: &str = "known-failures";

/// The lines after the first.
#[derive(Clone, Debug, Default)]
pub struct KnownFailures(Vec<String>);

impl KnownFailures {
    /// Every case that it lists must be among `ids`.
    pub fn parse(source: &Arc<Source>, ids: &[&str]) -> Result<KnownFailures, Diagnostics> {
        let lines = listing::lines(source, FORMAT)?.into_iter();
        let unknown = lines.clone().map(entry).filter(|id| !id.is_empty() && !ids.contains(id));
        let unknown = unknown.map(|id| {
            error_at(source, id, format!("the suite has no case `{id}`"))
                .suggesting(id, ids.iter().copied())
        });
        match unknown.collect::<Vec<_>>() {
            errors if errors.is_empty() => Ok(KnownFailures(lines.map(String::from).collect())),
            errors => Err(Diagnostics(errors)),
        }
    }

    fn lists(&self, id: &str) -> bool {
        self.0.iter().any(|line| entry(line) == id)
    }

    /// The comment beside a listed case.
    pub fn reason(&self, id: &str) -> Option<&str> {
        Some(self.0.iter().find(|line| entry(line) == id)?.split_once('#')?.1.trim())
    }

    /// A case that was not run neither confirms its entry nor refutes it.
    pub fn mark(&self, report: &mut Report) {
        for result in &mut report.results {
            result.known = result.reach != Reach::NotRun && self.lists(&result.id);
        }
    }

    /// Brings the list in line with a report. Comments stay, as do cases that were not run
    /// or hit a limit.
    pub fn update(&mut self, report: &Report) {
        for result in report.results.iter().filter(|result| result.reach != Reach::NotRun) {
            match (result.status == Status::Failed, self.lists(&result.id)) {
                (true, false) => self.0.push(result.id.clone()),
                (false, true) if result.status == Status::Unknown => {}
                (false, true) => self.0.retain(|line| entry(line) != result.id),
                _ => {}
            }
        }
    }

    pub fn text(&self) -> String {
        listing::text(FORMAT, &self.0)
    }
}
