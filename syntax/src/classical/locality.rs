//! Which nodes an equation reads, found by running it on descriptions of values.

use super::{ChildField, Place, Site, Which};
use crate::ag::{Arm, AttrId, Expr, ExprKind, FunId, Grammar, Intrinsic, Primitive};
use crate::{Diagnostic, Type, Value};
use std::collections::BTreeSet;

/// An index further than this from the start of a list, or from `i`, stands for any element.
const FARTHEST: i32 = 8;

/// A read outside the production.
pub(super) struct Stray {
    pub diagnostic: Diagnostic,
    pub reads_parent: bool,
}

/// What the arm reads when it defines the site's own node, or else a child in `field`.
pub(super) fn reads(
    grammar: &Grammar,
    site: Site,
    field: Option<ChildField>,
    attr: AttrId,
    arm: &Arm,
) -> Result<BTreeSet<(Place, AttrId)>, Stray> {
    let this = match field {
        Some(field) if !arm.is_positional() => {
            let which = if field.arity.is_list() { Which::Offset(0) } else { Which::All };
            Place::Child(field.index, which)
        }
        _ => Place::Own,
    };
    let index = match field {
        Some(field) if field.arity.is_list() => Known::Number(Origin::Element(field.index), 0),
        _ => Known::NOTHING,
    };
    let mut locals: Vec<Known> = arm.index.iter().map(|_| index.clone()).collect();
    let (reads, calls) = Default::default();
    let mut reader = Reader { grammar, site, attr, this, reads, calls };
    reader.run(&arm.body, &mut locals)?;
    Ok(reader.reads)
}

/// What is known of a value without a tree.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Known {
    /// The origin plus a constant.
    Number(Origin, i32),
    /// Exactly the list in this field of the site.
    List(u32),
    /// Anything whose nodes are among these.
    Nodes(BTreeSet<Whose>),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Origin {
    Zero,
    /// The index of the element of this field that is being defined.
    Element(u32),
    Length(u32),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Whose {
    Local(Place),
    Parent,
    Root,
    Named,
    Referred,
}

impl Known {
    const NOTHING: Known = Known::Nodes(BTreeSet::new());

    fn one(whose: Whose) -> Known {
        Known::Nodes([whose].into())
    }

    fn nodes(&self) -> BTreeSet<Whose> {
        match self {
            Known::Number(..) => BTreeSet::new(),
            Known::List(field) => [Whose::Local(Place::Child(*field, Which::All))].into(),
            Known::Nodes(nodes) => nodes.clone(),
        }
    }

    fn any_of<'a>(values: impl IntoIterator<Item = &'a Known>) -> Known {
        Known::Nodes(values.into_iter().flat_map(Known::nodes).collect())
    }
}

struct Reader<'a> {
    grammar: &'a Grammar,
    site: Site,
    attr: AttrId,
    this: Place,
    reads: BTreeSet<(Place, AttrId)>,
    calls: BTreeSet<(FunId, Vec<Known>)>,
}

impl Reader<'_> {
    fn run(&mut self, expr: &Expr, locals: &mut Vec<Known>) -> Result<Known, Stray> {
        stacker::maybe_grow(64 << 10, 1 << 20, || self.step(expr, locals))
    }

    fn run_all(&mut self, exprs: &[Expr], locals: &mut Vec<Known>) -> Result<Vec<Known>, Stray> {
        exprs.iter().map(|expr| self.run(expr, locals)).collect()
    }

    fn step(&mut self, expr: &Expr, locals: &mut Vec<Known>) -> Result<Known, Stray> {
        let has_nodes = expr.ty.mentions(&Type::Node);
        let referred = || if has_nodes { Known::one(Whose::Referred) } else { Known::NOTHING };
        Ok(match &expr.kind {
            ExprKind::Constant(value) => {
                let small = value.as_integer().and_then(|number| i32::try_from(number).ok());
                small.map_or(Known::NOTHING, |number| Known::Number(Origin::Zero, number))
            }
            ExprKind::This => Known::one(Whose::Local(self.this)),
            ExprKind::Local(local) => locals[*local as usize].clone(),
            ExprKind::Tree(_) => Known::one(Whose::Named),
            ExprKind::If(condition, then, otherwise) => match self.decide(condition) {
                Some(truth) => self.run(if truth { then } else { otherwise }, locals)?,
                None => {
                    self.run(condition, locals)?;
                    Known::any_of(&[self.run(then, locals)?, self.run(otherwise, locals)?])
                }
            },
            ExprKind::Apply(primitive, operands) => {
                let operands = self.run_all(operands, locals)?;
                if matches!(primitive, Primitive::Is(_)) {
                    self.places(&operands[0], expr)?;
                }
                if matches!(primitive, Primitive::Copy | Primitive::Construct(_)) {
                    return Err(self.stray(expr, "builds a tree", false));
                }
                match exactly(primitive, &operands) {
                    Some(known) => known,
                    None if has_nodes => Known::any_of(&operands),
                    None => Known::NOTHING,
                }
            }
            ExprKind::Intrinsic(node, intrinsic) => {
                let node = self.run(node, locals)?;
                let mut values = Vec::new();
                for place in self.places(&node, expr)? {
                    values.push(self.intrinsic(place, intrinsic, expr)?);
                }
                if values.len() == 1 { values.remove(0) } else { Known::any_of(&values) }
            }
            ExprKind::Attribute(node, attr, args) => {
                let node = self.run(node, locals)?;
                self.run_all(args, locals)?;
                let places = self.places(&node, expr)?;
                self.reads.extend(places.into_iter().map(|place| (place, *attr)));
                referred()
            }
            ExprKind::Call(function, args) => {
                // Forgetting numbers leaves finitely many calls, so recursion ends.
                let args = self.run_all(args, locals)?;
                let mut args: Vec<Known> = args.iter().map(|arg| Known::any_of([arg])).collect();
                if self.calls.insert((*function, args.clone())) {
                    self.run(&self.grammar.functions[*function as usize].body, &mut args)?;
                }
                referred()
            }
            ExprKind::Let { bound, body, .. } => {
                let bound = self.run(bound, locals)?;
                locals.push(bound);
                let value = self.run(body, locals)?;
                locals.pop();
                value
            }
            ExprKind::Comprehension { source, filter, element, .. } => {
                let item = Known::any_of([&self.run(source, locals)?]);
                locals.push(item);
                if let Some(filter) = filter {
                    self.run(filter, locals)?;
                }
                let element = self.run(element, locals)?;
                locals.pop();
                Known::any_of([&element])
            }
        })
    }

    /// `parent == null` in an inherited equation, which the site decides.
    fn decide(&self, condition: &Expr) -> Option<bool> {
        let is_null = |expr: &Expr| matches!(expr.kind, ExprKind::Constant(Value::Null));
        let is_parent = |expr: &Expr| {
            matches!(&expr.kind, ExprKind::Intrinsic(node, Intrinsic::Parent)
                if matches!(node.kind, ExprKind::This))
        };
        let ExprKind::Apply(primitive, operands) = &condition.kind else { return None };
        match (primitive, &operands[..]) {
            (Primitive::Not, [inner]) => self.decide(inner).map(|truth| !truth),
            (Primitive::Equal, [a, b]) if self.this != Place::Own => {
                let tests_root = (is_parent(a) && is_null(b)) || (is_null(a) && is_parent(b));
                tests_root.then_some(self.site == Site::Start)
            }
            _ => None,
        }
    }

    /// A child's kind and scalars are given, as the attributes of terminals are.
    fn intrinsic(&self, place: Place, intrinsic: &Intrinsic, expr: &Expr) -> Result<Known, Stray> {
        let children = self.site.children(&self.grammar.shape);
        let all = |field: &ChildField| Whose::Local(Place::Child(field.index, Which::All));
        Ok(match (place, intrinsic) {
            (_, Intrinsic::Root) => Known::one(Whose::Root),
            (Place::Own, Intrinsic::Parent) => Known::one(Whose::Parent),
            (_, Intrinsic::Parent) if self.site == Site::Start => Known::NOTHING,
            (_, Intrinsic::Parent) => Known::one(Whose::Local(Place::Own)),
            _ if !expr.ty.mentions(&Type::Node) => Known::NOTHING,
            (Place::Own, Intrinsic::Children) => Known::Nodes(children.iter().map(all).collect()),
            (Place::Own, Intrinsic::Field(name)) => {
                match children.iter().find(|field| field.name == &**name) {
                    Some(field) if field.arity.is_list() => Known::List(field.index),
                    Some(field) => Known::one(all(field)),
                    None => Known::NOTHING,
                }
            }
            (Place::Child(..), _) => return Err(self.stray(expr, "reads a child's child", false)),
        })
    }

    /// The nodes that `expr` looks into, which must all be in the production.
    fn places(&self, node: &Known, expr: &Expr) -> Result<Vec<Place>, Stray> {
        let place = |whose| {
            let what = match whose {
                Whose::Local(place) => return Ok(place),
                Whose::Parent => "reads the node above its production",
                Whose::Root => "reads the root",
                Whose::Named => "reads a named tree",
                Whose::Referred => "reads a node through a reference",
            };
            Err(self.stray(expr, what, whose == Whose::Parent))
        };
        node.nodes().into_iter().map(place).collect()
    }

    fn stray(&self, expr: &Expr, what: &str, reads_parent: bool) -> Stray {
        let name = &self.grammar.attribute(self.attr).name;
        let message = format!("not classical: an equation of `{name}` {what}");
        Stray { diagnostic: Diagnostic::new(&expr.span, message), reads_parent }
    }
}

/// Index arithmetic, and the elements that it picks.
fn exactly(primitive: &Primitive, operands: &[Known]) -> Option<Known> {
    use Known::{List, Number};
    let element = |field: &u32, which| Known::one(Whose::Local(Place::Child(*field, which)));
    Some(match (primitive, operands) {
        (Primitive::Len, [List(field)]) => Number(Origin::Length(*field), 0),
        (Primitive::Add, [Number(origin, a), Number(Origin::Zero, b)])
        | (Primitive::Add, [Number(Origin::Zero, a), Number(origin, b)]) => {
            Number(*origin, a.checked_add(*b)?)
        }
        (Primitive::Subtract, [Number(origin, a), Number(Origin::Zero, b)]) => {
            Number(*origin, a.checked_sub(*b)?)
        }
        (Primitive::Head, [List(field)]) => element(field, Which::Nth(0)),
        (Primitive::At, [List(field), Number(origin, by)]) => match (*origin, *by) {
            (Origin::Zero, 0..=FARTHEST) => element(field, Which::Nth(*by as u32)),
            (Origin::Length(of), -1) if of == *field => element(field, Which::Last),
            (Origin::Element(of), by) if of == *field && (-FARTHEST..=FARTHEST).contains(&by) => {
                element(field, Which::Offset(by))
            }
            _ => return None,
        },
        _ => return None,
    })
}
