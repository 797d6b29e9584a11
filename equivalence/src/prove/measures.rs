//! The measures that are worth trying. A wrong choice only loses a proof.

use super::conjecture::{Conjecture, Measure, Moment};
use super::program::{Code, Form, Program, Role};
use agoracle_syntax::Type;
use agoracle_syntax::ag::Primitive;
use itertools::Itertools;

/// The way in which a group's recursion goes through a tree.
#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    /// Attributes with position arms read what comes before, and the others what is below.
    Around {
        is_mirrored: bool,
    },
    ToTheRoot,
    ToTheLeaves,
}

pub const WAYS: [Way; 4] = [
    Way::Around { is_mirrored: false },
    Way::ToTheRoot,
    Way::ToTheLeaves,
    Way::Around { is_mirrored: true },
];

/// The calls whose arguments are made of parameters alone.
fn calls(code: &Code) -> Vec<&Code> {
    let operands = &code.operands[..if code.form == Form::Let { 1 } else { code.operands.len() }];
    operands.iter().flat_map(calls).chain(code.callee().map(|_| code)).collect()
}

/// Of the calls that may recurse, with those of one grammar alone first, and attributes before
/// functions.
pub fn ranks<'c>(program: &Program, codes: impl IntoIterator<Item = &'c Code>) -> Vec<Measure> {
    let routine = |call: &Code| &program.routines[call.callee().expect("it is a call")];
    let recurses =
        |call: &&Code| program.reach(call).iter().any(|&id| program.routines[id].is_recursive);
    let all = codes.into_iter().flat_map(calls).filter(recurses).sorted_by_key(|call| {
        (routine(call).side().is_none(), !matches!(routine(call).role, Role::Attribute { .. }))
    });
    all.dedup().cloned().map(Measure::Rank).collect()
}

pub fn lengths(conjecture: &Conjecture) -> Vec<Measure> {
    let lists =
        conjecture.params.iter().enumerate().filter(|(_, it)| matches!(it.1, Type::List(_)));
    let len = |(k, (_, ty)): (usize, &(_, Type))| {
        Code::apply(Primitive::Len, [Code::local(k, ty)], Type::Int)
    };
    lists.rev().map(len).map(Measure::Size).collect()
}

/// Each integer parameter, and how far it is below a later one or below the length of a list.
pub fn integers(conjecture: &Conjecture) -> Vec<Measure> {
    let ints = conjecture.params.iter().positions(|(_, ty)| *ty == Type::Int);
    let ints = ints.map(|k| Code::local(k, &Type::Int)).collect_vec();
    let bounds = lengths(conjecture)
        .into_iter()
        .filter_map(|it| if let Measure::Size(len) = it { Some(len) } else { None });
    let gaps = ints
        .iter()
        .cloned()
        .array_combinations()
        .map(|[a, b]| (a, b))
        .chain(ints.iter().cloned().cartesian_product(bounds.collect_vec()));
    let gaps = gaps.map(|(low, high)| Code::apply(Primitive::Subtract, [high, low], Type::Int));
    ints.iter().cloned().chain(gaps).take(4).map(Measure::Size).collect()
}

pub fn tour(program: &Program, conjecture: &Conjecture, way: Way) -> Option<Measure> {
    let types = || conjecture.params.iter().map(|(_, ty)| ty);
    let mut callees =
        conjecture.claim.codes().iter().flat_map(Code::callees).map(|id| program.routines[id].role);
    let role = callees.next();
    let is_attribute = matches!(role, Some(Role::Attribute { .. }));
    let node = types().position(|ty| *ty == Type::Node);
    let list = types()
        .rposition(|ty| matches!(ty, Type::List(_)))
        .filter(|_| !is_attribute || node.is_none());
    let nodes = list.filter(|&list| conjecture.params[list].1 == Type::list(Type::Node));
    let moment = match way {
        Way::ToTheRoot => Moment::Enter(node?),
        Way::Around { .. } if role == Some(Role::Attribute { has_positions: true }) => {
            node.map(Moment::Enter).or(nodes.map(Moment::Latest))?
        }
        _ => nodes.map(Moment::Latest).or(node.map(Moment::Exit))?,
    };
    Some(Measure::Tour { moment, list, is_mirrored: way == Way::Around { is_mirrored: true } })
}
