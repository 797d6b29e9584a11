//! Tao's chapter 7: eduction, or evaluation by tagged demands.
//!
//! [`code`] is the definition warehouse, [`warehouse`] holds the values, and [`machine`] is the
//! eductive evaluator. Each value is computed together with the dimensions that were consulted
//! for it, and is stored under a tag that has only those. [`history`] makes it incremental, and
//! [`parallel`] has several machines work together.

mod arithmetic;
mod code;
mod heap;
mod history;
mod machine;
mod meter;
mod operators;
mod paged;
mod parallel;
mod pointwise;
#[cfg(test)]
mod schedules;
mod search;
mod shared;
mod space;
#[cfg(test)]
mod tests;
mod trace;
mod warehouse;

pub use parallel::Sharing;
pub use trace::{Event, Happening, Seen};

use agoracle_syntax::indexical::{Context, Question, Subject};
use agoracle_syntax::{Edit, Limits, Outcome, Symbol};
use machine::Machine;
use parallel::Crew;
use std::collections::BTreeMap;
use trace::Tracer;

/// Answers questions about one subject, keeping its warehouse from one to the next.
pub struct Eductor {
    subject: Subject,
    mode: Mode,
    machine: Machine,
    crew: Option<Crew>,
    has_run_out: bool,
}

#[derive(Clone, Copy)]
enum Mode {
    Plain,
    Incremental,
    Parallel(Sharing),
}

impl Eductor {
    pub fn new(subject: &Subject, limits: Limits) -> Eductor {
        Eductor::start(subject, limits, Mode::Plain)
    }

    /// One that keeps across an [edit](Self::edit) what that does not affect.
    pub fn incremental(subject: &Subject, limits: Limits) -> Eductor {
        Eductor::start(subject, limits, Mode::Incremental)
    }

    pub fn parallel(subject: &Subject, limits: Limits, sharing: Sharing) -> Eductor {
        let mode = if sharing.helpers == 0 { Mode::Plain } else { Mode::Parallel(sharing) };
        Eductor::start(subject, limits, mode)
    }

    fn start(subject: &Subject, limits: Limits, mode: Mode) -> Eductor {
        let mut machine = Machine::new(subject, limits, matches!(mode, Mode::Incremental));
        let crew = match mode {
            Mode::Parallel(sharing) => Some(Crew::new(subject, sharing, &mut machine)),
            _ => None,
        };
        Eductor { subject: subject.clone(), mode, machine, crew, has_run_out: false }
    }

    fn restart(&mut self) {
        *self = Eductor::start(&self.subject, self.machine.meter.limits, self.mode);
    }

    fn ask(&mut self, answer: impl FnOnce(&mut Machine, Option<&mut Crew>) -> Outcome) -> Outcome {
        // A question that ran out leaves as much behind as the limits allow, and many such
        // questions would fill the memory.
        if self.has_run_out {
            self.restart();
        }
        let outcome = answer(&mut self.machine, self.crew.as_mut());
        self.has_run_out = matches!(outcome, Outcome::Limit(_));
        outcome
    }

    pub fn answer(&mut self, question: &Question) -> Outcome {
        self.ask(|machine, crew| match crew {
            Some(crew) => crew.answer(machine, question),
            None => machine.answer(question, None),
        })
    }

    /// As [`answer`](Self::answer), under a schedule that can be repeated: the machines share one
    /// thread, and each in turn runs for as long as `turns` says.
    pub fn answer_in_turns(
        &mut self,
        question: &Question,
        turns: &mut dyn FnMut() -> u64,
    ) -> Outcome {
        self.ask(|machine, crew| match crew {
            Some(crew) => crew.answer_in_turns(machine, question, turns),
            None => machine.answer(question, None),
        })
    }

    /// Also reports each demand for an attribute, a variable or a function, and its value.
    pub fn trace(&mut self, question: &Question, observer: &mut dyn FnMut(Event)) -> Outcome {
        let mut observer = |machine: &mut Machine, seen| machine.event(seen).map(&mut *observer);
        self.ask(|machine, _| machine.answer(question, Some(Tracer::new(&mut observer))))
    }

    /// As [`trace`](Self::trace), for a caller that wants only a few of the [events](Self::event).
    pub fn watch(&mut self, question: &Question, observer: &mut dyn FnMut(Seen)) -> Outcome {
        let mut observer = |_: &mut Machine, seen| {
            observer(seen);
            Ok(())
        };
        self.ask(|machine, _| machine.answer(question, Some(Tracer::new(&mut observer))))
    }

    /// Of the latest question. `None` if its value is beyond the limits.
    pub fn event(&mut self, seen: Seen) -> Option<Event> {
        self.machine.meter.used = 0;
        self.machine.event(seen).ok()
    }

    /// For an edit that has been checked to apply.
    pub fn edit(&mut self, edit: &Edit) {
        self.subject.edit(edit);
        match (&self.subject, edit, self.mode) {
            (
                Subject::Tree(_, tree),
                Edit::Set { node, .. } | Edit::Replace { node, .. },
                Mode::Incremental,
            ) => self
                .machine
                .replace(&Context::at_node(tree, *node).node, tree.subtree(*node).into()),
            _ => self.restart(),
        }
    }

    /// The work that the last question took, in the units of [`Limits::steps`].
    pub fn steps(&self) -> u64 {
        self.machine.meter.used
    }

    /// If it is incremental, how often the last question evaluated a definition of each name.
    pub fn evaluated(&self) -> BTreeMap<Symbol, u64> {
        let mut counts = BTreeMap::new();
        for (&body, count) in self.machine.history.iter().flat_map(|history| &history.evaluated) {
            if let Some(name) = &self.machine.definitions.bodies[body as usize].name {
                *counts.entry(name.clone()).or_default() += count;
            }
        }
        counts
    }

    /// If it is parallel, how many values the leader has had from its helpers.
    pub fn helped(&self) -> u64 {
        self.machine.member.as_ref().map_or(0, |member| member.taken)
    }
}
