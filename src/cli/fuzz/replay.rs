//! `replay`: the laws on saved cases.

use super::engines::EngineArgs;
use super::{exit, families, text};
use crate::cli::args::LimitArgs;
use crate::cli::output::{Done, note, say};
use agoracle_fuzz::campaign::panics::NO_PANIC;
use agoracle_fuzz::campaign::{CaseFile, Judgement, Sighting};
use agoracle_oracle::{Law, Verdict};
use agoracle_syntax::read::read;
use itertools::Itertools;
use serde_json::json;
use std::path::PathBuf;

/// Check every law on a saved case
#[derive(clap::Args)]
#[command(after_help = "Example:
  agoracle replay tests/cases/mark-survives-error.case --plant mark-survives-error")]
pub struct ReplayArgs {
    /// Case files, as `fuzz` writes them
    #[arg(required = true, value_name = "CASE")]
    cases: Vec<PathBuf>,
    #[command(flatten)]
    engine: EngineArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn replay(args: &ReplayArgs, json: bool) -> Done {
    let (mut has_finding, mut is_open) = (false, false);
    for path in &args.cases {
        let file = CaseFile::parse(&read(path)?)?;
        let judgement = families::to_replay(&file, &args.engine, args.limits)?.replay(&file)?;
        let name = path.display().to_string();
        let (verdicts, failures) = (verdicts(&judgement), judgement.failures());
        has_finding |= !failures.is_empty();
        is_open |= judgement.limited
            || verdicts.iter().all(|&(law, word)| law == NO_PANIC || word == "open");
        if json {
            let laws: serde_json::Map<_, _> =
                verdicts.iter().map(|&(law, word)| (law.into(), word.into())).collect();
            let finding = |one: &Sighting| json!({ "law": one.law, "detail": one.detail });
            let findings = failures.iter().map(finding).collect_vec();
            say!(
                "{}",
                json!({ "format": "agoracle-replay", "version": 1, "case": name, "laws": laws, "findings": findings })
            );
        } else {
            say!("{name}");
            verdicts.iter().for_each(|(law, word)| say!("  {word:5}  {law}"));
            for Sighting { law, detail, .. } in judgement.all_sightings() {
                say!("{law}:");
                text::indented(&detail);
            }
        }
        if let Some(engine) = file.header("engine").filter(|_| !args.engine.is_given()) {
            note!("note: {name} was found in {engine:?}; only --adapter or --plant tests that");
        }
    }
    Ok(exit(has_finding, is_open))
}

/// Each law once, with `holds`, `fails` or `open`.
fn verdicts(judgement: &Judgement) -> Vec<(Law, &'static str)> {
    let word = |law: Law| {
        let checks = judgement.checks.iter().filter(|check| check.law == law);
        match Verdict::of_all(checks.map(|check| check.verdict.clone())) {
            Verdict::Holds => (law, "holds"),
            Verdict::Open => (law, "open"),
            Verdict::Fails(_) => (law, "fails"),
        }
    };
    judgement.checks.iter().map(|check| check.law).unique().map(word).collect()
}
