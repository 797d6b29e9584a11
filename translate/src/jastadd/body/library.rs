//! Strings, numbers and options in Java's library.
//!
//! A row has the names of a method, a letter for each parameter, one for its result, and its
//! meaning as a [template](Body::fill). The letters are `s` for a string, `t` for that or a
//! character, `c`, `b`, `i`, `l`, `n` for a `BigInteger`, `a` for an array of strings, and in a
//! parameter `o` for any value as its text.

use super::operators::wrapped;
use super::{Body, Value};
use crate::jastadd::program::Nature;
use crate::jastadd::read::java::Syntax;
use crate::jastadd::read::tokens::Read;
use crate::jastadd::types::{INT, Ty, Width};
use agoracle_syntax::Span;
use agoracle_syntax::ag::ast::{Expr, ExprKind, Operator};
use agoracle_syntax::ag::build::*;
use itertools::Itertools;

type Row = (&'static str, &'static str, char, &'static str);

/// The receiver is the first parameter.
const METHODS: &[Row] = &[
    ("length", "s", 'i', "len(it)"),
    ("charAt", "si", 'c', "chars(it)[p1]"),
    ("toCharArray", "s", 'C', "chars(it)"),
    ("substring", "si", 's', "it[p1..]"),
    ("substring", "sii", 's', "it[p1..p2]"),
    ("startsWith", "ss", 'b', "starts_with(it, p1)"),
    ("endsWith", "ss", 'b', "ends_with(it, p1)"),
    ("contains", "ss", 'b', "index_of(it, p1) >= 0"),
    ("indexOf", "st", 'i', "index_of(it, p1)"),
    ("lastIndexOf", "st", 'i', "max([-1] ++ places_of(it, p1))"),
    ("concat", "ss", 's', "it ++ p1"),
    ("replace", "stt", 's', "replace_in(it, p1, p2)"),
    (
        "repeat",
        "si",
        's',
        r#"if p1 < 0 then fail("IllegalArgumentException") else concat([it for nth in range(p1)])"#,
    ),
    ("trim", "s", 's', "trim_ends(it)"),
    ("toLowerCase", "s", 's', "lower(it)"),
    ("toUpperCase", "s", 's', "upper(it)"),
    ("equalsIgnoreCase", "ss", 'b', "lower(it) == lower(p1)"),
    ("compareTo", "ss", 'i', "compare_text(it, p1)"),
    ("compareTo", "ll", 'i', "sign_of(it - p1)"),
    ("compareTo", "nn", 'i', "sign_of(it - p1)"),
    ("booleanValue", "b", 'b', "it"),
    ("charValue", "c", 'c', "it"),
    ("intValue", "i", 'i', "it"),
    ("intValue", "l", 'i', "long_to_int(it)"),
    ("intValue", "n", 'i', "long_to_int(it)"),
    ("intValueExact", "n", 'i', r#"if int32(it) == it then it else fail("ArithmeticException")"#),
    ("longValue", "l", 'l', "it"),
    ("add", "nn", 'n', "it + p1"),
    ("subtract", "nn", 'n', "it - p1"),
    ("multiply", "nn", 'n', "it * p1"),
    ("divide", "nn", 'n', "int_div(it, p1)"),
    ("remainder", "nn", 'n', "int_rem(it, p1)"),
    ("negate", "n", 'n', "-it"),
    ("signum", "n", 'i', "sign_of(it)"),
    ("min", "nn", 'n', "min([it, p1])"),
    ("max", "nn", 'n', "max([it, p1])"),
];

const FUNCTIONS: &[Row] = &[
    ("Math.max Integer.max", "ii", 'i', "max([it, p1])"),
    ("Math.min Integer.min", "ii", 'i', "min([it, p1])"),
    ("Math.max Long.max", "ll", 'l', "max([it, p1])"),
    ("Math.min Long.min", "ll", 'l', "min([it, p1])"),
    ("Math.abs", "i", 'i', "int32(max([it, -it]))"),
    ("Math.abs", "l", 'l', "int64(max([it, -it]))"),
    ("Math.floorMod", "ii", 'i', "it mod p1"),
    ("Math.floorDiv", "ii", 'i', "int32(it div p1)"),
    ("Integer.compare Long.compare", "ll", 'i', "sign_of(it - p1)"),
    ("Integer.signum Long.signum", "l", 'i', "sign_of(it)"),
    ("Integer.parseInt", "s", 'i', "parse_int(it)"),
    ("Integer.valueOf Integer.new", "s", 'I', "parse_int(it)"),
    ("Integer.valueOf Integer.new", "i", 'I', "it"),
    ("Long.parseLong", "s", 'l', "parse_long(it)"),
    ("Long.valueOf Long.new", "l", 'L', "it"),
    ("BigInteger.new", "s", 'n', "parse_number(it)"),
    ("BigInteger.valueOf", "l", 'n', "it"),
    ("Boolean.parseBoolean", "s", 'b', r#"lower(it) == "true""#),
    ("Boolean.valueOf Boolean.new", "b", 'B', "it"),
    (
        "String.valueOf Objects.toString Integer.toString Long.toString Boolean.toString Character.toString",
        "o",
        's',
        "it",
    ),
    ("String.new", "s", 's', "it"),
    ("Character.isDigit", "c", 'b', r#""0" <= it and it <= "9""#),
    ("Character.isUpperCase", "c", 'b', "lower(it) != it"),
    ("Character.isLowerCase", "c", 'b', "upper(it) != it"),
    ("Character.isLetter", "c", 'b', "lower(it) != upper(it)"),
    ("Character.toLowerCase", "c", 'c', "lower(it)"),
    ("Character.toUpperCase", "c", 'c', "upper(it)"),
    ("Symbol.getLine ASTNode.getLine", "i", 'i', "it mod 4294967296 div 4096"),
    ("Symbol.getColumn ASTNode.getColumn", "i", 'i', "it mod 4096"),
];

impl Body<'_, '_> {
    fn type_for(&mut self, letter: char, span: &Span) -> Ty {
        match letter {
            'b' => Ty::Bool,
            'c' => Ty::Char,
            'i' => INT,
            'l' => Ty::Int(Width::Long),
            'n' => Ty::Int(Width::Big).boxed(),
            'B' | 'I' | 'L' => self.type_for(letter.to_ascii_lowercase(), span).boxed(),
            'C' => self.array_of(Ty::Char, span),
            _ => self.t.spelt(),
        }
    }

    fn by_row(
        &mut self,
        rows: &[Row],
        name: &str,
        args: &[Value],
        span: &Span,
    ) -> Read<Option<Value>> {
        let takes = |(letter, arg): (char, &Value)| match (letter, arg.ty.bare()) {
            ('o', ty) => !matches!(ty, Ty::Many(_, item) if **item == Ty::Char),
            ('s' | 't', Ty::Text(_)) | ('t' | 'c', Ty::Char) | ('b', Ty::Bool) => true,
            ('i' | 'l', Ty::Int(Width::Int))
            | ('l', Ty::Int(Width::Long))
            | ('n', Ty::Int(Width::Big)) => true,
            _ => false,
        };
        let fits = |(names, params, ..): &&Row| {
            names.split(' ').contains(&name)
                && params.len() == args.len()
                && params.chars().zip(args).all(takes)
        };
        let Some(&(_, params, result, template)) = rows.iter().find(fits) else { return Ok(None) };
        let operands = params.chars().zip(args).map(|(letter, arg)| {
            self.t.spell(&arg.ty);
            if letter == 'o' {
                self.shown(arg.clone(), span)
            } else {
                Ok(self.plain(arg.clone()).expr)
            }
        });
        let operands: Vec<_> = operands.try_collect()?;
        Ok(Some(Value::new(self.fill(template, operands), self.type_for(result, span))))
    }

    pub(super) fn library_method(
        &mut self,
        receiver: Value,
        name: &str,
        mut args: Vec<Value>,
        e: &Syntax,
    ) -> Read<Value> {
        let (ty, span) = (receiver.ty.clone(), &e.span);
        let truth_of = |expr| Value::new(expr, Ty::Bool);
        Ok(match (&ty, name, &args[..]) {
            (Ty::Opt(_), "isPresent", []) => truth_of(opposite(equal(receiver.expr, null()))),
            (Ty::Opt(_), "getNumChild", []) => {
                Value::new(self.fill("if it == null then 0 else 1", [receiver.expr]), INT)
            }
            (Ty::Opt(item), "getChild", [first]) if first.expr == int(0) => {
                Value::new(receiver.expr, (**item).clone())
            }
            (Ty::Opt(_), "isEmpty", []) => truth_of(equal(receiver.expr, null())),
            (Ty::Opt(item), "get" | "orElseThrow", []) => {
                Value::new(super::or_fail(receiver.expr), (**item).clone())
            }
            (Ty::Opt(item), "orElse", [Value { ty: Ty::Null, .. }]) => {
                Value::new(receiver.expr, (**item).clone().or_null())
            }
            (Ty::Opt(item), "orElse", [other]) => {
                let ty = self.joined(item, &other.ty);
                self.compared(item, &ty, span)?;
                let other = self.put(args.remove(0), &ty.clone().into(), span)?;
                Value::new(self.fill("it ?? p1", [receiver.expr, other]), ty)
            }
            (Ty::Entry(key, _), "getKey", []) => {
                Value::new(project(receiver.expr, 0), (**key).clone())
            }
            (Ty::Entry(_, value), "getValue", []) => {
                Value::new(project(receiver.expr, 1), (**value).clone())
            }
            (Ty::Text(_), "toString" | "intern", []) => receiver,
            (Ty::Text(_), "isEmpty", []) => truth_of(equal(receiver.expr, text(""))),
            (
                Ty::Text(_),
                "split",
                [Value { expr: Expr { kind: ExprKind::Str(pattern), .. }, .. }],
            ) if let Some(separator) = plain_text(pattern) => {
                self.t.spell(&ty);
                let item = self.t.spelt();
                Value::fresh(
                    call("split_at", [receiver.expr, text(separator)]),
                    self.array_of(item, span),
                )
            }
            (Ty::Enum(_), "name", []) => Value::new(receiver.expr, self.t.spelt()),
            (Ty::Enum(class), "ordinal", [])
                if let Nature::Enum(all) = &self.t.program.classes[*class].nature =>
            {
                let places = all.iter().zip(0..).map(|(name, nth)| (text(name), int(nth)));
                Value::new(index(ExprKind::Map(places.collect()).into(), receiver.expr), INT)
            }
            (Ty::Opt(_), ..) => {
                return e.refuse(format!("the unknown library call `{name}` of an option"));
            }
            (_, "equals", [_]) => self.equals(receiver, args.remove(0), span)?,
            (_, "toString", []) => Value::new(self.shown(receiver, span)?, self.t.spelt()),
            _ => match self.by_row(METHODS, name, &[vec![receiver], args].concat(), span)? {
                Some(value) => value,
                None => {
                    return e.refuse(format!(
                        "the unknown library call `{name}` of {}",
                        self.t.describe(&ty)
                    ));
                }
            },
        })
    }

    pub(super) fn library_function(
        &mut self,
        class: &str,
        name: &str,
        mut args: Vec<Value>,
        e: &Syntax,
    ) -> Read<Value> {
        let (name, span) = (&*format!("{class}.{name}"), &e.span);
        Ok(match (name, &args[..]) {
            ("Objects.requireNonNull", [Value { ty: Ty::Node(_), .. }]) => {
                Value { expr: self.present(args[0].clone()), is_present: true, ..args.remove(0) }
            }
            ("Objects.requireNonNull", [only]) if !only.ty.has_terms() && only.ty != Ty::Null => {
                let value = self.plain(args.remove(0));
                Value { ty: value.ty.clone().boxed(), ..value }
            }
            ("Objects.equals", [_, _]) => self.equals(args.remove(0), args.remove(0), span)?,
            (
                "String.format",
                [Value { expr: Expr { kind: ExprKind::Str(format), .. }, .. }, rest @ ..],
            ) => self.format(format, rest, e)?,
            ("String.join", [_, Value { ty: Ty::Many(..), .. }]) => {
                let (items, item) = self.in_order(args.remove(1), span)?;
                self.t.spell(&item);
                Value::new(
                    call("join_with", [self.shown(args.remove(0), span)?, items]),
                    self.t.spelt(),
                )
            }
            ("Optional.empty", []) => {
                let ty = Ty::Opt(Ty::Open(self.t.facts.at(span, 1)).into());
                Value::new(self.optional(null(), &ty), ty)
            }
            ("Optional.of" | "Optional.ofNullable", [_]) => {
                let content = args.remove(0);
                self.release(&content);
                let ty = Ty::Opt(content.ty.bare().clone().boxed().into());
                let expr = match content.ty {
                    Ty::Node(_) | Ty::Maybe(_) if name == "Optional.of" => self.present(content),
                    _ => content.expr,
                };
                Value::new(self.optional(expr, &ty), ty)
            }
            _ => match self.by_row(FUNCTIONS, name, &args, span)? {
                Some(value) => value,
                None => self.collection_function(name, args, e)?,
            },
        })
    }

    fn format(&mut self, format: &str, args: &[Value], e: &Syntax) -> Read<Value> {
        let (mut pieces, mut args) =
            (format.split("%%").map(|it| it.split('%').collect_vec()), args.iter());
        let mut parts = Vec::new();
        for (nth, run) in pieces.by_ref().enumerate() {
            parts.extend([text(if nth == 0 { "" } else { "%" }), text(run[0])]);
            for piece in &run[1..] {
                parts.push(match piece.chars().next() {
                    Some('n') => text("\n"),
                    Some('s' | 'd') if let Some(arg) = args.next() => {
                        self.shown(arg.clone(), &e.span)?
                    }
                    _ => return e.refuse("a format with more than `%s`, `%d` and `%n`"),
                });
                parts.push(text(&piece[1..]));
            }
        }
        if args.next().is_some() {
            return e.refuse("a format with too many arguments");
        }
        Ok(Value::new(chain(Operator::Append, parts).expect("there is a part"), self.t.spelt()))
    }

    pub(super) fn library_constant(&mut self, class: &str, name: &Syntax) -> Read<Value> {
        let big = |number: i32| wrapped(int(number), Width::Big);
        Ok(match (class, name.text()) {
            ("Integer", "MAX_VALUE") => Value::new(int(i32::MAX), INT),
            ("Integer", "MIN_VALUE") => Value::new(int(i32::MIN), INT),
            ("Long", "MAX_VALUE") => Value::new(int(i64::MAX), Ty::Int(Width::Long)),
            ("Long", "MIN_VALUE") => Value::new(int(i64::MIN), Ty::Int(Width::Long)),
            ("Boolean", word @ ("TRUE" | "FALSE")) => {
                Value::new(truth(word == "TRUE"), Ty::Bool.boxed())
            }
            ("BigInteger", word @ ("ZERO" | "ONE")) => {
                Value { ty: big(0).ty.boxed(), ..big((word == "ONE").into()) }
            }
            ("Collections", "EMPTY_LIST") => {
                self.collection_function("Collections.emptyList", vec![], name)?
            }
            ("Collections", "EMPTY_SET") => {
                self.collection_function("Collections.emptySet", vec![], name)?
            }
            ("Collections", "EMPTY_MAP") => {
                self.collection_function("Collections.emptyMap", vec![], name)?
            }
            ("System", "out" | "err") => return name.refuse("output, which is a side effect"),
            (_, field) => {
                return name.refuse(format!("the unknown library field `{class}.{field}`"));
            }
        })
    }
}

/// The one character or word that a regular expression matches, if it is that simple.
fn plain_text(pattern: &str) -> Option<&str> {
    let is_mark = |c: char| r"\.[]{}()*+?^$|".contains(c);
    match pattern.strip_prefix('\\') {
        Some(mark) => Some(mark).filter(|it| it.len() == 1 && it.contains(is_mark)),
        None => Some(pattern).filter(|it| !it.is_empty() && !it.contains(is_mark)),
    }
}
