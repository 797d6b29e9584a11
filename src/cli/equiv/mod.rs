//! `equiv`, and the merging of its shards.

mod pair;

pub use pair::sides_of;

use super::args::{LimitArgs, SolverArgs};
use super::output::sarif::{self, SarifArgs};
use super::output::{Done, Exit, guard, say, usage};
use super::print::comparison as text;
use super::{html, progress};
use agoracle_equivalence::{Findings, MOST_NODES, Pair, Report, Verdict, Witness, compare};
use agoracle_fuzz::campaign::{Plan, Shard};
use agoracle_oracle::explain::parting;
use agoracle_syntax::indexical::Subject;
use agoracle_syntax::{Diagnostics, ErrorCode, Limits, Outcome, Source, Span};
use clap::builder::RangedU64ValueParser;
use html::Asked;
use pair::Alike;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

const DEFAULT_TIME: Duration = Duration::from_secs(10);

/// Look for the smallest tree on which two grammars differ
#[derive(clap::Args)]
#[command(after_help = "Example:
  agoracle equiv papers/saiga/picojava/env.ag papers/saiga/picojava/lookup.ag --attr decl")]
pub struct EquivArgs {
    /// An .ag or .iag file, or a JastAdd project
    pub left: PathBuf,
    /// Another, with the same trees
    #[arg(required_unless_present = "adapter")]
    right: Option<PathBuf>,
    /// The attribute, or one for each side. Each may have arguments, as in 'lookup("a")'
    #[arg(long, value_name = "A[=B]")]
    attr: Option<String>,
    /// Compare only on trees at whose root this attribute is true
    #[arg(long, value_name = "ATTR")]
    assume: Option<String>,
    /// Cover every tree of up to this size, and no others
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::from(1..=MOST_NODES as u64))]
    max_nodes: Option<usize>,
    /// How long to search [default: 10s, unless --max-nodes or --cases is given]
    #[arg(long, value_name = "DURATION", value_parser = humantime::parse_duration)]
    time: Option<Duration>,
    /// Try so many trees beyond the bound, for a result that does not depend on the clock
    #[arg(long, value_name = "N")]
    cases: Option<u64>,
    /// Chooses the trees beyond the bound
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Threads [default: one for each core, or one for a project]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::from(1..=1024))]
    jobs: Option<usize>,
    /// Do part K of N of the enumeration; `merge` joins the JSON reports
    #[arg(long, value_name = "K/N", requires = "max_nodes", conflicts_with = "cases")]
    shard: Option<Shard>,
    /// Take an outside evaluator as the right side
    #[arg(long, value_name = "CMD", conflicts_with = "right")]
    adapter: Option<String>,
    /// Also write the result as a page (two .ag files, or two .iag files)
    #[arg(long, value_name = "FILE", conflicts_with = "adapter")]
    html: Option<PathBuf>,
    #[command(flatten)]
    pub sarif: SarifArgs,
    #[command(flatten)]
    solver: SolverArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn equiv(args: &EquivArgs, json: bool) -> Done {
    let limits = args.limits.over(Limits::SEARCH);
    let loaded = pair::load(args, limits)?;
    if args.html.is_some() && loaded.grammars.is_none() {
        return Err(usage("--html needs two .ag grammars, or two .iag grammars"));
    }
    guard(&args.html, None)?;
    let is_bounded = args.max_nodes.is_some() || args.cases.is_some();
    let plan = Plan {
        max_nodes: args.max_nodes,
        time: args.time.or((!is_bounded).then_some(DEFAULT_TIME)),
        cases: args.cases,
        jobs: args.jobs.unwrap_or(usize::from(!loaded.pair.is_confirmed_by_the_oracle())),
        shard: args.shard,
        solver: args.solver.command()?,
        ..Plan::cases(args.seed, 0)
    };
    let searched =
        progress::watch(&plan, |control| compare(&*loaded.pair, loaded.subject, &plan, control));
    let (findings, witness) = searched.map_err(usage)?;
    let report = Report::of(&findings);
    let exit = print(&report, json);
    let found = witness.filter(|_| report.verdict == Verdict::Differ).zip(loaded.grammars);
    let asked = found.and_then(|(witness, grammars)| asked(&*loaded.pair, &grammars, witness));
    sarif::locate(|| asked.iter().flat_map(|both| equations_that_part(both, limits)).collect());
    if let Some(path) = &args.html {
        page(path, &report, asked, limits)?;
    }
    Ok(exit)
}

/// Prints the report that the run would have given, had it not been split into these shards.
pub fn merge(reports: &[Arc<Source>], json: bool) -> Done {
    let shards = reports.iter().map(|source| Report::read_shard(source));
    let whole = Findings::merge(shards.collect::<Result<_, _>>()?).map_err(usage)?;
    Ok(print(&Report::of(&whole), json))
}

fn print(report: &Report, json: bool) -> Exit {
    match json {
        true => say!("{}", serde_json::to_string(report).expect("a report has string keys")),
        false => text::lines(report).iter().for_each(|line| say!("{line}")),
    }
    match report.verdict {
        Verdict::Agree => Exit::Holds,
        Verdict::Differ => Exit::Finding,
        Verdict::Unknown => Exit::Unknown,
    }
}

fn page(
    path: &Path,
    report: &Report,
    asked: Option<[Asked; 2]>,
    limits: Limits,
) -> Result<(), Diagnostics> {
    let differ = report.verdict == Verdict::Differ;
    let summary = match asked {
        None if differ => text::lines(report),
        _ => [text::verdict(report)].into_iter().chain(text::coverage(report)).collect(),
    };
    let (summary, names) = (&summary.join("\n"), [&*report.left, &*report.right]);
    html::equiv(path, &html::Equiv { summary, names, differ, asked, limits })
}

/// The right side's first, since that is mostly the new one.
fn equations_that_part(asked: &[Asked; 2], limits: Limits) -> Vec<Span> {
    let both = asked.each_ref().map(|side| side.explain(limits));
    let parting = parting(&both[0], &both[1]);
    let equation = |side: usize| both[side].demands.get(parting[side])?.equation.clone();
    [1, 0].into_iter().filter_map(equation).collect()
}

fn asked(
    pair: &dyn Pair,
    grammars: &Alike,
    Witness { tree, answer, .. }: Witness,
) -> Option<[Asked; 2]> {
    let (tree, answer) = (Arc::new(tree), answer.ok()?);
    Some(match grammars {
        Alike::Ag(both) => {
            let questions = answer.questions?;
            [0, 1].map(|side| {
                Asked::Ag(
                    both[side].clone(),
                    pair.input(side, &tree).into_owned().into(),
                    questions[side].clone(),
                )
            })
        }
        Alike::Indexical(both @ [left, right]) => {
            let parsed = right.parse(&Source::new("the input", left.sentence(&tree))).ok();
            // An ambiguous text is only compared where both sides have the same trees.
            let is_read = !matches!(answer.outcomes[1], Outcome::Error(ErrorCode::BadTerm, _));
            let trees = [tree.clone(), parsed.map(Arc::new).or(is_read.then_some(tree))?];
            let questions = answer.indexical?;
            [0, 1].map(|side| {
                let subject = Subject::Tree(both[side].clone(), trees[side].clone());
                Asked::Indexical(subject, questions[side].clone())
            })
        }
    })
}
