//! Demands and calls. Small functions are inlined, and a function that walks down a list loops.
//!
//! Neither hides a cycle. Such a loop ends when its list does, and a function is never inlined
//! into itself, so a recursion without end still piles up frames.

use super::emit::{Computation, Label};
use super::expr::Dest;
use super::{Compiler, is_local};
use crate::demand::SiteKind;
use crate::demand::code::{Op, Reg, UnitId};
use crate::runtime::Val;
use agoracle_syntax::ag::{Expr, ExprKind, FunId, Grammar, Primitive};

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
    let summary = |(id, function): (FunId, &agoracle_syntax::ag::Function)| {
        let (mut size, mut is_recursive, mut pending) = (0, false, vec![&function.body]);
        while let Some(expr) = pending.pop() {
            size += 1;
            is_recursive |= matches!(expr.kind, ExprKind::Call(callee, _) if callee == id);
            pending.extend(expr.operands());
        }
        Summary { size, is_recursive, shrinking: shrinking(id, &function.body) }
    };
    (0..).zip(&grammar.functions).map(summary).collect()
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

    pub fn demand(&mut self, unit: UnitId, node: Reg, args: &[Reg]) -> Reg {
        match (self.is_optimized && self.units[unit as usize].is_cached, args) {
            (true, []) => self.once(Computation::Attribute(node, unit), |window| Op::Attribute {
                window,
                node,
                unit,
            }),
            (true, &[arg]) => self.once(Computation::Keyed(node, arg, unit), |window| Op::Keyed {
                window,
                node,
                arg,
                unit,
            }),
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
        self.inlining.push(function);
        self.deliver(&self.grammar.functions[function as usize].body, dest, looping.as_ref());
        self.inlining.pop();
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
