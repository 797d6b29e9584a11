//! Nodes: those of the input, which is any tree; those of the named trees; and those of grafts.

use super::lists::{self, Fold, at, contains, fold, has_index, head, is_nil, tail};
use super::numbers::{int, less, plus};
use super::values::constant;
use crate::prove::program::{Program, Slot, plain};
use crate::prove::term::{Literal, Op, Parts, Sort, Term, and, literal, or, raw, truth};
use agoracle_fuzz::trees::input_kinds;
use agoracle_syntax::{
    self as syntax, Arity, Field, KindId, NodeId, NodeRef, Shape, Tree, Type, Value,
};
use itertools::Itertools;
use std::collections::BTreeSet;
use std::sync::Arc;

/// Which tree a node is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Home {
    Input,
    Named,
    Grafted,
}

/// As much as a guess can say of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Class {
    Null,
    /// The root of the input.
    Root(KindId),
    /// Any other node.
    Of(Home, KindId),
}

impl Class {
    pub fn kind(self) -> Option<KindId> {
        if let Class::Root(kind) | Class::Of(_, kind) = self { Some(kind) } else { None }
    }
}

/// Just these classes, or all but these.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Classes {
    pub listed: Arc<BTreeSet<Class>>,
    pub is_complement: bool,
}

impl Classes {
    pub fn just(classes: impl IntoIterator<Item = Class>) -> Classes {
        Classes { listed: Arc::new(classes.into_iter().collect()), is_complement: false }
    }

    pub fn all_but(classes: impl IntoIterator<Item = Class>) -> Classes {
        Classes { is_complement: true, ..Classes::just(classes) }
    }

    pub fn has(&self, class: Class) -> bool {
        self.listed.contains(&class) != self.is_complement
    }

    pub fn set(&mut self, class: Class, is_in: bool) {
        let listed = Arc::make_mut(&mut self.listed);
        _ = if is_in == self.is_complement { listed.remove(&class) } else { listed.insert(class) };
    }

    pub fn contain(&self, node: Term) -> Term {
        let is_root = node.is(the_root());
        let listed = or(self.listed.iter().map(|class| match *class {
            Class::Null => is_null(node),
            Class::Root(kind) => and([is_root, has_kind(node, &[kind])]),
            Class::Of(home, kind) => {
                and([has_kind(node, &[kind]), lives(node, home), is_root.not()])
            }
        }));
        if self.is_complement { listed.not() } else { listed }
    }
}

pub fn the_root() -> Term {
    literal(Literal::Node(NodeRef::Input(Tree::ROOT)), Type::Node)
}

/// Also whether a term is the absent one.
pub fn is_null(node: Term) -> Term {
    node.is(literal(Literal::Null, node.ty()))
}

pub fn kind_of(node: Term) -> Term {
    raw(Op::KindOf, [node], Sort::Kind)
}

pub fn kind(kind: Option<KindId>) -> Term {
    literal(Literal::Kind(kind), Sort::Kind)
}

pub fn has_kind(node: Term, kinds: &[KindId]) -> Term {
    or(kinds.iter().map(|&one| kind_of(node).is(kind(Some(one)))))
}

pub fn is(shape: &Shape, node: Term, kinds: &[KindId]) -> Term {
    if kinds.len() == shape.kinds.len() { is_null(node).not() } else { has_kind(node, kinds) }
}

pub fn slot_of(node: Term) -> Term {
    raw(Op::SlotOf, [node], Sort::Slot)
}

pub fn slot(slot: &Slot) -> Term {
    literal(Literal::Slot(slot.clone()), Sort::Slot)
}

pub fn is_in(node: Term, place: &Slot) -> Term {
    slot_of(node).is(slot(place))
}

pub fn lives(node: Term, home: Home) -> Term {
    raw(Op::HomeOf, [node], Sort::Home).is(literal(Literal::Home(home), Sort::Home))
}

pub fn is_input(node: Term) -> Term {
    and([is_null(node).not(), lives(node, Home::Input)])
}

pub fn parent(node: Term) -> Term {
    raw(Op::Parent, [node], Type::Node)
}

pub fn root(node: Term) -> Term {
    raw(Op::Root, [node], Type::Node)
}

pub fn index(node: Term) -> Term {
    raw(Op::Index, [node], Type::Int)
}

pub fn children(node: Term) -> Term {
    raw(Op::Children, [node], Type::list(Type::Node))
}

/// The nodes of the input, in preorder.
pub fn all() -> Term {
    raw(Op::AllNodes, [], Type::list(Type::Node))
}

/// When a tour of a node's tree enters it or leaves it. It is a natural number.
pub fn moment(op: Op, node: Term) -> Term {
    raw(op, [node], Type::Int)
}

/// Each field of this name, with its kind.
pub fn fields_named<'s>(shape: &'s Shape, name: &str) -> Vec<(KindId, &'s Field)> {
    let field = |kind| Some((kind, shape.kind(kind).fields.iter().find(|it| *it.name == *name)?));
    shape.kind_ids().filter_map(field).collect()
}

pub fn has_field(shape: &Shape, node: Term, name: &str) -> Term {
    has_kind(node, &fields_named(shape, name).iter().map(|(kind, _)| *kind).collect_vec())
}

pub fn field_named(shape: &Shape, node: Term, name: &str) -> Option<Term> {
    Some(field(node, fields_named(shape, name).first()?.1))
}

fn field(node: Term, field: &Field) -> Term {
    match field.sort() {
        Some(_) => raw(Op::Held, [node, slot(&Slot::Field(field.name.clone()))], field.ty()),
        None => raw(Op::Field(field.name.clone()), [node], plain(&field.ty())),
    }
}

/// The name of the field that this term reads.
pub fn field_read(Parts { op, args, .. }: &Parts) -> Option<syntax::Symbol> {
    match (op, args.get(1).map(|slot| slot.parts().op.clone())) {
        (Op::Field(name), _) => Some(name.clone()),
        (Op::Held, Some(Op::Literal(Literal::Slot(Slot::Field(name))))) => Some(name),
        _ => None,
    }
}

/// Whether the content of a field has as many items as it may.
pub fn has_arity(content: Term, field: &Field) -> Term {
    match (field.arity, field.sort()) {
        (Arity::One, Some(_)) => is_null(content).not(),
        (Arity::AtLeastOne, _) => is_nil(content).not(),
        (Arity::Optional, None) => or([is_nil(content), is_nil(tail(content))]),
        _ => truth(true),
    }
}

/// The parent of every node in a list, if they are all among its children. Otherwise null.
fn host(list: Term) -> Term {
    raw(Op::Host, [list], Type::Node)
}

/// Whether a list is not empty, and is the end of the list in some node's field.
fn is_run(list: Term) -> Term {
    raw(Op::IsRun, [list], Type::Bool)
}

fn is_graft_root(program: &Program, node: Term) -> Term {
    or(program.uses.grafts.iter().map(|name| is_in(node, &Slot::Graft(name.clone()))))
}

fn named_nodes(program: &Program) -> impl Iterator<Item = Term> {
    let named = program.grammar.trees.iter();
    let nodes = named.flat_map(|it| it.tree.nodes().map(|id| NodeRef::Named(it.name.clone(), id)));
    nodes.map(|node| literal(Literal::Node(node), Type::Node))
}

/// All about each node of one tree.
pub fn of_a_tree(program: &Program, tree: &Tree, name: impl Fn(NodeId) -> NodeRef) -> Term {
    let (shape, uses) = (&program.grammar.shape, &program.uses);
    let node = |id| literal(Literal::Node(name(id)), Type::Node);
    let or_null = |id: Option<NodeId>| id.map_or(constant(&Value::Null, &Type::Node), node);
    let home = if let NodeRef::Input(_) = name(Tree::ROOT) { Home::Input } else { Home::Named };
    and(tree.nodes().map(|id| {
        let (own, at) = (node(id), tree.position(id));
        let place = at.map_or(Slot::Top, |at| {
            Slot::Field(shape.kind(tree.kind(at.parent)).fields[at.field as usize].name.clone())
        });
        let fields = shape.kind(tree.kind(id)).fields.iter().zip(tree.slots(id));
        let fields = fields.map(|(declared, content)| {
            let content = match content {
                syntax::Slot::Child(child) => or_null(*child),
                syntax::Slot::Children(all) => {
                    lists::of(all.iter().map(|&id| node(id)), &declared.ty())
                }
                syntax::Slot::Value(value) => constant(value, &plain(&declared.ty())),
            };
            let lists =
                std::iter::successors(Some(content), |it| Some(it.made_by::<2>(Op::Cons)?[1]));
            let facts = and(lists.map(|list| lists::facts(list, &list.parts())));
            and([field(own, declared).is(content), facts])
        });
        and(fields.chain([
            has_kind(own, &[tree.kind(id)]),
            lives(own, home),
            is_in(own, &place),
            parent(own).is(or_null(tree.parent(id))),
            root(own).is(node(Tree::ROOT)),
            if uses.indexes {
                index(own).is(int(at.map_or(0, |at| at.index)))
            } else {
                truth(true)
            },
        ]))
    }))
}

/// What every step is told.
pub fn of_every_tree(program: &Program) -> Term {
    let (shape, root) = (&program.grammar.shape, the_root());
    let named =
        program.grammar.trees.iter().map(|named| {
            of_a_tree(program, &named.tree, |id| NodeRef::Named(named.name.clone(), id))
        });
    and(named.chain([
        kind_of(constant(&Value::Null, &Type::Node)).is(kind(None)),
        has_kind(root, &shape.start.kinds),
        lives(root, Home::Input),
        is_null(parent(root)),
        is_in(root, &Slot::Top),
    ]))
}

/// Where a node that is not null may stand, and that it is what its parent holds there.
fn of_a_node(program: &Program, node: Term) -> Term {
    let (shape, uses, above) = (&program.grammar.shape, &program.uses, parent(node));
    let held = |ty| raw(Op::Held, [above, slot_of(node)], ty);
    let when = |is_used: bool, fact: Term| if is_used { fact } else { truth(true) };
    let siblings = held(Type::list(Type::Node));
    let in_a_list = and([
        is_nil(siblings).not(),
        when(uses.membership, contains(siblings, node)),
        when(
            uses.indexes,
            and([has_index(siblings, index(node)), at(siblings, index(node)).is(node)]),
        ),
    ]);
    let alone = and([held(Type::Node).is(node), when(uses.indexes, index(node).is(int(0)))]);
    let in_inputs = input_kinds(shape);
    let parents =
        if uses.grafts.is_empty() { in_inputs.clone() } else { shape.kind_ids().collect() };
    let fields =
        parents.iter().flat_map(|&of| shape.kind(of).fields.iter().map(move |it| (of, it)));
    let in_a_field = or(fields.filter_map(|(of, field)| {
        Some(and([
            is_in(node, &Slot::Field(field.name.clone())),
            has_kind(above, &[of]),
            has_kind(node, &field.sort()?.kinds),
            if field.arity.is_list() { in_a_list } else { alone },
        ]))
    }));
    let is_child = and([
        is_null(above).not(),
        in_a_field,
        when(uses.children && uses.membership, contains(children(above), node)),
    ]);
    let below = |home| and([lives(above, home), is_child]);
    let of_the_input = and([
        lives(node, Home::Input),
        or([node.is(the_root()), below(Home::Input)]),
        when(!uses.grafts.is_empty(), has_kind(node, &in_inputs)),
        when(uses.all_nodes && uses.membership, contains(all(), node)),
    ]);
    let is_hung = and([
        is_graft_root(program, node),
        is_null(above).not(),
        has_kind(node, &shape.kind_ids().collect_vec()),
    ]);
    let grafted = (!uses.grafts.is_empty())
        .then(|| and([lives(node, Home::Grafted), or([is_hung, below(Home::Grafted)])]));
    or([of_the_input].into_iter().chain(grafted).chain(named_nodes(program).map(|it| node.is(it))))
}

pub fn facts(program: &Program, term: Term, parts: &Parts) -> Term {
    let shape = &program.grammar.shape;
    let is_of_nodes = |list: Term| list.ty() == Type::list(Type::Node);
    let indexed = |fact| if program.uses.indexes { fact } else { truth(true) };
    // Of a node in a list, at an index if that is known.
    let of_an_item = |list: Term, node: Term, at: Option<Term>| {
        let is_proper = and([is_null(node).not(), is_graft_root(program, node).not()]);
        let place = at.map(|at| indexed(index(node).is(plus([index(head(list)), at]))));
        and([
            or([is_null(host(list)), and([is_proper, parent(node).is(host(list))])]),
            is_run(list)
                .implies(and(place.into_iter().chain([slot_of(node).is(slot_of(head(list)))]))),
        ])
    };
    let own = match (&parts.op, &parts.args[..], field_read(parts)) {
        (_, &[node, ..], Some(name)) if node.ty() == Type::Node => {
            and(fields_named(shape, &name).into_iter().map(|(of, field)| {
                let place = Slot::Field(name.clone());
                let below = match field.sort() {
                    None => truth(true),
                    Some(_) if field.arity.is_list() => or([
                        is_nil(term),
                        and([
                            is_run(term),
                            host(term).is(node),
                            is_in(head(term), &place),
                            indexed(index(head(term)).is(int(0))),
                        ]),
                    ]),
                    Some(_) => {
                        or([is_null(term), and([parent(term).is(node), is_in(term, &place)])])
                    }
                };
                has_kind(node, &[of]).implies(and([has_arity(term, field), below]))
            }))
        }
        (Op::Children, &[node], _) => or([is_null(node), is_nil(term), host(term).is(node)]),
        (Op::Root, &[node], _) => or([
            is_null(node),
            and([
                is_null(term).not(),
                is_null(parent(term)),
                lives(node, Home::Input).implies(term.is(the_root())),
            ]),
        ]),
        (Op::Head, &[list], _) if is_of_nodes(list) => {
            or([is_nil(list), of_an_item(list, term, None)])
        }
        (Op::At, &[list, at], _) if is_of_nodes(list) => {
            has_index(list, at).implies(of_an_item(list, term, Some(at)))
        }
        (Op::Fold(Fold::Contains), &[list, node], _) if is_of_nodes(list) => {
            term.implies(of_an_item(list, node, None))
        }
        (Op::Tail, &[list], _) if is_of_nodes(list) => or([
            is_nil(list),
            is_nil(term),
            and([
                or([is_null(host(list)), host(term).is(host(list))]),
                is_run(list).implies(is_run(term)),
                of_an_item(list, head(term), Some(int(1))),
            ]),
        ]),
        (Op::Fold(Fold::Latest), &[list], _) => and([
            less(term, int(0)).not(),
            or([is_null(host(list)), less(moment(Op::Exit, host(list)), term).not()]),
        ]),
        _ => truth(true),
    };
    let is_any_node = parts.sort == Sort::Of(Type::Node)
        && !matches!(parts.op, Op::Literal(_) | Op::If | Op::Junk);
    if is_any_node { and([own, or([is_null(term), of_a_node(program, term)])]) } else { own }
}

pub fn definition(program: &Program, term: Term, Parts { op, args, .. }: &Parts) -> Term {
    let shape = &program.grammar.shape;
    match (op, &args[..]) {
        (Op::Children, &[node]) => and(shape.kind_ids().map(|of| {
            let fields = shape.kind(of).fields.iter().filter(|it| it.sort().is_some());
            let all = fields.rfold(lists::nil(&term.ty()), |later, declared| {
                let content = field(node, declared);
                match declared.arity {
                    Arity::One => lists::cons(content, later),
                    Arity::Optional => is_null(content).then(later, lists::cons(content, later)),
                    Arity::Many | Arity::AtLeastOne => lists::append(content, later),
                }
            });
            has_kind(node, &[of]).implies(term.is(all))
        })),
        (Op::Root, &[node]) if !program.uses.grafts.is_empty() => {
            and([is_null(node).not(), lives(node, Home::Grafted)])
                .implies(term.is(root(parent(node))))
        }
        (Op::AllNodes, []) => {
            let inputs =
                shape.kind_ids().flat_map(|of| [Class::Root(of), Class::Of(Home::Input, of)]);
            let only = fold(Fold::Only(Classes::just(inputs)), [term]);
            and([is_nil(term).not(), head(term).is(the_root()), only])
        }
        _ => truth(true),
    }
}

/// A tour enters a node, goes round its children, and leaves it. That of a graft begins once its
/// owner is entered, but a node may have grafts without end, so nothing bounds it.
pub fn of_a_tour(program: &Program, node: Term) -> Term {
    let [enter, exit] = [Op::Enter, Op::Exit].map(|op| move |node| moment(op.clone(), node));
    let above = parent(node);
    let is_within = and([
        less(enter(above), enter(node)),
        or([is_graft_root(program, node), less(exit(node), exit(above))]),
    ]);
    or([is_null(node), and([less(enter(node), exit(node)), or([is_null(above), is_within])])])
}

/// A tour leaves a child before it enters the next. One that is mirrored goes from right to left.
pub fn of_two_siblings(program: &Program, [one, other]: [Term; 2], is_mirrored: bool) -> Term {
    let shape = &program.grammar.shape;
    let [first, second] = if is_mirrored { [other, one] } else { [one, other] };
    let in_field = |node, field: &Field| is_in(node, &Slot::Field(field.name.clone()));
    let by_field = shape.kind_ids().map(|of| {
        let fields = shape.kind(of).fields.iter().filter(|it| it.sort().is_some());
        let pairs = fields
            .array_combinations()
            .map(|[a, b]| and([in_field(first, a), in_field(second, b)]));
        and([has_kind(parent(one), &[of]), or(pairs)])
    });
    let in_one_list = and([
        slot_of(one).is(slot_of(other)),
        is_graft_root(program, one).not(),
        less(index(first), index(second)),
    ]);
    let are_nodes = [one, other, parent(one)].map(|node| is_null(node).not());
    and([and(are_nodes), parent(one).is(parent(other)), or(by_field.chain([in_one_list]))])
        .implies(less(moment(Op::Exit, one), moment(Op::Enter, other)))
}
