//! What became of the questions of a case, or of a whole campaign.

use agoracle_syntax::{Outcome, Value};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Each question is one of `compared`, `empty`, `limited` and `unsupported`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Questions {
    pub asked: u64,
    /// Both sides had an outcome, and there was something in it to compare.
    pub compared: u64,
    /// Of those compared, the ones whose right outcome is a value.
    pub values: u64,
    /// Both sides gave `eod`, no outcome is specified, or no law applies.
    pub empty: u64,
    pub limited: u64,
    /// Those that the engine does not claim to answer, by the reason.
    pub unsupported: BTreeMap<String, u64>,
}

impl Questions {
    /// Counts a question, and returns whether it compared a value.
    pub fn count(&mut self, expected: &Outcome, given: &Outcome) -> bool {
        let is_eod = |outcome: &Outcome| *outcome == Outcome::Value(Value::Eod);
        self.asked += 1;
        if agoracle_oracle::is_unspecified(expected) || is_eod(expected) && is_eod(given) {
            self.empty += 1;
        } else if expected.agrees_with(given).is_none() {
            self.limited += 1;
        } else {
            let is_value = matches!(expected, Outcome::Value(_));
            self.compared += 1;
            self.values += u64::from(is_value);
            return is_value;
        }
        false
    }

    pub fn count_unsupported(&mut self, reason: &str) {
        self.asked += 1;
        *self.unsupported.entry(reason.into()).or_default() += 1;
    }

    /// How many might have shown a difference, had they been answered.
    pub fn unanswered(&self) -> u64 {
        self.asked.saturating_sub(self.compared).saturating_sub(self.empty)
    }

    /// Why questions were not compared, a sentence for each cause.
    pub fn omissions(&self) -> Vec<String> {
        const MOST_REASONS: usize = 5;
        let mut reasons: Vec<_> = self.unsupported.iter().collect();
        reasons.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
        let rarer = reasons.split_off(reasons.len().min(MOST_REASONS));
        let rarer = rarer.iter().fold(0, |sum, (_, count)| count.saturating_add(sum));
        let unsupported = reasons.into_iter().map(|(reason, &count)| {
            (
                count,
                match reason.strip_prefix("needs ") {
                    Some(features) => format!("not asked, since the adapter lacks {features}"),
                    None => format!("declined by the engine: {reason}"),
                },
            )
        });
        let others = [
            (rarer, "declined for other reasons"),
            (self.limited, "left open by a limit"),
            (self.empty, "with nothing to compare, such as `eod` on both sides or no equation"),
        ];
        let all = unsupported.chain(others.map(|(count, what)| (count, what.into())));
        let some = all.filter(|(count, _)| *count > 0);
        some.map(|(count, what)| format!("{} {what}.", counted(count, "question"))).collect()
    }

    pub(super) fn absorb(&mut self, other: &Questions) {
        let add = |sum: &mut u64, more: u64| *sum = sum.saturating_add(more);
        add(&mut self.asked, other.asked);
        add(&mut self.compared, other.compared);
        add(&mut self.values, other.values);
        add(&mut self.empty, other.empty);
        add(&mut self.limited, other.limited);
        for (reason, &count) in &other.unsupported {
            add(self.unsupported.entry(reason.clone()).or_default(), count);
        }
    }
}

pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// `1,370,531`
pub fn grouped(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}
