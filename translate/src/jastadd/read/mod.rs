//! JastAdd's files as they are written.

pub mod aspects;
pub mod java;
pub mod schema;
pub mod tokens;
