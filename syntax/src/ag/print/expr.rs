//! Expressions, with the parentheses that they need.

use super::Printer;
use super::layout::{Doc, INDENT, concat, render, text};
use crate::Span;
use crate::ag::ast::{Expr, ExprKind, ValuePattern, ValuePatternKind};
use crate::ag::precedence::{Binding, IS, Level, NEGATION, NOT, level_of};
use crate::ag::walk::ClauseRef;
use crate::lexer::quote;
use itertools::Itertools;

impl Printer {
    /// The expression, in parentheses if it is looser than `least`.
    pub fn operand(&mut self, expr: &Expr, least: Level) -> Doc {
        let doc = self.expr(expr);
        if level_of(&expr.kind) < least { concat([text("("), doc.nest(1), text(")")]) } else { doc }
    }

    pub fn expr(&mut self, expr: &Expr) -> Doc {
        stacker::maybe_grow(64 << 10, 1 << 20, || self.form(expr))
    }

    /// A space and the expression, or the expression indented on the next line.
    pub fn hanging(&mut self, expr: &Expr) -> Doc {
        self.line_before(&expr.span).append(self.expr(expr)).nest(INDENT).group()
    }

    fn form(&mut self, expr: &Expr) -> Doc {
        let end = expr.span.bytes().end;
        match &expr.kind {
            ExprKind::Bool(truth) => text(truth),
            ExprKind::Int(number) => text(number),
            ExprKind::Str(content) => text(quote(content)),
            ExprKind::Null => text("null"),
            ExprKind::Var(name) => text(&name.name),
            ExprKind::Call(name, args) => text(&name.name).append(self.exprs("()", args, end)),
            ExprKind::Member(node, name, args) => concat([
                self.operand(node, Level::Postfix),
                text(format_args!(".{}", name.name)),
                if args.is_empty() { Doc::nil() } else { self.exprs("()", args, end) },
            ]),
            ExprKind::Index(list, index) => {
                concat([self.operand(list, Level::Postfix), text("["), self.expr(index), text("]")])
            }
            ExprKind::Project(tuple, part) => {
                self.operand(tuple, Level::Postfix).append(format!(".{part}"))
            }
            ExprKind::Not(operand) => text("not ").append(self.operand(operand, NOT.right)),
            ExprKind::Negate(operand) => {
                // Three in a row would be the line of a rule.
                let sign = if matches!(operand.kind, ExprKind::Negate(_)) { "- " } else { "-" };
                text(sign).append(self.operand(operand, NEGATION.right))
            }
            ExprKind::Binary(operator, ..) => self.chain(expr, operator.binding()),
            ExprKind::Is(node, sort) => {
                self.operand(node, IS.left).append(format!(" is {}", sort.name))
            }
            ExprKind::If(..) | ExprKind::Let(..) | ExprKind::Unpack(..) => self.steps(expr),
            ExprKind::List(items) => self.exprs("[]", items, end),
            ExprKind::Set(items) => self.exprs("{}", items, end),
            ExprKind::Tuple(parts) => self.exprs("()", parts, end),
            ExprKind::Map(entries) if entries.is_empty() => text("{:}"),
            ExprKind::Map(entries) => self.enclosed(
                "{}",
                entries.iter().map(|entry| (&entry.0.span, entry)),
                end,
                |this, (key, value)| concat([this.expr(key), text(": "), this.expr(value)]),
            ),
            ExprKind::Comprehension { .. } | ExprKind::Clauses(..) | ExprKind::First(..) => {
                let (element, clauses) = expr.kind.clauses().expect("it is a comprehension");
                let (open, close) = match expr.kind {
                    ExprKind::First(..) => ("first(", ")"),
                    _ => ("[", "]"),
                };
                let mut parts = vec![text(open), self.expr(element)];
                parts.extend(clauses.iter().map(|clause| self.clause(clause)));
                concat(parts).nest(open.len() as isize).append(close).group()
            }
            ExprKind::Slice(whole, from, to) => {
                let mut parts = vec![self.operand(whole, Level::Postfix), text("[")];
                parts.extend(from.iter().map(|from| self.expr(from)));
                parts.push(text(".."));
                parts.extend(to.iter().map(|to| self.expr(to)));
                concat(parts).append("]")
            }
            ExprKind::IsAny(node, sorts) => {
                let sorts = sorts.iter().map(|sort| &sort.name).format(" | ");
                self.operand(node, IS.left).append(format!(" is {sorts}"))
            }
            ExprKind::Match(subject, cases) => {
                let head = text("match ").append(self.operand(subject, Level::Implies));
                let rows = cases.iter().map(|case| {
                    let gap = self.gap_before(&case.pattern.span).doc;
                    (gap, self.guarded(value_pattern(&case.pattern), &case.guard, &case.body))
                });
                let rows = rows.collect();
                head.append(self.block(rows, &expr.span))
            }
        }
    }

    fn clause(&mut self, clause: &ClauseRef) -> Doc {
        match clause {
            ClauseRef::For(pattern, source) => concat([
                self.line_before(&pattern.span),
                text(format_args!("for {} in ", value_pattern(pattern))),
                self.operand(source, Level::Implies),
            ]),
            ClauseRef::If(filter) => {
                concat([self.line_before(&filter.span), text("if "), self.expr(filter)])
            }
        }
    }

    /// `a + b - c`, broken before every operator or before none.
    fn chain(&mut self, expr: &Expr, Binding { own, left: least, .. }: Binding) -> Doc {
        let (mut first, mut rest) = (expr, Vec::new());
        while let ExprKind::Binary(operator, left, right) = &first.kind
            && (rest.is_empty() || (level_of(&first.kind) == own && least == own))
        {
            rest.push((*operator, right));
            first = left;
        }
        let first = self.operand(first, least);
        let rest = rest.into_iter().rev().map(|(operator, right)| {
            let Binding { spelling, right: least, .. } = operator.binding();
            let line = self.line_before(&right.span);
            concat([line, text(spelling), Doc::space(), self.operand(right, least)])
        });
        first.append(concat(rest).nest(INDENT)).group()
    }

    /// A run of `let ..;` and `if .. then .. else`, all on one line or each on its own.
    fn steps(&mut self, mut expr: &Expr) -> Doc {
        let mut parts = Vec::new();
        loop {
            match &expr.kind {
                ExprKind::Let(variable, bound, body) => {
                    parts.push(self.binding(&variable.name, bound, body));
                    expr = body;
                }
                ExprKind::Unpack(pattern, bound, body) => {
                    parts.push(self.binding(&value_pattern(pattern), bound, body));
                    expr = body;
                }
                ExprKind::If(condition, then, otherwise) => {
                    parts.extend([text("if "), self.expr(condition), text(" then")]);
                    parts.extend([self.hanging(then), self.line_before(&otherwise.span)]);
                    if !matches!(otherwise.kind, ExprKind::If(..)) {
                        parts.extend([text("else"), self.hanging(otherwise)]);
                        break;
                    }
                    parts.push(text("else "));
                    expr = otherwise;
                }
                _ => {
                    parts.push(self.expr(expr));
                    break;
                }
            }
        }
        concat(parts).group()
    }

    /// `let pattern = bound;` and the break before the body.
    fn binding(&mut self, pattern: &str, bound: &Expr, body: &Expr) -> Doc {
        let head = text(format_args!("let {pattern} ="));
        concat([head, self.hanging(bound), text(";"), self.line_before(&body.span)])
    }

    /// Expressions between two brackets such as `"()"`, which close before the offset `end`.
    pub fn exprs(&mut self, brackets: &str, items: &[Expr], end: usize) -> Doc {
        self.enclosed(brackets, items.iter().map(|item| (&item.span, item)), end, Self::expr)
    }

    /// Items with commas between two brackets, all on one line or each on its own.
    pub fn enclosed<'a, T>(
        &mut self,
        brackets: &str,
        items: impl IntoIterator<Item = (&'a Span, T)>,
        end: usize,
        mut print: impl FnMut(&mut Self, T) -> Doc,
    ) -> Doc {
        let mut inside = Vec::new();
        for (span, item) in items {
            inside.push(if inside.is_empty() {
                self.break_before(span.bytes().start, Doc::line_())
            } else {
                text(",").append(self.line_before(span))
            });
            inside.push(print(self, item));
        }
        let last_break = match self.comments_before(end) {
            Some(comments) => comments.doc.nest(INDENT).append(Doc::hardline()),
            None if inside.is_empty() => Doc::nil(),
            None => Doc::line_(),
        };
        let (open, close) = brackets.split_at(1);
        concat([text(open), concat(inside).nest(INDENT), last_break, text(close)]).group()
    }
}

fn value_pattern(pattern: &ValuePattern) -> String {
    let all = |patterns: &[ValuePattern]| patterns.iter().map(value_pattern).collect_vec();
    stacker::maybe_grow(64 << 10, 1 << 20, || match &pattern.kind {
        ValuePatternKind::Word(word) => word.name.to_string(),
        ValuePatternKind::Constant(constant) => render(&Printer::default().expr(constant)),
        ValuePatternKind::Parts(name, parts) => {
            format!("{}({})", name.as_ref().map_or("", |name| &name.name), all(parts).join(", "))
        }
        ValuePatternKind::List(items, rest) => {
            let rest = rest.iter().map(|rest| match &*rest.name {
                "_" => "..".to_string(),
                name => format!("..{name}"),
            });
            format!("[{}]", all(items).into_iter().chain(rest).format(", "))
        }
        ValuePatternKind::Either(choices) => all(choices).join(" | "),
    })
}
