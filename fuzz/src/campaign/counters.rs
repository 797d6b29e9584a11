//! Tallies that show what a generator reaches.

use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::collections::BTreeMap;

/// Counts by group and name, such as `outcomes` and `cycle`.
pub(super) type Table = BTreeMap<String, BTreeMap<String, u64>>;

/// Sums over the cases of a campaign. A report prints each group as a table.
#[derive(Debug, Default)]
pub struct Counters(FxHashMap<(&'static str, Cow<'static, str>), u64>);

impl Counters {
    /// Adding 0 makes the name appear, which is how a report shows what never happened.
    pub fn add(&mut self, group: &'static str, name: impl Into<Cow<'static, str>>, count: u64) {
        *self.0.entry((group, name.into())).or_default() += count;
    }

    pub fn count(&mut self, group: &'static str, name: impl Into<Cow<'static, str>>) {
        self.add(group, name, 1);
    }

    pub(super) fn absorb(&mut self, other: Counters) {
        other.0.into_iter().for_each(|((group, name), count)| self.add(group, name, count));
    }

    pub(super) fn add_to(self, table: &mut Table) {
        for ((group, name), count) in self.0 {
            *table.entry(group.into()).or_default().entry(name.into()).or_default() += count;
        }
    }
}
