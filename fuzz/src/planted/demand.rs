//! Demands: the cache, the test for cycles, and the record of what each equation read.

use super::crossing::{Crossing, Part, Passage, Read};
use super::edits::Fact;
use super::fixed_point::Iteration;
use super::forest::{Forest, Node, Val};
use super::layer::Layer;
use super::{Doubt, Fault, Reach};
use agoracle_syntax::ag::{AttrId, Definition, FunId, Grammar, Mode};
use agoracle_syntax::{Budget, ErrorCode, Limits, Outcome, Question, Tree, Value};
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::collections::BTreeSet;

/// The demands that fit on the stack of a host such as the JVM.
const HOST_STACK: usize = 5_000;

/// A value that rests on more is forgotten at any edit. Passing them on would take quadratic time.
const MOST_FACTS: usize = 64;

const MOST_DEMANDS_NOTED: usize = 200;

pub enum Stop {
    With(Outcome),
    /// Stands for a crash, which a real overflow would be.
    Overflow,
}

pub type Done<T = Val> = Result<T, Stop>;

pub fn error<T>(code: ErrorCode) -> Done<T> {
    Err(Stop::With(Outcome::Error(code, String::new())))
}

pub fn limit<T>(budget: Budget) -> Done<T> {
    Err(Stop::With(Outcome::Limit(budget)))
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Callee {
    Attribute(AttrId),
    Function(FunId),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Key {
    pub callee: Callee,
    pub node: Node,
    pub args: Vec<Val>,
}

/// What an equation has read so far.
#[derive(Clone, Default)]
pub struct Reads {
    /// Only in scripts with edits.
    pub facts: BTreeSet<Fact>,
    /// The number of the outermost unfinished circular occurrence that it depends on.
    pub outermost: Option<usize>,
    /// How many of the values that it read were approximations.
    pub approximations: usize,
    /// Whether it demands less where an approximation is higher.
    pub wanes: bool,
}

impl Reads {
    /// Takes in what a demanded equation read.
    pub fn absorb(&mut self, inner: &Reads) {
        if self.facts.len() + inner.facts.len() > MOST_FACTS {
            self.facts = [Fact::Everything].into();
        } else if !self.facts.contains(&Fact::Everything) {
            self.facts.extend(inner.facts.iter().cloned());
        }
        self.outermost = self.outermost.into_iter().chain(inner.outermost).min();
        self.approximations += usize::from(inner.outermost.is_some());
        self.wanes |= inner.wanes;
    }
}

#[derive(Clone)]
pub struct Entry {
    pub value: Val,
    pub reads: Reads,
}

pub struct Evaluator<'a> {
    pub grammar: &'a Grammar,
    pub forest: Forest<'a>,
    fault: Option<Fault>,
    pub layer: Option<&'a mut (dyn Layer + 'a)>,
    pub limits: Limits,
    pub tracks_facts: bool,
    pub cache: FxHashMap<Key, Entry>,
    /// Each demand in progress, with the number of circular ones that were in progress before it.
    pub marks: FxHashMap<Key, usize>,
    pub iteration: Iteration,
    pub reads: Reads,
    depth: usize,
    /// The items that the comprehensions in progress have gone through.
    pub items: usize,
    pub deepest: usize,
    pub steps: u64,
    pub passage: Passage,
    pub notes_reads: bool,
    /// Whether the equation in progress has copied a node.
    pub has_copied: bool,
    pub demands: Option<Vec<Question>>,
    pub equations: u64,
    pub circular_occurrences: u64,
    pub doubt: Doubt,
    pub fired: Vec<(&'static str, &'static str)>,
    /// The node of this question, and how far that has gone.
    asked: Node,
    pub reach: Reach,
}

impl<'a> Evaluator<'a> {
    pub fn new(grammar: &'a Grammar, tree: &'a Tree, fault: Option<Fault>, limits: Limits) -> Self {
        Evaluator {
            grammar,
            forest: Forest::new(grammar, Cow::Borrowed(tree)),
            fault,
            layer: None,
            limits,
            tracks_facts: false,
            cache: FxHashMap::default(),
            marks: FxHashMap::default(),
            iteration: Iteration::default(),
            reads: Reads::default(),
            depth: 0,
            items: 0,
            deepest: 0,
            steps: 0,
            passage: Passage::default(),
            notes_reads: false,
            has_copied: false,
            demands: None,
            equations: 0,
            circular_occurrences: 0,
            doubt: Doubt::None,
            fired: vec![],
            asked: Node::default(),
            reach: Reach::default(),
        }
    }

    pub fn has(&self, fault: Fault) -> bool {
        self.fault == Some(fault)
    }

    /// Notes that a feature was used, if it was.
    pub fn fire(&mut self, is_used: bool, feature: &'static str) {
        if is_used {
            self.note_fired("features", feature);
        }
    }

    /// Comparing addresses is much the quickest, and at worst notes a name twice.
    pub fn note_fired(&mut self, group: &'static str, name: &'static str) {
        if !self.fired.iter().any(|one| std::ptr::eq(one.1, name)) {
            self.fired.push((group, name));
        }
    }

    pub fn note_visit(&mut self, node: Node) {
        self.reach.reads_other_node |= node != self.asked;
    }

    pub fn spend(&mut self, steps: u64) -> Done<()> {
        self.steps += steps;
        if self.steps > self.limits.steps { limit(Budget::Steps) } else { Ok(()) }
    }

    /// `None` if its stack overflows.
    pub fn outcome(&mut self, question: &Question) -> Option<Outcome> {
        match self.ask(question) {
            Ok(value) => Some(Outcome::Value(value.map_nodes(&mut |n| self.forest.export(*n)))),
            Err(Stop::With(outcome)) => Some(outcome),
            Err(Stop::Overflow) => None,
        }
    }

    pub fn ask(&mut self, question: &Question) -> Done {
        let attr = self.grammar.attribute_named(&question.attr).expect("a well-formed question");
        let node = self.forest.import(&question.at);
        let args =
            question.args.iter().map(|arg| arg.map_nodes(&mut |n| self.forest.import(n))).collect();
        (self.steps, self.items, self.reads) = (0, 0, Reads::default());
        (self.asked, self.reach) = (node, Reach::default());
        let result = self.demand(attr, node, args);
        if !self.has(Fault::FixedPointSurvivesError) {
            self.iteration = Iteration::default();
        }
        result
    }

    pub fn demand(&mut self, attr: AttrId, node: Node, mut args: Vec<Val>) -> Done {
        let mode = &self.grammar.attribute(attr).mode;
        if let (Some(layer), Mode::Grafted | Mode::Circular(_)) = (&mut self.layer, mode) {
            args = args.iter().map(|arg| layer.shared(arg)).collect();
        }
        let key = self.key(attr, node, &args);
        self.note_visit(node);
        if let Some(entry) = self.cache.get(&key) {
            self.reads.absorb(&entry.reads);
            return Ok(entry.value.clone());
        }
        if let Some(approximation) = self.approximation(&key, mode) {
            return Ok(approximation);
        }
        let equation = |me: &mut Self| me.framed(|me| me.equation(attr, node, &args));
        let path = self.passage.path;
        self.note_demand(attr, node, &args);
        let (result, reads) = match mode {
            Mode::Circular(bottom) => self.fixed_point(&key, bottom, equation),
            _ => self.marked(&key, equation),
        };
        let has_failed = matches!(result, Err(Stop::With(Outcome::Error(..) | Outcome::Cycle(_))));
        self.passage.enter(Crossing::ERRORS.only_if(has_failed));
        self.passage.path = path;
        self.reads.absorb(&reads);
        let is_kept = match mode {
            Mode::Cached => true,
            Mode::Grafted => !self.has(Fault::GraftRebuilt),
            Mode::Uncached | Mode::Circular(_) => false,
        };
        let value = result?;
        if is_kept && reads.outermost.is_some() {
            self.fire(true, "plain attributes on cycles");
            self.iteration.keep(key, Entry { value: value.clone(), reads });
        } else if is_kept {
            self.cache.insert(key, Entry { value: value.clone(), reads });
        }
        Ok(value)
    }

    fn note_demand(&mut self, attr: AttrId, node: Node, args: &[Val]) {
        let (attribute, graft) = (self.grammar.attribute(attr), self.forest.graft_of(node));
        let own = match (&attribute.mode, &attribute.definition) {
            (Mode::Circular(_), Definition::Collection(_)) => {
                Crossing::FIXED_POINTS | Crossing::COLLECTIONS
            }
            (Mode::Circular(_), _) => Crossing::FIXED_POINTS,
            (_, Definition::Collection(_)) => Crossing::COLLECTIONS,
            (Mode::Grafted, _) => Crossing::GRAFTS,
            _ => Crossing::default(),
        };
        let nests = match own {
            Crossing::GRAFTS => graft.is_some(),
            _ => own.parts().any(|one| self.passage.path.has(one)),
        };
        self.passage.enter(
            own | Crossing::NESTING.only_if(nests)
                | Crossing::PARAMETERS.only_if(!args.is_empty())
                | Crossing::GRAFTS.only_if(graft.is_some())
                | Crossing::COPIES.only_if(graft.is_some_and(|graft| graft.has_copies)),
        );
        let Some(demands) = self.demands.as_mut().filter(|all| all.len() < MOST_DEMANDS_NOTED)
        else {
            return;
        };
        let mut is_named = graft.is_none();
        let mut export = |node: &Node| {
            is_named &= self.forest.graft_of(*node).is_none();
            self.forest.export(*node)
        };
        let args = args.iter().map(|arg| arg.map_nodes(&mut export)).collect();
        if is_named && self.depth > 0 {
            demands.push(Question {
                at: self.forest.export(node),
                attr: attribute.name.clone(),
                args,
            });
        }
    }

    pub fn note_read(&mut self, node: Node, part: Part) {
        if self.notes_reads && node.tree == 0 {
            self.passage.reads.insert((Read(node.id, part), self.passage.path));
        }
    }

    pub fn call(&mut self, function: FunId, mut args: Vec<Val>) -> Done {
        let key =
            Key { callee: Callee::Function(function), node: Node::default(), args: args.clone() };
        self.fire(true, "functions");
        let body = &self.grammar.functions[function as usize].body;
        let (result, reads) =
            self.marked(&key, |me| me.framed(|me| me.eval(body, key.node, &mut args)));
        self.reads.absorb(&reads);
        result
    }

    fn key(&self, attr: AttrId, node: Node, args: &[Val]) -> Key {
        let mut key = Key { callee: Callee::Attribute(attr), node, args: args.to_vec() };
        if self.has(Fault::ContentKey) {
            key.node = self.forest.look_alike(node);
        }
        if self.has(Fault::ContentKeyOfArguments) {
            let by_content = |arg: &Val| arg.map_nodes(&mut |n| self.forest.look_alike(*n));
            key.args = args.iter().map(by_content).collect();
        }
        key
    }

    /// Runs an equation unless it is in progress with no circular occurrence since.
    fn marked(
        &mut self,
        key: &Key,
        equation: impl FnOnce(&mut Self) -> (Done, Reads),
    ) -> (Done, Reads) {
        let since = if self.has(Fault::EntryDependent) { 0 } else { self.iteration.open.len() };
        let outer = self.marks.insert(key.clone(), since);
        let can_match = key.args.is_empty() || !self.has(Fault::ParametersNeverMatch);
        if outer == Some(since) && can_match {
            return (Err(Stop::With(Outcome::Cycle(vec![]))), Reads::default());
        }
        let (result, reads) = equation(self);
        let is_error = matches!(result, Err(Stop::With(Outcome::Error(..))));
        match outer {
            _ if is_error && self.has(Fault::MarkSurvivesError) => None,
            Some(outer) => self.marks.insert(key.clone(), outer),
            None => self.marks.remove(key),
        };
        (result, reads)
    }

    /// Does some work one demand deeper, with a record of its own.
    fn framed(&mut self, work: impl FnOnce(&mut Self) -> Done) -> (Done, Reads) {
        let outer = std::mem::take(&mut self.reads);
        self.depth += 1;
        self.reach.depth = self.reach.depth.max(self.depth);
        self.deepest = self.deepest.max(self.depth + self.items);
        let uses_host_stack =
            self.has(Fault::HostStack) || self.has(Fault::ParametersNeverMatch) && self.recurs();
        let result = if uses_host_stack && self.depth > HOST_STACK {
            Err(Stop::Overflow)
        } else if self.depth > self.limits.depth {
            limit(Budget::Depth)
        } else {
            stacker::maybe_grow(256 << 10, 8 << 20, || work(self))
        };
        self.depth -= 1;
        (result, std::mem::replace(&mut self.reads, outer))
    }

    /// Whether demands are in progress many times over, as they are on a missed cycle.
    fn recurs(&self) -> bool {
        self.depth > 2 * (self.marks.len() + self.iteration.open.len())
    }

    /// Notes that the equation read something of a node.
    pub fn touch(&mut self, node: Node, fact: impl FnOnce() -> Option<Fact>) {
        if self.tracks_facts && node.tree == 0 {
            self.reads.facts.extend(fact());
        }
    }

    /// Makes the equation depend on the whole input.
    pub fn touch_everything(&mut self) {
        self.reads.facts.extend(self.tracks_facts.then_some(Fact::Everything));
    }
}

pub fn as_node(value: &Val) -> Done<Node> {
    match value {
        Value::Node(node) => Ok(*node),
        _ => error(ErrorCode::Null),
    }
}
