//! The oracle and eduction, as engines.

use crate::{Engine, Failure, Run};
use agoracle_evaluator::eduction::{Eductor, Sharing};
use agoracle_semantics::indexical::answer;
use agoracle_syntax::indexical::{Action, Question, Subject};
use agoracle_syntax::{Limits, Outcome};

/// The kind of case that an indexical [`Engine`] runs: questions about one subject, and edits to
/// its tree that apply.
pub struct Script {
    pub subject: Subject,
    pub actions: Vec<Action>,
    pub limits: Limits,
}

impl Script {
    pub fn questions(&self) -> impl Iterator<Item = &Question> {
        self.actions.iter().filter_map(|action| match action {
            Action::Ask(question) => Some(question),
            Action::Edit(_) => None,
        })
    }

    pub fn has_edits(&self) -> bool {
        self.questions().count() < self.actions.len()
    }

    /// With an evaluator that starts afresh after each edit.
    fn run_by(&self, evaluator: &dyn Evaluator) -> Result<Run, Failure> {
        let (mut subject, mut outcomes, mut session) = (self.subject.clone(), Vec::new(), None);
        for action in &self.actions {
            match action {
                Action::Ask(question) => {
                    let session =
                        session.get_or_insert_with(|| evaluator.open(&subject, self.limits));
                    outcomes.push(session(question));
                }
                Action::Edit(edit) => {
                    session = None;
                    subject.edit(edit);
                }
            }
        }
        Ok(Run::new(outcomes))
    }
}

/// Answers one question after another, for a caller whose next question depends on the answers.
pub type Session = Box<dyn FnMut(&Question) -> Outcome>;

/// An engine that need not be given all its questions at once.
pub trait Evaluator: Engine<Script> {
    fn open(&self, subject: &Subject, limits: Limits) -> Session;

    fn answers(&self, subject: &Subject, questions: &[Question], limits: Limits) -> Vec<Outcome> {
        questions.iter().map(self.open(subject, limits)).collect()
    }
}

/// The oracle: section 3.6 for a program, and the least fixed point for a parse tree.
#[derive(Clone, Copy, Debug)]
pub struct Reference;

impl Evaluator for Reference {
    fn open(&self, subject: &Subject, limits: Limits) -> Session {
        let subject = subject.clone();
        Box::new(move |question| answer(&subject, question, limits))
    }
}

impl Engine<Script> for Reference {
    fn name(&self) -> String {
        "oracle".into()
    }

    fn run(&mut self, script: &Script) -> Result<Run, Failure> {
        script.run_by(self)
    }
}

/// Chapter 7. It is incremental if the script has edits.
#[derive(Clone, Copy, Debug)]
pub struct Eduction;

impl Evaluator for Eduction {
    fn open(&self, subject: &Subject, limits: Limits) -> Session {
        let mut eductor = Eductor::new(subject, limits);
        Box::new(move |question| eductor.answer(question))
    }
}

impl Eduction {
    /// Runs a script incrementally, and gives each answer with the eductor that found it.
    pub fn answer_each(script: &Script, mut take: impl FnMut(&Question, Outcome, &Eductor)) {
        let mut eductor = Eductor::incremental(&script.subject, script.limits);
        for action in &script.actions {
            match action {
                Action::Ask(question) => take(question, eductor.answer(question), &eductor),
                Action::Edit(edit) => eductor.edit(edit),
            }
        }
    }
}

impl Engine<Script> for Eduction {
    fn name(&self) -> String {
        "fast".into()
    }

    fn run(&mut self, script: &Script) -> Result<Run, Failure> {
        if !script.has_edits() {
            return script.run_by(self);
        }
        let mut outcomes = Vec::new();
        Eduction::answer_each(script, |_, outcome, _| outcomes.push(outcome));
        Ok(Run::new(outcomes))
    }
}

/// Section 8.2: eduction by several machines, on a shared warehouse.
#[derive(Clone, Copy, Debug)]
pub enum Parallel {
    Threads(usize),
    /// Two to four take turns on one thread as this seed has it, so that a finding replays.
    Seeded(u64),
}

impl Evaluator for Parallel {
    fn open(&self, subject: &Subject, limits: Limits) -> Session {
        match *self {
            Parallel::Threads(threads) => {
                let mut eductor = Eductor::parallel(subject, limits, Sharing::among(threads));
                Box::new(move |question| eductor.answer(question))
            }
            Parallel::Seeded(seed) => {
                let mut rng = fastrand::Rng::with_seed(seed);
                let sharing =
                    Sharing { helpers: rng.u32(1..=3) as usize, grain: 64 * rng.u32(..2) };
                let mut eductor = Eductor::parallel(subject, limits, sharing);
                Box::new(move |question| eductor.answer_in_turns(question, &mut || rng.u64(..24)))
            }
        }
    }
}

impl Engine<Script> for Parallel {
    fn name(&self) -> String {
        "parallel eduction".into()
    }

    fn run(&mut self, script: &Script) -> Result<Run, Failure> {
        script.run_by(self)
    }
}
