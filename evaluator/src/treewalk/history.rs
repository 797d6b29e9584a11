//! Making a complete set of plans: the history graph, built by the paper's second algorithm.

use super::io::IoGraphs;
use super::plan::{Instruction, Planner, State};
use agoracle_syntax::classical::Productions;
use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

/// A treewalk evaluator. Its history graph has an arc for each entry of GOTO and of PLAN.
#[derive(Clone, Debug)]
pub struct Tables {
    /// The states that a node may be flagged with. State `p` is the initial one of production `p`.
    pub quiescent: Vec<State>,
    /// By nonterminal, the sets of its inherited slots that it is visited with.
    pub input_sets: Vec<Vec<FixedBitSet>>,
    /// From a quiescent state and an input set to an entry state.
    pub goto: BTreeMap<(usize, usize), usize>,
    /// By entry state.
    pub plans: Vec<Plan>,
}

#[derive(Clone, Debug)]
pub struct Plan {
    pub instructions: Vec<Instruction>,
    /// The quiescent state that the node is left in.
    pub leaves: usize,
}

impl Tables {
    /// `None` if that takes more than `budget` steps, as the number of states can be exponential.
    pub fn construct(grammar: &Productions, io: &IoGraphs, budget: u64) -> Option<Tables> {
        let planner = Planner::new(grammar, io);
        let (quiescent, entries, goto, after, pending) = Default::default();
        let mut graph =
            History { grammar, planner, quiescent, entries, goto, after, pending, work: 0 };
        for (p, production) in grammar.productions.iter().enumerate() {
            let flags = production.right().flat_map(|(position, symbol)| {
                grammar.nonterminals[symbol].productions.iter().map(move |&q| (position, q))
            });
            let node = Quiescent { states: flags.collect(), successors: Vec::new() };
            graph.quiescent.insert(graph.planner.initial(p), node);
        }
        if !grammar.productions.is_empty() {
            graph.make_goto_entry(0, 0);
        }
        while let Some(entry) = graph.pending.pop_first() {
            graph.consider(entry);
            if graph.work > budget {
                return None;
            }
        }
        Some(Tables {
            quiescent: graph.quiescent.into_keys().collect(),
            input_sets: graph.planner.input_sets.into_iter().map(Vec::from_iter).collect(),
            goto: graph.goto,
            plans: graph.entries.into_values().map(|entry| entry.plan).collect(),
        })
    }
}

/// A child's position, with a quiescent state that it may be flagged with.
type Possibility = (usize, usize);

#[derive(Default)]
struct Quiescent {
    states: BTreeSet<Possibility>,
    successors: Vec<usize>,
}

struct Entry {
    plan: Plan,
    /// The paper's STATES and NEW together.
    known: FxHashSet<Possibility>,
    /// The possibilities whose consequences are still to be drawn.
    new: Vec<Possibility>,
}

struct History<'a> {
    grammar: &'a Productions,
    planner: Planner<'a>,
    quiescent: IndexMap<State, Quiescent, FxBuildHasher>,
    entries: IndexMap<State, Entry, FxBuildHasher>,
    goto: BTreeMap<(usize, usize), usize>,
    /// By production and input set, the state that any visit leaves.
    after: FxHashMap<(usize, usize), usize>,
    /// The entry nodes that have new possibilities.
    pending: BTreeSet<usize>,
    work: u64,
}

impl History<'_> {
    /// What a step costs against planning one occurrence, or passing on one possibility.
    const COST: u64 = 10;

    fn quiescent_node(&mut self, state: State) -> usize {
        let node = self.quiescent.entry(state);
        let index = node.index();
        node.or_default();
        index
    }

    fn make_plan(&mut self, entry: &State) -> Plan {
        self.work += Self::COST * entry.available.len() as u64;
        let (instructions, left) = self.planner.plan(entry);
        Plan { instructions, leaves: self.quiescent_node(left) }
    }

    fn make_goto_entry(&mut self, from: usize, inputs: usize) {
        if self.goto.contains_key(&(from, inputs)) {
            return;
        }
        let (state, _) = self.quiescent.get_index(from).expect("the node exists");
        let state = self.planner.entry(state, inputs);
        let entry = self.entries.get_index_of(&state).unwrap_or_else(|| {
            let (plan, known, new) = (self.make_plan(&state), Default::default(), Vec::new());
            self.entries.insert_full(state, Entry { plan, known, new }).0
        });
        self.goto.insert((from, inputs), entry);
        self.quiescent[from].successors.push(entry);
        self.offer(entry, &Vec::from_iter(self.quiescent[from].states.iter().copied()));
    }

    fn offer(&mut self, entry: usize, possibilities: &[Possibility]) {
        self.work += Self::COST * (1 + possibilities.len() as u64);
        let Entry { known, new, .. } = &mut self.entries[entry];
        new.extend(possibilities.iter().filter(|&&possibility| known.insert(possibility)));
        if !new.is_empty() {
            self.pending.insert(entry);
        }
    }

    /// The state that a visit leaves, which does not depend on the visits before it.
    fn state_after(&mut self, production: usize, inputs: usize) -> usize {
        self.after.get(&(production, inputs)).copied().unwrap_or_else(|| {
            let entry = self.planner.entry(&self.planner.initial(production), inputs);
            let state = self.make_plan(&entry).leaves;
            self.after.insert((production, inputs), state);
            state
        })
    }

    /// Follows an entry node's new possibilities through its plan.
    fn consider(&mut self, entry: usize) {
        let grammar = self.grammar;
        let (state, node) = self.entries.get_index_mut(entry).expect("the node exists");
        let production = &grammar.productions[state.production];
        let (mut current, plan) = (std::mem::take(&mut node.new), node.plan.clone());
        for instruction in plan.instructions {
            let Instruction::Visit(k, inputs) = instruction else { continue };
            self.work += current.len() as u64;
            for (_, flag) in current.extract_if(.., |(position, _)| *position == k) {
                self.make_goto_entry(flag, inputs);
            }
            for &child in &grammar.symbol(production, k).productions {
                current.push((k, self.state_after(child, inputs)));
            }
        }
        let Quiescent { states, successors } = &mut self.quiescent[plan.leaves];
        current.retain(|&possibility| states.insert(possibility));
        for successor in successors.clone() {
            self.offer(successor, &current);
        }
    }
}
