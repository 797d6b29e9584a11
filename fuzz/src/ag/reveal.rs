//! The trees that any engine has grafted. An answer only names a grafted node, and no question
//! can, so the grammar is given attributes that go to such a tree and spell it out.

use agoracle_oracle::{Engine, Failure};
use agoracle_syntax::ag::{self, Grammar, USER};
use agoracle_syntax::data::Scope;
use agoracle_syntax::indexical::printer;
use agoracle_syntax::{
    Action, Case, Element, Field, GraftedNode, NodeRef, Outcome, Question, Source, Tree, Type,
    Value, with_trees,
};
use itertools::{Itertools, izip};
use std::collections::BTreeSet;
use std::sync::Arc;

/// A mark such as `Mul(` or `]`, or else an empty one and some scalars.
const TOKENS: &str = "[(Str, [Bool], [Int], [Str], [Name])]";
const SPELL: &str = "agoracle_spell";
/// Stands before each name that the grammar declares, until the text is read.
const OWN: char = '§';
/// With more attributes than this, those that are not wanted now are dropped.
const MOST_ROUTES: usize = 32;

/// The root of each grafted tree that the value has a node of, or whose node is an owner or an
/// argument of such a tree; and the roots of the named trees likewise.
pub fn roots(value: &Value) -> BTreeSet<NodeRef> {
    let (mut pending, mut roots) = (nodes_in(value), BTreeSet::new());
    while let Some(node) = pending.pop() {
        match node {
            NodeRef::Input(_) => {}
            NodeRef::Named(name, _) => drop(roots.insert(NodeRef::Named(name, Tree::ROOT))),
            NodeRef::Grafted(graft) => {
                let root = GraftedNode { path: Vec::new(), ..(*graft).clone() };
                if roots.insert(NodeRef::Grafted(root.into())) {
                    pending.push(graft.owner.clone());
                    pending.extend(graft.args.iter().flat_map(nodes_in));
                }
            }
        }
    }
    roots
}

pub fn is_grafted(node: &NodeRef) -> bool {
    matches!(node, NodeRef::Grafted(_))
}

fn nodes_in(value: &Value) -> Vec<NodeRef> {
    let mut nodes = Vec::new();
    value.map_nodes(&mut |node| nodes.push(node.clone()));
    nodes
}

#[derive(Clone)]
pub struct Revealer {
    original: Arc<Grammar>,
    /// With an attribute for each of the routes.
    extended: Arc<Grammar>,
    routes: Vec<String>,
}

impl Revealer {
    pub fn new(grammar: &Arc<Grammar>) -> Revealer {
        Revealer { original: grammar.clone(), extended: grammar.clone(), routes: Vec::new() }
    }

    /// It means what the original does. An adapter that is given this one need not load another.
    pub fn grammar(&self) -> &Arc<Grammar> {
        &self.extended
    }

    /// The terms of the grafted trees with these roots, or what the engine gave in place of one.
    pub fn terms(
        &mut self,
        engine: &mut dyn Engine,
        tree: &Tree,
        roots: &[NodeRef],
    ) -> Result<Vec<Result<String, Outcome>>, Failure> {
        let mut next = self.clone();
        let script = next.questions(roots)?.into_iter().map(Action::Ask).collect();
        let case = Case { grammar: next.extended.clone(), tree: tree.clone(), script };
        let outcomes = engine.run(&case)?.outcomes;
        if outcomes.len() != roots.len() {
            let (given, asked) = (outcomes.len(), roots.len());
            return Err(Failure::Broken(format!("{given} answers to {asked} questions")));
        }
        *self = next;
        Ok(outcomes.into_iter().map(|outcome| term(&outcome).ok_or(outcome)).collect())
    }

    /// `None` if no outcome has a grafted node. Questions that have no value are left out.
    pub fn spelling(&mut self, case: &Case, expected: &[Outcome]) -> Option<Spelling> {
        let grafted = |outcome: &Outcome| match outcome {
            Outcome::Value(value) => {
                Some(roots(value).into_iter().filter(is_grafted).collect_vec())
            }
            _ => None,
        };
        let behind = expected.iter().map(grafted).collect_vec();
        let all = behind.iter().flatten().flatten().cloned().collect_vec();
        let mut further = (!all.is_empty()).then(|| self.questions(&all).ok())??.into_iter();
        let (mut behind, mut script, mut spelt) = (behind.into_iter(), vec![], vec![]);
        for action in &case.script {
            if matches!(action, Action::Edit(_)) {
                script.push(action.clone());
            } else if let Some(roots) = behind.next()? {
                script.push(action.clone());
                script.extend(further.by_ref().take(roots.len()).map(Action::Ask));
                spelt.extend([None].into_iter().chain(roots.into_iter().map(Some)));
            }
        }
        let case = Case { grammar: self.extended.clone(), tree: case.tree.clone(), script };
        Some(Spelling { case, spelt })
    }

    /// One for each root, of the grammar as this leaves it.
    fn questions(&mut self, roots: &[NodeRef]) -> Result<Vec<Question>, Failure> {
        let ways = roots.iter().map(|root| Way::to(&self.original, root)).collect_vec();
        let wanted = ways.iter().map(|way| &way.route).unique();
        if wanted.clone().any(|route| !self.routes.contains(route)) {
            let kept = self.routes.iter().filter(|_| self.routes.len() < MOST_ROUTES);
            let routes = kept.chain(wanted).unique().cloned().collect_vec();
            (self.extended, self.routes) = (extended(&self.original, &routes)?, routes);
        }
        let question = |Way { route, start, args, .. }| {
            let number =
                self.routes.iter().position(|known| *known == route).expect("it was added");
            let at = start.expect("every way has a start");
            Question { at, attr: attribute(number).into(), args }
        };
        Ok(ways.into_iter().map(question).collect())
    }
}

/// A case in which each answer with grafted nodes is followed by questions that spell their trees.
pub struct Spelling {
    pub case: Case,
    /// For each of those questions, the root of its tree.
    spelt: Vec<Option<NodeRef>>,
}

impl Spelling {
    /// The path of the first tree that an engine has wrong, the right term, and what it gave.
    pub fn difference(&self, right: &[Outcome], given: &[Outcome]) -> Option<[String; 3]> {
        let mut answers = izip!(with_trees(&self.case), &self.spelt, right, given);
        answers.find_map(|((_, tree), root, right, given)| {
            let scope = Scope::new(&self.case.grammar, &tree);
            let (root, right) = (scope.path(root.as_ref()?), term(right)?);
            let is_open = matches!(given, Outcome::Limit(_));
            let given = term(given).unwrap_or_else(|| scope.outcome_text(given));
            (right != given && !is_open).then_some([root, right, given])
        })
    }
}

fn attribute(number: usize) -> String {
    format!("agoracle_tree_{number}")
}

/// How an expression gets to a grafted node. Whatever a question can name is a parameter, so that
/// a few routes serve all trees.
#[derive(Default)]
struct Way {
    /// The parameters, the type and the arms of an attribute.
    route: String,
    start: Option<NodeRef>,
    params: Vec<String>,
    args: Vec<Value>,
}

impl Way {
    fn to(grammar: &Grammar, node: &NodeRef) -> Way {
        let mut way = Way::default();
        let expr = way.node(grammar, node);
        let params = Some(way.params.join(", ")).filter(|params| !params.is_empty());
        let params = params.map_or(String::new(), |params| format!("({params})"));
        Way { route: format!("{params}: {TOKENS} {{ _ => {OWN}{SPELL}({expr}) }}"), ..way }
    }

    fn node(&mut self, grammar: &Grammar, node: &NodeRef) -> String {
        let NodeRef::Grafted(graft) = node else {
            return match self.start.get_or_insert(node.clone()) == node {
                true => "self".into(),
                false => self.parameter(&Value::Node(node.clone()), &Type::Node),
            };
        };
        let mut expr = format!("{}.{OWN}{}", self.node(grammar, &graft.owner), graft.attr);
        if let Some(attr) = grammar.attribute_named(&graft.attr).filter(|_| !graft.args.is_empty())
        {
            let args = graft.args.iter().zip(&grammar.attribute(attr).params);
            expr += &format!(
                "({})",
                args.map(|(arg, its)| self.value(grammar, arg, &its.ty)).join(", ")
            );
        }
        for step in &graft.path {
            expr += &format!(".{OWN}{}", step.field);
            if let Some(index) = step.index {
                // An evaluator that takes this grammar need not have parameters.
                let index = match grammar.attributes.iter().all(|one| one.params.is_empty()) {
                    true => index.to_string(),
                    false => self.parameter(&Value::number(index), &Type::Int),
                };
                expr += &format!("[{index}]");
            }
        }
        expr
    }

    fn value(&mut self, grammar: &Grammar, value: &Value, ty: &Type) -> String {
        if !nodes_in(value).iter().any(is_grafted) {
            return self.parameter(value, ty);
        }
        let mut inner = |value, ty| self.value(grammar, value, ty);
        match (value, ty) {
            (Value::Node(node), _) => self.node(grammar, node),
            (Value::List(items), Type::List(ty)) => {
                format!("[{}]", items.iter().map(|item| inner(item, ty)).join(", "))
            }
            (Value::Set(items), Type::Set(ty)) => {
                format!("{{{}}}", items.iter().map(|item| inner(item, ty)).join(", "))
            }
            (Value::Tuple(parts), Type::Tuple(types)) => {
                format!(
                    "({})",
                    parts.iter().zip(&**types).map(|(one, ty)| inner(one, ty)).join(", ")
                )
            }
            (Value::Map(map), Type::Map(key, item)) => {
                let entry = |(k, v)| format!("{}: {}", inner(k, key), inner(v, item));
                format!("{{{}}}", map.iter().map(entry).join(", "))
            }
            _ => unreachable!("the oracle's arguments have their types"),
        }
    }

    fn parameter(&mut self, value: &Value, ty: &Type) -> String {
        let name = format!("agoracle_{}", self.args.len());
        self.params.push(format!("{name}: {ty}"));
        self.args.push(value.clone());
        name
    }
}

fn extended(grammar: &Grammar, routes: &[String]) -> Result<Arc<Grammar>, Failure> {
    let mut text = format!("fun {SPELL}(n: Node): {TOKENS} = ");
    for kind in &grammar.shape.kinds {
        let fields = kind.fields.iter().map(field_tokens);
        let mut parts =
            [mark(&format!("{}(", kind.name))].into_iter().chain(fields).chain([mark(")")]);
        text += &format!("if n is {} then concat([{}]) else ", kind.name, parts.join(", "));
    }
    text += &format!("{};", mark("null"));
    for (number, route) in routes.iter().enumerate() {
        text += &format!(" attr {}{route}", attribute(number));
    }
    // A user's text would see trees rewritten, and declared types. The library's sees neither, but
    // does not print back.
    let is_plain = !ag::has_rewrites(grammar)
        && grammar
            .shape
            .kinds
            .iter()
            .flat_map(|kind| &kind.fields)
            .all(|it| !it.is_optional_scalar())
        && grammar.attributes.iter().all(|one| ag::declared_types(grammar, &one.name).is_none());
    let text = text.replace(OWN, if is_plain { "" } else { USER });
    let read = if is_plain { std::convert::identity } else { ag::as_library_text };
    let mut module = grammar.module.clone();
    let checked = ag::parse(&Source::new("the spelling of trees", text)).and_then(|more| {
        module.decls.extend(more.decls.into_iter().map(read));
        ag::check(module)
    });
    checked.map(Arc::new).map_err(|errors| Failure::Unsupported(errors.0[0].message.clone()))
}

fn mark(text: &str) -> String {
    format!("[(\"{text}\", [], [], [], [])]")
}

fn field_tokens(field: &Field) -> String {
    let (read, is_list) = (format!("n.{OWN}{}", field.name), field.arity.is_list());
    let scalars =
        [Element::Bool, Element::Int, Element::Str, Element::Name].map(|element| {
            match (element == field.element, field.holds_list()) {
                (false, _) => "[]".into(),
                (true, true) => read.clone(),
                (true, false) => format!("[{read}]"),
            }
        });
    let content = match field.sort() {
        None if field.is_optional_scalar() => {
            format!("if {read} == [] then {} else [(\"\", {})]", mark("null"), scalars.join(", "))
        }
        None => format!("[(\"\", {})]", scalars.join(", ")),
        Some(_) if is_list => format!("concat([{OWN}{SPELL}(c) for c in {read}])"),
        Some(_) => format!("{OWN}{SPELL}({read})"),
    };
    if is_list { format!("{}, {content}, {}", mark("["), mark("]")) } else { content }
}

/// The text of the tokens, which is what [`agoracle_syntax::data::term`] prints for the tree.
fn term(outcome: &Outcome) -> Option<String> {
    let Outcome::Value(Value::List(tokens)) = outcome else { return None };
    let mut words = Vec::new();
    for token in tokens.iter() {
        let Value::Tuple(parts) = token else { return None };
        for part in parts.iter() {
            match part {
                Value::Text(mark) if mark.is_empty() => {}
                Value::Text(mark) => words.push(mark.to_string()),
                Value::List(items) => {
                    words.extend(items.iter().map(|one| printer().value_text(one)))
                }
                _ => return None,
            }
        }
    }
    Some(words.into_iter().fold(String::new(), |text, word| {
        let is_joined =
            text.is_empty() || text.ends_with(['(', '[']) || word.starts_with([')', ']']);
        text + if is_joined { "" } else { ", " } + &word
    }))
}
