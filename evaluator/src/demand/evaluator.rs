//! The state of an evaluation, and the questions that it answers.

use super::cache::Cache;
use super::circular::FixedPoints;
use super::code::{Code, HALT, UnitId};
use super::edit::{EDITED, Growth};
use super::failure::Cause;
use super::forest::{Extent, Forest};
use super::frames::Frame;
use super::graft::Grafts;
use super::incremental::Tracker;
use super::log::Happening;
use super::quick::Step;
use super::seek::Indices;
use super::{Probe, Program};
use crate::runtime::{Heap, Node, Result, Val, Watermark};
use agoracle_syntax::ag::{AttrId, FunId};
use agoracle_syntax::{KindId, Limits, NodeId, NodeRef, Outcome, Question, Tree, Value};
use rustc_hash::FxHashMap;

/// Between two questions, everything computed is dropped if it takes more words than this.
const MOST_WORDS_KEPT: usize = 1 << 27;
/// As above, after a question that ran into a limit: most of what it made is of no use.
const MOST_WORDS_WASTED: usize = 1 << 22;

/// Answers questions about one tree at a time. A [`Val`] that it hands out holds until the next
/// `load`, `forget`, `edit`, `ask` or `call_values`.
#[derive(Clone)]
pub struct Evaluator<'p> {
    pub(super) program: &'p Program,
    pub(super) code: &'p Code,
    pub(super) limits: Limits,
    pub(super) heap: Heap,
    pub(super) forest: Forest,
    pub(super) cache: Cache,
    pub(super) grafts: Grafts,
    pub(super) indices: Indices,
    /// The list of the input's nodes, once a survey has needed it.
    pub(super) input_list: Option<Val>,
    /// The outcomes that `Failed` slots refer to.
    pub(super) failures: Vec<Outcome>,
    /// Only for a tree that was loaded to be edited.
    pub(super) tracker: Option<Box<Tracker>>,
    /// The lists of children that edits have changed, by node and field.
    pub(super) edited_lists: FxHashMap<(Node, u32), Vec<Val>>,
    pub(super) growth: Growth,
    pub(super) touched: u64,
    pub(super) probe: Probe,
    /// Only while a question is being explained.
    pub(super) log: Option<Vec<Happening>>,
    pub(super) equations: u64,
    /// The heap and the forest with the tree in them, and nothing computed.
    pub(super) loaded: (Watermark, Extent),

    // The rest is about the question at hand.
    pub(super) registers: Vec<Val>,
    /// The first stands for whoever asks.
    pub(super) frames: Vec<Frame>,
    /// Waiting to be put together as lists, tuples and terms.
    pub(super) parts: Vec<Val>,
    pub(super) fixed_points: FixedPoints,
    /// The depth at which to look next for a recursion without end.
    pub(super) next_check: usize,
    pub(super) cause: Cause,
}

impl<'p> Evaluator<'p> {
    /// Until a tree is loaded, there are only functions and named trees.
    pub fn new(program: &'p Program, limits: Limits) -> Self {
        let mut frames = Vec::with_capacity(16);
        frames.push(Frame::ASKER);
        Evaluator {
            program,
            code: &program.optimized,
            limits,
            heap: program.heap.clone(),
            forest: program.forest.clone(),
            cache: Cache::new(program.units.len()),
            grafts: Grafts::default(),
            indices: Indices::default(),
            input_list: None,
            failures: Vec::new(),
            tracker: None,
            edited_lists: FxHashMap::default(),
            growth: Growth::default(),
            touched: 0,
            probe: Probe::default(),
            log: None,
            equations: 0,
            loaded: (program.heap.watermark(), program.forest.extent()),
            registers: Vec::new(),
            frames,
            parts: Vec::new(),
            fixed_points: FixedPoints::default(),
            next_check: 0,
            cause: Cause::Unknown,
        }
    }

    pub fn program(&self) -> &'p Program {
        self.program
    }

    /// Starts afresh on a tree that fits the grammar, in the memory that the last one used.
    pub fn load(&mut self, tree: &Tree) {
        self.loaded = (self.program.heap.watermark(), self.program.forest.extent());
        self.tracker = None;
        self.edited_lists.clear();
        (self.growth, self.touched) = (Growth::default(), 0);
        self.choose_code();
        self.forget();
        self.forest.add_input(&mut self.heap, tree);
        self.loaded = (self.heap.watermark(), self.forest.extent());
        self.equations = 0;
    }

    /// As [`load`](Self::load), and records what each equation reads, so that an
    /// [`edit`](Self::edit) costs only what it reaches.
    pub fn load_editable(&mut self, tree: &Tree) {
        self.load(tree);
        self.tracker = Some(Box::default());
        self.choose_code();
    }

    /// Drops everything that was computed, and keeps the tree.
    pub fn forget(&mut self) {
        self.heap.truncate(self.loaded.0);
        self.forest.truncate(self.loaded.1);
        for &(node, field) in self.edited_lists.keys() {
            *self.forest.field_mut(node, field) = EDITED;
        }
        self.cache.clear();
        self.grafts.clear();
        self.indices.clear();
        self.failures.clear();
        self.input_list = None;
        if let Some(tracker) = &mut self.tracker {
            **tracker = Tracker::default();
        }
    }

    pub(super) fn choose_code(&mut self) {
        let is_plain =
            self.tracker.is_some() || !self.probe.depths.is_empty() || self.log.is_some();
        self.code = if is_plain { self.program.plain() } else { &self.program.optimized };
    }

    #[inline]
    pub(super) fn is_plain(&self) -> bool {
        !std::ptr::eq(self.code, &self.program.optimized)
    }

    /// How many equations of attributes were started since the tree was loaded. Where optimized
    /// code passes over a copy or a constant, or has inlined an arm, it runs no equation.
    pub fn equations(&self) -> u64 {
        self.equations
    }

    /// The question must be well formed, as those of a `Case` are.
    pub fn ask(&mut self, question: &Question) -> Outcome {
        let attr = self.program.grammar.attribute_named(&question.attr);
        let attr = attr.expect("a question names an attribute that exists");
        self.answer(attr, self.forest.find(&self.program.grammar, &question.at), &question.args)
    }

    pub fn call_values(&mut self, function: FunId, args: &[Value]) -> Outcome {
        self.answer(self.program.function_unit(function), Node::NULL, args)
    }

    fn answer(&mut self, unit: UnitId, node: Node, args: &[Value]) -> Outcome {
        let words_before = self.words();
        let args: crate::runtime::Cells = args.iter().map(|arg| self.import(arg)).collect();
        let outcome = match self.evaluate(unit, node, &args) {
            Ok(value) => match self.export(value) {
                Ok(value) => Outcome::Value(value),
                Err(stop) => self.outcome_of(stop),
            },
            Err(stop) => self.explain(stop, unit, node, &args),
        };
        let is_wasted =
            matches!(outcome, Outcome::Limit(_)) && self.words() > words_before + MOST_WORDS_WASTED;
        if is_wasted || self.words() > self.loaded.0.words() + MOST_WORDS_KEPT {
            self.forget();
        }
        outcome
    }

    pub(super) fn words(&self) -> usize {
        let grafted = self.forest.records.len() - self.loaded.1.nodes;
        self.heap.watermark().words() + self.cache.keyed_words() + 8 * grafted
    }

    /// As [`ask`](Self::ask), without conversions, messages or chains.
    #[inline]
    pub fn demand(&mut self, attr: AttrId, node: Node, args: &[Val]) -> Result {
        self.evaluate(attr, node, args).map_err(|stop| {
            let stop = self.last_look(stop);
            self.unwind(None);
            stop
        })
    }

    pub fn call(&mut self, function: FunId, args: &[Val]) -> Result {
        self.demand(self.program.function_unit(function), Node::NULL, args)
    }

    /// Runs the equation of one occurrence, and says whether all that it read was known already.
    pub fn define(&mut self, attr: AttrId, node: Node) -> Result<bool> {
        let before = self.equations;
        self.code = self.program.plain();
        let value = self.demand(attr, node, &[]);
        self.choose_code();
        value.map(|_| self.equations - before <= 1)
    }

    /// Leaves the frames as they are if there is no value.
    #[inline]
    pub(super) fn evaluate(&mut self, unit: UnitId, node: Node, args: &[Val]) -> Result {
        self.heap.allow(self.limits);
        self.cause = Cause::Unknown;
        self.next_check = super::cycle::FIRST_CHECK.min(self.limits.depth.saturating_add(1));
        self.reserve_registers(1 + args.len())?;
        self.registers[1..].iter_mut().zip(args).for_each(|(register, &arg)| *register = arg);
        let is_plain = self.is_plain();
        let step = match (self.program.units[unit as usize].callee(unit), args) {
            (Some(callee), []) if !is_plain => self.quickly(callee, node, None, 0, HALT),
            _ => Step::Uncommon,
        };
        let start = match step {
            Step::Known(value) => return Ok(value),
            Step::Entered(this, start) => {
                self.registers[0] = Val::node(this);
                start
            }
            Step::Uncommon => self.request::<true>(unit, node, 0, HALT)?,
        };
        match is_plain || self.heap.comparisons.is_some() {
            true => self.run::<true>(start)?,
            false => self.run::<false>(start)?,
        }
        Ok(self.registers[0])
    }

    /// The node with this number in the preorder of the input.
    #[inline]
    pub fn input(&self, number: NodeId) -> Node {
        self.forest.input[number as usize]
    }

    pub fn node(&self, node: &NodeRef) -> Node {
        self.forest.find(&self.program.grammar, node)
    }

    #[inline]
    pub fn kind(&self, node: Node) -> KindId {
        self.forest.record(node).kind
    }

    /// [`Node::NULL`] if there is no such child.
    pub fn child(&self, node: Node, field: u32, index: u32) -> Node {
        let child = self.children(node, field).get(index as usize);
        child.map_or(Node::NULL, |child| child.to_node())
    }

    pub fn import(&mut self, value: &Value) -> Val {
        self.forest.import(&self.program.grammar, &mut self.heap, value)
    }

    /// Has a budget of its own.
    pub fn export(&mut self, value: Val) -> Result<Value> {
        self.heap.allow(self.limits);
        self.export_within_budget(value)
    }

    pub fn heap_mut(&mut self) -> &mut Heap {
        &mut self.heap
    }
}
