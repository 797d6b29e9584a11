//! ⟶*: takes steps until there is an outcome. Cycles and budgets are noticed here, since the rules
//! would go on for ever.

use super::progress::{Demands, cost};
use super::rules::step;
use super::{Attribute, Context, Expr, Key, Setting, Stop, Value};
use agoracle_syntax::ag::{AttrId, FunId};
use agoracle_syntax::core::Role;
use agoracle_syntax::{Budget, NodeRef, Outcome, Question, Tree};
use std::sync::Arc;

/// Answers questions about one tree, and keeps the context from each to the next.
pub struct Driver {
    sigma: Context,
    /// How deep a derivation may grow before its outer part is set aside.
    window: usize,
    spent: u64,
}

/// What happens during a question.
pub enum Event<'a> {
    /// The equation of a declared attribute or function begins.
    Begin(&'a Key),
    /// The innermost equation that has begun ends.
    End(&'a Value),
    /// A declared attribute or function has a cached or an assumed value.
    Recall(&'a Key, &'a Value),
    /// One step. It is the last if there is no `after`.
    Step {
        /// From the axiom down to the conclusion.
        rules: &'a [&'static str],
        before: &'a Expr,
        after: Option<&'a Expr>,
        redex: &'a Expr,
        /// Whether `before` and `after` stand within more, which is set aside.
        is_partial: bool,
    },
    /// The rules break a theorem: no step, or more than one.
    Fault(&'a Stop),
}

impl Driver {
    pub fn new(setting: Setting, input: Arc<Tree>) -> Driver {
        Driver { sigma: Context::new(setting, input), window: 12, spent: 0 }
    }

    /// Shows an observer this much of the expression around the redex.
    pub fn with_window(self, window: usize) -> Driver {
        Driver { window, ..self }
    }

    pub fn context(&self) -> &Context {
        &self.sigma
    }

    /// How much of the budget of steps the last question took.
    pub fn spent(&self) -> u64 {
        self.spent
    }

    pub fn ask(&mut self, question: &Question) -> Outcome {
        self.observe(question, &mut |_, _| {})
    }

    /// The observer is given the context before the step.
    pub fn observe(
        &mut self,
        question: &Question,
        observer: &mut dyn FnMut(&Context, Event),
    ) -> Outcome {
        let attr = self.sigma.grammar().attribute_named(&question.attr);
        let attr = attr.expect("a question names a declared attribute");
        let e = self.demand(&question.at, attr, &question.args);
        self.evaluate(e, observer).unwrap_or_else(|other| other)
    }

    pub fn call(&mut self, function: FunId, args: &[agoracle_syntax::Value]) -> Outcome {
        let attr = self.sigma.grammar().attributes.len() as AttrId + function;
        let e = self.demand(&NodeRef::Input(Tree::ROOT), attr, args);
        self.evaluate(e, &mut |_, _| {}).unwrap_or_else(|other| other)
    }

    /// n.a(v)
    fn demand(&self, at: &NodeRef, attr: AttrId, args: &[agoracle_syntax::Value]) -> Expr {
        let value = |value: &agoracle_syntax::Value| Expr::Value(self.sigma.import(value));
        let arg = match args {
            [one] => value(one),
            others => value(&agoracle_syntax::Value::Tuple(others.into())),
        };
        self.sigma.reading(value(&agoracle_syntax::Value::Node(at.clone())), attr, arg)
    }

    /// The context is kept only with a value: a round that is cut short leaves assumptions in it.
    fn evaluate(
        &mut self,
        e: Expr,
        observer: &mut dyn FnMut(&Context, Event),
    ) -> Result<Outcome, Outcome> {
        let (mut sigma, mut focus) = (self.sigma.clone(), Focus { e, aside: Vec::new() });
        let mut demands = Demands::default();
        self.spent = 0;
        loop {
            if focus.e.is_value() {
                focus.widen(self.window / 2);
            }
            if let Expr::Value(value) = &focus.e {
                let value = sigma.export(value);
                self.sigma = sigma;
                return Ok(Outcome::Value(value));
            }
            let taken = step(&sigma, &focus.e)
                .ok_or(Stop::Stuck)
                .inspect_err(|stuck| observer(&sigma, Event::Fault(stuck)))?;
            let (rules, premises) = (&taken.rules[..], &taken.rules[1..]);
            let (redex, depth) =
                (focus.e.inside(premises).clone(), focus.aside.len() + premises.len());

            let demanded = Key::demanded_by(&redex).or_else(|| Key::applied_by(&redex));
            if let Some(key) = demanded.filter(|key| is_declared(&sigma, key)) {
                match sigma.recalled(&key) {
                    Some(value) => observer(&sigma, Event::Recall(&key, value)),
                    None => {
                        observer(&sigma, Event::Begin(&key));
                        demands.begin(&sigma, key, depth)?;
                    }
                }
            }
            let (before, is_partial) = (&focus.e, !focus.aside.is_empty());
            let after = taken.result.as_ref().ok().map(|(_, after)| after);
            observer(&sigma, Event::Step { rules, before, after, redex: &redex, is_partial });
            if let Err(fault @ (Stop::Stuck | Stop::Ambiguous(_))) = &taken.result {
                observer(&sigma, Event::Fault(fault));
            }
            (sigma, focus.e) = taken.result?;

            let reduct = focus.e.inside(premises);
            while let Expr::Value(value) = reduct
                && demands.end(depth)
            {
                observer(&sigma, Event::End(value));
            }
            self.spent += cost(&redex, reduct);
            if self.spent > sigma.limits().steps {
                return Err(Outcome::Limit(Budget::Steps));
            }
            if premises.len() > self.window {
                focus.narrow(&premises[self.window / 2..]);
            }
        }
    }
}

fn is_declared(sigma: &Context, key: &Key) -> bool {
    matches!(key.attr, Attribute::Defined(attr) if sigma.attribute(attr).role != Role::Helper)
}

/// An expression whose outer part is set aside. Until the inner part is a value, every step of
/// the whole is a step of that part under the same rules, so nothing changes but that a
/// derivation is never as deep as the tree.
struct Focus {
    e: Expr,
    /// The enclosing expressions, outermost first, each with the rule that leads inwards.
    aside: Vec<(Expr, &'static str)>,
}

impl Focus {
    fn narrow(&mut self, premises: &[&'static str]) {
        for &rule in premises.iter().rev() {
            let inner = self.e.inside(&[rule]).clone();
            let outer = std::mem::replace(&mut self.e, inner);
            self.aside.push((outer.with_premise(rule, Expr::Value(Value::Null)), rule));
        }
    }

    fn widen(&mut self, levels: usize) {
        for (outer, rule) in self.aside.drain(self.aside.len().saturating_sub(levels)..).rev() {
            self.e = outer.with_premise(rule, self.e.clone());
        }
    }
}
