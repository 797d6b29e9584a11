//! The typing rules of Figures 5, 8 and 10.
//!
//! The paper leaves the basic types open. Ours have subtypes, such as Int within Rat, so an
//! expression is given its least type, and "e ∈ T" means that this fits T.

use super::{Attribute, Context, Expr, Key, Value};
use agoracle_syntax::Type;

/// T₁ → … → Tₙ → T. With no parameters, it is just T.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Typing<'e> {
    pub params: &'e [Type],
    pub result: Type,
}

impl Typing<'_> {
    pub fn fits(&self, other: &Typing) -> bool {
        self.params == other.params && self.result.fits(&other.result)
    }
}

/// The least T with e ∈ T, if there is one.
pub fn type_of<'e>(sigma: &'e Context, e: &'e Expr) -> Option<Typing<'e>> {
    let basic = |e: &Expr| {
        let typing = stacker::maybe_grow(64 << 10, 1 << 20, || type_of(sigma, e))?;
        typing.params.is_empty().then_some(typing.result)
    };
    let has = |e: &Expr, ty: &Type| basic(e)?.fits(ty).then_some(());
    let occurrence = |key: &Key| {
        let (rho, tau) = sigma.signature(&key.attr);
        type_of_value(&key.arg)?.fits(&rho).then_some(tau)
    };
    // ρ(a) → τ(a)
    let function = |a| {
        let params = std::slice::from_ref(sigma.function_takes(a)?);
        Some(Typing { params, result: sigma.attribute(a).ty.clone() })
    };
    let result = match e {
        // true ∈ Bool, false ∈ Bool, and so on for the other basic types.
        Expr::Value(value) => type_of_value(value)?,
        Expr::Function(function, given) => {
            let (taken, params) = function.params.split_at_checked(given.len())?;
            let fits = |(value, ty)| type_of_value(value).is_some_and(|own| own.fits(ty));
            let typing = Typing { params, result: function.result.clone() };
            return given.iter().zip(taken).all(fits).then_some(typing);
        }
        Expr::Lambda(_, a) => return function(*a),
        // e₁ ∈ Bool, e₂ ∈ T, e₃ ∈ T  gives  IF e₁ THEN e₂ ELSE e₃ ∈ T
        Expr::If(e1, e2, e3) => has(e1, &Type::Bool).and(basic(e2)?.join(&basic(e3)?))?,
        // e₁ ∈ T₁ → T₂, e₂ ∈ T₁  gives  e₁(e₂) ∈ T₂
        Expr::App(e1, e2) => {
            let function = type_of(sigma, e1)?;
            let (t1, params) = function.params.split_first()?;
            return has(e2, t1).and(Some(Typing { params, result: function.result }));
        }
        // e₁ ∈ N, e₂ ∈ ρ(a)  gives  e₁.a(e₂) ∈ τ(a)
        Expr::Attr(e1, Attribute::Function(a), _) => return has(e1, &Type::Node).and(function(*a)),
        Expr::Attr(e1, a, e2) => {
            let (rho, tau) = sigma.signature(a);
            has(e1, &Type::Node).and(has(e2, &rho)).and(Some(tau))?
        }
        // e ∈ τ(a), v ∈ ρ(a)  gives  n.a(v) := e ∈ τ(a), and likewise for a fixed point.
        Expr::Cache(key, e) | Expr::Fix(key, _, e) => {
            occurrence(key).filter(|tau| has(e, tau).is_some())?
        }
        Expr::Round(round, e) => occurrence(&round.key).filter(|tau| has(e, tau).is_some())?,
        Expr::Assumed(key) => occurrence(key)?,
    };
    Some(Typing { params: &[], result })
}

fn type_of_value(value: &Value) -> Option<Type> {
    Some(match value {
        Value::Bool(_) => Type::Bool,
        Value::Number(_) if value.as_integer().is_some() => Type::Int,
        Value::Number(_) => Type::Rat,
        Value::Text(_) => Type::Literal,
        Value::Null | Value::Node(_) => Type::Node,
        Value::Term(_) => Type::Term,
        Value::List(items) => Type::list(type_of_all(items.iter())?),
        Value::Set(items) => Type::set(type_of_all(items.iter())?),
        Value::Map(entries) => {
            Type::map(type_of_all(entries.keys())?, type_of_all(entries.values())?)
        }
        Value::Tuple(parts) => Type::Tuple(parts.iter().map(type_of_value).collect::<Option<_>>()?),
        Value::Eod => return None,
    })
}

fn type_of_all<'v>(mut values: impl Iterator<Item = &'v Value>) -> Option<Type> {
    values.try_fold(Type::Never, |all, value| all.join(&type_of_value(value)?))
}
