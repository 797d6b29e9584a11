//! A checked TYPOL program. Its positions hold plain terms: each functor and each tree pattern
//! has become a premise of its own.

use super::{ConstructorId, Terms, ast};
use crate::ag::ty::Ty;
use crate::ag::{FunId, Grammar, Local};
use crate::{Sort, Span, Symbol, Type, Value};
use std::sync::Arc;

/// An index into [`Program::judgements`].
pub type JudgementId = usize;
/// An index into [`Program::rules`].
pub type RuleId = usize;
/// An index into [`Rule::variables`].
pub type VarId = usize;

#[derive(Debug)]
pub struct Program {
    /// The nodes and the declared functions, then one function for each functor.
    pub grammar: Arc<Grammar>,
    pub terms: Terms,
    pub judgements: Vec<Judgement>,
    /// In the order of the file, which is the order in which they are tried.
    pub rules: Vec<Rule>,
    /// What is to be proved of the root.
    pub goal: JudgementId,
    pub goal_inherited: Vec<Value>,
    /// What this was checked from, with the imported declarations in place of the imports.
    pub file: ast::File,
}

/// A sequent symbol, with the types of its positions. In these every sort of terms is `Term`.
#[derive(Clone, Debug)]
pub struct Judgement {
    pub name: Option<Symbol>,
    /// The auxiliary set that it belongs to.
    pub set: Option<Symbol>,
    pub inherited: Vec<Type>,
    pub subject: Type,
    /// Of the subject, or of its elements if it is a list.
    pub sort: Option<Sort>,
    pub synthesized: Vec<Type>,
    /// The types as they are written.
    pub declared: Declared,
    pub rules: Vec<RuleId>,
    /// As it is declared.
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Declared {
    pub inherited: Vec<Ty>,
    pub subject: Ty,
    pub synthesized: Vec<Ty>,
}

#[derive(Clone, Debug)]
pub struct Rule {
    /// `set.rule` within a set.
    pub name: Symbol,
    pub variables: Vec<Local>,
    /// Of the variables that are written, as they are declared.
    pub types: Vec<Ty>,
    pub conclusion: Sequent,
    /// Each after those that give it its inputs, as far as there is such an order.
    pub premises: Vec<Premise>,
    /// How many of the first premises only match the subject.
    pub subject_matches: usize,
    /// Whether the premises have no such order.
    pub is_circular: bool,
    /// The variables that no input position has, other than logic variables.
    pub unsafe_variables: Vec<VarId>,
    /// The premises of the file, then the conclusion.
    pub written: Vec<Written>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Written {
    pub text: String,
    pub variables: Vec<VarId>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Sequent {
    pub judgement: JudgementId,
    pub inherited: Vec<Term>,
    pub subject: Term,
    pub synthesized: Vec<Term>,
}

#[derive(Clone, Debug)]
pub struct Premise {
    pub goal: Goal,
    /// What it is a part of: an index into [`Rule::written`].
    pub origin: usize,
}

#[derive(Clone, Debug)]
pub enum Goal {
    Sequent(Sequent),
    /// The node is of this sort, and these are its first fields.
    Match {
        node: VarId,
        sort: Sort,
        fields: Vec<Term>,
    },
    /// The function has a value for these arguments, and it is `result`.
    Apply {
        functor: FunId,
        args: Vec<VarId>,
        result: Term,
        role: Role,
    },
    /// `result := term`, or `result := instance(term, kept)`.
    Unify {
        term: Term,
        kept: Option<Term>,
        result: Term,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The result is `true`.
    Condition,
    /// `pattern := value`
    Definition,
    /// The result is a variable that stands where the functor was written.
    Position,
}

#[derive(Clone, Debug)]
pub enum Term {
    Variable(VarId),
    /// A Boolean, a number, a string or `null`.
    Constant(Value),
    Tuple(Vec<Term>),
    /// The first items, and the list of the others unless there are none.
    List(Vec<Term>, Option<Box<Term>>),
    Built(ConstructorId, Vec<Term>),
}

impl Program {
    /// The type of what the goal synthesizes: its one position, the tuple of several, or `Bool`.
    pub fn answer_type(&self) -> Type {
        super::terms::lowered(&self.declared_answer())
    }

    /// The same, as it is written.
    pub fn declared_answer(&self) -> Ty {
        match &self.judgements[self.goal].declared.synthesized[..] {
            [] => Ty::Bool,
            [only] => only.clone(),
            several => Ty::tuple(several.iter().cloned()),
        }
    }
}

impl Rule {
    /// Whether the variable stands for a term, and so may stay without a value.
    pub fn is_logical(&self, variable: VarId) -> bool {
        self.variables[variable].ty == Type::Term
    }

    /// Whether it may hold terms. Nothing waits for such a variable.
    pub fn is_open(&self, variable: VarId) -> bool {
        self.variables[variable].ty.mentions(&Type::Term)
    }
}

impl Judgement {
    /// The sort of the subject, if that is one node.
    pub fn tree_sort(&self) -> Option<&Sort> {
        self.sort.as_ref().filter(|_| self.subject == Type::Node)
    }

    /// A word to build names from.
    pub fn stem(&self) -> String {
        match (self.name.as_ref().or(self.set.as_ref()), &self.sort) {
            (Some(name), _) => name.to_string(),
            (None, Some(sort)) if self.subject == Type::Node => sort.name.to_lowercase(),
            (None, Some(sort)) => format!("{}_list", sort.name.to_lowercase()),
            (None, None) => "judgement".into(),
        }
    }
}

impl Term {
    /// Each occurrence of a variable.
    pub fn variables(&self) -> Vec<VarId> {
        match self {
            Term::Variable(variable) => vec![*variable],
            Term::Constant(_) => vec![],
            Term::Tuple(parts) | Term::Built(_, parts) => variables_of(parts),
            Term::List(items, rest) => variables_of(items.iter().chain(rest.as_deref())),
        }
    }
}

pub fn variables_of<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Vec<VarId> {
    terms.into_iter().flat_map(Term::variables).collect()
}

impl Sequent {
    /// The subject, then the inherited positions.
    pub fn given(&self) -> impl Iterator<Item = &Term> {
        std::iter::once(&self.subject).chain(&self.inherited)
    }
}

impl Goal {
    /// The variables of its output positions, which the rule must supply.
    pub fn needs(&self) -> Vec<VarId> {
        match self {
            Goal::Sequent(sequent) => variables_of(sequent.given()),
            Goal::Match { node, .. } => vec![*node],
            Goal::Apply { args, .. } => args.clone(),
            Goal::Unify { term, kept, .. } => variables_of(std::iter::once(term).chain(kept)),
        }
    }

    /// The variables of its input positions.
    pub fn gives(&self) -> Vec<VarId> {
        match self {
            Goal::Sequent(Sequent { synthesized: terms, .. })
            | Goal::Match { fields: terms, .. } => variables_of(terms),
            Goal::Apply { result, .. } | Goal::Unify { result, .. } => result.variables(),
        }
    }
}
