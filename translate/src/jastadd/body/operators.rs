//! Operators and casts, with Java's meaning.

use super::{Body, Value, refuse};
use crate::jastadd::facts::Fact;
use crate::jastadd::program::{AST_NODE, CONTAINERS, ClassId, LIST};
use crate::jastadd::read::java::Syntax;
use crate::jastadd::read::tokens::{Read, TypeName};
use crate::jastadd::types::{INT, Ty, Width};
use crate::jastadd::units::Unit;
use agoracle_syntax::Span;
use agoracle_syntax::ag::ast::{Expr, ExprKind, Operator};
use agoracle_syntax::ag::build::*;

pub fn wrapped(e: Expr, width: Width) -> Value {
    let name = if width == Width::Int { "int32" } else { "int64" };
    Value::new(if width == Width::Big { e } else { call(name, [e]) }, Ty::Int(width))
}

impl Body<'_, '_> {
    pub(super) fn unary(&mut self, e: &Syntax) -> Read<Value> {
        let operand = self.value(e.part("operand"))?;
        let Value { expr, ty, .. } = self.plain(operand);
        let is_literal = matches!(expr.kind, ExprKind::Int(_));
        Ok(match (e.part("operator").text(), &ty) {
            ("!", Ty::Bool) => Value::new(opposite(expr), ty),
            ("+", Ty::Int(_)) => Value::new(expr, ty),
            ("-", Ty::Int(_)) if is_literal => Value::new(ExprKind::Negate(expr.into()).into(), ty),
            ("-", Ty::Int(width)) => wrapped(ExprKind::Negate(expr.into()).into(), *width),
            ("~", Ty::Int(_)) => Value::new(self.fill("-1 - it", [expr]), ty),
            (operator, _) => return e.refuse(format!("`{operator}` of {}", self.t.describe(&ty))),
        })
    }

    pub(super) fn binary(&mut self, e: &Syntax) -> Read<Value> {
        let (left, operator, right) = (e.part("left"), e.part("operator").text(), e.part("right"));
        if let "&&" | "||" = operator {
            let left = self.condition(left)?;
            let (known, operator) = match operator {
                "&&" => (left.clone(), Operator::And),
                _ => (opposite(left.clone()), Operator::Or),
            };
            let right = self.assuming(known, |body| body.condition(right))?;
            return Ok(Value::new(binary(left, operator, right), Ty::Bool));
        }
        let (left, right) = (self.value(left)?, self.value(right)?);
        self.operate(left, operator, right, &e.span)
    }

    /// Whether it is an index or a length, or a sum of a few such. No list has 2^28 elements.
    pub(super) fn is_small(&self, e: &Expr) -> bool {
        self.small_parts(e).is_some_and(|parts| parts <= 4)
    }

    fn small_parts(&self, e: &Expr) -> Option<usize> {
        match &e.kind {
            ExprKind::Int(size) => (*size < (1u32 << 28).into()).then_some(1),
            ExprKind::Call(name, _) => (&*name.name == "len").then_some(1),
            ExprKind::Var(name) => self
                .locals
                .iter()
                .rfind(|it| it.name == name.name)
                .filter(|it| it.is_small)
                .map(|_| 2),
            ExprKind::Binary(Operator::Add | Operator::Subtract, a, b) => {
                Some(self.small_parts(a)? + self.small_parts(b)?)
            }
            _ => None,
        }
    }

    pub(super) fn operate(
        &mut self,
        left: Value,
        operator: &str,
        right: Value,
        span: &Span,
    ) -> Read<Value> {
        if operator == "+" && [&left, &right].iter().any(|it| matches!(it.ty.bare(), Ty::Text(_))) {
            let joined =
                binary(self.shown(left, span)?, Operator::Append, self.shown(right, span)?);
            return Ok(Value::new(joined, self.t.spelt()));
        } else if let "==" | "!=" = operator {
            let same = self.identical(left, right, span)?;
            return Ok(Value::new(if operator == "==" { same } else { opposite(same) }, Ty::Bool));
        }
        let (mut left, mut right) = (self.plain(left), self.plain(right));
        let is_order = ["<", "<=", ">", ">="].contains(&operator);
        if !is_order || left.ty != right.ty {
            [left, right] = [left, right].map(code_of_character);
        }
        let is_positive = matches!(right.expr.kind, ExprKind::Int(_));
        let (types, operands) = ((left.ty, right.ty), [left.expr, right.expr]);
        let (own, width) = match (&types, operator) {
            ((Ty::Int(_), Ty::Int(_)) | (Ty::Char, Ty::Char), _) if is_order => {
                return Ok(Value::new(self.fill(&format!("it {operator} p1"), operands), Ty::Bool));
            }
            ((Ty::Bool, Ty::Bool), "&") => {
                return Ok(Value::new(call("all", [list(operands)]), Ty::Bool));
            }
            ((Ty::Bool, Ty::Bool), "|") => {
                return Ok(Value::new(call("any", [list(operands)]), Ty::Bool));
            }
            ((Ty::Bool, Ty::Bool), "^") => {
                return Ok(Value::new(self.fill("it != p1", operands), Ty::Bool));
            }
            ((Ty::Int(a), Ty::Int(b)), _) => (*a, *a.max(b)),
            _ => {
                let (left, right) = (self.t.describe(&types.0), self.t.describe(&types.1));
                return refuse(span, format!("`{operator}` of {left} and {right}"));
            }
        };
        let bits = if own == Width::Int { 32 } else { 64 };
        let (template, width, may_wrap) = match operator {
            "/" => ("int_div(it, p1)".into(), width, !is_positive),
            "%" => ("int_rem(it, p1)".into(), width, false),
            "&" => ("bit_and(it, p1)".into(), width, false),
            "|" => ("it + p1 - bit_and(it, p1)".into(), width, false),
            "^" => ("it + p1 - 2 * bit_and(it, p1)".into(), width, false),
            "<<" => (format!("it * two_to(p1 mod {bits})"), own, true),
            ">>" => (format!("it div two_to(p1 mod {bits})"), own, false),
            ">>>" => (format!("it mod two_to({bits}) div two_to(p1 mod {bits})"), own, true),
            _ => (format!("it {operator} p1"), width, true),
        };
        let exact = self.fill(&template, operands);
        Ok(if may_wrap && !self.is_small(&exact) {
            wrapped(exact, width)
        } else {
            Value::new(exact, Ty::Int(width))
        })
    }

    /// `==`
    fn identical(&mut self, left: Value, right: Value, span: &Span) -> Read<Expr> {
        match (&left.ty, &right.ty) {
            (Ty::Null, _) if right.ty != Ty::Null => self.identical(right, left, span),
            (Ty::Term(_), Ty::Null) => {
                refuse(span, "a test whether a node that is being built is null")
            }
            (Ty::Term(_), _) | (_, Ty::Term(_)) => {
                refuse(span, "`==` of a node that has no place yet")
            }
            (Ty::Null | Ty::Node(_) | Ty::Maybe(_), Ty::Null) | (Ty::Node(_), Ty::Node(_)) => {
                Ok(equal(left.expr, right.expr))
            }
            (_, Ty::Null) => Ok(self.fill("false", [left.expr])),
            (a, b) if matches!((a.bare(), b.bare()), (Ty::Enum(_), Ty::Enum(_))) => {
                Ok(equal(left.expr, right.expr))
            }
            (a, b) if a.is_primitive() || b.is_primitive() => {
                let mut both = [self.plain(left), self.plain(right)];
                if both[0].ty != both[1].ty {
                    both = both.map(code_of_character);
                }
                match both.iter().all(|one| one.ty.is_primitive()) {
                    true => Ok(self.fill("it == p1", both.map(|one| one.expr))),
                    false => refuse(span, "`==` of an `Object`"),
                }
            }
            (a, _) => refuse(
                span,
                format!("`==` of {}, which compares objects and not values", self.t.describe(a)),
            ),
        }
    }

    /// What `String.valueOf` gives.
    pub(super) fn shown(&mut self, value: Value, span: &Span) -> Read<Expr> {
        let ty = self.t.seen(&value.ty);
        let inner = |this: &mut Self, expr, ty: &Ty| {
            this.shown(Value { is_present: true, ..Value::new(expr, ty.clone()) }, span)
        };
        match &ty {
            Ty::Text(_) | Ty::Char | Ty::Builder => {
                self.t.spell(&ty);
                Ok(value.expr)
            }
            Ty::Null => Ok(text("null")),
            Ty::Int(_) => Ok(call("str", [value.expr])),
            Ty::Bool => Ok(when(value.expr, text("true"), text("false"))),
            Ty::Boxed(plain) => inner(self, value.expr, plain),
            Ty::Maybe(_) | Ty::Node(_) if !value.is_present => {
                let there =
                    if let Ty::Node(_) = ty { var("it") } else { super::or_fail(var("it")) };
                let shown =
                    when(equal(var("it"), null()), text("null"), inner(self, there, ty.bare())?);
                Ok(self.t.tidy.bind("it", value.expr, shown, usize::MAX))
            }
            Ty::Many(own, _) if !self.t.facts.has(*own, Fact::Unequal) => {
                let (items, item) = self.in_order(value, span)?;
                let each =
                    each(self.shown(Value::new(var("one"), item), span)?, "one", items, None);
                Ok(self.fill(r#""[" ++ join_with(", ", it) ++ "]""#, [each]))
            }
            Ty::Node(class) | Ty::Record(class) | Ty::Enum(class) => {
                match (self.select(*class, "toString", &[], span)?, &ty) {
                    (Some(member), _) => {
                        let shown = self.invoke(Some(value), member, vec![], span)?;
                        self.shown(shown, span)
                    }
                    (None, Ty::Enum(_)) if !self.t.program.classes[*class].imitates_enum => {
                        Ok(value.expr)
                    }
                    _ => refuse(
                        span,
                        "the text of an object without `toString`, which shows its hash code",
                    ),
                }
            }
            _ => refuse(span, format!("the text of {}", self.t.describe(&ty))),
        }
    }

    /// Whether a node is of a class.
    pub(super) fn test(&mut self, node: Expr, class: ClassId) -> Expr {
        if CONTAINERS.contains(&class) {
            self.need(Unit::Navigation);
        }
        match class {
            AST_NODE => opposite(equal(node, null())),
            _ if self.t.program.classes[class].kinds.is_empty() => self.fill("false", [node]),
            _ => is(node, &self.t.names.sorts[class]),
        }
    }

    pub(super) fn instance(&mut self, e: &Syntax) -> Read<Value> {
        let (value, written) = (self.value(e.part("left"))?, TypeName::at(&e.part("right").span)?);
        let program = self.t.program;
        let class = program.class_named(&written.name);
        if let (open @ Ty::Open(_), true) =
            (value.ty.bare(), class.is_some_and(|it| program.holds_nodes(it)))
        {
            _ = self.t.fit(open, &Ty::Node(AST_NODE));
        }
        let test = match (value.ty.bare(), class) {
            (Ty::Node(_), Some(class)) if program.holds_nodes(class) => {
                self.test(value.expr, class)
            }
            (Ty::Record(own), Some(class)) if *own == class => {
                opposite(self.identical(value, Value::new(null(), Ty::Null), &e.span)?)
            }
            _ => {
                return e.refuse(format!(
                    "`instanceof {}` of {}",
                    written.name,
                    self.t.describe(&value.ty)
                ));
            }
        };
        Ok(Value::new(test, Ty::Bool))
    }

    pub(super) fn cast(&mut self, value: Value, to: &Ty, span: &Span) -> Read<Value> {
        let value = if to.is_primitive() { self.plain(value) } else { value };
        let program = self.t.program;
        match (&value.ty, to) {
            (Ty::Null, Ty::Node(_)) => Ok(Value::new(value.expr, to.clone())),
            (Ty::Null, _) => Ok(value),
            (Ty::Maybe(open), _) if matches!(**open, Ty::Open(_)) => {
                self.cast(Value { ty: (**open).clone(), ..value }, to, span)
            }
            (Ty::Char, Ty::Int(_)) => Ok(Value { ty: to.clone(), ..code_of_character(value) }),
            (Ty::Int(Width::Long), Ty::Int(Width::Int)) => {
                Ok(Value::new(call("long_to_int", [value.expr]), INT))
            }
            (Ty::Node(own), Ty::Node(class)) => {
                let is_within = |own: ClassId| {
                    program.classes[own].kinds.iter().all(|&kind| program.is_below(kind, *class))
                };
                let is_known = self.known.iter().any(|fact| match &fact.kind {
                    ExprKind::Is(node, sort) => {
                        **node == value.expr
                            && self.t.names.class_of_sort(&sort.name).is_some_and(is_within)
                    }
                    _ => false,
                });
                let expr = if is_known || is_within(*own) {
                    value.expr
                } else {
                    self.checked(value.expr, *class)
                };
                Ok(Value { expr, ty: to.clone(), ..value })
            }
            (Ty::Node(_), Ty::Many(own, _)) if self.t.facts.has(*own, Fact::Children) => {
                let holder = Value::new(self.checked(value.expr, LIST), Ty::Node(LIST));
                Ok(Value::new(self.children(holder), to.clone()))
            }
            (Ty::Term(own), Ty::Node(class)) if program.is_below(*own, *class) => Ok(value),
            (Ty::Term(_), Ty::Node(class)) if self.builds_only(*class) => {
                Ok(Value { ty: to.built(), ..value })
            }
            (Ty::Term(_), Ty::Node(class)) => match &value.expr.kind {
                ExprKind::Call(name, args) if &*name.name == "copy" => Ok(Value {
                    expr: call("copy", [self.checked(args[0].clone(), *class)]),
                    ty: to.built(),
                    ..value
                }),
                _ => refuse(span, "a cast of a node that has no place yet"),
            },
            (have, _) => {
                let ty = if have.has_terms() { to.built() } else { to.clone() };
                let ty = if matches!(have, Ty::Maybe(_)) { ty.or_null() } else { ty };
                match self.t.fit(have, &ty) {
                    Ok(()) => Ok(Value { ty, ..value }),
                    Err(_) => refuse(
                        span,
                        format!("a cast from {} to {}", self.t.describe(have), self.t.describe(to)),
                    ),
                }
            }
        }
    }

    fn checked(&mut self, node: Expr, class: ClassId) -> Expr {
        let sort = &self.t.program.classes[class].name;
        let name = self.t.names.derived(&format!("as_{sort}"));
        let test = agoracle_syntax::ag::print::expr(&self.test(var("n"), class));
        let text = format!(
            r#"fun {name}(n: Node): Node = if n == null or {test} then n else fail("not of the class {sort}");"#
        );
        self.t.small.insert(name.clone(), text);
        call(name, [node])
    }
}

fn code_of_character(value: Value) -> Value {
    if value.ty == Ty::Char { Value::new(call("char_code", [value.expr]), INT) } else { value }
}
