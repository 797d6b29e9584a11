//! Classical attribute grammars: Knuth's evaluator and circularity test, evaluation in passes,
//! primitive recursive schemes, and Tao's translation to indexical grammars.

pub mod circularity;
mod equation;
mod graphs;
pub mod iag;
pub mod knuth;
pub mod passes;
pub mod schemes;
