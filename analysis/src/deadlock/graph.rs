//! What may demand what. An operator that goes far is taken apart into steps to neighbouring nodes,
//! so that every dependency is local, as Knuth's test needs.

use super::Budget;
use super::sums::Sums;
use agoracle_syntax::indexical::{Definition, Expr, ExprKind, File, Grammar, Op, Strict};
use agoracle_syntax::{KindId, Symbol};
use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::rc::Rc;

/// What is being evaluated at a node: a definition, or a part of one.
pub type State = NodeIndex;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Step {
    Stay,
    Parent,
    Child(u32),
    AnyChild,
    NextSibling,
}

/// The nodes from which an arc leads.
#[derive(Clone)]
pub enum Guard {
    Always,
    /// Those whose index is among these, or else the others.
    Index(Rc<BTreeSet<Vec<u32>>>, bool),
    Production(KindId),
    ChildOf(KindId, u32),
    /// Those of the parse tree where this attribute has no local definition.
    Global(Symbol),
}

#[derive(Clone)]
pub struct Arc {
    pub step: Step,
    pub guard: Guard,
    pub sums: Sums,
}

/// A state has the name of its definition, if it is a whole one.
pub struct Graph(DiGraph<Option<Symbol>, Arc>);

/// States that all reach each other. Any cycle lies within one component.
pub struct Component {
    pub names: Vec<Symbol>,
    pub arcs: Vec<(State, State, Arc)>,
    /// Each cycle has one of these at its highest node.
    pub anchors: Vec<State>,
    /// Those in which a subtree can be entered from above or from the left.
    pub entries: Vec<State>,
}

impl Graph {
    pub fn of(file: &File, budget: &mut Budget) -> Option<Graph> {
        let mut builder = Builder::default();
        match file {
            File::Program(program) => {
                let (subject, definitions) = program.outermost();
                let scope = builder.enter(None, definitions);
                builder.begin(None, subject, scope);
                for variable in definitions.iter().filter(|one| !one.is_function()) {
                    builder.variable(&variable.name, scope);
                }
            }
            File::Grammar(grammar) => builder.grammar(grammar),
        }
        while let Some((from, expr, scope)) = builder.pending.pop() {
            budget.spend(4)?;
            builder.read(from, expr, scope);
        }
        Some(Graph(builder.graph))
    }

    /// The indices that some guard names.
    pub fn indices(&self) -> impl Iterator<Item = &Vec<u32>> {
        let named = self.0.edge_weights().filter_map(|arc| match &arc.guard {
            Guard::Index(indices, _) => Some(indices.iter()),
            _ => None,
        });
        named.flatten()
    }

    pub fn components(&self) -> impl Iterator<Item = Component> {
        kosaraju_scc(&self.0).into_iter().filter_map(|mut states| {
            states.sort();
            let leaving = states.iter().flat_map(|&state| self.0.edges(state));
            let inner = leaving.filter(|edge| states.binary_search(&edge.target()).is_ok());
            let arcs =
                inner.map(|it| (it.source(), it.target(), it.weight().clone())).collect_vec();
            let moves = arcs.iter().filter(|(.., arc)| arc.step != Step::Stay);
            let (up, onwards): (Vec<_>, Vec<_>) =
                moves.partition(|(.., arc)| arc.step == Step::Parent);
            let named = states.iter().copied().filter(|&state| self.0[state].is_some());
            let names = states.iter().filter_map(|&state| self.0[state].clone()).collect_vec();
            let anchors = named.chain(up.iter().map(|arc| arc.1)).unique().collect();
            let entries = onwards.iter().map(|arc| arc.1).unique().collect();
            // Only a demand for something that has a name is ever said to need itself.
            (!arcs.is_empty() && !names.is_empty()).then_some(Component {
                names,
                arcs,
                anchors,
                entries,
            })
        })
    }
}

type ScopeId = usize;

#[derive(Default)]
struct Scope<'e> {
    outer: Option<ScopeId>,
    /// The copy of a function that it is in.
    call: Option<usize>,
    variables: FxHashMap<&'e str, Variable<'e>>,
    functions: FxHashMap<&'e str, &'e Definition>,
}

#[derive(Clone, Copy)]
enum Variable<'e> {
    Unread(&'e Definition),
    Read(State),
    Parameter(State),
}

/// A function has a copy for each place that calls it, which its recursive calls share.
struct Call<'e> {
    function: &'e Definition,
    home: ScopeId,
    caller: Option<usize>,
    body: State,
    params: Vec<State>,
}

#[derive(Default)]
struct Builder<'e> {
    graph: DiGraph<Option<Symbol>, Arc>,
    scopes: Vec<Scope<'e>>,
    calls: Vec<Call<'e>>,
    /// Expressions that are evaluated in a state, and whose arcs are still to be drawn.
    pending: Vec<(State, &'e Expr, ScopeId)>,
}

/// A larger step in an index is treated as one that is computed.
const MOST_STEP: u32 = 64;

fn index(expr: &Expr) -> Option<Vec<u32>> {
    expr.as_index().filter(|steps| steps.iter().all(|&step| step <= MOST_STEP))
}

fn at_root(holds: bool) -> Guard {
    Guard::Index(Rc::new([Vec::new()].into()), holds)
}

/// Where a condition can have this value.
fn where_it_is(mut truth: bool, mut condition: &Expr) -> Guard {
    while let ExprKind::Apply(Op::Strict(Strict::Not), operands) = &condition.kind {
        (truth, condition) = (!truth, &operands[0]);
    }
    match &condition.kind {
        ExprKind::Apply(Op::IsRoot, _) => at_root(truth),
        ExprKind::Apply(Op::Strict(op @ (Strict::Eq | Strict::Ne)), operands)
            if matches!(operands[0].kind, ExprKind::Apply(Op::Index, _))
                && let Some(index) = index(&operands[1]) =>
        {
            Guard::Index(Rc::new([index].into()), truth == (*op == Strict::Eq))
        }
        _ => Guard::Always,
    }
}

impl<'e> Builder<'e> {
    fn grammar(&mut self, grammar: &'e Grammar) {
        let globals = grammar.ast.globals.iter();
        let scope = self.enter(None, globals.clone().filter(|one| one.is_function()));
        for name in &grammar.attributes {
            let state = self.graph.add_node(Some(name.clone()));
            self.scopes[scope].variables.insert(name, Variable::Read(state));
        }
        let globals = globals.filter(|one| !one.is_function());
        let globals = globals.map(|one| (Guard::Global(one.name.clone()), one));
        let locals = grammar.shape.kind_ids().flat_map(|kind| {
            grammar.locals(kind).iter().map(move |local| match local.child {
                None => (Guard::Production(kind), &local.definition),
                Some(k) => (Guard::ChildOf(kind, k), &local.definition),
            })
        });
        for (guard, definition) in globals.chain(locals) {
            let (attribute, _) = self.variable(&definition.name, scope);
            let defined = self.only(attribute, guard);
            self.pending.push((defined, &definition.body, scope));
        }
        self.begin(None, &grammar.ast.result, scope);
    }

    fn enter(
        &mut self,
        outer: Option<ScopeId>,
        definitions: impl IntoIterator<Item = &'e Definition>,
    ) -> ScopeId {
        let call = outer.and_then(|outer| self.scopes[outer].call);
        let mut scope = Scope { outer, call, ..Scope::default() };
        for one in definitions {
            if one.is_function() {
                scope.functions.insert(&one.name, one);
            } else {
                scope.variables.insert(&one.name, Variable::Unread(one));
            }
        }
        self.scopes.push(scope);
        self.scopes.len() - 1
    }

    fn begin(&mut self, name: Option<&Symbol>, body: &'e Expr, scope: ScopeId) -> State {
        let state = self.graph.add_node(name.cloned());
        self.pending.push((state, body, scope));
        state
    }

    /// What a name stands for, and the scope that says so.
    fn resolve<T>(&self, from: ScopeId, find: impl Fn(&Scope<'e>) -> Option<T>) -> (T, ScopeId) {
        let mut outwards = std::iter::successors(Some(from), |&id| self.scopes[id].outer);
        let found = outwards.find_map(|id| Some((find(&self.scopes[id])?, id)));
        found.expect("a checked text defines its names")
    }

    /// Its state, and the way there.
    fn variable(&mut self, name: &str, from: ScopeId) -> (State, Sums) {
        let (variable, home) = self.resolve(from, |scope| scope.variables.get(name).copied());
        let state = match variable {
            Variable::Read(state) | Variable::Parameter(state) => state,
            Variable::Unread(one) => {
                let state = self.begin(Some(&one.name), &one.body, home);
                self.scopes[home].variables.insert(&one.name, Variable::Read(state));
                state
            }
        };
        let is_outside = self.scopes[home].call != self.scopes[from].call;
        (state, if is_outside { Sums::OLDER_CALL } else { Sums::NOW })
    }

    fn call(&mut self, from: State, name: &str, args: &'e [Expr], scope: ScopeId) {
        let (function, home) = self.resolve(scope, |scope| scope.functions.get(name).copied());
        let caller = self.scopes[scope].call;
        let same = std::iter::successors(caller, |&call| self.calls[call].caller).find(|&call| {
            std::ptr::eq(self.calls[call].function, function) && self.calls[call].home == home
        });
        let call = same.unwrap_or_else(|| {
            let params = function.params.iter().map(|_| self.graph.add_node(None)).collect_vec();
            let names = function.params.iter().map(|param| &**param);
            let variables = names.zip(params.iter().copied().map(Variable::Parameter)).collect();
            let call = Some(self.calls.len());
            self.scopes.push(Scope { outer: Some(home), call, variables, ..Scope::default() });
            let body = self.begin(Some(&function.name), &function.body, self.scopes.len() - 1);
            self.calls.push(Call { function, home, caller, body, params });
            self.calls.len() - 1
        });
        for (param, arg) in self.calls[call].params.clone().into_iter().zip(args) {
            let argument = self.in_time(param, Sums::OLDER_CALL);
            self.pending.push((argument, arg, scope));
        }
        // A parameter that is passed on stays the intension that it was, so the call may be old.
        let is_new = args.iter().any(|arg| match &arg.kind {
            ExprKind::Variable(name) => {
                let (variable, _) = self.resolve(scope, |it| it.variables.get(&**name).copied());
                !matches!(variable, Variable::Parameter(_))
            }
            kind => !matches!(kind, ExprKind::Where(..)),
        });
        self.link(
            from,
            self.calls[call].body,
            if is_new { Sums::NEWER_CALL } else { Sums::ANY_CALL },
        );
    }

    fn link(&mut self, from: State, to: State, sums: Sums) {
        self.graph.add_edge(from, to, Arc { step: Step::Stay, guard: Guard::Always, sums });
    }

    fn in_time(&mut self, from: State, sums: Sums) -> State {
        let to = self.graph.add_node(None);
        self.link(from, to, sums);
        to
    }

    fn in_tree(&mut self, from: State, step: Step, guard: Guard) -> State {
        let to = self.graph.add_node(None);
        self.graph.add_edge(from, to, Arc { step, guard, sums: Sums::NOW });
        to
    }

    fn step(&mut self, from: State, step: Step) -> State {
        self.in_tree(from, step, Guard::Always)
    }

    fn only(&mut self, from: State, guard: Guard) -> State {
        self.in_tree(from, Step::Stay, guard)
    }

    /// After any number of such steps.
    fn repeat(&mut self, from: State, step: Step, guard: Guard) -> State {
        let to = self.step(from, Step::Stay);
        self.graph.add_edge(to, to, Arc { step, guard, sums: Sums::NOW });
        to
    }

    fn subtree(&mut self, from: State) -> State {
        self.repeat(from, Step::AnyChild, Guard::Always)
    }

    fn root(&mut self, from: State) -> State {
        let upwards = self.repeat(from, Step::Parent, at_root(false));
        self.only(upwards, at_root(true))
    }

    fn child(&mut self, from: State, k: &Expr) -> State {
        self.step(from, k.as_step().map_or(Step::AnyChild, Step::Child))
    }

    fn read(&mut self, from: State, expr: &'e Expr, scope: ScopeId) {
        let parts = expr.parts();
        // The states in which the first parts are evaluated. For the rest it is `from`.
        let states = match &expr.kind {
            ExprKind::Constant(_) => return,
            ExprKind::Variable(name) => {
                let (to, sums) = self.variable(name, scope);
                return self.link(from, to, sums);
            }
            ExprKind::Call(name, args) => return self.call(from, name, args, scope),
            ExprKind::Where(subject, definitions) => {
                let inner = self.enter(Some(scope), definitions);
                return self.pending.push((from, subject, inner));
            }
            ExprKind::Apply(op, operands) => self.operands(from, *op, operands),
            ExprKind::If(arms, _) => {
                let mut states = vec![from];
                for (condition, _) in arms {
                    let asked = states[states.len() - 1];
                    states.extend(
                        [true, false].map(|it| self.only(asked, where_it_is(it, condition))),
                    );
                }
                states
            }
            ExprKind::Case(subject, arms, _) => {
                let labels = arms.iter().map(|arm| arm.labels.iter().map(index).collect());
                let labels: Option<Vec<BTreeSet<_>>> = labels.collect();
                let mut states = vec![from];
                if let (ExprKind::Apply(Op::Index, _), Some(labels)) = (&subject.kind, labels) {
                    let all = labels.iter().flatten().cloned().collect();
                    for (arm, labels) in arms.iter().zip(labels) {
                        states.extend(arm.labels.iter().map(|_| from));
                        states.push(self.only(from, Guard::Index(Rc::new(labels), true)));
                    }
                    states.push(self.only(from, Guard::Index(Rc::new(all), false)));
                }
                states
            }
        };
        let states = states.into_iter().chain(std::iter::repeat(from));
        self.pending.extend(states.zip(parts).map(|(state, part)| (state, part, scope)));
    }

    fn operands(&mut self, from: State, op: Op, operands: &[Expr]) -> Vec<State> {
        match op {
            // `first` goes to no later time, and the identifier is not followed.
            Op::Strict(_) | Op::IsEod | Op::Union | Op::First | Op::Ati => vec![],
            Op::Index | Op::IdIndex | Op::IsRoot | Op::IsChild => vec![],
            Op::And | Op::Or => {
                vec![from, self.only(from, where_it_is(op == Op::And, &operands[0]))]
            }
            Op::Root => vec![self.root(from)],
            Op::Parent => vec![self.step(from, Step::Parent)],
            Op::NextSib => vec![self.step(from, Step::NextSibling)],
            Op::Child => vec![self.child(from, &operands[1])],
            Op::Sibling => {
                let parent = self.step(from, Step::Parent);
                vec![self.child(parent, &operands[1]), parent]
            }
            Op::Atn => {
                let root = self.root(from);
                vec![match index(&operands[1]) {
                    Some(steps) => steps.iter().rfold(root, |at, &k| self.step(at, Step::Child(k))),
                    None => self.subtree(root),
                }]
            }
            Op::Upasa => {
                let parent = self.in_tree(from, Step::Parent, at_root(false));
                vec![self.repeat(parent, Step::Parent, at_root(false))]
            }
            Op::Globally => vec![self.subtree(from)],
            Op::Agg | Op::AggScope => {
                let subtree = self.subtree(from);
                vec![subtree, subtree, subtree, self.step(subtree, Step::AnyChild)]
            }
            Op::Next => vec![self.in_time(from, Sums::LATER)],
            Op::Fby => vec![from, self.in_time(from, Sums::EARLIER)],
            // The sums are of the innermost time, which these may set to anything.
            Op::Branch | Op::Contemp | Op::Asa => vec![self.in_time(from, Sums::ANY_TIME); 2],
            Op::Tasa => {
                let sometime = self.in_time(from, Sums::ANY_TIME);
                vec![sometime, self.subtree(sometime)]
            }
        }
    }
}
