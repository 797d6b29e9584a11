//! The runs that are worth changing: the smallest that has shown each feature, and each pair of a
//! rare feature and another.

use super::run::Run;
use agoracle_fuzz::trees::Choices;
use fastrand::Rng;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// These two bound the memory. Partners beyond so many share their places.
const MOST_FEATURES: usize = 8_192;
const PLACES: usize = 1_024;
/// So many of a run's features are paired with all its others.
const RAREST: usize = 8;
/// A feature that is picked is the rarest of so many, and its partner likewise.
const RIVALS: [usize; 2] = [12, 6];

#[derive(Default)]
pub struct Corpus {
    entries: Vec<Entry>,
    by_feature: FxHashMap<u64, usize>,
    /// The entries of the features that both sides showed, and of the aimed ones.
    groups: [Vec<usize>; 2],
}

struct Entry {
    run: Arc<Run>,
    /// How many runs with the feature were added.
    seen: usize,
    partners: Vec<usize>,
    /// By the partner's place, the smallest run with both. Sizes stand apart, to be read quickly.
    pairs: Vec<Option<Arc<Run>>>,
    sizes: Vec<u8>,
}

fn small(size: usize) -> u8 {
    size.min(usize::from(u8::MAX - 1)) as u8
}

impl Corpus {
    /// Whether the run shows something new, or something known in fewer nodes.
    pub fn wants(&self, run: &Run) -> bool {
        let (single, aimed) = (&run.features.single, &run.features.aimed);
        let known = aimed.iter().chain(single).filter_map(|one| self.by_feature.get(one).copied());
        let (shown, size) = (Vec::from_iter(known), small(run.size));
        shown.len() < single.len() + aimed.len() && self.entries.len() < MOST_FEATURES
            || shown.iter().any(|&one| run.size < self.entries[one].run.size)
            || self.rarest(&shown).any(|one| {
                let sizes = &self.entries[one].sizes;
                sizes.is_empty() || shown.iter().any(|other| size < sizes[other % PLACES])
            })
    }

    fn rarest(&self, shown: &[usize]) -> impl Iterator<Item = usize> + use<> {
        let mut all = Vec::from_iter(shown.iter().map(|&one| (self.entries[one].seen, one)));
        if all.len() > RAREST {
            all.select_nth_unstable(RAREST);
        }
        all.into_iter().take(RAREST).map(|(_, one)| one)
    }

    pub fn add(&mut self, run: &Arc<Run>) {
        let mut shown = Vec::new();
        for (group, features) in [&run.features.single, &run.features.aimed].iter().enumerate() {
            shown.extend(features.iter().filter_map(|&feature| self.enter(group, feature, run)));
        }
        let size = small(run.size);
        for one in self.rarest(&shown) {
            let entry = &mut self.entries[one];
            entry.sizes.resize(PLACES, u8::MAX);
            entry.pairs.resize(PLACES, None);
            for &other in &shown {
                if size < entry.sizes[other % PLACES] {
                    entry.sizes[other % PLACES] = size;
                    let before = entry.pairs[other % PLACES].replace(run.clone());
                    entry.partners.extend(before.is_none().then_some(other));
                }
            }
        }
    }

    /// The feature's entry, unless there is no room for it.
    fn enter(&mut self, group: usize, feature: u64, run: &Arc<Run>) -> Option<usize> {
        let count = self.entries.len();
        if count < MOST_FEATURES && *self.by_feature.entry(feature).or_insert(count) == count {
            let (partners, pairs, sizes) = Default::default();
            self.entries.push(Entry { run: run.clone(), seen: 0, partners, pairs, sizes });
            self.groups[group].push(count);
        }
        let number = *self.by_feature.get(&feature)?;
        let entry = &mut self.entries[number];
        entry.seen += 1;
        if run.size < entry.run.size {
            entry.run = run.clone();
        }
        Some(number)
    }

    /// The smallest run for each feature: the aimed ones first, and then the rare ones.
    pub fn smallest(&self) -> impl Iterator<Item = &Arc<Run>> {
        let rare_first = |group: &Vec<usize>| {
            group.clone().into_iter().sorted_by_key(|&one| self.entries[one].seen)
        };
        self.groups.iter().rev().flat_map(rare_first).map(|one| &self.entries[one].run)
    }

    /// Mostly a run with two rare features, of which the first is often an aimed one.
    pub fn pick(&self, rng: &mut Rng) -> Option<&Arc<Run>> {
        let is_aimed = !self.groups[1].is_empty() && rng.percent(60);
        let is_paired = !rng.one_in(4);
        let mut rare = |among: &[usize], rivals: usize| {
            let rivals = (0..rivals).filter_map(|_| rng.try_pick(among).copied());
            rivals.min_by_key(|&one| self.entries[one].seen)
        };
        let entry = &self.entries[rare(&self.groups[usize::from(is_aimed)], RIVALS[0])?];
        let partner = rare(&entry.partners, RIVALS[1]).filter(|_| is_paired);
        Some(partner.and_then(|other| entry.pairs[other % PLACES].as_ref()).unwrap_or(&entry.run))
    }
}
