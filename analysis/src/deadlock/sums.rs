//! Wadge's cycle sum test: a cycle cannot deadlock if it always comes back at an earlier time.
//!
//! A function's variables belong to one call, and a call is newer than those that its arguments
//! belong to. So a cycle cannot deadlock either if it goes only to newer calls, or only to older.

/// A sum beyond this counts as unbounded, and one below its negation as that. Either errs on the
/// safe side, and leaves finitely many sums.
const MOST: i8 = 32;
const UNBOUNDED: i8 = i8::MAX;

const NEWER: usize = 1;
const OLDER: usize = 2;

/// For a set of paths, how much later than its start one may end. There is an entry for each set
/// of directions in which a path moves among calls, which is `None` if no path does so.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sums([Option<i8>; 4]);

impl Sums {
    pub const NOW: Sums = Sums::one(0, 0);
    pub const EARLIER: Sums = Sums::one(0, -1);
    pub const LATER: Sums = Sums::one(0, 1);
    pub const ANY_TIME: Sums = Sums::one(0, UNBOUNDED);
    pub const NEWER_CALL: Sums = Sums::one(NEWER, 0);
    pub const OLDER_CALL: Sums = Sums::one(OLDER, 0);
    pub const ANY_CALL: Sums = Sums::one(NEWER | OLDER, 0);

    const fn one(directions: usize, sum: i8) -> Sums {
        let mut sums = [None; 4];
        sums[directions] = Some(sum);
        Sums(sums)
    }

    /// One of these paths, and then one of those.
    pub fn then(self, those: Sums) -> Sums {
        let mut both = Sums::default();
        for (first, x) in self.entries() {
            for (second, y) in those.entries() {
                let sum = match x.saturating_add(y) {
                    sum if sum > MOST || x.max(y) == UNBOUNDED => UNBOUNDED,
                    sum => sum.max(-MOST),
                };
                both.include(Sums::one(first | second, sum));
            }
        }
        both
    }

    /// Tells whether that made a difference.
    pub fn include(&mut self, others: Sums) -> bool {
        let before = *self;
        self.0.iter_mut().zip(others.0).for_each(|(sum, other)| *sum = other.max(*sum));
        *self != before
    }

    /// Whether, as cycles, one of these paths fails the test.
    pub fn may_deadlock(self) -> bool {
        self.0[0].max(self.0[NEWER | OLDER]) >= Some(0)
    }

    fn entries(self) -> impl Iterator<Item = (usize, i8)> {
        self.0.into_iter().enumerate().filter_map(|(directions, sum)| Some((directions, sum?)))
    }
}
