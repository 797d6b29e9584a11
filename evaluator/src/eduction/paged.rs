//! A map for keys that are mostly used in runs, such as one time after another.

use rustc_hash::FxHashMap;
use std::hash::Hash;

/// Eight values fill one line of the processor's cache.
const PAGE: u32 = 8;

/// From a key and a number to a value. Values with neighbouring numbers share a page, and pages
/// lie in the order of their first use. A plain hash map would miss the cache at each access, and
/// so get slower as it grew.
pub struct Paged<K, V> {
    numbers: FxHashMap<(K, u32), u32>,
    pages: Vec<[Option<V>; PAGE as usize]>,
}

impl<K, V> Default for Paged<K, V> {
    fn default() -> Self {
        Paged { numbers: FxHashMap::default(), pages: Vec::new() }
    }
}

impl<K: Hash + Eq, V: Copy> Paged<K, V> {
    #[inline]
    pub fn get(&self, key: K, number: u32) -> Option<V> {
        let page = *self.numbers.get(&(key, number / PAGE))?;
        self.pages[page as usize][(number % PAGE) as usize]
    }

    /// The place of a value, whether or not there is one yet.
    #[inline]
    pub fn slot(&mut self, key: K, number: u32) -> &mut Option<V> {
        let page = *self.numbers.entry((key, number / PAGE)).or_insert_with(|| {
            self.pages.push([None; PAGE as usize]);
            self.pages.len() as u32 - 1
        });
        &mut self.pages[page as usize][(number % PAGE) as usize]
    }

    /// Forgets the values of the other keys.
    pub fn retain(&mut self, keeps: impl Fn(&K) -> bool) {
        self.numbers.retain(|(key, _), _| keeps(key));
    }

    pub fn pages(&self) -> usize {
        self.pages.len()
    }
}
