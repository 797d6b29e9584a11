//! Scripts that are aimed at what their question reads, which the plain evaluator tells.

use super::script::{Author, value};
use super::sizes::{beside_a_threshold, lengthened, near_miss};
use crate::ag::renumber::{Renumbering, origins};
use crate::planted::{Crossing, Part, Planted, Read, Trace};
use crate::trees::Choices;
use agoracle_syntax::ag::{AttrId, parameter_types};
use agoracle_syntax::{Action, Edit, NodeId, NodeRef, Outcome, Place, Question, Slot, Sort, Tree};
use itertools::Itertools;
use std::borrow::Cow;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    /// The question that the script is about.
    Ask,
    /// An occurrence that it demanded.
    Inner,
    /// The last question, with a near miss for an argument or at another node.
    Near,
    /// Its attribute or one that it demanded, if possible at a node where it did not.
    Aside,
    /// Any question.
    Other,
    /// An edit of something that was read, after which the answer is another.
    Change,
    /// One after which it is the same.
    Keep,
    /// An edit of something that has been read only since the last edit.
    New,
    /// An edit of a field that is read no longer.
    Former,
    /// Takes back the last edit that was aimed.
    Undo,
    /// Replaces a subtree in which something was read by one that looks the same.
    Twin,
    /// Any edit.
    Stray,
    /// Moves a subtree in which something lies deep that was read.
    Carry,
    /// As many edits as a small counter holds.
    Burst,
}

use Step::*;

const QUESTIONS: &[&[Step]] = &[
    &[Ask, Inner, Inner, Near],
    &[Inner, Ask, Inner],
    &[Inner, Near, Inner, Ask],
    &[Other, Near, Ask, Near],
    &[Ask, Near, Inner, Ask],
];

/// Each with how often it is drawn.
const EDITS: &[(usize, &[Step])] = &[
    (4, &[Ask, Change, Ask, Change, Ask, Inner]),
    (5, &[Ask, Keep, Ask, Change, Ask]),
    (2, &[Ask, Keep, Ask, Keep, Ask, Change, Ask]),
    (2, &[Ask, Change, Ask, Keep, Ask, Change, Ask]),
    (2, &[Ask, Change, Keep, Ask]),
    (2, &[Ask, Keep, Change, Ask]),
    (2, &[Ask, Change, Change, Ask, Inner]),
    (2, &[Ask, Change, Stray, Ask, Stray, Change, Ask]),
    (2, &[Ask, Change, Undo, Ask, Change, Ask]),
    (2, &[Ask, Change, Ask, Undo, Ask, Undo, Ask]),
    (2, &[Ask, Change, Inner, Undo, Ask, Inner]),
    (4, &[Ask, Change, Ask, New, Ask, New, Ask]),
    (2, &[Ask, Keep, Ask, New, Ask]),
    (3, &[Ask, Change, Ask, Former, Ask, Undo, Ask]),
    (3, &[Ask, Change, Inner, Inner, Ask]),
    (2, &[Ask, Change, Inner, Keep, Inner, Ask]),
    (2, &[Inner, Ask, Change, Other, Stray, Ask, Inner]),
    (2, &[Other, Ask, Near, Change, Ask, Near, Other]),
    (3, &[Ask, Carry, Ask, Change, Ask]),
    (2, &[Ask, Carry, Carry, Inner, Ask, New, Ask]),
    (2, &[Ask, Burst, Ask]),
    (3, &[Ask, Twin, Ask, Change, Ask]),
];

/// For a question that takes more steps than this, without edits and with them.
const DEAR: (u64, [&[Step]; 2]) = (5_000, [&[Ask, Inner], &[Ask, Change, Ask]]);

/// A script is about a question that takes the plain evaluator at most so many steps, if one of a
/// few does. Dearer ones seldom show more, unless they are meant to be large.
const USUAL_STEPS: u64 = 1_000;
const MOST_STEPS: u64 = 50_000;
/// About so many go to trying edits for each one that is made.
const STEPS_FOR_AN_EDIT: u64 = 1_500;

/// What a script is to be about, where that is not left to chance.
#[derive(Clone, Copy, Default)]
pub struct Aim {
    pub attribute: Option<AttrId>,
    /// Its edit, if it has one, is the kind to prefer.
    pub crossing: Crossing,
    /// Whether values are long.
    pub is_large: bool,
}

struct Marksman<'m, 'a, 'data> {
    author: &'m mut Author<'a, 'data>,
    aim: Aim,
    script: Vec<Action>,
    question: Question,
    /// Of the question, on the tree as it stands.
    trace: Trace,
    /// What it read before the last edit, and what that edit was aimed at.
    earlier: Vec<Read>,
    hit: Option<Read>,
    /// The other questions so far, the latest last.
    others: Vec<Question>,
    undo: Option<Edit>,
}

/// `None` if there is nothing to ask.
pub fn script(author: &mut Author, aim: Aim, may_edit: bool) -> Option<Vec<Action>> {
    let (question, trace) = subject(author, aim)?;
    let steps = match may_edit {
        _ if matches!(trace.outcome, Outcome::Limit(_)) => {
            return Some(vec![Action::Ask(question)]);
        }
        _ if trace.steps > DEAR.0 => DEAR.1[usize::from(may_edit)],
        true => EDITS[author.dice.weighted(&EDITS.iter().map(|one| one.0).collect_vec())].1,
        false => author.dice.pick(QUESTIONS),
    };
    let (script, earlier, others) = Default::default();
    let mut marksman =
        Marksman { author, aim, script, question, trace, earlier, hit: None, others, undo: None };
    steps.iter().for_each(|&step| _ = marksman.take(step));
    // Without two questions in a row, there is no other order to ask them in.
    for step in [Aside, Near, Other] {
        let differ = |two: &[Action]| matches!(two, [Action::Ask(a), Action::Ask(b)] if a != b);
        if !marksman.script.windows(2).any(differ) || step == Aside && marksman.is_dear() {
            marksman.take(step);
        }
    }
    Some(marksman.script)
}

/// Of a few questions, the one that goes furthest.
fn subject(author: &mut Author, aim: Aim) -> Option<(Question, Trace)> {
    let mut candidate = |nth, steps| {
        let question = match aim.attribute {
            Some(attr) => {
                let last = NodeRef::Input(author.tree.nodes().end - 1);
                let at = match author.dice.below(3) {
                    0 if nth == 0 => NodeRef::Input(Tree::ROOT),
                    1 if aim.is_large => last,
                    _ if aim.is_large && nth == 0 => NodeRef::Input(Tree::ROOT),
                    _ if nth == 2 => last,
                    _ => author.place(attr)?,
                };
                author.ask(attr, at)
            }
            None => author.question()?,
        };
        let trace = Planted::trace(author.grammar, &author.tree, &question, steps);
        Some((question, trace))
    };
    let steps = if aim.is_large { MOST_STEPS } else { USUAL_STEPS };
    let mut candidates = vec![];
    for nth in 0..2 {
        let ends = |one: &(Question, Trace)| !matches!(one.1.outcome, Outcome::Limit(_));
        candidates.extend(candidate(nth, steps).filter(ends));
        if candidates.iter().any(|one| one.1.steps > USUAL_STEPS / 2) {
            break;
        }
    }
    let best = candidates.into_iter().max_by_key(|(_, trace)| {
        (trace.crosses, trace.reach.reads_other_node, trace.reads.len().min(12))
    });
    best.or_else(|| candidate(2, MOST_STEPS))
}

impl Marksman<'_, '_, '_> {
    fn take(&mut self, step: Step) -> Option<()> {
        let dice = &mut *self.author.dice;
        match step {
            // The edits may have left it no arm.
            Ask if !self.author.may_fail
                && !self.script.is_empty()
                && matches!(self.trace.outcome, Outcome::Error(..)) => {}
            Ask => self.script.push(Action::Ask(self.question.clone())),
            Inner => {
                let again = dice.any(&self.others).filter(|_| dice.one_in(3));
                let inner = again.or_else(|| dice.any(&self.trace.demands))?.clone();
                self.ask(inner)
            }
            Near => return self.ask_near(),
            Aside => return self.ask_aside(),
            Other => {
                let other = self.author.question()?;
                self.ask(other)
            }
            Change | Keep => {
                let same = self.hit.filter(|_| dice.percent(50));
                let reads = same.map_or_else(|| self.trace.reads.clone(), |read| vec![read]);
                return self.edit_among(&reads, step == Change).or_else(|| self.take(Stray));
            }
            New => {
                let is_new = |read: &Read| self.earlier.binary_search(read).is_err();
                let new = self.trace.reads.iter().copied().filter(is_new).collect_vec();
                return self.edit_among(&new, true).or_else(|| self.take(Change));
            }
            Former => {
                let unread = |read: &Read| self.trace.reads.binary_search(read).is_err();
                let former = self.earlier.iter().copied().filter(unread).collect_vec();
                let set = self.set_among(&former)?;
                let undo = self.undo.take();
                self.make(set);
                self.undo = undo;
            }
            Twin => return self.twin().or_else(|| self.take(Keep)),
            Undo => return self.undo.take().and_then(|edit| self.make(edit)),
            Stray => return (0..4).find_map(|_| self.author.edit()).and_then(|e| self.make(e.0)),
            Carry => {
                let carried = (0..4).find_map(|_| self.carrying().and_then(|edit| self.make(edit)));
                return carried.or_else(|| self.take(Change));
            }
            Burst => return self.burst(),
        }
        Some(())
    }

    /// Unless that would take much longer than the main question, or fail where nothing may.
    fn ask(&mut self, question: Question) {
        let grammar = self.author.grammar;
        let attr = grammar.attribute_named(&question.attr).unwrap_or_default();
        // A near miss of a member or an optional value is no argument.
        let is_plain = || parameter_types(grammar, attr).iter().all(|ty| ty.is_plain());
        if grammar.attribute(attr).is_hidden() || !is_plain() {
            return;
        }
        let steps =
            if self.aim.is_large { MOST_STEPS } else { USUAL_STEPS.max(2 * self.trace.steps) };
        match Planted::trace(grammar, &self.author.tree, &question, steps).outcome {
            Outcome::Value(_) => {}
            Outcome::Error(..) | Outcome::Cycle(_) if self.author.may_fail => {}
            _ => return,
        }
        self.others.push(question.clone());
        self.script.push(Action::Ask(question));
    }

    fn ask_near(&mut self) -> Option<()> {
        let with_arguments = self.trace.demands.iter().filter(|one| !one.args.is_empty());
        let last = self.others.last().filter(|one| !one.args.is_empty());
        let like = last.or_else(|| self.author.dice.any(with_arguments));
        let mut near = like.or(self.others.last()).unwrap_or(&self.question).clone();
        let attr = self.author.grammar.attribute_named(&near.attr)?;
        if near.args.is_empty() {
            near.at = self.author.place(attr)?;
        } else {
            let dice = &mut *self.author.dice;
            let at = near.args.len() - 1 - dice.below(near.args.len());
            if self.aim.is_large {
                near.args[at] = lengthened(&near.args[at], beside_a_threshold(dice, 1_000));
            }
            let other = near_miss(dice, &near.args[at]);
            if self.others.last() != Some(&near) {
                self.ask(near.clone());
            }
            near.args[at] = other.unwrap_or_else(|| self.author.arguments(attr).swap_remove(at));
        }
        self.ask(near);
        Some(())
    }

    /// Whether the oracle may not get through the main question without its caches.
    fn is_dear(&self) -> bool {
        self.trace.steps > 150
    }

    /// Beside a dear question it is about an early attribute, which reads less.
    fn ask_aside(&mut self) -> Option<()> {
        let (grammar, demands) = (self.author.grammar, &self.trace.demands);
        let draws = if self.is_dear() { 5 } else { 0 };
        let drawn = (0..draws).filter_map(|_| self.author.dice.try_pick(demands));
        let like =
            drawn.chain([&self.question]).min_by_key(|it| grammar.attribute_named(&it.attr))?;
        let attr = grammar.attribute_named(&like.attr)?;
        let places = (0..4).filter_map(|_| self.author.place(attr));
        let aside = places.map(|at| Question { at, ..like.clone() });
        let aside = aside.min_by_key(|it| (*it == self.question, demands.contains(it)))?;
        self.ask(aside);
        Some(())
    }

    /// The next edit is then likely to be within the twin.
    fn twin(&mut self) -> Option<()> {
        let tree = &self.author.tree;
        let is_small = |read: &&Read| read.0 != Tree::ROOT && tree.descendants(read.0).len() < 8;
        let read = *self.author.dice.any(self.trace.reads.iter().filter(is_small))?;
        self.make(Edit::Replace { node: read.0, with: tree.subtree(read.0) })?;
        self.hit = Some(read);
        Some(())
    }

    /// Tries a few edits of what was read, for one that is of the wanted kind and effect.
    fn edit_among(&mut self, reads: &[Read], changes: bool) -> Option<()> {
        let wanted = self.aim.crossing.edits();
        let cost = self.trace.steps + self.author.tree.nodes().len() as u64 * 10;
        let mut tries = (STEPS_FOR_AN_EDIT / cost).clamp(2, 5);
        let mut best = None;
        for attempt in 0..24 {
            let dice = &mut *self.author.dice;
            // A threshold shows at the far end, and a long list is the root's.
            let few = reads.len().min(4);
            let read = *match self.aim.is_large.then(|| dice.weighted(&[2, 5, 3])) {
                Some(1) => dice.try_pick(&reads[reads.len() - few..]),
                Some(2) => dice.try_pick(&reads[..few]),
                _ => dice.try_pick(reads),
            }?;
            let Some(edit) = self.edit_of(read) else { continue };
            if attempt < 16 && !Crossing::of_edit(&edit).has(wanted) {
                continue;
            }
            let Ok(edited) = edit.apply(&self.author.grammar.shape, &self.author.tree) else {
                continue;
            };
            let question =
                Renumbering::of(&origins(&edit, &self.author.tree)).question(&self.question);
            let after = question.map(|it| self.traced(&edited, &it));
            let is_kept = |it: &Trace| it.outcome.agrees_with(&self.trace.outcome) == Some(true);
            let suits = after.as_ref().map_or(attempt == 0, |after| is_kept(after) != changes);
            if after.is_some() || best.is_none() {
                best = Some((read, edit, after));
            }
            tries -= 1;
            if tries == 0 || suits {
                break;
            }
        }
        let (read, edit, after) = best?;
        self.hit = Some(read);
        self.make_traced(edit, after)
    }

    fn set_among(&mut self, reads: &[Read]) -> Option<Edit> {
        let tree = &self.author.tree;
        let scalars = reads.iter().filter(|Read(node, part)| {
            matches!(part, Part::Field(at) if matches!(tree.slots(*node)[*at as usize], Slot::Value(_)))
        });
        let read = *self.author.dice.any(scalars)?;
        self.edit_of(read)
    }

    /// An edit that changes what was read. It may not apply.
    fn edit_of(&mut self, Read(node, part): Read) -> Option<Edit> {
        let (dice, tree) = (&mut *self.author.dice, &*self.author.tree);
        let slots = |node| (0..).zip(tree.slots(node));
        match part {
            Part::Field(field) => self.edit_in(node, field),
            Part::Children => {
                let holding = slots(node).filter(|(_, slot)| !matches!(slot, Slot::Value(_)));
                let (field, _) = dice.any(holding)?;
                self.edit_in(node, field)
            }
            Part::Place if dice.percent(50) => {
                Some(self.author.edit_beside(&NodeRef::Input(node))?.0)
            }
            Part::Place if dice.one_in(3) => {
                let at = tree.position(node)?;
                let others = slots(at.parent).filter(|(field, slot)| {
                    *field != at.field && matches!(slot, Slot::Children(_) | Slot::Child(None))
                });
                let (field, slot) = dice.any(others)?;
                let index = at.index.min(slot.children().len() as u32);
                Some(Edit::Move { node, place: Place { field, index, ..at } })
            }
            Part::Place => Some(Edit::Move { node, place: self.author.gap()?.0 }),
            Part::Subtree => {
                let below = tree.descendants(node);
                let node = below.start + dice.below(below.len()) as NodeId;
                let (field, _) = dice.any(slots(node))?;
                self.edit_in(node, field)
            }
        }
    }

    fn edit_in(&mut self, parent: NodeId, field: u32) -> Option<Edit> {
        let (grammar, tree) = (self.author.grammar, &*self.author.tree);
        let dice = &mut *self.author.dice;
        let declared = &grammar.shape.kind(tree.kind(parent)).fields[field as usize];
        let slot = &tree.slots(parent)[field as usize];
        if let Slot::Value(old) = slot {
            let near = dice.percent(70).then(|| near_miss(dice, old)).flatten();
            let value = near.unwrap_or_else(|| value(dice, grammar, tree, &declared.ty()));
            return Some(Edit::Set { node: parent, field, value });
        }
        let children = slot.children();
        let mut index = |count: usize| match dice.below(3) {
            0 => count.saturating_sub(1),
            _ => dice.below(count),
        };
        let child = children.get(index(children.len())).copied();
        let place = Place { parent, field, index: index(children.len() + 1) as u32 };
        Some(match dice.weighted(&[3, 3, 3, 1, 1, 2]) {
            0 => Edit::Insert { place, tree: self.part(declared.sort()?, child)? },
            1 => Edit::Remove { node: child? },
            2 => Edit::Replace { node: child?, with: self.part(declared.sort()?, child)? },
            3 => Edit::Move { node: dice.below(tree.nodes().len()) as NodeId, place },
            4 => {
                let index = dice.below(children.len()) as u32;
                Edit::Move { node: child?, place: Place { index, ..place } }
            }
            _ => Edit::Move { node: child?, place: self.author.gap()?.0 },
        })
    }

    /// A new subtree, which may look like one that is there, or have its kind.
    fn part(&mut self, sort: &Sort, like: Option<NodeId>) -> Option<Tree> {
        let Author { dice, tree, space, .. } = self.author;
        let size = dice.between(1, 3);
        match (like.filter(|&node| tree.descendants(node).len() < 8), dice.below(4)) {
            (Some(node), 1) => Some(tree.subtree(node)),
            (Some(node), 2) => {
                let kind = Sort { name: "".into(), kinds: vec![tree.kind(node)] };
                space.random_of(&kind, *dice, size)
            }
            _ => space.random_of(sort, *dice, size),
        }
    }

    fn carrying(&mut self) -> Option<Edit> {
        let (dice, tree) = (&mut *self.author.dice, &*self.author.tree);
        let upwards = |node| std::iter::successors(Some(node), |&node| tree.parent(node));
        let reads = [(); 3].map(|()| dice.try_pick(&self.trace.reads));
        let deep = reads.into_iter().flatten().max_by_key(|read| upwards(read.0).count())?;
        let above = upwards(deep.0).filter(|&node| node != Tree::ROOT).collect_vec();
        let node = *above.iter().rev().nth(dice.below(2)).or(above.last())?;
        Some(Edit::Move { node, place: self.author.gap()?.0 })
    }

    /// Many edits of one field: of one that was read, or of any after an edit that matters.
    fn burst(&mut self) -> Option<()> {
        let count = *self.author.dice.pick(&[17, 65, 256, 256, 257]);
        let reads = self.trace.reads.clone();
        let set = match self.author.dice.percent(50) {
            true => self.set_among(&reads),
            false => self.take(Change).and_then(|()| {
                let (node, field, _) = self.author.field(|field, _| field.sort().is_none())?;
                self.edit_in(node, field)
            }),
        };
        let Some(Edit::Set { node, field, value }) = set else { return None };
        let other = near_miss(self.author.dice, &value)?;
        let sets = [value, other].map(|value| Edit::Set { node, field, value });
        let (shape, tree) = (&self.author.grammar.shape, &self.author.tree);
        if tree.size() < 100 && sets.iter().all(|set| set.apply(shape, tree).is_ok()) {
            self.script.extend((1..count).rev().map(|left| Action::Edit(sets[left % 2].clone())));
        }
        self.make(sets[0].clone())
    }

    /// Adds an edit to the script, if it applies.
    fn make(&mut self, edit: Edit) -> Option<()> {
        self.make_traced(edit, None)
    }

    /// With what the question takes after it, if that is known.
    fn make_traced(&mut self, edit: Edit, after: Option<Trace>) -> Option<()> {
        let (grammar, tree) = (self.author.grammar, &*self.author.tree);
        let edited = edit.apply(&grammar.shape, tree).ok()?;
        let numbers = Renumbering::of(&origins(&edit, tree));
        self.undo = inverse(&edit, tree, &edited, &numbers);
        self.earlier = self.trace.reads.iter().filter_map(|it| it.renumbered(&numbers)).collect();
        self.earlier.sort();
        self.hit = self.hit.and_then(|read| read.renumbered(&numbers));
        self.others = self.others.iter().filter_map(|one| numbers.question(one)).collect();
        self.author.tree = Cow::Owned(edited);
        self.script.push(Action::Edit(edit));
        (self.question, self.trace) = match numbers.question(&self.question) {
            Some(it) => (it.clone(), after.unwrap_or_else(|| self.traced(&self.author.tree, &it))),
            None => subject(self.author, self.aim).unwrap_or_else(|| self.at_the_root()),
        };
        Some(())
    }

    /// For a tree in which the edits have left no node that the question suits.
    fn at_the_root(&mut self) -> (Question, Trace) {
        let attr = self.author.grammar.attribute_named(&self.question.attr).unwrap_or_default();
        let question = self.author.ask(attr, NodeRef::Input(Tree::ROOT));
        (question.clone(), self.traced(&self.author.tree, &question))
    }

    fn traced(&self, tree: &Tree, question: &Question) -> Trace {
        Planted::trace(self.author.grammar, tree, question, MOST_STEPS)
    }
}

/// The edit that leads back to a tree like the old one.
fn inverse(edit: &Edit, old: &Tree, new: &Tree, numbers: &Renumbering) -> Option<Edit> {
    let place_of = |node| {
        let at = old.position(node)?;
        Some(Place { parent: numbers.node(at.parent)?, ..at })
    };
    Some(match *edit {
        Edit::Set { node, field, .. } => match &old.slots(node)[field as usize] {
            Slot::Value(value) => Edit::Set { node, field, value: value.clone() },
            _ => return None,
        },
        Edit::Replace { node, .. } => Edit::Replace { node, with: old.subtree(node) },
        Edit::Insert { place, .. } => Edit::Remove {
            node: new.slots(place.parent)[place.field as usize].children()[place.index as usize],
        },
        Edit::Remove { node } => Edit::Insert { place: place_of(node)?, tree: old.subtree(node) },
        Edit::Move { node, .. } => Edit::Move { node: numbers.node(node)?, place: place_of(node)? },
    })
}
