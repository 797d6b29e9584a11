//! The declarations that a translation carries over to another notation.

use super::Unparser;
use crate::ag::ast::{Decl, DeclKind, FunDecl, Param};
use crate::ag::build::var;
use crate::ag::check::merged;
use crate::ag::{Function, Grammar, Local};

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
    let param = |it: &Local| Param { name: unparser.fresh(&it.name).into(), ty: (&it.ty).into() };
    let params: Vec<Param> = function.params.iter().map(param).collect();
    let locals: Vec<_> = params.iter().map(|param| var(&param.name.name)).collect();
    let (name, ty) = (function.name.clone().into(), (&function.ty).into());
    DeclKind::Fun(FunDecl { name, params, ty, body: unparser.value(&function.body, &locals) })
        .into()
}
