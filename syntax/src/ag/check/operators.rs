//! The operators, and the primitives that they stand for.

use super::errors::Checked;
use super::expressions::Typer;
use super::typed::*;
use crate::ag::ast::{self, Operator};
use crate::ag::ty::Ty;
use crate::ag::{ExprKind, Primitive, Spelling};
use crate::{Diagnostic, Span};
use itertools::Itertools;

impl Typer<'_> {
    /// The first of these primitives that takes the operands.
    pub fn choose(
        &self,
        candidates: impl IntoIterator<Item = Primitive>,
        operands: Vec<Typed>,
        span: &Span,
    ) -> Checked<Typed> {
        let types = operands.iter().map(|operand| operand.ty.clone()).collect_vec();
        let mut wanted = Vec::new();
        for primitive in candidates {
            match primitive.result(self.names.shape, &types) {
                Some(ty) => return Ok(apply(primitive, operands, ty, span)),
                None => wanted.push(primitive.takes()),
            }
        }
        let culprit =
            operands.iter().find_or_first(|it| it.ty != Ty::Never && !is_made_optional(it));
        Err(mismatch(culprit.expect("it has operands"), wanted.join(" or ")))
    }

    pub fn number(&mut self, e: &ast::Expr) -> Checked<Typed> {
        let checked = self.infer(e, None)?;
        if checked.ty.fits(&Ty::Rat) { Ok(checked) } else { Err(mismatch(&checked, "a number")) }
    }

    pub fn binary(
        &mut self,
        operator: Operator,
        left: &ast::Expr,
        right: &ast::Expr,
        hint: Option<&Ty>,
        span: &Span,
    ) -> Checked<Typed> {
        use Operator as O;
        let operands = match operator {
            O::And | O::Or | O::Implies => {
                let (left, right) =
                    (self.against(left, &Ty::Bool)?, self.against(right, &Ty::Bool)?);
                let parts = match operator {
                    O::And => [left, right, truth(false, span)],
                    O::Or => [left, truth(true, span), right],
                    _ => [left, right, truth(true, span)],
                };
                return Ok(conditional(parts, Ty::Bool, span));
            }
            O::Otherwise => return self.otherwise(left, right, hint, span),
            O::NotEqual => return Ok(not(self.binary(O::Equal, left, right, hint, span)?, span)),
            O::Greater => {
                return Ok(not(self.binary(O::LessOrEqual, left, right, hint, span)?, span));
            }
            O::GreaterOrEqual => {
                return Ok(not(self.binary(O::Less, left, right, hint, span)?, span));
            }
            O::Equal | O::Less | O::LessOrEqual => {
                let (operands, ty) = self.pair(left, right, None)?;
                if let (Ty::Optional(present), true) = (&ty, operands.iter().all(is_made_optional))
                {
                    return Err(Diagnostic::new(
                        span,
                        format!("a value of type {present} is never null"),
                    ));
                }
                if operator == O::Equal { comparable(&ty, span) } else { ordered(&ty, span) }?;
                operands
            }
            O::In => {
                let whole = self.infer(right, None)?;
                let key = whole.ty.key().ok_or_else(|| mismatch(&whole, Primitive::In.takes()))?;
                [self.key(left, &key)?, whole]
            }
            O::Divide | O::Power => [self.number(left)?, self.number(right)?],
            O::Div | O::Mod => [self.against(left, &Ty::Int)?, self.against(right, &Ty::Int)?],
            O::Add | O::Subtract | O::Multiply | O::Append | O::Union | O::Intersect => {
                let (operands, ty) = self.pair(left, right, hint)?;
                if operator == O::Add && matches!(ty, Ty::List(_) | Ty::Str | Ty::Literal) {
                    let culprit = &operands[usize::from(operands[0].ty == Ty::Never)];
                    return Err(mismatch(culprit, "a number (`++` joins lists and strings)"));
                }
                operands
            }
        };
        self.choose(Spelling::Infix(operator).primitives(), operands.into(), span)
    }

    /// `let x = left; if x is there then x else right`
    fn otherwise(
        &mut self,
        left: &ast::Expr,
        right: &ast::Expr,
        hint: Option<&Ty>,
        span: &Span,
    ) -> Checked<Typed> {
        let left = self.infer(left, None)?;
        self.holding("maybe", left, span, |typer, held| {
            let at = &held.span().clone();
            let (is_absent, present) = match held.ty.clone() {
                Ty::Node | Ty::Never => (equal(held.clone(), null(at), at), held),
                Ty::Optional(ty) => (
                    has_length(held.clone(), 0, at),
                    apply(Primitive::Head, [held], (*ty).clone(), at),
                ),
                ty => {
                    return Err(Diagnostic::new(at, format!("a value of type {ty} is never null")));
                }
            };
            let (both, ty) = typer.alike([None, Some(right)], hint, |typer, e, hint| match e {
                Some(e) => typer.infer(e, hint),
                None => Ok(typer.adapt(present.clone(), hint.unwrap_or(&Ty::Never))),
            })?;
            let [present, right] = both.into_iter().collect_array().expect("two were checked");
            Ok(conditional([is_absent, right, present], ty, span))
        })
    }

    /// An expression that can be compared with values of a type.
    pub fn key(&mut self, e: &ast::Expr, like: &Ty) -> Checked<Typed> {
        let key = self.infer(e, Some(like))?;
        comparable(&key.ty.join(like).ok_or_else(|| mismatch(&key, like))?, key.span())?;
        Ok(key)
    }

    pub fn index(&mut self, indexed: &ast::Expr, index: &ast::Expr, span: &Span) -> Checked<Typed> {
        let indexed = self.infer(indexed, None)?;
        let index = match &indexed.ty {
            Ty::Map(key, _) => self.key(index, key)?,
            Ty::List(_) => self.against(index, &Ty::Int)?,
            _ => self.infer(index, None)?,
        };
        self.on_one_child(indexed, span, |typer, indexed| {
            typer.choose([Primitive::At, Primitive::Lookup], vec![indexed, index], span)
        })
    }

    pub fn project(&mut self, tuple: &ast::Expr, part: usize, span: &Span) -> Checked<Typed> {
        let tuple = self.infer(tuple, None)?;
        if matches!(&tuple.ty, Ty::Tuple(parts) if part >= parts.len()) {
            let error = Diagnostic::new(span, format!("{} has no part {part}", tuple.ty));
            return Err(error.with_help("the parts of a tuple count from 0"));
        }
        self.choose([Primitive::Project(part as u32)], vec![tuple], span)
    }
}

/// Whether it is optional only because something beside it is.
fn is_made_optional(e: &Typed) -> bool {
    matches!((&e.ty, &e.expr.kind), (Ty::Optional(_), ExprKind::Apply(Primitive::List, _)))
}
