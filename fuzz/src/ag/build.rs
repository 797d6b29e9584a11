//! The kit for syntax, as the generators use it.

use agoracle_syntax::Type;
use agoracle_syntax::ag::ast::Expr;
pub use agoracle_syntax::ag::build::*;

/// For the types of circular attributes this is the least value.
pub fn least(ty: &Type) -> Expr {
    simplest(ty, "a")
}
