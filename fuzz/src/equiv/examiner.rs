//! Judging whole trees, one after another, on one thread.

use super::grammars::{Grammars, broken};
use super::machine::Machine;
use super::pair::{Engine, Pair, Sign};
use agoracle_syntax::{Outcome, Tree, Value};

pub(super) struct Examiner<'a> {
    pair: &'a dyn Pair,
    pub machines: Option<Machines<'a>>,
}

/// An evaluator for each grammar of a pair. Their memory serves tree after tree.
pub(super) struct Machines<'a> {
    grammars: &'a Grammars,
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

    fn examine(
        &mut self,
        tree: &Tree,
        mut features: Option<&mut Vec<u64>>,
    ) -> Result<Sign, String> {
        if let Some(machine) = &mut self.assumption {
            machine.load(tree);
            let outcome = machine.ask(Tree::ROOT, &[]);
            if outcome != Outcome::Value(Value::Bool(true)) {
                return Ok(Sign::of_assumption(&outcome));
            }
        }
        let questions = self.grammars.questions(tree);
        let mut outside = Vec::new().into_iter();
        if self.sides.len() == 1 {
            match self.grammars.ask_outside(&self.grammars.case(1, tree, &questions)) {
                Some(Ok(outcomes)) => outside = outcomes.into_iter(),
                Some(Err(failure)) => return broken(failure).map(|_| Sign::Differ),
                None => unreachable!("a lone side has one outside"),
            }
        }
        self.sides.iter_mut().for_each(|machine| machine.load(tree));
        let mut sign = Sign::Unasked;
        for (node, args) in &questions {
            let outcomes = [0, 1].map(|index| {
                let Some(machine) = self.sides.get_mut(index) else {
                    return outside.next().expect("the answers were counted");
                };
                let Some(features) = &mut features else { return machine.ask(*node, &args[index]) };
                // What an earlier question cached would hide how deep this one goes.
                machine.forget();
                let outcome = machine.ask(*node, &args[index]);
                machine.add_features(index, features);
                outcome
            });
            sign = sign.max(Sign::of_outcomes(&outcomes));
            if sign == Sign::Differ {
                break;
            }
        }
        Ok(sign)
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
        features: Option<&mut Vec<u64>>,
    ) -> Result<Sign, String> {
        match &mut self.machines {
            Some(machines) => machines.examine(tree, features),
            None => self.pair.answers(tree, Engine::Fast).map(|answers| Sign::of(&answers)),
        }
    }

    pub fn reached(&self) -> Vec<bool> {
        self.machines.as_ref().map_or(Vec::new(), Machines::reached)
    }
}
