//! A program written against the first release. It matches every public enum without a wildcard,
//! builds every public struct, and names every method with its type, so it stops compiling if any
//! of them changes. cargo-semver-checks cannot do this: it does not see items of other crates that
//! a crate re-exports. Never change what is here; only add what a later release makes public.
#![allow(clippy::type_complexity)]

use agoracle::testing::grammar::*;
use agoracle::testing::*;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::Range;
use std::sync::Arc;

macro_rules! enums {
    ($($name:ident { $($variant:ident $(($($part:ty),*))? $({ $($field:ident: $ty:ty),* })?),* })*) => {$(
        let _: fn(&$name) = |value| match value { $($name::$variant { .. } => {})* };
        $(enums!(@one $name $variant $(($($part),*))? $({ $($field: $ty),* })?);)*
    )*};
    (@one $name:ident $variant:ident) => { let _: $name = $name::$variant; };
    (@one $name:ident $variant:ident ($($part:ty),*)) => {
        let _: fn($($part),*) -> $name = $name::$variant;
    };
    (@one $name:ident $variant:ident { $($field:ident: $ty:ty),* }) => {
        let _: fn($($ty),*) -> $name = |$($field),*| $name::$variant { $($field),* };
    };
}

macro_rules! structs {
    ($($name:ident { $($field:ident: $ty:ty),* })*) => {
        $(let _: fn($($ty),*) -> $name = |$($field),*| $name { $($field),* };)*
    };
}

macro_rules! methods {
    ($($name:ident { $($method:ident($($param:ty),*) -> $result:ty),* })*) => {
        $($(let _: fn($($param),*) -> $result = <$name>::$method;)*)*
    };
}

macro_rules! traits {
    ($([$($bound:tt)*] { $($name:ty),* })*) => {$({
        fn has<T: $($bound)*>() {}
        $(has::<$name>();)*
    })*};
}

fn types_are_as_released() {
    enums! {
        Action { Ask(Question), Edit(Edit) }
        Value { Bool(bool), Number(Arc<_>), Text(Symbol), Null, Node(NodeRef), List(Arc<[Value]>),
            Tuple(Arc<[Value]>), Set(Arc<BTreeSet<Value>>), Map(Arc<BTreeMap<Value, Value>>),
            Term(Option<Arc<Tree>>), Eod }
        NodeRef { Input(NodeId), Named(Symbol, NodeId), Grafted(Arc<GraftedNode>) }
        Type { Bool, Int, Rat, Str, Name, Node, Term, List(Arc<Type>), Set(Arc<Type>),
            Map(Arc<Type>, Arc<Type>), Tuple(Arc<[Type]>), Literal, Never }
        Outcome { Value(Value), Cycle(Vec<Occurrence>), Error(ErrorCode, String), Limit(Budget) }
        ErrorCode { Null, NoArm, NoField, Index, NoKey, DivisionByZero, Domain, Fail, BadTerm,
            NotMonotone, Type, NoProof, NoAssignment, Unspecified }
        Budget { Steps, Depth, Size, Bits, Nesting }
        Element { Child(Sort), Bool, Int, Str, Name }
        Arity { One, Optional, Many, AtLeastOne }
        Edit { Set { node: NodeId, field: u32, value: Value }, Replace { node: NodeId, with: Tree },
            Insert { place: Place, tree: Tree }, Remove { node: NodeId }, Move { node: NodeId,
            place: Place } }
        Slot { Child(Option<NodeId>), Children(Box<[NodeId]>), Value(Value) }
        Mode { Cached, Uncached, Circular(Value), Grafted }
        Definition { Arms(Vec<Arm>), Collection(Vec<Contribution>) }
        Selector { Kind(KindId), Field(KindId, u32), Graft(KindId, AttrId), AnyChild }
        ExprKind { Constant(Value), This, Local(u32), Tree(TreeId), If(Box<Expr>, Box<Expr>,
            Box<Expr>), Apply(Primitive, Vec<Expr>), Intrinsic(Box<Expr>, Intrinsic),
            Attribute(Box<Expr>, AttrId, Vec<Expr>), Call(FunId, Vec<Expr>), Let { variable: Symbol,
            bound: Box<Expr>, body: Box<Expr> }, Comprehension { variable: Symbol, source:
            Box<Expr>, filter: Option<Box<Expr>>, element: Box<Expr> } }
        Intrinsic { Parent, Root, Children, Field(Symbol) }
        Primitive { Not, Equal, Less, LessOrEqual, Add, Subtract, Multiply, Divide, Div, Mod,
            Negate, Power, Floor, Append, Union, Intersect, Difference, In, Len, Head, Tail, At,
            Lookup, Project(u32), List, Tuple, Set, Map, Keys, Sorted, Min, Max, Sum, All, Any,
            Concat, Join, UnionAll, Show, Chars, Fail, Is(Sort), Construct(KindId), Copy }
        Feature { Core, Inherited, Parameters, Uncached, NamedTrees, Errors, Circular, Collections,
            Grafts, Edits, Sets, Maps, Strings, Rationals, BigIntegers, Cycles, UncachedCycles,
            Recovery, MixedCycles, LayeredCycles, CollectionOrder, DeepTrees, Sharing }
    }
    structs! {
        Case { grammar: Arc<Grammar>, tree: Tree, script: Vec<Action> }
        Question { at: NodeRef, attr: Symbol, args: Vec<Value> }
        GraftedNode { owner: NodeRef, attr: Symbol, args: Vec<Value>, path: Vec<PathStep> }
        PathStep { field: Symbol, index: Option<u32> }
        Occurrence { name: Symbol, node: Option<NodeRef>, args: Vec<Value>, context: Option<String>
            }
        Shape { kinds: Vec<Kind>, sorts: Vec<Sort>, start: Sort }
        Kind { name: Symbol, fields: Vec<Field> }
        Sort { name: Symbol, kinds: Vec<KindId> }
        Field { name: Symbol, element: Element, arity: Arity }
        Position { parent: NodeId, field: u32, index: u32 }
        Grammar { shape: Shape, attributes: Vec<Attribute>, functions: Vec<Function>, trees:
            Vec<NamedTree>, literal_names: Vec<Symbol>, concrete: _, module: _ }
        NamedTree { name: Symbol, tree: Tree }
        Attribute { name: Symbol, keyword: _, params: Vec<Local>, ty: Type, mode: Mode, definition:
            Definition, span: _ }
        Local { name: Symbol, ty: Type }
        Arm { selectors: Vec<Selector>, index: Option<Symbol>, body: Expr, span: _ }
        Contribution { kinds: Vec<KindId>, condition: Option<Expr>, target: Expr, value: Expr, span:
            _ }
        Function { name: Symbol, params: Vec<Local>, ty: Type, body: Expr, span: _ }
        Expr { kind: ExprKind, ty: Type, span: _ }
    }
    methods! {
        Trial { case(&Trial) -> &Case, check(&Trial, &mut dyn Engine) -> Result<(), String> }
        Run { new(Vec<Outcome>) -> Run, with_equations(Run, u64) -> Run }
        Case { has_edits(&Case) -> bool, questions_with_trees(&Case) -> Vec<(&Question, Arc<Tree>)>
            }
        Feature { named(&str) -> Option<Feature>, is_policy(Feature) -> bool, name(Feature) ->
            &'static str, summary(Feature) -> &'static str }
        Type { list(Type) -> Type, set(Type) -> Type, map(Type, Type) -> Type, fits(&Type, &Type) ->
            bool, join(&Type, &Type) -> Option<Type>, mentions(&Type, &Type) -> bool,
            is_ordered(&Type) -> bool }
        Outcome { name(&Outcome) -> &'static str, agrees_with(&Outcome, &Outcome) -> Option<bool> }
        ErrorCode { name(ErrorCode) -> &'static str }
        Budget { name(Budget) -> &'static str, flag(Budget) -> String }
        Shape { kind(&Shape, KindId) -> &Kind, kind_named(&Shape, &str) -> Option<KindId>,
            kind_ids(&Shape) -> Range<KindId>, misfit(&Shape, &Tree) -> Option<(NodeId, String)>,
            input_misfit(&Shape, &Tree) -> Option<(NodeId, String)>, root_misfit(&Shape, &Tree) ->
            Option<String> }
        Kind { field_named(&Kind, &str) -> Option<usize> }
        Sort { contains(&Sort, KindId) -> bool }
        Arity { is_list(Arity) -> bool }
        Field { sort(&Field) -> Option<&Sort>, ty(&Field) -> Type }
        Edit { apply(&Edit, &Shape, &Tree) -> Result<Tree, String> }
        Slot { children(&Slot) -> &[NodeId] }
        Tree { nodes(&Tree) -> Range<NodeId>, size(&Tree) -> usize, kind(&Tree, NodeId) -> KindId,
            slots(&Tree, NodeId) -> &[Slot], position(&Tree, NodeId) -> Option<Position>,
            parent(&Tree, NodeId) -> Option<NodeId>, descendants(&Tree, NodeId) -> Range<NodeId>,
            subtree(&Tree, NodeId) -> Tree, path(&Tree, &Shape, NodeId) -> Vec<PathStep>,
            follow(&Tree, &Shape, &[PathStep]) -> Option<NodeId> }
        Intrinsic { name(&Intrinsic) -> &str }
        Grammar { attribute(&Grammar, AttrId) -> &Attribute, attribute_named(&Grammar, &str) ->
            Option<AttrId>, tree_named(&Grammar, &str) -> Option<TreeId>, nodes_defining(&Grammar,
            AttrId, &Tree) -> Vec<NodeId> }
        Arm { is_positional(&Arm) -> bool }
        Expr { operands(&Expr) -> Vec<&Expr> }
        Primitive { name(&Primitive) -> &'static str }
        Value { as_integer(&Value) -> Option<&_> }
    }
    traits! {
        [Clone + Send + Sync] { Trial }
        [Clone + Debug + Send + Sync] { Trials, Case, Mode, Expr, ExprKind }
        [Clone + Debug + Default + Eq + Send + Sync] { Run }
        [Clone + Debug + Eq + Send + Sync] { Failure, Action, Outcome, Occurrence, Shape, Kind,
            Sort, Field, Element, Edit, Local, Primitive }
        [Clone + Debug + Eq + Hash + Send + Sync] { Question }
        [Clone + Debug + Ord + Hash + Send + Sync] { Value, NodeRef, GraftedNode, PathStep, Type,
            Tree, Slot, Intrinsic }
        [Copy + Debug + Ord + Hash + Send + Sync] { ErrorCode, Budget }
        [Copy + Debug + Eq + Hash + Send + Sync] { Arity, Selector }
        [Copy + Debug + Default + Ord + Hash + Send + Sync] { Position }
        [Debug + Send + Sync] { Grammar, NamedTree, Attribute, Definition, Arm, Contribution,
            Function }
        [Display] { Trial, Feature, Type }
        [Debug + std::str::FromStr + quickcheck::Arbitrary + for<'a> arbitrary::Arbitrary<'a>] { Trial }
        [Default + proptest::strategy::Strategy<Value = Trial>] { Trials }
    }
    let _: ([u32; 5], Arc<str>, Position) = (
        [AttrId::MIN, FunId::MIN, TreeId::MIN, KindId::MIN, Tree::ROOT],
        Symbol::from(""),
        Place::default(),
    );
    let _: (&[Feature], Trials, Type) =
        (Feature::ALL, Trials::with([Feature::Core]), Type::tuple([]));
    let _: fn(Run) -> (Vec<Outcome>, Option<u64>) = |run| (run.outcomes, run.equations);
    let _: [fn(String) -> Failure; 2] = [Failure::Unsupported, Failure::Broken];
}

/// It has only the methods that an engine had then.
struct Constant(Value);

impl Engine for Constant {
    fn name(&self) -> String {
        "constant".into()
    }

    fn run(&mut self, case: &Case) -> Result<Run, Failure> {
        Ok(Run::new(case.questions().map(|_| Outcome::Value(self.0.clone())).collect()))
    }
}

#[test]
fn a_released_program_still_works() {
    types_are_as_released();
    let grammar = "start Pair; node Pair(left: Leaf, right: Leaf); node Leaf(n: Int);
        syn all: (Int, [Str], {Node}, {Int: Int}) { Pair => (left.n, [\"a\"], {right}, {1: 2}) }";
    let case = agoracle::parse_case(grammar, "Pair(Leaf(7), Leaf(8))", "ask / all").unwrap();
    let right = Value::Node(case.tree.children(Tree::ROOT).next_back().unwrap());
    let value = Value::tuple([
        Value::number(7),
        Value::list([Value::text("a")]),
        Value::set([right]),
        Value::map([(Value::number(1), Value::number(2))]),
    ]);
    let mut engine: Box<dyn Engine> =
        Box::new(Constant(value.map_nodes(&mut |&id| NodeRef::Input(id))));
    assert_eq!(engine.run(&case).unwrap().outcomes, reference().run(&case).unwrap().outcomes);

    let trial: Trial = include_str!("files/ag.case").parse().unwrap();
    assert_eq!(trial.check(&mut reference()), Ok(()));
    assert!(trial.check(&mut *engine).is_err());
}
