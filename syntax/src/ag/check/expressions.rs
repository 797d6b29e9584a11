//! The types of expressions.

use super::errors::{Checked, with_stack};
use super::fallback::Fallback;
use super::lowered::Lowered;
use super::names::Names;
use super::shape;
use super::typed::*;
use crate::ag::ast::{self, ExprKind as Written};
use crate::ag::ty::Ty;
use crate::ag::{Expr, ExprKind, Primitive};
use crate::{KindId, Sort, Span, Symbol, Value};
use itertools::Itertools;

pub(super) struct Typer<'a> {
    pub names: &'a Names<'a>,
    pub lowered: &'a mut Lowered,
    pub locals: Vec<Variable>,
    pub this: This,
    /// What `refined` stands for, where it does.
    pub refined: Option<Fallback>,
    /// Whether the text is the library's, and no user's.
    pub is_library: bool,
}

/// A local. One that only a lowering reads has an empty name.
#[derive(Clone)]
pub(super) struct Variable {
    pub name: Symbol,
    pub ty: Ty,
}

impl Variable {
    pub fn new(name: &str, ty: &Ty) -> Self {
        Variable { name: name.into(), ty: ty.clone() }
    }
}

/// What an expression has for `self`.
#[derive(Clone)]
pub(super) enum This {
    Nothing,
    /// A property has only `root`.
    Root,
    OneOf(Vec<KindId>),
}

impl<'a> Typer<'a> {
    pub fn new(
        names: &'a Names,
        lowered: &'a mut Lowered,
        locals: Vec<Variable>,
        this: This,
    ) -> Self {
        Typer { names, lowered, locals, this, refined: None, is_library: false }
    }

    pub fn against(&mut self, e: &ast::Expr, wanted: &Ty) -> Checked<Typed> {
        let checked = self.infer(e, Some(wanted))?;
        if checked.ty.fits(wanted) { Ok(checked) } else { Err(mismatch(&checked, wanted)) }
    }

    /// The hint settles what a string, `{}` or a node stands for, and need not be met.
    pub fn infer(&mut self, e: &ast::Expr, hint: Option<&Ty>) -> Checked<Typed> {
        let inner_hint = match (hint, &e.kind) {
            (_, Written::If(..) | Written::Let(..) | Written::Unpack(..) | Written::Match(..))
            | (_, Written::Binary(ast::Operator::Otherwise, ..)) => hint,
            (Some(Ty::Optional(present)), _) => Some(&**present),
            _ => hint,
        };
        let checked = with_stack(|| self.form(e, inner_hint))?;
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
            Written::Str(text) if hint == Some(&Ty::Str) || self.is_library => {
                constant(Value::Text(text.clone()), Ty::Str)
            }
            Written::Str(text) => {
                self.lowered.literals.insert(text.clone());
                constant(Value::Text(text.clone()), Ty::Literal)
            }
            Written::Var(name) => self.variable(name, span),
            Written::Call(name, args) => self.call(name, args, hint, span),
            Written::Member(node, name, args) => self.dotted(node, name, args, span),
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
            Written::Is(node, sort) => self.is(node, std::slice::from_ref(sort), span),
            Written::IsAny(node, sorts) => self.is(node, sorts, span),
            Written::Slice(whole, from, to) => self.slice(whole, [from, to], hint, span),
            Written::Match(subject, cases) => self.cases(subject, cases, hint, span),
            Written::Unpack(pattern, bound, body) => {
                let bound = self.infer(bound, None)?.of_modest_type()?;
                self.holding("whole", bound, span, |typer, whole| {
                    let bindings = typer.unpack(pattern, whole)?;
                    typer.with_all(&bindings, |typer| typer.infer(body, hint))
                })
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
            Written::Comprehension { .. } | Written::Clauses(..) | Written::First(..) => {
                let (element, clauses) = e.kind.clauses().expect("it is a comprehension");
                match e.kind {
                    Written::First(..) => self.first(element, &clauses, hint, span),
                    _ => self.comprehension(element, &clauses, element_of(hint), span),
                }
            }
        }
    }

    fn is(&mut self, node: &ast::Expr, sorts: &[ast::Ident], span: &Span) -> Checked<Typed> {
        let node = self.against(node, &Ty::Node)?;
        let sorts: Vec<Sort> =
            sorts.iter().map(|it| shape::sort(self.names.shape, it)).try_collect()?;
        let name = sorts.iter().map(|sort| &sort.name).join(" | ").into();
        let kinds = sorts.into_iter().flat_map(|sort| sort.kinds).sorted().dedup().collect();
        self.choose([Primitive::Is(Sort { name, kinds })], vec![node], span)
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

    /// Makes a node a term, `{}` a map, `concat([])` a string, and a value or `null` an optional
    /// one, where that is wanted.
    pub fn adapt(&self, e: Typed, wanted: &Ty) -> Typed {
        let span = &e.span().clone();
        let is_empty = |list: &Expr| matches!(&list.kind, ExprKind::Apply(Primitive::List, none) if none.is_empty());
        match (&e.ty, wanted, &e.expr.kind) {
            (Ty::Optional(_) | Ty::Never, Ty::Optional(_), _) => e,
            (Ty::Node, Ty::Optional(_), kind) if is_null(&e.expr) => {
                let absent = apply(Primitive::List, [], Ty::Never.or_null(), span);
                match kind {
                    ExprKind::Constant(_) => absent,
                    _ => bind(format!("null_{}", self.locals.len()).into(), e, absent, span),
                }
            }
            (_, Ty::Optional(present), _) => match self.adapt(e, present) {
                e if e.ty.join(present).is_none() || matches!(e.ty, Ty::Node | Ty::Term) => e,
                e => {
                    let ty = e.ty.clone().or_null();
                    apply(Primitive::List, [e], ty, span)
                }
            },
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
    pub fn alike<T>(
        &mut self,
        all: impl IntoIterator<Item = T>,
        hint: Option<&Ty>,
        mut infer: impl FnMut(&mut Self, T, Option<&Ty>) -> Checked<Typed>,
    ) -> Checked<(Vec<Typed>, Ty)> {
        let (mut checked, mut common) = (Vec::<Typed>::new(), Ty::Never);
        for e in all {
            // A hint may say less than the earlier ones do: that of a left operand says nothing.
            let expected = hint.map(|hint| hint.join(&common).unwrap_or_else(|| hint.clone()));
            let next = infer(self, e, expected.as_ref().or(Some(&common)))?;
            if let Some(joined) = common.join(&next.ty) {
                common = joined;
                checked.push(next);
                continue;
            }
            let adapted_to = |wanted: &Ty| {
                let all = checked.iter().chain([&next]).map(|e| self.adapt(e.clone(), wanted));
                let all = all.collect_vec();
                let joined = all.iter().try_fold(Ty::Never, |so_far, one| so_far.join(&one.ty))?;
                Some((all, joined))
            };
            let with_null = if is_null(&next.expr) { &common } else { &next.ty }.clone().or_null();
            let optional = Some(&common).filter(|common| matches!(common, Ty::Optional(_)));
            let adapted =
                [&next.ty].into_iter().chain(optional).chain([&with_null]).find_map(adapted_to);
            let Some(adapted) = adapted else {
                let culprit = hint.and_then(|hint| {
                    let misfit = checked.iter().find(|earlier| !earlier.ty.fits(hint))?;
                    next.ty.fits(hint).then(|| mismatch(misfit, hint))
                });
                return Err(culprit.unwrap_or_else(|| mismatch(&next, &common)));
            };
            (checked, common) = adapted;
        }
        Ok((checked, common))
    }

    pub fn pair(
        &mut self,
        left: &ast::Expr,
        right: &ast::Expr,
        hint: Option<&Ty>,
    ) -> Checked<([Typed; 2], Ty)> {
        let (both, ty) = self.alike([left, right], hint, Self::infer)?;
        Ok((both.into_iter().collect_array().expect("two were checked"), ty))
    }

    fn list(&mut self, items: &[ast::Expr], hint: Option<&Ty>, span: &Span) -> Checked<Typed> {
        let (items, item) = self.alike(items, hint, Self::infer)?;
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
        let (keys, key) = self.alike(keys.iter().copied(), key_hint, Self::infer)?;
        let (values, value) = self.alike(values.iter().copied(), value_hint, Self::infer)?;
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

/// Whether the only value that it can have is `null`.
fn is_null(e: &Expr) -> bool {
    with_stack(|| match &e.kind {
        ExprKind::Constant(value) => *value == Value::Null,
        ExprKind::Let { body, .. } => is_null(body),
        ExprKind::If(_, then, otherwise) => is_null(then) && is_null(otherwise),
        _ => false,
    })
}
