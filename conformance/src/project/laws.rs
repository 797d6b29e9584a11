//! The laws of a project, on one tree. The reference answer to a question is that question alone
//! on a fresh tree. All questions are asked in a few orders, and singly only where answers differ.

use super::Project;
use super::answer::{Answer, How};
use super::fault::{Act, CACHE, DETERMINISM, Fault, NO_CYCLE, NO_ERROR, ONE_PLACE, ORDER};
use super::probe::{Build, Fields, Probe, Step};
use super::questions::Question;
use agoracle_oracle::Law;
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

/// An answer that turns on two hash codes is the same on so many fresh trees once in 30,000.
pub const REPEATS: usize = 16;
/// The two orders cannot show what both of them disturb alike, so some are always asked alone.
const ALONE: usize = 6;

/// How a question is held to account.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// It is only asked to disturb the others.
    Bystander,
    /// Its arguments may be ones that no caller gives, so it may fail or diverge.
    Guess,
    /// It may throw.
    Plain,
    /// It may lack an inherited attribute, but not throw.
    Strict,
    Entry,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// Each question once, which shows only failures.
    Brief,
    Usual,
    /// Every question alone too, and many times.
    Thorough,
}

/// Why the examination of a tree did not come to its end.
pub enum Stop {
    /// The question with this index hung, ran out of memory or ended the JVM.
    Stuck(usize, Box<Fault>),
    /// The tree cannot be built, flushed or walked.
    Unusable(Answer),
    Broken(String),
}

pub struct Trial<'a, 'p> {
    pub project: &'a Project,
    pub probe: &'a mut Probe<'p>,
    pub input: &'a Fields,
    pub questions: &'a [Question],
    pub roles: &'a [Role],
    /// Those to compare the project's own with.
    pub builds: &'a [Build],
    pub depth: Depth,
}

#[derive(Default)]
pub struct Examined {
    pub faults: Vec<Fault>,
    /// An answer to each question.
    pub answers: Vec<Answer>,
    /// The laws that had something to judge.
    pub checked: BTreeSet<Law>,
}

/// An answer, and what had been done to its tree before.
#[derive(Clone)]
pub struct Seen<'a> {
    pub question: usize,
    pub build: Build,
    pub before: &'a [Step],
    pub answer: &'a Answer,
}

pub fn is_shared(answer: &Answer) -> bool {
    answer.is_value() && !answer.is_empty_list()
}

fn asks(questions: impl IntoIterator<Item = usize>) -> impl Iterator<Item = Step> {
    questions.into_iter().map(Step::Ask)
}

pub fn each_alone(questions: impl IntoIterator<Item = usize>) -> impl Iterator<Item = Step> {
    questions.into_iter().flat_map(|one| [Step::Fresh(Build::Own), Step::Ask(one)])
}

/// The build of the step at this position, and the steps that its tree has been through.
fn context(steps: &[Step], at: usize) -> (Build, &[Step]) {
    let start = |(start, step): (usize, &Step)| match step {
        Step::Fresh(build) => Some((*build, &steps[start + 1..at])),
        _ => None,
    };
    steps[..at].iter().enumerate().rev().find_map(start).expect("a run starts with a fresh tree")
}

pub fn seen<'a>(
    steps: &'a [Step],
    answers: &'a [(usize, Answer)],
) -> impl Iterator<Item = (usize, &'a Answer, usize)> {
    answers.iter().filter_map(|(at, answer)| match steps[*at] {
        Step::Ask(question) => Some((question, answer, *at)),
        _ => None,
    })
}

impl Trial<'_, '_> {
    pub fn name(&self, question: usize) -> &str {
        &self.project.model.attributes[self.questions[question].attribute].name
    }

    pub fn run(&mut self, steps: &[Step]) -> Result<Vec<(usize, Answer)>, Stop> {
        if steps.is_empty() {
            return Ok(Vec::new());
        }
        let answers = self.probe.run(self.input, self.questions, steps).map_err(Stop::Broken)?;
        let Some((at, answer)) =
            answers.iter().find(|(_, one)| one.is_costly() || one.is_unbuilt())
        else {
            return Ok(answers);
        };
        Err(match steps[*at] {
            Step::Ask(question) if !answer.is_unbuilt() => {
                let (build, before) = context(steps, *at);
                let seen = Seen { question, build, before, answer };
                Stop::Stuck(question, Box::new(self.fault(NO_CYCLE, &seen, None)))
            }
            _ => Stop::Unusable(answer.clone()),
        })
    }

    /// The answer to the last step, after the others on a fresh tree.
    pub fn after(&mut self, build: Build, before: &[Step], last: Step) -> Result<Answer, Stop> {
        let answers = self.run(&[&[Step::Fresh(build)], before, &[last]].concat())?;
        answers.into_iter().last().map(|(_, answer)| answer).ok_or(Stop::Broken("no answer".into()))
    }

    pub fn fault(&self, law: Law, seen: &Seen, alone: Option<&Answer>) -> Fault {
        let act = |step: &Step| match *step {
            Step::Ask(question) => Some(Act::Ask(self.questions[question].clone())),
            Step::Flush => Some(Act::Flush),
            _ => None,
        };
        Fault {
            law,
            symptom: self.name(seen.question).into(),
            question: self.questions[seen.question].clone(),
            build: seen.build,
            before: seen.before.iter().filter_map(act).collect(),
            answer: seen.answer.clone(),
            alone: alone.cloned(),
            involved: BTreeSet::new(),
        }
    }

    pub fn examine(&mut self) -> Result<Examined, Stop> {
        let mut examined = Examined::default();
        let mut active = (0..self.questions.len()).collect_vec();
        // A theft upsets every later answer, so each thief is found first and then left out.
        while let Some((thief, fault)) = self.examine_among(&active, &mut examined)? {
            examined.faults.push(fault);
            active.retain(|&one| thief.is_some_and(|thief| self.name(one) != self.name(thief)));
        }
        Ok(examined)
    }

    fn examine_among(
        &mut self,
        active: &[usize],
        examined: &mut Examined,
    ) -> Result<Option<(Option<usize>, Fault)>, Stop> {
        if active.is_empty() {
            return Ok(None);
        }
        let (own, roles) = (Step::Fresh(Build::Own), self.roles);
        let is_judged = |one: &usize| roles[*one] > Role::Bystander;
        let survey = match self.depth == Depth::Thorough {
            true => each_alone(active.iter().copied()).collect_vec(),
            false => [own].into_iter().chain(asks(active.iter().copied())).collect(),
        };
        let surveyed = self.run(&survey)?;
        if examined.answers.is_empty() {
            examined.answers = surveyed.iter().map(|(_, answer)| answer.clone()).collect();
        }
        let first: BTreeMap<usize, &Answer> =
            seen(&survey, &surveyed).map(|(one, answer, _)| (one, answer)).collect();
        // An exception ends a tree, so those that throw are only asked alone.
        let (sound, failing): (Vec<usize>, Vec<usize>) =
            active.iter().partition(|one| first[one].is_value());
        let sound = if self.depth == Depth::Brief { Vec::new() } else { sound };
        let forward = || asks(sound.iter().copied());

        let mut steps =
            [own].into_iter().chain(forward()).chain([Step::Shared]).chain(forward()).collect_vec();
        if self.project.model.classes.flushes {
            steps.extend([Step::Flush].into_iter().chain(forward()));
        }
        let has_orders = sound.len() > 1;
        if has_orders {
            steps.extend(
                [own].into_iter().chain(asks(sound.iter().rev().copied())).chain([Step::Shared]),
            );
        }
        for &build in self.builds {
            steps.extend([Step::Fresh(build)].into_iter().chain(forward()));
            // What a cache keeps can be changed by a later question too.
            steps.extend(forward().filter(|_| build == Build::Cached));
        }
        let spread = sound.iter().copied().filter(is_judged).collect_vec();
        let (stride, offset) = (spread.len().div_ceil(ALONE).max(1), self.input.len());
        let some = spread.iter().copied().skip(offset % stride).step_by(stride);
        let entries = spread.iter().copied().filter(|&one| roles[one] == Role::Entry).take(ALONE);
        let repeats = if self.depth == Depth::Thorough { REPEATS } else { 0 };
        let repeated = spread.iter().copied().cycle().take(repeats * spread.len());
        steps.extend(each_alone(
            failing
                .iter()
                .copied()
                .filter(is_judged)
                .chain(some.chain(entries).unique().filter(|_| has_orders))
                .chain(repeated),
        ));
        if sound.is_empty() {
            steps = each_alone(failing.iter().copied().filter(is_judged)).collect();
        }
        let answers = self.run(&steps)?;

        for (at, answer) in answers.iter().filter(|(at, _)| steps[*at] == Step::Shared) {
            examined.checked.extend(answer.is_value().then_some(ONE_PLACE));
            if is_shared(answer) {
                return self.theft(context(&steps, *at).1).map(Some);
            }
        }
        if !spread.is_empty() {
            examined.checked.extend([ORDER, DETERMINISM]);
            let compares_caching = self.project.model.classes.flushes || !self.builds.is_empty();
            examined.checked.extend(compares_caching.then_some(CACHE));
        }
        let with_context = |steps, (question, answer, at)| {
            let (build, before) = context(steps, at);
            Seen { question, build, before, answer }
        };
        let later = || seen(&steps, &answers).filter(|(one, ..)| is_judged(one));
        let differing = later().filter(|(one, answer, _)| !answer.is_same(first[one]));
        let suspects: BTreeSet<usize> = differing.map(|(one, ..)| one).collect();
        let of_survey = seen(&survey, &surveyed).filter(|(one, ..)| suspects.contains(one));
        let of_suspects = later().filter(|(one, ..)| suspects.contains(one));
        let mut evidence = of_survey.map(|one| with_context(&survey, one)).collect_vec();
        evidence.extend(of_suspects.map(|one| with_context(&steps, one)));
        if !evidence.is_empty() {
            examined.faults.extend(self.impurities(&suspects, &evidence)?);
        }

        let is_alone = |at: usize| steps[at - 1] == own;
        for (question, answer, _) in later().filter(|(.., at)| is_alone(*at)) {
            let seen = Seen { question, build: Build::Own, before: &[], answer };
            examined.faults.extend(self.denied(&seen).map(|law| self.fault(law, &seen, None)));
        }
        let answered =
            |least: Role| active.iter().any(|one| roles[*one] >= least && !first[one].is_absent());
        examined.checked.extend(answered(Role::Plain).then_some(NO_CYCLE));
        examined.checked.extend(answered(Role::Strict).then_some(NO_ERROR));
        Ok(None)
    }

    /// The law that a failure breaks, if it breaks one.
    fn denied(&self, seen: &Seen) -> Option<Law> {
        let (failure, role) = (seen.answer.failure()?, self.roles[seen.question]);
        let attribute = &self.project.model.attributes[self.questions[seen.question].attribute];
        match &failure.how {
            how if how.diverges() => (role >= Role::Plain).then_some(NO_CYCLE),
            _ if attribute.is_undefined(&failure) => None,
            How::Undefined(_) => (role == Role::Entry).then_some(NO_ERROR),
            _ => (role >= Role::Strict).then_some(NO_ERROR),
        }
    }
}
