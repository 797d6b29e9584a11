//! `check` and `eval` for a JastAdd project, and opening one for any command.

use super::ag::print_answer;
use super::args::{CheckArgs, EvalArgs, LimitArgs};
use super::output::{Done, Exit, note, say, usage};
use agoracle_conformance::project::{Options, Project, Summary};
use agoracle_fuzz::campaign::counted;
use agoracle_syntax::data::Scope;
use agoracle_syntax::{Diagnostics, Limits};
use itertools::Itertools;
use std::collections::BTreeMap;
use std::path::Path;

/// Of a longer list, the rest is left to `--json`.
const MOST_LISTED: usize = 40;

pub fn open(
    path: &Path,
    methods: Vec<String>,
    compares_caching: bool,
) -> Result<Project, Diagnostics> {
    let announce = || note!("building {}; later runs use the cache", path.display());
    Project::open(path, &Options { methods, compares_caching, announce: &announce })
}

pub fn refuse_limits(limits: LimitArgs) -> Result<(), Diagnostics> {
    match [Limits::SEARCH, Limits::default()].iter().all(|&usual| limits.over(usual) == usual) {
        true => Ok(()),
        false => Err(usage(
            "a project has no such limits; see `timeout` and `java-flags` in agoracle.toml",
        )),
    }
}

pub fn eval(args: &EvalArgs, json: bool) -> Done {
    let asked = &args.question;
    refuse_limits(asked.limits)?;
    if args.engine != "fast" {
        return Err(usage("a project is its own engine, so --engine is not for it"));
    }
    let input = asked
        .input
        .as_ref()
        .ok_or_else(|| usage("name an input: a .term or .json tree, or source text"))?;
    let project = open(&asked.grammar, Vec::from_iter(asked.attr.clone()), false)?;
    let evaluated = project.eval(input, asked.attr.as_deref(), asked.at.as_deref())?;
    for (question, outcome) in &evaluated.answers {
        print_answer(Scope::of_tree(project.shape(), &evaluated.tree), question, outcome, json);
    }
    evaluated.notes.iter().for_each(|line| note!("note: {line}"));
    if evaluated.answers.is_empty() {
        note!("note: there was nothing to answer");
        return Ok(Exit::Unknown);
    }
    Ok(Exit::of_outcomes(evaluated.answers.iter().map(|(_, outcome)| outcome)))
}

pub fn check(args: &CheckArgs, json: bool) -> Done {
    refuse_limits(args.limits)?;
    let summary = open(&args.grammar, Vec::new(), true)?.summary();
    match json {
        true => say!("{}", serde_json::to_string(&summary).expect("a summary has string keys")),
        false => print(&summary),
    }
    Ok(if summary.open.is_some() { Exit::Unknown } else { Exit::Holds })
}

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

fn print(summary: &Summary) {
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
