//! What `fuzz` and `replay` do for a JastAdd project alone.

pub use agoracle_conformance::project::NOTATION;

use super::FuzzArgs;
use crate::cli::args::LimitArgs;
use crate::cli::engines::EngineArgs;
use crate::cli::output::{note, usage, write_whole};
use crate::cli::project::{open, refuse_limits};
use agoracle_conformance::project::{Asked, Cases, KnownFindings, project_of};
use agoracle_fuzz::campaign::{Campaign, CaseFile, Finding, Report, TEST_CLASS, counted};
use agoracle_syntax::Diagnostics;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct KnownArgs {
    /// Do not report the findings that this file lists (a project)
    #[arg(long, value_name = "FILE")]
    known_findings: Option<PathBuf>,
    /// Add this run's findings to that file (a project)
    #[arg(long)]
    update_known_findings: bool,
}

/// The list to add to, if that was asked for.
pub struct Known(Option<(PathBuf, KnownFindings)>);

impl KnownArgs {
    pub fn refuse(&self) -> Result<(), Diagnostics> {
        match self.known_findings.is_some() || self.update_known_findings {
            true => Err(usage("known findings are only for a JastAdd project")),
            false => Ok(()),
        }
    }
}

impl Known {
    pub fn update(self, report: &Report) -> Result<(), Diagnostics> {
        let Some((path, mut known)) = self.0 else { return Ok(()) };
        for Finding { law, symptom, also, .. } in &report.findings {
            [symptom].into_iter().chain(also).for_each(|symptom| known.add(law, symptom));
        }
        write_whole(&path, known.text())?;
        note!(
            "note: {} now lists {}",
            path.display(),
            counted(known.entries().count() as u64, "finding")
        );
        Ok(())
    }
}

pub fn to_search(args: &FuzzArgs, path: &Path) -> Result<(Box<dyn Campaign>, Known), Diagnostics> {
    args.engine.refuse_unless_ag()?;
    refuse_limits(args.limits)?;
    let project = open(path, args.attr.clone(), true)?;
    let is_updated = args.known.update_known_findings;
    let file = args.known.known_findings.clone().or(project.known_findings());
    let known = match &file {
        None if is_updated => return Err(usage("name the file to update, with --known-findings")),
        Some(file) if file.exists() || !is_updated => KnownFindings::read(file)?,
        _ => KnownFindings::default(),
    };
    let denies_errors = args.deny.iter().any(|outcome| outcome == "error");
    let asked = Asked { attributes: args.attr.clone(), denies_errors };
    let cases = Cases::new(project, asked, known.clone(), &args.files.folder())?;
    Ok((Box::new(cases), Known(file.filter(|_| is_updated).map(|file| (file, known)))))
}

pub fn to_replay(
    file: &CaseFile,
    path: &Path,
    instead: Option<&Path>,
    engine: &EngineArgs,
    limits: LimitArgs,
) -> Result<Box<dyn Campaign>, Diagnostics> {
    engine.refuse_unless_ag()?;
    refuse_limits(limits)?;
    let (named, calls) = project_of(file, path)?;
    if instead.is_none() && !named.exists() {
        let problem = file.header_problem("project", format!("there is no {}", named.display()));
        return Err(problem.with_help("say where the project is now, with --project").into());
    }
    let project = open(instead.unwrap_or(&named), calls, true)?;
    Ok(Box::new(Cases::new(project, Asked::default(), KnownFindings::default(), path)?))
}

/// Saves a finding's test beside its case file, as a class of a like name. One that is there
/// already may have been edited, and is kept.
pub fn save_test(finding: &mut Finding, case: &Path) -> Result<(), Diagnostics> {
    let Some(text) = &mut finding.test_text else { return Ok(()) };
    let stem = case.file_stem().unwrap_or_default().to_string_lossy();
    let capital = |word: &str| {
        word.get(..1).unwrap_or_default().to_uppercase() + word.get(1..).unwrap_or_default()
    };
    let class = stem.split('-').map(capital).collect::<String>() + "Test";
    *text = text.replacen(&format!("class {TEST_CLASS}"), &format!("class {class}"), 1);
    let path = case.with_file_name(format!("{class}.java"));
    if !path.exists() {
        write_whole(&path, &text)?;
    }
    finding.test = Some(path.display().to_string());
    Ok(())
}
