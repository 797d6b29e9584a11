//! The derivations found so far, shared, with at most two for any part: a third says nothing new.

use super::Step;
use super::scanner::Tokens;
use rustc_hash::FxHashMap;

pub(super) type PartId = u32;

/// The end of a right side.
pub(super) const NOTHING: PartId = PartId::MAX;

#[derive(Clone, Copy)]
pub(super) enum Part {
    Token {
        token: u32,
        terminal: u32,
    },
    Nonterminal {
        production: u32,
        right: PartId,
    },
    /// The first item of what is left of a right side, and the rest.
    Items {
        first: PartId,
        rest: PartId,
    },
}

#[derive(Default)]
pub(super) struct Forest {
    /// Each part's first derivation, which refers only to earlier parts.
    parts: Vec<Part>,
    seconds: FxHashMap<PartId, Part>,
}

/// A part with two derivations, and the closest nonterminal that holds it.
#[derive(Clone, Copy)]
pub(super) struct Fork {
    part: PartId,
    within: PartId,
}

impl Forest {
    pub fn add(&mut self, part: Part) -> PartId {
        self.parts.push(part);
        self.parts.len() as PartId - 1
    }

    pub fn add_second(&mut self, id: PartId, part: Part) {
        self.seconds.entry(id).or_insert(part);
    }

    /// The earliest fork below any of the roots. No other fork lies inside it.
    pub fn fork(&self, roots: impl IntoIterator<Item = PartId>) -> Option<Fork> {
        if self.seconds.is_empty() {
            return None;
        }
        let mut seen = vec![false; self.parts.len()];
        let mut pending: Vec<Fork> =
            roots.into_iter().map(|part| Fork { part, within: part }).collect();
        let mut earliest: Option<Fork> = None;
        while let Some(Fork { part, mut within }) = pending.pop() {
            if part == NOTHING || std::mem::replace(&mut seen[part as usize], true) {
                continue;
            }
            match self.parts[part as usize] {
                Part::Token { .. } => {}
                Part::Nonterminal { right, .. } => {
                    within = part;
                    pending.push(Fork { part: right, within });
                }
                Part::Items { first, rest } => {
                    pending.extend([first, rest].map(|part| Fork { part, within }));
                }
            }
            if self.seconds.contains_key(&part) && earliest.is_none_or(|fork| part < fork.part) {
                earliest = Some(Fork { part, within });
            }
        }
        earliest
    }

    /// Both parses of the nonterminal around a fork.
    pub fn both(&self, fork: Fork, tokens: &Tokens) -> Option<[Vec<Step>; 2]> {
        Some([
            self.steps(fork.within, None, tokens)?,
            self.steps(fork.within, Some(fork.part), tokens)?,
        ])
    }

    /// A parse by first derivations, but for one turn at `fork`. `None` if it is too large, as
    /// empty rules that double at each level can make it.
    pub fn steps(
        &self,
        root: PartId,
        mut fork: Option<PartId>,
        tokens: &Tokens,
    ) -> Option<Vec<Step>> {
        enum Task {
            Visit(PartId),
            Reduce(u32),
        }
        let mut steps = Vec::new();
        let mut tasks = vec![Task::Visit(root)];
        while let Some(task) = tasks.pop() {
            let part = match task {
                _ if steps.len() > allowance(tokens.len()) => return None,
                Task::Reduce(production) => {
                    steps.push(Step::Reduce(production));
                    continue;
                }
                Task::Visit(NOTHING) => continue,
                Task::Visit(id) if fork.take_if(|fork| *fork == id).is_some() => self.seconds[&id],
                Task::Visit(id) => self.parts[id as usize],
            };
            match part {
                Part::Token { token, terminal } => {
                    steps.push(tokens.step(token as usize, terminal))
                }
                Part::Nonterminal { production, right } => {
                    tasks.extend([Task::Reduce(production), Task::Visit(right)]);
                }
                Part::Items { first, rest } => {
                    tasks.extend([Task::Visit(rest), Task::Visit(first)])
                }
            }
        }
        Some(steps)
    }
}

/// How much work a parse may have done after so many tokens.
pub(super) fn allowance(tokens: usize) -> usize {
    2_000_000 + 150 * tokens
}
