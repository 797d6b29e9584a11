//! Fixed points. The occurrences that depend on each other are found as they are demanded, as in
//! Tarjan's algorithm for components, and iterate together under the oldest circular one.
//!
//! In one round each circular member runs once, from its value in the round before. Where the
//! equations are monotone this reaches the nested fixed point, without the cost of nesting.

use super::cache::{Cache, EMPTY, Slot, State};
use super::failure::Cause;
use super::{Evaluator, NONE};
use crate::runtime::{Heap, Result, Stop, Tag, Val};
use agoracle_syntax::ErrorCode;

/// The `low` of a circular attribute's frame that has relied on no approximation.
pub const CIRCULAR: u32 = NONE - 1;
/// What a further round costs in steps, besides its equations.
const ROUND_COST: usize = 16;

#[derive(Clone, Debug, Default)]
pub struct FixedPoints {
    /// The circular occurrences in progress.
    circles: Vec<Circle>,
    /// The occurrences whose values hold for the present round only, oldest first.
    members: Vec<Member>,
    /// Of the circular occurrences that have been members in an earlier round.
    histories: Vec<History>,
}

#[derive(Clone, Copy, Debug)]
struct Circle {
    frame: u32,
    member: u32,
    first_history: u32,
}

#[derive(Clone, Copy, Debug)]
struct Member {
    slot: Slot,
    value: Val,
    /// The oldest member that it relies on.
    low: u32,
    /// `NONE` until it needs one.
    history: u32,
    phase: Phase,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    /// Not circular.
    Plain,
    Running,
    /// Running, and its approximation has been read.
    Assumed,
    Done,
    /// Done, with a value other than the one that was assumed.
    Refuted,
}

#[derive(Clone, Copy, Debug)]
struct History {
    slot: Slot,
    value: Val,
    moves: u32,
    /// An earlier value, renewed as in Brent's algorithm, so that any repetition is noticed.
    checkpoint: Val,
}

impl FixedPoints {
    pub fn is_idle(&self) -> bool {
        self.circles.is_empty()
    }

    pub fn has_circle_above(&self, frame: u32) -> bool {
        self.circles.last().is_some_and(|circle| circle.frame > frame)
    }

    /// Adds a plain occurrence that has relied on an approximation, and gives its slot's content.
    #[inline]
    pub fn join(&mut self, slot: Slot, value: Val, low: u32) -> Val {
        self.members.push(Member { slot, value, low, history: NONE, phase: Phase::Plain });
        State::Member(self.members.len() as u32 - 1).mark()
    }

    /// Drops every approximation.
    pub fn abandon(&mut self, cache: &mut Cache) {
        let members = self.members.drain(..).map(|member| member.slot);
        for slot in members.chain(self.histories.drain(..).map(|history| history.slot)) {
            if cache.get(slot).is(Tag::Mark) {
                cache.set(slot, EMPTY);
            }
        }
        self.circles.clear();
    }

    fn history(&mut self, member: usize) -> &mut History {
        let Member { slot, value, ref mut history, .. } = self.members[member];
        if *history == NONE {
            *history = self.histories.len() as u32;
            self.histories.push(History { slot, value, moves: 0, checkpoint: value });
        }
        &mut self.histories[*history as usize]
    }

    fn next_round(&mut self, head: usize, cache: &mut Cache) {
        for index in head + 1..self.members.len() {
            let Member { slot, value, phase, .. } = self.members[index];
            let content = if phase == Phase::Plain {
                EMPTY
            } else {
                self.history(index).value = value;
                State::Stale(self.members[index].history).mark()
            };
            cache.set(slot, content);
        }
        self.members.truncate(head + 1);
        self.members[head].phase = Phase::Running;
    }

    /// The last round's values are final. What only earlier rounds reached is forgotten.
    #[inline]
    fn settle(&mut self, circle: Circle, cache: &mut Cache) {
        for member in &self.members[circle.member as usize..] {
            cache.set(member.slot, member.value);
        }
        for history in &self.histories[circle.first_history as usize..] {
            if let Some(State::Stale(_)) = State::of(cache.get(history.slot)) {
                cache.set(history.slot, EMPTY);
            }
        }
        self.members.truncate(circle.member as usize);
        self.histories.truncate(circle.first_history as usize);
    }
}

impl History {
    /// Records a change, and says whether a monotone iteration could have made it.
    fn advance(&mut self, heap: &mut Heap, bottom: Val, old: Val, new: Val) -> Result<bool> {
        let repeats = self.moves > 0 && heap.equal(self.checkpoint, new)?;
        self.moves = self.moves.wrapping_add(1);
        if self.moves.is_power_of_two() {
            self.checkpoint = old;
        }
        Ok(!repeats && heap.moves_on(bottom, old, new)?)
    }
}

impl Evaluator<'_> {
    /// Starts a circular occurrence whose frame is about to be pushed, and gives the frame's `low`.
    #[inline]
    pub(super) fn open_circle(&mut self, slot: Slot, bottom: Val, state: State) -> u32 {
        let FixedPoints { circles, members, histories } = &mut self.fixed_points;
        let (value, history) = match state {
            State::Stale(history) => (histories[history as usize].value, history),
            _ => (bottom, NONE),
        };
        let (frame, member) = (self.frames.len() as u32, members.len() as u32);
        circles.push(Circle { frame, member, first_history: histories.len() as u32 });
        members.push(Member { slot, value, low: member, history, phase: Phase::Running });
        self.cache.set(slot, State::Member(member).mark());
        CIRCULAR
    }

    #[inline]
    pub(super) fn read_member(&mut self, index: u32) -> Val {
        let member = &mut self.fixed_points.members[index as usize];
        if member.phase == Phase::Running {
            member.phase = Phase::Assumed;
        }
        let Member { value, low, .. } = *member;
        let reader = self.top();
        reader.low = reader.low.min(low);
        value
    }

    /// Takes the value of the innermost circular occurrence's equation, which relied on `low`.
    /// Gives what its reader relies on, or `None` if the equation must run again.
    #[inline]
    pub(super) fn finish_round(
        &mut self,
        bottom: Val,
        value: Val,
        low: u32,
    ) -> Result<Option<u32>> {
        let points = &mut self.fixed_points;
        let circle = *points.circles.last().expect("a circular frame has a circle");
        let index = circle.member as usize;
        let Member { slot, value: old, phase, .. } = points.members[index];
        let is_refuted = phase == Phase::Assumed && !self.heap.equal(old, value)?;
        if is_refuted && !points.history(index).advance(&mut self.heap, bottom, old, value)? {
            self.cause = Cause::Attribute(slot.unit, self.top().node);
            return Err(Stop::Error(ErrorCode::NotMonotone));
        }
        let member = &mut points.members[index];
        member.value = value;
        member.phase = if is_refuted { Phase::Refuted } else { Phase::Done };
        if low < circle.member {
            member.low = low;
            points.circles.pop();
            return Ok(Some(low));
        }
        if points.members[index..].iter().any(|member| member.phase == Phase::Refuted) {
            points.next_round(index, &mut self.cache);
            self.top().low = CIRCULAR;
            return self.heap.charge(ROUND_COST).map(|()| None);
        }
        points.settle(circle, &mut self.cache);
        points.circles.pop();
        Ok(Some(NONE))
    }
}
