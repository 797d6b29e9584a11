//! Sharing numbered pieces of work among threads, and stopping them.

use super::findings::Level;
use crate::campaign::Shard;
use agoracle_syntax::Tree;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

/// Shared between a search and whoever watches it from another thread.
#[derive(Debug, Default)]
pub struct Control {
    interrupted: AtomicBool,
    pub(super) covered: AtomicUsize,
    pub(super) cases: AtomicU64,
}

impl Control {
    /// Ends the search, which reports what it has. Tells whether it was interrupted before.
    pub fn interrupt(&self) -> bool {
        self.interrupted.swap(true, Relaxed)
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Relaxed)
    }

    /// The size up to which all trees have been covered, and how many larger ones were tried.
    pub fn progress(&self) -> (usize, u64) {
        (self.covered.load(Relaxed), self.cases.load(Relaxed))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Workers<'a> {
    pub pool: &'a rayon::ThreadPool,
    pub control: &'a Control,
    pub deadline: Option<Instant>,
    pub shard: Shard,
}

/// How the search of one size ended.
pub(super) enum Covered {
    All(Level),
    /// The first tree on which the sides differ, with the number of the piece that it was in.
    Until(u64, Tree),
    OutOfTime,
}

/// Deals out a shard's pieces in order, until one before them has a counterexample.
pub(super) struct Dealer<'a> {
    workers: Workers<'a>,
    dealt: AtomicU64,
    end: AtomicU64,
}

impl<'a> Workers<'a> {
    pub fn must_stop(&self) -> bool {
        self.control.is_interrupted() || self.deadline.is_some_and(|end| Instant::now() >= end)
    }

    /// Runs `work` on every thread. Whatever the threads, the result is that of the first piece
    /// with a counterexample, or else the sum of all.
    pub fn cover(
        self,
        pieces: u64,
        work: impl Fn(&Dealer) -> Result<Covered, String> + Sync,
    ) -> Result<Covered, String> {
        let dealer =
            Dealer { workers: self, dealt: AtomicU64::new(0), end: AtomicU64::new(pieces) };
        let parts = self.pool.broadcast(|_| {
            let part = work(&dealer);
            match &part {
                Ok(Covered::Until(piece, _)) => drop(dealer.end.fetch_min(*piece, Relaxed)),
                Ok(Covered::All(_) | Covered::OutOfTime) => {}
                Err(_) => dealer.end.store(0, Relaxed),
            }
            part
        });
        parts.into_iter().try_fold(Covered::All(Level::default()), |sum, part| Ok(sum.and(part?)))
    }
}

impl Dealer<'_> {
    pub fn next(&self) -> Option<u64> {
        let piece = self.workers.shard.nth(self.dealt.fetch_add(1, Relaxed));
        self.wants(piece).then_some(piece)
    }

    fn wants(&self, piece: u64) -> bool {
        piece < self.end.load(Relaxed)
    }

    /// Whether to leave a piece unfinished.
    pub fn must_stop(&self, piece: u64) -> bool {
        !self.wants(piece) || self.workers.must_stop()
    }
}

impl Covered {
    pub fn and(self, other: Covered) -> Covered {
        match (self, other) {
            (Covered::Until(first, _), found @ Covered::Until(second, _)) if second < first => {
                found
            }
            (found @ Covered::Until(..), _) | (_, found @ Covered::Until(..)) => found,
            (Covered::All(first), Covered::All(second)) => Covered::All(first.and(&second)),
            _ => Covered::OutOfTime,
        }
    }
}
