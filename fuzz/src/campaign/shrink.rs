//! Judging a case safely, and shrinking it to one that shows the same thing.

use super::panics::{self, NO_PANIC, Panic};
use super::{Counters, Family, Judgement, Sighting};
use crate::shrink::greedily;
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
    case: F::Case,
    mut sighting: Sighting,
    mut may_go_on: impl FnMut() -> bool,
) -> (F::Case, Sighting) {
    let mut counters = Counters::default();
    let case = greedily(case, |case, from| {
        let size = family.size(case);
        let smaller = family.smaller_from(case, from).filter(|(_, one)| family.size(one) < size);
        smaller.take_while(|_| may_go_on()).find(|(_, candidate)| {
            let seen = judge_guarded(family, candidate, &mut counters).all_sightings();
            let same = seen.into_iter().find(|one| {
                family.grouped_with(one.law) == family.grouped_with(sighting.law)
                    && one.symptom == sighting.symptom
            });
            same.map(|same| sighting = same).is_some()
        })
    });
    (case, sighting)
}
