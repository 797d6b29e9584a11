//! Sets, as sparse bit sets over the interned representations of their elements.

use super::{Heap, Result, Tag, Val};
use smallvec::SmallVec;

/// A block of 64 keys, and a bit for each that is in the set.
type Block = (u64, u64);
type Blocks = SmallVec<[Block; 8]>;

/// The block of the first 64 strings.
const FIRST_TEXTS: u64 = Val::new(Tag::Text, 0).key() / 64;

fn block_of(element: Val) -> Block {
    (element.key() / 64, 1 << (element.key() % 64))
}

/// Whether an element is one of those that a small set can hold.
#[inline(always)]
fn is_small(element: Val) -> bool {
    element.is(Tag::Text) && element.payload() < u64::from(Val::PAYLOAD_BITS)
}

impl Heap {
    #[inline]
    pub fn set(&mut self, list: Val) -> Result {
        let list = self.flat(list)?;
        self.charge(list.length())?;
        let add = |bits: u64, &item: &Val| is_small(item).then(|| bits | 1 << item.payload());
        match self.cells(list).iter().try_fold(0, add) {
            Some(bits) if self.comparisons.is_none() => Ok(Val::new(Tag::SmallSet, bits)),
            _ => self.large_set(list),
        }
    }

    fn large_set(&mut self, list: Val) -> Result {
        let mut blocks = Blocks::new();
        for index in list.start()..list.start() + list.length() {
            blocks.push(block_of(self.canonical(self.cells[index])?));
        }
        self.set_of_unsorted(blocks)
    }

    #[inline]
    pub fn singleton(&mut self, element: Val) -> Result {
        if is_small(element) && self.comparisons.is_none() {
            return Ok(Val::new(Tag::SmallSet, 1 << element.payload()));
        }
        let block = block_of(self.canonical(element)?);
        self.set_of_blocks(&[block])
    }

    pub(super) fn set_of_keys(&mut self, keys: impl Iterator<Item = Val>) -> Result {
        self.set_of_unsorted(keys.map(block_of).collect())
    }

    pub(super) fn union_all(&mut self, sets: Val) -> Result {
        let mut blocks = Blocks::new();
        for set in self.items(sets)? {
            self.charge(4 * block_count(set))?;
            blocks.extend((0..block_count(set)).map(|index| self.block(set, index)));
        }
        self.set_of_unsorted(blocks)
    }

    fn set_of_unsorted(&mut self, mut blocks: Blocks) -> Result {
        blocks.sort_unstable();
        blocks.dedup_by(|next, kept| {
            let is_same = next.0 == kept.0;
            if is_same {
                kept.1 |= next.1;
            }
            is_same
        });
        self.set_of_blocks(&blocks)
    }

    fn set_of_blocks(&mut self, blocks: &[Block]) -> Result {
        match *blocks {
            [] => return Ok(Val::EMPTY_SET),
            [(FIRST_TEXTS, bits)] if bits >> Val::PAYLOAD_BITS == 0 => {
                return Ok(Val::new(Tag::SmallSet, bits));
            }
            _ => {}
        }
        if self.check_size(64 * blocks.len()).is_err() {
            let size: usize = blocks.iter().map(|block| block.1.count_ones() as usize).sum();
            self.check_size(if 2 * blocks.len() > Val::MAX_LENGTH { usize::MAX } else { size })?;
        }
        let start = self.reserve(2 * blocks.len())?;
        self.cells.extend(blocks.iter().flat_map(|&(key, bits)| [key, bits].map(Val::word)));
        Ok(Val::span(Tag::Set, start, 2 * blocks.len()))
    }

    #[inline(always)]
    fn block(&self, set: Val, index: usize) -> Block {
        if set.is(Tag::SmallSet) {
            return (FIRST_TEXTS, set.payload());
        }
        let start = set.start() + 2 * index;
        (self.cells[start].bits(), self.cells[start + 1].bits())
    }

    #[inline(always)]
    pub fn union_sets(&mut self, a: Val, b: Val) -> Result {
        self.combine(a, b, |a, b| a | b)
    }

    #[inline(always)]
    pub fn intersect(&mut self, a: Val, b: Val) -> Result {
        self.combine(a, b, |a, b| a & b)
    }

    #[inline(always)]
    pub fn difference(&mut self, a: Val, b: Val) -> Result {
        self.combine(a, b, |a, b| a & !b)
    }

    #[inline(always)]
    fn combine(&mut self, a: Val, b: Val, bits: impl Fn(u64, u64) -> u64) -> Result {
        if a.is(Tag::SmallSet) && b.is(Tag::SmallSet) {
            return Ok(Val::new(Tag::SmallSet, bits(a.payload(), b.payload())));
        }
        self.merge(a, b, bits)
    }

    /// A result that equals an operand is that operand, which saves most copies in a fixed point.
    #[inline(never)]
    fn merge(&mut self, a: Val, b: Val, combine: impl Fn(u64, u64) -> u64) -> Result {
        const END: Block = (u64::MAX, 0);
        let (a_count, b_count) = (block_count(a), block_count(b));
        self.charge(a_count + b_count)?;
        let (mut blocks, mut i, mut j, mut is_a, mut is_b) = (Blocks::new(), 0, 0, true, true);
        while i < a_count || j < b_count {
            let left = if i < a_count { self.block(a, i) } else { END };
            let right = if j < b_count { self.block(b, j) } else { END };
            let key = left.0.min(right.0);
            let take = |block: Block, index: &mut usize| {
                *index += usize::from(block.0 == key);
                if block.0 == key { block.1 } else { 0 }
            };
            let (left, right) = (take(left, &mut i), take(right, &mut j));
            let bits = combine(left, right);
            is_a &= bits == left;
            is_b &= bits == right;
            if bits != 0 {
                blocks.push((key, bits));
            }
        }
        if is_a || is_b { Ok(if is_a { a } else { b }) } else { self.set_of_blocks(&blocks) }
    }

    pub(super) fn set_contains(&mut self, set: Val, element: Val) -> Result<bool> {
        if set == Val::EMPTY_SET {
            return Ok(false);
        }
        let (key, bit) = block_of(self.canonical(element)?);
        if set.is(Tag::SmallSet) {
            return Ok(key == FIRST_TEXTS && set.payload() & bit != 0);
        }
        let (blocks, _) = self.cells(set).as_chunks::<2>();
        let found = blocks.binary_search_by_key(&key, |block| block[0].bits());
        Ok(found.is_ok_and(|index| blocks[index][1].bits() & bit != 0))
    }

    pub(super) fn set_len(&mut self, set: Val) -> Result<usize> {
        self.charge(block_count(set))?;
        Ok((0..block_count(set)).map(|index| self.block(set, index).1.count_ones() as usize).sum())
    }

    /// The elements, in no order that means anything.
    pub fn members(&mut self, set: Val) -> Result<Vec<Val>> {
        let mut members = Vec::with_capacity(self.set_len(set)?);
        for index in 0..block_count(set) {
            let (key, mut bits) = self.block(set, index);
            while bits != 0 {
                members.push(Val::from_key(key * 64 + u64::from(bits.trailing_zeros())));
                bits &= bits - 1;
            }
        }
        self.charge(members.len())?;
        Ok(members)
    }
}

#[inline(always)]
fn block_count(set: Val) -> usize {
    if set.is(Tag::SmallSet) { usize::from(set != Val::EMPTY_SET) } else { set.length() / 2 }
}
