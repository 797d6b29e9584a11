//! From checked expressions to register code, in one pass.

mod call;
mod collection;
mod condition;
mod emit;
mod expr;
mod seek;

use super::code::{Code, Op, Reg, Routine, Shortcut};
use super::forest::Forest;
use super::unit::{Role, Unit};
use super::{Site, SiteKind};
use crate::runtime::Heap;
use agoracle_syntax::ag::{
    Arm, AttrId, Attribute, Definition, Expr, ExprKind, Grammar, Intrinsic, Mode, Selector,
};
use agoracle_syntax::{Span, Symbol};
use call::Summary;
use emit::{Fact, Label, LabelState};
use expr::Dest;
use seek::ListLoop;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// Inlines functions, takes shortcuts, and computes nothing twice.
    Optimized,
    /// Gives every demand a frame and counts visits, for chains of demands, edits and probes.
    Plain,
}

struct Compiler<'a> {
    grammar: &'a Grammar,
    units: &'a [Unit],
    forest: &'a Forest,
    heap: &'a mut Heap,
    is_optimized: bool,
    code: Code,
    /// The row of each field name that has been read.
    field_rows: Vec<(&'a str, u32)>,
    summaries: Vec<Summary>,
    has_fixed_points: bool,
    /// The number of each site, by its source, bytes, kind and owner.
    written_sites:
        rustc_hash::FxHashMap<(usize, std::ops::Range<usize>, SiteKind, &'a Symbol), u32>,

    // The rest is about the routine at hand.
    owner: Option<&'a Symbol>,
    this: Reg,
    /// Those of the arm, which tell the kinds that register 0 may have.
    selectors: &'a [Selector],
    /// The kind arm of a cached attribute, while the code at hand runs at most once for it.
    caching: Option<(&'a Attribute, &'a Arm)>,
    locals: Vec<Reg>,
    next_register: usize,
    most_registers: usize,
    labels: Vec<LabelState>,
    facts: Vec<Fact>,
    list_loops: Vec<ListLoop>,
    inlining: Vec<u32>,
    inlining_budget: usize,
}

/// The routines come in the order of the units, and of each unit's arms.
pub fn compile(
    grammar: &Grammar,
    units: &[Unit],
    forest: &Forest,
    heap: &mut Heap,
    style: Style,
) -> Code {
    let is_optimized = style == Style::Optimized;
    let mut ops = Vec::with_capacity(128);
    ops.extend([Op::Halt, Op::Replay]);
    let mut compiler = Compiler {
        grammar,
        units,
        forest,
        heap,
        is_optimized,
        written_sites: Default::default(),
        code: Code {
            ops,
            routines: Vec::new(),
            tables: Vec::new(),
            registers: 1,
            sites: Vec::new(),
        },
        field_rows: Vec::new(),
        summaries: if is_optimized { call::summarize(grammar) } else { Vec::new() },
        has_fixed_points: units.iter().any(|unit| unit.bottom.is_some()),
        owner: None,
        this: 0,
        selectors: &[],
        caching: None,
        locals: Vec::new(),
        next_register: 0,
        most_registers: 0,
        labels: Vec::new(),
        facts: Vec::new(),
        list_loops: Vec::new(),
        inlining: Vec::new(),
        inlining_budget: 0,
    };
    for (id, unit) in (0..).zip(units) {
        match unit.role {
            Role::Attribute => compiler.attribute(id),
            Role::Function => compiler.function(id - grammar.attributes.len() as u32),
            Role::Survey(collection) => compiler.survey(collection),
        }
    }
    compiler.code
}

impl<'a> Compiler<'a> {
    fn attribute(&mut self, id: AttrId) {
        let attribute = self.grammar.attribute(id);
        match &attribute.definition {
            Definition::Arms(arms) => arms.iter().for_each(|arm| self.arm(id, attribute, arm)),
            Definition::Collection(contributions) => self.collection(id, contributions),
        }
    }

    fn arm(&mut self, id: AttrId, attribute: &'a Attribute, arm: &'a Arm) {
        let routine = self.routine(&attribute.name, attribute.params.len(), |this| {
            let is_written = arm.selectors != [Selector::AnyChild];
            this.visit(if is_written { SiteKind::Arm } else { SiteKind::CopyArm }, &arm.span);
            this.selectors = &arm.selectors;
            let is_cached = matches!(attribute.mode, Mode::Cached);
            this.caching = (is_cached && !arm.is_positional()).then_some((attribute, arm));
            if arm.index.is_some() {
                let dst = this.fresh();
                this.emit(Op::Index { dst });
                this.locals.push(dst);
            }
            if let Mode::Grafted = attribute.mode {
                let (term, dst) = (this.value(&arm.body), this.fresh());
                this.emit(Op::Graft { dst, term });
                this.emit(Op::Return { src: dst });
            } else {
                this.deliver(&arm.body, Dest::Return, None);
            }
        });
        let may_skip = self.is_optimized && matches!(attribute.mode, Mode::Cached | Mode::Uncached);
        let shortcut = match self.code.ops[routine.start as usize..] {
            _ if !may_skip => Shortcut::None,
            [Op::Const { dst, value }, Op::Return { src }] if dst == src => {
                Shortcut::Constant(value)
            }
            _ if copies_parent(id, arm) => Shortcut::Parent,
            _ => Shortcut::None,
        };
        self.code.routines.push(Routine {
            is_positional: arm.is_positional(),
            shortcut,
            ..routine
        });
    }

    /// Compiles a body that has `self` and its arguments in the first registers.
    fn routine(
        &mut self,
        owner: &'a Symbol,
        arity: usize,
        body: impl FnOnce(&mut Self),
    ) -> Routine {
        let start = self.code.ops.len();
        (self.owner, self.caching, self.selectors) = (Some(owner), None, &[]);
        (self.this, self.next_register, self.most_registers) = (0, 1, 1);
        self.inlining_budget = call::INLINING_BUDGET;
        self.locals.clear();
        self.labels.clear();
        self.facts.clear();
        for _ in 0..arity {
            let param = self.fresh();
            self.locals.push(param);
        }
        body(self);
        for op in &mut self.code.ops[start..] {
            if let Some(target) = op.target() {
                *target = self.labels[*target as usize].bound_at;
            }
        }
        self.add_seeks(start);
        if self.most_registers > Reg::MAX as usize {
            self.code.ops.truncate(start);
            self.emit(Op::TooLarge);
            self.most_registers = 1;
        }
        self.code.registers = self.code.registers.max(self.most_registers);
        // An entry with a key takes memory that nothing else pays for.
        let cost = self.cost_since(start as u32) + 4 * arity.min(2) as u32;
        Routine { start: start as u32, cost, is_positional: false, shortcut: Shortcut::None }
    }

    fn visit(&mut self, kind: SiteKind, span: &Span) {
        if let (false, Some(owner)) = (self.is_optimized, self.owner) {
            let kind = if span.is_lowered() { SiteKind::CopyArm } else { kind };
            let mut site = self.code.sites.len() as u32;
            // A lowering may have copied the user's text. The copies are one site.
            if let Some(source) = span.source().filter(|_| kind != SiteKind::CopyArm) {
                let place = (std::sync::Arc::as_ptr(source) as usize, span.bytes(), kind, owner);
                site = *self.written_sites.entry(place).or_insert(site);
            }
            self.emit(Op::Visit { site });
            if site as usize == self.code.sites.len() {
                self.code.sites.push(Site { kind, owner: owner.clone(), span: span.clone() });
            }
        }
    }

    /// Starts a loop that walks down the list in a register.
    fn loop_top(&mut self, list: Reg, first_temporary: Reg) -> Label {
        if self.is_optimized {
            self.list_loops.push(ListLoop {
                top: self.code.ops.len() as u32,
                list,
                first_temporary,
            });
        }
        let top = self.label();
        self.bind(top);
        top
    }

    /// Runs `body` once for each item of a list, which it is given. It may jump to the label to
    /// go on to the next.
    fn for_each(&mut self, source: Reg, body: impl FnOnce(&mut Self, Reg, Reg, Label)) {
        let (list, item) = (self.fresh(), self.fresh());
        let (next, done) = (self.label(), self.label());
        self.emit(Op::Move { dst: list, src: source });
        let top = self.loop_top(list, item);
        self.emit(Op::Next { item, list, to: done });
        let caching = self.caching.take();
        body(self, item, list, next);
        self.caching = caching;
        self.bind(next);
        self.repeat(top);
        self.bind(done);
        self.release(list as usize);
    }
}

/// Whether an arm only passes the question on to the parent of the node that it defines.
fn copies_parent(id: AttrId, arm: &Arm) -> bool {
    let ExprKind::Attribute(receiver, attr, args) = &arm.body.kind else { return false };
    let is_parent = match &receiver.kind {
        ExprKind::This => arm.is_positional(),
        ExprKind::Intrinsic(node, Intrinsic::Parent) => {
            !arm.is_positional() && matches!(node.kind, ExprKind::This)
        }
        _ => false,
    };
    *attr == id && is_parent && (0..).zip(args).all(|(index, arg)| is_local(arg, index))
}

fn is_local(expr: &Expr, index: u32) -> bool {
    matches!(expr.kind, ExprKind::Local(local) if local == index)
}
