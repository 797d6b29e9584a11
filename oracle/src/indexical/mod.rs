//! The engines for IFADL programs and indexical attribute grammars, and the laws that bind them.

mod laws;
#[cfg(test)]
mod tests;

pub use agoracle_evaluator::eduction::{Eductor, Event, Fault};
pub use laws::*;

use agoracle_syntax::indexical::{Question, Subject};
use agoracle_syntax::{Limits, Outcome};

/// Answers one question after another about one subject.
pub type Session<'s> = Box<dyn FnMut(&Question) -> Outcome + 's>;

pub trait Engine: Sync {
    /// What reports call it.
    fn name(&self) -> String;

    fn open<'s>(&self, subject: &'s Subject, limits: Limits) -> Session<'s>;

    fn answers(&self, subject: &Subject, questions: &[Question], limits: Limits) -> Vec<Outcome> {
        questions.iter().map(self.open(subject, limits)).collect()
    }
}

/// The oracle: section 3.6 for a program, and the least fixed point for a parse tree.
#[derive(Clone, Copy, Debug)]
pub struct Reference;

#[derive(Clone, Copy, Debug)]
pub struct Eduction;

/// Eduction with a mistake in it.
#[derive(Clone, Copy, Debug)]
pub struct Planted(pub Fault);

impl Engine for Reference {
    fn name(&self) -> String {
        "oracle".into()
    }

    fn open<'s>(&self, subject: &'s Subject, limits: Limits) -> Session<'s> {
        Box::new(move |question| agoracle_semantics::indexical::answer(subject, question, limits))
    }
}

impl Engine for Eduction {
    fn name(&self) -> String {
        "fast".into()
    }

    fn open<'s>(&self, subject: &'s Subject, limits: Limits) -> Session<'s> {
        let mut eductor = Eductor::new(subject, limits);
        Box::new(move |question| eductor.answer(question))
    }
}

impl Engine for Planted {
    fn name(&self) -> String {
        format!("fast with {:?}", self.0)
    }

    fn open<'s>(&self, subject: &'s Subject, limits: Limits) -> Session<'s> {
        let mut eductor = Eductor::with_fault(subject, limits, Some(self.0));
        Box::new(move |question| eductor.answer(question))
    }
}
