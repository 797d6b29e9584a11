//! Watching the oracle at work.

use super::{Answer, Demand, Explanation};
use agoracle_semantics::saiga::{Attribute, Context, Driver, Event, Key, Setting};
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::{Limits, Occurrence, Outcome, Question, Span, Tree};
use std::sync::Arc;

/// Past this many, a demand is dropped once it has ended.
const MOST_KEPT: usize = 100_000;

/// Asks the oracle, with an empty cache.
pub fn explain(
    grammar: &Arc<Grammar>,
    tree: &Tree,
    question: &Question,
    limits: Limits,
) -> Explanation {
    explain_keeping(MOST_KEPT, grammar, tree, question, limits)
}

pub(super) fn explain_keeping(
    most: usize,
    grammar: &Arc<Grammar>,
    tree: &Tree,
    question: &Question,
    limits: Limits,
) -> Explanation {
    let mut recorder = Recorder { demands: Vec::new(), open: Vec::new(), most };
    let mut driver = Driver::new(Setting::new(grammar, limits), Arc::new(tree.clone()));
    let outcome = driver.observe(question, &mut |sigma, event| match event {
        Event::Begin(key) => recorder.begin(sigma, key),
        Event::End(value) => recorder.end(|| Answer::Computed(sigma.export(value))),
        Event::Recall(key, value) => {
            recorder.push(sigma.occurrence(key), None);
            recorder.end(|| Answer::Recalled(sigma.export(value)));
        }
        Event::Step { .. } | Event::Fault(_) => {}
    });
    if let Outcome::Cycle(chain) = &outcome {
        recorder.close_cycle(chain);
    }
    Explanation { outcome, demands: recorder.demands }
}

struct Recorder {
    demands: Vec<Demand>,
    /// The demands in progress, outermost first.
    open: Vec<Open>,
    most: usize,
}

struct Open {
    demand: usize,
    /// The calls of a function by itself that are in progress within it.
    recursions: usize,
}

impl Recorder {
    fn begin(&mut self, sigma: &Context, key: &Key) {
        let Attribute::Defined(attr) = key.attr else { return };
        if let Some(open) = self.open.last_mut() {
            let caller = &self.demands[open.demand].occurrence;
            if caller.node.is_none() && caller.name == sigma.attribute(attr).name {
                open.recursions += 1;
                return;
            }
        }
        // A collection has no arms, and an attribute may have none that applies.
        let declaration =
            || sigma.grammar().attributes.get(attr as usize).map(|it| it.span.clone());
        let arm = sigma.arm(&key.node, attr).map(|arm| arm.span.clone());
        self.push(sigma.occurrence(key), arm.or_else(declaration));
    }

    fn push(&mut self, occurrence: Occurrence, equation: Option<Span>) {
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

    fn end(&mut self, answer: impl FnOnce() -> Answer) {
        let Some(Open { demand, .. }) = self.open.pop_if(|open| open.recursions == 0) else {
            self.open.last_mut().into_iter().for_each(|open| open.recursions -= 1);
            return;
        };
        match self.demands[demand].parent {
            Some(parent) if demand >= self.most => {
                let dropped: usize = self.demands.drain(demand..).map(|it| 1 + it.dropped).sum();
                self.demands[parent].dropped += dropped;
            }
            _ => self.demands[demand].answer = answer(),
        }
    }

    /// The demand that began last is the one that was already in progress.
    fn close_cycle(&mut self, chain: &[Occurrence]) {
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
