//! Choices from bytes. When the bytes run out every choice is the first, so generation ends.

use arbitrary::Unstructured;

pub struct Dice<'a, 'data>(pub &'a mut Unstructured<'data>);

impl Dice<'_, '_> {
    pub fn between(&mut self, least: usize, most: usize) -> usize {
        // A fixed width, so that a seed means the same on every platform.
        self.0.int_in_range(least as u32..=most as u32).map_or(least, |n| n as usize)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.between(0, bound.saturating_sub(1))
    }

    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(256) * 100 / 256 >= 100 - chance
    }

    pub fn pick<'t, T>(&mut self, options: &'t [T]) -> &'t T {
        &options[self.below(options.len())]
    }

    pub fn word(&mut self, words: &[&'static str]) -> &'static str {
        words[self.below(words.len())]
    }

    pub fn any<T>(&mut self, options: impl IntoIterator<Item = T>) -> Option<T> {
        let mut options: Vec<T> = options.into_iter().collect();
        (!options.is_empty()).then(|| options.swap_remove(self.below(options.len())))
    }

    /// An index, with chances in proportion to the weights. Some weight must be positive.
    pub fn weighted(&mut self, weights: &[usize]) -> usize {
        let mut left = self.below(weights.iter().sum());
        let is_hit = |weight: &usize| left.checked_sub(*weight).map(|rest| left = rest).is_none();
        weights.iter().position(is_hit).expect("some weight is positive")
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for i in 0..items.len() {
            items.swap(i, self.between(i, items.len() - 1));
        }
    }
}
