//! Following single questions, which cost much less than whole trees. A tree is edited where its
//! question looked, and then names that the question found unequal are made the same, so that
//! references come to resolve.

use super::corpus::Corpus;
use super::edit::{Edit, Edited};
use super::grow::Distances;
use super::run::Run;
use crate::answer::{Asking, Sign};
use crate::watch::{Query, Watcher};
use agoracle_fuzz::trees::{Choices, Space};
use agoracle_syntax::Tree;
use fastrand::Rng;
use itertools::Itertools;
use std::sync::Arc;

/// Of one case.
const RUNS: usize = 32;
const MOST_PROPOSED: usize = 2;
/// Edits in a row, and the pairs of names that are tried after each.
const MOST_EDITS: usize = 3;
const LINKS: usize = 3;
/// The percentage of edits that take no account of what was read.
const BLIND: usize = 30;

pub struct Walk<'a> {
    space: &'a Space,
    distances: &'a Distances,
    corpus: &'a Corpus,
    watcher: &'a mut dyn Watcher,
    asking: Asking,
    /// No edit makes a tree larger.
    most: usize,
    rng: &'a mut Rng,
    runs_left: usize,
    wanted: Vec<Arc<Run>>,
    /// The smallest run on which the sides differ, or else only one ends.
    found: Option<Arc<Run>>,
}

impl<'a> Walk<'a> {
    pub fn new(
        space: &'a Space,
        distances: &'a Distances,
        corpus: &'a Corpus,
        watcher: &'a mut dyn Watcher,
        asking: Asking,
        most: usize,
        rng: &'a mut Rng,
    ) -> Self {
        let (runs_left, wanted, found) = (RUNS, Vec::new(), None);
        Walk { space, distances, corpus, watcher, asking, most, rng, runs_left, wanted, found }
    }

    /// Starts at the tree, and goes on from the corpus. It gives the runs that the corpus wants,
    /// and the trees that should be asked every question.
    pub fn from(mut self, tree: &Tree) -> (Vec<Arc<Run>>, Vec<Tree>) {
        let questions = match tree.size() <= self.most {
            true => self.watcher.questions(tree, self.asking),
            false => Vec::new(),
        };
        let some = self.rng.choose_multiple(questions, 2).into_iter();
        let busiest = some.map(|query| self.run(tree.clone(), query)).max_by_key(|run| run.score());
        let mut last = busiest.map(|run| self.link(run));
        while self.runs_left > 0 {
            self.runs_left -= 1;
            let Some(mut run) = self.corpus.pick(self.rng).or(last.as_ref()).cloned() else {
                break;
            };
            for _ in 0..self.rng.between(1, MOST_EDITS) {
                let Some(next) = self.edit(&run) else { continue };
                run = self.link(next);
            }
            last = Some(run);
        }
        let newest = self.wanted.iter().rev().chain(&last);
        let proposed = self.found.iter().chain(newest).take(MOST_PROPOSED);
        let proposed = proposed.map(|run| run.tree.clone()).dedup().collect();
        (self.wanted, proposed)
    }

    fn run(&mut self, tree: Tree, query: Query) -> Arc<Run> {
        self.runs_left = self.runs_left.saturating_sub(1);
        let mut run = Arc::new(Run::of(self.watcher, tree, query));
        let is_found = run.sign.is_difference() || run.sign.is_one_sided();
        if run.sign.is_open() {
            // Each limit costs a whole budget.
            self.runs_left = 0;
        }
        let is_wanted = !run.sign.is_open() && self.corpus.wants(&run);
        if !(is_found || is_wanted) || self.watcher.not_assumed(&run.tree, None).is_some() {
            return run;
        }
        if is_wanted && let Some((tree, query)) = self.edited(&run, |edit| edit.prune()) {
            let pruned = Run::of(self.watcher, tree, query);
            if (&pruned.sign, &pruned.features) == (&run.sign, &run.features)
                && self.watcher.not_assumed(&pruned.tree, None).is_none()
            {
                run = Arc::new(pruned);
            }
        }
        self.wanted.extend(is_wanted.then(|| run.clone()));
        let rank = |run: &Run| (run.sign != Sign::Differ, run.size);
        if is_found && self.found.as_ref().is_none_or(|found| rank(&run) < rank(found)) {
            self.found = Some(run.clone());
        }
        run
    }

    /// The tree after an edit, with the same question if that is still there.
    fn edited(
        &mut self,
        run: &Run,
        how: impl FnOnce(&mut Edit) -> Option<()>,
    ) -> Option<(Tree, Query)> {
        let mut edit = Edit::of(self.space, self.distances, run, self.rng);
        how(&mut edit)?;
        let Edited { tree, query, .. } = edit.finish()?;
        Some((tree, query?))
    }

    fn edit(&mut self, run: &Run) -> Option<Arc<Run>> {
        if run.sign.is_open() {
            return None;
        }
        let donor = self.corpus.pick(self.rng).map_or(&run.tree, |donor| &donor.tree);
        let (space, distances, most) = (self.space, self.distances, self.most);
        let mut attempts = (0..4).filter_map(|_| {
            if self.rng.percent(BLIND) {
                let tree = space.mutate(&run.tree, donor, self.rng)?;
                let is_same_shape = tree
                    .nodes()
                    .map(|one| tree.kind(one))
                    .eq(run.tree.nodes().map(|one| run.tree.kind(one)));
                let query = is_same_shape.then(|| run.query.clone());
                return Some(Edited { tree, query, new: Vec::new() });
            }
            let mut edit = Edit::of(space, distances, run, self.rng);
            edit.any(donor)?;
            edit.finish()
        });
        let Edited { tree, mut query, new } = attempts.find(|one| one.tree.size() <= most)?;
        if query.is_none() || self.rng.percent(25) {
            let mut questions = self.watcher.questions(&tree, self.asking);
            if questions.iter().any(|one| new.contains(&one.at)) {
                questions.retain(|one| new.contains(&one.at));
            } else if query.is_none() && questions.len() > 1 {
                // It is most likely near where it was.
                let rivals = self.rng.choose_multiple(questions, 3).into_iter();
                let distance =
                    |one: &Query| (one.attr != run.query.attr, one.at.abs_diff(run.query.at));
                questions = Vec::from_iter(rivals.min_by_key(distance));
            }
            query = self.rng.choice(questions).or(query);
        }
        Some(self.run(tree, query?))
    }

    /// Tries some pairs of names, and mostly keeps those that make the question do more.
    fn link(&mut self, mut run: Arc<Run>) -> Arc<Run> {
        let mut tried = Vec::new();
        for _ in 0..LINKS {
            if run.sign.is_open() {
                break;
            }
            let Some((tree, query)) = self.edited(&run, |edit| edit.link(&mut tried)) else {
                break;
            };
            let linked = self.run(tree, query);
            if linked.score() > run.score() || self.rng.percent(15) {
                run = linked;
            }
        }
        run
    }
}
