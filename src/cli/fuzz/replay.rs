//! `replay`: the laws on saved cases.

use super::{exit, families, project, text};
use crate::cli::args::LimitArgs;
use crate::cli::engines::EngineArgs;
use crate::cli::folders::files_at;
use crate::cli::output::{Done, note, say, usage};
use agoracle_equivalence::properties;
use agoracle_fuzz::campaign::{CaseFile, Judgement, Questions, Sighting};
use agoracle_fuzz::planted::Fault;
use agoracle_oracle::{Law, Verdict};
use agoracle_syntax::read::{extension, read};
use itertools::Itertools;
use serde_json::json;
use std::path::PathBuf;

/// Check every law on a saved case
#[derive(clap::Args)]
#[command(after_help = "Example:
  agoracle replay tests/cases/mark-survives-error.case --plant mark-survives-error")]
pub struct ReplayArgs {
    /// Case files, as `fuzz` writes them, or folders of them
    #[arg(required = true, value_name = "CASE")]
    cases: Vec<PathBuf>,
    /// Run the cases of a JastAdd project on this one, and not on the one that they name
    #[arg(long, value_name = "PROJECT")]
    project: Option<PathBuf>,
    #[command(flatten)]
    engine: EngineArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn replay(args: &ReplayArgs, json: bool) -> Done {
    let (mut has_finding, mut is_open) = (false, false);
    for path in &files_at(&args.cases, "case file", |path| extension(path) == "case")? {
        let file = CaseFile::parse(&read(path)?)?;
        let family = match (file.notation(), &args.project) {
            (project::NOTATION, named) => {
                project::to_replay(&file, path, named.as_deref(), &args.engine, args.limits)?
            }
            (_, Some(_)) => {
                return Err(usage("--project is only for the cases of a JastAdd project"));
            }
            (_, None) => families::to_replay(&file, &args.engine, args.limits)?,
        };
        let mut judgement = family.replay(&file)?;
        judgement.checks.extend(properties::replayed(&file, |saved| args.limits.over(saved))?);
        let name = path.display().to_string();
        let (verdicts, failures) = (verdicts(&judgement), judgement.failures());
        has_finding |= !failures.is_empty();
        let mut doubts = judgement.doubts(file.header("law"));
        if let Some(engine) = file.header("engine").filter(|_| !args.engine.is_given()) {
            // A planted fault is nobody's to mend, so its case is a test of our own evaluator.
            match Fault::ALL.iter().any(|fault| fault.name() == engine) {
                true => note!("note: {name} was found in {engine:?}; only --plant tests that"),
                false => {
                    doubts.push(format!("It was found in {engine:?}; only --adapter tests that."))
                }
            }
        }
        doubts.retain(|_| failures.is_empty());
        is_open |= !doubts.is_empty();
        let verdict = match (failures.is_empty(), doubts.is_empty()) {
            (false, _) => "finding",
            (true, false) => "open",
            (true, true) => "holds",
        };
        if json {
            let laws: serde_json::Map<_, _> =
                verdicts.iter().map(|&(law, word)| (law.into(), word.into())).collect();
            let finding = |one: &Sighting| json!({ "law": one.law, "detail": one.detail });
            let findings = failures.iter().map(finding).collect_vec();
            say!(
                "{}",
                json!({
                    "format": "agoracle-replay", "version": 1, "case": name, "verdict": verdict,
                    "open": doubts, "questions": judgement.questions, "laws": laws,
                    "findings": findings,
                })
            );
        } else {
            say!("{name}: {verdict}");
            doubts.iter().for_each(|doubt| text::indented(doubt));
            for Sighting { law, detail, .. } in judgement.all_sightings() {
                say!("{law}:");
                text::indented(&detail);
            }
            let Questions { compared, asked, .. } = judgement.questions;
            say!("Compared {compared} of {}.", text::counted(asked, "question"));
            verdicts.iter().for_each(|(law, word)| say!("  {word:5}  {law}"));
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
