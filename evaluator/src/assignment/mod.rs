//! Tokuda's two-phase solver.
