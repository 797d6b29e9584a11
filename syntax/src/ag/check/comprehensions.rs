//! Comprehensions, and `first(e for ..)`.

use super::errors::{Checked, with_stack};
use super::expressions::{This, Typer};
use super::lowered::Callee;
use super::patterns::Bindings;
use super::typed::*;
use crate::ag::ast::{self, ValuePattern, ValuePatternKind};
use crate::ag::ty::Ty;
use crate::ag::walk::ClauseRef;
use crate::ag::{ExprKind, FunId, Function, Local, Primitive};
use crate::{Span, Symbol};
use itertools::Itertools;

/// What one `for`, with the `if`s after it, makes of an item in the next local.
struct Step {
    variable: Symbol,
    filter: Option<Typed>,
    /// The element or, before another `for`, the list of all that come of this item.
    result: Typed,
    is_last: bool,
}

impl Typer<'_> {
    /// `[e for x in xs for y in ys]` is `concat([[e for y in ys] for x in xs])`.
    pub fn comprehension(
        &mut self,
        element: &ast::Expr,
        clauses: &[ClauseRef],
        hint: Option<&Ty>,
        span: &Span,
    ) -> Checked<Typed> {
        let source = self.source(clauses)?;
        let Step { variable, filter, result, is_last } =
            self.step(element, clauses, &source.ty, hint, |typer, later| {
                typer.comprehension(element, later, hint, span)
            })?;
        let all = comprehension(variable, source, filter, result, span);
        if is_last { Ok(all) } else { self.choose([Primitive::Concat], vec![all], span) }
    }

    pub fn first(
        &mut self,
        element: &ast::Expr,
        clauses: &[ClauseRef],
        hint: Option<&Ty>,
        span: &Span,
    ) -> Checked<Typed> {
        let found = self.search(element, clauses, hint, span)?;
        match found.ty.item().expect("a search gives a list") {
            Ty::Node | Ty::Term | Ty::Optional(_) => {
                let meaning = "if len(found) == 0 then null else head(found)";
                self.expand(meaning, vec![("found", found)], None, span)
            }
            item => Ok(found.seen_as(item.or_null())),
        }
    }

    /// The list of just the first element, or the empty one. It is the call of a new function:
    ///
    /// ```text
    /// f(xs) = if len(xs) == 0 then []
    ///         else let found = (let x = head(xs); if filter then [element] else []);
    ///              if len(found) == 0 then f(tail(xs)) else found
    /// ```
    fn search(
        &mut self,
        element: &ast::Expr,
        clauses: &[ClauseRef],
        hint: Option<&Ty>,
        span: &Span,
    ) -> Checked<Typed> {
        let (source, glue) = (self.source(clauses)?, &span.lowered());
        let list = self.locals.len();
        let Step { variable, filter, result, is_last } =
            self.binding(&"".into(), &source.ty, |typer| {
                typer.step(element, clauses, &source.ty, hint, |typer, later| {
                    typer.search(element, later, hint, span)
                })
            })?;
        let ty = if is_last { Ty::list(result.ty.clone()) } else { result.ty.clone() };
        let none = || apply(Primitive::List, [], ty.clone(), glue);
        let at = result.span().clone();
        let mut tried =
            if is_last { apply(Primitive::List, [result], ty.clone(), &at) } else { result };
        if let Some(filter) = filter {
            tried = conditional([filter, tried, none()], ty.clone(), glue);
        }
        let (items, found) = (local(list, &source.ty, glue), local(list + 1, &ty, glue));
        let tried = bind(variable, self.called("head", items.clone(), glue)?, tried, glue);

        let id = self.lowered.add_function(None);
        let mut captured = self.captured(&tried, glue);
        let call = |last: Typed| {
            let operands = captured.iter().cloned().chain([last]).collect();
            demand(Callee::Function(id), operands, ty.clone(), glue)
        };
        let later = call(self.called("tail", items.clone(), glue)?);
        let next =
            conditional([has_length(found.clone(), 0, glue), later, found], ty.clone(), glue);
        let next = bind(format!("found_{}", list + 1).into(), tried, next, glue);
        let body =
            conditional([has_length(items.clone(), 0, glue), none(), next], ty.clone(), glue);
        let whole = call(source);
        captured.push(items);
        self.lift(id, "first", &captured, body, glue);
        Ok(Typed { expr: crate::ag::Expr { span: span.clone(), ..whole.expr }, ..whole })
    }

    /// `self` and the locals, as far as an expression reads them.
    fn captured(&self, e: &Typed, span: &Span) -> Vec<Typed> {
        let has_this = !matches!(self.this, This::Nothing)
            && e.expr.within().any(|part| matches!(part.kind, ExprKind::This));
        let read = e.expr.within().filter_map(|part| match part.kind {
            ExprKind::Local(at) => Some(at as usize).filter(|at| *at < self.locals.len()),
            _ => None,
        });
        let read = read.sorted().dedup().map(|at| local(at, &self.locals[at].ty, span));
        has_this.then(|| this(span)).into_iter().chain(read).collect()
    }

    /// Defines a function whose parameters stand for `self` and some locals of the body. The
    /// body's own binders come after the last of these.
    pub fn lift(&mut self, id: FunId, name: &str, params: &[Typed], mut body: Typed, span: &Span) {
        let place = |param: &Typed| match param.expr.kind {
            ExprKind::Local(at) => Some(at),
            _ => None,
        };
        let inner = params.iter().filter_map(place).max().map_or(0, |last| last + 1);
        body.expr.change(|e| {
            let old = match e.kind {
                ExprKind::Local(at) => Some(at),
                ExprKind::This => None,
                _ => return,
            };
            let new = params.iter().position(|param| place(param) == old).map(|at| at as u32);
            let own = || old.expect("`self` is passed") - inner + params.len() as u32;
            e.kind = ExprKind::Local(new.unwrap_or_else(own));
        });
        let param =
            |(k, it): (usize, &Typed)| Local { name: format!("p{k}").into(), ty: it.ty.lowered() };
        self.lowered.functions[id as usize] = Some(Function {
            name: name.into(),
            params: params.iter().enumerate().map(param).collect(),
            ty: body.ty.lowered(),
            body: body.expr,
            span: span.lowered(),
        });
    }

    /// The list that the first clause goes through.
    fn source(&mut self, clauses: &[ClauseRef]) -> Checked<Typed> {
        let source = self.infer(first_for(clauses).1, None)?.of_modest_type()?;
        self.in_order(source)
    }

    fn step(
        &mut self,
        element: &ast::Expr,
        clauses: &[ClauseRef],
        source: &Ty,
        hint: Option<&Ty>,
        go_on: impl FnOnce(&mut Self, &[ClauseRef]) -> Checked<Typed>,
    ) -> Checked<Step> {
        let (pattern, item) = (first_for(clauses).0, source.item().unwrap_or(Ty::Never));
        let filters = clauses[1..].iter().map_while(|clause| match clause {
            ClauseRef::If(filter) => Some(*filter),
            ClauseRef::For(..) => None,
        });
        let later = &clauses[1 + filters.clone().count()..];
        let (at, word) = match &pattern.kind {
            ValuePatternKind::Word(word) => (self.locals.len(), Some(word.name.clone())),
            _ => (self.locals.len(), None),
        };
        self.binding(word.as_ref().unwrap_or(&"".into()), &item, |typer| {
            let bindings = match word {
                Some(_) => Bindings::new(),
                None => typer.unpack(pattern, local(at, &item, &pattern.span))?,
            };
            let filter = |e| typer.with_all(&bindings, |typer| typer.against(e, &Ty::Bool));
            let filter = all(filters.map(filter).try_collect()?, &pattern.span.lowered());
            let result = typer.with_all(&bindings, |typer| match later {
                [] => typer.infer(element, hint),
                _ => with_stack(|| go_on(typer, later)),
            })?;
            let variable = word.clone().unwrap_or_else(|| format!("item_{at}").into());
            Ok(Step { variable, filter, result, is_last: later.is_empty() })
        })
    }
}

fn first_for<'c>(clauses: &'c [ClauseRef]) -> (&'c ValuePattern, &'c ast::Expr) {
    match clauses.first() {
        Some(ClauseRef::For(pattern, source)) => (pattern, source),
        _ => unreachable!("the first clause is a `for`"),
    }
}
