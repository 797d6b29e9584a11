//! The types of the operators, and the primitives that they stand for.

use super::Checked;
use super::builtins::{comparable, ordered};
use super::expressions::{Typer, apply, conditional, element_of, mismatch, typed};
use crate::ag::ast::{self, Operator};
use crate::ag::{Expr, ExprKind, Primitive};
use crate::{Diagnostic, Span, Type, Value};

impl Typer<'_> {
    pub fn number(&mut self, e: &ast::Expr) -> Checked<Expr> {
        let checked = self.infer(e, None)?;
        if checked.ty.fits(&Type::Rat) { Ok(checked) } else { Err(mismatch(&checked, "a number")) }
    }

    pub fn binary(
        &mut self,
        operator: Operator,
        left: &ast::Expr,
        right: &ast::Expr,
        hint: Option<&Type>,
        span: &Span,
    ) -> Checked<Expr> {
        use {Operator as O, Primitive as P};
        let truth = |truth| typed(ExprKind::Constant(Value::Bool(truth)), Type::Bool, span);
        let not = |e| apply(P::Not, [e], Type::Bool, span);
        Ok(match operator {
            O::And | O::Or => {
                let (left, right) =
                    (self.against(left, &Type::Bool)?, self.against(right, &Type::Bool)?);
                let parts = match operator {
                    O::And => [left, right, truth(false)],
                    _ => [left, truth(true), right],
                };
                conditional(parts, Type::Bool, span)
            }
            O::Equal => self.comparison(P::Equal, left, right, span)?,
            O::NotEqual => not(self.comparison(P::Equal, left, right, span)?),
            O::Less => self.comparison(P::Less, left, right, span)?,
            O::LessOrEqual => self.comparison(P::LessOrEqual, left, right, span)?,
            O::Greater => not(self.comparison(P::LessOrEqual, left, right, span)?),
            O::GreaterOrEqual => not(self.comparison(P::Less, left, right, span)?),
            O::In => self.membership(left, right, span)?,
            O::Divide => {
                apply(P::Divide, [self.number(left)?, self.number(right)?], Type::Rat, span)
            }
            O::Power => apply(P::Power, [self.number(left)?, self.number(right)?], Type::Rat, span),
            O::Div | O::Mod => {
                let operands = [self.against(left, &Type::Int)?, self.against(right, &Type::Int)?];
                apply(if operator == O::Div { P::Div } else { P::Mod }, operands, Type::Int, span)
            }
            O::Add | O::Subtract | O::Multiply | O::Append | O::Union | O::Intersect => {
                let (operands, ty) = self.pair(left, right, hint)?;
                let (primitive, ty) = closed(operator, ty).map_err(|wanted| {
                    mismatch(&operands[usize::from(operands[0].ty == Type::Never)], wanted)
                })?;
                apply(primitive, operands, ty, span)
            }
        })
    }

    fn comparison(
        &mut self,
        test: Primitive,
        left: &ast::Expr,
        right: &ast::Expr,
        span: &Span,
    ) -> Checked<Expr> {
        let (operands, ty) = self.pair(left, right, None)?;
        if test == Primitive::Equal { comparable(&ty, span) } else { ordered(&ty, span) }?;
        Ok(apply(test, operands, Type::Bool, span))
    }

    fn membership(
        &mut self,
        item: &ast::Expr,
        collection: &ast::Expr,
        span: &Span,
    ) -> Checked<Expr> {
        let collection = self.infer(collection, None)?;
        let element = match &collection.ty {
            Type::List(element) | Type::Set(element) | Type::Map(element, _) => element,
            Type::Never => &Type::Never,
            _ => return Err(mismatch(&collection, "a list, a set or a map")),
        };
        let item = self.key(item, element)?;
        Ok(apply(Primitive::In, [item, collection], Type::Bool, span))
    }

    /// An expression that can be compared with values of a type.
    pub fn key(&mut self, e: &ast::Expr, like: &Type) -> Checked<Expr> {
        let key = self.infer(e, Some(like))?;
        comparable(&key.ty.join(like).ok_or_else(|| mismatch(&key, like))?, &key.span)?;
        Ok(key)
    }

    pub fn index(&mut self, indexed: &ast::Expr, index: &ast::Expr, span: &Span) -> Checked<Expr> {
        let indexed = self.infer(indexed, None)?;
        let (primitive, index, ty) = match &indexed.ty {
            Type::Map(key, value) => (Primitive::Lookup, self.key(index, key)?, (**value).clone()),
            Type::List(_) => {
                let item = element_of(Some(&indexed.ty)).cloned().unwrap_or(Type::Never);
                (Primitive::At, self.against(index, &Type::Int)?, item)
            }
            Type::Never => (Primitive::At, self.infer(index, None)?, Type::Never),
            _ => return Err(mismatch(&indexed, "a list or a map")),
        };
        Ok(apply(primitive, [indexed, index], ty, span))
    }

    pub fn project(&mut self, tuple: &ast::Expr, part: usize, span: &Span) -> Checked<Expr> {
        let tuple = self.infer(tuple, None)?;
        let ty = match &tuple.ty {
            Type::Tuple(parts) => parts.get(part).cloned().ok_or_else(|| {
                Diagnostic::new(span, format!("{} has no part {part}", tuple.ty))
                    .with_help("the parts of a tuple count from 0")
            })?,
            Type::Never => Type::Never,
            _ => return Err(mismatch(&tuple, "a tuple")),
        };
        Ok(apply(Primitive::Project(part as u32), [tuple], ty, span))
    }
}

/// An operator whose result has the type of its operands, or what it takes.
fn closed(operator: Operator, ty: Type) -> Result<(Primitive, Type), &'static str> {
    use {Operator as O, Primitive as P, Type::*};
    let primitive = match (operator, &ty) {
        (O::Add, Int | Rat | Never) => P::Add,
        (O::Add, List(_) | Str | Literal) => return Err("a number (`++` joins lists and strings)"),
        (O::Subtract, Int | Rat | Never) => P::Subtract,
        (O::Multiply, Int | Rat | Never) => P::Multiply,
        (O::Subtract, Set(_)) => P::Difference,
        (O::Append, Literal) => return Ok((P::Append, Str)),
        (O::Append, List(_) | Str | Never) => P::Append,
        (O::Union, Set(_) | Map(..) | Never) => P::Union,
        (O::Intersect, Set(_) | Never) => P::Intersect,
        (O::Append, _) => return Err("a list or a string"),
        (O::Union, _) => return Err("a set or a map"),
        (O::Intersect, _) => return Err("a set"),
        (O::Subtract, _) => return Err("a number or a set"),
        _ => return Err("a number"),
    };
    Ok((primitive, ty))
}
