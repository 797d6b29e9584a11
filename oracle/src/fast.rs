//! The optimized evaluator as an engine.
