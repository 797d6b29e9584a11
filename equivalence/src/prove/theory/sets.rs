//! Sets and maps, by what is in them.

use super::lists::{Fold, contains, is_nil, item, nil};
use super::numbers::{int, plus};
use crate::prove::term::{Op, Parts, Sort, Term, and, or, raw, truth};
use agoracle_syntax::Type;

/// The set of one item, or the map of one key to one value.
pub fn single(entry: &[Term]) -> Term {
    let ty = match entry {
        [key, value] => Type::map(key.ty(), value.ty()),
        _ => Type::set(entry[0].ty()),
    };
    raw(Op::Single, entry, ty)
}

/// Of two maps, the second wins.
pub fn union([a, b]: [Term; 2]) -> Term {
    match [a, b].map(|one| one.parts().op == Op::Nil) {
        [true, _] => b,
        [_, true] => a,
        _ => combined(Op::Union, [a, b]),
    }
}

pub fn combined(op: Op, both: [Term; 2]) -> Term {
    raw(op, both, both[0].ty())
}

pub fn size(set: Term) -> Term {
    raw(Op::Size, [set], Type::Int)
}

/// A set is its own keys.
pub fn keys(whole: Term) -> Term {
    let (parts, ty) = (whole.parts(), Type::set(item(whole)));
    match (&parts.op, &parts.args[..]) {
        _ if whole.ty() == ty => whole,
        (Op::Nil, _) => nil(&ty),
        (Op::Single, &[key, _]) => single(&[key]),
        (Op::Union, &[a, b]) => union([keys(a), keys(b)]),
        _ => raw(Op::Keys, [whole], ty),
    }
}

pub fn member(set: Term, key: Term) -> Term {
    let parts = set.parts();
    match (&parts.op, &parts.args[..]) {
        (Op::Nil, _) => truth(false),
        (Op::Single, &[one]) => one.is(key),
        (Op::Union, &[a, b]) => or([member(a, key), member(b, key)]),
        (Op::Intersect, &[a, b]) => and([member(a, key), member(b, key)]),
        (Op::Difference, &[a, b]) => and([member(a, key), member(b, key).not()]),
        (Op::Fold(Fold::Set), &[list]) => contains(list, key),
        _ => raw(Op::Member, [set, key], Type::Bool),
    }
}

/// It means something only if the map has the key.
pub fn get(map: Term, key: Term) -> Term {
    match (&map.parts().op, &map.parts().args[..]) {
        (Op::Single, &[_, value]) => value,
        (Op::Union, &[a, b]) => member(keys(b), key).then(get(b, key), get(a, key)),
        _ => raw_get(map, key),
    }
}

/// One function of the map and the key, even where the map does not have it.
pub fn raw_get(map: Term, key: Term) -> Term {
    let Type::Map(_, value) = map.ty() else { unreachable!("it is a map") };
    raw(Op::Get, [map, key], (*value).clone())
}

pub fn without(set: Term, item: Term) -> Term {
    combined(Op::Difference, [set, single(&[item])])
}

/// Whether it is a set or a map whose members follow from its form.
pub fn is_built(Parts { op, sort, .. }: &Parts) -> bool {
    use Op::*;
    matches!(sort, Sort::Of(Type::Set(_) | Type::Map(..)))
        && matches!(op, Nil | Single | Union | Intersect | Difference | Fold(self::Fold::Set))
}

/// What this term looks for in a set, or puts into one.
pub fn key_in(term: Term, Parts { op, args, .. }: &Parts) -> Option<Term> {
    match op {
        Op::Member | Op::Get | Op::Fold(Fold::Contains) => Some(args[1]),
        Op::Single => Some(args[0]),
        Op::Witness | Op::Choice | Op::Least => Some(term),
        _ => None,
    }
}

/// Says of the built set or map itself what its form says, for any other that is equal to it.
pub fn of_a_key(whole: Term, key: Term) -> Option<Term> {
    (item(whole) == key.ty()).then_some(())?;
    let is_there = member(keys(whole), key);
    Some(match whole.ty() {
        Type::Set(_) => raw(Op::Member, [whole, key], Type::Bool).is(is_there),
        _ => is_there.implies(raw_get(whole, key).is(get(whole, key))),
    })
}

pub fn definition(term: Term, parts: &Parts) -> Term {
    match (&parts.op, &parts.args[..]) {
        (Op::Size, &[set]) => {
            let one = raw(Op::Choice, [set], item(set));
            let counted = term.is(plus([int(1), size(without(set, one))]));
            or([is_nil(set), and([member(set, one), counted])])
        }
        (Op::Nil | Op::Single | Op::Union, _) if matches!(parts.sort, Sort::Of(Type::Map(..))) => {
            raw(Op::Keys, [term], keys(term).ty()).is(keys(term))
        }
        _ => truth(true),
    }
}
