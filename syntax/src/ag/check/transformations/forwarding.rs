//! Forwarding: `forward` is a grafted attribute, and the others end with `K => forward.a(args)`.

use crate::KindId;
use crate::ag::ast::Pattern;
use crate::ag::check::definitions::ask_again;
use crate::ag::check::expressions::Typer;
use crate::ag::check::lowered::Callee;
use crate::ag::check::names::Signature;
use crate::ag::check::typed::*;
use crate::ag::ty::Ty;
use crate::ag::{Arm, AttrId, Definition, Expr, ExprKind, Primitive, Selector};
use std::collections::BTreeSet;

impl Typer<'_> {
    /// The last arm of an attribute with these patterns. It is for the kinds that forward to a
    /// tree at whose root the attribute may have an arm, so that it is defined at no others.
    pub fn forwarding_arm<'p>(
        &mut self,
        id: AttrId,
        signature: &Signature,
        patterns: impl Iterator<Item = &'p Pattern>,
    ) -> Option<Arm> {
        let forward = self.names.forward.filter(|&forward| forward != id)?;
        let attribute = self.lowered.attributes[forward as usize].as_ref()?;
        let (Definition::Arms(arms), span) = (&attribute.definition, attribute.span.lowered())
        else {
            return None;
        };
        let own = BTreeSet::from_iter(self.names.kinds_matching(patterns));
        let mut forwarding = BTreeSet::new();
        loop {
            let answers = |root: Option<KindId>| {
                root.map_or(!own.is_empty(), |it| own.contains(&it) || forwarding.contains(&it))
            };
            let answering = arms.iter().filter(|arm| roots(&arm.body).into_iter().any(answers));
            let selectors = answering.flat_map(|arm| arm.selectors.clone()).collect::<Vec<_>>();
            let kinds = BTreeSet::from_iter(crate::ag::check::selectors::kinds_of(&selectors));
            if std::mem::replace(&mut forwarding, kinds) == forwarding {
                break;
            }
        }
        let selectors: Vec<Selector> = forwarding.into_iter().map(Selector::Kind).collect();
        let built = demand(Callee::Attribute(forward), vec![this(&span)], Ty::Node, &span);
        let body = self.adapt(ask_again(id, signature, built, &span), signature.gives()).expr;
        (!selectors.is_empty()).then_some(Arm { selectors, index: None, body, span })
    }
}

/// The kinds that the root of a term may have. `None` is any.
fn roots(term: &Expr) -> Vec<Option<KindId>> {
    let (mut roots, mut pending) = (Vec::new(), vec![term]);
    while let Some(next) = pending.pop() {
        match &next.kind {
            ExprKind::Apply(Primitive::Construct(kind), _) => roots.push(Some(*kind)),
            ExprKind::Apply(Primitive::Fail, _) => {}
            ExprKind::If(_, then, otherwise) => pending.extend([&**then, otherwise]),
            ExprKind::Let { body, .. } => pending.push(body),
            _ => roots.push(None),
        }
    }
    roots
}
