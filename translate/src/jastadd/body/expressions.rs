//! Java's expressions, but for operators and calls.

use super::{Body, Hold, State, Value, dot, or_fail};
use crate::jastadd::facts::Fact;
use crate::jastadd::program::{ClassId, Nature};
use crate::jastadd::read::aspects::Field;
use crate::jastadd::read::java::Syntax;
use crate::jastadd::read::tokens::Read;
use crate::jastadd::types::{INT, Slot, Ty, Width};
use agoracle_syntax::Span;
use agoracle_syntax::ag::ast::Expr;
use agoracle_syntax::ag::build::*;
use itertools::Itertools;

/// Constants may be defined by each other, in a circle too.
const MOST_CONSTANTS: usize = 200;

impl Body<'_, '_> {
    pub(super) fn value(&mut self, e: &Syntax) -> Read<Value> {
        let mut value = self.form(e)?;
        value.ty = self.t.seen(&value.ty);
        if let Ty::Maybe(inner) = &value.ty
            && self.known.contains(&opposite(equal(value.expr.clone(), null())))
        {
            (value.ty, value.expr) = ((**inner).clone(), or_fail(value.expr));
        }
        Ok(value)
    }

    fn form(&mut self, e: &Syntax) -> Read<Value> {
        Ok(match &*e.kind {
            "parenthesized_expression" => self.value(&e.children[0])?,
            "true" | "false" => Value::new(truth(e.kind == "true"), Ty::Bool),
            "null_literal" => Value::new(null(), Ty::Null),
            "string_literal" => Value::new(unquoted(e)?, Ty::Text(self.t.facts.at(&e.span, 0))),
            "character_literal" => Value::new(unquoted(e)?, Ty::Char),
            kind if kind.ends_with("integer_literal") => number(e)?,
            kind if kind.ends_with("floating_point_literal") => {
                return e.refuse("a floating-point number");
            }
            "this" if self.t.program.members[self.member].is_static() => {
                return e.refuse("`this` in a constructor");
            }
            "this" => self.this(),
            "identifier" => self.named(e)?,
            "field_access" => self.field_access(e)?,
            "method_invocation" => self.call(e)?,
            "object_creation_expression" => self.create(e)?,
            "array_creation_expression" => self.new_array(e)?,
            "array_access" => {
                let (array, at) = (self.value(e.part("array"))?, self.value(e.part("index"))?);
                self.on_collection(array, "get", vec![at], e)?
            }
            "unary_expression" => self.unary(e)?,
            "binary_expression" => self.binary(e)?,
            "ternary_expression" => self.ternary(e)?,
            "instanceof_expression" if e.get("name").is_none() => self.instance(e)?,
            "cast_expression" => {
                let (value, ty) =
                    (self.value(e.part("value"))?, self.written_type(e.part("type"))?);
                self.cast(value, &ty, &e.span)?
            }
            "assignment_expression" | "update_expression" => {
                return e.refuse(self.write_to(&e.children[0]));
            }
            "lambda_expression" | "method_reference" => return e.refuse("a function as a value"),
            kind => {
                return e.refuse(format!(
                    "the expression `{}`",
                    kind.trim_end_matches("_expression").replace('_', " ")
                ));
            }
        })
    }

    pub(super) fn read(&mut self, at: usize, span: &Span) -> Read<Value> {
        let local = self.locals[at].clone();
        if local.state == State::Placed {
            return super::refuse(
                span,
                format!("a use of `{}` after its nodes were put in a tree", local.java),
            );
        }
        let (expr, ty) = match local.draft {
            Some((class, first)) => (self.drafted(class, first), Ty::Term(class)),
            None => (var(local.name), local.slot.ty),
        };
        Ok(Value { hold: Hold::Local(at), ..Value::new(expr, ty) })
    }

    /// The class whose code this is, and those around it.
    pub(super) fn enclosing(&self) -> Vec<ClassId> {
        let classes = &self.t.program.classes;
        std::iter::successors(Some(self.class), |&class| classes[class].outer)
            .take(classes.len())
            .collect()
    }

    fn named(&mut self, e: &Syntax) -> Read<Value> {
        let name = e.text();
        if let Some(at) =
            self.local_named(name).or_else(|| self.local_named(&format!("this.{name}")))
        {
            return self.read(at, &e.span);
        }
        match self.enclosing().into_iter().find(|&class| self.has_field(class, name)) {
            Some(class) => self.field(class, (class == self.class).then(|| self.this()), e),
            None => self.field(self.class, Some(self.this()), e),
        }
    }

    pub(super) fn has_field(&self, class: ClassId, name: &str) -> bool {
        let own = &self.t.program.classes[class];
        matches!(&own.nature, Nature::Enum(constants) if constants.iter().any(|it| it == name))
            || self.t.program.field(class, name).is_some()
    }

    /// The simple name of the class that an expression names, if it does.
    pub(super) fn class_in<'s>(&self, e: &'s Syntax) -> Option<&'s str> {
        let path = e.text().split('.').map(str::trim).collect_vec();
        let is_word = |word: &&str| word.chars().all(|c| c.is_alphanumeric() || "_$".contains(c));
        let (last, before) = path.split_last().filter(|_| path.iter().all(is_word))?;
        let is_value = ["this", "super"].contains(&path[0])
            || self.local_named(path[0]).is_some()
            || self.enclosing().into_iter().any(|class| self.has_field(class, path[0]));
        let is_capital = |word: &&str| word.starts_with(char::is_uppercase);
        let is_class = self.t.program.class_named(last).is_some()
            || is_capital(last) && !before.iter().any(is_capital);
        (is_class && !is_value).then_some(last)
    }

    fn field_access(&mut self, e: &Syntax) -> Read<Value> {
        let (object, name) = (e.part("object"), e.part("field"));
        if let Some(at) = self.local_named(&e.text().replace(char::is_whitespace, "")) {
            return self.read(at, &e.span);
        }
        if let Some(class) = self.class_in(object) {
            return match self.t.program.class_named(class) {
                Some(class) => self.field(class, None, name),
                None => self.library_constant(class, name),
            };
        }
        let owner = self.value(object)?;
        let owner = self.plain(owner);
        match owner.ty {
            Ty::Many(..) if name.text() == "length" => {
                Ok(Value::new(call("len", [owner.expr]), INT))
            }
            Ty::Node(class) | Ty::Record(class) | Ty::Enum(class) | Ty::Term(class) => {
                self.field(class, Some(owner), name)
            }
            _ => e.refuse(format!("the field `{}`", name.text())),
        }
    }

    fn field(&mut self, class: ClassId, owner: Option<Value>, e: &Syntax) -> Read<Value> {
        let (program, name) = (self.t.program, e.text());
        let (holder, field) = match (program.field(class, name), &owner) {
            (Some(found), _) => found,
            _ if self.has_field(class, name) => return Ok(Value::new(text(name), Ty::Enum(class))),
            (_, Some(node)) if let Some(position) = self.position_field(node, name) => {
                return Ok(position);
            }
            _ => return e.refuse(format!("the name `{name}`, which no aspect declares")),
        };
        match (field, owner) {
            (Field { is_static: false, .. }, Some(Value { expr, ty: Ty::Record(_), .. })) => {
                let (name, slot) = self
                    .t
                    .record(class)?
                    .into_iter()
                    .find(|(own, _)| **own == name.replace('$', "_"))
                    .expect("it is a field");
                Ok(Value::new(dot(expr, &name, vec![]), slot.ty))
            }
            (Field { is_static: true, is_final: true, initial: Some(code), ty, .. }, _) => {
                self.statements += 1;
                if self.statements > super::MOST_STATEMENTS + MOST_CONSTANTS {
                    return e.refuse("a constant that is defined by itself");
                }
                let (class, locals) =
                    (std::mem::replace(&mut self.class, holder), std::mem::take(&mut self.locals));
                let (ty, value) = (self.t.resolve(ty)?, self.value(code.syntax()?)?);
                (self.class, self.locals) = (class, locals);
                if value.hold == Hold::Nobody
                    && matches!(ty, Ty::Many(..) | Ty::Map(..) | Ty::Builder)
                {
                    return e.refuse(format!(
                        "the constant `{name}`, whose content any code may change"
                    ));
                }
                Ok(Value::new(self.convert(value, &ty.clone().into(), &code.span)?, ty))
            }
            _ => e.refuse(format!("a read of the field `{name}`, which any code may set")),
        }
    }

    fn ternary(&mut self, e: &Syntax) -> Read<Value> {
        let condition = self.condition(e.part("condition"))?;
        let then = self.assuming(condition.clone(), |body| body.value(e.part("consequence")))?;
        let otherwise =
            self.assuming(opposite(condition.clone()), |body| body.value(e.part("alternative")))?;
        let is_fresh = [&then, &otherwise].iter().all(|one| one.hold == Hold::Nobody);
        let slot = Slot::from(self.joined(&then.ty, &otherwise.ty));
        let (then, otherwise) =
            (self.put_typed(then, &slot, &e.span)?, self.put_typed(otherwise, &slot, &e.span)?);
        let hold = if is_fresh { Hold::Nobody } else { Hold::Anyone };
        Ok(Value { hold, ..Value::new(when(condition, then, otherwise), slot.ty) })
    }

    /// The type of a choice between two values.
    pub(super) fn joined(&self, one: &Ty, other: &Ty) -> Ty {
        let program = self.t.program;
        match (one, other) {
            (Ty::Null, ty) | (ty, Ty::Null) => ty.clone().or_null(),
            (Ty::Node(a) | Ty::Term(a), Ty::Node(b) | Ty::Term(b)) => {
                let shared =
                    program.classes[*a].line.iter().filter(|&&above| program.is_below(*b, above));
                let class = shared
                    .min_by_key(|&&above| program.classes[above].kinds.len())
                    .map_or(0, |it| *it);
                if one.has_terms() || other.has_terms() { Ty::Term(class) } else { Ty::Node(class) }
            }
            (a, b) if a.is_primitive() || b.is_primitive() => match (a.bare(), b.bare()) {
                (Ty::Int(a), Ty::Int(b)) => Ty::Int(*a.max(b)),
                (a, _) => a.clone(),
            },
            (_, Ty::Maybe(_)) => other.clone(),
            _ => one.clone(),
        }
    }

    pub(super) fn array_of(&mut self, item: Ty, span: &Span) -> Ty {
        Ty::Many(self.t.var(span, 2, &[Fact::List, Fact::Unequal]), item.into())
    }

    /// `{a, b}`
    pub(super) fn array(&mut self, items: &Syntax, ty: &Ty) -> Read<Value> {
        let item = ty.parts().first().map_or(Ty::Void, |&item| item.clone());
        let values = items.children.iter().map(|e| match &*e.kind {
            "array_initializer" => self.array(e, &item),
            _ => self.value(e),
        });
        let values = values.try_collect()?;
        let (expr, item) = self.elements(values, Some(item), &items.span)?;
        Ok(Value::fresh(expr, self.array_of(item, &items.span)))
    }

    fn new_array(&mut self, e: &Syntax) -> Read<Value> {
        let ([brackets], item) =
            (&e.all("dimensions").collect_vec()[..], self.written_type(e.part("type"))?)
        else {
            return e.refuse("an array of arrays");
        };
        let ty = self.array_of(item.clone(), &e.span);
        match (e.get("value"), brackets.children.first()) {
            (Some(items), _) => self.array(items, &ty),
            (_, Some(length)) if item.is_primitive() || matches!(item, Ty::Node(_)) => {
                let length = self.value(length)?;
                let operands = [self.convert(length, &INT.into(), &e.span)?, self.simplest(&item)];
                let filled = r#"if it < 0 then fail("NegativeArraySizeException") else [p1 for nth in range(it)]"#;
                Ok(Value::fresh(self.fill(filled, operands), ty))
            }
            _ => e.refuse("an array that starts with nulls"),
        }
    }

    /// The list of some values, and the type of its elements.
    pub(super) fn elements(
        &mut self,
        values: Vec<Value>,
        item: Option<Ty>,
        span: &Span,
    ) -> Read<(Expr, Ty)> {
        let joined = values.iter().map(|it| it.ty.clone()).reduce(|a, b| self.joined(&a, &b));
        let item =
            item.or(joined.map(Ty::boxed)).unwrap_or_else(|| Ty::Open(self.t.facts.at(span, 1)));
        let item = if values.iter().any(|it| it.ty.has_terms()) { item.built() } else { item };
        let slot = Slot::from(item);
        let items: Vec<_> =
            values.into_iter().map(|one| self.put(one, &slot, span)).try_collect()?;
        Ok((list(items), slot.ty))
    }
}

fn number(e: &Syntax) -> Read<Value> {
    let written = e.text().replace('_', "").to_lowercase();
    let (digits, width) =
        written.strip_suffix('l').map_or((&*written, Width::Int), |it| (it, Width::Long));
    let (digits, radix) = match &*e.kind {
        "hex_integer_literal" => (&digits[2..], 16),
        "binary_integer_literal" => (&digits[2..], 2),
        _ => (digits, if digits.starts_with('0') { 8 } else { 10 }),
    };
    let Ok(size) = u64::from_str_radix(digits, radix) else { return e.refuse("this is not Java") };
    let value = match (radix, width) {
        (10, _) => int(size),
        (_, Width::Int) => int(size as i32),
        _ => int(size as i64),
    };
    Ok(Value::new(value, Ty::Int(width)))
}

fn unquoted(e: &Syntax) -> Read<Expr> {
    let inner = e.text().get(1..e.text().len() - 1).filter(|_| !e.text().starts_with("\"\"\""));
    let Some(inner) = inner else { return e.refuse("a text block") };
    let (mut rest, mut content) = (inner.chars().peekable(), String::new());
    while let Some(next) = rest.next() {
        let escaped = if next == '\\' { rest.next() } else { None };
        let character = match escaped {
            None => Some(next),
            Some('u') => u32::from_str_radix(&rest.by_ref().take(4).collect::<String>(), 16)
                .ok()
                .and_then(char::from_u32),
            Some(first @ '0'..='7') => {
                let later = rest.peeking_take_while(|it| it.is_digit(8));
                u8::from_str_radix(&[first].into_iter().chain(later).collect::<String>(), 8)
                    .ok()
                    .map(char::from)
            }
            Some(letter) => {
                Some("ntrbfs".find(letter).map_or(letter, |at| b"\n\t\r\x08\x0c "[at].into()))
            }
        };
        match character.filter(|it| it.len_utf16() == 1) {
            Some(character) => content.push(character),
            None => return e.refuse("a character that Java counts as two"),
        }
    }
    Ok(text(&content))
}
