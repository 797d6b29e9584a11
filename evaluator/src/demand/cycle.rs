//! Cycles among functions and uncached attributes, and the chain of any cycle.
//!
//! A call does not look for itself on the stack. Evaluation is deterministic, so a call that
//! repeats one in progress goes on repeating it, and a look now and then is enough.

use super::failure::Cause;
use super::unit::Role;
use super::{Evaluator, NONE};
use crate::runtime::{Result, Stop};
use agoracle_syntax::{Budget, Occurrence};

/// The depth of the first look. Each later one comes at twice the depth of the last.
pub const FIRST_CHECK: usize = 32;
/// The steps that a look may spend comparing arguments, for each frame.
const STEPS_PER_FRAME: u64 = 64;

impl Evaluator<'_> {
    #[cold]
    pub(super) fn check_depth(&mut self) -> Result<()> {
        let depth = self.frames.len();
        if depth > self.limits.depth {
            return Err(Stop::Limit(Budget::Depth));
        }
        self.next_check = (2 * depth).min(self.limits.depth.saturating_add(1));
        // The top frames may belong to a deep call that is no part of the cycle.
        match self.finds_repeat([depth / 2], STEPS_PER_FRAME * depth as u64) {
            true => Err(Stop::Cycle),
            false => Ok(()),
        }
    }

    /// A budget may run out between two looks.
    pub(super) fn last_look(&mut self, stop: Stop) -> Stop {
        let Stop::Limit(_) = stop else { return stop };
        let depth = self.frames.len();
        let from_top = (depth.saturating_sub(8)..depth).rev().filter(|_| depth < 1 << 16);
        let from_bottom = (1..depth.ilog2() + 1).map(|level| 1 << level).filter(|&at| at < depth);
        let steps = self.limits.steps / 8;
        if self.finds_repeat(from_top.chain(from_bottom), steps) { Stop::Cycle } else { stop }
    }

    /// Whether one of these frames repeats an earlier one, with no circular attribute between.
    fn finds_repeat(&mut self, frames: impl IntoIterator<Item = usize>, steps: u64) -> bool {
        let saved = self.heap.swap_budget(steps);
        let repeat = frames.into_iter().find_map(|later| {
            if self.frames[later].slot.index != NONE {
                return None;
            }
            for earlier in (1..later).rev() {
                if self.program.units[self.frames[earlier].slot.unit as usize].bottom.is_some() {
                    break;
                }
                if self.is_same_occurrence(earlier, later) {
                    return Some(Cause::Repeat(earlier, later));
                }
            }
            None
        });
        self.heap.restore_budget(saved);
        repeat.inspect(|&cause| self.cause = cause).is_some()
    }

    /// False too where the budget does not suffice to tell.
    fn is_same_occurrence(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.frames[a], self.frames[b]);
        (a.slot, a.node) == (b.slot, b.node)
            && (1..=self.program.units[a.slot.unit as usize].arity).all(|arg| {
                let (a, b) = (a.base as usize + arg, b.base as usize + arg);
                self.heap.equal(self.registers[a], self.registers[b]) == Ok(true)
            })
    }

    /// Given that frame `end` repeats frame `start`, or would if it were pushed: the first frame
    /// to be repeated, and the chain from there. The chain is empty if it is too large to export.
    pub(super) fn chain(&mut self, mut start: usize, mut end: usize) -> (usize, Vec<Occurrence>) {
        self.heap.allow(self.limits);
        while start > 1 && self.is_same_occurrence(start - 1, end - 1) {
            (start, end) = (start - 1, end - 1);
        }
        let links = (start..end).filter_map(|frame| self.occurrence(frame).transpose());
        let mut chain: Vec<Occurrence> = links.collect::<Result<_>>().unwrap_or_default();
        chain.extend(chain.first().cloned());
        (start, chain)
    }

    /// `None` for a survey, which stands for a part of the collection below it.
    fn occurrence(&mut self, frame: usize) -> Result<Option<Occurrence>> {
        let frame = self.frames[frame];
        let (grammar, id) = (&self.program.grammar, frame.slot.unit as usize);
        let unit = &self.program.units[id];
        let (name, node) = match unit.role {
            Role::Attribute => (&grammar.attributes[id].name, Some(self.export_node(frame.node)?)),
            Role::Function => (&grammar.functions[id - grammar.attributes.len()].name, None),
            Role::Survey(_) => return Ok(None),
        };
        let args = (1..=unit.arity)
            .map(|arg| self.export_within_budget(self.registers[frame.base as usize + arg]))
            .collect::<Result<_>>()?;
        Ok(Some(Occurrence { name: name.clone(), node, args, context: None }))
    }
}
