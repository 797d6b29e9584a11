//! One question about one tree, with what the sides did for it.

use crate::answer::Sign;
use crate::watch::{Features, Query, Seen, Watcher};
use agoracle_syntax::{NodeId, Tree, Value};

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
}

/// What either side looked at, without repeats.
pub struct Sided<T> {
    pub all: Vec<T>,
    /// What only one of them did, which is where they are most likely to part.
    pub lone: Vec<T>,
}

impl Run {
    pub fn of(watcher: &mut dyn Watcher, tree: Tree, query: Query) -> Run {
        let mut seen = Seen::default();
        let sign = watcher.ask(&tree, &query, &mut seen);
        Run {
            size: tree.size(),
            features: watcher.features(),
            fields: Sided::of(seen.fields, seen.before_last[0]),
            unequal: Sided::of(seen.unequal, seen.before_last[1]),
            is_incomplete: seen.is_incomplete,
            tree,
            query,
            sign,
        }
    }

    /// Grows with how much the question did, and above all with how much the sides parted.
    pub fn score(&self) -> usize {
        self.features.single.len() + 2 * self.features.aimed.len()
    }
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
