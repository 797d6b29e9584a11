//! What ends a question early, and the count of its steps.

use agoracle_syntax::{Budget, ErrorCode, Limits, Outcome};

/// Ends the whole question, since nothing in IFADL recovers from ⊥.
pub struct Stop(pub Box<Outcome>);

pub type Attempt<T> = Result<T, Stop>;

impl From<Budget> for Stop {
    fn from(budget: Budget) -> Self {
        Stop(Box::new(Outcome::Limit(budget)))
    }
}

impl Stop {
    pub fn error(code: ErrorCode, message: impl Into<String>) -> Stop {
        Stop(Box::new(Outcome::Error(code, message.into())))
    }
}

pub struct Meter {
    pub limits: Limits,
    pub used: u64,
}

impl Meter {
    /// The steps for anything that stays in memory.
    pub const KEPT: usize = 16;

    pub fn spend(&mut self, steps: usize) -> Attempt<()> {
        self.used = self.used.saturating_add(steps as u64);
        if self.has_run_out() { Err(Budget::Steps.into()) } else { Ok(()) }
    }

    pub fn has_run_out(&self) -> bool {
        self.used > self.limits.steps
    }
}
