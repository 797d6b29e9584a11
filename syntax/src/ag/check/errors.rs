//! Gathering what is wrong with a grammar.

use crate::ag::ast::Ident;
use crate::ag::parser::MOST_NESTED;
use crate::ag::ty::Ty;
use crate::{Diagnostic, Diagnostics, Span};
use itertools::Itertools;

pub type Checked<T> = Result<T, Diagnostic>;

/// Checking goes on after an error as far as it can, so that users see several at a time.
#[derive(Default)]
pub struct Errors(Vec<Diagnostic>);

impl Errors {
    pub fn add(&mut self, error: Diagnostic) {
        self.0.push(error);
    }

    pub fn keep<T>(&mut self, checked: Checked<T>) -> Option<T> {
        checked.map_err(|error| self.add(error)).ok()
    }

    /// Reports each name that was declared before.
    pub fn distinct<'a>(&mut self, names: impl IntoIterator<Item = &'a Ident>) {
        let mut first = std::collections::HashMap::new();
        for ident in names {
            if let Some(earlier) = first.insert(&ident.name, &ident.span) {
                let error =
                    Diagnostic::new(&ident.span, format!("`{}` is declared twice", ident.name));
                self.add(error.with_help(format!("it is also declared at {earlier}")));
            }
        }
    }

    pub fn stop(&mut self) -> Result<(), Diagnostics> {
        let errors = self.0.drain(..).unique_by(|one| (one.span.bytes(), one.message.clone()));
        let errors: Vec<Diagnostic> = errors.collect();
        if errors.is_empty() { Ok(()) } else { Err(Diagnostics(errors)) }
    }
}

pub fn arity(name: &Ident, wanted: usize, given: usize) -> Checked<()> {
    let plural = if wanted == 1 { "" } else { "s" };
    let message = || format!("`{}` takes {wanted} argument{plural}, not {given}", name.name);
    if wanted == given { Ok(()) } else { Err(Diagnostic::new(&name.span, message())) }
}

/// The deepest expression needs more stack than a thread has by default.
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, work)
}

pub fn modest(ty: &Ty, span: &Span) -> Checked<()> {
    match ty.parts().nth(MOST_NESTED - 1) {
        Some(_) => Err(Diagnostic::new(span, "the type of this is too large")),
        None => Ok(()),
    }
}
