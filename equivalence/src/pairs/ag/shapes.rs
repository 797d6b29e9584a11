//! The inputs that two grammars share.

use agoracle_syntax::{Arity, Element, Field, KindId, Shape, Sort, Tree, TreeBuilder};
use itertools::Itertools;
use std::collections::{BTreeSet, VecDeque};

/// The inputs that two shapes both have.
pub(super) struct Common {
    /// With the left shape's numbers for kinds.
    pub shape: Shape,
    /// For each kind that an input may hold, its number in the right shape.
    pub numbers: Vec<KindId>,
    /// If one side extends the other: 0 or 1, and the kinds that only it allows in some place.
    pub extension: Option<(usize, String)>,
}

/// The shapes must be the same, or one must only add kinds to the sorts of the other. The names of
/// sorts do not count, nor do kinds that only named or grafted trees have.
pub(super) fn common(left: &Shape, right: &Shape) -> Result<Common, String> {
    let (mut shape, mut numbers) = (left.clone(), vec![0; left.kinds.len()]);
    let mut added = [BTreeSet::new(), BTreeSet::new()];
    // Keeps the kinds that the other sort has too, and tells whether the two fit.
    let mut narrow = |ours: &mut Sort, theirs: &Sort| {
        let names = |shape: &Shape, sort: &Sort| {
            BTreeSet::from_iter(sort.kinds.iter().map(|&kind| shape.kind(kind).name.clone()))
        };
        let both = [names(left, ours), names(right, theirs)];
        added[0].extend(&both[0] - &both[1]);
        added[1].extend(&both[1] - &both[0]);
        ours.kinds.retain(|&kind| both[1].contains(&left.kind(kind).name));
        added.iter().any(BTreeSet::is_empty)
    };
    let differ = |what: &str, [left, right]: [String; 2]| {
        Err(format!("{what} is {left} on the left, but {right} on the right"))
    };
    if !narrow(&mut shape.start, &right.start) {
        return differ("the root", [left, right].map(|one| spelt(one, &one.start)));
    }
    let mut pending = VecDeque::from(shape.start.kinds.clone());
    let mut seen = BTreeSet::from_iter(pending.iter().copied());
    while let Some(id) = pending.pop_front() {
        let kind = left.kind(id);
        let other = right.kind_named(&kind.name).expect("the kind is in a sort of both");
        let (ours, theirs) = (&mut shape.kinds[id as usize].fields, &right.kind(other).fields);
        let fits = ours.len() == theirs.len()
            && ours.iter_mut().zip(theirs).all(|(ours, theirs)| {
                (&ours.name, ours.arity) == (&theirs.name, theirs.arity)
                    && match (&mut ours.element, &theirs.element) {
                        (Element::Child(ours), Element::Child(theirs)) => narrow(ours, theirs),
                        (ours, theirs) => ours == theirs,
                    }
            });
        if !fits {
            let declared = [(left, &kind.fields), (right, theirs)].map(|(shape, fields)| {
                format!("({})", fields.iter().map(|field| declaration(shape, field)).join(", "))
            });
            return differ(&format!("`{}`", kind.name), declared);
        }
        let below = ours.iter().filter_map(Field::sort).flat_map(|sort| &sort.kinds);
        pending.extend(below.filter(|&&kind| seen.insert(kind)));
        numbers[id as usize] = other;
    }
    let extension = added.iter().find_position(|kinds| !kinds.is_empty());
    let extension = extension.map(|(side, kinds)| (side, kinds.iter().join(", ")));
    Ok(Common { shape, numbers, extension })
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
