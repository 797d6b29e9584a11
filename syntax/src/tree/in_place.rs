//! Edits that cost what they change. [`Edit::apply`] says what they mean.

use super::{Edit, Node, NodeId, Place, Position, Slot, Tree};
use crate::{Arity, Shape};
use std::ops::Range;

/// As [`Edit::apply`], on a tree that fits the shape. An edit that makes no sense leaves it alone.
///
/// Where the number of nodes changes, all later nodes get new numbers, which takes a pass over them.
pub fn edit_in_place(shape: &Shape, tree: &mut Tree, edit: &Edit) -> Result<(), String> {
    if tree.try_edit(shape, edit).is_none() {
        *tree = edit.apply(shape, tree)?;
    }
    Ok(())
}

impl Tree {
    /// Changes nothing unless it is plain that the edit applies.
    fn try_edit(&mut self, shape: &Shape, edit: &Edit) -> Option<()> {
        let field = |place: Place| {
            shape.kind(self.nodes.get(place.parent as usize)?.kind).fields.get(place.field as usize)
        };
        let hanging = |node: NodeId| self.nodes().contains(&node).then(|| self.position(node))?;
        let length = |place: Place| self.slot(place).children().len();
        let admits = |place: Place, kind| field(place)?.sort()?.contains(kind).then_some(());
        let takes = |place: Place, new: &Tree| {
            admits(place, new.kind(Tree::ROOT)).filter(|()| shape.misfit(new).is_none())
        };
        let has_room = |place: Place, leaving: usize| {
            let is_list = field(place)?.arity.is_list();
            let staying = length(place) - leaving;
            (place.index as usize <= staying && (is_list || staying == 0)).then_some(())
        };
        let may_lose = |place: Place| {
            let least = matches!(field(place)?.arity, Arity::One | Arity::AtLeastOne);
            (length(place) > usize::from(least)).then_some(())
        };
        match *edit {
            Edit::Set { node, field: index, ref value } => {
                let place = Place { parent: node, field: index, index: 0 };
                let (field, new) = (field(place)?, Slot::Value(value.clone()));
                shape.slot_misfit("", field, &new, |_| 0).is_none().then_some(())?;
                *self.slot_mut(place) = new;
            }
            Edit::Replace { node, ref with } => {
                let place = hanging(node)?;
                takes(place, with)?;
                self.splice(place, self.descendants(node), Some(with));
            }
            Edit::Insert { place, ref tree } => {
                takes(place, tree).and_then(|()| has_room(place, 0))?;
                self.insert(place, tree);
            }
            Edit::Remove { node } => {
                let place = hanging(node)?;
                may_lose(place)?;
                self.splice(place, self.descendants(node), None);
            }
            Edit::Move { node, mut place } => {
                let (from, old) = (hanging(node)?, self.descendants(node));
                let stays = (from.parent, from.field) == (place.parent, place.field);
                admits(place, self.kind(node)).filter(|()| !old.contains(&place.parent))?;
                may_lose(from).and_then(|()| has_room(place, usize::from(stays)))?;
                let subtree = self.subtree(node);
                place.parent -= if place.parent > node { old.len() as NodeId } else { 0 };
                self.splice(from, old, None);
                self.insert(place, &subtree);
            }
        }
        Some(())
    }

    fn slot(&self, place: Place) -> &Slot {
        &self.slots(place.parent)[place.field as usize]
    }

    fn slot_mut(&mut self, place: Place) -> &mut Slot {
        &mut self.slots[(self.nodes[place.parent as usize].first_slot + place.field) as usize]
    }

    fn insert(&mut self, place: Place, new: &Tree) {
        let later_fields = &self.slots(place.parent)[place.field as usize + 1..];
        let later = self.slot(place).children()[place.index as usize..].iter();
        let next = later.chain(later_fields.iter().flat_map(Slot::children)).next();
        let number = next.copied().unwrap_or(self.descendants(place.parent).end);
        self.splice(place, number..number, Some(new));
    }

    /// Puts a subtree or nothing where the old nodes are, which are a subtree or nothing.
    fn splice(&mut self, place: Place, old: Range<NodeId>, new: Option<&Tree>) {
        let (new_nodes, new_slots) = new.map_or((&[][..], &[][..]), |it| (&it.nodes, &it.slots));
        let first_slot = |node: NodeId| {
            self.nodes.get(node as usize).map_or(self.slots.len(), |it| it.first_slot as usize)
        };
        let old_slots = first_slot(old.start)..first_slot(old.end);
        let more = |new: usize, old: usize| (new as u32).wrapping_sub(old as u32);
        let more_siblings = more(new.iter().len(), usize::from(!old.is_empty()));
        let more_nodes = more(new_nodes.len(), old.len());
        let more_slots = more(new_slots.len(), old_slots.len());
        if more_nodes != 0 || more_slots != 0 {
            self.shift(place, old.end, old_slots.end, [more_siblings, more_nodes, more_slots]);
        }

        let (root, index) = (new.map(|_| old.start), place.index as usize);
        match self.slot_mut(place) {
            Slot::Children(children) => {
                let mut list = std::mem::take(children).into_vec();
                list.reserve_exact(usize::from(old.is_empty()));
                list.splice(index..index + usize::from(!old.is_empty()), root);
                *children = list.into();
            }
            single => *single = Slot::Child(root),
        }
        let nodes = new_nodes.iter().enumerate().map(|(number, node)| Node {
            position: match number {
                0 => place,
                _ => Position { parent: node.position.parent + old.start, ..node.position },
            },
            first_slot: node.first_slot + old_slots.start as u32,
            end: node.end + old.start,
            kind: node.kind,
        });
        self.nodes.splice(old.start as usize..old.end as usize, nodes);
        let slots = new_slots.iter().cloned().map(|mut slot| {
            slot.children_mut().iter_mut().for_each(|child| *child += old.start);
            slot
        });
        self.slots.splice(old_slots, slots);
    }

    /// Corrects the ancestors of a place, and all from this node and slot on, for what has been
    /// added there. A negative amount wraps around.
    fn shift(&mut self, place: Place, first: NodeId, first_slot: usize, more: [u32; 3]) {
        let [more_siblings, more_nodes, more_slots] = more;
        let add = |number: &mut u32, more: u32| *number = number.wrapping_add(more);
        let shift_children = |slot: &mut Slot| {
            let later = slot.children_mut().iter_mut().rev().take_while(|child| **child >= first);
            later.for_each(|child| add(child, more_nodes));
        };
        let mut ancestor = Some(place.parent);
        while let Some(node) = ancestor {
            let (start, count) = (self.nodes[node as usize].first_slot, self.slots(node).len());
            self.slots[start as usize..][..count].iter_mut().for_each(shift_children);
            add(&mut self.nodes[node as usize].end, more_nodes);
            ancestor = self.parent(node);
        }
        self.slots[first_slot..].iter_mut().for_each(shift_children);
        for Node { position, first_slot, end, .. } in &mut self.nodes[first as usize..] {
            if (position.parent, position.field) == (place.parent, place.field) {
                add(&mut position.index, more_siblings);
            } else if position.parent >= first {
                add(&mut position.parent, more_nodes);
            }
            add(first_slot, more_slots);
            add(end, more_nodes);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::parse_term;
    use crate::{Source, Value, ag};
    use itertools::{Itertools, iproduct};

    #[test]
    fn every_edit_leaves_the_tree_or_the_error_that_defines_it() {
        let grammar = "start P; sort X = A | B | P; node A(); node B(n: Int, x: X?);
            node P(first: X, some: [X]+, name: Str, any: [X], b: B?);";
        let shape = &ag::from_text("g.ag", grammar).unwrap().shape;
        let term = |text: &str| parse_term(shape, &Source::new("term", text)).unwrap();
        let tree = term(
            r#"P(B(1, A()), [A(), P(A(), [B(2, null)], "q", [], null), A()], "p", [A()], B(3, null))"#,
        );
        let parts = [0, 1, 2, 4, 6].map(|node| tree.subtree(node));
        let nodes = || 0..=tree.nodes().end;
        let places = iproduct!(nodes(), 0..6, 0..5)
            .map(|(parent, field, index)| Place { parent, field, index })
            .collect_vec();
        let mut edits = nodes().map(|node| Edit::Remove { node }).collect_vec();
        let values = [Value::number(7), Value::text("r")];
        edits.extend(iproduct!(nodes(), 0..6, values).map(|(node, field, value)| Edit::Set {
            node,
            field,
            value,
        }));
        edits.extend(
            iproduct!(nodes(), parts.clone()).map(|(node, with)| Edit::Replace { node, with }),
        );
        edits.extend(iproduct!(&places, parts).map(|(&place, tree)| Edit::Insert { place, tree }));
        edits.extend(iproduct!(nodes(), &places).map(|(node, &place)| Edit::Move { node, place }));

        let (mut applied, mut rebuilt) = (0, 0);
        for edit in &edits {
            let (mut edited, defined) = (tree.clone(), edit.apply(shape, &tree));
            let result = edit_in_place(shape, &mut edited, edit);
            assert_eq!(&edited, defined.as_ref().unwrap_or(&tree), "{edit:?}");
            assert_eq!(result.err(), defined.as_ref().err().cloned(), "{edit:?}");
            // Only a new root, or a node that must stay and is put back, takes the long way.
            let is_plain = !matches!(edit, Edit::Replace { node: 0, .. })
                && defined.is_ok_and(|defined| defined != tree);
            applied += usize::from(is_plain);
            rebuilt += usize::from(is_plain && tree.clone().try_edit(shape, edit).is_none());
        }
        assert!(applied > 150 && rebuilt == 0, "{applied} and {rebuilt}");
    }
}
