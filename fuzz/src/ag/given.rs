//! The family of the trees of one grammar: every other case is the next tree in order of size,
//! and the rest are random.

use super::generate::{Aim, script};
use super::grafts::Grafts;
use super::judge::{Checking, Judge, LARGE_TREE, Origin};
use super::{Deny, cases, file, outcomes, shrink};
use crate::campaign::{
    Candidates, CaseFile, Counters, Family, Judgement, Shown, Sighting, Size, VALUES,
    bytes_of_case, fingerprint,
};
use crate::trees::{Choices, Mentions, Space, simpler_arguments};
use agoracle_oracle::Law;
use agoracle_oracle::classical::{self, Analyses};
use agoracle_syntax::ag::{self, AttrId, Grammar};
use agoracle_syntax::classical::Classical;
use agoracle_syntax::data;
use agoracle_syntax::features::{Feature, Features};
use agoracle_syntax::{
    Action, Case, Diagnostic, Diagnostics, NodeRef, Outcome, Question, Slot, Span, Tree, Value,
};
use arbitrary::Unstructured;
use dashu::base::UnsignedAbs;
use itertools::Itertools;
use std::sync::Arc;

/// Of the questions that a random tree could be asked, so many are.
const MOST_QUESTIONS: usize = 16;
/// Where few nodes define an attribute, each is asked with up to so many tuples of arguments.
const MOST_TUPLES: usize = 8;

impl Deny {
    pub(crate) fn words(self) -> String {
        [("cycle", self.cycle), ("error", self.error)]
            .iter()
            .filter(|one| one.1)
            .map(|one| one.0)
            .join(",")
    }

    pub(crate) fn read(file: &CaseFile) -> Result<Deny, Diagnostics> {
        let mut deny = Deny::default();
        for word in file.header("deny").into_iter().flat_map(|words| words.split(',')) {
            match word.trim() {
                "cycle" => deny.cycle = true,
                "error" => deny.error = true,
                _ => {
                    return Err(file
                        .header_problem("deny", "only `cycle` and `error` can be denied")
                        .into());
                }
            }
        }
        Ok(deny)
    }
}

pub struct Given {
    /// What reports call the grammar.
    name: String,
    pub grammar: Arc<Grammar>,
    pub space: Space,
    /// The grammar as the classical laws see it, if they are to be checked.
    classical: Option<Arc<Classical>>,
    /// Each attribute to ask, with its arguments unless they are to be made up.
    pub asked: Vec<(AttrId, Option<Vec<Value>>)>,
    /// As they were written. None means every attribute.
    calls: Vec<String>,
    pub deny: Deny,
    pub judge: Judge,
    grafts: Grafts,
    /// Whether scripts may edit.
    edits: bool,
}

impl Given {
    /// Each call is `NAME` or `NAME(ARGS)`.
    pub fn new(
        grammar: Arc<Grammar>,
        calls: &[String],
        deny: Deny,
        judge: Judge,
    ) -> Result<Given, Diagnostics> {
        let space = Space::widened(&[&grammar]);
        let smallest = space.nth(0).ok_or(Diagnostic::plain("the grammar has no finite tree"))?;
        let call = |call: &String| match grammar.attribute_named(call.trim()) {
            Some(attr) => Ok((attr, None)),
            None => {
                let (attr, args) = data::parse_call(&grammar, &smallest, call)?;
                let mut is_portable = true;
                let mut note = |node: &NodeRef| is_portable &= !matches!(node, NodeRef::Input(1..));
                args.iter().for_each(|arg| _ = arg.map_nodes(&mut note));
                let problem =
                    Diagnostic::plain(format!("`{call}` names a node that not every tree has"));
                let problem = problem.with_help("give the name alone, and arguments are made up");
                if is_portable { Ok((attr, Some(args))) } else { Err(Diagnostics::from(problem)) }
            }
        };
        // A rewrite that never ends is a fault in any grammar, and shows wherever the tree is read.
        let deny = Deny { cycle: deny.cycle || ag::has_rewrites(&grammar), ..deny };
        let asked: Vec<_> = match calls {
            [] => grammar.declared_attributes().map(|(attr, _)| (attr, None)).collect(),
            _ => calls.iter().map(call).try_collect()?,
        };
        if asked.is_empty() {
            return Err(Diagnostic::plain("the grammar has no attribute to ask for").into());
        }
        let classical = Classical::of(&grammar)
            .ok()
            .filter(|_| judge.checking == Checking::Theorems)
            .map(Arc::new);
        Ok(Given {
            name: "grammar".into(),
            classical,
            grafts: Grafts::of(&grammar),
            grammar,
            space,
            asked,
            calls: calls.to_vec(),
            deny,
            judge,
            edits: true,
        })
    }

    pub fn named(self, name: &str) -> Given {
        Given { name: name.into(), ..self }
    }

    /// Makes no edits unless they are among the features.
    pub fn within(self, features: &Features) -> Given {
        Given { edits: features.contains(&Feature::Edits), ..self }
    }

    /// What replays a case file, with the outcomes that it denies and the limits that it names.
    pub fn for_replay(
        file: &CaseFile,
        judge: impl FnOnce(agoracle_syntax::Limits) -> Result<Judge, Diagnostics>,
    ) -> Result<Given, Diagnostics> {
        let grammar = file::read_case(file)?.grammar;
        Given::new(grammar, &[], Deny::read(file)?, judge(file::read_limits(file)?)?)
    }

    /// Each attribute at each node that defines it, in a random order.
    fn questions(&self, dice: &mut Unstructured, tree: &Tree) -> Vec<Action> {
        let trees = self.grammar.trees.iter();
        let named =
            trees.flat_map(|one| one.tree.nodes().map(|id| NodeRef::Named(one.name.clone(), id)));
        let (named, mut questions) = (named.collect_vec(), vec![]);
        for (id, given) in &self.asked {
            let (types, nodes) = (self.parameters(*id), self.grammar.nodes_defining(*id, tree));
            let arguments = (given.is_none() && !types.is_empty())
                .then(|| self.space.arguments(tree, &types, &named));
            let tuples =
                (MOST_QUESTIONS / self.asked.len() / nodes.len().max(1)).clamp(1, MOST_TUPLES);
            for node in nodes {
                let all = match &arguments {
                    Some(arguments) => {
                        (0..tuples).map(|_| arguments.drawn(dice)).unique().collect()
                    }
                    None => vec![given.clone().unwrap_or_default()],
                };
                let (at, attr) = (NodeRef::Input(node), &self.grammar.attribute(*id).name);
                let ask = |args| Action::Ask(Question { at: at.clone(), attr: attr.clone(), args });
                questions.extend(all.into_iter().map(ask));
            }
        }
        dice.shuffle(&mut questions);
        questions
    }

    fn parameters(&self, attr: AttrId) -> Vec<ag::ty::Ty> {
        ag::parameter_types(&self.grammar, attr)
    }

    /// With simpler arguments in one question, unless the user gave them.
    fn with_simpler_arguments<'a>(&'a self, case: &'a Case) -> impl Iterator<Item = Case> + 'a {
        let asks = case.script.iter().enumerate().filter_map(|(at, action)| match action {
            Action::Ask(question) => {
                Some((at, question, self.grammar.attribute_named(&question.attr)?))
            }
            Action::Edit(_) => None,
        });
        let made_up = asks.filter(|&(.., attr)| self.asked.contains(&(attr, None)));
        made_up.flat_map(move |(at, question, attr)| {
            let simpler = simpler_arguments(&question.args, &self.parameters(attr)).collect_vec();
            simpler.into_iter().map(move |args| {
                let mut case = case.clone();
                case.script[at] = Action::Ask(Question { args, ..question.clone() });
                case
            })
        })
    }

    /// Adds the cycles and errors among the outcomes, and counts those that were `valued`.
    pub fn sight(
        &self,
        case: &Case,
        expected: &[Outcome],
        valued: &[bool],
        judgement: &mut Judgement,
        counters: &mut Counters,
    ) {
        judgement.sightings.extend(outcomes::sightings(case, expected, self.deny));
        let has_limit = expected.iter().any(|outcome| matches!(outcome, Outcome::Limit(_)));
        judgement.limited |= has_limit && self.deny != Deny::default();
        self.deny.check(has_limit, judgement);
        for (attr, _) in &self.asked {
            let name = &self.grammar.attribute(*attr).name;
            let answers = case.questions().zip(valued);
            let valued = answers.filter(|(question, valued)| **valued && question.attr == *name);
            counters.add(VALUES, name.to_string(), valued.count() as u64);
        }
    }

    fn case(&self, tree: Tree, script: Vec<Action>) -> Option<Case> {
        let case = Case { grammar: self.grammar.clone(), tree, script };
        let asks = case.questions().next().is_some();
        asks.then_some(case)
    }
}

impl Family for Given {
    type Case = Case;

    fn notation(&self) -> &'static str {
        "ag"
    }

    fn subject(&self) -> String {
        let grammar = fingerprint(&ag::print::module(&self.grammar.module));
        let mut subject = format!(
            "{} ({}) on {}",
            self.name,
            &grammar[..8],
            self.judge.describe(agoracle_syntax::Limits::SEARCH)
        );
        for (word, what) in [("asking", self.calls.join(" and ")), ("denying", self.deny.words())] {
            subject.extend((!what.is_empty()).then(|| format!(", {word} {what}")));
        }
        subject
    }

    fn generate(&self, dice: &mut Unstructured) -> arbitrary::Result<Case> {
        let spare = *dice.pick(&[4, 8, 8, 16, 32]);
        let size = self.space.least_size().unwrap_or(1) + dice.between(2, spare);
        let mut tree = self.space.random(dice, size).ok_or(arbitrary::Error::EmptyChoose)?;
        while self.space.is_sampled() && dice.one_in(3) {
            tree = self.space.redrawn(&tree, dice).unwrap_or(tree);
        }
        let tree = self.space.stretched(&tree, dice).unwrap_or(tree);
        let mut actions = self.questions(dice, &tree);
        actions.truncate(MOST_QUESTIONS);
        if self.edits && self.calls.is_empty() && self.deny == Deny::default() && dice.percent(25) {
            actions = script(
                dice,
                &self.space,
                &Features::from([Feature::Edits]),
                &self.grammar,
                &tree,
                Aim::default(),
            );
        }
        self.case(tree, actions).ok_or(arbitrary::Error::IncorrectFormat)
    }

    fn nth(&self, seed: u64, number: u64) -> Option<Case> {
        let bytes = bytes_of_case(seed, number, self.entropy());
        let u = &mut Unstructured::new(&bytes);
        // By the count of ones and not the last bit, so that every shard gets some of both.
        let listed =
            number.count_ones().is_multiple_of(2).then(|| self.space.nth(u128::from(number / 2)));
        match listed.flatten() {
            Some(tree) => self.case(tree.clone(), self.questions(u, &tree)),
            None => self.generate(u).ok(),
        }
    }

    fn grouped_with(&self, law: Law) -> Law {
        cases::grouped_with(law)
    }

    fn judge(&self, case: &Case, counters: &mut Counters) -> Judgement {
        let mut judged = self.judge.judge(case, Origin::Given, counters);
        self.grafts.check(&self.judge, case, &mut judged);
        let mut judgement = judged.judgement;
        if let Some(classical) = &self.classical
            && !case.has_edits()
            && case.tree.size() <= LARGE_TREE
        {
            let judged =
                classical::judge(classical, case, &[], Analyses::default(), self.judge.limits);
            judgement.checks.extend(judged.checks);
        }
        self.sight(case, &judged.expected, &judged.valued, &mut judgement, counters);
        judgement
    }

    fn sampled(&self) -> Vec<&'static str> {
        let makes_up = |(attr, args): &(AttrId, Option<_>)| {
            args.is_none() && !self.grammar.attribute(*attr).params.is_empty()
        };
        let arguments = self.asked.iter().any(makes_up).then_some("arguments");
        ["trees", "their numbers and strings"].into_iter().chain(arguments).collect()
    }

    fn locate(&self, case: &Case, sighting: &Sighting) -> Vec<Span> {
        outcomes::locate(case, sighting, self.judge.limits)
    }

    fn smaller<'a>(&'a self, case: &'a Case) -> Candidates<'a, Case> {
        // The same cycle may show at another node of a smaller tree, so all are asked again.
        let asked_anew = self.space.smaller(&case.tree).filter_map(|tree| {
            let questions = self.questions(&mut Unstructured::new(&[]), &tree);
            self.case(tree, questions)
        });
        let renamed = (!case.has_edits())
            .then(|| Case { tree: self.space.renamed(&case.tree), ..case.clone() });
        let simpler = self.with_simpler_arguments(case);
        Box::new(shrink::smaller_inputs(case).chain(asked_anew).chain(simpler).chain(renamed))
    }

    fn size(&self, case: &Case) -> Size {
        // So that a threshold is found exactly, a number counts for all of its size.
        let mut mentions = Mentions::default();
        let slots = case.tree.nodes().flat_map(|node| case.tree.slots(node));
        let fields =
            slots.filter_map(|slot| if let Slot::Value(value) = slot { Some(value) } else { None });
        fields.chain(case.questions().flat_map(|one| &one.args)).for_each(|one| mentions.add(one));
        let magnitudes = mentions.numbers().map(|number| number.numerator().unsigned_abs());
        let magnitudes = magnitudes.map(|n| usize::try_from(n).unwrap_or(usize::MAX).min(1 << 24));
        let size = shrink::size(case);
        let letters = mentions.texts().flat_map(|text| text.chars()).filter(|&one| one != 'a');
        Size { rest: magnitudes.fold(size.rest + letters.count(), usize::saturating_add), ..size }
    }

    fn show(&self, case: &Case) -> Shown {
        file::show(case)
    }

    fn write(&self, case: &Case) -> CaseFile {
        let file = self.judge.write(case);
        if self.deny == Deny::default() {
            file
        } else {
            file.with_header("deny", &self.deny.words())
        }
    }

    fn read(&self, file: &CaseFile) -> Result<Case, Diagnostics> {
        file::read_case(file)
    }
}
