//! What `refined` stands for, and what an arm gives when its guard is false: the body of a later
//! arm, put in place. So the engines need no rule for either.

use super::errors::{Checked, arity};
use super::expressions::Typer;
use super::names::Signature;
use super::typed::*;
use crate::ag::ast::{self, Ident};
use crate::ag::parser::MOST_NESTED;
use crate::ag::{Expr, ExprKind};
use crate::{Diagnostic, Span};
use std::rc::Rc;

/// Each use copies a body, so a few lines could otherwise make one of any size.
const MOST_COPIED: usize = 20_000;

/// A body with the parameters and the `self` of the one that falls back on it.
#[derive(Clone)]
pub(super) struct Fallback {
    pub signature: Signature,
    pub body: Rc<Expr>,
    /// Whether the local after the parameters is an index, as it then is where the body is put.
    pub has_index: bool,
}

pub(super) fn mentions_refined(e: &ast::Expr) -> bool {
    e.within().any(|part| match &part.kind {
        ast::ExprKind::Var(word) | ast::ExprKind::Call(word, _) => &*word.name == "refined",
        _ => false,
    })
}

impl Typer<'_> {
    /// `refined`, or `refined(args)`.
    pub fn refined(
        &mut self,
        word: &Ident,
        args: Option<&[ast::Expr]>,
        span: &Span,
    ) -> Checked<Typed> {
        let Some(fallback) = self.refined.clone() else {
            let error = Diagnostic::new(&word.span, "`refined` stands for nothing here");
            return Err(error.with_help("it belongs in the `refine` of an attribute or a function"));
        };
        let Some(args) = args else { return self.put_in_place(&fallback, 0, span) };
        arity(word, fallback.signature.params.len(), args.len())?;
        self.with_arguments(&fallback, args, 0, span)
    }

    fn with_arguments(
        &mut self,
        fallback: &Fallback,
        args: &[ast::Expr],
        done: usize,
        span: &Span,
    ) -> Checked<Typed> {
        let Some(arg) = args.get(done) else {
            return self.put_in_place(fallback, self.locals.len() - done, span);
        };
        let ty = &fallback.signature.params[done];
        let arg = self.against(arg, ty)?.seen_as(ty.clone());
        self.holding("argument", arg, span, |typer, _| {
            typer.with_arguments(fallback, args, done + 1, span)
        })
    }

    /// The body, with the locals from `first` on as its arguments.
    pub fn put_in_place(&self, fallback: &Fallback, first: usize, span: &Span) -> Checked<Typed> {
        let (mut size, mut pending) = (0, vec![(&*fallback.body, 0)]);
        while let Some((next, depth)) = pending.pop() {
            size += 1;
            if size > MOST_COPIED || depth > MOST_NESTED {
                let error =
                    Diagnostic::new(span, "too many guards and refinements lie behind this");
                return Err(error.with_help("move a part of them into an attribute of its own"));
            }
            pending.extend(next.operands().into_iter().map(|operand| (operand, depth + 1)));
        }
        let params = fallback.signature.params.len() as u32;
        let outer = params + u32::from(fallback.has_index);
        let mut expr = (*fallback.body).clone();
        expr.change(|e| match &mut e.kind {
            ExprKind::Local(at) if *at < params => *at += first as u32,
            ExprKind::Local(at) if *at >= outer => *at = *at - outer + self.locals.len() as u32,
            _ => {}
        });
        Ok(Typed { expr, ty: fallback.signature.gives().clone() })
    }
}
