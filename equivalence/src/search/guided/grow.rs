//! Building small new pieces of a tree, and the least that lets a node stand where its kind cannot.

use agoracle_fuzz::trees::{Change, Choices, Space};
use agoracle_syntax::{Arity, Element, Field, KindId, NodeId, Slot, Sort, Value};
use fastrand::Rng;
use std::sync::OnceLock;

const FAR: usize = 1 << 24;
/// New pieces are no deeper than this, unless the smallest are.
const MOST_DEPTH: usize = 8;

/// For each inner kind and each outer one, the fewest nodes that a tree of the outer kind has
/// besides a tree of the inner. A row is worked out when it is first wanted.
pub struct Distances {
    pub kinds: Vec<KindId>,
    rows: Vec<OnceLock<Vec<usize>>>,
}

impl Distances {
    pub fn of(space: &Space) -> Distances {
        Distances {
            kinds: space.input_kinds(),
            rows: vec![OnceLock::new(); space.shape.kinds.len()],
        }
    }

    fn to(&self, space: &Space, inner: KindId) -> &[usize] {
        self.rows[inner as usize].get_or_init(|| {
            let mut row = vec![FAR; self.rows.len()];
            row[inner as usize] = 0;
            let mut is_changed = true;
            while std::mem::take(&mut is_changed) {
                for &kind in self.kinds.iter().rev() {
                    let fields = space.shape.kind(kind).fields.iter();
                    let least = fields.map(|field| through(space, &row, kind, field)).min();
                    if let Some(least) = least.filter(|&least| least < row[kind as usize]) {
                        (row[kind as usize], is_changed) = (least, true);
                    }
                }
            }
            row
        })
    }

    /// How many nodes must stand between a place of this sort and a node of the kind.
    pub fn between(&self, space: &Space, sort: &Sort, inner: KindId) -> Option<usize> {
        Some(nearest(self.to(space, inner), sort)).filter(|&nodes| nodes < FAR)
    }
}

fn nearest(row: &[usize], sort: &Sort) -> usize {
    sort.kinds.iter().map(|&kind| row[kind as usize]).min().unwrap_or(FAR)
}

fn through(space: &Space, row: &[usize], kind: KindId, field: &Field) -> usize {
    let around = space.sizes.least(kind).saturating_sub(space.sizes.least_of_field(field));
    field.sort().map_or(FAR, |sort| around + nearest(row, sort))
}

pub struct Grower<'a> {
    pub space: &'a Space,
    pub distances: &'a Distances,
    pub change: Change<'a>,
    pub rng: &'a mut Rng,
    /// The names of the tree, and those that were given out since.
    pub names: Vec<Value>,
}

impl Grower<'_> {
    /// A name is a new one, so that only linking makes two the same.
    pub fn scalar(&mut self, kind: KindId, index: usize) -> Value {
        let (space, rng) = (self.space, &mut *self.rng);
        match space.shape.kind(kind).fields[index].element {
            Element::Name => {
                let name = space.unused_names(&self.names).next().expect("names do not end");
                self.names.push(name.clone());
                name
            }
            _ => {
                let pool = space.pool_at(kind, index);
                let among = if rng.one_in(3) { &pool.values } else { pool.enumerated() };
                rng.pick(among).clone()
            }
        }
    }

    /// One of the cheapest, or with `slack` one that is nearly so.
    fn cheap<T>(&mut self, slack: usize, costs: impl Iterator<Item = (T, usize)>) -> Option<T> {
        let near = costs.filter(|(_, cost)| *cost < FAR);
        let noisy = near.map(|(item, cost)| (item, 64 * cost + self.rng.below(64 * (1 + slack))));
        noisy.min_by_key(|(_, cost)| *cost).map(|(item, _)| item)
    }

    pub fn small(&mut self, sort: &Sort, depth: usize) -> Option<NodeId> {
        let sizes = &self.space.sizes;
        let costs = sort.kinds.iter().map(|&kind| (kind, sizes.least(kind)));
        let kind = self.cheap(usize::from(depth < 2), costs)?;
        self.node(kind, depth, |_| None)
    }

    /// A node with what `given` has for its fields, and little in the others.
    pub fn node(
        &mut self,
        kind: KindId,
        depth: usize,
        mut given: impl FnMut(usize) -> Option<Slot>,
    ) -> Option<NodeId> {
        let fields = &self.space.shape.kind(kind).fields;
        let mut slots = Vec::with_capacity(fields.len());
        for (index, field) in fields.iter().enumerate() {
            let is_filled = matches!(field.arity, Arity::One | Arity::AtLeastOne)
                || depth == 0 && self.rng.one_in(8);
            slots.push(match (given(index), field.sort()) {
                (Some(slot), _) => slot,
                (None, Some(sort)) if is_filled => holding(field, self.small(sort, depth + 1)),
                (None, Some(_)) => holding(field, None),
                (None, None) if field.arity.is_list() => {
                    Slot::Value(Value::list(is_filled.then(|| self.scalar(kind, index))))
                }
                (None, None) => Slot::Value(self.scalar(kind, index)),
            });
        }
        Some(self.change.builder.add(kind, slots))
    }

    /// A node of the sort that is the inner one, or else has it not far below.
    pub fn around(&mut self, sort: &Sort, inner: NodeId, depth: usize) -> Option<NodeId> {
        let wanted = self.change.builder.kind(inner);
        if sort.contains(wanted) {
            return Some(inner);
        }
        let row = self.distances.to(self.space, wanted);
        let slack = if depth < MOST_DEPTH { 2 } else { 0 };
        let kind = self.cheap(slack, sort.kinds.iter().map(|&kind| (kind, row[kind as usize])))?;
        self.above(kind, inner, depth)
    }

    /// A new node of the kind, with the inner one not far below.
    pub fn above(&mut self, kind: KindId, inner: NodeId, depth: usize) -> Option<NodeId> {
        let (space, fields) = (self.space, &self.space.shape.kind(kind).fields);
        let row = self.distances.to(space, self.change.builder.kind(inner));
        let costs = fields.iter().map(|field| through(space, row, kind, field)).enumerate();
        let index = self.cheap([4, 2, 0][depth.div_ceil(MOST_DEPTH).min(2)], costs)?;
        let child = self.around(fields[index].sort()?, inner, depth + 1)?;
        self.node(kind, 1, |at| (at == index).then(|| holding(&fields[at], Some(child))))
    }
}

fn holding(field: &Field, child: Option<NodeId>) -> Slot {
    match field.arity.is_list() {
        true => Slot::Children(child.into_iter().collect()),
        false => Slot::Child(child),
    }
}
