//! Watching the oracle at work.

use super::{Answer, Demand, Explanation};
use agoracle_semantics::saiga::{Attribute, Context, Driver, Event, Key, Setting};
use agoracle_syntax::ag::{Grammar, lowering_helpers, written_chain};
use agoracle_syntax::{Limits, Occurrence, Outcome, Question, Span, Symbol, Tree};
use std::collections::BTreeSet;
use std::sync::Arc;

/// Past this many, a demand is dropped once it has ended.
pub(super) const MOST_KEPT: usize = 100_000;

/// Asks the oracle, with an empty cache.
pub fn explain(
    grammar: &Arc<Grammar>,
    tree: &Tree,
    question: &Question,
    limits: Limits,
) -> Explanation {
    explain_in(Setting::new(grammar, limits), Arc::new(tree.clone()), question)
}

/// As [`explain`], for one of many questions about a grammar and a tree.
pub fn explain_in(setting: Setting, tree: Arc<Tree>, question: &Question) -> Explanation {
    Explainer::new(setting, tree).explain(question)
}

/// The oracle with one cache for many questions, so that each demand is worked out once.
pub struct Explainer {
    driver: Driver,
    /// The steps of all questions so far.
    pub spent: u64,
}

impl Explainer {
    pub fn new(setting: Setting, tree: Arc<Tree>) -> Explainer {
        Explainer { driver: Driver::new(setting, tree), spent: 0 }
    }

    pub fn explain(&mut self, question: &Question) -> Explanation {
        let explanation = explain_keeping(MOST_KEPT, &mut self.driver, question);
        self.spent += self.driver.spent();
        explanation
    }
}

/// A collection has no arms, and an attribute may have none that applies. It is then the whole
/// declaration.
pub fn equation_of(sigma: &Context, key: &Key) -> Option<Span> {
    let Attribute::Defined(attr) = key.attr else { return None };
    let declaration = || sigma.grammar().attributes.get(attr as usize).map(|it| it.span.clone());
    sigma.arm(&key.node, attr).map(|arm| arm.span.clone()).or_else(declaration)
}

pub(super) fn explain_keeping(
    most: usize,
    driver: &mut Driver,
    question: &Question,
) -> Explanation {
    let mut recorder = Recorder::new(most, driver.context().grammar());
    let outcome = driver.observe(question, &mut |sigma, event| match event {
        Event::Begin(key) => recorder.begin(sigma, key),
        Event::End(value) => _ = recorder.end(|| Answer::Computed(sigma.export(value))),
        Event::Recall(key, value) => {
            let occurrence = sigma.occurrence(key);
            if !recorder.passes_through(&occurrence.name) {
                recorder.push(occurrence, None);
            }
            recorder.end(|| Answer::Recalled(sigma.export(value)));
        }
        Event::Step { .. } | Event::Fault(_) => {}
    });
    if let Outcome::Cycle(chain) = &outcome {
        recorder.close_cycle(&written_chain(driver.context().grammar(), chain));
    }
    Explanation { outcome, demands: recorder.demands }
}

pub(super) struct Recorder {
    pub demands: Vec<Demand>,
    /// The demands in progress, outermost first.
    open: Vec<Open>,
    most: usize,
    helpers: BTreeSet<Symbol>,
}

struct Open {
    demand: usize,
    /// The helpers, and the calls of a function by itself, that are in progress within it.
    recursions: usize,
}

impl Recorder {
    pub fn new(most: usize, grammar: &Grammar) -> Recorder {
        Recorder { helpers: lowering_helpers(grammar), ..Recorder::plain(most) }
    }

    pub fn plain(most: usize) -> Recorder {
        Recorder { demands: Vec::new(), open: Vec::new(), most, helpers: BTreeSet::new() }
    }

    /// Whether this is a helper, whose demands count as its reader's. If so it has been counted.
    pub fn passes_through(&mut self, name: &Symbol) -> bool {
        let reader = self.open.last_mut().filter(|_| self.helpers.contains(name));
        reader.map(|open| open.recursions += 1).is_some()
    }

    /// Whether this is a function that calls itself, in which case it has been counted.
    pub fn recurses(&mut self, name: &Symbol) -> bool {
        let caller = self.open.last_mut().filter(|open| {
            let caller = &self.demands[open.demand].occurrence;
            caller.node.is_none() && caller.name == *name
        });
        caller.map(|open| open.recursions += 1).is_some()
    }

    fn begin(&mut self, sigma: &Context, key: &Key) {
        let Attribute::Defined(attr) = key.attr else { return };
        let name = &sigma.attribute(attr).name;
        if self.passes_through(name) || self.recurses(name) {
            return;
        }
        self.push(sigma.occurrence(key), equation_of(sigma, key));
    }

    pub fn push(&mut self, occurrence: Occurrence, equation: Option<Span>) {
        let parent = self.open.last().map(|open| open.demand);
        self.open.push(Open { demand: self.demands.len(), recursions: 0 });
        self.demands.push(Demand {
            occurrence,
            equation,
            answer: Answer::Unfinished,
            parent,
            dropped: 0,
        });
    }

    /// Gives the demand that has ended, if it is kept.
    pub fn end(&mut self, answer: impl FnOnce() -> Answer) -> Option<usize> {
        let Some(Open { demand, .. }) = self.open.pop_if(|open| open.recursions == 0) else {
            self.open.last_mut().into_iter().for_each(|open| open.recursions -= 1);
            return None;
        };
        match self.demands[demand].parent {
            Some(parent) if demand >= self.most => {
                let dropped: usize = self.demands.drain(demand..).map(|it| 1 + it.dropped).sum();
                self.demands[parent].dropped += dropped;
                None
            }
            _ => {
                self.demands[demand].answer = answer();
                Some(demand)
            }
        }
    }

    /// The demand that began last is the one that was already in progress.
    pub fn close_cycle(&mut self, chain: &[Occurrence]) {
        if let Some((open, again)) = self.open.last().zip(chain.last())
            && open.recursions > 0
        {
            self.push(again.clone(), None);
        }
        if let Some(last) = self.demands.last_mut() {
            (last.answer, last.equation) = (Answer::Cycle, None);
        }
    }
}
