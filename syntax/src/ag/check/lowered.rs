//! The attributes and functions of a grammar that is being checked: the declared ones, and after
//! them those that lowerings add.

use super::names::{Names, Signature};
use crate::ag::walk::fresh;
use crate::ag::*;
use crate::{Span, Symbol, ag};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub(super) struct Lowered {
    /// By id. Each is `None` until it is defined.
    pub attributes: Vec<Option<Attribute>>,
    pub functions: Vec<Option<Function>>,
    /// The added ones that the library's text can name.
    pub library: BTreeMap<Symbol, (Callee, Signature)>,
    /// Each attribute that is `grafted circular`, with its bottom.
    pub circular_grafts: Vec<(AttrId, Expr)>,
    /// The place in the grammar for which the library's text is being checked.
    pub site: Span,
    /// Where `origin` is first read.
    pub first_origin: Option<Span>,
    /// The strings so far that may serve as names.
    pub literals: BTreeSet<Symbol>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Callee {
    Attribute(AttrId),
    Function(FunId),
}

impl Lowered {
    pub fn new(names: &Names) -> Self {
        Lowered {
            attributes: names.attributes.iter().map(|_| None).collect(),
            functions: names.functions.iter().map(|_| None).collect(),
            ..Lowered::default()
        }
    }

    pub fn add_attribute(&mut self, attribute: Option<Attribute>) -> AttrId {
        self.attributes.push(attribute);
        self.attributes.len() as AttrId - 1
    }

    pub fn add_function(&mut self, function: Option<Function>) -> FunId {
        self.functions.push(function);
        self.functions.len() as FunId - 1
    }

    /// Lets the library's text name an attribute that is defined later.
    pub fn declare_attribute(&mut self, signature: Signature) -> AttrId {
        let id = self.add_attribute(None);
        self.library.insert(signature.name.clone(), (Callee::Attribute(id), signature));
        id
    }

    pub fn declare_function(&mut self, signature: Signature) -> FunId {
        let id = self.add_function(None);
        self.library.insert(signature.name.clone(), (Callee::Function(id), signature));
        id
    }

    pub fn attribute(&mut self, id: AttrId) -> &mut Attribute {
        self.attributes[id as usize].as_mut().expect("it is defined by now")
    }

    /// Gives the added ones names that nothing else has, and numbers all in order of name.
    pub fn finish(self, names: &Names) -> (Vec<Attribute>, Vec<Function>) {
        fn defined<T>(all: Vec<Option<T>>) -> Vec<T> {
            all.into_iter().map(|one| one.expect("all is defined by now")).collect()
        }
        let (mut attributes, mut functions) = (defined(self.attributes), defined(self.functions));
        let declared = (names.attributes.len(), names.functions.len());
        if (attributes.len(), functions.len()) == declared {
            return (attributes, functions);
        }
        let mut taken = names.taken();
        let added = attributes[declared.0..].iter_mut().map(|one| &mut one.name);
        for name in added.chain(functions[declared.1..].iter_mut().map(|one| &mut one.name)) {
            *name = fresh(name, &mut taken);
        }
        let attribute_ids = sort(&mut attributes, |one| &one.name);
        let function_ids = sort(&mut functions, |one| &one.name);
        let renumber = |e: &mut Expr| match &mut e.kind {
            ExprKind::Attribute(_, id, _) => *id = attribute_ids[*id as usize],
            ExprKind::Call(id, _) => *id = function_ids[*id as usize],
            _ => {}
        };
        functions.iter_mut().for_each(|function| function.body.change(renumber));
        for attribute in &mut attributes {
            match &mut attribute.definition {
                Definition::Arms(arms) => arms.iter_mut().for_each(|arm| {
                    arm.body.change(renumber);
                    for selector in &mut arm.selectors {
                        if let Selector::Graft(_, id) = selector {
                            *id = attribute_ids[*id as usize];
                        }
                    }
                }),
                Definition::Collection(all) => all.iter_mut().for_each(|one| {
                    let parts = one.condition.iter_mut().chain([&mut one.target, &mut one.value]);
                    parts.for_each(|part| part.change(renumber));
                }),
            }
        }
        (attributes, functions)
    }
}

/// Sorts by name, and gives the new place for each old one.
fn sort<T>(all: &mut [T], name: fn(&T) -> &Symbol) -> Vec<u32> {
    let before = all.iter().map(|one| name(one).clone()).collect_vec();
    all.sort_by(|a, b| name(a).cmp(name(b)));
    before.iter().map(|old| all.partition_point(|one| name(one) < old) as u32).collect()
}

/// An added attribute, which nobody else asks.
pub(super) fn hidden_attribute(like: &Attribute, suffix: &str, arms: Vec<Arm>) -> Attribute {
    Attribute {
        name: format!("{}_{suffix}", like.name).into(),
        keyword: ag::ast::AttrKeyword::Attr,
        params: like.params.clone(),
        ty: like.ty.clone(),
        mode: Mode::Cached,
        definition: Definition::Arms(arms),
        span: like.span.lowered(),
    }
}
