//! The `node`, `sort` and `start` declarations.

use super::errors::{Checked, Errors};
use crate::ag::ast::{DeclKind, FieldDecl, Ident, Module, NodeDecl};
use crate::{Diagnostic, Element, Field, Kind, KindId, Shape, Sort, Symbol};
use itertools::Itertools;
use std::collections::BTreeMap;

/// Meaningless if there are errors.
pub(super) fn of(module: &Module, errors: &mut Errors) -> Shape {
    let (mut nodes, mut sorts, mut starts) = (Vec::<&NodeDecl>::new(), Vec::new(), Vec::new());
    for decl in &module.decls {
        match &decl.kind {
            DeclKind::Node(node) => nodes.push(node),
            DeclKind::Sort { name, members } => sorts.push((name, &members[..])),
            DeclKind::Start(start) => starts.push(start),
            DeclKind::Import(_) => {
                errors.add(Diagnostic::new(&decl.span, "only a file can import"))
            }
            _ => {}
        }
    }
    errors.distinct(nodes.iter().map(|node| &node.name).chain(sorts.iter().map(|sort| sort.0)));
    nodes.sort_by_key(|node| &node.name.name);

    let bare = nodes.iter().map(|node| Kind { name: node.name.name.clone(), fields: Vec::new() });
    let start = Sort { name: "".into(), kinds: Vec::new() };
    let mut shape = Shape { kinds: bare.collect(), sorts: Vec::new(), start };
    shape.sorts = spell_out(&shape, &sorts, errors);

    for (id, node) in nodes.iter().enumerate() {
        errors.distinct(node.fields.iter().map(|field| &field.name));
        let fields = node.fields.iter().filter_map(|decl| errors.keep(field(&shape, decl)));
        shape.kinds[id].fields = fields.collect();
    }
    match starts[..] {
        [start] => shape.start = errors.keep(sort(&shape, start)).unwrap_or(shape.start),
        [] => errors.add(
            Diagnostic::plain("the grammar has no `start`")
                .with_help("name the sort or kind of the root, as in `start Program;`"),
        ),
        [_, second, ..] => errors.add(Diagnostic::new(&second.span, "a grammar has one `start`")),
    }
    shape
}

pub(super) fn kind(shape: &Shape, name: &Ident) -> Checked<KindId> {
    shape.kind_named(&name.name).ok_or_else(|| {
        Diagnostic::new(&name.span, format!("unknown kind `{}`", name.name))
            .suggesting(&name.name, shape.kinds.iter().map(|kind| &*kind.name))
    })
}

/// A declared sort, or a kind as a sort of its own.
pub(super) fn sort(shape: &Shape, ident: &Ident) -> Checked<Sort> {
    let kind = shape.kinds.binary_search_by(|kind| kind.name.cmp(&ident.name));
    let single = kind.ok().map(|id| Sort { name: ident.name.clone(), kinds: vec![id as KindId] });
    let declared = || shape.sorts.iter().find(|sort| sort.name == ident.name).cloned();
    let known = shape.sorts.iter().map(|sort| &*sort.name);
    single.or_else(declared).ok_or_else(|| unknown(shape, ident, known))
}

fn unknown<'a>(
    shape: &'a Shape,
    ident: &Ident,
    others: impl Iterator<Item = &'a str>,
) -> Diagnostic {
    Diagnostic::new(&ident.span, format!("unknown sort or kind `{}`", ident.name))
        .suggesting(&ident.name, shape.kinds.iter().map(|kind| &*kind.name).chain(others))
}

/// Each sort with the kinds of its inner sorts.
fn spell_out(shape: &Shape, declared: &[(&Ident, &[Ident])], errors: &mut Errors) -> Vec<Sort> {
    let members: BTreeMap<&Symbol, &[Ident]> =
        declared.iter().map(|(sort, members)| (&sort.name, *members)).collect();
    let mut sorts = Vec::new();
    for (outer, direct) in declared.iter().sorted_by_key(|(sort, _)| &sort.name) {
        if scalar(&outer.name).is_some() {
            errors
                .add(Diagnostic::new(&outer.span, format!("`{}` is a built-in type", outer.name)));
        }
        let (mut kinds, mut seen) = (Vec::new(), std::collections::BTreeSet::new());
        let mut pending: Vec<&Ident> = direct.iter().collect();
        while let Some(member) = pending.pop() {
            match (shape.kind_named(&member.name), members.get(&member.name)) {
                (Some(kind), _) => kinds.push(kind),
                _ if member.name == outer.name => errors.add(Diagnostic::new(
                    &member.span,
                    format!("`{}` contains itself", outer.name),
                )),
                (_, Some(inner)) if seen.insert(&member.name) => pending.extend(*inner),
                (_, Some(_)) => {}
                _ => errors.add(unknown(shape, member, members.keys().map(|name| &***name))),
            }
        }
        let kinds = kinds.into_iter().sorted().dedup().collect();
        sorts.push(Sort { name: outer.name.clone(), kinds });
    }
    sorts
}

fn scalar(name: &str) -> Option<Element> {
    match name {
        "Bool" => Some(Element::Bool),
        "Int" => Some(Element::Int),
        "Str" => Some(Element::Str),
        "Name" => Some(Element::Name),
        _ => None,
    }
}

fn field(shape: &Shape, decl: &FieldDecl) -> Checked<Field> {
    let element = match scalar(&decl.element.name) {
        Some(scalar) => scalar,
        None => Element::Child(sort(shape, &decl.element).map_err(|error| match error.help {
            Some(_) => error,
            None => error.with_help("a field holds a sort, a kind, Bool, Int, Str or Name"),
        })?),
    };
    Ok(Field { name: decl.name.name.clone(), element, arity: decl.arity })
}
