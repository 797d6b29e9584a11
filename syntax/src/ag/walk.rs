//! Ways through the syntax of a module.

use super::ast::*;
use crate::{Source, Symbol, lexer};
use std::collections::BTreeSet;

impl Module {
    /// Every word outside the names of properties. A new declaration with another name changes the
    /// meaning of nothing.
    pub(super) fn words(&self) -> BTreeSet<Symbol> {
        let mut unnamed = self.clone();
        for decl in &mut unnamed.decls {
            if let DeclKind::Property(property) = &mut decl.kind {
                property.name = "property".into();
            }
        }
        let source = Source::new("", super::print::module(&unnamed));
        let words = lexer::lexemes(&source).flatten().map(|lexeme| lexeme.text);
        words.chain(["self", "parent"]).map(Symbol::from).collect()
    }
}
