//! What the names in an expression refer to. A declared name hides a built-in one.

use super::builtins;
use super::errors::{Checked, arity};
use super::expressions::{This, Typer};
use super::library::USER;
use super::lowered::Callee;
use super::names::Signature;
use super::typed::*;
use crate::ag::ast::{self, Ident};
use crate::ag::primitive::built_from;
use crate::ag::ty::{Record, Ty};
use crate::ag::{AttrId, ExprKind, Intrinsic, Primitive};
use crate::{Diagnostic, Span, Symbol, Value};
use itertools::Itertools;

/// The attributes of the library that every grammar may read.
const LIBRARY_MEMBERS: [&str; 2] = ["descendants", "origin"];

impl<'a> Typer<'a> {
    /// The name under which the grammar would declare what this word means.
    pub fn declared_name<'w>(&self, word: &'w str) -> &'w str {
        if self.is_library { word.strip_prefix(USER).unwrap_or("") } else { word }
    }

    /// The steps of a rewrite make sense only within its fixed point, so no user reads them.
    pub fn attribute(&self, word: &str) -> Option<(AttrId, &'a Signature)> {
        let found = self.names.attribute(self.declared_name(word));
        found.filter(|(id, _)| self.is_library || self.names.rewrite != Some(*id))
    }

    /// The library's text sees what the grammar declares with its lowered type.
    fn as_seen(&self, ty: &Ty) -> Ty {
        if self.is_library { ty.lowered().into() } else { ty.clone() }
    }

    fn intrinsic(&self, word: &str) -> Option<(Intrinsic, Ty)> {
        match word {
            "parent" => Some((Intrinsic::Parent, Ty::Node)),
            "root" if self.is_library => Some((Intrinsic::Root, Ty::Node)),
            "children" if self.is_library => Some((Intrinsic::Children, Ty::list(Ty::Node))),
            _ => {
                let (intrinsic, ty) = self.names.intrinsic(self.declared_name(word))?;
                Some((intrinsic, self.as_seen(&ty)))
            }
        }
    }

    pub fn tree(&self, word: &str, span: &Span) -> Option<Typed> {
        let tree = self.names.trees.iter().position(|tree| **tree == *self.declared_name(word))?;
        Some(typed(ExprKind::Tree(tree as u32), Ty::Node, span))
    }

    pub fn enum_member(&self, word: &str, span: &Span) -> Option<Typed> {
        let name = self.declared_name(word);
        let (member, ty) = self.names.types.members().find(|(member, _)| ***member == *name)?;
        Some(typed(ExprKind::Constant(Value::Text(member.clone())), ty.clone(), span))
    }

    pub fn variable(&mut self, ident: &Ident, span: &Span) -> Checked<Typed> {
        let name = &*ident.name;
        if let Some(at) = self.locals.iter().rposition(|local| &*local.name == name) {
            return Ok(local(at, &self.locals[at].ty, span));
        }
        if let Some(constant) = self.tree(name, span).or_else(|| self.enum_member(name, span)) {
            return Ok(constant);
        }
        if name == "self" {
            return self.this(ident);
        }
        if self.attribute(name).is_some()
            || self.intrinsic(name).is_some()
            || self.is_library
            || (LIBRARY_MEMBERS.contains(&name) && self.names.function(name).is_none())
        {
            return self.own_member(ident, &[], span);
        }
        if name == "refined" {
            return self.refined(ident, None, span);
        }
        let error = Diagnostic::new(span, format!("unknown name `{name}`"));
        if self.names.function(name).is_some() {
            return Err(error.with_help(format!("the function is called as `{name}(..)`")));
        }
        let others = self.locals.iter().map(|local| &local.name).chain(&self.names.trees);
        let others = others.chain(self.names.types.members().map(|(member, _)| member));
        let others = others.filter(|name| !name.is_empty()).map(|name| &**name);
        let known = self.names.members().chain(others).chain(["self", "true", "false", "null"]);
        Err(error.suggesting(name, known))
    }

    fn this(&self, ident: &Ident) -> Checked<Typed> {
        match self.this {
            This::Root if &*ident.name == "root" => {}
            This::OneOf(_) => {}
            This::Nothing | This::Root => {
                let message = format!("`{}` needs a node, and there is no `self` here", ident.name);
                let error = Diagnostic::new(&ident.span, message);
                return Err(error.with_help("pass the node as a parameter"));
            }
        }
        Ok(this(&ident.span))
    }

    /// A field or attribute of `self`, written bare.
    fn own_member(&mut self, ident: &Ident, args: &[ast::Expr], span: &Span) -> Checked<Typed> {
        let this = self.this(ident)?;
        if let This::OneOf(kinds) = &self.this
            && let Some((Intrinsic::Field(field), _)) = self.intrinsic(&ident.name)
            && kinds.iter().all(|&kind| self.names.shape.kind(kind).field_named(&field).is_none())
        {
            let kinds = || kinds.iter().map(|&kind| self.names.shape.kind(kind));
            let owners = kinds().map(|kind| &kind.name).format("` or `");
            let fields = kinds().flat_map(|kind| &kind.fields).map(|field| &*field.name);
            let message = format!("`{field}` is not a field of `{owners}`, which `self` is here");
            return Err(Diagnostic::new(span, message).suggesting(&field, fields));
        }
        self.member(this, ident, args, span)
    }

    /// `before.name(args)`, of a node, a record or an enumeration.
    pub fn dotted(
        &mut self,
        before: &ast::Expr,
        ident: &Ident,
        args: &[ast::Expr],
        span: &Span,
    ) -> Checked<Typed> {
        let name = &ident.name;
        let unknown = |owner: &Symbol, what: &str, known: Vec<&Symbol>| {
            Diagnostic::new(&ident.span, format!("`{owner}` has no {what} `{name}`"))
                .suggesting(name, known.into_iter().map(|known| &**known))
        };
        let owner = match (self.infer(before, Some(&Ty::Node)), &before.kind) {
            (Err(error), ast::ExprKind::Var(ty)) => {
                let Some(Ty::Enum(it)) = self.names.types.named(&ty.name) else {
                    return Err(error);
                };
                arity(ident, 0, args.len())?;
                let member = self.enum_member(name, span).filter(|_| it.members.contains(name));
                return member
                    .ok_or_else(|| unknown(&it.name, "member", it.members.iter().collect()));
            }
            (owner, _) => owner?,
        };
        match owner.ty.clone() {
            Ty::Record(record) => {
                let names = record.fields.iter().map(|(name, _)| name);
                let at = names.clone().position(|field| field == name);
                let at = at.ok_or_else(|| unknown(&record.name, "field", names.collect()))?;
                arity(ident, 0, args.len()).map(|()| record_field(owner, &record, at, span))
            }
            Ty::Node | Ty::Never => self.member(owner, ident, args, span),
            _ => Err(mismatch(&owner, Ty::Node)),
        }
    }

    pub fn member(
        &mut self,
        node: Typed,
        ident: &Ident,
        args: &[ast::Expr],
        span: &Span,
    ) -> Checked<Typed> {
        let name = &*ident.name;
        if let Some((id, signature)) = self.attribute(name) {
            let params = signature.params.iter().map(|ty| self.as_seen(ty)).collect_vec();
            let signature = &Signature::new(name, &params, self.as_seen(&signature.ty));
            return self.ask(Callee::Attribute(id), signature, Some(node), ident, args, span);
        }
        if let Some((intrinsic, ty)) = self.intrinsic(name) {
            arity(ident, 0, args.len())?;
            return self.read(node, intrinsic, ty, span);
        }
        if (self.is_library || LIBRARY_MEMBERS.contains(&name))
            && let Some((callee, signature)) = self.library(name, span)?
        {
            return self.ask(callee, &signature, Some(node), ident, args, span);
        }
        let error = Diagnostic::new(&ident.span, format!("unknown field or attribute `{name}`"));
        Err(error.suggesting(name, self.names.members().filter(|known| *known != name)))
    }

    fn ask(
        &mut self,
        callee: Callee,
        signature: &Signature,
        node: Option<Typed>,
        ident: &Ident,
        args: &[ast::Expr],
        span: &Span,
    ) -> Checked<Typed> {
        let args = self.arguments(ident, args, &signature.params)?;
        Ok(demand(callee, node.into_iter().chain(args).collect(), signature.ty.clone(), span))
    }

    fn arguments(
        &mut self,
        name: &Ident,
        args: &[ast::Expr],
        params: &[Ty],
    ) -> Checked<Vec<Typed>> {
        arity(name, params.len(), args.len())?;
        args.iter().zip(params).map(|(arg, param)| self.against(arg, param)).collect()
    }

    pub fn call(
        &mut self,
        ident: &Ident,
        args: &[ast::Expr],
        hint: Option<&Ty>,
        span: &Span,
    ) -> Checked<Typed> {
        let (names, name) = (self.names, &*ident.name);
        let declared = self.declared_name(name);
        if let Some((id, signature)) = names.function(declared) {
            return self.ask(Callee::Function(id), signature, None, ident, args, span);
        }
        if self.is_library
            && let Some((callee, signature)) = self.library(name, span)?
        {
            let node = matches!(callee, Callee::Attribute(_)).then(|| this(span));
            return self.ask(callee, &signature, node, ident, args, span);
        }
        // An attribute `min` leaves `min([..])` its meaning, and so does a kind `min`.
        let kind = names.shape.kind_named(declared);
        let builtin = builtins::names().find(|builtin| *builtin == name);
        let builtin = builtin.filter(|name| kind.is_none() || builtins::hides_a_kind(name));
        let attribute = self.attribute(name);
        if attribute.is_some_and(|(_, own)| builtin.is_none() || own.params.len() == args.len()) {
            return self.own_member(ident, args, span);
        }
        if let Some(Ty::Record(record)) = names.types.named(declared) {
            let types = record.fields.iter().map(|(_, ty)| ty.clone()).collect_vec();
            let mut fields = self.arguments(ident, args, &types)?;
            let whole = if fields.len() == 1 { fields.remove(0) } else { tuple(fields, span) };
            return Ok(whole.seen_as(Ty::Record(record.clone())));
        }
        if let Some(builtin) = builtin {
            return self.builtin(builtin, ident, args, hint, span);
        }
        if let Some(kind) = kind {
            let fields = names.shape.kind(kind).fields.iter().map(built_from);
            let args = self.arguments(ident, args, &fields.collect_vec())?;
            return Ok(apply(Primitive::Construct(kind), args, Ty::Term, span));
        }
        if name == "refined" {
            return self.refined(ident, Some(args), span);
        }
        let declared = names.functions.iter().chain(&names.attributes).map(|one| &one.name);
        let kinds = names.shape.kinds.iter().map(|kind| &kind.name);
        let known = declared.chain(kinds).chain(names.types.names()).map(|name| &**name);
        let error = Diagnostic::new(&ident.span, format!("unknown function or attribute `{name}`"));
        Err(error.suggesting(name, known.chain(builtins::names().collect_vec())))
    }
}

pub(super) fn record_field(whole: Typed, record: &Record, at: usize, span: &Span) -> Typed {
    let ty = record.fields[at].1.clone();
    match record.fields.len() {
        1 => whole.seen_as(ty),
        _ => apply(Primitive::Project(at as u32), [whole], ty, span),
    }
}
