//! Reading IFADL expressions and definitions.

use super::lexer::{Lexeme, Token, scan};
use super::{Arm, Definition, Expr, ExprKind, Form, Level, Op, Strict, deeper, is_reserved};
use crate::{Diagnostic, Diagnostics, Source, Span, Symbol, Value};
use dashu::rational::RBig;
use std::sync::Arc;

/// Expressions within expressions. Copying, comparing and dropping one recurse this deep.
const MOST_NESTED: usize = 1000;

pub(super) type Parsed<T> = Result<T, Diagnostic>;

pub fn parse_ifadl(source: &Arc<Source>) -> Result<Expr, Diagnostics> {
    let mut parser = Parser::new(source)?;
    let program = parser.expr()?;
    let _ = parser.eat(";") || parser.eat(".");
    match parser.peek().token {
        Token::End => Ok(program),
        _ if parser.sees("%%") => {
            let problem = parser.expected("the end of the program");
            Err(problem.with_help("the name of a grammar ends in .iag").into())
        }
        _ => Err(parser.expected("an operator or the end of the program").into()),
    }
}

pub(super) struct Parser<'s> {
    pub source: &'s Arc<Source>,
    lexemes: Vec<Lexeme<'s>>,
    position: usize,
    /// Expressions that are begun and not finished.
    open: usize,
    /// Of each finished expression that is not yet part of another.
    heights: Vec<usize>,
    /// Whether a space may separate two elements here.
    in_list: bool,
}

impl<'s> Parser<'s> {
    pub fn new(source: &'s Arc<Source>) -> Parsed<Self> {
        let lexemes = scan(source)?.lexemes;
        Ok(Parser { source, lexemes, position: 0, open: 0, heights: Vec::new(), in_list: false })
    }

    pub fn peek(&self) -> Lexeme<'s> {
        self.ahead(0)
    }

    pub fn ahead(&self, distance: usize) -> Lexeme<'s> {
        self.lexemes[(self.position + distance).min(self.lexemes.len() - 1)]
    }

    pub fn advance(&mut self) -> Lexeme<'s> {
        let next = self.peek();
        self.position += usize::from(next.token != Token::End);
        next
    }

    pub fn sees(&self, text: &str) -> bool {
        self.peek().text == text
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.sees(text);
        self.position += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let next = self.peek();
        let found = match next.token {
            Token::End => "the end of the file".to_string(),
            _ => format!("`{}`", next.text),
        };
        let problem = self.problem(format!("expected {what}, found {found}"));
        match next.text {
            "=" => problem.with_help("equality is `eq`, and a definition ends with `;`"),
            "/" => problem.with_help("a comment starts with `%`"),
            _ => problem,
        }
    }

    /// A message about the next token.
    pub fn problem(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(&Span::new(self.source, self.peek().bytes()), message)
    }

    fn last_end(&self) -> usize {
        self.position.checked_sub(1).map_or(0, |last| self.lexemes[last].bytes().end)
    }

    /// The white space and comments before the next token.
    pub fn gap(&self) -> &'s str {
        &self.source.text[self.last_end()..self.peek().start]
    }

    pub fn since(&self, start: usize) -> Span {
        Span::new(self.source, start..self.last_end().max(start))
    }

    pub fn name(&mut self, what: &str) -> Parsed<Symbol> {
        match self.peek() {
            Lexeme { token: Token::Word, text, .. } if is_reserved(text) => {
                Err(self.expected(what).with_help(format!("`{text}` is a reserved word")))
            }
            Lexeme { token: Token::Word, .. } => Ok(self.advance().text.into()),
            _ => Err(self.expected(what)),
        }
    }

    pub fn text(&mut self) -> Parsed<String> {
        let text = crate::lexer::unquote(self.peek().text).map_err(|why| self.problem(why))?;
        self.advance();
        Ok(text)
    }

    pub fn definition(&mut self) -> Parsed<Definition> {
        let start = self.peek().start;
        let name = self.name("a definition")?;
        let mut params = Vec::new();
        if self.eat("(") {
            while params.is_empty() || self.eat(",") {
                params.push(self.name("a parameter")?);
            }
            self.expect(")")?;
        }
        self.right_side(start, name, params)
    }

    /// `= body;`
    pub fn right_side(
        &mut self,
        start: usize,
        name: Symbol,
        params: Vec<Symbol>,
    ) -> Parsed<Definition> {
        let span = self.since(start);
        self.expect("=")?;
        let body = self.expr()?;
        self.expect(";")?;
        Ok(Definition { span, name, params, body })
    }

    pub fn expr(&mut self) -> Parsed<Expr> {
        self.element(false)
    }

    fn element(&mut self, in_list: bool) -> Parsed<Expr> {
        let outer = std::mem::replace(&mut self.in_list, in_list);
        let mut subject = self.operand(Level::Asa)?;
        let start = subject.span.bytes().start;
        while self.eat("where") {
            let mut definitions = Vec::new();
            while definitions.is_empty() || !self.eat("end") {
                definitions.push(self.nested(Self::definition)?);
            }
            subject = self.finish(start, ExprKind::Where(Box::new(subject), definitions))?;
        }
        self.in_list = outer;
        Ok(subject)
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.open += 1;
        // Parentheses open a level without adding one to the tree.
        if self.open > 3 * MOST_NESTED {
            return Err(self.too_deep());
        }
        let parsed = deeper(|| parse(self));
        self.open -= 1;
        parsed
    }

    fn too_deep(&self) -> Diagnostic {
        self.problem(format!("this expression is nested more than {MOST_NESTED} deep"))
            .with_help("give names to its parts in a `where`")
    }

    fn finish(&mut self, start: usize, kind: ExprKind) -> Parsed<Expr> {
        let expr = Expr { span: self.since(start), kind };
        let first_part = self.heights.len() - expr.parts().len();
        let height = 1 + self.heights.drain(first_part..).max().unwrap_or(0);
        self.heights.push(height);
        if height > MOST_NESTED { Err(self.too_deep()) } else { Ok(expr) }
    }

    /// An expression whose operators bind at least this tightly.
    fn operand(&mut self, loosest: Level) -> Parsed<Expr> {
        let mut left = self.nested(|parser| parser.prefixed(loosest))?;
        // After any parentheses, so that dropping them moves no comment to another expression.
        let start = left.span.bytes().start;
        while let Some((op, level)) = self.infix().filter(|&(_, level)| level >= loosest) {
            self.advance();
            let right = self.nested(|parser| parser.operand(level.operands().1))?;
            left = self.finish(start, ExprKind::Apply(op, vec![left, right]))?;
            if level == Level::Comparison && self.infix().is_some_and(|next| next.1 == level) {
                return Err(self.problem("comparisons do not chain").with_help("use `and`"));
            }
        }
        Ok(left)
    }

    fn infix(&self) -> Option<(Op, Level)> {
        let next = self.peek();
        // `[1 -2]` has two elements.
        let is_sign = || !self.gap().is_empty() && self.ahead(1).start == next.bytes().end;
        if self.in_list && next.text == "-" && is_sign() {
            return None;
        }
        Op::spelt(next.text).find_map(|(op, form)| match form {
            Form::Infix(level) => Some((op, level)),
            _ => None,
        })
    }

    fn prefixed(&mut self, loosest: Level) -> Parsed<Expr> {
        let start = self.peek().start;
        let prefix = Op::spelt(self.peek().text).find_map(|(op, form)| match form {
            Form::Prefix(level) => Some((op, level)),
            _ => None,
        });
        let Some((op, level)) = prefix else { return self.atom() };
        if level < loosest {
            let problem = self.problem("`not` binds more loosely than the operator before it");
            return Err(problem.with_help("put it in parentheses with its operand"));
        }
        self.advance();
        let operand = self.operand(level)?;
        self.finish(start, ExprKind::Apply(op, vec![operand]))
    }

    fn atom(&mut self) -> Parsed<Expr> {
        let Lexeme { token, text, start } = self.peek();
        let word = Op::spelt(text).find(|(_, form)| matches!(form, Form::Word | Form::Brackets));
        let kind = if token == Token::Text {
            ExprKind::Constant(Value::text(self.text()?))
        } else if token == Token::Number {
            ExprKind::Constant(Value::number(number(self.advance().text).expect("digits")))
        } else if self.eat("(") {
            let inner = self.expr()?;
            self.expect(")")?;
            return Ok(inner);
        } else if self.eat("[") {
            self.list()?
        } else if self.eat("if") {
            self.conditional()?
        } else if self.eat("case") {
            self.case()?
        } else if self.eat("eod") {
            ExprKind::Constant(Value::Eod)
        } else if self.eat("true") || self.eat("false") {
            ExprKind::Constant(Value::Bool(text == "true"))
        } else if let Some((op, _)) = word {
            self.advance();
            ExprKind::Apply(op, Vec::new())
        } else {
            self.variable_or_call()?
        };
        self.finish(start, kind)
    }

    fn variable_or_call(&mut self) -> Parsed<ExprKind> {
        let name = self.name("an expression")?;
        if !self.eat("(") {
            return Ok(ExprKind::Variable(name));
        }
        let mut args = Vec::new();
        while !self.eat(")") {
            if !args.is_empty() && !self.eat(",") {
                return Err(self.expected("`,` or `)`"));
            }
            args.push(self.expr()?);
        }
        Ok(ExprKind::Call(name, args))
    }

    fn list(&mut self) -> Parsed<ExprKind> {
        let mut elements = Vec::new();
        while !self.eat("]") {
            if self.peek().token == Token::End || self.sees(";") || self.sees(")") {
                return Err(self.expected("`]`"));
            }
            elements.push(self.element(true)?);
            self.eat(",");
        }
        Ok(ExprKind::Apply(Strict::List.into(), elements))
    }

    fn conditional(&mut self) -> Parsed<ExprKind> {
        let mut arms = Vec::new();
        while arms.is_empty() || self.eat("elseif") {
            let condition = self.expr()?;
            self.expect("then")?;
            arms.push((condition, self.expr()?));
        }
        if !self.eat("else") {
            return Err(self.expected("`elseif` or `else`"));
        }
        let otherwise = self.expr()?;
        self.expect("fi")?;
        Ok(ExprKind::If(arms, Box::new(otherwise)))
    }

    fn case(&mut self) -> Parsed<ExprKind> {
        let subject = self.expr()?;
        self.expect("of")?;
        let (mut arms, mut default) = (Vec::new(), None);
        while default.is_none() && !self.sees("end") {
            let mut labels = Vec::new();
            if !self.eat("default") {
                while labels.is_empty() || self.eat(",") {
                    labels.push(self.expr()?);
                }
            }
            self.expect(":")?;
            let body = self.expr()?;
            if !self.sees("end") {
                self.expect(";")?;
            }
            if labels.is_empty() {
                default = Some(Box::new(body));
            } else {
                arms.push(Arm { labels, body });
            }
        }
        self.expect("end")?;
        Ok(ExprKind::Case(Box::new(subject), arms, default))
    }
}

/// The number that digits stand for, with or without a sign and a decimal point.
pub fn number(text: &str) -> Option<RBig> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let digits = format!("{}{fraction}", whole.strip_prefix('-').unwrap_or(whole));
    if !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        return None;
    }
    let numerator = format!("{whole}{fraction}").parse().ok()?;
    Some(RBig::from_parts(numerator, dashu::integer::UBig::from(10u8).pow(fraction.len())))
}
