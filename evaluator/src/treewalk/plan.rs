//! Planning: all that can be done at a node in a given state, in an order that respects
//! every dependency.

use super::io::{IoGraphs, Numbering};
use agoracle_syntax::classical::{Direction, Occ, Productions};
use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// An evaluation state: a production, and its occurrences that are known to be available.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State {
    pub production: usize,
    pub(super) available: FixedBitSet,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instruction {
    /// One of the production's rules.
    Evaluate(usize),
    /// `VISIT(k, I)`: a position, and one of the input sets of the nonterminal there.
    Visit(usize, usize),
}

pub(super) struct Planner<'a> {
    grammar: &'a Productions,
    io: &'a IoGraphs,
    numberings: Vec<Numbering>,
    /// By nonterminal.
    pub input_sets: Vec<IndexSet<FixedBitSet, FxBuildHasher>>,
}

impl<'a> Planner<'a> {
    pub fn new(grammar: &'a Productions, io: &'a IoGraphs) -> Self {
        let numberings = grammar.productions.iter().map(|p| Numbering::new(grammar, p)).collect();
        let mut input_sets = vec![IndexSet::default(); grammar.nonterminals.len()];
        input_sets[0].insert(FixedBitSet::new());
        Planner { grammar, io, numberings, input_sets }
    }

    pub fn initial(&self, production: usize) -> State {
        let available = FixedBitSet::with_capacity(self.numberings[production].count());
        State { production, available }
    }

    /// The entry state of a visit that finds a node in this state.
    pub fn entry(&self, state: &State, inputs: usize) -> State {
        let mut entry = state.clone();
        let left = self.grammar.productions[state.production].left();
        entry.available.extend(self.input_sets[left][inputs].ones());
        entry
    }

    /// The instructions for an entry state, and the state that they leave.
    pub fn plan(&mut self, entry: &State) -> (Vec<Instruction>, State) {
        let (mut instructions, mut state) = (Vec::new(), entry.clone());
        loop {
            while self.evaluate_ready(&mut state, &mut instructions) {}
            match self.visit(&mut state) {
                Some(visit) => instructions.push(visit),
                None => return (instructions, state),
            }
        }
    }

    fn evaluate_ready(&self, state: &mut State, instructions: &mut Vec<Instruction>) -> bool {
        let (numbering, before) = (&self.numberings[state.production], instructions.len());
        for (index, rule) in self.grammar.productions[state.production].rules.iter().enumerate() {
            let is_available = |&occ: &Occ| state.available[numbering.of(occ)];
            if !is_available(&rule.target) && rule.uses.iter().all(is_available) {
                state.available.insert(numbering.of(rule.target));
                instructions.push(Instruction::Evaluate(index));
            }
        }
        instructions.len() > before
    }

    /// Visits a child whose yield is not empty: one that has all its inputs if there is one,
    /// since that may spare another child a visit.
    fn visit(&mut self, state: &mut State) -> Option<Instruction> {
        let children = self.grammar.productions[state.production].right();
        let offers = children.map(|(position, symbol)| {
            let inputs = self.inputs(state, position, symbol);
            (position, symbol, self.yield_of(state, position, symbol, &inputs), inputs)
        });
        let numbering = &self.numberings[state.production];
        let (position, symbol, yielded, inputs) =
            offers.filter(|(_, _, yielded, _)| !yielded.is_empty()).min_by_key(
                |(position, _, yielded, _)| !yielded.contains(&numbering.finished(*position)),
            )?;
        state.available.extend(yielded);
        Some(Instruction::Visit(position, self.input_sets[symbol].insert_full(inputs).0))
    }

    fn inputs(&self, state: &State, position: usize, symbol: usize) -> FixedBitSet {
        let (child, numbering) =
            (&self.grammar.nonterminals[symbol], &self.numberings[state.production]);
        let mut inputs = FixedBitSet::with_capacity(child.slots.len());
        let slots = child.slots_going(Direction::Inherited);
        inputs.extend(slots.filter(|&slot| state.available[numbering.of(Occ { position, slot })]));
        inputs
    }

    /// The outputs that are not yet available and need only these inputs.
    ///
    /// The paper's yield would never send the evaluator to a child for an input that no output
    /// needs, and would leave attributes below it unevaluated. So finishing the subtree counts as
    /// one more output, which needs every input.
    fn yield_of(
        &self,
        state: &State,
        position: usize,
        symbol: usize,
        inputs: &FixedBitSet,
    ) -> Vec<usize> {
        let (child, numbering) =
            (&self.grammar.nonterminals[symbol], &self.numberings[state.production]);
        let outputs = child.slots_going(Direction::Synthesized);
        let ready = outputs.filter(|&slot| self.io.needs[symbol][slot].is_subset(inputs));
        let has_all = child.slots_going(Direction::Inherited).all(|slot| inputs[slot]);
        let ready = ready.map(|slot| numbering.of(Occ { position, slot }));
        let ready = ready.chain(has_all.then(|| numbering.finished(position)));
        ready.filter(|&occurrence| !state.available[occurrence]).collect()
    }
}
