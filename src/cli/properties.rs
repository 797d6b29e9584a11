//! The properties of an `.ag` grammar: `fuzz` searches for a tree that breaks one, and `check` tries
//! them on inputs.

use super::args::PropertyArgs;
use super::equiv::text::{coverage, grouped, marked};
use super::output::{Done, Exit, say, usage};
use super::project;
use agoracle_conformance::project::{Implementing, is_project};
use agoracle_equivalence::Compared;
use agoracle_equivalence::properties::{Checked, Claim, Claims, Refutation, Verdict};
use agoracle_fuzz::campaign::{Control, Plan, counted};
use agoracle_syntax::ag::{Grammar, with_properties};
use agoracle_syntax::{Diagnostics, Limits, Symbol, data};
use itertools::Itertools;
use serde::Serialize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

/// What `--json` prints.
#[derive(Serialize)]
pub struct Report {
    format: &'static str,
    version: u32,
    verdict: Verdict,
    grammar: String,
    project: Option<String>,
    assume: Option<String>,
    pub properties: Vec<Checked>,
}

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

impl Report {
    fn with(self, properties: Vec<Checked>) -> Report {
        let is_met = |verdict: &Verdict| properties.iter().any(|one| one.verdict == *verdict);
        let verdict = [Verdict::Fails, Verdict::Open].into_iter().find(is_met);
        Report { verdict: verdict.unwrap_or(Verdict::Holds), properties, ..self }
    }

    pub fn exit(&self) -> Exit {
        match self.verdict {
            Verdict::Holds => Exit::Holds,
            Verdict::Fails => Exit::Finding,
            Verdict::Open => Exit::Unknown,
        }
    }

    /// Those that fail come first, and then those that are open.
    pub fn print(&self, json: bool, verbose: bool) -> Exit {
        if json {
            say!("{}", serde_json::to_string(self).expect("a report has string keys"));
            return self.exit();
        }
        let rank = |one: &&Checked| (one.verdict != Verdict::Fails, one.verdict != Verdict::Open);
        for (nth, one) in self.properties.iter().sorted_by_key(rank).enumerate() {
            let (gap, name) = (if nth > 0 { "\n" } else { "" }, &one.name);
            match (&one.counterexample, &one.reason) {
                (Some(found), _) if one.inputs.is_some() => {
                    say!("{gap}fails: {name}, on {}", found.file.as_deref().unwrap_or_default())
                }
                (Some(found), _) => {
                    say!(
                        "{gap}fails: {name}, on this tree of {}",
                        counted(found.nodes as u64, "node")
                    )
                }
                (None, Some(reason)) => say!("{gap}open: {name}: {reason}"),
                (None, None) => say!("{gap}holds: {name}, on all that was tried"),
            }
            let found = one.counterexample.iter().flat_map(|found| refutation(one, found));
            for line in found.chain(covered(one, verbose)) {
                let line = line.replace(|c: char| c.is_control() && c != '\t', "\u{fffd}");
                say!("{}", format!("  {line}").trim_end());
            }
        }
        self.exit()
    }
}

fn refutation(property: &Checked, found: &Refutation) -> Vec<String> {
    let shown = |source: &str| marked(&found.term, Some(source), found.span.clone());
    let mut lines = match (&found.source, property.inputs) {
        (source, None) => shown(source.as_deref().unwrap_or_default()),
        // Of an input, only the first line that is marked, with its marks.
        (Some(source), Some(_)) => {
            let is_marks =
                |line: &String| line.contains('^') && line.trim_matches(['^', ' ']).is_empty();
            let pair = shown(source).into_iter().tuple_windows().find(|(_, next)| is_marks(next));
            pair.map_or(Vec::new(), |(line, marks)| vec![line, marks])
        }
        (None, Some(_)) => Vec::new(),
    };
    lines.iter_mut().for_each(|line| line.insert_str(0, "  "));
    lines.extend(found.described.iter().cloned());
    lines.extend(found.reads.iter().map(|read| format!("  after {read}")));
    lines.push(format!("It is declared at {}.", property.place));
    lines.push(match (found.confirmed_by, &property.answered) {
        ("oracle", _) => "The oracle confirms it.".into(),
        (_, Some(_)) => "A second run, in a fresh JVM, confirms it.".into(),
        _ => "The oracle reaches a limit there. A second run confirms it.".into(),
    });
    let saved = found.file.as_ref().filter(|_| property.inputs.is_none());
    lines.extend(saved.map(|file| format!("The tree is saved as {file}.")));
    lines
}

fn covered(property: &Checked, verbose: bool) -> Vec<String> {
    let mut lines = Vec::new();
    let sources = [
        ("The project answers", &property.answered),
        ("The grammar's equations give", &property.specified),
    ];
    for (who, names) in sources {
        let names: &[Symbol] = names.as_deref().unwrap_or_default();
        lines.extend((!names.is_empty()).then(|| format!("{who} {}.", names.join(", "))));
    }
    match (&property.search, property.inputs) {
        (Some(search), _) if property.verdict == Verdict::Fails && search.trees > 0 => {
            let nodes = counted(search.exhaustive_up_to as u64, "node");
            lines.push(format!(
                "The search found none in the {} trees of up to {nodes}.",
                grouped(search.trees)
            ));
        }
        _ if property.verdict == Verdict::Fails => {}
        (Some(search), _) => {
            lines.extend(coverage(search));
            let unreached = search.unreached.iter().filter(|_| verbose);
            lines.extend(
                unreached.map(|site| format!("Never reached: {}: {}", site.place, site.what)),
            );
        }
        (None, Some(inputs)) => {
            lines.push(format!("It was checked on {}.", counted(inputs as u64, "input")));
            lines.extend(
                property
                    .sampled
                    .iter()
                    .map(|(what, which)| format!("Only sampled: {what} {which}")),
            );
        }
        (None, None) => {}
    }
    lines
}
