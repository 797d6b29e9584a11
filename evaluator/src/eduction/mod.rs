//! Tao's chapter 7: eduction, or evaluation by tagged demands.
//!
//! [`code`] is the definition warehouse, [`warehouse`] holds the values, and [`machine`] is the
//! eductive evaluator. Each value is computed together with the dimensions that were consulted
//! for it, and is stored under a tag that has only those.

mod arithmetic;
mod code;
mod heap;
mod machine;
mod meter;
mod operators;
mod paged;
mod pointwise;
mod search;
mod space;
#[cfg(test)]
mod tests;
mod trace;
mod warehouse;

pub use trace::Event;

use agoracle_syntax::indexical::{Question, Subject};
use agoracle_syntax::{Limits, Outcome};
use machine::Machine;

/// Answers questions about one subject, keeping its warehouse from one to the next.
pub struct Eductor {
    subject: Subject,
    machine: Machine,
}

impl Eductor {
    pub fn new(subject: &Subject, limits: Limits) -> Eductor {
        Eductor { subject: subject.clone(), machine: Machine::new(subject, limits) }
    }

    pub fn answer(&mut self, question: &Question) -> Outcome {
        self.observed(question, None)
    }

    /// Also reports each demand for an attribute, a variable or a function, and its value.
    pub fn trace(&mut self, question: &Question, observer: &mut dyn FnMut(Event)) -> Outcome {
        self.observed(question, Some(trace::Tracer::new(observer)))
    }

    fn observed(&mut self, question: &Question, tracer: Option<trace::Tracer>) -> Outcome {
        // A question that ran out leaves as much behind as the limits allow, and many such
        // questions would fill the memory.
        if self.machine.has_run_out {
            self.machine = Machine::new(&self.subject, self.machine.meter.limits);
        }
        let outcome = self.machine.answer(question, tracer);
        self.machine.has_run_out = matches!(outcome, Outcome::Limit(_));
        outcome
    }

    /// The work that the last question took, in the units of [`Limits::steps`].
    pub fn steps(&self) -> u64 {
        self.machine.meter.used
    }
}
