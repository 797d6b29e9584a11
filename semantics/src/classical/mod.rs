//! Classical grammars.
