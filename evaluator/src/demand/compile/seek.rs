//! Loops that look through a list of nodes for one whose field equals a key, as name analyses do.
//!
//! One turn of the loop is run on symbols, for each kind of node. If the turn does nothing but go
//! on to the next node, either always or when a field differs from the key, then an instruction at
//! the top of the loop can pass over such nodes without running it.

use super::Compiler;
use crate::demand::NONE;
use crate::demand::code::{Op, PASS, Pc, Reg};
use crate::runtime::Val;
use smallvec::SmallVec;

/// A loop over a list.
#[derive(Clone, Copy)]
pub struct ListLoop {
    pub top: Pc,
    pub list: Reg,
    /// This register and those above it hold nothing from one turn to the next.
    pub first_temporary: Reg,
}

#[derive(Clone, Copy, PartialEq)]
enum Symbol {
    List,
    Head,
    Tail,
    /// Of the head.
    Field(u32),
    Const(Val),
    /// What this register held before the turn.
    Before(Reg),
}

const LONGEST_TURN: usize = 32;

impl Compiler<'_> {
    /// For the routine from `start` on, whose labels are resolved.
    pub fn add_seeks(&mut self, start: usize) {
        // Last first, so that an insertion moves no loop that is still to come.
        while let Some(list_loop) = self.list_loops.pop() {
            let Some(seek) = self.seek(list_loop) else { continue };
            for target in self.code.ops[start..].iter_mut().filter_map(Op::target) {
                *target += Pc::from(*target > list_loop.top);
            }
            self.code.ops.insert(list_loop.top as usize, seek);
        }
    }

    fn seek(&mut self, list_loop: ListLoop) -> Option<Op> {
        let mut key = None;
        let kinds = 0..=self.grammar.shape.kinds.len() as u32;
        let turn = |kind| self.idle_turn(list_loop, kind, &mut key).unwrap_or(NONE);
        let entries: SmallVec<[u32; 16]> = kinds.map(turn).collect();
        let key = key.filter(|_| entries.iter().any(|&entry| entry < PASS))?;
        let row = self.code.tables.len() as u32;
        self.code.tables.extend(entries);
        Some(Op::Seek { list: list_loop.list, key, row })
    }

    /// `PASS` if the turn for a node of this kind only goes on, or the field that must differ from
    /// the key for it to do so.
    fn idle_turn(&self, list_loop: ListLoop, kind: u32, key: &mut Option<Reg>) -> Option<u32> {
        let ListLoop { top, list, first_temporary } = list_loop;
        let mut written: SmallVec<[(Reg, Symbol); 8]> = SmallVec::new();
        written.push((list, Symbol::List));
        let (mut pc, mut compared) = (top, PASS);
        for _ in 0..LONGEST_TURN {
            let get = |register| {
                let latest = written.iter().rfind(|entry| entry.0 == register);
                latest.map_or(Symbol::Before(register), |entry| entry.1)
            };
            let entry = |row: u32| self.code.tables[(row + kind) as usize];
            let op = self.code.ops[pc as usize];
            pc += 1;
            let mut jump = |is_taken: bool, to| pc = if is_taken { to } else { pc };
            match op {
                Op::Const { dst, value } => written.push((dst, Symbol::Const(value))),
                Op::Move { dst, src } => written.push((dst, get(src))),
                Op::Head { dst, list } if get(list) == Symbol::List => {
                    written.push((dst, Symbol::Head))
                }
                Op::Tail { dst, list } if get(list) == Symbol::List => {
                    written.push((dst, Symbol::Tail))
                }
                Op::Next { item, list, .. } if get(list) == Symbol::List => {
                    written.extend([(item, Symbol::Head), (list, Symbol::Tail)]);
                }
                Op::Field { dst, node, row } if get(node) == Symbol::Head && entry(row) != NONE => {
                    written.push((dst, Symbol::Field(entry(row))));
                }
                Op::Jump { to } => jump(true, to),
                Op::JumpKind { node, row, when, to } if get(node) == Symbol::Head => {
                    jump((entry(row) == 1) == when, to);
                }
                Op::JumpConst { a, value, when, to } => match get(a) {
                    Symbol::List if value == Val::EMPTY_LIST => jump(!when, to),
                    Symbol::Const(known) => jump((known == value) == when, to),
                    _ => return None,
                },
                Op::JumpEqual { a, b, when, to } => match (get(a), get(b)) {
                    (Symbol::Field(field), Symbol::Before(other))
                    | (Symbol::Before(other), Symbol::Field(field))
                        if *key.get_or_insert(other) == other
                            && [PASS, field].contains(&compared) =>
                    {
                        compared = field;
                        jump(!when, to);
                    }
                    _ => return None,
                },
                Op::Loop { to, .. } if to == top => {
                    let is_temporary =
                        |&(at, _): &(Reg, Symbol)| at == list || at >= first_temporary;
                    let only_goes_on =
                        get(list) == Symbol::Tail && written.iter().all(is_temporary);
                    return only_goes_on.then_some(compared);
                }
                _ => return None,
            }
        }
        None
    }
}
