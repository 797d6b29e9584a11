//! A broken law, and how it is told to people.

use super::Project;
use super::answer::{Answer, Failure, Frame, How};
use super::probe::Build;
use super::questions::Question;
use agoracle_oracle::Law;
use agoracle_syntax::data::Scope;
use agoracle_syntax::{Budget, ErrorCode, Occurrence, Outcome, Tree, Value};
use itertools::Itertools;
use std::collections::BTreeSet;

pub const ORDER: Law = "order";
pub const DETERMINISM: Law = "determinism";
pub const CACHE: Law = "cache-irrelevance";
pub const ONE_PLACE: Law = "one-place";
pub const NO_CYCLE: Law = "no-cycle";
pub const NO_ERROR: Law = "no-error";

const MOST_FRAMES: usize = 6;
const MOST_ACTS: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Act {
    Ask(Question),
    Flush,
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub law: Law,
    /// What tells it from other faults under its law, on any tree.
    pub symptom: String,
    pub question: Question,
    pub build: Build,
    /// What is done to a fresh tree first. For a theft, that ends with the question.
    pub before: Vec<Act>,
    pub answer: Answer,
    /// The answer that this one should have been.
    pub alone: Option<Answer>,
    /// The attributes on a cycle, or those that are wrong only because they read this one.
    pub involved: BTreeSet<String>,
}

impl Fault {
    pub fn questions(&self) -> impl Iterator<Item = &Question> {
        let asked = self.before.iter().filter_map(|act| match act {
            Act::Ask(question) => Some(question),
            Act::Flush => None,
        });
        asked.chain([&self.question]).unique()
    }
}

impl Build {
    pub fn flags(self) -> &'static str {
        match self {
            Build::Own => "its own flags",
            Build::Cached => "--cache=all --safeLazy",
            Build::Uncached => "--cache=none",
        }
    }
}

impl Project {
    /// The frames that are the user's doing, innermost first. Of a cycle, those that are on it.
    pub(super) fn telling_frames<'a>(&self, failure: &'a Failure) -> Vec<&'a Frame> {
        let frames = &failure.frames;
        let is_first =
            |frame: &Frame| (&frame.class, &frame.method) == (&frames[0].class, &frames[0].method);
        let again = frames.iter().skip(1).position(is_first).filter(|_| failure.how == How::Cycle);
        let is_accessor = |frame: &Frame| {
            let kind = self.model.shape.kind_named(&frame.class).map(|kind| self.model.class(kind));
            let rest = frame.method.strip_prefix("get").map(|rest| rest.trim_start_matches("Num"));
            let rest = rest.map(|rest| rest.trim_end_matches("NoTransform"));
            kind.is_some_and(|kind| {
                let names = kind.components.iter().map(|one| &*one.name).chain(["Child", "Parent"]);
                let is_getter = names
                    .cartesian_product(["", "List", "Opt"])
                    .any(|(name, end)| rest.and_then(|rest| rest.strip_prefix(name)) == Some(end));
                let is_relay = kind.parent.is_none()
                    && ["Define_", "collect_contributors_", "survey_"]
                        .iter()
                        .any(|one| frame.method.starts_with(one));
                is_getter || is_relay || frame.method.starts_with("survey_")
            })
        };
        let on_it =
            frames[usize::from(again.is_some())..again.map_or(frames.len(), |at| at + 2)].iter();
        on_it.filter(|frame| !is_accessor(frame)).collect()
    }

    pub(super) fn frame_name(&self, frame: &Frame) -> String {
        format!(
            "{}.{}",
            frame.class,
            self.model.attribute_in(&frame.method).unwrap_or(&frame.method)
        )
    }

    fn failure_text(&self, failure: &Failure) -> String {
        let Failure { how, class, message, .. } = failure;
        match how {
            How::Cycle => "an undeclared cycle".into(),
            How::Overflow => "a stack overflow".into(),
            How::Hang => format!(
                "no answer in {} of processor time",
                humantime::format_duration(self.patience)
            ),
            How::OutOfMemory => "out of memory".into(),
            How::Exit => "a call of System.exit".into(),
            How::Undefined(name) => format!("no equation for the inherited {name}"),
            How::Exception if message.is_empty() => class.clone(),
            How::Exception => format!("{class}: {}", message.split_whitespace().join(" ")),
        }
    }

    pub(super) fn answer_text(&self, tree: Option<&Tree>, answer: &Answer) -> String {
        match (tree.zip(answer.value(self.shape(), true)), answer.failure()) {
            (Some((tree, value)), _) => Scope::of_tree(self.shape(), tree).value_text(&value),
            (_, Some(failure)) => self.failure_text(&failure),
            _ => "nothing, since a rewrite has replaced the node".into(),
        }
    }

    /// An answer as the outcome that a grammar would have. Citing equations takes time.
    pub(super) fn outcome(&self, answer: &Answer, cites: bool) -> Outcome {
        let Some(failure) = answer.failure() else {
            let gone = || Outcome::Error(ErrorCode::NoArm, self.answer_text(None, answer));
            return answer.value(self.shape(), true).map_or_else(gone, Outcome::Value);
        };
        let frames = if cites { self.telling_frames(&failure) } else { Vec::new() };
        let place = frames.first().and_then(|frame| self.place_of_frame(frame));
        let text = [self.failure_text(&failure)].into_iter().chain(place).join(", in ");
        match failure.how {
            How::Cycle | How::Overflow => {
                let link = |frame: &&Frame| Occurrence {
                    name: self.frame_name(frame).into(),
                    node: None,
                    args: Vec::new(),
                    context: self.place_of_frame(frame),
                };
                let chain = frames.iter().rev().map(link).dedup().collect_vec();
                Outcome::Cycle(chain.iter().chain(chain.first()).cloned().collect())
            }
            How::Hang => Outcome::Limit(Budget::Steps),
            How::OutOfMemory => Outcome::Limit(Budget::Size),
            How::Undefined(_) => Outcome::Error(ErrorCode::NoArm, text),
            How::Exit | How::Exception => Outcome::Error(ErrorCode::Unspecified, text),
        }
    }

    /// The questions, their answers, and where the equations are.
    pub(super) fn describe(&self, tree: &Tree, fault: &Fault) -> String {
        let asked = self.question_text(tree, &fault.question);
        let text = |answer: &Answer| self.answer_text(Some(tree), answer);
        let act = |act: &Act| match act {
            Act::Ask(question) => self.question_text(tree, question),
            Act::Flush => "flushTreeCache()".into(),
        };
        let more = (fault.before.len() > MOST_ACTS).then(|| "...".into());
        let before = fault.before.iter().take(MOST_ACTS).map(act).chain(more).join(", then ");
        let after = if before.is_empty() { String::new() } else { format!(" after {before}") };
        let (alone, answer) =
            (fault.alone.as_ref().map(text).unwrap_or_default(), text(&fault.answer));
        let built = match fault.build {
            Build::Own => String::new(),
            other => format!(" when built with {}", other.flags()),
        };
        let mut lines = match fault.law {
            ORDER | CACHE => vec![
                format!("{asked}"),
                format!("  alone: {alone}"),
                format!(" {built}{after}: {answer}"),
            ],
            DETERMINISM => vec![
                format!("{asked}"),
                format!("  on a fresh tree: {alone}"),
                format!("  on another:      {answer}"),
            ],
            ONE_PLACE => {
                vec![format!("A node has two places{after}:"), self.theft_text(tree, &fault.answer)]
            }
            _ => vec![format!("{asked}{after}: {answer}")],
        };
        let failure = fault.answer.failure().or(fault.alone.as_ref().and_then(Answer::failure));
        let frames = failure.iter().flat_map(|failure| self.telling_frames(failure));
        let of_frames = frames.unique_by(|frame| self.frame_name(frame)).take(MOST_FRAMES);
        let of_frames = of_frames.map(|frame| (self.frame_name(frame), self.place_of_frame(frame)));
        let of_questions =
            [&fault.question].into_iter().chain(fault.questions().take(MOST_ACTS)).map(|one| {
                let (kind, attribute) =
                    (self.model.class(tree.kind(one.node)), &self.model.attributes[one.attribute]);
                (format!("{}.{}", kind.name, attribute.name), self.place_of(tree, one))
            });
        let of_questions =
            of_questions.filter(|_| fault.law != ONE_PLACE || !fault.before.is_empty());
        let places = of_frames
            .chain(of_questions)
            .unique_by(|(name, place)| place.clone().unwrap_or(name.clone()));
        lines.extend(places.map(|(name, place)| match place {
            Some(place) => format!("in {name}, {place}"),
            None => format!("in {name}"),
        }));
        if fault.alone.is_some() && !fault.involved.is_empty() {
            lines.push(format!("It also changes: {}.", fault.involved.iter().join(", ")));
        }
        lines.join("\n")
    }

    fn theft_text(&self, tree: &Tree, answer: &Answer) -> String {
        let Some(Value::List(nodes)) = answer.value(self.shape(), true) else {
            return String::new();
        };
        let place = |node: &Value| match node {
            Value::Tuple(place_and_tree) => place_and_tree[0].clone(),
            other => other.clone(),
        };
        let text = |node: &Value| Scope::of_tree(self.shape(), tree).value_text(&place(node));
        match &nodes.iter().map(text).collect_vec()[..] {
            [node, one, other] if one == other => format!("  {node}\n  hangs twice under {one}"),
            [node, one, other] => {
                format!("  {node}\n  also hangs under {one}, but its parent is {other}")
            }
            _ => String::new(),
        }
    }
}
