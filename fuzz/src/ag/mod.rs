//! Generated `.ag` cases.
