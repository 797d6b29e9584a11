//! What the driver keeps beside the expression: the demands in progress, and the work done.

use super::{Attribute, Context, Expr, Key, Value};
use agoracle_syntax::ag::Mode;
use agoracle_syntax::core::Role;
use agoracle_syntax::{Budget, Occurrence, Outcome};
use dashu::base::BitTest;
use std::collections::BTreeMap;

/// The occurrences of attributes and functions whose equations have begun and not ended.
#[derive(Default)]
pub(super) struct Demands {
    /// Outermost first.
    stack: Vec<Demand>,
    /// Where in the stack each occurrence stands last.
    latest: BTreeMap<Key, usize>,
}

struct Demand {
    key: Key,
    /// How deep in the whole expression its equation stands.
    depth: usize,
    /// Where in the stack the same occurrence stands before this.
    earlier: Option<usize>,
    /// Where the innermost circular occurrence stands, up to and including this.
    circular: Option<usize>,
}

impl Demands {
    /// An occurrence that demands itself under the same assumptions does so for ever. Only a
    /// circular occurrence in between changes the assumptions.
    pub fn begin(&mut self, sigma: &Context, mut key: Key, depth: usize) -> Result<(), Outcome> {
        let Attribute::Defined(attr) = key.attr else { return Ok(()) };
        let attribute = sigma.attribute(attr);
        if attribute.role == Role::Function {
            // A function means the same at every node.
            key.node = sigma.input().clone();
        }
        let (here, earlier) = (self.stack.len(), self.latest.get(&key).copied());
        let circular = self.stack.last().and_then(|outer| outer.circular);
        if let Some(first) = earlier.filter(|&first| circular < Some(first)) {
            let chain = self.stack[first..].iter().map(|demand| &demand.key).chain([&key]);
            let chain: Vec<Occurrence> = chain.map(|key| sigma.occurrence(key)).collect();
            return Err(Outcome::Cycle(chain));
        }
        if here >= sigma.limits().depth {
            return Err(Outcome::Limit(Budget::Depth));
        }
        let circular =
            if matches!(attribute.mode, Mode::Circular(_)) { Some(here) } else { circular };
        self.latest.insert(key.clone(), here);
        self.stack.push(Demand { key, depth, earlier, circular });
        Ok(())
    }

    /// Ends the innermost demand, if its equation stands where a value has just appeared.
    pub fn end(&mut self, depth: usize) -> bool {
        let Some(ended) = self.stack.pop_if(|demand| demand.depth == depth) else { return false };
        match ended.earlier {
            Some(earlier) => self.latest.insert(ended.key, earlier),
            None => self.latest.remove(&ended.key),
        };
        true
    }
}

/// What a step at this redex takes from the budget. It pays for the values that it handles, so
/// that the budget bounds time and memory alike.
pub(super) fn cost(redex: &Expr, reduct: &Expr) -> u64 {
    // A step here takes as long as many of the optimized evaluator's.
    const STEP: u64 = 10;
    let of = |e: &Expr| match e {
        Expr::Value(value) => weight(value),
        _ => 0,
    };
    let operand = match redex {
        Expr::App(_, operand) | Expr::Attr(.., operand) => of(operand),
        _ => 0,
    };
    STEP + operand + of(reduct)
}

/// The size of a value when written out.
pub(super) fn weight(value: &Value) -> u64 {
    1 + match value {
        Value::Number(number) => {
            let words = (number.numerator().bit_len() + number.denominator().bit_len()) as u64 / 64;
            // Arithmetic on fractions is quadratic.
            words + words * words / 256
        }
        Value::Text(text) => text.len() as u64 / 8,
        Value::Node(node) => node.graft().map_or(0, |graft| graft.weight),
        Value::List(items) | Value::Tuple(items) => items.iter().map(weight).sum(),
        Value::Set(items) => items.iter().map(weight).sum(),
        Value::Map(entries) => entries.iter().map(|(key, value)| weight(key) + weight(value)).sum(),
        Value::Term(tree) => tree.as_ref().map_or(0, |tree| tree.size() as u64),
        Value::Bool(_) | Value::Null | Value::Eod => 0,
    }
}
