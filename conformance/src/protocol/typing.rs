//! The types of what `serve` is sent. Engines rely on them, and no checker has seen the wire.
//!
//! The wire writes a literal as a `Str` even where it serves as a `Name`, so here the two are one.

use super::grammar as wire;
use agoracle_syntax::ag::Primitive;
use agoracle_syntax::{Element, Field, NodeRef, Shape, Type, Value};

pub fn ty(of: &wire::Type) -> Type {
    match of {
        wire::Type::Bool => Type::Bool,
        wire::Type::Int => Type::Int,
        wire::Type::Rat => Type::Rat,
        wire::Type::Str | wire::Type::Name => Type::Str,
        wire::Type::Node => Type::Node,
        wire::Type::Term => Type::Term,
        wire::Type::Never => Type::Never,
        wire::Type::List(element) => Type::list(ty(element)),
        wire::Type::Set(element) => Type::set(ty(element)),
        wire::Type::Map(key, value) => Type::map(ty(key), ty(value)),
        wire::Type::Tuple(parts) => Type::tuple(parts.iter().map(ty)),
    }
}

/// The type of a field, whose children are each a `child`.
pub fn field_type(field: &Field, child: Type) -> Type {
    let element = match field.element {
        Element::Child(_) => child,
        Element::Bool => Type::Bool,
        Element::Int => Type::Int,
        Element::Str | Element::Name => Type::Str,
    };
    if field.arity.is_list() { Type::list(element) } else { element }
}

/// Whether a value may be an argument or a bottom of this type. No grafted node may.
pub fn is_given_as(value: &Value, ty: &Type) -> bool {
    match (value, ty) {
        (Value::Node(node), Type::Node) => !matches!(node, NodeRef::Grafted(_)),
        (Value::Number(_), Type::Int) => value.as_integer().is_some(),
        (Value::Bool(_), Type::Bool)
        | (Value::Number(_), Type::Rat)
        | (Value::Text(_), Type::Str | Type::Name)
        | (Value::Null, Type::Node) => true,
        (Value::List(all), Type::List(ty)) => all.iter().all(|one| is_given_as(one, ty)),
        (Value::Set(all), Type::Set(ty)) => all.iter().all(|one| is_given_as(one, ty)),
        (Value::Map(entries), Type::Map(key, value)) => {
            entries.iter().all(|(k, v)| is_given_as(k, key) && is_given_as(v, value))
        }
        (Value::Tuple(parts), Type::Tuple(types)) => {
            parts.len() == types.len() && parts.iter().zip(&**types).all(|(v, t)| is_given_as(v, t))
        }
        _ => false,
    }
}

/// The least type of a primitive's result, if it takes such operands.
pub fn result(shape: &Shape, primitive: &Primitive, operands: &[Type]) -> Option<Type> {
    let common = || operands.iter().try_fold(Type::Never, |all, one| all.join(one));
    match (primitive, operands) {
        (Primitive::List, _) => common().map(Type::list),
        (Primitive::Tuple, _) => Some(Type::tuple(operands.iter().cloned())),
        (Primitive::Construct(kind), _) => {
            let fields = &shape.kind(*kind).fields;
            let fits = |(given, field): (&Type, _)| given.fits(&field_type(field, Type::Term));
            (operands.len() == fields.len() && operands.iter().zip(fields).all(fits))
                .then_some(Type::Term)
        }
        (_, [a]) => unary(primitive, a),
        (_, [a, b]) => binary(primitive, a, b),
        _ => None,
    }
}

fn unary(primitive: &Primitive, a: &Type) -> Option<Type> {
    use {Primitive as P, Type::*};
    let taking = |wanted: Type, result| a.fits(&wanted).then_some(result);
    match (primitive, a) {
        (P::Not, _) => taking(Bool, Bool),
        (P::Negate, _) => taking(Rat, a.clone()),
        (P::Floor, _) => taking(Rat, Int),
        (P::Show, _) => taking(Rat, Str),
        (P::Chars, _) => taking(Str, Type::list(Str)),
        (P::Fail, _) => taking(Str, Never),
        (P::Is(_), _) => taking(Node, Bool),
        (P::Copy, _) => taking(Node, Term),
        (P::Len, List(_) | Set(_) | Map(..) | Str | Never) => Some(Int),
        (P::Project(part), Tuple(parts)) => parts.get(*part as usize).cloned(),
        (P::Project(_) | P::Keys, Never) => Some(Never),
        (P::Keys, Map(key, _)) => Some(Set(key.clone())),
        (P::Sorted, Set(item)) => item.is_ordered().then(|| List(item.clone())),
        (P::Sorted, Map(key, value)) => {
            let pair = Type::tuple([(**key).clone(), (**value).clone()]);
            key.is_ordered().then(|| Type::list(pair))
        }
        (_, List(item)) => of_list(primitive, item),
        (_, Never) => of_list(primitive, &Never),
        _ => None,
    }
}

fn of_list(primitive: &Primitive, item: &Type) -> Option<Type> {
    use {Primitive as P, Type::*};
    match (primitive, item) {
        (P::Head, _) => Some(item.clone()),
        (P::Tail, _) => Some(Type::list(item.clone())),
        (P::Min | P::Max, _) if item.is_ordered() => Some(item.clone()),
        (P::Sorted, _) if item.is_ordered() => Some(Type::list(item.clone())),
        (P::Set, _) if is_comparable(item) => Some(Type::set(item.clone())),
        (P::Map, Tuple(pair)) if pair.len() == 2 && is_comparable(item) => {
            Some(Type::map(pair[0].clone(), pair[1].clone()))
        }
        (P::Map, Never) => Some(Type::map(Never, Never)),
        (P::Sum, Int | Never) => Some(Int),
        (P::Sum, Rat) => Some(Rat),
        (P::All | P::Any, Bool | Never) => Some(Bool),
        (P::Join, Str | Never) => Some(Str),
        (P::Concat, List(_)) | (P::UnionAll, Set(_)) => Some(item.clone()),
        (P::Concat, Never) => Some(Type::list(Never)),
        (P::UnionAll, Never) => Some(Type::set(Never)),
        _ => None,
    }
}

fn binary(primitive: &Primitive, a: &Type, b: &Type) -> Option<Type> {
    use {Primitive as P, Type::*};
    let is_key = |key: &Type, like: &Type| key.join(like).is_some_and(|both| is_comparable(&both));
    match (primitive, a, b) {
        (P::In, _, List(item) | Set(item) | Map(item, _)) => is_key(a, item).then_some(Bool),
        (P::In, _, Never) => Some(Bool),
        (P::At, List(item), Int | Never) => Some((**item).clone()),
        (P::Lookup, Map(key, value), _) => is_key(b, key).then(|| (**value).clone()),
        (P::At | P::Lookup, Never, _) => Some(Never),
        _ => match (primitive, a.join(b)?) {
            (P::Equal, both) if is_comparable(&both) => Some(Bool),
            (P::Less | P::LessOrEqual, both) if both.is_ordered() => Some(Bool),
            (P::Divide | P::Power, Int | Rat | Never) => Some(Rat),
            (P::Div | P::Mod, Int | Never) => Some(Int),
            (P::Add | P::Subtract | P::Multiply, both @ (Int | Rat | Never))
            | (P::Append, both @ (List(_) | Str | Never))
            | (P::Union, both @ (Set(_) | Map(..) | Never))
            | (P::Intersect | P::Difference, both @ (Set(_) | Never)) => Some(both),
            _ => None,
        },
    }
}

fn is_comparable(ty: &Type) -> bool {
    !ty.mentions(&Type::Term)
}
