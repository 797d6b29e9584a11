//! A checked attribute assignment system.

use super::ast;
use crate::ag::{FunId, Grammar};
use crate::classical::{Productions, Site, Which};
use crate::{KindId, Span, Symbol, Type, Value};
use std::sync::Arc;

/// An index into [`System::attributes`].
pub type AttrId = usize;

#[derive(Debug)]
pub struct System {
    /// The nodes and the declared functions, then one function for each formula.
    pub grammar: Arc<Grammar>,
    /// In the order of the file.
    pub attributes: Vec<Attribute>,
    /// For each kind.
    pub relations: Vec<Vec<Relation>>,
    /// What this was checked from, with the imported declarations in place of the imports.
    pub file: ast::File,
}

#[derive(Debug)]
pub struct Attribute {
    pub name: Symbol,
    pub ty: Type,
    /// In ascending order. Without a domain, one equation fixes each occurrence, unless it is an unknown.
    pub domain: Option<Vec<Value>>,
    /// The kinds that have it, in ascending order.
    pub kinds: Vec<KindId>,
    /// Whether the equations that fix it are those of the parent.
    pub is_inherited: bool,
    /// Whether it has neither a domain nor equations. It ranges over its type, and `==` determines it.
    pub is_unknown: bool,
    /// Whether it has a domain or is an unknown, or depends on such an attribute.
    pub is_chosen: bool,
    /// Whether it has no say in which assignments there are: its equations cannot fail, and only
    /// the equations of other passive attributes read it.
    pub is_passive: bool,
    pub span: Span,
}

/// Holds where both sides have a value, and it is the same.
#[derive(Debug)]
pub struct Relation {
    pub left: Side,
    pub right: Side,
    /// Whether it is written with `:=`. Its left side is then an attribute, and it applies only
    /// where that exists.
    pub is_equation: bool,
    /// The list for each of whose elements it holds.
    pub each: Option<u32>,
    pub is_for_root: bool,
    pub text: String,
    pub span: Span,
}

#[derive(Debug)]
pub enum Side {
    True,
    Attribute(Reference),
    Formula(FunId, Vec<Input>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    /// The node whose relation it is.
    This,
    Field(u32),
    /// The index of the element that the relation is about.
    Index,
    /// Exactly one occurrence.
    Attribute(Reference),
    /// Any number of occurrences, as a map from their nodes to their values.
    Window(Reference),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reference {
    pub of: Holder,
    pub attr: AttrId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holder {
    Own,
    Field(u32, Which),
    Children,
}

impl System {
    pub fn attribute_named(&self, name: &str) -> Option<AttrId> {
        self.attributes.iter().position(|attribute| &*attribute.name == name)
    }

    pub fn attributes_of(&self, kind: KindId) -> impl Iterator<Item = AttrId> {
        (0..self.attributes.len()).filter(move |&attr| self.attributes[attr].is_on(kind))
    }

    pub fn kinds_in_inputs(&self) -> Vec<KindId> {
        let sites = Productions::of_shape(&self.grammar.shape).sites().into_iter();
        sites
            .filter_map(|site| if let Site::Kind(kind) = site { Some(kind) } else { None })
            .collect()
    }

    pub fn unknown(&self) -> Option<&Attribute> {
        self.attributes.iter().find(|attribute| attribute.is_unknown)
    }

    /// The attribute without a domain that the relation fixes, if it is such an equation.
    pub fn fixed_by(&self, relation: &Relation) -> Option<AttrId> {
        relation
            .target()
            .map(|target| target.attr)
            .filter(|&attr| self.attributes[attr].domain.is_none())
    }
}

impl Attribute {
    pub fn is_on(&self, kind: KindId) -> bool {
        self.kinds.binary_search(&kind).is_ok()
    }

    /// Whether any equality may give it a value, and not only its own equation.
    pub fn is_free(&self) -> bool {
        self.domain.is_some() || self.is_unknown
    }

    /// Whether it may take a value that it can be compared with.
    pub fn admits(&self, value: &Value) -> bool {
        match &self.domain {
            Some(domain) => domain.binary_search(value).is_ok(),
            None => !self.is_unknown || is_whole_where_wanted(value, &self.ty),
        }
    }
}

/// `==` compares an `Int` with a `Rat`, and no other two types.
fn is_whole_where_wanted(value: &Value, ty: &Type) -> bool {
    let fits = is_whole_where_wanted;
    match (value, ty) {
        (_, Type::Int) => value.as_integer().is_some(),
        (Value::List(items), Type::List(ty)) => items.iter().all(|item| fits(item, ty)),
        (Value::Set(items), Type::Set(ty)) => items.iter().all(|item| fits(item, ty)),
        (Value::Map(all), Type::Map(key, ty)) => {
            all.iter().all(|(k, v)| fits(k, key) && fits(v, ty))
        }
        (Value::Tuple(parts), Type::Tuple(types)) => {
            parts.iter().zip(&**types).all(|(v, ty)| fits(v, ty))
        }
        _ => true,
    }
}

impl Relation {
    pub fn target(&self) -> Option<Reference> {
        match self.left {
            Side::Attribute(target) if self.is_equation => Some(target),
            _ => None,
        }
    }
}

impl Side {
    pub fn inputs(&self) -> &[Input] {
        if let Side::Formula(_, inputs) = self { inputs } else { &[] }
    }

    pub fn reads(&self) -> Vec<Reference> {
        let read = |input: &Input| match *input {
            Input::Attribute(reference) | Input::Window(reference) => Some(reference),
            _ => None,
        };
        match self {
            Side::Attribute(reference) => vec![*reference],
            other => other.inputs().iter().filter_map(read).collect(),
        }
    }
}
