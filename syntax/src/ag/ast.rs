//! An `.ag` file as it is written: what the parser gives, and the printer and checker take.

pub use crate::cfg::Associativity;
use crate::{Arity, Span, Symbol, Type};
use dashu::integer::UBig;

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
    pub ty: Type,
}

/// `attr a(p: T, ..): T modifier { arms }`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AttrDecl {
    pub keyword: AttrKeyword,
    pub name: Ident,
    pub params: Vec<Param>,
    pub ty: Type,
    pub modifier: Modifier,
    pub arms: Vec<Arm>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AttrKeyword {
    Attr,
    Syn,
    Inh,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Modifier {
    None,
    Uncached,
    /// `circular(bottom)`. The bottom reads no attribute, field or parameter.
    Circular(Expr),
    /// `grafted`: the type is `Node`, and each arm builds a `Term`.
    Grafted,
}

/// `pattern | pattern => body,`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arm {
    pub patterns: Vec<Pattern>,
    pub body: Expr,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// `_`
    Any,
    /// A kind or a sort.
    Named(Ident),
    /// `Kind.field` or `Kind.field[i]`. The field may be a `grafted` attribute.
    Position { parent: Ident, field: Ident, index: Option<Ident> },
}

/// `coll uses: [Node] { contributions }`, of a list or a set type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CollDecl {
    pub name: Ident,
    pub ty: Type,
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
    pub ty: Type,
    pub body: Expr,
}

/// `property name(p: T, ..) = body;`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PropertyDecl {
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
