//! Mechanical changes to a grammar that keep its meaning. They measure the prover.

use crate::mutants::{brief, callee, head, replaced, visit};
use crate::pairs::Reach;
use agoracle_syntax::Type;
use agoracle_syntax::ag::ast::*;
use agoracle_syntax::ag::{self, AttrId, Definition, Grammar, Mode, build};
use itertools::Itertools;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Refactoring {
    Rename,
    /// A call of a function becomes its body, or a `let` goes.
    Inline,
    /// A part of an equation becomes an attribute or a function.
    Extract,
    /// Two neighbouring arms that never both match change places.
    ReorderArms,
    /// `if c then a else b` becomes `if not c then b else a`.
    SwapBranches,
}

pub struct Refactored {
    pub refactoring: Refactoring,
    pub description: String,
    /// It may not type-check, as when what is extracted reads a variable.
    pub module: Module,
}

/// Every one in what the attribute may come to run. The attribute keeps its name.
pub fn refactorings(grammar: &Grammar, attr: AttrId) -> Vec<Refactored> {
    let (reach, mut found) = (Reach::of(grammar, &[attr]), Vec::new());
    for (index, decl) in grammar.module.decls.iter().enumerate() {
        let Some((name, _)) = head(decl).filter(|(name, _)| reach.names.contains(*name)) else {
            continue;
        };
        if *name != grammar.attribute(attr).name {
            let (refactoring, description) = (Refactoring::Rename, name.to_string());
            found.extend(renamed(grammar, name).map(|module| Refactored {
                refactoring,
                description,
                module,
            }));
        }
        for (refactoring, what, decls) in within(grammar, decl) {
            let mut module = grammar.module.clone();
            module.decls.splice(index..=index, decls);
            found.push(Refactored { refactoring, description: format!("{name}: {what}"), module });
        }
    }
    found
}

fn params(decl: &Decl) -> &[Param] {
    match &decl.kind {
        DeclKind::Attr(AttrDecl { params, .. }) | DeclKind::Fun(FunDecl { params, .. }) => params,
        _ => &[],
    }
}

/// Whether some variable in it has this name.
fn binds(decl: &Decl, name: &str) -> bool {
    let mut is_bound = params(decl).iter().any(|param| *param.name.name == *name);
    visit(&mut decl.clone(), &mut |e| is_bound |= e.binders().concat().contains(&name.into()));
    is_bound
}

/// The name of a grafted attribute is a part of its nodes' paths, so that stays.
fn renamed(grammar: &Grammar, name: &str) -> Option<Module> {
    let mode = grammar.attribute_named(name).map(|attr| &grammar.attribute(attr).mode);
    let mut module = grammar.module.clone();
    if matches!(mode, Some(Mode::Grafted)) || module.decls.iter().any(|decl| binds(decl, name)) {
        return None;
    }
    let rename = |word: &mut Ident| {
        if *word.name == *name {
            word.name = format!("{name}_renamed").into();
        }
    };
    for decl in &mut module.decls {
        visit(decl, &mut |e| callee(e).into_iter().for_each(rename));
        if let DeclKind::Attr(AttrDecl { name, .. })
        | DeclKind::Coll(CollDecl { name, .. })
        | DeclKind::Fun(FunDecl { name, .. }) = &mut decl.kind
        {
            rename(name);
        }
    }
    Some(module)
}

/// Each change to one declaration, with the declarations that take its place.
fn within(grammar: &Grammar, decl: &Decl) -> Vec<(Refactoring, String, Vec<Decl>)> {
    let (mut found, mut exprs) = (reordered(grammar, decl), Vec::new());
    visit(&mut decl.clone(), &mut |e| exprs.push(e.clone()));
    for (place, e) in exprs.iter().enumerate() {
        let mut add = |refactoring, new: Expr, helper: Option<Decl>| {
            let decls = [replaced(decl, place, &new)].into_iter().chain(helper).collect();
            found.push((refactoring, brief(e), decls));
        };
        if let ExprKind::If(condition, then, otherwise) = e.kind.clone() {
            let swapped = ExprKind::If(Box::new(ExprKind::Not(condition).into()), otherwise, then);
            add(Refactoring::SwapBranches, swapped.into(), None);
        }
        inlined(grammar, decl, e).into_iter().for_each(|new| add(Refactoring::Inline, new, None));
        if let Some((call, helper)) = extracted(grammar, decl, e) {
            add(Refactoring::Extract, call, Some(helper));
        }
    }
    found
}

fn reordered(grammar: &Grammar, decl: &Decl) -> Vec<(Refactoring, String, Vec<Decl>)> {
    let DeclKind::Attr(attr) = &decl.kind else { return Vec::new() };
    let checked =
        grammar.attribute_named(&attr.name.name).map(|id| &grammar.attribute(id).definition);
    let Some(Definition::Arms(checked)) = checked else { return Vec::new() };
    let own =
        |arm: &Arm| checked.iter().filter(|it| it.span.bytes() == arm.span.bytes()).collect_vec();
    let are_exclusive = |(a, b): (&Arm, &Arm)| {
        let both = [own(a), own(b)].concat();
        a.guard.is_none()
            && b.guard.is_none()
            && both.iter().map(|arm| arm.is_positional()).all_equal()
            && both.iter().flat_map(|arm| &arm.selectors).all_unique()
    };
    let swapped = |at: usize| {
        let mut attr = attr.clone();
        attr.arms.swap(at, at + 1);
        let what = format!("arms {} and {}", at + 1, at + 2);
        (Refactoring::ReorderArms, what, vec![DeclKind::Attr(attr).into()])
    };
    attr.arms.iter().tuple_windows().positions(are_exclusive).map(swapped).collect()
}

fn inlined(grammar: &Grammar, decl: &Decl, e: &Expr) -> Option<Expr> {
    match &e.kind {
        ExprKind::Call(name, args) => {
            let function = grammar.module.decls.iter().find_map(|other| match &other.kind {
                DeclKind::Fun(it) if it.name == *name => Some(it),
                _ => None,
            })?;
            // Each argument is evaluated before any parameter can hide a name.
            let held = |k: usize| format!("argument_{k}");
            let params = function.params.iter().enumerate();
            let body = params.rfold(function.body.clone(), |body, (k, param)| {
                build::bind(&*param.name.name, build::var(held(k)), body)
            });
            Some(
                args.iter()
                    .enumerate()
                    .rfold(body, |body, (k, arg)| build::bind(held(k), arg.clone(), body)),
            )
        }
        // A `let` is strict, so its variable must be the first thing that is read.
        ExprKind::Let(variable, bound, body) => {
            let is_variable = |e: &Expr| e.kind == ExprKind::Var(variable.clone());
            let first = std::iter::successors(Some(&**body), |e| e.operands().first().copied());
            let has_binders = body.within().any(|e| !e.binders().concat().is_empty());
            let is_param = params(decl).iter().any(|param| param.name == *variable);
            (is_variable(first.last()?) && !has_binders && !is_param).then_some(())?;
            let (mut body, mut pending) = ((**body).clone(), Vec::new());
            pending.push(&mut body);
            while let Some(next) = pending.pop() {
                if is_variable(next) {
                    *next = (**bound).clone()
                } else {
                    pending.extend(next.operands_mut())
                }
            }
            Some(body)
        }
        _ => None,
    }
}

/// The call that takes its place, and what that calls.
fn extracted(grammar: &Grammar, decl: &Decl, e: &Expr) -> Option<(Expr, Decl)> {
    let is_it = |other: &&ag::Expr| {
        other.span.bytes() == e.span.bytes() && other.span.to_string() == e.span.to_string()
    };
    let ty = &grammar.expressions().filter(|_| !e.operands().is_empty()).find(is_it)?.ty;
    let mut is_captured = false;
    visit(&mut decl.clone(), &mut |outer| {
        let binders = outer.binders().concat();
        is_captured |= e
            .within()
            .any(|part| matches!(&part.kind, ExprKind::Var(it) if binders.contains(&it.name)));
    });
    (!is_captured && !ty.mentions(&Type::Never) && !ty.mentions(&Type::Literal)).then_some(())?;
    let (name, params, ty, body) =
        (Ident::from("extracted"), params(decl).to_vec(), ty.into(), e.clone());
    let call = build::call("extracted", params.iter().map(|param| build::var(&*param.name.name)));
    let helper = match decl.kind {
        DeclKind::Fun(_) => DeclKind::Fun(FunDecl { name, params, ty, body }),
        _ => {
            let patterns = vec![Pattern::Any];
            let arms = vec![Arm { patterns, guard: None, body, span: Default::default() }];
            let (keyword, modifier) = (AttrKeyword::Syn, Modifier::None);
            DeclKind::Attr(AttrDecl { keyword, name, params, ty, modifier, arms })
        }
    };
    Some((call, helper.into()))
}
