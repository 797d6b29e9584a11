//! A reference semantics and test oracle for attribute grammars.

pub mod testing;
