//! Least fixed point = constructed program = eduction, and what else must hold of one case.

use super::engines::{Evaluator, Parallel, Reference, Script};
use super::variants::{WithInputs, edits_between};
use crate::{Check, Engine, Failure, Law, Verdict};
use agoracle_analysis::deadlock::{self, Deadlock};
use agoracle_analysis::dimensions::{self, Dimension, Dimensionality, LAST_TIME};
use agoracle_semantics::indexical::ParseTree;
use agoracle_syntax::indexical::{
    Action, Context, ExprKind, Program, Question, Subject, outcome_text, print, program_from_text,
};
use agoracle_syntax::{Limits, Outcome, Tree, Value};
use agoracle_translate::indexical::{Definitions, construct, is_derived};
use itertools::{Itertools, izip};
use std::sync::Arc;

pub const EDUCTION: Law = "eduction";
pub const CONSTRUCTION: Law = "construction";
pub const DERIVED_OPERATORS: Law = "derived-operators";
pub const DIMENSIONALITY: Law = "dimensionality";
pub const DEADLOCK: Law = "deadlock";
pub const PARALLEL: Law = "parallel";
pub const INCREMENTAL: Law = "incremental";
pub const INPUT_VARIABLES: Law = "input-variables";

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

    /// Checks every law. `versions` are trees that a grammar's tree is edited into, one by one.
    pub fn judge(&self, versions: &[Arc<Tree>], engine: &mut dyn Engine<Script>) -> Vec<Check> {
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
        let claimed = deadlock::test(&self.subject.file(), self.limits.steps);
        checks.push((DEADLOCK, self.deadlock(&claimed, engine)));
        checks.push((PARALLEL, self.eduction(&mut Parallel::Seeded(self.seed()))));
        checks.push((INCREMENTAL, self.incremental(versions, engine)));
        let inputs = WithInputs::of(self.subject).map(|it| self.input_variables(&it, engine));
        checks.push((INPUT_VARIABLES, inputs.unwrap_or(Verdict::Open)));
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
        let pairs = values.collect_vec().into_iter().array_combinations().map(|[a, b]| (a, b));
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

    /// Section 6.2.1: where the static test finds no deadlock, no question is a cycle. The engine
    /// is asked too, since it follows longer chains and knows more calls to be the same.
    pub fn deadlock(&self, claimed: &Deadlock, engine: &mut dyn Engine<Script>) -> Verdict {
        let Deadlock::None = claimed else { return Verdict::Open };
        let given = engine.run(&self.script(self.subject, self.questions)).unwrap_or_default();
        let answers =
            izip!(self.questions, &self.expected).chain(izip!(self.questions, &given.outcomes));
        Verdict::of_all(answers.map(|(question, outcome)| match outcome {
            Outcome::Limit(_) => Verdict::Open,
            Outcome::Cycle(_) => {
                let cycle = outcome_text(outcome);
                Verdict::Fails(format!(
                    "there is said to be no deadlock, but {question} is a {cycle}"
                ))
            }
            _ => Verdict::Holds,
        }))
    }

    /// Section 6.3.1: after edits, the engine gives what the oracle gives for the edited tree.
    pub fn incremental(&self, versions: &[Arc<Tree>], engine: &mut dyn Engine<Script>) -> Verdict {
        let Subject::Tree(grammar, first) = self.subject else { return Verdict::Open };
        let mut script = self.script(self.subject, self.settled().map(|(question, _)| question));
        let mut expected = vec![None; script.actions.len()];
        let mut questions = script.questions().cloned().collect_vec();
        for (old, new) in [first].into_iter().chain(versions).tuple_windows() {
            // What comes first is computed for the others, so the order changes.
            questions.reverse();
            let edited = Subject::Tree(grammar.clone(), new.clone());
            let trial = Trial::new(&edited, &questions, self.limits);
            script.actions.extend(edits_between(old, new).into_iter().map(Action::Edit));
            for (question, outcome) in trial.settled() {
                script.actions.push(Action::Ask(question.clone()));
                expected.push(Some(outcome.clone()));
            }
        }
        if !script.has_edits() {
            return Verdict::Open;
        }
        let who = format!("{} after edits", engine.name());
        agreement(&who, engine, &script, expected.iter().map(Option::as_ref).collect())
    }

    /// Section 4.1: a variable that is given as an input means what it does as a definition.
    pub fn input_variables(&self, split: &WithInputs, engine: &mut dyn Engine<Script>) -> Verdict {
        let who = format!("{} with input variables", engine.name());
        match split.joined() {
            Ok(joined) => self.compare(&who, engine, &joined, self.settled()),
            Err(problems) => Verdict::Fails(problems.to_string()),
        }
    }

    /// The case decides, so that it replays.
    fn seed(&self) -> u64 {
        let contexts = self.questions.iter().map(|question| &question.context);
        let numbers = contexts.flat_map(|context| context.node.iter().chain(&context.time));
        numbers.fold(0, |seed: u64, &next| seed.wrapping_mul(31).wrapping_add(1 + u64::from(next)))
    }

    fn script<'q>(
        &self,
        subject: &Subject,
        asked: impl IntoIterator<Item = &'q Question>,
    ) -> Script {
        let actions = asked.into_iter().cloned().map(Action::Ask).collect();
        Script { subject: subject.clone(), actions, limits: self.limits }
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
        let (questions, expected): (Vec<_>, _) = asked.map(|(q, e)| (q, Some(e))).unzip();
        agreement(who, engine, &self.script(subject, questions), expected)
    }
}

/// There is an entry for each question, which is `None` if it is only asked to fill the warehouse.
fn agreement(
    who: &str,
    engine: &mut dyn Engine<Script>,
    script: &Script,
    expected: Vec<Option<&Outcome>>,
) -> Verdict {
    let given = match engine.run(script) {
        Ok(run) if run.outcomes.len() == expected.len() => run.outcomes,
        Ok(_) => return Verdict::Fails(format!("{who} did not answer each question once")),
        Err(Failure::Broken(why)) => return Verdict::Fails(format!("{who}: {why}")),
        Err(Failure::Unsupported(_)) => return Verdict::Open,
    };
    Verdict::of_all(izip!(script.questions(), expected, given).map(
        |(question, expected, given)| {
            let Some(expected) = expected else { return Verdict::Open };
            match given.agrees_with(expected) {
                None => Verdict::Open,
                // Most contexts have no value, so agreeing on that shows nothing.
                Some(true) if given == Outcome::Value(Value::Eod) => Verdict::Open,
                Some(true) => Verdict::Holds,
                Some(false) => {
                    let (given, expected) = (outcome_text(&given), outcome_text(expected));
                    Verdict::Fails(format!("{question}\n  oracle: {expected}\n  {who}: {given}"))
                }
            }
        },
    ))
}

fn differences(one: &Context, other: &Context) -> impl Iterator<Item = Dimension> {
    let time = |context: &Context, k: usize| context.time.get(k).copied().unwrap_or(0);
    let times =
        (0..one.time.len().max(other.time.len())).filter(move |&k| time(one, k) != time(other, k));
    let times = times.map(|k| Dimension::Time(k.min(LAST_TIME.into()) as u8));
    let tree = (one.node != other.node).then_some(Dimension::Tree);
    times.chain(tree).chain((one.ident != other.ident).then_some(Dimension::Identifier))
}
