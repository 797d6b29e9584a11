//! The trees of a grammar, or the one tree of a program, as a grammar for Knuth's test.
//!
//! A production also defines attributes at its children. So a nonterminal here is a *slot*: the
//! root, or one child of one production. A production here is a *place*: a slot with what fills it.

use super::graph::{Graph, Guard};
use super::{Budget, Suspect};
use agoracle_syntax::indexical::{File, Grammar, Label, number};
use agoracle_syntax::{KindId, NodeId, Slot, Sort, TreeBuilder, Value};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ops::Range;
use std::rc::Rc;

/// A larger suspect is not built.
const MOST_NODES: u64 = 1_000;

pub struct Place {
    pub slot: usize,
    /// Their slots. All further children are [outside](Places::outside).
    pub children: Range<usize>,
    position: Position,
    kind: Option<KindId>,
    above: Option<(KindId, u32)>,
}

enum Position {
    Known(Vec<u32>),
    /// Any but the root.
    Below,
    /// None that a guard names.
    Unnamed,
}

/// A subtree.
pub struct Derivation {
    place: usize,
    children: Vec<Rc<Derivation>>,
    pub size: u64,
}

impl Derivation {
    pub fn new(place: usize, children: Vec<Rc<Derivation>>) -> Rc<Derivation> {
        let size = children.iter().fold(1, |size: u64, child| size.saturating_add(child.size));
        Rc::new(Derivation { place, children, size })
    }
}

pub struct Places<'f> {
    /// Those of slot 0, the root, come first.
    pub all: Vec<Place>,
    pub slots: usize,
    /// Any of the infinitely many other nodes. No attribute is defined there, but variables are.
    pub outside: Place,
    grammar: Option<&'f Grammar>,
}

impl Place {
    fn outside(position: Position) -> Place {
        Place { slot: usize::MAX, children: 0..0, position, kind: None, above: None }
    }

    pub fn is_root(&self) -> bool {
        self.slot == 0
    }
}

impl<'f> Places<'f> {
    pub fn of(file: &'f File, graph: &Graph, budget: &mut Budget) -> Option<Places<'f>> {
        match file {
            File::Program(_) => Places::of_indices(graph, budget),
            File::Grammar(grammar) => Places::of_grammar(grammar, budget),
        }
    }

    /// The least tree that has every node which the program names.
    fn of_indices(graph: &Graph, budget: &mut Budget) -> Option<Places<'f>> {
        let mut arities: BTreeMap<&[u32], u32> = BTreeMap::new();
        for index in graph.indices().unique() {
            budget.spend(index.len())?;
            for (depth, step) in index.iter().enumerate() {
                let arity = arities.entry(&index[depth + 1..]).or_default();
                *arity = (step + 1).max(*arity);
            }
        }
        let (mut all, mut pending) = (Vec::new(), VecDeque::from([Vec::new()]));
        while let Some(index) = pending.pop_front() {
            let (slot, arity) = (all.len(), arities.get(&index[..]).copied().unwrap_or(0));
            budget.spend((1 + arity as usize) * (1 + index.len()))?;
            let first = slot + 1 + pending.len();
            pending.extend((0..arity).map(|k| [&[k], &index[..]].concat()));
            let (children, position) = (first..first + arity as usize, Position::Known(index));
            all.push(Place { slot, children, position, kind: None, above: None });
        }
        let outside = Place::outside(Position::Unnamed);
        Some(Places { slots: all.len(), all, outside, grammar: None })
    }

    fn of_grammar(grammar: &'f Grammar, budget: &mut Budget) -> Option<Places<'f>> {
        let useful: BTreeSet<KindId> = grammar.useful_kinds();
        let mut slots: Vec<(Option<(KindId, u32)>, &Sort)> = vec![(None, &grammar.shape.start)];
        let mut children = BTreeMap::new();
        for &kind in &useful {
            let (first, fields) = (slots.len(), grammar.shape.kind(kind).fields.iter());
            slots.extend(
                (0..).zip(fields).filter_map(|(k, it)| Some((Some((kind, k)), it.sort()?))),
            );
            children.insert(kind, first..slots.len());
        }
        let mut all = Vec::new();
        for (slot, &(above, sort)) in slots.iter().enumerate() {
            budget.spend(sort.kinds.len())?;
            all.extend(sort.kinds.iter().filter_map(|&kind| {
                let position =
                    if slot == 0 { Position::Known(Vec::new()) } else { Position::Below };
                let children = children.get(&kind)?.clone();
                Some(Place { slot, children, position, kind: Some(kind), above })
            }));
        }
        let outside = Place::outside(Position::Below);
        Some(Places { slots: slots.len(), all, outside, grammar: Some(grammar) })
    }

    /// Whether some node at the place may pass the guard.
    pub fn admits(&self, place: &Place, guard: &Guard) -> bool {
        match (guard, &place.position) {
            (Guard::Always, _) => true,
            (Guard::Index(indices, holds), Position::Known(index)) => {
                indices.contains(index) == *holds
            }
            (Guard::Index(indices, true), Position::Below) => {
                indices.iter().any(|it| !it.is_empty())
            }
            (Guard::Index(_, holds), _) => !holds,
            (&Guard::Production(kind), _) => place.kind == Some(kind),
            (&Guard::ChildOf(kind, k), _) => place.above == Some((kind, k)),
            (Guard::Global(name), _) => {
                self.grammar.zip(place.kind).is_some_and(|(grammar, kind)| {
                    let defines = |kind, child| {
                        let mut locals = grammar.locals(kind).iter();
                        locals.any(|local| local.child == child && local.definition.name == *name)
                    };
                    !defines(kind, None)
                        && !place.above.is_some_and(|(kind, k)| defines(kind, Some(k)))
                })
            }
        }
    }

    /// A small input that has the subtree.
    pub fn suspect(&self, subtree: &Rc<Derivation>) -> Option<Suspect> {
        let place = &self.all[subtree.place];
        let Some(grammar) = self.grammar else {
            let Position::Known(top) = &place.position else { return None };
            return Some(Suspect { tree: None, top: top.clone() });
        };
        let (smallest, parents) = (self.smallest(), self.parents());
        let (mut whole, mut slot, mut top) = (subtree.clone(), place.slot, Vec::new());
        while let Some(parent) = parents[slot] {
            let siblings = self.all[parent].children.clone();
            top.push((slot - siblings.start) as u32);
            let fill = |other: usize| {
                if other == slot { Some(whole.clone()) } else { smallest[other].clone() }
            };
            whole = Derivation::new(parent, siblings.map(fill).collect::<Option<_>>()?);
            slot = self.all[parent].slot;
        }
        let mut builder = TreeBuilder::default();
        let root = (whole.size <= MOST_NODES).then(|| self.build(grammar, &whole, &mut builder))?;
        Some(Suspect { tree: Some(builder.finish(root)), top })
    }

    /// For each slot, its smallest subtree.
    pub fn smallest(&self) -> Vec<Option<Rc<Derivation>>> {
        let mut smallest: Vec<Option<Rc<Derivation>>> = vec![None; self.slots];
        let mut has_shrunk = true;
        while std::mem::take(&mut has_shrunk) {
            for (at, place) in self.all.iter().enumerate().rev() {
                let children =
                    smallest[place.children.clone()].iter().cloned().collect::<Option<_>>();
                if let Some(new) = children.map(|children| Derivation::new(at, children))
                    && smallest[place.slot].as_ref().is_none_or(|old| new.size < old.size)
                {
                    (smallest[place.slot], has_shrunk) = (Some(new), true);
                }
            }
        }
        smallest
    }

    /// For each slot but the root, the place above it on a shortest way from the root.
    fn parents(&self) -> Vec<Option<usize>> {
        let (mut parents, mut pending) = (vec![None; self.slots], VecDeque::from([0]));
        let by_slot = (0..self.all.len()).into_group_map_by(|&at| self.all[at].slot);
        while let Some(slot) = pending.pop_front() {
            for &at in &by_slot[&slot] {
                for child in self.all[at].children.clone() {
                    if parents[child].is_none() {
                        parents[child] = Some(at);
                        pending.push_back(child);
                    }
                }
            }
        }
        parents
    }

    /// All tokens of a class are the same, so that a name which is looked up is found.
    fn build(&self, grammar: &Grammar, subtree: &Derivation, builder: &mut TreeBuilder) -> NodeId {
        let kind = self.all[subtree.place].kind.expect("a grammar's places have kinds");
        if let Label::Token(token) = grammar.label(kind) {
            let class = grammar.tokens.iter().position(|other| other.name == token.name);
            let text = class.and_then(|class| grammar.samples(class).into_iter().next());
            let text = text.unwrap_or_default();
            let value = match token.is_number() {
                true => Value::number(number(&text).unwrap_or_default()),
                false => Value::text(text),
            };
            return builder.add(kind, [Slot::Value(value)]);
        }
        let child = |child: &Rc<Derivation>| {
            stacker::maybe_grow(64 << 10, 1 << 20, || self.build(grammar, child, builder))
        };
        let children = subtree.children.iter().map(child).collect_vec();
        builder.add(kind, children.into_iter().map(|child| Slot::Child(Some(child))))
    }
}
