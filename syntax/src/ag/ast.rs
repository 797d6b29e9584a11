//! An `.ag` file as it is written: what the parser gives, and the printer and checker take.

use super::ty::Ty;
pub use crate::cfg::Associativity;
use crate::{Arity, Span, Symbol};
use dashu::integer::UBig;
use std::collections::BTreeSet;
use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Module {
    pub decls: Vec<Decl>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ident {
    pub name: Symbol,
    pub span: Span,
}

impl<S: Into<Symbol>> From<S> for Ident {
    fn from(name: S) -> Self {
        Ident { name: name.into(), span: Span::default() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decl {
    pub kind: DeclKind,
    pub span: Span,
}

impl From<DeclKind> for Decl {
    fn from(kind: DeclKind) -> Self {
        Decl { kind, span: Span::default() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DeclKind {
    /// `import "file.ag";`
    Import(Symbol),
    /// `start S;`
    Start(Ident),
    Node(NodeDecl),
    /// `sort S = A | B;`
    Sort {
        name: Ident,
        members: Vec<Ident>,
    },
    /// `tree t = term;` The term has only constructors, lists and literals.
    Tree {
        name: Ident,
        term: Expr,
    },
    Attr(AttrDecl),
    Coll(CollDecl),
    Fun(FunDecl),
    Property(PropertyDecl),
    /// `type T = ..;`, `record R(f: T, ..);` or `enum E = A | B;`
    Type(Ident, TypeDecl),
    /// `extend sort S = A | B;`
    Extend {
        name: Ident,
        members: Vec<Ident>,
    },
    Refine(Refinement),
    /// `precedence { left Add | Sub, left Mul, right Pow }`, loosest first.
    Precedence(Vec<PrecedenceLevel>),
    /// `brackets Exp = "(" ")";`
    Brackets {
        sort: Ident,
        open: Symbol,
        close: Symbol,
    },
    /// `token Name = r"[a-z]+";` for a type of scalars, or `token Kind.field = ..;` for one field.
    Token {
        owner: Ident,
        field: Option<Ident>,
        regex: Symbol,
    },
    /// `comment "//";` to the end of the line, or `comment "/*" "*/";`
    Comment {
        open: Symbol,
        close: Option<Symbol>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TypeDecl {
    Alias(Ty),
    Record(Vec<Param>),
    Enum(Vec<Ident>),
}

/// `refine ..`, or a block `forward { .. }` or `rewrite { .. }`, which refines an empty one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refinement {
    /// Of two refinements of one thing, that of higher rank refines the other. The imports settle
    /// it, and it is written, as in `refine 2 syn ..`, where they are put in place.
    pub rank: u32,
    pub file: File,
    pub change: Change,
}

/// Where a declaration stands among the files of a grammar. All are equal, as spans are.
#[derive(Clone, Debug, Default)]
pub struct File {
    pub number: usize,
    /// Directly or not.
    pub imports: Arc<BTreeSet<usize>>,
}

impl PartialEq for File {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for File {}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Change {
    /// `forward` and `rewrite` have no keyword.
    Attr(Option<AttrKeyword>, Heading, Vec<Arm>),
    Coll(Heading, Vec<Contribution>),
    Fun(Heading, Expr),
    /// With its fields, if they are said again.
    Template(Ident, Option<Vec<FieldDecl>>, Vec<TemplateItem>),
    /// A `start`, `tree`, `token` or `precedence` in place of the earlier one.
    Whole(Box<Decl>),
}

/// What a refinement says again of a declaration. Only the modifier may differ.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Heading {
    pub name: Ident,
    pub params: Option<Vec<(Ident, Option<Ty>)>>,
    pub ty: Option<Ty>,
    pub modifier: Option<Modifier>,
}

impl<S: Into<Ident>> From<S> for Heading {
    fn from(name: S) -> Self {
        Heading { name: name.into(), params: None, ty: None, modifier: None }
    }
}

/// `node K(f: T, ..) = template;`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NodeDecl {
    pub name: Ident,
    pub fields: Vec<FieldDecl>,
    pub template: Option<Vec<TemplateItem>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FieldDecl {
    pub name: Ident,
    /// A sort, a kind, `Bool`, `Int`, `Str` or `Name`.
    pub element: Ident,
    pub arity: Arity,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TemplateItem {
    /// `"class"`
    Word(Symbol, Span),
    /// `name`, or `items % ","` with a separator.
    Field { name: Ident, separator: Option<Symbol> },
    /// `( .. )?`
    Optional(Vec<TemplateItem>, Span),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PrecedenceLevel {
    pub associativity: Associativity,
    /// Kinds, or sorts that stand for theirs.
    pub members: Vec<Ident>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Param {
    pub name: Ident,
    pub ty: Ty,
}

/// `attr a(p: T, ..): T modifier { arms }`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AttrDecl {
    pub keyword: AttrKeyword,
    pub name: Ident,
    pub params: Vec<Param>,
    pub ty: Ty,
    pub modifier: Modifier,
    pub arms: Vec<Arm>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AttrKeyword {
    Attr,
    Syn,
    Inh,
}

impl AttrKeyword {
    pub fn word(self) -> &'static str {
        match self {
            AttrKeyword::Attr => "attr",
            AttrKeyword::Syn => "syn",
            AttrKeyword::Inh => "inh",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Modifier {
    None,
    Uncached,
    /// `circular(bottom)`. The bottom reads no attribute, field or parameter.
    Circular(Expr),
    /// `grafted`: the type is `Node`, and each arm builds a `Term`.
    Grafted,
    /// `grafted circular(bottom)`. The bottom is a term.
    GraftedCircular(Expr),
}

impl Modifier {
    pub fn is_grafted(&self) -> bool {
        matches!(self, Modifier::Grafted | Modifier::GraftedCircular(_))
    }
}

/// `pattern | pattern if guard => body,`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arm {
    pub patterns: Vec<Pattern>,
    pub guard: Option<Expr>,
    pub body: Expr,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// `_`
    Any,
    /// A kind or a sort.
    Named(Ident),
    /// `Kind.field` or `Kind.field[i]`. The field may be a `grafted` attribute, and `_` on either
    /// side of the dot stands for any.
    Position { parent: Ident, field: Ident, index: Option<Ident> },
}

/// `coll uses: [Node] { contributions }`, of a list or a set type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CollDecl {
    pub name: Ident,
    pub ty: Ty,
    /// Never `Grafted`.
    pub modifier: Modifier,
    pub contributions: Vec<Contribution>,
}

/// `Kind | Sort => value to target if condition,`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contribution {
    /// No positions.
    pub patterns: Vec<Pattern>,
    pub value: Expr,
    pub target: Expr,
    pub condition: Option<Expr>,
    pub span: Span,
}

/// `fun f(p: T, ..): T = body;`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FunDecl {
    pub name: Ident,
    pub params: Vec<Param>,
    pub ty: Ty,
    pub body: Expr,
}

/// `property name(p: T, ..) = body;`, or the same with `lemma`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PropertyDecl {
    /// Only `prove` reads a lemma, and checks its types.
    pub is_lemma: bool,
    pub name: Ident,
    pub params: Vec<Param>,
    pub body: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

impl From<ExprKind> for Expr {
    fn from(kind: ExprKind) -> Self {
        Expr { kind, span: Span::default() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ExprKind {
    Bool(bool),
    /// A negative number is a negation.
    Int(UBig),
    Str(Symbol),
    Null,
    /// A variable, `self`, a named tree, or a field or attribute of `self`.
    Var(Ident),
    /// A function, a built-in, an attribute of `self`, or a constructor `Kind(..)`.
    Call(Ident, Vec<Expr>),
    /// `e.a`, or `e.a(x)` with arguments.
    Member(Box<Expr>, Ident, Vec<Expr>),
    /// `e[i]`
    Index(Box<Expr>, Box<Expr>),
    /// `e.0`
    Project(Box<Expr>, usize),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    /// `e is Sort`
    Is(Box<Expr>, Ident),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// `let x = e; body`
    Let(Ident, Box<Expr>, Box<Expr>),
    List(Vec<Expr>),
    /// `{a, b}`. `{}` is also the empty map where one is wanted.
    Set(Vec<Expr>),
    /// `{k: v, ..}`, or `{:}`
    Map(Vec<(Expr, Expr)>),
    /// Of two or more parts.
    Tuple(Vec<Expr>),
    /// `[element for variable in source if filter]`
    Comprehension {
        element: Box<Expr>,
        variable: Ident,
        source: Box<Expr>,
        filter: Option<Box<Expr>>,
    },
    /// Any other comprehension. The first clause is a `for`.
    Clauses(Box<Expr>, Vec<Clause>),
    /// `first(element for ..)`
    First(Box<Expr>, Vec<Clause>),
    /// `e[from..to]`
    Slice(Box<Expr>, Option<Box<Expr>>, Option<Box<Expr>>),
    /// `e is A | B`, of two or more.
    IsAny(Box<Expr>, Vec<Ident>),
    /// `let (a, b) = e; body`
    Unpack(Box<ValuePattern>, Box<Expr>, Box<Expr>),
    /// `match e { cases }`, of one or more.
    Match(Box<Expr>, Vec<Case>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Clause {
    For(ValuePattern, Expr),
    If(Expr),
}

/// `pattern if guard => body,`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Case {
    pub pattern: ValuePattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ValuePattern {
    pub kind: ValuePatternKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ValuePatternKind {
    /// `_`, `null`, a Boolean, a variable, a kind, a sort, a named tree or a member of an enumeration.
    Word(Ident),
    /// A number, a string or `Enum.Member`.
    Constant(Expr),
    /// A tuple, or with a name the fields of a record or a kind.
    Parts(Option<Ident>, Vec<ValuePattern>),
    /// `[a, b]` or `[a, ..rest]`
    List(Vec<ValuePattern>, Option<Ident>),
    /// `a | b`, of two or more.
    Either(Vec<ValuePattern>),
}

impl<S: Into<Ident>> From<S> for ValuePattern {
    fn from(word: S) -> Self {
        let word = word.into();
        ValuePattern { span: word.span.clone(), kind: ValuePatternKind::Word(word) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Implies,
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    In,
    /// `??`
    Otherwise,
    Append,
    Union,
    Intersect,
    Add,
    Subtract,
    Multiply,
    Divide,
    Div,
    Mod,
    Power,
}
