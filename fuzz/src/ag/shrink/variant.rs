//! A case with a part changed, and the rest made to fit.

use crate::ag::renumber::{Renumbering, origins};
use agoracle_syntax::ag::ast::Module;
use agoracle_syntax::ag::ty::Ty;
use agoracle_syntax::ag::{self, Grammar};
use agoracle_syntax::{
    Action, Case, Edit, NodeId, NodeRef, Place, Question, Shape, Slot, Tree, TreeBuilder, Value,
};
use std::sync::Arc;

/// Tells a node from all others in every tree that a script passes through.
type Label = (usize, NodeId);

/// Starts as a copy of a case. Its script is always written in the old case's terms.
pub struct Variant<'a> {
    old: &'a Case,
    grammar: Arc<Grammar>,
    tree: Tree,
    /// For each node of `tree`, the node of the old tree that it stands for.
    origins: Vec<Option<NodeId>>,
    /// In place of each old action.
    pub script: Vec<Option<Action>>,
}

impl<'a> Variant<'a> {
    pub fn of(old: &'a Case) -> Self {
        let (grammar, script) =
            (old.grammar.clone(), old.script.iter().cloned().map(Some).collect());
        Variant {
            old,
            grammar,
            tree: old.tree.clone(),
            origins: old.tree.nodes().map(Some).collect(),
            script,
        }
    }

    /// `None` if the module is ill formed, or the tree does not fit it.
    pub fn with_module(old: &'a Case, module: Module) -> Option<Self> {
        let grammar = Arc::new(ag::check(module).ok()?);
        let (tree, origins) = transplant(&old.tree, &old.grammar.shape, &grammar.shape)?;
        let fits = grammar.shape.input_misfit(&tree).is_none();
        fits.then(|| Variant { grammar, tree, origins, ..Variant::of(old) })
    }

    pub fn with_tree(old: &'a Case, tree: Tree, origins: Vec<Option<NodeId>>) -> Self {
        Variant { tree, origins, ..Variant::of(old) }
    }

    pub fn questions(&mut self) -> impl Iterator<Item = &mut Question> {
        self.script.iter_mut().filter_map(|action| match action {
            Some(Action::Ask(question)) => Some(question),
            _ => None,
        })
    }

    /// Each action goes to the nodes that stand for its own, and is dropped if it makes no sense.
    pub fn finish(self) -> Option<Case> {
        let (mut old_tree, mut tree) = (self.old.tree.clone(), self.tree.clone());
        let mut old_labels: Vec<Label> = old_tree.nodes().map(|node| (0, node)).collect();
        let mut labels = relabel(&old_labels, &self.origins, usize::MAX);
        let mut script = vec![];
        for (step, (old, new)) in (1..).zip(self.old.script.iter().zip(&self.script)) {
            let numbers = counterparts(&old_tree, &old_labels, &labels);
            match new {
                Some(Action::Ask(question)) => {
                    let question =
                        numbers.question(question).filter(|one| is_askable(&self.grammar, one));
                    script.extend(question.map(Action::Ask));
                }
                Some(Action::Edit(edit)) => {
                    let edit = self.carry(edit, &numbers, &old_tree, &tree);
                    let edited =
                        edit.as_ref().and_then(|edit| edit.apply(&self.grammar.shape, &tree).ok());
                    if let Some((edit, edited)) = edit.zip(edited) {
                        labels = relabel(&labels, &origins(&edit, &tree), step);
                        tree = edited;
                        script.push(Action::Edit(edit));
                    }
                }
                None => {}
            }
            if let Action::Edit(edit) = old {
                old_labels = relabel(&old_labels, &origins(edit, &old_tree), step);
                old_tree = edit.apply(&self.old.grammar.shape, &old_tree).ok()?;
            }
        }
        let case = Case { grammar: self.grammar, tree: self.tree, script };
        let asks = case.questions().next().is_some();
        asks.then_some(case)
    }

    fn carry(
        &self,
        edit: &Edit,
        numbers: &Renumbering,
        old_tree: &Tree,
        tree: &Tree,
    ) -> Option<Edit> {
        let (old_shape, shape) = (&self.old.grammar.shape, &self.grammar.shape);
        let new = |tree: &Tree| Some(transplant(tree, old_shape, shape)?.0);
        let place = |old: Place| {
            let parent = numbers.node(old.parent)?;
            let name = &old_shape.kind(old_tree.kind(old.parent)).fields[old.field as usize].name;
            let field = shape.kind(tree.kind(parent)).field_named(name)?;
            let index = old.index.min(tree.slots(parent)[field].children().len() as u32);
            Some(Place { parent, field: field as u32, index })
        };
        Some(match edit {
            Edit::Set { node, field, value } => {
                let at = place(Place { parent: *node, field: *field, index: 0 })?;
                Edit::Set { node: at.parent, field: at.field, value: value.clone() }
            }
            Edit::Replace { node, with } => {
                Edit::Replace { node: numbers.node(*node)?, with: new(with)? }
            }
            Edit::Insert { place: at, tree } => {
                Edit::Insert { place: place(*at)?, tree: new(tree)? }
            }
            Edit::Remove { node } => Edit::Remove { node: numbers.node(*node)? },
            Edit::Move { node, place: at } => {
                Edit::Move { node: numbers.node(*node)?, place: place(*at)? }
            }
        })
    }
}

fn relabel(labels: &[Label], origins: &[Option<NodeId>], step: usize) -> Vec<Label> {
    let mut fresh = (0..).map(|nth| (step, nth));
    let label =
        |origin: &Option<NodeId>| origin.map(|old| labels[old as usize]).or_else(|| fresh.next());
    origins.iter().filter_map(label).collect()
}

/// A node that is gone is stood for by the first that is left below it, or else by its parent's.
fn counterparts(old_tree: &Tree, old_labels: &[Label], labels: &[Label]) -> Renumbering {
    let numbers: rustc_hash::FxHashMap<Label, NodeId> = labels.iter().copied().zip(0..).collect();
    let mut new: Vec<Option<NodeId>> =
        old_labels.iter().map(|label| numbers.get(label).copied()).collect();
    for node in old_tree.nodes().rev() {
        new[node as usize] = new[node as usize]
            .or_else(|| old_tree.children(node).find_map(|child| new[child as usize]));
    }
    for node in old_tree.nodes() {
        let above = old_tree.parent(node).map_or(Some(Tree::ROOT), |parent| new[parent as usize]);
        new[node as usize] = new[node as usize].or(above);
    }
    Renumbering(new)
}

/// The tree under declarations that may have lost kinds and fields, and where its nodes came from.
fn transplant(tree: &Tree, old: &Shape, new: &Shape) -> Option<(Tree, Vec<Option<NodeId>>)> {
    if old.kinds == new.kinds {
        return Some((tree.clone(), tree.nodes().map(Some).collect()));
    }
    let mut builder = TreeBuilder::default();
    let mut is_kept = vec![false; tree.nodes().len()];
    is_kept[Tree::ROOT as usize] = true;
    for node in tree.nodes() {
        if !is_kept[node as usize] {
            // It holds the number, so that the others keep theirs until `finish`.
            builder.add(0, []);
            continue;
        }
        let declared = old.kind(tree.kind(node));
        let kind = new.kind_named(&declared.name)?;
        let content = |name| Some(tree.slots(node)[declared.field_named(name)?].clone());
        let slots: Vec<Slot> = new
            .kind(kind)
            .fields
            .iter()
            .map(|field| content(&field.name))
            .collect::<Option<_>>()?;
        slots.iter().flat_map(Slot::children).for_each(|&child| is_kept[child as usize] = true);
        builder.add(kind, slots);
    }
    let kept = tree.nodes().filter(|&node| is_kept[node as usize]);
    Some((builder.finish(Tree::ROOT), kept.map(Some).collect()))
}

fn is_askable(grammar: &Grammar, question: &Question) -> bool {
    let mut exists = true;
    let mut look_up = |node: &NodeRef| {
        if let NodeRef::Named(name, node) = node {
            let named = grammar.tree_named(name).map(|id| &grammar.trees[id as usize].tree);
            exists &= named.is_some_and(|tree| tree.nodes().contains(node));
        }
    };
    look_up(&question.at);
    question.args.iter().for_each(|arg| _ = arg.map_nodes(&mut look_up));
    let params =
        grammar.attribute_named(&question.attr).map(|attr| &grammar.attribute(attr).params);
    exists && params.is_some_and(|params| params.len() == question.args.len())
}

/// The simplest value of a type.
pub fn plainest(ty: &Ty) -> Value {
    match ty {
        Ty::Bool => Value::Bool(false),
        Ty::Int | Ty::Rat => Value::number(0),
        Ty::Str | Ty::Name | Ty::Literal => Value::text("a"),
        Ty::Node | Ty::Term | Ty::Never | Ty::Named(..) => Value::Null,
        Ty::Enum(declared) => Value::Text(declared.members[0].clone()),
        Ty::Record(_) => plainest(&ty.without_records()),
        Ty::List(_) | Ty::Optional(_) => Value::list([]),
        Ty::Set(_) => Value::set([]),
        Ty::Map(..) => Value::map([]),
        Ty::Tuple(parts) => Value::tuple(parts.iter().map(plainest)),
    }
}
