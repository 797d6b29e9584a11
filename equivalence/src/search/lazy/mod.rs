//! Lazy enumeration, after Korat and Lazy SmallCheck: one run covers every tree that differs from
//! the one that was run only in what the run did not look at.
//!
//! A task is a family of trees with a goal. Running the family's smallest tree shows which open
//! fields were read and which names were found unequal. The members that agree with it on all of
//! those would have run the same way. The rest fall into new families, by the first point on which
//! they disagree. So the families never overlap, and none is lost.

mod members;
mod partial;

use super::counts::Level;
use super::cover::{Covered, Coverer};
use super::examiner::Target;
use crate::answer::Sign;
use crate::watch::{Query, Seen, Watcher};
use agoracle_fuzz::trees::Space;
use agoracle_fuzz::trees::draft::Cell;
use agoracle_syntax::{Arity, NodeId, Tree, Value};
use itertools::Itertools;
use members::Members;
use partial::{Partial, Spot, options, ordered, size_of};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// So many tasks are made before threads and shards take them. It must not depend on either.
const PIECES: usize = 4096;

#[derive(Clone, Copy, Debug)]
enum Goal {
    /// Evaluate the assumption, and where it holds, go on below the root.
    Assume,
    /// Ask at the node in focus and everywhere below it.
    Below,
    /// Do that for each child in the field in focus.
    BelowEach,
    /// Ask for this one of the attributes.
    Ask(usize),
}

#[derive(Clone, Debug)]
struct Task {
    family: Partial,
    /// A field to which more elements may be added before the goal is taken up.
    filling: Option<Filling>,
    goal: Goal,
}

#[derive(Clone, Copy, Debug)]
struct Filling {
    spot: Spot,
    /// The content that has been run already: its length, and its element if it has one.
    covered: Option<(usize, Option<Cell>)>,
}

/// All trees of at most this size. With `audit`, it also counts the questions that it covers.
pub(super) fn cover(
    target: &dyn Target,
    bound: usize,
    audit: bool,
    coverer: Coverer,
) -> Result<Covered, String> {
    let space = target.space();
    // Every shard takes the first steps, but each step counts for only one of them.
    let [mut own, mut foreign] = [(); 2].map(|()| Explorer::new(target, bound, audit));
    let roots = space.shape.start.kinds.iter().filter(|&&kind| space.sizes.least(kind) <= bound);
    let goal = if own.watcher.has_assumption() { Goal::Assume } else { Goal::Below };
    let mut pieces: VecDeque<Task> = roots
        .map(|&kind| Task { family: Partial::of_root(space, kind), filling: None, goal })
        .collect();
    let mut steps = 0;
    while steps < PIECES as u64 && pieces.len() < PIECES {
        let Some(task) = pieces.pop_front() else { break };
        let is_own = coverer.shard.owns(steps);
        let explorer = if is_own { &mut own } else { &mut foreign };
        match explorer.step(task) {
            Some(tree) if is_own => return Ok(Covered::Until(steps, tree)),
            _ if coverer.workers.must_stop() => return Ok(Covered::OutOfTime),
            _ => pieces.extend(explorer.tasks.drain(..)),
        }
        steps += 1;
    }

    let rest = coverer.cover(pieces.len() as u64, |dealer| {
        let mut explorer = Explorer::new(target, bound, audit);
        for piece in dealer.pieces() {
            explorer.tasks.push(pieces[piece as usize].clone());
            while let Some(task) = explorer.tasks.pop() {
                if let Some(tree) = explorer.step(task) {
                    return Ok(Covered::Until(piece, tree));
                }
                if explorer.level.runs.is_multiple_of(16) && coverer.must_stop(dealer, piece) {
                    return Ok(Covered::OutOfTime);
                }
            }
        }
        Ok(Covered::All(explorer.finish()))
    })?;
    Ok(match rest {
        Covered::Until(piece, tree) => Covered::Until(steps + piece, tree),
        rest => rest.and(Covered::All(own.finish())),
    })
}

struct Explorer<'a> {
    space: &'a Space,
    watcher: Box<dyn Watcher + 'a>,
    open_names: Vec<usize>,
    bound: usize,
    audit: bool,
    tasks: Vec<Task>,
    level: Level,
    members: Members,
    numbers_of_names: FxHashMap<Value, u32>,
}

impl<'a> Explorer<'a> {
    fn new(target: &'a dyn Target, bound: usize, audit: bool) -> Self {
        let watcher = target.watcher().expect("only what is watched is enumerated lazily");
        Explorer {
            open_names: watcher.open_names().unwrap_or_default(),
            space: target.space(),
            watcher,
            bound,
            audit,
            tasks: Vec::new(),
            level: Level::default(),
            members: Members::default(),
            numbers_of_names: FxHashMap::default(),
        }
    }

    fn finish(self) -> Level {
        Level { reached: self.watcher.reached(), ..self.level }
    }

    fn push(&mut self, family: Partial, goal: Goal) {
        self.tasks.push(Task { family, filling: None, goal });
    }

    /// Does one task, which may leave others. It gives a tree on which the sides differ.
    fn step(&mut self, Task { family, filling, goal }: Task) -> Option<Tree> {
        match (filling, goal) {
            (Some(filling), _) => self.fill(family, filling, goal),
            (None, Goal::Below) => self.spread(family),
            (None, Goal::BelowEach) => {
                for focus in family.elements(self.space, family.focus) {
                    self.push(Partial { focus, ..family.clone() }, Goal::Below);
                }
            }
            (None, Goal::Assume) => self.assume(family),
            (None, Goal::Ask(attr)) => return self.ask(family, attr),
        }
        None
    }

    fn spread(&mut self, family: Partial) {
        let space = self.space;
        for spot in family.spots(space, family.focus).filter(|s| s.field(space).sort().is_some()) {
            let mut below = Partial { focus: spot.cell, ..family.clone() };
            let filling = family.is_open(spot.cell).then(|| {
                below.clear(space, spot);
                Filling { spot, covered: None }
            });
            self.tasks.push(Task { family: below, filling, goal: Goal::BelowEach });
        }
        for (attr, &names) in self.open_names.iter().enumerate() {
            let mut family = family.clone();
            family.args = (0..names).map(|_| family.new_name()).collect();
            self.tasks.push(Task { family, filling: None, goal: Goal::Ask(attr) });
        }
    }

    /// A field ends here, or goes on with any element for which there is room.
    fn fill(&mut self, family: Partial, filling: Filling, goal: Goal) {
        let (field, length) = (filling.spot.field(self.space), family.length(filling.spot.cell));
        if field.arity.is_list() || length == 0 {
            for element in options(self.space, field) {
                if family.size + size_of(self.space, field, element) <= self.bound {
                    let mut family = family.clone();
                    family.append(self.space, filling.spot, element);
                    self.tasks.push(Task { family, filling: Some(filling), goal });
                }
            }
        }
        let may_end = length > 0 || matches!(field.arity, Arity::Optional | Arity::Many);
        if may_end && filling.covered != Some(content(&family, filling.spot)) {
            self.push(family, goal);
        }
    }

    fn assume(&mut self, mut family: Partial) {
        let tree = self.space.build(&family.cells);
        let mut seen = Seen::default();
        let refusal = self.watcher.not_assumed(&tree, Some(&mut seen));
        self.narrow(&mut family, &seen, Goal::Assume);
        let Some(sign) = refusal else {
            self.level.runs += 1;
            return self.push(family, Goal::Below);
        };
        let members = || self.members.count(self.space, &family, self.bound);
        self.level.record(sign, self.space, &tree, members);
    }

    fn ask(&mut self, mut family: Partial, attr: usize) -> Option<Tree> {
        let tree = self.space.build(&family.cells);
        let node = family.cells[..family.focus].iter().filter(|cell| is_node(cell)).count();
        let chosen = family.args.iter().map(|&name| self.space.scalars.name(name as usize));
        let (query, mut seen) =
            (Query { at: node as NodeId, attr, args: chosen.collect() }, Seen::default());
        let sign = self.watcher.ask(&tree, &query, &mut seen);
        self.watcher.note_reached();
        self.narrow(&mut family, &seen, Goal::Ask(attr));
        match sign {
            Sign::Differ => return Some(tree),
            sign => self.level.record(sign, self.space, &tree, || 0),
        }
        if self.audit {
            self.level.questions += self.members.count(self.space, &family, self.bound);
        }
        None
    }

    /// Narrows the family to the members that would have run the same way, and makes tasks of the
    /// others.
    fn narrow(&mut self, family: &mut Partial, seen: &Seen, goal: Goal) {
        let space = self.space;
        let literals = space.scalars.literal_names().len() as u32;
        let mut names_read = family.args.clone();
        if seen.is_incomplete || (0..family.cells.len()).any(|cell| family.is_open(cell)) {
            let nodes = family.cells.iter().positions(is_node).collect_vec();
            let surveyed = nodes.iter().filter(|_| seen.all_children);
            let surveyed = surveyed.flat_map(|&node| family.spots(space, node));
            let read = seen.fields.iter().map(|&(node, field)| {
                let mut spots = family.spots(space, nodes[node as usize]);
                spots.nth(field as usize).expect("the field was read")
            });
            let surveyed = surveyed.filter(|spot| spot.field(space).sort().is_some());
            for spot in surveyed.chain(read).collect_vec() {
                if family.is_open(spot.cell) {
                    let filling = Some(Filling { spot, covered: Some(content(family, spot)) });
                    let mut others = family.clone();
                    others.clear(space, spot);
                    self.tasks.push(Task { family: others, filling, goal });
                    family.close(spot.cell);
                }
                let elements = &family.cells[spot.cell + 1..][..family.length(spot.cell)];
                names_read.extend(elements.iter().map_while(|cell| match cell {
                    Cell::Name(name) => Some(*name),
                    _ => None,
                }));
            }
        }
        let pairs = match seen.is_incomplete {
            true => (0..literals)
                .chain(names_read)
                .unique()
                .array_combinations()
                .map(|[a, b]| (a, b))
                .collect(),
            false => self.numbered(family, &seen.unequal),
        };
        for pair in pairs.into_iter().map(|(first, second)| ordered(first, second)) {
            if pair.1 >= literals && !family.distinct.contains(&pair) {
                let mut same = family.clone();
                same.unite(pair);
                self.push(same, goal);
                family.distinct.push(pair);
            }
        }
    }

    /// The pairs of texts that are names of this family. Others are strings that look like names.
    fn numbered(&mut self, family: &Partial, unequal: &[[Value; 2]]) -> Vec<(u32, u32)> {
        if unequal.is_empty() {
            return Vec::new();
        }
        let scalars = &self.space.scalars;
        let unknown = self.numbers_of_names.len() as u32..family.next_name;
        self.numbers_of_names.extend(unknown.map(|number| (scalars.name(number as usize), number)));
        let names = family.names(self.space).collect_vec();
        let number = |text| {
            let is_name = |&number: &u32| {
                (number as usize) < scalars.literal_names().len() || names.contains(&number)
            };
            self.numbers_of_names.get(text).copied().filter(is_name)
        };
        unequal.iter().filter_map(|[first, second]| number(first).zip(number(second))).collect()
    }
}

fn is_node(cell: &Cell) -> bool {
    matches!(cell, Cell::Node(_))
}

/// Enough of a field's content to tell the smallest one from all others.
fn content(family: &Partial, spot: Spot) -> (usize, Option<Cell>) {
    let length = family.length(spot.cell);
    let first = (length > 0).then(|| family.cells[spot.cell + 1]);
    (length, first.filter(|cell| !matches!(cell, Cell::Name(_))))
}
