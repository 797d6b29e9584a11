//! Values of any type: constants, equality, and a value as one of a wider type.

use super::lists::{self, Fold, cons, head, is_nil, nil, tail};
use super::{numbers, sets};
use crate::prove::program::Program;
use crate::prove::term::{Literal, Op, Parts, Sort, Term, and, literal, or, raw, truth, tuple};
use agoracle_syntax::{Symbol, Type, Value};
use itertools::Itertools;

pub fn junk(ty: &Type) -> Term {
    raw(Op::Junk, [], ty.clone())
}

pub fn text(text: impl Into<Symbol>) -> Term {
    literal(Literal::Text(text.into()), Type::Str)
}

pub fn constant(value: &Value, ty: &Type) -> Term {
    match (value, ty) {
        (Value::Bool(known), _) => truth(*known),
        (Value::Number(number), _) => numbers::number((**number).clone(), ty),
        (Value::Text(spelt), _) => text(spelt.clone()),
        (Value::Null, _) => literal(Literal::Null, Type::Node),
        (Value::Node(node), _) => literal(Literal::Node(node.clone()), Type::Node),
        (Value::List(items), Type::List(item)) => {
            lists::of(items.iter().map(|it| constant(it, item)), ty)
        }
        (Value::Tuple(parts), Type::Tuple(types)) => {
            tuple(parts.iter().zip_eq(&**types).map(|(it, ty)| constant(it, ty)).collect())
        }
        (Value::Set(items), Type::Set(item)) => {
            let each = items.iter().map(|it| sets::single(&[constant(it, item)]));
            each.fold(nil(ty), |all, one| sets::union([all, one]))
        }
        (Value::Map(entries), Type::Map(key, value)) => {
            let each = entries.iter().map(|(k, v)| [constant(k, key), constant(v, value)]);
            each.fold(nil(ty), |all, entry| sets::union([all, sets::single(&entry)]))
        }
        _ => unreachable!("a constant is of its type"),
    }
}

pub fn join(a: &Type, b: &Type) -> Type {
    a.join(b).expect("the checker has joined these types")
}

/// Both, at the least type that they fit.
pub fn alike([a, b]: [Term; 2]) -> [Term; 2] {
    let ty = join(&a.ty(), &b.ty());
    [widen(a, &ty), widen(b, &ty)]
}

/// A list, set or map and what is looked for in it, with the same type for that.
pub fn with_key(whole: Term, key: Term) -> [Term; 2] {
    let ty = match whole.ty() {
        Type::List(_) => Type::list(key.ty()),
        Type::Set(_) => Type::set(key.ty()),
        _ => Type::map(key.ty(), Type::Never),
    };
    let whole = widen(whole, &join(&whole.ty(), &ty));
    [whole, widen(key, &lists::item(whole))]
}

pub fn equal(a: Term, b: Term) -> Term {
    let [a, b] = alike([a, b]);
    match a.made_by(Op::Fold(Fold::Len)) {
        // This keeps arithmetic out of most steps.
        Some([list]) if b == numbers::int(0) => is_nil(list),
        _ => a.is(b),
    }
}

/// The same value, as one of a type that its own fits.
pub fn widen(term: Term, wide: &Type) -> Term {
    let (parts, own) = (term.parts(), term.ty());
    if own == *wide {
        return term;
    }
    assert!(own.fits(wide), "{own} does not fit {wide}");
    let is_empty = |item: &Type| *item == Type::Never;
    let inner = |k: usize, ty: &Type| widen(parts.args[k], ty);
    match (&parts.op, &own, wide) {
        (_, Type::Never, _) => junk(wide),
        (Op::Nil, ..) => nil(wide),
        (_, Type::List(item) | Type::Set(item), _) if is_empty(item) => nil(wide),
        (_, Type::Map(key, value), _) if is_empty(key) || is_empty(value) => nil(wide),
        (Op::If, ..) => parts.args[0].then(inner(1, wide), inner(2, wide)),
        (_, Type::Int, _) => numbers::real(term),
        (_, _, Type::Tuple(types)) => {
            tuple(types.iter().enumerate().map(|(k, ty)| widen(term.part(k), ty)).collect())
        }
        (Op::Cons, _, Type::List(item)) => cons(inner(0, item), inner(1, wide)),
        (_, _, Type::List(item)) => lists::fold(Fold::Widen((**item).clone()), [term]),
        (Op::Single, _, Type::Set(item)) => sets::single(&[inner(0, item)]),
        (Op::Single, _, Type::Map(key, value)) => sets::single(&[inner(0, key), inner(1, value)]),
        (Op::Union, ..) => sets::union([inner(0, wide), inner(1, wide)]),
        _ => raw(Op::Widen, [term], wide.clone()),
    }
}

pub fn has_sets(ty: &Type) -> bool {
    match ty {
        Type::Set(_) | Type::Map(..) => true,
        Type::List(item) => has_sets(item),
        Type::Tuple(parts) => parts.iter().any(has_sets),
        _ => false,
    }
}

pub fn extensionality(program: &Program, parts: &Parts) -> Term {
    let (Op::Equal, &[a, b]) = (&parts.op, &parts.args[..]) else { return truth(true) };
    match &a.parts().sort {
        Sort::Of(Type::Str) if !program.uses.spelling => truth(true),
        Sort::Of(_) => differ_somewhere(a, b),
        _ => truth(true),
    }
}

/// Two values are equal unless they differ in some part.
pub fn differ_somewhere(a: Term, b: Term) -> Term {
    let difference = match a.ty() {
        Type::List(_) | Type::Str if ![a, b].contains(&nil(&a.ty())) => {
            or([is_nil(a), is_nil(b), head(a).is_not(head(b)), tail(a).is_not(tail(b))])
        }
        Type::Tuple(parts) if parts.iter().any(has_sets) => {
            or((0..parts.len()).map(|k| a.part(k).is_not(b.part(k))))
        }
        ty @ (Type::Set(_) | Type::Map(..)) => {
            let key = raw(Op::Witness, [a, b], lists::item(a));
            let [in_a, in_b] = [a, b].map(|whole| sets::member(sets::keys(whole), key));
            let values = matches!(ty, Type::Map(..))
                .then(|| and([in_a, sets::get(a, key).is_not(sets::get(b, key))]));
            or([in_a.is_not(in_b)].into_iter().chain(values))
        }
        _ => return truth(true),
    };
    or([a.is(b), difference])
}
