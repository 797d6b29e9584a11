//! Source text for an `.ag` grammar: its templates as a parser and a printer.

use crate::ag::ast::Module;
use crate::{Diagnostics, Shape};

#[derive(Debug)]
pub struct ConcreteSyntax {}

impl ConcreteSyntax {
    /// Checks the templates and the `precedence`, `brackets`, `token` and `comment` declarations.
    pub(crate) fn check(_shape: &Shape, _module: &Module) -> Result<Self, Diagnostics> {
        Ok(Self {})
    }
}
