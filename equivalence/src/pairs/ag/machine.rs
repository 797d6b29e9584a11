//! One side of a pair, and the fast evaluator that runs it under watch.

use super::built::{Terms, terms};
use super::reach::Reach;
use super::shapes::renumbered;
use crate::answer::Sign;
use crate::pair::Using;
use crate::watch::{Features, Seen, Site};
use agoracle_evaluator::demand::{Evaluator, Program, SiteKind, Stop, Val};
use agoracle_fuzz::ag::reveal::Revealer;
use agoracle_oracle::fast::Fast;
use agoracle_oracle::{Engine as _, Failure, Reference};
use agoracle_syntax::ag::{AttrId, Grammar};
use agoracle_syntax::{
    Action, Case, KindId, Limits, NodeId, NodeRef, Outcome, Question, Tree, Value, data,
};
use itertools::{EitherOrBoth, Itertools, izip};
use std::borrow::Cow;
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

/// The oracle's steps are smaller than the evaluator's.
const ORACLE_STEPS: u64 = 20;
/// Deeper recursion, and more visits to one site, are no new feature.
const MOST_DEPTH: u32 = 8;
const MOST_VISITS: u32 = 4;

/// An attribute of a grammar.
pub(crate) struct Side {
    pub grammar: Arc<Grammar>,
    pub attr: AttrId,
    /// This grammar's number for each kind of the pair's shape, if they are not the same.
    kinds: Option<Vec<KindId>>,
    pub program: Program,
    reach: Reach,
    /// The program's sites that the attribute could come to.
    sites: Vec<usize>,
    /// For each of the program's sites, and each attribute and function.
    site_keys: Vec<u64>,
    unit_keys: Vec<u64>,
    /// A planted fault, which the law must catch.
    #[cfg(test)]
    pub overlooks_comparisons: bool,
}

impl Side {
    /// For one attribute or more. The first is *the* attribute.
    pub fn new(grammar: Arc<Grammar>, attrs: &[AttrId], kinds: Option<Vec<KindId>>) -> Side {
        let (program, reach) = (Program::new(grammar.clone()), Reach::of(&grammar, attrs));
        let sites = program
            .sites()
            .iter()
            .positions(|site| site.kind != SiteKind::CopyArm && reach.names.contains(&site.owner));
        let place = |&index: &usize| {
            let span = &program.sites()[index].span;
            (span.source().map(|source| &source.name), span.bytes().start)
        };
        let sites = sites.sorted_by_key(place).collect();
        let mut repeats = HashMap::new();
        let site_keys = program.sites().iter().map(|site| {
            let words = site.span.text().split_whitespace().collect_vec();
            let site = key((&site.owner, site.kind, words));
            key((site, *repeats.entry(site).and_modify(|count| *count += 1).or_insert(0)))
        });
        let attributes = grammar.attributes.iter().map(|one| &one.name);
        let units = attributes.chain(grammar.functions.iter().map(|one| &one.name));
        Side {
            site_keys: site_keys.collect(),
            unit_keys: units.map(key).collect(),
            grammar,
            attr: attrs[0],
            kinds,
            program,
            reach,
            sites,
            #[cfg(test)]
            overlooks_comparisons: false,
        }
    }

    /// A tree of the pair's shape as an input of this grammar.
    pub fn input<'a>(&self, tree: &'a Tree) -> Cow<'a, Tree> {
        self.kinds.as_ref().map_or(Cow::Borrowed(tree), |kinds| Cow::Owned(renumbered(tree, kinds)))
    }

    pub fn question(&self, attr: AttrId, at: NodeId, args: &[Value]) -> Question {
        let attr = self.grammar.attribute(attr).name.clone();
        Question { at: NodeRef::Input(at), attr, args: args.into() }
    }

    pub fn case(
        &self,
        attr: AttrId,
        tree: &Tree,
        asked: impl IntoIterator<Item = (NodeId, Vec<Value>)>,
    ) -> Case {
        let script =
            asked.into_iter().map(|(at, args)| Action::Ask(self.question(attr, at, &args)));
        let tree = self.input(tree).into_owned();
        Case { grammar: self.grammar.clone(), tree, script: script.collect() }
    }

    /// With the chains of cycles and the messages of errors.
    pub fn outcomes(
        &self,
        case: &Case,
        using: Using,
        limits: Limits,
    ) -> Result<Vec<Outcome>, String> {
        if using == Using::Oracle {
            let run = Reference::new(for_the_oracle(limits)).run(case);
            return run
                .map(|run| run.outcomes)
                .map_err(|why| format!("the oracle failed: {why:?}"));
        }
        let mut evaluator = Evaluator::new(&self.program, limits);
        evaluator.load(&case.tree);
        Ok(case.questions().map(|question| evaluator.ask(question)).collect())
    }

    /// Those of the grafted trees with these roots, on an input of this grammar.
    pub fn terms(
        &self,
        tree: &Tree,
        roots: Vec<NodeRef>,
        using: Using,
        limits: Limits,
    ) -> Result<Terms, Failure> {
        if roots.is_empty() {
            return Ok(Terms::new());
        }
        // To spell a tree takes more than to build it.
        let limits = Limits { size: limits.size.saturating_mul(16), ..for_the_oracle(limits) };
        let engine: &mut dyn agoracle_oracle::Engine = match using {
            Using::Fast => &mut Fast::new(limits),
            Using::Oracle => &mut Reference::new(limits),
        };
        let given = Revealer::new(&self.grammar).terms(engine, tree, &roots);
        terms(roots, given)
    }

    /// The arms and branches that the attribute could come to.
    pub fn sites(&self, side: &str) -> impl Iterator<Item = Site> {
        self.sites.iter().map(|&index| &self.program.sites()[index]).map(move |site| {
            let what = match site.kind {
                SiteKind::Arm | SiteKind::CopyArm => "an arm",
                SiteKind::Function => "the body",
                SiteKind::Contribution => "a contribution",
                SiteKind::Then => "a condition being true",
                SiteKind::Else | SiteKind::Rejected => "a condition being false",
                SiteKind::Element => "the element of a comprehension",
            };
            let what = format!("{what} in `{}`", site.owner);
            Site { side: side.into(), place: site.span.to_string(), what }
        })
    }
}

/// Limits within which the oracle gets about as far as the fast engine does within these.
pub fn for_the_oracle(limits: Limits) -> Limits {
    Limits { steps: limits.steps.saturating_mul(ORACLE_STEPS), ..limits }
}

pub(crate) struct Machine<'a> {
    side: &'a Side,
    pub evaluator: Evaluator<'a>,
    reached: Vec<bool>,
    /// Of the nodes of the tree, as the pair numbers kinds.
    kinds: Vec<KindId>,
    /// The value of the last question.
    last: Option<Val>,
}

impl<'a> Machine<'a> {
    pub fn new(side: &'a Side, limits: Limits) -> Self {
        let mut evaluator = Evaluator::new(&side.program, limits);
        evaluator.set_probe(true);
        Machine {
            side,
            evaluator,
            reached: vec![false; side.sites.len()],
            kinds: Vec::new(),
            last: None,
        }
    }

    pub fn load(&mut self, tree: &Tree) {
        self.evaluator.load(&self.side.input(tree));
        self.kinds.clear();
        self.kinds.extend(tree.nodes().map(|node| tree.kind(node)));
    }

    /// What becomes of the tree unless the attribute, which is an assumption, holds at its root.
    pub fn not_assumed(&mut self, tree: &Tree, seen: Option<&mut Seen>) -> Option<Sign> {
        self.load(tree);
        let outcome = self.ask(self.side.attr, Tree::ROOT, &[]);
        seen.into_iter().for_each(|seen| self.add_seen(seen));
        (outcome != Outcome::Value(Value::Bool(true))).then(|| Sign::of_assumption(&outcome))
    }

    /// The outcome, without a chain or a message.
    pub fn ask(&mut self, attr: AttrId, node: NodeId, args: &[Value]) -> Outcome {
        let evaluator = &mut self.evaluator;
        evaluator.clear_probe();
        let args = args.iter().map(|arg| evaluator.import(arg)).collect_vec();
        let value = evaluator.demand(attr, evaluator.input(node), &args);
        self.last = value.ok();
        match value.and_then(|value| evaluator.export(value)) {
            Ok(value) => Outcome::Value(value),
            Err(Stop::Cycle) => Outcome::Cycle(Vec::new()),
            Err(Stop::Error(code)) => Outcome::Error(code, String::new()),
            Err(Stop::Limit(budget)) => Outcome::Limit(budget),
        }
    }

    /// Those of the grafted trees behind the value of the last question.
    pub fn terms(&mut self) -> Terms {
        let built = self.last.and_then(|value| self.evaluator.built_trees(value).ok());
        let term = |(root, tree)| (root, Ok(data::term(&self.side.grammar.shape, &tree)));
        built.into_iter().flatten().map(term).collect()
    }

    /// Counts what the last question reached as compared.
    pub fn note_reached(&mut self) {
        let hits = &self.evaluator.probe().hits;
        for (reached, &site) in self.reached.iter_mut().zip(&self.side.sites) {
            *reached |= hits[site] > 0;
        }
    }

    pub fn reached(&self) -> impl Iterator<Item = bool> {
        self.reached.iter().copied()
    }

    /// What the last question looked at. It must have started with empty caches.
    pub fn add_seen(&mut self, seen: &mut Seen) {
        self.add_seen_of(self.side, seen)
    }

    /// If the last question was for the attribute of this side.
    pub fn add_seen_of(&mut self, side: &Side, seen: &mut Seen) {
        seen.before_last = [seen.fields.len(), seen.unequal.len()];
        seen.all_children |= side.reach.has_collection;
        seen.fields.extend(&self.evaluator.probe().fields);
        #[cfg(test)]
        if self.side.overlooks_comparisons {
            return;
        }
        let comparisons = self.evaluator.comparisons();
        seen.is_incomplete |= side.reach.hides_comparisons || !comparisons.keyed.is_empty();
        for (first, second) in comparisons.unequal.iter().copied().unique().collect_vec() {
            match [first, second].map(|text| self.evaluator.export(text)) {
                [Ok(first), Ok(second)] => seen.unequal.push([first, second]),
                _ => seen.is_incomplete = true,
            }
        }
    }

    /// The features of the last question, in order. They are the same for the same text in two
    /// grammars.
    fn features(&self) -> Vec<u64> {
        let (probe, side) = (self.evaluator.probe(), self.side);
        let mut features = Vec::with_capacity(64);
        for (count, key) in probe.hits.iter().zip(&side.site_keys).filter(|(count, _)| **count > 0)
        {
            features.push(key + u64::from(*count.min(&MOST_VISITS)));
        }
        for (&depth, &results, key) in izip!(&probe.depths, &probe.results, &side.unit_keys) {
            features.extend((depth > 1).then(|| key + 64 + u64::from(depth.min(MOST_DEPTH))));
            let bits =
                std::iter::successors(Some(results), |bits| Some(bits & bits.wrapping_sub(1)));
            let sorts = bits.take_while(|bits| *bits != 0).map(u64::trailing_zeros);
            features.extend(sorts.map(|sort| key + u64::from(sort)));
        }
        let read = probe.fields.iter().map(|&(node, field)| (self.kinds[node as usize], field));
        features.extend(read.map(|(kind, field)| u64::from(kind) << 32 | u64::from(field)));
        features.sort_unstable();
        features.dedup();
        features
    }
}

/// Of the last question on one machine, or on two.
pub(crate) fn features(machines: &[Machine]) -> Features {
    let single = machines[0].features();
    let Some(other) = machines.get(1) else {
        return Features { single, aimed: Vec::new() };
    };
    let mut both = Features { single: Vec::with_capacity(single.len()), ..Features::default() };
    let theirs = other.features();
    for feature in single.into_iter().merge_join_by(theirs, u64::cmp) {
        match feature {
            EitherOrBoth::Both(feature, _) => both.single.push(feature),
            EitherOrBoth::Left(feature) => both.aimed.push(!feature),
            EitherOrBoth::Right(feature) => both.aimed.push(feature ^ 1 << 63),
        }
    }
    both
}

/// A hash with room for small numbers to be added.
fn key(of: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    of.hash(&mut hasher);
    hasher.finish() << 8
}
