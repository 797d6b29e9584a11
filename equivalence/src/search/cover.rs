//! Covering the trees of one size, in numbered pieces.

use super::counts::Level;
use agoracle_fuzz::campaign::{Dealer, Shard, Workers};
use agoracle_syntax::Tree;

/// How the search of one size ended.
pub(super) enum Covered {
    All(Level),
    /// The first tree on which the sides differ, with the number of the piece that it was in.
    Until(u64, Tree),
    OutOfTime,
}

#[derive(Clone, Copy)]
pub(super) struct Coverer<'a> {
    pub workers: &'a Workers<'a>,
    pub shard: Shard,
}

impl Coverer<'_> {
    /// Runs `work` on every thread. Whatever the threads, the result is that of the first piece
    /// with a counterexample, or else the sum of all.
    pub fn cover(
        self,
        pieces: u64,
        work: impl Fn(&Dealer) -> Result<Covered, String> + Sync,
    ) -> Result<Covered, String> {
        let parts = self.workers.deal(0..pieces, self.shard, |dealer| {
            let part = work(dealer);
            match &part {
                Ok(Covered::Until(piece, _)) => dealer.end_at(*piece),
                Ok(Covered::All(_) | Covered::OutOfTime) => {}
                Err(_) => dealer.end_at(0),
            }
            part
        });
        parts.into_iter().try_fold(Covered::All(Level::default()), |sum, part| Ok(sum.and(part?)))
    }

    /// Whether to leave a piece unfinished.
    pub fn must_stop(self, dealer: &Dealer, piece: u64) -> bool {
        !dealer.wants(piece) || self.workers.must_stop()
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
