//! The trees that are worth changing: for each feature, the smallest that has shown it.

use crate::watch::Features;
use agoracle_fuzz::trees::Choices;
use agoracle_syntax::Tree;
use fastrand::Rng;
use rustc_hash::FxHashMap;
use std::sync::Arc;

const MOST_ENTRIES: usize = 100_000;

#[derive(Default)]
pub struct Corpus {
    entries: Vec<Entry>,
    by_feature: FxHashMap<u64, usize>,
    /// The entries of single features.
    singles: Vec<usize>,
}

struct Entry {
    tree: Arc<Tree>,
    size: usize,
    /// For a single feature, the entries of the combinations in which it has been seen.
    company: Vec<usize>,
}

impl Corpus {
    /// Whether a tree of this size shows something new, or something known in fewer nodes.
    pub fn wants(&self, features: &Features, size: usize) -> bool {
        features.single.iter().chain([&features.combination]).any(|feature| {
            let entry = self.by_feature.get(feature).map(|&entry| &self.entries[entry]);
            entry.map_or(self.entries.len() < MOST_ENTRIES, |entry| size < entry.size)
        })
    }

    pub fn add(&mut self, features: &Features, tree: &Arc<Tree>) {
        let size = tree.size();
        let (combination, is_new) = self.enter(features.combination, tree, size);
        for &feature in &features.single {
            let (single, is_first) = self.enter(feature, tree, size);
            if is_first {
                self.singles.push(single);
            }
            if is_new {
                self.entries[single].company.push(combination);
            }
        }
    }

    /// The feature's entry, and whether it is new.
    fn enter(&mut self, feature: u64, tree: &Arc<Tree>, size: usize) -> (usize, bool) {
        let count = self.entries.len();
        let index = *self.by_feature.entry(feature).or_insert(count);
        match self.entries.get_mut(index) {
            Some(entry) if size < entry.size => (entry.tree, entry.size) = (tree.clone(), size),
            Some(_) => {}
            None => self.entries.push(Entry { tree: tree.clone(), size, company: Vec::new() }),
        }
        (index, index == count)
    }

    /// Mostly a small tree with a feature that has seldom been seen.
    pub fn pick(&self, rng: &mut Rng) -> Option<&Tree> {
        let mut draw = |among: &[usize]| rng.try_pick(among).map(|&entry| &self.entries[entry]);
        let rivals = [draw(&self.singles)?, draw(&self.singles)?];
        let single = rivals.into_iter().min_by_key(|entry| entry.company.len())?;
        let others = [draw(&single.company), draw(&single.company)];
        let other = others.into_iter().flatten().min_by_key(|entry| entry.size);
        Some(&other.filter(|_| rng.bool()).unwrap_or(single).tree)
    }
}
