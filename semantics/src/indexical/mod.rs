//! Tao, *Indexical Attribute Grammars*.
