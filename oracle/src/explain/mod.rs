//! Why an answer is what it is: the tree of demands that were made on the way to it.

mod each;
mod fast;
mod fold;
mod indexical;
mod record;
#[cfg(test)]
mod tests;

pub use each::explain_each;
pub use fast::explain_fast;
pub use fold::Row;
pub use indexical::explain_indexical;
pub use record::{Explainer, equation_of, explain, explain_in};

use agoracle_syntax::{Occurrence, Outcome, Span, Value};
use std::collections::BTreeMap;

#[derive(Debug)]
pub struct Explanation {
    pub outcome: Outcome,
    /// In preorder, from the question down. A function that calls itself is one demand.
    pub demands: Vec<Demand>,
}

#[derive(Debug)]
pub struct Demand {
    pub occurrence: Occurrence,
    /// The arm or the function that was evaluated, if one was.
    pub equation: Option<Span>,
    pub answer: Answer,
    parent: Option<usize>,
    /// How many demands below this one were not kept, for want of room.
    dropped: usize,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Answer {
    Computed(Value),
    /// From the cache, or what is assumed so far of a circular attribute.
    Recalled(Value),
    /// In progress when the question ended in a cycle, an error or a limit.
    Unfinished,
    /// The same occurrence is already in progress.
    Cycle,
}

impl Explanation {
    /// For each demand, those that it made itself.
    pub fn reads(&self) -> Vec<Vec<usize>> {
        let mut reads = vec![Vec::new(); self.demands.len()];
        for (index, demand) in self.demands.iter().enumerate() {
            demand.parent.into_iter().for_each(|parent| reads[parent].push(index));
        }
        reads
    }
}

impl Answer {
    /// The stable spelling.
    pub fn name(&self) -> &'static str {
        match self {
            Answer::Computed(_) => "computed",
            Answer::Recalled(_) => "recalled",
            Answer::Unfinished => "unfinished",
            Answer::Cycle => "cycle",
        }
    }

    pub fn value(&self) -> Option<&Value> {
        match self {
            Answer::Computed(value) | Answer::Recalled(value) => Some(value),
            Answer::Unfinished | Answer::Cycle => None,
        }
    }
}

/// Where two evaluations part, as a demand of each. From the questions, this goes down to the first
/// demand that both make and answer differently, for as long as there is one.
pub fn parting(left: &Explanation, right: &Explanation) -> [usize; 2] {
    fn key(Demand { occurrence, .. }: &Demand) -> impl Ord + '_ {
        (&occurrence.name, &occurrence.node, &occurrence.args, &occurrence.context)
    }
    let mut theirs = BTreeMap::new();
    for (index, demand) in right.demands.iter().enumerate().filter(|(_, it)| it.equation.is_some())
    {
        // Of the rounds of a circular attribute, the last has the answer.
        theirs.insert(key(demand), index);
    }
    let mut parting = [0, 0];
    for (index, demand) in left.demands.iter().enumerate().skip(1) {
        if demand.parent < Some(parting[0]) {
            break;
        }
        let differs =
            |&&other: &&usize| right.demands[other].answer.value() != demand.answer.value();
        if let Some(&other) =
            theirs.get(&key(demand)).filter(differs).filter(|_| demand.equation.is_some())
        {
            parting = [index, other];
        }
    }
    parting
}
