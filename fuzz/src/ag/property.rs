//! The generator and the shrinker, for proptest and quickcheck.

use super::grafts::Grafts;
use super::judge::Origin;
use super::{Cases, Checking, Judge, file, generate, shrink};
use crate::campaign::{CaseFile, Counters, bytes_of_case};
use agoracle_oracle::{Engine, Verdict};
use agoracle_syntax::features::{Feature, Features};
use agoracle_syntax::{Case, Limits, Source};
use arbitrary::Unstructured;
use proptest::prelude::Rng;
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use std::fmt;
use std::str::FromStr;

/// A grammar, a tree and a script, with which to test an engine.
///
/// It prints as a case file, which `agoracle replay` and [`str::parse`] read.
#[derive(Clone)]
pub struct Trial(Case, Limits);

impl Trial {
    fn of_seed(seed: u64, features: &Features) -> Trial {
        Trial(
            generate(&mut Unstructured::new(&bytes_of_case(seed, 0, 4096)), features),
            Cases::LIMITS,
        )
    }

    pub fn case(&self) -> &Case {
        &self.0
    }

    /// Holds an engine to the oracle. The error says which law failed, and how.
    /// An engine that answers `Unsupported`, or with a limit, passes unchecked; [`compare`] tells.
    ///
    /// [`compare`]: Self::compare
    pub fn check(&self, engine: &mut dyn Engine) -> Result<(), String> {
        self.compare(engine).map(drop)
    }

    /// As [`check`](Self::check), and gives the number of questions that were really compared.
    pub fn compare(&self, engine: &mut dyn Engine) -> Result<usize, String> {
        if self.0.questions().next().is_none() {
            return Err("the trial's script asks nothing".into());
        }
        let judge = Judge { checking: Checking::Oracle, ..Judge::new(self.1) };
        let mut judged =
            judge.judge_on(engine, &self.0, Origin::Generated, &mut Counters::default());
        Grafts::of(&self.0.grammar).check_on(engine, self.1, &self.0, &mut judged);
        let judgement = judged.judgement;
        judgement.checks.into_iter().try_for_each(|check| match check.verdict {
            Verdict::Fails(seen) => Err(format!("{}: {seen}", check.law)),
            Verdict::Holds | Verdict::Open => Ok(()),
        })?;
        Ok(judgement.questions.compared as usize)
    }

    /// The first smaller candidate from a position on.
    fn smaller(&self, position: usize) -> Option<(usize, Trial)> {
        let size = shrink::size(&self.0);
        let found = shrink::smaller(&self.0, position)
            .find(|(_, one)| shrink::size(one) < size && one.questions().next().is_some());
        found.map(|(position, case)| (position, Trial(case, self.1)))
    }
}

impl fmt::Display for Trial {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        file::with_limits(file::write_case(&self.0), self.1).fmt(f)
    }
}

impl fmt::Debug for Trial {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl FromStr for Trial {
    type Err = String;

    fn from_str(text: &str) -> Result<Trial, String> {
        let file = CaseFile::parse(&Source::new("case", text.trim_start()));
        let trial =
            file.and_then(|file| Ok(Trial(file::read_case(&file)?, file::read_limits(&file)?)));
        trial.map_err(|errors| errors.to_string())
    }
}

/// With the features of [`Trials::default`].
impl<'a> arbitrary::Arbitrary<'a> for Trial {
    fn arbitrary(u: &mut Unstructured<'a>) -> arbitrary::Result<Trial> {
        Ok(Trial(generate(u, &Trials::default().0), Cases::LIMITS))
    }
}

/// With the features of [`Trials::default`].
impl quickcheck::Arbitrary for Trial {
    fn arbitrary(source: &mut quickcheck::Gen) -> Trial {
        // A single number would too often be 0 or the largest, which quickcheck favours.
        let bytes: [u8; 8] = std::array::from_fn(|_| quickcheck::Arbitrary::arbitrary(source));
        Trial::of_seed(u64::from_le_bytes(bytes), &Trials::default().0)
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Trial>> {
        let (whole, mut next) = (self.clone(), 0);
        Box::new(std::iter::from_fn(move || {
            let (position, trial) = whole.smaller(next)?;
            next = position + 1;
            Some(trial)
        }))
    }
}

/// The proptest strategy for [`Trial`]s.
#[derive(Clone, Debug)]
pub struct Trials(Features);

impl Trials {
    /// Of cases that use no other features.
    pub fn with(features: impl IntoIterator<Item = Feature>) -> Trials {
        Trials(features.into_iter().collect())
    }
}

/// Every feature but deep trees, on which a recursive engine would abort the whole test program.
impl Default for Trials {
    fn default() -> Self {
        Trials::with(Feature::ALL.iter().copied().filter(|&one| one != Feature::DeepTrees))
    }
}

impl Strategy for Trials {
    type Tree = Shrinking;
    type Value = Trial;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let failing = Trial::of_seed(runner.rng().next_u64(), &self.0);
        Ok(Shrinking { failing, candidate: None, has_shrunk: false, is_done: false })
    }
}

pub struct Shrinking {
    failing: Trial,
    /// The one on trial, with its position among the candidates.
    candidate: Option<(usize, Trial)>,
    /// Whether this pass over the candidates has got anywhere, and another is worth making.
    has_shrunk: bool,
    /// Whether no candidate is left.
    is_done: bool,
}

impl Shrinking {
    fn go_on_from(&mut self, position: usize) -> bool {
        self.candidate = self.failing.smaller(position);
        if self.candidate.is_none() && std::mem::take(&mut self.has_shrunk) {
            self.candidate = self.failing.smaller(0);
        }
        self.is_done = self.candidate.is_none();
        !self.is_done
    }
}

impl ValueTree for Shrinking {
    type Value = Trial;

    fn current(&self) -> Trial {
        self.candidate.as_ref().map_or(&self.failing, |(_, trial)| trial).clone()
    }

    fn simplify(&mut self) -> bool {
        let Some((position, trial)) = self.candidate.take() else {
            return !self.is_done && self.go_on_from(0);
        };
        (self.failing, self.has_shrunk) = (trial, true);
        self.go_on_from(position)
    }

    /// Going back to the failing trial after the last candidate is a change too. A filter relies
    /// on hearing of it, and a tuple would else never go on to its next part.
    fn complicate(&mut self) -> bool {
        let Some((position, _)) = self.candidate.take() else { return false };
        self.go_on_from(position + 1);
        true
    }
}
