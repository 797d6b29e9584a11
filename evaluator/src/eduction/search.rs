//! The operators that search the tree: `agg`, `aggscope`, `upasa` and `globally`.
//!
//! An index here remembers only what was seen anyway. No search evaluates anything that the
//! formal meaning does not, so none meets an error or a cycle that it should not.

use super::code::{Code, CodeId, Defined};
use super::heap::Val;
use super::history::Source;
use super::machine::{Job, Machine, Next, Wait};
use super::meter::{Attempt, Meter};
use super::paged::Paged;
use super::space::{Dims, Node, ROOT, Times};
use super::warehouse::Env;
use agoracle_syntax::Value;
use agoracle_syntax::indexical::Op;
use rustc_hash::{FxHashMap, FxHashSet};

/// One use of an operator in one call, at one node. For `upasa` that is the root.
pub type Site = (CodeId, Env, Node);

pub fn has_index(op: Op) -> bool {
    matches!(op, Op::Agg | Op::AggScope | Op::Upasa)
}

#[derive(Default)]
pub struct Searches {
    /// The part of a scan that holds for all times, and what follows it at each time.
    indexes: FxHashMap<(Site, Option<(u32, Times)>), Index>,
    /// How many indexes there have been.
    numbered: u32,
    /// The first entry for each identifier, by the number of the index.
    entries: Paged<u32, Node>,
    /// From a node where the operand of `upasa` is always eod, to an ancestor with only such
    /// nodes between.
    skips: Paged<(CodeId, Env), Node>,
}

impl Searches {
    pub fn forget(&mut self, sites: &FxHashSet<Site>) {
        self.indexes.retain(|(site, _), _| !sites.contains(site));
        self.skips.retain(|&(code, env)| !sites.contains(&(code, env, ROOT)));
    }
}

/// How far a table has been scanned in a way that holds for every identifier.
#[derive(Clone, Copy)]
struct Index {
    number: u32,
    examined: u32,
    /// The next node to examine, if there is one.
    next: Option<Node>,
    dims: Dims,
}

/// A scan for one identifier. Its job is at the node that it is examining.
#[derive(Clone, Copy)]
pub struct Scan {
    top: Node,
    examined: u32,
    /// The position of the operand whose value is awaited.
    operand: u8,
}

const VALUE: u8 = 0;
const ID: u8 = 1;
const TREE: u8 = 2;
const SCOPE: u8 = 3;

impl Machine {
    pub fn aggregate(&mut self, job: Job, operands: &[CodeId]) -> Next {
        // The scan's own dimensions decide what it may record, so they start afresh.
        self.suspend(job.reading(Dims::NODE | Dims::IDENT), Wait::Fixed(Dims::NONE));
        let top = job.at.node;
        self.depends_on(Source::Index((job.code, job.env, top)));
        let mut furthest = Index { number: 0, examined: 0, next: Some(top), dims: Dims::NONE };
        for time in [None, Some((job.at.time, job.at.outer))] {
            let key = ((job.code, job.env, top), time);
            let Some(&index) = self.searches.indexes.get(&key) else { continue };
            if let Some(entry) = self.searches.entries.get(index.number, job.at.ident) {
                return Job { dims: index.dims, ..job }
                    .at_node(entry)
                    .then(operands[VALUE as usize]);
            }
            furthest = index;
        }
        let job = Job { dims: furthest.dims, ..job };
        self.examine(job, operands, top, furthest.examined, furthest.next)
    }

    fn examine(
        &mut self,
        job: Job,
        operands: &[CodeId],
        top: Node,
        examined: u32,
        node: Option<Node>,
    ) -> Next {
        let Some(node) = node else { return job.gives(Val::Eod) };
        self.ask(job.at_node(node), operands, Scan { top, examined, operand: TREE })
    }

    fn ask(&mut self, job: Job, operands: &[CodeId], scan: Scan) -> Next {
        self.wait_for(job, Wait::Scan(scan), operands[scan.operand as usize], job.at)
    }

    pub fn scanned(
        &mut self,
        job: Job,
        operands: &[CodeId],
        scan: Scan,
        value: Val,
    ) -> Attempt<Next> {
        let (node, has_scope) = (job.at.node, operands.len() > SCOPE as usize);
        let (id, next) = match (scan.operand, value) {
            (TREE, Val::Eod) => (None, self.after_last_child(node, scan.top)?),
            (TREE, _) if has_scope && node != scan.top => {
                return Ok(self.ask(job, operands, Scan { operand: SCOPE, ..scan }));
            }
            (TREE, _) | (SCOPE, Val::Eod) => {
                return Ok(self.ask(job, operands, Scan { operand: ID, ..scan }));
            }
            (SCOPE, _) => (None, self.space.next_sibling(node)?),
            (_, Val::Text(id)) => (Some(id), Some(self.space.child(node, 0))),
            _ => (None, Some(self.space.child(node, 0))),
        };
        self.meter.spend(if id.is_some() { Meter::KEPT } else { 2 })?;
        let next = next.and_then(|next| self.past_blanks(operands, scan.top, next));
        self.record(job, scan, id, next);
        Ok(if id == Some(job.at.ident) {
            job.then(operands[VALUE as usize])
        } else {
            self.examine(job, operands, scan.top, scan.examined + 1, next)
        })
    }

    /// Where a scan goes on that would go on at this node. If it scans the parse tree for
    /// attributes, it can pass over the nodes that define none of them, in the order of their numbers.
    fn past_blanks(&mut self, operands: &[CodeId], top: Node, next: Node) -> Option<Node> {
        let (definitions, space) = (&*self.definitions, &self.space);
        let attribute =
            |operand: u8| match definitions.code[*operands.get(operand as usize)? as usize] {
                Code::Attribute(attribute) => Some(attribute),
                _ => None,
            };
        let scope = attribute(if operands.len() > SCOPE as usize { SCOPE } else { ID });
        // A history must know of each node that was looked at.
        let (Some(tree), Some(shape), Some(id), Some(scope), None) =
            (space.tree.as_deref(), attribute(TREE), attribute(ID), scope, &self.history)
        else {
            return Some(next);
        };
        if **definitions.attribute_name(shape) != *"parsetree" {
            return Some(next);
        }
        let is_blank = |it, node| definitions.lookup(it, node, space) == Defined::As(Value::Eod);
        let first = if tree.nodes().contains(&next) {
            next
        } else {
            tree.descendants(space.parent(next)).end
        };
        let end = tree.descendants(top).end;
        let found = (first..end).find(|&node| !is_blank(id, node) || !is_blank(scope, node));
        self.meter.used += u64::from(found.unwrap_or(end) - first);
        found
    }

    /// Extends the index by the node just examined, unless a scan within this one got there first.
    fn record(&mut self, job: Job, scan: Scan, id: Option<u32>, next: Option<Node>) {
        if job.dims.meets(Dims::IDENT) {
            return;
        }
        let is_timed = job.dims.meets(Dims::ALL_TIMES);
        let site = (job.code, job.env, scan.top);
        self.history.iter_mut().for_each(|history| history.looked(Some(site)));
        let key = (site, is_timed.then_some((job.at.time, job.at.outer)));
        let Searches { indexes, numbered, entries, .. } = &mut self.searches;
        let fresh = Index { number: *numbered, examined: scan.examined, next, dims: job.dims };
        let index = indexes.entry(key).or_insert_with(|| {
            *numbered += 1;
            fresh
        });
        if index.examined == scan.examined {
            *index = Index { number: index.number, examined: scan.examined + 1, ..fresh };
            if let Some(id) = id {
                entries.slot(index.number, id).get_or_insert(job.at.node);
            }
        }
    }

    /// Where a preorder walk from `top` goes from a node that is outside the shape.
    fn after_last_child(&mut self, outside: Node, top: Node) -> Attempt<Option<Node>> {
        let parent = self.space.parent(outside);
        if outside == top || parent == top { Ok(None) } else { self.space.next_sibling(parent) }
    }

    /// `globally x` has this value of x at the job's node.
    pub fn seen_below(&mut self, job: Job, x: CodeId, top: Node, value: Val) -> Attempt<Next> {
        self.meter.spend(4)?;
        let next = match value {
            Val::Eod if job.at.node == top => return Ok(job.gives(Val::Eod)),
            Val::Eod => self.after_last_child(job.at.node, top)?,
            Val::Bool(true) => Some(self.space.child(job.at.node, 0)),
            _ => return Ok(job.gives(Val::Bool(false))),
        };
        Ok(match next.map(|node| job.at_node(node)) {
            Some(job) => self.wait_for(job, Wait::Globally { top }, x, job.at),
            None => job.gives(Val::Bool(true)),
        })
    }

    /// Asks for x at the nearest proper ancestor where it is not known to be always eod.
    pub fn look_above(&mut self, job: Job, x: CodeId) -> Next {
        if job.at.node == ROOT {
            return job.gives(Val::Eod);
        }
        let site = (job.code, job.env);
        let (mut passed, skips) = (self.space.parent(job.at.node), &mut self.searches.skips);
        let upwards = std::iter::successors(Some(passed), |&node| skips.get(site, node));
        let ancestor = upwards.last().unwrap_or(passed);
        while passed != ancestor {
            passed = skips.slot(site, passed).replace(ancestor).unwrap_or(ancestor);
        }
        self.wait_for(job.at_node(ancestor), Wait::Upasa, x, job.at.at_node(ancestor))
    }

    /// `upasa x` has this value of x at the job's node.
    pub fn seen_above(&mut self, job: Job, x: CodeId, value: Val, dims: Dims) -> Next {
        if value != Val::Eod {
            return job.reading(dims).gives(value);
        }
        let is_always = dims.without(Dims::NODE) == Dims::NONE;
        let is_skipped = job.at.node != ROOT && is_always;
        let told = is_skipped.then_some((job.code, job.env, ROOT));
        self.history.iter_mut().for_each(|history| history.looked(told));
        if is_skipped {
            let skip = self.searches.skips.slot((job.code, job.env), job.at.node);
            skip.get_or_insert(self.space.parent(job.at.node));
        }
        self.look_above(job.reading(dims), x)
    }
}
