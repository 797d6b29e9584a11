//! What the names in an expression refer to.

use super::builtins;
use super::errors::{Checked, arity};
use super::expressions::{This, Typer};
use super::typed::*;
use crate::ag::ast::{self, Ident};
use crate::ag::primitive::built_from;
use crate::ag::ty::Ty;
use crate::ag::{ExprKind, Intrinsic, Primitive};
use crate::{Diagnostic, Span};
use itertools::Itertools;

impl Typer<'_> {
    pub fn variable(&mut self, ident: &Ident, span: &Span) -> Checked<Typed> {
        let name = &*ident.name;
        if let Some(local) = self.locals.iter().rposition(|local| &*local.name == name) {
            return Ok(typed(ExprKind::Local(local as u32), self.locals[local].ty.clone(), span));
        }
        if let Some(tree) = self.names.trees.iter().position(|tree| &**tree == name) {
            return Ok(typed(ExprKind::Tree(tree as u32), Ty::Node, span));
        }
        if name == "self" {
            return self.this(ident);
        }
        if self.names.attribute(name).is_some() || self.names.intrinsic(name).is_some() {
            return self.own_member(ident, &[], span);
        }
        let error = Diagnostic::new(span, format!("unknown name `{name}`"));
        if self.names.function(name).is_some() {
            return Err(error.with_help(format!("the function is called as `{name}(..)`")));
        }
        let others = self.locals.iter().map(|local| &local.name).chain(&self.names.trees);
        let others = others.map(|name| &**name).chain(["self", "true", "false", "null"]);
        Err(error.suggesting(name, self.names.members().chain(others)))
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
        Ok(typed(ExprKind::This, Ty::Node, &ident.span))
    }

    /// A field or attribute of `self`, written bare.
    fn own_member(&mut self, ident: &Ident, args: &[ast::Expr], span: &Span) -> Checked<Typed> {
        let this = self.this(ident)?;
        if let This::OneOf(kinds) = &self.this
            && self.names.attribute(&ident.name).is_none()
            && let Some((Intrinsic::Field(field), _)) = self.names.intrinsic(&ident.name)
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

    pub fn member(
        &mut self,
        node: Typed,
        ident: &Ident,
        args: &[ast::Expr],
        span: &Span,
    ) -> Checked<Typed> {
        let (names, name) = (self.names, &*ident.name);
        if let Some((id, signature)) = names.attribute(name) {
            let args = exprs(self.arguments(ident, args, &signature.params)?);
            let kind = ExprKind::Attribute(node.expr.into(), id, args);
            return Ok(typed(kind, signature.ty.clone(), span));
        }
        let (intrinsic, ty) = names.intrinsic(name).ok_or_else(|| {
            Diagnostic::new(&ident.span, format!("unknown field or attribute `{name}`"))
                .suggesting(name, names.members())
        })?;
        arity(ident, 0, args.len())?;
        Ok(typed(ExprKind::Intrinsic(node.expr.into(), intrinsic), ty, span))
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
        if let Some((id, signature)) = names.function(name) {
            let args = exprs(self.arguments(ident, args, &signature.params)?);
            return Ok(typed(ExprKind::Call(id, args), signature.ty.clone(), span));
        }
        // An attribute `min` leaves `min([..])` its meaning.
        let builtin = builtins::names().find(|builtin| *builtin == name);
        if names
            .attribute(name)
            .is_some_and(|(_, own)| builtin.is_none() || own.params.len() == args.len())
        {
            return self.own_member(ident, args, span);
        }
        if let Some(builtin) = builtin {
            return self.builtin(builtin, ident, args, hint, span);
        }
        let Some(kind) = names.shape.kind_named(name) else {
            let declared = names.functions.iter().chain(&names.attributes).map(|one| &*one.name);
            let kinds = names.shape.kinds.iter().map(|kind| &*kind.name);
            let builtins = builtins::names().collect_vec();
            let message = format!("unknown function or attribute `{name}`");
            let error = Diagnostic::new(&ident.span, message);
            return Err(error.suggesting(name, declared.chain(kinds).chain(builtins)));
        };
        let fields = names.shape.kind(kind).fields.iter().map(built_from);
        let args = self.arguments(ident, args, &fields.collect_vec())?;
        Ok(apply(Primitive::Construct(kind), args, Ty::Term, span))
    }
}
