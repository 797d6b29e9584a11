//! Random search for any notation: seeds, threads, shards, shrinking, case files and reports.
//!
//! A notation implements [`Family`], and [`Campaign`] does the rest. Case number `i` depends only
//! on the seed and on `i`, and every choice among failing cases is by size and number. So a
//! report depends neither on the threads nor on how the numbers were dealt to shards.

mod case_file;
mod cite;
mod counters;
mod family;
mod judgement;
mod merge;
pub mod panics;
mod plan;
mod questions;
mod report;
mod search;
mod shrink;
mod verdict;
mod workers;

pub use case_file::CaseFile;
pub use counters::Counters;
pub use family::{Candidates, Confirmed, Family, bytes_of_case, nth_case};
pub use judgement::{Judgement, Shown, Sighting, Size};
pub use merge::merge;
pub use plan::{Plan, Shard};
pub use questions::{Questions, counted, grouped};
pub use report::{Finding, LawCount, Report, TEST_CLASS, VALUES, fingerprint};
pub use search::{Tally, conclude};
pub use shrink::{judge_guarded, shrink};
pub use workers::{Control, Dealer, Workers};

use agoracle_syntax::Diagnostics;

/// What can be done with any [`Family`], without naming the type of its cases.
pub trait Campaign {
    fn run(&self, plan: &Plan, control: &Control) -> Report;

    /// Judges the case in a file. The generator plays no part.
    fn replay(&self, file: &CaseFile) -> Result<Judgement, Diagnostics>;
}

impl<F: Family> Campaign for F {
    fn run(&self, plan: &Plan, control: &Control) -> Report {
        search::run(self, plan, control)
    }

    fn replay(&self, file: &CaseFile) -> Result<Judgement, Diagnostics> {
        let case = self.read(file)?;
        let mut judgement = judge_guarded(self, &case, &mut Counters::default());
        judgement.sightings.iter_mut().for_each(|one| cite::cite(self, &case, one));
        Ok(judgement)
    }
}
