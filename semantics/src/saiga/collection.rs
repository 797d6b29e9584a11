//! Collection attributes. They need no rule of their own. With c₁, c₂, … the contributions of the
//! input's nodes, in preorder and then in order of declaration:
//!
//! ```text
//! σ(n, a)             = n.a#gather([IF cᵢ's condition THEN equal(cᵢ's target)(n) ELSE false, …])
//! σ(n, a#gather, bs)  = [cᵢ's value, … for each i where bᵢ is true]
//! ```
//!
//! So every condition and target is evaluated before any value, and a value only for its target.

use super::context::Bindings;
use super::{Attribute, Context, Expr, Key, Node, Stop, Value};
use agoracle_syntax::Type;
use agoracle_syntax::ag::{AttrId, Primitive};
use agoracle_syntax::core::{Contribution, Definition};

pub(super) fn survey(sigma: &Context, node: &Node, attr: AttrId) -> Result<Expr, Stop> {
    let is_aimed_here = |(from, contribution): (Bindings, &Contribution)| {
        let target = sigma.instantiate(&contribution.target, &from)?;
        let operands = vec![(target, Type::Node), (Expr::node(node), Type::Node)];
        Ok(Expr::conditional(
            sigma.instantiate(&contribution.condition, &from)?,
            Expr::apply(Primitive::Equal, operands, Type::Bool),
            Expr::Value(Value::Bool(false)),
        ))
    };
    let answers = contributions(sigma, attr).map(is_aimed_here).collect::<Result<_, _>>()?;
    Ok(Expr::attr(Expr::node(node), Attribute::Gather(attr), Expr::list(answers, &Type::Bool)))
}

pub(super) fn gather(sigma: &Context, key: &Key, attr: AttrId) -> Result<Expr, Stop> {
    let ty = &sigma.attribute(attr).ty;
    let (Value::List(answers), Type::List(item) | Type::Set(item)) = (&key.arg, ty) else {
        return Err(Stop::Stuck);
    };
    let values = contributions(sigma, attr)
        .zip(answers.iter())
        .filter(|(_, is_aimed_here)| **is_aimed_here == Value::Bool(true))
        .map(|((from, contribution), _)| sigma.instantiate(&contribution.value, &from));
    let list = Expr::list(values.collect::<Result<_, _>>()?, item);
    Ok(match ty {
        Type::Set(_) => {
            Expr::apply(Primitive::Set, vec![(list, Type::List(item.clone()))], ty.clone())
        }
        _ => list,
    })
}

fn contributions(
    sigma: &Context,
    attr: AttrId,
) -> impl Iterator<Item = (Bindings<'_>, &Contribution)> {
    let declared = match &sigma.attribute(attr).definition {
        Definition::Collection(declared) => &declared[..],
        Definition::Arms(_) => &[],
    };
    let input = sigma.input();
    input.tree.nodes().flat_map(move |id| {
        let own = declared.iter().filter(move |one| one.kinds.contains(&input.tree.kind(id)));
        own.map(move |one| (Bindings { this: input.at(id), args: &[], index: 0 }, one))
    })
}
