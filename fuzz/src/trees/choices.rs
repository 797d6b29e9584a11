//! The one source of random decisions, over a seeded generator or a fuzzer's bytes.

/// Any answers lead to a valid result. When bytes run out every choice is the first and plainest,
/// so generation ends.
pub trait Choices {
    /// A number below `bound`, or 0 if that is 0.
    fn below(&mut self, bound: usize) -> usize;

    fn between(&mut self, least: usize, most: usize) -> usize {
        least + self.below(most - least + 1)
    }

    fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == times - 1
    }

    fn percent(&mut self, chance: usize) -> bool {
        self.below(256) * 100 / 256 >= 100 - chance
    }

    /// There must be some item.
    fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }

    fn try_pick<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        items.get(self.below(items.len()))
    }

    fn word(&mut self, words: &[&'static str]) -> &'static str {
        words[self.below(words.len())]
    }

    fn any<T>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let mut items: Vec<T> = items.into_iter().collect();
        (!items.is_empty()).then(|| items.swap_remove(self.below(items.len())))
    }

    /// An index, with chances in proportion to the weights. Some weight must be positive.
    fn weighted(&mut self, weights: &[usize]) -> usize {
        let mut left = self.below(weights.iter().sum());
        let is_hit = |weight: &usize| left.checked_sub(*weight).map(|rest| left = rest).is_none();
        weights.iter().position(is_hit).expect("some weight is positive")
    }

    fn shuffle<T>(&mut self, items: &mut [T]) {
        for i in 0..items.len() {
            items.swap(i, self.between(i, items.len() - 1));
        }
    }
}

impl Choices for fastrand::Rng {
    fn below(&mut self, bound: usize) -> usize {
        // A fixed width, so that a seed means the same on every platform.
        self.u32(..bound.max(1) as u32) as usize
    }
}

impl Choices for arbitrary::Unstructured<'_> {
    fn below(&mut self, bound: usize) -> usize {
        self.choose_index(bound).unwrap_or(0)
    }
}
