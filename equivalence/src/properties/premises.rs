//! Whether every `implies` of a property was put to the test, wherever it stands.

use crate::pairs::Side;
use agoracle_syntax::Span;
use agoracle_syntax::ag::{Definition, ExprKind, ast};
use itertools::Itertools;
use std::collections::BTreeSet;

/// Where the first `implies` is whose right side was never evaluated, in the attribute or in a
/// function that it calls. `reached` is for each of the side's sites.
pub(super) fn untested(side: &Side, reached: &[bool]) -> Option<String> {
    let grammar = &side.grammar;
    let sites = side.sites("").zip(reached);
    let was_true =
        sites.filter(|(site, is)| **is && site.what.starts_with("a condition being true"));
    let was_true: BTreeSet<String> = was_true.map(|(site, _)| site.place).collect();
    let written = implications(&grammar.module);

    let Definition::Arms(arms) = &grammar.attribute(side.attr).definition else { return None };
    let (mut pending, mut called) =
        (arms.iter().map(|arm| &arm.body).collect_vec(), BTreeSet::new());
    while let Some(expr) = pending.pop() {
        match &expr.kind {
            ExprKind::If(_, then, _)
                if written.contains(&place(&expr.span))
                    && !was_true.contains(&then.span.to_string()) =>
            {
                return Some(expr.span.to_string());
            }
            ExprKind::Call(function, _) if called.insert(*function) => {
                pending.push(&grammar.functions[*function as usize].body)
            }
            _ => {}
        }
        pending.extend(expr.operands().into_iter().rev());
    }
    None
}

/// Once checked, an `implies` is an `if` like any other, with the same place.
fn implications(module: &ast::Module) -> BTreeSet<(String, usize)> {
    let mut decls = module.decls.clone();
    let bodies = decls.iter_mut().flat_map(|decl| decl.bodies_mut()).collect_vec();
    let all = bodies.iter().flat_map(|body| body.within());
    let written =
        all.filter(|it| matches!(it.kind, ast::ExprKind::Binary(ast::Operator::Implies, ..)));
    written.map(|it| place(&it.span)).collect()
}

fn place(span: &Span) -> (String, usize) {
    (span.to_string(), span.bytes().len())
}
