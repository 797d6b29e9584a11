//! `prove`

use super::args::LimitArgs;
use super::equiv::sides_of;
use super::interrupt::on_interrupt;
use super::notation::name_of;
use super::output::{Done, Exit, guard, note, say, usage, write_whole};
use super::print::proved;
use super::translated::{self, Check, Side, name_in};
use agoracle_conformance::project::is_project;
use agoracle_equivalence::Compared;
use agoracle_equivalence::prove::{self, Goal, Options, Report, Task, Verdict};
use agoracle_equivalence::solver::Program;
use agoracle_fuzz::campaign::{Control, Plan};
use agoracle_syntax::ag::{self, Grammar};
use agoracle_syntax::{Diagnostics, Limits};
use indicatif::{ProgressBar, ProgressStyle};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

/// Prove for every tree that two grammars agree, or that a property holds
#[derive(clap::Args)]
#[command(after_help = "Examples:
  agoracle prove papers/proofs/refactor/before.ag papers/proofs/refactor/after.ag --attr report
  agoracle prove papers/proofs/blocks/lookup.ag --lemmas papers/proofs/blocks/names.lemmas")]
pub struct ProveArgs {
    /// An .ag file, or a JastAdd project
    grammar: PathBuf,
    /// Another, with the same trees
    right: Option<PathBuf>,
    /// The attribute to compare, or one for each side
    #[arg(long, value_name = "A[=B]")]
    attr: Option<String>,
    /// Prove only this property or lemma. It can be repeated
    #[arg(long, value_name = "NAME", conflicts_with = "right")]
    property: Vec<String>,
    /// Prove that this attribute always ends, in a value or an error
    #[arg(long, value_name = "ATTR", conflicts_with_all = ["right", "property"])]
    ends: Option<String>,
    /// Speak only of trees at whose root this attribute is true
    #[arg(long, value_name = "ATTR")]
    assume: Option<String>,
    /// A file of lemmas. Each is proved before it is used
    #[arg(long, value_name = "FILE")]
    lemmas: Vec<PathBuf>,
    /// A solver that reads SMT-LIB from standard input [default: z3]
    #[arg(long, value_name = "CMD")]
    solver: Option<String>,
    /// When to give the proof up
    #[arg(long, value_name = "DURATION", default_value = "5m", value_parser = humantime::parse_duration)]
    time: Duration,
    /// How far to search if the proof fails. A twentieth of that comes before the proof
    #[arg(long, value_name = "N", default_value_t = 3_000)]
    cases: u64,
    /// Chooses the trees of the search
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Write each step of the proof there, for another solver to check
    #[arg(long, value_name = "FOLDER")]
    save_queries: Option<PathBuf>,
    /// Tell of each step on standard error
    #[arg(long)]
    verbose: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn prove(args: &ProveArgs, json: bool) -> Done {
    let goal = match (&args.right, &args.attr, &args.ends) {
        (Some(_), Some(attr), _) => Goal::Agree(sides_of(attr)),
        (Some(_), None, _) => {
            return Err(usage("say which attribute to compare, with --attr NAME"));
        }
        (None, Some(_), _) => return Err(usage("--attr needs a second grammar; see also --ends")),
        (None, None, Some(attr)) => Goal::Ends(attr.clone()),
        (None, None, None) => Goal::Hold(args.property.clone()),
    };
    let (grammars, checks) = load(args, &goal)?;
    if let Some(wrong) = checks.iter().find(|check| check.exit() != Exit::Holds) {
        match json {
            true => say!(
                "{}",
                serde_json::json!({ "verdict": "unknown", "translations": [wrong.json] })
            ),
            false => say!(
                "No proof was tried, since a translation cannot be relied on.\n{}",
                wrong.lines.join("\n")
            ),
        }
        return Ok(wrong.exit());
    }
    let mut task = Task { grammars, lemmas: Default::default(), goal, assume: args.assume.clone() };
    for path in &args.lemmas {
        task.lemmas.decls.extend(ag::load_lemmas(path)?.decls);
    }
    guard(args.save_queries.iter().map(|folder| folder.join("steps.smt2")), &args.solver)?;
    let solver = Program::find(args.solver.as_deref()).map_err(usage)?;
    let subject = Compared {
        left: args.grammar.display().to_string(),
        right: args.right.iter().map(|path| path.display().to_string()).collect(),
        attr: args.attr.clone().or(args.ends.clone()),
        assume: args.assume.clone(),
        ..Compared::default()
    };

    let (control, stop) = (Arc::new(Control::default()), Arc::new(AtomicBool::new(false)));
    let handled = (control.clone(), stop.clone());
    on_interrupt(move || {
        handled.1.store(true, Relaxed);
        handled.0.interrupt() > 2
    });
    let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}");
    let bar = ProgressBar::new_spinner().with_style(style.expect("a valid template"));
    let options = Options {
        plan: Plan {
            solver: solver.as_ref().map(|_| args.solver.clone().unwrap_or("z3".into())),
            jobs: 0,
            ..Plan::cases(args.seed, args.cases)
        },
        solver,
        time: args.time,
        limits: args.limits.over(Limits::SEARCH),
        keeps_queries: args.save_queries.is_some(),
        control: &control,
        stop,
        progress: &|doing| {
            if args.verbose { note!("{doing}") } else { bar.set_message(doing.to_string()) }
        },
    };
    let report = prove::prove(&task, subject, &options);
    bar.finish_and_clear();
    let report = report?;
    match json {
        true => {
            // The report's counts are too large for a JSON value.
            #[derive(serde::Serialize)]
            struct Whole<'a> {
                #[serde(flatten)]
                report: &'a Report,
                #[serde(skip_serializing_if = "Vec::is_empty")]
                translations: Vec<&'a serde_json::Value>,
            }
            let whole =
                Whole { report: &report, translations: checks.iter().map(|it| &it.json).collect() };
            say!("{}", serde_json::to_string(&whole).expect("a report has string keys"))
        }
        false => proved::print(&report, args.ends.is_some()),
    }
    checks.iter().filter(|_| !json).for_each(|check| say!("{}", check.lines.join("\n")));
    args.save_queries.iter().try_for_each(|folder| save(folder, &report))?;
    Ok(match report.verdict {
        Verdict::Proved => Exit::Holds,
        Verdict::Differ | Verdict::Fails => Exit::Finding,
        Verdict::Partial | Verdict::Unknown => Exit::Unknown,
    })
}

/// The grammars, and how the translation of each project among them was checked.
fn load(args: &ProveArgs, goal: &Goal) -> Result<(Vec<Arc<Grammar>>, Vec<Check>), Diagnostics> {
    let side = |(nth, path): (usize, &PathBuf)| {
        let wanted = match goal {
            Goal::Agree(both) => vec![name_in(&both[nth])],
            Goal::Ends(attr) => vec![name_in(attr)],
            Goal::Hold(_) => Vec::new(),
        };
        match is_project(path) {
            true => Ok(Side::Project(path.clone(), wanted)),
            false if name_of(path)? == "ag" => Ok(Side::Grammar(ag::load(path)?.into())),
            false => Err(usage(format!(
                "prove takes .ag grammars and JastAdd projects, and {} is none",
                path.display()
            ))),
        }
    };
    let sides: Vec<_> = [&args.grammar]
        .into_iter()
        .chain(&args.right)
        .enumerate()
        .map(side)
        .collect::<Result<_, _>>()?;
    let mut mentioned = Vec::from_iter(args.assume.clone());
    for path in
        args.lemmas.iter().filter(|_| sides.iter().any(|side| matches!(side, Side::Project(..))))
    {
        let text = &agoracle_syntax::read::read(path)?.text;
        mentioned.extend(text.split(|c: char| !c.is_alphanumeric() && c != '_').map(String::from));
    }
    translated::for_a_proof(&sides, &mentioned)
}

fn save(folder: &Path, report: &Report) -> Result<(), Diagnostics> {
    let queries = &report.proof.queries;
    let files = queries.iter().enumerate().map(|(nth, (name, _))| {
        let name = name.split(|one: char| !one.is_ascii_alphanumeric()).filter(|it| !it.is_empty());
        let name: String = name.collect::<Vec<_>>().join("-").chars().take(60).collect();
        folder.join(format!("{:03}-{name}.smt2", nth + 1))
    });
    guard(files.clone(), None)?;
    for (file, (_, script)) in files.zip(queries) {
        write_whole(&file, format!("; agoracle-query 1\n(set-info :status unsat)\n{script}"))?;
    }
    note!("The {} steps that were proved are saved in {}.", queries.len(), folder.display());
    Ok(())
}
