//! Attributes, collections and functions: their signatures, patterns and bodies.

use super::errors::{Checked, Errors};
use super::expressions::{This, Typer, Variable};
use super::names::Names;
use super::{constants, shape};
use crate::ag::ast::{self, AttrKeyword, Ident, Modifier, Pattern};
use crate::ag::ty::Ty;
use crate::ag::*;
use crate::{Diagnostic, KindId, Span, Symbol, Type};
use itertools::Itertools;
use std::collections::BTreeSet;

pub(super) struct Definer<'a> {
    pub names: &'a Names<'a>,
    pub literals: &'a mut BTreeSet<Symbol>,
    pub errors: &'a mut Errors,
}

impl Definer<'_> {
    pub fn attribute(&mut self, decl: &ast::AttrDecl, span: &Span) -> Attribute {
        let params = self.params(&decl.params);
        let types = decl.params.iter().map(|param| (&param.name, &param.ty));
        types.chain([(&decl.name, &decl.ty)]).for_each(|(name, ty)| self.forbid_terms(name, ty));
        let mode = self.mode(&decl.name, &decl.modifier, &decl.ty);
        if matches!(mode, Mode::Grafted) && decl.keyword == AttrKeyword::Inh {
            self.errors.add(Diagnostic::new(&decl.name.span, "an `inh` cannot be `grafted`"));
        }
        let wanted = if matches!(mode, Mode::Grafted) { &Type::Term } else { &decl.ty };

        let mut arms = Vec::new();
        for arm in &decl.arms {
            // Patterns that differ in what `self` and the index mean share no arm.
            for (index, patterns) in &arm.patterns.iter().chunk_by(|pattern| binds(pattern)) {
                let checked = self.arm(decl.keyword, &params, arm, patterns, index, wanted);
                arms.extend(self.errors.keep(checked));
            }
        }
        if decl.keyword == AttrKeyword::Inh {
            arms.extend(self.copy_arm(decl, &params));
        }
        Attribute {
            name: decl.name.name.clone(),
            keyword: decl.keyword,
            params,
            ty: decl.ty.clone(),
            mode,
            definition: Definition::Arms(arms),
            span: span.clone(),
        }
    }

    pub fn collection(&mut self, decl: &ast::CollDecl, span: &Span) -> Attribute {
        self.forbid_terms(&decl.name, &decl.ty);
        let mut contributions = Vec::new();
        match &decl.ty {
            Type::List(element) | Type::Set(element) => {
                for contribution in &decl.contributions {
                    let checked = self.contribution(contribution, element);
                    contributions.extend(self.errors.keep(checked));
                }
            }
            other => {
                let message = format!("a collection is a list or a set, not {other}");
                self.errors.add(Diagnostic::new(&decl.name.span, message));
            }
        }
        Attribute {
            name: decl.name.name.clone(),
            keyword: AttrKeyword::Attr,
            params: Vec::new(),
            ty: decl.ty.clone(),
            mode: self.mode(&decl.name, &decl.modifier, &decl.ty),
            definition: Definition::Collection(contributions),
            span: span.clone(),
        }
    }

    pub fn function(&mut self, decl: &ast::FunDecl, span: &Span) -> Option<Function> {
        let params = self.params(&decl.params);
        let body = self.typer(&params, This::Nothing).against(&decl.body, &(&decl.ty).into());
        let (name, ty) = (decl.name.name.clone(), decl.ty.clone());
        Some(Function { name, params, ty, body: self.errors.keep(body)?.expr, span: span.clone() })
    }

    /// Its strings are no names of the grammar's, since it is no part of it.
    pub fn property(&mut self, decl: &ast::PropertyDecl) {
        let params = self.params(&decl.params);
        for param in decl.params.iter().filter(|param| param.ty.mentions(&Type::Term)) {
            self.errors.add(Diagnostic::new(&param.name.span, "a property takes no `Term`"));
        }
        let literals = &mut BTreeSet::new();
        let checked =
            Typer { literals, ..self.typer(&params, This::Root) }.against(&decl.body, &Ty::Bool);
        self.errors.keep(checked);
    }

    fn typer(&mut self, locals: &[Local], this: This) -> Typer<'_> {
        let variable =
            |local: &Local| Variable { name: local.name.clone(), ty: (&local.ty).into() };
        let locals = locals.iter().map(variable).collect();
        Typer { names: self.names, literals: self.literals, locals, this }
    }

    fn params(&mut self, params: &[ast::Param]) -> Vec<Local> {
        self.errors.distinct(params.iter().map(|param| &param.name));
        params.iter().map(|p| Local { name: p.name.name.clone(), ty: p.ty.clone() }).collect()
    }

    fn forbid_terms(&mut self, name: &Ident, ty: &Type) {
        if ty.mentions(&Type::Term) {
            let error =
                Diagnostic::new(&name.span, "an attribute neither takes nor gives a `Term`");
            self.errors.add(error.with_help("one that builds a tree is `Node grafted`"));
        }
    }

    fn mode(&mut self, name: &Ident, modifier: &Modifier, ty: &Type) -> Mode {
        let mode = match modifier {
            Modifier::None => Ok(Mode::Cached),
            Modifier::Uncached => Ok(Mode::Uncached),
            Modifier::Grafted if *ty == Type::Node => Ok(Mode::Grafted),
            Modifier::Grafted => {
                Err(Diagnostic::new(&name.span, "only an attribute of type Node can be `grafted`"))
            }
            Modifier::Circular(bottom) => constants::bottom(self.names, bottom, ty)
                .and_then(|value| {
                    self.typer(&[], This::Nothing).against(bottom, &ty.into()).map(|_| value)
                })
                .map(Mode::Circular),
        };
        self.errors.keep(mode).unwrap_or(Mode::Cached)
    }

    fn arm<'p>(
        &mut self,
        keyword: AttrKeyword,
        params: &[Local],
        arm: &ast::Arm,
        patterns: impl Iterator<Item = &'p Pattern>,
        binds: Binds,
        wanted: &Type,
    ) -> Checked<Arm> {
        let misplaced = match (keyword, &binds) {
            (AttrKeyword::Syn, Binds::Parent(_)) => {
                Some("a `syn` has only kind arms, such as `Kind`")
            }
            (AttrKeyword::Inh, Binds::Node) => {
                Some("an `inh` has only position arms, such as `Kind.field`")
            }
            _ => None,
        };
        if let Some(message) = misplaced {
            return Err(Diagnostic::new(&arm.span, message).with_help("an `attr` may have both"));
        }
        let selectors = self.selectors(patterns)?;
        let index = match binds {
            Binds::Parent(index) => index,
            Binds::Node => None,
        };
        let local = index.clone().map(|name| Local { name, ty: Type::Int });
        let locals: Vec<Local> = params.iter().cloned().chain(local).collect();
        let body = self
            .typer(&locals, This::OneOf(kinds_of(&selectors)))
            .against(&arm.body, &wanted.into())?
            .expr;
        Ok(Arm { selectors, index, body, span: arm.span.clone() })
    }

    fn copy_arm(&self, decl: &ast::AttrDecl, params: &[Local]) -> Option<Arm> {
        let span = &decl.name.span;
        let typed = |kind, ty: &Type| Expr { kind, ty: ty.clone(), span: span.clone() };
        let args = (0..).zip(params).map(|(local, param)| typed(ExprKind::Local(local), &param.ty));
        let (id, _) = self.names.attribute(&decl.name.name)?;
        let parent = Box::new(typed(ExprKind::This, &Type::Node));
        let body = typed(ExprKind::Attribute(parent, id, args.collect()), &decl.ty);
        Some(Arm { selectors: vec![Selector::AnyChild], index: None, body, span: span.clone() })
    }

    fn contribution(&mut self, decl: &ast::Contribution, element: &Type) -> Checked<Contribution> {
        if decl.patterns.iter().any(|pattern| binds(pattern) != Binds::Node) {
            return Err(Diagnostic::new(&decl.span, "a contribution has only kind patterns"));
        }
        let kinds: Vec<KindId> = kinds_of(&self.selectors(decl.patterns.iter())?);
        let mut typer = self.typer(&[], This::OneOf(kinds.clone()));
        Ok(Contribution {
            kinds,
            value: typer.against(&decl.value, &element.into())?.expr,
            target: typer.against(&decl.target, &Ty::Node)?.expr,
            condition: decl
                .condition
                .as_ref()
                .map(|c| typer.against(c, &Ty::Bool).map(|c| c.expr))
                .transpose()?,
            span: decl.span.clone(),
        })
    }

    fn selectors<'p>(&self, patterns: impl Iterator<Item = &'p Pattern>) -> Checked<Vec<Selector>> {
        let mut selectors = Vec::new();
        for pattern in patterns {
            match pattern {
                Pattern::Any => selectors.extend(self.names.shape.kind_ids().map(Selector::Kind)),
                Pattern::Named(name) => selectors.extend(
                    shape::sort(self.names.shape, name)?.kinds.into_iter().map(Selector::Kind),
                ),
                Pattern::Position { parent, field, index } => {
                    selectors.extend(self.positions(parent, field, index.as_ref())?)
                }
            }
        }
        Ok(selectors.into_iter().unique().collect())
    }

    fn positions(
        &self,
        parent: &Ident,
        name: &Ident,
        index: Option<&Ident>,
    ) -> Checked<Vec<Selector>> {
        let shape = self.names.shape;
        let kinds = shape::sort(shape, parent)?.kinds;
        let wrong =
            |problem: &str| Diagnostic::new(&name.span, format!("`{}` {problem}", name.name));
        if let Some((id, signature)) = self.names.attribute(&name.name) {
            return match (signature.is_grafted, index) {
                (true, None) => Ok(kinds.iter().map(|&kind| Selector::Graft(kind, id)).collect()),
                (true, Some(_)) => Err(wrong("is not a list")),
                (false, _) => Err(wrong("is an attribute that is not `grafted`, so no position")),
            };
        }
        let mut selectors = Vec::new();
        for &kind in &kinds {
            let Some(place) = shape.kind(kind).field_named(&name.name) else { continue };
            let field = &shape.kind(kind).fields[place];
            if field.sort().is_none() {
                return Err(wrong("holds no children, so it is no position"));
            } else if index.is_some() && !field.arity.is_list() {
                return Err(wrong("is not a list"));
            }
            selectors.push(Selector::Field(kind, place as u32));
        }
        if selectors.is_empty() {
            let fields = kinds.iter().flat_map(|&kind| &shape.kind(kind).fields);
            return Err(wrong(&format!("is not a field of `{}`", parent.name))
                .suggesting(&name.name, fields.map(|field| &*field.name)));
        }
        Ok(selectors)
    }
}

/// What `self` is under a pattern.
#[derive(PartialEq)]
enum Binds {
    Node,
    /// With the variable of the index.
    Parent(Option<Symbol>),
}

fn binds(pattern: &Pattern) -> Binds {
    match pattern {
        Pattern::Position { index, .. } => Binds::Parent(index.as_ref().map(|i| i.name.clone())),
        _ => Binds::Node,
    }
}

/// The kinds that `self` can have, in ascending order.
fn kinds_of(selectors: &[Selector]) -> Vec<KindId> {
    let kinds = selectors.iter().filter_map(|selector| match *selector {
        Selector::Kind(kind) | Selector::Field(kind, _) | Selector::Graft(kind, _) => Some(kind),
        Selector::AnyChild => None,
    });
    kinds.sorted().dedup().collect()
}
