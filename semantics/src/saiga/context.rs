//! The context σ ∈ N × (a : A) × ρ(a) → E, as a grammar and a tree define it.

use super::node::Origin;
use super::{Attribute, Expr, Key, Node, RULES, Rule, Stop, Value, collection, graft, primitive};
use agoracle_syntax::ag::{self, AttrId, Grammar, Intrinsic, Mode, Primitive, Selector};
use agoracle_syntax::core::{self, Core, Definition, Role};
use agoracle_syntax::elaborate::elaborate;
use agoracle_syntax::{ErrorCode, Limits, NodeRef, Occurrence, Tree, Type};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

/// Which attributes AttrApp wraps in a cache frame (section 3.5).
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Caching {
    Off,
    /// Figure 10 as it stands: fields and functions too.
    All,
    /// All that the grammar declares and does not call `uncached`.
    Declared,
    /// These attributes of the core.
    Only(BTreeSet<AttrId>),
}

/// What stays the same from step to step.
#[derive(Clone)]
pub struct Setting {
    pub grammar: Arc<Grammar>,
    pub core: Arc<Core>,
    pub caching: Caching,
    /// The attributes whose values are functions, each with the type that those take.
    pub functions: BTreeMap<AttrId, Type>,
    pub limits: Limits,
    /// [`RULES`], except in a test that breaks one to see a law fail.
    pub rules: &'static [Rule],
}

impl Setting {
    pub fn new(grammar: &Arc<Grammar>, limits: Limits) -> Setting {
        let (grammar, core) = (grammar.clone(), elaborate(grammar).into());
        let (caching, functions) = (Caching::Declared, BTreeMap::new());
        Setting { grammar, core, caching, functions, limits, rules: RULES }
    }

    pub fn with_caching(&self, caching: Caching) -> Setting {
        Setting { caching, ..self.clone() }
    }
}

/// ρ(a)
pub(super) fn rho(attribute: &core::Attribute) -> Type {
    match &attribute.params[..] {
        [one] => one.clone(),
        others => Type::Tuple(others.into()),
    }
}

pub(super) type Cache = rpds::RedBlackTreeMap<Key, Value>;

/// Immutable: a step that changes it makes another.
#[derive(Clone)]
pub struct Context {
    pub(super) initial: Rc<Initial>,
    /// The point updates of CacheWrite.
    pub(super) cache: Cache,
    /// For circular attributes: what each round in progress assumes, and which have read that.
    pub(super) assumed: Cache,
    pub(super) read: rpds::RedBlackTreeSet<Key>,
}

pub(super) struct Initial {
    setting: Setting,
    input: Node,
    named: Vec<Node>,
}

/// What the free names of an equation stand for.
pub(super) struct Bindings<'a> {
    pub this: Node,
    pub args: &'a [Value],
    pub index: u32,
}

impl Context {
    pub fn new(setting: Setting, input: Arc<Tree>) -> Context {
        let named = setting.grammar.trees.iter().map(|named| {
            Node::root_of(Origin::Named(named.name.clone()), named.tree.clone().into())
        });
        let (named, input) = (named.collect(), Node::root_of(Origin::Input, input));
        Context {
            initial: Initial { setting, input, named }.into(),
            cache: Default::default(),
            assumed: Default::default(),
            read: Default::default(),
        }
    }

    /// σ(n, a, v)
    pub fn lookup(&self, key: &Key) -> Result<Expr, Stop> {
        if self.assumed.contains_key(key) {
            return Ok(Expr::Assumed(key.clone().into()));
        }
        if let Some(value) = self.cache.get(key) {
            return Ok(Expr::Value(value.clone()));
        }
        let attr = match key.attr {
            Attribute::Intrinsic(ref intrinsic) => {
                return key.node.intrinsic(intrinsic, &self.grammar().shape).map(Expr::Value);
            }
            Attribute::Function(attr) => return Ok(Expr::Lambda(key.node.clone(), attr)),
            Attribute::Gather(attr) => return collection::gather(self, key, attr),
            Attribute::Hang(attr) => return graft::hang(self, key, attr),
            Attribute::Defined(attr) => attr,
        };
        let equation = match self.attribute(attr).definition {
            Definition::Arms(_) => self.equation(key, attr)?,
            Definition::Collection(_) => collection::survey(self, &key.node, attr)?,
        };
        Ok(match &self.attribute(attr).mode {
            Mode::Cached | Mode::Uncached => equation,
            Mode::Circular(bottom) => {
                Expr::Fix(key.clone().into(), self.import(bottom), equation.into())
            }
            Mode::Grafted => graft::definition(self, key, attr, equation),
        })
    }

    /// σ ⊕ {(n, a, v₁) ↦ v₂}
    pub fn updated(&self, key: &Key, value: &Value) -> Context {
        Context { cache: self.cache.insert(key.clone(), value.clone()), ..self.clone() }
    }

    /// (ρ(a), τ(a)). Where the value is a function, τ is of what that gives.
    pub fn signature(&self, attr: &Attribute) -> (Type, Type) {
        let unit = Type::tuple([]);
        let rho = |attr| rho(self.attribute(attr));
        let tau = |attr| self.attribute(attr).ty.clone();
        match *attr {
            Attribute::Defined(attr) => (rho(attr), tau(attr)),
            Attribute::Function(attr) => (unit, tau(attr)),
            Attribute::Gather(attr) => (Type::list(Type::Bool), tau(attr)),
            Attribute::Hang(attr) => (Type::tuple([rho(attr), Type::Term]), Type::Node),
            Attribute::Intrinsic(Intrinsic::Parent | Intrinsic::Root) => (unit, Type::Node),
            Attribute::Intrinsic(Intrinsic::Children) => (unit, Type::list(Type::Node)),
            Attribute::Intrinsic(Intrinsic::Field(ref name)) => {
                let mut fields = self.grammar().shape.kinds.iter().flat_map(|kind| &kind.fields);
                (unit, fields.find(|field| field.name == *name).map_or(Type::Never, |f| f.ty()))
            }
        }
    }

    /// If the values of the attribute are functions, the type of their argument.
    pub(super) fn function_takes(&self, attr: AttrId) -> Option<&Type> {
        self.initial.setting.functions.get(&attr)
    }

    pub fn caches(&self, attr: &Attribute) -> bool {
        match (&self.initial.setting.caching, attr) {
            (Caching::All, Attribute::Defined(_) | Attribute::Intrinsic(_)) => true,
            (Caching::Only(chosen), Attribute::Defined(attr)) => chosen.contains(attr),
            (Caching::Declared, Attribute::Defined(attr)) => {
                !matches!(self.attribute(*attr).mode, Mode::Uncached)
            }
            _ => false,
        }
    }

    /// The value that an occurrence has without its equation: an assumed one, or a cached one.
    pub fn recalled(&self, key: &Key) -> Option<&Value> {
        self.assumed.get(key).or_else(|| self.cache.get(key))
    }

    /// The first arm that matches at the node.
    pub fn arm(&self, node: &Node, attr: AttrId) -> Option<&core::Arm> {
        let Definition::Arms(arms) = &self.attribute(attr).definition else { return None };
        arms.iter().find(|arm| arm.selectors.iter().any(|&selector| node.matches(selector)))
    }

    fn equation(&self, key: &Key, attr: AttrId) -> Result<Expr, Stop> {
        let (node, attribute) = (&key.node, self.attribute(attr));
        let arm = self.arm(node, attr).ok_or_else(|| {
            let kind = &self.grammar().shape.kind(node.kind()).name;
            Stop::Error(
                ErrorCode::NoArm,
                format!(
                    "no arm of `{}` applies to this `{kind}`",
                    self.grammar().written_name(attr)
                ),
            )
        })?;
        let this = match arm.selectors[0] {
            Selector::Kind(_) => node.clone(),
            _ => node.parent().ok_or(Stop::Stuck)?,
        };
        let index = node.tree.position(node.id).map_or(0, |at| at.index);
        self.instantiate(
            &arm.body,
            &Bindings { this, args: key.args(attribute.params.len()), index },
        )
    }

    /// The equation with values in place of its free names.
    pub(super) fn instantiate(&self, e: &core::Expr, bindings: &Bindings) -> Result<Expr, Stop> {
        let inner = |e: &core::Expr| {
            stacker::maybe_grow(64 << 10, 1 << 20, || self.instantiate(e, bindings))
        };
        let all = |es: &[core::Expr]| es.iter().map(inner).collect::<Result<Vec<_>, _>>();
        Ok(match e {
            core::Expr::Constant(value) => Expr::Value(self.import(value)),
            core::Expr::This => Expr::node(&bindings.this),
            core::Expr::Param(k) => {
                Expr::Value(bindings.args.get(*k as usize).ok_or(Stop::Stuck)?.clone())
            }
            core::Expr::Index => Expr::Value(Value::number(bindings.index)),
            core::Expr::Tree(tree) => Expr::node(&self.initial.named[*tree as usize]),
            core::Expr::If(e1, e2, e3) => Expr::conditional(inner(e1)?, inner(e2)?, inner(e3)?),
            core::Expr::Apply(function, operands) => {
                match (&function.primitive, &function.result) {
                    (Primitive::List, Type::List(item)) => Expr::list(all(operands)?, item),
                    _ if operands.is_empty() => self.call(function, [].into())?,
                    _ => Expr::curried(function.clone(), all(operands)?),
                }
            }
            core::Expr::Intrinsic(node, intrinsic) => {
                let attr = Attribute::Intrinsic(intrinsic.clone());
                Expr::attr(inner(node)?, attr, Expr::parameter(Vec::new(), &[]))
            }
            core::Expr::Attribute(node, attr, args) => {
                let arg = Expr::parameter(all(args)?, &self.attribute(*attr).params);
                self.reading(inner(node)?, *attr, arg)
            }
        })
    }

    /// The functional layer: a function waits until it has all of its operands.
    pub fn call(
        &self,
        function: &Arc<core::Function>,
        operands: Rc<[Value]>,
    ) -> Result<Expr, Stop> {
        if operands.len() < function.params.len() {
            return Ok(Expr::Function(function.clone(), operands));
        }
        if let (Primitive::Project(k), [Value::Node(root)]) = (&function.primitive, &*operands) {
            let argument = root.graft().and_then(|graft| graft.args.get(*k as usize));
            return argument.cloned().map(Expr::Value).ok_or(Stop::Stuck);
        }
        let shape = &self.grammar().shape;
        let value = primitive::apply(&function.primitive, &operands, shape, self.limits(), |n| {
            (&n.tree, n.id)
        })?;
        Ok(Expr::Value(match value {
            // Nodes are sorted as their paths are.
            Value::List(items)
                if function
                    .params
                    .first()
                    .is_some_and(|ty| ag::sorts_nodes(&function.primitive, ty)) =>
            {
                Value::list(items.iter().cloned().sorted_by_cached_key(|item| self.export(item)))
            }
            value => value,
        }))
    }

    /// A question's value, whose nodes are in the input or in named trees.
    pub(super) fn import(&self, value: &agoracle_syntax::Value) -> Value {
        value.map_nodes(&mut |node| match node {
            NodeRef::Input(id) => self.input().at(*id),
            NodeRef::Named(name, id) => {
                let tree =
                    self.grammar().tree_named(name).expect("a question names a declared tree");
                self.initial.named[tree as usize].at(*id)
            }
            NodeRef::Grafted(_) => panic!("a question never names a grafted node"),
        })
    }

    pub fn export(&self, value: &Value) -> agoracle_syntax::Value {
        value.map_nodes(&mut |node| self.reference(node))
    }

    pub fn reference(&self, node: &Node) -> NodeRef {
        node.reference(self.grammar())
    }

    pub fn occurrence(&self, key: &Key) -> Occurrence {
        let (count, is_function) = match key.attr {
            Attribute::Intrinsic(_) | Attribute::Function(_) => (0, false),
            Attribute::Defined(attr) => {
                (self.attribute(attr).params.len(), self.attribute(attr).role == Role::Function)
            }
            Attribute::Gather(_) | Attribute::Hang(_) => (1, false),
        };
        Occurrence {
            name: self.name_of(&key.attr).into(),
            node: (!is_function).then(|| self.reference(&key.node)),
            args: key.args(count).iter().map(|arg| self.export(arg)).collect(),
            context: None,
        }
    }

    pub fn name_of(&self, attr: &Attribute) -> String {
        match *attr {
            Attribute::Intrinsic(ref intrinsic) => intrinsic.name().to_string(),
            Attribute::Defined(attr) | Attribute::Function(attr) => {
                self.attribute(attr).name.to_string()
            }
            Attribute::Gather(attr) => format!("{}#gather", self.attribute(attr).name),
            Attribute::Hang(attr) => format!("{}#hang", self.attribute(attr).name),
        }
    }

    /// For a message.
    pub(super) fn written_name(&self, attr: &Attribute) -> String {
        ag::written_name(self.grammar(), &self.name_of(attr)).into()
    }

    pub fn attribute(&self, attr: AttrId) -> &core::Attribute {
        &self.initial.setting.core.attributes[attr as usize]
    }

    pub fn grammar(&self) -> &Grammar {
        &self.initial.setting.grammar
    }

    /// The root of the input.
    pub(super) fn input(&self) -> &Node {
        &self.initial.input
    }

    pub(super) fn limits(&self) -> &Limits {
        &self.initial.setting.limits
    }

    pub(super) fn rules(&self) -> &'static [Rule] {
        self.initial.setting.rules
    }
}
