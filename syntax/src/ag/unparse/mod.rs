//! Checked expressions as syntax again.

mod needs;
mod shared;

pub use shared::shared_declarations;

use super::build::*;
use crate::ag::ast::{self, Operator};
use crate::ag::{Expr, ExprKind, Grammar, Primitive, Spelling};
use crate::{Symbol, lexer};
use itertools::Itertools;
use std::collections::HashSet;

/// Writes expressions with given syntax in place of their locals. That syntax may mention only
/// the grammar's names and [`fresh`](Self::fresh) ones, which no binder here will capture.
pub struct Unparser<'g> {
    grammar: &'g Grammar,
    /// What is written for `self`.
    pub this: ast::Expr,
    taken: HashSet<Symbol>,
    /// For each declared function that can fail, the name of one that tells where it does not.
    guards: Vec<Option<Symbol>>,
}

/// Writes an expression that reads something of a node, given the node, the name and the arguments.
type Read<'a> = dyn Fn(&Expr, ast::Expr, &str, Vec<ast::Expr>) -> ast::Expr + 'a;

impl<'g> Unparser<'g> {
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
        let mut unparser = Unparser { grammar, this: this(), taken: taken.collect(), guards };
        unparser.name_guards();
        unparser
    }

    /// A name like this one that nothing else has.
    pub fn fresh(&mut self, wanted: &str) -> Symbol {
        let numbered = (2..).map(|number| format!("{wanted}_{number}").into());
        let mut names = std::iter::once(Symbol::from(wanted)).chain(numbered);
        names.find(|name| self.taken.insert(name.clone())).expect("the names do not run out")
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
        self.value_with(expr, &self.this, locals, &|_, node, name, args| member(node, name, args))
    }

    pub fn value_with(
        &self,
        expr: &Expr,
        this: &ast::Expr,
        locals: &[ast::Expr],
        read: &Read,
    ) -> ast::Expr {
        let value = |expr: &Expr| self.value_with(expr, this, locals, read);
        let values = |exprs: &[Expr]| exprs.iter().map(value).collect_vec();
        stacker::maybe_grow(128 << 10, 1 << 20, || match &expr.kind {
            ExprKind::Constant(value) => constant(value),
            ExprKind::This => this.clone(),
            ExprKind::Local(local) => locals[*local as usize].clone(),
            ExprKind::Tree(tree) => var(&self.grammar.trees[*tree as usize].name),
            ExprKind::If(condition, then, otherwise) => {
                match (value(condition), value(then), value(otherwise)) {
                    (a, b, c) if c == truth(false) => binary(a, Operator::And, b),
                    (a, b, c) if b == truth(true) => binary(a, Operator::Or, c),
                    (a, b, c) => when(a, b, c),
                }
            }
            ExprKind::Apply(primitive, operands) => self.applied(primitive, values(operands)),
            ExprKind::Intrinsic(node, intrinsic) => {
                read(expr, value(node), intrinsic.name(), vec![])
            }
            ExprKind::Attribute(node, attribute, args) => {
                read(expr, value(node), &self.grammar.attribute(*attribute).name, values(args))
            }
            ExprKind::Call(function, args) => {
                call(&self.grammar.functions[*function as usize].name, values(args))
            }
            ExprKind::Let { variable, bound, body } => {
                let (name, inside) = self.bind(variable, locals);
                let body = self.value_with(body, this, &inside, read);
                bind(name, value(bound), body)
            }
            ExprKind::Comprehension { variable, source, filter, element } => {
                let (name, inside) = self.bind(variable, locals);
                let filter =
                    filter.as_ref().map(|filter| self.value_with(filter, this, &inside, read));
                each(self.value_with(element, this, &inside, read), &name, value(source), filter)
            }
        })
    }

    fn applied(&self, primitive: &Primitive, mut operands: Vec<ast::Expr>) -> ast::Expr {
        use {Primitive as P, ast::ExprKind as E};
        if let Spelling::Infix(operator) = primitive.spelling() {
            return binary(operands.remove(0), operator, operands.remove(0));
        }
        let entry = |pair: &ast::Expr| match &pair.kind {
            E::Tuple(parts) => parts.iter().cloned().collect_tuple(),
            _ => None,
        };
        match (primitive, operands.first().map(|first| &first.kind)) {
            (P::Not, _) => opposite(operands.remove(0)),
            (P::Negate, _) => E::Negate(operands.remove(0).into()).into(),
            (P::At | P::Lookup, _) => index(operands.remove(0), operands.remove(0)),
            (P::Project(part), _) => project(operands.remove(0), *part as usize),
            (P::List, _) => list(operands),
            (P::Tuple, _) => E::Tuple(operands).into(),
            (P::Set, Some(E::List(items))) => E::Set(items.clone()).into(),
            (P::Map, Some(E::List(pairs))) if pairs.iter().all(|pair| entry(pair).is_some()) => {
                E::Map(pairs.iter().filter_map(entry).collect()).into()
            }
            (P::Is(sort), _) if lexer::is_word(&sort.name) => is(operands.remove(0), &sort.name),
            (P::Is(sorts), _) => {
                E::IsAny(operands.remove(0).into(), sorts.name.split(" | ").map_into().collect())
                    .into()
            }
            (P::Construct(kind), _) => call(&self.grammar.shape.kind(*kind).name, operands),
            _ => match primitive.spelling() {
                Spelling::Call(name) => call(name, operands),
                _ => unreachable!("`{}` has syntax of its own", primitive.name()),
            },
        }
    }
}
