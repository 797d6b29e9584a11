//! A report for people.

use crate::cli::output::say;
use agoracle_conformance::suite::SuiteCase;
use agoracle_conformance::{CaseResult, KnownFailures, Reach, Report, Status, Tally};
use agoracle_syntax::features::Feature;
use itertools::Itertools;

/// The term of a deep tree is one long line.
const WIDEST: usize = 2_000;

/// `shipped` lists the failures of the release that a bundled adapter is written for.
pub fn print(report: &Report, shipped: Option<&KnownFailures>) {
    say!("{} {}", report.name, report.version);
    let reason = |result: &CaseResult| shipped?.reason(&result.id);
    for result in &report.results {
        let label = match (result.status, result.known) {
            (Status::Failed, false) => "FAILED",
            (Status::Passed, true) => "UNEXPECTED PASS",
            (Status::Unknown, true) => continue,
            (Status::Skipped, true) => "LISTED BUT NOT FAILED",
            (Status::Unknown, false) if result.reach != Reach::NotRun => "UNKNOWN",
            _ => continue,
        };
        say!("\n{label} {} ({})\n  {}", result.id, result.feature, result.tests);
        result.detail.lines().for_each(|line| say!("  {line}"));
        if let Some(reason) = reason(result).filter(|_| label == "FAILED") {
            say!("  Known in the release ({reason}).");
        }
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
                _ if !report.features.contains(&feature) && unknown == 0 => "  not declared".into(),
                0 => String::new(),
                _ => format!("  and {unknown} unknown"),
            };
            say!("  {feature:16} {passed:6} {failed:6} {skipped:7}{remark}");
        }
    }
    say!("\n{}", summary(report));
    let is_new = |result: &CaseResult| result.status == Status::Failed && !result.known;
    let listed = report.count(|result| is_new(result) && reason(result).is_some());
    if listed > 0 {
        say!(
            "Known in the release with its default flags: {listed}. Other failures: {}.\nTo accept them, give \
             --known-failures FILE, with --update-known-failures the first time.",
            report.count(is_new) - listed
        );
    }
}

fn summary(report: &Report) -> String {
    let total @ Tally { passed, failed, skipped, unknown } = report.total();
    let listed = report.results.iter().filter(|result| result.known && !result.is_known_limit());
    let (stale, known): (Vec<_>, Vec<_>) = listed.partition(|result| result.is_unexpected());
    let mut text = format!("{} cases: {passed} passed, {failed} failed", total.cases());
    if !known.is_empty() {
        text += &format!(" ({} known)", known.len());
    }
    text += &format!(", {skipped} skipped");
    let declined = report.count(CaseResult::is_declined);
    if declined > 0 {
        text += &format!(" ({declined} declined by the adapter)");
    }
    if unknown > 0 {
        text += &format!(", {unknown} unknown");
    }
    if let limits @ 1.. = report.count(CaseResult::is_known_limit) {
        text += &format!(" ({limits} at a known limit)");
    }
    let mut not_run = report.results.iter().filter(|result| result.reach == Reach::NotRun);
    if let Some(first) = not_run.next() {
        text += &format!(" ({} {})", 1 + not_run.count(), first.detail);
    }
    if !stale.is_empty() {
        text += &format!("; {} listed as known failures did not fail", stale.len());
    }
    if let Some(shortfall) = report.shortfall() {
        text += &format!("; {shortfall}, so this is no pass");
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
