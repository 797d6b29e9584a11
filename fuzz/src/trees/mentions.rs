//! The values that grammars mention, near which their behaviour is most likely to change.

use agoracle_syntax::ag::{Expr, ExprKind, Grammar, Primitive};
use agoracle_syntax::indexical::{self, Op, Strict};
use agoracle_syntax::{Slot, Symbol, Type, Value};
use dashu::base::{Abs, BitTest};
use dashu::rational::RBig;
use itertools::Itertools;
use std::collections::BTreeSet;

/// Arithmetic on larger constants is not worked out.
const MOST_BITS: usize = 256;

#[derive(Clone, Debug, Default)]
pub struct Mentions {
    numbers: BTreeSet<RBig>,
    texts: BTreeSet<Symbol>,
    /// Lists, sets, maps and tuples of constants.
    pub(super) compounds: Vec<(Type, Value)>,
    /// Whether a number may well be a length or an index.
    pub measures: bool,
}

impl Mentions {
    /// What the grammars spell, what their constant expressions come to, and what makes the two
    /// sides of a linear comparison equal.
    pub fn of(grammars: &[&Grammar]) -> Mentions {
        let mut mentions = Mentions::default();
        for grammar in grammars {
            constants(grammar).iter().for_each(|constant| mentions.add(constant));
            expressions(grammar).into_iter().for_each(|expr| mentions.add_derived(expr));
        }
        mentions
    }

    /// Its constants, and what arithmetic on them comes to.
    pub fn add_indexical(&mut self, grammar: &indexical::Grammar) {
        let parts = grammar.ast.bodies().flat_map(|body| body.descendants());
        parts.filter_map(folded_indexical).for_each(|value| self.add(&value));
        self.measures |= grammar.looks_into_texts();
    }

    /// With all that is inside the value.
    pub fn add(&mut self, value: &Value) {
        match value {
            Value::Number(number) => drop(self.numbers.insert((**number).clone())),
            Value::Text(text) => drop(self.texts.insert(text.clone())),
            Value::List(items) | Value::Tuple(items) => items.iter().for_each(|one| self.add(one)),
            Value::Set(items) => items.iter().for_each(|one| self.add(one)),
            Value::Map(map) => map.keys().chain(map.values()).for_each(|one| self.add(one)),
            _ => {}
        }
    }

    fn add_derived(&mut self, expr: &Expr) {
        let ExprKind::Apply(primitive, operands) = &expr.kind else { return };
        self.measures |= matches!(primitive, Primitive::Len | Primitive::At);
        if let Some(value) = folded(expr) {
            self.add(&value);
            if !matches!(value, Value::Number(_) | Value::Text(_)) {
                self.compounds.push((expr.ty.clone(), value));
            }
        }
        if let (Primitive::Equal | Primitive::Less | Primitive::LessOrEqual, [left, right]) =
            (primitive, &operands[..])
        {
            let ((a, b), (c, d)) = (linear(left), linear(right));
            self.numbers.extend((a != c).then(|| (d - b) / (a - c)));
        }
    }

    pub fn texts(&self) -> impl Iterator<Item = &Symbol> + Clone {
        self.texts.iter()
    }

    /// Nearest to 0 first.
    pub fn numbers(&self) -> impl Iterator<Item = &RBig> + Clone {
        self.numbers.iter().sorted_by_key(|&number| (number.clone().abs(), *number < RBig::ZERO))
    }

    /// The whole numbers up to `most` that are mentioned or next to one, in ascending order.
    pub fn counts(&self, most: usize) -> impl Iterator<Item = usize> {
        let whole = self.numbers().filter_map(|number| usize::try_from(number.floor()).ok());
        let near = whole.flat_map(|n| [n.saturating_sub(1), n, n.saturating_add(1)]);
        near.filter(move |&n| n <= most).sorted().dedup()
    }

    /// The lengths worth giving to a string or a list.
    pub(super) fn lengths(&self) -> Vec<usize> {
        let mentioned = self.counts(if self.measures { 2_100 } else { 33 });
        (2..=5).chain(mentioned.filter(|&length| length > 5).take(96)).collect()
    }
}

/// The value of an expression that reads nothing, if it is of a simple form.
fn folded(expr: &Expr) -> Option<Value> {
    use Primitive::*;
    let (primitive, operands) = match &expr.kind {
        ExprKind::Constant(value) => return Some(value.clone()),
        ExprKind::Apply(primitive, operands) => (primitive, operands),
        _ => return None,
    };
    let operands: Vec<Value> = operands.iter().map(folded).collect::<Option<_>>()?;
    Some(match (primitive, &operands[..]) {
        (List, _) => Value::list(operands),
        (Tuple, _) => Value::tuple(operands),
        (Set, [Value::List(items)]) => Value::set(items.iter().cloned()),
        (Map, [Value::List(pairs)]) => Value::map(pairs.iter().filter_map(|pair| match pair {
            Value::Tuple(parts) => parts.iter().cloned().collect_tuple(),
            _ => None,
        })),
        (Append, [Value::Text(a), Value::Text(b)]) => Value::text(format!("{a}{b}")),
        (Negate, [Value::Number(a)]) => Value::number(-&**a),
        _ => return arithmetic(primitive, &operands),
    })
}

fn folded_indexical(expr: &indexical::Expr) -> Option<Value> {
    let (primitive, operands) = match &expr.kind {
        indexical::ExprKind::Constant(value) => return Some(value.clone()),
        indexical::ExprKind::Apply(Op::Strict(op), operands) => match op {
            Strict::Add => (Primitive::Add, operands),
            Strict::Subtract => (Primitive::Subtract, operands),
            Strict::Multiply => (Primitive::Multiply, operands),
            Strict::Power => (Primitive::Power, operands),
            _ => return None,
        },
        _ => return None,
    };
    arithmetic(&primitive, &operands.iter().map(folded_indexical).collect::<Option<Vec<_>>>()?)
}

fn arithmetic(primitive: &Primitive, operands: &[Value]) -> Option<Value> {
    let [Value::Number(a), Value::Number(b)] = operands else { return None };
    let bits = |number: &RBig| number.numerator().bit_len() + number.denominator().bit_len();
    let (a, b) = Some((&**a, &**b)).filter(|(a, b)| bits(a).max(bits(b)) <= MOST_BITS)?;
    let result = match primitive {
        Primitive::Add => a + b,
        Primitive::Subtract => a - b,
        Primitive::Multiply => a * b,
        Primitive::Divide if !b.is_zero() => a / b,
        Primitive::Power => a.pow(u8::try_from(b.floor()).ok()?.into()),
        _ => return None,
    };
    (bits(&result) <= MOST_BITS).then(|| Value::number(result))
}

/// The expression as `a * x + b`, where whatever is not arithmetic is taken for the one `x`.
fn linear(expr: &Expr) -> (RBig, RBig) {
    use Primitive::*;
    let unknown = (RBig::ONE, RBig::ZERO);
    match &expr.kind {
        ExprKind::Apply(Negate, operands) => {
            let (a, b) = linear(&operands[0]);
            (-a, -b)
        }
        ExprKind::Apply(primitive @ (Add | Subtract | Multiply | Divide | Div), operands) => {
            let ((a, b), (c, d)) = (linear(&operands[0]), linear(&operands[1]));
            match primitive {
                Add => (a + c, b + d),
                Subtract => (a - c, b - d),
                Multiply if a.is_zero() || c.is_zero() => (a * &d + c * &b, b * d),
                Divide | Div if c.is_zero() && !d.is_zero() => (a / &d, b / d),
                _ => unknown,
            }
        }
        _ => match folded(expr) {
            Some(Value::Number(number)) => (RBig::ZERO, (*number).clone()),
            _ => unknown,
        },
    }
}

/// Every expression of the grammar, but not the messages of `fail`.
fn expressions(grammar: &Grammar) -> Vec<&Expr> {
    let mut pending: Vec<&Expr> = grammar.functions.iter().map(|function| &function.body).collect();
    pending.extend(grammar.attributes.iter().flat_map(|attribute| attribute.equations()));
    let mut found = Vec::new();
    while let Some(expr) = pending.pop() {
        if !matches!(expr.kind, ExprKind::Apply(Primitive::Fail, _)) {
            pending.extend(expr.operands());
            found.push(expr);
        }
    }
    found
}

/// The numbers and strings that the grammar spells.
pub(super) fn constants(grammar: &Grammar) -> Vec<Value> {
    let in_equations = expressions(grammar).into_iter().filter_map(|expr| match &expr.kind {
        // Of the strings of a lowering, only the letters of `lower` and `upper` can matter.
        ExprKind::Constant(Value::Text(text))
            if expr.span.is_lowered() && !text.starts_with(char::is_alphabetic) =>
        {
            None
        }
        ExprKind::Constant(value) => Some(value),
        _ => None,
    });
    let trees = grammar.trees.iter().map(|named| &named.tree);
    let slots = trees.flat_map(|tree| tree.nodes().flat_map(|node| tree.slots(node)));
    let in_trees = slots.filter_map(|slot| match slot {
        Slot::Value(value) => Some(value),
        _ => None,
    });
    in_equations.chain(in_trees).cloned().collect()
}
