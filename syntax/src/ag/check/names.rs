//! The names that expressions can use, with their types.

use super::errors::{Checked, Errors};
use super::modules::Merged;
use super::types::Types;
use crate::ag::ast::{self, AttrKeyword, DeclKind, Ident, Module, Param, Pattern, TypeDecl};
use crate::ag::ty::Ty;
use crate::ag::{AttrId, Attribute, Definition, Grammar, Intrinsic, Local, Mode};
use crate::{Diagnostic, Field, Kind, KindId, Shape, Span, Symbol};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

pub(super) struct Names<'g> {
    pub shape: &'g Shape,
    pub types: Types,
    fields: BTreeMap<Symbol, Ty>,
    /// In order of name, as in the grammar, and so are the functions and the trees.
    pub attributes: Vec<Signature>,
    pub functions: Vec<Signature>,
    pub trees: Vec<Symbol>,
    /// The attributes of the `forward` and `rewrite` blocks, where there are such.
    pub forward: Option<AttrId>,
    pub rewrite: Option<AttrId>,
    /// The place of the first `rewrite` block.
    pub rewrite_block: Span,
    /// The kinds that have a rewrite, in ascending order.
    pub rewritable: Vec<KindId>,
}

#[derive(Clone)]
pub(super) struct Signature {
    pub name: Symbol,
    pub params: Vec<Ty>,
    pub ty: Ty,
    pub is_grafted: bool,
}

impl Signature {
    pub fn new(name: &str, params: &[Ty], ty: Ty) -> Self {
        Signature { name: name.into(), params: params.to_vec(), ty, is_grafted: false }
    }

    /// The type of its arms.
    pub fn gives(&self) -> &Ty {
        if self.is_grafted { &Ty::Term } else { &self.ty }
    }

    /// An attribute of this signature, with the parameters `p0`, `p1` and so on.
    pub fn attribute(&self, definition: Definition, span: &Span) -> Attribute {
        let param =
            |(k, ty): (usize, &Ty)| Local { name: format!("p{k}").into(), ty: ty.lowered() };
        Attribute {
            name: self.name.clone(),
            keyword: AttrKeyword::Attr,
            params: self.params.iter().enumerate().map(param).collect(),
            ty: self.ty.lowered(),
            mode: if self.is_grafted { Mode::Grafted } else { Mode::Cached },
            definition,
            span: span.clone(),
        }
    }
}

impl<'g> Names<'g> {
    fn of_shape(shape: &'g Shape, types: Types) -> Self {
        Names {
            shape,
            types,
            fields: field_types(shape),
            attributes: Vec::new(),
            functions: Vec::new(),
            trees: Vec::new(),
            forward: None,
            rewrite: None,
            rewrite_block: Span::default(),
            rewritable: Vec::new(),
        }
    }

    /// With the types that the grammar's are lowered to.
    pub fn of(grammar: &'g Grammar) -> Self {
        let signature = |name: &Symbol, params: &[Local], ty: Ty| {
            Signature::new(name, &params.iter().map(|it| Ty::from(&it.ty)).collect_vec(), ty)
        };
        let attributes = grammar.attributes.iter().map(|one| Signature {
            is_grafted: matches!(one.mode, Mode::Grafted),
            ..signature(&one.name, &one.params, (&one.ty).into())
        });
        let functions = grammar.functions.iter();
        Names {
            attributes: attributes.collect(),
            functions: functions.map(|f| signature(&f.name, &f.params, (&f.ty).into())).collect(),
            trees: grammar.trees.iter().map(|tree| tree.name.clone()).collect(),
            ..Names::of_shape(&grammar.shape, Types::default())
        }
    }

    /// That of an attribute, a collection or a function.
    pub fn signature(&self, decl: &DeclKind) -> Checked<Option<Signature>> {
        let (name, params, ty, is_grafted): (_, &[Param], _, _) = match decl {
            DeclKind::Attr(it) => (&it.name, &it.params, &it.ty, it.modifier.is_grafted()),
            DeclKind::Coll(it) => (&it.name, &[], &it.ty, false),
            DeclKind::Fun(it) => (&it.name, &it.params, &it.ty, false),
            _ => return Ok(None),
        };
        let params = params.iter().map(|param| self.types.resolve(&param.ty)).try_collect()?;
        let (name, ty) = (name.name.clone(), self.types.resolve(ty)?);
        Ok(Some(Signature { name, params, ty, is_grafted }))
    }

    pub fn declared(shape: &'g Shape, types: Types, merged: &Merged, errors: &mut Errors) -> Self {
        let (mut names, module) = (Names::of_shape(shape, types), &*merged.module);
        // A bare word may be a field, an attribute, a tree or a member of an enumeration. A call is
        // of an attribute, a function or a record.
        let (mut bare, mut called, mut properties) = (Vec::new(), Vec::new(), Vec::new());
        for decl in &module.decls {
            let signature = errors.keep(names.signature(&decl.kind)).flatten();
            match &decl.kind {
                DeclKind::Attr(ast::AttrDecl { name, .. })
                | DeclKind::Coll(ast::CollDecl { name, .. }) => {
                    names.attributes.extend(signature);
                    bare.push(name);
                    called.push(name);
                }
                DeclKind::Fun(fun) => {
                    names.functions.extend(signature);
                    called.push(&fun.name);
                }
                DeclKind::Property(property) => properties.push(&property.name),
                DeclKind::Tree { name, .. } => {
                    names.trees.push(name.name.clone());
                    bare.push(name);
                }
                DeclKind::Type(_, TypeDecl::Enum(members)) => bare.extend(members),
                DeclKind::Type(name, TypeDecl::Record(_)) => {
                    called.push(name);
                    if shape.kind_named(&name.name).is_some() {
                        let message = format!("`{}` is already a kind", name.name);
                        errors.add(Diagnostic::new(&name.span, message));
                    }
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
        let of_block = |name| merged.block(name).and(names.attribute(name)).map(|(id, _)| id);
        (names.forward, names.rewrite) = (of_block("forward"), of_block("rewrite"));
        names.rewrite_block =
            merged.layers("rewrite").first().map(|it| it.1.clone()).unwrap_or_default();
        let patterns = merged.block("rewrite").into_iter().flatten().flat_map(|arm| &arm.patterns);
        names.rewritable = names.kinds_matching(patterns);
        names
    }

    /// The kinds that these patterns match by kind, in ascending order.
    pub fn kinds_matching<'p>(&self, patterns: impl Iterator<Item = &'p Pattern>) -> Vec<KindId> {
        let kinds = patterns.flat_map(|pattern| match pattern {
            Pattern::Any => self.shape.kind_ids().collect(),
            Pattern::Named(name) => {
                super::shape::sort(self.shape, name).map_or(vec![], |it| it.kinds)
            }
            Pattern::Position { .. } => vec![],
        });
        kinds.sorted().dedup().collect()
    }

    pub fn may_be_rewritten(&self, field: &Field) -> bool {
        field.sort().is_some_and(|sort| self.rewritable.iter().any(|&kind| sort.contains(kind)))
    }

    /// The names that nothing which a lowering adds may have.
    pub fn taken(&self) -> BTreeSet<Symbol> {
        let declared = itertools::chain!(
            self.attributes.iter().chain(&self.functions).map(|one| &one.name),
            self.fields.keys().chain(&self.trees).chain(self.types.names()),
            self.shape.kinds.iter().map(|kind| &kind.name),
        );
        declared.cloned().collect()
    }

    fn check_fields(&self, module: &Module, errors: &mut Errors) {
        for decl in &module.decls {
            let DeclKind::Node(node) = &decl.kind else { continue };
            let Some(kind) = self.shape.kind_named(&node.name.name) else { continue };
            for (written, field) in node.fields.iter().zip(&self.shape.kind(kind).fields) {
                reserved(&written.name, errors);
                let (here, first) = (Ty::from(field), &self.fields[&field.name]);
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
        declared.map(|name| &**name).chain(["parent", "root", "children", "descendants", "origin"])
    }
}

fn find<'a>(sorted: &'a [Signature], name: &str) -> Option<(u32, &'a Signature)> {
    let index = sorted.binary_search_by(|one| (*one.name).cmp(name)).ok()?;
    Some((index as u32, &sorted[index]))
}

/// The type that each field has in the first kind that declares it.
fn field_types(shape: &Shape) -> BTreeMap<Symbol, Ty> {
    let fields = shape.kinds.iter().rev().flat_map(|kind| &kind.fields);
    fields.map(|field| (field.name.clone(), field.into())).collect()
}

fn reserved(ident: &Ident, errors: &mut Errors) {
    if matches!(&*ident.name, "self" | "parent") {
        let message = format!("`{}` is built in, and cannot be declared", ident.name);
        errors.add(Diagnostic::new(&ident.span, message));
    }
}
