//! `match`, and the patterns of `let` and `for`. A pattern is lowered to tests and to `let`s.

use super::errors::{Checked, Errors, arity, with_stack};
use super::expressions::Typer;
use super::references::record_field;
use super::shape;
use super::typed::*;
use crate::ag::ast::{self, Case, Ident, ValuePattern, ValuePatternKind as Kind};
use crate::ag::ty::Ty;
use crate::ag::{ExprKind, Intrinsic, Primitive};
use crate::{Diagnostic, Span, Value};
use itertools::Itertools;

/// Variables, each with the part of the matched value that it stands for.
pub(super) type Bindings = Vec<(Ident, Typed)>;

#[derive(Default)]
struct Matched {
    /// Each may rely on those before it.
    tests: Vec<Typed>,
    bindings: Bindings,
    /// In a `match` a variable takes only an optional value that is there.
    is_case: bool,
}

impl Typer<'_> {
    /// `let v = subject; if tests then (let bindings; body) else ..`
    pub fn cases(
        &mut self,
        subject: &ast::Expr,
        cases: &[Case],
        hint: Option<&Ty>,
        span: &Span,
    ) -> Checked<Typed> {
        let subject = self.infer(subject, None)?.of_modest_type()?;
        self.holding("subject", subject, span, |typer, subject| {
            let mut tests = Vec::new();
            let (bodies, ty) = typer.alike(cases, hint, |typer, case, hint| {
                let Matched { tests: mut own, bindings, .. } =
                    typer.matched(&case.pattern, subject.clone(), true)?;
                if let Some(guard) = &case.guard {
                    own.push(typer.with_all(&bindings, |typer| typer.against(guard, &Ty::Bool))?);
                }
                tests.push(all(own, &case.pattern.span.lowered()));
                typer.with_all(&bindings, |typer| typer.infer(&case.body, hint))
            })?;
            if let Some(early) = tests[..tests.len() - 1].iter().position(Option::is_none) {
                let message = "this case is never reached, since the one before takes every value";
                return Err(Diagnostic::new(&cases[early + 1].pattern.span, message));
            }
            if tests.iter().all(Option::is_some) {
                covers(cases, &subject.ty, span)?;
            }
            let message = Value::text("no case of a `match` applies");
            let message = typed(ExprKind::Constant(message), Ty::Str, &span.lowered());
            let none = apply(Primitive::Fail, [message], Ty::Never, &span.lowered());
            let chain =
                tests.into_iter().zip(bodies).rfold(none, |rest, (test, body)| match test {
                    Some(test) => conditional([test, body, rest], ty.clone(), &span.lowered()),
                    None => body,
                });
            Ok(chain.seen_as(ty))
        })
    }

    /// The variables of a pattern that every value of its type matches.
    pub fn unpack(&mut self, pattern: &ValuePattern, whole: Typed) -> Checked<Bindings> {
        let matched = self.matched(pattern, whole, false)?;
        let error = || {
            Diagnostic::new(&pattern.span, "not every value matches this pattern")
                .with_help("`let` and `for` take tuples and records apart, and `match` the rest")
        };
        matched.tests.is_empty().then_some(matched.bindings).ok_or_else(error)
    }

    /// An expression within `let`s of these variables.
    pub fn with_all(
        &mut self,
        bindings: &[(Ident, Typed)],
        within: impl FnOnce(&mut Self) -> Checked<Typed>,
    ) -> Checked<Typed> {
        let outside = self.locals.len();
        let variable =
            |(it, part): &(Ident, Typed)| super::expressions::Variable::new(&it.name, &part.ty);
        self.locals.extend(bindings.iter().map(variable));
        let body = within(self);
        self.locals.truncate(outside);
        Ok(bindings.iter().rfold(body?, |body, (variable, part)| {
            let span = body.span().clone();
            bind(variable.name.clone(), part.clone(), body, &span)
        }))
    }

    fn matched(&mut self, pattern: &ValuePattern, value: Typed, is_case: bool) -> Checked<Matched> {
        let mut matched = Matched { is_case, ..Matched::default() };
        self.pattern(pattern, value, &mut matched)?;
        let mut errors = Errors::default();
        errors.distinct(matched.bindings.iter().map(|(variable, _)| variable));
        if matched.bindings.len() > MOST_PARTS {
            errors.add(too_large(pattern));
        }
        errors.stop().map(|()| matched).map_err(|mut errors| errors.0.remove(0))
    }

    /// `value` is a path from a local, and binds none.
    fn pattern(&mut self, pattern: &ValuePattern, value: Typed, out: &mut Matched) -> Checked<()> {
        let span = &pattern.span.lowered();
        let word = if let Kind::Word(word) = &pattern.kind { &*word.name } else { "" };
        let misfit = || {
            Diagnostic::new(&pattern.span, format!("no value of type {} matches this", value.ty))
        };
        match (&pattern.kind, &value.ty) {
            _ if word == "_" => {}
            (Kind::Either(choices), _) => {
                let mut tests = Vec::new();
                for choice in choices {
                    let one = with_stack(|| self.matched(choice, value.clone(), out.is_case))?;
                    if let Some((variable, _)) = one.bindings.first() {
                        let message = "a pattern with `|` has no variables";
                        return Err(Diagnostic::new(&variable.span, message));
                    }
                    tests.push(all(one.tests, span).unwrap_or(truth(true, span)));
                }
                let or = |a, b| conditional([a, truth(true, span), b], Ty::Bool, span);
                out.tests.extend(tests.into_iter().tree_reduce(or));
            }
            (Kind::Word(variable), _) if !out.is_case => {
                out.bindings.push((variable.clone(), value))
            }
            (_, Ty::Optional(_)) if word == "null" => out.tests.push(has_length(value, 0, span)),
            (_, Ty::Optional(present)) => {
                let present = apply(Primitive::Head, [value.clone()], (**present).clone(), span);
                out.tests.push(has_length(value, 1, span));
                self.pattern(pattern, present, out)?;
            }
            (Kind::Word(word), _) => self.word(word, value, out)?,
            (Kind::Constant(constant), _) => {
                let constant = self.key(constant, &value.ty)?;
                out.tests.push(equal(value, constant, span));
            }
            (Kind::Parts(None, parts), Ty::Tuple(types)) if parts.len() == types.len() => {
                for (at, (part, ty)) in (0..).zip(parts.iter().zip(&**types)) {
                    let value = apply(Primitive::Project(at), [value.clone()], ty.clone(), span);
                    with_stack(|| self.pattern(part, value, out))?;
                }
            }
            (Kind::Parts(Some(name), parts), Ty::Record(record))
                if self.names.types.named(&name.name) == Some(&value.ty) =>
            {
                arity(name, record.fields.len(), parts.len())?;
                for (at, part) in parts.iter().enumerate() {
                    let value = record_field(value.clone(), record, at, span);
                    with_stack(|| self.pattern(part, value, out))?;
                }
            }
            (Kind::Parts(Some(name), parts), Ty::Node) => {
                let kind = self.names.shape.kind(shape::kind(self.names.shape, name)?);
                arity(name, kind.fields.len(), parts.len())?;
                self.word(name, value.clone(), out)?;
                for (field, part) in kind.fields.iter().zip(parts) {
                    let read = Intrinsic::Field(field.name.clone());
                    let value = self.read(value.clone(), read, field.into(), span)?;
                    with_stack(|| self.pattern(part, value, out))?;
                }
            }
            (Kind::List(items, _), _) if items.len() > MOST_PARTS => {
                return Err(too_large(pattern));
            }
            (Kind::List(items, rest), Ty::List(item)) => {
                let length = apply(Primitive::Len, [value.clone()], Ty::Int, span);
                let test = if rest.is_some() { Primitive::LessOrEqual } else { Primitive::Equal };
                out.tests.push(apply(test, [number(items.len(), span), length], Ty::Bool, span));
                let mut later = value.clone();
                for one in items {
                    let head = apply(Primitive::Head, [later.clone()], (**item).clone(), span);
                    with_stack(|| self.pattern(one, head, out))?;
                    later = apply(Primitive::Tail, [later], value.ty.clone(), span);
                }
                let rest = rest.iter().filter(|rest| &*rest.name != "_");
                out.bindings.extend(rest.map(|rest| (rest.clone(), later.clone())));
            }
            _ => return Err(misfit()),
        }
        match out.tests.len() > MOST_PARTS {
            true => Err(too_large(pattern)),
            false => Ok(()),
        }
    }

    /// A word of a case: a constant, a kind or a sort, or else a variable.
    fn word(&mut self, word: &Ident, value: Typed, out: &mut Matched) -> Checked<()> {
        let (name, span) = (&*word.name, &word.span);
        let constant = match name {
            "null" => Some(null(span)),
            "true" | "false" => Some(truth(name == "true", span)),
            _ => self.tree(name, span).or_else(|| self.enum_member(name, span)),
        };
        let sort = shape::sort(self.names.shape, word);
        match (sort, constant) {
            (Ok(sort), _) if value.ty.fits(&Ty::Node) => {
                out.tests.push(apply(Primitive::Is(sort), [value], Ty::Bool, span))
            }
            (_, Some(constant)) => {
                constant.ty.join(&value.ty).ok_or_else(|| mismatch(&constant, &value.ty))?;
                out.tests.push(equal(value, constant, span));
            }
            // A misspelt kind must not take every value.
            (sort, None) if name.starts_with(char::is_uppercase) => {
                let error =
                    Diagnostic::new(span, format!("`{name}` is no value of type {}", value.ty))
                        .with_help("a variable of a case does not start with a capital");
                return Err(match (&value.ty, sort) {
                    (Ty::Node, Err(unknown)) => unknown,
                    (Ty::Enum(it), _) => error.suggesting(name, it.members.iter().map(|it| &**it)),
                    _ => error,
                });
            }
            _ => out.bindings.push((word.clone(), value)),
        }
        Ok(())
    }
}

/// Of one pattern. Each variable, and each element of a list, is lowered inside the one before.
const MOST_PARTS: usize = 100;

fn too_large(pattern: &ValuePattern) -> Diagnostic {
    Diagnostic::new(&pattern.span, format!("this pattern has more than {MOST_PARTS} parts"))
}

/// That some case names each member of an enumeration, and `null` for an optional value.
fn covers(cases: &[Case], ty: &Ty, span: &Span) -> Checked<()> {
    let choices = cases.iter().flat_map(|case| match &case.pattern.kind {
        Kind::Either(choices) => choices,
        _ => std::slice::from_ref(&case.pattern),
    });
    let words = choices.filter_map(|choice| match &choice.kind {
        Kind::Word(word)
        | Kind::Constant(ast::Expr { kind: ast::ExprKind::Member(_, word, _), .. }) => {
            Some(&*word.name)
        }
        _ => None,
    });
    let words = words.collect_vec();
    let mut needed = match ty {
        Ty::Enum(declared) => declared.members.iter().map(|member| &**member).collect(),
        Ty::Bool => vec!["true", "false"],
        Ty::Optional(_) => vec!["null"],
        _ => vec![],
    };
    let has_variable = words.iter().any(|word| !needed.contains(word));
    needed.retain(|word| !words.contains(word));
    if needed.is_empty() || words.contains(&"_") || has_variable && !matches!(ty, Ty::Optional(_)) {
        return Ok(());
    }
    Err(Diagnostic::new(span, format!("this `match` has no case for `{}`", needed.join("`, `"))))
}
