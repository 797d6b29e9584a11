//! A tree on which the sides differ: confirmed by the oracle, and made ready to be shown.

use super::arguments::Question;
use super::built::Built;
use super::narrow;
use super::pair::{Answer, Answers, Asking, Engine, Pair, Sign};
use agoracle_syntax::{Case, NodeId, NodeRef, Outcome, Tree, data};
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

/// A tree, with the questions that show a sign on it.
struct Inquiry<'a> {
    pair: &'a dyn Pair,
    tree: Tree,
    asking: Asking,
    is_wanted: fn(&Sign) -> bool,
    /// If the sides are `.ag` grammars.
    questions: Vec<Question>,
}

impl<'a> Inquiry<'a> {
    fn new(pair: &'a dyn Pair, tree: Tree, asking: Asking, is_wanted: fn(&Sign) -> bool) -> Self {
        let narrowed = |grammars| narrow::questions(grammars, &tree, asking, is_wanted);
        let questions = pair.as_grammars().map_or(Vec::new(), narrowed);
        Inquiry { pair, tree, asking, is_wanted, questions }
    }

    fn answers(&self, engine: Engine) -> Result<Answers, String> {
        match self.pair.as_grammars() {
            Some(grammars) => grammars.answers_to(&self.tree, &self.questions, engine),
            None => self.pair.answers_asking(&self.tree, engine, self.asking),
        }
    }

    fn witness(self, answers: Answers) -> Witness {
        let (mut cases, mut doubt) = (None, None);
        let found = match answers {
            Answers::Given(mut answers) => {
                let wanted =
                    answers.iter().enumerate().filter(|(_, one)| (self.is_wanted)(&one.sign()));
                innermost(&self.tree, wanted.map(|(index, one)| (index, one.at))).map(|index| {
                    cases = self.pair.as_grammars().map(|grammars| {
                        [0, 1].map(|side| {
                            grammars.case(side, &self.tree, &self.questions[index..=index])
                        })
                    });
                    Ok(answers.swap_remove(index))
                })
            }
            Answers::Broken(how) => Some(Err(how)),
            Answers::NotAssumed(_) => None,
        };
        let answer = found.unwrap_or_else(|| {
            doubt = Some("the difference did not show again when the tree was run again".into());
            Err("it does not always give the same answers".into())
        });
        Witness { tree: self.tree, answer, cases, doubt, is_beyond_the_oracle: false }
    }
}

impl Witness {
    /// For a tree on which the fast engine showed a difference.
    pub(super) fn confirm(pair: &dyn Pair, tree: Tree, asking: Asking) -> Result<Witness, String> {
        let inquiry = Inquiry::new(pair, tree, asking, Sign::is_difference);
        let by_oracle = inquiry.answers(Engine::Oracle)?;
        let doubt = match Sign::of(&by_oracle) {
            Sign::Differ => return Ok(inquiry.witness(by_oracle)),
            _ if !pair.is_confirmed_by_the_oracle() => {
                Some("a fresh JVM shows none; `fuzz` looks for state that outlives a tree".into())
            }
            Sign::Open(obstacle) | Sign::OneSided(obstacle) if obstacle.is_limit() => None,
            Sign::Open(obstacle) => Some(format!("in the oracle, {}", obstacle.0)),
            _ => Some("the oracle sees no difference, so an engine is at fault".into()),
        };
        let again = inquiry.answers(Engine::Fast)?;
        let witness = inquiry.witness(again);
        let doubt = witness.doubt.clone().or(doubt);
        Ok(Witness { is_beyond_the_oracle: doubt.is_none(), doubt, ..witness })
    }

    /// For a tree on which one side ended and the other reached a limit.
    pub(super) fn of_limit(pair: &dyn Pair, tree: Tree, asking: Asking) -> Result<Witness, String> {
        let inquiry = Inquiry::new(pair, tree, asking, Sign::is_one_sided);
        let answers = inquiry.answers(Engine::Fast)?;
        Ok(inquiry.witness(answers))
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
            let mut lines = match outcome {
                Outcome::Value(value) => vec![format!("{asked} = {}", scope.value_text(value))],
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

/// The first of these numbered answers with none below its node, which may well be its cause.
pub(super) fn innermost(
    tree: &Tree,
    answers: impl Iterator<Item = (usize, NodeId)>,
) -> Option<usize> {
    let found = answers.reduce(|outer, next| {
        if next.1 != outer.1 && tree.descendants(outer.1).contains(&next.1) { next } else { outer }
    });
    found.map(|(index, _)| index)
}
