//! Least fixed point = constructed program = eduction, and what else must hold of one case.

use super::engines::{Evaluator::Reference, Script};
use crate::{Check, Engine, Failure, Law, Verdict};
use agoracle_analysis::dimensions::{self, Dimension, Dimensionality, LAST_TIME};
use agoracle_semantics::indexical::ParseTree;
use agoracle_syntax::indexical::{
    Context, ExprKind, Program, Question, Subject, outcome_text, print, program_from_text,
};
use agoracle_syntax::{Limits, Outcome, Value};
use agoracle_translate::indexical::{Definitions, construct, is_derived};
use itertools::{Itertools, izip};
use std::sync::Arc;

pub const EDUCTION: Law = "eduction";
pub const CONSTRUCTION: Law = "construction";
pub const DERIVED_OPERATORS: Law = "derived-operators";
pub const DIMENSIONALITY: Law = "dimensionality";

/// A subject and its questions, with the oracle's answers.
pub struct Trial<'t> {
    pub subject: &'t Subject,
    pub questions: &'t [Question],
    pub expected: Vec<Outcome>,
    pub limits: Limits,
}

impl<'t> Trial<'t> {
    pub fn new(subject: &'t Subject, questions: &'t [Question], limits: Limits) -> Self {
        Trial {
            subject,
            questions,
            expected: Reference.answers(subject, questions, limits),
            limits,
        }
    }

    /// Checks every law.
    pub fn judge(&self, engine: &mut dyn Engine<Script>) -> Vec<Check> {
        let mut checks = vec![(EDUCTION, self.eduction(engine))];
        let (program, dimensionality) = match self.subject {
            Subject::Program(program) => (Some(program.clone()), dimensions::of_program(program)),
            Subject::Tree(grammar, tree) => {
                let program = construct(ParseTree { grammar, tree }, self.limits).ok();
                checks.extend(
                    program.iter().map(|one| (CONSTRUCTION, self.construction(one, engine))),
                );
                (program.map(Arc::new), dimensions::of_grammar(grammar))
            }
        };
        let definitions = Definitions::repaired();
        let derived = program.map(|program| self.derived_operators(&program, definitions, engine));
        checks.push((DERIVED_OPERATORS, derived.unwrap_or(Verdict::Open)));
        checks.push((DIMENSIONALITY, self.dimensionality(&dimensionality)));
        checks.into_iter().map(|(law, verdict)| Check { law, verdict }).collect()
    }

    /// Chapter 7: the engine gives the oracle's answers, whatever it was asked before.
    pub fn eduction(&self, engine: &mut dyn Engine<Script>) -> Verdict {
        let name = engine.name();
        let twice = self.compare(&name, engine, self.subject, self.settled().chain(self.settled()));
        Verdict::of_all([twice, self.compare(&name, engine, self.subject, self.settled().rev())])
    }

    /// Section 5.3: the program of a parse tree, printed and read again, means what the tree does.
    pub fn construction(&self, program: &Program, engine: &mut dyn Engine<Script>) -> Verdict {
        match program_from_text("the constructed program", &print::ifadl(&program.expr)) {
            Ok(read) => self.means_the_same("the constructed program", read, engine),
            Err(problems) => Verdict::Fails(problems.to_string()),
        }
    }

    /// Section 3.5: each derived operator means what its definition by primitives does.
    pub fn derived_operators(
        &self,
        program: &Program,
        definitions: &Definitions,
        engine: &mut dyn Engine<Script>,
    ) -> Verdict {
        let mut parts = program.expr.descendants();
        if !parts.any(|part| matches!(part.kind, ExprKind::Apply(op, _) if is_derived(op))) {
            return Verdict::Open;
        }
        self.means_the_same("the definitions by primitives", definitions.expand(program), engine)
    }

    /// Definition 3.20: two values of one variable differ only if their contexts differ in a
    /// dimension that it is said to vary in.
    pub fn dimensionality(&self, claimed: &Dimensionality) -> Verdict {
        let values = self.settled().filter(|(_, outcome)| match outcome {
            Outcome::Value(value) => *value != Value::Eod,
            _ => false,
        });
        let pairs = values.collect_vec().into_iter().tuple_combinations();
        Verdict::of_all(pairs.map(|((one, first), (other, second))| {
            let named = claimed.variables.iter().find(|(name, _)| Some(name) == one.attr.as_ref());
            let varies = named.map_or(&claimed.result, |(_, varies)| varies);
            let may_differ = differences(&one.context, &other.context).any(|d| varies.contains(&d));
            if one.attr != other.attr || one.context == other.context || may_differ {
                Verdict::Open
            } else if first == second {
                Verdict::Holds
            } else {
                Verdict::Fails(format!("{one} differs from {other}, but varies only in {varies:?}"))
            }
        }))
    }

    fn means_the_same(
        &self,
        what: &str,
        program: Program,
        engine: &mut dyn Engine<Script>,
    ) -> Verdict {
        let subject = Subject::Program(Arc::new(program));
        let engines: [&mut dyn Engine<Script>; 2] = [&mut Reference, engine];
        Verdict::of_all(engines.map(|engine| {
            self.compare(&format!("{} on {what}", engine.name()), engine, &subject, self.settled())
        }))
    }

    /// The questions that the oracle could answer.
    fn settled(&self) -> impl DoubleEndedIterator<Item = (&Question, &Outcome)> {
        izip!(self.questions, &self.expected).filter(|(_, one)| !matches!(one, Outcome::Limit(_)))
    }

    fn compare<'q>(
        &self,
        who: &str,
        engine: &mut dyn Engine<Script>,
        subject: &Subject,
        asked: impl Iterator<Item = (&'q Question, &'q Outcome)>,
    ) -> Verdict {
        let (questions, expected): (Vec<_>, Vec<_>) = asked.map(|(q, e)| (q.clone(), e)).unzip();
        let script = Script { subject: subject.clone(), questions, limits: self.limits };
        let given = match engine.run(&script) {
            Ok(run) if run.outcomes.len() == expected.len() => run.outcomes,
            Ok(_) => return Verdict::Fails(format!("{who} did not answer each question once")),
            Err(Failure::Broken(why)) => return Verdict::Fails(format!("{who}: {why}")),
            Err(Failure::Unsupported(_)) => return Verdict::Open,
        };
        Verdict::of_all(izip!(&script.questions, expected, given).map(
            |(question, expected, given)| {
                match given.agrees_with(expected) {
                    None => Verdict::Open,
                    // Most contexts have no value, so agreeing on that shows nothing.
                    Some(true) if given == Outcome::Value(Value::Eod) => Verdict::Open,
                    Some(true) => Verdict::Holds,
                    Some(false) => {
                        let (given, expected) = (outcome_text(&given), outcome_text(expected));
                        Verdict::Fails(format!(
                            "{question}\n  oracle: {expected}\n  {who}: {given}"
                        ))
                    }
                }
            },
        ))
    }
}

fn differences(one: &Context, other: &Context) -> impl Iterator<Item = Dimension> {
    let time = |context: &Context, k: usize| context.time.get(k).copied().unwrap_or(0);
    let times =
        (0..one.time.len().max(other.time.len())).filter(move |&k| time(one, k) != time(other, k));
    let times = times.map(|k| Dimension::Time(k.min(LAST_TIME.into()) as u8));
    let tree = (one.node != other.node).then_some(Dimension::Tree);
    times.chain(tree).chain((one.ident != other.ident).then_some(Dimension::Identifier))
}
