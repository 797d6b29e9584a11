//! From a checked grammar to routines. Read this beside `context.rs`, `collection.rs` and
//! `graft.rs` in the semantics.

use super::{Body, Code, Form, Id, Role, Routine, Slot, bare, plain};
use agoracle_syntax::ag::ty::Ty;
use agoracle_syntax::ag::{
    self, Arm, AttrId, Contribution, Definition, Expr, ExprKind, FunId, Grammar, Intrinsic, Joint,
    Mode, Primitive, SIDES, Selector,
};
use agoracle_syntax::{Diagnostic, ErrorCode, KindId, NodeRef, Sort, Span, Tree, Type, Value};
use itertools::Itertools;
use std::collections::HashMap;
use std::sync::Arc;

pub struct Lowering<'g> {
    grammar: &'g Grammar,
    /// The grammars as they were given, which know the declared types.
    written: &'g [Arc<Grammar>],
    input: Option<FunId>,
    pub routines: Vec<Routine>,
    ids: HashMap<Unit, Id>,
    pending: Vec<(Unit, Id)>,
    /// The first form that has no encoding.
    pub refusal: Option<Diagnostic>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Unit {
    Attribute(AttrId),
    Function(FunId),
}

/// What the free names of an expression stand for.
#[derive(Clone)]
struct Scope {
    owner: Id,
    this: Code,
    locals: Vec<Code>,
    /// How many locals the routine has here.
    height: usize,
}

impl Scope {
    /// The routine's next local, and the scope that has it.
    fn binding(&self, ty: &Type) -> (Code, Scope) {
        (Code::local(self.height, ty), Scope { height: self.height + 1, ..self.clone() })
    }
}

fn the_root() -> Code {
    Code::constant(Value::Node(NodeRef::Input(Tree::ROOT)), Type::Node)
}

fn null() -> Code {
    Code::constant(Value::Null, Type::Node)
}

fn list(items: impl Into<Vec<Code>>, ty: &Type) -> Code {
    Code::apply(Primitive::List, items, ty.clone())
}

fn bind(bound: Code, body: Code) -> Code {
    let ty = body.ty.clone();
    Code::new(Form::Let, [bound, body], ty)
}

fn parent(node: &Code) -> Code {
    Code::new(Form::Intrinsic(Intrinsic::Parent), [node.clone()], Type::Node)
}

/// The name of the sort does not count.
fn is(kinds: impl IntoIterator<Item = KindId>) -> Primitive {
    Primitive::Is(Sort { name: "".into(), kinds: kinds.into_iter().sorted().dedup().collect() })
}

/// That each local is a value of the declared type, where the lowered type has more.
fn well_typed(locals: impl IntoIterator<Item = Code>, types: &[Ty]) -> Option<Code> {
    let check = |(code, ty): (Code, &Ty)| match ty.without_records() {
        Ty::Enum(declared) => {
            let member = |name: &Arc<str>| Code::constant(Value::text(name.clone()), Type::Str);
            declared.members.iter().map(|it| code.clone().equals(member(it))).reduce(Code::or)
        }
        Ty::Optional(present) => {
            let is_empty = |items: Code| items.equals(list([], &code.ty));
            let head = Code::apply(Primitive::Head, [code.clone()], plain(&present.lowered()));
            let is_one = is_empty(Code::apply(Primitive::Tail, [code.clone()], code.ty.clone()));
            let inner = well_typed([head], &[(*present).clone()]);
            Some(is_empty(code.clone()).or(inner.into_iter().fold(is_one, Code::and)))
        }
        Ty::Tuple(parts) => {
            let part = |(k, ty): (u32, &Ty)| {
                Code::apply(Primitive::Project(k), [code.clone()], plain(&ty.lowered()))
            };
            well_typed((0..).zip(&*parts).map(part).collect_vec(), &parts)
        }
        _ => None,
    };
    locals.into_iter().zip(types).filter_map(check).reduce(Code::and)
}

impl<'g> Lowering<'g> {
    pub fn new(joint: &'g Joint, written: &'g [Arc<Grammar>]) -> Self {
        let (routines, ids, pending) = Default::default();
        let (grammar, input) = (&joint.grammar, joint.input);
        Lowering { grammar, written, input, routines, ids, pending, refusal: None }
    }

    /// The attribute or else the function of this name, with all that it calls.
    pub fn named(&mut self, name: &str) -> Option<Id> {
        let function = || self.grammar.functions.iter().position(|it| *it.name == *name);
        let attribute = self.grammar.attribute_named(name).map(Unit::Attribute);
        let id = self.declare(attribute.or_else(|| Some(Unit::Function(function()? as FunId)))?);
        self.define_pending();
        Some(id)
    }

    /// An attribute of a property or a lemma. It is asked at the root, so it takes no node.
    pub fn statement(&mut self, name: &str) -> Id {
        let attr = self.grammar.attribute_named(name).expect("a statement is declared");
        let attribute = self.grammar.attribute(attr);
        let params = attribute.params.iter().map(|param| plain(&param.ty)).collect_vec();
        let locals = Code::locals(&params);
        let owner = self.add(name, Role::Statement, params, Type::Bool);
        self.routines[owner].well_typed =
            well_typed(locals.clone(), &ag::parameter_types(self.grammar, attr));
        let scope = Scope { owner, this: the_root(), height: locals.len(), locals };
        self.routines[owner].body = Body::Code(self.expr(attribute.equations()[0], &scope));
        self.define_pending();
        owner
    }

    fn add(&mut self, name: &str, role: Role, params: Vec<Type>, ty: Type) -> Id {
        let (sides, body) = (SIDES.map(|side| name.starts_with(side)), Body::Code(null()));
        let (name, well_typed, is_recursive) = (name.into(), None, false);
        self.routines.push(Routine {
            name,
            role,
            sides,
            params,
            well_typed,
            ty,
            body,
            is_recursive,
        });
        self.routines.len() - 1
    }

    fn declare(&mut self, unit: Unit) -> Id {
        if let Some(&id) = self.ids.get(&unit) {
            return id;
        }
        let (name, node, params, ty, role) = match unit {
            Unit::Attribute(attr) => {
                let it = self.grammar.attribute(attr);
                let has_positions = matches!(&it.definition, Definition::Arms(arms) if arms.iter().any(Arm::is_positional));
                (&it.name, Some(Type::Node), &it.params, &it.ty, Role::Attribute { has_positions })
            }
            Unit::Function(function) => {
                let it = &self.grammar.functions[function as usize];
                (&it.name, None, &it.params, &it.ty, Role::Function)
            }
        };
        let first = node.iter().len();
        let params = node.into_iter().chain(params.iter().map(|it| plain(&it.ty))).collect_vec();
        let args = Code::locals(&params).split_off(first);
        let id = self.add(name, role, params, plain(ty));
        let written = self.routines[id].side().map_or(self.grammar, |side| &self.written[side]);
        let declared = ag::declared_types(written, bare(name));
        self.routines[id].well_typed = declared.and_then(|(types, _)| well_typed(args, &types));
        self.ids.insert(unit, id);
        self.pending.push((unit, id));
        id
    }

    fn define_pending(&mut self) {
        while let Some((unit, owner)) = self.pending.pop() {
            let mut locals = Code::locals(&self.routines[owner].params);
            let height = locals.len();
            self.routines[owner].body = match unit {
                Unit::Attribute(attr) => {
                    let this = locals.remove(0);
                    self.attribute(attr, &Scope { owner, this, locals, height })
                }
                Unit::Function(function) => {
                    let body = &self.grammar.functions[function as usize].body;
                    Body::Code(self.expr(body, &Scope { owner, this: the_root(), locals, height }))
                }
            };
        }
    }

    /// σ(n, a, v), after the check that AttrApp makes for `null`.
    fn attribute(&mut self, attr: AttrId, scope: &Scope) -> Body {
        let (attribute, node) = (self.grammar.attribute(attr), &scope.this);
        let ty = &plain(&attribute.ty);
        let gives = if matches!(attribute.mode, Mode::Grafted) { &Type::Term } else { ty };
        let mut equation = match &attribute.definition {
            Definition::Arms(arms) => {
                let arms = arms.iter().map(|arm| self.arm(arm, scope)).collect_vec();
                let none = Code::new(Form::Error(ErrorCode::NoArm), [], gives.clone());
                arms.into_iter()
                    .rfold(none, |later, [matches, body]| matches.then(body, later, gives))
            }
            Definition::Collection(all) => self.collection(all, ty, scope),
        };
        if let Mode::Grafted = attribute.mode {
            let operands = [node.clone()].into_iter().chain(scope.locals.clone()).chain([equation]);
            let form = Form::Hang(bare(&attribute.name).into());
            equation = Code::new(form, operands.collect_vec(), Type::Node);
        }
        let of_null = Code::new(Form::Error(ErrorCode::Null), [], ty.clone());
        let body = Body::Code(node.clone().equals(null()).then(of_null, equation, ty));
        let Mode::Circular(bottom) = &attribute.mode else { return body };
        let Routine { role, params, well_typed, .. } = &self.routines[scope.owner];
        let (role, params, well_typed) = (*role, params.clone(), well_typed.clone());
        let id = self.add(&format!("{}'s equation", attribute.name), role, params, ty.clone());
        (self.routines[id].body, self.routines[id].well_typed) = (body, well_typed);
        Body::FixedPoint { bottom: bottom.clone(), equations: vec![id] }
    }

    /// Whether it matches, and its body.
    fn arm(&mut self, arm: &Arm, scope: &Scope) -> [Code; 2] {
        let node = &scope.this;
        let below = |kind, slot| Code::new(Form::Below(kind, slot), [node.clone()], Type::Bool);
        let mut kinds = Vec::new();
        let positions = arm.selectors.iter().filter_map(|selector| match *selector {
            Selector::Kind(kind) => (kinds.push(kind), None).1,
            Selector::Field(kind, field) => {
                let field = &self.grammar.shape.kind(kind).fields[field as usize];
                Some(below(kind, Slot::Field(field.name.clone())))
            }
            Selector::Graft(kind, attr) => {
                Some(below(kind, Slot::Graft(bare(&self.grammar.attribute(attr).name).into())))
            }
            Selector::AnyChild => {
                Some(Code::apply(Primitive::Not, [parent(node).equals(null())], Type::Bool))
            }
        });
        let Some(matches) = positions.tree_reduce(Code::or) else {
            let matches = Code::apply(is(kinds), [node.clone()], Type::Bool);
            return [matches, self.expr(&arm.body, scope)];
        };
        let (this, mut inner) = scope.binding(&Type::Node);
        inner.this = this;
        inner
            .locals
            .extend(arm.index.iter().map(|_| Code::new(Form::Index, [node.clone()], Type::Int)));
        [matches, bind(parent(node), self.expr(&arm.body, &inner))]
    }

    /// One pass over the input for every condition and target, and then one for the values.
    fn collection(&mut self, all: &[Contribution], ty: &Type, scope: &Scope) -> Code {
        let (Type::List(item) | Type::Set(item)) = ty else { unreachable!("it is checked") };
        let items = &Type::List(item.clone());
        let mut pass = |asked: Vec<Code>| {
            let nodes = Code::new(Form::AllNodes, [], Type::list(Type::Node));
            self.each(scope.owner, asked, nodes, items, |lowering, asked, this, scope| {
                let scope = &Scope { this: this.clone(), ..scope };
                let given = all.iter().map(|one| {
                    let matches = Code::apply(is(one.kinds.clone()), [this.clone()], Type::Bool);
                    let condition = one.condition.iter().map(|it| lowering.expr(it, scope));
                    let applies = condition.fold(matches, Code::and);
                    let target = lowering.expr(&one.target, scope);
                    let given = match asked.first() {
                        None => bind(target, list([], items)),
                        Some(asked) => {
                            let value = list([lowering.expr(&one.value, scope)], items);
                            target.equals(asked.clone()).then(value, list([], items), items)
                        }
                    };
                    applies.then(given, list([], items), items)
                });
                let append = |a, b| Code::apply(Primitive::Append, [a, b], items.clone());
                given.tree_reduce(append).unwrap_or(list([], items))
            })
        };
        let gathered = bind(pass(Vec::new()), pass(vec![scope.this.clone()]));
        if ty == items { gathered } else { Code::apply(Primitive::Set, [gathered], ty.clone()) }
    }

    /// The call of a new routine
    /// `each(captured, xs) = if xs == [] then [] else (let x = head(xs); one) ++ each(captured, tail(xs))`.
    fn each(
        &mut self,
        owner: Id,
        captured: Vec<Code>,
        source: Code,
        ty: &Type,
        one: impl FnOnce(&mut Self, &[Code], Code, Scope) -> Code,
    ) -> Code {
        let item = if let Type::List(item) = &source.ty { (**item).clone() } else { Type::Never };
        let items = Type::list(item.clone());
        let params = captured.iter().map(|it| it.ty.clone()).chain([items.clone()]).collect_vec();
        let mut passed = Code::locals(&params);
        let name = self.routines[owner].name.trim_end_matches("'s loop").to_string() + "'s loop";
        let id = self.add(&name, Role::Comprehension, params, ty.clone());
        let scope = Scope { owner: id, this: the_root(), locals: Vec::new(), height: passed.len() };
        let (xs, (x, scope)) = (passed.pop().expect("it takes the list"), scope.binding(&item));

        let first =
            bind(Code::apply(Primitive::Head, [xs.clone()], item), one(self, &passed, x, scope));
        passed.push(Code::apply(Primitive::Tail, [xs.clone()], items.clone()));
        let rest = Code::new(Form::Call(id), passed, ty.clone());
        let both = Code::apply(Primitive::Append, [first, rest], ty.clone());
        self.routines[id].body =
            Body::Code(xs.equals(list([], &items)).then(list([], ty), both, ty));
        Code::new(Form::Call(id), [captured, vec![source]].concat(), ty.clone())
    }

    fn expr(&mut self, e: &Expr, scope: &Scope) -> Code {
        let ty = plain(&e.ty);
        let form = match &e.kind {
            ExprKind::Constant(value) => Form::Constant(value.clone()),
            ExprKind::This => return scope.this.clone(),
            ExprKind::Local(local) => return scope.locals[*local as usize].clone(),
            ExprKind::Tree(tree) => {
                let name = self.grammar.trees[*tree as usize].name.clone();
                Form::Constant(Value::Node(NodeRef::Named(name, Tree::ROOT)))
            }
            ExprKind::If(..) => Form::If,
            ExprKind::Apply(Primitive::Is(sort), _) => Form::Apply(is(sort.kinds.clone())),
            ExprKind::Apply(Primitive::Project(_), of) if of[0].ty == Type::Node => {
                return self.refuse(&e.span, "`origin` in a graft with parameters", ty);
            }
            ExprKind::Apply(primitive, _) => Form::Apply(primitive.clone()),
            ExprKind::Intrinsic(_, intrinsic) => Form::Intrinsic(intrinsic.clone()),
            ExprKind::Attribute(_, attr, _) => Form::Call(self.declare(Unit::Attribute(*attr))),
            ExprKind::Call(function, _) if self.input == Some(*function) => Form::IsInput,
            ExprKind::Call(function, _) => Form::Call(self.declare(Unit::Function(*function))),
            ExprKind::Let { bound, body, .. } => {
                let bound = self.expr(bound, scope);
                let (variable, mut inner) = scope.binding(&bound.ty);
                inner.locals.push(variable);
                return bind(bound, self.expr(body, &inner));
            }
            ExprKind::Comprehension { source, filter, element, .. } => {
                let call = self.comprehension(source, filter.as_deref(), element, &ty, scope);
                return Code { span: e.span.clone(), ..call };
            }
        };
        let operands = e.operands().into_iter().map(|operand| self.expr(operand, scope)).collect();
        Code { form, operands, ty, span: e.span.clone() }
    }

    /// It is given just what it reads, in the order of reading, so one text is one routine
    /// wherever it stands.
    fn comprehension(
        &mut self,
        source: &Expr,
        filter: Option<&Expr>,
        element: &Expr,
        ty: &Type,
        scope: &Scope,
    ) -> Code {
        let free = filter.into_iter().chain([element]).flat_map(Expr::within);
        let free = free.filter_map(|e| match e.kind {
            ExprKind::This => Some(None),
            ExprKind::Local(at) if (at as usize) < scope.locals.len() => Some(Some(at as usize)),
            _ => None,
        });
        let free = free.unique().collect_vec();
        let captured = free.iter().map(|at| at.map_or(&scope.this, |at| &scope.locals[at]).clone());
        let source = self.expr(source, scope);
        self.each(scope.owner, captured.collect(), source, ty, |lowering, passed, x, mut inner| {
            inner.locals = vec![x; scope.locals.len() + 1];
            for (at, param) in free.iter().zip(passed) {
                *at.map_or(&mut inner.this, |at| &mut inner.locals[at]) = param.clone();
            }
            let kept = list([lowering.expr(element, &inner)], ty);
            match filter {
                Some(filter) => lowering.expr(filter, &inner).then(kept, list([], ty), ty),
                None => kept,
            }
        })
    }

    fn refuse(&mut self, span: &Span, what: &str, ty: Type) -> Code {
        self.refusal.get_or_insert(Diagnostic::new(span, what));
        Code::new(Form::Error(ErrorCode::Unspecified), [], ty)
    }
}
