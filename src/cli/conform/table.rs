//! A report for people.

use crate::cli::output::say;
use agoracle_conformance::suite::SuiteCase;
use agoracle_conformance::{Report, Status, Tally};
use agoracle_syntax::features::Feature;
use itertools::Itertools;

/// The term of a deep tree is one long line.
const WIDEST: usize = 2_000;

pub fn print(report: &Report) {
    say!("{} {}", report.name, report.version);
    for result in &report.results {
        let label = match (result.status, result.known) {
            (Status::Failed, false) => "FAILED",
            (Status::Passed, true) => "UNEXPECTED PASS",
            (Status::Skipped | Status::Unknown, true) => "LISTED BUT NOT FAILED",
            (Status::Unknown, false) => "UNKNOWN",
            _ => continue,
        };
        say!("\n{label} {} ({})\n  {}", result.id, result.feature, result.tests);
        result.detail.lines().for_each(|line| say!("  {line}"));
    }
    for (title, policy) in [("Semantics", false), ("Policy", true)] {
        let features = Feature::ALL.iter().filter(|feature| feature.is_policy() == policy);
        let rows = features.map(|&feature| (feature, report.tally(feature)));
        for (n, (feature, tally)) in rows.filter(|(_, tally)| tally.cases() > 0).enumerate() {
            if n == 0 {
                say!("\n{title:18} passed failed skipped");
            }
            let Tally { passed, failed, skipped, unknown } = tally;
            let remark = match unknown {
                _ if !report.features.contains(&feature) => "  not declared".into(),
                0 => String::new(),
                _ => format!("  and {unknown} unknown"),
            };
            say!("  {feature:16} {passed:6} {failed:6} {skipped:7}{remark}");
        }
    }
    say!("\n{}", summary(report));
}

fn summary(report: &Report) -> String {
    let total @ Tally { passed, failed, skipped, unknown } = report.total();
    let listed = report.results.iter().filter(|result| result.known);
    let (stale, known): (Vec<_>, Vec<_>) = listed.partition(|result| result.is_unexpected());
    let mut text = format!("{} cases: {passed} passed, {failed} failed", total.cases());
    if !known.is_empty() {
        text += &format!(" ({} known)", known.len());
    }
    text += &format!(", {skipped} skipped");
    if unknown > 0 {
        text += &format!(", {unknown} unknown");
    }
    if !stale.is_empty() {
        text += &format!("; {} listed as known failures did not fail", stale.len());
    }
    if skipped == total.cases() {
        text += "; nothing was checked, so this is no pass";
    }
    text
}

/// The report with each failing case spelt out, which is what a page opens onto.
pub fn for_page(report: &Report, cases: &[SuiteCase]) -> Report {
    let mut report = report.clone();
    let command = shlex::try_quote(&report.command).unwrap_or_default();
    let results = report.results.iter_mut().zip(cases);
    for (result, case) in results.filter(|(result, _)| result.status == Status::Failed) {
        result.detail +=
            &format!("\n\nagoracle conform --adapter {command} --filter {}\n", case.id);
        for (name, content) in case.files() {
            let lines = content.lines().map(|line| line.chars().take(WIDEST).collect::<String>());
            result.detail += &format!("\n{name}:\n{}\n", lines.format("\n"));
        }
    }
    report
}
