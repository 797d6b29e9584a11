//! Parsing by a context-free grammar that a user wrote.
