//! A program from outside as the right side of a grammar.

use super::built::{Terms, terms};
use agoracle_fuzz::ag::reveal::Revealer;
use agoracle_oracle::{Engine, Failure};
use agoracle_syntax::ag::{AttrId, Grammar};
use agoracle_syntax::{Budget, Case, NodeRef, Outcome, Tree};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub(super) struct Outside {
    pub attr: AttrId,
    state: Mutex<(Box<dyn Engine + Send>, Revealer)>,
}

impl Outside {
    pub fn new(engine: Box<dyn Engine + Send>, grammar: &Arc<Grammar>, attr: AttrId) -> Outside {
        Outside { attr, state: Mutex::new((engine, Revealer::new(grammar))) }
    }

    fn lock(&self) -> MutexGuard<'_, (Box<dyn Engine + Send>, Revealer)> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Each of our outcomes with the engine's. It is not asked what we could not answer.
    pub fn beside(&self, ours: Vec<Outcome>, mut case: Case) -> Result<Vec<[Outcome; 2]>, Failure> {
        let is_sent = |outcome: &Outcome| !matches!(outcome, Outcome::Limit(_));
        let mut sent = ours.iter().map(is_sent);
        case.script.retain(|_| sent.next() == Some(true));
        let (engine, revealer) = &mut *self.lock();
        case.grammar = revealer.grammar().clone();
        let theirs = if case.script.is_empty() { Vec::new() } else { engine.run(&case)?.outcomes };
        if theirs.len() != case.script.len() {
            let (given, asked) = (theirs.len(), case.script.len());
            return Err(Failure::Broken(format!("{given} answers to {asked} questions")));
        }
        let mut theirs = theirs.into_iter();
        let both = ours.into_iter().map(|ours| {
            let theirs = is_sent(&ours).then(|| theirs.next()).flatten();
            fairly([ours.clone(), theirs.unwrap_or(ours)])
        });
        Ok(both.collect())
    }

    pub fn terms(&self, tree: &Tree, roots: Vec<NodeRef>) -> Result<Terms, Failure> {
        if roots.is_empty() {
            return Ok(Terms::new());
        }
        let (engine, revealer) = &mut *self.lock();
        let given = revealer.terms(&mut **engine, tree, &roots);
        terms(roots, given)
    }
}

/// An adapter is spared the questions that need errors, cycles or large numbers, unless it claims
/// those. The limit that stands for its answer then is no sign that it would not end.
fn fairly([ours, theirs]: [Outcome; 2]) -> [Outcome; 2] {
    match (&ours, &theirs) {
        (Outcome::Cycle(_) | Outcome::Error(..), Outcome::Limit(_))
        | (_, Outcome::Limit(Budget::Bits)) => [theirs.clone(), theirs],
        _ => [ours, theirs],
    }
}

/// A failure that is a finding, or else one that ends the search.
pub(super) fn broken(failure: Failure) -> Result<String, String> {
    match failure {
        Failure::Broken(why) => Ok(why),
        Failure::Unsupported(what) => Err(format!("the adapter cannot be asked this: {what}")),
        other => Err(format!("the adapter cannot be asked this: {other:?}")),
    }
}
