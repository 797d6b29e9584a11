//! What happens when there is no value: the message or the chain, and clearing up.

use super::cache::{EMPTY, State};
use super::code::{Row, UnitId};
use super::{Evaluator, NONE};
use crate::runtime::{Node, Stop, Tag, Val};
use agoracle_syntax::{ErrorCode, KindId, Limits, Outcome};

/// What there is to say about a [`Stop`].
#[derive(Clone, Copy, Debug)]
pub enum Cause {
    Unknown,
    Attribute(UnitId, Node),
    Field(Row, Node),
    Intrinsic(&'static str),
    /// A kind, and the field that was given what it cannot hold.
    Misfit(KindId, usize),
    /// The second frame repeats the first, or would if it were pushed.
    Repeat(usize, usize),
    /// An index into the evaluator's failures.
    Known(u32),
}

impl Evaluator<'_> {
    #[cold]
    pub(super) fn fail_again(&mut self, failure: u32) -> Stop {
        self.cause = Cause::Known(failure);
        match self.failures[failure as usize] {
            Outcome::Error(code, _) => Stop::Error(code),
            _ => Stop::Cycle,
        }
    }

    /// The outcome of a question that has just stopped.
    ///
    /// Nothing catches a failure, so each demand in progress would end the same way if it were
    /// asked. Remembering that keeps many questions from each walking the same long way to it.
    pub(super) fn explain(
        &mut self,
        stop: Stop,
        unit: UnitId,
        node: Node,
        args: &[Val],
    ) -> Outcome {
        let stop = self.last_look(stop);
        if let Cause::Repeat(..) = self.cause {
            self.repeat_plainly(unit, node, args);
        }
        let (failing, outcome) = match self.cause {
            Cause::Repeat(start, end) => {
                let (start, chain) = self.chain(start, end);
                (start, Outcome::Cycle(chain))
            }
            _ => (self.frames.len(), self.outcome_of(stop)),
        };
        let is_lasting = !matches!(stop, Stop::Limit(_))
            && self.fixed_points.is_idle()
            && self.tracker.is_none();
        let failure = match self.cause {
            _ if !is_lasting => None,
            Cause::Known(failure) => Some(failure),
            _ if failing <= 2 => None,
            _ => {
                self.failures.push(outcome.clone());
                Some(self.failures.len() as u32 - 1)
            }
        };
        self.unwind(failure.map(|failure| (failing, failure)));
        outcome
    }

    /// Runs into the same cycle again with a frame for every demand, which optimized code and
    /// replayed equations do not have.
    fn repeat_plainly(&mut self, unit: UnitId, node: Node, args: &[Val]) {
        self.unwind(None);
        let (limits, equations) = (self.limits, self.equations);
        let steps = limits.steps.saturating_mul(8);
        self.limits = Limits { steps, depth: limits.depth.saturating_mul(8), ..limits };
        self.code = self.program.plain();
        self.set_replaying(false);
        let stop = self.evaluate(unit, node, args).err().map(|stop| self.last_look(stop));
        if stop != Some(Stop::Cycle) {
            self.unwind(None);
            self.cause = Cause::Unknown;
        }
        self.set_replaying(true);
        self.choose_code();
        (self.limits, self.equations) = (limits, equations);
    }

    /// Drops every frame. So many of the oldest may be marked with a failure.
    pub(super) fn unwind(&mut self, failed: Option<(usize, u32)>) {
        for (depth, frame) in self.frames.iter().enumerate().skip(1) {
            if frame.slot.index != NONE && self.cache.get(frame.slot).is(Tag::Mark) {
                let content = match failed {
                    Some((count, failure)) if depth < count => State::Failed(failure).mark(),
                    _ => EMPTY,
                };
                self.cache.set(frame.slot, content);
            }
        }
        self.frames.truncate(1);
        self.parts.clear();
        self.fixed_points.abandon(&mut self.cache);
        self.probe.in_progress.fill(0);
        if let Some(tracker) = &mut self.tracker {
            tracker.abandon();
        }
    }

    pub(super) fn outcome_of(&self, stop: Stop) -> Outcome {
        match (stop, self.cause) {
            (Stop::Limit(budget), _) => Outcome::Limit(budget),
            (_, Cause::Known(failure)) => self.failures[failure as usize].clone(),
            (Stop::Cycle, _) => Outcome::Cycle(Vec::new()),
            (Stop::Error(code), _) => Outcome::Error(code, self.message(code)),
        }
    }

    fn message(&self, code: ErrorCode) -> String {
        let grammar = &self.program.grammar;
        let kind = |node| &grammar.shape.kind(self.kind(node)).name;
        match (code, self.cause) {
            (_, Cause::Attribute(attr, node)) => {
                let name = grammar.written_name(attr);
                match code {
                    ErrorCode::Null => format!("`{name}` of null"),
                    ErrorCode::NoArm => {
                        format!("no arm of `{name}` applies to this `{}`", kind(node))
                    }
                    _ => format!("the iteration of `{name}` turns back or repeats a value"),
                }
            }
            (_, Cause::Field(row, node)) => {
                let indices = grammar.shape.kinds.iter().zip(&self.code.tables[row as usize..]);
                let mut fields = indices.filter_map(|(kind, &at)| kind.fields.get(at as usize));
                let name = fields.next().map_or("", |field| &field.name);
                match code {
                    ErrorCode::Null => format!("`{name}` of null"),
                    _ => format!("`{}` has no field `{name}`", kind(node)),
                }
            }
            (_, Cause::Intrinsic(name)) => format!("`{name}` of null"),
            (_, Cause::Misfit(kind, field)) => {
                let kind = grammar.shape.kind(kind);
                format!("`{}.{}` cannot hold what it was given", kind.name, kind.fields[field].name)
            }
            (ErrorCode::Fail, _) => self.heap.message().to_string(),
            (ErrorCode::Index, _) => "the list has no such element".into(),
            (ErrorCode::NoKey, _) => "the map has no such key".into(),
            (ErrorCode::DivisionByZero, _) => "division by zero".into(),
            (ErrorCode::Domain, _) => "the exponent is not a whole number".into(),
            _ => code.name().into(),
        }
    }
}
