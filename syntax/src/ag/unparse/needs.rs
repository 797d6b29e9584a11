//! The conditions under which an expression has a value.

use super::Unparser;
use crate::ag::ast::{self, Decl, DeclKind, FunDecl, Operator, Param};
use crate::ag::build::*;
use crate::ag::{Expr, ExprKind, FunId, Intrinsic, Primitive};
use crate::{Symbol, Type, Value, lexer};
use dashu::rational::RBig;
use itertools::Itertools;

impl Unparser<'_> {
    pub(super) fn name_guards(&mut self) {
        let grammar = self.grammar;
        loop {
            let is_new = |&id: &usize| {
                self.guards[id].is_none()
                    && lexer::is_word(&grammar.functions[id].name)
                    && !self.is_total(id as FunId)
            };
            let partial: Vec<usize> = (0..grammar.functions.len()).filter(is_new).collect();
            if partial.is_empty() {
                return;
            }
            for id in partial {
                let name = format!("{}_is_defined", grammar.functions[id].name);
                self.guards[id] = Some(self.fresh(&name));
            }
        }
    }

    /// Whether the function is seen to have a value wherever it ends.
    pub fn is_total(&self, function: FunId) -> bool {
        self.own_needs(function).1.is_empty()
    }

    /// The functions that [`needs`](Self::needs) calls.
    pub fn guard_functions(&self) -> Vec<Decl> {
        let guard = |(id, name): (usize, &Option<Symbol>)| {
            let name = name.clone()?.into();
            let (params, needs) = self.own_needs(id as FunId);
            Some(
                DeclKind::Fun(FunDecl { name, params, ty: Type::Bool.into(), body: all(needs) })
                    .into(),
            )
        };
        self.guards.iter().enumerate().filter_map(guard).collect()
    }

    fn own_needs(&self, function: FunId) -> (Vec<Param>, Vec<ast::Expr>) {
        let function = &self.grammar.functions[function as usize];
        let (mut params, mut locals) = (Vec::new(), Vec::new());
        for param in &function.params {
            let name;
            (name, locals) = self.bind(&param.name, &locals);
            params.push(Param { name: name.into(), ty: (&param.ty).into() });
        }
        (params, self.needs(&function.body, &locals))
    }

    /// Conditions that all hold just if the expression has a value. Tried in order, up to the
    /// first that is false, none of them fails.
    pub fn needs(&self, expr: &Expr, locals: &[ast::Expr]) -> Vec<ast::Expr> {
        stacker::maybe_grow(128 << 10, 1 << 20, || {
            let always_evaluated = match &expr.kind {
                ExprKind::If(first, ..)
                | ExprKind::Let { bound: first, .. }
                | ExprKind::Comprehension { source: first, .. } => vec![&**first],
                _ => expr.operands(),
            };
            let before = always_evaluated.into_iter().flat_map(|part| self.needs(part, locals));
            let mut needs = Vec::new();
            for need in before.chain(self.last_needs(expr, locals)) {
                if !needs.contains(&need) {
                    needs.push(need);
                }
            }
            needs
        })
    }

    /// What is needed once the operands that are always evaluated have values.
    fn last_needs(&self, expr: &Expr, locals: &[ast::Expr]) -> Vec<ast::Expr> {
        let value = |expr: &Expr| self.value(expr, locals);
        let need = match &expr.kind {
            ExprKind::If(condition, then, otherwise) => {
                self.branch_needs(condition, then, Some(otherwise), locals)
            }
            ExprKind::Let { variable, bound, body } => {
                let (name, inside) = self.bind(variable, locals);
                Some(all(self.needs(body, &inside))).filter(|need| *need != truth(true)).map(
                    |need| ast::ExprKind::Let(name.into(), value(bound).into(), need.into()).into(),
                )
            }
            ExprKind::Comprehension { variable, source, filter, element } => {
                let (name, inside) = self.bind(variable, locals);
                let needs = match filter {
                    None => self.needs(element, &inside),
                    Some(filter) => {
                        let passed = self.branch_needs(filter, element, None, &inside);
                        self.needs(filter, &inside).into_iter().chain(passed).collect()
                    }
                };
                let is_needed = !needs.is_empty();
                is_needed.then(|| call("all", [each(all(needs), &name, value(source), None)]))
            }
            ExprKind::Call(function, args) => self.guards[*function as usize]
                .as_ref()
                .map(|name| call(name, args.iter().map(value))),
            ExprKind::Intrinsic(node, Intrinsic::Field(name)) => {
                let shape = &self.grammar.shape;
                let owners =
                    shape.kind_ids().filter(|&id| shape.kind(id).field_named(name).is_some());
                Some(is_one_of(shape, &value(node), &owners.collect_vec()))
            }
            ExprKind::Intrinsic(node, _) => Some(opposite(equal(value(node), null()))),
            ExprKind::Apply(primitive, operands) => return domain(primitive, operands, value),
            _ => None,
        };
        need.into_iter().collect()
    }

    fn branch_needs(
        &self,
        condition: &Expr,
        then: &Expr,
        otherwise: Option<&Expr>,
        locals: &[ast::Expr],
    ) -> Option<ast::Expr> {
        let mut then = self.needs(then, locals);
        let mut otherwise = otherwise.map_or(vec![], |otherwise| self.needs(otherwise, locals));
        if then.is_empty() && otherwise.is_empty() {
            return None;
        }
        let condition = self.value(condition, locals);
        let negation = opposite(condition.clone());
        then.retain(|need| *need != condition);
        otherwise.retain(|need| *need != negation);
        Some(choice(condition, all(then), all(otherwise))).filter(|need| *need != truth(true))
    }
}

/// Where a primitive is defined.
fn domain(
    primitive: &Primitive,
    operands: &[Expr],
    value: impl Fn(&Expr) -> ast::Expr,
) -> Vec<ast::Expr> {
    use Primitive::*;
    let constant = |expr: &Expr, test: fn(&RBig) -> bool| matches!(&expr.kind, ExprKind::Constant(Value::Number(number)) if test(number));
    let is_not_zero = |expr| constant(expr, |number| *number != RBig::ZERO);
    let is_natural = |expr| constant(expr, |number| *number >= RBig::ZERO);
    let not_zero = |expr| opposite(equal(value(expr), int(0)));
    let natural = |expr| binary(value(expr), Operator::GreaterOrEqual, int(0));
    match (primitive, operands) {
        (Divide | Div | Mod, [_, divisor]) if !is_not_zero(divisor) => vec![not_zero(divisor)],
        (Power, [base, exponent]) => {
            let whole = (!exponent.ty.fits(&Type::Int))
                .then(|| equal(call("floor", [value(exponent)]), value(exponent)));
            let finite = (!is_not_zero(base) && !is_natural(exponent))
                .then(|| any([not_zero(base), natural(exponent)]));
            whole.into_iter().chain(finite).collect()
        }
        (Min | Max, [Expr { kind: ExprKind::Apply(List, items), .. }]) if !items.is_empty() => {
            vec![]
        }
        (Head | Tail | Min | Max, [items]) => vec![is_not_empty(value(items))],
        (At, [items, at]) => {
            let within = binary(value(at), Operator::Less, call("len", [value(items)]));
            (!is_natural(at)).then(|| natural(at)).into_iter().chain([within]).collect()
        }
        (Lookup, [map, key]) => vec![binary(value(key), Operator::In, value(map))],
        (Fail, _) => vec![truth(false)],
        _ => vec![],
    }
}
