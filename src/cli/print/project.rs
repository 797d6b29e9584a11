//! `check` on a JastAdd project: what was found in it.

use crate::cli::output::say;
use crate::cli::translated::count;
use agoracle_conformance::project::Summary;
use agoracle_fuzz::campaign::counted;
use agoracle_syntax::Diagnostics;
use agoracle_translate::jastadd::{Refusal, Translation};
use itertools::Itertools;
use serde_json::{Value as Json, json};
use std::collections::BTreeMap;

/// Of a longer list, the rest is left to `--json`.
const MOST_LISTED: usize = 40;

fn listed<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    let names = names.into_iter().collect_vec();
    let more =
        names.len().checked_sub(MOST_LISTED + 1).map(|more| format!(" and {} more", more + 1));
    match &names[..] {
        [] => "none".into(),
        _ => names.iter().take(MOST_LISTED).join(", ") + &more.unwrap_or_default(),
    }
}

fn skipped(what: &str, reasons: &BTreeMap<String, String>) {
    if !reasons.is_empty() {
        say!("{what} that are skipped:");
    }
    let groups = reasons.iter().map(|(name, why)| (why, name)).into_group_map();
    for (why, names) in groups.iter().sorted().take(MOST_LISTED) {
        say!("  {}: {why}", listed(names.iter().copied()));
    }
    if groups.len() > MOST_LISTED {
        say!("  and more, which --json lists");
    }
}

pub fn summary(summary: &Summary) {
    match &summary.open {
        Some(why) => say!("open: {why}"),
        None => say!("The project can be tested. No law was checked: `fuzz` does that."),
    }
    if !summary.sources.is_empty() {
        let from =
            summary.flags_from.as_ref().map(|file| format!(" (after {file})")).unwrap_or_default();
        let flags = if summary.flags.is_empty() { "none".into() } else { summary.flags.join(" ") };
        say!("sources: {}", counted(summary.sources.len() as u64, "file"));
        summary.jastadd.iter().for_each(|jar| say!("JastAdd: {jar}"));
        say!("flags: {flags}{from}");
    }
    if !summary.classpath.is_empty() {
        say!("class path: {}", listed(&summary.classpath));
    }
    say!("root: {}", summary.root);
    say!("kinds: {}", listed(&summary.kinds));
    skipped("kinds", &summary.skipped_kinds);
    match summary.parser.is_empty() {
        true => {
            say!("parser: no source was found, so trees may have any shape that the .ast allows")
        }
        false => say!("parser: {}", listed(&summary.parser)),
    }
    if !summary.narrowed.is_empty() {
        say!("children limited to what the parser builds: {}", listed(&summary.narrowed));
    }
    say!("tokens: strings are names{}", if summary.tokens.is_empty() { "" } else { ", except" });
    for (token, values) in &summary.tokens {
        say!("  {token}: {}", listed(values));
    }
    if !summary.names.is_empty() {
        say!("names that are never renamed: {}", listed(&summary.names));
    }
    say!("attributes: {}", listed(&summary.attributes));
    say!("entry attributes, which may not throw: {}", listed(&summary.entries));
    skipped("attributes", &summary.skipped_attributes);
    if !summary.helper.is_empty() {
        say!("helper: {}", listed(&summary.helper));
    }
    if summary.samples > 0 {
        say!("samples: {}", summary.samples);
    }
    skipped("samples", &summary.skipped_samples);
    summary.caching.iter().for_each(|note| say!("caching: {note}"));
}

/// What of the project translates to `.ag`, and each refusal.
pub fn translation(translation: &Result<Translation, Diagnostics>) {
    let translation = match translation {
        Ok(translation) => translation,
        Err(errors) => return say!("translates to .ag: nothing; {}", problem(errors)),
    };
    say!("translates to .ag: {}", count(translation));
    let refusals = &translation.refusals;
    if !refusals.is_empty() {
        say!("refused:");
    }
    refusals.iter().take(MOST_LISTED).for_each(|one| say!("  {}: {}", one.span, one.cause));
    if refusals.len() > MOST_LISTED {
        say!("  and {} more, which --json lists", refusals.len() - MOST_LISTED);
    }
}

fn problem(errors: &Diagnostics) -> String {
    let first = &errors.0[0];
    first.span.source().map(|_| first.span.to_string()).iter().chain([&first.message]).join(": ")
}

pub fn translation_json(translation: &Result<Translation, Diagnostics>) -> Json {
    let Translation { equations, attributes, left_out, refusals, .. } = match translation {
        Ok(translation) => translation,
        Err(errors) => return json!({ "error": problem(errors) }),
    };
    let refusal = |one: &Refusal| json!({ "place": one.span.to_string(), "cause": one.cause, "stops": one.stops });
    json!({
        "equations": equations.all,
        "translated": equations.translated,
        "kept": equations.kept,
        "attributes": attributes.iter().map(|one| &one.java).collect_vec(),
        "left_out": left_out,
        "refusals": refusals.iter().map(refusal).collect_vec(),
    })
}
