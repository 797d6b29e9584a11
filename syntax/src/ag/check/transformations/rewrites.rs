//! Rewrites, as Söderberg and Hedin give them: a child is the value of a circular attribute that
//! starts from the child as it was built. `rewriting` in the prelude is that attribute.
//!
//! Each version of a node is a graft below the one before. So reading a child must find its
//! latest version, and that version must see the parent and the position of the first.

use crate::ag::ast::AttrKeyword;
use crate::ag::check::arms::copy;
use crate::ag::check::errors::Checked;
use crate::ag::check::expressions::Typer;
use crate::ag::check::lowered::{Callee, hidden_attribute};
use crate::ag::check::names::Signature;
use crate::ag::check::typed::*;
use crate::ag::ty::Ty;
use crate::ag::*;
use crate::{Diagnostic, Span, Type};
use itertools::Itertools;

impl Typer<'_> {
    /// What the tree says about a node, once it is rewritten.
    pub fn read(&mut self, node: Typed, what: Intrinsic, ty: Ty, span: &Span) -> Checked<Typed> {
        let names = self.names;
        let mut fields = names.shape.kinds.iter().flat_map(|kind| &kind.fields);
        let is_affected = !self.is_library
            && !names.rewritable.is_empty()
            && match &what {
                Intrinsic::Field(name) => {
                    fields.any(|it| it.name == *name && names.may_be_rewritten(it))
                }
                Intrinsic::Root => false,
                Intrinsic::Parent | Intrinsic::Children => true,
            };
        if is_affected && what == Intrinsic::Parent {
            return self.use_library("first_parent", vec![node], span);
        }
        let latest = if ty == Ty::Node { "latest" } else { "latest_of_each" };
        let read = typed(ExprKind::Intrinsic(node.expr.into(), what), ty, span);
        if is_affected { self.use_library(latest, vec![read], span) } else { Ok(read) }
    }

    /// Takes the length or one element of a list. Of a list of children, no other is rewritten.
    pub fn on_one_child(
        &mut self,
        mut list: Typed,
        span: &Span,
        take: impl FnOnce(&mut Self, Typed) -> Checked<Typed>,
    ) -> Checked<Typed> {
        let of_each = self.lowered.library.get("latest_of_each").map(|entry| entry.0);
        match &mut list.expr.kind {
            ExprKind::Call(id, built) if of_each == Some(Callee::Function(*id)) => {
                let taken = take(self, Typed { expr: built.remove(0), ty: list.ty })?;
                if taken.ty == Ty::Node {
                    self.use_library("latest", vec![taken], span)
                } else {
                    Ok(taken)
                }
            }
            _ => take(self, list),
        }
    }

    pub(super) fn finish_rewrites(&mut self) -> Checked<()> {
        let names = self.names;
        let Some(rewrite) = names.rewrite.filter(|_| !names.rewritable.is_empty()) else {
            return Ok(());
        };
        let versions =
            names.shape.kind_ids().map(|kind| Selector::Graft(kind, rewrite)).collect_vec();
        for id in 0..self.lowered.attributes.len() as AttrId {
            let Some(attribute) = &self.lowered.attributes[id as usize] else { continue };
            let is_library = self.lowered.library.values().any(|it| it.0 == Callee::Attribute(id));
            if let Definition::Arms(arms) = &attribute.definition
                && attribute.keyword != AttrKeyword::Inh
                && !is_library
                && arms.iter().any(Arm::is_positional)
            {
                self.keep_positions(id, &versions)?;
            }
        }
        let (id, signature) = names.attribute("rewritten").expect("a rewrite declares it");
        let span = self.lowered.attribute(id).span.clone();
        let whole = "let version = latest(self); let whole = version.descendants; version";
        let arm = self.arm_of(self.every_kind(), signature, whole, &span)?;
        let Definition::Arms(own) = &mut self.lowered.attribute(id).definition else {
            return Ok(());
        };
        own.push(arm);
        Ok(())
    }

    /// Lets the position arms of an attribute match the later versions of a node:
    ///
    /// ```text
    /// a        = { .., Kind => if a_slot < (this arm's place) then a_placed else .., version => a_placed }
    /// a_placed = { the position arms,           version => a_placed }
    /// a_slot   = { each position => its place,  version => a_slot,  _ => the number of arms }
    /// ```
    fn keep_positions(&mut self, id: AttrId, versions: &[Selector]) -> Checked<()> {
        let mut attribute = self.lowered.attributes[id as usize].take().expect("it is defined");
        let span = &attribute.span.lowered();
        if matches!(attribute.mode, Mode::Grafted) {
            let message = "in a grammar with rewrites, a `grafted` attribute has only kind arms";
            return Err(Diagnostic::new(&attribute.span, message));
        }
        let Definition::Arms(mut arms) =
            std::mem::replace(&mut attribute.definition, Definition::Arms(vec![]))
        else {
            unreachable!("it has arms")
        };
        let params = attribute.params.iter().map(|param| Ty::from(&param.ty)).collect_vec();
        let ask = |id, params: &[Ty], ty: Ty| {
            super::super::definitions::ask_again(
                id,
                &Signature::new("", params, ty),
                this(span),
                span,
            )
        };
        let arm = |selectors: &[Selector], body: Typed| Arm {
            selectors: selectors.to_vec(),
            index: None,
            body: body.expr,
            span: span.clone(),
        };
        let (placed, slot) = (self.lowered.add_attribute(None), self.lowered.add_attribute(None));
        let (by_position, its_slot) =
            (ask(placed, &params, (&attribute.ty).into()), ask(slot, &[], Ty::Int));

        let positions = arms.iter().enumerate().filter(|(_, arm)| arm.is_positional());
        let mut placed_arms = positions.clone().map(|(_, arm)| copy(arm)).collect_vec();
        placed_arms.push(arm(versions, by_position.clone()));
        let mut slots =
            positions.map(|(at, it)| arm(&it.selectors, number(at, span))).collect_vec();
        slots.push(arm(versions, its_slot.clone()));
        slots.push(arm(&self.every_kind(), number(arms.len(), span)));
        let slots = Attribute {
            params: vec![],
            ty: Type::Int,
            ..hidden_attribute(&attribute, "slot", slots)
        };
        self.lowered.attributes[placed as usize] =
            Some(hidden_attribute(&attribute, "placed", placed_arms));
        self.lowered.attributes[slot as usize] = Some(slots);

        let after_a_position =
            arms.iter_mut().enumerate().skip_while(|(_, arm)| !arm.is_positional());
        for (at, arm) in after_a_position.filter(|(_, arm)| !arm.is_positional()) {
            let is_placed =
                apply(Primitive::Less, [its_slot.clone(), number(at, span)], Ty::Bool, span);
            let own = Typed { expr: arm.body.clone(), ty: by_position.ty.clone() };
            arm.body =
                conditional([is_placed, by_position.clone(), own], by_position.ty.clone(), span)
                    .expr;
        }
        arms.push(arm(versions, by_position));
        self.lowered.attributes[id as usize] =
            Some(Attribute { definition: Definition::Arms(arms), ..attribute });
        Ok(())
    }
}
