//! From what a campaign met to its findings, and why one with none may still be open.

use super::panics::NO_PANIC;
use super::report::{Finding, Symptom, Witness};
use super::{Report, Shard, counted, grouped};
use itertools::Itertools;
use std::collections::BTreeSet;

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

    /// Draws the verdict, findings and sightings from the symptoms.
    pub(super) fn conclude(mut self) -> Report {
        let of = |denied: bool| {
            let symptoms = self.symptoms.iter().filter(|symptom| symptom.denied == denied);
            let mut kept: Vec<(Finding, &BTreeSet<String>)> = Vec::new();
            let all = symptoms.flat_map(Symptom::causes);
            for (finding, causes) in all.sorted_by_key(|(one, _)| one.nodes) {
                let same = kept
                    .iter_mut()
                    .find(|(one, its)| one.law == finding.law && !its.is_disjoint(causes));
                match same {
                    Some((one, _)) if one.symptom != finding.symptom => {
                        one.also.push(finding.symptom)
                    }
                    Some(_) => {}
                    None => kept.push((finding, causes)),
                }
            }
            kept.into_iter().map(|(finding, _)| finding).collect()
        };
        let doubtful =
            self.symptoms.iter().filter(|one| one.witnesses.iter().all(|one| one.is_unconfirmed));
        let told = |one: &Symptom| {
            Some(format!("{} ({}) on {}", one.law, one.symptom, one.witnesses.first()?.shown.term))
        };
        self.unconfirmed = doubtful.filter_map(told).collect();
        (self.findings, self.sightings) = (of(true), of(false));
        (self.verdict, self.open) = match self.doubts() {
            _ if !self.findings.is_empty() => ("finding".into(), vec![]),
            none if none.is_empty() => ("holds".into(), none),
            doubts => ("open".into(), doubts),
        };
        if self.shard.is_none() {
            self.symptoms.clear();
        }
        self
    }
}

impl Symptom {
    /// The smallest witness, and each other that no smaller one explains.
    fn causes(&self) -> Vec<(Finding, &BTreeSet<String>)> {
        let mut distinct: Vec<&Witness> = vec![];
        let confirmed = self.witnesses.iter().filter(|one| !one.is_unconfirmed);
        for witness in confirmed.sorted_by_key(|one| (one.size, one.number)) {
            let related = |kept: &&Witness| {
                kept.traits.is_subset(&witness.traits) || kept.traits.is_superset(&witness.traits)
            };
            if !distinct.iter().any(related) {
                distinct.push(witness);
            }
        }
        let finding = |witness: &Witness| Finding {
            law: witness.law.clone(),
            symptom: witness.symptom.as_ref().unwrap_or(&self.symptom).clone(),
            detail: witness.detail.clone(),
            term: witness.shown.term.clone(),
            source: witness.shown.source.clone(),
            definitions: witness.size.definitions,
            nodes: witness.size.nodes,
            questions: witness.size.questions,
            cases: self.cases,
            first: self.first,
            case: None,
            text: witness.text.clone(),
            test: None,
            test_text: witness.test.clone(),
            also: Vec::new(),
        };
        distinct.into_iter().map(|witness| (finding(witness), &witness.causes)).collect()
    }
}
