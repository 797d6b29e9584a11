//! What the evaluation of an attribute may come to run, judged from the grammar alone.

use agoracle_syntax::ag::{AttrId, Definition, Expr, ExprKind, FunId, Grammar, Mode, Primitive};
use agoracle_syntax::{Symbol, Type};
use std::collections::BTreeSet;

#[derive(Debug, Default)]
pub(crate) struct Reach {
    /// Of attributes and functions.
    pub names: BTreeSet<Symbol>,
    attributes: BTreeSet<AttrId>,
    functions: BTreeSet<FunId>,
    /// Whether two names being the same can matter without `==` or `in` having compared just
    /// those two: through a set, a key, a made name, the identity of a graft, or a fixed point.
    pub hides_comparisons: bool,
    /// A collection goes through all the nodes of the input, without reading a field for it.
    pub has_collection: bool,
}

impl Reach {
    pub fn of(grammar: &Grammar, attrs: &[AttrId]) -> Reach {
        let mut reach = Reach::default();
        let mut pending =
            Vec::from_iter(attrs.iter().flat_map(|&attr| reach.add_attribute(grammar, attr)));
        while let Some(expr) = pending.pop() {
            reach.hides_comparisons |= hides_comparisons(expr);
            pending.extend(expr.operands());
            match &expr.kind {
                ExprKind::Attribute(_, attr, _) => {
                    pending.extend(reach.add_attribute(grammar, *attr))
                }
                ExprKind::Call(id, _) if reach.functions.insert(*id) => {
                    let function = &grammar.functions[*id as usize];
                    reach.names.insert(function.name.clone());
                    pending.push(&function.body);
                }
                _ => {}
            }
        }
        reach
    }

    /// The attribute's expressions, if it is new.
    fn add_attribute<'a>(&mut self, grammar: &'a Grammar, attr: AttrId) -> Vec<&'a Expr> {
        if !self.attributes.insert(attr) {
            return Vec::new();
        }
        let attribute = grammar.attribute(attr);
        self.names.insert(attribute.name.clone());
        self.has_collection |= matches!(attribute.definition, Definition::Collection(_));
        self.hides_comparisons |= is_keyed_by_names(&attribute.ty)
            || match attribute.mode {
                Mode::Circular(_) => true,
                Mode::Grafted => {
                    attribute.params.iter().any(|param| param.ty.mentions(&Type::Name))
                }
                Mode::Cached | Mode::Uncached => false,
            };
        match &attribute.definition {
            Definition::Arms(arms) => arms.iter().map(|arm| &arm.body).collect(),
            Definition::Collection(contributions) => (contributions.iter())
                .flat_map(|one| one.condition.iter().chain([&one.target, &one.value]))
                .collect(),
        }
    }
}

fn hides_comparisons(expr: &Expr) -> bool {
    let has_names_inside =
        |operand: &Expr| operand.ty != Type::Name && operand.ty.mentions(&Type::Name);
    let is_empty_list = |operand: &Expr| matches!(&operand.kind, ExprKind::Apply(Primitive::List, items) if items.is_empty());
    is_keyed_by_names(&expr.ty)
        || agoracle_syntax::ag::makes_names(expr)
        || match &expr.kind {
            ExprKind::Apply(Primitive::Equal, operands) => {
                operands.iter().any(has_names_inside) && !operands.iter().any(is_empty_list)
            }
            ExprKind::Apply(Primitive::In, operands) => match &operands[1].ty {
                Type::List(element) if matches!(**element, Type::Name | Type::Literal) => false,
                _ => operands.iter().any(|operand| operand.ty.mentions(&Type::Name)),
            },
            ExprKind::Apply(Primitive::Lookup, operands) => operands[1].ty.mentions(&Type::Name),
            _ => false,
        }
}

fn is_keyed_by_names(ty: &Type) -> bool {
    match ty {
        Type::Set(key) => key.mentions(&Type::Name),
        Type::Map(key, value) => key.mentions(&Type::Name) || is_keyed_by_names(value),
        Type::List(element) => is_keyed_by_names(element),
        Type::Tuple(parts) => parts.iter().any(is_keyed_by_names),
        _ => false,
    }
}
