//! A chain from `stream()` to its result, as a comprehension.

use super::collections::UNORDERED;
use super::{Body, Value};
use crate::jastadd::facts::Fact;
use crate::jastadd::read::java::Syntax;
use crate::jastadd::read::tokens::Read;
use crate::jastadd::types::{INT, Ty, Width};
use agoracle_syntax::ag::ast::{Clause, Expr, ExprKind};
use agoracle_syntax::ag::build::*;

struct Stream {
    clauses: Vec<Clause>,
    element: Value,
    is_ordered: bool,
}

fn name_of(e: &Syntax) -> &str {
    if e.kind == "method_invocation" { e.part("name").text() } else { "" }
}

/// Whether it is `stream()`, or only filters and maps of one.
fn is_stream(e: &Syntax) -> bool {
    name_of(e) == "stream"
        || ["filter", "map", "mapToInt"].contains(&name_of(e))
            && e.get("object").is_some_and(is_stream)
}

impl Body<'_, '_> {
    /// The value of a call that ends a stream.
    pub(super) fn stream(&mut self, e: &Syntax) -> Read<Option<Value>> {
        let Some(object) = e.get("object").filter(|it| is_stream(it)) else {
            return self.class_name(e);
        };
        let (locals, mut stream) = (self.locals.len(), self.stages(object)?);
        let args = &e.part("arguments").children;
        let ending = match (name_of(e), &args[..]) {
            ("collect", [collector]) => name_of(collector),
            (name, _) => name,
        };
        if let ("anyMatch" | "allMatch" | "noneMatch", [test]) = (ending, &args[..]) {
            let test = self.apply(&mut stream, test)?;
            let test = self.truth(test, &e.span)?;
            stream.clauses.push(Clause::If(if ending == "allMatch" {
                opposite(test)
            } else {
                test
            }));
            stream.element.expr = truth(true);
        }
        self.locals.truncate(locals);
        let Stream { clauses, element: Value { expr, ty, .. }, is_ordered } = stream;
        let all = Expr::from(ExprKind::Clauses(expr.clone().into(), clauses.clone()));
        let first = Expr::from(ExprKind::First(expr.into(), clauses));
        let many = |body: &mut Self, facts: &[Fact]| {
            Ty::Many(body.t.var(&e.span, 0, facts), ty.clone().boxed().into())
        };
        Ok(Some(match ending {
            "anyMatch" | "allMatch" | "noneMatch" => {
                let found =
                    if is_ordered { opposite(equal(first, null())) } else { is_not_empty(all) };
                Value::new(if ending == "anyMatch" { found } else { opposite(found) }, Ty::Bool)
            }
            "count" if name_of(object) == "filter" => {
                Value::new(call("len", [all]), Ty::Int(Width::Long))
            }
            "sum" => Value::new(call("int32", [call("sum", [all])]), INT),
            "toSet" => {
                self.has_equality(&ty, &e.span)?;
                Value::fresh(call("set", [all]), many(self, &[Fact::Set, Fact::Hashed]))
            }
            "toList" | "findFirst" | "joining" if !is_ordered => return e.refuse(UNORDERED),
            "toList" => Value::new(all, many(self, &[Fact::List])),
            "findFirst" if !matches!(ty, Ty::Node(_)) || name_of(object) == "filter" => {
                Value::new(first, Ty::Opt(ty.boxed().into()))
            }
            "joining"
                if let Some(collector) = args.first()
                    && let Ok(between) = <[Value; 1]>::try_from(self.arguments(collector)?) =>
            {
                self.t.spell(&ty);
                let [between] = between;
                Value::new(call("join_with", [self.shown(between, &e.span)?, all]), self.t.spelt())
            }
            _ => return e.refuse(format!("the unknown library call `{ending}` of a stream")),
        }))
    }

    fn stages(&mut self, e: &Syntax) -> Read<Stream> {
        let (Some(object), args) = (e.get("object"), &e.part("arguments").children) else {
            return e.refuse("a stream of the project's own");
        };
        let ("filter" | "map" | "mapToInt", [function]) = (name_of(e), &args[..]) else {
            let source = self.value(object)?;
            let (source, item, is_ordered) = self.listed(source, &e.span)?;
            let at = self.declare_as("", "item", item.clone().into());
            let name = self.locals[at].name.clone();
            return Ok(Stream {
                clauses: vec![Clause::For(name.clone().into(), source)],
                element: Value::new(var(name), item),
                is_ordered,
            });
        };
        let mut stream = self.stages(object)?;
        let given = self.apply(&mut stream, function)?;
        match name_of(e) {
            "filter" => stream.clauses.push(Clause::If(self.truth(given, &e.span)?)),
            _ if matches!(given.ty, Ty::Maybe(_)) || given.ty.has_terms() => {
                return e.refuse("a stream of new nodes, or of values that may be null");
            }
            _ => stream.element = given,
        }
        Ok(stream)
    }

    /// What a lambda or `Class::method` gives for the stream's element.
    fn apply(&mut self, stream: &mut Stream, function: &Syntax) -> Read<Value> {
        if !matches!(stream.element.expr.kind, ExprKind::Var(_)) {
            let at = self.declare_as("", "item", stream.element.ty.clone().into());
            let name = self.locals[at].name.clone();
            let value = std::mem::replace(&mut stream.element.expr, var(&name));
            stream.clauses.push(Clause::For(name.into(), list([value])));
        }
        let element = stream.element.clone();
        match (&*function.kind, &element.ty, function.children.last()) {
            ("lambda_expression", _, Some(body)) if body.kind != "block" => {
                let name = function
                    .part("parameters")
                    .text()
                    .trim_matches(['(', ')'])
                    .split_whitespace()
                    .last();
                let at =
                    self.declare_as(name.unwrap_or_default(), "item", element.ty.clone().into());
                let value = self.value(body)?;
                let own = self.locals.remove(at).name;
                Ok(Value {
                    expr: Self::applied(value.expr.clone(), &own, &element.expr),
                    ..Value::new(null(), value.ty)
                })
            }
            ("method_reference", Ty::Node(class) | Ty::Record(class), Some(name))
                if self.class_in(&function.children[0]).is_some()
                    && let Some(member) =
                        self.select(*class, name.text(), &[], &function.span)? =>
            {
                self.invoke(Some(element.clone()), member, vec![], &function.span)
            }
            _ => function.refuse("a function as a value"),
        }
    }
}
