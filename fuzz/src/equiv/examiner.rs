//! Judging whole trees, one after another, on one thread.

use super::arguments::Questions;
use super::built::Terms;
use super::grammars::Grammars;
use super::guided::Features;
use super::machine::Machine;
use super::outside::broken;
use super::pair::{Asking, Engine, MOST_LIMITS, Obstacle, Pair, Sign};
use agoracle_oracle::Failure;
use agoracle_syntax::{Outcome, Tree, Value};

pub(super) struct Examiner<'a> {
    pair: &'a dyn Pair,
    pub machines: Option<Machines<'a>>,
}

/// An evaluator for each grammar of a pair. Their memory serves tree after tree.
pub(super) struct Machines<'a> {
    pub grammars: &'a Grammars,
    pub assumption: Option<Machine<'a>>,
    pub sides: Vec<Machine<'a>>,
}

impl<'a> Machines<'a> {
    pub fn new(grammars: &'a Grammars) -> Self {
        let machine = |side| Machine::new(side, grammars.limits);
        let assumption = grammars.assumption.as_ref().map(machine);
        Machines { grammars, assumption, sides: grammars.sides.iter().map(machine).collect() }
    }

    /// The arms and branches that the sides have run, numbered as [`Grammars::sites`] lists them.
    pub fn reached(&self) -> Vec<bool> {
        self.sides.iter().flat_map(Machine::reached).collect()
    }

    /// What becomes of the tree, unless the assumption holds.
    pub fn not_assumed(&mut self, tree: &Tree) -> Option<Sign> {
        let machine = self.assumption.as_mut()?;
        machine.load(tree);
        let outcome = machine.ask(Tree::ROOT, &[]);
        (outcome != Outcome::Value(Value::Bool(true))).then(|| Sign::of_assumption(&outcome))
    }

    /// What the outcomes of the question that both sides were last asked show.
    pub fn sign(&mut self, outcomes: &[Outcome; 2]) -> Sign {
        if !self.grammars.may_build {
            return Sign::of_outcomes(outcomes);
        }
        let terms = [0, 1].map(|side| self.sides[side].terms());
        self.grammars.built(outcomes, terms.each_ref()).sign(outcomes)
    }

    fn examine(
        &mut self,
        tree: &Tree,
        asking: Asking,
        features: Option<&mut Vec<Features>>,
    ) -> Result<Sign, String> {
        if let Some(sign) = self.not_assumed(tree) {
            return Ok(sign);
        }
        match self.signs(tree, &self.grammars.questions(tree, asking), features, true) {
            Ok(signs) => Ok(signs.into_iter().max().unwrap_or(Sign::Unasked)),
            // What only a sample needs is no reason to give up what was covered.
            Err(why) if asking != Asking::Listed => Ok(Sign::Open(Obstacle(why))),
            Err(why) => Err(why),
        }
    }

    /// What each question shows, as far as they are asked. An adapter that breaks gives one sign.
    pub fn signs(
        &mut self,
        tree: &Tree,
        questions: &Questions,
        features: Option<&mut Vec<Features>>,
        until_a_difference: bool,
    ) -> Result<Vec<Sign>, String> {
        let signs = self.ask_each(tree, questions, features, until_a_difference);
        signs.or_else(|failure| broken(failure).map(|_| vec![Sign::Differ]))
    }

    fn ask_each(
        &mut self,
        tree: &Tree,
        questions: &Questions,
        mut features: Option<&mut Vec<Features>>,
        until_a_difference: bool,
    ) -> Result<Vec<Sign>, Failure> {
        let grammars = self.grammars;
        self.sides.iter_mut().for_each(|machine| machine.load(tree));
        let (mut signs, mut ours, mut limits) = (Vec::new(), Vec::new(), 0);
        for (number, (node, args)) in questions.all.iter().enumerate() {
            let is_sample = number >= questions.listed;
            let mut ask = |index: usize| {
                let machine = &mut self.sides[index];
                if features.is_some() {
                    // What an earlier question cached would hide how deep this one goes.
                    machine.forget();
                }
                let outcome = machine.ask(*node, &args[index]);
                machine.note_reached();
                if let Some(features) = &mut features {
                    features.push(machine.features(index));
                }
                outcome
            };
            let left = ask(0);
            if grammars.outside.is_some() {
                limits += usize::from(is_sample && matches!(left, Outcome::Limit(_)));
                let terms = if grammars.may_build { self.sides[0].terms() } else { Terms::new() };
                ours.push((left, terms));
            } else {
                let outcomes = [left, ask(1)];
                let sign = self.sign(&outcomes);
                limits += usize::from(is_sample && sign.is_open());
                signs.push(sign);
            }
            if limits >= MOST_LIMITS || until_a_difference && signs.last() == Some(&Sign::Differ) {
                break;
            }
        }
        if let Some(outside) = &grammars.outside {
            let case = grammars.case(1, tree, &questions.all[..ours.len()]);
            let (left, terms): (Vec<_>, Vec<_>) = ours.into_iter().unzip();
            let outcomes = outside.beside(left, case)?;
            let theirs = outside.terms(tree, grammars.to_show(1, &outcomes))?;
            let sign = |(both, ours)| grammars.built(both, [ours, &theirs]).sign(both);
            signs = outcomes.iter().zip(&terms).map(sign).collect();
        }
        // Nothing is claimed about a sample, so one that neither side answers leaves nothing open.
        let samples = signs.iter_mut().skip(questions.listed);
        samples.filter(|sign| matches!(sign, Sign::Open(_))).for_each(|sign| *sign = Sign::Unasked);
        Ok(signs)
    }
}

impl<'a> Examiner<'a> {
    pub fn new(pair: &'a dyn Pair) -> Self {
        Examiner { pair, machines: pair.as_grammars().map(Machines::new) }
    }

    /// With `features`, it also notes there what the questions reached, if the sides can tell.
    pub fn examine(
        &mut self,
        tree: &Tree,
        asking: Asking,
        features: Option<&mut Vec<Features>>,
    ) -> Result<Sign, String> {
        match &mut self.machines {
            Some(machines) => machines.examine(tree, asking, features),
            None => self.pair.answers_asking(tree, Engine::Fast, asking).map(|all| Sign::of(&all)),
        }
    }

    pub fn shows(&mut self, tree: &Tree, asking: Asking, is_wanted: fn(&Sign) -> bool) -> bool {
        self.examine(tree, asking, None).is_ok_and(|sign| is_wanted(&sign))
    }

    pub fn reached(&self) -> Vec<bool> {
        self.machines.as_ref().map_or(Vec::new(), Machines::reached)
    }
}
