//! Buckley and Sloane, *A Formalisation of Parameterised Reference Attribute Grammars*.
