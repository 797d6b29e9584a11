//! What other parts need to know of the forms that a grammar uses, now that they are lowered.

use super::ast::{Decl, DeclKind, FunDecl, Param};
use super::build::var;
use super::check::merged;
use super::{Expr, ExprKind, Function, Grammar, Primitive, Unparser};
use crate::{Diagnostic, Type};

/// Whether it sorts nodes, or goes through a set or a map of them.
pub fn sorts_nodes(primitive: &Primitive, operand: &Type) -> bool {
    *primitive == Primitive::Sorted
        && matches!(operand, Type::List(key) | Type::Set(key) | Type::Map(key, _) if key.mentions(&Type::Node))
}

pub(super) fn is_internal(e: &Expr) -> bool {
    let ExprKind::Apply(primitive, operands) = &e.kind else { return false };
    operands.first().is_some_and(|first| sorts_nodes(primitive, &first.ty))
}

/// The first use of the one form that cannot be lowered. Only agoracle's own engines run it.
pub fn internal_form(grammar: &Grammar) -> Option<Diagnostic> {
    let found = grammar.expressions().find(|e| is_internal(e))?;
    let error =
        Diagnostic::new(&found.span, "the grammar goes through a set of nodes, or sorts nodes");
    Some(
        error.with_help("only agoracle's own engines know the order of nodes; keep them in a list"),
    )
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

/// The nodes, sorts, trees, concrete syntax and functions of a grammar, as another notation can
/// share them: with no refinement and no declared type.
pub fn shared_declarations(grammar: &Grammar) -> Vec<Decl> {
    let written = grammar.module.decls.iter().filter_map(|decl| match &decl.kind {
        DeclKind::Fun(it) => Some(it.ty.is_plain() && it.params.iter().all(|p| p.ty.is_plain())),
        DeclKind::Refine(_) | DeclKind::Type(..) => Some(false),
        _ => None,
    });
    let are_as_written =
        written.clone().all(|is_plain| is_plain) && written.count() == grammar.functions.len();
    let mut decls = merged(&grammar.module).decls;
    decls.retain(|decl| match decl.kind {
        DeclKind::Attr(_) | DeclKind::Coll(_) | DeclKind::Property(_) | DeclKind::Type(..) => false,
        DeclKind::Fun(_) => are_as_written,
        _ => true,
    });
    if !are_as_written {
        let mut unparser = Unparser::new(grammar);
        decls.extend(grammar.functions.iter().map(|function| unparsed(function, &mut unparser)));
    }
    decls
}

fn unparsed(function: &Function, unparser: &mut Unparser) -> Decl {
    let param =
        |it: &super::Local| Param { name: unparser.fresh(&it.name).into(), ty: (&it.ty).into() };
    let params: Vec<Param> = function.params.iter().map(param).collect();
    let locals: Vec<_> = params.iter().map(|param| var(&param.name.name)).collect();
    let (name, ty) = (function.name.clone().into(), (&function.ty).into());
    DeclKind::Fun(FunDecl { name, params, ty, body: unparser.value(&function.body, &locals) })
        .into()
}
