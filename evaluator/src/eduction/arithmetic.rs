//! Exact arithmetic, in machine words while they suffice.

use super::heap::{Heap, Val, ill_typed};
use super::meter::{Attempt, Meter, Stop};
use agoracle_syntax::indexical::{Op, Strict};
use agoracle_syntax::{Budget, ErrorCode};
use dashu::base::{BitTest, Sign, UnsignedAbs};
use dashu::rational::RBig;

/// For the comparisons and the arithmetic operators of two operands.
pub fn binary(op: Strict, x: Val, y: Val, heap: &mut Heap, meter: &mut Meter) -> Attempt<Val> {
    if let (Val::Int(x), Val::Int(y)) = (x, y) {
        let (x, y) = (i64::from(x), i64::from(y));
        let result = match op {
            Strict::Add => Some(x + y),
            Strict::Subtract => Some(x - y),
            Strict::Multiply => Some(x * y),
            Strict::Div if y > 0 => Some(x.div_euclid(y)),
            Strict::Mod if y > 0 => Some(x.rem_euclid(y)),
            _ => None,
        };
        let small = result.and_then(|result| i32::try_from(result).ok());
        if let Some(small) = small.filter(|_| meter.limits.bits >= 32) {
            return Ok(Val::Int(small));
        } else if let Some(truth) = comparison(op, &x, &y) {
            return Ok(Val::Bool(truth));
        }
    }
    let numbers = heap.as_number(x).zip(heap.as_number(y));
    let (x, y) = numbers.ok_or_else(|| ill_typed(Op::from(op).name(), &[x, y]))?;
    charge(bits(&x) + bits(&y), x.denominator().is_one() && y.denominator().is_one(), meter)?;
    if let Some(truth) = comparison(op, &x, &y) {
        return Ok(Val::Bool(truth));
    }
    let result = match op {
        Strict::Add => x + y,
        Strict::Subtract => x - y,
        Strict::Multiply => x * y,
        Strict::Power => power(x, y, meter)?,
        Strict::Div | Strict::Mod if !x.denominator().is_one() || !y.denominator().is_one() => {
            let message = format!("`{}` takes integers, not fractions", Op::from(op).name());
            return Err(Stop::error(ErrorCode::Domain, message));
        }
        _ if y.is_zero() => return Err(Stop::error(ErrorCode::DivisionByZero, "")),
        Strict::Divide => {
            charge(bits(&x) + bits(&y), false, meter)?;
            x / y
        }
        _ => {
            let (x, y) = (x.numerator(), y.numerator());
            let (quotient, rest) = (x / y, x % y);
            let is_rounded_up = !rest.is_zero() && rest.sign() != y.sign();
            let (quotient, rest) =
                if is_rounded_up { (quotient - 1, rest + y) } else { (quotient, rest) };
            RBig::from(if op == Strict::Div { quotient } else { rest })
        }
    };
    keep(result, heap, meter)
}

pub fn keep(number: RBig, heap: &mut Heap, meter: &mut Meter) -> Attempt<Val> {
    if bits(&number) > meter.limits.bits {
        return Err(Budget::Bits.into());
    }
    meter.spend(Meter::KEPT + bits(&number) / 32)?;
    Ok(heap.number(number))
}

fn comparison<T: Ord>(op: Strict, x: &T, y: &T) -> Option<bool> {
    match op {
        Strict::Less => Some(x < y),
        Strict::LessOrEqual => Some(x <= y),
        Strict::Greater => Some(x > y),
        Strict::GreaterOrEqual => Some(x >= y),
        _ => None,
    }
}

pub fn bits(number: &RBig) -> usize {
    number.numerator().unsigned_abs().bit_len().max(number.denominator().bit_len())
}

/// Reducing a fraction takes quadratic time.
pub fn charge(bits: usize, is_whole: bool, meter: &mut Meter) -> Attempt<()> {
    let words = bits / 64;
    meter.spend(words + words.saturating_mul(words) / if is_whole { 4096 } else { 16 })
}

fn power(base: RBig, exponent: RBig, meter: &mut Meter) -> Attempt<RBig> {
    if !exponent.denominator().is_one() {
        return Err(Stop::error(ErrorCode::Domain, "the exponent is a fraction"));
    }
    let base = match exponent.sign() {
        Sign::Negative if base.is_zero() => return Err(Stop::error(ErrorCode::DivisionByZero, "")),
        Sign::Negative => RBig::ONE / base,
        Sign::Positive => base,
    };
    let exponent = exponent.numerator().unsigned_abs();
    // The powers of 0, 1 and -1 repeat.
    let exponent = match bits(&base) {
        1 if !exponent.is_zero() => 2 - usize::from(exponent.bit(0)),
        _ => usize::try_from(&exponent).map_err(|_| Budget::Bits)?,
    };
    let least_bits = (bits(&base) - 1).saturating_mul(exponent);
    if least_bits > meter.limits.bits {
        return Err(Budget::Bits.into());
    }
    charge(least_bits, true, meter)?;
    Ok(base.pow(exponent))
}
