//! Putting the reports of shards together.

use super::report::{Symptom, WITNESSES};
use super::{Report, Shard};
use itertools::Itertools;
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
    if let Some((name, _)) = reports.iter().find(|(_, report)| !adds_up(report)) {
        return Err(format!("{name} was changed: its findings and counts do not add up"));
    }
    let is_short = |report: &&Report| report.tried() < report.share().unwrap_or(1);
    let short = reports.iter().map(|(_, report)| report).filter(is_short);
    let mut short_shards: Vec<Shard> = short.filter_map(|report| report.shard).collect();
    short_shards.sort_by_key(|shard| shard.index);
    let reports = reports.into_iter().map(|(_, report)| report);
    let whole = reports.reduce(absorb).expect("a complete set of shards is not empty");
    Ok(Report { shard: None, short_shards, ..whole }.conclude())
}

/// A merge draws the findings anew from the symptoms, so one without them would be lost.
fn adds_up(report: &Report) -> bool {
    let has_failed = !report.findings.is_empty() || report.laws.values().any(|law| law.failed > 0);
    let is_shown = report.symptoms.iter().any(|one| one.denied && !one.witnesses.is_empty());
    (is_shown || !has_failed) && report.share().is_none_or(|share| report.tried() <= share)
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
    whole.questions.absorb(&part.questions);
    whole.sampled = whole.sampled.max(part.sampled);
    whole.notes = whole.notes.drain(..).chain(part.notes).unique().collect();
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
                known.witnesses.truncate(if known.law == "limit" { 1 } else { WITNESSES });
            }
        }
    }
    Report { symptoms: symptoms.into_values().collect(), ..whole }
}
