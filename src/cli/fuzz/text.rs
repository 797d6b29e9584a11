//! A campaign's report, for people.

use crate::cli::output::{Exit, sarif, say};
use agoracle_fuzz::ag::CROSSED;
use agoracle_fuzz::campaign::{Finding, Report};
pub use agoracle_fuzz::campaign::{counted, grouped};
use itertools::Itertools;
use std::collections::BTreeMap;

const WIDTH: usize = 100;
/// Of a longer line or text, the rest is left to the case file.
const MOST_CHARACTERS: usize = 400;
const MOST_LINES: usize = 60;

/// The verdict, the findings, and then what was covered.
pub fn print(report: &Report, verbose: bool) {
    match report.findings.len() {
        0 if report.is_open() => say!("No finding, but too little was checked to tell."),
        0 => say!("No finding in {}.", counted(report.cases, "case")),
        some => say!("{}.", counted(some as u64, "finding")),
    }
    report.open.iter().for_each(|doubt| indented(doubt));
    for one in &report.findings {
        sarif::mark(&one.law, Exit::Finding);
        finding(one, "FINDING");
        match (&one.case, &one.text) {
            (Some(path), Some(text)) => {
                if !is_about_the_tree(one) {
                    indented(text.find("\n=== ").map_or("", |start| &text[start..]));
                }
                let test = one.test.as_ref().map(|test| format!(" and {test}"));
                say!("  saved as {path}{}", test.unwrap_or_default());
            }
            (None, Some(text)) => say!("{text}"),
            _ => say!("  the generator panicked on case {}", one.first),
        }
    }
    for sighting in &report.sightings {
        sarif::mark(&sighting.law, Exit::Holds);
        finding(sighting, "Smallest");
    }
    coverage(report);
    if !verbose {
        named_laws(report);
    } else {
        laws(report);
        counters(report);
    }
}

fn coverage(report: &Report) {
    let subject = match &*report.subject {
        "" => format!("generated {} grammars", report.notation),
        subject => subject.into(),
    };
    let shard = report.shard.map(|shard| format!(", shard {shard}")).unwrap_or_default();
    let cases = counted(report.cases, "case");
    say!("\n{cases}, seed {}{shard}: {}", report.seed, printable(&subject));
    report.coverage().iter().for_each(|line| indented(line));
}

fn named_laws(report: &Report) {
    let verdicts =
        ["Laws that failed", "Laws that held where they applied", "Laws that never applied"];
    let by_verdict = report.laws.iter().into_group_map_by(|(_, count)| match count {
        _ if count.failed > 0 => verdicts[0],
        _ if count.checked > 0 => verdicts[1],
        _ => verdicts[2],
    });
    for (verdict, laws) in verdicts.iter().filter_map(|it| Some((it, by_verdict.get(it)?))) {
        indented(&format!("{verdict}: {}.", laws.iter().map(|(law, _)| law).join(", ")));
    }
}

fn laws(report: &Report) {
    if report.laws.is_empty() {
        return;
    }
    let width = report.laws.keys().map(String::len).max().unwrap_or(0);
    say!("\n{:width$}  {:>10}  {:>8}", "law", "in cases", "failed");
    for (law, count) in &report.laws {
        say!(
            "{:width$}  {:>10}  {:>8}",
            printable(law),
            grouped(count.checked),
            grouped(count.failed)
        );
    }
}

fn counters(report: &Report) {
    // There are dozens of these. The JSON report has them.
    let is_short = |group: &str| !["operators", CROSSED].contains(&group);
    let groups = report.counters.iter().filter(|(group, _)| is_short(group)).collect_vec();
    let indent = 2 + groups.iter().map(|(group, _)| group.len()).max().unwrap_or(0);
    for (nth, (group, counts)) in groups.into_iter().enumerate() {
        let mut line = format!("{}{:indent$}", if nth == 0 { "\n" } else { "" }, printable(group));
        let entries = entries(group, counts);
        for (at, entry) in entries.iter().enumerate() {
            if at > 0 && line.len() + entry.len() >= WIDTH {
                say!("{}", std::mem::replace(&mut line, " ".repeat(indent)).trim_end());
            }
            line += entry;
            line += if at + 1 < entries.len() { ", " } else { "" };
        }
        say!("{line}");
    }
    if let Some(cells) = report.counters.get(CROSSED) {
        let filled = cells.values().filter(|&&count| count > 0).count();
        say!("{CROSSED:indent$}{filled} of the {} pairs and triples of mechanisms", cells.len());
    }
}

/// The counts of a group, as shares where they are parts of a whole.
fn entries(group: &str, counts: &BTreeMap<String, u64>) -> Vec<String> {
    let total = counts.values().map(|&count| count as f64).sum();
    let whole = match group {
        "outcomes" | "depth of demand" => Some(total),
        _ => counts.get("asked").map(|&asked| asked as f64),
    };
    let leading_number = |name: &str| name.split(['-', '+']).next()?.parse::<u64>().ok();
    let in_order = counts.iter().sorted_by_key(|(name, count)| (leading_number(name), !**count));
    let entry = |(name, &count): (&String, &u64)| match whole
        .filter(|whole| *whole > 0.0 && name != "asked")
    {
        Some(whole) => format!("{} {:.1}%", printable(name), 100.0 * count as f64 / whole),
        None => format!("{} {}", printable(name), grouped(count)),
    };
    in_order.map(entry).collect()
}

fn finding(finding: &Finding, heading: &str) {
    let Finding { law, symptom, nodes, cases, .. } = finding;
    let symptom = if symptom.is_empty() { String::new() } else { format!(" ({symptom})") };
    let (size, cases) = (counted(*nodes as u64, "node"), counted(*cases, "case"));
    say!("\n{heading} {}: {size}, seen in {cases}", printable(&format!("{law}{symptom}")));
    if is_about_the_tree(finding) {
        indented(finding.source.as_ref().unwrap_or(&finding.term));
    }
    indented(&finding.detail);
}

/// Whether the grammar is the user's own, so that the tree alone shows the case.
fn is_about_the_tree(finding: &Finding) -> bool {
    finding.test_text.is_some()
        || ["cycle", "error", "limit"].contains(&finding.law.trim_start_matches("no-"))
}

pub fn indented(text: &str) {
    for line in text.lines().take(MOST_LINES) {
        let cut = if line.chars().count() > MOST_CHARACTERS { " ..." } else { "" };
        let kept: String = line.chars().take(MOST_CHARACTERS).collect();
        say!("{}", format!("  {}{cut}", printable(&kept)).trim_end());
    }
    if text.lines().count() > MOST_LINES {
        say!("  ...");
    }
}

/// What comes from a file or an adapter must not steer the terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\t', "\u{fffd}")
}
