//! Collections. The first phase, which finds every contribution's target, does not depend on the
//! node that is asked, so it is a cached unit of its own: the survey.

use super::Compiler;
use crate::demand::SiteKind;
use crate::demand::code::{Op, Whole};
use crate::demand::unit::Role;
use crate::runtime::Val;
use agoracle_syntax::Type;
use agoracle_syntax::ag::{AttrId, Contribution, Definition, Primitive};

impl<'a> Compiler<'a> {
    pub fn survey(&mut self, id: AttrId) {
        let attribute = self.grammar.attribute(id);
        let Definition::Collection(contributions) = &attribute.definition else { return };
        let routine = self.routine(&attribute.name, attribute.params.len(), |this| {
            let nodes = this.compute(|dst| Op::Input { dst });
            let mark = this.compute(|mark| Op::Begin { mark });
            this.for_each(nodes, |this, node, _, _| {
                this.this = node;
                for (number, contribution) in contributions.iter().enumerate() {
                    this.aim(number, contribution);
                }
            });
            this.emit(Op::Finish { mark, whole: Whole::Survey });
            this.emit(Op::Return { src: mark });
        });
        self.code.routines.push(routine);
    }

    fn aim(&mut self, number: usize, contribution: &'a Contribution) {
        let (first_free, skip) = (self.next_register, self.label());
        let row = self.kind_row(&contribution.kinds);
        self.emit(Op::JumpKind { node: self.this, row, when: false, to: skip });
        if let Some(condition) = &contribution.condition {
            self.guard(condition, skip);
        }
        let parts = [self.value(&contribution.target), self.this, self.load(Val::count(number))];
        parts.into_iter().for_each(|src| self.emit(Op::Push { src }));
        self.bind(skip);
        self.release(first_free);
    }

    /// The second phase: the values of the contributions that are aimed at `self`.
    pub fn collection(&mut self, id: AttrId, contributions: &'a [Contribution]) {
        let attribute = self.grammar.attribute(id);
        let survey = self.units.iter().position(|unit| unit.role == Role::Survey(id));
        let survey = survey.expect("every collection has a survey") as u32;
        let routine = self.routine(&attribute.name, attribute.params.len(), |this| {
            let (nowhere, args) = (this.load(Val::NULL), this.locals.clone());
            let (a, b) = (this.demand(survey, nowhere, &args), this.this);
            let aimed = this.compute(|dst| Op::Binary {
                dst,
                a,
                b,
                apply: |heap, survey, node| Ok(heap.get(survey, node)?.unwrap_or(Val::EMPTY_LIST)),
            });
            let mut whole = this.compute(|mark| Op::Begin { mark });
            this.for_each(aimed, |this, node, list, next| {
                this.this = node;
                let a = this.compute(|item| Op::Next { item, list, to: next });
                for (number, contribution) in contributions.iter().enumerate() {
                    let (value, other) = (Val::count(number), this.label());
                    this.emit(Op::JumpConst { a, value, when: false, to: other });
                    this.visit(SiteKind::Contribution, &contribution.span);
                    this.push(&contribution.value);
                    this.bind(other);
                }
            });
            this.emit(Op::Finish { mark: whole, whole: Whole::List });
            if let Type::Set(_) = attribute.ty {
                whole = this.unary(&Primitive::Set, whole, &attribute.ty);
            }
            this.emit(Op::Return { src: whole });
        });
        self.code.routines.push(routine);
    }
}
