//! Demands and calls. Small functions are inlined, and a function that walks down a list loops.
//!
//! Neither hides a cycle. Such a loop ends when its list does, and a function is never inlined
//! into itself, so a recursion without end still piles up frames.

use super::emit::{Computation, Label};
use super::expr::Dest;
use super::{Compiler, is_local};
use crate::demand::SiteKind;
use crate::demand::code::{Op, Reg, UnitId};
use crate::demand::unit::Callee;
use crate::runtime::Val;
use agoracle_syntax::ag::{
    Arm, AttrId, Definition, Expr, ExprKind, FunId, Function, Grammar, Mode, Primitive,
};

/// How many expressions may be inlined into one routine, and from one function.
pub const INLINING_BUDGET: usize = 200;
const SMALL: usize = 60;

pub struct Summary {
    size: usize,
    is_recursive: bool,
    /// A parameter of which a tail call of the function to itself passes on the tail.
    shrinking: Option<u32>,
}

/// A function whose body is being compiled as a loop.
pub struct SelfLoop {
    function: FunId,
    shrinking: u32,
    params: Vec<Reg>,
    top: Label,
}

pub fn summarize(grammar: &Grammar) -> Vec<Summary> {
    let summary = |(id, function): (FunId, &Function)| {
        let calls_itself =
            |expr: &Expr| matches!(expr.kind, ExprKind::Call(callee, _) if callee == id);
        let (body, is_recursive) = (&function.body, parts(&function.body).any(calls_itself));
        Summary { size: size(body), is_recursive, shrinking: shrinking(id, body) }
    };
    (0..).zip(&grammar.functions).map(summary).collect()
}

/// An expression and those within it, but no more than it takes to see that it is not small.
fn parts(whole: &Expr) -> impl Iterator<Item = &Expr> {
    let mut pending = vec![whole];
    let next = move || pending.pop().inspect(|expr| pending.extend(expr.operands()));
    std::iter::from_fn(next).take(SMALL + 1)
}

fn size(expr: &Expr) -> usize {
    parts(expr).count()
}

fn reads_attribute(expr: &Expr) -> bool {
    parts(expr).any(|part| matches!(part.kind, ExprKind::Attribute(..)))
}

fn shrinking(function: FunId, tail: &Expr) -> Option<u32> {
    match &tail.kind {
        ExprKind::If(_, then, otherwise) => {
            shrinking(function, then).or_else(|| shrinking(function, otherwise))
        }
        ExprKind::Let { body, .. } => shrinking(function, body),
        ExprKind::Call(callee, args) if *callee == function => {
            (0..args.len() as u32).find(|&param| shrinks(args, param))
        }
        _ => None,
    }
}

fn shrinks(args: &[Expr], param: u32) -> bool {
    matches!(&args[param as usize].kind, ExprKind::Apply(Primitive::Tail, list) if is_local(&list[0], param))
}

impl<'a> Compiler<'a> {
    pub fn function(&mut self, id: FunId) {
        let function = &self.grammar.functions[id as usize];
        let routine = self.routine(&function.name, function.params.len(), |this| {
            this.visit(SiteKind::Function, &function.span);
            let args = this.locals.clone();
            this.inline(id, args, Dest::Return);
        });
        self.code.routines.push(routine);
    }

    pub fn attribute_of(&mut self, attr: AttrId, node: Reg, args: &[Reg]) -> Reg {
        let Some(arm) = self.inlinable_arm(attr, node, args) else {
            return self.demand(attr, node, args);
        };
        let computation = match args.first() {
            Some(&arg) => Computation::Keyed(node, arg, attr),
            None => Computation::Attribute(node, attr),
        };
        self.once_by(computation, |this, dst| {
            this.inlining_budget -= size(&arm.body);
            let outer = std::mem::replace(&mut this.locals, args.to_vec());
            this.deliver(&arm.body, Dest::Register(dst), None);
            this.locals = outer;
        })
    }

    /// A cached attribute that hands its own node and argument to a small one that reads no
    /// attribute does that work once either way, so the second needs no frame and no entry. That
    /// fails in a loop, and in a fixed point, where the first runs again and again.
    fn inlinable_arm(&self, attr: AttrId, node: Reg, args: &[Reg]) -> Option<&'a Arm> {
        let (caller, own_arm) =
            self.caching.filter(|_| self.is_optimized && !self.has_fixed_points)?;
        let callee = self.grammar.attribute(attr);
        let is_same_occurrence =
            node == 0 && args == &[1][..caller.params.len().min(1)] && caller.params.len() < 2;
        let (Definition::Arms(arms), Mode::Cached | Mode::Uncached, true) =
            (&callee.definition, &callee.mode, is_same_occurrence)
        else {
            return None;
        };
        let may_match = |arm: &&Arm| {
            arm.is_positional() || arm.selectors.iter().any(|it| own_arm.selectors.contains(it))
        };
        let arm = arms.iter().find(may_match)?;
        let is_sure = own_arm.selectors.iter().all(|it| arm.selectors.contains(it));
        let is_small = size(&arm.body) <= SMALL.min(self.inlining_budget);
        (is_sure && is_small && !reads_attribute(&arm.body)).then_some(arm)
    }

    pub fn demand(&mut self, unit: UnitId, node: Reg, args: &[Reg]) -> Reg {
        match (self.units[unit as usize].callee(unit).filter(|_| self.is_optimized), args) {
            (Some(Callee { row, reads_position, .. }), []) => {
                let op = |window| Op::Attribute { window, node, unit, row, reads_position };
                self.once(Computation::Attribute(node, unit), op)
            }
            (Some(Callee { row, reads_position, .. }), &[arg]) => {
                let op = |window| Op::Keyed { window, node, arg, unit, row, reads_position };
                self.once(Computation::Keyed(node, arg, unit), op)
            }
            _ => {
                let window = self.fresh();
                for &src in args {
                    self.compute(|dst| Op::Move { dst, src });
                }
                self.emit(Op::Demand { window, node, unit });
                self.release(window as usize + 1);
                window
            }
        }
    }

    pub fn call(&mut self, id: FunId, args: &'a [Expr], dest: Dest, looping: Option<&SelfLoop>) {
        if let Some(looping) = looping.filter(|it| it.function == id && shrinks(args, it.shrinking))
        {
            return self.next_turn(looping, args);
        }
        let args: Vec<Reg> = args.iter().map(|arg| self.value(arg)).collect();
        match self.summaries.get(id as usize) {
            Some(summary)
                if summary.size <= SMALL.min(self.inlining_budget)
                    && (!summary.is_recursive || summary.shrinking.is_some())
                    && !self.inlining.contains(&id) =>
            {
                self.inlining_budget -= summary.size;
                self.inline(id, args, dest);
            }
            _ => {
                let nowhere = self.load(Val::NULL);
                let result = self.demand(self.grammar.attributes.len() as u32 + id, nowhere, &args);
                self.deliver_register(result, dest);
            }
        }
    }

    fn inline(&mut self, function: FunId, mut args: Vec<Reg>, dest: Dest) {
        let shrinking = self.summaries.get(function as usize).and_then(|summary| summary.shrinking);
        let looping = shrinking.map(|shrinking| {
            // The loop changes copies, since the arguments of a frame identify it.
            for arg in &mut args {
                let src = *arg;
                *arg = self.compute(|dst| Op::Move { dst, src });
            }
            let top =
                self.loop_top(args[shrinking as usize], args[args.len() - 1].saturating_add(1));
            SelfLoop { function, shrinking, params: args.clone(), top }
        });
        let outer = std::mem::replace(&mut self.locals, args);
        let caching = self.caching.take();
        self.inlining.push(function);
        self.deliver(&self.grammar.functions[function as usize].body, dest, looping.as_ref());
        self.inlining.pop();
        self.caching = caching;
        self.locals = outer;
    }

    fn next_turn(&mut self, looping: &SelfLoop, args: &'a [Expr]) {
        let mut moves = Vec::new();
        for (&dst, arg) in looping.params.iter().zip(args) {
            let mut src = self.value(arg);
            if src != dst && looping.params.contains(&src) {
                src = self.compute(|dst| Op::Move { dst, src });
            }
            moves.extend((src != dst).then_some(Op::Move { dst, src }));
        }
        moves.into_iter().for_each(|op| self.emit(op));
        self.repeat(looping.top);
    }
}
