//! Figures 6, 8 and 10: the judgement σ ⊢ e ⟶ σ′ ⊢ e′, one function to a rule.
//!
//! The paper's context and functions are total. Ours are not, so where AttrApp or AppApp meets a
//! hole in one, the step ends in a defined error, which every rule with a premise passes on.

use super::{Context, Expr, Key, Value};
use agoracle_syntax::{Budget, ErrorCode, Outcome};
use std::rc::Rc;

/// The paper's name for a rule, and the step that it gives where it applies.
pub type Rule = (&'static str, fn(&Context, &Expr) -> Option<Step>);

/// A derivation of one step.
pub struct Step {
    /// The rules that were used, from the axiom down to the conclusion.
    pub rules: Vec<&'static str>,
    /// σ′ ⊢ e′
    pub result: Result<(Context, Expr), Stop>,
}

/// Why evaluation ends without a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    Error(ErrorCode, String),
    Limit(Budget),
    /// No rule applies, against Theorem 4.2.
    Stuck,
    /// These rules all apply, against Theorem 4.1.
    Ambiguous(Vec<&'static str>),
}

/// σ ⊢ e ⟶ σ′ ⊢ e′. Every rule is tried, so that determinism is seen and not assumed.
pub fn step(sigma: &Context, e: &Expr) -> Option<Step> {
    let mut steps = sigma.rules().iter().filter_map(|(name, rule)| Some((*name, rule(sigma, e)?)));
    let (name, mut step) = steps.next()?;
    if let Some((other, _)) = steps.next() {
        step.result = Err(Stop::Ambiguous(vec![name, other]));
    }
    step.rules.push(name);
    Some(step)
}

/// (CondLeft)  σ ⊢ e₁ ⟶ σ′ ⊢ e₁′  gives  σ ⊢ IF e₁ THEN e₂ ELSE e₃ ⟶ σ′ ⊢ IF e₁′ THEN e₂ ELSE e₃
pub fn cond_left(sigma: &Context, e: &Expr) -> Option<Step> {
    let Expr::If(e1, e2, e3) = e else { return None };
    Some(step(sigma, e1)?.within(|e1| Expr::If(e1, e2.clone(), e3.clone())))
}

/// (CondTrue)  σ ⊢ IF true THEN e₁ ELSE e₂ ⟶ σ ⊢ e₁
pub fn cond_true(sigma: &Context, e: &Expr) -> Option<Step> {
    let Expr::If(condition, e1, _) = e else { return None };
    condition.is_true().then(|| Step::to(sigma, e1))
}

/// (CondFalse)  σ ⊢ IF false THEN e₁ ELSE e₂ ⟶ σ ⊢ e₂
pub fn cond_false(sigma: &Context, e: &Expr) -> Option<Step> {
    let Expr::If(condition, _, e2) = e else { return None };
    condition.is_false().then(|| Step::to(sigma, e2))
}

/// (AppLeft)  σ ⊢ e₁ ⟶ σ′ ⊢ e₁′  gives  σ ⊢ e₁(e₂) ⟶ σ′ ⊢ e₁′(e₂)
pub fn app_left(sigma: &Context, e: &Expr) -> Option<Step> {
    let Expr::App(e1, e2) = e else { return None };
    Some(step(sigma, e1)?.within(|e1| Expr::App(e1, e2.clone())))
}

/// (AppRight)  σ ⊢ e ⟶ σ′ ⊢ e′  gives  σ ⊢ v(e) ⟶ σ′ ⊢ v(e′)
///
/// Asking for a value on the left is what makes evaluation go from left to right.
pub fn app_right(sigma: &Context, e: &Expr) -> Option<Step> {
    let Expr::App(v, e) = e else { return None };
    v.is_value().then_some(())?;
    Some(step(sigma, e)?.within(|e| Expr::App(v.clone(), e)))
}

/// (AppApp)  σ ⊢ v₁(v₂) ⟶ σ ⊢ v₁ v₂
///
/// The call happens in the functional layer, which cannot read attributes. A λ gives its body.
pub fn app_app(sigma: &Context, e: &Expr) -> Option<Step> {
    if let Some(key) = Key::applied_by(e) {
        return Some(Step::partial(sigma, sigma.lookup(&key)));
    }
    let Expr::App(v1, v2) = e else { return None };
    let (Expr::Function(function, earlier), Expr::Value(v2)) = (&**v1, &**v2) else { return None };
    let operands = earlier.iter().chain([v2]).cloned().collect();
    Some(Step::partial(sigma, sigma.call(function, operands)))
}

/// (AttrLeft)  σ ⊢ e₁ ⟶ σ′ ⊢ e₁′  gives  σ ⊢ e₁.a(e₂) ⟶ σ′ ⊢ e₁′.a(e₂)
pub fn attr_left(sigma: &Context, e: &Expr) -> Option<Step> {
    let Expr::Attr(e1, a, e2) = e else { return None };
    Some(step(sigma, e1)?.within(|e1| Expr::Attr(e1, a.clone(), e2.clone())))
}

/// (AttrRight)  σ ⊢ e ⟶ σ′ ⊢ e′  gives  σ ⊢ n.a(e) ⟶ σ′ ⊢ n.a(e′)
///
/// `null` is a node here, so its parameter is evaluated before it fails.
pub fn attr_right(sigma: &Context, e: &Expr) -> Option<Step> {
    let Expr::Attr(n, a, e) = e else { return None };
    n.is_value().then_some(())?;
    Some(step(sigma, e)?.within(|e| Expr::Attr(n.clone(), a.clone(), e)))
}

/// (AttrApp)  σ(n, a, v) = e  gives  σ ⊢ n.a(v) ⟶ σ ⊢ n.a(v) := e  where a is cached (Figure 10),
/// and  σ ⊢ n.a(v) ⟶ σ ⊢ e  where it is not (Figure 8).
pub fn attr_app(sigma: &Context, e: &Expr) -> Option<Step> {
    let Expr::Attr(n, a, v) = e else { return None };
    if matches!(**n, Expr::Value(Value::Null)) && v.is_value() {
        let message = format!("`{}` of null", sigma.written_name(a));
        return Some(Step::partial(sigma, Err(Stop::Error(ErrorCode::Null, message))));
    }
    let key = Key::demanded_by(e)?;
    let definition = sigma.lookup(&key);
    let framed = |e: Expr| if sigma.caches(a) { Expr::Cache(key.into(), e.into()) } else { e };
    Some(Step::partial(sigma, definition.map(framed)))
}

/// (CacheLeft)  σ ⊢ e ⟶ σ′ ⊢ e′  gives  σ ⊢ n.a(v) := e ⟶ σ′ ⊢ n.a(v) := e′
pub fn cache_left(sigma: &Context, e: &Expr) -> Option<Step> {
    let Expr::Cache(key, e) = e else { return None };
    Some(step(sigma, e)?.within(|e| Expr::Cache(key.clone(), e)))
}

/// (CacheWrite)  σ′ = σ ⊕ {(n, a, v₁) ↦ v₂}  gives  σ ⊢ n.a(v₁) := v₂ ⟶ σ′ ⊢ v₂
///
/// Of the paper's rules, only this one changes the context.
pub fn cache_write(sigma: &Context, e: &Expr) -> Option<Step> {
    let Expr::Cache(key, e) = e else { return None };
    let Expr::Value(v2) = &**e else { return None };
    Some(Step::to(&sigma.updated(key, v2), e))
}

impl Step {
    /// An axiom's step.
    pub fn to(sigma: &Context, e: &Expr) -> Step {
        Step::partial(sigma, Ok(e.clone()))
    }

    /// An axiom's step, if what it needs is defined.
    pub fn partial(sigma: &Context, e: Result<Expr, Stop>) -> Step {
        Step { rules: Vec::new(), result: e.map(|e| (sigma.clone(), e)) }
    }

    /// The conclusion from this premise: the same step, taken inside a larger expression.
    pub fn within(self, around: impl FnOnce(Rc<Expr>) -> Expr) -> Step {
        Step { result: self.result.map(|(sigma, e)| (sigma, around(e.into()))), ..self }
    }
}

impl From<Stop> for Outcome {
    fn from(stop: Stop) -> Outcome {
        match stop {
            Stop::Error(code, message) => Outcome::Error(code, message),
            Stop::Limit(budget) => Outcome::Limit(budget),
            Stop::Stuck => Outcome::Error(ErrorCode::Type, "no rule applies".into()),
            Stop::Ambiguous(rules) => {
                Outcome::Error(ErrorCode::Type, format!("{} both apply", rules.join(" and ")))
            }
        }
    }
}
