//! Terms and grafts.
//!
//! Here a graft is told apart by its term too, and not just by its owner, attribute and arguments.
//! Within one grammar that changes nothing, since those give the term. Between two it is what
//! `equiv` means by the same node.

use super::lists::{Fold, fold};
use super::nodes::{self, Home, has_kind, is_null, kind_of};
use super::values::{constant, widen};
use crate::prove::program::{Program, Slot, plain};
use crate::prove::term::{Op, Parts, Sort, Term, and, or, raw, truth};
use agoracle_syntax::ag::built_from;
use agoracle_syntax::{Arity, Field, Shape, Symbol, Type, Value};

pub fn copy(node: Term) -> Term {
    raw(Op::Copy, [node], Type::Term)
}

/// From the owner, the arguments and the term.
pub fn hang(name: &Symbol, operands: &[Term]) -> Term {
    let (term, others) = operands.split_last().expect("there is a term");
    let term = widen(*term, &Type::Term);
    let root = raw(Op::Hang(name.clone()), [others, &[term]].concat(), Type::Node);
    is_null(term).then(constant(&Value::Null, &Type::Node), root)
}

fn part(term: Term, field: &Field) -> Term {
    raw(Op::Field(field.name.clone()), [term], plain(&built_from(field).lowered()))
}

/// Whether the operands of a constructor fit its kind.
pub fn fits(shape: &Shape, constructed: Term) -> Term {
    let parts = constructed.parts();
    let Op::Construct(kind) = parts.op else { unreachable!("it is constructed") };
    and(shape.kind(kind).fields.iter().zip(&parts.args).map(|(field, &given)| {
        let is_of_its_sort = match (field.sort(), field.arity) {
            (None, _) => truth(true),
            (Some(sort), Arity::One | Arity::Optional) => {
                or([is_null(given), has_kind(given, &sort.kinds)])
            }
            (Some(sort), _) => fold(Fold::Fit(sort.kinds[..].into()), [given]),
        };
        and([nodes::has_arity(given, field), is_of_its_sort])
    }))
}

pub fn facts(program: &Program, term: Term, Parts { op, args, sort }: &Parts) -> Term {
    let shape = &program.grammar.shape;
    let own = match (op, &args[..]) {
        (Op::Copy, &[node]) => kind_of(term).is(kind_of(node)),
        (Op::Construct(kind), _) => {
            let fields = shape.kind(*kind).fields.iter().zip(args);
            let fields = fields.map(|(field, &given)| part(term, field).is(given));
            fits(shape, term).implies(and(fields.chain([has_kind(term, &[*kind])])))
        }
        (Op::Hang(name), &[owner, ref given @ .., built]) => {
            let argument =
                |(k, &arg): (usize, &Term)| raw(Op::Argument(k), [term], arg.ty()).is(arg);
            let place = [
                is_null(term).not(),
                nodes::parent(term).is(owner),
                nodes::is_in(term, &Slot::Graft(name.clone())),
                nodes::lives(term, Home::Grafted),
                kind_of(term).is(kind_of(built)),
                copy(term).is(built),
            ];
            or([
                is_null(owner),
                is_null(built),
                and(given.iter().enumerate().map(argument).chain(place)),
            ])
        }
        _ => truth(true),
    };
    match sort {
        Sort::Of(Type::Term) => and([own, is_null(term).is(kind_of(term).is(nodes::kind(None)))]),
        _ => own,
    }
}

/// The fields of a node are those of its term.
pub fn definition(program: &Program, term: Term, parts: &Parts) -> Term {
    let name = nodes::field_read(parts).filter(|_| !program.uses.grafts.is_empty());
    let Some(name) = name.filter(|_| parts.args[0].ty() == Type::Node) else { return truth(true) };
    let (shape, node) = (&program.grammar.shape, parts.args[0]);
    let (_, field) = nodes::fields_named(shape, &name)[0];
    let as_built = match field.sort() {
        None => term,
        Some(_) if field.arity.is_list() => fold(Fold::Copies, [term]),
        Some(_) => copy(term),
    };
    nodes::has_field(shape, node, &name).implies(as_built.is(part(copy(node), field)))
}
