//! Judging whole trees, one after another, on one thread.

use super::grammars::{Grammars, broken};
use super::guided::Features;
use super::machine::Machine;
use super::pair::{Engine, Pair, Sign};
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

    fn examine(
        &mut self,
        tree: &Tree,
        mut features: Option<&mut Vec<Features>>,
    ) -> Result<Sign, String> {
        if let Some(sign) = self.not_assumed(tree) {
            return Ok(sign);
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
        features: Option<&mut Vec<Features>>,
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
