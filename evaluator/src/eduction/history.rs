//! Section 6.3.1's incremental evaluation: what each stored value read, and who read it.
//!
//! An edit takes out of the warehouse all that can be reached from what it changed. When such a
//! value is demanded again, its reads are *replayed* in order. If each gives what it gave, so does
//! the value. At the first that does not, its definition is evaluated. So a replay demands nothing
//! that an evaluation would not, and meets no error or cycle that it should not.
//!
//! An `agg` or `upasa` has an index that all its uses share. Each use is stored as a value of its
//! own, and is simply made again after its index was dropped. Only those who read an identifier
//! whose entry has changed then see a difference.

use super::code::{Code, CodeId};
use super::heap::Val;
use super::machine::{Job, Machine, Next, Wait};
use super::meter::{Attempt, Meter};
use super::search::Site;
use super::space::{Dims, Node, Point};
use super::warehouse::{Closure, Env};
use agoracle_syntax::Tree;
use itertools::{Itertools, iproduct};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::sync::Arc;

/// What can be read, and can go out of date.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Source {
    /// The definition of an attribute at a node.
    Definition(Node, u32),
    /// By the number of the demand that computed it.
    Stored(u32),
    Index(Site),
}

/// The use of a name, with what it gave.
#[derive(Clone, Copy)]
struct Read {
    code: CodeId,
    env: Env,
    at: Point,
    result: (Val, Dims),
}

/// How a value came about.
struct Memo {
    result: (Val, Dims),
    reads: Vec<Read>,
}

/// A demand in progress.
struct Frame {
    number: u32,
    /// `None` for a search, which is never replayed.
    reads: Option<Vec<Read>>,
    /// For a search, what it has read at the node that it is looking at.
    sources: Vec<Source>,
    replayed: Option<Memo>,
}

#[derive(Default)]
pub struct History {
    demands: u32,
    frames: Vec<Frame>,
    readers: FxHashMap<Source, SmallVec<[Source; 1]>>,
    /// The number of each value in the warehouse, by its tag.
    numbers: FxHashMap<(Closure, Dims, Point), u32>,
    stored: FxHashMap<u32, (Closure, Point, Dims, Option<Memo>)>,
    /// By whole contexts: at another, a read that has changed might do what it would not do here.
    outdated: FxHashMap<(Closure, Point), Memo>,
    /// How often each body was evaluated for the latest question.
    pub evaluated: FxHashMap<u32, u64>,
}

impl History {
    pub fn begin_question(&mut self) {
        self.frames.clear();
        self.evaluated.clear();
    }

    /// The innermost demand depends on this.
    pub fn depends_on(&mut self, source: Source) {
        let Some(frame) = self.frames.last_mut() else { return };
        self.readers.entry(source).or_default().push(Source::Stored(frame.number));
        if frame.reads.is_none() {
            frame.sources.push(source);
        }
    }

    pub fn fetched(&mut self, of: Closure, dims: Dims, tag: Point) {
        self.depends_on(Source::Stored(self.numbers[&(of, dims, tag)]));
    }

    pub fn stored(&mut self, of: Closure, at: Point, tag: Point, result: (Val, Dims)) {
        let Frame { number, reads, .. } = self.frames.pop().expect("it was opened");
        self.numbers.insert((of, result.1, tag), number);
        self.stored.insert(number, (of, at, result.1, reads.map(|reads| Memo { result, reads })));
        self.depends_on(Source::Stored(number));
    }

    pub fn read(&mut self, Job { code, env, at, .. }: Job, result: (Val, Dims)) {
        if let Some(Frame { reads: Some(reads), .. }) = self.frames.last_mut() {
            reads.push(Read { code, env, at, result });
        }
    }

    /// The innermost search is done with a node. If it tells an index, that depends on what it saw.
    pub fn looked(&mut self, told: Option<Site>) {
        let sources = &mut self.frames.last_mut().expect("a search is a demand").sources;
        for (source, site) in iproduct!(sources.drain(..), told) {
            self.readers.entry(source).or_default().push(Source::Index(site));
        }
    }
}

impl Machine {
    fn history(&mut self) -> &mut History {
        self.history.as_mut().expect("only a machine with a history comes here")
    }

    /// Starts a demand. The job is its body.
    pub fn open(&mut self, of: Closure, job: Job) -> Attempt<Next> {
        self.meter.spend(2 * Meter::KEPT)?;
        let code = &self.definitions.code[job.code as usize];
        let is_search = matches!(code, Code::Apply(op, _) if super::search::has_index(*op));
        let history = self.history();
        history.demands = history.demands.checked_add(1).ok_or(agoracle_syntax::Budget::Size)?;
        history.frames.push(Frame {
            number: history.demands,
            reads: (!is_search).then(Vec::new),
            sources: Vec::new(),
            replayed: history.outdated.remove(&(of, job.at)),
        });
        Ok(self.replay(of.body, job, None))
    }

    /// Goes on with the innermost demand, after a read with this position gave this result.
    pub fn replay(&mut self, body: u32, job: Job, last: Option<(u32, (Val, Dims))>) -> Next {
        let History { frames, evaluated, .. } = self.history();
        let frame = frames.last_mut().expect("it was opened");
        let is_same =
            |memo: &&Memo| last.is_none_or(|(k, got)| memo.reads[k as usize].result == got);
        let Some(memo) = frame.replayed.as_ref().filter(is_same) else {
            frame.reads.iter_mut().for_each(Vec::clear);
            *evaluated.entry(body).or_default() += 1;
            return Next::Start(job);
        };
        let position = last.map_or(0, |(k, _)| k + 1);
        let Some(&Read { code, env, at, .. }) = memo.reads.get(position as usize) else {
            return Next::Return(memo.result.0, memo.result.1);
        };
        self.suspend(job, Wait::Replay { body, position });
        Next::Start(Job { code, env, at, dims: Dims::NONE })
    }

    /// Puts another subtree at this index. A node is its index, so one that gets the same
    /// production or token as before has not changed.
    pub fn replace(&mut self, index: &[u32], with: Arc<Tree>) {
        let top = self.space.node(index);
        let (mut contents, mut pending) = (FxHashMap::default(), vec![top]);
        while let Some(node) = pending.pop() {
            let children =
                self.space.parsed(node).map_or(0, |(tree, id)| tree.children(id).count());
            pending.extend((0..children as u32).map(|k| self.space.child(node, k)));
            contents.insert(node, None);
        }
        let mut nodes: Vec<Node> = Vec::new();
        for id in with.nodes() {
            let below = with.position(id).map(|at| (nodes[at.parent as usize], at.field));
            nodes.push(below.map_or(top, |(parent, k)| self.space.child(parent, k)));
            contents.insert(nodes[id as usize], Some((with.clone(), id)));
        }

        let definitions = self.definitions.clone();
        let attributes = definitions.grammar.as_ref().map_or(0, |it| it.attributes.len() as u32);
        let readers = &self.history().readers;
        let read = iproduct!(contents.keys().copied(), 0..attributes)
            .filter(|&(node, attribute)| readers.contains_key(&Source::Definition(node, attribute)))
            .collect_vec();
        let lookup = |(node, attribute), space: &_| definitions.lookup(attribute, node, space);
        let before = read.iter().map(|&one| lookup(one, &self.space)).collect_vec();
        self.space.edited.extend(contents);
        let changed =
            read.into_iter().zip(before).filter(|(one, old)| lookup(*one, &self.space) != *old);
        self.outdate(
            changed.map(|((node, attribute), _)| Source::Definition(node, attribute)).collect(),
        );
    }

    fn outdate(&mut self, mut pending: Vec<Source>) {
        let history = self.history.as_mut().expect("only a machine with a history is edited");
        let mut sites = FxHashSet::default();
        while let Some(source) = pending.pop() {
            pending.extend(history.readers.remove(&source).into_iter().flatten());
            match source {
                Source::Definition(..) => {}
                Source::Index(site) => _ = sites.insert(site),
                Source::Stored(number) => {
                    let Some((of, at, dims, memo)) = history.stored.remove(&number) else {
                        continue;
                    };
                    history.numbers.remove(&(of, dims, self.space.project(at, dims)));
                    history.outdated.extend(memo.map(|memo| ((of, at), memo)));
                    self.warehouse.remove(of, at, dims, &mut self.space);
                }
            }
        }
        if !sites.is_empty() {
            self.searches.forget(&sites);
        }
    }
}
