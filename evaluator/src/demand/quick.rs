//! The common case of a demand, in as few instructions as it takes: optimized code, a cached
//! attribute, and an occurrence that is either known or new. All else is left to
//! [`request`](Evaluator::request), which would do the same here.

use super::cache::{EMPTY, Slot, State};
use super::code::{Op, Pc};
use super::frames::{Frame, LONGEST_SHORTCUT};
use super::unit::{COPIES_PARENT, Callee, IS_CIRCULAR, IS_CONSTANT, IS_POSITIONAL, IS_UNCOMMON};
use super::{Evaluator, NONE};
use crate::runtime::{Node, Tag, Val};

pub enum Step {
    Known(Val),
    /// A frame has been pushed. Its `self`, and where its routine starts.
    Entered(Node, Pc),
    Uncommon,
}

impl Evaluator<'_> {
    /// `arg` is the argument of an attribute with one parameter, and is in its register already.
    #[inline(always)]
    pub(super) fn quickly(
        &mut self,
        callee: Callee,
        mut node: Node,
        arg: Option<Val>,
        base: usize,
        resume: Pc,
    ) -> Step {
        let (entries, unit, row) = (&self.program.entries[..], callee.unit, callee.row as usize);
        let mut passed = 0;
        let (entry, parent) = loop {
            let record = self.forest.record(node);
            let mut entry = entries[row + record.kind as usize];
            if callee.reads_position {
                entry =
                    entry.min(entries[row + self.program.row_length + record.position as usize]);
            }
            if !entry.has(COPIES_PARENT | IS_CONSTANT | IS_UNCOMMON) {
                break (entry, record.parent);
            } else if entry.has(COPIES_PARENT) && passed < LONGEST_SHORTCUT {
                (node, passed) = (record.parent, passed + 1);
            } else if entry.has(IS_CONSTANT)
                && let Op::Const { value, .. } = self.code.ops[entry.start() as usize]
            {
                return Step::Known(value);
            } else {
                return Step::Uncommon;
            }
        };
        let slot = match arg {
            None => Slot { unit, index: node.0 },
            Some(key) if key.is_unique() => {
                self.cache.keyed(unit, node, key, self.forest.records.len())
            }
            Some(_) => return Step::Uncommon,
        };
        let depth = self.frames.len();
        let Some(cell) = self.cache.cell(slot) else { return Step::Uncommon };
        match cell.get() {
            EMPTY => {}
            content if content.is(Tag::Mark) => return Step::Uncommon,
            value => return Step::Known(value),
        }
        let has_room = depth < self.next_check && base + self.code.registers < self.registers.len();
        if !has_room || self.heap.charge(entry.cost()).is_err() {
            return Step::Uncommon;
        }
        cell.set(State::Running(depth as u32).mark());
        let mut low = NONE;
        if entry.has(IS_CIRCULAR)
            && let Some(bottom) = self.program.units[unit as usize].bottom
        {
            low = self.open_circle(slot, bottom, State::Empty);
        }
        self.frames.push(Frame { slot, node, base: base as u32, resume, low });
        self.equations += 1;
        Step::Entered(if entry.has(IS_POSITIONAL) { parent } else { node }, entry.start())
    }
}
