//! The trees of a shape.

use super::census::Census;
use super::kinds::reached;
use super::mentions::Mentions;
use super::scalars::{Pool, Scalars};
use super::sizes::{self, Sizes};
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::{KindId, Shape};
use std::sync::RwLock;

/// The trees of a shape whose scalars come from given sets.
#[derive(Debug)]
pub struct Space {
    pub shape: Shape,
    pub scalars: Scalars,
    pub sizes: Sizes,
    /// Grown as larger sizes are asked about.
    pub(super) census: RwLock<Census>,
}

impl Space {
    pub fn new(shape: &Shape, scalars: Scalars) -> Space {
        Space { shape: shape.clone(), scalars, sizes: Sizes::of(shape), census: RwLock::default() }
    }

    /// The inputs of the first grammar, with the constants of all of them.
    pub fn of_grammars(grammars: &[&Grammar]) -> Space {
        Space::new(&grammars[0].shape, Scalars::of_grammars(grammars))
    }

    /// As [`of_grammars`](Self::of_grammars), with samples built from all that they mention.
    pub fn widened(grammars: &[&Grammar]) -> Space {
        let mut space = Space::of_grammars(grammars);
        space.scalars.widen(Mentions::of(grammars), |_| true);
        space
    }

    /// For an evaluator that holds only the numbers that every host does.
    pub fn drop_big_integers(&mut self) {
        let ints = &mut self.scalars.ints;
        let mut others = ints.values.split_off(ints.enumerated);
        others.retain(|n| n.as_integer().is_some_and(|n| i32::try_from(n).is_ok()));
        ints.values.extend(others);
    }

    /// The values of a field that holds neither children nor names.
    pub fn pool_at(&self, kind: KindId, index: usize) -> &Pool {
        let of_type = || self.scalars.pool(&self.shape.kind(kind).fields[index].element);
        self.scalars.token(kind, index).unwrap_or_else(of_type)
    }

    pub fn has_tree(&self, kind: KindId) -> bool {
        self.sizes.least(kind) < sizes::UNBOUNDED
    }

    /// The kinds that some input has.
    pub fn input_kinds(&self) -> Vec<KindId> {
        reached(&self.shape, |kind| self.has_tree(kind))
    }

    /// The size of the smallest input, or `None` if there is no finite one.
    pub fn least_size(&self) -> Option<usize> {
        self.sizes.least_of_sort(&self.shape.start).map(|(size, _)| size)
    }

    /// The size of the largest input, or `None` if there is no end to them.
    pub fn most_size(&self) -> Option<usize> {
        Some(self.sizes.most_of_sort(&self.shape.start)).filter(|&most| most < sizes::UNBOUNDED)
    }
}
