//! The types of expressions, and what their names refer to.

use super::names::Names;
use super::{Checked, arity, builtins, shape};
use crate::ag::ast::{self, ExprKind as Written, Ident};
use crate::ag::{Expr, ExprKind, Intrinsic, Local, Primitive};
use crate::{Diagnostic, KindId, Span, Symbol, Type, Value};
use itertools::Itertools;
use std::collections::BTreeSet;

pub(super) struct Typer<'a> {
    pub names: &'a Names<'a>,
    /// The strings so far that may serve as names.
    pub literals: &'a mut BTreeSet<Symbol>,
    pub locals: Vec<Local>,
    /// The kinds that `self` can have, where there is one.
    pub this: Option<Vec<KindId>>,
}

pub(super) fn typed(kind: ExprKind, ty: Type, span: &Span) -> Expr {
    Expr { kind, ty, span: span.clone() }
}

pub(super) fn apply(
    primitive: Primitive,
    args: impl Into<Vec<Expr>>,
    ty: Type,
    span: &Span,
) -> Expr {
    typed(ExprKind::Apply(primitive, args.into()), ty, span)
}

pub(super) fn conditional([condition, then, otherwise]: [Expr; 3], ty: Type, span: &Span) -> Expr {
    typed(ExprKind::If(condition.into(), then.into(), otherwise.into()), ty, span)
}

pub(super) fn mismatch(found: &Expr, wanted: impl std::fmt::Display) -> Diagnostic {
    let error = Diagnostic::new(&found.span, format!("expected {wanted}, found {}", found.ty));
    match (&found.ty, &*wanted.to_string()) {
        (Type::Rat, "Int") => {
            error.with_help("`/` and `**` give a Rat; `div` and `floor` give an Int")
        }
        (Type::Term, "Node") => error.with_help("only a `grafted` attribute makes nodes of a term"),
        (Type::Name, _) => error.with_help("a Name can only be compared for equality or be a key"),
        _ => error,
    }
}

impl Typer<'_> {
    pub fn against(&mut self, e: &ast::Expr, wanted: &Type) -> Checked<Expr> {
        let checked = self.infer(e, Some(wanted))?;
        if checked.ty.fits(wanted) { Ok(checked) } else { Err(mismatch(&checked, wanted)) }
    }

    /// The hint settles what a string, `{}` or a node stands for, and need not be met.
    pub fn infer(&mut self, e: &ast::Expr, hint: Option<&Type>) -> Checked<Expr> {
        let checked = super::with_stack(|| self.form(e, hint))?;
        Ok(match hint {
            Some(hint) => self.adapt(checked, hint),
            None => checked,
        })
    }

    fn form(&mut self, e: &ast::Expr, hint: Option<&Type>) -> Checked<Expr> {
        let span = &e.span;
        let constant = |value, ty| Ok(typed(ExprKind::Constant(value), ty, span));
        match &e.kind {
            Written::Bool(truth) => constant(Value::Bool(*truth), Type::Bool),
            Written::Int(whole) => constant(Value::number(whole.clone()), Type::Int),
            Written::Null => constant(Value::Null, Type::Node),
            Written::Str(text) if hint == Some(&Type::Str) => {
                constant(Value::Text(text.clone()), Type::Str)
            }
            Written::Str(text) => {
                self.literals.insert(text.clone());
                constant(Value::Text(text.clone()), Type::Literal)
            }
            Written::Var(name) => self.variable(name, span),
            Written::Call(name, args) => self.call(name, args, hint, span),
            Written::Member(node, name, args) => {
                let node = self.against(node, &Type::Node)?;
                self.member(node, name, args, span)
            }
            Written::Index(indexed, index) => self.index(indexed, index, span),
            Written::Project(tuple, part) => self.project(tuple, *part, span),
            Written::Not(operand) => {
                Ok(apply(Primitive::Not, [self.against(operand, &Type::Bool)?], Type::Bool, span))
            }
            Written::Negate(operand) => {
                let operand = self.number(operand)?;
                let ty = operand.ty.clone();
                Ok(apply(Primitive::Negate, [operand], ty, span))
            }
            Written::Binary(operator, left, right) => {
                self.binary(*operator, left, right, hint, span)
            }
            Written::Is(node, sort) => {
                let node = self.against(node, &Type::Node)?;
                Ok(apply(
                    Primitive::Is(shape::sort(self.names.shape, sort)?),
                    [node],
                    Type::Bool,
                    span,
                ))
            }
            Written::If(condition, then, otherwise) => {
                let condition = self.against(condition, &Type::Bool)?;
                let ([then, otherwise], ty) = self.pair(then, otherwise, hint)?;
                Ok(conditional([condition, then, otherwise], ty, span))
            }
            Written::Let(name, bound, body) => {
                let bound = of_modest_type(self.infer(bound, None)?)?;
                let body = self.binding(&name.name, &bound.ty, |typer| typer.infer(body, hint))?;
                let (variable, ty) = (name.name.clone(), body.ty.clone());
                Ok(typed(
                    ExprKind::Let { variable, bound: bound.into(), body: body.into() },
                    ty,
                    span,
                ))
            }
            Written::List(items) => self.list(items, element_of(hint), span),
            Written::Set(items) => {
                builtins::set_of(self.list(items, element_of(hint), span)?, span)
            }
            Written::Map(entries) => {
                let (keys, values): (Vec<_>, Vec<_>) = entries.iter().map(|(k, v)| (k, v)).unzip();
                self.map(&keys, &values, hint, span)
            }
            Written::Tuple(parts) => {
                let hint_of = |index: usize| match hint {
                    Some(Type::Tuple(types)) => types.get(index),
                    _ => None,
                };
                let parts = parts.iter().enumerate().map(|(i, part)| self.infer(part, hint_of(i)));
                Ok(tuple(parts.try_collect()?, span))
            }
            Written::Comprehension { element, variable, source, filter } => {
                let source = builtins::in_order(of_modest_type(self.infer(source, None)?)?)?;
                let item = element_of(Some(&source.ty)).unwrap_or(&Type::Never);
                let (filter, element) = self.binding(&variable.name, item, |typer| {
                    let filter = filter.as_ref().map(|filter| typer.against(filter, &Type::Bool));
                    Ok((filter.transpose()?, typer.infer(element, element_of(hint))?))
                })?;
                Ok(comprehension(&variable.name, source, filter, element, span))
            }
        }
    }

    pub fn binding<T>(
        &mut self,
        name: &Symbol,
        ty: &Type,
        within: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        self.locals.push(Local { name: name.clone(), ty: ty.clone() });
        let checked = within(self);
        self.locals.pop();
        checked
    }

    /// Makes a node a term, `{}` a map, and `concat([])` a string, where one is wanted.
    fn adapt(&self, e: Expr, wanted: &Type) -> Expr {
        let span = &e.span.clone();
        match (&e.ty, wanted, &e.kind) {
            (Type::Node, Type::Term, _) => apply(Primitive::Copy, [e], Type::Term, span),
            (Type::List(have), Type::List(want), _)
                if (&**have, &**want) == (&Type::Node, &Type::Term) =>
            {
                let child = typed(ExprKind::Local(self.locals.len() as u32), Type::Node, span);
                comprehension(&"child".into(), e, None, self.adapt(child, want), span)
            }
            (_, Type::Map(..), ExprKind::Apply(Primitive::Set, list)) if matches!(&list[0].kind, ExprKind::Apply(Primitive::List, none) if none.is_empty()) => {
                apply(Primitive::Map, list.clone(), Type::map(Type::Never, Type::Never), span)
            }
            (
                Type::List(_),
                Type::Str | Type::Literal,
                ExprKind::Apply(Primitive::Concat, list),
            ) if list[0].ty.fits(&Type::list(Type::Never)) => {
                apply(Primitive::Join, list.clone(), Type::Str, span)
            }
            _ => e,
        }
    }

    /// Expressions that must have one type, and the least such.
    pub fn alike<'e>(
        &mut self,
        all: impl IntoIterator<Item = &'e ast::Expr>,
        hint: Option<&Type>,
    ) -> Checked<(Vec<Expr>, Type)> {
        let (mut checked, mut common) = (Vec::<Expr>::new(), Type::Never);
        for e in all {
            // A hint may say less than the earlier ones do: that of a left operand says nothing.
            let expected = hint.map(|hint| hint.join(&common).unwrap_or_else(|| hint.clone()));
            let next = self.infer(e, expected.as_ref().or(Some(&common)))?;
            if common.join(&next.ty).is_none() {
                checked =
                    checked.into_iter().map(|earlier| self.adapt(earlier, &next.ty)).collect();
                let adapted = checked.iter().try_fold(Type::Never, |all, one| all.join(&one.ty));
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
        hint: Option<&Type>,
    ) -> Checked<([Expr; 2], Type)> {
        let (both, ty) = self.alike([left, right], hint)?;
        Ok((both.try_into().expect("two were checked"), ty))
    }

    fn list(&mut self, items: &[ast::Expr], hint: Option<&Type>, span: &Span) -> Checked<Expr> {
        let (items, item) = self.alike(items, hint)?;
        Ok(apply(Primitive::List, items, Type::list(item), span))
    }

    pub fn map(
        &mut self,
        keys: &[&ast::Expr],
        values: &[&ast::Expr],
        hint: Option<&Type>,
        span: &Span,
    ) -> Checked<Expr> {
        let (key_hint, value_hint) = match hint {
            Some(Type::Map(key, value)) => (Some(&**key), Some(&**value)),
            _ => (None, None),
        };
        let (keys, key) = self.alike(keys.iter().copied(), key_hint)?;
        let (values, value) = self.alike(values.iter().copied(), value_hint)?;
        let pairs = keys.into_iter().zip(values).map(|(k, v)| tuple(vec![k, v], span));
        let ty = Type::list(Type::tuple([key, value]));
        builtins::map_of(apply(Primitive::List, pairs.collect_vec(), ty, span), span)
    }

    fn variable(&mut self, ident: &Ident, span: &Span) -> Checked<Expr> {
        let name = &*ident.name;
        if let Some(local) = self.locals.iter().rposition(|local| &*local.name == name) {
            return Ok(typed(ExprKind::Local(local as u32), self.locals[local].ty.clone(), span));
        }
        if let Some(tree) = self.names.trees.iter().position(|tree| &**tree == name) {
            return Ok(typed(ExprKind::Tree(tree as u32), Type::Node, span));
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

    fn this(&self, ident: &Ident) -> Checked<Expr> {
        let none = || {
            Diagnostic::new(
                &ident.span,
                format!("`{}` needs a node, and there is no `self` here", ident.name),
            )
            .with_help("pass the node as a parameter")
        };
        self.this.as_ref().map(|_| typed(ExprKind::This, Type::Node, &ident.span)).ok_or_else(none)
    }

    /// A field or attribute of `self`, written bare.
    fn own_member(&mut self, ident: &Ident, args: &[ast::Expr], span: &Span) -> Checked<Expr> {
        let member = self.member(self.this(ident)?, ident, args, span)?;
        let kinds = || self.this.iter().flatten().map(|&kind| self.names.shape.kind(kind));
        if let ExprKind::Intrinsic(_, Intrinsic::Field(field)) = &member.kind
            && kinds().all(|kind| kind.field_named(field).is_none())
        {
            let owners = kinds().map(|kind| &kind.name).format("` or `");
            let fields = kinds().flat_map(|kind| &kind.fields).map(|field| &*field.name);
            let message = format!("`{field}` is not a field of `{owners}`, which `self` is here");
            return Err(Diagnostic::new(span, message).suggesting(field, fields));
        }
        Ok(member)
    }

    fn member(
        &mut self,
        node: Expr,
        ident: &Ident,
        args: &[ast::Expr],
        span: &Span,
    ) -> Checked<Expr> {
        let (names, name) = (self.names, &*ident.name);
        if let Some((id, signature)) = names.attribute(name) {
            let args = self.arguments(ident, args, &signature.params)?;
            return Ok(typed(
                ExprKind::Attribute(node.into(), id, args),
                signature.ty.clone(),
                span,
            ));
        }
        let (intrinsic, ty) = names.intrinsic(name).ok_or_else(|| {
            Diagnostic::new(&ident.span, format!("unknown field or attribute `{name}`"))
                .suggesting(name, names.members())
        })?;
        arity(ident, 0, args.len())?;
        Ok(typed(ExprKind::Intrinsic(node.into(), intrinsic), ty, span))
    }

    fn arguments(
        &mut self,
        name: &Ident,
        args: &[ast::Expr],
        params: &[Type],
    ) -> Checked<Vec<Expr>> {
        arity(name, params.len(), args.len())?;
        args.iter().zip(params).map(|(arg, param)| self.against(arg, param)).collect()
    }

    fn call(
        &mut self,
        ident: &Ident,
        args: &[ast::Expr],
        hint: Option<&Type>,
        span: &Span,
    ) -> Checked<Expr> {
        let (names, name) = (self.names, &*ident.name);
        if let Some((id, signature)) = names.function(name) {
            let args = self.arguments(ident, args, &signature.params)?;
            return Ok(typed(ExprKind::Call(id, args), signature.ty.clone(), span));
        }
        // An attribute `min` leaves `min([..])` its meaning.
        let is_builtin = builtins::NAMES.contains(&name);
        if names
            .attribute(name)
            .is_some_and(|(_, own)| !is_builtin || own.params.len() == args.len())
        {
            return self.own_member(ident, args, span);
        }
        if is_builtin {
            return self.builtin(ident, args, hint, span);
        }
        let Some(kind) = names.shape.kind_named(name) else {
            let declared = names.functions.iter().chain(&names.attributes).map(|one| &*one.name);
            let kinds = names.shape.kinds.iter().map(|kind| &*kind.name);
            return Err(Diagnostic::new(
                &ident.span,
                format!("unknown function or attribute `{name}`"),
            )
            .suggesting(name, declared.chain(kinds).chain(builtins::NAMES.iter().copied())));
        };
        let fields = names.shape.kind(kind).fields.iter().map(|field| match field.sort() {
            Some(_) if field.arity.is_list() => Type::list(Type::Term),
            Some(_) => Type::Term,
            None => field.ty(),
        });
        let args = self.arguments(ident, args, &fields.collect_vec())?;
        Ok(apply(Primitive::Construct(kind), args, Type::Term, span))
    }
}

pub(super) fn element_of(collection: Option<&Type>) -> Option<&Type> {
    match collection? {
        Type::List(element) | Type::Set(element) => Some(element),
        _ => None,
    }
}

/// Each variable could double the type of the one before.
fn of_modest_type(bound: Expr) -> Checked<Expr> {
    let mut pending = vec![&bound.ty];
    for _ in 0..crate::ag::parser::MOST_NESTED {
        match pending.pop() {
            None => return Ok(bound),
            Some(Type::List(item) | Type::Set(item)) => pending.push(item),
            Some(Type::Map(key, value)) => pending.extend([&**key, value]),
            Some(Type::Tuple(parts)) => pending.extend(&**parts),
            Some(_) => {}
        }
    }
    Err(Diagnostic::new(&bound.span, "the type of this is too large"))
}

fn tuple(parts: Vec<Expr>, span: &Span) -> Expr {
    let ty = Type::tuple(parts.iter().map(|part| part.ty.clone()));
    apply(Primitive::Tuple, parts, ty, span)
}

fn comprehension(
    name: &Symbol,
    source: Expr,
    filter: Option<Expr>,
    element: Expr,
    span: &Span,
) -> Expr {
    let (variable, ty) = (name.clone(), Type::list(element.ty.clone()));
    let (source, filter, element) = (source.into(), filter.map(Box::new), element.into());
    typed(ExprKind::Comprehension { variable, source, filter, element }, ty, span)
}
