//! Simpler expressions. They are tried without regard to types, and the checker picks.

use super::variant::Variant;
use super::walk::{name_in, rewrite, type_of};
use super::{Attempt, attempt};
use crate::ag::build::*;
use agoracle_syntax::ag::ast::{DeclKind, Expr, ExprKind, Module};
use agoracle_syntax::{Case, Type};

/// A declaration, one of its bodies, and then an operand at each level.
type Site = Vec<usize>;

pub fn simpler(case: &Case) -> impl Iterator<Item = Attempt<'_>> {
    let replaced = std::iter::once_with(|| sites(&case.grammar.module)).flatten().flat_map(
        move |(site, e)| {
            replacements(e).into_iter().map(move |new| {
                let site = site.clone();
                attempt(move || {
                    let mut module = case.grammar.module.clone();
                    *follow(&mut module, &site) = new;
                    Variant::with_module(case, module)?.finish()
                })
            })
        },
    );
    replaced.chain(retyped(case))
}

/// Every expression, the outer ones first.
fn sites(module: &Module) -> Vec<(Site, Expr)> {
    let mut found: Vec<(Site, Expr)> = vec![];
    for (at, decl) in module.clone().decls.iter_mut().enumerate() {
        found.extend(
            decl.bodies_mut().into_iter().enumerate().map(|(body, e)| (vec![at, body], e.clone())),
        );
    }
    let mut next = 0;
    while let Some((site, mut e)) = found.get(next).cloned() {
        let inner = e.operands_mut().into_iter().enumerate();
        found.extend(inner.map(|(at, operand)| ([&site[..], &[at]].concat(), operand.clone())));
        next += 1;
    }
    found
}

fn follow<'m>(module: &'m mut Module, site: &[usize]) -> &'m mut Expr {
    let body = module.decls[site[0]].bodies_mut().swap_remove(site[1]);
    site[2..].iter().fold(body, |e, &at| e.operands_mut().swap_remove(at))
}

fn replacements(mut e: Expr) -> Vec<Expr> {
    let inside = parts(&mut e, 3);
    let mut all = match e.kind {
        ExprKind::Bool(_) | ExprKind::Null => return vec![],
        ExprKind::Int(_) => return vec![int(0), int(1)],
        _ => vec![truth(false), truth(true), int(0), int(1), null(), this(), text("a"), list([])],
    };
    all.push(ExprKind::Set(vec![]).into());
    all.retain(|constant| *constant != e);
    all.extend(inside);
    if name_in(&e) != Some("fail") && !e.operands_mut().is_empty() {
        all.extend([call("fail", [text("a")]), list([this()]), list([int(0)])]);
    }
    match &e.kind {
        ExprKind::List(items) => {
            all.extend(without_each(items).map(|rest| ExprKind::List(rest).into()))
        }
        ExprKind::Set(items) => {
            all.extend(without_each(items).map(|rest| ExprKind::Set(rest).into()))
        }
        ExprKind::Member(_, name, args) => {
            all.push(member(this(), name.name.clone(), args.clone()))
        }
        ExprKind::Comprehension { element, variable, source, filter: Some(_) } => {
            all.push(each((**element).clone(), variable.name.clone(), (**source).clone(), None));
        }
        ExprKind::Let(variable, bound, body) => {
            let mut body = (**body).clone();
            rewrite(&mut body, &mut |e| {
                if e.kind == ExprKind::Var(variable.clone()) {
                    *e = (**bound).clone();
                }
            });
            all.push(body);
        }
        _ => {}
    }
    all
}

/// The expressions inside one, down to a depth, the innermost first.
fn parts(e: &mut Expr, depth: usize) -> Vec<Expr> {
    let mut found = vec![];
    for operand in e.operands_mut().into_iter().filter(|_| depth > 0) {
        found.extend(parts(operand, depth - 1));
        found.push(operand.clone());
    }
    found
}

pub fn without_each<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    (0..items.len()).map(|at| [&items[..at], &items[at + 1..]].concat())
}

/// A definition of another type: one body gives way to a part of it, and the others to constants.
fn retyped(case: &Case) -> impl Iterator<Item = Attempt<'_>> {
    let module = &case.grammar.module;
    let is_open =
        |site: &Site| matches!(module.decls[site[0]].kind, DeclKind::Attr(_) | DeclKind::Fun(_));
    let open =
        std::iter::once_with(|| sites(module)).flatten().filter(move |(site, _)| is_open(site));
    open.flat_map(move |(site, e)| {
        let types =
            [Type::Int, Type::Bool, Type::Node, Type::list(Type::Node), Type::list(Type::Int)];
        let is_worth_it = site.len() == 2
            || name_in(&e).is_some()
            || matches!(e.kind, ExprKind::Binary(..) | ExprKind::Comprehension { .. });
        types.into_iter().filter(move |_| is_worth_it).map(move |ty| {
            let (site, e) = (site.clone(), e.clone());
            attempt(move || {
                let mut module = module.clone();
                let decl = &mut module.decls[site[0]];
                decl.bodies_mut().into_iter().for_each(|body| *body = least(&ty));
                *type_of(decl).filter(|old| old.lowered() != ty)? = (&ty).into();
                *follow(&mut module, &site[..2]) = e;
                Variant::with_module(case, module)?.finish()
            })
        })
    })
}
