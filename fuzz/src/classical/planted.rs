//! Our static analyses, each with a fault that a real generator of evaluators has had.

use agoracle_analysis::classical::circularity::{self, Circularity};
use agoracle_evaluator::treewalk::{IoGraphs, Tables};
use agoracle_oracle::classical::Analyses;
use agoracle_syntax::classical::Productions;
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// A static schedule lacks an ordering edge.
    LostOrdering,
    /// The circularity test misses a short cycle.
    ShortCycle,
}

impl Fault {
    pub fn analyses(self) -> Analyses {
        match self {
            Fault::LostOrdering => Analyses { tables: hasty_tables, ..Analyses::default() },
            Fault::ShortCycle => Analyses { circularity: without_loops, ..Analyses::default() },
        }
    }
}

/// Forgets that a child's input may need a sibling, unless it is the child's first input.
fn hasty_tables(grammar: &Productions, io: &IoGraphs, budget: u64) -> Option<Tables> {
    let mut hasty = grammar.clone();
    for production in &mut hasty.productions {
        let mut seen = BTreeSet::new();
        for rule in &mut production.rules {
            let child = rule.target.position;
            if child > 0 && !seen.insert(child) {
                rule.uses.retain(|used| used.position == 0 || used.position == child);
            }
        }
    }
    Tables::construct(&hasty, io, budget)
}

/// Looks only for cycles of two occurrences or more.
fn without_loops(grammar: &Productions, budget: u64) -> Circularity {
    let mut loopless = grammar.clone();
    for rule in loopless.productions.iter_mut().flat_map(|production| &mut production.rules) {
        rule.uses.retain(|&used| used != rule.target);
    }
    circularity::test(&loopless, budget)
}
