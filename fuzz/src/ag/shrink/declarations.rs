//! Fewer and simpler declarations.

use super::expressions::without_each;
use super::variant::{Variant, plainest};
use super::walk::{heading, name_in, rewrite, rewrite_all, type_of};
use super::{Attempt, attempt};
use crate::ag::build::{least, this};
use agoracle_syntax::ag::ast::*;
use agoracle_syntax::ag::parameter_types;
use agoracle_syntax::{Case, NodeRef, Symbol};
use std::collections::BTreeSet;

/// Questions are moved among so many nodes.
const PLACES_TRIED: usize = 10;

/// Without the definitions that no question can reach.
pub fn pruned(case: &Case) -> impl Iterator<Item = Attempt<'_>> {
    std::iter::once(attempt(move || {
        let mut module = case.grammar.module.clone();
        let mut reached: BTreeSet<Symbol> = case.questions().map(|one| one.attr.clone()).collect();
        let name = |decl: &Decl| heading(decl).map(|(name, _)| name.name.clone());
        for _ in 0..module.decls.len() {
            for decl in &mut module.decls {
                if name(decl).is_some_and(|name| reached.contains(&name)) {
                    let mut note = |e: &mut Expr| reached.extend(name_in(e).map(Symbol::from));
                    decl.bodies_mut().into_iter().for_each(|body| rewrite(body, &mut note));
                }
            }
        }
        let unreached = module.decls.iter().filter_map(name).filter(|name| !reached.contains(name));
        for name in unreached.collect::<Vec<_>>() {
            forget(&mut module, &name);
        }
        Variant::with_module(case, module)?.finish()
    }))
}

/// Removes a declaration with the patterns and sort members that name it.
fn forget(module: &mut Module, gone: &str) {
    let is_gone = |name: &Ident| &*name.name == gone;
    module.decls.retain(|decl| match &decl.kind {
        DeclKind::Node(NodeDecl { name, .. }) | DeclKind::Sort { name, .. } => !is_gone(name),
        _ => !heading(decl).is_some_and(|(name, _)| is_gone(name)),
    });
    let stays = |pattern: &Pattern| match pattern {
        Pattern::Any => true,
        Pattern::Named(name) => !is_gone(name),
        Pattern::Position { parent, field, .. } => !is_gone(parent) && !is_gone(field),
    };
    for decl in &mut module.decls {
        match &mut decl.kind {
            DeclKind::Sort { members, .. } => members.retain(|member| !is_gone(member)),
            DeclKind::Attr(attr) => attr.arms.retain_mut(|arm| {
                arm.patterns.retain(stays);
                !arm.patterns.is_empty()
            }),
            DeclKind::Coll(coll) => coll.contributions.retain_mut(|one| {
                one.patterns.retain(stays);
                !one.patterns.is_empty()
            }),
            _ => {}
        }
    }
}

/// Without one definition. Its uses become a constant or one of its bodies, and its questions
/// are dropped or put to another attribute.
pub fn fewer(case: &Case) -> impl Iterator<Item = Attempt<'_>> {
    let module = &case.grammar.module;
    let definitions = module.decls.iter().filter_map(|decl| Some((&heading(decl)?.0.name, decl)));
    definitions.flat_map(move |(name, decl)| {
        let without = move |stand_in: &Expr| {
            let mut module = module.clone();
            forget(&mut module, name);
            rewrite_all(&mut module, |e| {
                if name_in(e) == Some(name) {
                    *e = stand_in.clone();
                }
            });
            Variant::with_module(case, module)
        };
        let mut decl = decl.clone();
        let constant = type_of(&mut decl).map_or(this(), |ty| least(&ty.lowered()));
        let stand_ins = [constant.clone(), this()]
            .into_iter()
            .chain(decl.bodies_mut().into_iter().map(|e| e.clone()));
        let mut attempts: Vec<Attempt> =
            stand_ins.map(|e| attempt(move || without(&e)?.finish())).collect();

        let is_asked = case.questions().any(|question| question.attr == *name);
        let others =
            case.grammar.declared_attributes().filter(|(_, other)| is_asked && other.name != *name);
        for (id, other) in others {
            let nodes = case.tree.nodes().take(PLACES_TRIED).filter(|_| !case.has_edits());
            for at in [None].into_iter().chain(nodes.map(|node| Some(NodeRef::Input(node)))) {
                let constant = constant.clone();
                attempts.push(attempt(move || {
                    let mut variant = without(&constant)?;
                    for question in variant.questions().filter(|question| question.attr == *name) {
                        question.attr = other.name.clone();
                        question.args =
                            parameter_types(&case.grammar, id).iter().map(plainest).collect();
                        question.at = at.clone().unwrap_or(question.at.clone());
                    }
                    variant.finish()
                }));
            }
        }
        attempts
    })
}

/// With a part of one declaration left out or made plainer.
pub fn simpler(case: &Case) -> impl Iterator<Item = Attempt<'_>> {
    let module = &case.grammar.module;
    module.decls.iter().enumerate().flat_map(move |(at, decl)| {
        let replaced = variants(&decl.kind).into_iter().map(move |kind| {
            attempt(move || {
                let mut module = module.clone();
                module.decls[at].kind = kind;
                Variant::with_module(case, module)?.finish()
            })
        });
        let class = match &decl.kind {
            DeclKind::Node(NodeDecl { name, .. }) | DeclKind::Sort { name, .. } => Some(name),
            _ => None,
        };
        let forgotten = class.map(|class| attempt(move || without_class(case, class)));
        let params = 0..heading(decl).map_or(0, |(_, params)| params.len());
        let unparameterised =
            params.map(move |nth| attempt(move || without_parameter(case, at, nth)));
        forgotten.into_iter().chain(unparameterised).chain(replaced)
    })
}

/// Where a field, the start or a test named the kind or sort, the start sort takes its place.
fn without_class(case: &Case, class: &Ident) -> Option<Case> {
    let mut module = case.grammar.module.clone();
    forget(&mut module, &class.name);
    let shape = &case.grammar.shape;
    let sorts = shape.sorts.iter().filter(|sort| sort.name != class.name);
    let widest = sorts.max_by_key(|sort| sort.kinds.len()).map(|sort| &sort.name);
    let other =
        widest.or_else(|| Some(&shape.kind(case.tree.kind(case.tree.nodes().last()?)).name))?;
    let rename = |name: &mut Ident| {
        if name == class {
            *name = other.clone().into();
        }
    };
    for decl in &mut module.decls {
        match &mut decl.kind {
            DeclKind::Start(start) => rename(start),
            DeclKind::Node(node) => {
                node.fields.iter_mut().for_each(|field| rename(&mut field.element))
            }
            _ => {}
        }
    }
    rewrite_all(&mut module, |e| {
        if let ExprKind::Is(_, sort) = &mut e.kind {
            rename(sort);
        }
    });
    Variant::with_module(case, module)?.finish()
}

fn without_parameter(case: &Case, at: usize, nth: usize) -> Option<Case> {
    let mut module = case.grammar.module.clone();
    let (name, param) = match &mut module.decls[at].kind {
        DeclKind::Attr(AttrDecl { name, params, .. })
        | DeclKind::Fun(FunDecl { name, params, .. }) => (name.name.clone(), params.remove(nth)),
        _ => return None,
    };
    for body in module.decls[at].bodies_mut() {
        rewrite(body, &mut |e| {
            if e.kind == ExprKind::Var(param.name.clone()) {
                *e = least(&param.ty.lowered());
            }
        });
    }
    let is_attribute = case.grammar.attribute_named(&name).is_some();
    rewrite_all(&mut module, |e| match &mut e.kind {
        ExprKind::Call(callee, args) if callee.name == name && is_attribute && args.len() == 1 => {
            e.kind = ExprKind::Var(callee.clone());
        }
        ExprKind::Call(callee, args) | ExprKind::Member(_, callee, args)
            if callee.name == name && nth < args.len() =>
        {
            args.remove(nth);
        }
        _ => {}
    });
    let mut variant = Variant::with_module(case, module)?;
    variant
        .questions()
        .filter(|question| question.attr == name)
        .for_each(|question| _ = question.args.remove(nth));
    variant.finish()
}

fn variants(kind: &DeclKind) -> Vec<DeclKind> {
    let mut all = vec![];
    match kind {
        DeclKind::Node(node) => {
            all.extend(
                without_each(&node.fields)
                    .map(|fields| DeclKind::Node(NodeDecl { fields, ..node.clone() })),
            );
        }
        DeclKind::Sort { name, members } => {
            all.extend(
                without_each(members).map(|members| DeclKind::Sort { name: name.clone(), members }),
            );
        }
        DeclKind::Attr(attr) => {
            let mut with = |arms, keyword, modifier| {
                all.push(DeclKind::Attr(AttrDecl { arms, keyword, modifier, ..attr.clone() }))
            };
            with(attr.arms.clone(), attr.keyword, Modifier::None);
            without_each(&attr.arms)
                .for_each(|arms| with(arms, attr.keyword, attr.modifier.clone()));
            for (at, arm) in attr.arms.iter().enumerate() {
                for patterns in simpler_patterns(&arm.patterns) {
                    let keyword = if patterns == [Pattern::Any] && attr.keyword == AttrKeyword::Inh
                    {
                        AttrKeyword::Attr
                    } else {
                        attr.keyword
                    };
                    let mut arms = attr.arms.clone();
                    arms[at].patterns = patterns;
                    with(vec![arms[at].clone()], keyword, attr.modifier.clone());
                    with(arms, keyword, attr.modifier.clone());
                }
            }
        }
        DeclKind::Coll(coll) => {
            let with = |contributions| DeclKind::Coll(CollDecl { contributions, ..coll.clone() });
            all.push(DeclKind::Coll(CollDecl { modifier: Modifier::None, ..coll.clone() }));
            all.extend(without_each(&coll.contributions).map(with));
            for (at, one) in coll.contributions.iter().enumerate() {
                let patterns = simpler_patterns(&one.patterns)
                    .into_iter()
                    .map(|patterns| Contribution { patterns, ..one.clone() });
                for simpler in patterns.chain([Contribution { condition: None, ..one.clone() }]) {
                    all.push(with(
                        [&coll.contributions[..at], &[simpler], &coll.contributions[at + 1..]]
                            .concat(),
                    ));
                }
            }
        }
        _ => {}
    }
    all.retain(|variant| variant != kind);
    all
}

fn simpler_patterns(patterns: &[Pattern]) -> Vec<Vec<Pattern>> {
    let mut all = vec![vec![Pattern::Any]];
    all.extend(without_each(patterns).filter(|rest| !rest.is_empty()));
    if let [Pattern::Position { parent, field, index: Some(_) }] = patterns {
        all.push(vec![Pattern::Position {
            parent: parent.clone(),
            field: field.clone(),
            index: None,
        }]);
    }
    all
}
