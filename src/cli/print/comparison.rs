//! The report of `equiv`, for people.

use agoracle_equivalence::{Difference, Report, Site};
use itertools::Itertools;
use std::ops::Range;

const MOST_SITES: usize = 30;

pub fn lines(report: &Report) -> Vec<String> {
    let mut lines = vec![verdict(report)];
    if let Some(found) = [&report.counterexample, &report.unconfirmed, &report.one_sided]
        .into_iter()
        .flatten()
        .next()
    {
        lines.push(String::new());
        let marked = marked(&found.term, found.source.as_deref(), found.span.clone());
        lines.extend(marked.into_iter().map(|line| format!("    {line}")));
        lines.push(String::new());
        for (name, described) in [&report.left, &report.right].into_iter().zip(&found.described) {
            if !described.is_empty() {
                lines.push(format!("{name}, at {}:", found.at));
                lines.extend(described.iter().map(|line| format!("  {line}")));
            }
        }
        lines.push(String::new());
    }
    lines.extend(coverage(report));
    lines.extend(unreached(&report.unreached));
    lines
}

pub fn verdict(report: &Report) -> String {
    let part = report.shard.map_or(String::new(), |shard| format!(" (shard {shard})"));
    let (left, right) = (&report.left, &report.right);
    match (&report.counterexample, &report.reason) {
        (Some(found), _) => {
            let how = match found.difference {
                Difference::Values => "the values differ".into(),
                Difference::LeftDiverges => format!("{left} diverges"),
                Difference::RightDiverges => format!("{right} diverges"),
                Difference::LeftFails => format!("{left} fails"),
                Difference::RightFails => format!("{right} fails"),
                Difference::Errors => "the errors differ".into(),
                Difference::AdapterBroke => "the adapter breaks".into(),
                Difference::LeftLimit | Difference::RightLimit => "one side reaches a limit".into(),
            };
            format!("differ{part}: {how} on this tree of {}", counted(found.nodes as u128, "node"))
        }
        (None, Some(reason)) => format!("unknown{part}: {reason}"),
        (None, None) => format!("agree{part}: no difference was found"),
    }
}

/// What the verdict rests on.
pub fn coverage(report: &Report) -> Vec<String> {
    let mut lines = Vec::new();
    let found = report.counterexample.as_ref();
    if report.trees > 0 {
        let whose = if report.shard.is_some() { "this shard's part of the" } else { "all" };
        let renaming = if report.scalars.contains_key("Name") { ", up to renaming" } else { "" };
        let all = if report.all_trees { " There are no larger ones." } else { "" };
        let (trees, nodes) =
            (counted(report.trees, "tree"), counted(report.exhaustive_up_to as u128, "node"));
        lines.push(match (report.passed_over, report.shard) {
            (0, _) => {
                format!("The search covered {whose} {trees} of up to {nodes}{renaming}.{all}")
            }
            (passed, None) => {
                let covered = grouped(report.trees.saturating_sub(passed));
                format!("The search covered {covered} of the {trees} of up to {nodes}{renaming}.")
            }
            _ => format!("The search went through {whose} {trees} of up to {nodes}{renaming}."),
        });
        if report.passed_over > 0 {
            let (passed, why) = (grouped(report.passed_over), &report.why_passed_over);
            lines.push(format!("It passed over {passed} of them: {why}."));
        }
        for (ty, values) in &report.scalars {
            let listed = values.as_array().into_iter().flatten().map(|value| match &value["num"] {
                serde_json::Value::String(digits) => digits.clone(),
                _ => value.to_string(),
            });
            match (&**ty, listed.format(", ").to_string()) {
                (_, listed) if listed.is_empty() => {}
                ("Name", listed) => lines.push(format!("Names there include {listed}.")),
                (_, listed) => lines.push(format!("Each {ty} there is one of {listed}.")),
            }
        }
    }
    if let Some(assumed) = report.assume.as_ref().filter(|_| report.trees > 0) {
        let failed = match report.assumption_failed {
            0 => String::new(),
            failed => format!("; on {} it is a cycle or an error", grouped(failed)),
        };
        let set_aside = grouped(report.set_aside);
        lines.push(format!("Assuming `{assumed}` set {set_aside} of them aside{failed}."));
    }
    if let Some(random) = &report.random {
        let mut line = format!("Random search tried {}", counted(random.cases.into(), "tree"));
        line += &format!(
            " of up to {} (seed {})",
            counted(random.largest as u128, "node"),
            random.seed
        );
        for (count, what) in [
            (random.set_aside, "set aside"),
            (random.passed_over, "passed over"),
            (random.limits, "left open"),
        ] {
            if count > 0 {
                line += &format!(", {} {what}", grouped(count));
            }
        }
        lines.push(line + ".");
    }
    if let Some(solved) = &report.solver {
        let (solver, nodes) = (&solved.solver, counted(solved.nodes as u128, "node"));
        let settled = format!(
            "With {solver}, no other numbers or strings make a difference on trees of up to {nodes}."
        );
        lines.extend((solved.nodes > 0).then_some(settled));
        let left = counted(solved.unsettled.into(), "question");
        let left = format!(
            "With {solver}, other numbers and strings were tried on {left} without covering them all."
        );
        lines.extend((solved.unsettled > 0).then_some(left));
    }
    if report.interrupted {
        lines.push("The search was interrupted, and this is what it had done by then.".into());
    }
    match found {
        Some(found) if found.difference == Difference::AdapterBroke => {}
        Some(found) if found.without_the_oracle => {
            lines.push("A second run, in a fresh JVM, confirms the difference.".into());
        }
        Some(found) if found.beyond_the_oracle => {
            lines.push(
                "The oracle reaches a limit there. A second run confirms the difference.".into(),
            );
        }
        Some(_) => lines.push("The oracle confirms the difference.".into()),
        None => {}
    }
    if !report.sampled.is_empty() && (report.trees > 0 || report.random.is_some()) {
        lines.push("Only sampled:".into());
        lines.extend(report.sampled.iter().map(|(what, which)| format!("  {what}: {which}")));
    }
    lines
}

/// The tree as source text with carets under the node, or else as a term.
pub fn marked(term: &str, source: Option<&str>, span: Option<Range<usize>>) -> Vec<String> {
    let Some(source) = source.filter(|source| !source.trim().is_empty()) else {
        return vec![term.into()];
    };
    let span = span.unwrap_or_default();
    let (mut lines, mut start) = (Vec::new(), 0);
    for line in source.split_inclusive('\n') {
        let text = line.trim_end();
        let is_marked = |(at, _): (usize, char)| {
            span.contains(&(start + at)) && at >= text.len() - text.trim_start().len()
        };
        let marks: String =
            text.char_indices().map(|c| if is_marked(c) { '^' } else { ' ' }).collect();
        lines.push(text.to_string());
        lines.extend(Some(marks.trim_end().to_string()).filter(|marks| !marks.is_empty()));
        start += line.len();
    }
    lines
}

fn unreached(sites: &[Site]) -> Vec<String> {
    let same = |site: &Site| (site.place.clone(), site.what.clone());
    let places = sites.iter().unique_by(|site| same(site)).collect_vec();
    let mut lines = Vec::new();
    if !places.is_empty() {
        lines.push("Never reached, and so not compared:".into());
    }
    for site in places.iter().take(MOST_SITES) {
        let sides = sites.iter().filter(|other| same(other) == same(site)).map(|other| &other.side);
        lines.push(format!("  {}: {} ({})", site.place, site.what, sides.unique().join(" and ")));
    }
    if places.len() > MOST_SITES {
        lines.push(format!("  and {} more, which --json lists", places.len() - MOST_SITES));
    }
    lines
}

fn counted(count: u128, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// `1,370,531`
pub fn grouped(count: impl Into<u128>) -> String {
    match count.into() {
        small @ ..1000 => small.to_string(),
        large => format!("{},{:03}", grouped(large / 1000), large % 1000),
    }
}
