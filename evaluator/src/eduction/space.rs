//! The context space, interned so that each switch of context takes constant time.

use super::heap::{Heap, Items, NIL, Val};
use super::meter::{Attempt, Meter};
use agoracle_syntax::indexical::Context;
use agoracle_syntax::{Budget, NodeId, Slot, Tree};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use std::ops::BitOr;
use std::sync::Arc;

/// A node of the infinite tree. Those of the parse tree come first and keep their numbers.
pub type Node = u32;
pub const ROOT: Node = 0;

/// The times t₁, t₂, …: 0 is all zeros, and `n + 1` starts at entry `n`.
pub type Times = u32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Point {
    pub node: Node,
    pub time: u32,
    pub outer: Times,
    pub ident: u32,
}

impl Point {
    pub fn at_node(self, node: Node) -> Point {
        Point { node, ..self }
    }

    pub fn at_time(self, time: u32) -> Point {
        Point { time, ..self }
    }
}

/// A set of dimensions. The top bit stands for its time dimension and all beyond.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Dims(u32);

impl Dims {
    pub const NONE: Dims = Dims(0);
    pub const NODE: Dims = Dims(1);
    pub const IDENT: Dims = Dims(2);
    pub const TIME: Dims = Dims(4);
    pub const OUTER_TIMES: Dims = Dims(!7);
    pub const ALL_TIMES: Dims = Dims(!3);
    pub const ALL: Dims = Dims(!0);
    const FURTHEST: u32 = 1 << 31;

    pub fn meets(self, other: Dims) -> bool {
        self.0 & other.0 != 0
    }

    pub fn without(self, other: Dims) -> Dims {
        Dims(self.0 & !other.0)
    }

    /// Whether it has the time dimension k, and whether it has that or any beyond.
    pub fn time(self, k: usize) -> (bool, bool) {
        let from_here = self.0 >> (k + 2).min(31);
        (from_here & 1 != 0, from_here != 0)
    }

    /// What `branch x` depends on, if x depends on these.
    pub fn branched(self) -> Dims {
        let times = self.0 & Dims::ALL_TIMES.0;
        Dims(self.0 ^ times | times << 1 | times & Dims::FURTHEST)
    }

    /// What `contemp x` depends on, if x depends on these.
    pub fn contemporary(self) -> Dims {
        let outer = self.0 & Dims::OUTER_TIMES.0;
        Dims(self.0 ^ outer | outer >> 1 | outer & Dims::FURTHEST)
    }
}

impl BitOr for Dims {
    type Output = Dims;

    fn bitor(self, other: Dims) -> Dims {
        Dims(self.0 | other.0)
    }
}

pub struct Space {
    /// The parse tree before any edit, which numbers the nodes.
    pub tree: Option<Arc<Tree>>,
    /// What edits have put at a node: one of another tree, or nothing.
    pub edited: FxHashMap<Node, Option<(Arc<Tree>, NodeId)>>,
    /// Nodes below this are the parse tree's, or the root alone. Node `n + inside` is the one
    /// after the last child of n, which every scan visits.
    inside: u32,
    /// The parent and the step of each further node.
    beyond: IndexSet<(Node, u32), FxBuildHasher>,
    indices: FxHashMap<Node, Items>,
    times: IndexSet<(u32, Times), FxBuildHasher>,
    /// The nodes and times that were interned and are not yet paid for.
    pub added: usize,
}

impl Space {
    pub fn new(tree: Option<Arc<Tree>>) -> Space {
        let inside = tree.as_ref().map_or(1, |tree| tree.nodes().end);
        let (beyond, times) = (IndexSet::default(), IndexSet::default());
        Space {
            tree,
            edited: FxHashMap::default(),
            inside,
            beyond,
            indices: FxHashMap::from_iter([(ROOT, NIL)]),
            times,
            added: 0,
        }
    }

    /// Where the production or the token at this node is to be found, if it has one.
    #[inline]
    pub fn parsed(&self, node: Node) -> Option<(&Tree, NodeId)> {
        match self.edited.get(&node) {
            Some(edited) => edited.as_ref().map(|(tree, id)| (&**tree, *id)),
            None => self.tree.as_deref().filter(|_| node < self.inside).map(|tree| (tree, node)),
        }
    }

    fn children(&self, node: Node) -> &[Slot] {
        match self.tree.as_ref().map_or(&[][..], |tree| tree.slots(node)) {
            [Slot::Value(_)] => &[],
            children => children,
        }
    }

    /// The parent, and which of its children the node is.
    pub fn position(&self, node: Node) -> Option<(Node, u32)> {
        match node.checked_sub(self.inside) {
            None => self.tree.as_ref()?.position(node).map(|at| (at.parent, at.field)),
            Some(parent) if parent < self.inside => {
                Some((parent, self.children(parent).len() as u32))
            }
            Some(further) => Some(self.beyond[(further - self.inside) as usize]),
        }
    }

    pub fn parent(&self, node: Node) -> Node {
        self.position(node).map_or(ROOT, |(parent, _)| parent)
    }

    pub fn child(&mut self, node: Node, k: u32) -> Node {
        if node < self.inside {
            let children = self.children(node);
            if let Some(&Slot::Child(Some(child))) = children.get(k as usize) {
                return child;
            } else if k as usize == children.len() {
                return node + self.inside;
            }
        }
        let (further, is_new) = self.beyond.insert_full((node, k));
        self.added += usize::from(is_new);
        2 * self.inside + further as u32
    }

    /// `None` at the root.
    pub fn next_sibling(&mut self, node: Node) -> Attempt<Option<Node>> {
        let Some((parent, k)) = self.position(node) else { return Ok(None) };
        Ok(Some(self.child(parent, k.checked_add(1).ok_or(Budget::Size)?)))
    }

    /// The steps from the node up to the root.
    pub fn steps(&self, node: Node) -> impl Iterator<Item = u32> {
        std::iter::successors(self.position(node), |&(up, _)| self.position(up)).map(|(_, k)| k)
    }

    /// The node with these steps, the innermost first.
    pub fn node(&mut self, steps: &[u32]) -> Node {
        steps.iter().rfold(ROOT, |node, &k| self.child(node, k))
    }

    /// The value of `index`, which shares its tail with the parent's.
    pub fn index(&mut self, node: Node, heap: &mut Heap, meter: &mut Meter) -> Attempt<Val> {
        let (mut known, mut below) = (node, Vec::new());
        while !self.indices.contains_key(&known) {
            let (parent, k) = self.position(known).expect("the root's index is known");
            below.push((std::mem::replace(&mut known, parent), k));
        }
        meter.spend(below.len() * Meter::KEPT)?;
        let mut index = self.indices[&known];
        for (node, k) in below.into_iter().rev() {
            let step = heap.integer(k.into());
            index = heap.cons(step, index);
            self.indices.insert(node, index);
        }
        Ok(Val::List(index))
    }

    pub fn push_time(&mut self, first: u32, rest: Times) -> Times {
        if (first, rest) == (0, 0) {
            return 0;
        }
        let (entry, is_new) = self.times.insert_full((first, rest));
        self.added += usize::from(is_new);
        entry as u32 + 1
    }

    pub fn pop_time(&self, times: Times) -> (u32, Times) {
        times.checked_sub(1).map_or((0, 0), |entry| self.times[entry as usize])
    }

    pub fn point(&mut self, context: &Context, heap: &mut Heap) -> Point {
        let times = context.time.iter().rfold(0, |rest, &time| self.push_time(time, rest));
        let (time, outer) = self.pop_time(times);
        let ident = heap.text_id(context.ident.clone());
        Point { node: self.node(&context.node), time, outer, ident }
    }

    /// The tag: the point with 0 in every other dimension.
    #[inline]
    pub fn project(&mut self, at: Point, dims: Dims) -> Point {
        let kept = |dimension, coordinate| if dims.meets(dimension) { coordinate } else { 0 };
        let outer = match kept(Dims::OUTER_TIMES, at.outer) {
            0 => 0,
            outer => self.project_times(outer, dims),
        };
        let (node, time) = (kept(Dims::NODE, at.node), kept(Dims::TIME, at.time));
        Point { node, time, outer, ident: kept(Dims::IDENT, at.ident) }
    }

    fn project_times(&mut self, whole: Times, dims: Dims) -> Times {
        let (mut kept, mut rest, mut is_whole) = (SmallVec::<[u32; 8]>::new(), whole, true);
        // The dimensions of the times in `rest`, the next one lowest.
        let mut wanted = dims.0 as i32 >> 3;
        while rest != 0 && wanted != 0 && wanted != -1 {
            let time;
            (time, rest) = self.pop_time(rest);
            is_whole &= wanted & 1 == 1 || time == 0;
            kept.push(if wanted & 1 == 1 { time } else { 0 });
            wanted >>= 1;
        }
        if wanted == 0 && rest != 0 {
            (rest, is_whole) = (0, false);
        }
        if is_whole {
            whole
        } else {
            kept.iter().rfold(rest, |rest, &time| self.push_time(time, rest))
        }
    }
}
