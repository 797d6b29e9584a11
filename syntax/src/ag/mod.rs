//! The `.ag` notation: parameterised reference attribute grammars.

pub mod ast;
pub mod build;
mod check;
mod fields;
mod grammar;
mod helpers;
mod imports;
mod lemmas;
mod lowering;
pub mod parser;
mod precedence;
mod primitive;
pub mod print;
mod property;
pub mod ty;
mod unparse;
mod walk;
mod written;

#[cfg(test)]
mod tests;

pub(crate) use check::literal;
pub use check::{USER, as_library_text, check, check_expr, declared_types, parameter_types};
pub use fields::{DoubtfulRead, doubtful_reads};
pub use grammar::*;
pub use helpers::helpers;
pub use imports::resolve_imports;
pub use lemmas::{Joint, SIDES, Statement, load_lemmas, with_lemmas};
pub use lowering::{has_rewrites, internal_form, makes_names, only_plain_values, sorts_nodes};
pub use parser::{parse, parse_expr};
pub use primitive::{Primitive, Spelling, built_from};
pub use property::{Property, declared_properties, with_properties};
pub use unparse::{Unparser, shared_declarations};
pub use written::{lowering_helpers, name_in_steps, written_chain, written_name};

use crate::{Diagnostics, Source, Span};
use std::path::Path;
use std::sync::Arc;

/// Reads a grammar with the files that it imports, and checks it.
pub fn load(path: &Path) -> Result<Grammar, Diagnostics> {
    let source = crate::read::read(path)?;
    check(resolve_imports(parse(&source)?, path)?).map_err(|errors| placed(errors, &source))
}

/// Checks a grammar that imports nothing. Messages call it by the name.
pub fn from_text(name: &str, text: &str) -> Result<Grammar, Diagnostics> {
    let source = Source::new(name, text);
    check(parse(&source)?).map_err(|errors| placed(errors, &source))
}

/// What is missing from a grammar is shown at its top.
fn placed(mut errors: Diagnostics, source: &Arc<Source>) -> Diagnostics {
    let placeless = errors.0.iter_mut().filter(|error| error.span.source().is_none());
    placeless.for_each(|error| error.span = Span::new(source, 0..0));
    errors
}
