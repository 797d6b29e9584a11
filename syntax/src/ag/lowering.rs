//! What other parts need to know of the forms that a grammar uses, now that they are lowered.

use super::ast::DeclKind;
use super::{Expr, ExprKind, Grammar, Primitive};
use crate::{Diagnostic, Type};

/// Whether it sorts nodes, or goes through a set or a map of them.
pub fn sorts_nodes(primitive: &Primitive, operand: &Type) -> bool {
    *primitive == Primitive::Sorted
        && matches!(operand, Type::List(key) | Type::Set(key) | Type::Map(key, _) if key.mentions(&Type::Node))
}

/// The parts of a graft's root are the arguments that it was built for. Only `origin` reads them.
fn reads_a_graft(primitive: &Primitive, operand: &Type) -> bool {
    matches!((primitive, operand), (Primitive::Project(_), Type::Node))
}

pub(super) fn is_internal(e: &Expr) -> bool {
    let ExprKind::Apply(primitive, operands) = &e.kind else { return false };
    operands.first().is_some_and(|first| {
        sorts_nodes(primitive, &first.ty) || reads_a_graft(primitive, &first.ty)
    })
}

/// The first use of a form that cannot be lowered. Only agoracle's own engines run it.
pub fn internal_form(grammar: &Grammar) -> Option<Diagnostic> {
    let found = grammar.expressions().find(|e| is_internal(e))?;
    let (what, help) = match found.kind {
        ExprKind::Apply(Primitive::Sorted, _) => (
            "the grammar goes through a set of nodes, or sorts nodes",
            "only agoracle's own engines know the order of nodes; keep them in a list",
        ),
        _ => (
            "the grammar reads `origin`, and a graft with parameters copies nodes",
            "only agoracle's own engines know the arguments of a node's graft",
        ),
    };
    Some(Diagnostic::new(&found.span, what).with_help(help))
}

pub fn has_rewrites(grammar: &Grammar) -> bool {
    grammar.attribute_named("rewrite").is_some_and(|id| grammar.attribute(id).is_hidden())
}

/// Whether it is a part of `Name(..)`.
pub fn makes_names(e: &Expr) -> bool {
    matches!((&e.kind, &e.ty), (ExprKind::Apply(Primitive::Append, _), Type::Name))
}

/// Refuses what has no meaning in another notation.
pub fn only_plain_values(grammar: &Grammar) -> Result<(), Diagnostic> {
    if let Some(made) = grammar.expressions().find(|e| makes_names(e)) {
        return Err(Diagnostic::new(&made.span, "only an .ag grammar can make a Name"));
    }
    let nodes = grammar.module.decls.iter().filter_map(|decl| match &decl.kind {
        DeclKind::Node(node) => Some((node, grammar.shape.kind_named(&node.name.name)?)),
        _ => None,
    });
    for (node, kind) in nodes {
        let mut fields = node.fields.iter().zip(&grammar.shape.kind(kind).fields);
        if let Some((written, _)) = fields.find(|(_, field)| field.is_optional_scalar()) {
            let message = "only an .ag grammar can have an optional scalar";
            return Err(Diagnostic::new(&written.name.span, message));
        }
    }
    internal_form(grammar).map_or(Ok(()), Err)
}
