//! A system on one tree: its attribute occurrences, and the relations between them.

use super::{AttrId, Holder, Input, Reference, Relation, Side, System};
use crate::ag::FunId;
use crate::classical::Which;
use crate::relational::field_value;
use crate::{KindId, NodeId, NodeRef, Occurrence, Outcome, Slot, Tree, Value};
use dashu::integer::UBig;
use rustc_hash::FxHashMap;

/// An attribute of a node of a production. The node itself is place 0, and its children follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Local {
    pub place: usize,
    pub attr: AttrId,
}

/// A relation, with the lists and the optional children of one production spelt out.
#[derive(Debug)]
pub struct Constraint<'s> {
    pub relation: &'s Relation,
    pub sides: [Operand; 2],
    /// The occurrence without a domain that it fixes, which is its first side.
    pub fixes: Option<Local>,
}

#[derive(Clone, Debug)]
pub enum Operand {
    True,
    Attribute(Local),
    Formula(FunId, Vec<Argument>),
}

#[derive(Clone, Debug)]
pub enum Argument {
    This,
    Field(u32),
    Index(usize),
    Attribute(Local),
    Window(Vec<Local>),
}

pub struct Instance<'s> {
    pub system: &'s System,
    pub tree: &'s Tree,
    /// Nodes of one kind share a production if their children are of the same kinds.
    pub productions: Vec<Vec<Constraint<'s>>>,
    /// For each node, an index into the productions.
    pub production_of: Vec<usize>,
    /// For each node in turn, itself and its children.
    places: Vec<NodeId>,
    first_place: Vec<usize>,
}

/// A value for each occurrence, at the index that [`Instance::occurrence`] gives.
pub type Assignment = Vec<Option<Value>>;

/// What a solver makes of an instance.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Solved {
    /// One of the assignments, and their number if that was asked for.
    Assigned(Assignment, Option<UBig>),
    /// There is none. The relations of this node cannot be met together with those below it.
    Unmet(NodeId),
    /// No relation is broken, but none determines this occurrence, which has no domain to try.
    Undetermined(usize),
    /// Equations that depend on each other, a function that never ends, or a limit.
    Stopped(Outcome),
}

impl Operand {
    pub fn reads(&self) -> Vec<Local> {
        match self {
            Operand::True => Vec::new(),
            Operand::Attribute(local) => vec![*local],
            Operand::Formula(_, arguments) => {
                arguments.iter().flat_map(Argument::reads).copied().collect()
            }
        }
    }
}

impl Argument {
    pub fn reads(&self) -> &[Local] {
        match self {
            Argument::Attribute(local) => std::slice::from_ref(local),
            Argument::Window(locals) => locals,
            _ => &[],
        }
    }
}

impl Constraint<'_> {
    pub fn reads(&self) -> Vec<Local> {
        self.sides.iter().flat_map(Operand::reads).collect()
    }
}

impl<'s> Instance<'s> {
    pub fn new(system: &'s System, tree: &'s Tree) -> Self {
        Self::of_part(system, tree, true)
    }

    /// Unless the tree is a whole input, the relations for the root do not apply to it.
    pub fn of_part(system: &'s System, tree: &'s Tree, is_whole: bool) -> Self {
        let (productions, production_of, places, first_place) = Default::default();
        let mut instance =
            Instance { system, tree, productions, production_of, places, first_place };
        let mut known: FxHashMap<(bool, Vec<KindId>), usize> = FxHashMap::default();
        for node in tree.nodes() {
            let mut kinds = vec![tree.kind(node)];
            for slot in tree.slots(node) {
                kinds.push(length(slot) as KindId);
                kinds.extend(slot.children().iter().map(|&child| tree.kind(child)));
            }
            let is_root = is_whole && node == Tree::ROOT;
            let production = *known.entry((is_root, kinds)).or_insert_with(|| {
                instance.productions.push(constraints(system, tree, node, is_root));
                instance.productions.len() - 1
            });
            instance.production_of.push(production);
            instance.first_place.push(instance.places.len());
            instance.places.extend(std::iter::once(node).chain(tree.children(node)));
        }
        instance.first_place.push(instance.places.len());
        instance
    }

    pub fn constraints(&self, node: NodeId) -> &[Constraint<'s>] {
        &self.productions[self.production_of[node as usize]]
    }

    /// The node, then its children.
    pub fn places(&self, node: NodeId) -> &[NodeId] {
        &self.places[self.first_place[node as usize]..self.first_place[node as usize + 1]]
    }

    /// Occurrences are numbered in preorder, and then in the order of the attributes.
    pub fn occurrence(&self, node: NodeId, attr: AttrId) -> usize {
        node as usize * self.system.attributes.len() + attr
    }

    pub fn locate(&self, node: NodeId, local: Local) -> usize {
        self.occurrence(self.places(node)[local.place], local.attr)
    }

    pub fn node_and_attribute(&self, occurrence: usize) -> (NodeId, AttrId) {
        let count = self.system.attributes.len();
        ((occurrence / count) as NodeId, occurrence % count)
    }

    pub fn unassigned(&self) -> Assignment {
        vec![None; self.occurrence(self.tree.nodes().end, 0)]
    }

    /// Children before their parent, and otherwise from left to right.
    pub fn postorder(&self) -> Vec<NodeId> {
        let (mut reversed, mut pending) = (Vec::new(), vec![Tree::ROOT]);
        while let Some(node) = pending.pop() {
            reversed.push(node);
            pending.extend(self.tree.children(node));
        }
        reversed.reverse();
        reversed
    }

    /// The value of an argument at a node, if `read` knows the occurrences in it.
    pub fn argument(
        &self,
        node: NodeId,
        argument: &Argument,
        mut read: impl FnMut(Local) -> Option<Value>,
    ) -> Option<Value> {
        let at = |place: usize| Value::Node(NodeRef::Input(self.places(node)[place]));
        Some(match argument {
            Argument::This => at(0),
            Argument::Field(field) => {
                field_value(&self.tree.slots(node)[*field as usize], NodeRef::Input)
            }
            Argument::Index(index) => Value::number(*index),
            Argument::Attribute(local) => read(*local)?,
            Argument::Window(locals) => {
                let entries = locals.iter().map(|&local| Some((at(local.place), read(local)?)));
                Value::map(entries.collect::<Option<Vec<_>>>()?)
            }
        })
    }

    /// The equations of the attributes without a domain, each after those that it reads.
    /// The error is a cycle among them.
    pub fn equations(&self) -> Result<Vec<(NodeId, &Constraint<'s>)>, Outcome> {
        let mut definers = vec![None; self.occurrence(self.tree.nodes().end, 0)];
        for node in self.tree.nodes() {
            for constraint in self.constraints(node) {
                if let Some(fixed) = constraint.fixes {
                    definers[self.locate(node, fixed)] = Some((node, constraint));
                }
            }
        }
        let (mut order, mut is_open) = (Vec::new(), vec![false; definers.len()]);
        let mut path: Vec<(usize, std::vec::IntoIter<Local>)> = Vec::new();
        let mut starts = 0..definers.len();
        loop {
            let next = match path.last_mut() {
                None => match starts.next() {
                    Some(start) => start,
                    None => return Ok(order),
                },
                Some((current, reads)) => match (reads.next(), definers[*current]) {
                    (Some(read), Some((node, _))) => self.locate(node, read),
                    _ => {
                        order.extend(definers[*current].take());
                        path.pop();
                        continue;
                    }
                },
            };
            let Some((_, constraint)) = definers[next] else { continue };
            if std::mem::replace(&mut is_open[next], true) {
                let chain = path.iter().map(|(link, _)| *link).skip_while(|&link| link != next);
                return Err(Outcome::Cycle(
                    chain.chain([next]).map(|link| self.link(link)).collect(),
                ));
            }
            path.push((next, constraint.sides[1].reads().into_iter()));
        }
    }

    /// The outcome for [`Solved::Unmet`].
    pub fn unmet(&self, node: NodeId) -> Outcome {
        let grammar = &self.system.grammar;
        let kind = &grammar.shape.kind(self.tree.kind(node)).name;
        let place = self
            .constraints(node)
            .first()
            .map_or(String::new(), |first| format!(" ({})", first.relation.span));
        let path = crate::data::Scope::new(grammar, self.tree).path(&NodeRef::Input(node));
        Outcome::Error(
            crate::ErrorCode::NoAssignment,
            format!("the relations of `{kind}`{place} cannot be met at {path}"),
        )
    }

    fn link(&self, occurrence: usize) -> Occurrence {
        let (node, attr) = self.node_and_attribute(occurrence);
        let name = self.system.attributes[attr].name.clone();
        Occurrence { name, node: Some(NodeRef::Input(node)), args: Vec::new(), context: None }
    }
}

fn length(slot: &Slot) -> usize {
    if let Slot::Value(Value::List(scalars)) = slot { scalars.len() } else { slot.children().len() }
}

fn constraints<'s>(
    system: &'s System,
    tree: &Tree,
    node: NodeId,
    is_root: bool,
) -> Vec<Constraint<'s>> {
    let slots = tree.slots(node);
    let nodes: Vec<NodeId> = std::iter::once(node).chain(tree.children(node)).collect();
    let locals = |Reference { of, attr }: Reference, index: usize| -> Vec<Local> {
        let places = match of {
            Holder::Own => 0..1,
            Holder::Children => 1..nodes.len(),
            Holder::Field(field, which) => {
                let first = 1 + slots[..field as usize]
                    .iter()
                    .map(|slot| slot.children().len())
                    .sum::<usize>();
                let length = slots[field as usize].children().len();
                let one = |at: Option<usize>| {
                    at.filter(|&at| at < length).map_or(0..0, |at| first + at..first + at + 1)
                };
                match which {
                    Which::All => first..first + length,
                    Which::Nth(at) => one(Some(at as usize)),
                    Which::Last => one(length.checked_sub(1)),
                    Which::Offset(by) => one(index.checked_add_signed(by as isize)),
                }
            }
        };
        let holders =
            places.filter(|&place| system.attributes[attr].is_on(tree.kind(nodes[place])));
        holders.map(|place| Local { place, attr }).collect()
    };
    let operand = |side: &Side, index: usize| {
        let argument = |input: &Input| match *input {
            Input::This => Argument::This,
            Input::Field(field) => Argument::Field(field),
            Input::Index => Argument::Index(index),
            Input::Attribute(read) => Argument::Attribute(locals(read, index)[0]),
            Input::Window(read) => Argument::Window(locals(read, index)),
        };
        Some(match side {
            Side::True => Operand::True,
            Side::Attribute(reference) => Operand::Attribute(*locals(*reference, index).first()?),
            Side::Formula(functor, inputs) => {
                Operand::Formula(*functor, inputs.iter().map(argument).collect())
            }
        })
    };
    let mut constraints = Vec::new();
    for relation in
        system.relations[tree.kind(node) as usize].iter().filter(|one| is_root || !one.is_for_root)
    {
        let times = relation.each.map_or(1, |field| length(&slots[field as usize]));
        constraints.extend((0..times).filter_map(|index| {
            let sides = [operand(&relation.left, index)?, operand(&relation.right, index)?];
            let fixes = system.fixed_by(relation).map(|_| sides[0].reads()[0]);
            Some(Constraint { relation, sides, fixes })
        }));
    }
    constraints
}
