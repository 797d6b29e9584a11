//! Circular attributes. The outermost occurrence on a cycle runs rounds until nothing changes,
//! and within a round every other occurrence is evaluated once.

use super::Fault;
use super::demand::{Done, Entry, Evaluator, Key, Reads, Stop, error};
use super::edits::Fact;
use super::forest::{Node, Val};
use agoracle_oracle::is_unspecified;
use agoracle_syntax::ag::{Mode, Primitive};
use agoracle_syntax::{ErrorCode, Outcome, Value};
use rustc_hash::FxHashMap;

/// How far it is in doubt that every sound engine gives the same outcomes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doubt {
    #[default]
    None,
    /// A cycle is not plainly monotone, but has one circular occurrence, whose value never turns
    /// back. So it is monotone in the order of its rounds, and all engines iterate it alike. Or a
    /// monotone one fails, other than by `fail` on the way up, in what every order demands.
    Form,
    /// A value turns back, or a cycle of several circular occurrences is not plainly monotone.
    Order,
}

/// What has been seen of the innermost fixed point, and of those on its cycle.
#[derive(Clone, Copy, Default)]
pub struct Cycle {
    /// It is not plainly monotone, or failed in a way that could depend on the order of iteration.
    pub is_doubtful: bool,
    is_nested: bool,
}

#[derive(Default)]
pub struct Iteration {
    pub cycle: Cycle,
    /// For each circular occurrence in progress, whether it starts from `true`.
    pub open: Vec<bool>,
    /// Circular occurrences are numbered in the order in which they start.
    started: usize,
    changes: usize,
    /// The values of this round, and their keys in order.
    round: FxHashMap<Key, Entry>,
    trail: Vec<Key>,
    /// Where each circular occurrence has got to, and whether it rose to get there.
    reached: FxHashMap<Key, (Val, bool)>,
    first_values: FxHashMap<Key, Val>,
}

impl Iteration {
    /// Keeps a value for the rest of the round.
    pub fn keep(&mut self, key: Key, entry: Entry) {
        self.first_values.entry(key.clone()).or_insert_with(|| entry.value.clone());
        self.assume(key, entry);
    }

    fn assume(&mut self, key: Key, entry: Entry) {
        self.trail.push(key.clone());
        self.round.insert(key, entry);
    }

    /// Takes out the values that were kept since the trail had this length.
    fn take_since(&mut self, length: usize) -> Vec<(Key, Entry)> {
        self.trail.split_off(length).iter().filter_map(|key| self.round.remove_entry(key)).collect()
    }
}

impl Evaluator<'_> {
    /// The value that an occurrence has in this round, if it has one.
    pub fn approximation(&mut self, key: &Key, mode: &Mode) -> Option<Val> {
        let entry = self.iteration.round.get(key)?;
        if let Mode::Circular(bottom) = mode {
            let falls = *bottom == Value::Bool(true);
            self.iteration.cycle.is_doubtful |= self.iteration.open.last() != Some(&falls);
        }
        self.reads.absorb(&entry.reads);
        Some(entry.value.clone())
    }

    pub fn fixed_point(
        &mut self,
        key: &Key,
        bottom: &Value,
        equation: impl Fn(&mut Self) -> (Done, Reads),
    ) -> (Done, Reads) {
        let bottom = bottom.map_nodes(&mut |node| self.forest.import(node));
        self.circular_occurrences += u64::from(!self.iteration.first_values.contains_key(key));
        self.iteration.open.push(bottom == Value::Bool(true));
        let (outer, number) =
            (std::mem::take(&mut self.iteration.cycle), self.iteration.started + 1);
        let (result, reads) = self.iterate(key, &bottom, equation);
        self.iteration.open.pop();
        let mut own = std::mem::replace(&mut self.iteration.cycle, outer);
        let failure = match &result {
            Err(Stop::With(it @ (Outcome::Error(..) | Outcome::Cycle(_)))) => Some(it),
            _ => None,
        };
        // What an early round demands, every order comes to, unless later rounds demand less.
        own.is_doubtful |= failure.is_some() && reads.wanes;
        if reads.outermost.is_some_and(|outermost| outermost < number) {
            let is_doubtful = outer.is_doubtful || own.is_doubtful;
            self.iteration.cycle = Cycle { is_doubtful, is_nested: true };
        }
        let rises = bottom != Value::Bool(true);
        self.doubt = self.doubt.max(match failure {
            Some(failure) if is_unspecified(failure) => Doubt::Order,
            _ if own.is_doubtful && own.is_nested => Doubt::Order,
            _ if own.is_doubtful => Doubt::Form,
            Some(Outcome::Error(ErrorCode::Fail, _)) if rises => Doubt::None,
            Some(_) => Doubt::Form,
            None => Doubt::None,
        });
        (result, reads)
    }

    fn iterate(
        &mut self,
        key: &Key,
        bottom: &Val,
        equation: impl Fn(&mut Self) -> (Done, Reads),
    ) -> (Done, Reads) {
        self.iteration.started += 1;
        let (number, start) = (self.iteration.started, self.iteration.trail.len());
        let restarts = self.has(Fault::ExponentialCycles);
        loop {
            let assumed =
                self.iteration.reached.get(key).map_or(bottom, |(value, _)| value).clone();
            let reads = Reads { outermost: Some(number), ..Reads::default() };
            self.iteration.assume(key.clone(), Entry { value: assumed.clone(), reads });
            let changes = self.iteration.changes;
            let (result, mut reads) = equation(self);
            let value = match result.and_then(|value| self.advance(key, bottom, &assumed, value)) {
                Ok(value) => value,
                stop => return (stop, reads),
            };
            let is_inner = reads.outermost.is_some_and(|outermost| outermost < number);
            let mut is_stable = reads.outermost.is_none() || self.iteration.changes == changes;
            if restarts {
                is_stable = reads.outermost.is_none() || value == assumed;
                let inner = self.iteration.take_since(start);
                let forgotten = inner.iter().filter(|(other, _)| is_stable || other != key);
                forgotten.for_each(|(other, _)| _ = self.iteration.reached.remove(other));
                if is_inner && is_stable {
                    return (Ok(value), reads);
                }
            } else if is_inner {
                self.fire(true, "nested fixed points");
                self.iteration
                    .keep(key.clone(), Entry { value: value.clone(), reads: reads.clone() });
                return (Ok(value), reads);
            }
            if is_stable {
                (reads.outermost, reads.wanes) = (None, false);
                reads.facts.extend(self.tracks_facts.then_some(Fact::Everything));
                self.settle(start, &reads);
                self.cache
                    .insert(key.clone(), Entry { value: value.clone(), reads: reads.clone() });
                return (Ok(value), reads);
            }
            self.fire(true, "fixed points of several rounds");
            for (other, entry) in self.iteration.take_since(start) {
                if self.has(Fault::StaleInnerCycle) && entry.reads.outermost > Some(number) {
                    self.iteration.assume(other, entry);
                }
            }
        }
    }

    /// The values of a round in which nothing changed are final.
    fn settle(&mut self, start: usize, whole: &Reads) {
        for (key, Entry { mut value, reads }) in self.iteration.take_since(start) {
            if let Some(first) = self
                .iteration
                .first_values
                .get(&key)
                .filter(|_| self.has(Fault::ApproximationCached))
            {
                value = first.clone();
            }
            let reads =
                Reads { outermost: None, wanes: false, facts: whole.facts.clone(), ..reads };
            self.cache.insert(key, Entry { value, reads });
        }
    }

    /// Records a new approximation, unless it turns back.
    fn advance(&mut self, key: &Key, bottom: &Val, old: &Val, new: Val) -> Done {
        let both = || vec![old.clone(), new.clone()];
        if self.layer.is_some() && self.apply(&Primitive::Equal, both())? == Value::Bool(true) {
            return Ok(old.clone());
        }
        if new != *old {
            let now = |value: &Val| self.layer.as_ref().map_or(value.clone(), |it| it.now(value));
            let (rises, falls) = (is_below(&now(old), &now(&new)), is_below(&now(&new), &now(old)));
            let turns = self.iteration.reached.get(key).is_some_and(|&(_, rose)| rose != rises);
            self.iteration.cycle.is_doubtful |= rises == (*bottom == Value::Bool(true));
            if turns || !rises && !falls {
                return error(ErrorCode::NotMonotone);
            }
            self.iteration.reached.insert(key.clone(), (new.clone(), rises));
            self.iteration.changes += 1;
        }
        Ok(new)
    }
}

/// Values with no order of their own may always follow one another.
fn is_below(low: &Val, high: &Value<Node>) -> bool {
    match (low, high) {
        (Value::Bool(_) | Value::Number(_), _) => low <= high,
        (Value::Set(low), Value::Set(high)) => low.is_subset(high),
        (Value::Tuple(low), Value::Tuple(high)) => {
            low.iter().zip(&**high).all(|(a, b)| is_below(a, b))
        }
        (Value::Map(low), Value::Map(high)) => {
            low.iter().all(|(key, a)| high.get(key).is_some_and(|b| is_below(a, b)))
        }
        _ => true,
    }
}
