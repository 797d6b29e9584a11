//! `conform` and `serve`.

mod table;

use super::args::LimitArgs;
use super::html;
use super::output::{Done, Exit, note, say, usage, write_whole};
use agoracle_conformance::suite::{self, SuiteCase};
use agoracle_conformance::{Adapter, KnownFailures, Options, Report, Status, junit};
use agoracle_oracle::fast::Fast;
use agoracle_syntax::features::Feature;
use agoracle_syntax::read::read;
use agoracle_syntax::{Diagnostic, Diagnostics, Limits};
use indicatif::ProgressBar;
use itertools::Itertools;
use serde_json::json;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Run the conformance suite against an evaluator
#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("task").required(true).args(["adapter", "list", "export"]),
    after_help = "Example:
  agoracle conform --adapter 'agoracle serve' --feature circular"
)]
pub struct ConformArgs {
    /// The command that starts an adapter; repeat it to compare evaluators
    #[arg(long, value_name = "CMD")]
    adapter: Vec<String>,
    /// Only list the cases
    #[arg(long)]
    list: bool,
    /// Only write the cases as plain files
    #[arg(long, value_name = "FOLDER")]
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
    let all = suite::load();
    let cases = args.select(&all)?;
    if args.list {
        list(&cases, json);
        return Ok(Exit::Holds);
    }
    if let Some(folder) = &args.export {
        return export(&cases, folder, json);
    }
    let mut known = args.read_known_failures(&all)?;
    let mut reports = Vec::new();
    for (n, command) in args.adapter.iter().enumerate() {
        let mut report = args.run(command, &cases)?;
        if let Some(known) = known.get_mut(n) {
            if args.update_known_failures {
                known.update(&report);
                write_whole(&args.known_failures[n], known.text())?;
            }
            known.mark(&mut report);
        }
        if json {
            say!("{}", report.to_json());
        } else {
            if n > 0 {
                say!();
            }
            table::print(&report);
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
    let verdicts = reports.iter().map(Report::verdict).collect_vec();
    Ok(match () {
        _ if verdicts.contains(&Status::Failed) => Exit::Finding,
        _ if verdicts.contains(&Status::Unknown) => Exit::Unknown,
        _ => Exit::Holds,
    })
}

impl ConformArgs {
    fn select(&self, all: &[SuiteCase]) -> Result<Vec<SuiteCase>, Diagnostics> {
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
        if let Some(idle) = self.filter.iter().find(|t| !all.iter().any(|one| one.id.contains(*t)))
        {
            return Err(usage(format!("no case has `{idle}` in its id; --list shows them all")));
        }
        let has =
            |one: &SuiteCase, texts: &[String]| texts.iter().any(|text| one.id.contains(text));
        let cases = (all.iter())
            .filter(|one| self.filter.is_empty() || has(one, &self.filter))
            .filter(|one| features.is_empty() || features.contains(&&one.feature))
            .filter(|one| !has(one, &self.exclude));
        match cases.cloned().collect_vec() {
            none if none.is_empty() => Err(usage("the filters leave no case")),
            cases => Ok(cases),
        }
    }

    fn read_known_failures(&self, all: &[SuiteCase]) -> Result<Vec<KnownFailures>, Diagnostics> {
        if ![0, self.adapter.len()].contains(&self.known_failures.len()) {
            return Err(usage("give --known-failures once for each --adapter"));
        }
        let ids = all.iter().map(|one| &*one.id).collect_vec();
        let list = |path: &PathBuf| match self.update_known_failures && !path.exists() {
            true => Ok(KnownFailures::default()),
            false => KnownFailures::parse(&read(path)?, &ids),
        };
        self.known_failures.iter().map(list).collect()
    }

    fn run(&self, command: &str, cases: &[SuiteCase]) -> Result<Report, Diagnostics> {
        let mut options = Options::with_timeout(self.timeout);
        options.start_timeout = self.start_timeout.unwrap_or(options.start_timeout);
        // It is drawn only on a terminal.
        let bar = ProgressBar::new(cases.len() as u64);
        if !bar.is_hidden() {
            note!("starting {command}");
        }
        let mut adapter = Adapter::start(command, options).map_err(usage)?;
        if adapter.fixed_attributes().is_some() {
            let help = "check it with `agoracle equiv SPEC.ag --adapter CMD --attr NAME`";
            let fixed = Diagnostic::plain("this adapter implements one fixed grammar");
            return Err(fixed.with_help(help).into());
        }
        let report = agoracle_conformance::conform(&mut adapter, cases, || bar.inc(1));
        bar.finish_and_clear();
        Ok(report)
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
    for (path, content) in suite::export(cases) {
        write_whole(&folder.join(path), content)?;
    }
    match json {
        true => say!("{}", json!({"cases": cases.len(), "folder": folder.to_string_lossy()})),
        false => say!("wrote {} cases to {}", cases.len(), folder.display()),
    }
    Ok(Exit::Holds)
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
