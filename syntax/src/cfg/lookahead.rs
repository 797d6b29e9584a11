//! Sets of terminals, each stored once, and the terminals with which symbols can begin.

use super::{Cfg, Item};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// The number of a set of terminals. Equal sets have one number.
pub(super) type Ahead = u32;

/// From here on, a member of a set is no terminal but a blank, for a set that is given later.
const FIRST_BLANK: u32 = 1 << 31;

#[derive(Debug)]
pub(super) struct Lookaheads {
    /// For each nonterminal, its productions that derive some text.
    pub by_left: Vec<Vec<usize>>,
    is_nullable: Vec<bool>,
    /// Each in ascending order.
    sets: Vec<Arc<[u32]>>,
    numbers: FxHashMap<Arc<[u32]>, Ahead>,
    unions: FxHashMap<Vec<Ahead>, Ahead>,
    filled: FxHashMap<(Ahead, Arc<[Ahead]>), Ahead>,
    firsts: FxHashMap<Item, Ahead>,
}

impl Lookaheads {
    pub fn new(cfg: &Cfg) -> Self {
        Lookaheads {
            by_left: deriving(cfg, true),
            is_nullable: deriving(cfg, false).iter().map(|ways| !ways.is_empty()).collect(),
            sets: Vec::new(),
            numbers: FxHashMap::default(),
            unions: FxHashMap::default(),
            filled: FxHashMap::default(),
            firsts: FxHashMap::default(),
        }
    }

    pub fn contains(&self, set: Ahead, terminal: u32) -> bool {
        self.sets[set as usize].binary_search(&terminal).is_ok()
    }

    pub fn union(&mut self, mut parts: Vec<Ahead>) -> Ahead {
        parts.sort_unstable();
        parts.dedup();
        if let [only] = parts[..] {
            return only;
        }
        self.unions.get(&parts).copied().unwrap_or_else(|| {
            let all = parts.iter().flat_map(|&part| self.sets[part as usize].iter().copied());
            let union = self.set(all.collect());
            self.unions.insert(parts, union);
            union
        })
    }

    pub fn blank(&mut self, number: usize) -> Ahead {
        self.set(vec![FIRST_BLANK + number as u32])
    }

    /// The set with each of its blanks replaced by the set of that number.
    pub fn fill(&mut self, set: Ahead, given: &Arc<[Ahead]>) -> Ahead {
        let key = (set, given.clone());
        self.filled.get(&key).copied().unwrap_or_else(|| {
            let members = self.sets[set as usize].iter().flat_map(|member| {
                let blank = member.checked_sub(FIRST_BLANK).map(|number| given[number as usize]);
                blank.map_or(std::slice::from_ref(member), |set| &self.sets[set as usize])
            });
            let filled = self.set(members.copied().collect());
            self.filled.insert(key, filled);
            filled
        })
    }

    /// The terminals with which the items can begin, and whether they can be empty too.
    pub fn first(&mut self, cfg: &Cfg, items: &[Item]) -> (Ahead, bool) {
        let (leading, is_nullable) = self.leading(items);
        let parts = leading.iter().map(|&item| self.first_of(cfg, item)).collect();
        (self.union(parts), is_nullable)
    }

    pub fn set(&mut self, terminals: Vec<u32>) -> Ahead {
        let set: Arc<[u32]> = terminals.into_iter().sorted().dedup().collect();
        *self.numbers.entry(set).or_insert_with_key(|set| {
            self.sets.push(set.clone());
            self.sets.len() as Ahead - 1
        })
    }

    /// The items up to the first that cannot be empty, and whether there is no such item.
    fn leading<'i>(&self, items: &'i [Item]) -> (&'i [Item], bool) {
        let is_nullable =
            |item: &Item| matches!(*item, Item::Nonterminal(n) if self.is_nullable[n]);
        match items.iter().position(|item| !is_nullable(item)) {
            Some(last) => (&items[..=last], false),
            None => (items, true),
        }
    }

    fn first_of(&mut self, cfg: &Cfg, item: Item) -> Ahead {
        if let Some(&known) = self.firsts.get(&item) {
            return known;
        }
        let (mut pending, mut seen) = (vec![item], FxHashSet::from_iter([item]));
        let mut terminals = Vec::new();
        while let Some(next) = pending.pop() {
            match next {
                Item::Terminal(terminal) => terminals.push(terminal as u32),
                Item::Nonterminal(left) => {
                    let rights = self.by_left[left].iter().map(|&it| &cfg.productions[it].right);
                    let leading = rights.flat_map(|right| self.leading(right).0);
                    pending.extend(leading.filter(|&&item| seen.insert(item)));
                }
            }
        }
        let first = self.set(terminals);
        self.firsts.insert(item, first);
        first
    }
}

/// For each nonterminal, its productions that derive some text, or else the empty text.
fn deriving(cfg: &Cfg, allows_terminals: bool) -> Vec<Vec<usize>> {
    let mut users = vec![Vec::new(); cfg.nonterminals.len()];
    let mut awaited = vec![0usize; cfg.productions.len()];
    for (index, production) in cfg.productions.iter().enumerate() {
        for &item in &production.right {
            match item {
                Item::Terminal(_) if allows_terminals => continue,
                Item::Terminal(_) => {}
                Item::Nonterminal(used) => users[used].push(index),
            }
            awaited[index] += 1;
        }
    }
    let mut by_left = vec![Vec::new(); cfg.nonterminals.len()];
    let mut ready = awaited.iter().positions(|&count| count == 0).collect_vec();
    while let Some(index) = ready.pop() {
        let left = cfg.productions[index].left;
        by_left[left].push(index);
        for user in std::mem::take(&mut users[left]) {
            awaited[user] -= 1;
            ready.extend((awaited[user] == 0).then_some(user));
        }
    }
    by_left.iter_mut().for_each(|productions| productions.sort_unstable());
    by_left
}
