//! The loop that runs instructions.

use super::code::{Op, Pc, Reg, Whole};
use super::failure::Cause;
use super::forest::children_in;
use super::frames::Frame;
use super::incremental::Source;
use super::quick::Step;
use super::unit::Callee;
use super::{Evaluator, NONE};
use crate::runtime::{Cells, Node, Result, Stop, Val};
use agoracle_syntax::{Budget, ErrorCode};

impl Evaluator<'_> {
    /// Runs until the asker has its value. Unless `OBSERVED`, nothing is tracked, watched
    /// or probed.
    pub(super) fn run<const OBSERVED: bool>(&mut self, start: Pc) -> Result<()> {
        let (ops, tables) = (&self.code.ops[..], &self.code.tables[..]);
        let is_plain = OBSERVED && self.is_plain();
        let (mut next, mut base, mut window): (*const Op, usize, *mut Val);

        macro_rules! jump {
            ($to:expr) => {
                next = ops.as_ptr().wrapping_add($to as usize)
            };
        }
        macro_rules! pc {
            () => {
                ((next.addr() - ops.as_ptr().addr()) / size_of::<Op>()) as Pc
            };
        }
        // Goes on in the top frame. This follows everything that touches `self.registers`.
        macro_rules! go_on {
            ($pc:expr) => {{
                jump!($pc);
                base = self.top().base as usize;
                window = self.registers.as_mut_ptr().wrapping_add(base);
            }};
        }
        // SAFETY, for both: a frame is pushed only with one more register than any routine names,
        // and `go_on` renews the pointer whenever they may have moved.
        macro_rules! get {
            ($register:expr) => {{
                let register: Reg = $register;
                debug_assert!(base + (register as usize) < self.registers.len());
                unsafe { *window.add(register as usize) }
            }};
        }
        macro_rules! set {
            ($register:expr, $value:expr) => {{
                let (register, value): (Reg, Val) = ($register, $value);
                debug_assert!(base + (register as usize) < self.registers.len());
                unsafe { *window.add(register as usize) = value }
            }};
        }
        macro_rules! jump_if {
            ($is_taken:expr, $to:expr) => {
                if $is_taken {
                    jump!($to);
                    // Keeps this a branch, which is predicted, where a select would stall.
                    std::hint::black_box(());
                }
            };
        }

        // Only optimized code has these, and a watch has nothing to see in them.
        macro_rules! demand {
            ($callee:expr, $node:expr, $arg:expr, $dst:expr) => {{
                let (callee, node, inner) = ($callee, $node.to_node(), base + $dst as usize);
                let unit = callee.unit;
                match self.quickly(callee, node, $arg, inner, pc!()) {
                    Step::Known(value) => set!($dst, value),
                    Step::Entered(this, start) => {
                        (base, window) = (inner, window.wrapping_add($dst as usize));
                        set!(0, Val::node(this));
                        jump!(start);
                    }
                    Step::Uncommon => go_on!(self.request::<OBSERVED>(unit, node, inner, pc!())?),
                }
            }};
        }

        go_on!(start);
        loop {
            debug_assert!(ops.as_ptr_range().contains(&next));
            // SAFETY: every jump is to a bound label, and every routine ends with a return.
            let op = unsafe { &*next };
            next = next.wrapping_add(1);
            match *op {
                Op::Const { dst, value } => set!(dst, value),
                Op::Move { dst, src } => set!(dst, get!(src)),
                Op::Jump { to } => jump!(to),
                Op::Loop { to, cost } => {
                    self.heap.charge(cost as usize)?;
                    jump!(to);
                }
                Op::JumpConst { a, value, when, to } => jump_if!((get!(a) == value) == when, to),
                Op::JumpEqual { a, b, when, to } => {
                    jump_if!(self.heap.equal(get!(a), get!(b))? == when, to)
                }
                Op::JumpLess { a, b, when, to } => {
                    jump_if!(self.heap.compare(get!(a), get!(b))?.is_lt() == when, to)
                }
                Op::JumpKind { node, row, when, to } => {
                    let kind = self.forest.record(get!(node).to_node()).kind;
                    jump_if!((tables[(row + kind) as usize] == 1) == when, to)
                }
                Op::Next { item, list, to } => match get!(list) {
                    Val::EMPTY_LIST => jump!(to),
                    rest => {
                        set!(item, self.heap.head(rest)?);
                        set!(list, self.heap.tail(rest)?);
                    }
                },
                Op::Seek { .. } if OBSERVED => {}
                Op::Seek { list, key, row } => set!(list, self.seek(get!(list), get!(key), row)?),

                Op::Field { dst, node, row } => {
                    let node = get!(node).to_node();
                    let field = tables[(row + self.forest.record(node).kind) as usize];
                    if field == NONE {
                        return Err(self.missing(Cause::Field(row, node), node));
                    }
                    match OBSERVED {
                        true => set!(dst, self.read_field(node, field)),
                        false => set!(dst, self.forest.field(node, field)),
                    }
                }
                Op::OwnField { dst, field } => match OBSERVED {
                    true => set!(dst, self.read_field(get!(0).to_node(), field)),
                    false => set!(dst, self.forest.field(get!(0).to_node(), field)),
                },
                Op::Parent { dst, node } => {
                    let node = self.existing(get!(node), "parent")?;
                    if OBSERVED {
                        self.read_fact(Source::Place(node));
                    }
                    set!(dst, Val::node(self.forest.record(node).parent));
                }
                Op::Root { dst, node } => {
                    let node = self.existing(get!(node), "root")?;
                    set!(dst, Val::node(self.forest.origin(node).root));
                }
                Op::Children { dst, node } => {
                    let node = self.existing(get!(node), "children")?;
                    let children = self.read_children(node);
                    set!(dst, self.heap.list(&children)?);
                }
                Op::Index { dst } => {
                    let node = self.top().node;
                    match OBSERVED {
                        true => set!(dst, self.read_fact(Source::Index(node))),
                        false => {
                            set!(dst, Val::count(self.forest.places[node.index()].index as usize))
                        }
                    }
                }
                Op::Input { dst } => set!(dst, self.read_fact(Source::Input)),
                Op::SortNodes { dst, whole } => set!(dst, self.sort_nodes(get!(whole))?),
                Op::GraftArgument { dst, root, part } => {
                    set!(dst, self.graft_argument(get!(root).to_node(), part))
                }
                Op::Copy { dst, node } => set!(dst, self.copy(get!(node).to_node())?),

                Op::Head { dst, list } => set!(dst, self.heap.head(get!(list))?),
                Op::Tail { dst, list } => set!(dst, self.heap.tail(get!(list))?),
                Op::At { dst, list, index } => set!(dst, self.heap.at(get!(list), get!(index))?),
                Op::Length { dst, list } => set!(dst, Val::count(get!(list).length())),
                Op::Project { dst, tuple, part } => {
                    set!(dst, self.heap.cells(get!(tuple))[part as usize])
                }
                Op::Add { dst, a, b } => set!(dst, self.heap.add(get!(a), get!(b))?),
                Op::AddConst { dst, a, value } => set!(dst, self.heap.add(get!(a), value)?),
                Op::Subtract { dst, a, b } => set!(dst, self.heap.subtract(get!(a), get!(b))?),
                Op::Multiply { dst, a, b } => set!(dst, self.heap.multiply(get!(a), get!(b))?),
                Op::Singleton { dst, a } => set!(dst, self.heap.singleton(get!(a))?),
                Op::UnionSets { dst, a, b } => set!(dst, self.heap.union_sets(get!(a), get!(b))?),
                Op::Difference { dst, a, b } => set!(dst, self.heap.difference(get!(a), get!(b))?),
                Op::Unary { dst, a, apply } => set!(dst, apply(&mut self.heap, get!(a))?),
                Op::Binary { dst, a, b, apply } => {
                    set!(dst, apply(&mut self.heap, get!(a), get!(b))?)
                }

                Op::Begin { mark } => set!(mark, Val::count(self.parts.len())),
                Op::Push { src } => {
                    self.heap.charge(1)?;
                    self.parts.push(get!(src));
                }
                Op::Finish { mark, whole } => {
                    set!(mark, self.finish(get!(mark).payload() as usize, whole)?)
                }

                Op::Attribute { window: dst, node, unit, row, reads_position } => {
                    demand!(Callee { unit, row, reads_position }, get!(node), None, dst)
                }
                Op::Keyed { window: dst, node, arg, unit, row, reads_position } => {
                    set!(dst + 1, get!(arg));
                    demand!(Callee { unit, row, reads_position }, get!(node), Some(get!(arg)), dst)
                }
                Op::Demand { window: dst, node, unit } => {
                    let node = get!(node).to_node();
                    go_on!(self.request::<OBSERVED>(unit, node, base + dst as usize, pc!())?);
                }
                Op::Graft { dst, term } => {
                    let root = self.graft(get!(term))?;
                    go_on!(pc!());
                    set!(dst, root);
                }
                Op::Return { src } => {
                    let (value, &mut Frame { slot, resume, low, .. }) = (get!(src), self.top());
                    if is_plain || low != NONE {
                        go_on!(self.leave::<OBSERVED>(value)?);
                        continue;
                    }
                    self.cache.set(slot, value);
                    set!(0, value);
                    self.frames.pop();
                    go_on!(resume);
                }

                Op::Visit { site } => {
                    if let Some(hits) = self.probe.hits.get_mut(site as usize) {
                        *hits = hits.saturating_add(1);
                    }
                }
                Op::Replay => go_on!(self.replay()?),
                Op::TooLarge => return Err(Stop::Limit(Budget::Size)),
                Op::Halt => return Ok(()),
            }
        }
    }

    #[inline(always)]
    fn existing(&mut self, node: Val, intrinsic: &'static str) -> Result<Node> {
        match node.to_node() {
            Node::NULL => Err(self.missing(Cause::Intrinsic(intrinsic), Node::NULL)),
            node => Ok(node),
        }
    }

    #[cold]
    fn missing(&mut self, cause: Cause, node: Node) -> Stop {
        self.cause = cause;
        Stop::Error(if node == Node::NULL { ErrorCode::Null } else { ErrorCode::NoField })
    }

    pub(super) fn read_children(&mut self, node: Node) -> Cells {
        let mut children = Cells::new();
        for (index, field) in (0..).zip(&self.program.grammar.shape.kind(self.kind(node)).fields) {
            if field.sort().is_some() {
                let content = self.read_field(node, index);
                children.extend_from_slice(children_in(&self.heap, &content));
            }
        }
        children
    }

    fn finish(&mut self, mark: usize, whole: Whole) -> Result {
        let value = match whole {
            Whole::List => self.heap.list(&self.parts[mark..]),
            Whole::Tuple => self.heap.tuple(&self.parts[mark..]),
            Whole::Term(kind) => self.construct(kind, &Cells::from(&self.parts[mark..])),
            Whole::Survey => self.group_by_target(mark),
        };
        self.parts.truncate(mark);
        value
    }

    fn group_by_target(&mut self, mark: usize) -> Result {
        let (triples, _) = self.parts[mark..].as_chunks_mut::<3>();
        triples.sort_by_key(|[target, ..]| target.bits());
        let mut entries = Vec::new();
        for group in triples.chunk_by(|a, b| a[0] == b[0]).filter(|group| group[0][0] != Val::NULL)
        {
            let aimed: Cells = group.iter().flat_map(|triple| [triple[1], triple[2]]).collect();
            entries.push((group[0][0], self.heap.aside(u64::MAX, |heap| heap.list(&aimed))?));
        }
        self.heap.charge(8 * entries.len())?;
        self.heap.aside(u64::MAX, |heap| heap.map_of_entries(entries))
    }
}
