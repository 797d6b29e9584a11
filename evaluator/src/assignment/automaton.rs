//! A system as a tree automaton, which decides its definedness for all trees at once.
//!
//! All that a subtree means to its parent is its multiset S(X), with counts cut off at 2, and how
//! its synthesized attributes depend on its inherited ones. That is a state. Over finite domains
//! there are finitely many, and they are reached here in order of their smallest trees.

use super::join::{Id, Joiner, Site, Table};
use super::plan;
use crate::demand::Program;
use agoracle_syntax::ag::ExprKind;
use agoracle_syntax::assignment::*;
use agoracle_syntax::{
    Arity, Element, Field, KindId, Limits, Outcome, Slot, Tree, TreeBuilder, Type, Value,
};
use dashu::integer::UBig;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Steps for putting a tree on the queue, and for each node of one that is taken from it.
const COST_OF_A_CANDIDATE: usize = 256;
const COST_OF_A_NODE: usize = 32;

/// The smallest input of each sort that was found.
#[derive(Clone, Debug, Default)]
pub struct Witnesses {
    pub without_assignment: Option<Tree>,
    /// An input with no assignment, or with several.
    pub without_unique_assignment: Option<Tree>,
    /// An input on which equations depend on each other. The search ends there.
    pub circular: Option<Tree>,
    pub states: usize,
    /// What cut the search short, and the size up to which all inputs were covered by then.
    pub stopped: Option<(Outcome, usize)>,
}

/// Why the inputs, as the relations see them, are not trees over a finite alphabet, or the states
/// cannot be computed from below.
pub fn why_no_automaton(system: &System) -> Option<String> {
    let (grammar, shape) = (&system.grammar, &system.grammar.shape);
    for attribute in system.attributes.iter().filter(|one| one.domain.is_none() && !one.is_passive)
    {
        if attribute.is_inherited || attribute.is_unknown || attribute.ty.mentions(&Type::Node) {
            return Some(format!(
                "`{}` has no domain, and the relations depend on it",
                attribute.name
            ));
        }
    }
    for kind in system.kinds_in_inputs() {
        let own = shape.kind(kind);
        if let Some(list) =
            own.fields.iter().find(|field| field.sort().is_some() && field.arity.is_list())
        {
            return Some(format!("`{}.{}` is a list", own.name, list.name));
        }
        for relation in active_relations(system, kind) {
            let inputs = [&relation.left, &relation.right].into_iter().flat_map(Side::inputs);
            let read = inputs.filter_map(|input| {
                if let Input::Field(field) = input { Some(*field) } else { None }
            });
            let is_finite = |field: &Field| field.sort().is_some() || field.ty() == Type::Bool;
            let mut fields = read.chain(relation.each).map(|field| &own.fields[field as usize]);
            if let Some(field) = fields.find(|field| !is_finite(field)) {
                return Some(format!(
                    "`{}` reads `{}.{}`, which has no finite domain",
                    relation.text, own.name, field.name
                ));
            }
            let (mut pending, mut seen) = (Vec::new(), FxHashSet::default());
            pending.extend([&relation.left, &relation.right].into_iter().filter_map(|side| {
                match side {
                    Side::Formula(functor, _) => Some(*functor),
                    _ => None,
                }
            }));
            while let Some(function) = pending.pop() {
                for expr in grammar.functions[function as usize].body.within() {
                    match expr.kind {
                        ExprKind::Intrinsic(..) => {
                            return Some(format!("`{}` looks into other nodes", relation.text));
                        }
                        ExprKind::Call(callee, _) if seen.insert(callee) => pending.push(callee),
                        _ => {}
                    }
                }
            }
        }
    }
    None
}

fn active_relations(system: &System, kind: KindId) -> impl Iterator<Item = &Relation> {
    let is_active = |one: &&Relation| {
        system.fixed_by(one).is_none_or(|attr| !system.attributes[attr].is_passive)
    };
    system.relations[kind as usize].iter().filter(is_active)
}

/// The system must have an automaton: see [`why_no_automaton`].
pub fn explore(system: &System, limits: Limits) -> Witnesses {
    explore_weighted(system, &[], limits)
}

/// The nodes of some kinds do not count towards the size of a tree.
pub fn explore_weighted(system: &System, weightless: &[KindId], limits: Limits) -> Witnesses {
    let program = Program::new(system.grammar.clone());
    let shape = &system.grammar.shape;
    let kinds = system.kinds_in_inputs();
    let is_column: Vec<bool> = system.attributes.iter().map(|one| !one.is_passive).collect();
    let sees_nodes = kinds.iter().any(|&kind| {
        let mut inputs = active_relations(system, kind)
            .flat_map(|one| [&one.left, &one.right])
            .flat_map(Side::inputs);
        inputs.any(|input| match *input {
            Input::Field(field) => shape.kind(kind).fields[field as usize].sort().is_some(),
            other => !matches!(other, Input::Attribute(_)),
        })
    });
    // Kinds that no parent can tell apart share their states.
    let class = |kind: KindId| {
        let sorts = shape.kinds.iter().flat_map(|parent| &parent.fields).filter_map(Field::sort);
        let traits = sorts
            .map(|sort| sort.contains(kind))
            .chain(system.attributes.iter().map(|one| one.is_on(kind)));
        (traits.collect_vec(), sees_nodes.then_some(kind))
    };
    let classes = shape.kind_ids().map(class).collect_vec();
    let mut search = Search {
        system,
        joiner: Joiner::new(system, &program, limits),
        columns: shape.kind_ids().map(|kind| plan::columns(system, kind, &is_column)).collect(),
        classes: classes
            .iter()
            .map(|own| classes.iter().position(|other| other == own).unwrap_or(0))
            .collect(),
        is_column,
        sees_nodes,
        weightless,
        kinds,
        states: Vec::new(),
        known: FxHashSet::default(),
        queue: BinaryHeap::new(),
        witnesses: Witnesses::default(),
        covered: 0,
    };
    let stopped = search.run().err().map(|stop| (stop, search.covered));
    Witnesses { stopped, states: search.states.len(), ..search.witnesses }
}

struct State {
    /// Its smallest tree.
    tree: Tree,
    size: usize,
    table: Table,
    is_circular: bool,
}

/// A node whose children are states.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    size: usize,
    kind: KindId,
    fields: Vec<Filling>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Filling {
    Absent,
    Scalar(bool),
    State(usize),
}

/// The class of the kind, the multiset, and the dependencies unless they are circular.
type Key = (usize, Vec<Id>, Vec<UBig>, Option<Vec<(AttrId, AttrId)>>);

struct Search<'s> {
    system: &'s System,
    joiner: Joiner<'s>,
    is_column: Vec<bool>,
    columns: Vec<Vec<AttrId>>,
    classes: Vec<usize>,
    sees_nodes: bool,
    weightless: &'s [KindId],
    kinds: Vec<KindId>,
    states: Vec<State>,
    known: FxHashSet<Key>,
    queue: BinaryHeap<Reverse<Candidate>>,
    witnesses: Witnesses,
    covered: usize,
}

impl Search<'_> {
    fn run(&mut self) -> Result<(), Outcome> {
        let system = self.system;
        // Without equations there is no cycle to look for once definedness is refuted.
        let may_be_circular =
            system.attributes.iter().any(|one| one.is_inherited) || has_local_cycle(system);
        self.enqueue(None)?;
        while let Some(Reverse(candidate)) = self.queue.pop() {
            self.covered = candidate.size.saturating_sub(1);
            self.joiner.charge(COST_OF_A_NODE * candidate.size)?;
            let tree = self.build(&candidate);
            let part = Instance::of_part(system, &tree, false);
            let table = self.table(&part, &candidate)?;
            if system.grammar.shape.start.contains(candidate.kind) {
                let has_own =
                    system.relations[candidate.kind as usize].iter().any(|one| one.is_for_root);
                let whole = if has_own {
                    &self.table(&Instance::new(system, &tree), &candidate)?
                } else {
                    &table
                };
                let Some(whole) = whole else {
                    self.witnesses.circular = Some(tree);
                    return Ok(());
                };
                let count: UBig = whole.counts.iter().sum();
                if count != UBig::ONE {
                    self.witnesses.without_unique_assignment.get_or_insert_with(|| tree.clone());
                }
                if count == UBig::ZERO {
                    self.witnesses.without_assignment.get_or_insert_with(|| tree.clone());
                    if !may_be_circular {
                        return Ok(());
                    }
                }
            }
            let dependencies = table.as_ref().map(|_| dependencies(&part));
            let (is_circular, table) = (table.is_none(), table.unwrap_or_default());
            let key = (
                self.classes[candidate.kind as usize],
                table.cells.clone(),
                table.counts.clone(),
                dependencies,
            );
            if self.known.insert(key) {
                self.joiner.charge(8 * table.counts.len())?;
                self.states.push(State { tree, size: candidate.size, table, is_circular });
                self.enqueue(Some(self.states.len() - 1))?;
            }
        }
        Ok(())
    }

    /// Queues each node over the known states that has the newest among them, or that has none.
    fn enqueue(&mut self, newest: Option<usize>) -> Result<(), Outcome> {
        let shape = &self.system.grammar.shape;
        for kind in self.kinds.clone() {
            let fields = &shape.kind(kind).fields;
            let options = (0..).zip(fields).map(|(number, field)| match field.sort() {
                Some(sort) => {
                    let fitting = self
                        .states
                        .iter()
                        .positions(|state| sort.contains(state.tree.kind(Tree::ROOT)));
                    fitting
                        .map(Filling::State)
                        .chain((field.arity == Arity::Optional).then_some(Filling::Absent))
                        .collect()
                }
                None => {
                    let mut inputs = active_relations(self.system, kind)
                        .flat_map(|one| [&one.left, &one.right])
                        .flat_map(Side::inputs);
                    let is_read = inputs.contains(&Input::Field(number));
                    [false, true][..1 + usize::from(is_read)]
                        .iter()
                        .map(|&truth| Filling::Scalar(truth))
                        .collect()
                }
            });
            let options: Vec<Vec<Filling>> = options.collect();
            // By the first field that holds the newest state, so that nothing is queued twice.
            let variants = match newest.map(Filling::State) {
                None => vec![options],
                Some(newest) => {
                    let variant = |first: usize| {
                        let mut options = options.clone();
                        options[..first]
                            .iter_mut()
                            .for_each(|earlier| earlier.retain(|&one| one != newest));
                        options[first] = vec![newest];
                        options
                    };
                    options.iter().positions(|one| one.contains(&newest)).map(variant).collect()
                }
            };
            let own_size = usize::from(!self.weightless.contains(&kind))
                + fields
                    .iter()
                    .filter(|one| one.sort().is_none() && one.arity == Arity::AtLeastOne)
                    .count();
            for fields in variants
                .into_iter()
                .flat_map(|options| options.into_iter().multi_cartesian_product())
            {
                self.joiner.charge(COST_OF_A_CANDIDATE)?;
                let size = own_size + self.children(&fields).map(|state| state.size).sum::<usize>();
                self.queue.push(Reverse(Candidate { size, kind, fields }));
            }
        }
        Ok(())
    }

    fn children<'a>(&'a self, fields: &'a [Filling]) -> impl Iterator<Item = &'a State> {
        children(&self.states, fields)
    }

    fn build(&self, candidate: &Candidate) -> Tree {
        let mut builder = TreeBuilder::default();
        let fields =
            self.system.grammar.shape.kind(candidate.kind).fields.iter().zip(&candidate.fields);
        let slots = fields.map(|(field, filling)| match *filling {
            Filling::Absent => Slot::Child(None),
            Filling::State(state) => {
                Slot::Child(Some(builder.copy(&self.states[state].tree, Tree::ROOT)))
            }
            Filling::Scalar(truth) => {
                let one = match field.element {
                    Element::Bool => Value::Bool(truth),
                    Element::Int => Value::number(0),
                    _ => Value::text("a"),
                };
                Slot::Value(match field.arity {
                    Arity::Many => Value::list([]),
                    Arity::AtLeastOne => Value::list([one]),
                    _ => one,
                })
            }
        });
        let slots = slots.collect_vec();
        let root = builder.add(candidate.kind, slots);
        builder.finish(root)
    }

    /// `None` if the equations of the tree depend on each other.
    fn table(
        &mut self,
        instance: &Instance,
        candidate: &Candidate,
    ) -> Result<Option<Table>, Outcome> {
        if self.children(&candidate.fields).any(|state| state.is_circular)
            || instance.equations().is_err()
        {
            return Ok(None);
        }
        let (tree, node) = (instance.tree, Tree::ROOT);
        let columns = instance
            .places(node)
            .iter()
            .map(|&one| &*self.columns[tree.kind(one) as usize])
            .collect_vec();
        let plan = plan::plan(self.system, instance.constraints(node), &columns, &self.is_column);
        let tables =
            children(&self.states, &candidate.fields).map(|state| &state.table).collect_vec();
        self.joiner.load(tree, self.sees_nodes);
        self.joiner.table(&plan, &Site { instance, node, known: &Vec::new() }, &tables).map(Some)
    }
}

fn children<'a>(states: &'a [State], fields: &'a [Filling]) -> impl Iterator<Item = &'a State> {
    fields.iter().filter_map(|filling| {
        if let Filling::State(state) = filling { Some(&states[*state]) } else { None }
    })
}

/// Whether some attribute may depend on itself within one node.
fn has_local_cycle(system: &System) -> bool {
    let equations = system
        .relations
        .iter()
        .flatten()
        .filter_map(|one| Some((system.fixed_by(one)?, one.right.reads())));
    let edges = equations.flat_map(|(fixed, reads)| {
        reads
            .into_iter()
            .filter(|read| read.of == Holder::Own)
            .map(move |read| (fixed as u32, read.attr as u32))
    });
    petgraph::algo::is_cyclic_directed(&petgraph::Graph::<(), ()>::from_edges(edges))
}

/// Each synthesized attribute of the root, with each inherited one that it depends on.
fn dependencies(part: &Instance) -> Vec<(AttrId, AttrId)> {
    let attributes = &part.system.attributes;
    let inherited = (0..attributes.len()).filter(|&attr| attributes[attr].is_inherited);
    let mut sources: FxHashMap<usize, Vec<AttrId>> =
        inherited.map(|attr| (part.occurrence(Tree::ROOT, attr), vec![attr])).collect();
    for (node, equation) in part.equations().unwrap_or_default() {
        let reads = equation.sides[1].reads();
        let all = reads.iter().filter_map(|&read| sources.get(&part.locate(node, read))).flatten();
        let all = all.copied().sorted().dedup().collect();
        sources.extend(equation.fixes.map(|fixed| (part.locate(node, fixed), all)));
    }
    let of = |attr: AttrId| {
        sources
            .get(&part.occurrence(Tree::ROOT, attr))
            .into_iter()
            .flatten()
            .map(move |&source| (attr, source))
    };
    (0..attributes.len()).flat_map(of).collect()
}
