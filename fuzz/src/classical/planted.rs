//! Our static analyses, each with a fault that a real generator of evaluators has had.

use agoracle_evaluator::treewalk::{IoGraphs, Tables};
use agoracle_oracle::classical::Analyses;
use agoracle_semantics::classical::circularity::{self, Circularity};
use agoracle_syntax::classical::Productions;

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

/// Plans as if no path ran through one child's subtree and then through another's.
fn hasty_tables(grammar: &Productions, _: &IoGraphs, budget: u64) -> Option<Tables> {
    let mut apart = grammar.clone();
    for rule in apart.productions.iter_mut().flat_map(|production| &mut production.rules) {
        let target = rule.target.position;
        rule.uses.retain(|used| target == 0 || used.position == 0 || used.position == target);
    }
    Tables::construct(grammar, &IoGraphs::of(&apart), budget)
}

/// Looks only for cycles of two occurrences or more.
fn without_loops(grammar: &Productions, budget: u64) -> Circularity {
    let mut loopless = grammar.clone();
    for rule in loopless.productions.iter_mut().flat_map(|production| &mut production.rules) {
        rule.uses.retain(|&used| used != rule.target);
    }
    circularity::test(&loopless, budget)
}
