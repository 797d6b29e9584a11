//! Expressions as the paper writes them, with nodes as their paths.

use super::{Context, Expr, Key, Value};
use agoracle_syntax::ag::{Primitive, name_in_steps};
use agoracle_syntax::data::Scope;
use std::ops::Range;

/// An expression as text.
pub struct Shown {
    pub text: String,
    /// The bytes of the subexpression that the step rewrites.
    pub redex: Range<usize>,
}

impl Context {
    /// `rules` are those of a step from the expression, or none.
    pub fn show(&self, e: &Expr, rules: &[&str]) -> Shown {
        self.show_in(Scope::new(self.grammar(), &self.input().tree), e, rules, usize::MAX)
    }

    /// With nodes and values as the scope writes them, and `…` for what begins after `most` bytes.
    pub fn show_in(&self, scope: Scope, e: &Expr, rules: &[&str], most: usize) -> Shown {
        let shown = Shown { text: String::new(), redex: 0..0 };
        let mut writer = Writer { sigma: self, scope, redex: e.inside(rules), most, shown };
        writer.expr(e);
        writer.shown
    }
}

struct Writer<'a> {
    sigma: &'a Context,
    scope: Scope<'a>,
    redex: &'a Expr,
    most: usize,
    shown: Shown,
}

impl Writer<'_> {
    fn text(&mut self, text: &str) -> &mut Self {
        self.shown.text.push_str(text);
        self
    }

    fn expr(&mut self, e: &Expr) -> &mut Self {
        let start = self.shown.text.len();
        if start > self.most {
            return self.text("…");
        }
        stacker::maybe_grow(64 << 10, 1 << 20, || self.form(e));
        if std::ptr::eq(e, self.redex) {
            self.shown.redex = start..self.shown.text.len();
        }
        self
    }

    fn form(&mut self, e: &Expr) {
        match e {
            Expr::Value(value) => self.value(value),
            Expr::Function(function, given) => {
                self.primitive(&function.primitive);
                given.iter().fold(self, |writer, value| writer.text("(").value(value).text(")"))
            }
            Expr::Lambda(node, a) => {
                let name = name_in_steps(self.sigma.grammar(), &self.sigma.attribute(*a).name);
                self.text("(λv. σ(").expr(&Expr::node(node)).text(&format!(", {name}, v))"))
            }
            Expr::App(e1, e2) if matches!(**e1, Expr::Attr(..)) => {
                self.text("(").expr(e1).text(")(").expr(e2).text(")")
            }
            Expr::If(e1, e2, e3) => {
                self.text("IF ").expr(e1).text(" THEN ").expr(e2).text(" ELSE ").expr(e3)
            }
            Expr::App(e1, e2) => self.expr(e1).text("(").expr(e2).text(")"),
            Expr::Attr(e1, a, e2) => {
                let is_open = !matches!(**e1, Expr::Value(_) | Expr::App(..) | Expr::Attr(..));
                let (open, close) = if is_open { ("(", ")") } else { ("", "") };
                let name = self.sigma.name_of(a);
                let name = name_in_steps(self.sigma.grammar(), &name);
                self.text(open).expr(e1).text(close).text(".").text(&name).argument(e2)
            }
            Expr::Cache(key, e) => self.key(key).text(" := ").expr(e),
            Expr::Fix(key, bottom, e) => {
                self.text("FIX ").key(key).text(" FROM ").value(bottom).text(" IN ").expr(e)
            }
            Expr::Round(round, e) => self
                .text("ROUND ")
                .key(&round.key)
                .text(" = ")
                .value(&round.assumed)
                .text(" IN ")
                .expr(e),
            Expr::Assumed(key) => self.text("ASSUMED ").key(key),
        };
    }

    /// The unit is left out, as in the paper, and a tuple brings its own parentheses.
    fn argument(&mut self, e: &Expr) -> &mut Self {
        match e {
            Expr::Value(Value::Tuple(parts)) if parts.is_empty() => self,
            Expr::Value(Value::Tuple(_)) => self.expr(e),
            _ => self.text("(").expr(e).text(")"),
        }
    }

    fn key(&mut self, key: &Key) -> &mut Self {
        let arg = Expr::Value(key.arg.clone());
        self.expr(&Expr::attr(Expr::node(&key.node), key.attr.clone(), arg))
    }

    fn value(&mut self, value: &Value) -> &mut Self {
        let text = self.scope.value_text(&self.sigma.export(value));
        match value {
            Value::Node(_) => self.text("⟨").text(&text).text("⟩"),
            _ => self.text(&text),
        }
    }

    fn primitive(&mut self, primitive: &Primitive) -> &mut Self {
        match primitive {
            Primitive::Is(sort) => self.text("is").text(&sort.name),
            Primitive::Construct(kind) => self.text(&self.sigma.grammar().shape.kind(*kind).name),
            Primitive::Project(part) => self.text(&format!("project{part}")),
            other => self.text(other.name()),
        }
    }
}
