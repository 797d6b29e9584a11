//! The patterns of arms and contributions, and the nodes that they match.

use super::errors::Checked;
use super::expressions::Typer;
use super::shape;
use crate::ag::Selector;
use crate::ag::ast::{Ident, Pattern};
use crate::{Diagnostic, KindId, Shape, Symbol};
use itertools::Itertools;

/// What `self` is under a pattern.
#[derive(PartialEq)]
pub(super) enum Binds {
    Node,
    /// With the variable of the index.
    Parent(Option<Symbol>),
}

pub(super) fn binds(pattern: &Pattern) -> Binds {
    match pattern {
        Pattern::Position { index, .. } => Binds::Parent(index.as_ref().map(|i| i.name.clone())),
        _ => Binds::Node,
    }
}

/// The kinds that `self` can have, in ascending order.
pub(super) fn kinds_of(selectors: &[Selector]) -> Vec<KindId> {
    let kinds = selectors.iter().filter_map(|selector| match *selector {
        Selector::Kind(kind) | Selector::Field(kind, _) | Selector::Graft(kind, _) => Some(kind),
        Selector::AnyChild => None,
    });
    kinds.sorted().dedup().collect()
}

/// Whether one node can match both.
pub(super) fn can_meet(shape: &Shape, one: Selector, other: Selector) -> bool {
    use Selector::*;
    match (one, other) {
        (Kind(a), Kind(b)) => a == b,
        (Kind(kind), Field(parent, field)) | (Field(parent, field), Kind(kind)) => {
            let sort = shape.kind(parent).fields[field as usize].sort();
            sort.is_some_and(|sort| sort.contains(kind))
        }
        (Kind(_) | AnyChild, _) | (_, Kind(_) | AnyChild) => true,
        _ => one == other,
    }
}

impl Typer<'_> {
    pub fn selectors<'p>(
        &self,
        patterns: impl Iterator<Item = &'p Pattern>,
    ) -> Checked<Vec<Selector>> {
        let mut selectors = Vec::new();
        for pattern in patterns {
            match pattern {
                Pattern::Any => selectors.extend(self.every_kind()),
                Pattern::Named(name) => selectors.extend(
                    shape::sort(self.names.shape, name)?.kinds.into_iter().map(Selector::Kind),
                ),
                Pattern::Position { parent, field, index } => {
                    selectors.extend(self.positions(parent, field, index.as_ref())?)
                }
            }
        }
        Ok(selectors.into_iter().unique().collect())
    }

    fn positions(
        &self,
        parent: &Ident,
        name: &Ident,
        index: Option<&Ident>,
    ) -> Checked<Vec<Selector>> {
        let shape = self.names.shape;
        let kinds = match shape::sort(shape, parent) {
            Err(_) if &*parent.name == "_" => shape.kind_ids().collect(),
            sort => sort?.kinds,
        };
        let wrong =
            |problem: &str| Diagnostic::new(&name.span, format!("`{}` {problem}", name.name));
        if let Some((id, signature)) = self.attribute(&name.name) {
            return match (signature.is_grafted, index) {
                (true, None) => Ok(kinds.iter().map(|&kind| Selector::Graft(kind, id)).collect()),
                (true, Some(_)) => Err(wrong("is not a list")),
                (false, _) => Err(wrong("is an attribute that is not `grafted`, so no position")),
            };
        }
        let mut selectors = Vec::new();
        for &kind in &kinds {
            let declared = shape.kind(kind);
            let Some(place) = declared.field_named(self.declared_name(&name.name)) else {
                continue;
            };
            let field = &declared.fields[place];
            if field.sort().is_none() {
                return Err(wrong("holds no children, so it is no position"));
            } else if index.is_some() && !field.arity.is_list() {
                return Err(wrong("is not a list"));
            }
            selectors.push(Selector::Field(kind, place as u32));
        }
        if selectors.is_empty() && &*name.name == "_" {
            selectors.extend(kinds.iter().flat_map(|&kind| self.places_below(kind)));
            return match (index, selectors.is_empty()) {
                (Some(_), _) => Err(wrong("stands for any child, so it has no index")),
                (_, true) => {
                    Err(wrong(&format!("is no position: `{}` has no children", parent.name)))
                }
                _ => Ok(selectors),
            };
        }
        if selectors.is_empty() {
            let fields = kinds.iter().flat_map(|&kind| &shape.kind(kind).fields);
            return Err(wrong(&format!("is not a field of `{}`", parent.name))
                .suggesting(&name.name, fields.map(|field| &*field.name)));
        }
        Ok(selectors)
    }

    /// Its fields and grafts. A forward or a rewrite stands for the node, and is no child of it.
    fn places_below(&self, kind: KindId) -> Vec<Selector> {
        let names = self.names;
        let fields =
            (0..).zip(&names.shape.kind(kind).fields).filter(|(_, it)| it.sort().is_some());
        let grafts = (0..).zip(&names.attributes).filter(|&(id, attribute)| {
            attribute.is_grafted && ![names.forward, names.rewrite].contains(&Some(id))
        });
        let fields = fields.map(|(field, _)| Selector::Field(kind, field));
        fields.chain(grafts.map(|(id, _)| Selector::Graft(kind, id))).collect()
    }
}
