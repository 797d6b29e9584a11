//! From a syntax tree to a checked grammar.

mod builtins;
mod concrete;
mod constants;
mod definitions;
mod errors;
mod expressions;
mod names;
mod operators;
mod references;
mod shape;
mod typed;

use super::ast::{self, DeclKind, Module};
use super::ty::Ty;
use super::{Expr, Grammar, Local, NamedTree};
use crate::{Diagnostics, Slot, Symbol, Type, Value};
use errors::Errors;
use expressions::{This, Typer, Variable};
use names::Names;
use std::collections::BTreeSet;

/// The module's imports must be resolved.
pub fn check(module: Module) -> Result<Grammar, Diagnostics> {
    let mut errors = Errors::default();
    let shape = shape::of(&module, &mut errors);
    errors.stop()?;
    let names = Names::declared(&shape, &module, &mut errors);
    errors.stop()?;

    let mut literals = BTreeSet::new();
    let (mut attributes, mut functions, mut trees) = (Vec::new(), Vec::new(), Vec::new());
    for decl in &module.decls {
        let mut definer =
            definitions::Definer { names: &names, literals: &mut literals, errors: &mut errors };
        match &decl.kind {
            DeclKind::Attr(attr) => attributes.push(definer.attribute(attr, &decl.span)),
            DeclKind::Coll(coll) => attributes.push(definer.collection(coll, &decl.span)),
            DeclKind::Fun(fun) => functions.extend(definer.function(fun, &decl.span)),
            DeclKind::Property(property) => definer.property(property),
            DeclKind::Tree { name, term } => {
                let tree = errors.keep(constants::tree(&shape, term));
                trees.extend(tree.map(|tree| NamedTree { name: name.name.clone(), tree }));
            }
            _ => {}
        }
    }
    let concrete = concrete::of(&shape, &module, &mut errors);
    errors.stop()?;

    attributes.sort_by(|a, b| a.name.cmp(&b.name));
    functions.sort_by(|a, b| a.name.cmp(&b.name));
    trees.sort_by(|a, b| a.name.cmp(&b.name));
    literals.extend(trees.iter().flat_map(|named| names_in(&shape, named)));
    let literal_names = literals.into_iter().collect();
    Ok(Grammar { shape, attributes, functions, trees, literal_names, concrete, module })
}

/// Checks an expression that has these locals and no `self`, as the body of a `fun` has.
pub fn check_expr(
    grammar: &Grammar,
    locals: &[Local],
    expr: &ast::Expr,
    wanted: Option<&Type>,
) -> Result<Expr, Diagnostics> {
    let (names, mut literals) = (Names::of(grammar), BTreeSet::new());
    let variable = |local: &Local| Variable { name: local.name.clone(), ty: (&local.ty).into() };
    let locals = locals.iter().map(variable).collect();
    let mut typer = Typer { names: &names, literals: &mut literals, locals, this: This::Nothing };
    let checked = match wanted {
        Some(wanted) => typer.against(expr, &Ty::from(wanted)),
        None => typer.infer(expr, None),
    };
    Ok(checked?.expr)
}

fn names_in(shape: &crate::Shape, named: &NamedTree) -> Vec<Symbol> {
    let tree = &named.tree;
    let slots = tree.nodes().flat_map(|node| {
        let fields = shape.kind(tree.kind(node)).fields.iter().zip(tree.slots(node));
        fields.filter(|(field, _)| field.element == crate::Element::Name)
    });
    let values = slots.flat_map(|(_, slot)| match slot {
        Slot::Value(Value::List(items)) => &items[..],
        Slot::Value(one) => std::slice::from_ref(one),
        _ => &[],
    });
    let text = |value: &Value| match value {
        Value::Text(name) => Some(name.clone()),
        _ => None,
    };
    values.filter_map(text).collect()
}
