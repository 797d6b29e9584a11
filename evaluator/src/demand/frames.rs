//! Starting and finishing a demand.

use super::cache::{Slot, State};
use super::code::{Pc, REPLAY, Routine, Shortcut, UnitId};
use super::failure::Cause;
use super::incremental::Source;
use super::unit::{Role, Unit};
use super::{Evaluator, NONE};
use crate::runtime::{Node, Result, Stop, Val};
use agoracle_syntax::{Budget, ErrorCode};

/// A demand in progress.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub slot: Slot,
    /// The node that is being defined.
    pub node: Node,
    /// Where its registers start. The arguments there never change.
    pub base: u32,
    /// Where the caller goes on.
    pub resume: Pc,
    /// The oldest member of a fixed point that it has relied on. If there is none, `NONE`, or
    /// [`CIRCULAR`](super::circular::CIRCULAR) for a circular attribute.
    pub low: u32,
}

impl Frame {
    pub const ASKER: Frame = Frame {
        slot: Slot { unit: NONE, index: NONE },
        node: Node::NULL,
        base: 0,
        resume: 0,
        low: NONE,
    };
}

/// After passing over this many copy arms, a demand runs one and caches it, so that a long chain
/// is walked only once.
pub const LONGEST_SHORTCUT: usize = 16;

impl Evaluator<'_> {
    #[inline(always)]
    pub(super) fn top(&mut self) -> &mut Frame {
        debug_assert!(!self.frames.is_empty());
        // SAFETY: the asker's frame is never popped.
        unsafe { self.frames.last_mut().unwrap_unchecked() }
    }

    /// Demands a unit whose arguments follow register `base`. Gives `resume`, with the value in
    /// that register, or else the start of the routine, with a frame for it.
    ///
    /// Unless `OBSERVED`, nothing is tracked, watched or probed.
    #[inline(never)]
    pub(super) fn request<const OBSERVED: bool>(
        &mut self,
        id: UnitId,
        mut node: Node,
        base: usize,
        resume: Pc,
    ) -> Result<Pc> {
        let unit = &self.program.units[id as usize];
        let mut passed = 0;
        let routine = loop {
            let routine = self.program.routine(unit, &self.forest, node);
            let Some(routine) = self.code.routines.get(routine as usize) else {
                if OBSERVED && node != Node::NULL {
                    self.log_demand(id, node, base, None);
                }
                return Err(self.undefined(id, node));
            };
            match routine.shortcut {
                Shortcut::Parent if passed < LONGEST_SHORTCUT => {
                    node = self.forest.record(node).parent;
                    passed += 1;
                }
                Shortcut::Constant(value) => {
                    self.registers[base] = value;
                    return Ok(resume);
                }
                _ => break routine,
            }
        };
        let slot = self.slot(id, unit, node, base)?;
        let mut state = State::Empty;
        if unit.is_cached {
            let content = self.cache.get(slot);
            let known = match State::of(content) {
                None => Some(content),
                Some(State::Empty) => None,
                Some(other) => {
                    state = other;
                    let known = self.revisit(other);
                    if OBSERVED && known.is_err() {
                        self.log_demand(id, node, base, None);
                    }
                    known?
                }
            };
            if let Some(value) = known {
                self.registers[base] = value;
                if OBSERVED {
                    self.note(Source::Slot(slot), node, value);
                    self.log_demand(id, node, base, Some(value));
                }
                return Ok(resume);
            }
        }

        let depth = self.frames.len();
        if depth >= self.next_check {
            self.check_depth()?;
        }
        self.reserve_registers(base + self.code.registers + 1)?;
        let mut frame = Frame { slot, node, base: base as u32, resume, low: NONE };
        if let Some(bottom) = unit.bottom {
            frame.low = self.open_circle(slot, bottom, state);
        } else if unit.is_cached {
            self.cache.set(slot, State::Running(depth as u32).mark());
        }
        self.frames.push(frame);
        if OBSERVED {
            self.probe.enter(id);
            self.log_demand(id, node, base, None);
            if self.begin_trace(slot) {
                return Ok(REPLAY);
            }
        }
        self.start::<OBSERVED>(unit, routine, node, base)
    }

    #[inline(always)]
    fn slot(&mut self, id: UnitId, unit: &Unit, node: Node, base: usize) -> Result<Slot> {
        let nodes = if unit.role == Role::Attribute { self.forest.records.len() } else { 1 };
        if !unit.is_cached {
            Ok(Slot { unit: id, index: NONE })
        } else if unit.arity == 0 {
            Ok(self.cache.dense(id, node, nodes))
        } else {
            let key = self.heap.cache_key(&self.registers[base + 1..][..unit.arity])?;
            Ok(self.cache.keyed(id, node, key, nodes))
        }
    }

    /// The value to use for an occurrence that was demanded before and is not final, or `None`
    /// if its equation is to run.
    #[inline]
    fn revisit(&mut self, state: State) -> Result<Option<Val>> {
        match state {
            State::Member(member) => Ok(Some(self.read_member(member))),
            State::Running(frame) if !self.fixed_points.has_circle_above(frame) => {
                self.cause = Cause::Repeat(frame as usize, self.frames.len());
                Err(Stop::Cycle)
            }
            State::Failed(failure) => Err(self.fail_again(failure)),
            _ => Ok(None),
        }
    }

    #[cold]
    fn undefined(&mut self, unit: UnitId, node: Node) -> Stop {
        self.cause = Cause::Attribute(unit, node);
        Stop::Error(if node == Node::NULL { ErrorCode::Null } else { ErrorCode::NoArm })
    }

    #[inline(always)]
    fn start<const OBSERVED: bool>(
        &mut self,
        unit: &Unit,
        routine: &Routine,
        node: Node,
        base: usize,
    ) -> Result<Pc> {
        if OBSERVED && unit.reads_position() {
            self.read_fact(Source::Place(node));
        }
        let this = if routine.is_positional { self.forest.record(node).parent } else { node };
        self.registers[base] = Val::node(this);
        self.equations += u64::from(unit.role == Role::Attribute);
        self.heap.charge(routine.cost as usize)?;
        Ok(routine.start)
    }

    /// Runs the equation of the top frame from its beginning.
    pub(super) fn restart(&mut self) -> Result<Pc> {
        let Frame { slot, node, base, .. } = *self.top();
        let unit = &self.program.units[slot.unit as usize];
        let routine = &self.code.routines[self.program.routine(unit, &self.forest, node) as usize];
        self.start::<true>(unit, routine, node, base as usize)
    }

    /// Takes the value of the top frame's equation, and says where to go on.
    pub(super) fn leave<const OBSERVED: bool>(&mut self, value: Val) -> Result<Pc> {
        let Frame { slot, node, base, resume, mut low } = *self.top();
        if OBSERVED {
            self.end_trace(slot, value);
        }
        if let Some(bottom) = self.program.units[slot.unit as usize].bottom {
            match self.finish_round(bottom, value, low)? {
                Some(still_low) => low = still_low,
                None if OBSERVED && self.begin_trace(slot) => return Ok(REPLAY),
                None => return self.restart(),
            }
        } else if slot.index != NONE {
            let content =
                if low == NONE { value } else { self.fixed_points.join(slot, value, low) };
            self.cache.set(slot, content);
        }
        self.frames.pop();
        let caller = self.top();
        caller.low = caller.low.min(low);
        self.registers[base as usize] = value;
        if OBSERVED {
            self.probe_end(slot.unit, value);
            self.log_end(slot.unit, value);
            if slot.index != NONE {
                self.note(Source::Slot(slot), node, value);
            }
        }
        Ok(resume)
    }

    #[inline(always)]
    pub(super) fn reserve_registers(&mut self, count: usize) -> Result<()> {
        if count > self.registers.len() { self.add_registers(count) } else { Ok(()) }
    }

    /// Frames may be wide, so their number alone does not bound their memory.
    #[cold]
    fn add_registers(&mut self, count: usize) -> Result<()> {
        let most = (self.limits.steps / 4).clamp(1 << 18, u64::from(u32::MAX)) as usize;
        if count > most {
            return Err(Stop::Limit(Budget::Depth));
        }
        self.registers.resize((count + count / 4 + 64).min(most), Val::ZERO);
        Ok(())
    }
}
