//! Properties as questions that any engine can answer.
//!
//! A checked grammar has no trace of its properties but in its module, so they change no other
//! command. [`with_properties`] makes a second grammar in which they are attributes.

use super::ast::*;
use super::check::check;
use super::ty::Ty;
use super::walk::fresh;
use super::{Grammar, Local};
use crate::{Diagnostics, Source, Span, Symbol, lexer};
use std::collections::BTreeSet;

/// Its attributes have its parameters and the type `Bool`, and are asked at the root of the input.
#[derive(Clone, Debug)]
pub struct Property {
    pub name: Symbol,
    pub span: Span,
    pub params: Vec<Local>,
    /// The attribute that is the property. It has the property's name if that is free.
    pub holds: Symbol,
    /// The attribute that tells whether the premise is true, if there is one. It has a value
    /// wherever the property is `true`.
    pub premise: Option<Symbol>,
}

/// The `property` declarations, in their order.
pub fn declared_properties(module: &Module) -> impl Iterator<Item = &PropertyDecl> {
    module.decls.iter().filter_map(|decl| match &decl.kind {
        DeclKind::Property(property) if !property.is_lemma => Some(property),
        _ => None,
    })
}

/// The grammar with attributes in place of its properties. It has the same kinds under the same
/// numbers, and its module prints as a grammar that can be read again.
pub fn with_properties(grammar: &Grammar) -> Result<(Grammar, Vec<Property>), Diagnostics> {
    let mut taken = grammar.module.words();
    let is_builtin_all = !grammar.functions.iter().any(|function| &*function.name == "all");
    let (mut decls, mut properties) = (Vec::new(), Vec::new());
    for decl in &grammar.module.decls {
        let DeclKind::Property(property) = &decl.kind else {
            decls.push(decl.clone());
            continue;
        };
        if property.is_lemma {
            continue;
        }
        let mut define = |wanted: String, body: Expr| {
            let name = fresh(&wanted, &mut taken);
            let arm =
                Arm { patterns: vec![Pattern::Any], guard: None, body, span: decl.span.clone() };
            let kind = DeclKind::Attr(AttrDecl {
                keyword: AttrKeyword::Syn,
                name: Ident { name: name.clone(), span: property.name.span.clone() },
                params: property.params.clone(),
                ty: Ty::Bool,
                modifier: Modifier::None,
                arms: vec![arm],
            });
            decls.push(Decl { kind, span: decl.span.clone() });
            name
        };
        let name = property.name.name.clone();
        let holds = define(name.to_string(), property.body.clone());
        let premise = premise(&property.body, is_builtin_all);
        let premise = premise.map(|premise| define(format!("{name}_premise"), premise));
        properties.push(Property { name, span: decl.span.clone(), params: vec![], holds, premise });
    }
    let grammar = check(Module { decls })?;
    for property in &mut properties {
        let holds = grammar.attribute_named(&property.holds).expect("it was just declared");
        property.params = grammar.attribute(holds).params.clone();
    }
    Ok((grammar, properties))
}

/// The condition under which a claim that is true says something. `None` if it always does.
fn premise(claim: &Expr, is_builtin_all: bool) -> Option<Expr> {
    let inner = |e: &Expr| {
        stacker::maybe_grow(128 << 10, 1 << 20, || premise(e, is_builtin_all)).map(Box::new)
    };
    let spanned = |kind| Box::new(Expr { kind, span: claim.span.clone() });
    let kind = match &claim.kind {
        ExprKind::Binary(Operator::Implies, left, right) => match inner(right) {
            Some(further) => ExprKind::Binary(Operator::And, left.clone(), further),
            None => return Some((**left).clone()),
        },
        ExprKind::Binary(Operator::And, left, right) => {
            ExprKind::Binary(Operator::Or, inner(left)?, inner(right)?)
        }
        ExprKind::Let(name, bound, body) => {
            ExprKind::Let(name.clone(), bound.clone(), inner(body)?)
        }
        ExprKind::Unpack(pattern, bound, body) => {
            ExprKind::Unpack(pattern.clone(), bound.clone(), inner(body)?)
        }
        ExprKind::Call(name, args) if &*name.name == "all" && is_builtin_all => {
            let mut each = args.first()?.clone();
            let (ExprKind::Comprehension { element, .. } | ExprKind::Clauses(element, _)) =
                &mut each.kind
            else {
                return None;
            };
            *element = inner(element).unwrap_or_else(|| spanned(ExprKind::Bool(true)));
            ExprKind::Binary(Operator::In, spanned(ExprKind::Bool(true)), each.into())
        }
        _ => return None,
    };
    Some(*spanned(kind))
}

impl Module {
    /// Every word outside the names of properties. A new declaration with another name changes the
    /// meaning of nothing.
    pub(super) fn words(&self) -> BTreeSet<Symbol> {
        let mut unnamed = self.clone();
        for decl in &mut unnamed.decls {
            if let DeclKind::Property(property) = &mut decl.kind {
                property.name = "property".into();
            }
        }
        let source = Source::new("", super::print::module(&unnamed));
        let words = lexer::lexemes(&source).flatten().map(|lexeme| lexeme.text);
        words.chain(["self", "parent", "rewritten"]).map(Symbol::from).collect()
    }
}
