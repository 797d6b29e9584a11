//! Generated cases for the tests of an evaluator written in Rust.
//!
//! Implement [`Engine`], and proptest or quickcheck generates and shrinks [`Trial`]s for it as
//! `agoracle fuzz` does:
//!
//! ```
//! use agoracle::testing::{Case, Engine, Failure, Run, Trial, Trials, reference};
//! use proptest::prelude::*;
//!
//! struct Mine;
//! impl Engine for Mine {
//!     fn name(&self) -> String {
//!         "mine".into()
//!     }
//!     fn run(&mut self, case: &Case) -> Result<Run, Failure> {
//!         // Your evaluator reads case.grammar, case.tree and case.script here.
//!         reference().run(case).map(|run| Run::new(run.outcomes))
//!     }
//! }
//!
//! // In a #[test], with proptest:
//! proptest!(ProptestConfig::with_cases(20), |(trial in Trials::default())| {
//!     let compared = trial.compare(&mut Mine).map_err(TestCaseError::fail)?;
//!     // An engine that declines every case then fails the test.
//!     prop_assume!(compared > 0);
//! });
//!
//! // Or with quickcheck:
//! let agrees: fn(Trial) -> Result<(), String> = |trial| trial.check(&mut Mine);
//! quickcheck::QuickCheck::new().tests(20).quickcheck(agrees);
//! ```

pub use agoracle_fuzz::ag::{Trial, Trials};
pub use agoracle_oracle::{Engine, Failure, Run};
pub use agoracle_syntax::features::Feature;
pub use agoracle_syntax::{
    Action, Arity, Budget, Case, Edit, Element, ErrorCode, Field, GraftedNode, Kind, KindId,
    NodeId, NodeRef, Occurrence, Outcome, PathStep, Place, Position, Question, Shape, Slot, Sort,
    Symbol, Tree, Type, Value,
};

/// The checked grammar of a [`Case`]: names resolved, and every expression typed.
pub mod grammar {
    pub use agoracle_syntax::ag::{
        Arm, AttrId, Attribute, Contribution, Definition, Expr, ExprKind, FunId, Function, Grammar,
        Intrinsic, Local, Mode, NamedTree, Primitive, Selector, TreeId,
    };
}

/// The oracle, for the right answers to a case of your own.
pub fn reference() -> impl Engine {
    agoracle_oracle::Reference::new(agoracle_syntax::Limits::SEARCH)
}
