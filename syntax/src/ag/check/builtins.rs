//! The built-in functions.

use super::errors::{Checked, arity};
use super::expressions::{Typer, element_of};
use super::typed::*;
use crate::ag::ast::{self, Ident};
use crate::ag::ty::Ty;
use crate::ag::{ExprKind, Primitive, Spelling};
use crate::{Diagnostic, Span, Value};
use itertools::Itertools;

/// What an operand of a built-in must be.
#[derive(Clone, Copy)]
enum Takes {
    List,
    Text,
    Whole,
}

/// A name, the operands, and the meaning in the library's text.
type Definition = (&'static str, &'static [(&'static str, Takes)], &'static str);

const DEFINED: &[Definition] = {
    use Takes::*;
    &[
        ("first", &[("xs", List)], "if len(xs) == 0 then null else xs[0]"),
        ("last", &[("xs", List)], "xs[len(xs) - 1]"),
        ("range", &[("high", Whole)], "range(0, high)"),
        ("range", &[("low", Whole), ("high", Whole)], "range(low, high)"),
        ("starts_with", &[("s", Text), ("t", Text)], "begins(chars(s), chars(t))"),
        (
            "ends_with",
            &[("s", Text), ("t", Text)],
            "len(t) <= len(s) and s[len(s) - len(t)..] == t",
        ),
        (
            "split",
            &[("s", Text), ("t", Text)],
            r#"if len(t) == 0 then chars(s) else pieces(chars(s), chars(t), "", 0)"#,
        ),
        (
            "lower",
            &[("s", Text)],
            r#"recase_all(s, chars("ABCDEFGHIJKLMNOPQRSTUVWXYZ"), chars("abcdefghijklmnopqrstuvwxyz"))"#,
        ),
        (
            "upper",
            &[("s", Text)],
            r#"recase_all(s, chars("abcdefghijklmnopqrstuvwxyz"), chars("ABCDEFGHIJKLMNOPQRSTUVWXYZ"))"#,
        ),
    ]
};

/// Those whose types need more care.
const SPECIAL: &[&str] = &["get", "put", "Name"];

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    let called = Primitive::plain().filter_map(|primitive| match primitive.spelling() {
        Spelling::Call(name) => Some(name),
        _ => None,
    });
    called.chain(DEFINED.iter().map(|row| row.0)).chain(SPECIAL.iter().copied())
}

/// Whether a call means the built-in even where a kind has its name.
pub(super) fn hides_a_kind(name: &str) -> bool {
    name != "Name" && DEFINED.iter().all(|row| row.0 != name)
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
        let defined = DEFINED.iter().filter(|row| row.0 == name);
        if let Some(row) = defined.find_or_first(|row| row.1.len() == args.len()) {
            return self.defined(row, ident, args, hint, span);
        } else if name == "Name" {
            return self.made_name(args, span);
        }
        let takes = if matches!(name, "get" | "put") { 3 } else { 1 };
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
        match name {
            "len" => self.on_one_child(operand, span, |typer, it| typer.called(name, it, span)),
            _ => self.called(name, operand, span),
        }
    }

    fn defined(
        &mut self,
        &(_, params, meaning): &Definition,
        ident: &Ident,
        args: &[ast::Expr],
        hint: Option<&Ty>,
        span: &Span,
    ) -> Checked<Typed> {
        arity(ident, params.len(), args.len())?;
        let operands = params.iter().zip(args).map(|(&(name, takes), arg)| {
            let operand = match takes {
                Takes::Text => self.against(arg, &Ty::Str)?,
                Takes::Whole => self.against(arg, &Ty::Int)?,
                Takes::List => {
                    let list = self.infer(arg, hint.cloned().map(Ty::list).as_ref())?;
                    self.in_order(list.of_modest_type()?)?
                }
            };
            Ok((name, operand))
        });
        let operands = operands.collect::<Checked<_>>()?;
        self.expand(meaning, operands, None, span)
    }

    /// `whole[from..to]`
    pub fn slice(
        &mut self,
        whole: &ast::Expr,
        [from, to]: [&Option<Box<ast::Expr>>; 2],
        hint: Option<&Ty>,
        span: &Span,
    ) -> Checked<Typed> {
        let mut whole = self.infer(whole, hint)?.of_modest_type()?;
        let is_text = matches!(whole.ty, Ty::Str | Ty::Literal);
        if is_text {
            whole = self.called("chars", whole, span)?;
        }
        whole.ty.item().ok_or_else(|| mismatch(&whole, "a list or a string"))?;
        let part = self.holding("whole", whole, span, |typer, xs| {
            let from = from.as_ref().map_or(Ok(number(0, span)), |e| typer.against(e, &Ty::Int))?;
            typer.holding("from", from, span, |typer, from| {
                let to = match to {
                    Some(to) => typer.against(to, &Ty::Int)?,
                    None => typer.called("len", xs.clone(), span)?,
                };
                let meaning = "if 0 <= a and a <= b and b <= len(xs) \
                    then [xs[i] for i in range(a, b)] else [xs[-1]]";
                typer.expand(meaning, vec![("xs", xs), ("a", from), ("b", to)], None, span)
            })
        })?;
        if is_text { self.choose([Primitive::Join], vec![part], span) } else { Ok(part) }
    }

    /// `Name(n, "_tmp")` is spelt `‹‹n›_tmp›`. The marks keep it apart from every name that is not
    /// made of the same parts, so it shows no more of `n` than `==` does.
    fn made_name(&mut self, parts: &[ast::Expr], span: &Span) -> Checked<Typed> {
        let text =
            |text: &str| typed(ExprKind::Constant(Value::text(text)), Ty::Str, &span.lowered());
        let mut pieces = vec![text("‹")];
        for part in parts {
            let is_text = matches!(part.kind, ast::ExprKind::Str(_));
            let part = self.infer(part, is_text.then_some(&Ty::Str))?;
            match (&part.ty, &part.expr.kind) {
                (Ty::Name, _) => pieces.extend([text("‹"), part, text("›")]),
                (Ty::Int, _) => pieces.push(self.called("str", part, span)?),
                (Ty::Str, ExprKind::Constant(Value::Text(plain)))
                    if !plain.contains(['‹', '›', '\\']) =>
                {
                    pieces.push(part)
                }
                (ty, _) if ty.fits(&Ty::Str) => {
                    pieces.push(self.use_library("name_part", vec![part], span)?)
                }
                _ => return Err(mismatch(&part, "a Name, a Str or an Int")),
            }
        }
        pieces.push(text("›"));
        let append = |a, b| apply(Primitive::Append, [a, b], Ty::Name, span);
        Ok(pieces.into_iter().tree_reduce(append).expect("there are two marks"))
    }

    /// The primitive of this name.
    pub fn called(&self, name: &'static str, operand: Typed, span: &Span) -> Checked<Typed> {
        match (name, operand.ty.key()) {
            ("set" | "map", Some(item)) => comparable(&item, span)?,
            ("sorted", Some(key)) if !key.is_ordered() && key.can_be_listed() => {
                self.check_order_of_nodes(&key, span)?;
                let listed = Ty::list(operand.ty.listed().expect("it has keys"));
                return Ok(apply(Primitive::Sorted, [operand], listed, span));
            }
            ("sorted" | "min" | "max", Some(key)) => ordered(&key, span)?,
            _ => {}
        }
        self.choose(Spelling::Call(name).primitives(), vec![operand], span)
    }

    /// Grafted nodes print in the order of their arguments, which must not show that of names.
    fn check_order_of_nodes(&self, key: &Ty, span: &Span) -> Checked<()> {
        let mut grafted = self.names.attributes.iter().filter(|one| one.is_grafted);
        let by_name = grafted.find(|one| one.params.iter().any(|ty| ty.mentions(&Ty::Name)));
        let Some(graft) = by_name.filter(|_| key.mentions(&Ty::Node)) else { return Ok(()) };
        let message = format!("nodes have no order here, since `{}` grafts by a Name", graft.name);
        Err(Diagnostic::new(span, message).with_help("keep the nodes in a list"))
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
