//! From a syntax tree to a checked grammar.

mod arms;
mod builtins;
mod collections;
mod comprehensions;
mod concrete;
mod constants;
mod definitions;
mod errors;
mod expressions;
mod fallback;
mod library;
mod literal;
mod lowered;
mod modules;
mod names;
mod operators;
mod patterns;
mod references;
mod selectors;
mod shape;
mod transformations;
mod typed;
mod types;

pub use library::{USER, as_library_text};
pub(crate) use literal::literal;

use super::ast::{self, DeclKind, Module};
use super::ty::Ty;
use super::{Expr, Grammar, Local, NamedTree};
use crate::{Diagnostic, Diagnostics, Slot, Symbol, Type, Value};
use definitions::Definer;
use errors::Errors;
use expressions::{This, Typer, Variable};
use itertools::Itertools;
use lowered::{Callee, Lowered};
use modules::Merged;
use names::Names;
use types::Types;

/// The module's imports must be resolved.
pub fn check(module: Module) -> Result<Grammar, Diagnostics> {
    let mut errors = Errors::default();
    let merged = Merged::of(&module, &mut errors);
    let shape = shape::of(&merged.module, &mut errors);
    let types = Types::declared(&merged.module, &mut errors);
    errors.stop()?;
    let names = Names::declared(&shape, types, &merged, &mut errors);
    errors.stop()?;

    let (mut lowered, mut trees) = (Lowered::new(&names), Vec::new());
    // The others' last arms depend on what `forward` builds.
    let is_forward = |decl: &&ast::Decl| match &decl.kind {
        DeclKind::Attr(attr) => names.forward.is_some() && &*attr.name.name == "forward",
        _ => false,
    };
    for decl in merged.module.decls.iter().sorted_by_key(|decl| !is_forward(decl)) {
        let mut definer = Definer {
            names: &names,
            lowered: &mut lowered,
            errors: &mut errors,
            is_library: false,
        };
        match &decl.kind {
            DeclKind::Attr(ast::AttrDecl { name, .. })
            | DeclKind::Coll(ast::CollDecl { name, .. }) => {
                let (id, _) = names.attribute(&name.name).expect("it is declared");
                definer.is_library = name.span.is_lowered();
                definer.define(Callee::Attribute(id), decl, merged.layers(&name.name));
            }
            DeclKind::Fun(ast::FunDecl { name, .. }) => {
                let (id, _) = names.function(&name.name).expect("it is declared");
                definer.is_library = name.span.is_lowered();
                definer.define(Callee::Function(id), decl, merged.layers(&name.name));
            }
            DeclKind::Property(property) if !property.is_lemma => definer.property(property),
            DeclKind::Tree { name, term } => {
                let tree = errors.keep(constants::tree(&shape, term));
                trees.extend(tree.map(|tree| NamedTree { name: name.name.clone(), tree }));
            }
            _ => {}
        }
    }
    let concrete = concrete::of(&shape, &merged.module, &mut errors);
    errors.stop()?;
    Typer::new(&names, &mut lowered, Vec::new(), This::Nothing).transform()?;

    let mut literals = std::mem::take(&mut lowered.literals);
    let (attributes, functions) = lowered.finish(&names);
    trees.sort_by(|a, b| a.name.cmp(&b.name));
    literals.extend(trees.iter().flat_map(|named| names_in(&shape, named)));
    let literal_names = literals.into_iter().collect();
    Ok(Grammar { shape, attributes, functions, trees, literal_names, concrete, module })
}

/// A checked module without `extend` and `refine`. Attributes and functions are as first declared.
pub(super) fn merged(module: &Module) -> Module {
    Merged::of(module, &mut Errors::default()).module.into_owned()
}

/// The types of an attribute's or a function's parameters and of its value as they were declared, if that says
/// more than their lowered types do.
pub fn declared_types(grammar: &Grammar, attribute: &str) -> Option<(Vec<Ty>, Ty)> {
    let is_function = grammar.attribute_named(attribute).is_none();
    let (params, ty) = grammar.module.decls.iter().find_map(|decl| match &decl.kind {
        DeclKind::Fun(it) if is_function && *it.name.name == *attribute => {
            Some((&it.params[..], &it.ty))
        }
        DeclKind::Attr(it) if *it.name.name == *attribute => Some((&it.params[..], &it.ty)),
        DeclKind::Coll(it) if *it.name.name == *attribute => Some((&[][..], &it.ty)),
        _ => None,
    })?;
    let written = params.iter().map(|param| &param.ty);
    if written.clone().chain([ty]).all(Ty::is_plain) {
        return None;
    }
    let types = Types::declared(&grammar.module, &mut Errors::default());
    Some((written.map(|ty| types.resolve(ty)).try_collect().ok()?, types.resolve(ty).ok()?))
}

/// The types whose values are just the arguments that an attribute may be asked with. Each record
/// is what it is lowered to.
pub fn parameter_types(grammar: &Grammar, attr: super::AttrId) -> Vec<Ty> {
    let attribute = grammar.attribute(attr);
    match declared_types(grammar, &attribute.name) {
        Some((params, _)) => params.iter().map(Ty::without_records).collect(),
        None => attribute.params.iter().map(|param| Ty::from(&param.ty)).collect(),
    }
}

/// Checks an expression that has these locals and no `self`, as the body of a `fun` has.
pub fn check_expr(
    grammar: &Grammar,
    locals: &[Local],
    expr: &ast::Expr,
    wanted: Option<&Type>,
) -> Result<Expr, Diagnostics> {
    let names = Names::of(grammar);
    let locals = locals.iter().map(|local| Variable::new(&local.name, &(&local.ty).into()));
    let mut lowered = Lowered::new(&names);
    let mut typer = Typer::new(&names, &mut lowered, locals.collect(), This::Nothing);
    let checked = match wanted {
        Some(wanted) => typer.against(expr, &Ty::from(wanted))?,
        None => typer.infer(expr, None)?,
    };
    let is_plain = |e: &Expr| !super::makes_names(e) && !super::lowering::is_internal(e);
    if lowered.functions.len() + lowered.attributes.len()
        > names.functions.len() + names.attributes.len()
        || !checked.ty.is_plain()
        || !checked.expr.within().all(is_plain)
    {
        let error = Diagnostic::new(&expr.span, "this has a form that cannot stand here");
        return Err(error
            .with_help("slices, `range`, `first` and the functions of strings may stand in a `fun`")
            .into());
    }
    Ok(checked.expr)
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
