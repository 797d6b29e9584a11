//! The names that expressions can use, with their types.

use super::errors::Errors;
use crate::ag::ast::{DeclKind, Ident, Modifier, Module, Param};
use crate::ag::ty::Ty;
use crate::ag::{Grammar, Intrinsic, Local, Mode};
use crate::{Diagnostic, Kind, Shape, Symbol, Type};
use std::collections::BTreeMap;

pub(super) struct Names<'g> {
    pub shape: &'g Shape,
    fields: BTreeMap<Symbol, Ty>,
    /// In order of name, as in the grammar, and so are the functions and the trees.
    pub attributes: Vec<Signature>,
    pub functions: Vec<Signature>,
    pub trees: Vec<Symbol>,
}

pub(super) struct Signature {
    pub name: Symbol,
    pub params: Vec<Ty>,
    pub ty: Ty,
    pub is_grafted: bool,
}

impl<'g> Names<'g> {
    pub fn of(grammar: &'g Grammar) -> Self {
        let signature = |name: &Symbol, params: &[Local], ty: &Type, is_grafted| Signature {
            name: name.clone(),
            params: params.iter().map(|param| (&param.ty).into()).collect(),
            ty: ty.into(),
            is_grafted,
        };
        let attributes = grammar.attributes.iter().map(|one| {
            signature(&one.name, &one.params, &one.ty, matches!(one.mode, Mode::Grafted))
        });
        let functions = grammar.functions.iter();
        Names {
            shape: &grammar.shape,
            fields: field_types(&grammar.shape),
            attributes: attributes.collect(),
            functions: functions.map(|f| signature(&f.name, &f.params, &f.ty, false)).collect(),
            trees: grammar.trees.iter().map(|tree| tree.name.clone()).collect(),
        }
    }

    pub fn declared(shape: &'g Shape, module: &Module, errors: &mut Errors) -> Self {
        let fields = field_types(shape);
        let mut names =
            Names { shape, fields, attributes: vec![], functions: vec![], trees: vec![] };
        let signature = |name: &Ident, params: &[Param], ty: &Type, is_grafted| Signature {
            name: name.name.clone(),
            params: params.iter().map(|param| (&param.ty).into()).collect(),
            ty: ty.into(),
            is_grafted,
        };
        // A bare word may be a field, an attribute or a tree; a call, an attribute or a function.
        let (mut bare, mut called, mut properties) = (Vec::new(), Vec::new(), Vec::new());
        for decl in &module.decls {
            match &decl.kind {
                DeclKind::Attr(attr) => {
                    let is_grafted = attr.modifier == Modifier::Grafted;
                    names.attributes.push(signature(
                        &attr.name,
                        &attr.params,
                        &attr.ty,
                        is_grafted,
                    ));
                    bare.push(&attr.name);
                    called.push(&attr.name);
                }
                DeclKind::Coll(coll) => {
                    names.attributes.push(signature(&coll.name, &[], &coll.ty, false));
                    bare.push(&coll.name);
                    called.push(&coll.name);
                }
                DeclKind::Fun(fun) => {
                    names.functions.push(signature(&fun.name, &fun.params, &fun.ty, false));
                    called.push(&fun.name);
                }
                DeclKind::Property(property) => properties.push(&property.name),
                DeclKind::Tree { name, .. } => {
                    names.trees.push(name.name.clone());
                    bare.push(name);
                }
                _ => {}
            }
        }
        for ident in &bare {
            reserved(ident, errors);
            if let Some(kind) = names.kind_with_field(&ident.name) {
                let message = format!("`{}` is already a field of `{}`", ident.name, kind.name);
                errors.add(Diagnostic::new(&ident.span, message));
            }
        }
        errors.distinct(bare);
        errors.distinct(called);
        errors.distinct(properties);
        names.check_fields(module, errors);
        names.attributes.sort_by(|a, b| a.name.cmp(&b.name));
        names.functions.sort_by(|a, b| a.name.cmp(&b.name));
        names.trees.sort();
        names
    }

    fn check_fields(&self, module: &Module, errors: &mut Errors) {
        for decl in &module.decls {
            let DeclKind::Node(node) = &decl.kind else { continue };
            let Some(kind) = self.shape.kind_named(&node.name.name) else { continue };
            for (written, field) in node.fields.iter().zip(&self.shape.kind(kind).fields) {
                reserved(&written.name, errors);
                let (here, first) = (Ty::from(field.ty()), &self.fields[&field.name]);
                if let Some(other) = self.kind_with_field(&field.name).filter(|_| here != *first) {
                    let message =
                        format!("`{}` is {here} here, but {first} in `{}`", field.name, other.name);
                    let help = "a field's name has one type throughout a grammar; rename one";
                    errors.add(Diagnostic::new(&written.name.span, message).with_help(help));
                }
            }
        }
    }

    fn kind_with_field(&self, name: &str) -> Option<&Kind> {
        self.shape.kinds.iter().find(|kind| kind.field_named(name).is_some())
    }

    pub fn attribute(&self, name: &str) -> Option<(u32, &Signature)> {
        find(&self.attributes, name)
    }

    pub fn function(&self, name: &str) -> Option<(u32, &Signature)> {
        find(&self.functions, name)
    }

    /// A field hides the built-in of its name, unless the two never differ.
    pub fn intrinsic(&self, name: &str) -> Option<(Intrinsic, Ty)> {
        let nodes = Ty::list(Ty::Node);
        let are_all_children = |kind: &Kind| {
            let mut others = kind.fields.iter().filter(|field| &*field.name != name);
            kind.field_named(name).is_none() || others.all(|field| field.sort().is_none())
        };
        match (name, self.fields.get_key_value(name)) {
            ("children", Some((_, ty)))
                if *ty == nodes && self.shape.kinds.iter().all(are_all_children) =>
            {
                Some((Intrinsic::Children, nodes))
            }
            (_, Some((name, ty))) => Some((Intrinsic::Field(name.clone()), ty.clone())),
            ("parent", _) => Some((Intrinsic::Parent, Ty::Node)),
            ("root", _) => Some((Intrinsic::Root, Ty::Node)),
            ("children", _) => Some((Intrinsic::Children, nodes)),
            _ => None,
        }
    }

    /// All that may follow a dot.
    pub fn members(&self) -> impl Iterator<Item = &str> {
        let declared = self.fields.keys().chain(self.attributes.iter().map(|one| &one.name));
        declared.map(|name| &**name).chain(["parent", "root", "children"])
    }
}

fn find<'a>(sorted: &'a [Signature], name: &str) -> Option<(u32, &'a Signature)> {
    let index = sorted.binary_search_by(|one| (*one.name).cmp(name)).ok()?;
    Some((index as u32, &sorted[index]))
}

/// The type that each field has in the first kind that declares it.
fn field_types(shape: &Shape) -> BTreeMap<Symbol, Ty> {
    let fields = shape.kinds.iter().rev().flat_map(|kind| &kind.fields);
    fields.map(|field| (field.name.clone(), field.ty().into())).collect()
}

fn reserved(ident: &Ident, errors: &mut Errors) {
    if matches!(&*ident.name, "self" | "parent") {
        let message = format!("`{}` is built in, and cannot be declared", ident.name);
        errors.add(Diagnostic::new(&ident.span, message));
    }
}
