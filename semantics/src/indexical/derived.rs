//! The operators of section 3.5 and chapter 6, by their formal meanings.
//!
//! `definitions.ifadl` defines the same operators by primitives, and a law compares the two.

use super::denotation::truth;
use super::domain::{Bottom, Intension, Meaning, Meter, Point, ill_typed, natural, successor};
use agoracle_syntax::Value;
use agoracle_syntax::indexical::Op;

pub fn apply(op: Op, operands: &[Intension], c: &Point, meter: &Meter) -> Meaning {
    match (op, operands) {
        (Op::IsRoot, []) => Ok(Value::Bool(c.n.is_empty())),
        // The root is no child at all.
        (Op::IsChild, [k]) => Ok(match c.n.first() {
            None => Value::Bool(false),
            Some(&step) => match k(c)? {
                Value::Eod => Value::Eod,
                k => Value::Bool(k == Value::number(step)),
            },
        }),
        // As `parent child(x, k)`, which reads k at the parent.
        (Op::Sibling, [x, k]) => match k(&c.parent())? {
            Value::Eod => Ok(Value::Eod),
            k => x(&c.parent().child(natural("sibling", &k)?)),
        },
        (Op::Atn, [x, y]) => match y(c)? {
            Value::Eod => Ok(Value::Eod),
            Value::List(steps) => {
                let steps = steps.iter().map(|step| natural("atn", step));
                x(&c.at_node(steps.collect::<Result<_, _>>()?))
            }
            _ => Err(ill_typed("atn", "an index on its right")),
        },
        (Op::Union, [x, y]) => match x(c)? {
            Value::Eod => y(c),
            value => Ok(value),
        },
        (Op::Upasa, [x]) => upasa(x, c, meter),
        (Op::Asa, [x, y]) => asa(x, &|c| y(c), c, meter),
        (Op::Globally, [x]) => globally(x, c, meter),
        (Op::Tasa, [x, p]) => asa(x, &|c| globally(p, c, meter), c, meter),
        (Op::Agg, [x, id, tree]) => agg(x, id, tree, None, c, meter),
        (Op::AggScope, [x, id, tree, scope]) => agg(x, id, tree, Some(scope), c, meter),
        _ => unreachable!("a checked text gives `{}` its operands", op.name()),
    }
}

/// x at the nearest proper ancestor where it is not eod.
fn upasa(x: &Intension, c: &Point, meter: &Meter) -> Meaning {
    let mut c = c.clone();
    while !c.n.is_empty() {
        c = c.parent();
        match meter.clause(|| x(&c))? {
            Value::Eod => {}
            value => return Ok(value),
        }
    }
    Ok(Value::Eod)
}

/// x at t₀′ = min { t₀″ | y (n, ⟨t₀″, t₁, …⟩, i) is true }, and ⊥ if there is none.
fn asa(x: &Intension, y: &dyn Fn(&Point) -> Meaning, c: &Point, meter: &Meter) -> Meaning {
    let mut t0 = 0;
    while truth("asa", meter.clause(|| y(&c.at_time(t0)))?)? != Some(true) {
        t0 = successor(t0)?;
    }
    x(&c.at_time(t0))
}

/// eod where x is; else whether x is true on all of its tree shape from here down.
fn globally(x: &Intension, c: &Point, meter: &Meter) -> Meaning {
    if x(c)? == Value::Eod {
        return Ok(Value::Eod);
    }
    let is_not_true = |c: &Point| Ok(x(c)? != Value::Bool(true));
    Ok(Value::Bool(least(x, c, &|_| Ok(false), &is_not_true, meter)?.is_none()))
}

/// x at n′ = min { n″ in the shape of `tree` from n down | id (n″, t, i) = i }, else eod.
/// Below n, a node where `scope` is not eod is left out with its subtree.
fn agg(
    x: &Intension,
    id: &Intension,
    tree: &Intension,
    scope: Option<&Intension>,
    c: &Point,
    meter: &Meter,
) -> Meaning {
    if tree(c)? == Value::Eod {
        return Ok(Value::Eod);
    }
    let is_inner_scope = |c: &Point| scope.map_or(Ok(false), |scope| Ok(scope(c)? != Value::Eod));
    let is_entry = |c: &Point| Ok(id(c)? == Value::Text(c.i.clone()));
    least(tree, c, &is_inner_scope, &is_entry, meter)?.map_or(Ok(Value::Eod), |entry| x(&entry))
}

type Test<'t> = dyn Fn(&Point) -> Result<bool, Bottom> + 't;

/// The least wanted node, in the order of Definition 3.2, of the tree shape that `shape` has
/// from c down. As in section 4.4, the first eod among a node's children ends them.
fn least(
    shape: &Intension,
    c: &Point,
    is_skipped: &Test,
    is_wanted: &Test,
    meter: &Meter,
) -> Result<Option<Point>, Bottom> {
    meter.clause(|| {
        if is_wanted(c)? {
            return Ok(Some(c.clone()));
        }
        let mut k = 0;
        while meter.clause(|| shape(&c.child(k)))? != Value::Eod {
            if !is_skipped(&c.child(k))?
                && let Some(found) = least(shape, &c.child(k), is_skipped, is_wanted, meter)?
            {
                return Ok(Some(found));
            }
            k = successor(k)?;
        }
        Ok(None)
    })
}
