//! The types of expressions.

use super::errors::{Checked, with_stack};
use super::names::Names;
use super::shape;
use super::typed::*;
use crate::ag::ast::{self, ExprKind as Written};
use crate::ag::ty::Ty;
use crate::ag::{ExprKind, Primitive};
use crate::{KindId, Span, Symbol, Value};
use itertools::Itertools;
use std::collections::BTreeSet;

pub(super) struct Typer<'a> {
    pub names: &'a Names<'a>,
    /// The strings so far that may serve as names.
    pub literals: &'a mut BTreeSet<Symbol>,
    pub locals: Vec<Variable>,
    pub this: This,
}

/// A local. One that only a lowering reads has an empty name.
#[derive(Clone)]
pub(super) struct Variable {
    pub name: Symbol,
    pub ty: Ty,
}

/// What an expression has for `self`.
#[derive(Clone)]
pub(super) enum This {
    Nothing,
    /// A property has only `root`.
    Root,
    OneOf(Vec<KindId>),
}

impl Typer<'_> {
    pub fn against(&mut self, e: &ast::Expr, wanted: &Ty) -> Checked<Typed> {
        let checked = self.infer(e, Some(wanted))?;
        if checked.ty.fits(wanted) { Ok(checked) } else { Err(mismatch(&checked, wanted)) }
    }

    /// The hint settles what a string, `{}` or a node stands for, and need not be met.
    pub fn infer(&mut self, e: &ast::Expr, hint: Option<&Ty>) -> Checked<Typed> {
        let checked = with_stack(|| self.form(e, hint))?;
        Ok(match hint {
            Some(hint) => self.adapt(checked, hint),
            None => checked,
        })
    }

    fn form(&mut self, e: &ast::Expr, hint: Option<&Ty>) -> Checked<Typed> {
        let span = &e.span;
        let constant = |value, ty| Ok(typed(ExprKind::Constant(value), ty, span));
        match &e.kind {
            Written::Bool(truth) => constant(Value::Bool(*truth), Ty::Bool),
            Written::Int(whole) => constant(Value::number(whole.clone()), Ty::Int),
            Written::Null => constant(Value::Null, Ty::Node),
            Written::Str(text) if hint == Some(&Ty::Str) => {
                constant(Value::Text(text.clone()), Ty::Str)
            }
            Written::Str(text) => {
                self.literals.insert(text.clone());
                constant(Value::Text(text.clone()), Ty::Literal)
            }
            Written::Var(name) => self.variable(name, span),
            Written::Call(name, args) => self.call(name, args, hint, span),
            Written::Member(node, name, args) => {
                let node = self.against(node, &Ty::Node)?;
                self.member(node, name, args, span)
            }
            Written::Index(indexed, index) => self.index(indexed, index, span),
            Written::Project(tuple, part) => self.project(tuple, *part, span),
            Written::Not(operand) => Ok(not(self.against(operand, &Ty::Bool)?, span)),
            Written::Negate(operand) => {
                let operand = self.number(operand)?;
                self.choose([Primitive::Negate], vec![operand], span)
            }
            Written::Binary(operator, left, right) => {
                self.binary(*operator, left, right, hint, span)
            }
            Written::Is(node, sort) => {
                let node = self.against(node, &Ty::Node)?;
                self.choose([Primitive::Is(shape::sort(self.names.shape, sort)?)], vec![node], span)
            }
            Written::If(condition, then, otherwise) => {
                let condition = self.against(condition, &Ty::Bool)?;
                let ([then, otherwise], ty) = self.pair(then, otherwise, hint)?;
                Ok(conditional([condition, then, otherwise], ty, span))
            }
            Written::Let(name, bound, body) => {
                let bound = self.infer(bound, None)?.of_modest_type()?;
                let body = self.binding(&name.name, &bound.ty, |typer| typer.infer(body, hint))?;
                Ok(bind(name.name.clone(), bound, body, span))
            }
            Written::List(items) => self.list(items, element_of(hint), span),
            Written::Set(items) => {
                let items = self.list(items, element_of(hint), span)?;
                self.called("set", items, span)
            }
            Written::Map(entries) => {
                let (keys, values): (Vec<_>, Vec<_>) = entries.iter().map(|(k, v)| (k, v)).unzip();
                self.map(&keys, &values, hint, span)
            }
            Written::Tuple(parts) => {
                let hint_of = |index: usize| match hint {
                    Some(Ty::Tuple(types)) => types.get(index),
                    _ => None,
                };
                let parts = parts.iter().enumerate().map(|(i, part)| self.infer(part, hint_of(i)));
                Ok(tuple(parts.try_collect()?, span))
            }
            Written::Comprehension { element, variable, source, filter } => {
                let source = self.infer(source, None)?.of_modest_type()?;
                let source = self.in_order(source)?;
                let item = source.ty.item().unwrap_or(Ty::Never);
                let (filter, element) = self.binding(&variable.name, &item, |typer| {
                    let filter = filter.as_ref().map(|filter| typer.against(filter, &Ty::Bool));
                    Ok((filter.transpose()?, typer.infer(element, element_of(hint))?))
                })?;
                Ok(comprehension(variable.name.clone(), source, filter, element, span))
            }
        }
    }

    pub fn binding<T>(
        &mut self,
        name: &Symbol,
        ty: &Ty,
        within: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        self.locals.push(Variable { name: name.clone(), ty: ty.clone() });
        let checked = within(self);
        self.locals.pop();
        checked
    }

    /// Evaluates an expression once, into a local that the grammar cannot name.
    pub fn holding(
        &mut self,
        purpose: &str,
        bound: Typed,
        span: &Span,
        within: impl FnOnce(&mut Self, Typed) -> Checked<Typed>,
    ) -> Checked<Typed> {
        let local = self.locals.len() as u32;
        let read = typed(ExprKind::Local(local), bound.ty.clone(), span);
        let body = self.binding(&"".into(), &bound.ty, |typer| within(typer, read))?;
        Ok(bind(format!("{purpose}_{local}").into(), bound, body, span))
    }

    /// Makes a node a term, `{}` a map, and `concat([])` a string, where one is wanted.
    fn adapt(&self, e: Typed, wanted: &Ty) -> Typed {
        let span = &e.span().clone();
        let is_empty = |list: &crate::ag::Expr| matches!(&list.kind, ExprKind::Apply(Primitive::List, none) if none.is_empty());
        match (&e.ty, wanted, &e.expr.kind) {
            (Ty::Node, Ty::Term, _) => apply(Primitive::Copy, [e], Ty::Term, span),
            (Ty::List(have), Ty::List(want), _) if (&**have, &**want) == (&Ty::Node, &Ty::Term) => {
                let child = typed(ExprKind::Local(self.locals.len() as u32), Ty::Node, span);
                comprehension("child".into(), e, None, self.adapt(child, want), span)
            }
            (_, Ty::Map(..), ExprKind::Apply(Primitive::Set, list)) if is_empty(&list[0]) => {
                let ty = Ty::map(Ty::Never, Ty::Never);
                typed(ExprKind::Apply(Primitive::Map, list.clone()), ty, span)
            }
            (Ty::List(_), Ty::Str | Ty::Literal, ExprKind::Apply(Primitive::Concat, list))
                if Ty::from(&list[0].ty).item() == Some(Ty::Never) =>
            {
                typed(ExprKind::Apply(Primitive::Join, list.clone()), Ty::Str, span)
            }
            _ => e,
        }
    }

    /// Expressions that must have one type, and the least such.
    pub fn alike<'e>(
        &mut self,
        all: impl IntoIterator<Item = &'e ast::Expr>,
        hint: Option<&Ty>,
    ) -> Checked<(Vec<Typed>, Ty)> {
        let (mut checked, mut common) = (Vec::<Typed>::new(), Ty::Never);
        for e in all {
            // A hint may say less than the earlier ones do: that of a left operand says nothing.
            let expected = hint.map(|hint| hint.join(&common).unwrap_or_else(|| hint.clone()));
            let next = self.infer(e, expected.as_ref().or(Some(&common)))?;
            if common.join(&next.ty).is_none() {
                checked =
                    checked.into_iter().map(|earlier| self.adapt(earlier, &next.ty)).collect();
                let adapted = checked.iter().try_fold(Ty::Never, |all, one| all.join(&one.ty));
                common = adapted.unwrap_or(common);
            }
            let Some(joined) = common.join(&next.ty) else {
                let culprit = hint.and_then(|hint| {
                    let misfit = checked.iter().find(|earlier| !earlier.ty.fits(hint))?;
                    next.ty.fits(hint).then(|| mismatch(misfit, hint))
                });
                return Err(culprit.unwrap_or_else(|| mismatch(&next, &common)));
            };
            common = joined;
            checked.push(next);
        }
        Ok((checked, common))
    }

    pub fn pair(
        &mut self,
        left: &ast::Expr,
        right: &ast::Expr,
        hint: Option<&Ty>,
    ) -> Checked<([Typed; 2], Ty)> {
        let (both, ty) = self.alike([left, right], hint)?;
        Ok((both.into_iter().collect_array().expect("two were checked"), ty))
    }

    fn list(&mut self, items: &[ast::Expr], hint: Option<&Ty>, span: &Span) -> Checked<Typed> {
        let (items, item) = self.alike(items, hint)?;
        Ok(apply(Primitive::List, items, Ty::list(item), span))
    }

    pub fn map(
        &mut self,
        keys: &[&ast::Expr],
        values: &[&ast::Expr],
        hint: Option<&Ty>,
        span: &Span,
    ) -> Checked<Typed> {
        let (key_hint, value_hint) = match hint {
            Some(Ty::Map(key, value)) => (Some(&**key), Some(&**value)),
            _ => (None, None),
        };
        let (keys, key) = self.alike(keys.iter().copied(), key_hint)?;
        let (values, value) = self.alike(values.iter().copied(), value_hint)?;
        let pairs = keys.into_iter().zip(values).map(|(k, v)| tuple(vec![k, v], span));
        let ty = Ty::list(Ty::tuple([key, value]));
        self.called("map", apply(Primitive::List, pairs, ty, span), span)
    }
}

pub(super) fn element_of(collection: Option<&Ty>) -> Option<&Ty> {
    match collection? {
        Ty::List(element) | Ty::Set(element) => Some(element),
        _ => None,
    }
}
