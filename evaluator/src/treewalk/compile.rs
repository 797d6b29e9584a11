//! Equations as closures. Reading an attribute is a load, since the plan has seen to the order.

use super::machine::{Machine, node_of, node_value, tree_value};
use super::walk::only_child;
use crate::runtime::{Cells, Heap, Node, Operation, Result, Tag, Val};
use agoracle_syntax::ag::{AttrId, Expr, ExprKind, Grammar, Intrinsic, Primitive};
use agoracle_syntax::{Arity, ErrorCode, KindId, NodeId, Tree};

type Closure = Box<dyn Fn(&mut Machine, &[Code]) -> Val + Send + Sync>;

/// The commonest operands need no call.
pub(super) enum Code {
    Constant(Val),
    Local(u32),
    Own(AttrId),
    /// An attribute of the only child in a field of `self`.
    Child(u32, AttrId),
    /// An attribute of the node that a local holds.
    OfLocal(u32, AttrId),
    Closure(Closure),
}

impl Code {
    /// `functions` are the grammar's, by their ids. A failure is a mark.
    #[inline(always)]
    pub fn run(&self, m: &mut Machine, functions: &[Code]) -> Val {
        match *self {
            Code::Constant(value) => value,
            Code::Local(local) => m.locals[m.base + local as usize],
            Code::Own(attr) => m.get(m.this, attr),
            Code::Child(field, attr) => m.get(only_child(m.tree, m.this, field), attr),
            Code::OfLocal(local, attr) => match node_of(m.locals[m.base + local as usize]) {
                Some(node) => m.get(node, attr),
                None => m.error(ErrorCode::Null),
            },
            Code::Closure(ref closure) => closure(m, functions),
        }
    }
}

fn closure(run: impl Fn(&mut Machine, &[Code]) -> Val + Send + Sync + 'static) -> Code {
    Code::Closure(Box::new(run))
}

/// As `?`, for a value that may be a failure.
macro_rules! value {
    ($value:expr) => {
        match $value {
            failure if failure.is(Tag::Mark) => return failure,
            value => value,
        }
    };
}

/// The node that some code gives, or else a return with the failure.
macro_rules! node {
    ($m:ident, $value:expr) => {
        match node_of(value!($value)) {
            Some(node) => node,
            None => return $m.error(ErrorCode::Null),
        }
    };
}

pub(super) struct Compiler<'a> {
    pub grammar: &'a Grammar,
    /// Takes the constants.
    pub heap: &'a mut Heap,
    /// The kind of `self`, where the site fixes it.
    pub this: Option<KindId>,
}

impl Compiler<'_> {
    pub fn compile(&mut self, expr: &Expr) -> Code {
        stacker::maybe_grow(64 << 10, 1 << 20, || self.form(expr))
    }

    fn form(&mut self, expr: &Expr) -> Code {
        match &expr.kind {
            ExprKind::Constant(value) => {
                Code::Constant(self.heap.unmetered(|heap| heap.import(value, &|_| Node::NULL)))
            }
            ExprKind::This => closure(|m, _| node_value(m.this)),
            ExprKind::Local(local) => Code::Local(*local),
            ExprKind::Tree(tree) => Code::Constant(tree_value(*tree)),
            ExprKind::If(condition, then, otherwise) => {
                let [condition, then, otherwise] =
                    [condition, then, otherwise].map(|e| self.compile(e));
                closure(move |m, f| match value!(condition.run(m, f)) {
                    Val::TRUE => then.run(m, f),
                    _ => otherwise.run(m, f),
                })
            }
            ExprKind::Apply(primitive, operands) => self.apply(primitive, operands),
            ExprKind::Intrinsic(node, intrinsic) => self.intrinsic(node, intrinsic),
            &ExprKind::Attribute(ref node, attr, _) => {
                match (&node.kind, self.own_children(node)) {
                    (ExprKind::This, _) => Code::Own(attr),
                    (ExprKind::Local(local), _) => Code::OfLocal(*local, attr),
                    (_, Some((field, Arity::One))) => Code::Child(field, attr),
                    _ if let Some((field, index)) = self.own_element(node) => {
                        element(field, self.compile(index), move |m, child| m.get(child, attr))
                    }
                    _ => {
                        let node = self.compile(node);
                        closure(move |m, f| {
                            let node = node!(m, node.run(m, f));
                            m.get(node, attr)
                        })
                    }
                }
            }
            &ExprKind::Call(function, ref args) => {
                let args: Vec<Code> = args.iter().map(|arg| self.compile(arg)).collect();
                closure(move |m, f| {
                    let mut values = Cells::new();
                    for arg in &args {
                        values.push(value!(arg.run(m, f)));
                    }
                    let base = m.locals.len();
                    m.locals.extend_from_slice(&values);
                    let value = m.call(function, base, |m| f[function as usize].run(m, f));
                    m.locals.truncate(base);
                    value
                })
            }
            ExprKind::Let { bound, body, .. } => {
                let [bound, body] = [bound, body].map(|e| self.compile(e));
                closure(move |m, f| {
                    let bound = value!(bound.run(m, f));
                    with_local(m, f, bound, &body)
                })
            }
            ExprKind::Comprehension { source, filter, element, .. } => {
                let filter = filter.as_ref().map_or(Code::Constant(Val::TRUE), |e| self.compile(e));
                comprehension(self.compile(source), filter, self.compile(element))
            }
        }
    }

    /// The field, if the expression reads one of `self` that holds children.
    fn own_children(&self, expr: &Expr) -> Option<(u32, Arity)> {
        let ExprKind::Intrinsic(node, Intrinsic::Field(name)) = &expr.kind else { return None };
        let kind = self.this.filter(|_| matches!(node.kind, ExprKind::This))?;
        let kind = self.grammar.shape.kind(kind);
        let index = kind.field_named(name)?;
        kind.fields[index].sort().map(|_| (index as u32, kind.fields[index].arity))
    }

    /// The field and the index, if the expression picks an element of such a field.
    fn own_element<'e>(&self, expr: &'e Expr) -> Option<(u32, &'e Expr)> {
        let ExprKind::Apply(Primitive::At, operands) = &expr.kind else { return None };
        self.own_children(&operands[0]).map(|(field, _)| (field, &operands[1]))
    }

    fn intrinsic(&mut self, node: &Expr, intrinsic: &Intrinsic) -> Code {
        let node = self.compile(node);
        match intrinsic {
            Intrinsic::Parent => closure(move |m, f| {
                let node = node!(m, node.run(m, f));
                m.tree.parent(node).map_or(Val::NULL, node_value)
            }),
            Intrinsic::Root => closure(move |m, f| {
                node!(m, node.run(m, f));
                node_value(Tree::ROOT)
            }),
            Intrinsic::Children => closure(move |m, f| {
                let node = node!(m, node.run(m, f));
                let children = m.nodes(m.tree.children(node));
                m.settle(children)
            }),
            Intrinsic::Field(name) => {
                let by_kind = self.grammar.shape.kinds.iter().map(|kind| {
                    kind.field_named(name).map(|at| (at as u32, kind.fields[at].arity.is_list()))
                });
                let by_kind: Vec<Option<(u32, bool)>> = by_kind.collect();
                closure(move |m, f| {
                    let node = node!(m, node.run(m, f));
                    match by_kind[m.tree.kind(node) as usize] {
                        Some((field, is_list)) => m.field(node, field, is_list),
                        None => m.error(ErrorCode::NoField),
                    }
                })
            }
        }
    }

    fn apply(&mut self, primitive: &Primitive, operands: &[Expr]) -> Code {
        let list = operands.first().and_then(|first| self.own_children(first));
        match (primitive, list.filter(|(_, arity)| arity.is_list())) {
            (Primitive::Len, Some((field, _))) => {
                return closure(move |m, _| {
                    Val::count(m.tree.slots(m.this)[field as usize].children().len())
                });
            }
            (Primitive::At, Some((field, _))) => {
                return element(field, self.compile(&operands[1]), |_, child| node_value(child));
            }
            _ => {}
        }
        let mut codes: Vec<Code> = operands.iter().map(|operand| self.compile(operand)).collect();
        match (primitive, Operation::of(primitive)) {
            (Primitive::Add, _) => binary(codes, Heap::add),
            (Primitive::Subtract, _) => binary(codes, Heap::subtract),
            (Primitive::Multiply, _) => binary(codes, Heap::multiply),
            (Primitive::Mod, _) => binary(codes, Heap::modulo),
            (Primitive::Equal, _) => binary(codes, |heap, a, b| heap.equal(a, b).map(Val::bool)),
            (Primitive::Less, _) => {
                binary(codes, |heap, a, b| Ok(Val::bool(heap.compare(a, b)?.is_lt())))
            }
            (Primitive::Is(sort), _) => {
                let (node, sort) = (codes.remove(0), sort.clone());
                closure(move |m, f| {
                    let node = node_of(value!(node.run(m, f)));
                    Val::bool(node.is_some_and(|node| sort.contains(m.tree.kind(node))))
                })
            }
            (_, Operation::Binary(operation)) => binary(codes, operation),
            _ => {
                let primitive = primitive.clone();
                closure(move |m, f| {
                    let mut values = Cells::new();
                    for code in &codes {
                        values.push(value!(code.run(m, f)));
                    }
                    let result = m.heap.apply(&primitive, &values);
                    m.settle(result)
                })
            }
        }
    }
}

fn binary(
    operands: Vec<Code>,
    operation: impl Fn(&mut Heap, Val, Val) -> Result + Send + Sync + 'static,
) -> Code {
    let Ok([left, right]) = <[Code; 2]>::try_from(operands) else {
        unreachable!("a binary primitive has two operands")
    };
    closure(move |m, f| {
        let (left, right) = (value!(left.run(m, f)), value!(right.run(m, f)));
        let result = operation(&mut m.heap, left, right);
        m.settle(result)
    })
}

/// `field[index]`, without making the list.
fn element(
    field: u32,
    index: Code,
    read: impl Fn(&Machine, NodeId) -> Val + Send + Sync + 'static,
) -> Code {
    closure(move |m, f| {
        let index = value!(index.run(m, f)).as_int().and_then(|at| usize::try_from(at).ok());
        match index.and_then(|at| m.tree.slots(m.this)[field as usize].children().get(at)) {
            Some(&child) => read(m, child),
            None => m.error(ErrorCode::Index),
        }
    })
}

fn comprehension(source: Code, filter: Code, element: Code) -> Code {
    closure(move |m, f| {
        let source = value!(source.run(m, f));
        let items =
            m.heap.items(source).and_then(|items| m.heap.charge(items.len()).map(|_| items));
        let items = match items {
            Ok(items) => items,
            Err(stop) => return m.stop(stop),
        };
        let mut elements = Cells::new();
        for item in items {
            if value!(with_local(m, f, item, &filter)) == Val::TRUE {
                elements.push(value!(with_local(m, f, item, &element)));
            }
        }
        let list = m.heap.list(&elements);
        m.settle(list)
    })
}

#[inline(always)]
pub(super) fn with_local(m: &mut Machine, functions: &[Code], local: Val, body: &Code) -> Val {
    m.locals.push(local);
    let value = body.run(m, functions);
    m.locals.pop();
    value
}
