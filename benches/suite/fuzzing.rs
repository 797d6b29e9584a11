//! Benchmarks.

pub const BENCHMARKS: &[crate::Benchmark] = &[];
