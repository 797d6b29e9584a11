//! From a syntax tree to a checked grammar.

mod builtins;
mod constants;
mod definitions;
mod expressions;
mod names;
mod operators;
mod shape;

use super::ast::{self, DeclKind, Module};
use super::{Expr, Grammar, Local, NamedTree};
use crate::template::ConcreteSyntax;
use crate::{Diagnostic, Diagnostics, Slot, Symbol, Type, Value};
use expressions::Typer;
use itertools::Itertools;
use names::Names;
use std::collections::BTreeSet;

type Checked<T> = Result<T, Diagnostic>;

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
            DeclKind::Tree { name, term } => {
                let tree = errors.keep(constants::tree(&shape, term));
                trees.extend(tree.map(|tree| NamedTree { name: name.name.clone(), tree }));
            }
            _ => {}
        }
    }
    let concrete = ConcreteSyntax::check(&shape, &module);
    errors.0.extend(concrete.as_ref().err().into_iter().flat_map(|wrong| wrong.0.clone()));
    errors.stop()?;

    attributes.sort_by(|a, b| a.name.cmp(&b.name));
    functions.sort_by(|a, b| a.name.cmp(&b.name));
    trees.sort_by(|a, b| a.name.cmp(&b.name));
    literals.extend(trees.iter().flat_map(|named| names_in(&shape, named)));
    let literal_names = literals.into_iter().collect();
    Ok(Grammar { shape, attributes, functions, trees, literal_names, concrete: concrete?, module })
}

/// Checks an expression that has these locals and no `self`, as the body of a `fun` has.
pub fn check_expr(
    grammar: &Grammar,
    locals: &[Local],
    expr: &ast::Expr,
    wanted: Option<&Type>,
) -> Result<Expr, Diagnostics> {
    let (names, mut literals) = (Names::of(grammar), BTreeSet::new());
    let mut typer =
        Typer { names: &names, literals: &mut literals, locals: locals.to_vec(), this: None };
    Ok(match wanted {
        Some(wanted) => typer.against(expr, wanted),
        None => typer.infer(expr, None),
    }?)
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

/// Checking goes on after an error as far as it can, so that users see several at a time.
#[derive(Default)]
struct Errors(Vec<Diagnostic>);

impl Errors {
    fn add(&mut self, error: Diagnostic) {
        self.0.push(error);
    }

    fn keep<T>(&mut self, checked: Checked<T>) -> Option<T> {
        checked.map_err(|error| self.add(error)).ok()
    }

    /// Reports each name that was declared before.
    fn distinct<'a>(&mut self, names: impl IntoIterator<Item = &'a ast::Ident>) {
        let mut first = std::collections::HashMap::new();
        for ident in names {
            if let Some(earlier) = first.insert(&ident.name, &ident.span) {
                let error =
                    Diagnostic::new(&ident.span, format!("`{}` is declared twice", ident.name));
                self.add(error.with_help(format!("it is also declared at {earlier}")));
            }
        }
    }

    fn stop(&mut self) -> Result<(), Diagnostics> {
        let errors = self.0.drain(..).unique_by(|one| (one.span.bytes(), one.message.clone()));
        let errors: Vec<Diagnostic> = errors.collect();
        if errors.is_empty() { Ok(()) } else { Err(Diagnostics(errors)) }
    }
}

fn kind(shape: &crate::Shape, name: &ast::Ident) -> Checked<crate::KindId> {
    shape.kind_named(&name.name).ok_or_else(|| {
        Diagnostic::new(&name.span, format!("unknown kind `{}`", name.name))
            .suggesting(&name.name, shape.kinds.iter().map(|kind| &*kind.name))
    })
}

fn arity(name: &ast::Ident, wanted: usize, given: usize) -> Checked<()> {
    let plural = if wanted == 1 { "" } else { "s" };
    let message = || format!("`{}` takes {wanted} argument{plural}, not {given}", name.name);
    if wanted == given { Ok(()) } else { Err(Diagnostic::new(&name.span, message())) }
}

/// The deepest expression needs more stack than a thread has by default.
fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, work)
}
