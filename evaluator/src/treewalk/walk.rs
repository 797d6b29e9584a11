//! The evaluator's run-time part. It looks a plan up and runs it, and tests no dependency.

use super::{Instruction, Tables};
use agoracle_syntax::ag::AttrId;
use agoracle_syntax::classical::{Definer, Form, Production, Productions, Site, Target};
use agoracle_syntax::{NodeId, Shape, Slot, Tree};

/// The tables, flattened. `E` stands for an equation.
pub(super) struct Walk<E> {
    code: Vec<Op<E>>,
    /// A flag is where its state's row starts. The input set picks the column.
    goto: Vec<Jump>,
    /// By nonterminal and then by kind, or for a list by whether more elements follow.
    initial: Vec<u32>,
    has_lists: bool,
}

#[derive(Clone, Copy, Default)]
struct Jump {
    plan: u32,
    leaves: u32,
}

/// A node, as seen from the plan that is running.
#[derive(Clone, Copy)]
enum Near {
    Own,
    Root,
    /// In a field that is not a list, as its only child.
    Child(u32),
    /// The element that a list's production stands at.
    Item(u32),
}

#[derive(Clone, Copy)]
struct Visit {
    /// Where the nonterminal's initial flags start.
    symbol: u32,
    inputs: u32,
    /// Nothing follows in the plan, so there is no need to come back.
    is_last: bool,
}

enum Op<E> {
    Evaluate(Near, E),
    Visit(Near, Visit),
    /// A whole list or optional field.
    VisitList(u32, Visit),
    /// The elements after the current one.
    VisitRest(u32, Visit),
    Return,
}

#[derive(Clone, Copy)]
struct Frame {
    next: u32,
    /// In a list's production, the node that owns the list.
    node: NodeId,
    index: u32,
}

/// Row 0 is no state's, so that zeroed memory can stand for the initial flags.
const UNVISITED: u32 = 0;

impl<E> Walk<E> {
    pub fn new(
        shape: &Shape,
        grammar: &Productions,
        tables: &Tables,
        mut equation: impl FnMut(Site, Target, AttrId) -> E,
    ) -> Self {
        let mut rows = vec![1];
        for state in &tables.quiescent {
            let columns = tables.input_sets[grammar.productions[state.production].left()].len();
            rows.push(rows[rows.len() - 1] + columns as u32);
        }
        let width = shape.kinds.len().max(2);
        let mut initial = vec![UNVISITED; grammar.nonterminals.len() * width];
        for (p, production) in grammar.productions.iter().enumerate() {
            let column = match production.form {
                Form::Node(Site::Kind(kind)) => kind as usize,
                Form::One => 0,
                Form::More => 1,
                Form::Node(Site::Start) | Form::Empty => continue,
            };
            initial[production.left() * width + column] = rows[p];
        }
        let (mut code, mut starts) = (Vec::new(), Vec::new());
        for plan in &tables.plans {
            starts.push(code.len() as u32);
            let production = &grammar.productions[tables.quiescent[plan.leaves].production];
            let reach = |position| reach(shape, grammar, production, position);
            for instruction in &plan.instructions {
                match *instruction {
                    Instruction::Evaluate(rule) => {
                        let rule = &production.rules[rule];
                        if let Definer::Equation(attr, _) = rule.definer {
                            let (site, target, near) = reach(rule.target.position);
                            code.push(Op::Evaluate(near, equation(site, target, attr)));
                        }
                    }
                    Instruction::Visit(k, inputs) => {
                        let symbol = (production.symbols[k] * width) as u32;
                        let visit = Visit { symbol, inputs: inputs as u32, is_last: false };
                        code.push(match (production.form, grammar.symbol(production, k).list) {
                            (_, None) => Op::Visit(reach(k).2, visit),
                            (Form::More, Some((_, field))) => Op::VisitRest(field, visit),
                            (_, Some((_, field))) => Op::VisitList(field, visit),
                        });
                    }
                }
            }
            if let Some(Op::Visit(_, last) | Op::VisitRest(_, last)) = code.last_mut() {
                last.is_last = true;
            }
            code.push(Op::Return);
        }
        let mut goto = vec![Jump::default(); rows[rows.len() - 1] as usize];
        for (&(from, inputs), &entry) in &tables.goto {
            let leaves = rows[tables.plans[entry].leaves];
            goto[rows[from] as usize + inputs] = Jump { plan: starts[entry], leaves };
        }
        let has_lists = grammar.nonterminals.iter().any(|symbol| symbol.list.is_some());
        Walk { code, goto, initial, has_lists }
    }

    /// Calls `evaluate` with each equation, the node of its production, the node that it defines
    /// and that node's index in its list.
    #[inline]
    pub fn run(&self, tree: &Tree, mut evaluate: impl FnMut(&E, NodeId, NodeId, u32)) {
        let mut flags = vec![UNVISITED; tree.nodes().len()];
        // The production of a list that starts at an element is flagged under that element.
        let mut list_flags = vec![UNVISITED; if self.has_lists { flags.len() } else { 0 }];
        let mut callers: Vec<Frame> = Vec::new();
        // The first plan is the start production's.
        let mut frame = Frame { next: 0, node: Tree::ROOT, index: 0 };
        loop {
            let op = &self.code[frame.next as usize];
            frame.next += 1;
            let (flag, column, visit, node, index) = match *op {
                Op::Evaluate(near, ref equation) => {
                    evaluate(equation, frame.node, find(tree, frame, near), frame.index);
                    continue;
                }
                Op::Return => match callers.pop() {
                    Some(caller) => {
                        frame = caller;
                        continue;
                    }
                    None => return,
                },
                Op::Visit(near, visit) => {
                    let child = find(tree, frame, near);
                    (&mut flags[child as usize], tree.kind(child), visit, child, 0)
                }
                Op::VisitList(field, visit) | Op::VisitRest(field, visit) => {
                    let index = if matches!(op, Op::VisitList(..)) { 0 } else { frame.index + 1 };
                    let items = tree.slots(frame.node)[field as usize].children();
                    // The production `empty` has no equations.
                    let Some(&item) = items.get(index as usize) else { continue };
                    let has_more = index as usize + 1 < items.len();
                    (&mut list_flags[item as usize], u32::from(has_more), visit, frame.node, index)
                }
            };
            let row = match *flag {
                UNVISITED => self.initial[(visit.symbol + column) as usize],
                row => row,
            };
            let jump = self.goto[(row + visit.inputs) as usize];
            *flag = jump.leaves;
            if !visit.is_last {
                callers.push(frame);
            }
            frame = Frame { next: jump.plan, node, index };
        }
    }
}

/// The equations that define a position of a production, and how its plans find that node.
fn reach(
    shape: &Shape,
    grammar: &Productions,
    production: &Production,
    position: usize,
) -> (Site, Target, Near) {
    let (site, target) = grammar.owner(shape, production, position).expect("it is not a list");
    let near = match (site, target, production.form) {
        (_, Target::Own, _) => Near::Own,
        (Site::Start, ..) => Near::Root,
        (_, Target::Child(field), Form::Node(_)) => Near::Child(field),
        (_, Target::Child(field), _) => Near::Item(field),
    };
    (site, target, near)
}

#[inline(always)]
fn find(tree: &Tree, frame: Frame, near: Near) -> NodeId {
    match near {
        Near::Own => frame.node,
        Near::Root => Tree::ROOT,
        Near::Child(field) => only_child(tree, frame.node, field),
        Near::Item(field) => {
            tree.slots(frame.node)[field as usize].children()[frame.index as usize]
        }
    }
}

#[inline(always)]
pub(super) fn only_child(tree: &Tree, node: NodeId, field: u32) -> NodeId {
    match tree.slots(node)[field as usize] {
        Slot::Child(Some(child)) => child,
        _ => unreachable!("the tree fits the grammar"),
    }
}
