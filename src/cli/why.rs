//! `eval --why`.
