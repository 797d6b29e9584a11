//! What each equation read, so that an edit costs only what it reaches.
//!
//! An edit empties the slots of all that read what it changed, directly or not. When such a slot
//! is demanded again, the reads of its last run are made again in order. If each gives what it
//! gave then, the old value stands; at the first that does not, the equation runs. Those reads are
//! just the ones that the equation would make, so errors, cycles and fixed points need no care.

use super::cache::{EMPTY, Slot};
use super::code::{Pc, REPLAY};
use super::edit::EDITED;
use super::forest::INPUT;
use super::{Evaluator, NONE};
use crate::runtime::{Node, Result, Val};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Something that can be read. A kind and a root never change, so they are not among these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// With all that it tells: that a child is absent, how long a list is.
    Field(Node, u32),
    /// The parent, and the field of it in which a node hangs.
    Place(Node),
    Index(Node),
    /// Which nodes the input has, in which order.
    Input,
    Slot(Slot),
}

#[derive(Clone, Copy, Debug)]
struct Read {
    source: Source,
    /// The node of a slot.
    node: Node,
    seen: Val,
}

/// A run of an equation. What functions and uncached attributes read counts as their caller's.
#[derive(Clone, Debug)]
struct Trace {
    reads: Arc<[Read]>,
    value: Val,
}

#[derive(Clone, Debug, Default)]
pub struct Tracker {
    traces: FxHashMap<Slot, Trace>,
    /// May name readers of runs that are long past, which only costs a replay.
    readers: FxHashMap<Source, Vec<Slot>>,
    /// Those of the runs in progress.
    reads: Vec<Read>,
    /// For each cached frame: where its reads start, and the trace that it is replaying.
    runs: Vec<(usize, Option<Trace>)>,
    always_runs: bool,
}

impl Tracker {
    pub fn abandon(&mut self) {
        self.reads.clear();
        self.runs.clear();
    }
}

impl Evaluator<'_> {
    #[inline]
    pub(super) fn note(&mut self, source: Source, node: Node, seen: Val) {
        if let Some(tracker) = &mut self.tracker
            && !tracker.runs.is_empty()
        {
            tracker.reads.push(Read { source, node, seen });
            // The budget is checked at the next step.
            let _ = self.heap.charge(8);
        }
    }

    #[inline]
    pub(super) fn read_field(&mut self, node: Node, field: u32) -> Val {
        if self.heap.comparisons.is_some() {
            let place = &self.forest.places[node.index()];
            if place.origin == INPUT {
                self.probe.fields.push((place.number, field));
            }
        }
        let content = match self.forest.field(node, field) {
            EDITED => self.store_list(node, field),
            content => content,
        };
        self.note(Source::Field(node, field), node, content);
        content
    }

    /// Reads something of the tree.
    #[inline]
    pub(super) fn read_fact(&mut self, source: Source) -> Val {
        let seen = match source {
            Source::Field(node, field) => return self.read_field(node, field),
            Source::Place(node) => {
                let record = self.forest.record(node);
                Val::count((record.position as usize) << 32 | record.parent.index())
            }
            Source::Index(node) => Val::count(self.forest.places[node.index()].index as usize),
            Source::Input => self.list_of_input(),
            Source::Slot(slot) => self.cache.get(slot),
        };
        self.note(source, Node::NULL, seen);
        seen
    }

    fn list_of_input(&mut self) -> Val {
        *self.input_list.get_or_insert_with(|| {
            self.heap
                .unmetered(|heap| heap.list_from(self.forest.input.iter().copied().map(Val::node)))
        })
    }

    pub(super) fn set_replaying(&mut self, is_on: bool) {
        if let Some(tracker) = &mut self.tracker {
            tracker.always_runs = !is_on;
        }
    }

    /// Starts to record a run, and says whether there is an earlier one to replay.
    #[inline]
    pub(super) fn begin_trace(&mut self, slot: Slot) -> bool {
        let Some(tracker) = self.tracker.as_mut().filter(|_| slot.index != NONE) else {
            return false;
        };
        let earlier = tracker.traces.get(&slot).filter(|_| !tracker.always_runs).cloned();
        let is_replay = earlier.is_some();
        tracker.runs.push((tracker.reads.len(), earlier));
        is_replay
    }

    pub(super) fn end_trace(&mut self, slot: Slot, value: Val) {
        let Some(tracker) = self.tracker.as_mut().filter(|_| slot.index != NONE) else { return };
        let (first, replayed) = tracker.runs.pop().expect("a cached frame has a run");
        for read in &tracker.reads[first..] {
            let readers = tracker.readers.entry(read.source).or_default();
            if readers.len() == readers.capacity() && readers.len() >= 8 {
                readers.sort_unstable();
                readers.dedup();
                readers.reserve(readers.len());
            }
            if readers.last() != Some(&slot) {
                readers.push(slot);
            }
        }
        if replayed.is_none() {
            tracker.traces.insert(slot, Trace { reads: tracker.reads[first..].into(), value });
        }
        tracker.reads.truncate(first);
    }

    /// Checks the top frame's latest read against its trace, and makes the next.
    pub(super) fn replay(&mut self) -> Result<Pc> {
        let tracker = self.tracker.as_mut().expect("only a tracker has traces");
        let (first, replayed) = tracker.runs.last_mut().expect("a cached frame has a run");
        let trace = replayed.as_ref().expect("a replay has a trace");
        let made = &tracker.reads[*first..];
        self.heap.charge(1)?;
        if let Some(latest) = made.last()
            && !self.heap.equal(latest.seen, trace.reads[made.len() - 1].seen)?
        {
            tracker.reads.truncate(*first);
            *replayed = None;
            return self.restart();
        }
        match trace.reads.get(made.len()).copied() {
            None => {
                let value = trace.value;
                self.leave::<true>(value)
            }
            Some(Read { source: Source::Slot(slot), node, .. }) => self.demand_again(slot, node),
            Some(read) => {
                self.read_fact(read.source);
                Ok(REPLAY)
            }
        }
    }

    fn demand_again(&mut self, slot: Slot, node: Node) -> Result<Pc> {
        let units = &self.program.units;
        let (frame, arity) = (*self.top(), units[slot.unit as usize].arity);
        let base = frame.base as usize + 1 + units[frame.slot.unit as usize].arity;
        self.reserve_registers(base + 1 + arity)?;
        let args = &mut self.registers[base + 1..][..arity];
        match arity {
            0 => {}
            1 => args[0] = self.cache.key(slot),
            _ => args.copy_from_slice(self.heap.cells(self.cache.key(slot))),
        }
        self.request::<true>(slot.unit, node, base, REPLAY)
    }

    /// Empties the slot of everything that depends on what an edit has changed.
    pub(super) fn changed(&mut self, source: Source) {
        let Some(tracker) = &mut self.tracker else { return };
        let mut pending = tracker.readers.remove(&source).unwrap_or_default();
        while let Some(slot) = pending.pop() {
            self.cache.set(slot, EMPTY);
            pending.extend(tracker.readers.remove(&Source::Slot(slot)).unwrap_or_default());
        }
    }
}
