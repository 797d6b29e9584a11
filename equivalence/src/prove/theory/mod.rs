//! What is true of trees and values, said of one term at a time, so that no formula has a
//! quantifier. Every formula that comes from here must hold in every tree, whatever the terms in it
//! stand for.

pub mod grafts;
pub mod lists;
pub mod nodes;
pub mod numbers;
pub mod order;
pub mod sets;
pub mod values;

pub use lists::Fold;
pub use nodes::{Class, Classes, Home};

use super::program::Program;
use super::term::{Op, Parts, Term, and};
use agoracle_syntax::Type;

/// What needs no other term to be looked into.
pub fn facts(program: &Program, term: Term) -> Term {
    let parts = &*term.parts();
    and([
        nodes::facts(program, term, parts),
        grafts::facts(program, term, parts),
        lists::facts(term, parts),
        order::facts(term, parts),
        numbers::facts(term, parts),
    ])
}

/// What a term is, by way of other terms that may have definitions of their own.
pub fn definition(program: &Program, term: Term) -> Term {
    let parts = &*term.parts();
    and([
        nodes::definition(program, term, parts),
        grafts::definition(program, term, parts),
        lists::definition(program, term, parts),
        sets::definition(term, parts),
        order::definition(term, parts),
        numbers::definition(term, parts),
        values::extensionality(program, parts),
    ])
}

/// Whether [`meeting`] may have something to say of this term and another.
pub fn meets_others(parts: &Parts) -> bool {
    matches!(parts.op, Op::Append | Op::Fold(Fold::Only(_)) | Op::Power | Op::Least)
        || sets::is_built(parts)
        || matches!(parts.op, Op::Value(_))
            && parts.args.iter().any(|arg| values::has_sets(&arg.ty()))
}

/// Whether it is worth saying what is true of two terms together. `is_same` tells which terms a
/// model takes for equal.
pub fn may_meet(
    (one, a): (Term, &Parts),
    (other, b): (Term, &Parts),
    is_same: impl Fn(Term, Term) -> bool,
) -> bool {
    let is_about = |list: Term| b.args.first().is_some_and(|&arg| is_same(arg, list));
    match (&a.op, &b.op) {
        (Op::Append, Op::Value(_)) => b.args.last().is_some_and(|&arg| is_same(arg, one)),
        (Op::Append, Op::Fold(_) | Op::Append | Op::At | Op::Head | Op::Tail) => is_about(one),
        (Op::Fold(Fold::Only(_)), Op::Fold(Fold::Contains) | Op::At | Op::Head) => {
            is_about(a.args[0])
        }
        (Op::Power, Op::Power) => one != other && is_about(a.args[0]),
        (Op::Value(_), _) if a.op == b.op && one < other => {
            let differing = || a.args.iter().zip(&b.args).filter(|(a, b)| !is_same(**a, **b));
            differing().count() > 0 && differing().all(|(arg, _)| values::has_sets(&arg.ty()))
        }
        _ if sets::is_built(a) && matches!(one.ty(), Type::Map(..)) => {
            b.op == Op::Get && is_about(one)
        }
        _ => (a.op == Op::Least || sets::is_built(a)) && sets::key_in(other, b).is_some(),
    }
}

/// What is true of two terms together.
pub fn meeting(program: &Program, one: Term, other: Term) -> Option<Term> {
    let (a, b) = (&*one.parts(), &*other.parts());
    match a.op {
        Op::Append => lists::of_an_append(program, one, b),
        Op::Fold(Fold::Only(_)) => lists::of_an_item(a, other, b),
        Op::Power => Some(numbers::of_two_powers(one, other)),
        Op::Least => order::of_a_member(one, sets::key_in(other, b)?),
        Op::Value(_) => {
            let sets = a.args.iter().zip(&b.args).filter(|(arg, _)| values::has_sets(&arg.ty()));
            Some(and(sets.map(|(a, b)| values::differ_somewhere(*a, *b))))
        }
        _ => sets::of_a_key(one, sets::key_in(other, b)?),
    }
}
