//! What a search goes through, and judging its trees one after another on one thread.

use crate::answer::{Asking, Sign};
use crate::pair::{Pair, Using};
use crate::watch::Watcher;
use agoracle_fuzz::trees::Space;
use agoracle_syntax::Tree;

/// A pair, or one grammar with what should hold of it.
pub(crate) trait Target: Sync {
    fn space(&self) -> &Space;

    fn samples(&self) -> &[Tree] {
        &[]
    }

    fn has_more_questions(&self) -> bool;

    fn examiner(&self) -> Examiner<'_>;

    fn watcher(&self) -> Option<Box<dyn Watcher + '_>> {
        if let Examiner::Watched(watcher) = self.examiner() { Some(watcher) } else { None }
    }
}

pub(crate) struct Both<'a>(pub &'a dyn Pair);

impl Target for Both<'_> {
    fn space(&self) -> &Space {
        self.0.space()
    }

    fn samples(&self) -> &[Tree] {
        self.0.samples()
    }

    fn has_more_questions(&self) -> bool {
        self.0.has_more_questions()
    }

    fn examiner(&self) -> Examiner<'_> {
        self.0.watcher().map_or(Examiner::Plain(self.0), Examiner::Watched)
    }
}

pub(crate) enum Examiner<'a> {
    Watched(Box<dyn Watcher + 'a>),
    Plain(&'a dyn Pair),
}

impl Examiner<'_> {
    pub fn examine(&mut self, tree: &Tree, asking: Asking) -> Result<Sign, String> {
        match self {
            Examiner::Watched(watcher) => watcher.examine(tree, asking),
            Examiner::Plain(pair) => Ok(Sign::of(&pair.answers(tree, Using::Fast, asking)?)),
        }
    }

    pub fn shows(&mut self, tree: &Tree, asking: Asking, is_wanted: fn(&Sign) -> bool) -> bool {
        self.examine(tree, asking).is_ok_and(|sign| is_wanted(&sign))
    }

    pub fn reached(&self) -> Vec<bool> {
        if let Examiner::Watched(watcher) = self { watcher.reached() } else { Vec::new() }
    }
}
