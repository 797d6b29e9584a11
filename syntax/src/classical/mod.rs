//! An `.ag` grammar seen as a classical one, where it is one.
