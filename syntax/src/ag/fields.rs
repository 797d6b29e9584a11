//! The reads of a field at a node that may not have it. `Node` is one type, so types do not tell.

use super::{Definition, Expr, ExprKind, Grammar, Intrinsic, Primitive, Selector};
use crate::{KindId, Span, Symbol, Tree};
use itertools::Itertools;
use std::rc::Rc;

#[derive(Debug)]
pub struct DoubtfulRead {
    pub field: Symbol,
    pub span: Span,
    /// The kinds that `self` can have there. A function has none.
    pub within: Rc<[KindId]>,
    /// The kinds that the node can have, if none of them has the field.
    pub hopeless: Option<Rc<[KindId]>>,
}

/// What a node, or each node of a list, can be. `None` is any kind.
type Kinds = Option<Rc<[KindId]>>;

/// Conditions are not looked at, so an `is` may guard any of these.
pub fn doubtful_reads(grammar: &Grammar) -> Vec<DoubtfulRead> {
    let mut finder = Finder { grammar, this: [].into(), locals: Vec::new(), found: Vec::new() };
    for attribute in &grammar.attributes {
        match &attribute.definition {
            Definition::Arms(arms) => arms.iter().for_each(|arm| {
                let kinds = arm.selectors.iter().filter_map(|selector| match *selector {
                    Selector::Kind(it) | Selector::Field(it, _) | Selector::Graft(it, _) => {
                        Some(it)
                    }
                    Selector::AnyChild => None,
                });
                let locals = attribute.params.len() + arm.index.iter().len();
                finder.search(kinds.sorted().dedup().collect(), locals, &arm.body);
            }),
            Definition::Collection(contributions) => contributions.iter().for_each(|one| {
                let parts = one.condition.iter().chain([&one.target, &one.value]);
                parts.for_each(|part| finder.search(one.kinds[..].into(), 0, part));
            }),
        }
    }
    for function in &grammar.functions {
        finder.search([].into(), function.params.len(), &function.body);
    }
    finder.found
}

struct Finder<'g> {
    grammar: &'g Grammar,
    this: Rc<[KindId]>,
    locals: Vec<Kinds>,
    found: Vec<DoubtfulRead>,
}

impl Finder<'_> {
    fn search(&mut self, this: Rc<[KindId]>, locals: usize, body: &Expr) {
        (self.this, self.locals) = (this, vec![None; locals]);
        self.kinds(body);
    }

    fn kinds(&mut self, expr: &Expr) -> Kinds {
        stacker::maybe_grow(64 << 10, 1 << 20, || match &expr.kind {
            ExprKind::This => Some(self.this.clone()),
            ExprKind::Local(local) => self.locals[*local as usize].clone(),
            ExprKind::Tree(tree) => {
                Some([self.grammar.trees[*tree as usize].tree.kind(Tree::ROOT)].into())
            }
            ExprKind::Intrinsic(node, Intrinsic::Field(field)) => self.read(node, field, expr),
            ExprKind::Let { bound, body, .. } => self.binding(bound, [&**body]),
            ExprKind::Comprehension { source, filter, element, .. } => {
                self.binding(source, filter.iter().chain([element]).map(|part| &**part))
            }
            other => {
                let operands = expr.operands().into_iter().map(|it| self.kinds(it)).collect_vec();
                match (other, &operands[..]) {
                    (
                        ExprKind::Apply(Primitive::At | Primitive::Head | Primitive::Tail, _),
                        [list, ..],
                    ) => list.clone(),
                    (ExprKind::If(..), [_, Some(a), Some(b)]) => {
                        Some(a.iter().merge(b.iter()).copied().dedup().collect())
                    }
                    _ => None,
                }
            }
        })
    }

    /// What the last of the parts can be, with a local for the bound expression or its elements.
    fn binding<'e>(&mut self, bound: &Expr, parts: impl IntoIterator<Item = &'e Expr>) -> Kinds {
        let bound = self.kinds(bound);
        self.locals.push(bound);
        let last = parts.into_iter().fold(None, |_, part| self.kinds(part));
        self.locals.pop();
        last
    }

    fn read(&mut self, node: &Expr, field: &Symbol, whole: &Expr) -> Kinds {
        let shape = &self.grammar.shape;
        let owners = self.kinds(node).unwrap_or_else(|| shape.kind_ids().collect());
        let declared = owners.iter().filter_map(|&owner| {
            shape.kind(owner).field_named(field).map(|index| &shape.kind(owner).fields[index])
        });
        let declared = declared.collect_vec();
        if declared.len() < owners.len() {
            let (field, span, within) = (field.clone(), whole.span.clone(), self.this.clone());
            let hopeless = declared.is_empty().then_some(owners);
            self.found.push(DoubtfulRead { field, span, within, hopeless });
        }
        let sorts = declared.into_iter().filter_map(|field| field.sort()).unique_by(|it| &it.name);
        Some(match &sorts.collect_vec()[..] {
            [only] => only.kinds[..].into(),
            sorts => sorts.iter().flat_map(|sort| &sort.kinds).copied().sorted().dedup().collect(),
        })
    }
}
