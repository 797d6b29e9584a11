//! The syntax trees of `.ifadl` and `.iag` files.

use super::{Op, Strict};
pub use crate::cfg::Associativity;
use crate::{Span, Symbol, Value};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ExprKind {
    /// Any value without nodes or terms. `eod` is one, but no other value holds it.
    Constant(Value),
    /// An attribute, a variable of a `where`, or a parameter.
    Variable(Symbol),
    /// A function that the text defines.
    Call(Symbol, Vec<Expr>),
    Apply(Op, Vec<Expr>),
    /// The conditions of `if` and each `elseif` with their results, then the `else`.
    If(Vec<(Expr, Expr)>, Box<Expr>),
    /// The subject, the arms, and the `default`.
    Case(Box<Expr>, Vec<Arm>, Option<Box<Expr>>),
    Where(Box<Expr>, Vec<Definition>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arm {
    /// Never empty.
    pub labels: Vec<Expr>,
    pub body: Expr,
}

/// `name = body;`, or `name(params) = body;` for a function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    /// Of the left side.
    pub span: Span,
    pub name: Symbol,
    pub params: Vec<Symbol>,
    pub body: Expr,
}

/// `result %% globals %% rules`. The first rule's left side is the start symbol.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Iag {
    pub result: Expr,
    pub directives: Vec<Directive>,
    pub globals: Vec<Definition>,
    pub rules: Vec<Rule>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Directive {
    pub span: Span,
    pub kind: DirectiveKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DirectiveKind {
    /// `%token Name r"pattern"`.
    Token { name: Symbol, pattern: String },
    /// `%comment "//"` or `%comment "/*" "*/"`: the comments of source text.
    Comment { open: String, close: Option<String> },
    /// `%left "+" "-"`. A later line binds tighter. A name may stand for a `%prec` alone.
    Precedence(Associativity, Vec<RightSymbol>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    /// Of the left side.
    pub span: Span,
    pub left: Symbol,
    pub alternatives: Vec<Alternative>,
}

/// One production with its local definitions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alternative {
    /// From the `->` or `|` to the end of the right side.
    pub span: Span,
    pub right: Vec<RightSymbol>,
    /// `%prec X`. Without it, the last symbol that has a precedence gives the production's.
    pub precedence: Option<RightSymbol>,
    pub definitions: Vec<LocalDefinition>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RightSymbol {
    pub span: Span,
    pub text: Symbol,
    /// A quoted word is not a child. Any other symbol is a nonterminal or a token class.
    pub quoted: bool,
}

/// Definition 5.1: the occurrence `a` where `child` is `None`, else `a$k`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LocalDefinition {
    pub child: Option<u32>,
    pub definition: Definition,
}

impl From<ExprKind> for Expr {
    fn from(kind: ExprKind) -> Self {
        Expr { span: Span::default(), kind }
    }
}

impl Expr {
    pub fn constant(value: Value) -> Self {
        ExprKind::Constant(value).into()
    }

    pub fn variable(name: impl Into<Symbol>) -> Self {
        ExprKind::Variable(name.into()).into()
    }

    pub fn call(name: impl Into<Symbol>, args: impl IntoIterator<Item = Expr>) -> Self {
        ExprKind::Call(name.into(), args.into_iter().collect()).into()
    }

    pub fn apply(op: impl Into<Op>, operands: impl IntoIterator<Item = Expr>) -> Self {
        ExprKind::Apply(op.into(), operands.into_iter().collect()).into()
    }

    pub fn conditional(condition: Expr, then: Expr, otherwise: Expr) -> Self {
        ExprKind::If(vec![(condition, then)], Box::new(otherwise)).into()
    }

    /// `self where definitions end`
    pub fn with(self, definitions: Vec<Definition>) -> Self {
        if definitions.is_empty() {
            return self;
        }
        ExprKind::Where(Box::new(self), definitions).into()
    }

    /// A node's index as a list, innermost step first.
    pub fn index(steps: impl IntoIterator<Item = u32>) -> Self {
        Expr::apply(Strict::List, steps.into_iter().map(|k| Expr::constant(Value::number(k))))
    }

    /// The steps of an index that is written out.
    pub fn as_index(&self) -> Option<Vec<u32>> {
        let ExprKind::Apply(Op::Strict(Strict::List), steps) = &self.kind else { return None };
        steps.iter().map(Expr::as_step).collect()
    }

    /// The number of a child, if this is one that is written out.
    pub fn as_step(&self) -> Option<u32> {
        let ExprKind::Constant(value) = &self.kind else { return None };
        u32::try_from(value.as_integer()?).ok()
    }

    /// The expressions directly inside, in the order of the text.
    pub fn parts(&self) -> Vec<&Expr> {
        match &self.kind {
            ExprKind::Constant(_) | ExprKind::Variable(_) => Vec::new(),
            ExprKind::Call(_, parts) | ExprKind::Apply(_, parts) => parts.iter().collect(),
            ExprKind::If(arms, otherwise) => {
                arms.iter().flat_map(|(test, then)| [test, then]).chain([&**otherwise]).collect()
            }
            ExprKind::Case(subject, arms, default) => {
                let arms = arms.iter().flat_map(|arm| arm.labels.iter().chain([&arm.body]));
                [&**subject].into_iter().chain(arms).chain(default.as_deref()).collect()
            }
            ExprKind::Where(subject, definitions) => {
                [&**subject].into_iter().chain(definitions.iter().map(|d| &d.body)).collect()
            }
        }
    }

    pub fn parts_mut(&mut self) -> Vec<&mut Expr> {
        match &mut self.kind {
            ExprKind::Constant(_) | ExprKind::Variable(_) => Vec::new(),
            ExprKind::Call(_, parts) | ExprKind::Apply(_, parts) => parts.iter_mut().collect(),
            ExprKind::If(arms, otherwise) => {
                let arms = arms.iter_mut().flat_map(|(test, then)| [test, then]);
                arms.chain([&mut **otherwise]).collect()
            }
            ExprKind::Case(subject, arms, default) => {
                let arms = arms.iter_mut().flat_map(|a| a.labels.iter_mut().chain([&mut a.body]));
                [&mut **subject].into_iter().chain(arms).chain(default.as_deref_mut()).collect()
            }
            ExprKind::Where(subject, definitions) => {
                let bodies = definitions.iter_mut().map(|definition| &mut definition.body);
                [&mut **subject].into_iter().chain(bodies).collect()
            }
        }
    }

    /// This expression and all inside it, in preorder.
    pub fn descendants(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.parts().into_iter().rev());
            Some(next)
        })
    }

    pub fn constants(&self) -> impl Iterator<Item = &Value> {
        self.descendants().filter_map(|part| match &part.kind {
            ExprKind::Constant(value) => Some(value),
            _ => None,
        })
    }

    pub fn strings(&self) -> impl Iterator<Item = &Symbol> {
        self.constants()
            .filter_map(|value| if let Value::Text(text) = value { Some(text) } else { None })
    }

    /// Lets `change` alter each expression in preorder, and goes on into what it leaves.
    pub fn rewrite(&mut self, change: &mut impl FnMut(&mut Expr)) {
        let mut pending = vec![self];
        while let Some(next) = pending.pop() {
            change(next);
            pending.extend(next.parts_mut().into_iter().rev());
        }
    }
}

impl Definition {
    pub fn new(name: impl Into<Symbol>, params: Vec<Symbol>, body: Expr) -> Self {
        Definition { span: Span::default(), name: name.into(), params, body }
    }

    pub fn is_function(&self) -> bool {
        !self.params.is_empty()
    }
}

impl RightSymbol {
    pub fn word(text: impl Into<Symbol>) -> Self {
        RightSymbol { span: Span::default(), text: text.into(), quoted: true }
    }

    pub fn name(text: impl Into<Symbol>) -> Self {
        RightSymbol { span: Span::default(), text: text.into(), quoted: false }
    }
}

impl Alternative {
    pub fn new(right: Vec<RightSymbol>, definitions: Vec<LocalDefinition>) -> Self {
        Alternative { span: Span::default(), right, precedence: None, definitions }
    }

    pub fn children(&self) -> impl Iterator<Item = &RightSymbol> {
        self.right.iter().filter(|symbol| !symbol.quoted)
    }
}

impl Iag {
    /// Every production with its left side. The `n`th is kind `n` of the grammar's trees.
    pub fn productions(&self) -> impl Iterator<Item = (&Symbol, &Alternative)> {
        self.rules.iter().flat_map(|rule| rule.alternatives.iter().map(|one| (&rule.left, one)))
    }

    pub fn locals(&self) -> impl Iterator<Item = &LocalDefinition> {
        self.productions().flat_map(|(_, alternative)| &alternative.definitions)
    }

    /// The defining expression, and the body of each global and local definition.
    pub fn bodies(&self) -> impl Iterator<Item = &Expr> {
        let definitions = self.globals.iter().chain(self.locals().map(|local| &local.definition));
        [&self.result].into_iter().chain(definitions.map(|definition| &definition.body))
    }

    pub fn bodies_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        let alternatives = self.rules.iter_mut().flat_map(|rule| &mut rule.alternatives);
        let locals = alternatives.flat_map(|alternative| &mut alternative.definitions);
        let definitions = self.globals.iter_mut().chain(locals.map(|local| &mut local.definition));
        [&mut self.result].into_iter().chain(definitions.map(|definition| &mut definition.body))
    }
}
