//! Asking a property on the fast engine.

use super::claim::Claim;
use super::implementation::{Refusal, Session};
use crate::answer::{Asking, MOST_LIMITS, Obstacle, Sign};
use crate::pair::{Pair, Using};
use crate::pairs::{Machine, Side, features};
use crate::watch::{Calls, Features, Query, Seen, Watcher};
use agoracle_syntax::data::Scope;
use agoracle_syntax::{NodeRef, Outcome, Question, Tree, Type, Value};
use std::sync::atomic::Ordering::Relaxed;

/// A random tree is tried with at most so many tuples of arguments.
const MOST_ON_A_RANDOM_TREE: u128 = 2_048;

const TRUE: Outcome = Outcome::Value(Value::Bool(true));

/// An error ends the search, and an obstacle leaves one question open.
type Asked = Result<Result<Outcome, Obstacle>, String>;

pub(super) struct Asker<'a> {
    claim: &'a Claim,
    using: Using,
    /// It asks the premise and the assumption too.
    machine: Machine<'a>,
    session: Option<Session<'a>>,
    /// What the implementation has answered about this tree, once it is wanted as text.
    given: Option<(Tree, Vec<String>)>,
    features: Features,
}

impl Drop for Asker<'_> {
    fn drop(&mut self) {
        if let Ok(mut reached) = self.claim.reached.lock() {
            *reached = crate::search::either(&reached, &self.reached());
        }
    }
}

impl<'a> Asker<'a> {
    pub fn new(claim: &'a Claim, using: Using) -> Self {
        let (machine, features) = (Machine::new(&claim.holds, claim.limits), Features::default());
        Asker { claim, using, machine, session: None, given: None, features }
    }

    /// False if the implementation cannot be given the tree.
    pub fn load(&mut self, tree: &Tree) -> Result<bool, String> {
        self.machine.load(tree);
        let Some((implementation, _)) = &self.claim.implementation else { return Ok(true) };
        self.session = implementation.open(tree, self.using)?;
        Ok(self.session.is_some())
    }

    /// The outcome of the assumption, unless it is true.
    pub fn unless_assumed(&mut self) -> Result<Option<Outcome>, String> {
        let Some(assumption) = &self.claim.assumption else { return Ok(None) };
        let outcome = self.outcome(assumption, Vec::new())?;
        let outcome = outcome.map_err(|why| format!("the assumption has no value: {}", why.0))?;
        if self.session.is_some() {
            // The property must ask for itself, or it would not count as having asked.
            self.machine.evaluator.forget();
        }
        Ok(Some(outcome).filter(|outcome| *outcome != TRUE))
    }

    /// The same, by the engine that confirms.
    pub fn confirm_assumed(&mut self, tree: &Tree) -> Result<Option<Outcome>, String> {
        let Some(side) = &self.claim.assumption else { return Ok(None) };
        let outcome = self.in_full(tree, side, &self.claim.question(side, Vec::new()))?;
        Ok(outcome.ok().filter(|outcome| *outcome != TRUE))
    }

    fn outcome(&mut self, side: &Side, args: Vec<Value>) -> Asked {
        match self.session {
            Some(_) => self.beside(&self.claim.question(side, args)),
            None => Ok(Ok(self.machine.ask(side.attr, Tree::ROOT, &args))),
        }
    }

    /// With the chain of a cycle, or the message of an error.
    pub fn in_full(&mut self, tree: &Tree, side: &Side, question: &Question) -> Asked {
        if self.session.is_some() {
            return self.beside(question);
        }
        let case = side.case(side.attr, tree, [(Tree::ROOT, question.args.clone())]);
        Ok(Ok(side.outcomes(&case, self.using, self.claim.limits)?.remove(0)))
    }

    fn beside(&mut self, question: &Question) -> Asked {
        let (claim, grammar, given) = (self.claim, self.claim.grammar(), &mut self.given);
        let (session, (_, outside)) =
            (self.session.as_mut().zip(self.claim.implementation.as_ref()))
                .expect("an implementation has been given the tree");
        let outcome = self.machine.evaluator.ask_beside(question, outside, |wanted| {
            let name = &grammar.attribute(wanted.attr).name;
            let value = session(name, &wanted)?;
            claim.was_answered.fetch_or(question.attr == claim.property.holds, Relaxed);
            if let Some((tree, lines)) = given {
                let scope = Scope::new(grammar, wanted.graft.as_ref().unwrap_or(tree)).brief();
                let input = |node: &Option<_>| NodeRef::Input(node.unwrap_or_default());
                let args: Vec<_> =
                    wanted.args.iter().map(|arg| arg.map_nodes(&mut { input })).collect();
                let (call, at) = (scope.call_text(name, &args), scope.path(&input(&wanted.at)));
                let of = if wanted.graft.is_some() { " of the built tree" } else { "" };
                lines.push(format!("{call} at {at}{of} = {}", scope.value_text(&value)));
            }
            Ok(value)
        });
        match outcome {
            Ok(outcome) | Err(Refusal::Failed(outcome)) => Ok(Ok(outcome)),
            Err(Refusal::Open(obstacle)) => Ok(Err(obstacle)),
            Err(Refusal::Broken(why)) => Err(why),
        }
    }

    /// What the implementation answers on the way to the question's outcome.
    pub fn given_for(mut self, tree: &Tree, question: &Question) -> Vec<String> {
        self.given = Some((tree.clone(), Vec::new()));
        if self.load(tree) == Ok(true) {
            _ = self.beside(question);
        }
        self.given.take().map(|(_, lines)| lines).unwrap_or_default()
    }

    pub fn sign(&mut self, query: &Query) -> Result<Sign, String> {
        self.watched(query, |_| {})
    }

    /// `watch` sees the machine after the property, and before its premise.
    fn watched(&mut self, query: &Query, watch: impl FnOnce(&mut Self)) -> Result<Sign, String> {
        let (claim, args) = (self.claim, self.claim.parameters.args(query));
        let outcome = self.outcome(&claim.holds, args.clone())?;
        self.machine.note_reached();
        watch(self);
        Ok(match (outcome, &claim.premise) {
            (Err(obstacle), _) => Sign::Open(obstacle),
            (Ok(outcome), _) if outcome != TRUE && !(claim.refuted_by)(&outcome) => {
                Sign::Agree(false)
            }
            (Ok(outcome), Some(premise))
                if outcome != TRUE
                    && claim.is_guarded
                    && self.outcome(premise, args.clone())? != Ok(TRUE) =>
            {
                Sign::Agree(false)
            }
            (Ok(outcome), _) if outcome != TRUE => Sign::of_outcomes(&[outcome, TRUE]),
            (_, Some(premise)) => Sign::Agree(self.outcome(premise, args)? == Ok(TRUE)),
            (_, None) => Sign::Agree(true),
        })
    }

    /// What the loaded tree shows, with the first question that shows it.
    pub fn worst(&mut self, tree: &Tree, asking: Asking) -> Result<(Sign, Option<Query>), String> {
        let tuples = self.claim.parameters.tuples(self.claim.space(), tree, asking);
        let is_random = matches!(asking, Asking::Drawn(_));
        let most = self.claim.most_tuples;
        let most = if is_random { most.min(MOST_ON_A_RANDOM_TREE) } else { most };
        let (mut worst, mut limits) = ((Sign::Unasked, None), 0);
        if tuples.count() > most && !is_random {
            let why = format!("there are more than {most} tuples of arguments");
            worst.0 = Sign::Open(Obstacle(why));
        }
        for query in tuples.queries(most) {
            let sign = self.sign(&query)?;
            limits += usize::from(sign.is_open());
            if sign > worst.0 {
                worst = (sign, Some(query));
            }
            if worst.0 == Sign::Differ || limits >= MOST_LIMITS {
                break;
            }
        }
        Ok(worst)
    }
}

/// Without an implementation, nothing gives an error.
impl Watcher for Asker<'_> {
    fn examine(&mut self, tree: &Tree, asking: Asking) -> Result<Sign, String> {
        self.load(tree)?;
        match self.unless_assumed()? {
            Some(outcome) => Ok(Sign::of_assumption(&outcome)),
            None => Ok(self.worst(tree, asking)?.0),
        }
    }

    fn questions(&self, tree: &Tree, asking: Asking) -> Vec<Query> {
        let tuples = self.claim.parameters.tuples(self.claim.space(), tree, asking);
        tuples.queries(self.claim.most_tuples.min(MOST_ON_A_RANDOM_TREE)).collect()
    }

    fn open_names(&self) -> Option<Vec<usize>> {
        let others = &self.claim.parameters.others;
        others.iter().all(|ty| ty.lowered() == Type::Name).then(|| vec![others.len()])
    }

    fn has_assumption(&self) -> bool {
        self.claim.assumption.is_some()
    }

    fn not_assumed(&mut self, tree: &Tree, seen: Option<&mut Seen>) -> Option<Sign> {
        let assumption = self.claim.assumption.as_ref()?;
        let outcome = self.load(tree).and_then(|_| self.unless_assumed()).unwrap_or_default();
        seen.into_iter().for_each(|seen| self.machine.add_seen_of(assumption, seen));
        outcome.as_ref().map(Sign::of_assumption)
    }

    fn ask(&mut self, tree: &Tree, query: &Query, seen: &mut Seen) -> Sign {
        if !self.claim.parameters.is_asked_at(query.at) {
            self.features = Features::default();
            return Sign::Agree(false);
        }
        let sign = self.load(tree).and_then(|_| {
            self.watched(query, |asker| {
                asker.machine.add_seen(seen);
                asker.features = features(std::slice::from_ref(&asker.machine));
            })
        });
        sign.unwrap_or_else(|why| Sign::Open(Obstacle(why)))
    }

    fn calls(&self, query: &Query) -> Calls<'_> {
        let Claim { parameters, holds, assumption, limits, .. } = self.claim;
        let sides = vec![(holds, self.claim.question(holds, parameters.args(query)))];
        Calls { types: &parameters.others, assumption: assumption.as_ref(), sides, limits: *limits }
    }

    fn features(&self) -> Features {
        self.features.clone()
    }

    fn reached(&self) -> Vec<bool> {
        self.machine.reached().collect()
    }
}
