//! What a proof is about, as routines that call one another. An attribute is a routine whose first
//! parameter is its node, and so arms, collections and comprehensions need no rules of their own.

mod lower;
mod merge;

pub use lower::Lowering;

use agoracle_syntax::ag::{Grammar, Intrinsic, Primitive};
use agoracle_syntax::{ErrorCode, KindId, Span, Symbol, Type, Value};
use std::sync::Arc;

/// An index into [`Program::routines`].
pub type Id = usize;

pub struct Program {
    /// For its shape and its named trees.
    pub grammar: Arc<Grammar>,
    pub routines: Vec<Routine>,
    /// The routines that call one another, with each group after all that it calls.
    pub groups: Vec<Vec<Id>>,
    pub uses: Uses,
    #[cfg(test)]
    pub fault: Option<super::tests::Fault>,
}

/// What no routine uses, the solver is not told about.
#[derive(Default)]
pub struct Uses {
    pub children: bool,
    pub indexes: bool,
    pub membership: bool,
    pub all_nodes: bool,
    /// Whether any string is looked into, and not just compared.
    pub spelling: bool,
    /// The names of the grafted attributes.
    pub grafts: Vec<Symbol>,
    pub texts: Vec<Symbol>,
}

pub struct Routine {
    /// With its side, if there are two.
    pub name: String,
    pub role: Role,
    /// Whether the left grammar has it, and the right.
    pub sides: [bool; 2],
    pub params: Vec<Type>,
    /// True of just those arguments that its declared types allow.
    pub well_typed: Option<Code>,
    pub ty: Type,
    pub body: Body,
    pub is_recursive: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Attribute {
        has_positions: bool,
    },
    Function,
    /// Its last parameter is the list that it goes through.
    Comprehension,
    /// A part of a lemma or of the goal. Nothing calls it.
    Statement,
}

pub enum Body {
    Code(Code),
    /// A circular attribute. It has one equation, or one from each side.
    FixedPoint {
        bottom: Value,
        equations: Vec<Id>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Code {
    pub form: Form,
    pub operands: Vec<Code>,
    pub ty: Type,
    pub span: Span,
}

/// All but `If` evaluate their operands first, from left to right.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    Constant(Value),
    /// Counted from the first parameter.
    Local(usize),
    If,
    /// The first operand is the next local in the second.
    Let,
    Apply(Primitive),
    Intrinsic(Intrinsic),
    Call(Id),
    Error(ErrorCode),
    /// Whether a node, which is not null, stands here below a parent of this kind.
    Below(KindId, Slot),
    /// The place of a node in its parent's list.
    Index,
    /// The nodes of the input, in preorder.
    AllNodes,
    IsInput,
    /// The root of the graft of this name, from its owner, its arguments and its term.
    Hang(Symbol),
}

/// Where a node stands.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    /// It has no parent.
    Top,
    Field(Symbol),
    Graft(Symbol),
}

impl Program {
    pub fn call(&self, id: Id, args: Vec<Code>) -> Code {
        Code::new(Form::Call(id), args, self.routines[id].ty.clone())
    }

    /// The call of a routine with its own parameters.
    pub fn own_call(&self, id: Id) -> Code {
        self.call(id, Code::locals(&self.routines[id].params))
    }

    /// All that this may come to call.
    pub fn reach(&self, code: &Code) -> Vec<Id> {
        let (mut reached, mut pending) = (Vec::new(), Vec::from_iter(code.callees()));
        let mut is_reached = vec![false; self.routines.len()];
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut is_reached[id], true) {
                reached.push(id);
                pending.extend(self.routines[id].callees());
            }
        }
        reached
    }
}

impl Routine {
    pub fn code(&self) -> Option<&Code> {
        if let Body::Code(code) = &self.body { Some(code) } else { None }
    }

    pub fn callees(&self) -> Vec<Id> {
        match &self.body {
            Body::Code(code) => code.callees().collect(),
            Body::FixedPoint { equations, .. } => equations.clone(),
        }
    }

    /// The one grammar that has it.
    pub fn side(&self) -> Option<usize> {
        (self.sides[0] != self.sides[1]).then_some(self.sides[1].into())
    }

    pub fn bare_name(&self) -> &str {
        bare(&self.name)
    }
}

/// Without its side.
pub fn bare(name: &str) -> &str {
    name.split_once("::").map_or(name, |(_, bare)| bare)
}

/// Only the checker tells a `Name` from a `Str`.
pub fn plain(ty: &Type) -> Type {
    match ty {
        Type::Name | Type::Literal => Type::Str,
        Type::List(item) => Type::list(plain(item)),
        Type::Set(item) => Type::set(plain(item)),
        Type::Map(key, value) => Type::map(plain(key), plain(value)),
        Type::Tuple(parts) => Type::tuple(parts.iter().map(plain)),
        other => other.clone(),
    }
}

impl Code {
    pub fn new(form: Form, operands: impl Into<Vec<Code>>, ty: Type) -> Code {
        Code { form, operands: operands.into(), ty, span: Span::default() }
    }

    pub fn constant(value: Value, ty: Type) -> Code {
        Code::new(Form::Constant(value), [], ty)
    }

    pub fn truth(truth: bool) -> Code {
        Code::constant(Value::Bool(truth), Type::Bool)
    }

    pub fn local(local: usize, ty: &Type) -> Code {
        Code::new(Form::Local(local), [], ty.clone())
    }

    pub fn locals(types: &[Type]) -> Vec<Code> {
        types.iter().enumerate().map(|(local, ty)| Code::local(local, ty)).collect()
    }

    pub fn apply(primitive: Primitive, operands: impl Into<Vec<Code>>, ty: Type) -> Code {
        Code::new(Form::Apply(primitive), operands, ty)
    }

    pub fn equals(self, other: Code) -> Code {
        Code::apply(Primitive::Equal, [self, other], Type::Bool)
    }

    pub fn then(self, then: Code, otherwise: Code, ty: &Type) -> Code {
        Code::new(Form::If, [self, then, otherwise], ty.clone())
    }

    pub fn and(self, other: Code) -> Code {
        self.then(other, Code::truth(false), &Type::Bool)
    }

    pub fn or(self, other: Code) -> Code {
        self.then(Code::truth(true), other, &Type::Bool)
    }

    /// This and all inside it, in preorder.
    pub fn within(&self) -> impl Iterator<Item = &Code> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            pending.pop().inspect(|next| pending.extend(next.operands.iter().rev()))
        })
    }

    pub fn callee(&self) -> Option<Id> {
        if let Form::Call(id) = self.form { Some(id) } else { None }
    }

    pub fn callees(&self) -> impl Iterator<Item = Id> {
        self.within().filter_map(Code::callee)
    }
}
