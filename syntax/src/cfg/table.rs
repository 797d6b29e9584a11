//! The canonical LR(1) automaton, with every action that precedence does not rule out.
//!
//! The whole table grows with the square of the grammar, or faster, so only the states and cells
//! that some text reaches are made. States that predict the same share their predictions.

use super::lookahead::{Ahead, Lookaheads};
use super::{Associativity, Cfg, Item, Precedence};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

/// A text that uses every production can still take the square of this.
const MOST_ITEMS: usize = 50_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Shift(u32),
    Reduce(u32),
    Accept,
}

/// A production of which so many items have been read, and the terminals that may follow it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Partial {
    production: u32,
    read: u32,
    ahead: Ahead,
}

/// The productions that may begin in a state, by their first item if they have one. What may
/// follow them has a blank for each nonterminal that the state wants next.
type Predictions = FxHashMap<Option<Item>, Vec<Partial>>;

#[derive(Debug)]
struct State {
    /// The productions that have begun.
    kernel: Arc<[Partial]>,
    predictions: Arc<Predictions>,
    /// What fills the blanks of the predictions.
    following: Arc<[Ahead]>,
}

/// Every method takes the grammar that this was made for.
#[derive(Debug)]
pub(super) struct Table {
    lookaheads: Lookaheads,
    states: Vec<State>,
    by_kernel: FxHashMap<Arc<[Partial]>, u32>,
    /// By the nonterminals that a kernel wants next.
    predictions: FxHashMap<Vec<usize>, Arc<Predictions>>,
    /// By state and terminal: a stretch of `actions`.
    cells: FxHashMap<(u32, u32), Range<u32>>,
    actions: Vec<Action>,
    gotos: FxHashMap<(u32, u32), u32>,
}

impl Table {
    pub const START: u32 = 0;
    /// After the start symbol. No other state accepts, so no other is the same.
    const WHOLE: u32 = 1;

    pub fn new(cfg: &Cfg) -> Result<Self, String> {
        if cfg.productions.iter().map(|it| it.right.len() + 1).sum::<usize>() > MOST_ITEMS {
            return Err(format!("this grammar's syntax has more than {MOST_ITEMS} symbols"));
        }
        let mut table = Table {
            lookaheads: Lookaheads::new(cfg),
            states: Vec::new(),
            by_kernel: FxHashMap::default(),
            predictions: FxHashMap::default(),
            cells: FxHashMap::default(),
            actions: Vec::new(),
            gotos: FxHashMap::default(),
        };
        if table.lookaheads.by_left[cfg.start].is_empty() {
            let start = &cfg.nonterminals[cfg.start];
            return Err(format!("this grammar's syntax derives no text for `{start}`"));
        }
        let end = table.lookaheads.set(vec![cfg.terminals.len() as u32]);
        let predictions = Arc::new(table.predict(cfg, &[cfg.start]));
        table.states.push(State { kernel: [].into(), predictions, following: [end].into() });
        let whole = table.after(cfg, Self::START, Item::Nonterminal(cfg.start));
        table.add_state(cfg, whole);
        table.gotos.insert((Self::START, cfg.start as u32), Self::WHOLE);
        Ok(table)
    }

    /// How many states, productions within them and cells have been made.
    #[cfg(test)]
    pub fn size(&self) -> usize {
        let begun = self.states.iter().map(|state| 1 + state.kernel.len());
        let predicted = self.predictions.values().flat_map(|all| all.values()).map(Vec::len);
        begun.chain(predicted).sum::<usize>() + self.cells.len()
    }

    pub fn states(&self) -> usize {
        self.states.len()
    }

    /// One past the last terminal is the end of the text.
    #[inline]
    pub fn actions(&mut self, cfg: &Cfg, state: u32, terminal: u32) -> &[Action] {
        let cell = self.cells.get(&(state, terminal)).cloned().unwrap_or_else(|| {
            let (start, cell) = (self.actions.len() as u32, self.cell(cfg, state, terminal));
            self.actions.extend(cell);
            self.cells.insert((state, terminal), start..self.actions.len() as u32);
            start..self.actions.len() as u32
        });
        &self.actions[cell.start as usize..cell.end as usize]
    }

    #[inline]
    pub fn goto(&mut self, cfg: &Cfg, state: u32, nonterminal: usize) -> u32 {
        self.gotos.get(&(state, nonterminal as u32)).copied().unwrap_or_else(|| {
            let kernel = self.after(cfg, state, Item::Nonterminal(nonterminal));
            let target = self.state(cfg, kernel);
            self.gotos.insert((state, nonterminal as u32), target);
            target
        })
    }

    /// The productions of a state that go on with this item, or that are complete.
    fn wanting(&mut self, cfg: &Cfg, state: u32, item: Option<Item>) -> Vec<Partial> {
        let State { kernel, predictions, following } = &self.states[state as usize];
        let begun = kernel.iter().filter(|partial| partial.rest(cfg).first() == item.as_ref());
        let predicted = predictions.get(&item).into_iter().flatten().map(|partial| Partial {
            ahead: self.lookaheads.fill(partial.ahead, following),
            ..*partial
        });
        begun.copied().chain(predicted).collect()
    }

    /// The kernel of the state that follows an item.
    fn after(&mut self, cfg: &Cfg, state: u32, item: Item) -> Arc<[Partial]> {
        let wanting = self.wanting(cfg, state, Some(item)).into_iter();
        wanting.map(|partial| Partial { read: partial.read + 1, ..partial }).sorted().collect()
    }

    fn state(&mut self, cfg: &Cfg, kernel: Arc<[Partial]>) -> u32 {
        self.by_kernel.get(&kernel).copied().unwrap_or_else(|| {
            self.by_kernel.insert(kernel.clone(), self.states.len() as u32);
            self.add_state(cfg, kernel)
        })
    }

    fn add_state(&mut self, cfg: &Cfg, kernel: Arc<[Partial]>) -> u32 {
        let mut wanted: BTreeMap<usize, Vec<Ahead>> = BTreeMap::new();
        for partial in kernel.iter() {
            if let [Item::Nonterminal(next), rest @ ..] = partial.rest(cfg) {
                let (first, is_nullable) = self.lookaheads.first(cfg, rest);
                let following = [first].into_iter().chain(is_nullable.then_some(partial.ahead));
                wanted.entry(*next).or_default().extend(following);
            }
        }
        let (wanted, parts): (Vec<_>, Vec<_>) = wanted.into_iter().unzip();
        let following = parts.into_iter().map(|parts| self.lookaheads.union(parts)).collect();
        let predictions = self.predictions.get(&wanted).cloned().unwrap_or_else(|| {
            let predictions = Arc::new(self.predict(cfg, &wanted));
            self.predictions.insert(wanted, predictions.clone());
            predictions
        });
        self.states.push(State { kernel, predictions, following });
        self.states.len() as u32 - 1
    }

    fn predict(&mut self, cfg: &Cfg, wanted: &[usize]) -> Predictions {
        // What follows each nonterminal within a production, and which ones can end which.
        let blanks = (0..wanted.len()).map(|number| vec![self.lookaheads.blank(number)]);
        let mut within: BTreeMap<usize, Vec<Ahead>> = wanted.iter().copied().zip(blanks).collect();
        let mut ended_by: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        let mut pending = within.keys().copied().collect_vec();
        while let Some(left) = pending.pop() {
            for production in self.lookaheads.by_left[left].clone() {
                if let [Item::Nonterminal(next), rest @ ..] = &cfg.productions[production].right[..]
                {
                    let (first, is_nullable) = self.lookaheads.first(cfg, rest);
                    pending.extend((!within.contains_key(next)).then_some(*next));
                    within.entry(*next).or_default().push(first);
                    ended_by.entry(left).or_default().extend(is_nullable.then_some(*next));
                }
            }
        }
        let mut following: BTreeMap<usize, Ahead> =
            within.into_iter().map(|(left, parts)| (left, self.lookaheads.union(parts))).collect();
        pending.extend(following.keys().rev());
        while let Some(left) = pending.pop() {
            for &last in ended_by.get(&left).into_iter().flatten() {
                let both = self.lookaheads.union(vec![following[&last], following[&left]]);
                pending.extend((following.insert(last, both) != Some(both)).then_some(last));
            }
        }
        let mut predictions = Predictions::default();
        for (left, ahead) in following {
            for &production in &self.lookaheads.by_left[left] {
                let partial = Partial { production: production as u32, read: 0, ahead };
                predictions.entry(partial.rest(cfg).first().copied()).or_default().push(partial);
            }
        }
        predictions
    }

    #[cold]
    fn cell(&mut self, cfg: &Cfg, state: u32, terminal: u32) -> Vec<Action> {
        let complete = self.wanting(cfg, state, None).into_iter();
        let possible = complete.filter(|it| self.lookaheads.contains(it.ahead, terminal));
        let reductions = possible.map(|it| it.production).sorted();
        let kernel = self.after(cfg, state, Item::Terminal(terminal as usize));
        if kernel.is_empty() {
            let accepts = state == Self::WHOLE && terminal as usize == cfg.terminals.len();
            return reductions
                .map(Action::Reduce)
                .chain(accepts.then_some(Action::Accept))
                .collect();
        }
        let mut cell = Vec::new();
        let mut may_shift = None;
        for production in reductions {
            let (reduce, shift) = self.resolve(cfg, state, production, terminal);
            cell.extend(reduce.then_some(Action::Reduce(production)));
            *may_shift.get_or_insert(false) |= shift;
        }
        cell.extend(may_shift.unwrap_or(true).then(|| Action::Shift(self.state(cfg, kernel))));
        cell
    }

    /// Whether to keep the reduction, and whether to keep the shift, where both are possible.
    fn resolve(&mut self, cfg: &Cfg, state: u32, production: u32, terminal: u32) -> (bool, bool) {
        let shifts = match cfg.terminals[terminal as usize].precedence {
            Some(precedence) => vec![Some(precedence)],
            None => (self.states[state as usize].kernel.iter())
                .filter(|other| {
                    let (first, _) = self.lookaheads.first(cfg, other.rest(cfg));
                    self.lookaheads.contains(first, terminal)
                })
                .map(|other| precedence(cfg, other.production))
                .collect(),
        };
        let decide = |shift: Option<Precedence>| match precedence(cfg, production).zip(shift) {
            None => (true, true),
            Some((reduce, shift)) => match (reduce.level.cmp(&shift.level), shift.associativity) {
                (Ordering::Greater, _) | (Ordering::Equal, Associativity::Left) => (true, false),
                (Ordering::Less, _) | (Ordering::Equal, Associativity::Right) => (false, true),
                (Ordering::Equal, Associativity::Nonassoc) => (false, false),
            },
        };
        let verdicts = shifts.into_iter().map(decide);
        verdicts.reduce(|a, b| (a.0 || b.0, a.1 || b.1)).unwrap_or((true, true))
    }
}

impl Partial {
    fn rest<'c>(&self, cfg: &'c Cfg) -> &'c [Item] {
        &cfg.productions[self.production as usize].right[self.read as usize..]
    }
}

fn precedence(cfg: &Cfg, production: u32) -> Option<Precedence> {
    let production = &cfg.productions[production as usize];
    production.precedence.or_else(|| {
        production.right.iter().rev().find_map(|item| match *item {
            Item::Terminal(terminal) => cfg.terminals[terminal].precedence,
            Item::Nonterminal(_) => None,
        })
    })
}
