//! The types of what `serve` is sent. Engines rely on them, and no checker has seen the wire.
//!
//! The wire writes a literal as a `Str` even where it serves as a `Name`, so here the two are one.

use super::Decoded;
use super::grammar as wire;
use agoracle_syntax::ag::Primitive;
use agoracle_syntax::ag::ty::Ty;
use agoracle_syntax::{Element, Field, NodeRef, Shape, Type, Value};
use itertools::Itertools;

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

/// Whether a primitive takes such operands and gives such a result, or what is wrong.
pub fn check(
    shape: &Shape,
    primitive: &Primitive,
    operands: &[Type],
    stated: &Type,
) -> Decoded<()> {
    let either = |ty: &Ty| Ok::<_, String>(if *ty == Ty::Str { Ty::Literal } else { ty.clone() });
    let given: Vec<Ty> =
        operands.iter().map(|ty| Ty::from(ty).replacing(&mut { either })).try_collect()?;
    let name = primitive.name();
    match primitive.result(shape, &given) {
        Some(least) if least.fits(&stated.into()) => Ok(()),
        Some(least) => Err(format!("`{name}` gives {least} here, not {stated}")),
        None => Err(format!("`{name}` does not take ({})", operands.iter().format(", "))),
    }
}
