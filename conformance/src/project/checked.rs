//! A translation against the compiled project, on all its attributes at once.

use super::inputs::Input;
use super::model::simple;
use super::side::{Call, Side};
use super::sides::Sides;
use super::{Project, plain, shapes};
use agoracle_equivalence::{Answer, Answers, Asking, Pair, Sampled, Using, Witness};
use agoracle_fuzz::trees::Space;
use agoracle_syntax::ag::Mode;
use agoracle_syntax::{Diagnostics, ErrorCode, Limits, NodeId, Outcome, Tree, Value};
use agoracle_translate::jastadd::{Attribute, Translation};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The translation is on the left.
pub struct Checked {
    sides: Sides,
    /// One for each call of the sides.
    attributes: Vec<Attribute>,
    unasked: Vec<String>,
    rewritten: Vec<String>,
    has_two_targets: bool,
    has_fixed_points: bool,
    tally: Mutex<Tally>,
}

#[derive(Clone, Default)]
pub struct Tally {
    pub answers: u64,
    /// Those that one side could not give or show in full.
    pub passed_over: u64,
    valued: BTreeSet<usize>,
    /// The least size of a tree on which each attribute hung. Uncached, it may just be slow.
    hung: BTreeMap<usize, usize>,
}

impl Checked {
    /// `samples` are trees of the translation that must be among those tried.
    pub fn new(
        translation: &Translation,
        project: Project,
        samples: Vec<Tree>,
    ) -> Result<Checked, Diagnostics> {
        let grammar = &translation.grammar;
        let sides = [Side::Grammar(grammar.clone()), Side::Project(project.into())];
        let model = &sides[1].project().expect("it is one").model;
        let call = |one: &Attribute| {
            let own = grammar.attribute_named(&one.name)? as usize;
            let is_same = |it: &super::model::Attribute| {
                it.name == one.java && it.types.iter().map(|it| simple(it)).eq(&one.params)
            };
            let theirs = model.attributes.iter().position(is_same)?;
            let calls: [Call; 2] = [(own, None), (theirs, None)];
            (sides[0].params(own) == sides[1].params(theirs)).then_some(calls)
        };
        let (asked, unasked): (Vec<_>, Vec<_>) = translation
            .attributes
            .iter()
            .map(|one| (call(one), one.clone()))
            .partition(|it| it.0.is_some());
        let (calls, attributes) =
            asked.into_iter().filter_map(|(call, one)| Some((call?, one))).unzip();
        let mut common = shapes::common(&sides, true)?;
        let given =
            samples.into_iter().filter(|tree| common.space.shape.input_misfit(tree).is_none());
        common.samples.splice(..0, given.collect_vec());
        if common.space.least_size().is_none() {
            return Err(plain("no tree can be built"));
        }
        let mut sides = Sides::of_calls(sides, calls, None, common, Limits::SEARCH);
        sides.stops_at_a_hang = true;
        Ok(Checked {
            sides,
            attributes,
            unasked: unasked.into_iter().map(|(_, one)| one.java).collect(),
            rewritten: translation.rewritten.clone(),
            has_two_targets: translation.has_two_targets,
            has_fixed_points: grammar
                .attributes
                .iter()
                .any(|one| matches!(one.mode, Mode::Circular(_))),
            tally: Mutex::default(),
        })
    }

    pub fn tally(&self) -> MutexGuard<'_, Tally> {
        self.tally.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The attributes that had a value on both sides at least once, and the others.
    pub fn compared(&self) -> [Vec<String>; 2] {
        let tally = self.tally();
        let (valued, others): (Vec<_>, Vec<_>) =
            self.attributes.iter().enumerate().partition(|it| tally.valued.contains(&it.0));
        let names = |all: Vec<(usize, &Attribute)>| {
            all.into_iter().map(|it| it.1.java.clone()).collect_vec()
        };
        [names(valued), [names(others), self.unasked.clone()].concat()]
    }

    /// What JastAdd is known to do that would explain a difference.
    pub fn departure(&self, witness: &Witness) -> Option<&'static str> {
        match &witness.answer.as_ref().ok()?.outcomes {
            [Outcome::Value(_), Outcome::Cycle(_)] if self.has_fixed_points => Some(
                "This is a finding about JastAdd. The cycle has a circular attribute, and so a fixed point, but JastAdd's code fails where it is entered at a plain one.",
            ),
            [Outcome::Error(ErrorCode::Index, _), Outcome::Value(_)] => Some(
                "This is a finding about JastAdd. For an index past the end of a list, its code gives null or throws, depending on how the list was built.",
            ),
            _ if !self.rewritten.is_empty() => Some(
                "This may be a finding about JastAdd. A node that a rewrite moves and does not copy keeps the index that it had, so its inherited attributes may be those of another place.",
            ),
            _ if self.has_two_targets => Some(
                "This may be a finding about JastAdd. Where one node contributes to one collection at two targets, its code gives each target both values.",
            ),
            _ => None,
        }
    }

    /// Whether a rewrite may put another node in its place. JastAdd would then ask that one.
    fn may_be_replaced(&self, tree: &Tree, node: NodeId) -> bool {
        let upwards = std::iter::successors(tree.position(node).map(|at| (node, at)), |(_, at)| {
            Some((at.parent, tree.position(at.parent)?))
        });
        upwards
            .map(|(node, _)| self.kind(tree, node))
            .any(|kind| self.rewritten.iter().any(|it| it == kind))
    }

    fn kind(&self, tree: &Tree, node: NodeId) -> &str {
        &self.space().shape.kind(tree.kind(node)).name
    }

    /// Whether it has a node that the two sides show differently: a version, a `List` or an `Opt`.
    fn is_shown_apart(&self, value: &Value) -> bool {
        match value {
            Value::Term(Some(tree)) => {
                let project = self.sides.sides[1].shape();
                let kind = project.kind_named(self.kind(tree, Tree::ROOT));
                !self.rewritten.is_empty()
                    || kind.is_none_or(|kind| {
                        !self.sides.sides[1]
                            .project()
                            .is_some_and(|it| it.model.class(kind).is_concrete)
                    })
            }
            Value::List(items) | Value::Tuple(items) => {
                items.iter().any(|it| self.is_shown_apart(it))
            }
            Value::Set(items) => items.iter().any(|it| self.is_shown_apart(it)),
            Value::Map(map) => {
                map.iter().any(|(key, item)| self.is_shown_apart(key) || self.is_shown_apart(item))
            }
            _ => false,
        }
    }
}

impl Pair for Checked {
    fn space(&self) -> &Space {
        self.sides.space()
    }

    fn answers(&self, tree: &Tree, using: Using, _: Asking) -> Result<Answers, String> {
        // A parser would give the nodes positions, which the translation's lack.
        let Some(theirs) = self.sides.input(1, tree)?.map(|it| Input::of_tree(it.tree)) else {
            return Ok(Answers::Given(Vec::new()));
        };
        let inputs = [Input::of_tree(tree.clone()), theirs];
        let questions = self.sides.questions(&inputs, tree).into_iter().filter_map(|both| {
            let nth = self.sides.calls.iter().position(|call| call[0].0 == both[0].attribute)?;
            let is_its =
                self.attributes[nth].kinds.iter().any(|kind| kind == self.kind(tree, both[0].node));
            let mut nodes = vec![both[0].node];
            both[0].args.iter().for_each(|arg| {
                nodes.extend(if let Value::Node(agoracle_syntax::NodeRef::Input(it)) = arg {
                    Some(*it)
                } else {
                    None
                })
            });
            (is_its && !nodes.iter().any(|&node| self.may_be_replaced(tree, node)))
                .then_some((nth, both))
        });
        let questions = questions.collect_vec();
        let ours = self.sides.ask(
            0,
            &inputs[0],
            &questions.iter().map(|it| it.1[0].clone()).collect_vec(),
            using,
        )?;
        let is_whole = |(outcome, obstacle): &(Outcome, Option<_>)| {
            obstacle.is_none()
                && !matches!(outcome, Outcome::Limit(_) | Outcome::Error(ErrorCode::NotMonotone, _))
        };
        let hangs =
            |nth: usize| self.tally().hung.get(&nth).is_some_and(|&size| size <= tree.size());
        let is_wanted = |said: &(Outcome, _)| {
            is_whole(said)
                && !matches!(&said.0, Outcome::Value(value) if self.is_shown_apart(value))
        };
        let (count, asked) = (
            questions.len(),
            questions
                .into_iter()
                .zip(ours)
                .filter(|it| is_wanted(&it.1) && !hangs(it.0.0))
                .collect_vec(),
        );
        let theirs = self.sides.ask(
            1,
            &inputs[1],
            &asked.iter().map(|it| it.0.1[1].clone()).collect_vec(),
            using,
        )?;
        let (scope, mut tally, mut answers) = (self.scope(0, tree), self.tally(), Vec::new());
        for (((nth, both), (mut ours, _)), theirs) in asked.into_iter().zip(theirs) {
            if let Outcome::Limit(_) = theirs.0 {
                tally.hung.insert(nth, tree.size());
            }
            if !is_whole(&theirs) {
                continue;
            }
            if let (Outcome::Value(value), true) = (&mut ours, self.attributes[nth].is_opt) {
                *value = Value::list(Some(value.clone()).filter(|it| *it != Value::Null));
            }
            if let (Outcome::Value(Value::List(items)), true) = (&ours, self.attributes[nth].is_bag)
            {
                ours = Outcome::Value(Value::list(items.iter().cloned().sorted()));
            }
            if matches!((&ours, &theirs.0), (Outcome::Value(_), Outcome::Value(_))) {
                tally.valued.insert(nth);
            }
            // Java has no codes for its errors.
            let theirs = match theirs.0 {
                Outcome::Error(_, text) => Outcome::Error(ErrorCode::Unspecified, text),
                other => other,
            };
            let asked = [0, 1].map(|side| {
                scope.call_text(self.sides.sides[side].name(both[side].attribute), &both[side].args)
            });
            answers.push(Answer::new(both[0].node, asked, [ours, theirs]));
        }
        tally.answers += answers.len() as u64;
        tally.passed_over += (count - answers.len()) as u64;
        Ok(Answers::Given(answers))
    }

    fn samples(&self) -> &[Tree] {
        self.sides.samples()
    }

    fn sampled(&self) -> Sampled {
        self.sides.sampled()
    }

    fn why_passed_over(&self) -> &'static str {
        self.sides.why_passed_over()
    }

    fn is_confirmed_by_the_oracle(&self) -> bool {
        false
    }

    fn source(&self, tree: &Tree, node: NodeId) -> Option<(String, Option<Range<usize>>)> {
        self.sides.source(tree, node)
    }
}
