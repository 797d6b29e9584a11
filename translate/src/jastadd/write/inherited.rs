//! Inherited attributes. At each class, from the parent's own upwards, an equation for the child
//! itself is tried and then one for `getChild`.

use super::attributes::Head;
use super::{Writer, arm};
use crate::jastadd::body::dot;
use crate::jastadd::flow::tidy::{is_free, substitute};
use crate::jastadd::program::{AST_NODE, CONTAINERS, ClassId, FamilyId, MemberId};
use crate::jastadd::read::aspects::Role;
use agoracle_syntax::Symbol;
use agoracle_syntax::ag::ast::{Arm, AttrKeyword, Expr, Ident, Modifier, Pattern};
use agoracle_syntax::ag::build::{bind, int, this};
use itertools::Itertools;

/// A position, and the equation that applies there.
#[derive(Clone)]
struct Cell {
    kind: ClassId,
    name: Symbol,
    equation: Option<MemberId>,
    /// What the equation's index is, unless it is that of a list.
    index: Option<i64>,
    /// The `List` or its like whose own equation this is.
    holder: Option<Symbol>,
}

impl Writer<'_, '_> {
    fn child_of(&self, equation: MemberId) -> &str {
        if let Role::InhEquation { child, .. } = &self.t.program.members[equation].role {
            child
        } else {
            ""
        }
    }

    fn equation(&self, family: FamilyId, kind: ClassId, getters: &[String]) -> Option<MemberId> {
        let program = self.t.program;
        program.classes[kind].line.iter().find_map(|&class| {
            let own = program.families[family]
                .members
                .iter()
                .copied()
                .filter(|&id| program.class_of(id) == class);
            let is_for_child =
                |id: &MemberId| getters.iter().any(|getter| getter == self.child_of(*id));
            own.clone()
                .rfind(is_for_child)
                .or_else(|| own.into_iter().find(|&id| self.child_of(id) == "getChild"))
        })
    }

    fn cells(&mut self, family: FamilyId) -> Vec<Cell> {
        let (program, mut cells) = (self.t.program, Vec::new());
        let is_on_holders = |&id: &MemberId| {
            program.class_of(id) == AST_NODE || CONTAINERS.contains(&program.class_of(id))
        };
        let is_asked_at_holders = program.families[family].members.iter().any(is_on_holders);
        for kind in self.kinds(AST_NODE) {
            for place in self.places(kind) {
                let equation = self.equation(family, kind, &place.getters);
                let is_for_any = equation.is_some_and(|it| self.child_of(it) == "getChild")
                    && !CONTAINERS.contains(&kind);
                let index = (is_for_any || !place.is_list).then_some(place.number);
                let mut cell = Cell { kind, name: place.name, equation, index, holder: None };
                if let Some((holder, class)) = place.holder.filter(|_| is_asked_at_holders) {
                    cells.push(Cell {
                        name: holder.clone(),
                        index: index.or(Some(-1)),
                        ..cell.clone()
                    });
                    if let equation @ Some(_) = self.equation(family, class, &[]) {
                        let index = (!place.is_list).then_some(place.number.min(0));
                        cell = Cell { equation, index, holder: Some(holder), ..cell };
                    }
                }
                cells.push(cell);
            }
        }
        cells
    }

    /// The arm of an equation for some cells that give it the same index and the same `self`.
    fn arm_for(&self, cell: &Cell, parents: Vec<(Ident, Symbol)>) -> Arm {
        let equation = cell.equation.expect("it has one");
        let piece = self.piece(equation);
        let mut body: Expr = piece.body.clone().expect("it has code");
        let mut index = piece.index.clone().filter(|name| is_free(&body, name));
        if let Some((name, number)) = index.clone().zip(cell.index) {
            (body, index) = (self.t.tidy.tidy(bind(name, int(number), body)), None);
        }
        if let Some(holder) = &cell.holder {
            substitute(&mut body, "self", &dot(this(), holder, vec![]));
        }
        let pattern = |(parent, field): (Ident, Symbol)| Pattern::Position {
            parent,
            field: field.into(),
            index: index.clone().map(Ident::from),
        };
        arm(
            parents.into_iter().map(pattern).collect(),
            body,
            &self.t.program.members[equation].span,
        )
    }

    pub(super) fn inherited(&mut self, family: FamilyId, head: Head, modifier: Modifier) {
        let (program, mut left, mut arms) = (self.t.program, self.cells(family), Vec::new());
        let breadth = |&id: &MemberId| {
            (program.classes[program.class_of(id)].kinds.len(), self.child_of(id) == "getChild", id)
        };
        for equation in left
            .iter()
            .filter_map(|cell| cell.equation)
            .unique()
            .sorted_by_key(breadth)
            .collect_vec()
        {
            let own = left.extract_if(.., |cell| cell.equation == Some(equation)).collect_vec();
            let (class, piece) = (program.class_of(equation), self.piece(equation));
            let reads_index = piece
                .index
                .as_ref()
                .zip(piece.body.as_ref())
                .is_some_and(|(name, body)| is_free(body, name));
            let groups = own.into_iter().into_group_map_by(|cell| {
                (cell.holder.clone(), cell.index.filter(|_| reads_index))
            });
            let (is_alone, mut comment) =
                (groups.len() == 1, program.members[equation].comment.clone());
            for (_, cells) in groups.into_iter().sorted_by_key(|(key, _)| key.clone()) {
                let is_for_any = self.child_of(equation) == "getChild" && !reads_index;
                let names = if is_for_any {
                    vec!["_".into()]
                } else {
                    cells.iter().map(|cell| cell.name.clone()).unique().collect_vec()
                };
                let is_matched = |cell: &Cell| {
                    program.is_below(cell.kind, class) && (is_for_any || names.contains(&cell.name))
                };
                let parents = match is_alone && !left.iter().any(is_matched) {
                    true => names.into_iter().map(|name| (self.sort(class), name)).collect(),
                    false => cells
                        .iter()
                        .map(|cell| {
                            (self.t.names.classes[cell.kind].clone().into(), cell.name.clone())
                        })
                        .collect(),
                };
                arms.push((self.arm_for(&cells[0], parents), std::mem::take(&mut comment)));
            }
        }
        self.add_attribute(AttrKeyword::Inh, head, modifier, arms);
    }
}
