//! Checked relations as syntax again, which means the same in `.aas` and in an arm of `.ag`.

use agoracle_syntax::ag::Unparser;
use agoracle_syntax::ag::ast::{Expr, ExprKind, Operator};
use agoracle_syntax::ag::build::*;
use agoracle_syntax::assignment::{Holder, Input, Reference, Relation, Side, System};
use agoracle_syntax::relational::rewrite;
use agoracle_syntax::{Arity, Field, KindId, Symbol};

pub(super) struct Written<'s> {
    pub system: &'s System,
    pub unparser: Unparser<'s>,
    /// The variable of each `for`.
    pub index: Symbol,
}

impl<'s> Written<'s> {
    pub fn new(system: &'s System) -> Self {
        let mut unparser = Unparser::new(&system.grammar);
        system.attributes.iter().for_each(|attribute| _ = unparser.fresh(&attribute.name));
        Written { system, index: unparser.fresh("i"), unparser }
    }

    pub fn field(&self, kind: KindId, field: u32) -> &'s Field {
        &self.system.grammar.shape.kind(kind).fields[field as usize]
    }

    /// The one node that a reference is to.
    fn holder(&self, kind: KindId, reference: Reference) -> Expr {
        let Holder::Field(field, _) = reference.of else { return this() };
        match self.field(kind, field) {
            list if list.arity.is_list() => index(var(&list.name), var(&self.index)),
            child => var(&child.name),
        }
    }

    /// What stands for the parameters of a formula. A window is a mark, which `plain` removes.
    pub fn arguments(&self, kind: KindId, inputs: &[Input]) -> Vec<Expr> {
        let argument = |(number, input): (usize, &Input)| match *input {
            Input::This => this(),
            Input::Field(field) => var(&self.field(kind, field).name),
            Input::Index => var(&self.index),
            Input::Attribute(read) => self.value(kind, &Side::Attribute(read)),
            Input::Window(_) => var(format!("#{number}")),
        };
        inputs.iter().enumerate().map(argument).collect()
    }

    /// With a read of the attribute in place of each look into a window.
    pub fn plain(&self, kind: KindId, inputs: &[Input], mut expr: Expr) -> Expr {
        let window = |mark: &Expr| {
            let ExprKind::Var(name) = &mark.kind else { return None };
            match inputs[name.name.strip_prefix('#')?.parse::<usize>().ok()?] {
                Input::Window(read) => Some(read),
                _ => None,
            }
        };
        rewrite(&mut expr, &mut Vec::new(), &mut |part, _| {
            match &part.kind {
                ExprKind::Index(mark, node) if let Some(read) = window(mark) => {
                    *part =
                        member((**node).clone(), &self.system.attributes[read.attr].name, vec![]);
                }
                ExprKind::Binary(Operator::In, node, mark) if let Some(read) = window(mark) => {
                    *part = self.has(kind, node, read);
                }
                _ => {}
            }
            true
        });
        expr
    }

    /// Whether a node that the reference may be to is there, and has the attribute.
    fn has(&self, kind: KindId, node: &Expr, Reference { of, attr }: Reference) -> Expr {
        let attribute = &self.system.attributes[attr];
        let is_certain = match of {
            Holder::Own => true,
            Holder::Field(field, _) => {
                let field = self.field(kind, field);
                let mut kinds = field.sort().into_iter().flat_map(|sort| &sort.kinds);
                field.arity != Arity::Optional && kinds.all(|&kind| attribute.is_on(kind))
            }
            Holder::Children => false,
        };
        if is_certain {
            truth(true)
        } else {
            is_one_of(&self.system.grammar.shape, node, &attribute.kinds)
        }
    }

    pub fn value(&self, kind: KindId, side: &Side) -> Expr {
        match side {
            Side::True => truth(true),
            Side::Attribute(read) => {
                member(self.holder(kind, *read), &self.system.attributes[read.attr].name, vec![])
            }
            Side::Formula(functor, inputs) => {
                let body = &self.system.grammar.functions[*functor as usize].body;
                self.plain(kind, inputs, self.unparser.value(body, &self.arguments(kind, inputs)))
            }
        }
    }

    /// True just where a part of a formula has a value. It never fails, and reads few attributes.
    pub fn needs(
        &self,
        kind: KindId,
        inputs: &[Input],
        part: &agoracle_syntax::ag::Expr,
        locals: &[Expr],
    ) -> Expr {
        let mut needs = self.plain(kind, inputs, all(self.unparser.needs(part, locals)));
        simplify(&mut needs);
        needs
    }

    /// True where both sides of a relation have values, or where it does not apply.
    pub fn is_defined(&self, kind: KindId, relation: &Relation) -> Expr {
        self.where_it_applies(kind, relation, self.both_need(kind, relation))
    }

    /// The relation as a condition that never fails.
    pub fn holds(&self, kind: KindId, relation: &Relation) -> Expr {
        let parts = [self.both_need(kind, relation), self.equality(kind, relation)];
        self.where_it_applies(kind, relation, conjunction(parts))
    }

    /// The relation as a condition, which may fail in place of being false.
    pub fn condition(&self, kind: KindId, relation: &Relation) -> Expr {
        self.where_it_applies(kind, relation, self.equality(kind, relation))
    }

    fn equality(&self, kind: KindId, Relation { left, right, .. }: &Relation) -> Expr {
        match right {
            Side::True => self.value(kind, left),
            _ => equal(self.value(kind, left), self.value(kind, right)),
        }
    }

    fn both_need(&self, kind: KindId, relation: &Relation) -> Expr {
        conjunction([&relation.left, &relation.right].into_iter().filter_map(|side| {
            let Side::Formula(functor, inputs) = side else { return None };
            let body = &self.system.grammar.functions[*functor as usize].body;
            Some(self.needs(kind, inputs, body, &self.arguments(kind, inputs)))
        }))
    }

    fn where_it_applies(&self, kind: KindId, relation: &Relation, condition: Expr) -> Expr {
        let target = relation.target();
        implication(
            target.map_or(truth(true), |it| self.has(kind, &self.holder(kind, it), it)),
            condition,
        )
    }
}

/// Without the parts that are `true`.
pub(super) fn conjunction(parts: impl IntoIterator<Item = Expr>) -> Expr {
    all(parts.into_iter().filter(|part| *part != truth(true)))
}

pub(super) fn implication(premise: Expr, conclusion: Expr) -> Expr {
    match premise == truth(true) || conclusion == truth(true) {
        true => conclusion,
        false => binary(premise, Operator::Implies, conclusion),
    }
}

/// For a condition that cannot fail: drops what is true anyway, and the elements of a list of which
/// only the length matters.
fn simplify(expr: &mut Expr) {
    use ExprKind::*;
    stacker::maybe_grow(64 << 10, 1 << 20, || expr.operands_mut().into_iter().for_each(simplify));
    let is_true = |part: &Expr| *part == truth(true);
    *expr = match &expr.kind {
        Binary(Operator::And, a, b) => conjunction([(**a).clone(), (**b).clone()]),
        Binary(Operator::Or, a, b) if is_true(a) || is_true(b) => truth(true),
        Binary(Operator::NotEqual, node, none) if **node == this() && **none == null() => {
            truth(true)
        }
        If(_, a, b) if is_true(a) && is_true(b) => truth(true),
        Let(_, _, body) if is_true(body) => truth(true),
        Call(name, args)
            if &*name.name == "all"
                && matches!(&args[..], [Expr { kind: Comprehension { element, .. }, .. }] if is_true(element)) =>
        {
            truth(true)
        }
        Binary(Operator::NotEqual, items, none) if **none == list([]) => has_items(items),
        _ => return,
    };
}

fn has_items(items: &Expr) -> Expr {
    match &items.kind {
        ExprKind::List(listed) => truth(!listed.is_empty()),
        ExprKind::Binary(Operator::Append, a, b) => match [a, b].map(|part| has_items(part)) {
            both if both.contains(&truth(true)) => truth(true),
            both => any(both),
        },
        ExprKind::Comprehension { source, filter: None, .. } => has_items(source),
        ExprKind::Comprehension { variable, source, filter: Some(filter), .. } => {
            call("any", [each((**filter).clone(), &variable.name, (**source).clone(), None)])
        }
        _ => is_not_empty(items.clone()),
    }
}
