//! Printing programs and grammars so that they read back the same.

use super::comments::Comments;
use super::lexer::scan;
use super::*;
use crate::lexer::quote;
use crate::{Span, Value};
use itertools::Itertools;
use pretty::{Arena, DocAllocator, DocBuilder};
use std::sync::Arc;

const WIDTH: usize = 100;

type Doc<'a> = DocBuilder<'a, Arena<'a>>;

/// Without a line end.
pub fn expr(expr: &Expr) -> String {
    let arena = Arena::new();
    render(Printer::new(&arena).expr(expr, Level::Where))
}

pub fn ifadl(program: &Expr) -> String {
    let arena = Arena::new();
    render(Printer::new(&arena).outermost(program)) + "\n"
}

pub fn iag(grammar: &Iag) -> String {
    let arena = Arena::new();
    render(Printer::new(&arena).iag(grammar, [0, usize::MAX])) + "\n"
}

/// `Left -> right side`
pub fn production(left: &str, alternative: &Alternative) -> String {
    format!("{left} -> {}", right_side(alternative))
}

/// Lays a file out afresh, keeping its comments and the spelling of its constants.
/// It is a grammar if it has a `%%`, and else a program.
pub fn format(source: &Arc<Source>) -> Result<String, Diagnostics> {
    let scanned = scan(source)?;
    let marks = scanned.lexemes.iter().filter(|lexeme| lexeme.text == "%%");
    let marks = marks.map(|lexeme| lexeme.start).collect_vec();
    let arena = Arena::new();
    let comments = Comments::new(&source.text, scanned.comments);
    let mut printer = Printer { arena: &arena, comments, keeps_spelling: true };
    let mut doc = if marks.is_empty() && !source.name.to_lowercase().ends_with(".iag") {
        printer.outermost(&parse_ifadl(source)?)
    } else {
        printer.iag(&parse_iag(source)?, [marks[0], marks[1]])
    };
    if printer.comments.is_set_apart(usize::MAX) {
        doc += arena.hardline();
    }
    doc += arena.hardline() + printer.leading(usize::MAX);
    Ok(render(doc).trim_end().to_string() + "\n")
}

fn render(doc: Doc) -> String {
    // An empty line would be indented. Only a raw string could hold such a line of its own.
    let text = doc.pretty(WIDTH).to_string();
    text.split('\n').map(|line| if line.trim().is_empty() { "" } else { line }).join("\n")
}

fn symbol(symbol: &RightSymbol) -> String {
    if symbol.quoted { quote(&symbol.text) } else { symbol.text.to_string() }
}

fn right_side(alternative: &Alternative) -> String {
    let symbols = alternative.right.iter().map(symbol).join(" ");
    let precedence = alternative.precedence.as_ref().map(|one| format!(" %prec {}", symbol(one)));
    format!("{}{}", if symbols.is_empty() { "." } else { &symbols }, precedence.unwrap_or_default())
}

fn directive(directive: &Directive) -> String {
    match &directive.kind {
        DirectiveKind::Token { name, pattern } if pattern.contains(char::is_control) => {
            format!("%token {name} {}", quote(pattern))
        }
        DirectiveKind::Token { name, pattern } => {
            let mut fences = (0..).map(|count| "#".repeat(count));
            let fence = fences.find(|fence| !pattern.contains(&format!("\"{fence}"))).unwrap();
            format!("%token {name} r{fence}\"{pattern}\"{fence}")
        }
        DirectiveKind::Comment { open, close } => {
            format!(
                "%comment {}",
                [open].into_iter().chain(close).map(|one| quote(one)).format(" ")
            )
        }
        DirectiveKind::Precedence(associativity, symbols) => {
            let word = match associativity {
                Associativity::Left => "%left",
                Associativity::Right => "%right",
                Associativity::Nonassoc => "%nonassoc",
            };
            format!("{word} {}", symbols.iter().map(symbol).format(" "))
        }
    }
}

/// The literal for a value, or else an expression that builds it.
fn spelling(value: &Value) -> Result<String, Expr> {
    fn of<'v>(op: Strict, parts: impl IntoIterator<Item = &'v Value>) -> Expr {
        Expr::apply(op, parts.into_iter().cloned().map(Expr::constant))
    }
    match value {
        Value::Bool(truth) => Ok(truth.to_string()),
        Value::Text(text) => Ok(quote(text)),
        Value::Eod => Ok("eod".into()),
        Value::Number(number) if value.as_integer().is_none() => {
            let (above, below) = (**number).clone().into_parts();
            Err(of(Strict::Divide, &[Value::number(above), Value::number(below)]))
        }
        Value::Number(number) if number.sign() == dashu::base::Sign::Negative => {
            Err(of(Strict::Negate, &[Value::number(-&**number)]))
        }
        Value::Number(number) => Ok(number.to_string()),
        Value::List(items) => Err(of(Strict::List, &**items)),
        Value::Tuple(items) => Err(of(Strict::Tuple, &**items)),
        Value::Set(items) => Err(Expr::apply(Strict::Set, [of(Strict::List, &**items)])),
        Value::Map(entries) => {
            let pairs = entries.iter().map(|(key, value)| of(Strict::Tuple, [key, value]));
            Err(Expr::apply(Strict::Map, [Expr::apply(Strict::List, pairs)]))
        }
        Value::Null => Err(of(Strict::Null, [])),
        Value::Node(_) | Value::Term(_) => unreachable!("IFADL has no nodes or terms"),
    }
}

/// What starts a line at the left margin of a grammar.
enum Item<'g> {
    Result(&'g Expr),
    Separator(usize),
    Directive(&'g Directive),
    Global(&'g Definition),
    Rule(&'g Rule),
}

impl Item<'_> {
    fn start(&self) -> usize {
        match self {
            Item::Separator(start) => *start,
            Item::Result(Expr { span, .. })
            | Item::Directive(Directive { span, .. })
            | Item::Global(Definition { span, .. })
            | Item::Rule(Rule { span, .. }) => span.bytes().start,
        }
    }
}

struct Printer<'a> {
    arena: &'a Arena<'a>,
    comments: Comments<'a>,
    /// Whether the spans are those of one source that is being formatted.
    keeps_spelling: bool,
}

impl<'a> Printer<'a> {
    fn new(arena: &'a Arena<'a>) -> Self {
        Printer { arena, comments: Comments::default(), keeps_spelling: false }
    }

    fn text(&self, text: impl Into<String>) -> Doc<'a> {
        self.arena.text(text.into())
    }

    fn leading(&mut self, offset: usize) -> Doc<'a> {
        let arena = self.arena;
        arena.concat(self.comments.before(offset).into_iter().map(|(comment, is_apart)| {
            arena.text(comment) + arena.hardline() + is_apart.then(|| arena.hardline())
        }))
    }

    fn trailing(&mut self, span: &Span) -> Doc<'a> {
        self.trailing_past(span, "").unwrap_or(self.arena.nil())
    }

    /// A line break must follow. A comment forces the breaks of the groups around it.
    fn trailing_past(&mut self, span: &Span, operator: &str) -> Option<Doc<'a>> {
        let comment = self.comments.after(span.bytes().end, operator)?;
        // It has no width, so that it never makes the code before it wrap.
        let comment = pretty::Doc::OwnedText(format!("  {comment}").into());
        let comment = pretty::Doc::RenderLen(0, self.arena.alloc(comment));
        Some(DocBuilder(self.arena, comment.into()).flat_alt(self.arena.hardline()))
    }

    /// The line break before what starts at the offset, with the comments above it.
    fn new_line(&mut self, offset: usize, set_apart: bool) -> Doc<'a> {
        let set_apart = set_apart || self.comments.is_set_apart(offset);
        self.arena.hardline() + set_apart.then(|| self.arena.hardline()) + self.leading(offset)
    }

    fn iag(&mut self, grammar: &Iag, separators: [usize; 2]) -> Doc<'a> {
        let mut items = vec![Item::Result(&grammar.result), Item::Separator(separators[0])];
        items.extend(grammar.directives.iter().map(Item::Directive));
        items.extend(grammar.globals.iter().map(Item::Global));
        items.push(Item::Separator(separators[1]));
        items.extend(grammar.rules.iter().map(Item::Rule));
        if self.keeps_spelling {
            items.sort_by_key(Item::start);
        }
        let mut doc = self.leading(items[0].start());
        for (at, item) in items.iter().enumerate() {
            if at > 0 {
                doc += self.new_line(item.start(), matches!(items[at - 1], Item::Rule(_)));
            }
            doc += match item {
                Item::Result(result) => self.outermost(result),
                Item::Separator(_) => self.text("%%"),
                Item::Directive(one) => self.text(directive(one)) + self.trailing(&one.span),
                Item::Global(global) => self.definition(global, None),
                Item::Rule(rule) => self.rule(rule),
            };
        }
        doc
    }

    fn rule(&mut self, rule: &Rule) -> Doc<'a> {
        let mut doc = self.arena.nil();
        for (at, alternative) in rule.alternatives.iter().enumerate() {
            doc += if at == 0 {
                self.text(production(&rule.left, alternative))
            } else {
                let line = self.new_line(alternative.span.bytes().start, false);
                (line + "| " + right_side(alternative)).nest(2)
            };
            doc += self.trailing(&alternative.span);
            for LocalDefinition { child, definition } in &alternative.definitions {
                let line = self.new_line(definition.span.bytes().start, false);
                doc += (line + self.definition(definition, *child)).nest(6);
            }
        }
        doc
    }

    fn definition(&mut self, definition: &Definition, child: Option<u32>) -> Doc<'a> {
        let Definition { name, params, body, .. } = definition;
        let left = match child {
            Some(k) => format!("{name}${k} = "),
            None if params.is_empty() => format!("{name} = "),
            None => format!("{name}({}) = ", params.join(", ")),
        };
        self.text(left) + self.expr(body, Level::Where).align() + ";" + self.trailing(&body.span)
    }

    fn outermost(&mut self, expr: &Expr) -> Doc<'a> {
        self.expr(expr, Level::Where) + self.trailing(&expr.span)
    }

    /// In parentheses, unless it binds at least as tightly as `loosest`.
    fn expr(&mut self, expr: &Expr, loosest: Level) -> Doc<'a> {
        let comments = self.leading(expr.span.bytes().start);
        let written = expr.span.text();
        let (doc, level) = deeper(|| match &expr.kind {
            ExprKind::Constant(_) if self.keeps_spelling && !written.contains(['\n', '\r']) => {
                (self.text(written), Level::Atom)
            }
            ExprKind::Constant(value) => match spelling(value) {
                Ok(literal) => (self.text(literal), Level::Atom),
                Err(built) => (self.expr(&built, loosest), Level::Atom),
            },
            ExprKind::Apply(..) if self.keeps_spelling && written == "nil" => {
                (self.text(written), Level::Atom)
            }
            ExprKind::Variable(name) => (self.text(&**name), Level::Atom),
            ExprKind::Call(name, args) => {
                (self.text(&**name) + self.list(args).parens(), Level::Atom)
            }
            ExprKind::Apply(op, operands) => self.application(*op, operands),
            ExprKind::If(arms, otherwise) => (self.conditional(arms, otherwise), Level::Atom),
            ExprKind::Case(subject, arms, default) => {
                (self.case(subject, arms, default.as_deref(), &expr.span), Level::Atom)
            }
            ExprKind::Where(subject, definitions) => {
                (self.where_clause(subject, definitions, &expr.span), Level::Where)
            }
        });
        comments + if level < loosest { doc.align().parens() } else { doc }
    }

    fn list(&mut self, items: &[Expr]) -> Doc<'a> {
        let arena = self.arena;
        let items = items.iter().map(|item| self.expr(item, Level::Where).align());
        arena.intersperse(items, arena.text(",") + arena.softline()).align()
    }

    fn application(&mut self, op: Op, operands: &[Expr]) -> (Doc<'a>, Level) {
        match (op.form(), operands) {
            (Form::Word, _) => (self.text(op.name()), Level::Atom),
            (Form::Brackets, _) => (self.list(operands).brackets(), Level::Atom),
            (Form::Prefix(level), [operand]) => {
                let space = if op == Strict::Negate.into() { "" } else { " " };
                (self.text(op.name()) + space + self.expr(operand, level), level)
            }
            (Form::Infix(level), [left, right]) => {
                let first = self.expr(left, level.operands().0);
                let comment = self.trailing_past(&left.span, op.name());
                let line = comment.map_or(self.arena.line(), |it| it + self.arena.hardline());
                let second = self.expr(right, level.operands().1);
                (first + (line + op.name() + " " + second).group(), level)
            }
            _ => (self.text(op.name()) + self.list(operands).parens(), Level::Atom),
        }
    }

    fn conditional(&mut self, arms: &[(Expr, Expr)], otherwise: &Expr) -> Doc<'a> {
        let mut doc = self.arena.nil();
        for (at, (condition, then)) in arms.iter().enumerate() {
            doc += self.leading(condition.span.bytes().start);
            doc += self.text(if at == 0 { "if " } else { "elseif " });
            let condition = self.expr(condition, Level::Where).align();
            let result = self.arena.line() + "then " + self.expr(then, Level::Where).align();
            doc += condition + result.group() + self.trailing(&then.span) + self.arena.line();
        }
        doc += self.leading(otherwise.span.bytes().start);
        (doc + "else " + self.expr(otherwise, Level::Where).align() + " fi").align().group()
    }

    fn case(
        &mut self,
        subject: &Expr,
        arms: &[Arm],
        default: Option<&Expr>,
        span: &Span,
    ) -> Doc<'a> {
        let head = self.text("case ") + self.expr(subject, Level::Where).align() + " of";
        let mut lines = self.arena.nil();
        let arms = arms.iter().map(|arm| (&arm.labels[..], &arm.body));
        for (labels, body) in arms.chain(default.map(|body| (&[][..], body))) {
            lines += self.new_line(labels.first().unwrap_or(body).span.bytes().start, false);
            lines += if labels.is_empty() { self.text("default") } else { self.list(labels) };
            let result = self.arena.line() + self.expr(body, Level::Where).align() + ";";
            lines += self.text(":") + result.nest(2).group() + self.trailing(&body.span);
        }
        (head + self.block(lines, span)).align()
    }

    fn where_clause(&mut self, subject: &Expr, definitions: &[Definition], span: &Span) -> Doc<'a> {
        let head = self.outermost(subject) + self.arena.hardline() + "where";
        let mut lines = self.arena.nil();
        for definition in definitions {
            lines += self.new_line(definition.span.bytes().start, false);
            lines += self.definition(definition, None);
        }
        head + self.block(lines, span)
    }

    /// Indented lines, the comments that are left before the `end`, and the `end`.
    fn block(&mut self, mut lines: Doc<'a>, span: &Span) -> Doc<'a> {
        for (comment, _) in self.comments.before(span.bytes().end) {
            lines += self.arena.hardline() + comment;
        }
        lines.nest(2) + self.arena.hardline() + "end"
    }
}
