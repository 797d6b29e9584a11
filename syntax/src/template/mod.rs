//! Source text for an `.ag` grammar: its templates as a parser and a printer.

pub(crate) mod declared;
mod layout;
mod parse;
mod print;
mod productions;
mod scalar;
#[cfg(test)]
mod tests;

pub use layout::Printed;
pub use productions::{Build, Compiled};
pub use scalar::Spelling;

use crate::data::Places;
use crate::{Diagnostic, Diagnostics, KindId, Shape, Source, Tree, Value};
use declared::Declared;
use layout::Spacing;
use print::Bracketing;
use std::sync::{Arc, OnceLock};

/// Every method takes the shape that this was checked against.
#[derive(Debug, Default)]
pub struct ConcreteSyntax {
    declared: Declared,
    /// Most generated grammars never read or print a text.
    compiled: OnceLock<Compiled>,
}

impl ConcreteSyntax {
    pub(crate) fn new(declared: Declared) -> Self {
        Self { declared, compiled: OnceLock::new() }
    }

    /// Whether any input can be written as source text.
    pub fn exists(&self, shape: &Shape) -> bool {
        shape
            .start
            .kinds
            .iter()
            .any(|&kind| matches!(self.declared.templates.get(kind as usize), Some(Some(_))))
    }

    pub fn parse(&self, shape: &Shape, source: &Arc<Source>) -> Result<Tree, Diagnostics> {
        Ok(parse::tree(shape, self.for_reading(shape, source)?, source)?)
    }

    pub fn parse_with_places(
        &self,
        shape: &Shape,
        source: &Arc<Source>,
    ) -> Result<(Tree, Places), Diagnostics> {
        let (tree, ranges) =
            parse::tree_with_ranges(shape, self.for_reading(shape, source)?, source)?;
        Ok((tree, Places::new(source.clone(), ranges)))
    }

    fn for_reading(&self, shape: &Shape, source: &Source) -> Result<&Compiled, Diagnostics> {
        if !self.exists(shape) {
            let (name, start) = (&source.name, &shape.start.name);
            let message = format!("cannot read {name} as source text: `{start}` has no template");
            let help = "give the tree in a .term or .json file, or add `= template` to the nodes";
            return Err(Diagnostic::plain(message).with_help(help).into());
        }
        Ok(self.lowered(shape))
    }

    /// A text that parses back to this tree, if one is found.
    pub fn print(&self, shape: &Shape, tree: &Tree) -> Option<Printed> {
        if !self.exists(shape) {
            return None;
        }
        let compiled = self.lowered(shape);
        let reads_back = |printed: &Printed| {
            let source = Source::new("printed", printed.text.as_str());
            parse::tree(shape, compiled, &source).is_ok_and(|parsed| parsed == *tree)
        };
        [Bracketing::ByPrecedence, Bracketing::Everywhere].into_iter().find_map(|bracketing| {
            let marks = print::marks(shape, &self.declared, compiled, tree, bracketing)?;
            let spacings = [compiled.usual_spacing(), Spacing::Wide].into_iter();
            spacings
                .map(|spacing| layout::lay_out(&marks, tree.nodes().len(), spacing))
                .find(reads_back)
        })
    }

    /// Whether source text can have this scalar in this field. So it can wherever the syntax has
    /// no say: in a kind that no text holds.
    pub fn can_spell(&self, shape: &Shape, kind: KindId, field: usize, value: &Value) -> bool {
        if !self.exists(shape) {
            return true;
        }
        let compiled = self.lowered(shape);
        compiled.terminals.get(&(kind, field)).is_none_or(|&terminal| {
            let text = compiled.spelling(terminal).and_then(|spelling| spelling.write(value));
            text.is_some_and(|text| compiled.parser.is_token(&text, terminal))
        })
    }

    /// The templates as a context-free grammar.
    pub fn lowered(&self, shape: &Shape) -> &Compiled {
        self.compiled.get_or_init(|| Compiled::new(shape, &self.declared))
    }
}
