//! Trees, scripts and answers in both directions.
//!
//! We number nodes in preorder, so an edit renumbers them. On the wire a node keeps its id.

use super::typing::is_given_as;
use super::values::{decode, decode_constant, encode, encode_constant};
use super::{self as wire, Answer, Decoded, Tagged};
use agoracle_syntax::ag::{Grammar, Local, NamedTree};
use agoracle_syntax::{
    Action, Budget, Case, Edit, ErrorCode, KindId, NodeId, NodeRef, Outcome, Place, Question,
    Shape, Slot, Tree, TreeBuilder, Value,
};
use itertools::Itertools;
use std::collections::HashMap;
use std::sync::Arc;

/// Which id each node has at one point of a script.
#[derive(Clone, Default)]
pub struct Numbering {
    /// In preorder.
    input: Arc<Vec<u32>>,
    named: Arc<HashMap<NodeRef, u32>>,
    nodes: Arc<HashMap<u32, NodeRef>>,
}

impl Numbering {
    pub(super) fn new(trees: &[NamedTree], named: Vec<Vec<u32>>, input: Vec<u32>) -> Numbering {
        let named = trees.iter().zip(named).flat_map(|(tree, ids)| {
            tree.tree.nodes().map(|node| NodeRef::Named(tree.name.clone(), node)).zip(ids)
        });
        Numbering { named: Arc::new(named.collect()), ..Numbering::default() }.with_input(input)
    }

    fn with_input(&self, input: Vec<u32>) -> Numbering {
        let named = self.named.iter().map(|(node, &id)| (id, node.clone()));
        let nodes = input.iter().copied().zip((0..).map(NodeRef::Input)).chain(named).collect();
        Numbering { input: Arc::new(input), named: self.named.clone(), nodes: Arc::new(nodes) }
    }

    /// The numbering after an edit, which gives these ids to the nodes that it brings.
    fn edited(&self, edit: &Edit, before: &Tree, after: &Tree, new: Vec<u32>) -> Numbering {
        let mut ids = (*self.input).clone();
        let below = |node: NodeId| node as usize..before.descendants(node).end as usize;
        let put = |ids: &mut Vec<u32>, place: &Place, added: Vec<u32>| {
            let parent = self.input[place.parent as usize];
            let parent = ids.iter().position(|&id| id == parent).expect("the parent stays");
            let slot = &after.slots(parent as NodeId)[place.field as usize];
            let start = slot.children()[place.index as usize] as usize;
            ids.splice(start..start, added);
        };
        match edit {
            Edit::Set { .. } => return self.clone(),
            Edit::Replace { node, .. } => drop(ids.splice(below(*node), new)),
            Edit::Remove { node } => drop(ids.drain(below(*node))),
            Edit::Insert { place, .. } => put(&mut ids, place, new),
            Edit::Move { node, place } => {
                let moved = ids.drain(below(*node)).collect();
                put(&mut ids, place, moved);
            }
        }
        self.with_input(ids)
    }

    fn id(&self, node: &NodeRef) -> u32 {
        match node {
            NodeRef::Input(node) => self.input[*node as usize],
            _ => self.named[node],
        }
    }

    fn node(&self, id: u32) -> Decoded<NodeRef> {
        self.nodes.get(&id).cloned().ok_or(format!("no tree has the node {id}"))
    }

    fn input_node(&self, id: u32) -> Decoded<NodeId> {
        match self.node(id)? {
            NodeRef::Input(node) => Ok(node),
            _ => Err("only the input can be edited".into()),
        }
    }

    fn check_unique(&self) -> Decoded<()> {
        let repeated = self.input.iter().chain(self.named.values()).duplicates().min();
        repeated.map_or(Ok(()), |id| Err(format!("two nodes have the id {id}")))
    }

    fn arguments(
        &self,
        grammar: &Grammar,
        attr: &str,
        args: &[wire::Value],
    ) -> Decoded<Vec<Value>> {
        let params = grammar.attribute_named(attr).map(|id| &grammar.attribute(id).params);
        let params = (params.filter(|params| params.len() == args.len()))
            .ok_or_else(|| format!("no attribute `{attr}` takes {} arguments", args.len()))?;
        let argument = |(arg, param): (_, &Local)| match self.decode(arg)? {
            value if is_given_as(&value, &param.ty) => Ok(value),
            _ => Err(format!("an argument of `{attr}` is not of type {}", param.ty)),
        };
        args.iter().zip(params).map(argument).collect()
    }

    fn encode(&self, value: &Value) -> wire::Value {
        encode(value, &|node| self.id(node))
    }

    pub(super) fn decode(&self, value: &wire::Value) -> Decoded<Value> {
        decode(value, &|id| self.node(id).ok())
    }

    pub fn answer(&self, outcome: &Outcome) -> Answer {
        match outcome {
            Outcome::Value(value) => Answer::Value { value: self.encode(value) },
            Outcome::Cycle(_) => Answer::Cycle,
            Outcome::Error(code, _) => Answer::Error { message: code.name().into() },
            Outcome::Limit(_) => Answer::Limit,
        }
    }

    pub fn outcome(&self, answer: &Answer) -> Decoded<Outcome> {
        Ok(match answer {
            Answer::Value { value } => Outcome::Value(self.decode(value)?),
            Answer::Cycle => Outcome::Cycle(Vec::new()),
            Answer::Error { message } => Outcome::Error(ErrorCode::Unspecified, message.clone()),
            Answer::Limit => Outcome::Limit(Budget::Steps),
        })
    }
}

/// A bottom may hold nodes of the named trees, whose ids are therefore the same in every case.
pub(super) fn encode_bottom(trees: &[NamedTree], bottom: &Value) -> wire::Value {
    let mut unused = 0..;
    let ids = trees.iter().map(|named| unused.by_ref().take(named.tree.nodes().len()).collect());
    Numbering::new(trees, ids.collect(), Vec::new()).encode(bottom)
}

/// A case for the wire, and the numbering at each of its questions.
pub fn encode_case(case: &Case) -> (wire::Case, Vec<Numbering>) {
    let shape = &case.grammar.shape;
    let mut unused = 0..;
    let mut fresh = |tree: &Tree| {
        let ids: Vec<u32> = unused.by_ref().take(tree.nodes().len()).collect();
        (encode_tree(shape, tree, &ids), ids)
    };
    // As `encode_bottom` counts them.
    let (named, named_ids): (Vec<_>, _) = case.grammar.trees.iter().map(|t| fresh(&t.tree)).unzip();
    let (input, input_ids) = fresh(&case.tree);
    let named = case.grammar.trees.iter().map(|tree| tree.name.to_string()).zip(named).collect();

    let mut numbering = Numbering::new(&case.grammar.trees, named_ids, input_ids);
    let (mut tree, mut script, mut numberings) = (case.tree.clone(), Vec::new(), Vec::new());
    for action in &case.script {
        let edit = match action {
            Action::Edit(edit) => edit,
            Action::Ask(Question { at, attr, args }) => {
                let (node, attr) = (numbering.id(at), attr.to_string());
                let args = args.iter().map(|arg| numbering.encode(arg)).collect();
                script.push(wire::Action::Ask { node, attr, args });
                numberings.push(numbering.clone());
                continue;
            }
        };
        let id = |node: &NodeId| numbering.input[*node as usize];
        let name =
            |node, field| shape.kind(tree.kind(node)).fields[field as usize].name.to_string();
        let place = |at: &Place| wire::Place {
            parent: id(&at.parent),
            field: name(at.parent, at.field),
            index: at.index,
        };
        let (added, new) = match edit {
            Edit::Replace { with: tree, .. } | Edit::Insert { tree, .. } => fresh(tree),
            _ => Default::default(),
        };
        script.push(match edit {
            Edit::Set { node, field, value } => {
                let (field, value) = (name(*node, *field), encode_constant(value));
                wire::Action::Set { node: id(node), field, value }
            }
            Edit::Replace { node, .. } => wire::Action::Replace { node: id(node), tree: added },
            Edit::Insert { place: at, .. } => {
                wire::Action::Insert { place: place(at), tree: added }
            }
            Edit::Remove { node } => wire::Action::Remove { node: id(node) },
            Edit::Move { node, place: at } => {
                wire::Action::Move { node: id(node), place: place(at) }
            }
        });
        let after = edit.apply(shape, &tree).expect("the edits of a well-formed case apply");
        numbering = numbering.edited(edit, &tree, &after, new);
        tree = after;
    }
    (wire::Case { tree: input, named, script }, numberings)
}

/// The inverse of [`encode_case`], given the grammar that was decoded with this case.
pub fn decode_case(grammar: Arc<Grammar>, case: &wire::Case) -> Decoded<(Case, Vec<Numbering>)> {
    let shape = &grammar.shape;
    let (input, input_ids) = decode_tree(shape, &case.tree)?;
    if let Some(problem) = shape.root_misfit(&input) {
        return Err(problem);
    }
    let mut numbering = Numbering::new(&grammar.trees, named_ids(&grammar, case)?, input_ids);
    numbering.check_unique()?;
    let (mut tree, mut script, mut numberings) = (input.clone(), Vec::new(), Vec::new());
    for action in &case.script {
        let node = |id: &u32| numbering.input_node(*id);
        let place = |at: &wire::Place| -> Decoded<Place> {
            let parent = node(&at.parent)?;
            let field = field_named(shape, tree.kind(parent), &at.field)?;
            Ok(Place { parent, field, index: at.index })
        };
        let (edit, new) = match action {
            wire::Action::Ask { node, attr, args } => {
                let args = numbering.arguments(&grammar, attr, args)?;
                let (at, attr) = (numbering.node(*node)?, (**attr).into());
                script.push(Action::Ask(Question { at, attr, args }));
                numberings.push(numbering.clone());
                continue;
            }
            wire::Action::Set { node: id, field, value } => {
                let (node, value) = (node(id)?, decode_constant(value)?);
                let field = field_named(shape, tree.kind(node), field)?;
                (Edit::Set { node, field, value }, vec![])
            }
            wire::Action::Replace { node: id, tree } => {
                let (with, ids) = decode_tree(shape, tree)?;
                (Edit::Replace { node: node(id)?, with }, ids)
            }
            wire::Action::Insert { place: at, tree } => {
                let (tree, ids) = decode_tree(shape, tree)?;
                (Edit::Insert { place: place(at)?, tree }, ids)
            }
            wire::Action::Remove { node: id } => (Edit::Remove { node: node(id)? }, vec![]),
            wire::Action::Move { node: id, place: at } => {
                (Edit::Move { node: node(id)?, place: place(at)? }, vec![])
            }
        };
        let after = edit.apply(shape, &tree)?;
        numbering = numbering.edited(&edit, &tree, &after, new);
        numbering.check_unique()?;
        tree = after;
        script.push(Action::Edit(edit));
    }
    Ok((Case { grammar, tree: input, script }, numberings))
}

/// The grammar holds the named trees of its first case, so every case must bring the same.
fn named_ids(grammar: &Grammar, case: &wire::Case) -> Decoded<Vec<Vec<u32>>> {
    let ids = grammar.trees.iter().zip_longest(&case.named).map(|pair| {
        let differ = "the named trees differ from those of this grammar's first case";
        let (first, (name, nodes)) = pair.both().ok_or(differ)?;
        let (tree, ids) = decode_tree(&grammar.shape, nodes)?;
        if *first.name == **name && first.tree == tree { Ok(ids) } else { Err(differ.into()) }
    });
    ids.collect()
}

/// In reverse preorder, which puts children before their parents.
fn encode_tree(shape: &Shape, tree: &Tree, ids: &[u32]) -> Vec<wire::Node> {
    let child = |node: &NodeId| wire::Value::Tagged(Tagged::Node(ids[*node as usize]));
    let content = |slot: &Slot| match slot {
        Slot::Child(node) => node.as_ref().map_or(wire::Value::Null, child),
        Slot::Children(nodes) => wire::Value::List(nodes.iter().map(child).collect()),
        Slot::Value(value) => encode_constant(value),
    };
    let node = |node: NodeId| {
        let kind = shape.kind(tree.kind(node));
        let names = kind.fields.iter().map(|field| field.name.to_string());
        let fields = names.zip(tree.slots(node).iter().map(content)).collect();
        wire::Node { id: ids[node as usize], kind: kind.name.to_string(), fields }
    };
    tree.nodes().rev().map(node).collect()
}

/// A tree, and the ids of its nodes in preorder.
pub(super) fn decode_tree(shape: &Shape, nodes: &[wire::Node]) -> Decoded<(Tree, Vec<u32>)> {
    let mut builder = TreeBuilder::default();
    let mut orphans: HashMap<u32, NodeId> = HashMap::new();
    let mut children: Vec<Vec<NodeId>> = Vec::new();
    for node in nodes {
        let kind = kind_named(shape, &node.kind)?;
        let mut adopt = |value: &wire::Value| match value {
            wire::Value::Tagged(Tagged::Node(id)) => orphans.remove(id),
            _ => None,
        };
        let slots = shape.kind(kind).fields.iter().map(|field| {
            Some(match (field.sort(), node.fields.get(&*field.name)?) {
                (None, value) => Slot::Value(decode_constant(value).ok()?),
                (_, wire::Value::Null) => Slot::Child(None),
                (_, wire::Value::List(all)) => {
                    Slot::Children(all.iter().map(&mut adopt).collect::<Option<_>>()?)
                }
                (_, value) => Slot::Child(Some(adopt(value)?)),
            })
        });
        let slots: Option<Vec<Slot>> = slots.collect();
        let slots = slots.ok_or(format!("the fields of node {} do not fit its kind", node.id))?;
        children.push(slots.iter().flat_map(Slot::children).copied().collect());
        if orphans.insert(node.id, builder.add(kind, slots)).is_some() {
            return Err(format!("two nodes have the id {}", node.id));
        }
    }
    let root = orphans.into_values().exactly_one().map_err(|_| "the nodes are not one tree")?;
    let (mut ids, mut pending) = (Vec::new(), vec![root]);
    while let Some(next) = pending.pop() {
        ids.push(nodes[next as usize].id);
        pending.extend(children[next as usize].iter().rev());
    }
    let tree = builder.finish(root);
    shape.misfit(&tree).map_or(Ok((tree, ids)), |(_, problem)| Err(problem))
}

pub(super) fn kind_named(shape: &Shape, name: &str) -> Decoded<KindId> {
    shape.kind_named(name).ok_or_else(|| format!("no kind `{name}`"))
}

pub(super) fn field_named(shape: &Shape, kind: KindId, name: &str) -> Decoded<u32> {
    let kind = shape.kind(kind);
    let field = kind.field_named(name).map(|field| field as u32);
    field.ok_or_else(|| format!("`{}` has no field `{name}`", kind.name))
}
