//! A plain evaluator with faults that real ones have had.
