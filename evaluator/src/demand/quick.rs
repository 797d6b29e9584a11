//! The common case of a demand, in as few instructions as it takes: optimized code, a cached
//! attribute, and an occurrence that is either known or new. All else is left to
//! [`request`](Evaluator::request), which would do the same here.

use super::cache::{EMPTY, Slot, State};
use super::code::{Code, Op, Pc, Shortcut, UnitId};
use super::frames::{Frame, LONGEST_SHORTCUT};
use super::program::{Role, Unit};
use super::{Evaluator, NONE};
use crate::runtime::{Node, Tag, Val};

/// An entry of the dispatch table, with what there is to know of its routine. Routines lie in the
/// order of their arms, so of two entries the lesser applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry(u64);

const IS_POSITIONAL: u64 = 1;
const IS_CIRCULAR: u64 = 2;
const COPIES_PARENT: u64 = 4;
const IS_CONSTANT: u64 = 8;
const IS_UNCOMMON: u64 = 16;
const COST_SHIFT: u32 = 8;

/// A cached attribute, as an instruction names it.
pub struct Callee {
    pub unit: UnitId,
    /// Where its entries for kinds start. Those for positions follow, if it reads them.
    pub row: u32,
    pub reads_position: bool,
}

pub enum Step {
    Known(Val),
    /// A frame has been pushed. Its `self`, and where its routine starts.
    Entered(Node, Pc),
    Uncommon,
}

pub fn entries(dispatch: &[u32], units: &[Unit], code: &Code) -> Vec<Entry> {
    let mut entries = vec![Entry(u64::MAX << COST_SHIFT | IS_UNCOMMON); dispatch.len()];
    let ends = units.iter().skip(1).map(|unit| unit.by_kind as usize).chain([dispatch.len()]);
    for (unit, end) in units.iter().zip(ends).filter(|(unit, _)| unit.role == Role::Attribute) {
        for index in unit.by_kind as usize..end {
            let Some(routine) = code.routines.get(dispatch[index] as usize) else { continue };
            let flags = match routine.shortcut {
                Shortcut::Parent => COPIES_PARENT,
                Shortcut::Constant(_) => IS_CONSTANT,
                Shortcut::None => {
                    u64::from(routine.is_positional) * IS_POSITIONAL
                        + u64::from(unit.bottom.is_some()) * IS_CIRCULAR
                }
            };
            let cost = u64::from(routine.cost.min(u32::MAX >> COST_SHIFT)) << COST_SHIFT;
            entries[index] = Entry(u64::from(routine.start) << u32::BITS | cost | flags);
        }
    }
    entries
}

impl Entry {
    #[inline(always)]
    fn has(self, flags: u64) -> bool {
        self.0 & flags != 0
    }

    #[inline(always)]
    fn start(self) -> Pc {
        (self.0 >> u32::BITS) as Pc
    }

    #[inline(always)]
    fn cost(self) -> usize {
        (self.0 as u32 >> COST_SHIFT) as usize
    }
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
