//! Runs routines on a tree, to see what is worth trying to prove. No proof rests on it.

use super::program::{Body, Code, Form, Id, Program, Slot};
use super::theory::{Class, Home};
use agoracle_semantics::saiga::{Stop, primitive};
use agoracle_syntax::ag::Intrinsic;
use agoracle_syntax::{self as syntax, ErrorCode, Limits, NodeId, NodeRef, Symbol, Tree};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// For one question, and for all on one tree.
const FUEL: u32 = 3_000;
const ALL_FUEL: u32 = 60_000;
/// After so many limits on one tree, a routine is taken to reach one there always.
const MOST_LIMITS: u32 = 2;
const DEEPEST: usize = 80;
const LIMITS: Limits = Limits { size: 100, bits: 256, ..Limits::SEARCH };

/// A tree's number, and a node of it. The input is the first, and the named trees follow.
pub type Node = (usize, NodeId);
pub type Value = syntax::Value<Node>;
pub type Outcome = Result<Value, Halt>;
/// The owner and the attribute.
type Graft = (Node, Symbol);
type Call = (Id, Vec<Value>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Error(ErrorCode),
    Cycle,
    Limit,
}

pub struct World<'p> {
    program: &'p Program,
    trees: Vec<(Arc<Tree>, Option<Graft>)>,
    grafts: FxHashMap<(Symbol, Vec<Value>), usize>,
    outcomes: FxHashMap<Call, Outcome>,
    /// The calls that have outcomes, in order.
    pub calls: Vec<Call>,
    /// Those in progress. A fixed point has what its round assumes.
    open: Vec<(Call, Option<Value>)>,
    fuel: u32,
    all_fuel: u32,
    limits: FxHashMap<Option<Id>, u32>,
}

impl<'p> World<'p> {
    pub fn new(program: &'p Program, input: Tree) -> Self {
        let named = program.grammar.trees.iter().map(|named| named.tree.clone());
        let trees = [input].into_iter().chain(named).map(|tree| (tree.into(), None)).collect();
        let (grafts, outcomes, calls, open, limits) = Default::default();
        World { program, trees, grafts, outcomes, calls, open, limits, fuel: 0, all_fuel: ALL_FUEL }
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node> {
        self.trees.iter().enumerate().flat_map(|(k, (tree, _))| tree.nodes().map(move |id| (k, id)))
    }

    pub fn slots(&self, (tree, id): Node) -> &[syntax::Slot] {
        self.trees[tree].0.slots(id)
    }

    pub fn class(&self, node: &Value) -> Class {
        let &Value::Node((tree, id)) = node else { return Class::Null };
        let kind = self.trees[tree].0.kind(id);
        match &self.trees[tree].1 {
            None if (tree, id) == (0, Tree::ROOT) => Class::Root(kind),
            None if tree == 0 => Class::Of(Home::Input, kind),
            None => Class::Of(Home::Named, kind),
            Some(_) => Class::Of(Home::Grafted, kind),
        }
    }

    /// `None` once the tree has had its share of work.
    pub fn ask(&mut self, code: &Code, args: &[Value]) -> Option<Outcome> {
        (self.all_fuel > 0).then_some(())?;
        if self.limits.get(&code.callee()) == Some(&MOST_LIMITS) {
            return Some(Err(Halt::Limit));
        }
        self.fuel = FUEL;
        let outcome = self.run(code, &mut args.to_vec());
        *self.limits.entry(code.callee()).or_default() += u32::from(outcome == Err(Halt::Limit));
        self.all_fuel = self.all_fuel.saturating_sub(FUEL - self.fuel);
        Some(outcome)
    }

    pub fn refuel(&mut self) {
        self.all_fuel = ALL_FUEL;
    }

    fn run(&mut self, code: &Code, locals: &mut Vec<Value>) -> Outcome {
        self.fuel = self.fuel.checked_sub(1).ok_or(Halt::Limit)?;
        let mut values = Vec::new();
        for operand in &code.operands {
            values.push(self.run(operand, locals)?);
            match (&code.form, &values[0]) {
                (Form::If, Value::Bool(holds)) => {
                    return self.run(&code.operands[2 - usize::from(*holds)], locals);
                }
                (Form::Let, _) => {
                    locals.append(&mut values);
                    return (self.run(&code.operands[1], locals), locals.pop()).0;
                }
                _ => {}
            }
        }
        let shape = &self.program.grammar.shape;
        Ok(match (&code.form, &values[..]) {
            (Form::Constant(value), _) => self.import(value),
            (Form::Local(local), _) => locals[*local].clone(),
            (Form::Error(code), _) => return Err(Halt::Error(*code)),
            (Form::Call(id), _) => return self.call((*id, values)),
            (Form::Apply(it), _) => {
                let locate = |node: &Node| (&*self.trees[node.0].0, node.1);
                primitive::apply(it, &values, shape, &LIMITS, locate).map_err(
                    |stop| match stop {
                        Stop::Error(code, _) => Halt::Error(code),
                        _ => Halt::Limit,
                    },
                )?
            }
            (Form::Intrinsic(intrinsic), &[Value::Node(node)]) => {
                self.intrinsic(intrinsic, node)?
            }
            (Form::Below(kind, slot), &[Value::Node(node)]) => {
                let place = self.place(node).filter(|(_, own)| own == slot);
                Value::Bool(
                    place.is_some_and(|((tree, id), _)| self.trees[tree].0.kind(id) == *kind),
                )
            }
            (Form::Index, &[Value::Node((tree, id))]) => {
                Value::number(self.trees[tree].0.position(id).map_or(0, |at| at.index))
            }
            (Form::AllNodes, _) => {
                Value::list(self.trees[0].0.nodes().map(|id| Value::Node((0, id))))
            }
            (Form::IsInput, [node]) => Value::Bool(matches!(node, Value::Node((0, _)))),
            (Form::Hang(name), [Value::Node(owner), .., Value::Term(Some(tree))]) => {
                let graft = (tree.clone(), Some((*owner, name.clone())));
                let next = self.trees.len();
                let number = *self.grafts.entry((name.clone(), values)).or_insert(next);
                self.trees.extend((number == next).then_some(graft));
                Value::Node((number, Tree::ROOT))
            }
            (Form::Hang(_), _) => Value::Null,
            _ => return Err(Halt::Error(ErrorCode::Null)),
        })
    }

    fn import(&self, value: &syntax::Value) -> Value {
        value.map_nodes(&mut |node| match node {
            NodeRef::Named(name, id) => {
                (1 + self.program.grammar.tree_named(name).expect("it is declared") as usize, *id)
            }
            _ => (0, Tree::ROOT),
        })
    }

    /// Its parent, and where it stands there.
    fn place(&self, (number, id): Node) -> Option<(Node, Slot)> {
        let (tree, graft) = &self.trees[number];
        let Some(at) = tree.position(id) else {
            return graft.clone().map(|(owner, name)| (owner, Slot::Graft(name)));
        };
        let field =
            &self.program.grammar.shape.kind(tree.kind(at.parent)).fields[at.field as usize];
        Some(((number, at.parent), Slot::Field(field.name.clone())))
    }

    fn intrinsic(&self, intrinsic: &Intrinsic, own @ (number, id): Node) -> Outcome {
        let (tree, node) = (&self.trees[number].0, |id| Value::Node((number, id)));
        let parent = |node: &Node| self.place(*node).map(|(parent, _)| parent);
        Ok(match intrinsic {
            Intrinsic::Parent => parent(&own).map_or(Value::Null, Value::Node),
            Intrinsic::Root => {
                Value::Node(std::iter::successors(Some(own), parent).last().unwrap_or(own))
            }
            Intrinsic::Children => Value::list(tree.children(id).map(node)),
            Intrinsic::Field(name) => {
                let field = self.program.grammar.shape.kind(tree.kind(id)).field_named(name);
                match &tree.slots(id)[field.ok_or(Halt::Error(ErrorCode::NoField))?] {
                    syntax::Slot::Child(child) => child.map_or(Value::Null, node),
                    syntax::Slot::Children(all) => Value::list(all.iter().copied().map(node)),
                    syntax::Slot::Value(scalars) => self.import(scalars),
                }
            }
        })
    }

    fn call(&mut self, call: Call) -> Outcome {
        if let Some(known) = self.outcomes.get(&call) {
            return known.clone();
        }
        match self.open.iter().rposition(|(open, _)| *open == call) {
            Some(at) if let Some(assumed) = &self.open[at].1 => return Ok(assumed.clone()),
            Some(at) if self.open[at..].iter().all(|it| it.1.is_none()) => return Err(Halt::Cycle),
            _ if self.open.len() > DEEPEST => return Err(Halt::Limit),
            _ => self.open.push((call.clone(), None)),
        }
        let outcome = match &self.program.routines[call.0].body {
            Body::Code(code) => self.run(code, &mut call.1.clone()),
            Body::FixedPoint { bottom, equations } => {
                self.iterate(equations[0], &call.1, self.import(bottom))
            }
        };
        self.open.pop();
        if outcome != Err(Halt::Limit) || self.open.is_empty() {
            self.calls.push(call.clone());
            self.outcomes.insert(call, outcome.clone());
        }
        outcome
    }

    fn iterate(&mut self, equation: Id, args: &[Value], mut assumed: Value) -> Outcome {
        let (known, own) = (self.calls.len(), self.open.len() - 1);
        loop {
            self.open[own].1 = Some(assumed.clone());
            let next = self.call((equation, args.to_vec()));
            if next.as_ref() == Ok(&assumed) {
                return next;
            }
            self.calls.drain(known..).for_each(|stale| _ = self.outcomes.remove(&stale));
            assumed = next?;
        }
    }
}
