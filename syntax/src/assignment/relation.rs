//! Checking one relation for one kind. What it reads becomes the parameters of its formulas.

use super::{Attribute, Holder, Input, Reference, Relation, Side, ast};
use crate::ag::ast::{Expr, ExprKind, Ident, Operator};
use crate::ag::build;
use crate::ag::{self, Local};
use crate::classical::Which;
use crate::relational::{Binder, Functors, rewrite};
use crate::{Arity, Diagnostic, Diagnostics, Field, Kind, KindId, Symbol, Type};

pub(super) struct RelationChecker<'a> {
    pub functors: &'a mut Functors,
    pub attributes: &'a [Attribute],
    pub kind: KindId,
}

/// The variable and the field of `for i in field:`.
type Each<'a> = Option<(&'a Symbol, u32)>;

impl RelationChecker<'_> {
    /// One relation for each operand of an `and`, so that a solver can use each on its own.
    pub fn check(
        &mut self,
        written: &ast::Relation,
        is_for_root: bool,
    ) -> Result<Vec<Relation>, Diagnostics> {
        let each = written
            .each
            .as_ref()
            .map(|(index, field)| self.list(field).map(|field| (&index.name, field)));
        let each = each.transpose()?;
        let mut pending = vec![&written.body];
        let mut parts = Vec::new();
        while let Some(body) = pending.pop() {
            let (left, right) = match (&written.target, &body.kind) {
                (Some(target), _) => self.equation(target, body, each)?,
                (None, ExprKind::Binary(Operator::And, a, b)) => {
                    pending.extend([&**b, &**a]);
                    continue;
                }
                (None, _) => self.condition(body, each)?,
            };
            let part = ast::Relation { body: body.clone(), ..written.clone() };
            parts.push(Relation {
                left,
                right,
                is_equation: written.target.is_some(),
                each: each.map(|(_, field)| field),
                is_for_root,
                text: super::print::relation_text(&part),
                span: written.target.as_ref().unwrap_or(body).span.clone(),
            });
        }
        Ok(parts)
    }

    fn own(&self) -> &Kind {
        self.functors.grammar.shape.kind(self.kind)
    }

    fn list(&self, name: &Ident) -> Result<u32, Diagnostic> {
        let field = self
            .own()
            .field_named(&name.name)
            .filter(|&field| self.own().fields[field].arity.is_list());
        let message = || format!("`{}` has no list `{}`", self.own().name, name.name);
        field.map(|field| field as u32).ok_or_else(|| Diagnostic::new(&name.span, message()))
    }

    fn equation(
        &mut self,
        target: &Expr,
        body: &Expr,
        each: Each,
    ) -> Result<(Side, Side), Diagnostics> {
        let is_single = |reference: &Reference| match reference.of {
            Holder::Own => each.is_none(),
            Holder::Field(field, Which::All) => {
                each.is_none() && !self.own().fields[field as usize].arity.is_list()
            }
            Holder::Field(_, which) => which == Which::Offset(0),
            Holder::Children => false,
        };
        let Some(reference) = self.reference(target, &[], each)?.filter(is_single) else {
            let error =
                Diagnostic::new(&target.span, "this is not an attribute that an equation can fix");
            return Err(match &target.kind {
                ExprKind::Var(name) if each.is_none() => {
                    error.suggesting(&name.name, self.attributes.iter().map(|one| &*one.name))
                }
                _ => error.with_help(
                    "write `a := ..`, `child.a := ..` or `for i in list: list[i].a := ..`",
                ),
            }
            .into());
        };
        let right = self.side(body, Some(&self.attributes[reference.attr].ty), each)?;
        Ok((Side::Attribute(reference), right))
    }

    fn condition(&mut self, body: &Expr, each: Each) -> Result<(Side, Side), Diagnostics> {
        if let ExprKind::Binary(Operator::Equal, a, b) = &body.kind {
            let (_, params, closed) = self.closed(body, each)?;
            ag::check_expr(&self.functors.grammar, &params, &closed, None)?;
            for (bare, other) in [(a, b), (b, a)] {
                if let Some(reference) =
                    self.reference(bare, &[], each)?.filter(|one| self.is_certain(one))
                {
                    let wanted = Some(&self.attributes[reference.attr].ty);
                    let other =
                        self.side(other, wanted, each).or_else(|_| self.side(other, None, each))?;
                    return Ok((Side::Attribute(reference), other));
                }
            }
        }
        Ok((self.side(body, Some(&Type::Bool), each)?, Side::True))
    }

    fn side(
        &mut self,
        expr: &Expr,
        wanted: Option<&Type>,
        each: Each,
    ) -> Result<Side, Diagnostics> {
        let (inputs, params, body) = self.closed(expr, each)?;
        if let ([Input::Attribute(only)], ExprKind::Var(_)) = (&inputs[..], &body.kind) {
            ag::check_expr(&self.functors.grammar, &params, &body, wanted)?;
            return Ok(Side::Attribute(*only));
        }
        Ok(Side::Formula(self.functors.add(params, &body, wanted)?.0, inputs))
    }

    /// What an expression reads, the same as parameters, and the expression over those.
    fn closed(
        &self,
        expr: &Expr,
        each: Each,
    ) -> Result<(Vec<Input>, Vec<Local>, Expr), Diagnostic> {
        let (mut inputs, mut params, mut problem) = (Vec::new(), Vec::new(), None);
        let mut parameter = |input: Input, ty: Type, at: &Expr| {
            let number = inputs.iter().position(|other| *other == input).unwrap_or(inputs.len());
            let name = Ident { name: format!("#{number}").into(), span: at.span.clone() };
            if number == inputs.len() {
                inputs.push(input);
                params.push(Local { name: name.name.clone(), ty });
            }
            Expr { kind: ExprKind::Var(name), span: at.span.clone() }
        };
        let mut body = expr.clone();
        rewrite(&mut body, &mut Vec::new(), &mut |part, bound| {
            let reference = self.reference(part, bound, each).unwrap_or_else(|error| {
                problem.get_or_insert(error);
                None
            });
            let replaced = match (reference, &part.kind) {
                (Some(read), _) if self.is_certain(&read) => {
                    parameter(Input::Attribute(read), self.attributes[read.attr].ty.clone(), part)
                }
                (Some(read), ExprKind::Member(node, ..)) => {
                    let ty = Type::map(Type::Node, self.attributes[read.attr].ty.clone());
                    build::index(parameter(Input::Window(read), ty, part), (**node).clone())
                }
                _ => match (self.field(part, bound, each), free(part, bound)) {
                    (Some((number, field)), _) => parameter(Input::Field(number), field.ty(), part),
                    (_, Some(name)) if each.is_some_and(|(index, _)| **index == *name) => {
                        parameter(Input::Index, Type::Int, part)
                    }
                    (_, Some("self")) => parameter(Input::This, Type::Node, part),
                    (_, Some(name @ ("children" | "parent" | "root"))) => {
                        build::member(parameter(Input::This, Type::Node, part), name, vec![])
                    }
                    _ => return true,
                },
            };
            part.kind = replaced.kind;
            true
        });
        problem.map_or(Ok((inputs, params, body)), Err)
    }

    /// The field that the expression is.
    fn field(&self, expr: &Expr, bound: &[Binder], each: Each) -> Option<(u32, &Field)> {
        let name = match &expr.kind {
            ExprKind::Member(node, name, args)
                if free(node, bound) == Some("self") && args.is_empty() =>
            {
                &name.name
            }
            _ => {
                free(expr, bound).filter(|&name| each.is_none_or(|(index, _)| **index != *name))?
            }
        };
        self.own().field_named(name).map(|number| (number as u32, &self.own().fields[number]))
    }

    /// The occurrences that the expression may stand for, if it reads an attribute.
    fn reference(
        &self,
        expr: &Expr,
        bound: &[Binder],
        each: Each,
    ) -> Result<Option<Reference>, Diagnostic> {
        let (name, node) = match &expr.kind {
            ExprKind::Member(node, name, args) if args.is_empty() => {
                (Some(&*name.name), Some(node))
            }
            _ => (
                free(expr, bound).filter(|&name| each.is_none_or(|(index, _)| **index != *name)),
                None,
            ),
        };
        let Some(attr) = self.attributes.iter().position(|one| Some(&*one.name) == name) else {
            return Ok(None);
        };
        let name = &self.attributes[attr].name;
        let of = node.map_or(Some(Holder::Own), |node| self.holder(node, bound, each)).ok_or_else(
            || {
                Diagnostic::new(
                    &expr.span,
                    format!("a relation can read `{name}` only of its node and its children"),
                )
                .with_help(
                    "write `child.a`, `list[k].a`, or `x.a` for an `x` in a list or in `children`",
                )
            },
        )?;
        let missing = match of {
            Holder::Own => {
                Some(&self.own().name).filter(|_| !self.attributes[attr].is_on(self.kind))
            }
            Holder::Field(field, _) => self.own().fields[field as usize].sort().and_then(|sort| {
                sort.kinds
                    .iter()
                    .all(|&kind| !self.attributes[attr].is_on(kind))
                    .then_some(&sort.name)
            }),
            Holder::Children => None,
        };
        match missing {
            None => Ok(Some(Reference { of, attr })),
            Some(owner) => {
                Err(Diagnostic::new(&expr.span, format!("`{owner}` has no attribute `{name}`"))
                    .with_help(format!("add `{owner}` after `on` in its declaration")))
            }
        }
    }

    fn holder(&self, node: &Expr, bound: &[Binder], each: Each) -> Option<Holder> {
        let children = |expr: &Expr, bound: &[Binder], is_list: bool| {
            let (number, field) = self.field(expr, bound, each)?;
            (field.sort().is_some() && field.arity.is_list() == is_list).then_some(number)
        };
        match &node.kind {
            _ if free(node, bound) == Some("self") => Some(Holder::Own),
            ExprKind::Index(list, at) => {
                let field = children(list, bound, true)?;
                let index = each.filter(|(_, over)| *over == field).map(|(index, _)| &**index);
                Some(Holder::Field(
                    field,
                    which(list, at, |expr| index.is_some() && free(expr, bound) == index),
                ))
            }
            ExprKind::Call(head, args) if &*head.name == "head" && args.len() == 1 => {
                Some(Holder::Field(children(&args[0], bound, true)?, Which::Nth(0)))
            }
            ExprKind::Var(name) if free(node, bound).is_none() => {
                let binder = bound.iter().rposition(|(binder, _)| *binder == name.name)?;
                let (source, outside) = (bound[binder].1.as_ref()?, &bound[..binder]);
                match free(source, outside) {
                    Some("children") => Some(Holder::Children),
                    _ => Some(Holder::Field(children(source, outside, true)?, Which::All)),
                }
            }
            _ => Some(Holder::Field(children(node, bound, false)?, Which::All)),
        }
    }

    /// Whether the reference is to exactly one occurrence wherever the relation applies.
    fn is_certain(&self, reference: &Reference) -> bool {
        let Holder::Field(field, which) = reference.of else { return reference.of == Holder::Own };
        let field = &self.own().fields[field as usize];
        let mut kinds = field.sort().into_iter().flat_map(|sort| &sort.kinds);
        (field.arity == Arity::One || which == Which::Offset(0))
            && kinds.all(|&kind| self.attributes[reference.attr].is_on(kind))
    }
}

fn free<'e>(expr: &'e Expr, bound: &[Binder]) -> Option<&'e str> {
    match &expr.kind {
        ExprKind::Var(name) if bound.iter().all(|(binder, _)| *binder != name.name) => {
            Some(&name.name)
        }
        _ => None,
    }
}

/// The elements that `list[at]` may be.
fn which(list: &Expr, at: &Expr, is_index: impl Fn(&Expr) -> bool) -> Which {
    let small = |expr: &Expr| match &expr.kind {
        ExprKind::Int(number) => i32::try_from(number).ok(),
        _ => None,
    };
    match &at.kind {
        _ if is_index(at) => Some(Which::Offset(0)),
        ExprKind::Binary(Operator::Add, a, b) if is_index(a) => small(b).map(Which::Offset),
        ExprKind::Binary(Operator::Add, a, b) if is_index(b) => small(a).map(Which::Offset),
        ExprKind::Binary(Operator::Subtract, a, b) if is_index(a) => {
            small(b).map(|by| Which::Offset(-by))
        }
        ExprKind::Binary(Operator::Subtract, a, b) if **a == build::call("len", [list.clone()]) => {
            (small(b) == Some(1)).then_some(Which::Last)
        }
        _ => small(at).map(|at| Which::Nth(at as u32)),
    }
    .unwrap_or(Which::All)
}
