//! Values, trees and functions as Prolog clauses. A function that has no value fails.

use agoracle_syntax::ag::{Expr, ExprKind, FunId, Grammar, Intrinsic, Primitive};
use agoracle_syntax::relational::field_value;
use agoracle_syntax::{NodeRef, Tree, Value, lexer};
use itertools::Itertools;

const PREAMBLE: &str = "\
% Written by agoracle for SWI-Prolog, format 1. To run it: swipl -g main -t halt FILE
% The input is given by facts, with node(0) as the root:
%   tree_node(Node, Kind, Fields) and tree_child(Node, Parent, LastStepOfItsPath).

:- encoding(utf8).
:- style_check(-singleton).
:- dynamic tree_node/3, tree_child/3, kind_field/3.";

/// A whole program: the notation's own clauses, then the functions, the trees and the primitives.
pub fn program(grammar: &Grammar, clauses: Vec<String>, input: Option<&Tree>) -> String {
    let functions = (0..grammar.functions.len()).map(|id| function(grammar, id as FunId));
    let fields = grammar.shape.kinds.iter().flat_map(|kind| {
        let fields = kind.fields.iter().enumerate();
        fields.map(|(at, field)| {
            format!("kind_field({}, {}, {at}).", atom(&kind.name), atom(&field.name))
        })
    });
    let (mut nodes, mut children) = (Vec::new(), Vec::new());
    let named = grammar.trees.iter().map(|named| (&named.tree, Some(&named.name)));
    for (tree, name) in input.map(|tree| (tree, None)).into_iter().chain(named) {
        let refer =
            |node| name.map_or(NodeRef::Input(node), |name| NodeRef::Named(name.clone(), node));
        for node in tree.nodes() {
            let (own, kind) =
                (term(&Value::Node(refer(node))), grammar.shape.kind(tree.kind(node)));
            let values = tree.slots(node).iter().map(|slot| term(&field_value(slot, refer)));
            nodes.push(format!(
                "tree_node({own}, {}, [{}]).",
                atom(&kind.name),
                values.format(", ")
            ));
            for (field, slot) in kind.fields.iter().zip(tree.slots(node)) {
                for (index, &child) in slot.children().iter().enumerate() {
                    let index =
                        if field.arity.is_list() { format!("/{index}") } else { String::new() };
                    let step = quoted(&format!("/{}{index}", field.name), '"');
                    children.push(format!(
                        "tree_child({}, {own}, {step}).",
                        term(&Value::Node(refer(child)))
                    ));
                }
            }
        }
    }
    let facts = [fields.collect(), nodes, children].map(|facts| facts.join("\n"));
    let parts = itertools::chain!(
        [PREAMBLE.into()],
        clauses,
        functions,
        facts,
        [include_str!("primitives.pl").into()]
    );
    parts.filter(|part| !part.is_empty()).join("\n\n")
}

pub fn clause(head: &str, goals: &[String]) -> String {
    if goals.is_empty() {
        format!("{head}.")
    } else {
        format!("{head} :-\n    {}.", goals.join(",\n    "))
    }
}

pub fn atom(name: &str) -> String {
    let is_plain = name.starts_with(|first: char| first.is_ascii_lowercase())
        && name.chars().all(|next| next.is_ascii_alphanumeric() || next == '_')
        && name.contains('_');
    // Words without an underscore are quoted and so never read as operators.
    if is_plain { name.into() } else { quoted(name, '\'') }
}

fn quoted(text: &str, quote: char) -> String {
    let escape = |next: char| match next {
        _ if next == quote || next == '\\' => format!("\\{next}"),
        ' '..='~' => next.to_string(),
        _ => format!("\\x{:x}\\", next as u32),
    };
    format!("{quote}{}{quote}", text.chars().map(escape).format(""))
}

/// A variable that recalls a name, and is told from others by its number.
pub fn variable(name: &str, number: impl std::fmt::Display) -> String {
    let letters: String = name.chars().filter(char::is_ascii_alphabetic).collect();
    let (first, rest) = if letters.is_empty() { ("X", "") } else { letters.split_at(1) };
    format!("{}{rest}_{number}", first.to_uppercase())
}

/// Equal values are the same term.
pub fn term(value: &Value) -> String {
    match value {
        Value::Bool(truth) => truth.to_string(),
        Value::Number(number) => number.to_string().replace('/', "r"),
        Value::Text(text) => quoted(text, '"'),
        Value::Node(NodeRef::Input(node)) => format!("node({node})"),
        Value::Node(NodeRef::Named(name, node)) => format!("node({}, {node})", atom(name)),
        Value::List(items) => format!("[{}]", items.iter().map(term).format(", ")),
        Value::Tuple(parts) => format!("t({})", parts.iter().map(term).format(", ")),
        Value::Set(items) => format!("set([{}])", items.iter().map(term).format(", ")),
        Value::Map(entries) => {
            let pairs =
                entries.iter().map(|(key, value)| format!("t({}, {})", term(key), term(value)));
            format!("map([{}])", pairs.format(", "))
        }
        Value::Null | Value::Node(NodeRef::Grafted(_)) | Value::Term(_) | Value::Eod => {
            "null".into()
        }
    }
}

pub fn call(grammar: &Grammar, function: FunId, args: &[String], result: &str) -> String {
    let name = match &grammar.functions[function as usize].name {
        declared if lexer::is_word(declared) => atom(&format!("fun_{declared}")),
        _ => format!("functor_{function}"),
    };
    format!("{name}({})", args.iter().map(String::as_str).chain([result]).format(", "))
}

/// The goal, delayed until these terms have no variables.
pub fn when_known(terms: &[String], goal: String) -> String {
    if terms.is_empty() { goal } else { format!("when(ground([{}]), ({goal}))", terms.join(", ")) }
}

fn function(grammar: &Grammar, id: FunId) -> String {
    let function = &grammar.functions[id as usize];
    let params =
        function.params.iter().enumerate().map(|(number, param)| variable(&param.name, number));
    let mut body = Body { grammar, locals: params.collect(), temporaries: 0 };
    let (head, mut goals) = (call(grammar, id, &body.locals, "Result"), Vec::new());
    let result = body.value(&function.body, &mut goals);
    goals.push(format!("Result = {result}"));
    clause(&head, &goals)
}

struct Body<'g> {
    grammar: &'g Grammar,
    locals: Vec<String>,
    temporaries: usize,
}

impl Body<'_> {
    fn temporary(&mut self) -> String {
        self.temporaries += 1;
        format!("T{}", self.temporaries)
    }

    /// The goals that make `result` what `shape` makes of the expression's value, as one goal.
    fn branch(&mut self, expr: &Expr, result: &str, shape: fn(String) -> String) -> String {
        let mut goals = Vec::new();
        let value = self.value(expr, &mut goals);
        goals.into_iter().chain([format!("{result} = {}", shape(value))]).join(", ")
    }

    /// A term that is the expression's value once the goals, to which this adds, have succeeded.
    fn value(&mut self, expr: &Expr, goals: &mut Vec<String>) -> String {
        stacker::maybe_grow(128 << 10, 1 << 20, || {
            let result = self.temporary();
            let goal = match &expr.kind {
                ExprKind::Constant(value) => return term(value),
                ExprKind::Local(local) => return self.locals[*local as usize].clone(),
                ExprKind::Tree(tree) => {
                    return format!("node({}, 0)", atom(&self.grammar.trees[*tree as usize].name));
                }
                ExprKind::If(condition, then, otherwise) => {
                    let condition = self.value(condition, goals);
                    let [then, otherwise] =
                        [then, otherwise].map(|one| self.branch(one, &result, |same| same));
                    format!("({condition} == true -> {then} ; {otherwise})")
                }
                ExprKind::Let { bound, body, .. } => {
                    let bound = self.value(bound, goals);
                    self.locals.push(bound);
                    return (self.value(body, goals), self.locals.pop()).0;
                }
                ExprKind::Comprehension { source, filter, element, .. } => {
                    let source = self.value(source, goals);
                    let [item, part, parts] = [(); 3].map(|()| self.temporary());
                    self.locals.push(item.clone());
                    let mut inside = Vec::new();
                    let passes = filter
                        .as_ref()
                        .map_or("true".into(), |filter| self.value(filter, &mut inside));
                    let kept = self.branch(element, &part, |value| format!("[{value}]"));
                    inside.push(format!("({passes} == true -> {kept} ; {part} = [])"));
                    self.locals.pop();
                    // An element without a value gives `none`, on which the joining fails.
                    let each = format!(
                        "member({item}, {source}), ({} -> true ; {part} = none)",
                        inside.join(", ")
                    );
                    format!("findall({part}, ({each}), {parts}), ag_concat({parts}, {result})")
                }
                _ => {
                    let operands =
                        expr.operands().into_iter().map(|one| self.value(one, goals)).collect_vec();
                    let listed = operands.join(", ");
                    match &expr.kind {
                        ExprKind::Apply(Primitive::List, _) => return format!("[{listed}]"),
                        ExprKind::Apply(Primitive::Tuple, _) => return format!("t({listed})"),
                        ExprKind::Apply(Primitive::Project(part), _) => {
                            format!("arg({}, {listed}, {result})", part + 1)
                        }
                        ExprKind::Apply(Primitive::Is(sort), _) => {
                            format!(
                                "ag_is({listed}, {}, {result})",
                                kinds(self.grammar, &sort.kinds)
                            )
                        }
                        ExprKind::Apply(primitive, _) => {
                            format!("ag_{}({listed}, {result})", primitive.name())
                        }
                        ExprKind::Intrinsic(_, Intrinsic::Field(name)) => {
                            format!("ag_field({listed}, {}, {result})", atom(name))
                        }
                        ExprKind::Intrinsic(_, other) => {
                            format!("ag_{}({listed}, {result})", other.name())
                        }
                        ExprKind::Call(function, _) => {
                            call(self.grammar, *function, &operands, &result)
                        }
                        _ => unreachable!("a function has no `self`, and there are no attributes"),
                    }
                }
            };
            goals.push(goal);
            result
        })
    }
}

pub fn kinds(grammar: &Grammar, kinds: &[agoracle_syntax::KindId]) -> String {
    format!("[{}]", kinds.iter().map(|&kind| atom(&grammar.shape.kind(kind).name)).format(", "))
}
