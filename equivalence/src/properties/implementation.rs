//! A program from outside that answers some of the attributes which a property reads.

use crate::answer::Obstacle;
use crate::pair::{Sampled, Using};
use agoracle_evaluator::demand::Wanted;
use agoracle_fuzz::trees::Space;
use agoracle_syntax::ag::{
    Arm, AttrId, Definition, Expr, ExprKind, Grammar, Mode, Primitive, Selector,
};
use agoracle_syntax::{Outcome, Symbol, Tree, Type, Value};

/// Trees and values are in the terms of the grammar.
pub trait Implementation: Send + Sync {
    /// The trees that both have.
    fn space(&self) -> &Space;

    fn samples(&self) -> &[Tree];

    fn sampled(&self) -> Sampled;

    /// The grammar's attributes that it answers.
    fn attributes(&self) -> Vec<Symbol>;

    /// For the questions about one tree, unless it cannot be given that tree.
    fn open<'a>(&'a self, tree: &Tree, using: Using) -> Result<Option<Session<'a>>, String>;
}

/// Gives an occurrence of the attribute with this name a value of its type.
pub type Session<'a> = Box<dyn FnMut(&Symbol, &Wanted) -> Result<Value, Refusal> + 'a>;

pub enum Refusal {
    /// An error or a cycle, which is then the property's too.
    Failed(Outcome),
    Open(Obstacle),
    /// It ends the search.
    Broken(String),
}

/// Leaves these attributes as `Evaluator::ask_beside` wants them.
pub(super) fn hand_over(grammar: &mut Grammar, attrs: &[AttrId]) {
    for &attr in attrs {
        let attribute = &mut grammar.attributes[attr as usize];
        let expr = |kind, ty| Expr { kind, ty, span: attribute.span.clone() };
        let message = expr(ExprKind::Constant(Value::text("")), Type::Str);
        let body = expr(ExprKind::Apply(Primitive::Fail, vec![message]), attribute.ty.clone());
        let selectors = grammar.shape.kind_ids().map(Selector::Kind).collect();
        let arm = Arm { selectors, index: None, body, span: attribute.span.clone() };
        (attribute.definition, attribute.mode) = (Definition::Arms(vec![arm]), Mode::Cached);
    }
}
