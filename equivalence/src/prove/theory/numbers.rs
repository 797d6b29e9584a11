//! Arithmetic. What is not linear is a plain function until a step needs its definition, since the
//! solver may give up on it.

use super::lists::{append, cons};
use super::values::text;
use crate::prove::term::{Literal, Op, Parts, Term, and, literal, raw, truth};
use agoracle_syntax::Type;
use dashu::rational::RBig;

pub fn number(number: RBig, ty: &Type) -> Term {
    assert!(*ty == Type::Rat || *ty == Type::Int && number.denominator().is_one());
    literal(Literal::Number(number.into()), ty.clone())
}

pub fn int(whole: u32) -> Term {
    number(whole.into(), &Type::Int)
}

fn known(term: Term) -> Option<RBig> {
    let Op::Literal(Literal::Number(number)) = &term.parts().op else { return None };
    Some((**number).clone())
}

fn smt(name: &'static str, [a, b]: [Term; 2], compute: fn(RBig, RBig) -> RBig) -> Term {
    match known(a).zip(known(b)) {
        Some((x, y)) => number(compute(x, y), &a.ty()),
        None => raw(Op::Smt(name), [a, b], a.ty()),
    }
}

pub fn real(whole: Term) -> Term {
    let of_known = |known| number(known, &Type::Rat);
    known(whole).map_or_else(|| raw(Op::Smt("to_real"), [whole], Type::Rat), of_known)
}

pub fn floor(term: Term) -> Term {
    match known(term) {
        _ if term.ty() == Type::Int => term,
        Some(known) => number(known.floor().into(), &Type::Int),
        None => raw(Op::Smt("to_int"), [term], Type::Int),
    }
}

pub fn less(a: Term, b: Term) -> Term {
    let compare = |(x, y)| truth(x < y);
    known(a).zip(known(b)).map_or_else(|| raw(Op::Smt("<"), [a, b], Type::Bool), compare)
}

pub fn plus([a, b]: [Term; 2]) -> Term {
    if known(b) == Some(RBig::ZERO) { a } else { smt("+", [a, b], |x, y| x + y) }
}

pub fn minus(both: [Term; 2]) -> Term {
    smt("-", both, |x, y| x - y)
}

pub fn times([a, b]: [Term; 2]) -> Term {
    if known(a).or(known(b)).is_some() { product([a, b]) } else { raw(Op::Times, [a, b], a.ty()) }
}

fn product(both: [Term; 2]) -> Term {
    smt("*", both, |x, y| x * y)
}

/// It means nothing for a divisor of 0, and nor does [`div`].
pub fn over([a, b]: [Term; 2]) -> Term {
    match known(b).filter(|divisor| !divisor.is_zero()) {
        Some(divisor) => product([number(RBig::ONE / divisor, &Type::Rat), a]),
        None => raw(Op::Over, [a, b], Type::Rat),
    }
}

pub fn div([a, b]: [Term; 2]) -> Term {
    let is_linear = known(b).is_some_and(|divisor| !divisor.is_zero());
    if is_linear { rounded_down([a, b]) } else { raw(Op::Div, [a, b], Type::Int) }
}

/// SMT-LIB's `div` rounds up for a negative divisor.
fn rounded_down([a, b]: [Term; 2]) -> Term {
    let negated = [a, b].map(|one| minus([int(0), one]));
    let [plain, negated] = [[a, b], negated].map(|both| raw(Op::Smt("div"), both, Type::Int));
    less(int(0), b).then(plain, negated)
}

/// It means nothing for a negative power of 0.
pub fn power(base: Term, exponent: Term) -> Term {
    match (0..=4).find(|&small| exponent == int(small)) {
        Some(small) => (0..small).fold(real(int(1)), |so_far, _| times([so_far, base])),
        None => raw(Op::Power, [base, exponent], Type::Rat),
    }
}

pub fn show(term: Term) -> Term {
    known(term).map_or_else(|| raw(Op::Show, [term], Type::Str), |known| text(known.to_string()))
}

pub fn facts(term: Term, Parts { op, args, .. }: &Parts) -> Term {
    let [zero, one] = [0, 1].map(|whole| real(int(whole)));
    match (op, &args[..]) {
        (Op::Times, &[a, b]) => term.is(raw(Op::Times, [b, a], a.ty())),
        (Op::Power, &[base, exponent]) => and([
            exponent.is(int(0)).implies(term.is(one)),
            exponent.is(int(1)).implies(term.is(base)),
            less(zero, base).implies(less(zero, term)),
            base.is_not(zero).implies(term.is_not(zero)),
            and([base.is(zero), less(int(0), exponent)]).implies(term.is(zero)),
        ]),
        (Op::Show, &[shown]) => {
            and([raw(Op::Unshow, [term], shown.ty()).is(shown), term.is_not(text(""))])
        }
        _ => truth(true),
    }
}

pub fn definition(term: Term, Parts { op, args, .. }: &Parts) -> Term {
    let zero = real(int(0));
    match (op, &args[..]) {
        (Op::Times, &[a, b]) => term.is(product([a, b])),
        (Op::Over, &[a, b]) => b.is_not(zero).implies(product([term, b]).is(a)),
        (Op::Div, &[a, b]) => b.is_not(int(0)).implies(term.is(rounded_down([a, b]))),
        (Op::Power, &[base, exponent]) => {
            let nearer = |step: fn([Term; 2]) -> Term| power(base, step([exponent, int(1)]));
            let from_above = times([base, term]).is(nearer(plus));
            let from_below = term.is(times([base, nearer(minus)]));
            and([
                less(int(0), exponent).implies(from_below),
                and([less(exponent, int(0)), base.is_not(zero)]).implies(from_above),
            ])
        }
        (Op::Show, &[whole]) if whole.ty() == Type::Int => {
            let tens = div([whole, int(10)]);
            let digit = plus([int('0'.into()), minus([whole, times([int(10), tens])])]);
            let before = tens.is(int(0)).then(text(""), show(tens));
            let negative = cons(int('-'.into()), show(minus([int(0), whole])));
            term.is(less(whole, int(0)).then(negative, append(before, cons(digit, text("")))))
        }
        (Op::Show, &[any]) => real(floor(any)).is(any).implies(term.is(show(floor(any)))),
        _ => truth(true),
    }
}

/// Two powers of one base, whose exponents are one apart or opposite.
pub fn of_two_powers(one: Term, other: Term) -> Term {
    let ([base, m], [same, n]) =
        (one.made_by(Op::Power).zip(other.made_by(Op::Power))).expect("two powers");
    and([base.is(same), base.is_not(real(int(0)))]).implies(and([
        m.is(plus([n, int(1)])).implies(one.is(times([base, other]))),
        plus([m, n]).is(int(0)).implies(times([one, other]).is(real(int(1)))),
    ]))
}
