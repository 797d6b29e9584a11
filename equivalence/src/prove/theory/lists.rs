//! Lists, and strings as lists of code points.

use super::numbers::{int, less, minus, plus};
use super::values::{text, widen};
use super::{Classes, grafts, nodes, numbers, sets};
use crate::prove::encode::Outcome;
use crate::prove::program::{Program, Role};
use crate::prove::term::{Literal, Op, Parts, Term, and, or, raw, truth, tuple};
use agoracle_syntax::{KindId, Type};
use std::sync::Arc;

/// A longer string is known only by its length, and by being no other literal.
const LONGEST_SPELT: usize = 200;

/// A function `f` of a list with `f(a ++ b) = join(f(a), f(b))`. Some take a second argument.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Fold {
    Len,
    Contains,
    All,
    Any,
    Sum,
    Concat,
    Set,
    Map,
    Union,
    Chars,
    /// Each key with its value in a map.
    Entries,
    Widen(Type),
    /// Whether every node is of one of these classes.
    Only(Classes),
    /// The first moment of a tour at which every node has been left.
    Latest,
    /// The term of each node.
    Copies,
    /// Whether every term is of one of these kinds.
    Fit(Arc<[KindId]>),
}

impl Fold {
    fn of_one(&self, item: Term, others: &[Term]) -> Term {
        let just = |one: Term| cons(one, nil(&Type::list(one.ty())));
        match self {
            Fold::Len => int(1),
            Fold::Contains => item.is(others[0]),
            Fold::All | Fold::Any | Fold::Sum | Fold::Concat | Fold::Union => item,
            Fold::Set => sets::single(&[item]),
            Fold::Map => sets::single(&[item.part(0), item.part(1)]),
            Fold::Chars => just(cons(item, text(""))),
            Fold::Entries => just(tuple(vec![item, sets::raw_get(others[0], item)])),
            Fold::Widen(wide) => just(widen(item, wide)),
            Fold::Only(classes) => classes.contain(item),
            Fold::Latest => plus([nodes::moment(Op::Exit, item), int(1)]),
            Fold::Copies => just(grafts::copy(item)),
            Fold::Fit(kinds) => nodes::has_kind(item, kinds),
        }
    }

    fn of_none(&self, ty: &Type) -> Term {
        match self {
            Fold::All | Fold::Only(_) | Fold::Fit(_) => truth(true),
            Fold::Any | Fold::Contains => truth(false),
            Fold::Len | Fold::Sum | Fold::Latest => widen(int(0), ty),
            _ => nil(ty),
        }
    }

    fn join(&self, a: Term, b: Term) -> Term {
        match self {
            Fold::All | Fold::Only(_) | Fold::Fit(_) => and([a, b]),
            Fold::Any | Fold::Contains => or([a, b]),
            Fold::Len | Fold::Sum => plus([a, b]),
            Fold::Latest => less(a, b).then(b, a),
            Fold::Set | Fold::Map | Fold::Union => sets::union([a, b]),
            Fold::Concat | Fold::Chars | Fold::Entries | Fold::Widen(_) | Fold::Copies => {
                append(a, b)
            }
        }
    }
}

/// The list is the first argument.
pub fn fold(f: Fold, args: impl Into<Vec<Term>>) -> Term {
    let args = args.into();
    let (list, others) = (args[0], &args[1..]);
    let ty = f.of_one(super::values::junk(&item(list)), others).ty();
    let of = |list| fold(f.clone(), [&[list], others].concat());
    match (&list.parts().op, &list.parts().args[..]) {
        _ if list == nil(&list.ty()) => f.of_none(&ty),
        (Op::Cons, &[first, rest]) => f.join(f.of_one(first, others), of(rest)),
        (Op::Append, &[a, b]) => f.join(of(a), of(b)),
        _ => raw(Op::Fold(f.clone()), args.clone(), ty),
    }
}

/// What a list, a set or a string holds, or the keys of a map.
pub fn item(whole: Term) -> Type {
    match whole.ty() {
        Type::List(item) | Type::Set(item) | Type::Map(item, _) => (*item).clone(),
        Type::Str => Type::Int,
        other => unreachable!("{other} holds nothing"),
    }
}

/// Also the empty string, set or map.
pub fn nil(ty: &Type) -> Term {
    if *ty == Type::Str { text("") } else { raw(Op::Nil, [], ty.clone()) }
}

pub fn is_nil(list: Term) -> Term {
    list.is(nil(&list.ty()))
}

pub fn of(items: impl DoubleEndedIterator<Item = Term>, ty: &Type) -> Term {
    items.rfold(nil(ty), |rest, first| cons(first, rest))
}

pub fn cons(first: Term, rest: Term) -> Term {
    raw(Op::Cons, [first, rest], rest.ty())
}

pub fn head(list: Term) -> Term {
    list.made_by(Op::Cons).map_or_else(|| raw(Op::Head, [list], item(list)), |[first, _]| first)
}

pub fn tail(list: Term) -> Term {
    list.made_by(Op::Cons).map_or_else(|| raw(Op::Tail, [list], list.ty()), |[_, rest]| rest)
}

pub fn len(list: Term) -> Term {
    fold(Fold::Len, [list])
}

pub fn contains(list: Term, item: Term) -> Term {
    match list.made_by(Op::Sorted) {
        Some([set]) if matches!(set.ty(), Type::Set(_)) => sets::member(set, item),
        _ => fold(Fold::Contains, [list, item]),
    }
}

pub fn at(list: Term, index: Term) -> Term {
    if index == int(0) { head(list) } else { raw(Op::At, [list, index], item(list)) }
}

pub fn has_index(list: Term, index: Term) -> Term {
    if index == int(0) {
        return is_nil(list).not();
    }
    and([less(index, int(0)).not(), less(index, len(list))])
}

pub fn append(a: Term, b: Term) -> Term {
    let is_spelt = |list: Term| matches!(list.parts().op, Op::Nil | Op::Cons);
    match (&a.parts().op, &a.parts().args[..], &b.parts().op) {
        _ if a == nil(&a.ty()) => b,
        _ if b == nil(&b.ty()) => a,
        (Op::Literal(Literal::Text(a)), _, Op::Literal(Literal::Text(b))) => {
            text(format!("{a}{b}"))
        }
        (Op::Cons, &[first, rest], _) => cons(first, append(rest, b)),
        (Op::Append, &[first, second], _) => append(first, append(second, b)),
        (Op::If, &[condition, then, otherwise], _) if is_spelt(then) && is_spelt(otherwise) => {
            condition.then(append(then, b), append(otherwise, b))
        }
        _ => raw(Op::Append, [a, b], a.ty()),
    }
}

/// A node of the list that is of none of these classes, if it has one.
pub fn stray(list: Term, classes: &Classes) -> Term {
    raw(Op::Stray(Fold::Only(classes.clone())), [list], Type::Node)
}

pub fn facts(term: Term, Parts { op, args, .. }: &Parts) -> Term {
    let of_its_length = |list: Term, length: Term| {
        and([less(length, int(0)).not(), length.is(int(0)).is(is_nil(list))])
    };
    match (op, &args[..]) {
        (Op::Cons, &[first, rest]) => and([
            raw(Op::Equal, [term, nil(&term.ty())], Type::Bool).not(),
            raw(Op::Head, [term], first.ty()).is(first),
            raw(Op::Tail, [term], rest.ty()).is(rest),
        ]),
        (Op::Head | Op::Tail, &[list]) => or([is_nil(list), list.is(cons(head(list), tail(list)))]),
        (Op::Append, &[a, b]) => and([
            is_nil(a).implies(term.is(b)),
            is_nil(b).implies(term.is(a)),
            is_nil(term).implies(and([is_nil(a), is_nil(b)])),
        ]),
        (Op::Fold(Fold::Len), &[list]) | (Op::Size, &[list]) => of_its_length(list, term),
        (Op::Fold(f), &[list, ..]) => is_nil(list).implies(term.is(f.of_none(&term.ty()))),
        (Op::At, &[list, index]) => has_index(list, index).implies(contains(list, term)),
        _ => truth(true),
    }
}

pub fn definition(program: &Program, term: Term, Parts { op, args, .. }: &Parts) -> Term {
    let unless_empty = |list, value: Term| or([is_nil(list), term.is(value)]);
    match (op, &args[..]) {
        (Op::Literal(Literal::Text(spelt)), []) if program.uses.spelling && !spelt.is_empty() => {
            let codes = spelt.chars().map(|one| int(u32::from(one)));
            match spelt.chars().count() {
                ..=LONGEST_SPELT => term.is(of(codes, &Type::Str)),
                long => len(term).is(numbers::number(long.into(), &Type::Int)),
            }
        }
        (Op::Append, &[a, b]) => unless_empty(a, cons(head(a), append(tail(a), b))),
        (Op::At, &[list, index]) => {
            let later = at(tail(list), minus([index, int(1)]));
            has_index(list, index).implies(term.is(index.is(int(0)).then(head(list), later)))
        }
        (Op::Fold(f), &[list, ref others @ ..]) => {
            let rest = fold(f.clone(), [&[tail(list)], others].concat());
            let step = unless_empty(list, f.join(f.of_one(head(list), others), rest));
            let Fold::Only(classes) = f else { return step };
            let stray = stray(list, classes);
            and([or([term, and([contains(list, stray), classes.contain(stray).not()])]), step])
        }
        _ => truth(true),
    }
}

/// What the function of the other term gives for two lists that are joined.
pub fn of_an_append(program: &Program, both: Term, other: &Parts) -> Option<Term> {
    let [a, b] = both.made_by(Op::Append)?;
    let is_list = |arg: &Term| arg.parts().sort == both.parts().sort;
    let instead = |list: Term| [&[list], &other.args[1..]].concat();
    let whole = || raw(other.op.clone(), instead(both), other.sort.clone());
    Some(match (&other.op, &other.args[..]) {
        (Op::Value(id), [captured @ .., list])
            if is_list(list) && program.routines[*id].role == Role::Comprehension =>
        {
            let [whole, a, b] = [both, a, b]
                .map(|list| Outcome::of_call(program, *id, &[captured, &[list]].concat()));
            let joined = whole.value.is(append(a.value, b.value));
            and([whole.status.is(a.before(b).status), whole.has_value.implies(joined)])
        }
        (_, [list, ..]) if !is_list(list) => return None,
        (Op::Fold(f), _) => {
            whole().is(f.join(fold(f.clone(), instead(a)), fold(f.clone(), instead(b))))
        }
        (Op::Append, &[_, c]) => whole().is(append(a, append(b, c))),
        (Op::At, &[_, index]) => {
            let found = less(index, len(a)).then(at(a, index), at(b, minus([index, len(a)])));
            has_index(both, index).implies(whole().is(found))
        }
        (Op::Head | Op::Tail, _) => or([is_nil(a), both.is(cons(head(a), append(tail(a), b)))]),
        _ => return None,
    })
}

/// What holds of every node of a list holds of one that the other term finds in it.
pub fn of_an_item(only: &Parts, other: Term, parts: &Parts) -> Option<Term> {
    let Op::Fold(f @ Fold::Only(classes)) = &only.op else { return None };
    let (list, is_there, node) = match (&parts.op, &parts.args[..]) {
        (Op::Fold(Fold::Contains), &[list, node]) => (list, other, node),
        (Op::At, &[list, index]) => (list, has_index(list, index), other),
        (Op::Head, &[list]) => (list, is_nil(list).not(), other),
        _ => return None,
    };
    (item(list) == Type::Node)
        .then(|| and([fold(f.clone(), [list]), is_there]).implies(classes.contain(node)))
}
