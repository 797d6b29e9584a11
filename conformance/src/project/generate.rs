//! The tree that a campaign tries under each number: listed, drawn, or made from a sample.

use super::inputs::{Crossable, Input, Inputs};
use agoracle_fuzz::campaign::bytes_of_case;
use agoracle_fuzz::trees::Choices;
use agoracle_syntax::Tree;
use fastrand::Rng;
use std::sync::PoisonError;

/// After so many listed trees in a row that cannot be crossed, no more are looked for.
const MOST_PASSED: u128 = 5_000;
const MOST_RANDOM: usize = 24;

enum Way {
    /// With its number among the samples, or among all trees.
    Sample(usize),
    Listed(u64),
    Mutant,
    Crossed(u64),
    Random,
}

impl Inputs {
    /// A grammar of hundreds of kinds has no small tree that is a sensible program.
    fn way(&self, number: u64) -> Way {
        let (samples, is_large) =
            (self.samples.len() as u64, self.space.shape.kinds.len() > super::MANY_KINDS);
        let mut number = number;
        if samples > 0 {
            let period = if is_large { 1 } else { 2 };
            let nth = number / period;
            match (number % period, nth % 4) {
                (0, 0) if nth / 4 < samples => return Way::Sample((nth / 4) as usize),
                (0, _) => return Way::Mutant,
                _ => number = nth,
            }
        }
        match number % 4 {
            step @ (0 | 1) => Way::Listed(number / 4 * 2 + step),
            2 => Way::Crossed(number / 4),
            _ => Way::Random,
        }
    }

    /// The size up to which so many cases hold every tree.
    pub fn covered(&self, cases: u64) -> Option<usize> {
        let listed =
            (cases.saturating_sub(8)..cases).rev().find_map(|number| match self.way(number) {
                Way::Listed(last) => Some(u128::from(last) + 1),
                _ => None,
            })?;
        let sizes = self.space.least_size()?..=self.space.most_size().unwrap_or(usize::MAX);
        sizes.take_while(|&size| self.space.count_up_to(size) <= listed).last()
    }

    /// A sample as it is, or a tree that still has to pass through the printer and the parser.
    pub fn nth(&self, seed: u64, number: u64) -> Option<Result<&Input, Tree>> {
        let bytes = bytes_of_case(seed, number, 8).try_into().expect("there are eight");
        let (space, rng) = (&self.space, &mut Rng::with_seed(u64::from_le_bytes(bytes)));
        let random = |rng: &mut Rng| {
            let size = space.least_size()? + 2 + rng.below(MOST_RANDOM).min(rng.below(MOST_RANDOM));
            let (tree, donor) = (space.random(rng, size)?, space.random(rng, size)?);
            let changes = rng.below(3);
            Some(self.changed(tree, &donor, changes, rng))
        };
        Some(Err(match self.way(number) {
            Way::Sample(nth) => return Some(Ok(&self.samples[nth])),
            Way::Listed(nth) => space.nth(nth.into()).or_else(|| random(rng))?,
            Way::Mutant => {
                // Small samples are quick, and a change is more likely to matter in them.
                let [first, second, donor] =
                    [(); 3].map(|()| self.samples[rng.below(self.samples.len())].editable());
                let sample = if first.size() <= second.size() { first } else { second };
                let changes = 1 + rng.below(3);
                let changed = self.changed(sample.clone(), donor, changes - 1, rng);
                // A name in another's place keeps a program readable, and upsets its analysis most.
                let keeps_size = rng.bool();
                let mut attempts = (0..16).filter_map(|_| space.mutate(&changed, donor, rng));
                let most = if keeps_size { changed.size() } else { 2 * changed.size() };
                let least = if keeps_size { most } else { 0 };
                let found = attempts.find(|one| (least..=most).contains(&one.size()));
                found.unwrap_or(changed)
            }
            Way::Crossed(nth) => self.crossed(nth, rng).or_else(|| random(rng))?,
            Way::Random => random(rng)?,
        }))
    }

    fn changed(&self, tree: Tree, donor: &Tree, changes: usize, rng: &mut Rng) -> Tree {
        let most = 2 * tree.size() + 8;
        (0..changes).fold(tree, |tree, _| {
            let mut attempts = (0..6).filter_map(|_| self.space.mutate(&tree, donor, rng));
            attempts.find(|changed| changed.size() <= most).unwrap_or(tree)
        })
    }

    /// Two things that refer to each other are twice as large as one that refers to itself, and
    /// so beyond the reach of listing. They are made from the listed trees that have such a one.
    fn crossed(&self, nth: u64, rng: &mut Rng) -> Option<Tree> {
        let nth = usize::try_from(nth).ok()?;
        let mut state = self.crossable.lock().unwrap_or_else(PoisonError::into_inner);
        let Crossable { numbers, next } = &mut *state;
        while numbers.len() <= nth && *next < numbers.last().unwrap_or(&0) + MOST_PASSED {
            let tree = self.space.nth(*next)?;
            numbers.extend(self.space.crossed(&tree, &mut Rng::with_seed(0)).map(|_| *next));
            *next += 1;
        }
        self.space.crossed(&self.space.nth(*numbers.get(nth)?)?, rng)
    }
}
