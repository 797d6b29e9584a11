//! What a search has found, in a form in which the findings of shards add up.

use crate::pair::Sampled;
use crate::search::{Level, Random, SOLVED_PIECE, Solved};
use crate::watch::Site;
use crate::witness::Counterexample;
use agoracle_fuzz::campaign::Shard;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Findings {
    pub subject: Compared,
    pub shard: Option<Shard>,
    /// The size that was asked for.
    pub max_nodes: Option<usize>,
    /// The sizes that were covered, in order. Each level takes in those before it.
    pub levels: Vec<Level>,
    /// Whether the shape has no tree beyond the last level.
    pub is_all: bool,
    pub random: Option<Random>,
    #[serde(default)]
    pub solved: Option<Solved>,
    /// With the number of the piece of work that it came from.
    pub counterexample: Option<(u64, Counterexample)>,
    /// The values that enumeration gives to fields, by type.
    pub scalars: serde_json::Map<String, serde_json::Value>,
    pub sites: Vec<Site>,
    /// Apart from sizes. `None` in the shards of a release that did not record it.
    pub sampled: Option<Sampled>,
    #[serde(default)]
    pub why_passed_over: String,
    /// The smallest tree on which one side ends and the other reaches a limit.
    pub one_sided: Option<Counterexample>,
    /// The trees beyond the bound that were asked for.
    pub cases: Option<u64>,
    #[serde(default)]
    pub interrupted: bool,
}

/// What was compared.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Compared {
    pub left: String,
    pub right: String,
    pub attr: Option<String>,
    pub assume: Option<String>,
    /// Changes with the grammars and the limits, so that shards of different runs do not merge.
    pub fingerprint: String,
}

impl Findings {
    /// The findings of the whole run, from those of each of its shards.
    pub fn merge(parts: Vec<Findings>) -> Result<Findings, String> {
        let shards: Option<Vec<Shard>> = parts.iter().map(|part| part.shard).collect();
        let shards = shards.ok_or("only the reports of shards can be merged")?;
        let runs = parts.iter().map(|part| (&part.subject.fingerprint, part.max_nodes));
        if !runs.into_iter().all_equal() {
            return Err("the reports are not of one run: their grammars or flags differ".into());
        }
        Shard::check_complete(&shards)?;
        let in_order = parts.into_iter().sorted_by_key(|part| part.shard.map(|shard| shard.index));
        let whole = in_order.reduce(|first, second| {
            let levels = first.levels.into_iter().zip(&second.levels).map(|(a, b)| a.and(b));
            let found = first.counterexample.into_iter().chain(second.counterexample);
            let one_sided = first.one_sided.into_iter().chain(second.one_sided);
            Findings {
                one_sided: one_sided
                    .min_by_key(|one| (one.nodes, one.term.len(), one.term.clone())),
                interrupted: first.interrupted || second.interrupted,
                levels: levels.collect(),
                is_all: first.is_all && second.is_all,
                counterexample: found
                    .min_by_key(|(piece, found)| (*piece == SOLVED_PIECE, found.nodes, *piece)),
                ..first
            }
        });
        Ok(Findings { shard: None, ..whole.expect("the shards are complete") })
    }
}
