//! Eduction, for the indexical notations.
