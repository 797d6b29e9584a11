//! The i/o graphs, and the test for absolute noncircularity.

use agoracle_syntax::classical::{Direction, Occ, Production, Productions};
use fixedbitset::FixedBitSet;
use petgraph::algo::toposort;
use petgraph::graph::DiGraph;

/// For each nonterminal, the inputs that each output may need in some subtree.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IoGraphs {
    /// By nonterminal, then by slot. An input needs nothing.
    pub needs: Vec<Vec<FixedBitSet>>,
}

/// Numbers a production's occurrences. Each symbol has one more than its slots, the last, which
/// stands for the whole subtree being evaluated.
#[derive(Clone, Debug)]
pub(super) struct Numbering {
    starts: Vec<usize>,
}

impl Numbering {
    pub fn new(grammar: &Productions, production: &Production) -> Self {
        let mut starts = vec![0];
        for &symbol in &production.symbols {
            starts.push(starts[starts.len() - 1] + grammar.nonterminals[symbol].slots.len() + 1);
        }
        Numbering { starts }
    }

    pub fn of(&self, occ: Occ) -> usize {
        self.starts[occ.position] + occ.slot
    }

    pub fn finished(&self, position: usize) -> usize {
        self.starts[position + 1] - 1
    }

    pub fn count(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }
}

impl IoGraphs {
    /// The least graphs that have an arc for each path from an input to an output of a
    /// production's augmented dependency graph.
    pub fn of(grammar: &Productions) -> IoGraphs {
        let empty = |slots: usize| vec![FixedBitSet::with_capacity(slots); slots];
        let needs = grammar.nonterminals.iter().map(|x| empty(x.slots.len())).collect();
        let mut io = IoGraphs { needs };
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for production in grammar.productions.iter().rev() {
                changed |= io.add_paths(grammar, production);
            }
        }
        io
    }

    fn add_paths(&mut self, grammar: &Productions, production: &Production) -> bool {
        let numbering = Numbering::new(grammar, production);
        let mut readers = vec![Vec::new(); numbering.count()];
        for (from, to) in self.augmented(production) {
            readers[numbering.of(from)].push(numbering.of(to));
        }
        let left = grammar.symbol(production, 0);
        let mut changed = false;
        // The left side's occurrences are numbered as its slots are.
        for input in left.slots_going(Direction::Inherited) {
            let mut reached = FixedBitSet::with_capacity(numbering.count());
            let mut pending = vec![input];
            while let Some(occurrence) = pending.pop() {
                pending.extend(readers[occurrence].iter().filter(|&&next| !reached.put(next)));
            }
            for output in left.slots_going(Direction::Synthesized).filter(|&slot| reached[slot]) {
                changed |= !self.needs[production.left()][output].put(input);
            }
        }
        changed
    }

    /// Each arc of a nonterminal's graph, from an input's slot to an output's.
    pub fn arcs(&self, symbol: usize) -> impl Iterator<Item = (usize, usize)> {
        let outputs = self.needs[symbol].iter().enumerate();
        outputs.flat_map(|(output, inputs)| inputs.ones().map(move |input| (input, output)))
    }

    /// The arcs of a production's dependency graph, and those of its children's i/o graphs.
    pub fn augmented(&self, production: &Production) -> impl Iterator<Item = (Occ, Occ)> {
        let rules = production.rules.iter();
        let local = rules.flat_map(|rule| rule.uses.iter().map(|&used| (used, rule.target)));
        local.chain(production.right().flat_map(|(position, symbol)| {
            let at = move |slot| Occ { position, slot };
            self.arcs(symbol).map(move |(input, output)| (at(input), at(output)))
        }))
    }

    /// A production whose augmented graph has a cycle. Without one, the grammar is absolutely
    /// noncircular.
    pub fn circular_production(&self, grammar: &Productions) -> Option<usize> {
        grammar.productions.iter().position(|production| {
            let numbering = Numbering::new(grammar, production);
            let number = |occ| numbering.of(occ) as u32;
            let arcs = self.augmented(production).map(|(from, to)| (number(from), number(to)));
            toposort(&DiGraph::<(), ()>::from_edges(arcs), None).is_err()
        })
    }
}
