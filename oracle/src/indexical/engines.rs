//! The oracle and eduction, as engines.

use crate::{Engine, Failure, Run};
use agoracle_evaluator::eduction::Eductor;
use agoracle_semantics::indexical::answer;
use agoracle_syntax::indexical::{Question, Subject};
use agoracle_syntax::{Limits, Outcome};

/// The kind of case that an indexical [`Engine`] runs: questions about one subject, in order.
pub struct Script {
    pub subject: Subject,
    pub questions: Vec<Question>,
    pub limits: Limits,
}

/// Answers one question after another, for a caller whose next question depends on the answers.
pub type Session<'s> = Box<dyn FnMut(&Question) -> Outcome + 's>;

#[derive(Clone, Copy, Debug)]
pub enum Evaluator {
    /// The oracle: section 3.6 for a program, and the least fixed point for a parse tree.
    Reference,
    Eduction,
}

impl Evaluator {
    pub fn open(self, subject: &Subject, limits: Limits) -> Session<'_> {
        match self {
            Evaluator::Reference => Box::new(move |question| answer(subject, question, limits)),
            Evaluator::Eduction => {
                let mut eductor = Eductor::new(subject, limits);
                Box::new(move |question| eductor.answer(question))
            }
        }
    }

    pub fn answers(
        self,
        subject: &Subject,
        questions: &[Question],
        limits: Limits,
    ) -> Vec<Outcome> {
        questions.iter().map(self.open(subject, limits)).collect()
    }
}

impl Engine<Script> for Evaluator {
    fn name(&self) -> String {
        match self {
            Evaluator::Reference => "oracle".into(),
            Evaluator::Eduction => "fast".into(),
        }
    }

    fn run(&mut self, script: &Script) -> Result<Run, Failure> {
        Ok(Run::new(self.answers(&script.subject, &script.questions, script.limits)))
    }
}
