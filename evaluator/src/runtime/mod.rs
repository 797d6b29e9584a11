//! The values and primitives of the optimized engines.
