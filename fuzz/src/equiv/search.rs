//! The course of a search.

use super::examiner::Examiner;
use super::findings::{Findings, Level, Subject, Suspect};
use super::pair::{Asking, Pair, Sampled, Sign};
use super::sweep::{self, Sweep};
use super::witness::{Counterexample, Witness};
use super::workers::{Control, Covered, Workers};
use super::{guided, lazy, naming, plain};
use crate::campaign::Shard;
use crate::trees::Space;
use agoracle_syntax::data::Scope;
use agoracle_syntax::indexical::printer;
use agoracle_syntax::{Element, Tree, Value};
use itertools::Itertools;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// No search is exhaustive beyond this size.
pub const MOST_NODES: usize = 1_000;

/// Without `max_nodes`, half of the time goes to enumeration. With it, only `cases` asks for more.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub max_nodes: Option<usize>,
    pub time: Option<Duration>,
    /// Trees to try beyond the bound. Without `max_nodes` or `time`, enumeration ends with the
    /// size at which it has made as many runs.
    pub cases: Option<u64>,
    pub seed: u64,
    /// 0 for every core.
    pub jobs: usize,
    pub shard: Option<Shard>,
    pub enumeration: Enumeration,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Enumeration {
    /// Where both sides can be watched; plain otherwise.
    #[default]
    Lazy,
    /// Lazy, and counting the questions that each run covers. Like `Plain`, it takes no samples.
    Audited,
    Plain,
}

/// Looks for a tree on which the sides differ. An error is a side that cannot be asked.
pub fn search(
    pair: &dyn Pair,
    subject: Subject,
    plan: &Plan,
    control: &Control,
) -> Result<(Findings, Option<Witness>), String> {
    let start = Instant::now();
    let space = pair.space();
    if let Some(wanted) = plan.max_nodes
        && let Some(size) = (0..=wanted).find(|&size| is_uncountable(space, size))
    {
        return Err(format!("there are too many trees to count from {size} nodes on"));
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(plan.jobs).stack_size(256 << 20).build();
    let pool = pool.map_err(|error| format!("cannot start the threads: {error}"))?;
    let goes_beyond = plan.max_nodes.is_none() || plan.cases.is_some();
    let until = |time: Option<Duration>| Workers {
        pool: &pool,
        control,
        deadline: time.and_then(|time| start.checked_add(time)),
        shard: plan.shard.unwrap_or(Shard::WHOLE),
    };
    let mut findings = Findings {
        subject,
        shard: plan.shard,
        max_nodes: plan.max_nodes,
        levels: Vec::new(),
        is_all: false,
        random: None,
        counterexample: None,
        scalars: enumerated_scalars(space),
        sites: pair.as_grammars().map_or(Vec::new(), |grammars| grammars.sites()),
        sampled: Some(sampled(pair)),
        why_passed_over: pair.why_passed_over().into(),
        one_sided: None,
        cases: plan.cases,
        interrupted: false,
    };
    let time = plan.time.map(|time| if plan.max_nodes.is_none() { time / 2 } else { time });
    let mut found = enumerate(pair, plan, until(time), &mut findings)?;
    let has_more = !findings.is_all || space.is_sampled() || pair.has_more_questions();
    if found.is_none() && goes_beyond && has_more {
        let covered = findings.levels.last().map_or(0, |level| level.nodes);
        let (random, best) = guided::search(pair, plan, covered, until(plan.time))?;
        findings.random = Some(random);
        found = best.map(|(tree, asking)| (0, tree, asking));
    }
    findings.interrupted = control.is_interrupted();
    let Some((piece, tree, asking)) = found else {
        findings.one_sided = pool.install(|| one_sided(pair, &findings, control))?;
        return Ok((findings, None));
    };
    let witness = pool
        .install(|| Witness::confirm(pair, naming::with_plain_names(pair, tree, asking), asking))?;
    findings.counterexample = Some((piece, witness.shown(pair)));
    Ok((findings, Some(witness)))
}

/// The simplest tree that was seen on which only one side ends.
fn one_sided(
    pair: &dyn Pair,
    findings: &Findings,
    control: &Control,
) -> Result<Option<Counterexample>, String> {
    let enumerated = findings.levels.last().and_then(|level| level.one_sided.clone());
    let drawn = || {
        let Suspect { tree, asking, .. } = *findings.random.as_ref()?.one_sided.clone()?;
        let mut examiner = Examiner::new(pair);
        let shrunk = pair.space().shrink(tree, |smaller| {
            !control.is_interrupted() && examiner.shows(smaller, asking, Sign::is_one_sided)
        });
        Some(Suspect::new(pair.space(), &shrunk, asking))
    };
    let shown = |one: Box<Suspect>| Ok(Witness::of_limit(pair, one.tree, one.asking)?.shown(pair));
    enumerated.or_else(drawn).map(shown).transpose()
}

/// Covers size after size, so that the first counterexample is a smallest one.
fn enumerate(
    pair: &dyn Pair,
    plan: &Plan,
    workers: Workers,
    findings: &mut Findings,
) -> Result<Option<(u64, Tree, Asking)>, String> {
    let space = pair.space();
    let watched = pair.as_grammars().filter(|grammars| grammars.lazy_names().is_some());
    let watched = watched.filter(|_| plan.enumeration != Enumeration::Plain);
    let most_runs = plan.cases.filter(|_| plan.max_nodes.is_none());
    let sweep = Sweep::of(pair).filter(|_| plan.enumeration == Enumeration::Lazy);
    let (mut level, mut swept, mut sizes) = (Level::default(), Level::default(), 0);
    for nodes in 1..=plan.max_nodes.unwrap_or(MOST_NODES) {
        if findings.is_all || workers.must_stop() || is_uncountable(space, nodes) {
            break;
        }
        let covered = match watched {
            _ if space.count(nodes) == 0 => Covered::All(level),
            Some(grammars) => {
                let earlier = Level { runs: level.runs, ..Level::default() };
                let audit = plan.enumeration == Enumeration::Audited;
                lazy::cover(grammars, nodes, audit, workers)?.and(Covered::All(earlier))
            }
            None => plain::cover(pair, nodes, workers)?.and(Covered::All(level)),
        };
        level = match covered {
            Covered::All(level) => Level { nodes, trees: space.count_up_to(nodes), ..level },
            Covered::Until(piece, tree) => return Ok(Some((piece, tree, Asking::Listed))),
            Covered::OutOfTime => break,
        };
        if let Some(sweep) =
            sweep.as_ref().filter(|_| sizes < sweep::SIZES && space.count(nodes) > 0)
        {
            sizes += 1;
            swept = match sweep.cover(nodes, workers)? {
                Covered::All(more) => swept.and(&more),
                Covered::Until(piece, tree) => {
                    let asking = Sweep::asking(piece);
                    let tree = workers.pool.install(|| {
                        let mut examiner = Examiner::new(pair);
                        space.shrink(tree, |other| {
                            other.size() == nodes
                                && !workers.control.is_interrupted()
                                && examiner.shows(other, asking, Sign::is_difference)
                        })
                    });
                    // A sweep comes after every piece of the enumeration of its size.
                    return Ok(Some((u64::MAX / 2 + piece, tree, asking)));
                }
                Covered::OutOfTime => break,
            };
        }
        findings.levels.push(level.clone().and(&swept));
        findings.is_all = space.most_size().is_some_and(|most| most <= nodes);
        workers.control.covered.store(nodes, Relaxed);
        if level.trees > 0 && most_runs.is_some_and(|most| level.runs >= most) {
            break;
        }
    }
    Ok(None)
}

/// There must be room to count each tree once for each of its nodes.
fn is_uncountable(space: &Space, size: usize) -> bool {
    space.count(size) >= 1 << 106
}

/// The values that are tried, for the types of scalars that inputs have. Any other name is too.
fn enumerated_scalars(space: &Space) -> serde_json::Map<String, serde_json::Value> {
    let Some(tree) = space.random(&mut fastrand::Rng::with_seed(0), 0) else {
        return serde_json::Map::new();
    };
    let scope = Scope::of_tree(&space.shape, &tree);
    let pools: [(Element, &[Value]); 3] = [
        (Element::Int, space.scalars.ints.enumerated()),
        (Element::Str, space.scalars.strings.enumerated()),
        (Element::Name, space.scalars.literal_names()),
    ];
    let fields = space.input_kinds().into_iter().flat_map(|kind| {
        let fields = space.shape.kind(kind).fields.iter().enumerate();
        fields.map(move |(index, field)| (kind, field, space.scalars.token(kind, index)))
    });
    let (tokens, plain): (Vec<_>, Vec<_>) = fields.partition(|(.., own)| own.is_some());
    let used =
        pools.into_iter().filter(|(element, _)| plain.iter().any(|one| one.1.element == *element));
    let of_types = used.map(|(element, values)| (format!("{element:?}"), values));
    let of_tokens = tokens.into_iter().filter_map(|(kind, field, own)| {
        Some((format!("{}.{}", space.shape.kind(kind).name, field.name), own?.enumerated()))
    });
    let json = |values: &[Value]| values.iter().map(|value| scope.value_json(value)).collect();
    of_types.chain(of_tokens).map(|(what, values)| (what, json(values))).collect()
}

/// All that the search tries only some of, apart from sizes.
fn sampled(pair: &dyn Pair) -> Sampled {
    let space = pair.space();
    let mut sampled = Sampled::new();
    for (element, what) in [(Element::Int, "numbers"), (Element::Str, "strings")] {
        let which = "others than those above were tried in only some trees";
        sampled.extend(space.holds(&element).then(|| (what.into(), which.into())));
    }
    let unspellable = space.scalars.unspellable_names().map(|name| printer().value_text(&name));
    let unspellable = unspellable.collect_vec();
    // The words of an indexical grammar are kept from names too, but no tree can have those.
    if pair.as_grammars().is_some() && space.holds(&Element::Name) && !unspellable.is_empty() {
        let names = unspellable.join(", ");
        sampled
            .insert("names".into(), format!("no tree had {names}, which no source text can hold"));
    }
    sampled.extend(pair.sampled());
    sampled
}
