//! Which trees there are: kinds of node, their fields, and sorts.

use crate::{Symbol, Type};

/// An index into [`Shape::kinds`].
pub type KindId = u32;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shape {
    /// In order of name for an `.ag` grammar, so that the order of declarations never matters.
    pub kinds: Vec<Kind>,
    /// The declared sorts, in order of name.
    pub sorts: Vec<Sort>,
    /// What the root of an input may be.
    pub start: Sort,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Kind {
    pub name: Symbol,
    pub fields: Vec<Field>,
}

/// A set of kinds under a name: a declared sort with its inner sorts spelt out, or one kind.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sort {
    pub name: Symbol,
    /// In ascending order.
    pub kinds: Vec<KindId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    pub name: Symbol,
    pub element: Element,
    pub arity: Arity,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Element {
    Child(Sort),
    Bool,
    Int,
    Str,
    Name,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arity {
    One,
    /// `T?`. An optional scalar is held as a list of at most one.
    Optional,
    /// `[T]`
    Many,
    /// `[T]+`
    AtLeastOne,
}

impl Shape {
    pub fn kind(&self, id: KindId) -> &Kind {
        &self.kinds[id as usize]
    }

    pub fn kind_named(&self, name: &str) -> Option<KindId> {
        // The kinds of an `.ag` grammar are in order, and those of others need not be.
        let in_order = self.kinds.binary_search_by(|kind| (*kind.name).cmp(name)).ok();
        let anywhere = || self.kinds.iter().position(|kind| &*kind.name == name);
        in_order.or_else(anywhere).map(|id| id as KindId)
    }

    pub fn kind_ids(&self) -> std::ops::Range<KindId> {
        0..self.kinds.len() as KindId
    }
}

impl Kind {
    pub fn field_named(&self, name: &str) -> Option<usize> {
        self.fields.iter().position(|field| &*field.name == name)
    }
}

impl Sort {
    pub fn contains(&self, kind: KindId) -> bool {
        self.kinds.binary_search(&kind).is_ok()
    }
}

impl Arity {
    pub fn is_list(self) -> bool {
        matches!(self, Arity::Many | Arity::AtLeastOne)
    }
}

impl Field {
    /// The sort of the children, unless this field holds scalars.
    pub fn sort(&self) -> Option<&Sort> {
        match &self.element {
            Element::Child(sort) => Some(sort),
            _ => None,
        }
    }

    /// Whether it is an `Int?` or the like, which holds a list of at most one scalar.
    pub fn is_optional_scalar(&self) -> bool {
        self.arity == Arity::Optional && self.sort().is_none()
    }

    /// Whether its content is a list.
    pub fn holds_list(&self) -> bool {
        self.arity.is_list() || self.is_optional_scalar()
    }

    /// The type of an expression that reads this field.
    pub fn ty(&self) -> Type {
        let element = match self.element {
            Element::Child(_) => Type::Node,
            Element::Bool => Type::Bool,
            Element::Int => Type::Int,
            Element::Str => Type::Str,
            Element::Name => Type::Name,
        };
        if self.holds_list() { Type::list(element) } else { element }
    }
}
