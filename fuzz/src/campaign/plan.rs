//! What a search is asked to do.

use serde::{Deserialize, Serialize};
use std::fmt;
use std::str::FromStr;
use std::time::Duration;

#[derive(Clone, Debug)]
pub struct Plan {
    pub seed: u64,
    /// Over all shards.
    pub cases: Option<u64>,
    /// For the search. Shrinking comes after it.
    pub time: Option<Duration>,
    /// Trees of up to this size are enumerated, and larger ones tried only if `cases` asks for them.
    pub max_nodes: Option<usize>,
    /// 0 for every core.
    pub jobs: usize,
    pub shard: Option<Shard>,
    /// Ends the search at the first finding.
    pub fail_fast: bool,
    /// How many candidates may be judged in shrinking one case.
    pub shrink_attempts: usize,
    /// The command of the solver that gives rare numbers and strings.
    pub solver: Option<String>,
}

impl Plan {
    /// So many cases on one thread.
    pub fn cases(seed: u64, cases: u64) -> Plan {
        Plan {
            seed,
            cases: Some(cases),
            time: None,
            max_nodes: None,
            jobs: 1,
            shard: None,
            fail_fast: false,
            shrink_attempts: 20_000,
            solver: None,
        }
    }

    /// Every tree of up to this size, on one thread.
    pub fn up_to(nodes: usize) -> Plan {
        Plan { cases: None, max_nodes: Some(nodes), ..Plan::cases(0, 0) }
    }
}

/// `K/N`: the `K`th of `N` parts of the work, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub const WHOLE: Shard = Shard { index: 1, count: 1 };

    /// Whether the piece of work with this number, counted from 0, is this shard's.
    pub fn owns(self, number: u64) -> bool {
        number % self.count == self.index - 1
    }

    /// The number of this shard's `n`th piece of work.
    pub fn nth(self, n: u64) -> u64 {
        n.saturating_mul(self.count).saturating_add(self.index - 1)
    }

    /// How many of the first `total` pieces are this shard's.
    pub fn share(self, total: u64) -> u64 {
        total.saturating_sub(self.index - 1).div_ceil(self.count)
    }

    /// A run of consecutive pieces that is as long as this shard's share of `total`.
    pub fn stretch(self, total: u64) -> std::ops::Range<u64> {
        let before = self.index - 1;
        let start = total / self.count * before + (total % self.count).min(before);
        start..start + self.share(total)
    }

    /// Says what is wrong unless these are the parts of one whole, each once.
    pub fn check_complete(shards: &[Shard]) -> Result<(), String> {
        const MOST_NAMED: usize = 20;
        let first = shards.first().ok_or("there are no reports to merge")?;
        let mut present = std::collections::BTreeSet::new();
        for shard in shards {
            if shard.count != first.count {
                return Err(format!("shards {first} and {shard} are not of one run"));
            }
            if !present.insert(shard.index) {
                return Err(format!("shard {shard} is given twice"));
            }
        }
        let absent = (1..=first.count).filter(|index| !present.contains(index));
        let named: Vec<String> =
            absent.take(MOST_NAMED).map(|index| format!("{index}/{}", first.count)).collect();
        match (&named[..], first.count - (present.len() + named.len()) as u64) {
            ([], _) => Ok(()),
            ([one], _) => Err(format!("shard {one} is missing")),
            (_, 0) => Err(format!("shards {} are missing", named.join(", "))),
            (_, more) => Err(format!("shards {} and {more} more are missing", named.join(", "))),
        }
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text.split_once('/').and_then(|(k, n)| k.parse().ok().zip(n.parse().ok()));
        match numbers {
            Some((index, count)) if (1..=count).contains(&index) => Ok(Shard { index, count }),
            _ => Err("a shard is K/N, with K from 1 to N".into()),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl TryFrom<String> for Shard {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> String {
        shard.to_string()
    }
}
