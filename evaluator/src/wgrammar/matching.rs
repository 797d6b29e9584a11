//! The replacements that make a hypernotion a given protonotion.

use agoracle_syntax::Budget;
use agoracle_syntax::wgrammar::{Grammar, Piece};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// Steps for each thing that is stored, so that steps bound memory.
pub(super) const COST_OF_AN_ENTRY: usize = 32;

/// For each variable of a rule.
pub(super) type Values = Vec<Option<Rc<str>>>;

pub(super) struct Matcher<'g> {
    pub grammar: &'g Grammar,
    pub steps_left: u64,
}

/// An alternative of a metanotion, how many of its pieces have been read, and from where.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Item {
    metanotion: usize,
    alternative: usize,
    read: usize,
    origin: usize,
}

impl Matcher<'_> {
    pub fn charge(&mut self, steps: usize) -> Result<(), Budget> {
        self.steps_left = self.steps_left.checked_sub(steps as u64).ok_or(Budget::Steps)?;
        Ok(())
    }

    /// Each way to add to the values so that the pieces spell the marks.
    pub fn matches(
        &mut self,
        pieces: &[Piece],
        marks: &str,
        values: Values,
    ) -> Result<Vec<Values>, Budget> {
        let mut states = vec![(values, marks)];
        for (index, piece) in pieces.iter().enumerate() {
            for (values, rest) in std::mem::take(&mut states) {
                let known = match piece {
                    Piece::Marks(own) => own.as_str(),
                    Piece::Variable { number, .. } if let Some(value) = &values[*number] => value,
                    &Piece::Variable { number, metanotion } => {
                        for end in self.prefixes(metanotion, rest)? {
                            if index + 1 < pieces.len() || end == rest.len() {
                                self.charge(COST_OF_AN_ENTRY + end)?;
                                let mut values = values.clone();
                                values[number] = Some(rest[..end].into());
                                states.push((values, &rest[end..]));
                            }
                        }
                        continue;
                    }
                };
                states.extend(rest.strip_prefix(known).map(|rest| (values, rest)));
            }
        }
        Ok(states
            .into_iter()
            .filter(|(_, rest)| rest.is_empty())
            .map(|(values, _)| values)
            .collect())
    }

    /// The lengths of the prefixes of some marks that a metanotion derives, by Earley's algorithm.
    fn prefixes(&mut self, wanted: usize, marks: &str) -> Result<Vec<usize>, Budget> {
        let metanotions = &self.grammar.metanotions;
        let next_of = |item: &Item| {
            metanotions[item.metanotion].alternatives[item.alternative].get(item.read)
        };
        let past = |item: &Item| Item { read: item.read + 1, ..*item };
        let starts = |metanotion: usize, origin: usize| {
            let alternatives = 0..metanotions[metanotion].alternatives.len();
            alternatives.map(move |alternative| Item { metanotion, alternative, read: 0, origin })
        };
        let (mut sets, mut ends) = (vec![starts(wanted, 0).collect::<Vec<_>>()], Vec::new());
        // For each position, the items there that wait for a metanotion.
        let mut waiting: Vec<Vec<Item>> = Vec::new();
        while let Some(mut pending) = sets.get_mut(waiting.len()).map(std::mem::take) {
            let (at, mut seen, mut empty) = (waiting.len(), FxHashSet::default(), Vec::new());
            waiting.push(Vec::new());
            while let Some(item) = pending.pop() {
                self.charge(2)?;
                match next_of(&item) {
                    _ if !seen.insert(item) => {}
                    Some(Piece::Marks(own)) if marks[at..].starts_with(own.as_str()) => {
                        sets.resize_with(sets.len().max(at + own.len() + 1), Vec::new);
                        sets[at + own.len()].push(past(&item));
                    }
                    Some(Piece::Marks(_)) => {}
                    Some(&Piece::Variable { metanotion, .. }) => {
                        waiting[at].push(item);
                        pending.extend(starts(metanotion, at));
                        pending.extend(empty.contains(&metanotion).then(|| past(&item)));
                    }
                    None => {
                        empty.extend((item.origin == at).then_some(item.metanotion));
                        let is_whole = (item.metanotion, item.origin) == (wanted, 0);
                        ends.extend((is_whole && ends.last() != Some(&at)).then_some(at));
                        let is_for_it = |one: &&Item| {
                            next_of(one).and_then(Piece::metanotion) == Some(item.metanotion)
                        };
                        pending.extend(waiting[item.origin].iter().filter(is_for_it).map(past));
                    }
                }
            }
        }
        Ok(ends)
    }
}
