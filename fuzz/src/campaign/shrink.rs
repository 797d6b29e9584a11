//! Greedy shrinking: take any smaller candidate that still shows the same thing.

use super::panics::{self, NO_PANIC, Panic};
use super::{Counters, Family, Judgement, Sighting};
use agoracle_oracle::{Check, Verdict};

/// As [`Family::judge`], with the law that nothing panics.
pub fn judge_guarded<F: Family>(family: &F, case: &F::Case, counters: &mut Counters) -> Judgement {
    match panics::catch(|| family.judge(case, counters)) {
        Ok(mut judgement) => {
            judgement.checks.push(Check { law: NO_PANIC, verdict: Verdict::Holds });
            judgement
        }
        Err(panic) => panicked(panic),
    }
}

pub(super) fn panicked(Panic { place, message }: Panic) -> Judgement {
    let detail = format!("panicked at {place}: {message}");
    Judgement {
        checks: vec![Check { law: NO_PANIC, verdict: Verdict::Fails(detail.clone()) }],
        sightings: vec![Sighting { law: NO_PANIC, symptom: place, detail, denied: true }],
        ..Judgement::default()
    }
}

/// A case of which no candidate has the sighting's law and symptom, with its own sighting.
/// `may_go_on` is asked before each candidate is judged.
pub fn shrink<F: Family>(
    family: &F,
    mut case: F::Case,
    mut sighting: Sighting,
    mut may_go_on: impl FnMut() -> bool,
) -> (F::Case, Sighting) {
    let mut counters = Counters::default();
    // Candidates before the last success mostly fail again, so they wait for the next pass.
    let mut position = 0;
    loop {
        let size = family.size(&case);
        let found = family
            .smaller_from(&case, position)
            .filter(|(_, candidate)| family.size(candidate) < size)
            .take_while(|_| may_go_on())
            .find_map(|(position, candidate)| {
                let seen = judge_guarded(family, &candidate, &mut counters).all_sightings();
                let is_same = |one: &Sighting| {
                    family.grouped_with(one.law) == family.grouped_with(sighting.law)
                        && one.symptom == sighting.symptom
                };
                Some((position, candidate, seen.into_iter().find(is_same)?))
            });
        match found {
            Some(better) => (position, case, sighting) = better,
            None if position > 0 => position = 0,
            None => return (case, sighting),
        }
    }
}
