//! The kinds that inputs can have.

use agoracle_syntax::{Field, KindId, Shape};
use std::collections::BTreeSet;

/// The kinds that can be reached from the start, each after one of its possible parents.
pub fn input_kinds(shape: &Shape) -> Vec<KindId> {
    reached(shape, |_| true)
}

pub(super) fn reached(shape: &Shape, is_wanted: impl Fn(KindId) -> bool) -> Vec<KindId> {
    let mut order = shape.start.kinds.clone();
    order.retain(|&kind| is_wanted(kind));
    let mut seen: BTreeSet<KindId> = order.iter().copied().collect();
    let mut next = 0;
    while let Some(&kind) = order.get(next) {
        let below = shape.kind(kind).fields.iter().filter_map(Field::sort);
        order.extend(
            below
                .flat_map(|sort| &sort.kinds)
                .filter(|&&kind| is_wanted(kind) && seen.insert(kind)),
        );
        next += 1;
    }
    order
}
