//! Sharing numbered pieces of work among threads, and watching and stopping them.

use super::plan::{Plan, Shard};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

/// Plain evaluators recurse once for each demand. Only what is touched is ever resident.
const STACK_BYTES: usize = 256 << 20;

/// Shared between a search and whoever watches it from another thread.
#[derive(Debug, Default)]
pub struct Control {
    interrupts: AtomicU8,
    pub cases: AtomicU64,
    pub failing: AtomicU64,
    /// The size up to which all trees have been covered.
    pub covered: AtomicUsize,
    /// How many cases are waiting to be shrunk. It is 0 during the search.
    pub to_shrink: AtomicU64,
}

impl Control {
    /// The first call ends the search, and the second ends shrinking. Returns how many there were.
    pub fn interrupt(&self) -> u8 {
        self.interrupts.fetch_add(1, Relaxed).saturating_add(1)
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupts.load(Relaxed) >= 1
    }

    pub fn may_shrink(&self) -> bool {
        self.interrupts.load(Relaxed) < 2
    }
}

#[derive(Clone)]
pub struct Workers<'a> {
    /// `None` if the system starts no thread.
    pool: Option<Arc<rayon::ThreadPool>>,
    pub control: &'a Control,
    pub deadline: Option<Instant>,
}

/// Deals out a shard's pieces in order.
pub struct Dealer {
    shard: Shard,
    first: u64,
    dealt: AtomicU64,
    end: AtomicU64,
}

impl<'a> Workers<'a> {
    /// With the plan's threads, or as many as the system will start. Its time runs from now.
    pub fn start(plan: &Plan, control: &'a Control) -> Workers<'a> {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let jobs = if plan.jobs == 0 { cores() } else { plan.jobs };
        let pool = |jobs| rayon::ThreadPoolBuilder::new().num_threads(jobs).stack_size(STACK_BYTES);
        let mut fewer = std::iter::successors(Some(jobs), |&jobs| (jobs > 1).then_some(jobs / 2));
        Workers {
            pool: fewer.find_map(|jobs| pool(jobs).build().ok()).map(Arc::new),
            control,
            deadline: plan.time.and_then(|time| Instant::now().checked_add(time)),
        }
    }

    pub fn must_stop(&self) -> bool {
        self.control.is_interrupted() || self.deadline.is_some_and(|end| Instant::now() >= end)
    }

    /// Runs the work on one of the threads, which have large stacks.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.pool {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    /// Runs the work once on every thread. They share one dealer.
    pub fn deal<T: Send>(
        &self,
        pieces: Range<u64>,
        shard: Shard,
        work: impl Fn(&Dealer) -> T + Sync,
    ) -> Vec<T> {
        let dealer = Dealer { shard, first: pieces.start, dealt: 0.into(), end: pieces.end.into() };
        match &self.pool {
            Some(pool) => pool.broadcast(|_| work(&dealer)),
            None => vec![work(&dealer)],
        }
    }

    /// The results in the order of the items.
    pub fn map<A: Sync, B: Send>(&self, items: &[A], work: impl Fn(&A) -> B + Sync) -> Vec<B> {
        let parts = self.deal(0..items.len() as u64, Shard::WHOLE, |dealer| {
            Vec::from_iter(dealer.pieces().map(|piece| (piece, work(&items[piece as usize]))))
        });
        let mut results = Vec::from_iter(parts.into_iter().flatten());
        results.sort_by_key(|(piece, _)| *piece);
        results.into_iter().map(|(_, result)| result).collect()
    }
}

impl Dealer {
    /// Those that fall to the calling thread.
    pub fn pieces(&self) -> impl Iterator<Item = u64> {
        let next = || self.first.saturating_add(self.shard.nth(self.dealt.fetch_add(1, Relaxed)));
        std::iter::repeat_with(next).take_while(|&piece| self.wants(piece))
    }

    pub fn wants(&self, piece: u64) -> bool {
        piece < self.end.load(Relaxed)
    }

    /// Neither this piece nor any later one is wanted any more.
    pub fn end_at(&self, piece: u64) {
        self.end.fetch_min(piece, Relaxed);
    }
}
