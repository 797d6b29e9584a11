//! The runs that are worth changing: for each feature, the smallest that has shown it.

use super::run::Run;
use agoracle_fuzz::trees::Choices;
use fastrand::Rng;
use rustc_hash::FxHashMap;
use std::sync::Arc;

const MOST_ENTRIES: usize = 30_000;

#[derive(Default)]
pub struct Corpus {
    entries: Vec<Entry>,
    by_feature: FxHashMap<u64, usize>,
    /// The entries of single features: those that both sides showed, and the aimed ones.
    singles: [Vec<usize>; 2],
}

struct Entry {
    run: Arc<Run>,
    /// For a single feature, the entries of the combinations in which it has been seen.
    company: Vec<usize>,
}

impl Corpus {
    /// Whether the run shows something new, or something known in fewer nodes.
    pub fn wants(&self, run: &Run) -> bool {
        let features = &run.features;
        [&features.combination].into_iter().chain(&features.aimed).chain(&features.single).any(
            |feature| {
                let entry = self.by_feature.get(feature).map(|&entry| &self.entries[entry]);
                entry.map_or(self.entries.len() < MOST_ENTRIES, |entry| run.size < entry.run.size)
            },
        )
    }

    pub fn add(&mut self, run: &Arc<Run>) {
        let (combination, is_new) = self.enter(run.features.combination, run);
        for (group, features) in [&run.features.single, &run.features.aimed].into_iter().enumerate()
        {
            for &feature in features {
                let (single, is_first) = self.enter(feature, run);
                if is_first {
                    self.singles[group].push(single);
                }
                if is_new {
                    self.entries[single].company.push(combination);
                }
            }
        }
    }

    /// The feature's entry, and whether it is new.
    fn enter(&mut self, feature: u64, run: &Arc<Run>) -> (usize, bool) {
        let count = self.entries.len();
        let index = *self.by_feature.entry(feature).or_insert(count);
        match self.entries.get_mut(index) {
            Some(entry) if run.size < entry.run.size => entry.run = run.clone(),
            Some(_) => {}
            None => self.entries.push(Entry { run: run.clone(), company: Vec::new() }),
        }
        (index, index == count)
    }

    /// Mostly a small run with a feature that has seldom been seen, and often an aimed one.
    pub fn pick(&self, rng: &mut Rng) -> Option<&Arc<Run>> {
        let is_aimed = !self.singles[1].is_empty() && rng.percent(50);
        let mut draw = |among: &[usize]| rng.try_pick(among).map(|&entry| &self.entries[entry]);
        let rivals = (0..3).filter_map(|_| draw(&self.singles[usize::from(is_aimed)]));
        let single = rivals.min_by_key(|entry| entry.company.len())?;
        let others = (0..2).filter_map(|_| draw(&single.company));
        let other = others.min_by_key(|entry| entry.run.size);
        Some(&other.filter(|_| rng.percent(50)).unwrap_or(single).run)
    }
}
