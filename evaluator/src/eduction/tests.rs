//! The bit sets of dimensions, against plain sets of numbers.

use super::heap::Heap;
use super::space::{Dims, Space};
use agoracle_syntax::indexical::Context;
use itertools::Itertools;

/// It stands for all time dimensions from it on.
const FURTHEST: usize = 29;

fn times(numbers: impl IntoIterator<Item = usize>) -> Dims {
    let one = |number| (0..number).fold(Dims::TIME, |dims, _| dims.branched());
    numbers.into_iter().map(one).fold(Dims::NODE, |all, one| all | one)
}

#[test]
fn branch_and_contemp_shift_the_times_that_a_value_depends_on() {
    for set in [0, 1, 2, FURTHEST - 1, FURTHEST].into_iter().powerset() {
        let dims = times(set.clone());
        assert!((0..=FURTHEST).all(|k| dims.time(k).0 == set.contains(&k)), "{set:?}");
        assert_eq!(dims.branched(), times(set.iter().map(|k| FURTHEST.min(k + 1))), "{set:?}");
        let beyond = set.iter().copied().filter(|&k| k == FURTHEST);
        let lowered = set.iter().map(|k| k.saturating_sub(1)).chain(beyond);
        assert_eq!(dims.contemporary(), times(lowered), "{set:?}");
    }
}

#[test]
fn a_tag_has_zero_for_every_time_that_does_not_matter() {
    let (mut space, mut heap) = (Space::new(None), Heap::default());
    let sets = (0..4).powerset().chain((0..3).map(|first| (first..=FURTHEST).collect()));
    for (set, time) in sets.cartesian_product((0..5).map(|_| [0, 7]).multi_cartesian_product()) {
        let kept = time.iter().enumerate().map(|(k, &t)| if set.contains(&k) { t } else { 0 });
        let [whole, tag] = [time.clone(), kept.collect()]
            .map(|time| space.point(&Context { time, ..Context::default() }, &mut heap));
        assert_eq!(space.project(whole, times(set.clone())), tag, "{time:?} in {set:?}");
    }
}
