//! Why a campaign or a replay that found nothing may still leave the question open.

use super::panics::NO_PANIC;
use super::{Judgement, Report, Shard, counted, grouped};
use agoracle_oracle::Verdict;
use itertools::Itertools;

/// Unless one question in so many is compared, a campaign has mostly asked where nothing is.
const LEAST_SHARE: u64 = 10;

impl Report {
    /// Whether the search says too little for "no finding" to mean that the laws hold.
    pub fn is_open(&self) -> bool {
        !self.doubts().is_empty()
    }

    /// Each reason for which it is open, as a sentence.
    pub fn doubts(&self) -> Vec<String> {
        let interrupted =
            self.interrupted.then(|| "Interrupted before the search was done.".into());
        let short = (!self.short_shards.is_empty())
            .then(|| format!("Shards that ended early: {}.", self.short_shards.iter().join(", ")));
        let planned = self.share().filter(|&share| self.tried() < share).map(|share| {
            format!(
                "Only {} of the {} planned were tried.",
                grouped(self.tried()),
                counted(share, "case")
            )
        });
        // Recursion on ever new arguments has no cycle, and shows only as a limit.
        let endless = self.laws.get("no-cycle").filter(|count| count.checked < self.cases);
        let endless = endless.map(|count| {
            let cases = counted(self.cases - count.checked, "case");
            format!("In {cases} a question hit a limit, and may never end.")
        });
        let doubts = [interrupted, planned, short, self.too_little(), endless].into_iter();
        doubts.flatten().chain(self.not_seen_again()).collect()
    }

    fn too_little(&self) -> Option<String> {
        let questions = &self.questions;
        let mut laws = self.laws.iter().filter(|(law, _)| *law != NO_PANIC);
        let is_limited = self.limited > self.cases / 2;
        Some(if self.cases == 0 {
            "There was no case with a question to ask.".into()
        } else if questions.unanswered() > questions.compared
            || questions.compared < questions.asked.div_ceil(LEAST_SHARE)
        {
            let asked = counted(questions.asked, "question");
            match questions.compared {
                0 => format!("None of {asked} was compared."),
                few => format!("Only {} of {asked} were compared.", grouped(few)),
            }
        } else if is_limited {
            format!("{} of the cases were left mostly open.", grouped(self.limited))
        } else if questions.asked > 0 && questions.values == 0 {
            "No question that was compared had a value.".into()
        } else if laws.all(|(_, count)| count.checked == 0) {
            "No law applied to any case.".into()
        } else {
            return None;
        })
    }

    pub(super) fn tried(&self) -> u64 {
        self.cases.saturating_add(self.discarded)
    }

    /// How many of the planned cases fall to this report.
    pub(super) fn share(&self) -> Option<u64> {
        self.planned.map(|planned| self.shard.unwrap_or(Shard::WHOLE).share(planned))
    }
}

impl Judgement {
    /// Each reason for which a replay says too little. The case was saved for breaking `law`.
    pub fn doubts(&self, law: Option<&str>) -> Vec<String> {
        let settled = || self.checks.iter().filter(|check| check.verdict != Verdict::Open);
        let mut doubts = Vec::new();
        // Any one question may be the one that the case was saved for.
        if self.questions.unanswered() > 0 {
            doubts.extend(self.questions.omissions());
        } else if self.limited {
            doubts.push("Limits left most of the case open.".into());
        }
        match law.filter(|law| *law != NO_PANIC) {
            Some(law) if !settled().any(|check| is_about(check.law, law)) => {
                doubts.push(format!("The case was saved for `{law}`, which was not checked."));
            }
            Some(_) => {}
            None if self.questions.compared == 0 => {
                doubts.push("No question had anything to compare.".into());
            }
            None => {}
        }
        doubts
    }
}

/// An indexical finding is named by the outcome that `no-cycle` or `no-error` denies.
pub(super) fn is_about(law: &str, finding: &str) -> bool {
    law == finding || law.strip_prefix("no-") == Some(finding)
}
