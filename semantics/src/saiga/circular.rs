//! Circular attributes, as a nested least fixed point.
//!
//! For a circular a with equation e, σ(n, a, v) is `FIX n.a(v) FROM ⊥ IN e`. While that runs, σ
//! holds an assumption for the occurrence, and σ(n, a, v) is `ASSUMED n.a(v)`. Below, k is n.a(v).

use super::context::Cache;
use super::rules::step;
use super::{Context, Expr, Key, Step, Stop, Value};
use agoracle_syntax::ErrorCode;
use std::collections::BTreeSet;
use std::rc::Rc;

/// What a round remembers of its fixed point.
#[derive(Clone)]
pub struct Round {
    pub key: Rc<Key>,
    equation: Rc<Expr>,
    bottom: Value,
    pub assumed: Value,
    /// What earlier rounds assumed.
    earlier: rpds::RedBlackTreeSet<Value>,
    /// The cache before the first round. What a round adds to it may rest on the assumption.
    cache: Cache,
}

/// (FixStart)  σ ⊢ FIX k FROM ⊥ IN e ⟶ σ, assuming k = ⊥ ⊢ ROUND k IN e
pub fn fix_start(sigma: &Context, e: &Expr) -> Option<Step> {
    let Expr::Fix(key, bottom, equation) = e else { return None };
    Some(begin(
        sigma,
        Round {
            key: key.clone(),
            equation: equation.clone(),
            bottom: bottom.clone(),
            assumed: bottom.clone(),
            earlier: Default::default(),
            cache: sigma.cache.clone(),
        },
    ))
}

/// (FixRead)  σ assumes k = v  gives  σ ⊢ ASSUMED k ⟶ σ, noting that k was read ⊢ v
pub fn fix_read(sigma: &Context, e: &Expr) -> Option<Step> {
    let Expr::Assumed(key) = e else { return None };
    let v = sigma.assumed.get(&**key)?;
    let read = sigma.read.insert((**key).clone());
    Some(Step::to(&Context { read, ..sigma.clone() }, &Expr::Value(v.clone())))
}

/// (FixLeft)  σ ⊢ e ⟶ σ′ ⊢ e′  gives  σ ⊢ ROUND k IN e ⟶ σ′ ⊢ ROUND k IN e′
pub fn fix_left(sigma: &Context, e: &Expr) -> Option<Step> {
    let Expr::Round(round, e) = e else { return None };
    Some(step(sigma, e)?.within(|e| Expr::Round(round.clone(), e)))
}

/// (FixAgain)  k was read, and v is not what σ assumes  gives
/// σ ⊢ ROUND k IN v ⟶ σ with the cache as at FixStart, assuming k = v ⊢ ROUND k IN k's equation
pub fn fix_again(sigma: &Context, e: &Expr) -> Option<Step> {
    let (round, v) = finished(e).filter(|(round, v)| !is_stable(sigma, round, v))?;
    if round.earlier.contains(v) || !moves_on(&round.bottom, &round.assumed, v) {
        let message =
            format!("`{}` turns back as it is iterated", sigma.written_name(&round.key.attr));
        return Some(Step::partial(sigma, Err(Stop::Error(ErrorCode::NotMonotone, message))));
    }
    let earlier = round.earlier.insert(round.assumed.clone());
    Some(begin(sigma, Round { assumed: v.clone(), earlier, ..round.clone() }))
}

/// (FixDone)  k was not read, or v is what σ assumes  gives
/// σ ⊢ ROUND k IN v ⟶ σ, assuming nothing of k ⊢ v
pub fn fix_done(sigma: &Context, e: &Expr) -> Option<Step> {
    let (round, v) = finished(e).filter(|(round, v)| is_stable(sigma, round, v))?;
    let assumed = sigma.assumed.remove(&*round.key);
    Some(Step::to(&Context { assumed, ..sigma.clone() }, &Expr::Value(v.clone())))
}

fn begin(sigma: &Context, round: Round) -> Step {
    let sigma = Context {
        cache: round.cache.clone(),
        assumed: sigma.assumed.insert((*round.key).clone(), round.assumed.clone()),
        read: sigma.read.remove(&*round.key),
        ..sigma.clone()
    };
    let equation = round.equation.clone();
    Step::to(&sigma, &Expr::Round(round.into(), equation))
}

fn finished(e: &Expr) -> Option<(&Round, &Value)> {
    let Expr::Round(round, e) = e else { return None };
    let Expr::Value(v) = &**e else { return None };
    Some((round, v))
}

/// A round that did not read its assumption would end the same under any other.
fn is_stable(sigma: &Context, round: &Round, v: &Value) -> bool {
    *v == round.assumed || !sigma.read.contains(&*round.key)
}

/// Whether no part of a value goes back towards the bottom. The grammar names no order, so "up"
/// is away from the bottom: `circular(true)` and `circular(100)` may both fall.
fn moves_on(bottom: &Value, before: &Value, after: &Value) -> bool {
    match (bottom, before, after) {
        (Value::Bool(_) | Value::Number(_), ..) => {
            (bottom <= before && before <= after) || (after <= before && before <= bottom)
        }
        (Value::Set(bottom), Value::Set(before), Value::Set(after)) => {
            members_move_on([bottom, before, after].map(|set| set.iter().collect()))
        }
        (Value::Map(bottom), Value::Map(before), Value::Map(after)) => {
            let values_move_on = bottom.iter().all(|(key, bottom)| {
                let both = before.get(key).zip(after.get(key));
                both.is_none_or(|(before, after)| moves_on(bottom, before, after))
            });
            values_move_on
                && members_move_on([bottom, before, after].map(|map| map.keys().collect()))
        }
        (Value::Tuple(bottom), Value::Tuple(before), Value::Tuple(after)) => {
            itertools::izip!(&**bottom, &**before, &**after).all(|(a, b, c)| moves_on(a, b, c))
        }
        _ => true,
    }
}

/// What has come in stays in, and what has gone out stays out.
fn members_move_on([bottom, before, after]: [BTreeSet<&Value>; 3]) -> bool {
    (&bottom ^ &before).is_subset(&(&bottom ^ &after))
}
