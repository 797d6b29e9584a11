//! Semantic functions. Where the attributes that one reads come from is its evaluator's business.

use crate::saiga::primitive;
use agoracle_syntax::ag::{Expr, ExprKind, FunId, Grammar, Intrinsic, Primitive};
use agoracle_syntax::classical::{Binding, Instance};
use agoracle_syntax::{Budget, ErrorCode, Limits, NodeId, NodeRef, Occurrence, Outcome};
use agoracle_syntax::{Slot, Tree, Value};
use dashu::base::BitTest;
use std::cell::Cell;
use std::collections::HashSet;

/// Why a semantic function gives no value.
#[derive(Clone, Debug)]
pub enum Stop {
    /// An error, a limit, or a function that calls itself with the same arguments.
    Failed(Outcome),
    /// It reads an instance that is not yet defined.
    Waits(Instance),
}

pub type Evaluated = Result<Value, Stop>;

/// What a level of recursion counts against [`Limits::depth`], for the host's stack that it takes.
const DEPTH_OF_LEVEL: usize = 10;

/// A tree, and what is left of the budget for evaluating it.
pub struct Setting<'a> {
    pub grammar: &'a Grammar,
    pub tree: &'a Tree,
    limits: Limits,
    steps: Cell<u64>,
    depth: Cell<usize>,
}

pub fn error(code: ErrorCode, message: impl Into<String>) -> Stop {
    Stop::Failed(Outcome::Error(code, message.into()))
}

impl<'a> Setting<'a> {
    pub fn new(grammar: &'a Grammar, tree: &'a Tree, limits: Limits) -> Self {
        Setting { grammar, tree, limits, steps: Cell::new(limits.steps), depth: Cell::new(0) }
    }

    pub fn no_arm(&self, Instance { node, attr }: Instance) -> Stop {
        let name = self.grammar.written_name(attr);
        let kind = &self.grammar.shape.kind(self.tree.kind(node)).name;
        error(ErrorCode::NoArm, format!("no arm of `{name}` applies to this `{kind}`"))
    }

    /// Applies the semantic function that defines an instance.
    pub fn apply(
        &self,
        instance: Instance,
        binding: Option<Binding>,
        read: &mut dyn FnMut(Instance) -> Evaluated,
    ) -> Evaluated {
        let Some(Binding { arm: Some(arm), this, index, .. }) = binding else {
            return Err(self.no_arm(instance));
        };
        let locals = Vec::from_iter(arm.index.as_ref().map(|_| Value::number(index)));
        Application { setting: self, this, read, calls: HashSet::new() }
            .evaluate(&arm.body, &locals)
    }

    pub fn deeper(&self, work: impl FnOnce() -> Evaluated) -> Evaluated {
        self.pay(1)?;
        if self.depth.get() >= self.limits.depth {
            return Err(Stop::Failed(Outcome::Limit(Budget::Depth)));
        }
        self.depth.set(self.depth.get() + DEPTH_OF_LEVEL);
        let result = stacker::maybe_grow(128 << 10, 4 << 20, work);
        self.depth.set(self.depth.get() - DEPTH_OF_LEVEL);
        result
    }

    fn primitive(&self, primitive: &Primitive, operands: &[Value]) -> Evaluated {
        let locate = |node: &NodeRef| match node {
            NodeRef::Input(node) => (self.tree, *node),
            _ => unreachable!("a classical equation looks only into the input"),
        };
        let value =
            primitive::apply(primitive, operands, &self.grammar.shape, &self.limits, locate);
        let value = value.map_err(|stop| Stop::Failed(stop.into()))?;
        operands.iter().chain([&value]).try_for_each(|value| self.pay_for(value))?;
        Ok(value)
    }

    fn pay(&self, steps: usize) -> Result<(), Stop> {
        let left = self.steps.take().checked_sub(steps as u64);
        self.steps.set(left.ok_or(Stop::Failed(Outcome::Limit(Budget::Steps)))?);
        Ok(())
    }

    /// In proportion to its size, so that the budget bounds time and memory.
    fn pay_for(&self, value: &Value) -> Result<(), Stop> {
        self.pay(1)?;
        let each = |part| self.pay_for(part);
        match value {
            Value::Number(number) => {
                self.pay((number.numerator().bit_len() + number.denominator().bit_len()) / 16)
            }
            Value::Text(text) => self.pay(text.len() / 2),
            Value::List(parts) | Value::Tuple(parts) => parts.iter().try_for_each(each),
            Value::Set(members) => members.iter().try_for_each(each),
            Value::Map(entries) => entries.iter().flat_map(<[_; 2]>::from).try_for_each(each),
            _ => Ok(()),
        }
    }

    fn intrinsic(&self, node: NodeId, intrinsic: &Intrinsic) -> Evaluated {
        let refer = |node| Value::Node(NodeRef::Input(node));
        Ok(match intrinsic {
            Intrinsic::Parent => self.tree.parent(node).map_or(Value::Null, refer),
            Intrinsic::Root => refer(Tree::ROOT),
            Intrinsic::Children => Value::list(self.tree.children(node).map(refer)),
            Intrinsic::Field(name) => {
                let kind = self.grammar.shape.kind(self.tree.kind(node));
                let missing =
                    || error(ErrorCode::NoField, format!("`{}` has no `{name}`", kind.name));
                match &self.tree.slots(node)[kind.field_named(name).ok_or_else(missing)?] {
                    Slot::Child(child) => child.map_or(Value::Null, refer),
                    Slot::Children(children) => {
                        self.pay(children.len())?;
                        Value::list(children.iter().copied().map(refer))
                    }
                    Slot::Value(value) => value.clone(),
                }
            }
        })
    }
}

struct Application<'a> {
    setting: &'a Setting<'a>,
    this: NodeId,
    read: &'a mut dyn FnMut(Instance) -> Evaluated,
    /// Those in progress.
    calls: HashSet<(FunId, Vec<Value>)>,
}

impl Application<'_> {
    fn evaluate(&mut self, expr: &Expr, locals: &[Value]) -> Evaluated {
        self.setting.deeper(|| self.step(expr, locals))
    }

    fn evaluate_all(&mut self, exprs: &[Expr], locals: &[Value]) -> Result<Vec<Value>, Stop> {
        exprs.iter().map(|expr| self.evaluate(expr, locals)).collect()
    }

    fn holds(&mut self, condition: &Expr, locals: &[Value]) -> Result<bool, Stop> {
        Ok(self.evaluate(condition, locals)? == Value::Bool(true))
    }

    fn node(&mut self, expr: &Expr, locals: &[Value]) -> Result<NodeId, Stop> {
        match self.evaluate(expr, locals)? {
            Value::Node(NodeRef::Input(node)) => Ok(node),
            _ => Err(error(ErrorCode::Null, "a field or attribute of null was read")),
        }
    }

    fn step(&mut self, expr: &Expr, locals: &[Value]) -> Evaluated {
        let grammar = self.setting.grammar;
        let with = |local: Value| [locals, &[local]].concat();
        match &expr.kind {
            ExprKind::Constant(value) => Ok(value.clone()),
            ExprKind::This => Ok(Value::Node(NodeRef::Input(self.this))),
            ExprKind::Local(local) => Ok(locals[*local as usize].clone()),
            ExprKind::Tree(tree) => {
                let name = grammar.trees[*tree as usize].name.clone();
                Ok(Value::Node(NodeRef::Named(name, Tree::ROOT)))
            }
            ExprKind::If(condition, then, otherwise) => {
                let branch = if self.holds(condition, locals)? { then } else { otherwise };
                self.evaluate(branch, locals)
            }
            ExprKind::Apply(primitive, operands) => {
                self.setting.primitive(primitive, &self.evaluate_all(operands, locals)?)
            }
            ExprKind::Intrinsic(node, intrinsic) => {
                self.setting.intrinsic(self.node(node, locals)?, intrinsic)
            }
            ExprKind::Attribute(node, attr, _) => {
                let node = self.node(node, locals)?;
                (self.read)(Instance { node, attr: *attr })
            }
            ExprKind::Call(id, args) => {
                let function = &grammar.functions[*id as usize];
                let args = self.evaluate_all(args, locals)?;
                if !self.calls.insert((*id, args.clone())) {
                    let name = function.name.clone();
                    let call = Occurrence { name, node: None, args, context: None };
                    return Err(Stop::Failed(Outcome::Cycle(vec![call.clone(), call])));
                }
                let value = self.evaluate(&function.body, &args)?;
                self.calls.remove(&(*id, args));
                Ok(value)
            }
            ExprKind::Let { bound, body, .. } => {
                let bound = self.evaluate(bound, locals)?;
                self.evaluate(body, &with(bound))
            }
            ExprKind::Comprehension { source, filter, element, .. } => {
                let Value::List(items) = self.evaluate(source, locals)? else {
                    unreachable!("the source is a list")
                };
                let mut elements = Vec::new();
                for locals in items.iter().cloned().map(with) {
                    if filter.as_ref().map_or(Ok(true), |filter| self.holds(filter, &locals))? {
                        elements.push(self.evaluate(element, &locals)?);
                    }
                }
                self.setting.primitive(&Primitive::List, &elements)
            }
        }
    }
}
