//! What a search can learn from an evaluation besides its outcome.

use super::Evaluator;
use crate::runtime::{Comparisons, Tag, Val};
use agoracle_syntax::NodeId;

/// What was seen since it was last cleared. A value that comes from the cache adds nothing.
#[derive(Clone, Debug, Default)]
pub struct Probe {
    /// The fields of the input that were read, in order and with repeats.
    pub fields: Vec<(NodeId, u32)>,
    /// For each of the program's sites, how often it was reached.
    pub hits: Vec<u32>,
    /// For each attribute and then each function, how many occurrences were in progress at once.
    pub depths: Vec<u32>,
    /// For each of those too, a bit for each sort of value that it gave: a truth, a node's kind, or
    /// a length up to 3. Bits are shared.
    pub results: Vec<u64>,
    pub(super) in_progress: Vec<u32>,
}

impl Probe {
    pub fn clear(&mut self) {
        self.fields.clear();
        self.hits.fill(0);
        self.depths.fill(0);
        self.results.fill(0);
    }

    pub(super) fn enter(&mut self, unit: u32) {
        if let Some(count) = self.in_progress.get_mut(unit as usize) {
            *count += 1;
            self.depths[unit as usize] = self.depths[unit as usize].max(*count);
        }
    }
}

impl Evaluator<'_> {
    pub(super) fn probe_end(&mut self, unit: u32, value: Val) {
        let Some(count) = self.probe.in_progress.get_mut(unit as usize) else { return };
        *count -= 1;
        let sort = match value.tag() {
            Tag::Node => self.forest.record(value.to_node()).kind as usize,
            Tag::List | Tag::Rope | Tag::Set | Tag::Map => value.length().min(3),
            Tag::Bool | Tag::SmallSet => usize::from(value.payload() != 0),
            _ => 0,
        };
        self.probe.results[unit as usize] |= 1 << (sort % 64);
    }

    /// Logs the fields that are read and the texts that are told apart.
    pub fn set_watch(&mut self, is_on: bool) {
        self.heap.comparisons = is_on.then(Comparisons::default);
    }

    /// Watches, and counts visits and depths too, at the price of running unoptimized code.
    pub fn set_probe(&mut self, is_on: bool) {
        self.set_watch(is_on);
        self.probe = Probe::default();
        if is_on {
            let grammar = self.program.grammar();
            let units = vec![0; grammar.attributes.len() + grammar.functions.len()];
            self.probe.hits = vec![0; self.program.sites().len()];
            self.probe.results = vec![0; units.len()];
            (self.probe.depths, self.probe.in_progress) = (units.clone(), units);
        }
        self.choose_code();
    }

    pub fn probe(&self) -> &Probe {
        &self.probe
    }

    /// Empty unless the evaluator is watched.
    pub fn comparisons(&self) -> &Comparisons {
        static NOTHING: Comparisons = Comparisons { unequal: Vec::new(), keyed: Vec::new() };
        self.heap.comparisons.as_ref().unwrap_or(&NOTHING)
    }

    pub fn clear_probe(&mut self) {
        self.probe.clear();
        if let Some(comparisons) = &mut self.heap.comparisons {
            comparisons.unequal.clear();
            comparisons.keyed.clear();
        }
    }
}
