//! Generalized LR parsing: every action at once, on stacks that share what they have in common.
//!
//! A reduction pops one edge at a time, and two that reach the same place go on as one, which
//! keeps the work cubic at worst. A reduction waits at a top of the stack for the edges that are
//! still to come there, which is all that empty and cyclic rules need. Each path is thus followed
//! exactly once, so whatever is reached twice has two derivations.

use super::forest::{Forest, NOTHING, Part, PartId, allowance};
use super::scanner::Tokens;
use super::table::{Action, Table};
use super::{Cfg, Step};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

/// Why the tokens have no one parse.
pub(super) enum Failure {
    /// Only these terminals can stand where this token does.
    Stuck {
        token: usize,
        expected: Vec<u32>,
    },
    Ambiguous([Vec<Step>; 2]),
    /// With two parses of some stretch, if any were met on the way.
    TooCostly {
        token: usize,
        example: Option<[Vec<Step>; 2]>,
    },
}

const NO_EDGE: u32 = u32::MAX;

struct Vertex {
    state: u32,
    last_edge: u32,
}

#[derive(Clone, Copy)]
struct Edge {
    below: u32,
    part: PartId,
    previous: u32,
}

/// A reduction that has got down to `vertex`, with so many items still to pop.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Reduction {
    production: u32,
    to_pop: u32,
    vertex: u32,
}

struct Stacks<'a> {
    cfg: &'a Cfg,
    table: &'a mut Table,
    forest: Forest,
    vertices: Vec<Vertex>,
    edges: Vec<Edge>,
    work: usize,
    /// How much work is allowed besides the usual.
    credit: usize,
    token: usize,
    /// The terminals that the token may be.
    reading: Vec<u32>,
    /// The vertices from here on are the tops: those made since the last shift.
    first_top: usize,
    /// These four hold for the current token only. A reduction comes with what it has popped.
    pending: Vec<(Reduction, PartId)>,
    waiting: Vec<(Reduction, PartId)>,
    reached: FxHashMap<Reduction, PartId>,
    top_edges: FxHashMap<(u32, u32), PartId>,
}

/// How a token was shifted: from which vertex, to which state, and as which terminal.
type Shift = (u32, u32, u32);

/// `steps` is how many a plain parse took before it stopped. They may be taken again here.
pub(super) fn parse(
    cfg: &Cfg,
    table: &mut Table,
    tokens: &Tokens,
    steps: usize,
) -> Result<Vec<Step>, Failure> {
    let mut stacks = Stacks {
        cfg,
        table,
        forest: Forest::default(),
        vertices: Vec::new(),
        edges: Vec::new(),
        work: 0,
        credit: 4 * steps,
        token: 0,
        reading: Vec::new(),
        first_top: 0,
        pending: Vec::new(),
        waiting: Vec::new(),
        reached: FxHashMap::default(),
        top_edges: FxHashMap::default(),
    };
    let mut shifts = Vec::new();
    loop {
        let extent = (stacks.vertices.len(), stacks.edges.len());
        if !stacks.reduce(&shifts, tokens.terminals(stacks.token)) {
            let fork = stacks.forest.fork(stacks.edges.iter().map(|edge| edge.part));
            let example = fork.and_then(|fork| stacks.forest.both(fork, tokens));
            return Err(Failure::TooCostly { token: stacks.token, example });
        }
        let (next, root) = stacks.shifts();
        if let Some(root) = root {
            let too_costly = || Failure::TooCostly { token: stacks.token, example: None };
            return match stacks.forest.fork([root]) {
                None => stacks.forest.steps(root, None, tokens).ok_or_else(too_costly),
                Some(fork) => Err(stacks
                    .forest
                    .both(fork, tokens)
                    .map_or_else(too_costly, Failure::Ambiguous)),
            };
        }
        if next.is_empty() {
            let expected = stacks.expected(&shifts, extent);
            return Err(Failure::Stuck { token: stacks.token, expected });
        }
        shifts = next;
        stacks.token += 1;
    }
}

impl Stacks<'_> {
    /// The top in this state. A new one starts its reductions.
    fn top(&mut self, state: u32) -> u32 {
        if let Some(known) = self.vertices[self.first_top..].iter().position(|it| it.state == state)
        {
            return (self.first_top + known) as u32;
        }
        let vertex = self.vertices.len() as u32;
        self.vertices.push(Vertex { state, last_edge: NO_EDGE });
        for &terminal in &self.reading {
            for &action in self.table.actions(self.cfg, state, terminal) {
                let Action::Reduce(production) = action else { continue };
                let to_pop = self.cfg.productions[production as usize].right.len() as u32;
                let reduction = Reduction { production, to_pop, vertex };
                if self.reached.insert(reduction, NOTHING).is_none() {
                    self.pending.push((reduction, NOTHING));
                }
            }
        }
        vertex
    }

    fn push(&mut self, below: u32, state: u32, part: Part) {
        let top = self.top(state);
        let part = match self.top_edges.entry((top, below)) {
            Entry::Occupied(known) => return self.forest.add_second(*known.get(), part),
            Entry::Vacant(new) => *new.insert(self.forest.add(part)),
        };
        let last_edge = &mut self.vertices[top as usize].last_edge;
        let edge =
            Edge { below, part, previous: std::mem::replace(last_edge, self.edges.len() as u32) };
        self.edges.push(edge);
        for index in 0..self.waiting.len() {
            let (reduction, popped) = self.waiting[index];
            if reduction.vertex == top {
                self.pop(reduction, popped, edge);
            }
        }
    }

    fn pop(&mut self, reduction: Reduction, popped: PartId, edge: Edge) {
        self.work += 1;
        let further = Reduction { to_pop: reduction.to_pop - 1, vertex: edge.below, ..reduction };
        let items = Part::Items { first: edge.part, rest: popped };
        match self.reached.entry(further) {
            Entry::Occupied(known) => self.forest.add_second(*known.get(), items),
            Entry::Vacant(new) => self.pending.push((further, *new.insert(self.forest.add(items)))),
        }
    }

    /// Makes the tops that the last token's shifts lead to, and all reductions before the next.
    /// Says whether the allowance was enough.
    fn reduce(&mut self, shifts: &[Shift], reading: &[u32]) -> bool {
        reading.clone_into(&mut self.reading);
        self.first_top = self.vertices.len();
        self.pending.clear();
        self.waiting.clear();
        forget(&mut self.reached);
        forget(&mut self.top_edges);
        if self.token == 0 {
            self.top(Table::START);
        }
        for &(below, target, terminal) in shifts {
            self.push(below, target, Part::Token { token: self.token as u32 - 1, terminal });
        }
        while let Some((reduction, popped)) = self.pending.pop() {
            self.work += 1;
            if self.work > allowance(self.token) + self.credit {
                return false;
            }
            let Reduction { production, to_pop, vertex } = reduction;
            let Vertex { state, last_edge: mut next } = self.vertices[vertex as usize];
            if to_pop == 0 {
                let left = self.cfg.productions[production as usize].left;
                let target = self.table.goto(self.cfg, state, left);
                self.push(vertex, target, Part::Nonterminal { production, right: popped });
                continue;
            }
            if vertex as usize >= self.first_top {
                self.waiting.push((reduction, popped));
            }
            while let Some(&edge) = self.edges.get(next as usize) {
                self.pop(reduction, popped, edge);
                next = edge.previous;
            }
        }
        true
    }

    /// The ways to move on by a token, or the root if that was the end of the text.
    fn shifts(&mut self) -> (Vec<Shift>, Option<PartId>) {
        let (mut shifts, mut root) = (Vec::new(), None);
        for (vertex, top) in self.vertices.iter().enumerate().skip(self.first_top) {
            for &terminal in &self.reading {
                for &action in self.table.actions(self.cfg, top.state, terminal) {
                    match action {
                        Action::Shift(target) => shifts.push((vertex as u32, target, terminal)),
                        Action::Accept => root = Some(self.edges[top.last_edge as usize].part),
                        Action::Reduce(_) => {}
                    }
                }
            }
        }
        (shifts, root)
    }

    /// The terminals that could stand in place of the token. Each is tried on the stacks as they
    /// were before it, since precedence may refuse one only after some reductions.
    fn expected(&mut self, shifts: &[Shift], (vertices, edges): (usize, usize)) -> Vec<u32> {
        let end = self.cfg.terminals.len() as u32;
        let fits = |&terminal: &u32| {
            self.vertices.truncate(vertices);
            self.edges.truncate(edges);
            (self.forest, self.work) = (Forest::default(), 0);
            self.reduce(shifts, &[terminal]) && self.shifts() != (Vec::new(), None)
        };
        (0..=end).filter(fits).collect()
    }
}

/// Clearing takes as long as a map is large, so one long reduction must not leave it so.
fn forget<K: Eq + std::hash::Hash>(map: &mut FxHashMap<K, PartId>) {
    map.clear();
    map.shrink_to(256);
}
