//! Asking every attribute of a grammar on many trees, for what `check` cannot decide: missing
//! equations, fields that a node does not have, and cycles where the grammar is not classical.

use super::missing::{Gap, aimed, gap_in, has_every_arm, marked, mentioned};
use super::smallest_trees;
use crate::trees::Space;
use agoracle_evaluator::demand::{Evaluator, Program};
use agoracle_oracle::classical::{Class, Classification, classify};
use agoracle_oracle::explain::{Explanation, explain};
use agoracle_syntax::Diagnostic;
use agoracle_syntax::ag::doubtful_reads;
use agoracle_syntax::ag::{AttrId, DoubtfulRead, Grammar, helpers};
use agoracle_syntax::classical::{Classical, Instance};
use agoracle_syntax::{ErrorCode, Limits, NodeRef, Outcome, Question, Slot, Tree, Type, Value};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// How many trees are tried besides those aimed at a fault: the smallest of all, and random ones.
const SMALLEST: usize = 500;
const RANDOM: usize = 200;
/// Where no other test looks for cycles, so many times as many are.
const MORE_FOR_CYCLES: usize = 3;
/// The arguments at each node: the plainest, and random ones.
const LISTED: usize = 24;
const DRAWN: usize = 2;
/// At an attribute's first few nodes, all sampled arguments are tried.
const NODES_SAMPLED: usize = 6;
/// Each costs a whole budget, so no more questions of a sort are asked after so many.
const MOST_LIMITS: usize = 100;
/// A larger number or a longer sequence may rightly take more than the limits of a search allow.
const LARGEST_PLAIN: u8 = 12;
/// The oracle's steps are smaller than the optimized evaluator's.
const ORACLE_FACTOR: u64 = 50;

/// A question that has no value, with the oracle's account of why.
pub struct Example {
    pub tree: Tree,
    pub question: Question,
    pub explanation: Explanation,
}

/// Each example is on the smallest tree tried that has one, and the oracle has confirmed it.
#[derive(Default)]
pub struct Survey {
    pub missing: BTreeMap<Gap, Example>,
    /// In a classical grammar: the gaps that an equation mentions, but no evaluation reached.
    pub guarded: BTreeMap<Gap, (Tree, Instance)>,
    /// By the optimized evaluator's message, which names the kind and the field.
    pub no_field: BTreeMap<String, Example>,
    pub cycle: Option<Example>,
    /// The first question with a small tree and plain arguments that a limit ended, or the first
    /// fault that the oracle did not confirm.
    pub open: Option<(Tree, Question, Outcome)>,
    pub trees: usize,
    pub questions: usize,
    /// How many of the questions ended in a limit, and in some other error than those looked for.
    pub limits: usize,
    pub errors: usize,
}

/// All that `check` finds out about a grammar that is well typed.
pub struct Checked {
    /// Or why the grammar is not classical.
    pub classification: Result<Classification, Diagnostic>,
    pub doubtful: Vec<DoubtfulRead>,
    pub survey: Option<Survey>,
}

/// The exact tests may take `budget` steps, and each question of the survey has `limits`.
pub fn check(grammar: &Arc<Grammar>, budget: u64, limits: Limits) -> Checked {
    let classical = Classical::of(grammar);
    let classification = classical.as_ref().map(|it| classify(it, budget)).map_err(Clone::clone);
    let is_noncircular =
        classification.as_ref().is_ok_and(|found| found.classes.contains(&Class::Noncircular));
    let doubtful = doubtful_reads(grammar);
    let mut survey = survey(grammar, (classical.as_ref().ok(), is_noncircular), &doubtful, limits);
    let is_settled =
        |it: &Classification| !it.is_open && it.witness.iter().all(|one| one.is_declared);
    if let Some(survey) = survey.as_mut().filter(|_| !classification.iter().all(is_settled)) {
        // The exact test answers for the cycles of attributes, and those of functions wait for it.
        survey.cycle = None;
    }
    Checked { classification, doubtful, survey }
}

/// `None` if the declarations rule out all that it looks for. `is_noncircular` is for a classical
/// grammar that is known to be.
pub fn survey(
    grammar: &Arc<Grammar>,
    (classical, is_noncircular): (Option<&Classical>, bool),
    doubtful: &[DoubtfulRead],
    limits: Limits,
) -> Option<Survey> {
    let is_safe = is_noncircular && grammar.functions.is_empty() && doubtful.is_empty();
    if grammar.attributes.is_empty() || is_safe && has_every_arm(grammar) {
        return None;
    }
    let (program, space) = (Program::new(Arc::new(marked(grammar))), Space::widened(&[grammar]));
    let mut surveyor = Surveyor {
        grammar,
        space: &space,
        limits,
        evaluator: Evaluator::new(&program, limits),
        choices: fastrand::Rng::with_seed(0),
        helpers: helpers(grammar),
        nodes_asked: vec![0; grammar.attributes.len()],
        limited: [0; 3],
        found: Survey::default(),
    };
    let scale = if classical.is_some() { 1 } else { MORE_FOR_CYCLES };
    for (is_plain, tree) in candidates(&space, aimed(grammar, doubtful), scale) {
        if surveyor.limited[Sort::of(is_plain, true) as usize] < MOST_LIMITS {
            surveyor.ask_about(&tree, is_plain, classical);
        }
    }
    let mut found = surveyor.found;
    found.guarded.retain(|gap, _| !found.missing.contains_key(gap));
    Some(found)
}

/// In order of size, each with whether it is plain: among the smallest, and with small scalars.
fn candidates(space: &Space, aimed: Vec<Tree>, scale: usize) -> Vec<(bool, Tree)> {
    let mut choices = fastrand::Rng::with_seed(0);
    let random =
        (0..RANDOM * scale).filter_map(|number| space.random(&mut choices, 5 + number % 20));
    let smallest = smallest_trees(space).take(SMALLEST * scale).collect_vec();
    let most = smallest.last().map_or(0, Tree::size);
    let is_plain = |tree: &Tree| {
        let mut slots = tree.nodes().flat_map(|node| tree.slots(node));
        tree.size() <= most && slots.all(|slot| !matches!(slot, Slot::Value(it) if !is_plain(it)))
    };
    let all = aimed.into_iter().chain(smallest).chain(random).unique().sorted_by_key(Tree::size);
    all.map(|tree| (is_plain(&tree), tree)).collect()
}

fn is_plain(value: &Value) -> bool {
    let is_short = |length: usize| length <= usize::from(LARGEST_PLAIN);
    match value {
        Value::Number(number) => {
            [(**number).clone(), -&**number].iter().all(|it| *it <= LARGEST_PLAIN.into())
        }
        Value::Text(text) => is_short(text.len()),
        Value::List(items) | Value::Tuple(items) => {
            is_short(items.len()) && items.iter().all(is_plain)
        }
        Value::Set(items) => is_short(items.len()) && items.iter().all(is_plain),
        Value::Map(map) => {
            is_short(map.len()) && map.iter().all(|(k, v)| is_plain(k) && is_plain(v))
        }
        _ => true,
    }
}

/// Each sort of question has its own allowance of limits. Only a plain one leaves `check` open.
#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Plain,
    OddTree,
    OddArguments,
}

impl Sort {
    fn of(is_plain_tree: bool, are_plain_arguments: bool) -> Sort {
        match (is_plain_tree, are_plain_arguments) {
            (true, true) => Sort::Plain,
            (false, true) => Sort::OddTree,
            (_, false) => Sort::OddArguments,
        }
    }
}

struct Surveyor<'a> {
    grammar: &'a Arc<Grammar>,
    space: &'a Space,
    limits: Limits,
    evaluator: Evaluator<'a>,
    choices: fastrand::Rng,
    helpers: BTreeSet<AttrId>,
    /// By attribute.
    nodes_asked: Vec<usize>,
    /// By sort, how many questions ended in a limit.
    limited: [usize; 3],
    found: Survey,
}

impl Surveyor<'_> {
    fn ask_about(&mut self, tree: &Tree, is_plain: bool, classical: Option<&Classical>) {
        self.evaluator.load(tree);
        let mut defined = BTreeSet::new();
        for (attr, attribute) in self.grammar.declared_attributes() {
            let nodes = self.grammar.nodes_defining(attr, tree);
            defined.extend(nodes.iter().map(|&node| Instance { node, attr }));
            for (args, are_plain) in self.arguments(tree, attr, nodes.len()) {
                for &node in &nodes {
                    let (at, attr) = (NodeRef::Input(node), attribute.name.clone());
                    self.ask(
                        tree,
                        Question { at, attr, args: args.clone() },
                        Sort::of(is_plain, are_plain),
                    );
                }
            }
        }
        for (gap, reader) in classical.iter().flat_map(|one| mentioned(one, tree, &defined)) {
            self.found.guarded.entry(gap).or_insert_with(|| (tree.clone(), reader));
        }
        self.found.trees += 1;
    }

    /// For so many nodes. Each tuple comes with whether it is plain.
    ///
    /// A helper's callers may well keep to what it can take. So it is given no nodes but theirs,
    /// and where it runs away on other arguments, that leaves nothing open.
    fn arguments(&mut self, tree: &Tree, attr: AttrId, nodes: usize) -> Vec<(Vec<Value>, bool)> {
        let types = agoracle_syntax::ag::parameter_types(self.grammar, attr);
        let is_helper = self.helpers.contains(&attr);
        if types.is_empty() {
            return vec![(Vec::new(), true)];
        } else if nodes == 0
            || is_helper && types.iter().any(|ty| ty.lowered().mentions(&Type::Node))
        {
            return Vec::new();
        }
        let arguments = self.space.arguments(tree, &types, &[]);
        let mut all = arguments.listed();
        all.truncate(LISTED);
        if self.nodes_asked[attr as usize] < NODES_SAMPLED {
            all.extend(arguments.sampled());
        }
        self.nodes_asked[attr as usize] += nodes;
        all.extend((0..DRAWN).map(|_| arguments.drawn(&mut self.choices)));
        let marked = |args: Vec<Value>| {
            let are_plain = !is_helper && args.iter().all(is_plain);
            (args, are_plain)
        };
        all.into_iter().unique().map(marked).collect()
    }

    fn ask(&mut self, tree: &Tree, question: Question, sort: Sort) {
        if self.limited[sort as usize] >= MOST_LIMITS {
            return;
        }
        self.found.questions += 1;
        match self.evaluator.ask(&question) {
            Outcome::Value(_) => {}
            Outcome::Error(ErrorCode::Fail, message) if let Some(gap) = gap_in(&message) => {
                if !self.found.missing.contains_key(&gap) {
                    let example =
                        self.confirm(tree, question, Outcome::Error(ErrorCode::NoArm, message));
                    self.found.missing.extend(example.map(|example| (gap, example)));
                }
            }
            Outcome::Error(ErrorCode::NoField, message) => {
                if !self.found.no_field.contains_key(&message) {
                    let error = Outcome::Error(ErrorCode::NoField, message.clone());
                    let example = self.confirm(tree, question, error);
                    self.found.no_field.extend(example.map(|example| (message, example)));
                }
            }
            Outcome::Error(..) => self.found.errors += 1,
            Outcome::Cycle(_) if self.found.cycle.is_some() => {}
            cycle @ Outcome::Cycle(_) => self.found.cycle = self.confirm(tree, question, cycle),
            limit @ Outcome::Limit(_) => self.count_limit(tree, question, limit, sort),
        }
    }

    fn confirm(&mut self, tree: &Tree, question: Question, outcome: Outcome) -> Option<Example> {
        let steps = self.limits.steps.saturating_mul(ORACLE_FACTOR);
        let explanation = explain(self.grammar, tree, &question, Limits { steps, ..self.limits });
        if explanation.outcome.agrees_with(&outcome) == Some(true) {
            return Some(Example { tree: tree.clone(), question, explanation });
        }
        // Each further attempt would take as long.
        self.limited = self.limited.map(|count| count + MOST_LIMITS / 4);
        self.count_limit(tree, question, explanation.outcome, Sort::Plain);
        None
    }

    fn count_limit(&mut self, tree: &Tree, question: Question, limit: Outcome, sort: Sort) {
        self.found.limits += 1;
        self.limited[sort as usize] += 1;
        if sort == Sort::Plain && self.found.open.is_none() {
            self.found.open = Some((tree.clone(), question, limit));
        }
    }
}
