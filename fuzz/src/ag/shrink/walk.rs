//! Ways through the expressions of a module.

use agoracle_syntax::ag::ast::{
    Decl, DeclKind, Expr, ExprKind, Ident, Modifier, Module, Param, Pattern,
};
use agoracle_syntax::ag::ty::Ty;

/// The name and parameters of an attribute, collection, function or named tree.
pub fn heading(decl: &Decl) -> Option<(&Ident, &[Param])> {
    match &decl.kind {
        DeclKind::Attr(attr) => Some((&attr.name, &attr.params)),
        DeclKind::Coll(coll) => Some((&coll.name, &[])),
        DeclKind::Fun(function) => Some((&function.name, &function.params)),
        DeclKind::Tree { name, .. } => Some((name, &[])),
        _ => None,
    }
}

pub fn type_of(decl: &mut Decl) -> Option<&mut Ty> {
    match &mut decl.kind {
        DeclKind::Attr(attr) => Some(&mut attr.ty),
        DeclKind::Coll(coll) => Some(&mut coll.ty),
        DeclKind::Fun(function) => Some(&mut function.ty),
        _ => None,
    }
}

/// Visits an expression after all inside it.
pub fn rewrite(e: &mut Expr, visit: &mut impl FnMut(&mut Expr)) {
    e.operands_mut().into_iter().for_each(|operand| rewrite(operand, visit));
    visit(e);
}

pub fn rewrite_all(module: &mut Module, mut visit: impl FnMut(&mut Expr)) {
    module.decls.iter_mut().flat_map(Decl::bodies_mut).for_each(|body| rewrite(body, &mut visit));
}

/// The name that an expression reads or calls.
pub fn name_in(e: &Expr) -> Option<&str> {
    match &e.kind {
        ExprKind::Var(name) | ExprKind::Call(name, _) | ExprKind::Member(_, name, _) => {
            Some(&name.name)
        }
        _ => None,
    }
}

/// How much there is to read in a module.
pub fn weight(module: &Module) -> usize {
    let mut module = module.clone();
    let mut total: usize = module.decls.iter().map(declared_weight).sum();
    rewrite_all(&mut module, |e| {
        total += match &e.kind {
            ExprKind::Bool(_) | ExprKind::Null => 1,
            ExprKind::Int(n) => 1 + usize::try_from(n).map_or(3, |n| n.min(2)),
            ExprKind::Var(name) if &*name.name == "self" => 2,
            _ => 3,
        }
    });
    total
}

fn declared_weight(decl: &Decl) -> usize {
    let ty = |ty: &Ty| if *ty == Ty::Int { 1 } else { 2 + ty.to_string().len() / 3 };
    let params = |params: &[Param]| params.iter().map(|param| 2 + ty(&param.ty)).sum::<usize>();
    let modifier = |modifier: &Modifier| 3 * usize::from(*modifier != Modifier::None);
    let pattern = |pattern: &Pattern| match pattern {
        Pattern::Any => 1,
        Pattern::Named(_) => 2,
        Pattern::Position { index, .. } => 3 + usize::from(index.is_some()),
    };
    2 + match &decl.kind {
        DeclKind::Node(node) => 2 * node.fields.len(),
        DeclKind::Sort { members, .. } => members.len(),
        DeclKind::Attr(attr) => {
            let patterns = attr.arms.iter().flat_map(|arm| &arm.patterns).map(pattern);
            params(&attr.params) + ty(&attr.ty) + modifier(&attr.modifier) + patterns.sum::<usize>()
        }
        DeclKind::Coll(coll) => {
            let patterns = coll.contributions.iter().flat_map(|one| &one.patterns).map(pattern);
            ty(&coll.ty) + modifier(&coll.modifier) + patterns.sum::<usize>()
        }
        DeclKind::Fun(function) => params(&function.params) + ty(&function.ty),
        _ => 0,
    }
}
