//! Derivations in a van Wijngaarden grammar, with only the replacements that a question leads to.
//!
//! A goal is a notion, perhaps with metanotions, at a position of the sentence. Its known parts
//! give values to the variables of a head, and its answers give them to those of a member. Only a
//! variable that neither reaches is enumerated. Goals are tabled, and tried in rounds with growing
//! bounds until a round has met no bound and could not have missed anything.

mod matching;

use agoracle_syntax::wgrammar::{Grammar, Hyperrule, Piece, SYMBOL, Ways, replaced};
use agoracle_syntax::{Budget, Limits};
use dashu::base::BitTest;
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use matching::{COST_OF_AN_ENTRY, Matcher, Values};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::rc::Rc;

/// An index into [`Forest::items`].
pub type ItemId = usize;

/// The protonotions that were found to derive stretches of the sentence.
#[derive(Default)]
pub struct Forest {
    /// By the notion and the two ends of the stretch.
    items: IndexMap<(Rc<str>, usize, usize), Item, FxBuildHasher>,
    /// Those that answer the question, and derive the whole sentence.
    pub roots: Vec<ItemId>,
    /// Whether these are all, with all their derivations.
    pub is_complete: bool,
    pub stopped: Option<Budget>,
}

struct Item {
    /// The members of each way to derive it. The first way does not lead back to the item.
    ways: IndexSet<Vec<ItemId>, FxBuildHasher>,
    longest: usize,
}

impl Forest {
    pub fn notion(&self, item: ItemId) -> &str {
        &self.items.get_index(item).expect("it is an item").0.0
    }

    /// Those of its first derivation.
    pub fn members(&self, item: ItemId) -> &[ItemId] {
        &self.items[item].ways[0]
    }

    /// The length of the longest value that a metanotion has in its first derivation.
    pub fn longest(&self, item: ItemId) -> usize {
        self.items[item].longest
    }

    /// The derivations of each root. An error if there are too many to write down.
    pub fn counts(&self, limits: Limits) -> Result<Vec<Ways>, Budget> {
        let mut known = vec![None; self.items.len()];
        self.roots.iter().map(|&root| self.count(root, &mut known, limits.bits)).collect()
    }

    fn count(&self, item: ItemId, known: &mut [Option<Ways>], bits: usize) -> Result<Ways, Budget> {
        if let Some(ways) = &known[item] {
            return Ok(ways.clone());
        }
        known[item] = Some(Ways::Infinite);
        let ways = stacker::maybe_grow(64 << 10, 1 << 20, || {
            let each = self.items[item].ways.iter().map(|members| {
                members
                    .iter()
                    .map(|&member| self.count(member, known, bits))
                    .product::<Result<Ways, _>>()
            });
            each.sum::<Result<Ways, _>>()
        })?;
        match ways {
            Ways::Finite(count) if count.bit_len() > bits => Err(Budget::Bits),
            _ => Ok(known[item].insert(ways).clone()),
        }
    }
}

/// Searches until all is found, or a round has given `enough` answers.
pub fn derive(
    grammar: &Grammar,
    question: &Hyperrule,
    sentence: &[String],
    enough: usize,
    limits: Limits,
) -> Forest {
    let notions = grammar
        .rules
        .iter()
        .chain([question])
        .flat_map(|rule| rule.members.iter().chain([&rule.head]));
    let mut solver = Solver {
        matcher: Matcher { grammar, steps_left: limits.steps },
        sentence,
        limits,
        forest: Forest::default(),
        goals: FxHashMap::default(),
        values: FxHashMap::default(),
        longest_goal: notions.map(|notion| notion.text.len()).max().unwrap_or(0),
        longest_value: 1,
        round: 0,
        seen: Seen::default(),
    };
    let asked = goal_of(&question.head.pieces, &vec![None; question.variables.len()]);
    loop {
        solver.round += 1;
        let stopped = solver.solve(asked.clone(), 0, 0).err();
        let found =
            solver.goals.get(&(asked.clone(), 0)).into_iter().flat_map(|goal| &goal.answers);
        let roots = found.copied().filter(|&item| solver.end(item) == sentence.len()).collect_vec();
        let Seen { recursion, news, long_goal, long_value } = std::mem::take(&mut solver.seen);
        let is_settled = !(recursion && news);
        let is_complete = stopped.is_none() && is_settled && !long_goal && !long_value;
        if is_complete || stopped.is_some() || roots.len() >= enough {
            return Forest { roots, is_complete, stopped, ..solver.forest };
        }
        // A recursion that never settles must not starve the bounds.
        if is_settled || solver.round.is_power_of_two() {
            solver.longest_goal *= 1 + usize::from(long_goal);
            if long_value {
                solver.longest_value += 1 + solver.longest_value / 4;
                solver.values.clear();
            }
        }
    }
}

/// What happened in a round.
#[derive(Default)]
struct Seen {
    /// A goal needed itself.
    recursion: bool,
    /// A goal got another answer.
    news: bool,
    long_goal: bool,
    long_value: bool,
}

#[derive(Default)]
struct Goal {
    answers: IndexSet<ItemId, FxBuildHasher>,
    /// The last in which it was tried, and whether that is still going on.
    round: usize,
    is_active: bool,
}

struct Solver<'a> {
    matcher: Matcher<'a>,
    sentence: &'a [String],
    limits: Limits,
    forest: Forest,
    goals: FxHashMap<(Rc<[Piece]>, usize), Goal>,
    /// Of the metanotions that have been enumerated.
    values: FxHashMap<usize, Vec<Rc<str>>>,
    longest_goal: usize,
    longest_value: usize,
    round: usize,
    seen: Seen,
}

/// A notion with the values that are known, and its other variables numbered from 0.
fn goal_of(pieces: &[Piece], values: &Values) -> Rc<[Piece]> {
    let (mut goal, mut open) = (Vec::new(), IndexSet::<usize, FxBuildHasher>::default());
    for piece in pieces {
        match *piece {
            Piece::Marks(ref marks) => Piece::push_marks(&mut goal, marks),
            Piece::Variable { number, .. } if let Some(value) = &values[number] => {
                Piece::push_marks(&mut goal, value)
            }
            Piece::Variable { number, metanotion } => {
                goal.push(Piece::Variable { number: open.insert_full(number).0, metanotion });
            }
        }
    }
    goal.into()
}

impl Solver<'_> {
    fn end(&self, item: ItemId) -> usize {
        self.forest.items.get_index(item).expect("it is an item").0.2
    }

    fn solve(
        &mut self,
        goal: Rc<[Piece]>,
        start: usize,
        depth: usize,
    ) -> Result<Vec<ItemId>, Budget> {
        let length = |piece: &Piece| if let Piece::Marks(marks) = piece { marks.len() } else { 1 };
        let (length, key) = (goal.iter().map(length).sum::<usize>(), (goal.clone(), start));
        self.matcher.charge(COST_OF_AN_ENTRY + length)?;
        if length > self.longest_goal {
            self.seen.long_goal = true;
            return Ok(Vec::new());
        }
        let entry = self.goals.entry(key.clone()).or_default();
        self.seen.recursion |= entry.is_active;
        if std::mem::replace(&mut entry.round, self.round) != self.round {
            entry.is_active = true;
            if depth >= self.limits.depth {
                return Err(Budget::Depth);
            }
            if let Some(next) = self.sentence.get(start).filter(|next| next.ends_with(SYMBOL)) {
                self.answer(&key, next, start + 1, Vec::new(), 0)?;
            }
            let grammar = self.matcher.grammar;
            self.matcher.charge(16 * COST_OF_AN_ENTRY + grammar.rules.len())?;
            for rule in &grammar.rules {
                stacker::maybe_grow(64 << 10, 1 << 20, || self.apply(rule, &key, depth))?;
            }
            self.goals.entry(key.clone()).or_default().is_active = false;
        }
        Ok(self.goals[&key].answers.iter().copied().collect())
    }

    fn apply(
        &mut self,
        rule: &Hyperrule,
        key: &(Rc<[Piece]>, usize),
        depth: usize,
    ) -> Result<(), Budget> {
        let Some(pairs) = self.matcher.grammar.align(&key.0, &rule.head.pieces) else {
            return Ok(());
        };
        let mut choices = vec![vec![None; rule.variables.len()]];
        let known = pairs.iter().filter_map(|(goal, head)| Some((Piece::ground(goal)?, head)));
        for (marks, head) in known.sorted_by_key(|(marks, _)| marks.len()) {
            let each = choices.into_iter().map(|values| self.matcher.matches(head, marks, values));
            choices = each.flatten_ok().try_collect()?;
        }
        let mut states =
            choices.into_iter().map(|values| (values, key.1, Vec::new())).collect_vec();
        for member in &rule.members {
            for (values, at, items) in std::mem::take(&mut states) {
                // A member that is replaced by nothing is no member.
                let vanished = self.matcher.matches(&member.pieces, "", values.clone())?;
                states.extend(vanished.into_iter().map(|values| (values, at, items.clone())));
                let goal = goal_of(&member.pieces, &values);
                for item in
                    if goal.is_empty() { Vec::new() } else { self.solve(goal, at, depth + 1)? }
                {
                    let (notion, end) = (self.forest.notion(item), self.end(item));
                    self.matcher.charge(COST_OF_AN_ENTRY + items.len())?;
                    let matched = self.matcher.matches(&member.pieces, notion, values.clone())?;
                    let longer = matched
                        .into_iter()
                        .map(|values| (values, end, [&items[..], &[item]].concat()));
                    states.extend(longer.filter(|_| !notion.is_empty()));
                }
            }
        }
        for (values, end, items) in states {
            let each =
                values.iter().zip(&rule.variables).map(|(value, (_, metanotion))| match value {
                    Some(value) => Ok(vec![value.clone()]),
                    None => self.values_of(*metanotion),
                });
            for values in each.collect::<Result<Vec<_>, _>>()?.into_iter().multi_cartesian_product()
            {
                let longest = values.iter().map(|value| value.len()).max().unwrap_or(0);
                self.answer(
                    key,
                    &replaced(&rule.head.pieces, &values),
                    end,
                    items.clone(),
                    longest,
                )?;
            }
        }
        Ok(())
    }

    fn values_of(&mut self, metanotion: usize) -> Result<Vec<Rc<str>>, Budget> {
        let grammar = self.matcher.grammar;
        self.seen.long_value |= !grammar.metanotions[metanotion].is_finite;
        if !self.values.contains_key(&metanotion) {
            // The values are found by rounds, of which there may be one for each mark.
            let cost = 8 * COST_OF_AN_ENTRY + self.longest_value * self.longest_value;
            let most = usize::try_from(self.matcher.steps_left).unwrap_or(usize::MAX) / cost;
            let values =
                grammar.values(metanotion, self.longest_value, most).ok_or(Budget::Steps)?;
            self.matcher.charge(cost * values.len().max(1))?;
            self.values.insert(metanotion, values.into_iter().map_into().collect());
        }
        Ok(self.values[&metanotion].clone())
    }

    /// Notes a derivation, if its notion is one that the goal stands for.
    fn answer(
        &mut self,
        key: &(Rc<[Piece]>, usize),
        notion: &str,
        end: usize,
        members: Vec<ItemId>,
        longest: usize,
    ) -> Result<(), Budget> {
        self.matcher.charge(4 * COST_OF_AN_ENTRY + notion.len())?;
        if self.matcher.matches(&key.0, notion, vec![None; key.0.len()])?.is_empty() {
            return Ok(());
        }
        let longest =
            members.iter().map(|&member| self.forest.longest(member)).fold(longest, usize::max);
        let entry = self.forest.items.entry((notion.into(), key.1, end));
        let item = entry.index();
        entry.or_insert(Item { ways: IndexSet::default(), longest }).ways.insert(members);
        self.seen.news |= self.goals.entry(key.clone()).or_default().answers.insert(item);
        Ok(())
    }
}
