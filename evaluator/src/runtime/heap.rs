//! Where values live, and the budget that making them draws on. Nothing is freed on its own: a
//! heap is cut back to a watermark.

use super::{Result, Stop, Tag, Val};
use agoracle_syntax::{Budget, Limits, Symbol};
use dashu::rational::RBig;
use hashbrown::HashTable;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// The steps that a word of new memory costs. It makes the step budget a bound on memory.
pub(super) const WORD_COST: usize = 2;

#[derive(Clone, Debug)]
pub struct Heap {
    pub(super) cells: Vec<Val>,
    pub(super) texts: IndexSet<Symbol, FxBuildHasher>,
    pub(super) bigs: Vec<RBig>,
    /// The one representation of each compound value or big number that has served as a key.
    interned: HashTable<Val>,
    /// The words that texts and big numbers take.
    pub(super) outside_words: usize,
    /// Kept only where someone wants to know.
    pub comparisons: Option<Comparisons>,
    pub(super) limits: Limits,
    steps_left: i64,
    /// The operand of the latest `fail`.
    pub(super) message: Val,
}

/// Every way in which an evaluation relied on two texts being different.
#[derive(Clone, Debug, Default)]
pub struct Comparisons {
    pub unequal: Vec<(Val, Val)>,
    /// Texts in the members of sets, the keys of maps, terms, and the arguments of grafts. Each
    /// may have been told apart from any other of these.
    pub keyed: Vec<Val>,
}

/// How full a heap was.
#[derive(Clone, Copy, Debug)]
pub struct Watermark {
    cells: usize,
    texts: usize,
    bigs: usize,
    interned: usize,
    outside_words: usize,
}

impl Watermark {
    /// Roughly the memory in use.
    pub fn words(self) -> usize {
        self.cells + self.outside_words + 2 * self.interned
    }
}

const UNLIMITED: Limits = Limits {
    steps: u64::MAX,
    depth: usize::MAX,
    size: Val::MAX_LENGTH,
    bits: usize::MAX,
    nesting: usize::MAX,
};

impl Default for Heap {
    fn default() -> Heap {
        Heap::new()
    }
}

impl Heap {
    /// A heap without limits.
    pub fn new() -> Heap {
        Heap {
            cells: Vec::new(),
            comparisons: None,
            texts: IndexSet::default(),
            bigs: Vec::new(),
            interned: HashTable::new(),
            outside_words: 0,
            limits: UNLIMITED,
            steps_left: i64::MAX,
            message: Val::ZERO,
        }
    }

    /// Starts a fresh budget.
    #[inline]
    pub fn allow(&mut self, limits: Limits) {
        self.limits = Limits { size: limits.size.min(Val::MAX_LENGTH), ..limits };
        self.steps_left = i64::try_from(limits.steps).unwrap_or(i64::MAX);
    }

    /// Does some work on a budget of its own, with no limit on sizes.
    pub fn aside<T>(&mut self, steps: u64, work: impl FnOnce(&mut Heap) -> T) -> T {
        let saved = self.swap_budget(steps);
        let result = work(self);
        self.restore_budget(saved);
        result
    }

    /// The two halves of [`aside`](Self::aside), for work that needs more than the heap.
    pub fn swap_budget(&mut self, steps: u64) -> (Limits, i64) {
        let saved = (self.limits, self.steps_left);
        self.allow(Limits { steps, ..UNLIMITED });
        saved
    }

    pub fn restore_budget(&mut self, saved: (Limits, i64)) {
        (self.limits, self.steps_left) = saved;
    }

    /// Stores what is already in memory in another form, and so needs no budget.
    pub fn unmetered<T>(&mut self, work: impl FnOnce(&mut Heap) -> Result<T>) -> T {
        self.aside(u64::MAX, work).expect("an input has under 2^32 values and 2^28 in one list")
    }

    #[inline(always)]
    pub fn charge(&mut self, steps: usize) -> Result<()> {
        self.steps_left -= steps as i64;
        if self.steps_left < 0 { Err(Stop::Limit(Budget::Steps)) } else { Ok(()) }
    }

    #[inline]
    pub fn check_size(&self, size: usize) -> Result<()> {
        if size > self.limits.size { Err(Stop::Limit(Budget::Size)) } else { Ok(()) }
    }

    /// Pays for cells that are about to be added, and says where they will start.
    #[inline]
    pub(super) fn reserve(&mut self, count: usize) -> Result<usize> {
        self.charge(count * WORD_COST)?;
        if self.cells.len() + count > u32::MAX as usize {
            return Err(Stop::Limit(Budget::Size));
        }
        Ok(self.cells.len())
    }

    #[inline]
    pub(super) fn store(&mut self, cells: &[Val]) -> Result<usize> {
        let start = self.reserve(cells.len())?;
        self.cells.extend_from_slice(cells);
        Ok(start)
    }

    /// The cells of a tuple, a term, or a list that is no rope.
    #[inline(always)]
    pub fn cells(&self, value: Val) -> &[Val] {
        &self.cells[value.start()..][..value.length()]
    }

    pub fn tuple(&mut self, parts: &[Val]) -> Result {
        Ok(Val::span(Tag::Tuple, self.store(parts)?, parts.len()))
    }

    pub fn symbol(&mut self, text: &Symbol) -> Val {
        let known = self.texts.get_index_of(text);
        Val::new(Tag::Text, known.unwrap_or_else(|| self.add_text(text.clone())) as u64)
    }

    pub fn text(&mut self, text: &str) -> Result {
        self.check_size(text.len())?;
        self.charge(8 * WORD_COST + text.len() / 2)?;
        let known = self.texts.get_index_of(text);
        Ok(Val::new(Tag::Text, known.unwrap_or_else(|| self.add_text(text.into())) as u64))
    }

    fn add_text(&mut self, text: Symbol) -> usize {
        self.outside_words += 8 + text.len() / 8;
        self.texts.insert_full(text).0
    }

    pub fn str(&self, text: Val) -> &Symbol {
        &self.texts[text.payload() as usize]
    }

    /// What the latest `fail` said.
    pub fn message(&self) -> &Symbol {
        self.str(self.message)
    }

    /// The one value with this tag and these cells, each of which is interned itself.
    pub(super) fn intern(&mut self, tag: Tag, length: usize, cells: &[Val]) -> Result {
        self.charge(cells.len())?;
        let hash = FxBuildHasher.hash_one(cells);
        let is_it = |old: &Val| old.is(tag) && stored(&self.cells, *old) == cells;
        if let Some(&old) = self.interned.find(hash, is_it) {
            return Ok(old);
        }
        let new = Val::span(tag, self.store(cells)?, length);
        self.add_interned(hash, new)
    }

    pub(super) fn intern_big(&mut self, big: Val) -> Result {
        let number = &self.bigs[big.start()];
        let hash = FxBuildHasher.hash_one(number);
        let is_it = |old: &Val| old.is(Tag::Big) && self.bigs[old.start()] == *number;
        let old = self.interned.find(hash, is_it).copied();
        self.charge(self.number_words(big))?;
        old.map_or_else(|| self.add_interned(hash, big), Ok)
    }

    fn add_interned(&mut self, hash: u64, new: Val) -> Result {
        self.charge(4 * WORD_COST)?;
        self.interned.insert_unique(hash, new, |old| match old.tag() {
            Tag::Big => FxBuildHasher.hash_one(&self.bigs[old.start()]),
            _ => FxBuildHasher.hash_one(stored(&self.cells, *old)),
        });
        Ok(new)
    }

    pub fn watermark(&self) -> Watermark {
        Watermark {
            cells: self.cells.len(),
            texts: self.texts.len(),
            bigs: self.bigs.len(),
            interned: self.interned.len(),
            outside_words: self.outside_words,
        }
    }

    /// Forgets every value made since the watermark.
    pub fn truncate(&mut self, mark: Watermark) {
        if self.interned.len() > mark.interned {
            let end = |old: Val| if old.is(Tag::Big) { mark.bigs } else { mark.cells };
            self.interned.retain(|old| old.start() < end(*old));
        }
        self.cells.truncate(mark.cells);
        if self.texts.len() > mark.texts {
            self.texts.truncate(mark.texts);
        }
        self.bigs.truncate(mark.bigs);
        self.outside_words = mark.outside_words;
    }
}

/// The cells that a compound value owns.
fn stored(cells: &[Val], value: Val) -> &[Val] {
    let count = match (value.tag(), value.length()) {
        (Tag::Map, 1) => 2,
        (Tag::Map, _) => 3,
        (_, length) => length,
    };
    &cells[value.start()..][..count]
}
