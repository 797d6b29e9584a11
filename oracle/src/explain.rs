//! The demands behind an answer.
