//! Equivalence of two grammars.
