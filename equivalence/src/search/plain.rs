//! Plain enumeration: every tree of one size is built, and asked every question.

use super::counts::Level;
use super::cover::{Covered, Coverer};
use super::examiner::Target;
use crate::answer::{Asking, Sign};

/// The trees of exactly this size.
pub(super) fn cover(target: &dyn Target, size: usize, coverer: Coverer) -> Result<Covered, String> {
    let space = target.space();
    let trees = space.count(size);
    let per_piece = (trees / 4096).clamp(1, 1024);
    coverer.cover(u64::try_from(trees.div_ceil(per_piece)).unwrap_or(u64::MAX), |dealer| {
        let mut examiner = target.examiner();
        let mut level = Level::default();
        for piece in dealer.pieces() {
            let first = u128::from(piece) * per_piece;
            for tree in space.trees_among(size, first..first + per_piece) {
                if coverer.must_stop(dealer, piece) {
                    return Ok(Covered::OutOfTime);
                }
                match examiner.examine(&tree, Asking::Listed)? {
                    Sign::Differ => return Ok(Covered::Until(piece, tree)),
                    sign => {
                        if !matches!(sign, Sign::SetAside(_)) {
                            level.questions += tree.nodes().len() as u128;
                        }
                        level.record(sign, space, &tree, || 1);
                    }
                }
            }
        }
        level.reached = examiner.reached();
        Ok(Covered::All(level))
    })
}
