//! From the text of an `.ag` file to its syntax tree. Other notations reuse the pieces.

mod declarations;
mod expressions;
mod nesting;
mod patterns;
mod refinements;
mod tokens;
mod types;

pub use declarations::{DECLARATION_KEYWORDS, declaration};
pub use expressions::{expr, operand};
pub use nesting::MOST_NESTED;
pub use tokens::*;
pub use types::{ty, written_type};

use super::ast::{Expr, Module};
use crate::{Diagnostics, Source};
use std::sync::Arc;

pub fn parse(source: &Arc<Source>) -> Result<Module, Diagnostics> {
    let keywords = [DECLARATION_KEYWORDS, declarations::FURTHER_KEYWORDS].concat();
    Ok(Module { decls: items(source, &keywords, declaration)? })
}

/// A source that is one expression.
pub fn parse_expr(source: &Arc<Source>) -> Result<Expr, Diagnostics> {
    whole(source, expr)
}
