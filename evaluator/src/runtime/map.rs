//! Maps, as persistent big-endian Patricia tries over the interned representations of their keys.
//!
//! A leaf is a key and a value. A branch is the prefix that its keys share with the branching bit
//! set, and two halves. The keys alone fix the shape, and no trie is more than 64 deep.

use super::{Heap, Result, Tag, Val};

impl Heap {
    /// From a list of pairs, of which a later one wins.
    pub fn map(&mut self, pairs: Val) -> Result {
        let mut entries = Vec::with_capacity(pairs.length());
        for pair in self.items(pairs)?.into_iter().rev() {
            let (key, value) = (self.cells[pair.start()], self.cells[pair.start() + 1]);
            entries.push((self.canonical(key)?, value));
        }
        self.map_of_entries(entries)
    }

    /// From interned keys, of which an earlier one wins.
    pub fn map_of_entries(&mut self, mut entries: Vec<(Val, Val)>) -> Result {
        entries.sort_by_key(|entry| entry.0.key());
        entries.dedup_by_key(|entry| entry.0);
        self.trie(&entries)
    }

    fn trie(&mut self, sorted: &[(Val, Val)]) -> Result {
        match *sorted {
            [] => Ok(Val::EMPTY_MAP),
            [(key, value)] => Ok(Val::span(Tag::Map, self.store(&[key, value])?, 1)),
            [(first, _), .., (last, _)] => {
                let split = split_between(first.key(), last.key());
                let (low, high) = sorted.split_at(sorted.partition_point(|e| e.0.key() < split));
                let (low, high) = (self.trie(low)?, self.trie(high)?);
                self.branch(split, low, high)
            }
        }
    }

    fn branch(&mut self, split: u64, low: Val, high: Val) -> Result {
        let size = low.length() + high.length();
        self.check_size(size)?;
        Ok(Val::span(Tag::Map, self.store(&[Val::word(split), low, high])?, size))
    }

    /// The key of a leaf and 0, or the split of a branch and its branching bit.
    fn prefix(&self, map: Val) -> (u64, u64) {
        let first = self.cells[map.start()];
        match map.length() {
            1 => (first.key(), 0),
            _ => (first.bits(), 1 << first.bits().trailing_zeros()),
        }
    }

    fn halves(&self, branch: Val) -> (Val, Val) {
        (self.cells[branch.start() + 1], self.cells[branch.start() + 2])
    }

    pub fn get(&mut self, mut map: Val, key: Val) -> Result<Option<Val>> {
        if map == Val::EMPTY_MAP {
            return Ok(None);
        }
        let key = self.canonical(key)?;
        while map.length() > 1 {
            let is_high = key.key() >= self.cells[map.start()].bits();
            map = self.cells[map.start() + 1 + usize::from(is_high)];
        }
        Ok((self.cells[map.start()] == key).then(|| self.cells[map.start() + 1]))
    }

    /// The entries of `new` win.
    pub(super) fn union_maps(&mut self, old: Val, new: Val) -> Result {
        if old == Val::EMPTY_MAP || old == new {
            return Ok(new);
        }
        if new == Val::EMPTY_MAP {
            return Ok(old);
        }
        let ((p, p_bit), (q, q_bit)) = (self.prefix(old), self.prefix(new));
        let covers = |split: u64, bit: u64, key: u64| (split ^ key) >> 1 < bit;
        let (split, old_halves, new_halves) = if (p, p_bit) == (q, q_bit) {
            if p_bit == 0 {
                return Ok(new);
            }
            (p, self.halves(old), self.halves(new))
        } else if p_bit > q_bit && covers(p, p_bit, q) {
            (p, self.halves(old), beside(new, q, p))
        } else if q_bit > p_bit && covers(q, q_bit, p) {
            (q, beside(old, p, q), self.halves(new))
        } else {
            let split = split_between(p, q);
            (split, beside(old, p, split), beside(new, q, split))
        };
        let low = self.union_maps(old_halves.0, new_halves.0)?;
        let high = self.union_maps(old_halves.1, new_halves.1)?;
        self.branch(split, low, high)
    }

    /// In an order that depends on the keys alone, and means nothing.
    pub fn entries(&mut self, map: Val) -> Result<Vec<(Val, Val)>> {
        self.charge(2 * map.length())?;
        let (mut entries, mut pending) = (Vec::with_capacity(map.length()), vec![map]);
        while let Some(map) = pending.pop() {
            match map.length() {
                0 => {}
                1 => entries.push((self.cells[map.start()], self.cells[map.start() + 1])),
                _ => pending.extend(<[Val; 2]>::from(self.halves(map))),
            }
        }
        Ok(entries)
    }

    pub(super) fn intern_map(&mut self, map: Val) -> Result {
        let cells: &[Val] = match map.length() {
            0 => return Ok(map),
            1 => &[self.cells[map.start()], self.canonical(self.cells[map.start() + 1])?],
            _ => {
                let (low, high) = self.halves(map);
                let split = self.cells[map.start()];
                &[split, self.intern_map(low)?, self.intern_map(high)?]
            }
        };
        self.intern(Tag::Map, map.length(), cells)
    }
}

/// The common prefix of two different keys, followed by a one and then zeros.
fn split_between(a: u64, b: u64) -> u64 {
    a.max(b) & !((1 << (a ^ b).ilog2()) - 1)
}

/// The halves of a map that lies wholly on one side of a split.
fn beside(map: Val, prefix: u64, split: u64) -> (Val, Val) {
    if prefix < split { (map, Val::EMPTY_MAP) } else { (Val::EMPTY_MAP, map) }
}
