//! The values of attribute occurrences. Each unit has a column, made when it is first needed: an
//! entry for each node, or with parameters an entry for each node and key that was demanded.

use super::NONE;
use super::code::UnitId;
use crate::runtime::{Node, Tag, Val};

/// An entry of a column. It stays where it is until the cache is cleared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot {
    pub unit: UnitId,
    /// `NONE` for what is not cached.
    pub index: u32,
}

/// What a slot holds until it has its final value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Empty,
    /// In progress in this frame, and not circular.
    Running(u32),
    /// This member of a fixed point in progress has the value for the present round.
    Member(u32),
    /// This approximation is left from an earlier round.
    Stale(u32),
    /// It ends in this failure, whoever asks.
    Failed(u32),
}

pub const EMPTY: Val = State::Empty.mark();

impl State {
    #[inline(always)]
    pub const fn mark(self) -> Val {
        let (case, index) = match self {
            State::Empty => (0, 0),
            State::Running(index) => (1, index),
            State::Member(index) => (2, index),
            State::Stale(index) => (3, index),
            State::Failed(index) => (4, index),
        };
        Val::new(Tag::Mark, case | (index as u64) << 4)
    }

    /// `None` for a final value.
    #[inline(always)]
    pub fn of(content: Val) -> Option<State> {
        let index = (content.payload() >> 4) as u32;
        content.is(Tag::Mark).then_some(match content.payload() & 15 {
            0 => State::Empty,
            1 => State::Running(index),
            2 => State::Member(index),
            3 => State::Stale(index),
            _ => State::Failed(index),
        })
    }
}

/// The content of a slot, stored so that `EMPTY` is zero: pages that are never written then take
/// no memory.
pub struct Cell<'a>(&'a mut u64);

impl Cell<'_> {
    #[inline(always)]
    pub fn get(&self) -> Val {
        Val::word(*self.0 ^ EMPTY.bits())
    }

    #[inline(always)]
    pub fn set(self, content: Val) {
        *self.0 = content.bits() ^ EMPTY.bits();
    }
}

#[derive(Clone, Debug, Default)]
struct Column {
    /// The words of [`Cell`]s.
    values: Vec<u64>,
    /// The key of each entry.
    keys: Vec<Val>,
    /// Each node has a hash table of its own, so that the entries of nearby nodes are nearby.
    tables: Vec<[u32; 2]>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Table {
    first_bucket: u32,
    count: u32,
}

#[derive(Clone, Debug)]
pub struct Cache {
    columns: Vec<Column>,
    /// The indices of entries, or `NONE`.
    buckets: Vec<u32>,
}

impl Cache {
    pub fn new(units: usize) -> Cache {
        Cache { columns: vec![Column::default(); units], buckets: Vec::new() }
    }

    pub fn clear(&mut self) {
        for column in &mut self.columns {
            column.values.clear();
            column.keys.clear();
            column.tables.clear();
        }
        self.buckets.clear();
    }

    /// Roughly the memory that the entries with keys take.
    pub fn keyed_words(&self) -> usize {
        self.buckets.len()
    }

    /// `None` if the column does not reach that far yet.
    #[inline(always)]
    pub fn cell(&mut self, slot: Slot) -> Option<Cell<'_>> {
        self.columns[slot.unit as usize].values.get_mut(slot.index as usize).map(Cell)
    }

    #[inline(always)]
    pub fn get(&mut self, slot: Slot) -> Val {
        self.cell(slot).map_or(EMPTY, |cell| cell.get())
    }

    /// Does nothing for what is not cached.
    #[inline(always)]
    pub fn set(&mut self, slot: Slot, content: Val) {
        if let Some(cell) = self.cell(slot) {
            cell.set(content);
        }
    }

    pub fn key(&self, slot: Slot) -> Val {
        self.columns[slot.unit as usize].keys[slot.index as usize]
    }

    /// The slot of a unit without parameters, in a forest of so many nodes.
    #[inline(always)]
    pub fn dense(&mut self, unit: UnitId, node: Node, nodes: usize) -> Slot {
        let values = &mut self.columns[unit as usize].values;
        if node.index() >= values.len() {
            grow(values, nodes, 0);
        }
        Slot { unit, index: node.0 }
    }

    #[inline(always)]
    pub fn keyed(&mut self, unit: UnitId, node: Node, key: Val, nodes: usize) -> Slot {
        let column = &mut self.columns[unit as usize];
        if node.index() >= column.tables.len() {
            grow(&mut column.tables, nodes, [0; 2]);
        }
        let [first_bucket, count] = column.tables[node.index()];
        let mut table = Table { first_bucket, count };
        let mut bucket = 0;
        if count > 0 {
            bucket = table.probe(&self.buckets, &column.keys, key);
            if self.buckets[bucket] != NONE {
                return Slot { unit, index: self.buckets[bucket] };
            }
        }
        let old = table;
        table.count += 1;
        if count == 0 || table.capacity() != old.capacity() {
            table.move_from(old, &mut self.buckets, &column.keys);
            bucket = table.probe(&self.buckets, &column.keys, key);
        }
        column.tables[node.index()] = [table.first_bucket, table.count];
        self.buckets[bucket] = column.keys.len() as u32;
        column.keys.push(key);
        column.values.push(0);
        Slot { unit, index: self.buckets[bucket] }
    }
}

#[cold]
fn grow<T: Copy>(column: &mut Vec<T>, length: usize, zero: T) {
    if column.is_empty() && column.capacity() < length {
        *column = vec![zero; length];
    }
    column.resize(length, zero);
}

impl Table {
    /// 4, 16, 64 and so on, of which at most three quarters are in use.
    #[inline(always)]
    fn capacity(self) -> usize {
        let needed_bits = ((self.count as usize * 4).div_ceil(3).max(4) - 1).ilog2() + 1;
        1 << needed_bits.next_multiple_of(2)
    }

    /// The bucket that has the key, or the free one where it belongs.
    #[inline(always)]
    fn probe(self, buckets: &[u32], keys: &[Val], key: Val) -> usize {
        let mask = self.capacity() - 1;
        let mut offset = (key.bits().wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as usize;
        offset ^= key.length();
        loop {
            let bucket = self.first_bucket as usize + (offset & mask);
            if buckets[bucket] == NONE || keys[buckets[bucket] as usize] == key {
                return bucket;
            }
            offset += 1;
        }
    }

    fn move_from(&mut self, old: Table, buckets: &mut Vec<u32>, keys: &[Val]) {
        self.first_bucket = buckets.len() as u32;
        buckets.resize(buckets.len() + self.capacity(), NONE);
        for offset in 0..if old.count == 0 { 0 } else { old.capacity() } {
            let entry = buckets[old.first_bucket as usize + offset];
            if entry != NONE {
                let bucket = self.probe(buckets, keys, keys[entry as usize]);
                buckets[bucket] = entry;
            }
        }
    }
}
