//! `conform`, `adapter` and `serve`.

mod adapter;
mod run;
mod table;

pub use adapter::{AdapterArgs, adapter};

use super::args::LimitArgs;
use super::html;
use super::output::{Done, Exit, destination, guard, say, usage, write_whole};
use adapter::OwnBuild;
use agoracle_conformance::suite::{self, SuiteCase};
use agoracle_conformance::{KnownFailures, Options, Report, Status, junit};
use agoracle_oracle::fast::Fast;
use agoracle_syntax::features::Feature;
use agoracle_syntax::read::read;
use agoracle_syntax::{Diagnostic, Diagnostics, Limits};
use itertools::Itertools;
use run::{Runner, Tested};
use serde_json::json;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

/// Run the conformance suite against an evaluator
#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("task").required(true).multiple(true)
        .args(["adapter", "evaluator", "list", "export"]),
    after_help = "Examples:
  agoracle conform --evaluator jastadd
  agoracle conform --evaluator 'jastadd --safeLazy' --jar jastadd2.jar
  agoracle conform --adapter 'agoracle serve' --feature circular"
)]
pub struct ConformArgs {
    /// The command that starts an adapter; repeat it to compare evaluators
    #[arg(long, value_name = "CMD")]
    adapter: Vec<String>,
    /// One of jastadd, kiama, pastadd, salsa and minimal, with any flags; short for
    /// --adapter 'agoracle adapter NAME'
    #[arg(long, value_name = "NAME")]
    evaluator: Vec<String>,
    #[command(flatten)]
    own: OwnBuild,
    /// Only list the cases
    #[arg(long, conflicts_with_all = ["adapter", "evaluator", "jar", "path", "export"])]
    list: bool,
    /// Only write the cases as plain files
    #[arg(long, value_name = "FOLDER", conflicts_with_all = ["adapter", "evaluator", "jar", "path"])]
    export: Option<PathBuf>,
    /// Only the cases whose id contains this
    #[arg(long, value_name = "TEXT", help_heading = "Filters")]
    filter: Vec<String>,
    /// Only the cases that test this feature; also `semantics` or `policy` for all of a group
    #[arg(long, value_name = "NAME", value_delimiter = ',', help_heading = "Filters")]
    feature: Vec<String>,
    /// Not the cases whose id contains this
    #[arg(long, value_name = "TEXT", help_heading = "Filters")]
    exclude: Vec<String>,
    /// The cases that are expected to fail; one file for each adapter
    #[arg(long, value_name = "FILE", conflicts_with_all = ["list", "export"])]
    known_failures: Vec<PathBuf>,
    /// Make those files list what fails now
    #[arg(long, requires = "known_failures")]
    update_known_failures: bool,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE", conflicts_with_all = ["list", "export"])]
    junit: Option<PathBuf>,
    /// Also write the results as a page
    #[arg(long, value_name = "FILE", conflicts_with_all = ["list", "export"])]
    html: Option<PathBuf>,
    /// How long one case may take
    #[arg(long, value_name = "TIME", default_value = "30s", value_parser = humantime::parse_duration)]
    timeout: Duration,
    /// How long an adapter may take to start [default: ten times --timeout]
    #[arg(long, value_name = "TIME", value_parser = humantime::parse_duration)]
    start_timeout: Option<Duration>,
}

pub fn conform(args: &ConformArgs, json: bool) -> Done {
    let cases = args.select()?;
    if args.list {
        list(&cases, json);
        return Ok(Exit::Holds);
    }
    if let Some(folder) = &args.export {
        return export(&cases, folder, json);
    }
    let subjects = args.subjects()?;
    let mut known = args.read_known_failures(subjects.len())?;
    args.guard_outputs(&subjects)?;
    subjects.iter().try_for_each(Tested::prepare)?;

    let mut options = Options::with_timeout(args.timeout);
    options.start_timeout = args.start_timeout.unwrap_or(options.start_timeout);
    let mut runner = Runner::new(cases.clone(), options);
    let (mut reports, mut problems) = (Vec::new(), Vec::new());
    for (n, subject) in subjects.iter().enumerate() {
        let mut report = match runner.run(subject) {
            Ok(report) => report,
            Err(problem) if subjects.len() == 1 => return Err(problem.into()),
            // The others' results are kept, and the files show that this one was not checked.
            Err(problem) => {
                problems.push(problem);
                reports.push(Report::unstarted(&subject.shown, &cases));
                continue;
            }
        };
        if let Some(known) = known.get_mut(n) {
            if args.update_known_failures {
                known.update(&report);
                let written = write_whole(&args.known_failures[n], known.text());
                problems.extend(written.err().into_iter().flat_map(|problem| problem.0));
            }
            known.mark(&mut report);
        }
        if json {
            say!("{}", report.to_json());
        } else {
            if n > 0 {
                say!();
            }
            table::print(&report, subject.shipped_failures().as_ref());
        }
        reports.push(report);
    }
    if let Some(path) = &args.junit {
        write_whole(path, junit(&reports))?;
    }
    if let Some(path) = &args.html {
        let spelt_out = reports.iter().map(|report| table::for_page(report, &cases));
        html::conformance(path, &spelt_out.collect_vec())?;
    }
    if !problems.is_empty() {
        return Err(Diagnostics(problems));
    }
    let verdicts = reports.iter().map(Report::verdict).collect_vec();
    Ok(match () {
        _ if verdicts.contains(&Status::Failed) => Exit::Finding,
        _ if verdicts.contains(&Status::Unknown) => Exit::Unknown,
        _ => Exit::Holds,
    })
}

impl ConformArgs {
    fn select(&self) -> Result<Vec<SuiteCase>, Diagnostics> {
        let mut features = Vec::new();
        for name in &self.feature {
            let before = features.len();
            features.extend(Feature::ALL.iter().filter(|feature| {
                let group = if feature.is_policy() { "policy" } else { "semantics" };
                name == feature.name() || name == group
            }));
            if features.len() == before {
                let known = Feature::ALL.iter().map(|feature| feature.name());
                let unknown = Diagnostic::plain(format!("unknown feature `{name}`"));
                let help = format!("the features are {}", known.clone().join(", "));
                return Err(unknown.with_help(help).suggesting(name, known).into());
            }
        }
        let ids = suite::ids();
        if let Some(idle) = self.filter.iter().find(|t| !ids.iter().any(|id| id.contains(*t))) {
            return Err(usage(format!("no case has `{idle}` in its id; --list shows them all")));
        }
        let has = |id: &str, texts: &[String]| texts.iter().any(|text| id.contains(text));
        let is_named = |id: &str| self.filter.is_empty() || has(id, &self.filter);
        let cases = suite::load_where(|id| is_named(id) && !has(id, &self.exclude)).into_iter();
        match cases
            .filter(|one| features.is_empty() || features.contains(&&one.feature))
            .collect_vec()
        {
            none if none.is_empty() => Err(usage("the filters leave no case")),
            cases => Ok(cases),
        }
    }

    fn read_known_failures(&self, adapters: usize) -> Result<Vec<KnownFailures>, Diagnostics> {
        if ![0, adapters].contains(&self.known_failures.len()) {
            return Err(usage("give --known-failures once for each --adapter or --evaluator"));
        }
        let ids = suite::ids();
        let list = |path: &PathBuf| match self.update_known_failures && !path.exists() {
            true => Ok(KnownFailures::default()),
            false => KnownFailures::parse(&read(path)?, &ids),
        };
        self.known_failures.iter().map(list).collect()
    }

    fn subjects(&self) -> Result<Vec<Tested>, Diagnostics> {
        let own = self.own.flags();
        if !own.is_empty() && self.evaluator.len() != 1 {
            return Err(usage(
                "--jar and --path go with one --evaluator; with several, write \
                              --evaluator 'NAME --jar FILE'",
            ));
        }
        if !(self.adapter.is_empty() || self.evaluator.is_empty() || self.known_failures.is_empty())
        {
            return Err(usage(
                "with --known-failures, give only --adapter or only --evaluator, so \
                              that the order is clear; `agoracle adapter NAME` is an adapter",
            ));
        }
        let adapters = self.adapter.iter().map(|command| Ok(Tested::command(command)));
        adapters.chain(self.evaluator.iter().map(|words| Tested::bundled(words, &own))).collect()
    }

    fn guard_outputs(&self, subjects: &[Tested]) -> Result<(), Diagnostics> {
        let lists = self.known_failures.iter().filter(|_| self.update_known_failures);
        if !lists.clone().map(|list| destination(list)).all_unique() {
            return Err(usage("each adapter needs a file of its own to update"));
        }
        // A list that exists has been read as one, and is meant to be replaced.
        let outputs = lists.filter(|list| !list.exists()).chain(&self.junit).chain(&self.html);
        guard(outputs, subjects.iter().map(|subject| &subject.shown))
    }
}

fn list(cases: &[SuiteCase], json: bool) {
    let width = cases.iter().map(|one| one.id.len()).max().unwrap_or(0);
    for SuiteCase { id, feature, tests, needs, .. } in cases {
        if json {
            let needs = needs.iter().map(|need| need.name()).collect_vec();
            say!(
                "{}",
                json!({"id": id, "feature": feature.name(), "needs": needs, "tests": tests})
            );
        } else {
            say!("{id:width$}  {feature:16}  {tests}");
        }
    }
}

fn export(cases: &[SuiteCase], folder: &Path, json: bool) -> Done {
    let files = suite::export(cases).into_iter().map(|(path, text)| (folder.join(path), text));
    // An earlier export is ours to bring up to date, but not what someone has changed in it.
    let is_due = |(path, text): &(PathBuf, String)| match fs::read_to_string(path) {
        Ok(old) => old != *text,
        Err(_) => true,
    };
    let due = files.filter(is_due).collect_vec();
    if let Some((path, _)) = due.iter().find(|(path, _)| path.exists() && !is_derived(path)) {
        let problem = format!("{} differs from the suite's, and would be replaced", path.display());
        return Err(Diagnostic::plain(problem).with_help("export to another folder").into());
    }
    for (path, text) in due {
        write_whole(&path, text)?;
    }
    match json {
        true => say!("{}", json!({"cases": cases.len(), "folder": folder.to_string_lossy()})),
        false => say!("wrote {} cases to {}", cases.len(), folder.display()),
    }
    Ok(Exit::Holds)
}

/// Whether a file of an export is one that nobody writes by hand.
fn is_derived(path: &Path) -> bool {
    let holds = |mark| fs::read_to_string(path).is_ok_and(|text| text.contains(mark));
    match path.file_name().and_then(|name| name.to_str()) {
        _ if path.is_symlink() => false,
        Some("index.json") => holds("\"agoracle-suite\""),
        Some("protocol.schema.json") => holds("\"Hello\""),
        Some("expected.jsonl" | "replies.jsonl") => true,
        _ => false,
    }
}

/// Be an adapter for agoracle's own evaluator, on standard input and output
#[derive(clap::Args)]
#[command(after_help = "Example:
  agoracle conform --adapter 'agoracle serve'")]
pub struct ServeArgs {
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn serve(args: &ServeArgs, _json: bool) -> Done {
    let mut engine = Fast::new(args.limits.over(Limits::default()));
    agoracle_conformance::serve(&mut engine, io::stdin().lock(), io::stdout()).map_err(usage)?;
    Ok(Exit::Holds)
}
