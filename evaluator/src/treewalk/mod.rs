//! Kennedy and Warren's treewalk evaluators, for grammars that are absolutely noncircular.
//!
//! All dependency analysis happens once, in [`Tables::construct`]. A [`Treewalk`] then evaluates
//! every attribute of a tree by running plans. An equation that fails leaves its failure as the
//! value of its attribute, and so harms only what reads it.

mod compile;
mod history;
mod io;
mod listing;
mod machine;
mod plan;
#[cfg(test)]
mod tests;
mod walk;

pub use history::{Plan, Tables};
pub use io::IoGraphs;
pub use plan::{Instruction, State};

use crate::runtime::{Heap, Node, Result, Stop, Tag, Val};
use agoracle_syntax::ag::{AttrId, Grammar};
use agoracle_syntax::classical::{Classical, Instance, Productions, Site};
use agoracle_syntax::{ErrorCode, KindId, Limits, NodeId, NodeRef, Occurrence, Outcome};
use agoracle_syntax::{Tree, Value};
use compile::{Code, Compiler, with_local};
use machine::{Failure, Machine};
use rustc_hash::FxHashMap;
use std::sync::Arc;
use walk::Walk;

pub struct Treewalk {
    grammar: Arc<Grammar>,
    walk: Walk<Arc<Equation>>,
    functions: Vec<Code>,
    constants: Heap,
}

/// Why a classical grammar has no treewalk evaluator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// It is not absolutely noncircular.
    Circular,
    /// Planning ran out of steps.
    TooManyStates,
}

struct Equation {
    attr: AttrId,
    body: Body,
}

enum Body {
    /// One arm, in which `self` is the node of the production.
    Plain(Code),
    /// The same, with an index variable.
    Indexed(Code),
    /// An inherited attribute with kind arms.
    ByKind(Vec<Arm>),
}

struct Arm {
    kinds: Vec<KindId>,
    is_positional: bool,
    has_index: bool,
    code: Code,
}

impl Treewalk {
    /// `budget` bounds the planning.
    pub fn new(classical: &Classical, budget: u64) -> std::result::Result<Treewalk, Refusal> {
        let productions = Productions::of(classical);
        let io = IoGraphs::of(&productions);
        if io.circular_production(&productions).is_some() {
            return Err(Refusal::Circular);
        }
        let tables = Tables::construct(&productions, &io, budget).ok_or(Refusal::TooManyStates)?;
        Ok(Treewalk::with_tables(classical, &productions, &tables))
    }

    pub fn with_tables(classical: &Classical, productions: &Productions, tables: &Tables) -> Self {
        let (grammar, mut constants) = (&*classical.grammar, Heap::new());
        let mut compile =
            |this, body| Compiler { grammar, heap: &mut constants, this }.compile(body);
        let functions = grammar.functions.iter().map(|one| compile(None, &one.body)).collect();
        let mut compiled = FxHashMap::default();
        let walk = Walk::new(&grammar.shape, productions, tables, |site, target, attr| {
            let equation = classical.equation(site, target, attr).expect("the rule has one");
            let is_own = target == agoracle_syntax::classical::Target::Own;
            let arms = equation.arms.iter().map(|(arm, kinds)| {
                let arm = &classical.arms(attr)[*arm];
                let is_positional = is_own || arm.is_positional();
                let this = match site {
                    Site::Kind(kind) if is_positional => Some(kind),
                    _ => None,
                };
                let (has_index, code) = (arm.index.is_some(), compile(this, &arm.body));
                Arm { kinds: kinds.clone(), is_positional, has_index, code }
            });
            let make = || Arc::new(Equation { attr, body: Body::of(arms.collect()) });
            compiled.entry((site, target, attr)).or_insert_with(make).clone()
        });
        Treewalk { grammar: classical.grammar.clone(), walk, functions, constants }
    }

    /// Evaluates every attribute of a tree that fits the grammar, within one budget.
    pub fn evaluate<'a>(&'a self, tree: &'a Tree, limits: Limits) -> Decoration<'a> {
        let width = self.grammar.attributes.len();
        let mut m = Machine::new(tree, self.constants.clone(), width, limits);
        let (functions, mut equations) = (&self.functions[..], 0);
        self.walk.run(tree, |equation, owner, node, index| {
            let index = Val::count(index as usize);
            m.this = owner;
            let value = match &equation.body {
                Body::Plain(code) => code.run(&mut m, functions),
                Body::Indexed(code) => with_local(&mut m, functions, index, code),
                Body::ByKind(arms) => {
                    let kind = tree.kind(node);
                    let Some(arm) = arms.iter().find(|arm| arm.kinds.contains(&kind)) else {
                        return;
                    };
                    m.this = if arm.is_positional { owner } else { node };
                    m.locals.extend(arm.has_index.then_some(index));
                    let value = arm.code.run(&mut m, functions);
                    m.locals.clear();
                    value
                }
            };
            equations += 1;
            m.set(node, equation.attr, value);
        });
        Decoration { grammar: &self.grammar, machine: m, equations }
    }

    /// The instances in the order in which the plans reach them.
    pub fn schedule(&self, tree: &Tree) -> Vec<Instance> {
        let mut order = Vec::new();
        self.walk
            .run(tree, |equation, _, node, _| order.push(Instance { node, attr: equation.attr }));
        order
    }
}

impl Body {
    fn of(mut arms: Vec<Arm>) -> Body {
        match arms[..] {
            [Arm { is_positional: true, has_index: false, .. }] => Body::Plain(arms.remove(0).code),
            [Arm { is_positional: true, .. }] => Body::Indexed(arms.remove(0).code),
            _ => Body::ByKind(arms),
        }
    }
}

/// A tree with all its attributes evaluated.
pub struct Decoration<'a> {
    grammar: &'a Grammar,
    machine: Machine<'a>,
    /// How many equations were run.
    pub equations: u64,
}

impl Decoration<'_> {
    pub fn outcome(&mut self, attr: AttrId, node: NodeId) -> Outcome {
        self.machine.heap.allow(self.machine.limits);
        self.outcome_of(self.machine.get(node, attr)).unwrap_or_else(stopped)
    }

    fn outcome_of(&mut self, value: Val) -> Result<Outcome> {
        if !value.is(Tag::Mark) {
            return self.export(value).map(Outcome::Value);
        }
        match &self.machine.failures[value.payload() as usize] {
            Failure::Stop(stop) => Err(*stop),
            Failure::Said(message) => Ok(Outcome::Error(ErrorCode::Fail, message.to_string())),
            Failure::Recursion(function, args) => {
                let name = self.grammar.functions[*function as usize].name.clone();
                let args = args.clone().into_iter().map(|arg| self.export(arg));
                let args = args.collect::<Result<_>>()?;
                let call = Occurrence { name, node: None, args, context: None };
                Ok(Outcome::Cycle(vec![call.clone(), call]))
            }
        }
    }

    fn export(&mut self, value: Val) -> Result<Value> {
        let trees = &self.grammar.trees;
        self.machine.heap.export(value, &mut |_, Node(number)| {
            Ok(match trees.get((u32::MAX - number) as usize) {
                Some(tree) => NodeRef::Named(tree.name.clone(), Tree::ROOT),
                None => NodeRef::Input(number - 1),
            })
        })
    }
}

fn stopped(stop: Stop) -> Outcome {
    let code = match stop {
        Stop::Error(code) => code,
        Stop::Limit(budget) => return Outcome::Limit(budget),
        _ => return Outcome::Cycle(Vec::new()),
    };
    let message = match code {
        ErrorCode::Null => "a field or attribute of null was read",
        ErrorCode::NoArm => "no arm applies, here or to an attribute that this one reads",
        ErrorCode::NoField => "the node has no such field",
        ErrorCode::Index => "the list has no such element",
        ErrorCode::NoKey => "the map has no such key",
        ErrorCode::DivisionByZero => "division by zero",
        _ => "an operand is outside the operator's domain",
    };
    Outcome::Error(code, message.into())
}
