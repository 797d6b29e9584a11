//! Tao's notation: IFADL programs (`.ifadl`) and indexical attribute grammars (`.iag`).

mod ast;
mod comments;
mod concrete;
mod grammar;
mod inputs;
mod lexer;
mod names;
mod operator;
mod parse_grammar;
mod parser;
pub mod print;
mod question;
mod sentences;
#[cfg(test)]
mod tests;

pub use ast::*;
pub use concrete::TokenClass;
pub use grammar::{Grammar, Label, check};
pub use inputs::Inputs;
pub use lexer::unquote;
pub use names::{Program, check_program};
pub use operator::{Form, Level, Op, RAISED, Strict, is_reserved};
pub use parse_grammar::parse_iag;
pub use parser::{number, parse_ifadl};
pub use print::format;
pub use question::{Action, Context, Question, Subject, outcome_text, printer};

use crate::{Diagnostics, Source};
use std::path::Path;
use std::sync::Arc;

/// Whether the file is named as an IFADL program, and not as a grammar.
pub fn is_program(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ifadl"))
}

/// What a file holds.
pub enum File {
    Program(Arc<Program>),
    Grammar(Arc<Grammar>),
}

impl File {
    pub fn load(path: &Path, inputs: &Inputs) -> Result<File, Diagnostics> {
        let source = crate::read::read(path)?;
        Ok(match is_program(path) {
            true => File::Program(inputs.program(parse_ifadl(&source)?)?.into()),
            false => File::Grammar(inputs.grammar(parse_iag(&source)?)?.into()),
        })
    }
}

pub fn grammar_from_text(name: &str, text: &str) -> Result<Grammar, Diagnostics> {
    check(parse_iag(&Source::new(name, text))?)
}

pub fn program_from_text(name: &str, text: &str) -> Result<Program, Diagnostics> {
    check_program(parse_ifadl(&Source::new(name, text))?)
}

/// Runs one level of a recursion over an expression.
fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, level)
}
