//! Putting the reports of shards together.

use super::report::{Symptom, WITNESSES};
use super::{Report, Shard};
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

/// The report of the unsharded run. Each report comes with the name that messages call it by.
pub fn merge(reports: Vec<(String, Report)>) -> Result<Report, String> {
    let shard = |(name, report): &(String, Report)| {
        report.shard.ok_or(format!("{name} is not the report of a shard"))
    };
    let shards: Vec<Shard> = reports.iter().map(shard).collect::<Result<_, _>>()?;
    for pair in reports.windows(2) {
        if let Some(setting) = differing_setting(&pair[0].1, &pair[1].1) {
            return Err(format!("{} and {} differ in {setting}", pair[0].0, pair[1].0));
        }
    }
    Shard::check_complete(&shards)?;
    let reports = reports.into_iter().map(|(_, report)| report);
    let whole = reports.reduce(absorb).expect("a complete set of shards is not empty");
    Ok(Report { shard: None, ..whole }.conclude())
}

fn differing_setting(a: &Report, b: &Report) -> Option<&'static str> {
    let settings = [
        (a.notation == b.notation, "their notation"),
        (a.subject == b.subject, "their grammar or options"),
        (a.seed == b.seed, "--seed"),
        (a.planned == b.planned, "--cases"),
    ];
    settings.into_iter().find(|(same, _)| !same).map(|(_, setting)| setting)
}

fn absorb(mut whole: Report, part: Report) -> Report {
    let add = |sum: &mut u64, more: u64| *sum = sum.saturating_add(more);
    whole.interrupted |= part.interrupted;
    add(&mut whole.cases, part.cases);
    add(&mut whole.discarded, part.discarded);
    add(&mut whole.limited, part.limited);
    part.laws.iter().for_each(|(law, count)| whole.count_law(law, *count));
    for (group, counts) in part.counters {
        let sums = whole.counters.entry(group).or_default();
        counts.into_iter().for_each(|(name, count)| add(sums.entry(name).or_default(), count));
    }
    let mut symptoms: BTreeMap<(String, String), Symptom> = BTreeMap::new();
    for symptom in whole.symptoms.drain(..).chain(part.symptoms) {
        match symptoms.entry((symptom.law.clone(), symptom.symptom.clone())) {
            Entry::Vacant(entry) => drop(entry.insert(symptom)),
            Entry::Occupied(entry) => {
                let known = entry.into_mut();
                add(&mut known.cases, symptom.cases);
                known.first = known.first.min(symptom.first);
                known.witnesses.extend(symptom.witnesses);
                known.witnesses.sort_by_key(|witness| (witness.found_size, witness.number));
                known.witnesses.truncate(WITNESSES);
            }
        }
    }
    Report { symptoms: symptoms.into_values().collect(), ..whole }
}
