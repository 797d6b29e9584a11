//! Reading the three sections of an `.iag` file.

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::{
    Alternative, Associativity, Directive, DirectiveKind, Iag, LocalDefinition, RightSymbol, Rule,
};
use crate::{Diagnostics, Source};
use std::sync::Arc;

pub fn parse_iag(source: &Arc<Source>) -> Result<Iag, Diagnostics> {
    let mut parser = Parser::new(source)?;
    let (mut directives, mut globals, mut rules) = (Vec::new(), Vec::new(), Vec::new());
    parser.directives(&mut directives)?;
    let result = parser.expr()?;
    parser.eat(";");
    parser.directives(&mut directives)?;
    parser.separator("an operator or `%%`")?;
    parser.directives(&mut directives)?;
    while parser.peek().token == Token::Word && parser.ahead(1).text != "->" {
        globals.push(parser.definition()?);
        parser.directives(&mut directives)?;
    }
    parser.separator("a global definition or `%%`")?;
    parser.directives(&mut directives)?;
    while rules.is_empty() || parser.peek().token != Token::End {
        rules.push(parser.rule()?);
        parser.directives(&mut directives)?;
    }
    Ok(Iag { result, directives, globals, rules })
}

impl Parser<'_> {
    fn separator(&mut self, what: &str) -> Parsed<()> {
        const LAYOUT: &str = "a grammar is `expression %% global definitions %% productions`";
        if self.eat("%%") { Ok(()) } else { Err(self.expected(what).with_help(LAYOUT)) }
    }

    fn directives(&mut self, directives: &mut Vec<Directive>) -> Parsed<()> {
        loop {
            let start = self.peek().start;
            let kind = match self.peek().text {
                "%token" => self.token_class()?,
                "%comment" => self.comment()?,
                "%left" => self.precedence(Associativity::Left)?,
                "%right" => self.precedence(Associativity::Right)?,
                "%nonassoc" => self.precedence(Associativity::Nonassoc)?,
                _ => return Ok(()),
            };
            self.eat(";");
            directives.push(Directive { span: self.since(start), kind });
        }
    }

    fn token_class(&mut self) -> Parsed<DirectiveKind> {
        self.advance();
        if self.peek().token != Token::Word {
            return Err(self.expected("the name of a token class"));
        }
        let name = self.advance().text.into();
        self.eat("=");
        if self.peek().token != Token::Text {
            let example = format!("write `%token {name} r\"[a-z]+\"`");
            return Err(self.expected("a regular expression in quotes").with_help(example));
        }
        Ok(DirectiveKind::Token { name, pattern: self.text()? })
    }

    fn comment(&mut self) -> Parsed<DirectiveKind> {
        self.advance();
        let open = self.text()?;
        let is_closed = self.peek().token == Token::Text && !self.gap().contains(['\n', '\r']);
        Ok(DirectiveKind::Comment { open, close: is_closed.then(|| self.text()).transpose()? })
    }

    fn precedence(&mut self, associativity: Associativity) -> Parsed<DirectiveKind> {
        self.advance();
        let mut symbols = vec![self.symbol()?];
        while self.sees_symbol() && !self.gap().contains(['\n', '\r']) {
            symbols.push(self.symbol()?);
        }
        Ok(DirectiveKind::Precedence(associativity, symbols))
    }

    /// A name before `=`, `$` or `->` begins something else.
    fn sees_symbol(&self) -> bool {
        match self.peek().token {
            Token::Word => !matches!(self.ahead(1).text, "=" | "$" | "->" | "("),
            token => token == Token::Text,
        }
    }

    fn symbol(&mut self) -> Parsed<RightSymbol> {
        let next = self.peek();
        let text = match next.token {
            Token::Text => self.text()?.into(),
            Token::Word => self.advance().text.into(),
            _ => return Err(self.expected("a quoted word or a name")),
        };
        Ok(RightSymbol { span: self.since(next.start), text, quoted: next.token == Token::Text })
    }

    fn rule(&mut self) -> Parsed<Rule> {
        if self.peek().token != Token::Word {
            let problem = self.expected("a production");
            return Err(problem.with_help("write `Name -> symbols`, with terminals in quotes"));
        }
        let left = self.symbol()?;
        if !self.sees("->") {
            return Err(self.expected("`->`"));
        }
        let mut alternatives = vec![self.alternative()?];
        while self.sees("|") {
            alternatives.push(self.alternative()?);
        }
        Ok(Rule { span: left.span, left: left.text, alternatives })
    }

    fn alternative(&mut self) -> Parsed<Alternative> {
        let start = self.advance().start;
        let mut right = Vec::new();
        if !self.eat(".") {
            while self.sees_symbol() {
                right.push(self.symbol()?);
            }
        }
        let precedence = if self.eat("%prec") { Some(self.symbol()?) } else { None };
        let span = self.since(start);
        self.eat(";");
        let mut definitions = Vec::new();
        while self.peek().token == Token::Word && self.ahead(1).text != "->" {
            definitions.push(self.local_definition()?);
        }
        Ok(Alternative { span, right, precedence, definitions })
    }

    fn local_definition(&mut self) -> Parsed<LocalDefinition> {
        let start = self.peek().start;
        let name = self.name("an attribute")?;
        if self.sees("(") {
            let problem = self.problem("a production defines attributes, not functions");
            return Err(problem.with_help("define it between the two `%%`, or in a `where`"));
        }
        let mut child = None;
        if self.eat("$") {
            let number = self.peek().text.parse();
            child = Some(number.map_err(|_| self.expected("the number of a child"))?);
            self.advance();
        }
        Ok(LocalDefinition { child, definition: self.right_side(start, name, Vec::new())? })
    }
}
