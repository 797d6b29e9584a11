//! The built-in functions.

use super::errors::{Checked, arity};
use super::expressions::{Typer, element_of};
use super::typed::*;
use crate::Span;
use crate::ag::ast::{self, Ident};
use crate::ag::ty::Ty;
use crate::ag::{Primitive, Spelling};

/// Those that are no primitive, with how many arguments each takes.
const LOWERED: &[(&str, usize)] = &[("get", 3), ("put", 3)];

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    let called = Primitive::plain().filter_map(|primitive| match primitive.spelling() {
        Spelling::Call(name) => Some(name),
        _ => None,
    });
    called.chain(LOWERED.iter().map(|(name, _)| *name))
}

impl Typer<'_> {
    pub fn builtin(
        &mut self,
        name: &'static str,
        ident: &Ident,
        args: &[ast::Expr],
        hint: Option<&Ty>,
        span: &Span,
    ) -> Checked<Typed> {
        let takes = LOWERED.iter().find(|row| row.0 == name).map_or(1, |row| row.1);
        arity(ident, takes, args.len()).map_err(|error| match name {
            "min" | "max" | "sum" | "all" | "any" | "concat" | "union" | "set" => {
                error.with_help(format!("it takes one list: `{name}([a, b])`"))
            }
            _ => error,
        })?;
        let operand_hint = match name {
            "get" => return self.get(args, hint, span),
            "put" => return self.put(args, hint, span),
            "fail" | "chars" => Some(Ty::Str),
            "head" | "concat" | "union" | "min" | "max" => hint.cloned().map(Ty::list),
            "tail" | "set" | "sorted" => element_of(hint).cloned().map(Ty::list),
            _ => None,
        };
        let operand = self.infer(&args[0], operand_hint.as_ref())?;
        self.called(name, operand, span)
    }

    /// The primitive of this name.
    pub fn called(&self, name: &'static str, operand: Typed, span: &Span) -> Checked<Typed> {
        match (name, operand.ty.key()) {
            ("set" | "map", Some(item)) => comparable(&item, span)?,
            ("sorted" | "min" | "max", Some(key)) => ordered(&key, span)?,
            _ => {}
        }
        self.choose(Spelling::Call(name).primitives(), vec![operand], span)
    }

    /// The list that a comprehension goes through.
    pub fn in_order(&self, source: Typed) -> Checked<Typed> {
        let span = source.span().clone();
        if source.ty.item().is_some() { Ok(source) } else { self.called("sorted", source, &span) }
    }

    /// `let m = ..; let k = ..; let d = ..; if k in m then m[k] else d`, which keeps it strict.
    fn get(&mut self, args: &[ast::Expr], hint: Option<&Ty>, span: &Span) -> Checked<Typed> {
        let map = self.infer(&args[0], Some(&Ty::map(Ty::Never, Ty::Never)))?;
        let (key_type, value_type) = map.ty.entry().ok_or_else(|| mismatch(&map, "a map"))?;
        self.holding("get", map, span, |typer, map| {
            let key = typer.key(&args[1], &key_type)?;
            typer.holding("get", key, span, |typer, key| {
                let default = typer.infer(&args[2], hint.or(Some(&value_type)))?;
                let ty = value_type.join(&default.ty);
                let ty = ty.ok_or_else(|| mismatch(&default, &value_type))?;
                typer.holding("get", default, span, |_, default| {
                    let has = apply(Primitive::In, [key.clone(), map.clone()], Ty::Bool, span);
                    let found = apply(Primitive::Lookup, [map, key], value_type, span);
                    Ok(conditional([has, found, default], ty, span))
                })
            })
        })
    }

    /// `m | {k: v}`
    fn put(&mut self, args: &[ast::Expr], hint: Option<&Ty>, span: &Span) -> Checked<Typed> {
        let map = self.infer(&args[0], hint.or(Some(&Ty::map(Ty::Never, Ty::Never))))?;
        map.ty.entry().ok_or_else(|| mismatch(&map, "a map"))?;
        let entry = self.map(&[&args[1]], &[&args[2]], hint.or(Some(&map.ty)), span)?;
        let ty = map.ty.join(&entry.ty).ok_or_else(|| mismatch(&entry, &map.ty))?;
        Ok(apply(Primitive::Union, [map, entry], ty, span))
    }
}
