//! The verdict that findings support.

use crate::answer::Obstacle;
use crate::findings::Findings;
use crate::pair::Sampled;
use crate::search::{Level, Open, Random, Solved, either};
use crate::watch::Site;
use crate::witness::{Counterexample, Difference};
use agoracle_fuzz::campaign::Shard;
use agoracle_syntax::{Diagnostic, Source};
use serde::{Deserialize, Serialize};

pub const FORMAT: &str = "agoracle-equiv";
const VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Agree,
    Differ,
    Unknown,
}

/// What `equiv --json` prints. Counts may pass 2⁶⁴, so write it as text, not as a JSON value.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    format: &'static str,
    version: u32,
    pub verdict: Verdict,
    /// Why the verdict is `unknown`.
    pub reason: Option<String>,
    pub left: String,
    pub right: String,
    pub attr: Option<String>,
    pub assume: Option<String>,
    /// No tree of at most this size is a counterexample.
    pub exhaustive_up_to: usize,
    pub trees: u128,
    /// Whether no input was left out: nothing was only sampled, passed over or left open.
    pub all_trees: bool,
    pub sampled: Sampled,
    /// Of the trees, those that were asked nothing.
    pub passed_over: u128,
    #[serde(skip)]
    pub why_passed_over: String,
    /// The small trees that were compared with other scalars or more questions.
    pub swept: u64,
    pub interrupted: bool,
    pub set_aside: u128,
    pub assumption_failed: u128,
    pub scalars: serde_json::Map<String, serde_json::Value>,
    pub random: Option<Random>,
    pub solver: Option<Solved>,
    /// Whether some question had a value on both sides.
    pub any_value: bool,
    pub open: Option<Open>,
    /// The simplest tree on which one side ends and the other reaches a limit.
    pub one_sided: Option<Counterexample>,
    pub counterexample: Option<Counterexample>,
    /// What the fast engine took for a counterexample, and the oracle did not.
    pub unconfirmed: Option<Counterexample>,
    pub unreached: Vec<Site>,
    pub shard: Option<Shard>,
    /// What `merge` reads from a shard.
    #[serde(skip_serializing_if = "Option::is_none")]
    findings: Option<Findings>,
}

impl Report {
    pub fn of(findings: &Findings) -> Report {
        let none = Level::default();
        let last = findings.levels.last().unwrap_or(&none);
        let sure = findings.levels.iter().rfind(|level| level.open.is_none()).unwrap_or(&none);
        let random = findings.random.clone().unwrap_or_default();
        let found = findings.counterexample.as_ref().map(|(_, found)| found);
        let counterexample = found.filter(|found| found.doubt.is_none());
        let reason = match found {
            Some(found) => found
                .doubt
                .as_ref()
                .map(|doubt| format!("the fast engine shows a difference, but {doubt}")),
            None => doubt(findings, last, &random),
        };
        let reached = either(&last.reached, &random.reached);
        let is_unreached = |index: &usize| found.is_none() && reached.get(*index) != Some(&true);
        let unreached = (0..findings.sites.len()).filter(is_unreached);
        let one_sided = findings.one_sided.as_ref().filter(|_| found.is_none());
        let sampled = sampled(findings, sure.nodes);
        let is_whole = findings.shard.is_none_or(|shard| shard.count == 1);
        let is_complete = sampled.is_empty() && last.passed_over == 0 && last.open.is_none();
        Report {
            format: FORMAT,
            version: VERSION,
            verdict: match (counterexample, &reason) {
                (Some(_), _) => Verdict::Differ,
                (None, Some(_)) => Verdict::Unknown,
                (None, None) => Verdict::Agree,
            },
            reason,
            left: findings.subject.left.clone(),
            right: findings.subject.right.clone(),
            attr: findings.subject.attr.clone(),
            assume: findings.subject.assume.clone(),
            exhaustive_up_to: sure.nodes,
            trees: sure.trees,
            all_trees: findings.is_all && is_whole && is_complete && found.is_none(),
            sampled,
            passed_over: sure.passed_over,
            why_passed_over: findings.why_passed_over.clone(),
            swept: sure.swept,
            interrupted: findings.interrupted,
            set_aside: sure.set_aside,
            assumption_failed: sure.assumption_failed,
            scalars: findings.scalars.clone(),
            random: findings.random.clone(),
            solver: findings.solved.clone().filter(|_| found.is_none()),
            any_value: last.has_value || random.has_value,
            open: last.open.clone().or_else(|| one_sided.map(left_open)),
            one_sided: one_sided.cloned(),
            counterexample: counterexample.cloned(),
            unconfirmed: found.filter(|found| found.doubt.is_some()).cloned(),
            unreached: unreached.map(|index| findings.sites[index].clone()).collect(),
            shard: findings.shard,
            findings: findings.shard.map(|_| findings.clone()),
        }
    }

    /// The findings in the JSON report of a shard.
    pub fn read_shard(source: &Source) -> Result<Findings, Diagnostic> {
        #[derive(Deserialize)]
        struct Header {
            format: String,
            version: u32,
        }
        #[derive(Deserialize)]
        struct Body {
            findings: Option<Findings>,
        }
        let refuse = |why: String| Diagnostic::plain(format!("{} {why}", source.name));
        let unreadable = |error| refuse(format!("is not a report of `equiv --json`: {error}"));
        let header: Header = serde_json::from_str(&source.text).map_err(unreadable)?;
        if header.format != FORMAT {
            return Err(refuse(format!("is not a report of `equiv`, but `{}`", header.format)));
        }
        if header.version > VERSION {
            let version = header.version;
            let error = refuse(format!("has version {version}, and this agoracle reads {VERSION}"));
            return Err(error.with_help("merge it with the agoracle that wrote it"));
        }
        let body: Body = serde_json::from_str(&source.text).map_err(unreadable)?;
        body.findings.ok_or_else(|| refuse("is not the report of a shard".into()))
    }
}

/// With the sizes. A counterexample makes them moot, and likewise the names that were left out.
fn sampled(findings: &Findings, covered: usize) -> Sampled {
    let mut sampled = findings.sampled.clone().unwrap_or_else(|| {
        let which = "the release that wrote these shards did not record its samples, \
                     and compared grafted nodes without their trees";
        [("unrecorded".into(), which.into())].into()
    });
    if findings.counterexample.is_some() {
        sampled.remove("names");
    } else if !findings.is_all {
        let how = match findings.random.as_ref().is_some_and(|random| random.cases > 0) {
            true => "tried only at random",
            false => "not covered",
        };
        let nodes = if covered == 1 { "node" } else { "nodes" };
        sampled.insert("sizes".into(), format!("trees of more than {covered} {nodes} were {how}"));
    }
    sampled
}

fn left_open(one_sided: &Counterexample) -> Open {
    let (ends, other) = match one_sided.difference {
        Difference::LeftLimit => ("right", &one_sided.left),
        _ => ("left", &one_sided.right),
    };
    let limit = other["budget"].as_str().map_or("a limit".into(), |name| format!("--max-{name}"));
    let reason = Obstacle(format!("only the {ends} side ends before {limit} is reached"));
    Open { nodes: one_sided.nodes, term: one_sided.term.clone(), reason }
}

/// Why a search that found no difference still cannot say that the sides agree.
fn doubt(findings: &Findings, last: &Level, random: &Random) -> Option<String> {
    let missed = findings.max_nodes.filter(|&wanted| last.nodes < wanted && !findings.is_all);
    let is_empty = findings.is_all && last.trees == 0;
    let is_drawing = findings.random.is_some() && !is_empty;
    let undrawn = findings.cases.filter(|&wanted| is_drawing && random.cases < wanted);
    let asked = random.cases.saturating_sub(random.set_aside.saturating_add(random.passed_over));
    let is_set_aside = last.set_aside > 0 || random.set_aside > 0;
    let open = findings.one_sided.as_ref().map(left_open).or(last.open.clone());
    Some(if let Some(open) = open {
        format!("{} on {}", open.reason.0, open.term)
    } else if findings.interrupted {
        "the search was interrupted".into()
    } else if let Some(wanted) = missed {
        format!("the search was stopped before it had covered {wanted} nodes")
    } else if let Some(wanted) = undrawn {
        format!("the search was stopped after {} of {wanted} random trees", random.cases)
    } else if random.limits.saturating_mul(2) > asked {
        "a limit was reached on most of the larger trees".into()
    } else if last.has_value || random.has_value {
        return None;
    } else if last.has_compared || random.has_compared {
        let trees = if is_set_aside { " on the trees that the assumption left" } else { "" };
        format!("no question had a value{trees}, so nothing was compared")
    } else if is_set_aside {
        "the assumption set every tree aside".into()
    } else if is_empty {
        "the grammars have no finite tree".into()
    } else if last.trees == 0 && findings.max_nodes.is_some() {
        "no tree is as small as that".into()
    } else {
        "nothing was compared".into()
    })
}
