//! Knuth's test, on paths that carry their sums.
//!
//! A subtree is summed up by the paths that enter and leave it. A cycle shows at its highest node,
//! once that node's arcs are pasted to its children's summaries.

use super::Budget;
use super::graph::{Arc, Component, State, Step};
use super::places::{Derivation, Place, Places};
use super::sums::Sums;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

const MOST_SUSPECTS: usize = 8;

/// A state at a node, or at one of its neighbours.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Vertex {
    Here(State),
    /// All children after the last of the place have one number.
    Child(usize, State),
    Parent(State),
    NextSibling(State),
}

/// For each state in which a subtree is entered, where its paths come out.
#[derive(Clone, Default)]
struct Summary(BTreeMap<State, BTreeMap<Vertex, Sums>>);

impl Summary {
    fn exits(&self, entry: State) -> impl Iterator<Item = (Vertex, Sums)> {
        self.0.get(&entry).into_iter().flatten().map(|(&exit, &sums)| (exit, sums))
    }

    fn paths(&self) -> impl Iterator<Item = (State, Vertex, Sums)> {
        self.0
            .keys()
            .flat_map(|&entry| self.exits(entry).map(move |(exit, sums)| (entry, exit, sums)))
    }

    fn add(&mut self, entry: State, exit: Vertex, sums: Sums) -> bool {
        self.0.entry(entry).or_default().entry(exit).or_default().include(sums)
    }

    /// Tells whether that made a difference.
    fn include(&mut self, other: &Summary) -> bool {
        other.paths().filter(|&(entry, exit, sums)| self.add(entry, exit, sums)).count() > 0
    }

    fn covers(&self, other: &Summary) -> bool {
        other.paths().all(|(entry, exit, sums)| {
            let known = self.0.get(&entry).and_then(|exits| exits.get(&exit));
            known.is_some_and(|&(mut known)| !known.include(sums))
        })
    }
}

struct Test<'t> {
    component: &'t Component,
    places: &'t Places<'t>,
    arcs: FxHashMap<State, Vec<(State, &'t Arc)>>,
    /// Of a node that is outside, together with its later siblings.
    outside: Summary,
    budget: &'t mut Budget,
}

/// Passes, or gives subtrees at whose root a cycle fails. There may be none if the budget ran out.
pub fn test(
    component: &Component,
    places: &Places,
    budget: &mut Budget,
) -> Result<(), Vec<Rc<Derivation>>> {
    let mut arcs: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for (from, to, arc) in &component.arcs {
        arcs.entry(*from).or_default().push((*to, arc));
    }
    let mut test = Test { component, places, arcs, outside: Summary::default(), budget };
    let mut suspects = Vec::new();
    let is_complete = test.run(&mut suspects).is_some();
    if is_complete && suspects.is_empty() { Ok(()) } else { Err(suspects) }
}

impl Test<'_> {
    fn run(&mut self, suspects: &mut Vec<Rc<Derivation>>) -> Option<()> {
        while {
            let summary = self.summary(&self.places.outside, &[])?;
            self.outside.include(&summary)
        } {}
        let is_free_outside = !self.fails(&self.places.outside, &[])?;
        if !is_free_outside || self.fails_when_merged()? {
            self.search(suspects)?;
        }
        // What holds outside does not depend on the tree, so any will do.
        if !is_free_outside && suspects.is_empty() {
            suspects.extend(self.places.smallest().swap_remove(0));
        }
        Some(())
    }

    /// The polynomial test of 1968, with one summary for all subtrees of a slot. It may fail wrongly.
    fn fails_when_merged(&mut self) -> Option<bool> {
        let mut merged = vec![Summary::default(); self.places.slots];
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for place in self.places.all.iter().rev() {
                let summary =
                    self.summary(place, &merged[place.children.clone()].iter().collect_vec())?;
                has_grown |= merged[place.slot].include(&summary);
            }
        }
        for place in &self.places.all {
            if self.fails(place, &merged[place.children.clone()].iter().collect_vec())? {
                return Some(true);
            }
        }
        Some(false)
    }

    /// The exact test of 1971, with a set of summaries for each slot, from the smallest subtrees up.
    fn search(&mut self, suspects: &mut Vec<Rc<Derivation>>) -> Option<()> {
        let all = &self.places.all;
        let slots =
            all.iter().enumerate().flat_map(|(at, it)| it.children.clone().map(move |k| (k, at)));
        let users = slots.into_group_map();
        let mut sets: Vec<Vec<(Summary, Rc<Derivation>)>> = vec![Vec::new(); self.places.slots];
        // By size and order of finding: a place, and the choice from each child's set.
        let leaves = all.iter().positions(|place| place.children.is_empty());
        let mut pending: BTreeMap<_, _> = leaves.map(|at| ((1, at), (at, Vec::new()))).collect();
        let mut found = all.len();
        while let Some((_, (at, choice))) = pending.pop_first() {
            let place = &all[at];
            let chosen =
                place.children.clone().zip(choice).map(|(slot, k): (_, usize)| &sets[slot][k]);
            let (summaries, subtrees): (Vec<_>, _) =
                chosen.map(|(it, tree)| (it, tree.clone())).unzip();
            let subtree = Derivation::new(at, subtrees);
            if self.fails(place, &summaries)? {
                suspects.push(subtree);
                (suspects.len() < MOST_SUSPECTS).then_some(())?;
                continue;
            }
            let summary = self.summary(place, &summaries)?;
            self.budget.spend(sets[place.slot].len())?;
            if sets[place.slot].iter().any(|(known, _)| known.covers(&summary)) {
                continue;
            }
            sets[place.slot].push((summary, subtree));
            for &user in users.get(&place.slot).into_iter().flatten() {
                let slots = all[user].children.clone();
                let newest =
                    |slot: usize| if slot == place.slot { sets[slot].len() - 1 } else { 0 };
                let choices = slots.clone().map(|slot| newest(slot)..sets[slot].len());
                for choice in choices.multi_cartesian_product() {
                    self.budget.spend(4 * choice.len())?;
                    let sizes = slots.clone().zip(&choice).map(|(slot, &k)| sets[slot][k].1.size);
                    found += 1;
                    pending.insert((sizes.fold(1, u64::saturating_add), found), (user, choice));
                }
            }
        }
        Some(())
    }

    fn summary(&mut self, place: &Place, children: &[&Summary]) -> Option<Summary> {
        let mut summary = Summary::default();
        for &entry in &self.component.entries {
            for (vertex, sums) in self.reach(place, children, entry)? {
                if let Vertex::Parent(_) | Vertex::NextSibling(_) = vertex {
                    summary.add(entry, vertex, sums);
                }
            }
        }
        Some(summary)
    }

    /// Whether a cycle that goes no higher than this node fails Wadge's test.
    fn fails(&mut self, place: &Place, children: &[&Summary]) -> Option<bool> {
        for &anchor in &self.component.anchors {
            let reached = self.reach(place, children, anchor)?;
            if reached.get(&Vertex::Here(anchor)).is_some_and(|sums| sums.may_deadlock()) {
                return Some(true);
            }
        }
        Some(false)
    }

    /// The sums of the paths from a state at the node that have at least one arc.
    fn reach(
        &mut self,
        place: &Place,
        children: &[&Summary],
        from: State,
    ) -> Option<FxHashMap<Vertex, Sums>> {
        let mut reached: FxHashMap<Vertex, Sums> = FxHashMap::default();
        let mut pending = VecDeque::from([(Vertex::Here(from), Sums::NOW)]);
        while let Some((vertex, so_far)) = pending.pop_front() {
            let next = self.successors(place, children, vertex);
            self.budget.spend(1 + next.len())?;
            for (to, sums) in next {
                let known = reached.entry(to).or_default();
                if known.include(so_far.then(sums)) {
                    pending.push_back((to, *known));
                }
            }
        }
        Some(reached)
    }

    fn successors(
        &self,
        place: &Place,
        children: &[&Summary],
        from: Vertex,
    ) -> Vec<(Vertex, Sums)> {
        let mut next = Vec::new();
        match from {
            Vertex::Here(state) => {
                let arcs = self.arcs[&state].iter();
                for &(to, arc) in arcs.filter(|(_, arc)| self.places.admits(place, &arc.guard)) {
                    let mut go = |vertex| next.push((vertex, arc.sums));
                    match arc.step {
                        Step::Stay => go(Vertex::Here(to)),
                        Step::Parent if place.is_root() => go(Vertex::Here(to)),
                        Step::Parent => go(Vertex::Parent(to)),
                        Step::Child(k) => go(Vertex::Child(children.len().min(k as usize), to)),
                        Step::AnyChild => {
                            (0..=children.len()).for_each(|k| go(Vertex::Child(k, to)))
                        }
                        Step::NextSibling if place.is_root() => {}
                        // The next sibling is outside too, and has the same parent.
                        Step::NextSibling if std::ptr::eq(place, &self.places.outside) => {
                            let exits = self.outside.exits(to);
                            next.extend(exits.map(|(exit, sums)| (exit, arc.sums.then(sums))))
                        }
                        Step::NextSibling => go(Vertex::NextSibling(to)),
                    }
                }
            }
            Vertex::Child(k, state) => {
                let exits = children.get(k).copied().unwrap_or(&self.outside).exits(state);
                next.extend(exits.map(|(exit, sums)| match exit {
                    Vertex::Parent(to) => (Vertex::Here(to), sums),
                    Vertex::NextSibling(to) => (Vertex::Child(k + 1, to), sums),
                    _ => unreachable!("a summary has only exits"),
                }));
            }
            Vertex::Parent(_) | Vertex::NextSibling(_) => {}
        }
        next
    }
}
