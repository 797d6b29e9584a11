//! Classical grammars: Knuth's test for circularity, and evaluation in passes.

pub mod circularity;
pub mod graphs;
pub mod passes;
