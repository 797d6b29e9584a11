//! Small changes to a grammar that still type-check. They measure the search, and test its law.

use crate::pairs::Reach;
use agoracle_syntax::ag::ast::{Decl, DeclKind, Expr, ExprKind, Ident, Module, Operator};
use agoracle_syntax::ag::{self, AttrId, Grammar, print};
use agoracle_syntax::{Span, Symbol, Type};
use itertools::Itertools;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    SwapBranches,
    SwapOperands,
    /// An arm, a branch, an operand or a filter goes.
    DropCase,
    /// The recursive call that would be the first, second, third or fourth gives a default.
    CutRecursion,
    /// Another attribute or field of the same type is read, or the same one at a nearer node.
    ReadNeighbour,
}

#[derive(Debug)]
pub struct Mutant {
    pub change: Change,
    pub span: Span,
    pub description: String,
    pub grammar: Grammar,
}

const MOST_CUT: usize = 4;

/// Every distinct mutant of what the attribute may come to run.
pub fn mutants(grammar: &Grammar, attr: AttrId) -> Vec<Mutant> {
    let reach = Reach::of(grammar, &[attr]);
    let mut drafts = Vec::new();
    for (index, decl) in grammar.module.decls.iter().enumerate() {
        if head(decl).is_some_and(|(name, _)| reach.names.contains(name)) {
            for (change, span, description, decls) in changes(grammar, decl) {
                let mut module = grammar.module.clone();
                module.decls.splice(index..=index, decls);
                drafts.push((change, span, description, module));
            }
        }
    }
    let mut seen = rustc_hash::FxHashSet::from_iter([print::module(&grammar.module)]);
    drafts.retain(|(.., module): &(_, _, _, Module)| seen.insert(print::module(module)));
    let checked = drafts.into_iter().map(|(change, span, description, module)| {
        Some(Mutant { change, span, description, grammar: ag::check(module).ok()? })
    });
    checked.flatten().collect()
}

/// The name and type of an attribute or a function.
pub(crate) fn head(decl: &Decl) -> Option<(&Symbol, Type)> {
    match &decl.kind {
        DeclKind::Attr(attr) => Some((&attr.name.name, attr.ty.lowered())),
        DeclKind::Coll(coll) => Some((&coll.name.name, coll.ty.lowered())),
        DeclKind::Fun(fun) => Some((&fun.name.name, fun.ty.lowered())),
        _ => None,
    }
}

/// Each change to a declaration, with the declarations that take its place.
fn changes(grammar: &Grammar, decl: &Decl) -> Vec<(Change, Span, String, Vec<Decl>)> {
    let (name, _) = head(decl).expect("the declaration has equations");
    let mut found = Vec::new();
    if let DeclKind::Attr(attr) = &decl.kind {
        for (index, arm) in attr.arms.iter().enumerate() {
            let mut attr = attr.clone();
            attr.arms.remove(index);
            let without = vec![DeclKind::Attr(attr).into()];
            found.push((Change::DropCase, arm.span.clone(), format!("{name}: no arm"), without));
        }
    }
    let mut exprs = Vec::new();
    visit(&mut decl.clone(), &mut |expr| exprs.push(expr.clone()));
    for (place, expr) in exprs.iter().enumerate() {
        for (change, new) in replacements(grammar, expr) {
            let description = format!("{name}: {} for {}", brief(&new), brief(expr));
            found.push((change, expr.span.clone(), description, vec![replaced(decl, place, &new)]));
        }
        if callee(&mut expr.clone()).is_some_and(|callee| callee.name == *name) {
            found.extend((1..=MOST_CUT).filter_map(|depth| {
                let description = format!("{name}: {} cut at depth {depth}", brief(expr));
                let decls = cut(decl, place, depth, &default(grammar, decl)?);
                Some((Change::CutRecursion, expr.span.clone(), description, decls))
            }));
        }
    }
    found
}

pub(crate) fn brief(expr: &Expr) -> String {
    let text = print::expr(expr).split_whitespace().join(" ");
    match text.char_indices().nth(60) {
        Some((cut, _)) => format!("`{}…`", &text[..cut]),
        None => format!("`{text}`"),
    }
}

fn replacements(grammar: &Grammar, expr: &Expr) -> Vec<(Change, Expr)> {
    use Operator::*;
    let mut found = Vec::new();
    match expr.kind.clone() {
        ExprKind::If(condition, then, otherwise) => {
            found.extend([&then, &otherwise].map(|branch| (Change::DropCase, (**branch).clone())));
            found.push((Change::SwapBranches, ExprKind::If(condition, otherwise, then).into()));
        }
        // To swap or drop an operand of `==` changes nothing, or the type.
        ExprKind::Binary(Equal | NotEqual, ..) => {}
        ExprKind::Binary(operator, left, right) => {
            found.extend([&left, &right].map(|operand| (Change::DropCase, (**operand).clone())));
            found.push((Change::SwapOperands, ExprKind::Binary(operator, right, left).into()));
        }
        ExprKind::Comprehension { element, variable, source, filter: Some(_) } => {
            let unfiltered = ExprKind::Comprehension { element, variable, source, filter: None };
            found.push((Change::DropCase, unfiltered.into()));
        }
        ExprKind::Member(receiver, name, args) => {
            let nearer = match receiver.kind {
                ExprKind::Member(nearer, ..) => Some(ExprKind::Member(nearer, name, args)),
                ExprKind::Var(_) if args.is_empty() => Some(ExprKind::Var(name)),
                ExprKind::Var(_) => Some(ExprKind::Call(name, args)),
                _ => None,
            };
            found.extend(nearer.map(|nearer| (Change::ReadNeighbour, nearer.into())));
        }
        _ => {}
    }
    let mut changed = expr.clone();
    let name = callee(&mut changed).map(|callee| callee.name.clone());
    for neighbour in name.map_or(Vec::new(), |name| neighbours(grammar, &name)) {
        callee(&mut changed).expect("it reads something").name = neighbour;
        found.push((Change::ReadNeighbour, changed.clone()));
    }
    found
}

/// The other attributes with this one's types, or the fields of this one's type beside it.
fn neighbours(grammar: &Grammar, name: &str) -> Vec<Symbol> {
    let alike: Vec<&Symbol> = if let Some(attr) = grammar.attribute_named(name) {
        let types = |one: &ag::Attribute| {
            (one.params.iter().map(|param| param.ty.clone()).collect_vec(), one.ty.clone())
        };
        let wanted = types(grammar.attribute(attr));
        grammar.attributes.iter().filter(|one| types(one) == wanted).map(|one| &one.name).collect()
    } else {
        let beside = grammar.shape.kinds.iter().filter_map(|kind| {
            let ty = kind.fields[kind.field_named(name)?].ty();
            Some(kind.fields.iter().filter(move |field| field.ty() == ty).map(|field| &field.name))
        });
        beside.flatten().collect()
    };
    alike.into_iter().filter(|other| &***other != name).unique().cloned().collect()
}

/// What a recursion that is cut off gives: the constant that ends it elsewhere, or an empty value.
fn default(grammar: &Grammar, decl: &Decl) -> Option<Expr> {
    let kind = match head(decl)?.1 {
        Type::Bool => ExprKind::Bool(false),
        Type::Int | Type::Rat => ExprKind::Int(0u8.into()),
        Type::Str => ExprKind::Str("".into()),
        Type::List(_) => ExprKind::List(Vec::new()),
        Type::Set(_) | Type::Map(..) => ExprKind::Set(Vec::new()),
        Type::Node => {
            let mut named = None;
            visit(&mut decl.clone(), &mut |expr| match &expr.kind {
                ExprKind::Var(tree)
                    if named.is_none() && grammar.tree_named(&tree.name).is_some() =>
                {
                    named = Some(expr.kind.clone());
                }
                _ => {}
            });
            named.unwrap_or(ExprKind::Null)
        }
        _ => return None,
    };
    Some(kind.into())
}

/// A copy of the declaration for each depth. The call at `place` leads to the next copy, and in the
/// last gives the default. Other recursive calls stay within their copy.
fn cut(decl: &Decl, place: usize, depth: usize, default: &Expr) -> Vec<Decl> {
    let name = head(decl).expect("the declaration has equations").0;
    let name_at = |level| if level == 0 { name.clone() } else { format!("{name}_{level}").into() };
    let copy = |level: usize| {
        let mut copy = decl.clone();
        let mut places = 0..;
        visit(&mut copy, &mut |expr| {
            let is_cut = places.next() == Some(place);
            if let Some(callee) = callee(expr).filter(|callee| callee.name == *name) {
                callee.name = name_at(level + usize::from(is_cut));
            }
        });
        match &mut copy.kind {
            DeclKind::Attr(attr) => attr.name.name = name_at(level),
            DeclKind::Coll(coll) => coll.name.name = name_at(level),
            DeclKind::Fun(fun) => fun.name.name = name_at(level),
            _ => {}
        }
        if level + 1 == depth { replaced(&copy, place, default) } else { copy }
    };
    (0..depth).map(copy).collect()
}

/// The name that an expression reads or calls.
pub(crate) fn callee(expr: &mut Expr) -> Option<&mut Ident> {
    match &mut expr.kind {
        ExprKind::Var(name) | ExprKind::Call(name, _) | ExprKind::Member(_, name, _) => Some(name),
        _ => None,
    }
}

pub(crate) fn replaced(decl: &Decl, place: usize, new: &Expr) -> Decl {
    let mut changed = decl.clone();
    let mut places = 0..;
    visit(&mut changed, &mut |expr| {
        if places.next() == Some(place) {
            *expr = new.clone();
        }
    });
    changed
}

/// Every expression of the equations, in preorder.
pub(crate) fn visit(decl: &mut Decl, visitor: &mut impl FnMut(&mut Expr)) {
    let mut pending = decl.bodies_mut();
    pending.reverse();
    while let Some(expr) = pending.pop() {
        visitor(expr);
        pending.extend(expr.operands_mut().into_iter().rev());
    }
}
