//! Attributes, collections, functions and properties, each with its refinements.

use super::arms::{Arms, copy};
use super::constants::not_constant;
use super::errors::{Checked, Errors, arity};
use super::expressions::{This, Typer, Variable};
use super::fallback::{Fallback, mentions_refined};
use super::literal::literal;
use super::lowered::{Callee, Lowered};
use super::modules::{Layer, are_unordered, clash};
use super::names::{Names, Signature};
use super::selectors::{can_meet, kinds_of};
use super::typed::*;
use crate::ag::ast::{self, AttrKeyword, Change, DeclKind, Heading, Ident, Modifier};
use crate::ag::ty::Ty;
use crate::ag::*;
use crate::{Diagnostic, Span};
use itertools::Itertools;

pub(super) struct Definer<'a> {
    pub names: &'a Names<'a>,
    pub lowered: &'a mut Lowered,
    pub errors: &'a mut Errors,
    pub is_library: bool,
}

impl Definer<'_> {
    /// Defines an attribute, a collection or a function, unless it has errors.
    pub fn define(&mut self, callee: Callee, decl: &ast::Decl, layers: &[Layer]) {
        let signature = self.names.signature(&decl.kind);
        let Some(signature) = &self.errors.keep(signature).flatten() else { return };
        match (callee, &decl.kind) {
            (Callee::Attribute(id), DeclKind::Attr(attr)) => {
                let attribute = self.attribute(id, attr, signature, layers, &decl.span);
                self.lowered.attributes[id as usize] = Some(attribute);
            }
            (Callee::Attribute(id), DeclKind::Coll(coll)) => {
                self.lowered.attributes[id as usize] =
                    self.collection(coll, signature, layers, &decl.span);
            }
            (Callee::Function(id), DeclKind::Fun(function)) => {
                self.lowered.functions[id as usize] =
                    self.function(function, signature, layers, &decl.span);
            }
            _ => unreachable!("the callee is that of the declaration"),
        }
    }

    /// It is no part of the grammar, and neither is what it would add.
    pub fn property(&mut self, decl: &ast::PropertyDecl) {
        let types: Checked<Vec<Ty>> =
            decl.params.iter().map(|it| self.names.types.resolve(&it.ty)).collect();
        let Some(types) = self.errors.keep(types) else { return };
        for (param, _) in decl.params.iter().zip(&types).filter(|(_, ty)| ty.mentions(&Ty::Term)) {
            self.errors.add(Diagnostic::new(&param.name.span, "a property takes no `Term`"));
        }
        let params = self.params(decl.params.iter().map(|param| &param.name), &types);
        let lowered = &mut Lowered::new(self.names);
        self.errors.keep(
            Typer::new(self.names, lowered, params, This::Root).against(&decl.body, &Ty::Bool),
        );
    }

    fn attribute(
        &mut self,
        id: AttrId,
        decl: &ast::AttrDecl,
        signature: &Signature,
        layers: &[Layer],
        span: &Span,
    ) -> Attribute {
        let names = decl.params.iter().map(|param| &param.name);
        let types = names.clone().zip(&signature.params).chain([(&decl.name, &signature.ty)]);
        types.for_each(|(name, ty)| self.forbid_terms(name, ty));
        if signature.is_grafted && decl.keyword == AttrKeyword::Inh {
            self.errors.add(Diagnostic::new(&decl.name.span, "an `inh` cannot be `grafted`"));
        }
        let params = self.params(names, &signature.params);
        let attribute = Attribute {
            keyword: decl.keyword,
            params: lowered_params(&params),
            mode: self.mode(&decl.name, &decl.modifier, &signature.ty),
            ..signature.attribute(Definition::Arms(Vec::new()), span)
        };
        let refinements = layers.iter().filter_map(|layer| match &layer.0.change {
            Change::Attr(_, heading, arms) => Some((heading, arms)),
            _ => None,
        });
        let written = decl.arms.iter().chain(refinements.clone().flat_map(|(_, arms)| arms));
        let patterns = written.flat_map(|arm| &arm.patterns);
        let last = match decl.keyword {
            AttrKeyword::Inh => Some(copy_arm(id, signature, &decl.name.span)),
            _ if self.is_library => None,
            _ => self.typer(&[]).forwarding_arm(id, signature, patterns),
        };
        let later = last.into_iter().collect();
        let mut arms =
            Arms { attribute: &attribute, signature, later, earlier: None, nothing: None };
        self.add_arms(&mut arms, &params, &decl.arms);
        for (heading, written) in refinements {
            let params = self.restated(heading, &params, &signature.ty);
            arms.earlier = Some(arms.later.iter().map(copy).collect());
            self.add_arms(&mut arms, &params, written);
        }
        self.check_layers(layers);
        let arms = arms.later.into_iter().rev().collect_vec();
        if let Modifier::GraftedCircular(bottom) = &decl.modifier {
            let noted = self.note_circular_graft(id, &params, &arms, bottom);
            self.errors.keep(noted);
        }
        Attribute { definition: Definition::Arms(arms), ..attribute }
    }

    fn add_arms(&mut self, arms: &mut Arms, params: &[Variable], written: &[ast::Arm]) {
        let checked = written.iter().rev().map(|arm| arms.add(&mut self.typer(params), arm));
        checked.collect_vec().into_iter().rev().for_each(|one| _ = self.errors.keep(one));
    }

    fn note_circular_graft(
        &mut self,
        id: AttrId,
        params: &[Variable],
        arms: &[Arm],
        bottom: &ast::Expr,
    ) -> Checked<()> {
        if let Some(arm) = arms.iter().find(|arm| arm.is_positional()) {
            let message = "an attribute that is `grafted circular` has only kind arms";
            return Err(Diagnostic::new(&arm.span, message));
        }
        let selectors = arms.iter().flat_map(|arm| arm.selectors.clone()).collect_vec();
        let this = This::OneOf(kinds_of(&selectors));
        let bottom = Typer { this, ..self.typer(params) }.against(bottom, &Ty::Term)?;
        self.lowered.circular_grafts.push((id, bottom.expr));
        Ok(())
    }

    /// Reports two refinements without an order that have arms or contributions for one node.
    fn check_layers(&mut self, layers: &[Layer]) {
        let shape = self.names.shape;
        for [&earlier, &later] in layers.iter().array_combinations() {
            if !are_unordered(earlier, later) {
                continue;
            }
            let [one, other] = [earlier, later].map(|(refinement, _)| {
                let patterns: Vec<_> = match &refinement.change {
                    Change::Attr(_, _, arms) => arms.iter().flat_map(|it| &it.patterns).collect(),
                    Change::Coll(_, all) => all.iter().flat_map(|it| &it.patterns).collect(),
                    _ => Vec::new(),
                };
                self.typer(&[]).selectors(patterns.into_iter()).unwrap_or_default()
            });
            let mut pairs = one.into_iter().cartesian_product(other);
            if let Some((_, selector)) = pairs.find(|&(a, b)| can_meet(shape, a, b)) {
                let kind = &shape.kind(kinds_of(&[selector])[0]).name;
                let place = if let Selector::Kind(_) = selector { "at" } else { "below" };
                self.errors.add(clash(earlier, later, &format!(" {place} `{kind}`")));
            }
        }
    }

    fn collection(
        &mut self,
        decl: &ast::CollDecl,
        signature: &Signature,
        layers: &[Layer],
        span: &Span,
    ) -> Option<Attribute> {
        self.forbid_terms(&decl.name, &signature.ty);
        let (Ty::List(element) | Ty::Set(element)) = &signature.ty else {
            let message = format!("a collection is a list or a set, not {}", signature.ty);
            self.errors.add(Diagnostic::new(&decl.name.span, message));
            return None;
        };
        let mut written = Vec::new();
        for (refinement, _) in layers.iter().rev() {
            let Change::Coll(heading, contributions) = &refinement.change else { continue };
            self.restated(heading, &[], &signature.ty);
            written.extend(contributions);
        }
        // The order of two refinements shows only in a list.
        if let Ty::List(_) = signature.ty {
            self.check_layers(layers);
        }
        let mut contributions = Vec::new();
        for contribution in written.into_iter().chain(&decl.contributions) {
            let checked = self.typer(&[]).contribution(contribution, element);
            contributions.extend(self.errors.keep(checked));
        }
        let mode = self.mode(&decl.name, &decl.modifier, &signature.ty);
        let definition = self.typer(&[]).collection(signature, contributions, span);
        Some(Attribute { mode, ..signature.attribute(self.errors.keep(definition)?, span) })
    }

    /// Each earlier definition that `refined` calls for becomes a function of its own.
    fn function(
        &mut self,
        decl: &ast::FunDecl,
        signature: &Signature,
        layers: &[Layer],
        span: &Span,
    ) -> Option<Function> {
        let declared = self.params(decl.params.iter().map(|param| &param.name), &signature.params);
        let define = |this: &mut Self, params: &[Variable], body, refined, span: &Span| {
            let body = Typer { refined, ..this.typer(params) }.against(body, &signature.ty);
            let (name, ty) = (signature.name.clone(), signature.ty.lowered());
            let (params, body) = (lowered_params(params), this.errors.keep(body)?.expr);
            Some(Function { name, params, ty, body, span: span.clone() })
        };
        let mut function = define(self, &declared, &decl.body, None, span);
        for (refinement, span) in layers {
            let Change::Fun(heading, body) = &refinement.change else { continue };
            let refined = mentions_refined(body).then(|| {
                let name = format!("{}_refined", signature.name).into();
                let earlier = |it: Function| Function { name, span: it.span.lowered(), ..it };
                let id = self.lowered.add_function(function.take().map(earlier));
                let args = signature.params.iter().enumerate().map(|(at, ty)| local(at, ty, span));
                let call = demand(Callee::Function(id), args.collect(), signature.ty.clone(), span);
                Fallback { signature: signature.clone(), body: call.expr.into(), has_index: false }
            });
            let params = self.restated(heading, &declared, &signature.ty);
            function = define(self, &params, body, refined, span);
        }
        function
    }

    /// The parameters under the names that a refinement gives them. It must agree on all types.
    fn restated(&mut self, heading: &Heading, declared: &[Variable], ty: &Ty) -> Vec<Variable> {
        let mut stated = vec![(&heading.name, &heading.ty, ty)];
        let mut params = declared.to_vec();
        if let Some(written) = &heading.params
            && self.errors.keep(arity(&heading.name, declared.len(), written.len())).is_some()
        {
            stated.extend(written.iter().zip(declared).map(|((name, ty), it)| (name, ty, &it.ty)));
            let types = declared.iter().map(|param| param.ty.clone()).collect_vec();
            params = self.params(written.iter().map(|(name, _)| name), &types);
        }
        for (name, written, declared) in stated {
            let resolved =
                written.as_ref().and_then(|ty| self.errors.keep(self.names.types.resolve(ty)));
            if let Some(other) = resolved.filter(|resolved| resolved != declared) {
                let message = format!("`{}` is declared as {declared}, not {other}", name.name);
                self.errors.add(Diagnostic::new(&name.span, message));
            }
        }
        params
    }

    fn typer(&mut self, locals: &[Variable]) -> Typer<'_> {
        let typer = Typer::new(self.names, self.lowered, locals.to_vec(), This::Nothing);
        Typer { is_library: self.is_library, ..typer }
    }

    fn params<'n>(
        &mut self,
        names: impl Iterator<Item = &'n Ident> + Clone,
        types: &[Ty],
    ) -> Vec<Variable> {
        self.errors.distinct(names.clone());
        names.zip(types).map(|(param, ty)| Variable::new(&param.name, ty)).collect()
    }

    fn forbid_terms(&mut self, name: &Ident, ty: &Ty) {
        if ty.mentions(&Ty::Term) {
            let error =
                Diagnostic::new(&name.span, "an attribute neither takes nor gives a `Term`");
            self.errors.add(error.with_help("one that builds a tree is `Node grafted`"));
        }
    }

    fn mode(&mut self, name: &Ident, modifier: &Modifier, ty: &Ty) -> Mode {
        let names = self.names;
        let mode = match modifier {
            Modifier::None => Ok(Mode::Cached),
            Modifier::Uncached => Ok(Mode::Uncached),
            Modifier::Grafted | Modifier::GraftedCircular(_) if *ty == Ty::Node => {
                Ok(Mode::Grafted)
            }
            Modifier::Grafted | Modifier::GraftedCircular(_) => {
                Err(Diagnostic::new(&name.span, "only an attribute of type Node can be `grafted`"))
            }
            Modifier::Circular(bottom) => {
                let this = This::OneOf(names.shape.kind_ids().collect());
                Typer { this, ..self.typer(&[]) }.against(bottom, ty).and_then(|checked| {
                    let value = literal(&checked.expr, &names.trees);
                    value.map(Mode::Circular).ok_or_else(|| not_constant(bottom, ty))
                })
            }
        };
        self.errors.keep(mode).unwrap_or(Mode::Cached)
    }
}

fn lowered_params(params: &[Variable]) -> Vec<Local> {
    params.iter().map(|param| Local { name: param.name.clone(), ty: param.ty.lowered() }).collect()
}

fn copy_arm(id: AttrId, signature: &Signature, span: &Span) -> Arm {
    let body = ask_again(id, signature, this(span), span).expr;
    Arm { selectors: vec![Selector::AnyChild], index: None, body, span: span.clone() }
}

/// An attribute at a node, with the parameters as its arguments.
pub(super) fn ask_again(id: AttrId, signature: &Signature, node: Typed, span: &Span) -> Typed {
    let args = signature.params.iter().enumerate().map(|(at, ty)| local(at, ty, span));
    demand(
        Callee::Attribute(id),
        [node].into_iter().chain(args).collect(),
        signature.ty.clone(),
        span,
    )
}
