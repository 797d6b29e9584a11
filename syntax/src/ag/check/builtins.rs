//! The types of the built-in functions.

use super::expressions::{Typer, apply, conditional, element_of, mismatch, typed};
use super::{Checked, arity};
use crate::ag::ast::{self, Ident};
use crate::ag::{Expr, ExprKind, Primitive};
use crate::{Diagnostic, Span, Symbol, Type};

pub(super) const NAMES: &[&str] = &[
    "len", "head", "tail", "set", "fail", "min", "max", "sum", "all", "any", "concat", "union",
    "floor", "keys", "sorted", "map", "get", "put", "str", "chars", "copy",
];

impl Typer<'_> {
    pub fn builtin(
        &mut self,
        name: &Ident,
        args: &[ast::Expr],
        hint: Option<&Type>,
        span: &Span,
    ) -> Checked<Expr> {
        let takes = if matches!(&*name.name, "get" | "put") { 3 } else { 1 };
        arity(name, takes, args.len()).map_err(|error| match &*name.name {
            over @ ("min" | "max" | "sum" | "all" | "any" | "concat" | "union" | "set") => {
                error.with_help(format!("it takes one list: `{over}([a, b])`"))
            }
            _ => error,
        })?;
        let operand_hint = match &*name.name {
            "get" => return self.get(args, hint, span),
            "put" => return self.put(args, hint, span),
            "fail" | "chars" => Some(Type::Str),
            "head" | "concat" | "union" | "min" | "max" => hint.cloned().map(Type::list),
            "tail" | "set" | "sorted" => element_of(hint).cloned().map(Type::list),
            _ => None,
        };
        let operand = self.infer(&args[0], operand_hint.as_ref())?;
        match &*name.name {
            "set" => set_of(operand, span),
            "map" => map_of(operand, span),
            "sorted" => sorted(operand, span),
            unary => {
                let (primitive, ty) = signature(unary, &operand.ty, hint)
                    .map_err(|wanted| mismatch(&operand, wanted))?;
                if matches!(primitive, Primitive::Min | Primitive::Max) {
                    ordered(&ty, span)?;
                }
                Ok(apply(primitive, [operand], ty, span))
            }
        }
    }

    /// `let m = ..; let k = ..; let d = ..; if k in m then m[k] else d`, which keeps it strict.
    fn get(&mut self, args: &[ast::Expr], hint: Option<&Type>, span: &Span) -> Checked<Expr> {
        let first = self.locals.len() as u32;
        let map = self.infer(&args[0], Some(&Type::map(Type::Never, Type::Never)))?;
        let (key_type, value_type) = entry_of(&map)?;
        let hidden: &Symbol = &"".into();
        let (key, default) = self.binding(hidden, &map.ty, |typer| {
            let key = typer.key(&args[1], &key_type)?;
            let hint = hint.or(Some(&value_type));
            let default = typer.binding(hidden, &key.ty, |typer| typer.infer(&args[2], hint))?;
            Ok((key, default))
        })?;
        let ty = value_type.join(&default.ty).ok_or_else(|| mismatch(&default, &value_type))?;
        let bound = [map, key, default];
        let local = |k: usize| typed(ExprKind::Local(first + k as u32), bound[k].ty.clone(), span);
        let has = apply(Primitive::In, [local(1), local(0)], Type::Bool, span);
        let found = apply(Primitive::Lookup, [local(0), local(1)], value_type, span);
        let body = conditional([has, found, local(2)], ty.clone(), span);
        Ok(bound.into_iter().enumerate().rfold(body, |body, (k, bound)| {
            let variable = format!("get_{}", first + k as u32).into();
            typed(
                ExprKind::Let { variable, bound: bound.into(), body: body.into() },
                ty.clone(),
                span,
            )
        }))
    }

    /// `m | {k: v}`
    fn put(&mut self, args: &[ast::Expr], hint: Option<&Type>, span: &Span) -> Checked<Expr> {
        let map = self.infer(&args[0], hint.or(Some(&Type::map(Type::Never, Type::Never))))?;
        entry_of(&map)?;
        let entry = self.map(&[&args[1]], &[&args[2]], hint.or(Some(&map.ty)), span)?;
        let ty = map.ty.join(&entry.ty).ok_or_else(|| mismatch(&entry, &map.ty))?;
        Ok(apply(Primitive::Union, [map, entry], ty, span))
    }
}

/// The primitive and its result for an operand of this type, or what it takes.
fn signature(
    name: &str,
    operand: &Type,
    hint: Option<&Type>,
) -> Result<(Primitive, Type), &'static str> {
    use {Primitive as P, Type::*};
    let item = match operand {
        List(item) => Some((**item).clone()),
        Never => Some(Never),
        _ => None,
    };
    let wanting = |test: bool, wanted| if test { Ok(()) } else { Err(wanted) };
    let items_fit = |ty: &Type| item.as_ref().is_some_and(|item| item.fits(ty));
    Ok(match (name, operand, item.clone()) {
        ("len", List(_) | Set(_) | Map(..) | Str | Literal | Never, _) => (P::Len, Int),
        ("len", ..) => return Err("a list, a set, a map or a string"),
        ("fail", Str | Name | Literal | Never, _) => (P::Fail, Never),
        ("chars", Str | Literal | Never, _) => (P::Chars, Type::list(Str)),
        ("fail" | "chars", ..) => return Err("a string"),
        ("floor", Int | Rat | Never, _) => (P::Floor, Int),
        ("str", Int | Rat | Never, _) => (P::Show, Str),
        ("floor" | "str", ..) => return Err("a number"),
        ("copy", ..) => wanting(operand.fits(&Node), "Node").map(|()| (P::Copy, Term))?,
        ("keys", Map(key, _), _) => (P::Keys, Set(key.clone())),
        ("keys", ..) => wanting(*operand == Never, "a map").map(|()| (P::Keys, Never))?,
        (_, _, None) => return Err("a list"),
        ("head", _, Some(item)) => (P::Head, item),
        ("tail", _, Some(item)) => (P::Tail, Type::list(item)),
        ("min", _, Some(item)) => (P::Min, item),
        ("max", _, Some(item)) => (P::Max, item),
        ("sum", ..) if items_fit(&Int) => (P::Sum, Int),
        ("sum", ..) => wanting(items_fit(&Rat), "a list of numbers").map(|()| (P::Sum, Rat))?,
        ("all", ..) if items_fit(&Bool) => (P::All, Bool),
        ("any", ..) if items_fit(&Bool) => (P::Any, Bool),
        ("all" | "any", ..) => return Err("[Bool]"),
        ("concat", _, Some(Str | Literal)) => (P::Join, Str),
        ("concat", _, Some(Never)) if hint == Some(&Str) => (P::Join, Str),
        ("concat", _, Some(Never)) => (P::Concat, Type::list(Never)),
        ("concat", _, Some(list @ List(_))) => (P::Concat, list),
        ("concat", ..) => return Err("a list of lists or of strings"),
        (_, _, Some(Never)) => (P::UnionAll, Type::set(Never)),
        (_, _, Some(set @ Set(_))) => (P::UnionAll, set),
        _ => return Err("a list of sets"),
    })
}

fn entry_of(map: &Expr) -> Checked<(Type, Type)> {
    match &map.ty {
        Type::Map(key, value) => Ok(((**key).clone(), (**value).clone())),
        Type::Never => Ok((Type::Never, Type::Never)),
        _ => Err(mismatch(map, "a map")),
    }
}

fn item_of(list: &Expr) -> Checked<Type> {
    match &list.ty {
        Type::List(item) => Ok((**item).clone()),
        Type::Never => Ok(Type::Never),
        _ => Err(mismatch(list, "a list")),
    }
}

pub(super) fn set_of(list: Expr, span: &Span) -> Checked<Expr> {
    let item = item_of(&list)?;
    comparable(&item, span)?;
    Ok(apply(Primitive::Set, [list], Type::set(item), span))
}

pub(super) fn map_of(pairs: Expr, span: &Span) -> Checked<Expr> {
    let ty = match item_of(&pairs)? {
        Type::Tuple(pair) if pair.len() == 2 => Type::map(pair[0].clone(), pair[1].clone()),
        Type::Never => Type::map(Type::Never, Type::Never),
        _ => return Err(mismatch(&pairs, "a list of pairs")),
    };
    comparable(&ty, span)?;
    Ok(apply(Primitive::Map, [pairs], ty, span))
}

fn sorted(collection: Expr, span: &Span) -> Checked<Expr> {
    let (key, item) = match &collection.ty {
        Type::List(item) | Type::Set(item) => (&**item, (**item).clone()),
        Type::Map(key, value) => (&**key, Type::tuple([(**key).clone(), (**value).clone()])),
        Type::Never => (&Type::Never, Type::Never),
        _ => return Err(mismatch(&collection, "a list, a set or a map")),
    };
    ordered(key, span)?;
    Ok(apply(Primitive::Sorted, [collection], Type::list(item), span))
}

/// The list that a comprehension goes through.
pub(super) fn in_order(source: Expr) -> Checked<Expr> {
    let span = source.span.clone();
    if matches!(source.ty, Type::List(_) | Type::Never) {
        Ok(source)
    } else {
        sorted(source, &span)
    }
}

pub(super) fn comparable(ty: &Type, span: &Span) -> Checked<()> {
    match ty.mentions(&Type::Term) {
        true => Err(Diagnostic::new(span, "terms cannot be compared, nor kept in a set or a map")),
        false => Ok(()),
    }
}

pub(super) fn ordered(ty: &Type, span: &Span) -> Checked<()> {
    let help = match ty.mentions(&Type::Name) {
        true => {
            "a renaming must change nothing, so use Str where the order matters, or keep a list"
        }
        false => "only Booleans, numbers, strings, and lists and tuples of them have an order",
    };
    match ty.is_ordered() {
        true => Ok(()),
        false => {
            Err(Diagnostic::new(span, format!("values of type {ty} have no order")).with_help(help))
        }
    }
}
