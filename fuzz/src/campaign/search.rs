//! The campaign itself: judge numbered cases on several threads, then shrink the smallest failures.

use super::report::{Symptom, WITNESSES, Witness};
use super::shrink::{judge_guarded, panicked, shrink};
use super::{Confirmed, Questions, Shown, Workers, cite::cite, panics};
use super::{Control, Counters, Family, Judgement, LawCount, Plan, Report, Shard, Sighting, Size};
use agoracle_oracle::{Law, Verdict};
use itertools::Itertools;
use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// A search that is bounded by time gets as long again for shrinking, or this if it is more.
const LEAST_TIME_TO_SHRINK: Duration = Duration::from_secs(120);

/// The cases in which one thing was seen.
#[derive(Default)]
struct Seen {
    cases: u64,
    first: Option<u64>,
    /// By size, then number.
    smallest: Vec<(Size, u64, Sighting)>,
}

impl Seen {
    fn absorb(&mut self, other: Seen) {
        self.cases += other.cases;
        self.first = self.first.into_iter().chain(other.first).min();
        self.smallest.extend(other.smallest);
        self.smallest.sort_by_key(|&(size, number, _)| (size, number));
        self.smallest.truncate(WITNESSES);
    }
}

/// What one thread has met.
#[derive(Default)]
pub struct Tally {
    cases: u64,
    discarded: u64,
    limited: u64,
    questions: Questions,
    laws: BTreeMap<Law, LawCount>,
    counters: Counters,
    seen: BTreeMap<(Law, String), Seen>,
}

impl Tally {
    /// Judges the case that `make` gives. Returns whether it is a finding.
    pub fn try_case<F: Family>(
        &mut self,
        family: &F,
        number: u64,
        make: impl FnOnce() -> Option<F::Case>,
    ) -> bool {
        let (case, judgement) = match panics::catch(make) {
            Ok(None) => {
                self.discarded += 1;
                return false;
            }
            Ok(Some(case)) => {
                let judgement = judge_guarded(family, &case, &mut self.counters);
                (Some(case), judgement)
            }
            Err(panic) => (None, panicked(panic)),
        };
        self.count(&judgement);
        let sightings = judgement.all_sightings();
        let fails = sightings.iter().any(|sighting| sighting.denied);
        let size = case.filter(|_| !sightings.is_empty()).map(|case| family.size(&case));
        for sighting in sightings {
            let seen = self
                .seen
                .entry((family.grouped_with(sighting.law), sighting.symptom.clone()))
                .or_default();
            let smallest = vec![(size.unwrap_or_default(), number, sighting)];
            seen.absorb(Seen { cases: 1, first: Some(number), smallest });
        }
        fails
    }

    pub fn absorb(&mut self, other: Tally) {
        self.cases += other.cases;
        self.discarded += other.discarded;
        self.limited += other.limited;
        self.questions.absorb(&other.questions);
        for (law, more) in other.laws {
            let count = self.laws.entry(law).or_default();
            count.checked += more.checked;
            count.failed += more.failed;
        }
        self.counters.absorb(other.counters);
        for (key, more) in other.seen {
            self.seen.entry(key).or_default().absorb(more);
        }
    }

    /// Whether the case with this number may be shrunk and shown.
    pub fn keeps(&self, number: u64) -> bool {
        self.seen.values().flat_map(|seen| &seen.smallest).any(|one| one.1 == number)
    }

    fn count(&mut self, judgement: &Judgement) {
        self.cases += 1;
        self.limited += u64::from(judgement.limited);
        self.questions.absorb(&judgement.questions);
        for law in judgement.checks.iter().map(|check| check.law).sorted().dedup() {
            let checks = judgement.checks.iter().filter(|check| check.law == law);
            let verdict = Verdict::of_all(checks.map(|check| check.verdict.clone()));
            let count = self.laws.entry(law).or_default();
            count.checked += u64::from(verdict != Verdict::Open);
            count.failed += u64::from(matches!(verdict, Verdict::Fails(_)));
        }
    }
}

pub(super) fn run<F: Family>(family: &F, plan: &Plan, control: &Control) -> Report {
    let workers = Workers::start(plan, control);
    let tallies = search(family, plan, &workers);
    conclude(family, plan, &workers, tallies, &|number| family.nth(plan.seed, number))
}

/// Shrinks the smallest cases that the tallies keep, and reports. `case_of` builds one again.
pub fn conclude<F: Family>(
    family: &F,
    plan: &Plan,
    workers: &Workers,
    tallies: Vec<Tally>,
    case_of: &(dyn Fn(u64) -> Option<F::Case> + Sync),
) -> Report {
    let control = workers.control;
    let mut report = Report::new(family.notation(), family.subject(), plan);
    report.sampled = family.sampled().into_iter().map(String::from).collect();
    let mut tally = Tally::default();
    tallies.into_iter().for_each(|more| tally.absorb(more));
    (report.cases, report.discarded, report.limited) =
        (tally.cases, tally.discarded, tally.limited);
    report.questions = tally.questions;
    tally.laws.into_iter().for_each(|(law, count)| report.count_law(law, count));
    tally.counters.add_to(&mut report.counters);
    let mut seen = tally.seen;
    if plan.fail_fast {
        seen.retain(|_, seen| seen.smallest[0].2.denied);
    }

    // Each candidate for a limit costs a whole budget, so only the smallest case is shrunk.
    let limits = seen.iter_mut().filter(|((law, _), _)| *law == "limit");
    limits.for_each(|(_, seen)| seen.smallest.truncate(1));

    seen.values_mut().for_each(|seen| seen.smallest.truncate(family.most_shrunk()));
    let chosen: Vec<_> = seen.values().flat_map(|seen| &seen.smallest).collect();
    control.to_shrink.store(chosen.len() as u64, Relaxed);
    let started = Instant::now();
    let may_shrink = || {
        let is_late = |time: Duration| started.elapsed() > time.max(LEAST_TIME_TO_SHRINK);
        control.may_shrink() && !plan.time.is_some_and(is_late)
    };
    let mut witnesses = workers
        .map(&chosen, |(size, number, sighting)| {
            let witness = witness(family, plan, case_of, &may_shrink, *size, *number, sighting);
            control.to_shrink.fetch_sub(1, Relaxed);
            witness
        })
        .into_iter();

    for ((law, symptom), seen) in seen {
        report.symptoms.push(Symptom {
            law: law.into(),
            symptom,
            denied: seen.smallest[0].2.denied,
            cases: seen.cases,
            first: seen.first.unwrap_or_default(),
            witnesses: witnesses.by_ref().take(seen.smallest.len()).collect(),
        });
    }
    report.interrupted = control.is_interrupted();
    report.notes = family.notes(&report);
    report.conclude()
}

fn search<F: Family>(family: &F, plan: &Plan, workers: &Workers) -> Vec<Tally> {
    let control = workers.control;
    let is_over = || workers.must_stop() || plan.fail_fast && control.failing.load(Relaxed) > 0;
    workers.deal(0..plan.cases.unwrap_or(u64::MAX), plan.shard.unwrap_or(Shard::WHOLE), |dealer| {
        let mut tally = Tally::default();
        for number in dealer.pieces().take_while(|_| !is_over()) {
            let fails = tally.try_case(family, number, || family.nth(plan.seed, number));
            control.failing.fetch_add(fails.into(), Relaxed);
            control.cases.fetch_add(1, Relaxed);
        }
        tally
    })
}

/// Builds the case again, shrinks it and writes it down.
fn witness<F: Family>(
    family: &F,
    plan: &Plan,
    case_of: &dyn Fn(u64) -> Option<F::Case>,
    may_shrink: &impl Fn() -> bool,
    found_size: Size,
    number: u64,
    sighting: &Sighting,
) -> Witness {
    let bare = Witness {
        law: sighting.law.into(),
        number,
        found_size,
        size: found_size,
        traits: Default::default(),
        detail: sighting.detail.clone(),
        shown: Shown::default(),
        text: None,
        symptom: None,
        test: None,
        causes: Default::default(),
        is_unconfirmed: false,
    };
    let attempt = |mut attempts: usize| {
        let may_go_on = || {
            let some_left = attempts > 0;
            attempts = attempts.saturating_sub(1);
            some_left && may_shrink()
        };
        let case = case_of(number)?;
        let (case, mut sighting) = shrink(family, case, sighting.clone(), may_go_on);
        cite(family, &case, &mut sighting);
        let Some(Confirmed { sighting, file, test, causes }) = family.confirm(&case, sighting)
        else {
            return Some(Witness {
                is_unconfirmed: true,
                shown: family.show(&case),
                ..bare.clone()
            });
        };
        let file = file.with_header("law", sighting.law).with_notes(&sighting.detail);
        Some(Witness {
            symptom: Some(sighting.symptom).filter(|_| !causes.is_empty()),
            test,
            causes,
            law: sighting.law.into(),
            size: family.size(&case),
            traits: family.traits(&case),
            detail: sighting.detail,
            shown: family.show(&case),
            text: Some(file.to_string()),
            ..bare.clone()
        })
    };
    // A finding outlives a panic of the shrinker, and even of the generator.
    let mut tries = [plan.shrink_attempts, 0].into_iter();
    tries.find_map(|attempts| panics::catch(|| attempt(attempts)).ok()?).unwrap_or(bare)
}
