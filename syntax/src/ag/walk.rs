//! Ways through the syntax of a module.

use super::ast::*;
use crate::Symbol;
use std::borrow::Cow;
use std::collections::BTreeSet;

/// A name like the wanted one that was not taken, and now is.
pub(super) fn fresh(wanted: &str, taken: &mut BTreeSet<Symbol>) -> Symbol {
    let numbered = (2..).map(|number| format!("{wanted}_{number}").into());
    let mut names = std::iter::once(Symbol::from(wanted)).chain(numbered);
    names.find(|name| taken.insert(name.clone())).expect("the names do not run out")
}

impl Decl {
    /// The outermost expressions, bottoms apart.
    pub fn bodies_mut(&mut self) -> Vec<&mut Expr> {
        match &mut self.kind {
            DeclKind::Attr(AttrDecl { arms, .. })
            | DeclKind::Refine(Refinement { change: Change::Attr(_, _, arms), .. }) => arms
                .iter_mut()
                .flat_map(|arm| arm.guard.iter_mut().chain([&mut arm.body]))
                .collect(),
            DeclKind::Coll(CollDecl { contributions, .. })
            | DeclKind::Refine(Refinement { change: Change::Coll(_, contributions), .. }) => {
                let all = contributions.iter_mut();
                all.flat_map(|one| {
                    [&mut one.value, &mut one.target].into_iter().chain(&mut one.condition)
                })
                .collect()
            }
            DeclKind::Fun(FunDecl { body, .. })
            | DeclKind::Property(PropertyDecl { body, .. })
            | DeclKind::Tree { term: body, .. }
            | DeclKind::Refine(Refinement { change: Change::Fun(_, body), .. }) => vec![body],
            _ => vec![],
        }
    }
}

/// The operands of an expression in the order of the text, by reference of either kind.
macro_rules! operands {
    ($kind:expr, $iter:ident $(, $mut:tt)?) => {{
        use ExprKind::*;
        let mut all: Vec<&$($mut)? Expr> = Vec::new();
        match $kind {
            Bool(_) | Int(_) | Str(_) | Null | Var(_) => {}
            Call(_, items) | List(items) | Set(items) | Tuple(items) => all.extend(items),
            Member(node, _, args) => all.extend([&$($mut)? **node].into_iter().chain(args)),
            Project(a, _) | Not(a) | Negate(a) | Is(a, _) | IsAny(a, _) => all.push(a),
            Index(a, b) | Binary(_, a, b) | Let(_, a, b) | Unpack(_, a, b) => {
                all.extend([&$($mut)? **a, b])
            }
            If(a, b, c) => all.extend([&$($mut)? **a, b, c]),
            Map(entries) => all.extend(entries.$iter().flat_map(|(key, value)| [key, value])),
            Slice(whole, from, to) => {
                all.extend([whole].into_iter().chain(from).chain(to).map(|e| &$($mut)? **e))
            }
            Comprehension { element, source, filter, .. } => {
                all.extend([element, source].into_iter().chain(filter).map(|e| &$($mut)? **e))
            }
            Clauses(element, clauses) | First(element, clauses) => {
                all.push(element);
                all.extend(clauses.$iter().map(|(Clause::For(_, e) | Clause::If(e))| e));
            }
            Match(subject, cases) => {
                all.push(subject);
                for Case { guard, body, .. } in cases {
                    all.extend(guard.$iter().chain([body]));
                }
            }
        }
        all
    }};
}

impl Expr {
    /// The expressions directly inside this one, in the order of the text.
    pub fn operands(&self) -> Vec<&Expr> {
        operands!(&self.kind, iter)
    }

    pub fn operands_mut(&mut self) -> Vec<&mut Expr> {
        operands!(&mut self.kind, iter_mut, mut)
    }

    /// This expression and all that are inside it.
    pub fn within(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|next| pending.extend(next.operands())))
    }

    /// For each operand, the words that patterns have bound there.
    pub fn binders(&self) -> Vec<Vec<Symbol>> {
        let mut bound = vec![Vec::new(); self.operands().len()];
        match &self.kind {
            ExprKind::Let(variable, ..) => bound[1].push(variable.name.clone()),
            ExprKind::Unpack(pattern, ..) => bound[1] = pattern.words(),
            ExprKind::Match(_, cases) => {
                let each = cases.iter().flat_map(|case| {
                    std::iter::repeat_n(case.pattern.words(), 1 + case.guard.iter().len())
                });
                bound.splice(1.., each);
            }
            other => {
                for (at, clause) in other.clauses().into_iter().flat_map(|it| it.1).enumerate() {
                    bound[at + 1] = bound[0].clone();
                    if let ClauseRef::For(pattern, _) = clause {
                        bound[0].extend(pattern.words());
                    }
                }
            }
        }
        bound
    }
}

impl ValuePattern {
    /// Those that stand alone, among which are its variables.
    fn words(&self) -> Vec<Symbol> {
        let (mut words, mut pending) = (Vec::new(), vec![self]);
        while let Some(next) = pending.pop() {
            match &next.kind {
                ValuePatternKind::Word(word) => words.push(word.name.clone()),
                ValuePatternKind::Constant(_) | ValuePatternKind::Either(_) => {}
                ValuePatternKind::Parts(_, parts) => pending.extend(parts),
                ValuePatternKind::List(items, rest) => {
                    words.extend(rest.iter().map(|rest| rest.name.clone()));
                    pending.extend(items);
                }
            }
        }
        words
    }
}

/// A clause of any form of comprehension.
pub enum ClauseRef<'e> {
    For(Cow<'e, ValuePattern>, &'e Expr),
    If(&'e Expr),
}

impl ExprKind {
    /// The simplest form that holds these clauses.
    pub fn comprehension(element: Expr, clauses: Vec<Clause>) -> ExprKind {
        let element = Box::new(element);
        let ([Clause::For(pattern, _)] | [Clause::For(pattern, _), Clause::If(_)]) = &clauses[..]
        else {
            return ExprKind::Clauses(element, clauses);
        };
        let ValuePatternKind::Word(variable) = pattern.kind.clone() else {
            return ExprKind::Clauses(element, clauses);
        };
        let mut parts = clauses.into_iter().map(|(Clause::For(_, e) | Clause::If(e))| Box::new(e));
        let source = parts.next().expect("there is a `for`");
        ExprKind::Comprehension { element, variable, source, filter: parts.next() }
    }

    /// The element and the clauses of a comprehension or a `first`.
    pub fn clauses(&self) -> Option<(&Expr, Vec<ClauseRef<'_>>)> {
        match self {
            ExprKind::Comprehension { element, variable, source, filter } => {
                let first = ClauseRef::For(Cow::Owned(variable.clone().into()), source);
                Some((
                    element,
                    [first].into_iter().chain(filter.as_deref().map(ClauseRef::If)).collect(),
                ))
            }
            ExprKind::Clauses(element, clauses) | ExprKind::First(element, clauses) => {
                let clauses = clauses.iter().map(|clause| match clause {
                    Clause::For(pattern, source) => ClauseRef::For(Cow::Borrowed(pattern), source),
                    Clause::If(filter) => ClauseRef::If(filter),
                });
                Some((element, clauses.collect()))
            }
            _ => None,
        }
    }
}

impl Change {
    /// What it refines, as a message says it.
    pub fn target(&self) -> String {
        match self {
            Change::Attr(_, heading, _) | Change::Coll(heading, _) | Change::Fun(heading, _) => {
                heading.name.name.to_string()
            }
            Change::Template(kind, ..) => format!("node {}", kind.name),
            Change::Whole(decl) => decl.kind.replaceable().unwrap_or_default(),
        }
    }
}

impl DeclKind {
    /// What it declares, if a refinement can take its place.
    pub(super) fn replaceable(&self) -> Option<String> {
        Some(match self {
            DeclKind::Start(_) => "start ..".into(),
            DeclKind::Precedence(_) => "precedence { .. }".into(),
            DeclKind::Tree { name, .. } => format!("tree {}", name.name),
            DeclKind::Token { owner, field: None, .. } => format!("token {}", owner.name),
            DeclKind::Token { owner, field: Some(field), .. } => {
                format!("token {}.{}", owner.name, field.name)
            }
            _ => return None,
        })
    }
}
