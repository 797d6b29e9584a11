//! Two `.ag` grammars on the fast engine, watched as they run.

use super::arguments::Questions;
use super::built::Terms;
use super::grammars::Grammars;
use super::machine::{Machine, features};
use super::outside::broken;
use crate::answer::{Asking, MOST_LIMITS, Obstacle, Sign};
use crate::watch::{Calls, Features, Query, Seen, Watcher};
use agoracle_oracle::Failure;
use agoracle_syntax::{Outcome, Tree};
use itertools::Itertools;

pub(super) struct Machines<'a> {
    grammars: &'a Grammars,
    assumption: Option<Machine<'a>>,
    sides: Vec<Machine<'a>>,
}

impl<'a> Machines<'a> {
    pub fn new(grammars: &'a Grammars) -> Self {
        let machine = |side| Machine::new(side, grammars.limits);
        let assumption = grammars.assumption.as_ref().map(machine);
        Machines { grammars, assumption, sides: grammars.sides.iter().map(machine).collect() }
    }

    /// What the outcomes of the question that both sides were last asked show.
    fn sign(&mut self, outcomes: &[Outcome; 2]) -> Sign {
        if !self.grammars.builds.may_differ {
            return Sign::of_outcomes(outcomes);
        }
        let terms = [0, 1].map(|side| self.sides[side].terms());
        self.grammars.builds.compare(outcomes, terms.each_ref()).sign(outcomes)
    }

    /// What each question shows, as far as they are asked. An adapter that breaks gives one sign.
    pub fn signs(
        &mut self,
        tree: &Tree,
        questions: &Questions,
        until_a_difference: bool,
    ) -> Result<Vec<Sign>, String> {
        let signs = self.ask_each(tree, questions, until_a_difference);
        signs.or_else(|failure| broken(failure).map(|_| vec![Sign::Differ]))
    }

    fn ask_each(
        &mut self,
        tree: &Tree,
        questions: &Questions,
        until_a_difference: bool,
    ) -> Result<Vec<Sign>, Failure> {
        let grammars = self.grammars;
        self.sides.iter_mut().for_each(|machine| machine.load(tree));
        let (mut signs, mut ours, mut limits) = (Vec::new(), Vec::new(), 0);
        for (number, query) in questions.all.iter().enumerate() {
            let is_sample = number >= questions.listed;
            let mut ask = |index: usize| {
                let (machine, args) = (&mut self.sides[index], grammars.arguments.of(index, query));
                let outcome = machine.ask(grammars.sides[index].attr, query.at, args);
                machine.note_reached();
                outcome
            };
            let left = ask(0);
            if grammars.outside.is_some() {
                limits += usize::from(is_sample && matches!(left, Outcome::Limit(_)));
                let terms =
                    if grammars.builds.may_differ { self.sides[0].terms() } else { Terms::new() };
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
            let theirs = outside.terms(tree, grammars.builds.to_show(1, &outcomes))?;
            let sign = |(both, ours)| grammars.builds.compare(both, [ours, &theirs]).sign(both);
            signs = outcomes.iter().zip(&terms).map(sign).collect();
        }
        // Nothing is claimed about a sample, so one that neither side answers leaves nothing open.
        let samples = signs.iter_mut().skip(questions.listed);
        samples.filter(|sign| matches!(sign, Sign::Open(_))).for_each(|sign| *sign = Sign::Unasked);
        Ok(signs)
    }
}

impl Watcher for Machines<'_> {
    fn examine(&mut self, tree: &Tree, asking: Asking) -> Result<Sign, String> {
        if let Some(sign) = self.not_assumed(tree, None) {
            return Ok(sign);
        }
        match self.signs(tree, &self.grammars.questions(tree, asking), true) {
            Ok(signs) => Ok(signs.into_iter().max().unwrap_or(Sign::Unasked)),
            // What only a sample needs is no reason to give up what was covered.
            Err(why) if asking != Asking::Listed => Ok(Sign::Open(Obstacle(why))),
            Err(why) => Err(why),
        }
    }

    fn questions(&self, tree: &Tree, asking: Asking) -> Vec<Query> {
        let Grammars { sides, arguments, space, .. } = self.grammars;
        let defining =
            sides.iter().map(|one| one.grammar.nodes_defining(one.attr, &one.input(tree)));
        let nodes = defining.kmerge().dedup().collect_vec();
        arguments.questions(space, tree, 0, nodes.into_iter(), asking).all
    }

    fn open_names(&self) -> Option<Vec<usize>> {
        let names = self.grammars.arguments.open_names()?;
        self.grammars.outside.is_none().then(|| vec![names])
    }

    fn has_assumption(&self) -> bool {
        self.assumption.is_some()
    }

    fn not_assumed(&mut self, tree: &Tree, seen: Option<&mut Seen>) -> Option<Sign> {
        self.assumption.as_mut()?.not_assumed(tree, seen)
    }

    fn ask(&mut self, tree: &Tree, query: &Query, seen: &mut Seen) -> Sign {
        let outcomes = self.sides.iter_mut().enumerate().map(|(side, machine)| {
            machine.load(tree);
            let outcome = machine.ask(
                self.grammars.sides[side].attr,
                query.at,
                self.grammars.arguments.of(side, query),
            );
            machine.add_seen(seen);
            outcome
        });
        outcomes.collect_array().map_or(Sign::Unasked, |both| self.sign(&both))
    }

    fn can_be_followed(&self) -> bool {
        self.grammars.outside.is_none()
    }

    fn calls(&self, query: &Query) -> Calls<'_> {
        let Grammars { sides, arguments, assumption, limits, .. } = self.grammars;
        let sides = sides.iter().enumerate();
        let sides =
            sides.map(|(k, it)| (it, it.question(it.attr, query.at, arguments.of(k, query))));
        Calls {
            types: arguments.types(),
            assumption: assumption.as_ref(),
            sides: sides.collect(),
            limits: *limits,
        }
    }

    fn features(&self) -> Features {
        features(&self.sides)
    }

    fn note_reached(&mut self) {
        self.sides.iter_mut().for_each(Machine::note_reached);
    }

    fn reached(&self) -> Vec<bool> {
        self.sides.iter().flat_map(Machine::reached).collect()
    }
}
