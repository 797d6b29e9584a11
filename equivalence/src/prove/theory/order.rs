//! The order of values, and what is built on it. Of the order of nodes the solver knows only that
//! it is one.

use super::lists::{Fold, cons, fold, head, is_nil, item, len, nil, tail};
use super::{numbers, sets};
use crate::prove::term::{Op, Parts, Term, and, or, raw, truth};
use agoracle_syntax::Type;

pub fn less([a, b]: [Term; 2]) -> Term {
    match a.ty() {
        _ if a == b => truth(false),
        Type::Bool => and([a.not(), b]),
        Type::Int | Type::Rat => numbers::less(a, b),
        Type::Tuple(parts) => {
            (0..parts.len()).rfold(truth(false), |later, k| first_or([a.part(k), b.part(k)], later))
        }
        _ => raw(Op::Precedes, [a, b], Type::Bool),
    }
}

fn first_or([a, b]: [Term; 2], later: Term) -> Term {
    or([less([a, b]), and([a.is(b), later])])
}

/// Of a list or a set that is not empty.
pub fn least(whole: Term) -> Term {
    raw(Op::Least, [whole], item(whole))
}

pub fn greatest(list: Term) -> Term {
    raw(Op::Greatest, [list], item(list))
}

pub fn sorted(whole: Term) -> Term {
    match whole.ty() {
        Type::Map(..) => fold(Fold::Entries, [sorted(sets::keys(whole)), whole]),
        _ => raw(Op::Sorted, [whole], Type::list(item(whole))),
    }
}

fn insert(one: Term, list: Term) -> Term {
    raw(Op::Insert, [one, list], list.ty())
}

pub fn facts(term: Term, Parts { op, args, .. }: &Parts) -> Term {
    match (op, &args[..]) {
        (Op::Precedes, &[a, b]) => {
            let reverse = less([b, a]);
            a.is(b).then(and([term.not(), reverse.not()]), term.is_not(reverse))
        }
        (Op::Sorted, &[whole]) => {
            let size = if whole.ty() == term.ty() { len(whole) } else { sets::size(whole) };
            and([is_nil(term).is(is_nil(whole)), len(term).is(size)])
        }
        _ => truth(true),
    }
}

pub fn definition(term: Term, Parts { op, args, .. }: &Parts) -> Term {
    let is_list = |whole: Term| matches!(whole.ty(), Type::List(_) | Type::Str);
    match (op, &args[..]) {
        (Op::Precedes, &[a, b]) if is_list(a) => {
            let later = first_or([head(a), head(b)], less([tail(a), tail(b)]));
            term.is(and([is_nil(b).not(), or([is_nil(a), later])]))
        }
        (Op::Least | Op::Greatest, &[list]) if is_list(list) => {
            let (first, rest) = (head(list), raw(op.clone(), [tail(list)], term.ty()));
            let wins = less(if *op == Op::Least { [first, rest] } else { [rest, first] });
            or([is_nil(list), term.is(or([is_nil(tail(list)), wins]).then(first, rest))])
        }
        (Op::Sorted, &[list]) if is_list(list) => {
            or([is_nil(list), term.is(insert(head(list), sorted(tail(list))))])
        }
        (Op::Sorted, &[set]) => {
            let first = least(set);
            let listed = term.is(cons(first, sorted(sets::without(set, first))));
            or([is_nil(set), and([sets::member(set, first), listed])])
        }
        (Op::Insert, &[one, list]) => {
            let goes_later = and([is_nil(list).not(), less([head(list), one])]);
            term.is(goes_later.then(cons(head(list), insert(one, tail(list))), cons(one, list)))
        }
        _ => truth(true),
    }
}

/// No member of a set comes before its least.
pub fn of_a_member(least: Term, key: Term) -> Option<Term> {
    let [set] = least.made_by(Op::Least)?;
    (set.ty() == Type::set(key.ty()) && set != nil(&set.ty()))
        .then(|| sets::member(set, key).implies(less([key, least]).not()))
}
