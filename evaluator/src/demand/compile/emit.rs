//! Registers, labels, and what the registers are known to hold.
//!
//! A register is written once on any path, and is freed when its branch ends. So an instruction
//! that has run on every path to here, with the same operands, need not run again.

use super::Compiler;
use crate::demand::NONE;
use crate::demand::code::{Op, Pc, Reg, Row, UnitId};
use crate::runtime::Val;
use agoracle_syntax::KindId;

pub type Label = u32;

pub struct LabelState {
    pub bound_at: Pc,
    first_jump: Pc,
}

/// A computation that is worth remembering.
#[derive(Clone, Copy, PartialEq)]
pub enum Computation {
    Const(Val),
    Field(Reg, Row),
    Parent(Reg),
    Head(Reg),
    At(Reg, Reg),
    AddConst(Reg, Val),
    Attribute(Reg, UnitId),
    Keyed(Reg, Reg, UnitId),
}

pub struct Fact {
    computation: Computation,
    register: Reg,
    since: Pc,
}

/// How many facts are searched, which keeps compilation linear.
const RECENT_FACTS: usize = 32;

impl<'a> Compiler<'a> {
    fn pc(&self) -> Pc {
        self.code.ops.len() as Pc
    }

    pub fn emit(&mut self, mut op: Op) {
        if let Some(&mut label) = op.target() {
            let pc = self.pc();
            let first_jump = &mut self.labels[label as usize].first_jump;
            *first_jump = pc.min(*first_jump);
        }
        self.code.ops.push(op);
    }

    pub fn fresh(&mut self) -> Reg {
        self.next_register += 1;
        self.most_registers = self.most_registers.max(self.next_register);
        (self.next_register - 1).min(Reg::MAX as usize) as Reg
    }

    /// Frees this register and all above it.
    pub fn release(&mut self, first: usize) {
        self.next_register = first;
        while self.facts.pop_if(|fact| fact.register as usize >= first).is_some() {}
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(LabelState { bound_at: NONE, first_jump: NONE });
        self.labels.len() as Label - 1
    }

    pub fn bind(&mut self, label: Label) {
        self.labels[label as usize].bound_at = self.pc();
        let first_jump = self.labels[label as usize].first_jump;
        while self.facts.pop_if(|fact| fact.since >= first_jump).is_some() {}
    }

    /// Jumps back to a label.
    pub fn repeat(&mut self, top: Label) {
        let cost = self.cost_since(self.labels[top as usize].bound_at);
        self.emit(Op::Loop { to: top, cost });
    }

    /// The steps that the instructions from there to here stand for.
    pub fn cost_since(&self, start: Pc) -> u32 {
        2 + (self.pc() - start) / 8
    }

    /// The register of a result, which `op` is emitted to compute unless it is known.
    pub fn once(&mut self, computation: Computation, op: impl FnOnce(Reg) -> Op) -> Reg {
        self.once_by(computation, |this, register| this.emit(op(register)))
    }

    pub fn once_by(&mut self, computation: Computation, code: impl FnOnce(&mut Self, Reg)) -> Reg {
        let mut recent = self.facts.iter().rev().take(RECENT_FACTS);
        if let Some(fact) = recent.find(|fact| fact.computation == computation) {
            return fact.register;
        }
        let (register, since) = (self.fresh(), self.pc());
        code(self, register);
        if self.is_optimized {
            self.facts.push(Fact { computation, register, since });
        }
        register
    }

    pub fn compute(&mut self, op: impl FnOnce(Reg) -> Op) -> Reg {
        let register = self.fresh();
        self.emit(op(register));
        register
    }

    pub fn load(&mut self, value: Val) -> Reg {
        self.once(Computation::Const(value), |dst| Op::Const { dst, value })
    }

    /// A row with 1 for these kinds, and 0 for the rest.
    pub fn kind_row(&mut self, kinds: &[KindId]) -> Row {
        let row = self.code.tables.len();
        self.code.tables.resize(row + self.grammar.shape.kinds.len() + 1, 0);
        kinds.iter().for_each(|&kind| self.code.tables[row + kind as usize] = 1);
        row as Row
    }

    /// A row with the index of the field in each kind that has it, and `NONE` for the rest.
    pub fn field_row(&mut self, name: &'a str) -> Row {
        if let Some(&(_, row)) = self.field_rows.iter().find(|known| known.0 == name) {
            return row;
        }
        let row = self.code.tables.len() as Row;
        let indices = self.grammar.shape.kinds.iter().map(|kind| kind.field_named(name));
        self.code.tables.extend(indices.map(|index| index.map_or(NONE, |index| index as u32)));
        self.code.tables.push(NONE);
        self.field_rows.push((name, row));
        row
    }
}
