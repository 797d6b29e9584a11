//! Proofs for every tree: that two grammars agree, that a property holds, or that an attribute ends.
//!
//! A proof trusts `program` (grammars as routines), `encode` and `theory` (what the solver is told),
//! `script`, `conjecture`, `induction`, and the solver. The rest only chooses what to try, so a
//! fault there can lose a proof but cannot make a false one.

/// Whether a test has planted this fault.
#[cfg(test)]
macro_rules! planted {
    ($program:expr, $fault:ident) => {
        $program.fault == Some($crate::prove::tests::Fault::$fault)
    };
}

#[cfg(not(test))]
macro_rules! planted {
    ($program:expr, $fault:ident) => {{
        let _ = $program;
        false
    }};
}

mod conjecture;
mod encode;
mod explain;
mod guess;
mod induction;
mod instances;
mod measures;
mod model;
mod problem;
mod program;
mod report;
mod run;
mod script;
mod step;
mod strategy;
mod term;
mod theory;

#[cfg(test)]
mod tests;

pub use explain::{Evaluation, Stuck};
pub use problem::{Goal, Task};
pub use report::{Options, Proof, Report, Standing, Status, Verdict, attempt, prove};
pub use strategy::Agreement;
