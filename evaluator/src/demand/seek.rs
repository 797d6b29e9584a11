//! Passing over the nodes of a list that a search would reject. A long run of nodes that is
//! searched often gets an index.

use super::code::Row;
use super::forest::Forest;
use super::{Evaluator, NONE};
use crate::runtime::{Result, Val};
use rustc_hash::FxHashMap;

/// In the row of a search, a kind whose nodes are all rejected. Any other entry is the field to
/// compare with the key, or `NONE` for a kind at which the loop itself must look.
pub const PASS: u32 = NONE - 1;

/// A run of up to this many nodes is always scanned.
const SHORT: usize = 64;
/// An index costs about as much to build as this many scans.
const SCANS_PER_INDEX: usize = 8;

/// By the row of the search and the cell at which the run ends, which its tails share.
pub type Indices = FxHashMap<(Row, usize), Index>;

/// A node's place is its distance from the end of the run.
#[derive(Clone, Debug, Default)]
pub struct Index {
    /// The longest tail of the run that it knows.
    length: usize,
    /// The nodes scanned since it was built.
    scanned: usize,
    /// Each key with a place where it is found, in order. Places where any search stops have `None`.
    places: Vec<(Option<u64>, u32)>,
    /// Where each key starts in `places`, and how often it occurs.
    ranges: FxHashMap<Option<u64>, (u32, u32)>,
}

/// What a search makes of a node: nothing, or a key that stops it, or `Some(None)` for any key.
#[inline(always)]
fn stopper(forest: &Forest, row: &[u32], node: Val) -> Option<Option<u64>> {
    match row[forest.record(node.to_node()).kind as usize] {
        PASS => None,
        NONE => Some(None),
        field => Some(Some(forest.field(node.to_node(), field).bits())),
    }
}

/// How many nodes come before the first that stops a search.
#[inline(always)]
fn scan(forest: &Forest, row: &[u32], nodes: &[Val], key: Val) -> usize {
    let stops = |&node: &Val| {
        stopper(forest, row, node).is_some_and(|it| it.is_none_or(|it| it == key.bits()))
    };
    nodes.iter().position(stops).unwrap_or(nodes.len())
}

impl Index {
    fn new(forest: &Forest, row: &[u32], nodes: &[Val]) -> Index {
        let place = |(place, &node)| Some((stopper(forest, row, node)?, place));
        let mut places: Vec<_> = (1..).zip(nodes.iter().rev()).filter_map(place).collect();
        places.sort_unstable();
        let mut ranges = FxHashMap::default();
        for (start, &(key, _)) in (0..).zip(&places) {
            ranges.entry(key).or_insert((start, 0)).1 += 1;
        }
        Index { length: nodes.len(), scanned: 0, places, ranges }
    }

    /// The length of what is left of a tail of the run when a search stops.
    fn left(&self, length: usize, key: Val) -> usize {
        let first_stop = |key| {
            let &(start, count) = self.ranges.get(&key)?;
            let places = &self.places[start as usize..][..count as usize];
            let within = places.partition_point(|&(_, place)| place as usize <= length);
            Some(places[..within].last()?.1 as usize)
        };
        first_stop(Some(key.bits())).max(first_stop(None)).unwrap_or(0)
    }
}

impl Evaluator<'_> {
    /// The list from the first node that is not sure to be rejected.
    #[inline]
    pub(super) fn seek(&mut self, mut list: Val, key: Val, row: Row) -> Result {
        while list != Val::EMPTY_LIST && key.is_unique() {
            let (run, rest) = self.heap.split_run(list)?;
            let passed = match run.length() {
                ..=SHORT => {
                    scan(&self.forest, &self.code.tables[row as usize..], self.heap.cells(run), key)
                }
                _ => self.search_long(run, key, row)?,
            };
            self.heap.charge(1 + passed.min(SHORT) / 4)?;
            if passed < run.length() {
                return Ok(self.heap.suffix(list, list.length() - passed));
            }
            list = rest;
        }
        Ok(list)
    }

    #[inline(never)]
    fn search_long(&mut self, run: Val, key: Val, row: Row) -> Result<usize> {
        let (nodes, entries) = (self.heap.cells(run), &self.code.tables[row as usize..]);
        let index = self.indices.entry((row, run.start() + nodes.len())).or_default();
        if nodes.len() <= index.length {
            return Ok(nodes.len() - index.left(nodes.len(), key));
        }
        let passed = scan(&self.forest, entries, nodes, key);
        let mut cost = 16 + passed / 2;
        index.scanned += passed;
        if index.scanned > SCANS_PER_INDEX * nodes.len() {
            *index = Index::new(&self.forest, entries, nodes);
            cost += 8 * nodes.len();
        }
        self.heap.charge(cost).map(|()| passed)
    }
}
