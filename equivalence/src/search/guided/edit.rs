//! Changes to a tree at the places that a question looked at. No other can change its answer.

use super::grow::{Distances, Grower};
use super::run::Run;
use crate::watch::Query;
use agoracle_fuzz::trees::{Change, Choices, Space, scalars_in};
use agoracle_syntax::{Arity, Element, Field, KindId, NodeId, NodeRef, Slot, Sort, Tree, Value};
use fastrand::Rng;
use itertools::Itertools;

pub struct Edit<'a> {
    run: &'a Run,
    tree: &'a Tree,
    space: &'a Space,
    new: Grower<'a>,
    query: Query,
}

pub struct Edited {
    pub tree: Tree,
    /// The run's question, unless its nodes are gone.
    pub query: Option<Query>,
    pub new: Vec<NodeId>,
}

impl<'a> Edit<'a> {
    pub fn of(space: &'a Space, distances: &'a Distances, run: &'a Run, rng: &'a mut Rng) -> Self {
        let (tree, query) = (&run.tree, run.query.clone());
        let scalars = tree.nodes().flat_map(|node| tree.slots(node)).flat_map(scalars_in);
        let names = scalars.chain(&query.args).filter(|one| matches!(one, Value::Text(_)));
        let change = Change::of(&space.shape, tree);
        let new = Grower { space, distances, change, rng, names: names.cloned().collect() };
        Edit { run, tree, space, new, query }
    }

    pub fn finish(mut self) -> Option<Edited> {
        let order = self.new.change.order();
        let mut is_there = true;
        let mut moved = |node: NodeId| {
            let place = order.iter().position(|&one| one == node);
            is_there &= place.is_some();
            place.unwrap_or(0) as NodeId
        };
        self.query.at = moved(self.query.at);
        for arg in &mut self.query.args {
            *arg = arg.map_nodes(&mut |node| match node {
                NodeRef::Input(node) => NodeRef::Input(moved(*node)),
                other => other.clone(),
            });
        }
        let new = order.iter().positions(|node| !self.tree.nodes().contains(node));
        let (query, new) = (is_there.then_some(self.query), new.map(|at| at as NodeId).collect());
        Some(Edited { tree: self.new.change.finish()?, query, new })
    }

    pub fn any(&mut self, donor: &Tree) -> Option<()> {
        match self.new.rng.weighted(&[8, 3, 2, 2, 1, 2]) {
            0 => self.fill(donor),
            1 => self.wrap(),
            2 => self.change_kind(),
            3 => self.relocate(),
            4 => self.remove(),
            _ => self.unlink(),
        }
    }

    /// The question's node, one whose field was read, or an ancestor of either.
    fn visited(&mut self) -> NodeId {
        let rng = &mut *self.new.rng;
        let read = self.run.fields.pick(rng).map(|(node, _)| *node).filter(|_| !rng.one_in(3));
        let way = self.ancestors(read.unwrap_or(self.query.at)).collect_vec();
        if self.new.rng.bool() { way[0] } else { *self.new.rng.pick(&way) }
    }

    fn ancestors(&self, node: NodeId) -> impl Iterator<Item = NodeId> + use<'a> {
        let tree = self.tree;
        std::iter::successors(Some(node), move |&node| Some(tree.position(node)?.parent))
    }

    /// A field that was read, or now and then another of a visited node.
    fn field(&mut self, is_wanted: impl Fn(&Field) -> bool) -> Option<(NodeId, u32)> {
        (0..8).find_map(|_| {
            let read = self.run.fields.pick(self.new.rng).copied();
            let (node, field) = read.filter(|_| !self.new.rng.one_in(6)).or_else(|| {
                let node = self.visited();
                let fields = self.tree.slots(node).len();
                (fields > 0).then(|| (node, self.new.rng.below(fields) as u32))
            })?;
            is_wanted(self.space.field(self.tree, node, field)).then_some((node, field))
        })
    }

    /// Mostly one of the sort, and otherwise one that can stand not far below it.
    fn kind_for(&mut self, sort: &Sort) -> Option<KindId> {
        let (space, distances, rng) = (self.space, self.new.distances, &mut *self.new.rng);
        if !rng.one_in(3) {
            return rng.try_pick(&sort.kinds).copied().filter(|&kind| space.has_tree(kind));
        }
        let rivals = (0..2).filter_map(|_| rng.try_pick(&distances.kinds).copied());
        let near = rivals.filter_map(|kind| Some((distances.between(space, sort, kind)?, kind)));
        near.min().map(|(_, kind)| kind)
    }

    /// Gives a field something new, beside what it holds or in place of that.
    fn fill(&mut self, donor: &Tree) -> Option<()> {
        let (node, index) =
            self.field(|one| (&one.element, one.arity) != (&Element::Name, Arity::One))?;
        let field = self.space.field(self.tree, node, index);
        let Some(sort) = field.sort() else { return self.set_scalar(node, index) };
        let piece = match self.new.rng.below(8) {
            0 | 1 => self.copy(sort)?,
            2 => {
                let fitting = donor.nodes().filter(|&one| sort.contains(donor.kind(one)));
                self.new.change.builder.copy(donor, self.new.rng.any(fitting)?)
            }
            _ => {
                let kind = self.kind_for(sort)?;
                self.new.node(kind, 0, |_| None)?
            }
        };
        self.put(node, index, piece)
    }

    /// Of a visited node, often with a name of its own somewhere.
    fn copy(&mut self, sort: &Sort) -> Option<NodeId> {
        let (space, tree, distances) = (self.space, self.tree, self.new.distances);
        let rivals = [(); 3].map(|()| self.visited()).into_iter();
        let near =
            rivals.filter_map(|one| Some((distances.between(space, sort, tree.kind(one))?, one)));
        let (_, original) = near.min_by_key(|(distance, _)| *distance)?;
        let copy = self.new.change.builder.copy(tree, original);
        let is_renamed = self.new.rng.bool();
        for node in tree.descendants(original).filter(|_| is_renamed) {
            for (index, field) in space.shape.kind(tree.kind(node)).fields.iter().enumerate() {
                if (&field.element, field.arity) == (&Element::Name, Arity::One)
                    && self.new.rng.bool()
                {
                    let name = self.new.scalar(tree.kind(node), index);
                    *self.new.change.slot(copy + node - original, index as u32) = Slot::Value(name);
                }
            }
        }
        Some(copy)
    }

    fn put(&mut self, node: NodeId, index: u32, piece: NodeId) -> Option<()> {
        let sort = self.space.field(self.tree, node, index).sort()?;
        let piece = self.new.around(sort, piece, 0)?;
        let at = self.new.rng.below(self.new.change.slot(node, index).children().len() + 1);
        self.new.change.splice(node, index, at..at, &[piece]);
        Some(())
    }

    fn set_scalar(&mut self, node: NodeId, index: u32) -> Option<()> {
        let mut new = self.new.scalar(self.tree.kind(node), index as usize);
        let is_list = self.space.field(self.tree, node, index).arity.is_list();
        match &self.tree.slots(node)[index as usize] {
            Slot::Value(Value::Bool(truth)) => new = Value::Bool(!truth),
            slot if is_list => {
                let mut items = scalars_in(slot).to_vec();
                let at = self.new.rng.below(items.len() + 1);
                let replaced = usize::from(at < items.len() && self.new.rng.bool());
                items.splice(at..at + replaced, [new]);
                new = Value::list(items);
            }
            _ => {}
        }
        *self.new.change.slot(node, index) = Slot::Value(new);
        Some(())
    }

    /// Gives one place a name of its own, which linking may then join to another.
    fn unlink(&mut self) -> Option<()> {
        let (node, index) =
            self.field(|one| matches!(one.element, Element::Name | Element::Str))?;
        self.set_scalar(node, index)
    }

    fn wrap(&mut self) -> Option<()> {
        let node = self.visited();
        let sort = self.space.sort_at(self.tree, node);
        let outer = (0..4).find_map(|_| {
            let kind = self.kind_for(sort)?;
            self.new.above(kind, node, 0)
        })?;
        let outer = self.new.around(sort, outer, 0)?;
        self.new.change.replace(node, &[outer]);
        Some(())
    }

    /// The new node keeps what it can of the old one's fields.
    fn change_kind(&mut self) -> Option<()> {
        let (space, tree, node) = (self.space, self.tree, self.visited());
        let others = space.sort_at(tree, node).kinds.iter().copied();
        let kind = self
            .new
            .rng
            .any(others.filter(|&one| one != tree.kind(node) && space.has_tree(one)))?;
        let fields = &space.shape.kind(kind).fields;
        let mut old =
            space.shape.kind(tree.kind(node)).fields.iter().zip(tree.slots(node)).collect_vec();
        let new = self.new.node(kind, 1, |index| {
            let field = &fields[index];
            let fits =
                |(one, _): &(&Field, _)| (&one.element, one.arity) == (&field.element, field.arity);
            let is_taken = |name| fields[index + 1..].iter().any(|later| later.name == name);
            let same = old.iter().position(|one| fits(one) && one.0.name == field.name);
            let at = same.or_else(|| {
                old.iter().position(|one| fits(one) && !is_taken(one.0.name.clone()))
            })?;
            Some(old.remove(at).1.clone())
        })?;
        self.new.change.replace(node, &[new]);
        Some(())
    }

    /// The nearest node at or above a visited one that the tree can do without.
    fn removable(&mut self) -> Option<NodeId> {
        let node = self.visited();
        self.ancestors(node).find(|&one| self.can_go(one))
    }

    fn can_go(&self, node: NodeId) -> bool {
        self.tree.position(node).is_some_and(|at| {
            match self.space.field(self.tree, at.parent, at.field).arity {
                Arity::One => false,
                Arity::AtLeastOne => {
                    self.tree.slots(at.parent)[at.field as usize].children().len() > 1
                }
                Arity::Optional | Arity::Many => true,
            }
        })
    }

    fn remove(&mut self) -> Option<()> {
        let node = self.removable()?;
        self.new.change.replace(node, &[]);
        Some(())
    }

    fn relocate(&mut self) -> Option<()> {
        let node = self.removable()?;
        let (holder, index) = self.field(|one| one.sort().is_some() && one.arity != Arity::One)?;
        if self.tree.descendants(node).contains(&holder) {
            return None;
        }
        self.new.change.replace(node, &[]);
        self.put(holder, index, node)
    }

    /// Removes the subtrees of which nothing was read.
    pub fn prune(&mut self) -> Option<()> {
        let mut is_needed = vec![false; self.tree.nodes().len()];
        let mut needed =
            self.run.fields.all.iter().map(|(node, _)| *node).chain([self.query.at]).collect_vec();
        for arg in &self.query.args {
            arg.map_nodes(&mut |node| {
                if let NodeRef::Input(node) = node {
                    needed.push(*node)
                }
            });
        }
        for node in needed {
            for above in self.ancestors(node) {
                if std::mem::replace(&mut is_needed[above as usize], true) {
                    break;
                }
            }
        }
        let mut is_pruned = false;
        // From the last, so that the places of the others stay.
        for node in self.tree.nodes().rev().filter(|&node| !is_needed[node as usize]) {
            let at = self.tree.position(node)?;
            let is_needed_list =
                self.space.field(self.tree, at.parent, at.field).arity == Arity::AtLeastOne;
            let is_last = self.new.change.slot(at.parent, at.field).children().len() == 1;
            if self.can_go(node) && !(is_needed_list && is_last) {
                self.new.change.replace(node, &[]);
                is_pruned = true;
            }
        }
        is_pruned.then_some(())
    }

    /// Makes two names or strings the same that the question told apart, unless they were `tried`.
    pub fn link(&mut self, tried: &mut Vec<[Value; 2]>) -> Option<()> {
        let (run, literals) = (self.run, self.space.scalars.literal_names());
        let (names, rng) = (&self.new.names, &mut *self.new.rng);
        let count = |name: &Value| names.iter().filter(|one| *one == name).count();
        let pairs = (0..2).filter_map(|_| {
            let mut pair = match run.unequal.pick(rng) {
                Some(pair) if !run.is_incomplete || rng.bool() => pair.clone(),
                _ if run.is_incomplete => {
                    [rng.try_pick(names)?.clone(), rng.try_pick(names)?.clone()]
                }
                _ => return None,
            };
            // A name that stands in one place has no part in a reference yet.
            let rank = |name| {
                if count(name) == 0 || literals.contains(name) { usize::MAX } else { count(name) }
            };
            pair.sort();
            if rank(&pair[1]) < rank(&pair[0]) {
                pair.reverse();
            }
            let is_new = pair[0] != pair[1] && !tried.contains(&pair);
            let rank = if count(&pair[0]) == 0 || literals.contains(&pair[0]) {
                return None;
            } else {
                count(&pair[0]).min(2)
            };
            is_new.then_some((rank, pair))
        });
        let (_, pair) = pairs.min_by_key(|(rank, _)| *rank)?;
        let [gone, kept] = &pair;
        let is_a_name = self.space.scalars.is_name(kept);
        let renamed = |value: &Value| if value == gone { kept } else { value }.clone();
        for (node, index, field) in self.space.fields(self.tree) {
            let (slot, kind) = (&self.tree.slots(node)[index as usize], self.tree.kind(node));
            let may_hold = field.element == Element::Str
                && self.space.scalars.token(kind, index as usize).is_none()
                || field.element == Element::Name && is_a_name;
            if may_hold && scalars_in(slot).contains(gone) {
                *self.new.change.slot(node, index) = Slot::Value(match field.arity.is_list() {
                    true => Value::list(scalars_in(slot).iter().map(renamed)),
                    false => kept.clone(),
                });
            }
        }
        self.query.args = self.query.args.iter().map(renamed).collect();
        tried.push(pair);
        Some(())
    }
}
