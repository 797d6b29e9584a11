//! Judging whole trees, one after another, on one thread.

use crate::answer::{Asking, Sign};
use crate::pair::{Pair, Using};
use crate::watch::{Features, Watcher};
use agoracle_syntax::Tree;

pub(crate) struct Examiner<'a> {
    pair: &'a dyn Pair,
    pub watcher: Option<Box<dyn Watcher + 'a>>,
}

impl<'a> Examiner<'a> {
    pub fn new(pair: &'a dyn Pair) -> Self {
        Examiner { pair, watcher: pair.watcher() }
    }

    /// With `features`, it also notes there what the questions reached, if the sides can tell.
    pub fn examine(
        &mut self,
        tree: &Tree,
        asking: Asking,
        features: Option<&mut Vec<Features>>,
    ) -> Result<Sign, String> {
        match &mut self.watcher {
            Some(watcher) => watcher.examine(tree, asking, features),
            None => self.pair.answers(tree, Using::Fast, asking).map(|all| Sign::of(&all)),
        }
    }

    pub fn shows(&mut self, tree: &Tree, asking: Asking, is_wanted: fn(&Sign) -> bool) -> bool {
        self.examine(tree, asking, None).is_ok_and(|sign| is_wanted(&sign))
    }

    pub fn reached(&self) -> Vec<bool> {
        self.watcher.as_ref().map_or(Vec::new(), |watcher| watcher.reached())
    }
}
