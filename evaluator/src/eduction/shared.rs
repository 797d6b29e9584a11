//! The warehouse that threads share.
//!
//! It holds only finished values, and nobody ever waits for one. So threads cannot block each
//! other, and a cycle that passes through the work of several is found by each that follows it.
//!
//! A machine interns its own values, times and calls. What it can share is therefore a named value
//! outside any call, at a node of the parse tree and in the innermost time.

use super::space::{Dims, Node};
use agoracle_syntax::{Symbol, Value};
#[cfg(test)]
use loom::sync;
#[cfg(test)]
pub use loom::thread;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::hash::BuildHasher;
#[cfg(not(test))]
use std::sync;
#[cfg(not(test))]
pub use std::thread;
use sync::atomic::{AtomicU8, Ordering::Relaxed};
use sync::{Mutex, MutexGuard};

/// Neighbours share a lock. Threads mostly work far apart.
const NODES_PER_BAY: usize = 256;

/// Bits that are only ever set. To see one late costs work, and changes no outcome.
#[derive(Default)]
pub struct Hint(AtomicU8);

impl Hint {
    pub fn get(&self) -> u8 {
        // `loom` tries a write before only the latest read, but before every other write.
        if cfg!(test) { self.0.fetch_or(0, Relaxed) } else { self.0.load(Relaxed) }
    }

    pub fn set(&self, bits: u8) {
        self.0.fetch_or(bits, Relaxed);
    }
}

/// A body or an operand, at a context.
#[derive(Clone, Copy, PartialEq, Hash)]
pub struct Key<I> {
    pub what: u32,
    pub node: Node,
    pub time: u32,
    pub ident: I,
}

/// Both are by the hash of a key.
#[derive(Default)]
struct Bay {
    values: FxHashMap<u64, (Key<Symbol>, Value, Dims)>,
    claims: FxHashSet<u64>,
}

pub struct Shared {
    bays: Vec<Mutex<Bay>>,
    /// For each node, a bit for each value, so that most misses take no lock.
    marks: Vec<Hint>,
}

impl Key<&Symbol> {
    fn hashed(&self) -> u64 {
        FxBuildHasher.hash_one(self)
    }

    fn mark(&self) -> u8 {
        1 << (self.hashed() % 8)
    }
}

impl Shared {
    pub fn new(nodes: usize) -> Shared {
        Shared {
            bays: (0..nodes.div_ceil(NODES_PER_BAY)).map(|_| Mutex::default()).collect(),
            marks: (0..nodes).map(|_| Hint::default()).collect(),
        }
    }

    pub fn has_node(&self, node: Node) -> bool {
        (node as usize) < self.marks.len()
    }

    fn bay(&self, node: Node) -> MutexGuard<'_, Bay> {
        self.bays[node as usize / NODES_PER_BAY].lock().expect("nothing panics under this lock")
    }

    pub fn fetch(&self, key: Key<&Symbol>) -> Option<(Value, Dims)> {
        let marks = self.marks[key.node as usize].get();
        if marks == 0 || marks & key.mark() == 0 {
            return None;
        }
        let bay = self.bay(key.node);
        let (Key { what, node, time, ident }, value, dims) = bay.values.get(&key.hashed())?;
        (Key { what: *what, node: *node, time: *time, ident } == key)
            .then(|| (value.clone(), *dims))
    }

    pub fn store(&self, key: Key<&Symbol>, value: Value, dims: Dims) {
        let Key { what, node, time, ident } = key;
        let entry = (Key { what, node, time, ident: ident.clone() }, value, dims);
        self.bay(node).values.insert(key.hashed(), entry);
        self.marks[node as usize].set(key.mark());
    }

    /// Whether the caller is the first to offer to evaluate this operand ahead of time.
    pub fn claim(&self, key: Key<&Symbol>) -> bool {
        self.bay(key.node).claims.insert(key.hashed())
    }
}
