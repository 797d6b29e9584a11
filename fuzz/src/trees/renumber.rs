//! Following nodes through an edit, which numbers the tree anew.

use agoracle_syntax::{Edit, NodeId, NodeRef, Place, Question, Tree, Value};
use std::iter::repeat_n;

/// For each node of the edited tree, its number before the edit, unless the edit brought it.
pub fn origins(edit: &Edit, tree: &Tree) -> Vec<Option<NodeId>> {
    let mut origins: Vec<Option<NodeId>> = tree.nodes().map(Some).collect();
    let range = |node| tree.descendants(node).start as usize..tree.descendants(node).end as usize;
    let fresh = |new: &Tree| repeat_n(None, new.nodes().len());
    match edit {
        Edit::Set { .. } => {}
        Edit::Replace { node, with } => drop(origins.splice(range(*node), fresh(with))),
        Edit::Remove { node } => drop(origins.drain(range(*node))),
        Edit::Insert { place, tree: new } => {
            let at = number_at(tree, *place, None);
            origins.splice(at..at, fresh(new));
        }
        Edit::Move { node, place } => {
            let moved: Vec<_> = origins.drain(range(*node)).collect();
            let at = number_at(tree, *place, Some(*node));
            let at = if at > *node as usize { at - moved.len() } else { at };
            origins.splice(at..at, moved);
        }
    }
    origins
}

/// The number of the first node after a place, whose index does not count the absent node.
fn number_at(tree: &Tree, place: Place, absent: Option<NodeId>) -> usize {
    let children =
        tree.slots(place.parent)[place.field as usize..].iter().flat_map(|slot| slot.children());
    let next = children.filter(|&&child| Some(child) != absent).nth(place.index as usize);
    next.map_or(tree.descendants(place.parent).end, |&next| next) as usize
}

/// For each old node of an input, its new number, unless it is gone.
pub struct Renumbering(pub Vec<Option<NodeId>>);

impl Renumbering {
    pub fn of(origins: &[Option<NodeId>]) -> Renumbering {
        let mut numbers =
            vec![None; origins.iter().flatten().max().map_or(0, |&last| last as usize + 1)];
        for (new, old) in (0..).zip(origins) {
            if let Some(old) = old {
                numbers[*old as usize] = Some(new);
            }
        }
        Renumbering(numbers)
    }

    pub fn node(&self, old: NodeId) -> Option<NodeId> {
        *self.0.get(old as usize)?
    }

    pub fn question(&self, question: &Question) -> Option<Question> {
        let mut is_whole = true;
        let mut follow = |node: &NodeRef| match node {
            NodeRef::Input(old) => {
                is_whole &= self.node(*old).is_some();
                NodeRef::Input(self.node(*old).unwrap_or_default())
            }
            other => other.clone(),
        };
        let at = follow(&question.at);
        let args: Vec<Value> = question.args.iter().map(|arg| arg.map_nodes(&mut follow)).collect();
        is_whole.then(|| Question { at, attr: question.attr.clone(), args })
    }
}
