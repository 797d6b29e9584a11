//! ISWIM's strict functions on D. No operand is eod or ⊥.

use super::domain::{Bottom, Meaning, Meter, failure, ill_typed};
use agoracle_syntax::indexical::{Op, RAISED, Strict, number, unquote};
use agoracle_syntax::{Budget, ErrorCode, Value};
use dashu::base::{BitTest, UnsignedAbs};
use dashu::integer::IBig;
use dashu::rational::RBig;
use itertools::Itertools;

pub fn apply(theta: Strict, operands: &[Value], meter: &Meter) -> Meaning {
    operands.iter().try_for_each(|operand| measure(operand, meter))?;
    let result = function(theta, operands, meter)?;
    measure(&result, meter)?;
    Ok(result)
}

fn function(theta: Strict, operands: &[Value], meter: &Meter) -> Meaning {
    use Strict as S;
    use Value::{Bool, List, Number, Text};
    let wrong = || ill_typed(Op::from(theta).name(), "operands of another type");
    let empty = || failure(ErrorCode::Index, "the list is empty");
    Ok(match (theta, operands) {
        (S::Not, [Bool(x)]) => Bool(!x),
        (S::Eq, [x, y]) => Bool(x == y),
        (S::Ne, [x, y]) => Bool(x != y),
        (S::Less, [Number(x), Number(y)]) => Bool(x < y),
        (S::LessOrEqual, [Number(x), Number(y)]) => Bool(x <= y),
        (S::Greater, [Number(x), Number(y)]) => Bool(x > y),
        (S::GreaterOrEqual, [Number(x), Number(y)]) => Bool(x >= y),
        (S::Add, [Number(x), Number(y)]) => Value::number(&**x + &**y),
        (S::Subtract, [Number(x), Number(y)]) => Value::number(&**x - &**y),
        (S::Multiply, [Number(x), Number(y)]) => Value::number(&**x * &**y),
        (S::Divide, [Number(x), Number(y)]) => Value::number(quotient(x, y)?),
        (S::Div, [Number(x), Number(y)]) => Value::number(floored_quotient(x, y)?),
        (S::Mod, [Number(x), Number(y)]) => Value::number(&**x - &**y * floored_quotient(x, y)?),
        (S::Power, [Number(x), Number(y)]) => Value::number(power(x, y, meter)?),
        (S::Negate, [Number(x)]) => Value::number(-&**x),
        (S::List, items) => Value::list(items.iter().cloned()),
        (S::Cons, [x, List(rest)]) => Value::list([x].into_iter().chain(&**rest).cloned()),
        (S::Head, [List(items)]) => items.first().ok_or_else(empty)?.clone(),
        (S::Tail, [List(items)]) => List(items.split_first().ok_or_else(empty)?.1.into()),
        (S::Append, [List(x), List(y)]) => Value::list(x.iter().chain(&**y).cloned()),
        (S::Error, []) => return Err(failure(ErrorCode::Fail, "`error` was demanded")),

        (S::Fail, [Text(code), Text(message)]) => {
            let code = RAISED.into_iter().find(|known| known.name() == &**code);
            return Err(failure(code.ok_or_else(wrong)?, &**message));
        }
        (S::Null, []) => Value::Null,
        (S::Tuple, parts) => Value::tuple(parts.iter().cloned()),
        (S::Set, [List(items)]) => Value::set(items.iter().cloned()),
        (S::Map, [List(pairs)]) => {
            let entry = |pair: &Value| match pair {
                Value::Tuple(parts) => parts.iter().cloned().collect_tuple(),
                _ => None,
            };
            Value::map(pairs.iter().map(entry).collect::<Option<Vec<_>>>().ok_or_else(wrong)?)
        }
        (S::Elements, [x]) => Value::list(elements(x).ok_or_else(wrong)?),
        (S::Len, [x]) => Value::number(elements(x).ok_or_else(wrong)?.len()),
        (S::Nth, [x, k]) => {
            let (items, k) = elements(x).zip(k.as_integer()).ok_or_else(wrong)?;
            let item = usize::try_from(k).ok().and_then(|k| items.into_iter().nth(k));
            item.ok_or_else(|| failure(ErrorCode::Index, "there is no such element"))?
        }
        (S::Precedes, [x, y]) => Bool(x < y),
        (S::Floor, [Number(x)]) => Value::number(x.floor()),
        (S::Str, [Number(x)]) => Value::text(x.to_string()),
        (S::Number, [Text(digits)]) => {
            let no_number = || failure(ErrorCode::Domain, "the string is not a number");
            Value::number(number(digits).ok_or_else(no_number)?)
        }
        (S::Unquote, [Text(literal)]) => {
            let no_literal = || failure(ErrorCode::Domain, "the string is not a string literal");
            Value::text(unquote(literal).ok_or_else(no_literal)?)
        }
        (S::Join, [List(items)]) => {
            let texts =
                items.iter().map(|item| if let Text(text) = item { Some(&**text) } else { None });
            Value::text(texts.collect::<Option<String>>().ok_or_else(wrong)?)
        }
        _ => return Err(wrong()),
    })
}

fn elements(value: &Value) -> Option<Vec<Value>> {
    Some(match value {
        Value::List(items) | Value::Tuple(items) => items.to_vec(),
        Value::Set(items) => items.iter().cloned().collect(),
        Value::Map(map) => map.iter().map(|(k, v)| Value::tuple([k.clone(), v.clone()])).collect(),
        Value::Text(text) => text.chars().map(|c| Value::text(c.to_string())).collect(),
        _ => return None,
    })
}

fn quotient(x: &RBig, y: &RBig) -> Result<RBig, Bottom> {
    if y.is_zero() { Err(failure(ErrorCode::DivisionByZero, "")) } else { Ok(x / y) }
}

fn whole(x: &RBig) -> Result<&IBig, Bottom> {
    let fraction = || failure(ErrorCode::Domain, "a fraction stands for an integer");
    x.denominator().is_one().then(|| x.numerator()).ok_or_else(fraction)
}

fn floored_quotient(x: &RBig, y: &RBig) -> Result<IBig, Bottom> {
    whole(x).and(whole(y))?;
    Ok(quotient(x, y)?.floor())
}

fn power(base: &RBig, exponent: &RBig, meter: &Meter) -> Result<RBig, Bottom> {
    let exponent = whole(exponent)?;
    let base = if *exponent < IBig::ZERO { quotient(&RBig::ONE, base)? } else { base.clone() };
    let (exponent, mut result) = (exponent.unsigned_abs(), RBig::ONE);
    for bit in (0..exponent.bit_len()).rev() {
        result = if exponent.bit(bit) { result.sqr() * &base } else { result.sqr() };
        measure(&Value::number(result.clone()), meter)?;
    }
    Ok(result)
}

/// Charges for a value by its size, and holds it to the limits.
fn measure(value: &Value, meter: &Meter) -> Result<(), Bottom> {
    let within =
        |amount, most, budget| if amount > most { Err(Bottom::from(budget)) } else { Ok(()) };
    let mut pending = vec![(value, 0)];
    while let Some((value, nesting)) = pending.pop() {
        within(nesting, meter.limits.nesting, Budget::Nesting)?;
        let parts: Vec<&Value> = match value {
            Value::Number(x) => {
                let bits = x.numerator().unsigned_abs().bit_len().max(x.denominator().bit_len());
                within(bits, meter.limits.bits, Budget::Bits)?;
                meter.spend(bits / 8 + (bits / 1024).pow(2))?;
                continue;
            }
            Value::Text(text) => {
                within(text.len(), meter.limits.size, Budget::Size)?;
                meter.spend(text.len())?;
                continue;
            }
            Value::List(items) | Value::Tuple(items) => items.iter().collect(),
            Value::Set(items) => items.iter().collect(),
            Value::Map(map) => map.iter().flat_map(|(key, value)| [key, value]).collect(),
            _ => continue,
        };
        within(parts.len(), meter.limits.size, Budget::Size)?;
        meter.spend(2 * parts.len())?;
        pending.extend(parts.into_iter().map(|part| (part, nesting + 1)));
    }
    Ok(())
}
