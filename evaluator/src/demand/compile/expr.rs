//! Expressions whose value is wanted.

use super::Compiler;
use super::call::SelfLoop;
use super::emit::Computation;
use crate::demand::code::{Op, Reg, Row, Whole};
use crate::demand::{NONE, SiteKind};
use crate::runtime::{Cells, Operation, Val};
use agoracle_syntax::Type;
use agoracle_syntax::ag::{Expr, ExprKind, Intrinsic, Primitive, Selector};
use itertools::Itertools;

/// Where a value goes.
#[derive(Clone, Copy)]
pub enum Dest {
    Register(Reg),
    Return,
}

/// With more registers than this in use, those of an operand are freed as soon as it is computed.
const CROWDED: usize = 64;

impl<'a> Compiler<'a> {
    /// Compiles an expression, and says which register has its value.
    pub fn value(&mut self, expr: &'a Expr) -> Reg {
        match expr.kind {
            ExprKind::This | ExprKind::Local(_) => self.operand(expr),
            _ if self.next_register > CROWDED => self.through_register(expr),
            _ => self.operand(expr),
        }
    }

    pub fn through_register(&mut self, expr: &'a Expr) -> Reg {
        let dst = self.fresh();
        self.deliver(expr, Dest::Register(dst), None);
        dst
    }

    /// Compiles an expression in the tail position of `dest`, and perhaps of a function that loops.
    pub fn deliver(&mut self, expr: &'a Expr, dest: Dest, looping: Option<&SelfLoop>) {
        let first_free = self.next_register;
        match &expr.kind {
            ExprKind::If(condition, then, otherwise) => {
                let (other, done) = (self.label(), self.label());
                self.branch(condition, false, other);
                self.visit(SiteKind::Then, &then.span);
                self.deliver(then, dest, looping);
                if let Dest::Register(_) = dest {
                    self.emit(Op::Jump { to: done });
                }
                self.bind(other);
                self.visit(SiteKind::Else, &otherwise.span);
                self.deliver(otherwise, dest, looping);
                self.bind(done);
            }
            ExprKind::Let { bound, body, .. } => {
                let local = self.value(bound);
                self.locals.push(local);
                self.deliver(body, dest, looping);
                self.locals.pop();
            }
            ExprKind::Call(function, args) => self.call(*function, args, dest, looping),
            ExprKind::Apply(primitive, _) if is_test(primitive) => {
                let (other, done) = (self.label(), self.label());
                self.branch(expr, false, other);
                self.deliver_constant(Val::TRUE, dest);
                self.emit(Op::Jump { to: done });
                self.bind(other);
                self.deliver_constant(Val::FALSE, dest);
                self.bind(done);
            }
            _ => match self.constant(expr) {
                Some(value) => self.deliver_constant(value, dest),
                None => {
                    let src = self.operand(expr);
                    self.deliver_register(src, dest);
                }
            },
        }
        self.release(first_free);
    }

    pub fn deliver_register(&mut self, src: Reg, dest: Dest) {
        self.emit(match dest {
            Dest::Register(dst) => Op::Move { dst, src },
            Dest::Return => Op::Return { src },
        });
    }

    fn deliver_constant(&mut self, value: Val, dest: Dest) {
        match dest {
            Dest::Register(dst) => self.emit(Op::Const { dst, value }),
            Dest::Return => {
                let src = self.load(value);
                self.emit(Op::Return { src });
            }
        }
    }

    /// The value of an expression that is known before any tree is.
    pub fn constant(&mut self, expr: &Expr) -> Option<Val> {
        match &expr.kind {
            ExprKind::Constant(value) => {
                let value = self.forest.import(self.grammar, self.heap, value);
                self.heap.canonical(value).ok()
            }
            ExprKind::Tree(tree) => Some(Val::node(self.forest.named_root(*tree))),
            ExprKind::Apply(Primitive::List, items) if items.is_empty() => Some(Val::EMPTY_LIST),
            ExprKind::Apply(Primitive::List, items) if self.is_optimized => {
                let is_atom =
                    |item: &Expr| matches!(item.kind, ExprKind::Constant(_) | ExprKind::Tree(_));
                let atom = |item| if is_atom(item) { self.constant(item) } else { None };
                let items: Cells = items.iter().map(atom).collect::<Option<_>>()?;
                self.heap.list(&items).ok()
            }
            ExprKind::Apply(Primitive::Set, list) if items_of(&list[0])?.is_empty() => {
                Some(Val::EMPTY_SET)
            }
            ExprKind::Apply(Primitive::Map, list) if items_of(&list[0])?.is_empty() => {
                Some(Val::EMPTY_MAP)
            }
            _ => None,
        }
    }

    fn operand(&mut self, expr: &'a Expr) -> Reg {
        if let Some(value) = self.constant(expr) {
            return self.load(value);
        }
        match &expr.kind {
            ExprKind::This => self.this,
            ExprKind::Local(index) => self.locals[*index as usize],
            ExprKind::Intrinsic(node, intrinsic) => {
                let node = self.value(node);
                self.intrinsic(node, intrinsic)
            }
            ExprKind::Attribute(node, attr, args) => {
                let node = self.value(node);
                let args: Vec<Reg> = args.iter().map(|arg| self.value(arg)).collect();
                self.attribute_of(*attr, node, &args)
            }
            ExprKind::Apply(primitive, operands) if !is_test(primitive) => {
                self.apply(primitive, operands)
            }
            ExprKind::Comprehension { source, filter, element, .. } => {
                self.comprehension(source, filter.as_deref(), element)
            }
            _ => self.through_register(expr),
        }
    }

    fn intrinsic(&mut self, node: Reg, intrinsic: &'a Intrinsic) -> Reg {
        match intrinsic {
            Intrinsic::Parent => {
                self.once(Computation::Parent(node), |dst| Op::Parent { dst, node })
            }
            Intrinsic::Root => self.compute(|dst| Op::Root { dst, node }),
            Intrinsic::Children => self.compute(|dst| Op::Children { dst, node }),
            Intrinsic::Field(name) => {
                let row = self.field_row(name);
                let own = self.own_field(row).filter(|_| node == 0);
                self.once(Computation::Field(node, row), |dst| match own {
                    Some(field) => Op::OwnField { dst, field },
                    None => Op::Field { dst, node, row },
                })
            }
        }
    }

    /// The index of a field, if it is the same in every kind that the arm's `self` may have.
    fn own_field(&self, row: Row) -> Option<u32> {
        let index = |selector: &Selector| match *selector {
            Selector::Kind(kind) | Selector::Field(kind, _) | Selector::Graft(kind, _) => {
                self.code.tables[(row + kind) as usize]
            }
            Selector::AnyChild => NONE,
        };
        self.selectors.iter().map(index).all_equal_value().ok().filter(|&field| field != NONE)
    }

    fn apply(&mut self, primitive: &Primitive, operands: &'a [Expr]) -> Reg {
        match (primitive, operands) {
            (Primitive::List, _) => self.assemble(operands, Whole::List),
            (Primitive::Tuple, _) => self.assemble(operands, Whole::Tuple),
            (Primitive::Construct(kind), _) => self.assemble(operands, Whole::Term(*kind)),
            (Primitive::Set, [list]) if let Some([only]) = items_of(list) => {
                let a = self.value(only);
                self.compute(|dst| Op::Singleton { dst, a })
            }
            (Primitive::Add, [a, b]) if let Some(value) = self.constant(b) => {
                let a = self.value(a);
                self.once(Computation::AddConst(a, value), |dst| Op::AddConst { dst, a, value })
            }
            (_, [operand]) => {
                let a = self.value(operand);
                self.unary(primitive, a, &operand.ty)
            }
            _ => {
                let (a, b) = (self.value(&operands[0]), self.value(&operands[1]));
                self.binary(primitive, a, b, &operands[0].ty)
            }
        }
    }

    pub fn unary(&mut self, primitive: &Primitive, a: Reg, ty: &Type) -> Reg {
        if let Primitive::Head = primitive {
            return self.once(Computation::Head(a), |dst| Op::Head { dst, list: a });
        }
        self.compute(|dst| match (primitive, Operation::of(primitive)) {
            (Primitive::Tail, _) => Op::Tail { dst, list: a },
            (Primitive::Len, _) if matches!(ty, Type::List(_)) => Op::Length { dst, list: a },
            (&Primitive::Project(part), _) if *ty == Type::Node => {
                Op::GraftArgument { dst, root: a, part }
            }
            (Primitive::Project(part), _) => Op::Project { dst, tuple: a, part: *part },
            _ if agoracle_syntax::ag::sorts_nodes(primitive, ty) => Op::SortNodes { dst, whole: a },
            (Primitive::Copy, _) => Op::Copy { dst, node: a },
            (_, Operation::Unary(apply)) => Op::Unary { dst, a, apply },
            _ => unreachable!("the checker gave `{}` one operand", primitive.name()),
        })
    }

    fn binary(&mut self, primitive: &Primitive, a: Reg, b: Reg, ty: &Type) -> Reg {
        if let Primitive::At = primitive {
            return self.once(Computation::At(a, b), |dst| Op::At { dst, list: a, index: b });
        }
        self.compute(|dst| match (primitive, Operation::of(primitive)) {
            (Primitive::Add, _) => Op::Add { dst, a, b },
            (Primitive::Subtract, _) => Op::Subtract { dst, a, b },
            (Primitive::Multiply, _) => Op::Multiply { dst, a, b },
            (Primitive::Union, _) if matches!(ty, Type::Set(_)) => Op::UnionSets { dst, a, b },
            (Primitive::Difference, _) => Op::Difference { dst, a, b },
            (_, Operation::Binary(apply)) => Op::Binary { dst, a, b, apply },
            _ => unreachable!("the checker gave `{}` two operands", primitive.name()),
        })
    }

    fn assemble(&mut self, parts: &'a [Expr], whole: Whole) -> Reg {
        let mark = self.compute(|mark| Op::Begin { mark });
        parts.iter().for_each(|part| self.push(part));
        self.emit(Op::Finish { mark, whole });
        mark
    }

    pub fn push(&mut self, part: &'a Expr) {
        let first_free = self.next_register;
        let src = self.value(part);
        self.emit(Op::Push { src });
        self.release(first_free);
    }

    fn comprehension(
        &mut self,
        source: &'a Expr,
        filter: Option<&'a Expr>,
        element: &'a Expr,
    ) -> Reg {
        let source = self.value(source);
        let mark = self.compute(|mark| Op::Begin { mark });
        self.for_each(source, |this, item, _, next| {
            this.locals.push(item);
            if let Some(filter) = filter {
                this.guard(filter, next);
            }
            this.visit(SiteKind::Element, &element.span);
            this.push(element);
            this.locals.pop();
        });
        self.emit(Op::Finish { mark, whole: Whole::List });
        mark
    }
}

/// Whether a primitive is compiled to jumps.
fn is_test(primitive: &Primitive) -> bool {
    use Primitive::*;
    matches!(primitive, Not | Equal | Less | LessOrEqual | Is(_))
}

/// The items of a list that is written out.
pub fn items_of(list: &Expr) -> Option<&[Expr]> {
    match &list.kind {
        ExprKind::Apply(Primitive::List, items) => Some(items),
        _ => None,
    }
}
