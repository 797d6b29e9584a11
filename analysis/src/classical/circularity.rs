//! Knuth's exact test for circularity, as he corrected it in 1971.
//!
//! For each nonterminal X it finds the set S(X) of the graphs that X's subtrees induce. The grammar
//! is circular if some production, with one graph from each child's set, has a cycle. Graphs are
//! found in order of the size of their subtrees, so that the witness is a smallest one.

use super::graphs::{Graph, Pasted};
use agoracle_syntax::classical::{Derivation, Productions, Smallest};
use itertools::Itertools;
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Clone, Debug)]
pub enum Circularity {
    Noncircular,
    Circular {
        witness: Rc<Derivation>,
        /// False if the budget ran out before all smaller trees were ruled out.
        is_smallest: bool,
    },
    /// The budget ran out.
    Unknown,
}

/// A graph, with the smallest subtree that induces it.
type Induced = (Graph, Rc<Derivation>);

struct Search<'a> {
    grammar: &'a Productions,
    smallest: Smallest<'a>,
    /// By size and nonterminal: graphs that are not yet in their set.
    found: BTreeMap<(u64, usize, Graph), Rc<Derivation>>,
    witness: Option<Rc<Derivation>>,
    budget: u64,
}

/// The sets can be exponential in the number of attributes, hence the budget of steps.
pub fn test(grammar: &Productions, budget: u64) -> Circularity {
    let smallest = Smallest::new(grammar);
    let mut search = Search { grammar, smallest, found: BTreeMap::new(), witness: None, budget };
    let is_complete = search.run().is_some();
    match search.witness {
        Some(witness) => Circularity::Circular { witness, is_smallest: is_complete },
        None if is_complete => Circularity::Noncircular,
        None => Circularity::Unknown,
    }
}

impl Search<'_> {
    fn run(&mut self) -> Option<()> {
        let productions = &self.grammar.productions;
        let mut sets: Vec<Vec<Induced>> = vec![Vec::new(); self.grammar.nonterminals.len()];
        for p in productions.iter().positions(|p| p.right().next().is_none()) {
            self.paste(p, &[])?;
        }
        while let Some(((size, x, graph), subtree)) = self.found.pop_first() {
            if self.witness.as_ref().is_some_and(|witness| witness.size <= size) {
                break;
            }
            if sets[x].iter().any(|(known, _)| *known == graph) {
                continue;
            }
            sets[x].push((graph, subtree));
            let newest = &sets[x][sets[x].len() - 1..];
            // Every choice of graphs that has the new one somewhere.
            for (p, production) in productions.iter().enumerate() {
                for (at, _) in production.right().filter(|&(_, symbol)| symbol == x) {
                    let choices =
                        production.right().map(|(k, y)| if k == at { newest } else { &sets[y] });
                    for children in choices.multi_cartesian_product() {
                        self.paste(p, &children)?;
                    }
                }
            }
        }
        Some(())
    }

    fn paste(&mut self, p: usize, children: &[&Induced]) -> Option<()> {
        let production = &self.grammar.productions[p];
        let pasted = Pasted::new(production, children.iter().map(|(graph, _)| graph));
        self.budget = self.budget.checked_sub(100 * (1 + pasted.arcs() as u64))?;
        let subtrees = children.iter().map(|(_, subtree)| subtree.clone()).collect();
        let subtree = Derivation::new(self.grammar, p, subtrees);
        if pasted.has_cycle() {
            let whole = self.smallest.around(subtree).expect("the grammar is reduced");
            self.witness =
                self.witness.take().into_iter().chain([whole]).min_by_key(|one| one.size);
        } else {
            let graph = pasted.projected(self.grammar, production);
            self.found.entry((subtree.size, production.left(), graph)).or_insert(subtree);
        }
        Some(())
    }
}
