//! Classical attribute grammars: semantic functions, and Knuth's defining evaluator.

pub mod equation;
pub mod knuth;
