//! Tao's section 6.2.1: whether a demand can need itself, on any tree and at any context.
//!
//! [`graph`] has the dependencies, each with its step in the tree and in time. [`knuth`] finds the
//! ways that lead back to the same node, and [`sums`] is Wadge's test of each: it must go back in
//! time. The two tests run as one, since the definitions on a circularity mostly have a cycle of
//! sum 0 once their steps in the tree are forgotten, as `v = child(v, 0)` has.
//!
//! Every branch counts as taken unless it tests `index`, and every identifier as the same. So a
//! verdict of [`Deadlock::None`] is certain, and a suspect is for the oracle to confirm.

mod graph;
mod knuth;
mod places;
mod sums;

use agoracle_syntax::indexical::File;
use agoracle_syntax::{Symbol, Tree};
use graph::Graph;
use itertools::Itertools;
use places::Places;

#[derive(Debug)]
pub enum Deadlock {
    None,
    Possible {
        /// What is defined on the cycles that fail the test. Empty if the budget ran out first.
        through: Vec<Symbol>,
        /// The smallest first.
        suspects: Vec<Suspect>,
    },
}

#[derive(Debug)]
pub struct Suspect {
    /// For a grammar.
    pub tree: Option<Tree>,
    /// The index of the highest node on the cycle.
    pub top: Vec<u32>,
}

/// The steps that are left. Knuth's sets can be exponential, and so can the copies of functions.
struct Budget(u64);

impl Budget {
    fn spend(&mut self, steps: usize) -> Option<()> {
        let left = self.0.checked_sub(steps as u64);
        self.0 = left.unwrap_or(0);
        left.map(|_| ())
    }
}

pub fn test(file: &File, budget: u64) -> Deadlock {
    let budget = &mut Budget(budget);
    let (mut through, mut suspects, mut is_free) = (Vec::new(), Vec::new(), false);
    if let Some(graph) = Graph::of(file, budget)
        && let Some(places) = Places::of(file, &graph, budget)
    {
        is_free = true;
        for component in graph.components() {
            let Err(found) = knuth::test(&component, &places, budget) else { continue };
            is_free = false;
            if !found.is_empty() {
                through.extend(component.names);
            }
            suspects.extend(found.iter().filter_map(|subtree| places.suspect(subtree)));
        }
    }
    suspects.sort_by_key(|suspect| suspect.tree.as_ref().map(Tree::size));
    match is_free {
        true => Deadlock::None,
        false => Deadlock::Possible { through: through.into_iter().unique().collect(), suspects },
    }
}
