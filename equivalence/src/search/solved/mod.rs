//! Rare numbers and strings. A run notes each branch that depended on one, and a solver gives the
//! values that turn a branch the other way. The engines then judge those as they do any others, so
//! a wrong answer from the solver is never a finding.

mod follow;
mod models;
mod path;
mod terms;
#[cfg(test)]
mod tests;

use super::counts::Level;
use super::enumerate::Found;
use super::examiner::Target;
use super::guided::Guide;
use super::sweep::outlines;
use crate::answer::{Asking, Sign};
use crate::solver::Program;
use crate::watch::{Seen, Watcher};
use agoracle_fuzz::campaign::{Plan, Workers};
use agoracle_syntax::ag::ty::Ty;
use agoracle_syntax::{NodeRef, Value};
use models::{Model, Models};
use path::{Path, Posed};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;
use std::rc::Rc;
use std::time::{Duration, Instant};
use terms::{Sort, Terms};

/// The number of the piece of work that such a counterexample comes from. It is after all others.
pub(crate) const PIECE: u64 = u64::MAX;
/// Of one question, so many branches are turned.
const MOST_TURNS: usize = 96;
/// For the small trees, and again for each visit to the trees that the guided search has kept.
const MOST_QUERIES: u64 = 300;
const MOST_RUNS: u64 = 3_000;
/// It gets one part in so many of the time.
const SHARE: u32 = 3;

/// What the solver added to a search.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Solved {
    pub solver: String,
    /// On the trees of up to this size, the listed questions took every path that they have.
    pub nodes: usize,
    pub queries: u64,
    /// The questions that have paths which were not taken.
    pub unsettled: u64,
}

pub(crate) struct Solving<'a> {
    target: &'a dyn Target,
    watcher: Box<dyn Watcher + 'a>,
    models: Models,
    time: Option<Duration>,
    tried: FxHashSet<Posed>,
    rounds: u64,
    runs: u64,
    nodes: usize,
    unsettled: u64,
    /// What its trees have shown.
    pub level: Level,
}

/// Where one visit ends.
struct Budget<'a> {
    queries: u64,
    runs: u64,
    workers: Workers<'a>,
}

impl<'a> Solving<'a> {
    /// `None` without a solver, or if nothing could be unknown, or a side is not ours to follow.
    pub fn start(target: &'a dyn Target, plan: &Plan) -> Option<Solving<'a>> {
        let is_first = plan.shard.is_none_or(|shard| shard.index == 1);
        let program = Program::find(Some(plan.solver.as_ref().filter(|_| is_first)?)).ok()??;
        let watcher = target.watcher().filter(|watcher| watcher.can_be_followed())?;
        (target.space().is_sampled() || target.has_more_questions()).then(|| Solving {
            target,
            watcher,
            models: Models::new(program),
            time: plan.time.map(|time| time / SHARE),
            tried: FxHashSet::default(),
            rounds: 0,
            runs: 0,
            nodes: 0,
            unsettled: 0,
            level: Level::default(),
        })
    }

    /// `None` if no question had an unknown.
    pub fn report(&mut self) -> Option<Solved> {
        let (nodes, queries, unsettled) = (self.nodes, self.models.queries(), self.unsettled);
        (self.runs > 0).then(|| Solved {
            solver: self.models.solver.version(),
            nodes,
            queries,
            unsettled,
        })
    }

    /// Goes through the shapes of up to so many nodes, in order of size.
    pub fn small_trees(&mut self, most: usize, workers: &Workers) -> Option<Found> {
        let outlines = outlines(self.target.space());
        self.visit(workers, |this, budget| {
            for size in 1..=most {
                for tree in outlines.trees(size) {
                    this.runs += u64::from(this.runs > 0);
                    for query in this.watcher.questions(&tree, Asking::Listed) {
                        this.explore(Posed { tree: tree.clone(), query }, budget)?;
                    }
                    this.afford(budget)?;
                }
                this.nodes = if this.unsettled == 0 { size } else { this.nodes };
            }
            Ok(())
        })
    }

    /// To be called after each round. Ever less often, it goes through the questions that the guided
    /// search has kept, which reach what no small tree does.
    pub fn kept_trees(&mut self, guide: &Guide, workers: &Workers) -> Option<Found> {
        self.rounds += 1;
        (self.rounds.is_power_of_two() && self.rounds.ilog2().is_multiple_of(2)).then_some(())?;
        self.visit(workers, |this, budget| {
            guide.kept_questions().try_for_each(|(tree, query)| {
                this.explore(Posed { tree: tree.clone(), query: query.clone() }, budget)
            })
        })
    }

    /// The work ends early with what it found, or with `None` when the budget is spent.
    fn visit(
        &mut self,
        workers: &Workers,
        work: impl FnOnce(&mut Self, &Budget) -> Result<(), Option<Found>>,
    ) -> Option<Found> {
        let (mut workers, began) = (workers.clone(), Instant::now());
        let own = self.time.and_then(|left| began.checked_add(left / 2));
        workers.deadline = workers.deadline.into_iter().chain(own).min();
        let (queries, runs) = (self.models.spent + MOST_QUERIES, self.runs + MOST_RUNS);
        let found = work(self, &Budget { queries, runs, workers }).err().flatten();
        self.time = self.time.map(|left| left.saturating_sub(began.elapsed()));
        found
    }

    fn afford(&self, budget: &Budget) -> Result<(), Option<Found>> {
        let is_spent = self.models.spent >= budget.queries || self.runs >= budget.runs;
        if is_spent || budget.workers.must_stop() { Err(None) } else { Ok(()) }
    }

    /// Takes the paths of one question, those that part early first.
    fn explore(&mut self, posed: Posed, budget: &Budget) -> Result<(), Option<Found>> {
        let (space, mut unknowns) = (self.target.space(), 0);
        let types: Vec<Ty> = self.watcher.calls(&posed.query).types.into();
        let blank = posed.with_unknowns(space, &types, |_, sort, _| {
            unknowns += 1;
            if sort == Sort::String { Value::text("") } else { Value::number(0) }
        });
        if unknowns == 0 || self.tried.contains(&blank) {
            return Ok(());
        }
        let (mut terms, mut is_settled) = (Terms::default(), true);
        // Each is a run, and the branch of its path that is to be turned.
        let mut turns: VecDeque<(Rc<(Posed, Path)>, usize)> = VecDeque::new();
        let mut next = Some((posed, Vec::new()));
        for _ in 0..=MOST_TURNS {
            self.afford(budget)?;
            if let Some((posed, wanted)) = next.take() {
                self.runs += 1;
                self.judge(&posed, budget)?;
                let path = posed.path(space, &*self.watcher, &mut terms);
                is_settled &= path.is_whole && path.branches.starts_with(&wanted);
                let run = Rc::new((posed, path));
                let mut fresh = (wanted.len()..run.1.branches.len()).map(|at| (run.clone(), at));
                // The last is where the answers are compared.
                fresh.next_back().into_iter().for_each(|last| turns.push_front(last));
                turns.extend(fresh);
            }
            let Some((run, at)) = turns.pop_front() else { break };
            let mut wanted = run.1.branches[..=at].to_vec();
            wanted[at].1 ^= true;
            let query = terms.query(wanted.iter().copied());
            match query.map(|query| (self.models.of(&query), query.unknowns)) {
                Some((Model::Values(values), unknowns)) => {
                    let posed = run.0.with_unknowns(space, &types, |number, _, old| {
                        let solved = unknowns.iter().position(|one| one.0 == number);
                        solved.map_or(old, |at| &values[at]).clone()
                    });
                    next = Some((posed, wanted));
                }
                Some((Model::None, _)) => {}
                Some((Model::Unknown, _)) | None => is_settled = false,
            }
        }
        self.unsettled += u64::from(!is_settled || next.is_some() || !turns.is_empty());
        self.tried.insert(blank);
        Ok(())
    }

    /// Has the fast engine answer, and ends the work if that shows a difference.
    fn judge(
        &mut self,
        Posed { tree, query }: &Posed,
        budget: &Budget,
    ) -> Result<(), Option<Found>> {
        if self.watcher.not_assumed(tree, None).is_some() {
            return Ok(());
        }
        let (space, sign) =
            (self.target.space(), self.watcher.ask(tree, query, &mut Seen::default()));
        self.watcher.note_reached();
        self.level.reached = self.watcher.reached();
        let is_news = sign.is_difference() || sign.is_one_sided() && self.level.one_sided.is_none();
        let asking = match query.args.is_empty() {
            // At most two are ever kept, and so `Asking` stays a plain value.
            false if is_news => Asking::Given(Box::leak(query.clone().into())),
            _ => Asking::Listed,
        };
        if is_news || !sign.is_one_sided() {
            self.level.record_swept(sign.clone(), space, tree, asking);
        }
        if !sign.is_difference() {
            return Ok(());
        }
        let mut names_a_node = false;
        for arg in &query.args {
            arg.map_nodes(&mut |node| names_a_node |= matches!(node, NodeRef::Input(1..)));
        }
        let mut examiner = self.target.examiner();
        let shrunk = space.shrink(tree.clone(), |smaller| {
            let may_shrink = !names_a_node && budget.workers.control.may_shrink();
            may_shrink && examiner.shows(smaller, asking, Sign::is_difference)
        });
        Err(Some((PIECE, shrunk, asking)))
    }
}
