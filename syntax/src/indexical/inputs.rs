//! Section 4.1's input variables: the names that a text uses and leaves to its reader.

use super::lexer::Token;
use super::names::Names;
use super::parser::Parser;
use super::{Definition, Expr, ExprKind, Grammar, Iag, Program, check, check_program};
use crate::{Diagnostic, Diagnostics, Source};
use std::sync::Arc;

/// Definitions that mention only each other, so each is one intension whatever text it is given to.
#[derive(Clone, Debug, Default)]
pub struct Inputs(Vec<Definition>);

impl Inputs {
    /// Each source has any number of definitions.
    pub fn parse(sources: &[Arc<Source>]) -> Result<Inputs, Diagnostics> {
        let mut definitions = Vec::new();
        for source in sources {
            let mut parser = Parser::new(source)?;
            while parser.peek().token != Token::End {
                definitions.push(parser.definition()?);
            }
        }
        let mut names = Names::default();
        names.enter(&mut definitions);
        names.finish().map(|()| Inputs(definitions))
    }

    /// They join the outermost `where`.
    pub fn program(&self, mut expr: Expr) -> Result<Program, Diagnostics> {
        match &mut expr.kind {
            ExprKind::Where(_, definitions) => definitions.extend(self.0.clone()),
            _ => expr = expr.with(self.0.clone()),
        }
        check_program(expr)
    }

    /// They join the global definitions, and nothing may override them.
    pub fn grammar(&self, mut ast: Iag) -> Result<Grammar, Diagnostics> {
        let is_local =
            |input: &&Definition| ast.locals().any(|it| it.definition.name == input.name);
        if let Some(Definition { span, name, .. }) = self.0.iter().find(is_local) {
            return Err(Diagnostic::new(span, format!("`{name}` is defined twice")).into());
        }
        ast.globals.extend(self.0.clone());
        check(ast)
    }
}
