//! Random IFADL expressions that mostly have a value, and that vary in every dimension.
//!
//! They are typed, their recursion mostly goes back in time or up the tree, and their conditions
//! for `asa` mostly come true. Now and then each of these rules is broken, for errors and cycles.

use crate::trees::Choices;
use agoracle_syntax::indexical::{Arm, Definition, Expr, ExprKind, Op, Strict};
use agoracle_syntax::{Symbol, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ty {
    Int,
    Bool,
    Text,
    /// Of integers.
    List,
}

/// The identifiers of tables, tokens and questions.
pub const NAMES: [&str; 3] = ["a", "b", "c"];

/// The variable that counts 0, 1, 2, … in time.
pub const CLOCK: &str = "clock";

#[derive(Clone)]
pub struct Name {
    pub name: Symbol,
    pub ty: Ty,
    pub params: Vec<Ty>,
    /// Whether it can be used without a guard against recursion.
    pub is_safe: bool,
}

pub struct Writer<'c, C> {
    pub choices: &'c mut C,
    pub scope: Vec<Name>,
    /// The variable that is true on a finite tree shape.
    pub shape: &'static str,
    /// The children that are likely to exist here.
    pub children: usize,
    guarded: bool,
    named: usize,
}

pub fn int(number: usize) -> Expr {
    Expr::constant(Value::number(number))
}

pub fn apply<const N: usize>(op: impl Into<Op>, operands: [Expr; N]) -> Expr {
    Expr::apply(op, operands)
}

fn eod() -> Expr {
    Expr::constant(Value::Eod)
}

pub fn clock() -> Definition {
    let later = apply(Strict::Add, [Expr::variable(CLOCK), int(1)]);
    Definition::new(CLOCK, Vec::new(), apply(Op::Fby, [int(0), later]))
}

impl<'c, C: Choices> Writer<'c, C> {
    pub fn new(choices: &'c mut C, shape: &'static str) -> Self {
        Writer { choices, scope: Vec::new(), shape, children: 2, guarded: false, named: 0 }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.choices.below(bound)
    }

    fn any<T: Copy>(&mut self, items: &[T]) -> T {
        *self.choices.pick(items)
    }

    pub fn ty(&mut self) -> Ty {
        self.any(&[Ty::Int, Ty::Int, Ty::Int, Ty::Bool, Ty::Text, Ty::List])
    }

    /// Brings a new name into scope, as one that is not yet safe.
    pub fn declare(&mut self, params: Vec<Ty>) -> usize {
        let name = self.fresh(if params.is_empty() { "v" } else { "f" });
        let ty = self.ty();
        self.scope.push(Name { name, ty, params, is_safe: false });
        self.scope.len() - 1
    }

    fn fresh(&mut self, stem: &str) -> Symbol {
        self.named += 1;
        format!("{stem}{}", self.named).into()
    }

    /// Variables and functions that stay in scope.
    pub fn definitions(&mut self, count: usize, depth: usize) -> Vec<Definition> {
        let mut declared = Vec::new();
        for _ in 0..count {
            let arity = self.any(&[0, 0, 0, 0, 1, 2]);
            let params = (0..arity).map(|_| self.ty()).collect();
            declared.push(self.declare(params));
        }
        declared.into_iter().map(|position| self.define(position, depth)).collect()
    }

    pub fn define(&mut self, position: usize, depth: usize) -> Definition {
        let Name { name, ty, params, .. } = self.scope[position].clone();
        let outer = self.scope.len();
        for ty in params {
            // Parameters share a few names, so that they hide each other.
            let name = format!("p{}", self.scope.len() - outer).into();
            self.scope.push(Name { name, ty, params: Vec::new(), is_safe: true });
        }
        let guarded = std::mem::replace(&mut self.guarded, false);
        let body = match self.scope.get(outer).cloned() {
            Some(param) if self.below(3) > 0 => self.reading_elsewhere(&param, ty, depth),
            _ => self.expr(ty, depth),
        };
        self.guarded = guarded;
        self.scope[position].is_safe = true;
        Definition::new(name, self.scope.drain(outer..).map(|param| param.name).collect(), body)
    }

    /// The body of a function that reads its parameter at another context.
    fn reading_elsewhere(&mut self, param: &Name, ty: Ty, depth: usize) -> Expr {
        let here = Expr::variable(param.name.clone());
        let there = match self.below(3) {
            0 => apply(Op::Ati, [here.clone(), self.constant(Ty::Text)]),
            1 => apply(self.any(&[Op::Root, Op::Parent, Op::NextSib]), [here.clone()]),
            _ => apply(self.any(&[Op::Next, Op::First, Op::Branch, Op::Contemp]), [here.clone()]),
        };
        if param.ty == ty {
            return apply(Op::Union, [there, self.expr(ty, depth)]);
        }
        let depth = depth.saturating_sub(1);
        Expr::conditional(
            apply(Strict::Eq, [there, here]),
            self.expr(ty, depth),
            self.expr(ty, depth),
        )
    }

    pub fn expr(&mut self, ty: Ty, depth: usize) -> Expr {
        let ty = if self.choices.one_in(150) { self.ty() } else { ty };
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(ty) };
        match self.below(18) {
            0..=1 => self.leaf(ty),
            2..=4 => self.pointwise(ty, depth),
            5..=6 => self.choice(ty, depth),
            7..=8 => self.in_tree(ty, depth),
            9..=11 => self.in_time(ty, depth),
            12..=13 => self.in_identifiers(ty, depth),
            14..=16 => self.named(ty, true, depth).unwrap_or_else(|| self.pointwise(ty, depth)),
            _ => {
                let (outer, count) = (self.scope.len(), 1 + self.below(2));
                let definitions = self.definitions(count, depth);
                let subject = self.named(ty, true, depth).unwrap_or_else(|| self.expr(ty, depth));
                self.scope.truncate(outer);
                subject.with(definitions)
            }
        }
    }

    fn named(&mut self, ty: Ty, is_function: bool, depth: usize) -> Option<Expr> {
        let may_recurse = self.guarded || self.choices.one_in(12);
        let fits = |one: &&Name| one.ty == ty && one.params.is_empty() != is_function;
        let fitting = self.scope.iter().rev().filter(fits).filter(|one| one.is_safe || may_recurse);
        let fitting: Vec<Name> = fitting.cloned().collect();
        // The innermost are the likeliest.
        let nearest = 1 + self.below(fitting.len().max(1));
        let Name { name, params, .. } = fitting.get(self.below(nearest))?.clone();
        let args: Vec<Expr> = params.into_iter().map(|ty| self.expr(ty, depth)).collect();
        Some(if is_function { Expr::call(name, args) } else { Expr::variable(name) })
    }

    fn leaf(&mut self, ty: Ty) -> Expr {
        if self.below(5) >= 2
            && let Some(variable) = self.named(ty, false, 0)
        {
            return variable;
        }
        let clock = Expr::variable(CLOCK);
        match (ty, self.below(6)) {
            _ if self.choices.one_in(20) => eod(),
            _ if self.choices.one_in(200) => apply(Strict::Error, []),
            (Ty::Int, 0..=1) => int(self.below(4)),
            (Ty::Int, 2) => clock,
            (Ty::Int, 3) => apply(Op::Branch, [clock]),
            (Ty::Int, 4) => apply(Strict::Len, [apply(Op::Index, [])]),
            (Ty::Int, _) if self.choices.one_in(8) => {
                int(self.any(&[1 << 31, (1 << 31) - 1, 1 << 32]))
            }
            (Ty::Int, _) => apply(Op::Branch, [apply(Op::Branch, [clock])]),
            (Ty::Bool, 0..=1) => Expr::constant(Value::Bool(self.below(2) == 0)),
            (Ty::Bool, 2) => apply(Op::IsRoot, []),
            (Ty::Bool, 3) => apply(Op::IsChild, [self.step(0)]),
            (Ty::Bool, 4) => apply(Strict::Less, [clock, int(1 + self.below(2))]),
            (Ty::Bool, _) => apply(Strict::Eq, [apply(Op::IdIndex, []), self.constant(Ty::Text)]),
            (Ty::Text, 4..) => apply(Op::IdIndex, []),
            (Ty::List, 3..) => apply(Op::Index, []),
            _ => self.constant(ty),
        }
    }

    fn constant(&mut self, ty: Ty) -> Expr {
        match ty {
            Ty::Int => int(self.below(3)),
            Ty::Bool => Expr::constant(Value::Bool(self.below(2) == 0)),
            Ty::Text => Expr::constant(Value::text(self.any(&NAMES))),
            Ty::List => {
                Expr::index((0..self.below(3)).map(|_| self.below(2) as u32).collect::<Vec<_>>())
            }
        }
    }

    fn step(&mut self, depth: usize) -> Expr {
        if self.choices.one_in(6) {
            self.expr(Ty::Int, depth)
        } else {
            int(self.below(self.children.max(1)))
        }
    }

    fn of(&mut self, op: impl Into<Op>, operands: &[Ty], depth: usize) -> Expr {
        Expr::apply(op, operands.iter().map(|&ty| self.expr(ty, depth)).collect::<Vec<_>>())
    }

    fn pointwise(&mut self, ty: Ty, depth: usize) -> Expr {
        use Strict as S;
        use Ty::{Bool, Int, List, Text};
        let other = self.ty();
        match (ty, self.below(12)) {
            (Int, 0..=7) => {
                let rarer = self.any(&[S::Divide, S::Div, S::Mod, S::Power]);
                let op = self.any(&[S::Add, S::Add, S::Subtract, S::Multiply, rarer]);
                self.of(op, &[Int, Int], depth)
            }
            (Int, 8) => {
                let op = self.any(&[S::Negate, S::Negate, S::Floor]);
                self.of(op, &[Int], depth)
            }
            (Int, 9) => apply(S::Head, [self.filled(depth)]),
            (Int, 10) => apply(S::Nth, [self.filled(depth), self.step(0)]),
            (Int, _) if other == Text => apply(S::Number, [self.of(S::Str, &[Int], depth)]),
            (Int, _) => apply(S::Len, [self.collection(depth)]),
            (Bool, 0..=1) => self.of(Op::And, &[Bool, Bool], depth),
            (Bool, 2..=3) => self.of(Op::Or, &[Bool, Bool], depth),
            (Bool, 4) => self.of(S::Not, &[Bool], depth),
            (Bool, 5) => self.of(Op::IsEod, &[other], depth),
            (Bool, 6..=7) => {
                let op = self.any(&[S::Less, S::LessOrEqual, S::Greater, S::GreaterOrEqual]);
                self.of(op, &[Int, Int], depth)
            }
            (Bool, 8..=10) => {
                let op = self.any(&[S::Eq, S::Eq, S::Ne, S::Precedes]);
                self.of(op, &[other, other], depth)
            }
            (Bool, _) => apply(S::Precedes, [self.collection(depth), self.collection(depth)]),
            (Text, 0..=7) => self.choice(ty, depth),
            (Text, 8) => self.of(S::Str, &[Int], depth),
            (Text, 9) => apply(S::Join, [self.of(S::List, &[Text, Text], depth)]),
            (Text, 10) => apply(S::Join, [self.of(S::Elements, &[Text], depth)]),
            (Text, _) if other == Int => apply(S::Unquote, [Expr::constant(Value::text("\"b\""))]),
            (Text, _) if other == Text => self.of(S::Unquote, &[Text], depth),
            (Text, _) => apply(S::Fail, [Expr::constant(Value::text("no-key")), self.leaf(Text)]),
            (List, 0..=2) => self.of(S::List, &[Int, Int], depth),
            (List, 3..=5) => self.filled(depth),
            (List, 6..=7) => self.of(S::Append, &[List, List], depth),
            (List, 8..=9) => apply(S::Tail, [self.filled(depth)]),
            (List, _) => apply(S::Elements, [self.collection(depth)]),
        }
    }

    /// A list that is seldom empty.
    fn filled(&mut self, depth: usize) -> Expr {
        match self.choices.one_in(6) {
            true => self.expr(Ty::List, depth),
            false => self.of(Strict::Cons, &[Ty::Int, Ty::List], depth),
        }
    }

    fn collection(&mut self, depth: usize) -> Expr {
        let (key, value) = (self.ty(), self.ty());
        let pair = |writer: &mut Self| writer.of(Strict::Tuple, &[key, value], 0);
        match self.below(4) {
            0 => self.of(Strict::Set, &[Ty::List], depth),
            1 => apply(Strict::Map, [apply(Strict::List, [pair(self), pair(self), pair(self)])]),
            2 => pair(self),
            _ => {
                let mixed = [self.leaf(key), apply(Strict::Null, []), pair(self), self.leaf(value)];
                apply(Strict::Set, [apply(Strict::List, mixed)])
            }
        }
    }

    fn choice(&mut self, ty: Ty, depth: usize) -> Expr {
        let arms = 1 + self.below(2);
        match self.below(6) {
            0..=2 => {
                let arms = (0..arms).map(|_| (self.expr(Ty::Bool, depth), self.expr(ty, depth)));
                ExprKind::If(arms.collect(), Box::new(self.expr(ty, depth))).into()
            }
            3 => self.of(Op::Union, &[ty, ty], depth),
            kind => {
                let of = if kind == 4 { Ty::List } else { self.ty() };
                let subject = if kind == 4 { apply(Op::Index, []) } else { self.expr(of, depth) };
                let arms = (0..arms).map(|_| {
                    let second =
                        if self.choices.one_in(4) { self.leaf(of) } else { self.constant(of) };
                    Arm { labels: vec![self.constant(of), second], body: self.expr(ty, depth) }
                });
                let arms = arms.collect();
                let default = (!self.choices.one_in(5)).then(|| Box::new(self.expr(ty, depth)));
                ExprKind::Case(Box::new(subject), arms, default).into()
            }
        }
    }

    /// An expression that may recurse.
    fn guarded(&mut self, ty: Ty, depth: usize) -> Expr {
        let outer = std::mem::replace(&mut self.guarded, true);
        let expr = self.expr(ty, depth);
        self.guarded = outer;
        expr
    }

    /// Leaves the expression out at some contexts.
    fn partly(&mut self, expr: Expr, depth: usize) -> Expr {
        let condition = match self.below(4) {
            0 => apply(Strict::Ne, [Expr::variable(CLOCK), int(self.below(2))]),
            1 => apply(Strict::Ne, [apply(Op::IdIndex, []), self.constant(Ty::Text)]),
            _ => self.expr(Ty::Bool, depth.min(1)),
        };
        Expr::conditional(condition, expr, eod())
    }

    /// A finite tree shape, which may change with the time and the identifier.
    fn tree_shape(&mut self, depth: usize) -> Expr {
        let whole = Expr::variable(self.shape);
        if self.choices.one_in(4) { self.partly(whole, depth) } else { whole }
    }

    fn in_tree(&mut self, ty: Ty, depth: usize) -> Expr {
        match self.below(11) {
            0 => self.of(Op::Root, &[ty], depth),
            1 => self.of(Op::Parent, &[ty], depth),
            2 => self.of(Op::NextSib, &[ty], depth),
            3..=4 => apply(Op::Child, [self.expr(ty, depth), self.step(depth)]),
            5 => apply(Op::Sibling, [self.expr(ty, depth), self.step(depth)]),
            6 => self.of(Op::Atn, &[ty, Ty::List], depth),
            7 => {
                let above = apply(Op::Parent, [self.guarded(ty, depth)]);
                Expr::conditional(apply(Op::IsRoot, []), self.expr(ty, depth), above)
            }
            8 if ty == Ty::Bool => apply(
                Op::Globally,
                [apply(Op::And, [self.tree_shape(depth), self.expr(ty, depth)])],
            ),
            _ => {
                let above = self.guarded(ty, depth);
                let above = if self.choices.one_in(3) { above } else { self.partly(above, depth) };
                // From further down there is more to pass over.
                let down = |search, _| apply(Op::Child, [search, int(0)]);
                (0..self.below(3)).fold(apply(Op::Upasa, [above]), down)
            }
        }
    }

    fn in_time(&mut self, ty: Ty, depth: usize) -> Expr {
        match self.below(12) {
            0..=2 => apply(Op::Fby, [self.expr(ty, depth), self.guarded(ty, depth)]),
            3 => self.of(Op::First, &[ty], depth),
            4..=5 => self.of(Op::Next, &[ty], depth),
            6..=7 => self.of(Op::Branch, &[ty], depth),
            8..=9 => self.of(Op::Contemp, &[ty], depth),
            kind => {
                let mut condition = self.expr(Ty::Bool, depth);
                if !self.choices.one_in(20) {
                    let late = apply(Strict::Greater, [Expr::variable(CLOCK), int(self.below(3))]);
                    condition = apply(Op::Or, [late, condition]);
                }
                if kind == 10 {
                    return apply(Op::Asa, [self.expr(ty, depth), condition]);
                }
                let everywhere = apply(Op::And, [self.tree_shape(0), condition]);
                apply(Op::Tasa, [self.expr(ty, depth), everywhere])
            }
        }
    }

    fn in_identifiers(&mut self, ty: Ty, depth: usize) -> Expr {
        if self.below(3) == 0 {
            return self.of(Op::Ati, &[ty, Ty::Text], depth);
        }
        let id = if self.below(2) == 0 {
            self.choice(Ty::Text, depth.min(1))
        } else {
            self.expr(Ty::Text, depth)
        };
        let (x, tree) = (self.expr(ty, depth), self.tree_shape(depth));
        let table = match self.below(2) {
            0 => apply(Op::Agg, [x, id, tree]),
            _ => apply(Op::AggScope, [x, id, tree, self.partly(int(0), depth)]),
        };
        if self.below(2) == 0 { apply(Op::Root, [table]) } else { table }
    }
}
