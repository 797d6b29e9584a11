//! The terms of formulas. Equal terms are one, and each thread has its own.

use super::program::{Id, Slot};
use super::theory::{Fold, Home};
use agoracle_syntax::{ErrorCode, KindId, NodeRef, Symbol, Type};
use dashu::rational::RBig;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(pub u32);

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Parts {
    pub op: Op,
    pub args: Vec<Term>,
    pub sort: Sort,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Of(Type),
    Ending,
    Kind,
    Slot,
    Home,
}

/// How an evaluation ends, or that it does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ending {
    Value,
    Error(ErrorCode),
    Endless,
}

/// No two of these are the same.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    Truth(bool),
    Number(Rc<RBig>),
    Text(Symbol),
    Null,
    Node(NodeRef),
    Ending(Ending),
    /// `None` is the kind of `null`.
    Kind(Option<KindId>),
    Slot(Slot),
    Home(Home),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Literal(Literal),
    Not,
    And,
    Or,
    If,
    Equal,
    /// The solver's own arithmetic.
    Smt(&'static str),
    Tuple,
    Part(usize),

    // The solver knows nothing of the rest but what it is told.
    /// Any one value: a parameter of what is being proved.
    Variable(usize),
    /// A parameter in a lemma's pattern. The solver never sees one.
    Hole(usize),
    /// The value of what has none.
    Junk,
    /// How the call ends, its value if it has one, and the height of its evaluation.
    Status(Id),
    Value(Id),
    Rank(Id),

    // `theory::nodes`
    KindOf,
    SlotOf,
    HomeOf,
    Parent,
    Root,
    Index,
    Children,
    /// The one child, or the list of them, in a slot.
    Held,
    Field(Symbol),
    AllNodes,
    Host,
    IsRun,
    Enter,
    Exit,
    // `theory::grafts`
    Construct(KindId),
    Copy,
    Hang(Symbol),
    Argument(usize),
    // `theory::lists`
    Nil,
    Cons,
    Head,
    Tail,
    Append,
    At,
    Fold(Fold),
    Stray(Fold),
    // `theory::sets`
    Single,
    Union,
    Intersect,
    Difference,
    Member,
    Size,
    Choice,
    Keys,
    Get,
    Witness,
    // `theory::order`
    Precedes,
    Least,
    Greatest,
    Sorted,
    Insert,
    // `theory::numbers`
    Times,
    Over,
    Div,
    Power,
    Show,
    Unshow,
    Widen,
}

#[derive(Default)]
struct Store {
    parts: Vec<Rc<Parts>>,
    terms: FxHashMap<Rc<Parts>, Term>,
}

thread_local!(static STORE: RefCell<Store> = RefCell::default());

/// Just this term, with nothing simplified.
pub fn raw(op: Op, args: impl Into<Vec<Term>>, sort: impl Into<Sort>) -> Term {
    let parts = Parts { op, args: args.into(), sort: sort.into() };
    STORE.with_borrow_mut(|store| {
        if let Some(&term) = store.terms.get(&parts) {
            return term;
        }
        let (term, parts) = (Term(store.parts.len() as u32), Rc::new(parts));
        store.parts.push(parts.clone());
        store.terms.insert(parts, term);
        term
    })
}

impl From<Type> for Sort {
    fn from(ty: Type) -> Sort {
        Sort::Of(ty)
    }
}

pub fn literal(literal: Literal, sort: impl Into<Sort>) -> Term {
    raw(Op::Literal(literal), [], sort)
}

pub fn truth(truth: bool) -> Term {
    literal(Literal::Truth(truth), Type::Bool)
}

pub fn ending(ending: Ending) -> Term {
    literal(Literal::Ending(ending), Sort::Ending)
}

pub fn tuple(parts: Vec<Term>) -> Term {
    let ty = Type::tuple(parts.iter().map(|part| part.ty()));
    raw(Op::Tuple, parts, ty)
}

pub fn and(all: impl IntoIterator<Item = Term>) -> Term {
    junction(Op::And, true, all)
}

pub fn or(all: impl IntoIterator<Item = Term>) -> Term {
    junction(Op::Or, false, all)
}

fn junction(op: Op, neutral: bool, all: impl IntoIterator<Item = Term>) -> Term {
    let mut kept = Vec::new();
    for one in all {
        match one.truth() {
            Some(known) if known != neutral => return one,
            None if !kept.contains(&one) => kept.push(one),
            _ => {}
        }
    }
    match kept[..] {
        [] => truth(neutral),
        [one] => one,
        _ => raw(op, kept, Type::Bool),
    }
}

impl Term {
    pub fn parts(self) -> Rc<Parts> {
        STORE.with_borrow(|store| store.parts[self.0 as usize].clone())
    }

    /// Of a term that is a value of the grammar's.
    pub fn ty(self) -> Type {
        let Sort::Of(ty) = &self.parts().sort else { unreachable!("it is a value") };
        ty.clone()
    }

    pub fn truth(self) -> Option<bool> {
        if let Op::Literal(Literal::Truth(truth)) = self.parts().op { Some(truth) } else { None }
    }

    /// Its arguments, if it is made by this.
    pub fn made_by<const N: usize>(self, op: Op) -> Option<[Term; N]> {
        let parts = self.parts();
        (parts.op == op).then(|| parts.args[..].try_into().ok())?
    }

    pub fn not(self) -> Term {
        match (self.truth(), self.made_by(Op::Not)) {
            (Some(known), _) => truth(!known),
            (_, Some([denied])) => denied,
            _ => raw(Op::Not, [self], Type::Bool),
        }
    }

    pub fn implies(self, other: Term) -> Term {
        or([self.not(), other])
    }

    pub fn then(self, then: Term, otherwise: Term) -> Term {
        match (self.truth(), then.truth(), otherwise.truth()) {
            (Some(true), ..) => then,
            (Some(false), ..) => otherwise,
            _ if then == otherwise => then,
            (_, Some(true), _) => or([self, otherwise]),
            (_, Some(false), _) => and([self.not(), otherwise]),
            (.., Some(true)) => self.implies(then),
            (.., Some(false)) => and([self, then]),
            _ => raw(Op::If, [self, then, otherwise], then.parts().sort.clone()),
        }
    }

    pub fn is(self, other: Term) -> Term {
        let (a, b) = (self.parts(), other.parts());
        assert_eq!(a.sort, b.sort, "only terms of one sort are compared");
        match (&a.op, &b.op) {
            _ if self == other => truth(true),
            (Op::Literal(_), Op::Literal(_)) | (Op::Nil, Op::Cons) | (Op::Cons, Op::Nil) => {
                truth(false)
            }
            (Op::Tuple, Op::Tuple) => and(a.args.iter().zip(&b.args).map(|(a, b)| a.is(*b))),
            _ => raw(Op::Equal, [self.min(other), self.max(other)], Type::Bool),
        }
    }

    pub fn is_not(self, other: Term) -> Term {
        self.is(other).not()
    }

    pub fn part(self, k: usize) -> Term {
        match &*self.parts() {
            Parts { op: Op::Tuple, args, .. } => args[k],
            Parts { sort: Sort::Of(Type::Tuple(types)), .. } => {
                raw(Op::Part(k), [self], types[k].clone())
            }
            _ => unreachable!("only a tuple has parts"),
        }
    }
}
