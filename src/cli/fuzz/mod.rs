//! `fuzz`, `replay` and `merge`.

mod families;
mod project;
mod properties;
mod replay;
mod text;

pub use replay::{ReplayArgs, replay};

use super::args::{LimitArgs, PropertyArgs, SolverArgs};
use super::engines::EngineArgs;
use super::notation::name_of;
use super::output::sarif::SarifArgs;
use super::output::{Done, Exit, destination, guard, note, say, usage, write_whole};
use super::print::properties::Report as Checked;
use super::{equiv, html, progress};
use agoracle_conformance::project::is_project;
use agoracle_equivalence::MOST_NODES;
use agoracle_fuzz::campaign::{self, CaseFile, Finding, Plan, Report, Shard};
use agoracle_syntax::features::Feature;
use agoracle_syntax::{Diagnostics, Limits, Source, ag, read::read};
use clap::builder::{PossibleValuesParser, RangedU64ValueParser, TypedValueParser};
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

const DEFAULT_TIME: Duration = Duration::from_secs(10);

/// Check a grammar's properties, or every law on generated cases, and shrink what fails
#[derive(clap::Args)]
#[command(after_help = "Examples:
  agoracle fuzz papers/saiga/picojava/lookup.ag --attr decl --deny cycle
  agoracle fuzz --cases 10000 --adapter 'agoracle serve'")]
pub struct FuzzArgs {
    /// An .ag, .iag, .ifadl, .typol or .aas file, or a JastAdd project. Without it, grammars are generated too
    pub grammar: Option<PathBuf>,
    /// The kind of grammar to generate [default: ag]
    #[arg(long, value_name = "NAME", conflicts_with = "grammar", value_parser = families::NOTATIONS)]
    notation: Option<String>,
    /// Ask only for this attribute, with these arguments if any are given
    #[arg(long, value_name = "NAME(ARGS)", requires = "grammar")]
    attr: Vec<String>,
    /// Count these outcomes as findings
    #[arg(long, value_name = "OUTCOMES", value_delimiter = ',', requires = "grammar", value_parser = ["cycle", "error"])]
    deny: Vec<String>,
    /// Generate .ag grammars without these features
    #[arg(long, value_name = "FEATURES", value_delimiter = ',', conflicts_with = "grammar", value_parser = feature())]
    without: Vec<Feature>,
    /// Run the oracle only where the engine differs from a plain evaluator: faster, but blind to a fault of both (generated .ag)
    #[arg(long, conflicts_with = "grammar")]
    screen: bool,
    /// How many cases share a generated grammar [default: 1, or 24 if the adapter is slow to load one]
    #[arg(long, value_name = "N", requires = "adapter", conflicts_with = "grammar", value_parser = RangedU64ValueParser::<u64>::from(1..=1_000_000))]
    cases_per_grammar: Option<u64>,
    /// How many cases to try, over all shards
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<u64>::from(1..))]
    cases: Option<u64>,
    /// How long to search [default: 10s, unless --cases is given]
    #[arg(long, value_name = "DURATION", value_parser = humantime::parse_duration)]
    time: Option<Duration>,
    /// Chooses the cases
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Threads [default: one for each core, or one with --adapter or a project]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::from(1..=1024))]
    jobs: Option<usize>,
    /// Do part K of N of the cases; `merge` joins the JSON reports
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,
    /// End the search at the first finding
    #[arg(long, conflicts_with = "shard")]
    fail_fast: bool,
    /// How many smaller cases to try for each that is shrunk
    #[arg(long, value_name = "N", default_value_t = 20_000)]
    shrink: usize,
    /// Cover every tree of up to this size, and no others (properties)
    #[arg(long, value_name = "N", requires = "grammar", value_parser = RangedU64ValueParser::<usize>::from(1..=MOST_NODES as u64))]
    max_nodes: Option<usize>,
    #[command(flatten)]
    properties: PropertyArgs,
    #[command(flatten)]
    known: project::KnownArgs,
    #[command(flatten)]
    engine: EngineArgs,
    #[command(flatten)]
    files: FileArgs,
    #[command(flatten)]
    pub sarif: SarifArgs,
    #[command(flatten)]
    solver: SolverArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

fn feature() -> impl TypedValueParser<Value = Feature> {
    let optional = Feature::ALL.iter().filter(|one| agoracle_fuzz::ag::is_optional(**one));
    PossibleValuesParser::new(optional.map(|one| one.name()))
        .try_map(|name| Feature::named(&name).ok_or("no such feature"))
}

#[derive(clap::Args)]
struct FileArgs {
    /// Where the case file of each finding goes [default: findings]
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
    /// Also write the report as a page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Also print how often each law was checked, and what the cases reached
    #[arg(long)]
    verbose: bool,
}

pub fn fuzz(args: &FuzzArgs, json: bool) -> Done {
    let path = args.grammar.as_deref();
    let project = path.filter(|path| is_project(path));
    let ag = path.filter(|path| project.is_none() && name_of(path).is_ok_and(|name| name == "ag"));
    let grammar = ag.map(ag::load).transpose()?;
    if project.is_none() {
        args.known.refuse()?;
    }
    let is_outside =
        args.engine.has_adapter() || project.is_some() || args.properties.project.is_some();
    let is_bounded = args.cases.is_some() || args.max_nodes.is_some();
    let plan = Plan {
        seed: args.seed,
        cases: args.cases,
        time: args.time.or((!is_bounded).then_some(DEFAULT_TIME)),
        max_nodes: args.max_nodes,
        jobs: args.jobs.unwrap_or(usize::from(is_outside)),
        shard: args.shard,
        fail_fast: args.fail_fast,
        shrink_attempts: args.shrink,
        solver: args.solver.command()?,
    };
    let are_wanted = properties::are_wanted(args, grammar.as_ref())?;
    let mut claims = grammar
        .as_ref()
        .zip(ag)
        .filter(|_| are_wanted)
        .map(|(grammar, path)| {
            super::properties::load(
                grammar,
                path,
                &args.properties,
                args.limits.over(Limits::SEARCH),
            )
        })
        .transpose()?;
    if let Some(claims) = claims.take_if(|_| args.deny.is_empty()) {
        args.files.check(None)?;
        let report =
            progress::watch(&plan, |control| properties::search(claims, args, &plan, control))?;
        let exit = report.print(json, args.files.verbose);
        args.files.html.iter().try_for_each(|path| html::properties(path, &report))?;
        return Ok(exit);
    }
    let (family, known) = match project {
        Some(path) => project::to_search(args, path).map(|(cases, known)| (cases, Some(known)))?,
        None => (families::to_search(args, grammar)?, None),
    };
    args.files.check(args.engine.adapter())?;
    let halved = |time: Duration| if are_wanted { time / 2 } else { time };
    let for_claims = Plan { time: plan.time.map(halved), ..plan.clone() };
    // A campaign has no bound on sizes, and needs another.
    let time = plan.time.or(plan.cases.is_none().then_some(DEFAULT_TIME)).map(halved);
    let plan = Plan { time, max_nodes: None, ..plan };
    let (checked, report, seconds) = progress::watch(&plan, |control| {
        let checked = claims.map(|it| properties::search(it, args, &for_claims, control));
        control.cases.store(0, Relaxed);
        let started = Instant::now();
        (checked, family.run(&plan, control), started.elapsed().as_secs_f64())
    });
    let rate = text::grouped((report.cases as f64 / seconds) as u64);
    note!("{} in {seconds:.1} s, {rate} a second", text::counted(report.cases, "case"));
    known.map_or(Ok(()), |known| known.update(&report))?;
    args.files.deliver(report, checked.transpose()?, json)
}

/// Join the JSON reports of the shards of `fuzz` or `equiv`
#[derive(clap::Args)]
#[command(after_help = "Example:
  parallel 'agoracle fuzz --cases 100000 --shard {}/4 --json > shard-{}.json' ::: 1 2 3 4
  agoracle merge shard-*.json")]
pub struct MergeArgs {
    /// One report for each shard
    #[arg(required = true, value_name = "REPORT")]
    reports: Vec<PathBuf>,
    #[command(flatten)]
    files: FileArgs,
}

pub fn merge(args: &MergeArgs, json: bool) -> Done {
    let sources: Vec<_> = args.reports.iter().map(|path| read(path)).collect::<Result<_, _>>()?;
    args.files.check(None)?;
    let is_of_equiv = |source: &Source| {
        serde_json::from_str::<serde_json::Value>(&source.text)
            .is_ok_and(|json| json["format"] == agoracle_equivalence::FORMAT)
    };
    if sources.iter().any(|source| is_of_equiv(source)) {
        return match args.files.out.is_some() || args.files.html.is_some() {
            true => Err(usage("--out and --html are only for reports of `fuzz`")),
            false => equiv::merge(&sources, json),
        };
    }
    let reports =
        sources.iter().map(|source| Ok((source.name.clone(), Report::from_json(source)?)));
    let whole = campaign::merge(reports.collect::<Result<_, Diagnostics>>()?).map_err(usage)?;
    args.files.deliver(whole, None, json)
}

#[derive(serde::Serialize)]
struct Both<'a> {
    #[serde(flatten)]
    report: &'a Report,
    #[serde(skip_serializing_if = "Option::is_none")]
    properties: Option<&'a Checked>,
}

impl FileArgs {
    fn folder(&self) -> PathBuf {
        self.out.clone().unwrap_or("findings".into())
    }

    /// Refuses before a long search what would fail after it.
    fn check(&self, adapter: Option<&String>) -> Result<(), Diagnostics> {
        guard(&self.html, adapter)?;
        match self.folder() {
            folder if folder.exists() && !folder.is_dir() => {
                Err(usage(format!("{} is not a folder; name another with --out", folder.display())))
            }
            _ => Ok(()),
        }
    }

    /// A case file of this name may have been edited since it was saved, and is then kept.
    fn place_for(&self, name: &str, text: &str) -> PathBuf {
        let numbered = (2..).map(|nth| name.replacen(".", &format!("-{nth}."), 1));
        let is_free = |path: &PathBuf| {
            let path = destination(path);
            !path.exists() || std::fs::read(path).is_ok_and(|saved| saved == text.as_bytes())
        };
        let mut paths = [name.into()].into_iter().chain(numbered).map(|n| self.folder().join(n));
        paths.find(is_free).expect("the names have no end")
    }

    /// Saves the findings and prints the report. A case that cannot be saved is printed whole.
    fn deliver(&self, mut report: Report, properties: Option<Checked>, json: bool) -> Done {
        for finding in &mut report.findings {
            let Some((name, text)) = finding.file_name().zip(finding.text.as_ref()) else {
                continue;
            };
            let path = self.place_for(&name, text);
            match write_whole(&path, text) {
                Ok(()) => finding.case = Some(path.display().to_string()),
                Err(problem) => note!("{}", problem.render(true)),
            }
            project::save_test(finding, &path)
                .unwrap_or_else(|problem| note!("{}", problem.render(true)));
        }
        if json {
            let both = Both { report: &report, properties: properties.as_ref() };
            say!("{}", serde_json::to_string(&both).expect("a report has string keys"));
        } else {
            if let Some(properties) = &properties {
                properties.print(false, self.verbose);
                say!();
            }
            text::print(&report, self.verbose);
        }
        if let Some(path) = &self.html {
            let asked_in = |finding: &Finding| {
                let file = CaseFile::parse(&Source::new("case", finding.text.clone()?)).ok()?;
                match file.notation() {
                    "ag" => Some(html::Asked::all_of(&agoracle_fuzz::ag::read_case(&file).ok()?)),
                    "iag" => {
                        let case = agoracle_fuzz::indexical::Case::read(&file).ok()?;
                        let asked = |it| html::Asked::Indexical(case.subject.clone(), it);
                        Some(case.questions.iter().cloned().map(asked).collect())
                    }
                    _ => None,
                }
            };
            html::fuzz(path, &report, properties.as_ref(), asked_in)?;
        }
        let others = properties.map_or(Exit::Holds, |it| it.exit());
        Ok(exit(!report.findings.is_empty(), report.is_open()).and(others))
    }
}

fn exit(has_finding: bool, is_open: bool) -> Exit {
    match (has_finding, is_open) {
        (true, _) => Exit::Finding,
        (false, true) => Exit::Unknown,
        (false, false) => Exit::Holds,
    }
}
