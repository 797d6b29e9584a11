//! How many trees there are of each size. Counts stop at `u128::MAX`.

use super::Space;
use agoracle_syntax::{Arity, Element, KindId, Sort};
use std::sync::{PoisonError, RwLockReadGuard};

/// By size, then by the number of places for a name: how many there are with the names left blank.
#[derive(Clone, Debug, Default)]
pub struct Counts(pub Vec<Vec<u128>>);

impl Counts {
    pub fn row(&self, size: usize) -> &[u128] {
        self.0.get(size).map_or(&[], Vec::as_slice)
    }

    pub fn get(&self, size: usize, names: usize) -> u128 {
        self.row(size).get(names).copied().unwrap_or(0)
    }

    /// The pairs of one of these and one of the others, with this size between them.
    pub fn pairs(&self, others: &Counts, size: usize) -> Vec<u128> {
        let mut row = Vec::new();
        for first in 0..=size {
            for (names, &count) in self.row(first).iter().enumerate().filter(|(_, n)| **n > 0) {
                add(&mut row, others.row(size - first), names, count);
            }
        }
        row
    }
}

fn add(sum: &mut Vec<u128>, row: &[u128], shift: usize, factor: u128) {
    if !row.is_empty() {
        sum.resize(sum.len().max(shift + row.len()), 0);
    }
    for (total, count) in sum.iter_mut().skip(shift).zip(row) {
        *total = total.saturating_add(count.saturating_mul(factor));
    }
}

/// The ways, up to renaming, to fill so many places when `known` distinct names are in use.
pub fn namings(places: usize, known: usize) -> u128 {
    let mut ways = vec![1u128; places + 1];
    for left in (0..places).rev() {
        for new in 0..=left {
            let reusing = ways[new].saturating_mul((known + new) as u128);
            ways[new] = reusing.saturating_add(ways[new + 1]);
        }
    }
    ways[0]
}

#[derive(Debug, Default)]
pub struct Census {
    /// The sizes below this are counted.
    sizes: usize,
    pub kinds: Vec<Counts>,
    /// For each kind, its fields and then one entry for the end of them.
    pub fields: Vec<Vec<FieldCounts>>,
}

#[derive(Clone, Debug, Default)]
pub struct FieldCounts {
    pub element: Counts,
    /// Any number of elements. Empty unless the field is a list.
    pub elements: Counts,
    pub content: Counts,
    /// This field and all after it.
    pub onwards: Counts,
}

impl Census {
    pub fn of_sort(&self, sort: &Sort, size: usize) -> Vec<u128> {
        let mut row = Vec::new();
        sort.kinds
            .iter()
            .for_each(|&kind| add(&mut row, self.kinds[kind as usize].row(size), 0, 1));
        row
    }

    pub fn field(&self, kind: KindId, field: usize) -> &FieldCounts {
        &self.fields[kind as usize][field]
    }

    fn count_next_size(&mut self, space: &Space) {
        let (size, kinds) = (self.sizes, &space.shape.kinds);
        let nothing = || if size == 0 { vec![1] } else { vec![] };
        if size == 0 {
            self.kinds = vec![Counts::default(); kinds.len()];
            self.fields =
                kinds.iter().map(|k| vec![Default::default(); k.fields.len() + 1]).collect();
        }
        for (kind, fields) in self.kinds.iter_mut().zip(&self.fields) {
            kind.0.push(
                size.checked_sub(1).map_or(vec![], |rest| fields[0].onwards.row(rest).into()),
            );
        }
        for (id, kind) in kinds.iter().enumerate() {
            self.fields[id][kind.fields.len()].onwards.0.push(nothing());
            for (index, field) in kind.fields.iter().enumerate().rev() {
                let element = self.of_element(space, (id as KindId, index), size);
                let (counts, later) = self.fields[id][index..].split_first_mut().expect("a field");
                counts.element.0.push(element.clone());
                let mut content = match field.arity.is_list() {
                    true => counts.element.pairs(&counts.elements, size),
                    false => element,
                };
                if field.arity.is_list() {
                    counts.elements.0.push(if size == 0 { nothing() } else { content.clone() });
                }
                if matches!(field.arity, Arity::Optional | Arity::Many) {
                    add(&mut content, &nothing(), 0, 1);
                }
                counts.content.0.push(content);
                counts.onwards.0.push(counts.content.pairs(&later[0].onwards, size));
            }
        }
        self.sizes += 1;
    }

    fn of_element(&self, space: &Space, (kind, index): (KindId, usize), size: usize) -> Vec<u128> {
        let field = &space.shape.kind(kind).fields[index];
        match &field.element {
            Element::Child(sort) => self.of_sort(sort, size),
            _ if size != usize::from(field.holds_list()) => vec![],
            Element::Name => vec![0, 1],
            _ => vec![space.pool_at(kind, index).enumerated as u128],
        }
    }
}

impl Space {
    /// The counts up to this size at least.
    pub fn census(&self, size: usize) -> RwLockReadGuard<'_, Census> {
        loop {
            let census = self.census.read().unwrap_or_else(PoisonError::into_inner);
            if census.sizes > size {
                return census;
            }
            drop(census);
            let mut census = self.census.write().unwrap_or_else(PoisonError::into_inner);
            while census.sizes <= size {
                census.count_next_size(self);
            }
        }
    }

    /// The inputs of exactly this size, up to renaming.
    pub fn count(&self, size: usize) -> u128 {
        let row = self.census(size).of_sort(&self.shape.start, size);
        let literals = self.scalars.literal_names().len();
        let named = row.iter().enumerate().filter(|(_, blank)| **blank > 0);
        named.fold(0, |sum, (places, blank)| {
            sum.saturating_add(blank.saturating_mul(namings(places, literals)))
        })
    }

    /// The inputs of at most this size, up to renaming.
    pub fn count_up_to(&self, size: usize) -> u128 {
        (0..=size).fold(0, |sum, size| sum.saturating_add(self.count(size)))
    }
}
