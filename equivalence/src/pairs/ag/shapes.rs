//! Whether two grammars have the same inputs.

use agoracle_fuzz::trees::input_kinds;
use agoracle_syntax::{Arity, Element, Field, KindId, Shape, Sort, Tree, TreeBuilder};
use itertools::Itertools;

/// For each kind that an input may hold, its number in the other shape; or how the shapes differ.
/// The names of sorts do not count, nor do kinds that only named or grafted trees have.
pub(super) fn correspondence(left: &Shape, right: &Shape) -> Result<Vec<KindId>, String> {
    let differ = |what: String, left: String, right: String| match left == right {
        true => Ok(()),
        false => Err(format!("{what} is {left} on the left, but {right} on the right")),
    };
    differ("the root".into(), spelt(left, &left.start), spelt(right, &right.start))?;
    let mut numbers = vec![0; left.kinds.len()];
    for id in input_kinds(left) {
        let kind = left.kind(id);
        // A parent of this kind came earlier, and matched.
        let other = right.kind_named(&kind.name).expect("the kind is in a sort of both");
        let declared = |shape: &Shape, fields: &[Field]| {
            format!("({})", fields.iter().map(|field| declaration(shape, field)).join(", "))
        };
        let (ours, theirs) = (&kind.fields, &right.kind(other).fields);
        differ(format!("`{}`", kind.name), declared(left, ours), declared(right, theirs))?;
        numbers[id as usize] = other;
    }
    Ok(numbers)
}

/// The tree with another shape's numbers for its kinds.
pub fn renumbered(tree: &Tree, kinds: &[KindId]) -> Tree {
    let mut builder = TreeBuilder::default();
    for node in tree.nodes() {
        builder.add(kinds[tree.kind(node) as usize], tree.slots(node).iter().cloned());
    }
    builder.finish(Tree::ROOT)
}

fn spelt(shape: &Shape, sort: &Sort) -> String {
    sort.kinds.iter().map(|&kind| &shape.kind(kind).name).sorted().join(" | ")
}

fn declaration(shape: &Shape, field: &Field) -> String {
    let element = match &field.element {
        Element::Child(sort) => spelt(shape, sort),
        scalar => format!("{scalar:?}"),
    };
    let name = &field.name;
    match field.arity {
        Arity::One => format!("{name}: {element}"),
        Arity::Optional => format!("{name}: {element}?"),
        Arity::Many => format!("{name}: [{element}]"),
        Arity::AtLeastOne => format!("{name}: [{element}]+"),
    }
}
