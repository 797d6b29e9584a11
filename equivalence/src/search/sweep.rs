//! What enumeration leaves out of small trees: their other numbers and strings, one at a time, and
//! the questions that are not asked of every tree.

use super::counts::Level;
use super::cover::{Covered, Coverer};
use super::examiner::Target;
use crate::answer::{Asking, Sign};
use agoracle_fuzz::trees::{Pool, Space};
use agoracle_syntax::{Element, Tree, Value};
use itertools::Itertools;

/// So many of the smallest sizes are swept.
pub(super) const SIZES: usize = 6;
/// About so many trees of each size are given other scalars.
const MOST_VARIED: usize = 2_048;
/// So many trees of each size are asked thoroughly. They are the first pieces of the work.
const THOROUGH: u64 = 8;

pub(super) struct Sweep<'a> {
    target: &'a dyn Target,
    outlines: Space,
    samples: Vec<(Element, Value)>,
}

impl<'a> Sweep<'a> {
    /// `None` if enumeration leaves nothing out.
    pub fn of(target: &'a dyn Target) -> Option<Sweep<'a>> {
        let space = target.space();
        let pools = [(Element::Int, &space.scalars.ints), (Element::Str, &space.scalars.strings)];
        let held = pools.into_iter().filter(|(element, _)| space.holds(element));
        let samples = Vec::from_iter(held.flat_map(|(element, pool)| {
            pool.values[pool.enumerated..].iter().map(move |value| (element.clone(), value.clone()))
        }));
        let is_wanted = !samples.is_empty() || target.has_more_questions();
        is_wanted.then(|| Sweep { target, outlines: outlines(space), samples })
    }

    pub fn asking(piece: u64) -> Asking {
        if piece < THOROUGH { Asking::Thorough } else { Asking::Drawn(piece) }
    }

    pub fn cover(&self, size: usize, coverer: Coverer) -> Result<Covered, String> {
        coverer.cover(THOROUGH + self.samples.len() as u64, |dealer| {
            let (mut examiner, mut level) = (self.target.examiner(), Level::default());
            for piece in dealer.pieces() {
                let asking = Sweep::asking(piece);
                for tree in self.trees(size, piece) {
                    if coverer.must_stop(dealer, piece) {
                        return Ok(Covered::OutOfTime);
                    }
                    match examiner.examine(&tree, asking)? {
                        Sign::Differ => return Ok(Covered::Until(piece, tree)),
                        sign => level.record_swept(sign, self.target.space(), &tree, asking),
                    }
                }
            }
            level.reached = examiner.reached();
            Ok(Covered::All(level))
        })
    }

    fn trees(&self, size: usize, piece: u64) -> Vec<Tree> {
        let space = self.target.space();
        let Some(index) = piece.checked_sub(THOROUGH) else {
            let trees = some(space, size, THOROUGH as usize, 0).nth(piece as usize);
            return trees.filter(|_| self.target.has_more_questions()).into_iter().collect();
        };
        let (element, value) = &self.samples[index as usize];
        let most = (MOST_VARIED / self.samples.len() / (size + 1)).max(2);
        let varied = some(&self.outlines, size, most, piece).flat_map(|tree| {
            let places =
                space.scalars_of(&tree, element).into_iter().map(|one| one.0).collect_vec();
            let everywhere = (places.len() > 1).then_some(&places[..]);
            let groups = places.chunks(1).chain(everywhere);
            groups.map(|places| space.with_scalar(&tree, places, value)).collect_vec()
        });
        varied.collect()
    }
}

/// The same trees, with one number and one string.
pub(super) fn outlines(space: &Space) -> Space {
    let mut scalars = space.scalars.clone();
    for pool in [&mut scalars.ints, &mut scalars.strings] {
        // The second is 1 or "a", which fewer grammars refuse than 0 or "".
        let plain = pool.enumerated().iter().take(2).next_back().cloned();
        *pool = Pool { values: plain.into_iter().collect(), enumerated: 1 };
    }
    Space::new(&space.shape, scalars)
}

/// All the trees of a size, or so many chosen at random.
fn some(space: &Space, size: usize, most: usize, seed: u64) -> impl Iterator<Item = Tree> {
    let (count, mut rng) = (space.count(size), fastrand::Rng::with_seed(seed));
    (0..count.min(most as u128)).flat_map(move |nth| {
        let number = if count > most as u128 { rng.u128(..count) } else { nth };
        space.trees_among(size, number..number + 1)
    })
}
