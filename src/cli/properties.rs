//! The properties of an `.ag` grammar: `fuzz` searches for a tree that breaks one, and `check` tries
//! them on inputs.

use super::args::PropertyArgs;
use super::output::{Done, usage};
use super::print::properties::Report;
use super::project;
use agoracle_conformance::project::{Implementing, is_project};
use agoracle_equivalence::Compared;
use agoracle_equivalence::properties::{Claim, Claims, Verdict};
use agoracle_fuzz::campaign::{Control, Plan};
use agoracle_syntax::ag::{Grammar, with_properties};
use agoracle_syntax::{Diagnostics, Limits, data};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

pub struct Loaded {
    claims: Vec<Claim>,
    project: Option<Arc<Implementing>>,
    report: Report,
}

pub fn load(
    grammar: &Grammar,
    path: &Path,
    args: &PropertyArgs,
    limits: Limits,
) -> Result<Loaded, Diagnostics> {
    let (names, assume) = (&args.property, args.assume.as_deref());
    // What is wrong with the grammar or the flags should not wait for a project to be built.
    let mut claims = Claims { grammar, names, assume, implementation: None, limits }.each()?;
    let mut implementing = None;
    if let Some(folder) = &args.project {
        if !is_project(folder) {
            return Err(usage(format!("{} is not a JastAdd project", folder.display())));
        }
        let opened = project::open(folder, Vec::new(), false)?;
        let project = Implementing::new(with_properties(grammar)?.0.into(), grammar, opened)?;
        let implementation = Some(implementing.insert(Arc::new(project)).clone() as _);
        claims = Claims { grammar, names, assume, implementation, limits }.each()?;
    }
    let report = Report {
        format: "agoracle-properties",
        version: 1,
        verdict: Verdict::Open,
        grammar: path.display().to_string(),
        project: args.project.as_ref().map(|path| path.display().to_string()),
        assume: args.assume.clone(),
        properties: Vec::new(),
    };
    Ok(Loaded { claims, project: implementing, report })
}

impl Loaded {
    /// The properties share the plan's time, and each has its other bounds.
    pub fn search(self, plan: &Plan, control: &Control) -> Result<Report, Diagnostics> {
        let started = Instant::now();
        let checked = self.claims.iter().enumerate().map(|(nth, claim)| {
            let left = (self.claims.len() - nth) as u32;
            let least = |time| time / self.claims.len() as u32;
            let time = plan
                .time
                .map(|time| (time.saturating_sub(started.elapsed()) / left).max(least(time)));
            let subject = Compared {
                left: self.report.grammar.clone(),
                attr: Some(claim.property.name.to_string()),
                assume: self.report.assume.clone(),
                ..Compared::default()
            };
            claim.search(subject, &Plan { time, ..plan.clone() }, control).map_err(usage)
        });
        let checked = checked.collect::<Result<_, _>>()?;
        Ok(self.report.with(checked))
    }

    pub fn check(self, grammar: &Grammar, inputs: &[PathBuf], json: bool) -> Done {
        let read = |path: &PathBuf| {
            let own = data::read_input(grammar, path);
            let tree = match &self.project {
                // Source text may be for the project's parser, and JSON may have its fields.
                Some(project) => own.or_else(|mut problems| {
                    project.read_input(path).map_err(|more| {
                        problems.0.extend(more.0);
                        problems
                    })
                }),
                None => own,
            };
            Ok((path.display().to_string(), tree?))
        };
        let inputs = inputs.iter().map(read).collect::<Result<Vec<_>, Diagnostics>>()?;
        let checked = self.claims.into_iter().map(|claim| claim.check(&inputs).map_err(usage));
        Ok(self.report.with(checked.collect::<Result<_, _>>()?).print(json, false))
    }
}
