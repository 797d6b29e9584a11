//! The attributes without a domain: that one equation fixes each occurrence, and what depends on what.

use super::{AttrId, Holder, Relation, Side, System};
use crate::ag::Unparser;
use crate::classical::Site;
use crate::{Diagnostic, Diagnostics, KindId};
use itertools::Itertools;

pub(super) fn check(system: &mut System) -> Result<(), Diagnostics> {
    let mut errors = Vec::new();
    let kinds = system.kinds_in_inputs();
    for attr in 0..system.attributes.len() {
        let mut equations =
            system.relations.iter().flatten().filter(|one| system.fixed_by(one) == Some(attr));
        let is_inherited = equations.next().map(is_from_above);
        let equalities = system.relations.iter().flatten().filter(|one| !one.is_equation);
        let stands_alone = (equalities.flat_map(|one| [&one.left, &one.right]))
            .any(|side| matches!(side, Side::Attribute(alone) if alone.attr == attr));
        let attribute = &mut system.attributes[attr];
        attribute.is_inherited = is_inherited == Some(true);
        attribute.is_unknown = attribute.domain.is_none() && is_inherited.is_none() && stands_alone;
        attribute.is_chosen = attribute.is_free();
        if !attribute.is_free() {
            errors.extend(kinds.iter().find_map(|&kind| misfit(system, attr, kind)));
        }
    }
    if !errors.is_empty() {
        return Err(Diagnostics(errors));
    }
    classify(system);
    Ok(())
}

fn is_from_above(equation: &Relation) -> bool {
    equation.is_for_root || equation.target().is_some_and(|target| target.of != Holder::Own)
}

/// An equation of the attribute that this kind lacks, or should not have.
fn misfit(system: &System, attr: AttrId, kind: KindId) -> Option<Diagnostic> {
    let (attribute, shape) = (&system.attributes[attr], &system.grammar.shape);
    let (name, owner) = (&attribute.name, shape.kind(kind));
    // Each as its field, if any, and whether it belongs to the root.
    let mut wanted: Vec<(Option<u32>, bool)> = Vec::new();
    if attribute.is_on(kind) && (!attribute.is_inherited || shape.start.contains(kind)) {
        wanted.push((None, attribute.is_inherited));
    }
    if attribute.is_inherited {
        let children = Site::Kind(kind).children(shape).into_iter();
        let holders =
            children.filter(|field| field.sort.kinds.iter().any(|&child| attribute.is_on(child)));
        wanted.extend(holders.map(|field| (Some(field.index), false)));
    }
    for equation in
        system.relations[kind as usize].iter().filter(|one| system.fixed_by(one) == Some(attr))
    {
        let field = match equation.target()?.of {
            Holder::Field(field, _) => Some(field),
            _ => None,
        };
        let Some(found) = wanted.iter().position(|place| *place == (field, equation.is_for_root))
        else {
            return Some(Diagnostic::new(&equation.span, format!("another equation may fix `{name}` here too"))
                .with_help("an attribute without a domain is fixed once, always by its own node or always by the parent"));
        };
        wanted.remove(found);
    }
    let equation = match *wanted.first()? {
        (None, true) => format!("root {{ {name} := ..; }}"),
        (None, false) => format!("relations {} {{ {name} := ..; }}", owner.name),
        (Some(field), _) => match &owner.fields[field as usize] {
            list if list.arity.is_list() => {
                format!(
                    "relations {} {{ for i in {1}: {1}[i].{name} := ..; }}",
                    owner.name, list.name
                )
            }
            child => format!("relations {} {{ {}.{name} := ..; }}", owner.name, child.name),
        },
    };
    Some(
        Diagnostic::new(&attribute.span, format!("`{name}` has no domain, and lacks an equation"))
            .with_help(format!("add `{equation}`, or a domain as in `Int in 0..9`")),
    )
}

fn classify(system: &mut System) {
    let unparser = Unparser::new(&system.grammar);
    let mut passive = system.attributes.iter().map(|one| one.domain.is_none()).collect_vec();
    let mut dependencies = Vec::new();
    for relation in system.relations.iter().flatten() {
        let reads = relation.right.reads().into_iter().map(|read| read.attr);
        if let Some(fixed) = system.fixed_by(relation) {
            passive[fixed] &=
                !matches!(relation.right, Side::Formula(id, _) if !unparser.is_total(id));
            dependencies.extend(reads.map(|read| (fixed, read)));
        } else {
            reads
                .chain(relation.left.reads().iter().map(|read| read.attr))
                .for_each(|read| passive[read] = false);
        }
    }
    for _ in 0..system.attributes.len() {
        for &(fixed, read) in &dependencies {
            passive[read] &= passive[fixed];
            system.attributes[fixed].is_chosen |= system.attributes[read].is_chosen;
        }
    }
    system.attributes.iter_mut().zip(passive).for_each(|(one, passive)| one.is_passive = passive);
}
