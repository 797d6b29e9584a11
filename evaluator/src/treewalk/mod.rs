//! Kennedy and Warren's treewalk evaluator.
