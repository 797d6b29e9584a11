//! The inputs in order of size, one for each class of renamings.
//!
//! Any of them can be reached by its number, so that threads and shards can share the work.

use super::Space;
use super::census::{Census, Counts, namings};
use super::draft::Cell;
use agoracle_syntax::{Arity, Element, KindId, Sort, Tree};
use std::ops::Range;

/// The one with this index among the things of a size and a number of names.
#[derive(Clone, Copy)]
struct Rank {
    size: usize,
    names: usize,
    index: u128,
}

enum Part<'a> {
    Node(&'a Sort),
    /// A kind's fields from this one on.
    Fields(KindId, usize),
    Element(KindId, usize),
}

impl Space {
    /// The input with this number, counted from 0 over all sizes.
    pub fn nth(&self, number: u128) -> Option<Tree> {
        let mut index = number;
        for size in self.least_size()?..=self.most_size().unwrap_or(usize::MAX) {
            match index.checked_sub(self.count(size)) {
                Some(later) => index = later,
                None => return self.trees_among(size, index..index + 1).next(),
            }
        }
        None
    }

    /// The inputs of exactly this size.
    pub fn trees(&self, size: usize) -> impl Iterator<Item = Tree> {
        self.trees_among(size, 0..u128::MAX)
    }

    pub fn for_each(&self, size: usize, mut visit: impl FnMut(&Tree)) {
        self.trees(size).for_each(|tree| visit(&tree));
    }

    /// A stretch of [`trees`](Self::trees).
    pub fn trees_among(&self, size: usize, numbers: Range<u128>) -> impl Iterator<Item = Tree> {
        let literals = self.scalars.literal_names().len() as u32;
        let mut cells: Vec<Cell> = Vec::new();
        (numbers.start..numbers.end.min(self.count(size))).map(move |number| {
            if !next_naming(&mut cells, literals) {
                cells = self.unrank(size, number);
            }
            self.build(&cells)
        })
    }

    fn unrank(&self, size: usize, mut number: u128) -> Vec<Cell> {
        let literals = self.scalars.literal_names().len();
        let census = self.census(size);
        for (names, blank) in census.of_sort(&self.shape.start, size).into_iter().enumerate() {
            let ways = namings(names, literals);
            if number >= blank.saturating_mul(ways) {
                number -= blank.saturating_mul(ways);
                continue;
            }
            let mut cells = self.unrank_blank(&census, Rank { size, names, index: number / ways });
            unrank_naming(&mut cells, names, literals, number % ways);
            return cells;
        }
        unreachable!("the number is below the count")
    }

    fn unrank_blank(&self, census: &Census, rank: Rank) -> Vec<Cell> {
        let mut cells = Vec::new();
        let mut pending = vec![(Part::Node(&self.shape.start), rank)];
        while let Some((part, mut rank)) = pending.pop() {
            match part {
                Part::Node(sort) => {
                    let (size, names) = (rank.size, rank.names);
                    let count = |kind: KindId| census.kinds[kind as usize].get(size, names);
                    let kind =
                        sort.kinds.iter().find(|&&kind| falls_in(&mut rank.index, count(kind)));
                    let kind = *kind.expect("the index is below the count");
                    cells.push(Cell::Node(kind));
                    pending.push((Part::Fields(kind, 0), Rank { size: size - 1, ..rank }));
                }
                Part::Fields(kind, index) => {
                    let Some(field) = self.shape.kind(kind).fields.get(index) else { continue };
                    let counts = census.field(kind, index);
                    let later = &census.field(kind, index + 1).onwards;
                    let (mut content, rest) = split(&counts.content, later, rank);
                    pending.push((Part::Fields(kind, index + 1), rest));
                    let mut elements = Vec::new();
                    while field.arity.is_list() && content.size > 0 {
                        let (first, others) = split(&counts.element, &counts.elements, content);
                        elements.push(first);
                        content = others;
                    }
                    if field.arity == Arity::One || content.size > 0 {
                        elements.push(content);
                    }
                    cells.push(Cell::field(elements.len()));
                    let ranks = elements.into_iter().rev();
                    pending.extend(ranks.map(|rank| (Part::Element(kind, index), rank)));
                }
                Part::Element(kind, index) => match &self.shape.kind(kind).fields[index].element {
                    Element::Child(sort) => pending.push((Part::Node(sort), rank)),
                    Element::Name => cells.push(Cell::Name(0)),
                    _ => cells.push(Cell::Scalar(rank.index as u32)),
                },
            }
        }
        cells
    }
}

/// Whether the index is among the next `count`. If not, it moves past them.
fn falls_in(index: &mut u128, count: u128) -> bool {
    let inside = *index < count;
    if !inside {
        *index -= count;
    }
    inside
}

/// The ranks of the two halves of a pair.
fn split(first: &Counts, second: &Counts, mut rank: Rank) -> (Rank, Rank) {
    for size in 0..=rank.size {
        for (names, count) in first.row(size).iter().enumerate().take(rank.names + 1) {
            let (other_size, other_names) = (rank.size - size, rank.names - names);
            let others = second.get(other_size, other_names);
            if falls_in(&mut rank.index, count.saturating_mul(others)) {
                let second =
                    Rank { size: other_size, names: other_names, index: rank.index % others };
                return (Rank { size, names, index: rank.index / others }, second);
            }
        }
    }
    unreachable!("the index is below the count")
}

fn names(cells: &mut [Cell]) -> impl Iterator<Item = &mut u32> {
    cells.iter_mut().filter_map(|cell| match cell {
        Cell::Name(name) => Some(name),
        _ => None,
    })
}

/// In a naming, each place has a name that is in use or else the first that is not.
fn unrank_naming(cells: &mut [Cell], places: usize, literals: usize, mut index: u128) {
    let mut known = literals;
    for (name, later) in names(cells).zip((0..places).rev()) {
        let each = namings(later, known).max(1);
        let chosen = (index / each).min(known as u128);
        index -= chosen * each;
        *name = chosen as u32;
        known = known.max(chosen as usize + 1);
    }
}

/// Moves on to the next naming, unless this was the last.
fn next_naming(cells: &mut [Cell], literals: u32) -> bool {
    let (mut known, mut last_movable) = (literals, None);
    for (place, name) in names(cells).enumerate() {
        if *name < known {
            last_movable = Some(place);
        }
        known = known.max(*name + 1);
    }
    let Some(movable) = last_movable else { return false };
    for (offset, name) in names(cells).skip(movable).enumerate() {
        *name = if offset == 0 { *name + 1 } else { 0 };
    }
    true
}
