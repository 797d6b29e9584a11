//! How many trees a family has, up to renaming.

use super::partial::{Partial, ordered};
use agoracle_fuzz::trees::draft::Cell;
use agoracle_fuzz::trees::{Counts, Space, namings};
use agoracle_syntax::KindId;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// Open fields by their declarations, in order.
type OpenFields = Vec<(KindId, usize)>;

/// Many families have the same open fields.
#[derive(Default)]
pub struct Members(FxHashMap<(OpenFields, usize), Vec<u128>>);

impl Members {
    /// The members of at most this size.
    pub fn count(&mut self, space: &Space, family: &Partial, bound: usize) -> u128 {
        let nodes = family.decided(space).filter(|(_, cell)| matches!(cell, Cell::Node(_)));
        let spots = nodes.flat_map(|(node, _)| family.spots(space, node));
        let open = spots.filter(|spot| family.is_open(spot.cell)).collect_vec();
        let least: usize = open.iter().map(|s| space.sizes.least_of_field(s.field(space))).sum();
        let key = (
            open.iter().map(|s| (s.kind, s.index)).sorted().collect(),
            bound - family.size + least,
        );
        let fillings =
            self.0.entry(key).or_insert_with_key(|(open, room)| fillings(space, open, *room));

        let literals = space.scalars.literal_names().len();
        let names = family.names(space).filter(|&name| name as usize >= literals).collect();
        let unions = unions(names, family.distinct.iter().copied().collect(), literals as u32);
        let terms = fillings.iter().enumerate().cartesian_product(unions.iter().enumerate());
        let terms = terms.filter(|((_, filled), (_, united))| **filled > 0 && **united > 0);
        terms
            .map(|((places, filled), (new, united))| {
                filled * united * namings(places, literals + new)
            })
            .sum()
    }
}

/// The ways to fill the fields within a size, by the number of places for names that they add.
fn fillings(space: &Space, open: &OpenFields, room: usize) -> Vec<u128> {
    let census = space.census(room);
    let together = open.iter().fold(Counts(vec![vec![1]]), |before, &(kind, index)| {
        Counts(
            (0..=room).map(|size| before.pairs(&census.field(kind, index).content, size)).collect(),
        )
    });
    // Paired with a filler of any size, each of them is counted once at the full size.
    together.pairs(&Counts(vec![vec![1]; room + 1]), room)
}

/// The ways to make names the same as each other or as literal ones, but none of the distinct
/// pairs, by how many names are left that are not literal. It is a graph's chromatic polynomial.
fn unions(
    mut names: BTreeSet<u32>,
    mut distinct: BTreeSet<(u32, u32)>,
    literals: u32,
) -> Vec<u128> {
    let others = |name: u32| {
        let pairs = distinct.iter().filter(move |pair| pair.0 == name || pair.1 == name);
        pairs.map(move |pair| pair.0 + pair.1 - name)
    };
    let Some(name) = names.iter().copied().min_by_key(|&name| others(name).count()) else {
        return vec![1];
    };
    let barred = others(name).collect_vec();
    let mut pairs = barred.iter().array_combinations().map(|[&a, &b]| ordered(a, b));
    if let Some((kept, gone)) = pairs.find(|pair| pair.1 >= literals && !distinct.contains(pair)) {
        let renamed = |name: u32| if name == gone { kept } else { name };
        let united = distinct.iter().map(|pair| ordered(renamed(pair.0), renamed(pair.1)));
        let united = united.filter(|pair| pair.1 >= literals).collect();
        let same = unions(&names - &BTreeSet::from([gone]), united, literals);
        distinct.insert((kept, gone));
        let mut ways = unions(names, distinct, literals);
        ways.iter_mut().zip(same).for_each(|(apart, same)| *apart += same);
        return ways;
    }
    // The names that this one must differ from all differ, so it has just that many fewer choices.
    names.remove(&name);
    distinct.retain(|pair| pair.0 != name && pair.1 != name);
    let without = unions(names, distinct, literals);
    let mut ways = vec![0; without.len() + 1];
    for (new, count) in without.into_iter().enumerate() {
        ways[new] += count * (literals as usize + new).saturating_sub(barred.len()) as u128;
        ways[new + 1] += count;
    }
    ways
}
