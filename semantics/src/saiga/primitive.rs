//! The functional layer, which the paper assumes: what each primitive gives for its operands.

use super::Stop;
use agoracle_syntax::ag::Primitive;
use agoracle_syntax::{
    Budget, ErrorCode, KindId, Limits, NodeId, Shape, Slot, Tree, TreeBuilder, Value,
};
use dashu::base::{BitTest, Sign};
use dashu::rational::RBig;
use itertools::Itertools;

/// `locate` finds a node's tree. Operands of the wrong types are [`Stop::Stuck`].
pub fn apply<'a, N: Ord + Clone>(
    primitive: &Primitive,
    operands: &'a [Value<N>],
    shape: &Shape,
    limits: &Limits,
    locate: impl Fn(&'a N) -> (&'a Tree, NodeId),
) -> Result<Value<N>, Stop> {
    use {Primitive as P, Value as V};
    let value = match (primitive, operands) {
        (P::Not, [V::Bool(truth)]) => V::Bool(!truth),
        (P::Equal, [a, b]) => V::Bool(a == b),
        (P::Less, [a, b]) => V::Bool(a < b),
        (P::LessOrEqual, [a, b]) => V::Bool(a <= b),
        (P::Fail, [V::Text(message)]) => return Err(error(ErrorCode::Fail, message)),
        (P::List, items) => V::List(items.into()),
        (P::Tuple, parts) => V::Tuple(parts.into()),
        (P::Project(k), [V::Tuple(parts)]) => parts.get(*k as usize).ok_or(Stop::Stuck)?.clone(),

        (P::Is(_), [V::Null]) => V::Bool(false),
        (P::Is(sort), [V::Node(node)]) => {
            let (tree, id) = locate(node);
            V::Bool(sort.contains(tree.kind(id)))
        }
        (P::Copy, [V::Null]) => V::Term(None),
        (P::Copy, [V::Node(node)]) => {
            let (tree, id) = locate(node);
            V::Term(Some(tree.subtree(id).into()))
        }
        (P::Construct(kind), fields) => V::Term(Some(construct(shape, *kind, fields)?.into())),

        (P::In, [item, V::List(items)]) => V::Bool(items.contains(item)),
        (P::In, [item, V::Set(items)]) => V::Bool(items.contains(item)),
        (P::In, [key, V::Map(entries)]) => V::Bool(entries.contains_key(key)),
        (P::Append, [V::List(a), V::List(b)]) => V::list(a.iter().chain(b.iter()).cloned()),
        (P::At, [V::List(items), index]) => {
            let index = index.as_integer().ok_or(Stop::Stuck)?;
            let item = usize::try_from(index).ok().and_then(|index| items.get(index));
            let message = || format!("no such index in a list of {}", items.len());
            item.ok_or_else(|| error(ErrorCode::Index, &message()))?.clone()
        }
        (_, [V::List(items)]) => of_list(primitive, items, limits)?,

        (P::Union, [V::Set(a), V::Set(b)]) => V::set(a.union(b).cloned()),
        (P::Intersect, [V::Set(a), V::Set(b)]) => V::set(a.intersection(b).cloned()),
        (P::Difference, [V::Set(a), V::Set(b)]) => V::set(a.difference(b).cloned()),
        (P::Len, [V::Set(items)]) => V::number(items.len()),
        (P::Sorted, [V::Set(items)]) => V::list(items.iter().cloned()),

        (P::Union, [V::Map(a), V::Map(b)]) => {
            V::map((**a).clone().into_iter().chain((**b).clone()))
        }
        (P::Lookup, [V::Map(entries), key]) => entries
            .get(key)
            .ok_or_else(|| error(ErrorCode::NoKey, "the map has no such key"))?
            .clone(),
        (P::Len, [V::Map(entries)]) => V::number(entries.len()),
        (P::Keys, [V::Map(entries)]) => V::set(entries.keys().cloned()),
        (P::Sorted, [V::Map(entries)]) => {
            V::list(entries.iter().map(|(key, value)| V::tuple([key.clone(), value.clone()])))
        }

        (P::Append, [V::Text(a), V::Text(b)]) => V::text(format!("{a}{b}")),
        (P::Len, [V::Text(text)]) => V::number(text.chars().count()),
        (P::Chars, [V::Text(text)]) => V::list(text.chars().map(|one| V::text(one.to_string()))),
        (P::Show, [V::Number(number)]) => V::text(number.to_string()),

        (P::Negate, [V::Number(number)]) => V::number(-&**number),
        (P::Floor, [V::Number(number)]) => V::number(number.floor()),
        (_, [V::Number(a), V::Number(b)]) => V::number(arithmetic(primitive, a, b, limits)?),
        _ => return Err(Stop::Stuck),
    };
    within(limits, value)
}

fn error(code: ErrorCode, message: &str) -> Stop {
    Stop::Error(code, message.to_string())
}

fn of_list<N: Ord + Clone>(
    primitive: &Primitive,
    items: &[Value<N>],
    limits: &Limits,
) -> Result<Value<N>, Stop> {
    use {Primitive as P, Value as V};
    let empty = || error(ErrorCode::Index, &format!("`{}` of an empty list", primitive.name()));
    // Each item's content, which must be of one form.
    macro_rules! each {
        ($form:pat => $content:expr) => {
            items
                .iter()
                .map(|item| if let $form = item { Ok($content) } else { Err(Stop::Stuck) })
                .collect::<Result<Vec<_>, _>>()?
                .into_iter()
        };
    }
    Ok(match primitive {
        P::Len => V::number(items.len()),
        P::Head => items.first().ok_or_else(empty)?.clone(),
        P::Tail => V::List(items.get(1..).ok_or_else(empty)?.into()),
        P::Min => items.iter().min().ok_or_else(empty)?.clone(),
        P::Max => items.iter().max().ok_or_else(empty)?.clone(),
        P::Sorted => V::list(items.iter().sorted().cloned()),
        P::Set => V::set(items.iter().cloned()),
        P::Map => V::map(each!(V::Tuple(pair) => (pair[0].clone(), pair[1].clone()))),
        P::All => V::Bool(each!(V::Bool(truth) => *truth).all(|truth| truth)),
        P::Any => V::Bool(each!(V::Bool(truth) => *truth).any(|truth| truth)),
        P::Sum => {
            V::number(each!(V::Number(number) => number).try_fold(RBig::ZERO, |sum, next| {
                (bits(&sum) <= limits.bits).then(|| sum + &**next).ok_or(Stop::Limit(Budget::Bits))
            })?)
        }
        P::Concat => V::list(each!(V::List(inner) => inner.iter()).flatten().cloned()),
        P::UnionAll => V::set(each!(V::Set(inner) => inner.iter()).flatten().cloned()),
        P::Join => V::text(each!(V::Text(text) => text).join("")),
        _ => return Err(Stop::Stuck),
    })
}

fn arithmetic(primitive: &Primitive, a: &RBig, b: &RBig, limits: &Limits) -> Result<RBig, Stop> {
    Ok(match primitive {
        Primitive::Add => a + b,
        Primitive::Subtract => a - b,
        Primitive::Multiply => a * b,
        Primitive::Divide => quotient(a, b)?,
        Primitive::Div => quotient(a, b)?.floor().into(),
        Primitive::Mod => a - b * RBig::from(quotient(a, b)?.floor()),
        Primitive::Power => power(a, b, limits)?,
        _ => return Err(Stop::Stuck),
    })
}

fn quotient(a: &RBig, b: &RBig) -> Result<RBig, Stop> {
    if b.is_zero() { Err(error(ErrorCode::DivisionByZero, "division by zero")) } else { Ok(a / b) }
}

/// By squaring, which meets the limit on bits long before it runs out of memory.
fn power(base: &RBig, exponent: &RBig, limits: &Limits) -> Result<RBig, Stop> {
    if !exponent.denominator().is_one() {
        return Err(error(ErrorCode::Domain, "an exponent must be whole"));
    }
    let (sign, magnitude) = exponent.numerator().clone().into_parts();
    let mut result = RBig::ONE;
    for bit in (0..magnitude.bit_len()).rev() {
        result = result.sqr();
        if magnitude.bit(bit) {
            result *= base;
        }
        if bits(&result) > limits.bits {
            return Err(Stop::Limit(Budget::Bits));
        }
    }
    if sign == Sign::Negative { quotient(&RBig::ONE, &result) } else { Ok(result) }
}

fn bits(number: &RBig) -> usize {
    number.numerator().bit_len().max(number.denominator().bit_len())
}

fn construct<N>(shape: &Shape, kind: KindId, fields: &[Value<N>]) -> Result<Tree, Stop> {
    let mut builder = TreeBuilder::default();
    let mut child = |term: &Value<N>| match term {
        Value::Term(tree) => Ok(tree.as_ref().map(|tree| builder.copy(tree, Tree::ROOT))),
        _ => Err(Stop::Stuck),
    };
    let mut slots = Vec::new();
    for (field, value) in shape.kind(kind).fields.iter().zip(fields) {
        let absent = || error(ErrorCode::BadTerm, &format!("`{}` cannot hold null", field.name));
        slots.push(match (field.sort(), value) {
            (None, scalars) => {
                Slot::Value(scalars.map_nodes(&mut |_| agoracle_syntax::NodeRef::Input(0)))
            }
            (Some(_), Value::List(terms)) => Slot::Children(
                terms.iter().map(|term| child(term)?.ok_or_else(absent)).try_collect()?,
            ),
            (Some(_), term) => Slot::Child(child(term)?),
        });
    }
    let root = builder.add(kind, slots);
    let tree = builder.finish(root);
    shape.misfit(&tree).map_or(Ok(tree), |(_, problem)| Err(error(ErrorCode::BadTerm, &problem)))
}

fn within<N>(limits: &Limits, value: Value<N>) -> Result<Value<N>, Stop> {
    let size = match &value {
        Value::Number(number) if bits(number) > limits.bits => {
            return Err(Stop::Limit(Budget::Bits));
        }
        Value::Text(text) => text.len(),
        Value::List(items) => items.len(),
        Value::Set(items) => items.len(),
        Value::Map(entries) => entries.len(),
        Value::Term(Some(tree)) => tree.nodes().len(),
        _ => 0,
    };
    if size > limits.size { Err(Stop::Limit(Budget::Size)) } else { Ok(value) }
}
