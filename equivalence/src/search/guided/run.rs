//! One question about one tree, with what the sides did for it.

use crate::answer::Sign;
use crate::watch::{Features, Query, Seen, Watcher};
use agoracle_fuzz::trees::scalars_in;
use agoracle_syntax::{NodeId, Tree, Value};
use itertools::Itertools;
use std::hash::{BuildHasher, Hash};

pub struct Run {
    pub tree: Tree,
    pub size: usize,
    pub query: Query,
    pub sign: Sign,
    pub features: Features,
    pub fields: Sided<(NodeId, u32)>,
    pub unequal: Sided<[Value; 2]>,
    /// Whether names may have been compared that are not among the unequal ones.
    pub is_incomplete: bool,
    /// How many names were read in more than one place.
    links: usize,
}

/// What either side looked at, without repeats.
pub struct Sided<T> {
    pub all: Vec<T>,
    /// What only one of them did, which is where they are most likely to part.
    pub lone: Vec<T>,
}

/// More names that link the same two fields are no new feature, nor more links in all.
const MOST_ALIKE: usize = 4;
const MOST_LINKS: usize = 12;

impl Run {
    pub fn of(watcher: &mut dyn Watcher, tree: Tree, query: Query) -> Run {
        let mut seen = Seen::default();
        let sign = watcher.ask(&tree, &query, &mut seen);
        let mut run = Run {
            size: tree.size(),
            features: watcher.features(),
            fields: Sided::of(seen.fields, seen.before_last[0]),
            unequal: Sided::of(seen.unequal, seen.before_last[1]),
            is_incomplete: seen.is_incomplete,
            links: 0,
            tree,
            query,
            sign,
        };
        run.add_features();
        run
    }

    /// Those that show in the tree: which two fields were read and hold one name, for how many
    /// names; where each kind that was read stands; and which fields only one side read at some node.
    fn add_features(&mut self) {
        let tree = &self.tree;
        let declared = |&(node, field): &(NodeId, u32)| (tree.kind(node), field);
        let texts = self.fields.all.iter().flat_map(|read| {
            let held = scalars_in(&tree.slots(read.0)[read.1 as usize]).iter();
            held.filter(|one| matches!(one, Value::Text(_))).map(move |text| (text, declared(read)))
        });
        let mut links = Vec::new();
        for same in texts.sorted_unstable().as_slice().chunk_by(|a, b| a.0 == b.0) {
            self.links += usize::from(same.len() > 1);
            let fields = same.iter().map(|one| one.1).dedup_with_count().collect_vec();
            links.extend(fields.iter().filter(|one| one.0 > 1).map(|one| (one.1, one.1)));
            links.extend(fields.iter().map(|one| one.1).array_combinations().map(|[a, b]| (a, b)));
        }
        let Features { single, aimed } = &mut self.features;
        let counted = links.into_iter().sorted_unstable().dedup_with_count();
        single.extend(counted.map(|(count, link)| key((link, count.min(MOST_ALIKE)))));
        let nodes = self.fields.all.iter().map(|read| read.0).dedup();
        let places = nodes.filter_map(|node| {
            tree.position(node).map(|at| key((tree.kind(at.parent), at.field, tree.kind(node))))
        });
        single.extend(places.sorted_unstable().dedup());
        single.push(key(self.links.min(MOST_LINKS)));
        aimed.extend(self.fields.lone.iter().map(declared).sorted_unstable().dedup().map(key));
    }

    /// Grows with how much the question did, and above all with links and where the sides parted.
    pub fn score(&self) -> usize {
        self.features.single.len() + 2 * (self.features.aimed.len() + self.links)
    }
}

fn key(of: impl Hash) -> u64 {
    rustc_hash::FxBuildHasher.hash_one(of)
}

impl<T: Clone + Ord> Sided<T> {
    fn of(mut left: Vec<T>, before_last: usize) -> Sided<T> {
        let mut right = left.split_off(before_last);
        let is_alike = left == right || left.is_empty();
        right.sort_unstable();
        right.dedup();
        if is_alike {
            return Sided { all: right, lone: Vec::new() };
        }
        left.sort_unstable();
        left.dedup();
        let mut sided = Sided { all: Vec::new(), lone: Vec::new() };
        for item in itertools::merge_join_by(left, right, T::cmp) {
            let is_lone = !item.is_both();
            let item = item.into_left();
            sided.lone.extend(is_lone.then(|| item.clone()));
            sided.all.push(item);
        }
        sided
    }

    pub fn pick(&self, rng: &mut fastrand::Rng) -> Option<&T> {
        let among = if !self.lone.is_empty() && rng.bool() { &self.lone } else { &self.all };
        rng.choice(among)
    }
}
