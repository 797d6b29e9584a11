//! Section 7.2's definition warehouse: every definition, with its names resolved.

use super::heap::{Heap, Val};
use super::search::has_index;
use super::space::{Node, Space};
use agoracle_syntax::indexical::{Arm, Definition, Expr, ExprKind, Grammar, Label, Op, Subject};
use agoracle_syntax::{Span, Symbol, Tree, Value};
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub type CodeId = u32;
/// An index into [`Definitions::bodies`].
pub type BodyId = u32;

pub enum Code {
    Constant(Val),
    /// A variable of a `where` that is so many functions further out.
    Variable {
        body: BodyId,
        up: u32,
    },
    Parameter {
        position: u32,
        up: u32,
    },
    Attribute(u32),
    Call {
        body: BodyId,
        up: u32,
        args: Box<[BodyId]>,
    },
    Apply(Op, Box<[CodeId]>),
    /// Conditions and results in turn, then the `else`.
    If(Box<[CodeId]>),
    /// The subject, each label with its result, and the default.
    Case(CodeId, Box<[(CodeId, CodeId)]>, CodeId),
    /// A `case` on `index` whose labels are constant, as in a constructed program.
    AtNodes(Box<FxHashMap<Node, CodeId>>, CodeId),
}

impl Code {
    pub fn is_name(&self) -> bool {
        use Code::{Attribute, Call, Parameter, Variable};
        matches!(self, Variable { .. } | Parameter { .. } | Attribute(_) | Call { .. })
    }
}

/// What a demand is for: the right side of a definition, or an argument.
pub struct Body {
    /// `None` for an argument.
    pub name: Option<Symbol>,
    pub span: Span,
    pub code: CodeId,
}

/// The child, if any, and its definition.
type Local = (Option<u32>, BodyId);

/// The definition of an attribute at a node.
#[derive(PartialEq)]
pub enum Defined {
    By(BodyId),
    As(Value),
}

#[derive(Default)]
pub struct Definitions {
    pub code: Vec<Code>,
    pub bodies: Vec<Body>,
    /// The defining expression (the DEW) under `None`, and what else a question may name.
    pub entries: FxHashMap<Option<Symbol>, CodeId>,
    pub grammar: Option<Arc<Grammar>>,
    /// The GDW, by attribute.
    globals: Vec<Option<BodyId>>,
    /// The LDW, by attribute and production.
    locals: Vec<Vec<Vec<Local>>>,
}

impl Definitions {
    /// With `stores_searches`, each operator that has an index is a body of its own.
    pub fn new(
        subject: &Subject,
        heap: &mut Heap,
        space: &mut Space,
        stores_searches: bool,
    ) -> Self {
        let (done, scopes, pending) = (Definitions::default(), Vec::new(), Vec::new());
        let mut compiler = Compiler { done, heap, space, stores_searches, scopes, pending };
        let (result, scope) = match subject {
            Subject::Program(program) => {
                let (result, definitions) = program.outermost();
                (result, compiler.enter(None, definitions))
            }
            Subject::Tree(grammar, _) => (&grammar.ast.result, compiler.grammar(grammar)),
        };
        let result = compiler.later(result, scope);
        compiler.done.entries.insert(None, result);
        for name in subject.variables() {
            let entry = compiler.add(compiler.variable(&name, scope));
            compiler.done.entries.insert(Some(name), entry);
        }
        while let Some((id, expr, scope)) = compiler.pending.pop() {
            compiler.done.code[id as usize] = compiler.compile(id, expr, scope);
        }
        compiler.done
    }

    pub fn attribute_name(&self, attribute: u32) -> &Symbol {
        &self.grammar.as_ref().expect("only a grammar has attributes").attributes
            [attribute as usize]
    }

    /// Whether it has a definition, and is not only built in.
    pub fn is_defined(&self, attribute: u32) -> bool {
        let locals = &self.locals[attribute as usize];
        self.globals[attribute as usize].is_some() || locals.iter().any(|it| !it.is_empty())
    }

    /// Section 7.3: the local definitions first, then the global one.
    pub fn lookup(&self, attribute: u32, node: Node, space: &Space) -> Defined {
        let Some((grammar, (tree, id))) = self.grammar.as_ref().zip(space.parsed(node)) else {
            return Defined::As(Value::Eod);
        };
        let local = |(tree, id): (&Tree, _), child| {
            let defined = &self.locals[attribute as usize][tree.kind(id) as usize];
            defined.iter().find(|(at, _)| *at == child).map(|&(_, body)| body)
        };
        let from_above =
            || space.position(node).and_then(|(up, k)| local(space.parsed(up)?, Some(k)));
        let (local, global) =
            (local((tree, id), None).or_else(from_above), self.globals[attribute as usize]);
        if let Some(body) = local {
            return Defined::By(body);
        }
        let built_in = match (&**self.attribute_name(attribute), grammar.label(tree.kind(id))) {
            ("parsetree", _) => Some(Value::Bool(true)),
            (name, Label::Token(_)) => grammar.token_attribute(tree, id, name),
            _ => None,
        };
        built_in.map(Defined::As).or(global.map(Defined::By)).unwrap_or(Defined::As(Value::Eod))
    }
}

#[derive(Clone, Copy)]
enum Meaning {
    Defined(BodyId),
    Parameter(u32),
    Attribute(u32),
}

type ScopeId = usize;

struct Scope<'e> {
    outer: Option<ScopeId>,
    /// The functions around it.
    level: u32,
    /// By whether it names a function, and the name.
    names: FxHashMap<(bool, &'e str), Meaning>,
}

/// Works from a list of expressions whose places are reserved, and so never recurses.
struct Compiler<'e> {
    done: Definitions,
    heap: &'e mut Heap,
    space: &'e mut Space,
    stores_searches: bool,
    scopes: Vec<Scope<'e>>,
    pending: Vec<(CodeId, &'e Expr, ScopeId)>,
}

impl<'e> Compiler<'e> {
    fn add(&mut self, code: Code) -> CodeId {
        self.done.code.push(code);
        self.done.code.len() as CodeId - 1
    }

    fn later(&mut self, expr: &'e Expr, scope: ScopeId) -> CodeId {
        let id = self.add(Code::Constant(Val::Eod));
        self.pending.push((id, expr, scope));
        id
    }

    fn body(&mut self, definition: Option<&Definition>, code: CodeId) -> BodyId {
        let span = definition.map_or_else(Span::default, |one| one.span.clone());
        self.done.bodies.push(Body { name: definition.map(|one| one.name.clone()), span, code });
        self.done.bodies.len() as BodyId - 1
    }

    fn open(&mut self, outer: Option<ScopeId>, is_function: bool) -> ScopeId {
        let level = outer.map_or(0, |outer| self.scopes[outer].level) + u32::from(is_function);
        self.scopes.push(Scope { outer, level, names: FxHashMap::default() });
        self.scopes.len() - 1
    }

    fn define(&mut self, definition: &'e Definition, mut scope: ScopeId) -> BodyId {
        if definition.is_function() {
            scope = self.open(Some(scope), true);
            let params = definition.params.iter().zip((0..).map(Meaning::Parameter));
            self.scopes[scope]
                .names
                .extend(params.map(|(name, meaning)| ((false, &**name), meaning)));
        }
        let code = self.later(&definition.body, scope);
        self.body(Some(definition), code)
    }

    fn enter(
        &mut self,
        outer: Option<ScopeId>,
        definitions: impl IntoIterator<Item = &'e Definition>,
    ) -> ScopeId {
        let scope = self.open(outer, false);
        for definition in definitions {
            let meaning = Meaning::Defined(self.define(definition, scope));
            self.scopes[scope].names.insert((definition.is_function(), &definition.name), meaning);
        }
        scope
    }

    fn grammar(&mut self, grammar: &'e Arc<Grammar>) -> ScopeId {
        let globals = &grammar.ast.globals;
        let scope = self.enter(None, globals.iter().filter(|global| global.is_function()));
        let numbers: FxHashMap<&str, usize> =
            grammar.attributes.iter().map(|a| &**a).zip(0..).collect();
        let names =
            numbers.iter().map(|(&name, &at)| ((false, name), Meaning::Attribute(at as u32)));
        self.scopes[scope].names.extend(names);
        self.done.globals = vec![None; numbers.len()];
        for global in globals.iter().filter(|global| !global.is_function()) {
            self.done.globals[numbers[&*global.name]] = Some(self.define(global, scope));
        }
        self.done.locals = vec![vec![Vec::new(); grammar.shape.kinds.len()]; numbers.len()];
        for kind in grammar.shape.kind_ids() {
            for local in grammar.locals(kind) {
                let body = self.define(&local.definition, scope);
                let attribute = numbers[&*local.definition.name];
                self.done.locals[attribute][kind as usize].push((local.child, body));
            }
        }
        self.done.grammar = Some(grammar.clone());
        scope
    }

    /// With how many functions further out it is defined.
    fn resolve(&self, is_function: bool, name: &str, from: ScopeId) -> (Meaning, u32) {
        let scope = |id: ScopeId| &self.scopes[id];
        let mut outwards = std::iter::successors(Some(scope(from)), |inner| inner.outer.map(scope));
        let found =
            outwards.find_map(|one| Some((*one.names.get(&(is_function, name))?, one.level)));
        let (meaning, level) = found.expect("a checked text defines its names");
        (meaning, scope(from).level - level)
    }

    fn variable(&self, name: &str, scope: ScopeId) -> Code {
        match self.resolve(false, name, scope) {
            (Meaning::Defined(body), up) => Code::Variable { body, up },
            (Meaning::Parameter(position), up) => Code::Parameter { position, up },
            (Meaning::Attribute(attribute), _) => Code::Attribute(attribute),
        }
    }

    fn compile(&mut self, id: CodeId, expr: &'e Expr, scope: ScopeId) -> Code {
        match &expr.kind {
            ExprKind::Constant(value) => Code::Constant(self.heap.import(value)),
            ExprKind::Variable(name) => self.variable(name, scope),
            ExprKind::Call(name, args) => {
                let (Meaning::Defined(body), up) = self.resolve(true, name, scope) else {
                    unreachable!("only a definition makes a function")
                };
                let argument = |arg| {
                    let code = self.later(arg, scope);
                    self.body(None, code)
                };
                Code::Call { body, up, args: args.iter().map(argument).collect() }
            }
            ExprKind::Apply(op, operands) => {
                let parts: Box<[_]> = operands.iter().map(|part| self.later(part, scope)).collect();
                match op {
                    Op::Sibling => {
                        Code::Apply(Op::Parent, [self.add(Code::Apply(Op::Child, parts))].into())
                    }
                    Op::Tasa => {
                        let condition = self.add(Code::Apply(Op::Globally, [parts[1]].into()));
                        Code::Apply(Op::Asa, [parts[0], condition].into())
                    }
                    _ if self.stores_searches && has_index(*op) => {
                        let search = self.add(Code::Apply(*op, parts));
                        Code::Variable { body: self.body(None, search), up: 0 }
                    }
                    _ => Code::Apply(*op, parts),
                }
            }
            ExprKind::If(..) => {
                Code::If(expr.parts().into_iter().map(|part| self.later(part, scope)).collect())
            }
            ExprKind::Case(subject, arms, default) => {
                self.case(subject, arms, default.as_deref(), scope)
            }
            // Each of its variables has a body of its own, so nothing of it is left at run time.
            ExprKind::Where(subject, definitions) => {
                let inner = self.enter(Some(scope), definitions);
                self.pending.push((id, subject, inner));
                Code::Constant(Val::Eod)
            }
        }
    }

    fn case(
        &mut self,
        subject: &'e Expr,
        arms: &'e [Arm],
        default: Option<&'e Expr>,
        scope: ScopeId,
    ) -> Code {
        let default = match default {
            Some(default) => self.later(default, scope),
            None => self.add(Code::Constant(Val::Eod)),
        };
        let mut labelled = Vec::new();
        for arm in arms {
            let result = self.later(&arm.body, scope);
            labelled.extend(arm.labels.iter().map(|label| (label, result)));
        }
        if matches!(subject.kind, ExprKind::Apply(Op::Index, _)) {
            // From the last, so that the first arm for a node stays.
            let at_node =
                |&(label, result): &(&Expr, _)| Some((self.space.node(&label.as_index()?), result));
            if let Some(table) = labelled.iter().rev().map(at_node).collect() {
                return Code::AtNodes(Box::new(table), default);
            }
        }
        let labelled =
            labelled.into_iter().map(|(label, result)| (self.later(label, scope), result));
        let labelled = labelled.collect();
        Code::Case(self.later(subject, scope), labelled, default)
    }
}
