//! Questions about a subject, most of them at contexts where there is something to compare.

use super::expressions::NAMES;
use crate::campaign::panics;
use crate::trees::Choices;
use agoracle_oracle::indexical::Eductor;
use agoracle_syntax::indexical::{Context, Expr, Question, Subject};
use agoracle_syntax::{Limits, Outcome, Symbol, Value};
use fastrand::Rng;
use itertools::Itertools;

const COUNT: usize = 16;
/// Contexts that are tried for one question: next to the last one, then anywhere.
const NEAR: usize = 4;
const FAR: usize = 24;
/// After so many trials of one attribute ran out, it is only asked for blindly.
const MOST_LIMITS: usize = 2;
const TRIAL_LIMITS: Limits = Limits { steps: 20_000, ..Limits::SEARCH };
/// The oracle has no cache, so it seldom gets further than this.
const LATEST: u32 = 1_000;

pub struct Asker<'s> {
    rng: Rng,
    subject: &'s Subject,
    idents: Vec<Symbol>,
    /// Those that the text mentions and their neighbours, and some others.
    late_times: Vec<u32>,
    /// Made at the first trial, and anew after a panic.
    eductor: Option<Eductor>,
    /// The attribute of each trial that ran out.
    ran_out: Vec<Option<Symbol>>,
}

impl<'s> Asker<'s> {
    pub fn new(choices: &mut impl Choices, subject: &'s Subject, late: bool) -> Self {
        let spelt = subject.identifiers().into_iter();
        let idents = spelt.chain(NAMES.map(Symbol::from)).chain(["".into()]).collect();
        let bodies = match subject {
            Subject::Program(program) => vec![&program.expr],
            Subject::Tree(grammar, _) => grammar.ast.bodies().collect(),
        };
        let constants = bodies.into_iter().flat_map(Expr::constants).filter_map(Value::as_integer);
        let times = constants.filter_map(|n| u32::try_from(n).ok()).filter(|&n| n <= LATEST);
        let times = times.flat_map(|n| [n.saturating_sub(1), n, n + 1]).chain(4..=8);
        let late_times = times.filter(|&time| late && time > 3).unique().collect();
        let rng = Rng::with_seed(choices.below(1 << 31) as u64);
        Asker { rng, subject, idents, late_times, eductor: None, ran_out: Vec::new() }
    }

    /// Runs of questions in which each differs from the last in one dimension, so that a value
    /// that is stored under too small a tag is fetched again. Eduction says where there is `eod`.
    /// Some questions are asked regardless, or an `eod` that it gives wrongly would go unseen.
    pub fn questions(mut self, attrs: &[Option<Symbol>]) -> Vec<Question> {
        let mut questions = vec![Question { attr: attrs[0].clone(), context: Context::default() }];
        let mut last = questions[0].clone();
        while questions.len() < COUNT {
            if self.rng.one_in(3) {
                last.attr = attrs[self.rng.below(attrs.len())].clone();
            }
            let tries = if self.rng.one_in(6) { 0 } else { attrs.len().min(5) };
            let found = (0..tries).find_map(|nth| {
                let other = attrs[self.rng.below(attrs.len())].clone();
                let attr = if nth == 0 { last.attr.clone() } else { other };
                self.with_content(&Question { attr, ..last.clone() })
            });
            last = found.unwrap_or_else(|| self.moved(&last, 1));
            questions.push(last.clone());
        }
        questions
    }

    /// Whether the attribute is anything but `eod` or a limit at some context that is soon found.
    pub fn finds_content(&mut self, attr: &Option<Symbol>) -> bool {
        self.with_content(&Question { attr: attr.clone(), context: Context::default() }).is_some()
            && self.ran_out.is_empty()
    }

    fn with_content(&mut self, last: &Question) -> Option<Question> {
        (0..NEAR + FAR).find_map(|trial| {
            let question = self.moved(last, if trial < NEAR { 1 } else { 6 });
            self.has_content(&question).then_some(question)
        })
    }

    fn has_content(&mut self, question: &Question) -> bool {
        if self.ran_out.iter().filter(|attr| **attr == question.attr).count() >= MOST_LIMITS {
            return false;
        }
        let trial = panics::catch(|| {
            let fresh = || Eductor::new(self.subject, TRIAL_LIMITS);
            let mut eductor = self.eductor.take().unwrap_or_else(fresh);
            (eductor.answer(question), eductor)
        });
        // A panic is for the laws to report, with its case.
        let Ok((outcome, eductor)) = trial else { return true };
        self.eductor = Some(eductor);
        self.ran_out.extend(matches!(outcome, Outcome::Limit(_)).then(|| question.attr.clone()));
        outcome != Outcome::Value(Value::Eod)
    }

    fn moved(&mut self, from: &Question, steps: usize) -> Question {
        let (rng, mut context) = (&mut self.rng, from.context.clone());
        for _ in 0..steps {
            match (rng.below(3), self.subject) {
                (0, _) => context.ident = self.idents[rng.below(self.idents.len())].clone(),
                (1, _) => {
                    let late =
                        rng.one_in(5).then(|| rng.try_pick(&self.late_times).copied()).flatten();
                    context.time.resize(3, 0);
                    context.time[[0, 0, 1, 1, 2][rng.below(5)]] = late.unwrap_or(rng.u32(..4));
                }
                (_, Subject::Tree(_, tree)) if !rng.one_in(10) => {
                    context.node =
                        Context::at_node(tree, rng.below(tree.nodes().len()) as u32).node;
                }
                _ => context.node = (0..rng.below(4)).map(|_| rng.u32(..2)).collect(),
            }
        }
        context.time = context.short_time().to_vec();
        Question { attr: from.attr.clone(), context }
    }
}
