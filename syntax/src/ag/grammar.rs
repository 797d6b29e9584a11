//! A checked grammar: names resolved, every expression typed, operators made primitives.

use super::Primitive;
use super::ast::{AttrKeyword, Module};
use crate::template::ConcreteSyntax;
use crate::{KindId, Shape, Span, Symbol, Tree, Type, Value};

/// An index into [`Grammar::attributes`].
pub type AttrId = u32;
/// An index into [`Grammar::functions`].
pub type FunId = u32;
/// An index into [`Grammar::trees`].
pub type TreeId = u32;

#[derive(Debug)]
pub struct Grammar {
    pub shape: Shape,
    /// In order of name, as are the functions and the trees.
    pub attributes: Vec<Attribute>,
    pub functions: Vec<Function>,
    pub trees: Vec<NamedTree>,
    /// Every string that the grammar spells and that may serve as a `Name`, in order.
    pub literal_names: Vec<Symbol>,
    pub concrete: ConcreteSyntax,
    /// The declarations that this was checked from, with the imported ones in place of the imports.
    pub module: Module,
}

#[derive(Debug)]
pub struct NamedTree {
    pub name: Symbol,
    pub tree: Tree,
}

#[derive(Debug)]
pub struct Attribute {
    pub name: Symbol,
    pub keyword: AttrKeyword,
    pub params: Vec<Local>,
    pub ty: Type,
    pub mode: Mode,
    pub definition: Definition,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Local {
    pub name: Symbol,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub enum Mode {
    Cached,
    Uncached,
    /// With its bottom.
    Circular(Value),
    /// Each arm gives a `Term`. The value is the root of a copy of it that hangs below the node,
    /// or `null` for the absent term.
    Grafted,
}

#[derive(Debug)]
pub enum Definition {
    /// The first arm that matches applies. An `inh` ends with its copy arm.
    Arms(Vec<Arm>),
    Collection(Vec<Contribution>),
}

#[derive(Debug)]
pub struct Arm {
    /// The arm matches where any of these does. Either all are kinds or none is.
    pub selectors: Vec<Selector>,
    /// The variable of `Kind.field[i]`. It is the local after the parameters.
    pub index: Option<Symbol>,
    pub body: Expr,
    pub span: Span,
}

/// Except under `Kind`, `self` is the parent of the node that is matched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Selector {
    Kind(KindId),
    /// A child in this field (an index into the kind's fields) of a parent of this kind.
    Field(KindId, u32),
    /// The root of a tree that this attribute grafted below a parent of this kind.
    Graft(KindId, AttrId),
    /// Any node that has a parent: the copy arm of an `inh`.
    AnyChild,
}

/// Made by each node of the input that is of one of these kinds, with that node as `self`.
#[derive(Debug)]
pub struct Contribution {
    pub kinds: Vec<KindId>,
    pub condition: Option<Expr>,
    pub target: Expr,
    pub value: Expr,
    pub span: Span,
}

#[derive(Debug)]
pub struct Function {
    pub name: Symbol,
    pub params: Vec<Local>,
    pub ty: Type,
    pub body: Expr,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

/// Operands are evaluated left to right, a receiver before its arguments.
#[derive(Clone, Debug)]
pub enum ExprKind {
    /// A Boolean, a number, a string or `null`.
    Constant(Value),
    /// `self`
    This,
    /// Counted from the outermost: the parameters, the arm's index, then each enclosing binder.
    Local(u32),
    /// The root of a named tree.
    Tree(TreeId),
    /// `and` and `or` are conditionals too.
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Apply(Primitive, Vec<Expr>),
    Intrinsic(Box<Expr>, Intrinsic),
    Attribute(Box<Expr>, AttrId, Vec<Expr>),
    Call(FunId, Vec<Expr>),
    /// Binds the next local in the body.
    Let {
        variable: Symbol,
        bound: Box<Expr>,
        body: Box<Expr>,
    },
    /// For each item of a list in turn, binds the next local and evaluates the filter, then the element.
    Comprehension {
        variable: Symbol,
        source: Box<Expr>,
        filter: Option<Box<Expr>>,
        element: Box<Expr>,
    },
}

/// What the tree itself says about a node.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Intrinsic {
    /// `null` at a root; the owner at the root of a grafted tree.
    Parent,
    /// The last of the node's ancestors, through grafts.
    Root,
    /// In the order of the fields. Grafted trees are not among them.
    Children,
    Field(Symbol),
}

impl Intrinsic {
    pub fn name(&self) -> &str {
        match self {
            Intrinsic::Parent => "parent",
            Intrinsic::Root => "root",
            Intrinsic::Children => "children",
            Intrinsic::Field(name) => name,
        }
    }
}

impl Grammar {
    pub fn attribute(&self, id: AttrId) -> &Attribute {
        &self.attributes[id as usize]
    }

    pub fn attribute_named(&self, name: &str) -> Option<AttrId> {
        self.attributes.binary_search_by(|one| (*one.name).cmp(name)).ok().map(|id| id as AttrId)
    }

    /// Those that the grammar declares, and no lowering has added.
    pub fn declared_attributes(&self) -> impl Iterator<Item = (AttrId, &Attribute)> {
        (0..).zip(&self.attributes).filter(|(_, attribute)| !attribute.is_hidden())
    }

    /// What a message calls an attribute. One that holds a part of another has that one's name.
    pub fn written_name(&self, id: AttrId) -> &str {
        super::written_name(self, &self.attribute(id).name)
    }

    /// Every expression of its attributes and functions.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let bodies = self.functions.iter().map(|function| &function.body);
        self.attributes.iter().flat_map(Attribute::equations).chain(bodies).flat_map(Expr::within)
    }

    pub fn tree_named(&self, name: &str) -> Option<TreeId> {
        self.trees.binary_search_by(|one| (*one.name).cmp(name)).ok().map(|id| id as TreeId)
    }

    /// The nodes of an input, in preorder, at which an arm applies; for an `inh`, there or at an
    /// ancestor. A collection is defined everywhere.
    pub fn nodes_defining(&self, attr: AttrId, tree: &Tree) -> Vec<crate::NodeId> {
        let Definition::Arms(arms) = &self.attribute(attr).definition else {
            return tree.nodes().collect();
        };
        let mut defined: Vec<bool> = Vec::with_capacity(tree.nodes().len());
        for node in tree.nodes() {
            let matches = |selector: &Selector| match (*selector, tree.position(node)) {
                (Selector::Kind(kind), _) => kind == tree.kind(node),
                (Selector::Field(kind, field), Some(at)) => {
                    (kind, field) == (tree.kind(at.parent), at.field)
                }
                (Selector::AnyChild, Some(at)) => defined[at.parent as usize],
                _ => false,
            };
            defined.push(arms.iter().flat_map(|arm| &arm.selectors).any(matches));
        }
        tree.nodes().filter(|&node| defined[node as usize]).collect()
    }
}

impl Attribute {
    /// Whether a lowering has added it. Nobody asks such an attribute but the grammar itself.
    pub fn is_hidden(&self) -> bool {
        self.span.is_lowered()
    }

    /// The outermost expressions.
    pub fn equations(&self) -> Vec<&Expr> {
        match &self.definition {
            Definition::Arms(arms) => arms.iter().map(|arm| &arm.body).collect(),
            Definition::Collection(all) => {
                all.iter().flat_map(|c| c.condition.iter().chain([&c.target, &c.value])).collect()
            }
        }
    }
}

impl Arm {
    /// Whether `self` is the parent of the node that the arm defines.
    pub fn is_positional(&self) -> bool {
        !matches!(self.selectors.first(), Some(Selector::Kind(_)) | None)
    }
}

impl Expr {
    /// This expression and all that are inside it.
    pub fn within(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|next| pending.extend(next.operands())))
    }

    /// Renumbers its locals for so many new ones in front of this one.
    pub(crate) fn make_room(&mut self, before: usize, count: usize) {
        self.change(|e| match &mut e.kind {
            ExprKind::Local(at) if *at as usize >= before => *at += count as u32,
            _ => {}
        });
    }

    /// Changes this expression, and then each that is inside what it has become.
    pub(crate) fn change(&mut self, mut change: impl FnMut(&mut Expr)) {
        let mut pending = vec![self];
        while let Some(next) = pending.pop() {
            change(next);
            match &mut next.kind {
                ExprKind::Constant(_) | ExprKind::This | ExprKind::Local(_) | ExprKind::Tree(_) => {
                }
                ExprKind::If(a, b, c) => pending.extend([&mut **a, b, c]),
                ExprKind::Apply(_, args) | ExprKind::Call(_, args) => pending.extend(args),
                ExprKind::Intrinsic(node, _) => pending.push(node),
                ExprKind::Attribute(node, _, args) => {
                    pending.extend(args.iter_mut().chain([&mut **node]))
                }
                ExprKind::Let { bound, body, .. } => pending.extend([&mut **bound, body]),
                ExprKind::Comprehension { source, filter, element, .. } => {
                    pending.extend([source, element].into_iter().chain(filter).map(|e| &mut **e))
                }
            }
        }
    }

    /// The expressions directly inside this one, in the order of evaluation.
    pub fn operands(&self) -> Vec<&Expr> {
        match &self.kind {
            ExprKind::Constant(_) | ExprKind::This | ExprKind::Local(_) | ExprKind::Tree(_) => {
                vec![]
            }
            ExprKind::If(condition, then, otherwise) => vec![condition, then, otherwise],
            ExprKind::Apply(_, args) | ExprKind::Call(_, args) => args.iter().collect(),
            ExprKind::Intrinsic(node, _) => vec![node],
            ExprKind::Attribute(node, _, args) => std::iter::once(&**node).chain(args).collect(),
            ExprKind::Let { bound, body, .. } => vec![bound, body],
            ExprKind::Comprehension { source, filter, element, .. } => {
                [Some(source), filter.as_ref(), Some(element)]
                    .into_iter()
                    .flatten()
                    .map(|e| &**e)
                    .collect()
            }
        }
    }
}
