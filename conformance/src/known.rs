//! The file that lists the cases that an evaluator is known to fail.
//!
//! ```text
//! agoracle known-failures 1
//! # A comment.
//! fault/two-targets  # Why it fails.
//! ```

use crate::{Reach, Report, Status};
use agoracle_syntax::{Diagnostic, Diagnostics, Source, Span};
use std::sync::Arc;

const MAGIC: &str = "agoracle known-failures ";
const VERSION: u32 = 1;

/// The lines after the first.
#[derive(Clone, Debug, Default)]
pub struct KnownFailures(Vec<String>);

fn id_in(line: &str) -> &str {
    line.split('#').next().unwrap_or_default().trim()
}

impl KnownFailures {
    /// Every case that it lists must be among `ids`.
    pub fn parse(source: &Arc<Source>, ids: &[&str]) -> Result<KnownFailures, Diagnostics> {
        let error = |part: &str, message: String| {
            let start = part.as_ptr() as usize - source.text.as_ptr() as usize;
            Diagnostic::new(&Span::new(source, start..start + part.len()), message)
        };
        let mut lines = source.text.lines();
        let first = lines.next().unwrap_or(&source.text);
        match first.strip_prefix(MAGIC).and_then(|version| version.trim().parse().ok()) {
            Some(VERSION) => {}
            Some(other) => {
                let message =
                    format!("this file has version {other}, and this agoracle reads {VERSION}");
                return Err(error(first, message).into());
            }
            None => return Err(error(first, format!("expected `{MAGIC}{VERSION}`")).into()),
        }
        let unknown = lines.clone().map(id_in).filter(|id| !id.is_empty() && !ids.contains(id));
        let unknown = unknown.map(|id| {
            error(id, format!("the suite has no case `{id}`")).suggesting(id, ids.iter().copied())
        });
        match unknown.collect::<Vec<_>>() {
            errors if errors.is_empty() => Ok(KnownFailures(lines.map(String::from).collect())),
            errors => Err(Diagnostics(errors)),
        }
    }

    fn lists(&self, id: &str) -> bool {
        self.0.iter().any(|line| id_in(line) == id)
    }

    /// The comment beside a listed case.
    pub fn reason(&self, id: &str) -> Option<&str> {
        Some(self.0.iter().find(|line| id_in(line) == id)?.split_once('#')?.1.trim())
    }

    /// A case that was not run neither confirms its entry nor refutes it.
    pub fn mark(&self, report: &mut Report) {
        for result in &mut report.results {
            result.known = result.reach != Reach::NotRun && self.lists(&result.id);
        }
    }

    /// Brings the list in line with a report. Comments stay, as do cases that were not run.
    pub fn update(&mut self, report: &Report) {
        for result in report.results.iter().filter(|result| result.reach != Reach::NotRun) {
            match (result.status == Status::Failed, self.lists(&result.id)) {
                (true, false) => self.0.push(result.id.clone()),
                (false, true) => self.0.retain(|line| id_in(line) != result.id),
                _ => {}
            }
        }
    }

    pub fn text(&self) -> String {
        self.0.iter().fold(format!("{MAGIC}{VERSION}\n"), |text, line| text + line + "\n")
    }
}
