//! What equations run on: a table of attribute values, in which a failure is a value too.

use crate::runtime::{Heap, Node, Result, Stop, Tag, Val};
use agoracle_syntax::ag::{AttrId, FunId, TreeId};
use agoracle_syntax::{Budget, ErrorCode, Limits, NodeId, Slot, Symbol, Tree, Value};
use rustc_hash::FxHashMap;

/// What an instance holds if no equation defines it.
pub(super) const NO_ARM: Val = Val::new(Tag::Mark, 0);

/// What a call counts against [`Limits::depth`], for the host's stack that it takes.
const DEPTH_OF_CALL: usize = 10;

pub(super) struct Machine<'a> {
    pub tree: &'a Tree,
    pub heap: Heap,
    /// By node, then by attribute. A mark is an index into `failures`.
    cells: Vec<Val>,
    width: usize,
    pub failures: Vec<Failure>,
    pub this: NodeId,
    pub locals: Vec<Val>,
    /// Where the locals of the innermost call start.
    pub base: usize,
    /// Each function in progress, with its base.
    calls: Vec<(FunId, usize)>,
    /// Each list field that was read whole, so that reading it again costs nothing.
    lists: FxHashMap<(NodeId, u32), Val>,
    pub limits: Limits,
    /// What the budget of steps was last set to.
    allowance: u64,
}

pub(super) enum Failure {
    Stop(Stop),
    /// `fail`, with its message.
    Said(Symbol),
    /// A function called itself with the same arguments.
    Recursion(FunId, Vec<Val>),
}

#[inline(always)]
pub(super) fn node_value(node: NodeId) -> Val {
    Val::node(Node(node + 1))
}

/// Named trees are counted down from the top, since nothing looks into them.
pub(super) fn tree_value(tree: TreeId) -> Val {
    Val::node(Node(u32::MAX - tree))
}

/// The node of the input, or `None` for `null`.
#[inline(always)]
pub(super) fn node_of(value: Val) -> Option<NodeId> {
    value.to_node().0.checked_sub(1)
}

#[inline]
fn small_integer(value: &Value) -> Option<Val> {
    Val::int(value.as_integer()?.try_into().ok()?)
}

impl<'a> Machine<'a> {
    pub fn new(tree: &'a Tree, mut heap: Heap, width: usize, limits: Limits) -> Self {
        heap.allow(limits);
        Machine {
            tree,
            heap,
            cells: vec![NO_ARM; tree.nodes().len() * width],
            width,
            failures: vec![Failure::Stop(Stop::Error(ErrorCode::NoArm))],
            this: Tree::ROOT,
            locals: Vec::new(),
            base: 0,
            calls: Vec::new(),
            lists: FxHashMap::default(),
            limits,
            allowance: limits.steps,
        }
    }

    #[inline(always)]
    pub fn get(&self, node: NodeId, attr: AttrId) -> Val {
        self.cells[node as usize * self.width + attr as usize]
    }

    #[inline(always)]
    pub fn set(&mut self, node: NodeId, attr: AttrId, value: Val) {
        self.cells[node as usize * self.width + attr as usize] = value;
    }

    #[inline(always)]
    pub fn settle(&mut self, result: Result) -> Val {
        result.unwrap_or_else(|stop| self.stop(stop))
    }

    #[cold]
    pub fn stop(&mut self, stop: Stop) -> Val {
        if stop == Stop::Limit(Budget::Steps) {
            // One equation that runs away should not take the others with it. Halving keeps the
            // whole within twice the budget.
            self.allowance /= 2;
            self.heap.allow(Limits { steps: self.allowance, ..self.limits });
        }
        self.fail(match stop {
            Stop::Error(ErrorCode::Fail) => Failure::Said(self.heap.message().clone()),
            _ => Failure::Stop(stop),
        })
    }

    #[cold]
    pub fn error(&mut self, code: ErrorCode) -> Val {
        self.stop(Stop::Error(code))
    }

    fn fail(&mut self, failure: Failure) -> Val {
        self.failures.push(failure);
        Val::new(Tag::Mark, self.failures.len() as u64 - 1)
    }

    #[inline]
    pub fn field(&mut self, node: NodeId, field: u32, is_list: bool) -> Val {
        if is_list && let Some(&known) = self.lists.get(&(node, field)) {
            return known;
        }
        let result = match &self.tree.slots(node)[field as usize] {
            Slot::Child(child) => return child.map_or(Val::NULL, node_value),
            Slot::Children(children) => self.nodes(children.iter().copied()),
            Slot::Value(value) if let Some(small) = small_integer(value) => return small,
            Slot::Value(value) => self.heap.import(value, &|_| Node::NULL),
        };
        let value = self.settle(result);
        if is_list {
            self.lists.insert((node, field), value);
        }
        value
    }

    pub fn nodes(&mut self, nodes: impl Iterator<Item = NodeId>) -> Result {
        self.heap.list(&nodes.map(node_value).collect::<Vec<_>>())
    }

    /// Runs a function whose arguments are the locals from `base` on.
    pub fn call(
        &mut self,
        function: FunId,
        base: usize,
        body: impl FnOnce(&mut Self) -> Val,
    ) -> Val {
        match self.is_repeated(function, base) {
            Err(stop) => self.stop(stop),
            Ok(true) => self.fail(Failure::Recursion(function, self.locals[base..].to_vec())),
            Ok(false) => {
                let outer = std::mem::replace(&mut self.base, base);
                self.calls.push((function, base));
                let value = stacker::maybe_grow(256 << 10, 4 << 20, || body(self));
                self.calls.pop();
                self.base = outer;
                value
            }
        }
    }

    /// A call that repeats one in progress goes on repeating it, so it is enough to compare each
    /// call with the one at the last power of two, as Brent's algorithm does.
    fn is_repeated(&mut self, function: FunId, base: usize) -> Result<bool> {
        self.heap.charge(4)?;
        if self.calls.len() * DEPTH_OF_CALL >= self.limits.depth {
            return Err(Stop::Limit(Budget::Depth));
        }
        let Some(power) = self.calls.len().checked_ilog2() else { return Ok(false) };
        let (earlier, earlier_base) = self.calls[(1 << power) - 1];
        if earlier != function {
            return Ok(false);
        }
        for arg in 0..self.locals.len() - base {
            if !self.heap.equal(self.locals[earlier_base + arg], self.locals[base + arg])? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
