//! The arms of an attribute and of its refinements, as one list in which the first that matches
//! applies. They are checked from the last to the first, so that each can fall back on the rest.

use super::errors::Checked;
use super::expressions::{This, Typer, Variable};
use super::fallback::{Fallback, mentions_refined};
use super::lowered::{Callee, hidden_attribute};
use super::names::Signature;
use super::selectors::{Binds, binds, can_meet, kinds_of};
use super::typed::*;
use crate::ag::ast::{self, AttrKeyword};
use crate::ag::ty::Ty;
use crate::ag::{Arm, AttrId, Attribute, Intrinsic, Primitive, Selector};
use crate::{Diagnostic, Span};
use itertools::Itertools;

pub(super) struct Arms<'a> {
    /// All of it but its arms.
    pub attribute: &'a Attribute,
    pub signature: &'a Signature,
    /// Those that are checked so far, the last first.
    pub later: Vec<Arm>,
    /// Within a refinement, the arms as they were before it, the last first.
    pub earlier: Option<Vec<Arm>>,
    /// An attribute without arms, whose demand is the error `no-arm`.
    pub nothing: Option<AttrId>,
}

/// The arm that applies after some other, at the nodes that match a selector.
#[derive(Clone, Copy, PartialEq)]
enum Next {
    Arm(usize),
    None,
    /// It depends on more than the selector says: on the position of a kind, or the reverse.
    Unknown(Option<Selector>),
}

impl Arms<'_> {
    /// Puts a written arm in front. The typer has the parameters as its locals.
    pub fn add(&mut self, typer: &mut Typer, arm: &ast::Arm) -> Checked<()> {
        let mut new = Vec::new();
        // Patterns that differ in what `self` and the index mean share no arm.
        for (binds, patterns) in &arm.patterns.iter().chunk_by(|pattern| binds(pattern)) {
            self.check_keyword(&binds, &arm.span)?;
            let selectors = typer.selectors(patterns)?;
            typer.this = This::OneOf(kinds_of(&selectors));
            let is_refining = arm.guard.iter().chain([&arm.body]).any(mentions_refined);
            let earlier = self.earlier.as_ref().filter(|_| is_refining);
            // Nor do those that fall back on different arms.
            let mut groups: Vec<([Option<Next>; 2], Vec<Selector>)> = Vec::new();
            for selector in selectors {
                let behind = [arm.guard.as_ref().map(|_| &self.later), earlier];
                let key = behind.map(|arms| arms.map(|arms| next(typer, arms, selector)));
                match groups.iter_mut().find(|group| group.0 == key) {
                    Some(group) => group.1.push(selector),
                    None => groups.push((key, vec![selector])),
                }
            }
            for (nexts, selectors) in groups {
                new.push(self.lowered(typer, arm, &binds, nexts, selectors)?);
            }
        }
        if arm.guard.is_some() || self.earlier.is_some() {
            let is_covered = |it: &Selector| new.iter().any(|arm| arm.selectors.contains(it));
            self.later.iter_mut().for_each(|arm| arm.selectors.retain(|it| !is_covered(it)));
            self.later.retain(|arm| !arm.selectors.is_empty());
        }
        self.later.extend(new.into_iter().rev());
        Ok(())
    }

    fn check_keyword(&self, binds: &Binds, span: &Span) -> Checked<()> {
        let message = match (self.attribute.keyword, binds) {
            (AttrKeyword::Syn, Binds::Parent(_)) => "a `syn` has only kind arms, such as `Kind`",
            (AttrKeyword::Inh, Binds::Node) => {
                "an `inh` has only position arms, such as `Kind.field`"
            }
            _ => return Ok(()),
        };
        Err(Diagnostic::new(span, message).with_help("an `attr` may have both"))
    }

    fn lowered(
        &mut self,
        typer: &mut Typer,
        arm: &ast::Arm,
        binds: &Binds,
        [unguarded, refined]: [Option<Next>; 2],
        selectors: Vec<Selector>,
    ) -> Checked<Arm> {
        let mut fallback = |next: Option<Next>, is_refined| {
            next.map(|next| self.fallback(typer, next, is_refined, &arm.span)).transpose()
        };
        let (unguarded, refined) = (fallback(unguarded, false)?, fallback(refined, true)?);
        let needs_index = unguarded.iter().chain(&refined).any(|it| it.has_index);
        let written = if let Binds::Parent(index) = binds { index.clone() } else { None };
        let index = written.clone().or(needs_index.then(|| "index".into()));

        let params = self.signature.params.len();
        typer.locals.truncate(params);
        typer.locals.extend(
            index.iter().map(|_| Variable::new(written.as_deref().unwrap_or(""), &Ty::Int)),
        );
        typer.refined = refined;
        let guard = arm.guard.as_ref().map(|guard| typer.against(guard, &Ty::Bool)).transpose()?;
        let ty = self.signature.gives();
        let mut body = typer.against(&arm.body, ty)?;
        if let Some((guard, unguarded)) = guard.zip(unguarded) {
            let otherwise = typer.put_in_place(&unguarded, 0, &arm.span)?;
            body = conditional([guard, body, otherwise], ty.clone(), &arm.span.lowered());
        }
        Ok(Arm { selectors, index, body: body.expr, span: arm.span.clone() })
    }

    fn fallback(
        &mut self,
        typer: &mut Typer,
        next: Next,
        is_refined: bool,
        span: &Span,
    ) -> Checked<Fallback> {
        let (signature, glue) = (self.signature, &span.lowered());
        let arms = self.earlier.as_ref().filter(|_| is_refined).unwrap_or(&self.later);
        let suffix = if is_refined { "refined" } else { "otherwise" };
        let ask =
            |id, operands| demand(Callee::Attribute(id), operands, signature.ty.clone(), glue);
        let (body, has_index) = match next {
            Next::Arm(at) => (arms[at].body.clone(), arms[at].index.is_some()),
            Next::None => {
                let nothing = self.nothing.get_or_insert_with(|| {
                    let empty = hidden_attribute(self.attribute, suffix, Vec::new());
                    typer.lowered.add_attribute(Some(Attribute { params: Vec::new(), ..empty }))
                });
                (typer.adapt(ask(*nothing, vec![this(glue)]), signature.gives()).expr, false)
            }
            Next::Unknown(_) if signature.is_grafted => return Err(unsupported(span)),
            Next::Unknown(position) => {
                let (node, has_index) =
                    matched_node(typer, position, signature.params.len(), glue)?;
                let rest =
                    hidden_attribute(self.attribute, suffix, arms.iter().rev().map(copy).collect());
                let id = typer.lowered.add_attribute(Some(rest));
                let args = signature.params.iter().enumerate().map(|(at, ty)| local(at, ty, glue));
                (ask(id, [node].into_iter().chain(args).collect()).expr, has_index)
            }
        };
        Ok(Fallback { signature: signature.clone(), body: body.into(), has_index })
    }
}

pub(super) fn copy(arm: &Arm) -> Arm {
    let Arm { selectors, index, body, span } = arm;
    Arm {
        selectors: selectors.clone(),
        index: index.clone(),
        body: body.clone(),
        span: span.clone(),
    }
}

/// `arms` has the last first.
fn next(typer: &Typer, arms: &[Arm], selector: Selector) -> Next {
    let names = typer.names;
    let is_position = !matches!(selector, Selector::Kind(_));
    let meets = |&other: &Selector| can_meet(names.shape, selector, other);
    match arms.iter().rposition(|arm| arm.selectors.iter().any(meets)) {
        Some(at) if arms[at].is_positional() == is_position => Next::Arm(at),
        Some(_) => Next::Unknown(is_position.then_some(selector)),
        None => Next::None,
    }
}

/// The node that an arm defines, and whether its index is needed to name it.
fn matched_node(
    typer: &mut Typer,
    position: Option<Selector>,
    index: usize,
    span: &Span,
) -> Checked<(Typed, bool)> {
    match position {
        None => Ok((this(span), false)),
        Some(Selector::Field(kind, field)) => {
            let field = &typer.names.shape.kind(kind).fields[field as usize];
            let held =
                typer.read(this(span), Intrinsic::Field(field.name.clone()), field.into(), span)?;
            if !field.arity.is_list() {
                return Ok((held, false));
            }
            let at = |_: &mut Typer, list| {
                Ok(apply(Primitive::At, [list, local(index, &Ty::Int, span)], Ty::Node, span))
            };
            Ok((typer.on_one_child(held, span, at)?, true))
        }
        Some(Selector::Graft(_, id)) if typer.names.attributes[id as usize].params.is_empty() => {
            Ok((demand(Callee::Attribute(id), vec![this(span)], Ty::Node, span), false))
        }
        Some(_) => Err(unsupported(span)),
    }
}

fn unsupported(span: &Span) -> Diagnostic {
    Diagnostic::new(span, "a guard or `refined` cannot lead from kind to position here, nor back")
        .with_help(
            "that is so in a `grafted` attribute, and at a graft that has parameters; use `if`",
        )
}
