//! Checked expressions as syntax again, and the conditions under which they have a value.

use super::build::*;
use crate::ag::ast::{self, Decl, DeclKind, FunDecl, Operator, Param};
use crate::ag::{Expr, ExprKind, FunId, Grammar, Intrinsic, Primitive};
use crate::{Symbol, Type, Value, lexer};
use dashu::rational::RBig;
use itertools::Itertools;
use std::collections::HashSet;

/// Writes expressions with given syntax in place of their locals. That syntax may mention only
/// the grammar's names and [`fresh`](Self::fresh) ones, which no binder here will capture.
pub struct Speller<'g> {
    grammar: &'g Grammar,
    /// What is written for `self`.
    pub this: ast::Expr,
    taken: HashSet<Symbol>,
    /// For each declared function that can fail, the name of one that tells where it does not.
    guards: Vec<Option<Symbol>>,
}

impl<'g> Speller<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        let kinds = &grammar.shape.kinds;
        let taken = itertools::chain!(
            kinds.iter().flat_map(|kind| &kind.fields).map(|field| field.name.clone()),
            kinds.iter().map(|kind| kind.name.clone()),
            grammar.shape.sorts.iter().map(|sort| sort.name.clone()),
            grammar.functions.iter().map(|function| function.name.clone()),
            grammar.attributes.iter().map(|attribute| attribute.name.clone()),
            grammar.trees.iter().map(|tree| tree.name.clone()),
            ["self", "root", "parent", "children"].map(Symbol::from),
        );
        let guards = vec![None; grammar.functions.len()];
        let mut speller = Speller { grammar, this: var("self"), taken: taken.collect(), guards };
        loop {
            let is_new = |&id: &usize| {
                speller.guards[id].is_none()
                    && lexer::is_word(&grammar.functions[id].name)
                    && !speller.is_total(id as FunId)
            };
            let partial: Vec<usize> = (0..grammar.functions.len()).filter(is_new).collect();
            if partial.is_empty() {
                return speller;
            }
            for id in partial {
                let name = format!("{}_is_defined", grammar.functions[id].name);
                speller.guards[id] = Some(speller.fresh(&name));
            }
        }
    }

    /// A name like this one that nothing else has.
    pub fn fresh(&mut self, wanted: &str) -> Symbol {
        let numbered = (2..).map(|number| format!("{wanted}_{number}").into());
        let mut names = std::iter::once(Symbol::from(wanted)).chain(numbered);
        names.find(|name| self.taken.insert(name.clone())).expect("the names do not run out")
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
            Some(DeclKind::Fun(FunDecl { name, params, ty: Type::Bool, body: all(needs) }).into())
        };
        self.guards.iter().enumerate().filter_map(guard).collect()
    }

    fn own_needs(&self, function: FunId) -> (Vec<Param>, Vec<ast::Expr>) {
        let function = &self.grammar.functions[function as usize];
        let (mut params, mut locals) = (Vec::new(), Vec::new());
        for param in &function.params {
            let name;
            (name, locals) = self.bind(&param.name, &locals);
            params.push(Param { name: name.into(), ty: param.ty.clone() });
        }
        (params, self.needs(&function.body, &locals))
    }

    fn bind(&self, wanted: &str, locals: &[ast::Expr]) -> (String, Vec<ast::Expr>) {
        let mut name = if lexer::is_word(wanted) { wanted.to_string() } else { "it".to_string() };
        while self.taken.contains(&*name) || locals.contains(&var(&name)) {
            name.push('_');
        }
        let inside = locals.iter().cloned().chain([var(&name)]).collect();
        (name, inside)
    }

    pub fn value(&self, expr: &Expr, locals: &[ast::Expr]) -> ast::Expr {
        let value = |expr: &Expr| self.value(expr, locals);
        let values = |exprs: &[Expr]| exprs.iter().map(value).collect_vec();
        stacker::maybe_grow(128 << 10, 1 << 20, || match &expr.kind {
            ExprKind::Constant(value) => constant(value),
            ExprKind::This => self.this.clone(),
            ExprKind::Local(local) => locals[*local as usize].clone(),
            ExprKind::Tree(tree) => var(&self.grammar.trees[*tree as usize].name),
            ExprKind::If(condition, then, otherwise) => {
                match (value(condition), value(then), value(otherwise)) {
                    (a, b, c) if c == truth(false) => binary(a, Operator::And, b),
                    (a, b, c) if b == truth(true) => binary(a, Operator::Or, c),
                    (a, b, c) => ast::ExprKind::If(a.into(), b.into(), c.into()).into(),
                }
            }
            ExprKind::Apply(primitive, operands) => self.applied(primitive, values(operands)),
            ExprKind::Intrinsic(node, intrinsic) => member(value(node), intrinsic.name(), vec![]),
            ExprKind::Attribute(node, attribute, args) => {
                member(value(node), &self.grammar.attribute(*attribute).name, values(args))
            }
            ExprKind::Call(function, args) => {
                call(&self.grammar.functions[*function as usize].name, values(args))
            }
            ExprKind::Let { variable, bound, body } => {
                let (name, inside) = self.bind(variable, locals);
                let body = self.value(body, &inside);
                ast::ExprKind::Let(name.into(), value(bound).into(), body.into()).into()
            }
            ExprKind::Comprehension { variable, source, filter, element } => {
                let (name, inside) = self.bind(variable, locals);
                let filter = filter.as_ref().map(|filter| self.value(filter, &inside));
                comprehension(self.value(element, &inside), &name, value(source), filter)
            }
        })
    }

    fn applied(&self, primitive: &Primitive, mut operands: Vec<ast::Expr>) -> ast::Expr {
        use {Primitive as P, ast::ExprKind as E};
        if let Some(operator) = infix(primitive) {
            return binary(operands.remove(0), operator, operands.remove(0));
        }
        let entry = |pair: &ast::Expr| match &pair.kind {
            E::Tuple(parts) => parts.iter().cloned().collect_tuple(),
            _ => None,
        };
        match (primitive, operands.first().map(|first| &first.kind)) {
            (P::Not, _) => not(operands.remove(0)),
            (P::Negate, _) => E::Negate(operands.remove(0).into()).into(),
            (P::At | P::Lookup, _) => index(operands.remove(0), operands.remove(0)),
            (P::Project(part), _) => project(operands.remove(0), *part as usize),
            (P::List, _) => list(operands),
            (P::Tuple, _) => E::Tuple(operands).into(),
            (P::Set, Some(E::List(items))) => E::Set(items.clone()).into(),
            (P::Map, Some(E::List(pairs))) if pairs.iter().all(|pair| entry(pair).is_some()) => {
                E::Map(pairs.iter().filter_map(entry).collect()).into()
            }
            (P::Is(sort), _) => E::Is(operands.remove(0).into(), sort.name.clone().into()).into(),
            (P::Construct(kind), _) => call(&self.grammar.shape.kind(*kind).name, operands),
            (P::Join, _) => call("concat", operands),
            (P::UnionAll, _) => call("union", operands),
            _ => call(primitive.name(), operands),
        }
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
                is_needed
                    .then(|| call("all", [comprehension(all(needs), &name, value(source), None)]))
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
            ExprKind::Intrinsic(node, _) => Some(not(equal(value(node), null()))),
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
        let opposite = not(condition.clone());
        then.retain(|need| *need != condition);
        otherwise.retain(|need| *need != opposite);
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
    let not_zero = |expr| not(equal(value(expr), int(0)));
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

fn infix(primitive: &Primitive) -> Option<Operator> {
    Some(match primitive {
        Primitive::Equal => Operator::Equal,
        Primitive::Less => Operator::Less,
        Primitive::LessOrEqual => Operator::LessOrEqual,
        Primitive::Add => Operator::Add,
        Primitive::Subtract | Primitive::Difference => Operator::Subtract,
        Primitive::Multiply => Operator::Multiply,
        Primitive::Divide => Operator::Divide,
        Primitive::Div => Operator::Div,
        Primitive::Mod => Operator::Mod,
        Primitive::Power => Operator::Power,
        Primitive::Append => Operator::Append,
        Primitive::Union => Operator::Union,
        Primitive::Intersect => Operator::Intersect,
        Primitive::In => Operator::In,
        _ => return None,
    })
}
