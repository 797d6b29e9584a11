//! A tree on which the sides differ: confirmed by the oracle, and made ready to be shown.

use super::pair::{Answer, Answers, Engine, Pair, Sign};
use agoracle_syntax::{Case, NodeRef, Outcome, Tree, data};
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};
use std::borrow::Cow;
use std::ops::Range;

#[derive(Clone, Debug)]
pub struct Witness {
    pub tree: Tree,
    /// The question with the oracle's outcomes, or how the side from outside broke.
    pub answer: Result<Answer, String>,
    /// For two `.ag` grammars, the one question as each of them is given it.
    pub cases: Option<[Case; 2]>,
    /// Why the oracle does not bear the difference out.
    pub doubt: Option<String>,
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
}

impl Difference {
    fn of(outcomes: &[Outcome; 2]) -> Difference {
        match outcomes {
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
    pub(super) fn confirm(pair: &dyn Pair, tree: Tree) -> Result<Witness, String> {
        let by_oracle = pair.answers(&tree, Engine::Oracle)?;
        let (answers, doubt) = match Sign::of(&by_oracle) {
            Sign::Differ => (by_oracle, None),
            Sign::Open(obstacle) => {
                (pair.answers(&tree, Engine::Fast)?, Some(format!("in the oracle, {}", obstacle.0)))
            }
            _ => {
                let doubt = "the oracle sees no difference, so an engine is at fault";
                (pair.answers(&tree, Engine::Fast)?, Some(doubt.into()))
            }
        };
        let (mut cases, mut doubt) = (None, doubt);
        let answer = match (innermost_difference(&tree, &answers), answers) {
            (Some(index), Answers::Given(mut answers)) => {
                cases = pair.as_grammars().map(|grammars| {
                    let question = &grammars.questions(&tree)[index..=index];
                    [0, 1].map(|side| grammars.case(side, &tree, question))
                });
                Ok(answers.swap_remove(index))
            }
            (_, Answers::Broken(how)) => Err(how),
            _ => {
                doubt =
                    Some("the difference did not show again when the tree was run again".into());
                Err("it does not always give the same answers".into())
            }
        };
        Ok(Witness { tree, answer, cases, doubt })
    }

    pub(super) fn shown(&self, pair: &dyn Pair) -> Counterexample {
        let tree = &self.tree;
        let node = self.answer.as_ref().map_or(Tree::ROOT, |answer| answer.at);
        let at = pair.scope(0, tree).path(&NodeRef::Input(node));
        let side = |index: usize| {
            let own = pair.as_grammars().map_or(Cow::Borrowed(tree), |g| g.side(index).input(tree));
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
            let lines = match outcome {
                Outcome::Value(value) => vec![format!("{asked} = {}", scope.value_text(value))],
                Outcome::Cycle(chain) if !chain.is_empty() => {
                    let links =
                        scope.chain_lines(chain).into_iter().map(|link| format!("  {link}"));
                    [format!("{asked} is a cycle:")].into_iter().chain(links).collect()
                }
                other => vec![format!("{asked}: {}", scope.outcome_text(other))],
            };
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
        }
    }
}

/// The first answer that differs with none that differs below it, which may well be its cause.
fn innermost_difference(tree: &Tree, answers: &Answers) -> Option<usize> {
    let Answers::Given(answers) = answers else { return None };
    let differing =
        (0..answers.len()).filter(|&i| Sign::of_outcomes(&answers[i].outcomes) == Sign::Differ);
    differing.reduce(|outer, next| {
        let (above, below) = (answers[outer].at, answers[next].at);
        if below != above && tree.descendants(above).contains(&below) { next } else { outer }
    })
}
