//! From answers that differ to the law that is broken, and the questions that are to blame.

use super::answer::Answer;
use super::fault::{CACHE, DETERMINISM, Fault, ONE_PLACE, ORDER};
use super::laws::{Depth, REPEATS, Seen, Stop, Trial, each_alone, is_shared, seen};
use super::probe::{Build, Step};
use agoracle_fuzz::trees::stretches;
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

/// Of one attribute, so many differing answers are traced to their cause.
const MOST_TRACED: usize = 3;

impl Trial<'_, '_> {
    /// The question after which a node has two places. There is none if the tree was built so.
    pub fn theft(&mut self, before: &[Step]) -> Result<(Option<usize>, Fault), Stop> {
        let mut before =
            before.iter().copied().filter(|step| matches!(step, Step::Ask(_))).collect_vec();
        // Many questions may lead to one thief. The earliest is nearest to the root, as most are.
        while before.len() > 1
            && is_shared(&self.after(Build::Own, &before[..before.len() / 2], Step::Shared)?)
        {
            before.truncate(before.len() / 2);
        }
        let needed = self.needed(Build::Own, &before, (&[], Step::Shared), is_shared)?;
        let answer = &self.after(Build::Own, &needed, Step::Shared)?;
        let thief = needed
            .last()
            .and_then(|step| if let Step::Ask(one) = step { Some(*one) } else { None });
        let seen =
            Seen { question: thief.unwrap_or(0), build: Build::Own, before: &needed, answer };
        let fault = self.fault(ONE_PLACE, &seen, None);
        Ok((
            thief,
            if thief.is_some() { fault } else { Fault { symptom: "as built".into(), ..fault } },
        ))
    }

    /// As few of the steps as still make the last one give such an answer. The pinned stay.
    fn needed(
        &mut self,
        build: Build,
        before: &[Step],
        (pinned, last): (&[Step], Step),
        shows: impl Fn(&Answer) -> bool,
    ) -> Result<Vec<Step>, Stop> {
        let mut needed = before.to_vec();
        'shorter: loop {
            for cut in stretches(needed.len()) {
                let fewer = [&needed[..cut.start], &needed[cut.end..]].concat();
                if shows(&self.after(build, &[&fewer, pinned].concat(), last)?) {
                    needed = fewer;
                    continue 'shorter;
                }
            }
            return Ok([&needed, pinned].concat());
        }
    }

    /// For each attribute with answers that differ, which laws it breaks, and after what.
    pub fn impurities(
        &mut self,
        suspects: &BTreeSet<usize>,
        evidence: &[Seen],
    ) -> Result<Vec<Fault>, Stop> {
        let groups = suspects.iter().map(|&one| (self.name(one).to_string(), one)).into_group_map();
        let mut faults = Vec::new();
        for (_, group) in groups.into_iter().sorted() {
            let traced = &group[..group.len().min(MOST_TRACED)];
            let steps = each_alone(traced.iter().copied().cycle().take(REPEATS * traced.len()))
                .collect_vec();
            let answers = self.run(&steps)?;
            let alone: BTreeMap<usize, &Answer> = seen(&steps, &answers)
                .take(traced.len())
                .map(|(one, answer, _)| (one, answer))
                .collect();
            if let Some((question, answer, _)) =
                seen(&steps, &answers).find(|(one, answer, _)| !answer.is_same(alone[one]))
            {
                let seen = Seen { question, build: Build::Own, before: &[], answer };
                faults.push(self.fault(DETERMINISM, &seen, Some(alone[&question])));
                continue;
            }
            let is_wrong = |seen: &&Seen| {
                alone.get(&seen.question).is_some_and(|alone| !alone.is_same(seen.answer))
            };
            let way = |seen: &&Seen| (seen.build, seen.before.contains(&Step::Flush));
            let mut found: Vec<Fault> = Vec::new();
            for seen in evidence.iter().filter(is_wrong).sorted_by_key(way).unique_by(way) {
                if seen.build != Build::Own && !found.is_empty() {
                    break;
                }
                let fault = self.traced(seen, alone[&seen.question])?;
                if found.iter().all(|other| other.law != fault.law) {
                    found.push(fault);
                }
            }
            let is_erratic = found.iter().any(|fault| fault.law == DETERMINISM);
            faults
                .extend(found.into_iter().filter(|fault| !is_erratic || fault.law == DETERMINISM));
        }
        Ok(faults)
    }

    fn traced(&mut self, seen: &Seen, alone: &Answer) -> Result<Fault, Stop> {
        let (ask, differs) = (Step::Ask(seen.question), |answer: &Answer| !answer.is_same(alone));
        let before = seen.before.iter().copied().filter(|step| *step != Step::Shared).collect_vec();
        // What survives a flush may show an order too, and both laws are then broken.
        let (free, pinned) = match before.iter().position(|step| *step == Step::Flush) {
            Some(at) if differs(&self.after(seen.build, &before[..=at], ask)?) => {
                (&before[..at], &before[at..=at])
            }
            _ => (&before[..], &[][..]),
        };
        if !pinned.is_empty() || differs(&self.after(seen.build, &before, ask)?) {
            let mut is_cached = seen.build != Build::Own || !pinned.is_empty();
            // Only a finding that is shown needs its shortest script.
            if self.depth != Depth::Thorough {
                return Ok(self.fault(if is_cached { CACHE } else { ORDER }, seen, Some(alone)));
            }
            let before = &self.needed(seen.build, free, (pinned, ask), differs)?;
            let answer = &self.after(seen.build, before, ask)?;
            let is_steady =
                differs(answer) && answer.is_same(&self.after(seen.build, before, ask)?);
            is_cached |= before.contains(&Step::Flush);
            if is_steady && (is_cached || !before.is_empty()) {
                let shorter = Seen { before, answer, ..seen.clone() };
                return Ok(self.fault(
                    if is_cached { CACHE } else { ORDER },
                    &shorter,
                    Some(alone),
                ));
            }
        }
        // The same steps gave another answer this time, so something outlives the tree.
        let once = Seen { before: &[], build: Build::Own, answer: alone, ..seen.clone() };
        Ok(self.fault(DETERMINISM, &once, Some(seen.answer)))
    }
}
