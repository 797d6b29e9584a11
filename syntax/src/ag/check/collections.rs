//! Collections. One whose contributions each give one value to one target stays as it is. Any
//! other, and any in a grammar with rewrites, is lowered to attributes that do its two phases.

use super::errors::Checked;
use super::expressions::{This, Typer};
use super::names::Signature;
use super::selectors::{Binds, binds, kinds_of};
use super::typed::*;
use crate::ag::ty::Ty;
use crate::ag::{Arm, Contribution, Definition, Primitive, ast};
use crate::{Diagnostic, KindId, Span};
use itertools::Itertools;

pub(super) struct Written {
    pub kinds: Vec<KindId>,
    condition: Option<Typed>,
    /// A node or a list of them.
    target: Typed,
    value: Typed,
    has_several_values: bool,
    span: Span,
}

impl Typer<'_> {
    pub fn contribution(&mut self, decl: &ast::Contribution, element: &Ty) -> Checked<Written> {
        if decl.patterns.iter().any(|pattern| binds(pattern) != Binds::Node) {
            return Err(Diagnostic::new(&decl.span, "a contribution has only kind patterns"));
        }
        let kinds = kinds_of(&self.selectors(decl.patterns.iter())?);
        self.this = This::OneOf(kinds.clone());
        let (value, has_several_values) = self.one_or_several(&decl.value, element)?;
        let (target, _) = self.one_or_several(&decl.target, &Ty::Node)?;
        let condition =
            decl.condition.as_ref().map(|it| self.against(it, &Ty::Bool)).transpose()?;
        Ok(Written { kinds, condition, target, value, has_several_values, span: decl.span.clone() })
    }

    /// A value of this type, or else a list of them, and whether it is the list.
    fn one_or_several(&mut self, e: &ast::Expr, ty: &Ty) -> Checked<(Typed, bool)> {
        let found = self.infer(e, Some(ty))?;
        match &found.ty {
            one if one.fits(ty) => Ok((found, false)),
            Ty::List(item) | Ty::Set(item) if item.fits(ty) => Ok((self.in_order(found)?, true)),
            _ => Err(mismatch(&found, ty)),
        }
    }

    pub fn collection(
        &mut self,
        signature: &Signature,
        all: Vec<Written>,
        span: &Span,
    ) -> Checked<Definition> {
        let is_simple = |one: &Written| !one.has_several_values && one.target.ty.fits(&Ty::Node);
        if all.is_empty()
            || all.iter().all(is_simple) && (self.is_library || self.names.rewrite.is_none())
        {
            let contribution = |one: Written| Contribution {
                kinds: one.kinds,
                condition: one.condition.map(|condition| condition.expr),
                target: one.target.expr,
                value: one.value.expr,
                span: one.span,
            };
            return Ok(Definition::Collection(all.into_iter().map(contribution).collect()));
        }
        let (mut aimed, mut given) = (Vec::new(), Vec::new());
        for (number, one) in all.into_iter().enumerate() {
            let kinds = super::library::alternatives(self.names.shape, &one.kinds);
            let [targets, values] = self.phases(&signature.name, number, one);
            aimed.push(format!(
                "if n is {kinds} then [(n, {number}, t) for t in {targets}(n)] else []"
            ));
            given.push(format!("if which == {number} then {values}(n) else []"));
        }
        let sources = Ty::map(Ty::Node, Ty::list(Ty::tuple([Ty::Node, Ty::Int])));
        let survey = Signature::new(&format!("{}_sources", signature.name), &[], sources);
        let text = format!(
            "by_target({{}}, concat([concat([{}]) for n in [self] ++ descendants]))",
            aimed.iter().format(", ")
        );
        let arms = vec![self.arm_of(self.every_kind(), &survey, &text, span)?];
        let id = self.lowered.declare_attribute(survey.clone());
        self.define_with(id, &survey, arms, span);

        let text = format!(
            "{}(concat([concat([{}]) for (n, which) in get(input.{}, self, [])]))",
            if matches!(signature.ty, Ty::Set(_)) { "set" } else { "" },
            given.iter().format(", "),
            survey.name,
        );
        let arm: Arm = self.arm_of(self.every_kind(), signature, &text, span)?;
        Ok(Definition::Arms(vec![arm]))
    }

    /// The names of two new functions of a contributor: its targets, and its values.
    fn phases(&mut self, collection: &str, number: usize, one: Written) -> [String; 2] {
        let glue = &one.span.lowered();
        let listed = |e: Typed, is_list: bool| {
            let (ty, span) = (Ty::list(e.ty.clone()), e.span().clone());
            if is_list { e } else { apply(Primitive::List, [e], ty, &span) }
        };
        let (nodes, has_several_targets) = (Ty::list(Ty::Node), !one.target.ty.fits(&Ty::Node));
        let mut targets = listed(one.target, has_several_targets).seen_as(nodes.clone());
        if let Some(condition) = one.condition {
            let none = apply(Primitive::List, [], nodes.clone(), glue);
            targets = conditional([condition, targets, none], nodes, glue);
        }
        let values = listed(one.value, one.has_several_values);
        [("targets", targets), ("values", values)].map(|(phase, body)| {
            let name = format!("{collection}_{phase}_{}", number + 1);
            let id =
                self.lowered.declare_function(Signature::new(&name, &[Ty::Node], body.ty.clone()));
            self.lift(id, &name, &[this(glue)], body, glue);
            name
        })
    }
}
