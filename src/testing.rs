//! Generated cases for the tests of an evaluator written in Rust.
