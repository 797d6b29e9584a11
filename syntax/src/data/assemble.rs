//! What the readers of `.term` and `.json` share: making a node, and saying why one does not fit.

use super::cursor::{Cursor, Parsed};
use crate::{Element, Field, KindId, NodeId, Shape, Slot, Sort, Tree, TreeBuilder, Value};
use std::ops::Range;

/// What was written for a field or an element, and where.
pub(super) struct Item {
    pub content: Content,
    pub bytes: Range<usize>,
}

pub(super) enum Content {
    Node(NodeId),
    /// A Boolean, a number, a string or `null`.
    Scalar(Value),
    /// Never of lists.
    List(Vec<Item>),
}

pub(super) const NESTED_LIST: &str = "a list cannot hold lists";

pub(super) struct Assembler<'a> {
    shape: &'a Shape,
    builder: TreeBuilder,
}

impl<'a> Assembler<'a> {
    pub fn new(shape: &'a Shape) -> Self {
        Assembler { shape, builder: TreeBuilder::default() }
    }

    pub fn kind(&self, text: &Cursor, name: &str, bytes: Range<usize>) -> Parsed<KindId> {
        self.shape.kind_named(name).ok_or_else(|| {
            let known = self.shape.kinds.iter().map(|kind| &*kind.name);
            text.error(bytes, format!("unknown kind of node `{name}`")).suggesting(name, known)
        })
    }

    /// `items` has one item for each field of the kind.
    pub fn node(&mut self, text: &Cursor, kind: KindId, items: Vec<Item>) -> Parsed<Content> {
        let declared = self.shape.kind(kind);
        let fields = declared.fields.iter().zip(items);
        let slots = fields.map(|(field, item)| self.slot(text, &declared.name, field, item));
        let slots: Vec<Slot> = slots.collect::<Parsed<_>>()?;
        Ok(Content::Node(self.builder.add(kind, slots)))
    }

    /// The tree below `root`, which must be of the sort if one is given.
    pub fn finish(self, text: &Cursor, root: Item, sort: Option<&Sort>) -> Parsed<Tree> {
        let Content::Node(node) = root.content else {
            return Err(text.error(root.bytes, "a tree must start with a node"));
        };
        let kind = self.builder.kind(node);
        match sort.and_then(|sort| self.shape.sort_misfit("the root", sort, kind)) {
            Some(problem) => Err(text.error(root.bytes, problem)),
            None => Ok(self.builder.finish(node)),
        }
    }

    fn slot(&self, text: &Cursor, owner: &str, field: &Field, item: Item) -> Parsed<Slot> {
        let wrong = |item: &Item, subject: &str, wanted: &str| {
            let (name, found) = (&field.name, self.describe(&item.content));
            let message = format!("{subject}`{owner}.{name}` must be {wanted}, not {found}");
            text.error(item.bytes.clone(), message)
        };
        let child = |item: &Item, subject| match (&item.content, field.sort()) {
            (Content::Node(node), Some(sort)) if sort.contains(self.builder.kind(*node)) => {
                Ok(*node)
            }
            _ => Err(wrong(item, subject, &self.wanted(field))),
        };
        let scalar = |item: &Item, subject| match (&item.content, &field.element) {
            (Content::Scalar(value @ Value::Bool(_)), Element::Bool)
            | (Content::Scalar(value @ Value::Text(_)), Element::Str | Element::Name) => {
                Ok(value.clone())
            }
            (Content::Scalar(value), Element::Int) if value.as_integer().is_some() => {
                Ok(value.clone())
            }
            _ => Err(wrong(item, subject, &self.wanted(field))),
        };
        let slot = match (&item.content, field.arity.is_list(), field.sort()) {
            (Content::List(items), true, Some(_)) => {
                let children = items.iter().map(|item| child(item, "an element of "));
                Slot::Children(children.collect::<Parsed<_>>()?)
            }
            (Content::List(items), true, None) => {
                let values = items.iter().map(|item| scalar(item, "an element of "));
                Slot::Value(Value::List(values.collect::<Parsed<_>>()?))
            }
            (_, true, _) => return Err(wrong(&item, "", "a list")),
            (Content::Scalar(Value::Null), false, Some(_)) => Slot::Child(None),
            (_, false, Some(_)) => Slot::Child(Some(child(&item, "")?)),
            (Content::Scalar(Value::Null), false, None) if field.is_optional_scalar() => {
                Slot::Value(Value::list([]))
            }
            (_, false, None) if field.is_optional_scalar() => {
                Slot::Value(Value::list([scalar(&item, "")?]))
            }
            (_, false, None) => Slot::Value(scalar(&item, "")?),
        };
        match self.shape.slot_misfit(owner, field, &slot, |node| self.builder.kind(node)) {
            Some(problem) => Err(text.error(item.bytes, problem)),
            None => Ok(slot),
        }
    }

    fn wanted(&self, field: &Field) -> String {
        match &field.element {
            Element::Child(sort) => {
                let names = sort.kinds.iter().map(|&kind| &*self.shape.kind(kind).name);
                format!("`{}`", names.collect::<Vec<_>>().join("` or `"))
            }
            Element::Bool => "`true` or `false`".into(),
            Element::Int => "an integer".into(),
            Element::Str | Element::Name => "a string".into(),
        }
    }

    fn describe(&self, content: &Content) -> String {
        match content {
            Content::Node(node) => format!("`{}`", self.shape.kind(self.builder.kind(*node)).name),
            Content::List(_) => "a list".into(),
            Content::Scalar(Value::Bool(truth)) => format!("`{truth}`"),
            Content::Scalar(value) if value.as_integer().is_some() => "an integer".into(),
            Content::Scalar(Value::Number(_)) => "a fraction".into(),
            Content::Scalar(Value::Text(_)) => "a string".into(),
            Content::Scalar(_) => "`null`".into(),
        }
    }
}
