//! The `.ag` notation: parameterised reference attribute grammars.

pub mod ast;
mod grammar;
mod primitive;
pub mod print;

pub use grammar::*;
pub use primitive::Primitive;
