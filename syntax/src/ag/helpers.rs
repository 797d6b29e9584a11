//! Which attributes exist for the sake of others.

use super::{AttrId, Attribute, Expr, ExprKind, Grammar};
use std::collections::BTreeSet;

/// The attributes with parameters that are read, directly or not, by one that has none or by one
/// that nothing else reads.
pub fn helpers(grammar: &Grammar) -> BTreeSet<AttrId> {
    let count = grammar.attributes.len() as AttrId;
    let of_attributes = grammar.attributes.iter().map(Attribute::equations);
    let bodies = of_attributes.chain(grammar.functions.iter().map(|function| vec![&function.body]));
    // The functions are numbered after the attributes.
    let read_by = |(reader, mut pending): (AttrId, Vec<&Expr>)| {
        let mut read = Vec::new();
        while let Some(expr) = pending.pop() {
            match expr.kind {
                ExprKind::Attribute(_, attr, _) => read.push(attr),
                ExprKind::Call(function, _) => read.push(count + function),
                _ => {}
            }
            pending.extend(expr.operands());
        }
        read.retain(|&other| other != reader);
        read
    };
    let reads: Vec<Vec<AttrId>> = (0..).zip(bodies).map(read_by).collect();
    let is_read: BTreeSet<AttrId> = reads.iter().flatten().copied().collect();
    let has_params = |&attr: &AttrId| attr < count && !grammar.attribute(attr).params.is_empty();
    let mut pending: Vec<AttrId> =
        (0..count).filter(|attr| !has_params(attr) || !is_read.contains(attr)).collect();
    let mut reached = BTreeSet::new();
    while let Some(reader) = pending.pop() {
        pending.extend(reads[reader as usize].iter().filter(|&&read| reached.insert(read)));
    }
    reached.into_iter().filter(has_params).collect()
}
