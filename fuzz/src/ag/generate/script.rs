//! Scripts: questions in any order, repeated, and asked again after edits.

use super::aim::{self, Aim};
use super::{NAMES, STRINGS};
use crate::ag::renumber::{Renumbering, origins};
use crate::trees::{Choices, Space};
use agoracle_syntax::ag::{AttrId, Grammar};
use agoracle_syntax::features::{Feature, Features};
use agoracle_syntax::{
    Action, Edit, Field, NodeId, NodeRef, Place, Question, Slot, Tree, Type, Value,
};
use arbitrary::Unstructured;
use dashu::rational::RBig;
use std::borrow::Cow;

pub struct Author<'a, 'data> {
    pub dice: &'a mut Unstructured<'data>,
    pub space: &'a Space,
    pub grammar: &'a Grammar,
    pub may_fail: bool,
    /// As the edits so far have left it.
    pub tree: Cow<'a, Tree>,
}

pub fn script(
    dice: &mut Unstructured,
    space: &Space,
    features: &Features,
    grammar: &Grammar,
    tree: &Tree,
    aim: Aim,
) -> Vec<Action> {
    let may_fail = features.contains(&Feature::Errors);
    let mut author = Author { dice, space, grammar, may_fail, tree: Cow::Borrowed(tree) };
    if features.contains(&Feature::DeepTrees) {
        return author.at_both_ends().into_iter().map(Action::Ask).collect();
    }
    let may_edit = features.contains(&Feature::Edits);
    if (aim.attribute.is_some() || author.dice.percent(if may_edit { 65 } else { 25 }))
        && let Some(script) = aim::script(&mut author, aim, may_edit)
    {
        return script;
    }
    let mut asked = author.questions();
    let mut script: Vec<Action> = asked.iter().cloned().map(Action::Ask).collect();
    let rounds = if may_edit { author.dice.between(1, 3) } else { 0 };
    for _ in 0..rounds {
        let beside = author.dice.any(&asked).filter(|_| author.dice.percent(50));
        let beside = beside.and_then(|question| author.edit_beside(&question.at));
        let Some((edit, edited)) = beside.or_else(|| (0..4).find_map(|_| author.edit())) else {
            continue;
        };
        let renumbering = Renumbering::of(&origins(&edit, &author.tree));
        asked.retain_mut(|question| {
            renumbering.question(question).map(|new| *question = new).is_some()
        });
        author.tree = Cow::Owned(edited);
        script.push(Action::Edit(edit));
        // What is not asked now goes stale under several edits.
        asked.extend(author.question().filter(|new| !asked.contains(new)));
        author.dice.shuffle(&mut asked);
        script.extend(asked.iter().take(author.dice.between(1, 5)).cloned().map(Action::Ask));
    }
    script
}

impl Author<'_, '_> {
    fn questions(&mut self) -> Vec<Question> {
        let mut questions: Vec<Question> = vec![];
        let count = self.dice.between(2, 6);
        for _ in 0..3 * count {
            let earlier = self.dice.any(questions.iter()).cloned();
            let choice = self.dice.weighted(&[8, 1, 4, 4]);
            let question = match (choice, earlier) {
                (1, Some(same)) => Some(same),
                (2, Some(earlier)) => {
                    let attr = self.grammar.attribute_named(&earlier.attr);
                    attr.and_then(|attr| self.place(attr)).map(|at| Question { at, ..earlier })
                }
                (3, Some(earlier)) => {
                    let attr = self.grammar.attribute_named(&earlier.attr);
                    attr.map(|attr| Question { args: self.arguments(attr), ..earlier })
                }
                _ => self.question(),
            };
            questions.extend(question.filter(|new| choice == 1 || !questions.contains(new)));
            if questions.len() == count {
                break;
            }
        }
        questions
    }

    /// The later attributes read the earlier ones, so they are asked more.
    pub fn question(&mut self) -> Option<Question> {
        let weights: Vec<usize> = (self.grammar.attributes.iter().enumerate())
            .map(|(nth, it)| if it.is_hidden() { 0 } else { 2 * nth + 1 })
            .collect();
        let attr = self.dice.weighted(&weights) as AttrId;
        let at = self.place(attr)?;
        Some(self.ask(attr, at))
    }

    pub fn ask(&mut self, attr: AttrId, at: NodeRef) -> Question {
        Question { at, attr: self.grammar.attribute(attr).name.clone(), args: self.arguments(attr) }
    }

    fn at_both_ends(&mut self) -> Vec<Question> {
        let mut depths = vec![0];
        for node in self.tree.nodes().skip(1) {
            depths.push(self.tree.parent(node).map_or(0, |parent| depths[parent as usize] + 1));
        }
        let defined = self.grammar.nodes_defining(0, &self.tree);
        let deepest = defined.iter().max_by_key(|&&node| depths[node as usize]);
        let ends = defined.first().into_iter().chain(deepest);
        let mut questions: Vec<Question> =
            ends.map(|&end| self.ask(0, NodeRef::Input(end))).collect();
        self.dice.shuffle(&mut questions);
        questions
    }

    pub fn place(&mut self, attr: AttrId) -> Option<NodeRef> {
        if self.may_fail && self.dice.percent(5) {
            return Some(node(self.dice, self.grammar, &self.tree));
        }
        // Half of all nodes are leaves, at which little happens.
        let defined = self.grammar.nodes_defining(attr, &self.tree);
        let (first, second) = (*self.dice.any(&defined)?, *self.dice.any(&defined)?);
        let neighbours =
            |node| usize::from(node != Tree::ROOT) + self.tree.children(node).count().min(1);
        Some(NodeRef::Input(if neighbours(second) > neighbours(first) { second } else { first }))
    }

    pub fn arguments(&mut self, attr: AttrId) -> Vec<Value> {
        let types = agoracle_syntax::ag::parameter_types(self.grammar, attr);
        if !types.iter().all(|ty| ty.is_plain()) {
            return self.space.arguments(&self.tree, &types, &[]).drawn(self.dice);
        }
        let params = self.grammar.attribute(attr).params.iter();
        params.map(|param| value(self.dice, self.grammar, &self.tree, &param.ty)).collect()
    }

    /// An edit that applies, with the tree that it leaves.
    pub fn edit(&mut self) -> Option<(Edit, Tree)> {
        let shape = &self.grammar.shape;
        let node = self.dice.below(self.tree.nodes().len()) as NodeId;
        let edit = match self.dice.weighted(&[2, 2, 4, 3, 2]) {
            0 => {
                let (node, field, declared) = self.field(|field, _| field.sort().is_none())?;
                let ty = declared.ty();
                Edit::Set { node, field, value: value(self.dice, self.grammar, &self.tree, &ty) }
            }
            1 => {
                let at = self.tree.position(node);
                let field =
                    at.map(|at| &shape.kind(self.tree.kind(at.parent)).fields[at.field as usize]);
                let (sort, size) =
                    (field.and_then(Field::sort).unwrap_or(&shape.start), self.dice.between(1, 3));
                let same = self.dice.percent(15).then(|| self.tree.subtree(node));
                Edit::Replace {
                    node,
                    with: same.or_else(|| self.space.random_of(sort, self.dice, size))?,
                }
            }
            2 => {
                let ((place, field), size) = (self.gap()?, self.dice.between(1, 2));
                Edit::Insert { place, tree: self.space.random_of(field.sort()?, self.dice, size)? }
            }
            3 => Edit::Remove { node },
            _ => Edit::Move { node, place: self.gap()?.0 },
        };
        let edited = edit.apply(shape, &self.tree).ok()?;
        Some((edit, edited))
    }

    /// An edit that shifts a node, or the nearest ancestor that is in a list, along that list.
    pub fn edit_beside(&mut self, node: &NodeRef) -> Option<(Edit, Tree)> {
        let NodeRef::Input(node) = *node else { return None };
        let (shape, tree) = (&self.grammar.shape, &*self.tree);
        let field = |at: &Place| &shape.kind(tree.kind(at.parent)).fields[at.field as usize];
        let mut upwards = std::iter::successors(tree.position(node), |at| tree.position(at.parent));
        let at = upwards.find(|at| field(at).arity.is_list())?;
        let siblings = tree.slots(at.parent)[at.field as usize].children();
        let place = Place { index: self.dice.below(siblings.len()) as u32, ..at };
        let edit = match self.dice.below(if siblings.len() > 1 { 3 } else { 1 }) {
            0 => Edit::Insert {
                place,
                tree: self.space.random_of(field(&at).sort()?, self.dice, 1)?,
            },
            1 => Edit::Remove { node: *self.dice.pick(siblings) },
            _ => Edit::Move { node: *self.dice.pick(siblings), place },
        };
        let edited = edit.apply(shape, tree).ok()?;
        Some((edit, edited))
    }

    pub fn field(&mut self, suits: impl Fn(&Field, &Slot) -> bool) -> Option<(NodeId, u32, Field)> {
        let tree = &*self.tree;
        let fields = tree.nodes().flat_map(|node| {
            let declared = &self.grammar.shape.kind(tree.kind(node)).fields;
            (0..).zip(declared.iter().zip(tree.slots(node))).map(move |field| (node, field))
        });
        let suitable = fields.filter(|(_, (_, (field, slot)))| suits(field, slot));
        self.dice.any(suitable).map(|(node, (index, (field, _)))| (node, index, field.clone()))
    }

    /// A place that can take a node.
    pub fn gap(&mut self) -> Option<(Place, Field)> {
        let is_open =
            |_: &Field, slot: &Slot| matches!(slot, Slot::Children(_) | Slot::Child(None));
        let (parent, field, declared) = self.field(is_open)?;
        let length = self.tree.slots(parent)[field as usize].children().len();
        Some((Place { parent, field, index: self.dice.between(0, length) as u32 }, declared))
    }
}

fn node(dice: &mut Unstructured, grammar: &Grammar, tree: &Tree) -> NodeRef {
    match dice.any(&grammar.trees).filter(|_| dice.percent(20)) {
        Some(named) => {
            NodeRef::Named(named.name.clone(), dice.below(named.tree.nodes().len()) as NodeId)
        }
        None => NodeRef::Input(dice.below(tree.nodes().len()) as NodeId),
    }
}

/// A small value of a type, for an argument or a field.
pub fn value(dice: &mut Unstructured, grammar: &Grammar, tree: &Tree, ty: &Type) -> Value {
    let count =
        if matches!(ty, Type::List(_) | Type::Set(_) | Type::Map(..)) { dice.below(3) } else { 0 };
    let mut inner = |ty| value(dice, grammar, tree, ty);
    match ty {
        Type::List(element) => Value::list((0..count).map(|_| inner(element))),
        Type::Set(element) => Value::set((0..count).map(|_| inner(element))),
        Type::Map(key, item) => Value::map((0..count).map(|_| (inner(key), inner(item)))),
        Type::Tuple(parts) => Value::tuple(parts.iter().map(inner)),
        Type::Bool => Value::Bool(dice.percent(50)),
        Type::Int => Value::number(*dice.pick(&[0, 1, 2, -1, 3])),
        Type::Rat => Value::number(RBig::from(*dice.pick(&[0, 1, 2, -1, 3])) / RBig::from(2)),
        Type::Str => Value::text(dice.word(STRINGS)),
        Type::Name | Type::Literal => {
            match dice.any(&grammar.literal_names).filter(|_| dice.percent(25)) {
                Some(name) => Value::text(name.clone()),
                None => Value::text(dice.word(NAMES)),
            }
        }
        // Leaves look alike more often than other nodes.
        Type::Node if dice.percent(40) => {
            let leaves = tree.nodes().filter(|&node| tree.descendants(node).len() == 1);
            Value::Node(NodeRef::Input(dice.any(leaves).unwrap_or_default()))
        }
        Type::Node if !dice.percent(12) => Value::Node(node(dice, grammar, tree)),
        Type::Node | Type::Term | Type::Never => Value::Null,
    }
}
