//! Ways through the expressions of a module.

use agoracle_syntax::Type;
use agoracle_syntax::ag::ast::{
    Decl, DeclKind, Expr, ExprKind, Ident, Modifier, Module, Param, Pattern,
};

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

pub fn type_of(decl: &mut Decl) -> Option<&mut Type> {
    match &mut decl.kind {
        DeclKind::Attr(attr) => Some(&mut attr.ty),
        DeclKind::Coll(coll) => Some(&mut coll.ty),
        DeclKind::Fun(function) => Some(&mut function.ty),
        _ => None,
    }
}

/// The outermost expressions of a declaration, bottoms apart.
pub fn bodies(decl: &mut Decl) -> Vec<&mut Expr> {
    match &mut decl.kind {
        DeclKind::Attr(attr) => attr.arms.iter_mut().map(|arm| &mut arm.body).collect(),
        DeclKind::Coll(coll) => {
            let all = coll.contributions.iter_mut();
            all.flat_map(|one| one.condition.iter_mut().chain([&mut one.target, &mut one.value]))
                .collect()
        }
        DeclKind::Fun(function) => vec![&mut function.body],
        DeclKind::Tree { term, .. } => vec![term],
        _ => vec![],
    }
}

pub fn operands(e: &mut Expr) -> Vec<&mut Expr> {
    use ExprKind::*;
    match &mut e.kind {
        Bool(_) | Int(_) | Str(_) | Null | Var(_) => vec![],
        Call(_, items) | List(items) | Set(items) | Tuple(items) => items.iter_mut().collect(),
        Member(node, _, args) => std::iter::once(&mut **node).chain(args).collect(),
        Project(only, _) | Not(only) | Negate(only) | Is(only, _) => vec![only],
        Index(first, second) | Binary(_, first, second) | Let(_, first, second) => {
            vec![first, second]
        }
        If(condition, then, otherwise) => vec![condition, then, otherwise],
        Map(entries) => entries.iter_mut().flat_map(|(key, value)| [key, value]).collect(),
        Comprehension { element, source, filter, .. } => {
            [source, element].into_iter().chain(filter).map(|e| &mut **e).collect()
        }
    }
}

/// Visits an expression after all inside it.
pub fn rewrite(e: &mut Expr, visit: &mut impl FnMut(&mut Expr)) {
    operands(e).into_iter().for_each(|operand| rewrite(operand, visit));
    visit(e);
}

pub fn rewrite_all(module: &mut Module, mut visit: impl FnMut(&mut Expr)) {
    module.decls.iter_mut().flat_map(bodies).for_each(|body| rewrite(body, &mut visit));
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
    let ty = |ty: &Type| if *ty == Type::Int { 1 } else { 2 + ty.to_string().len() / 3 };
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
