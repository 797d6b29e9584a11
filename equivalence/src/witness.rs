//! A tree on which the sides differ: confirmed by the oracle, and made ready to be shown.

use crate::answer::{Answer, Answers, Asking, Built, Sign, innermost};
use crate::pair::{Pair, Using};
use agoracle_syntax::{NodeRef, Outcome, Tree, data};
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};
use std::ops::Range;

#[derive(Clone, Debug)]
pub struct Witness {
    pub tree: Tree,
    /// The question with the oracle's outcomes, or how the side from outside broke.
    pub answer: Result<Answer, String>,
    /// Why the oracle does not bear the difference out.
    pub doubt: Option<String>,
    /// Whether the oracle reached a limit, so that only a second run bears it out.
    pub is_beyond_the_oracle: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counterexample {
    pub term: String,
    pub source: Option<String>,
    pub nodes: usize,
    pub at: String,
    /// The bytes of `source` that the node takes.
    pub span: Option<Range<usize>>,
    pub difference: Difference,
    /// An answer, as `eval` prints it.
    pub left: Json,
    pub right: Json,
    /// The two answers for people, line by line.
    pub described: [Vec<String>; 2],
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub doubt: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub beyond_the_oracle: bool,
    /// A side is a compiled project, so a second run confirmed it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub without_the_oracle: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Difference {
    Values,
    LeftDiverges,
    RightDiverges,
    LeftFails,
    RightFails,
    Errors,
    AdapterBroke,
    /// These two are no counterexample, since the side may yet end.
    LeftLimit,
    RightLimit,
}

impl Difference {
    fn of(outcomes: &[Outcome; 2]) -> Difference {
        match outcomes {
            [Outcome::Limit(_), _] => Difference::LeftLimit,
            [_, Outcome::Limit(_)] => Difference::RightLimit,
            [Outcome::Cycle(_), _] => Difference::LeftDiverges,
            [_, Outcome::Cycle(_)] => Difference::RightDiverges,
            [Outcome::Error(..), Outcome::Error(..)] => Difference::Errors,
            [Outcome::Error(..), _] => Difference::LeftFails,
            [_, Outcome::Error(..)] => Difference::RightFails,
            _ => Difference::Values,
        }
    }
}

impl Witness {
    /// For a tree on which the fast engine showed a difference.
    pub(crate) fn confirm(pair: &dyn Pair, tree: Tree, asking: Asking) -> Result<Witness, String> {
        let answers = |using| pair.answers_showing(&tree, using, asking, Sign::is_difference);
        let by_oracle = answers(Using::Oracle)?;
        let doubt = match Sign::of(&by_oracle) {
            Sign::Differ => return Ok(Witness::of(tree, by_oracle, Sign::is_difference)),
            _ if !pair.is_confirmed_by_the_oracle() => {
                Some("a fresh JVM shows none; `fuzz` looks for state that outlives a tree".into())
            }
            Sign::Open(obstacle) | Sign::OneSided(obstacle) if obstacle.is_limit() => None,
            Sign::Open(obstacle) => Some(format!("in the oracle, {}", obstacle.0)),
            _ => Some("the oracle sees no difference, so an engine is at fault".into()),
        };
        let again = answers(Using::Fast)?;
        let witness = Witness::of(tree, again, Sign::is_difference);
        let doubt = witness.doubt.clone().or(doubt);
        Ok(Witness { is_beyond_the_oracle: doubt.is_none(), doubt, ..witness })
    }

    /// For a tree on which one side ended and the other reached a limit.
    pub(crate) fn of_limit(pair: &dyn Pair, tree: Tree, asking: Asking) -> Result<Witness, String> {
        let answers = pair.answers_showing(&tree, Using::Fast, asking, Sign::is_one_sided)?;
        Ok(Witness::of(tree, answers, Sign::is_one_sided))
    }

    fn of(tree: Tree, answers: Answers, is_wanted: fn(&Sign) -> bool) -> Witness {
        let found = match answers {
            Answers::Given(mut answers) => {
                let wanted = answers.iter().enumerate().filter(|(_, one)| is_wanted(&one.sign()));
                let index = innermost(&tree, wanted.map(|(index, one)| (index, one.at)));
                index.map(|index| Ok(answers.swap_remove(index)))
            }
            Answers::Broken(how) => Some(Err(how)),
            Answers::NotAssumed(_) => None,
        };
        let doubt = "the difference did not show again when the tree was run again";
        let doubt = found.is_none().then(|| doubt.into());
        let answer = found.unwrap_or(Err("it does not always give the same answers".into()));
        Witness { tree, answer, doubt, is_beyond_the_oracle: false }
    }

    pub(crate) fn shown(&self, pair: &dyn Pair) -> Counterexample {
        let tree = &self.tree;
        let node = self.answer.as_ref().map_or(Tree::ROOT, |answer| answer.at);
        let at = pair.scope(0, tree).path(&NodeRef::Input(node));
        let side = |index: usize| {
            let own = pair.input(index, tree);
            let scope = pair.scope(index, &own);
            let answer = match &self.answer {
                Ok(answer) => answer,
                Err(_) if index == 0 => return (Json::Null, Vec::new()),
                Err(how) => {
                    return (json!({"failure": how}), how.lines().map(Into::into).collect());
                }
            };
            let (asked, outcome) = (&answer.asked[index], &answer.outcomes[index]);
            let mut json = scope.outcome_json(outcome);
            json["attr"] = asked.as_str().into();
            let mut lines = match outcome {
                Outcome::Value(value) => {
                    let attr = asked.split('(').next().unwrap_or_default();
                    vec![format!("{asked} = {}", scope.answer_text(attr, value))]
                }
                Outcome::Cycle(chain) if !chain.is_empty() => {
                    let links =
                        scope.chain_lines(chain).into_iter().map(|link| format!("  {link}"));
                    [format!("{asked} is a cycle:")].into_iter().chain(links).collect()
                }
                other => vec![format!("{asked}: {}", scope.outcome_text(other))],
            };
            if let Built::Differ(trees) = &answer.built {
                let (root, term) = (scope.path(&trees[index].0), &trees[index].1);
                lines.push(format!("the tree at {root} is {term}"));
                json["tree"] = json!({"root": root, "term": term});
            }
            (json, lines)
        };
        let [(left, left_lines), (right, right_lines)] = [0, 1].map(side);
        let (source, span) = pair.source(tree, node).unzip();
        Counterexample {
            term: data::term(&pair.space().shape, tree),
            source,
            nodes: tree.size(),
            at,
            span: span.flatten(),
            difference: (self.answer.as_ref())
                .map_or(Difference::AdapterBroke, |answer| Difference::of(&answer.outcomes)),
            left,
            right,
            described: [left_lines, right_lines],
            doubt: self.doubt.clone(),
            beyond_the_oracle: self.is_beyond_the_oracle,
            without_the_oracle: !pair.is_confirmed_by_the_oracle(),
        }
    }
}
