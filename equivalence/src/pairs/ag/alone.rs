//! One `.ag` grammar, held to having no outcome that is denied.

use super::arguments::Arguments;
use super::grammars::assumption;
use super::machine::{Machine, Side, features};
use crate::answer::{Asking, MOST_LIMITS, Obstacle, Sign};
use crate::watch::{Calls, Features, Query, Seen, Watcher};
use agoracle_evaluator::demand::Evaluator;
use agoracle_fuzz::ag::Given;
use agoracle_syntax::{Action, Case, Diagnostics, Outcome, Question, Tree};
use itertools::Itertools;

pub(crate) struct Alone {
    pub given: Given,
    side: Side,
    assumption: Option<Side>,
    /// For each attribute that is asked.
    arguments: Vec<Arguments>,
}

impl Alone {
    pub fn new(given: Given, assume: Option<&str>) -> Result<Alone, Diagnostics> {
        let grammar = &given.grammar;
        let side = |attrs: &[_]| Side::new(grammar.clone(), attrs, None);
        let assumed = assume.map(|name| assumption(std::slice::from_ref(grammar), name));
        let arguments = given.asked.iter().map(|(attr, args)| {
            let params = &grammar.attribute(*attr).params;
            match args.clone().or(params.is_empty().then(Vec::new)) {
                Some(args) => Arguments::Given([args.clone(), args]),
                None => Arguments::any(
                    agoracle_syntax::ag::parameter_types(grammar, *attr),
                    [grammar, grammar],
                ),
            }
        });
        Ok(Alone {
            side: side(&given.asked.iter().map(|(attr, _)| *attr).collect_vec()),
            assumption: assumed.transpose()?.map(|(_, attr)| side(&[attr])),
            arguments: arguments.collect(),
            given,
        })
    }

    pub fn has_more_questions(&self) -> bool {
        self.arguments.iter().any(|one| one.are_sampled(&self.given.space))
    }

    pub fn watcher(&self) -> impl Watcher + '_ {
        let machine = |side| Machine::new(side, self.given.judge.limits);
        let assumption = self.assumption.as_ref().map(machine);
        Watching { alone: self, machine: machine(&self.side), assumption }
    }

    /// The case that asks for the assumption, if there is one.
    pub fn assumed(&self, tree: &Tree) -> Option<Case> {
        let side = self.assumption.as_ref()?;
        Some(side.case(side.attr, tree, [(Tree::ROOT, Vec::new())]))
    }

    /// Each attribute at each node that defines it.
    pub fn questions(&self, tree: &Tree, asking: Asking) -> Vec<Query> {
        let Given { grammar, space, asked, .. } = &self.given;
        let of_attr = |(index, arguments): (usize, &Arguments)| {
            let nodes = grammar.nodes_defining(asked[index].0, tree);
            let is_asked = !nodes.is_empty();
            is_asked.then(|| arguments.questions(space, tree, index, nodes.into_iter(), asking).all)
        };
        self.arguments.iter().enumerate().filter_map(of_attr).flatten().collect()
    }

    fn question(&self, query: &Query) -> Question {
        let args = self.arguments[query.attr].of(0, query);
        self.side.question(self.given.asked[query.attr].0, query.at, args)
    }

    pub fn case(&self, tree: &Tree, queries: &[Query]) -> Case {
        let grammar = self.given.grammar.clone();
        let script = queries.iter().map(|query| Action::Ask(self.question(query)));
        Case { script: script.collect(), tree: tree.clone(), grammar }
    }

    /// The fast engine's, with chains and messages. After many limits it asks no more.
    pub fn outcomes(&self, case: &Case) -> Vec<Outcome> {
        let mut evaluator = Evaluator::new(&self.side.program, self.given.judge.limits);
        evaluator.load(&case.tree);
        up_to_many_limits(case.questions().map(|question| evaluator.ask(question))).collect()
    }

    /// What is denied counts as a difference. A limit may hide it.
    fn sign(&self, outcome: &Outcome) -> Sign {
        let deny = self.given.deny;
        match (outcome, Obstacle::of(outcome)) {
            (Outcome::Cycle(_), _) if deny.cycle => Sign::Differ,
            (Outcome::Error(..), _) if deny.error => Sign::Differ,
            (Outcome::Limit(_), Some(limit)) => Sign::OneSided(limit),
            _ => Sign::Agree(matches!(outcome, Outcome::Value(_))),
        }
    }
}

fn up_to_many_limits(outcomes: impl Iterator<Item = Outcome>) -> impl Iterator<Item = Outcome> {
    let mut limits = 0;
    outcomes.take_while_inclusive(move |outcome| {
        limits += usize::from(matches!(outcome, Outcome::Limit(_)));
        limits < MOST_LIMITS
    })
}

struct Watching<'a> {
    alone: &'a Alone,
    machine: Machine<'a>,
    assumption: Option<Machine<'a>>,
}

impl Watching<'_> {
    fn outcome(&mut self, query: &Query) -> Outcome {
        let Alone { given, arguments, .. } = self.alone;
        self.machine.ask(given.asked[query.attr].0, query.at, arguments[query.attr].of(0, query))
    }
}

impl Watcher for Watching<'_> {
    fn examine(&mut self, tree: &Tree, asking: Asking) -> Result<Sign, String> {
        if let Some(sign) = self.not_assumed(tree, None) {
            return Ok(sign);
        }
        self.machine.load(tree);
        let (alone, questions) = (self.alone, self.questions(tree, asking));
        let outcomes = up_to_many_limits(questions.iter().map(|query| self.outcome(query)));
        Ok(outcomes.map(|outcome| alone.sign(&outcome)).max().unwrap_or(Sign::Unasked))
    }

    fn questions(&self, tree: &Tree, asking: Asking) -> Vec<Query> {
        self.alone.questions(tree, asking)
    }

    fn open_names(&self) -> Option<Vec<usize>> {
        self.alone.arguments.iter().map(Arguments::open_names).collect()
    }

    fn has_assumption(&self) -> bool {
        self.assumption.is_some()
    }

    fn not_assumed(&mut self, tree: &Tree, seen: Option<&mut Seen>) -> Option<Sign> {
        self.assumption.as_mut()?.not_assumed(tree, seen)
    }

    fn ask(&mut self, tree: &Tree, query: &Query, seen: &mut Seen) -> Sign {
        // This depends only on the way from the root, which lazy search has decided.
        let Given { grammar, asked, .. } = &self.alone.given;
        if !grammar.nodes_defining(asked[query.attr].0, tree).contains(&query.at) {
            return Sign::Unasked;
        }
        self.machine.load(tree);
        let outcome = self.outcome(query);
        self.machine.add_seen(seen);
        self.alone.sign(&outcome)
    }

    fn calls(&self, query: &Query) -> Calls<'_> {
        let Alone { given, side, assumption, arguments } = self.alone;
        let (types, sides) =
            (arguments[query.attr].types(), vec![(side, self.alone.question(query))]);
        Calls { types, assumption: assumption.as_ref(), sides, limits: given.judge.limits }
    }

    fn features(&self) -> Features {
        features(std::slice::from_ref(&self.machine))
    }
}
