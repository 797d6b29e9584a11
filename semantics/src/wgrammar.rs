//! Tokuda's section 3.2.2: the context-free grammar that uniform replacement makes of a van
//! Wijngaarden grammar, and its derivations.

use agoracle_syntax::wgrammar::{Grammar, Hyperrule, SYMBOL, Ways, replaced};
use dashu::base::BitTest;
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

/// No infinite metanotion is followed to longer values than this.
const LONGEST: usize = 512;
/// Steps for looking up where a notion can end, and for each such position.
const COST_OF_A_LOOK: u64 = 10;

/// The productions in which no infinite metanotion has a value of more than `longest` marks.
pub struct Replacement {
    productions: HashMap<String, BTreeSet<Vec<String>>>,
    /// What becomes of the question.
    pub asked: BTreeSet<String>,
    pub longest: usize,
    /// Whether there are no others.
    pub is_whole: bool,
}

impl Replacement {
    /// With the greatest `longest` that gives at most `most` productions, if any does.
    pub fn new(grammar: &Grammar, question: &Hyperrule, most: usize) -> Option<Replacement> {
        let rules = || grammar.rules.iter().chain([question]);
        let used = rules().flat_map(|rule| &rule.variables).map(|one| one.1).unique().collect_vec();
        let is_whole = used.iter().all(|&one| grammar.metanotions[one].is_finite);
        let fitting = |longest: usize| {
            let values = used.iter().map(|&one| Some((one, grammar.values(one, longest, most)?)));
            let values: HashMap<usize, Vec<String>> = values.collect::<Option<_>>()?;
            let size = |rule: &Hyperrule| {
                rule.variables
                    .iter()
                    .fold(1usize, |size, one| size.saturating_mul(values[&one.1].len()))
            };
            (rules().map(size).fold(0, usize::saturating_add) <= most).then_some((longest, values))
        };
        let lengths = std::iter::successors(Some(0), |length| Some(length + 1 + length / 8));
        let lengths = lengths.take_while(|&length| length <= if is_whole { 0 } else { LONGEST });
        let (longest, values) = lengths.map_while(fitting).last()?;

        let choices = |rule: &Hyperrule| {
            rule.variables.iter().map(|one| &values[&one.1]).multi_cartesian_product().collect_vec()
        };
        let mut productions: HashMap<_, BTreeSet<_>> = HashMap::new();
        for rule in &grammar.rules {
            for choice in choices(rule) {
                let members = rule.members.iter().map(|member| replaced(&member.pieces, &choice));
                // A member that is replaced by nothing is no member.
                let members = members.filter(|member| !member.is_empty()).collect();
                productions
                    .entry(replaced(&rule.head.pieces, &choice))
                    .or_default()
                    .insert(members);
            }
        }
        let asked = choices(question).into_iter().map(|it| replaced(&question.head.pieces, &it));
        Some(Replacement { productions, asked: asked.collect(), longest, is_whole })
    }

    /// Each protonotion of the question that derives the sentence, and in how many ways.
    /// `None` if that takes too many steps.
    pub fn derive(&self, sentence: &[String], steps: u64) -> Option<BTreeMap<String, Ways>> {
        let (ends, visited, counts) = Default::default();
        let mut chart = Chart { replacement: self, sentence, steps, ends, visited, counts };
        // A notion that needs itself sees what is known so far, until no more is found.
        let mut before = None;
        while before.replace(chart.size()) != Some(chart.size()) {
            chart.visited.clear();
            self.asked.iter().try_for_each(|notion| chart.ends(notion, 0).map(drop))?;
        }
        let mut derived = BTreeMap::new();
        for notion in &self.asked {
            if chart.ends(notion, 0)?.contains(&sentence.len()) {
                derived.insert(notion.clone(), chart.count(notion, 0, sentence.len())?);
            }
        }
        Some(derived)
    }
}

struct Chart<'a> {
    replacement: &'a Replacement,
    sentence: &'a [String],
    steps: u64,
    /// Where the derivations of a notion that start at a position can end.
    ends: HashMap<(&'a str, usize), BTreeSet<usize>>,
    visited: HashSet<(&'a str, usize)>,
    counts: HashMap<(&'a str, usize, usize), Ways>,
}

impl<'a> Chart<'a> {
    fn size(&self) -> usize {
        self.ends.values().map(|ends| 1 + ends.len()).sum()
    }

    fn is_next(&self, notion: &str, start: usize) -> bool {
        notion.ends_with(SYMBOL) && self.sentence.get(start).is_some_and(|next| next == notion)
    }

    fn ends(&mut self, notion: &'a str, start: usize) -> Option<BTreeSet<usize>> {
        self.steps = self.steps.checked_sub(COST_OF_A_LOOK)?;
        if self.visited.insert((notion, start)) {
            let mut found = BTreeSet::from_iter(self.is_next(notion, start).then_some(start + 1));
            for members in self.replacement.productions.get(notion).into_iter().flatten() {
                found.extend(self.cuts(members, start)?.iter().map(|cuts| cuts[members.len()]));
            }
            self.ends.insert((notion, start), found);
        }
        let ends = self.ends.get(&(notion, start)).cloned().unwrap_or_default();
        self.steps = self.steps.checked_sub(COST_OF_A_LOOK * ends.len() as u64)?;
        Some(ends)
    }

    /// The ways to share the sentence from `start` on among the members: the positions around them.
    fn cuts(&mut self, members: &'a [String], start: usize) -> Option<Vec<Vec<usize>>> {
        let mut all = vec![vec![start]];
        for (index, member) in members.iter().enumerate() {
            for cuts in std::mem::take(&mut all) {
                let ends =
                    stacker::maybe_grow(64 << 10, 1 << 20, || self.ends(member, cuts[index]))?;
                all.extend(ends.into_iter().map(|end| [&cuts[..], &[end]].concat()));
            }
        }
        Some(all)
    }

    /// For a notion that derives this stretch. If it can do so by way of itself, there is no end.
    fn count(&mut self, notion: &'a str, start: usize, end: usize) -> Option<Ways> {
        if let Some(known) = self.counts.get(&(notion, start, end)) {
            return Some(known.clone());
        }
        self.counts.insert((notion, start, end), Ways::Infinite);
        let is_terminal = self.is_next(notion, start) && end == start + 1;
        let mut ways = vec![Ways::Finite(u8::from(is_terminal).into())];
        for members in self.replacement.productions.get(notion).into_iter().flatten() {
            for cuts in
                self.cuts(members, start)?.into_iter().filter(|cuts| cuts[members.len()] == end)
            {
                let each = members.iter().zip(cuts.windows(2));
                ways.push(stacker::maybe_grow(64 << 10, 1 << 20, || {
                    each.map(|(member, around)| self.count(member, around[0], around[1]))
                        .product::<Option<_>>()
                })?);
            }
        }
        let ways: Ways = ways.into_iter().sum();
        // A count can double its digits at each notion.
        self.steps = self.steps.checked_sub(
            COST_OF_A_LOOK * ways.clone().finite().map_or(0, |count| count.bit_len() as u64),
        )?;
        self.counts.insert((notion, start, end), ways.clone());
        Some(ways)
    }
}
