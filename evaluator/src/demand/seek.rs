//! Passing over the nodes of a list that a search would reject. A run of nodes that is searched
//! again and again gets an index.

use super::code::{PASS, Row};
use super::forest::Forest;
use super::{Evaluator, NONE};
use crate::runtime::{Result, Val};
use rustc_hash::FxHashMap;

/// A run of up to this many nodes is always scanned.
const SHORT: usize = 8;
/// Stands for every key. No value has these bits.
const ANY_KEY: u64 = u64::MAX;

#[derive(Clone, Debug, Default)]
pub struct Indices {
    /// By the row of the search and the cell at which the run ends, which its tails share.
    of_run: FxHashMap<(Row, u32), Index>,
    /// A key at which a search stops, and how far from the end of the run. Each index has a
    /// sorted stretch of these.
    stops: Vec<(u64, u32)>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Index {
    /// The longest tail of the run that it knows.
    length: u32,
    /// The nodes scanned since it was built.
    scanned: u32,
    first_stop: u32,
    stops: u32,
    /// A Bloom filter of the keys: most searches of a scope find nothing there.
    filter: u64,
}

/// The key at which a search stops at this node, if there is one.
#[inline(always)]
fn stop_at(forest: &Forest, row: &[u32], node: Val) -> Option<u64> {
    match row[forest.record(node.to_node()).kind as usize] {
        PASS => None,
        NONE => Some(ANY_KEY),
        field => Some(forest.field(node.to_node(), field).bits()),
    }
}

/// How many nodes come before the first at which a search stops.
#[inline(always)]
fn scan(forest: &Forest, row: &[u32], nodes: &[Val], key: Val) -> usize {
    let stops = |&node: &Val| {
        stop_at(forest, row, node).is_some_and(|it| it == key.bits() || it == ANY_KEY)
    };
    nodes.iter().position(stops).unwrap_or(nodes.len())
}

#[inline(always)]
fn filter_of(key: u64) -> u64 {
    if key == ANY_KEY { u64::MAX } else { 1 << (key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 58) }
}

impl Indices {
    pub fn clear(&mut self) {
        self.of_run.clear();
        self.stops.clear();
    }
}

impl Index {
    fn new(forest: &Forest, row: &[u32], nodes: &[Val], all_stops: &mut Vec<(u64, u32)>) -> Index {
        let first_stop = all_stops.len();
        let stop = |(distance, &node)| Some((stop_at(forest, row, node)?, distance));
        all_stops.extend((1..).zip(nodes.iter().rev()).filter_map(stop));
        let stops = &mut all_stops[first_stop..];
        stops.sort_unstable();
        Index {
            length: nodes.len() as u32,
            scanned: 0,
            first_stop: first_stop as u32,
            stops: stops.len() as u32,
            filter: stops.iter().fold(0, |filter, stop| filter | filter_of(stop.0)),
        }
    }

    /// What is left of a tail of the run when a search stops.
    #[inline(always)]
    fn left(&self, all_stops: &[(u64, u32)], length: u32, key: u64) -> u32 {
        if self.filter & filter_of(key) == 0 {
            return 0;
        }
        let stops = &all_stops[self.first_stop as usize..][..self.stops as usize];
        let nearest = |key| {
            let before = stops[..stops.partition_point(|&stop| stop <= (key, length))].last();
            before.filter(|stop| stop.0 == key).map_or(0, |stop| stop.1)
        };
        nearest(key).max(if self.filter == u64::MAX { nearest(ANY_KEY) } else { 0 })
    }
}

impl Evaluator<'_> {
    /// The list from the first node that is not sure to be rejected.
    #[inline(never)]
    pub(super) fn seek(&mut self, mut list: Val, key: Val, row: Row) -> Result {
        while list != Val::EMPTY_LIST && key.is_unique() {
            let (run, rest) = self.heap.split_run(list)?;
            let passed = self.search(run, key, row)?;
            if passed < run.length() {
                return Ok(self.heap.suffix(list, list.length() - passed));
            }
            list = rest;
        }
        Ok(list)
    }

    #[inline(always)]
    fn search(&mut self, run: Val, key: Val, row: Row) -> Result<usize> {
        self.heap.charge(2)?;
        let (nodes, entries) = (self.heap.cells(run), &self.code.tables[row as usize..]);
        if nodes.len() <= SHORT {
            return Ok(scan(&self.forest, entries, nodes, key));
        }
        let (Indices { of_run, stops }, length) = (&mut self.indices, nodes.len() as u32);
        let index = of_run.entry((row, run.start() as u32 + length)).or_default();
        if length <= index.length {
            return Ok((length - index.left(stops, length, key.bits())) as usize);
        }
        let passed = scan(&self.forest, entries, nodes, key);
        let mut cost = 12 + passed / 2;
        index.scanned += passed as u32;
        // By now the scans have cost about as much as sorting will.
        if index.scanned > length * (length.ilog2().clamp(5, 12) - 4) {
            *index = Index::new(&self.forest, entries, nodes, stops);
            cost += 4 * nodes.len();
        }
        self.heap.charge(cost).map(|()| passed)
    }
}
