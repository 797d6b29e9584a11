//! Strong noncircularity, with all the elements of a list as one place.

use super::{Definition, Definitions};
use agoracle_syntax::KindId;
use agoracle_syntax::assignment::{AttrId, Holder, Reference, System};
use agoracle_syntax::classical::Which;
use std::collections::BTreeSet;

/// An attribute of the node itself, or of the children in a field.
pub(super) type Occurrence = (Option<u32>, AttrId);

#[derive(Clone, Copy, PartialEq)]
enum Way {
    /// Both ends are of one node.
    Same,
    /// From one element of a list to another, all in the same direction.
    Along,
    Other,
}

type Edge = (Occurrence, Occurrence, Way);

/// An attribute that may depend on itself, and the kind at which it may.
pub fn may_be_circular(system: &System, definitions: &Definitions) -> Option<(KindId, AttrId)> {
    let kinds = system.kinds_in_inputs();
    // For each kind, the attributes of a node on which others of that node may depend.
    let mut through = vec![BTreeSet::new(); definitions.len()];
    loop {
        let mut is_stable = true;
        for &kind in &kinds {
            let own = &definitions[kind as usize];
            let all = edges(system, kind, own.iter(), &through);
            let same: Vec<Edge> = all.iter().copied().filter(|edge| edge.2 == Way::Same).collect();
            let closes = |&&(from, to, way): &&Edge| {
                way != Way::Along
                    && reached(if way == Way::Same { &same } else { &all }, to).contains(&from)
            };
            if let Some((_, (_, attr), _)) = all.iter().find(closes) {
                return Some((kind, *attr));
            }
            let below =
                edges(system, kind, own.iter().filter(|one| !one.relation.is_for_root), &through);
            for from in system.attributes_of(kind) {
                for (_, to) in reached(&below, (None, from)).into_iter().filter(|it| it.0.is_none())
                {
                    is_stable &= to == from || !through[kind as usize].insert((from, to));
                }
            }
        }
        if is_stable {
            return None;
        }
    }
}

/// The places that a reference may stand for.
pub(super) fn occurrences(system: &System, kind: KindId, read: Reference) -> Vec<Occurrence> {
    let fields = 0..system.grammar.shape.kind(kind).fields.len() as u32;
    match read.of {
        Holder::Own => vec![(None, read.attr)],
        Holder::Field(field, _) => vec![(Some(field), read.attr)],
        Holder::Children => fields.map(|field| (Some(field), read.attr)).collect(),
    }
}

fn edges<'a>(
    system: &System,
    kind: KindId,
    definitions: impl Iterator<Item = &'a Definition<'a>>,
    through: &[BTreeSet<(AttrId, AttrId)>],
) -> Vec<Edge> {
    let (mut edges, fields) = (Vec::new(), &system.grammar.shape.kind(kind).fields);
    let mut directions = vec![None; fields.len()];
    for Definition { target, source, .. } in definitions {
        let to = occurrences(system, kind, *target)[0];
        for read in source.reads() {
            let way = match read.of {
                _ if read.of == target.of => Way::Same,
                Holder::Field(field, Which::Offset(by))
                    if Some(field) == to.0
                        && *directions[field as usize].get_or_insert(by < 0) == (by < 0) =>
                {
                    Way::Along
                }
                _ => Way::Other,
            };
            edges.extend(occurrences(system, kind, read).into_iter().map(|from| (from, to, way)));
        }
    }
    for (field, sort) in (0..).zip(fields).filter_map(|(at, field)| Some((Some(at), field.sort()?)))
    {
        let pairs: BTreeSet<_> =
            sort.kinds.iter().flat_map(|&child| &through[child as usize]).collect();
        edges.extend(pairs.into_iter().map(|&(from, to)| ((field, from), (field, to), Way::Same)));
    }
    edges
}

fn reached(edges: &[Edge], start: Occurrence) -> BTreeSet<Occurrence> {
    let (mut reached, mut pending) = (BTreeSet::from([start]), vec![start]);
    while let Some(next) = pending.pop() {
        let onward = edges.iter().filter(|edge| edge.0 == next).map(|edge| edge.1);
        pending.extend(onward.filter(|&to| reached.insert(to)));
    }
    reached
}
