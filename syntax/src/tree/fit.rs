//! Whether a tree fits the node declarations.

use super::{NodeId, Slot, Tree};
use crate::{Arity, Element, Field, KindId, Shape, Sort, Value};
use itertools::Itertools;

impl Shape {
    /// The first node that breaks the declarations, and how. The root may be of any kind.
    pub fn misfit(&self, tree: &Tree) -> Option<(NodeId, String)> {
        tree.nodes().find_map(|node| {
            let problem =
                self.node_misfit(tree.kind(node), tree.slots(node), |child| tree.kind(child));
            Some((node, problem?))
        })
    }

    /// As [`misfit`](Self::misfit), for an input: its root must be of the start sort.
    pub fn input_misfit(&self, tree: &Tree) -> Option<(NodeId, String)> {
        self.root_misfit(tree).map(|problem| (Tree::ROOT, problem)).or_else(|| self.misfit(tree))
    }

    /// Why the root is not of the start sort.
    pub fn root_misfit(&self, tree: &Tree) -> Option<String> {
        self.sort_misfit("the root", &self.start, tree.kind(Tree::ROOT))
    }

    pub(crate) fn sort_misfit(&self, place: &str, sort: &Sort, kind: KindId) -> Option<String> {
        (!sort.contains(kind)).then(|| {
            let allowed = sort.kinds.iter().map(|&kind| &self.kind(kind).name).join("` or `");
            format!("{place} must be `{allowed}`, not `{}`", self.kind(kind).name)
        })
    }

    fn node_misfit(
        &self,
        kind: KindId,
        slots: &[Slot],
        kind_of: impl Fn(NodeId) -> KindId,
    ) -> Option<String> {
        let kind = self.kind(kind);
        if slots.len() != kind.fields.len() {
            return Some(format!(
                "`{}` has {} fields, not {}",
                kind.name,
                kind.fields.len(),
                slots.len()
            ));
        }
        let mut fields = kind.fields.iter().zip(slots);
        fields.find_map(|(field, slot)| self.slot_misfit(&kind.name, field, slot, &kind_of))
    }

    pub(crate) fn slot_misfit(
        &self,
        owner: &str,
        field: &Field,
        slot: &Slot,
        kind_of: impl Fn(NodeId) -> KindId,
    ) -> Option<String> {
        let place = || format!("`{owner}.{}`", field.name);
        let count = match (field.sort(), slot, field.holds_list()) {
            (Some(sort), Slot::Child(_), false) | (Some(sort), Slot::Children(_), true) => {
                let mut kinds = slot.children().iter().map(|&child| kind_of(child));
                if let Some(stray) = kinds.find(|&kind| !sort.contains(kind)) {
                    return self.sort_misfit(&place(), sort, stray);
                }
                slot.children().len()
            }
            (None, Slot::Value(value), false) if is_scalar_of(&field.element, value) => 1,
            (None, Slot::Value(Value::List(items)), true)
                if items.iter().all(|item| is_scalar_of(&field.element, item)) =>
            {
                items.len()
            }
            _ => return Some(format!("{} must be of type {}", place(), field.ty())),
        };
        match (field.arity, count) {
            (Arity::One, 0) => Some(format!("{} must not be null", place())),
            (Arity::AtLeastOne, 0) => Some(format!("{} must not be empty", place())),
            (Arity::Optional, 2..) => Some(format!("{} holds one value at most", place())),
            _ => None,
        }
    }
}

fn is_scalar_of(element: &Element, value: &Value) -> bool {
    match element {
        Element::Bool => matches!(value, Value::Bool(_)),
        Element::Int => value.as_integer().is_some(),
        Element::Str | Element::Name => matches!(value, Value::Text(_)),
        Element::Child(_) => false,
    }
}
