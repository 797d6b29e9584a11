//! Definition 5.2: a checked indexical attribute grammar, and the shape of its parse trees.

use super::concrete::{Concrete, TokenClass};
use super::names::Names;
use super::{Alternative, DirectiveKind, ExprKind, Iag, LocalDefinition, Op, Strict};
use crate::{
    Arity, Diagnostic, Diagnostics, Element, Field, Kind, KindId, NodeId, Shape, Slot, Sort, Span,
    Symbol, Tree, Value,
};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Debug)]
pub struct Grammar {
    pub ast: Iag,
    /// In order of first definition, then those that are built in.
    pub attributes: Vec<Symbol>,
    /// One kind for each production, with a field for each child; then one for each of `tokens`,
    /// whose one field holds its text or, for a `Num`, its number.
    pub shape: Shape,
    /// The classes that a production uses or `%token` declares.
    pub tokens: Vec<TokenClass>,
    /// The rule and the alternative of each production.
    productions: Vec<(usize, usize)>,
    pub(super) concrete: Concrete,
}

/// What a node of a parse tree stands for.
#[derive(Clone, Copy, Debug)]
pub enum Label<'g> {
    Production(&'g Symbol, &'g Alternative),
    Token(&'g TokenClass),
}

const BUILT_IN_TOKENS: [(&str, &str); 2] = [("Id", crate::cfg::IDENTIFIER), ("Num", "[0-9]+")];

pub fn check(mut ast: Iag) -> Result<Grammar, Diagnostics> {
    if ast.productions().next().is_none() {
        return Err(Diagnostic::plain("a grammar needs a production").into());
    }
    let mut names = Names::default();
    let tokens = token_classes(&ast, &mut names.problems);
    let attributes = attributes(&ast, &tokens);
    names.enter_variables(&attributes);
    names.enter(&mut ast.globals);
    let globals = std::mem::take(&mut ast.globals);
    ast.bodies_mut().for_each(|body| names.resolve(body));
    ast.globals = globals;

    let shape = shape(&ast, &tokens, &mut names.problems);
    let rules = ast.rules.iter().enumerate();
    let productions =
        rules.flat_map(|(at, rule)| (0..rule.alternatives.len()).map(move |k| (at, k))).collect();
    let concrete = Concrete::new(&ast, &tokens, &mut names.problems);
    let grammar = Grammar { ast, attributes, shape, tokens, productions, concrete };
    grammar.check_occurrences(&mut names.problems);
    if names.problems.is_empty() {
        grammar.check_consistency(&mut names.problems);
    }
    names.finish().map(|()| grammar)
}

fn token_classes(ast: &Iag, problems: &mut Vec<Diagnostic>) -> Vec<TokenClass> {
    let is_nonterminal = |name: &str| ast.rules.iter().any(|rule| *rule.left == *name);
    let mut tokens: Vec<TokenClass> = Vec::new();
    for directive in &ast.directives {
        let DirectiveKind::Token { name, pattern } = &directive.kind else { continue };
        let span = directive.span.clone();
        if is_nonterminal(name) || tokens.iter().any(|other| other.name == *name) {
            problems.push(Diagnostic::new(&span, format!("`{name}` is defined twice")));
        } else {
            let checked = crate::cfg::check_regex(pattern);
            problems.extend(checked.err().map(|why| Diagnostic::new(&span, why)));
            tokens.push(TokenClass { name: name.clone(), pattern: pattern.clone(), span });
        }
    }
    for (name, pattern) in BUILT_IN_TOKENS {
        let mut children = ast.productions().flat_map(|(_, production)| production.children());
        let is_taken = is_nonterminal(name) || tokens.iter().any(|other| *other.name == *name);
        if !is_taken && children.any(|child| *child.text == *name) {
            let (name, pattern) = (name.into(), pattern.into());
            tokens.push(TokenClass { name, pattern, span: Span::default() });
        }
    }
    tokens
}

fn attributes(ast: &Iag, tokens: &[TokenClass]) -> Vec<Symbol> {
    let globals = ast.globals.iter().filter(|global| !global.is_function());
    let defined = globals.chain(ast.locals().map(|local| &local.definition));
    let mut parts = ast.bodies().flat_map(|body| body.descendants());
    let parsetree = ExprKind::Variable("parsetree".into());
    let parsetree = parts.any(|part| part.kind == parsetree).then_some("parsetree");
    let built_in = tokens.iter().flat_map(TokenClass::attributes).copied().chain(parsetree);
    defined.map(|one| one.name.clone()).chain(built_in.map(Symbol::from)).unique().collect()
}

fn shape(ast: &Iag, tokens: &[TokenClass], problems: &mut Vec<Diagnostic>) -> Shape {
    let lefts = ast.productions().map(|(left, _)| left);
    let mut sorts: BTreeMap<&str, Sort> = BTreeMap::new();
    let mut names = Vec::new();
    for (kind, name) in (0..).zip(lefts.chain(tokens.iter().map(|token| &token.name))) {
        let sort = sorts.entry(name).or_insert(Sort { name: name.clone(), kinds: Vec::new() });
        names.push(format!("{name}_{}", sort.kinds.len()));
        sort.kinds.push(kind);
    }
    let mut taken = BTreeSet::new();
    let mut kind = |name: &str, fields| {
        let mut name = name.replace('-', "_");
        while !taken.insert(name.clone()) {
            name.push('_');
        }
        Kind { name: name.into(), fields }
    };
    let field = |name: &str, element| Field { name: name.into(), element, arity: Arity::One };
    let mut kinds = Vec::new();
    for ((_, production), name) in ast.productions().zip(&names) {
        let mut fields = Vec::new();
        for (k, child) in production.children().enumerate() {
            let sort = sorts.get(&*child.text).cloned().unwrap_or_else(|| {
                let message =
                    format!("`{}` is neither a nonterminal nor a token class", child.text);
                let problem = Diagnostic::new(&child.span, message)
                    .with_help("a terminal stands in quotes, and `%token` declares a class");
                problems.push(problem.suggesting(&child.text, sorts.keys().copied()));
                Sort { name: child.text.clone(), kinds: Vec::new() }
            });
            fields.push(field(&k.to_string(), Element::Child(sort)));
        }
        kinds.push(kind(name, fields));
    }
    let text = if looks_into_texts(ast) { Element::Str } else { Element::Name };
    for token in tokens {
        let content =
            if token.is_number() { field("val", Element::Int) } else { field("lex", text.clone()) };
        kinds.push(kind(&token.name, vec![content]));
    }
    let start = sorts[&*ast.rules[0].left].clone();
    sorts.retain(|name, _| tokens.iter().all(|token| *token.name != **name));
    Shape { kinds, sorts: sorts.into_values().collect(), start }
}

/// Whether the grammar could tell more about two texts than whether they are the same.
fn looks_into_texts(ast: &Iag) -> bool {
    use Strict::*;
    ast.bodies().flat_map(|body| body.descendants()).any(|part| {
        let ExprKind::Apply(Op::Strict(op), _) = part.kind else { return false };
        matches!(op, Elements | Len | Nth | Precedes | Number | Unquote | Join)
    })
}

impl TokenClass {
    pub fn is_number(&self) -> bool {
        *self.name == *"Num"
    }

    /// What a token of this class defines by itself.
    pub fn attributes(&self) -> &'static [&'static str] {
        if self.is_number() { &["lex", "val"] } else { &["lex"] }
    }
}

impl Grammar {
    pub fn label(&self, kind: KindId) -> Label<'_> {
        match self.productions.get(kind as usize) {
            Some(&(rule, k)) => {
                let rule = &self.ast.rules[rule];
                Label::Production(&rule.left, &rule.alternatives[k])
            }
            None => Label::Token(&self.tokens[kind as usize - self.productions.len()]),
        }
    }

    /// Whether renaming the input's identifiers could change more than their spelling.
    pub fn looks_into_texts(&self) -> bool {
        looks_into_texts(&self.ast)
    }

    pub fn token_kind(&self, class: &str) -> Option<KindId> {
        let position = self.tokens.iter().position(|token| *token.name == *class)?;
        Some((self.productions.len() + position) as KindId)
    }

    pub fn locals(&self, kind: KindId) -> &[LocalDefinition] {
        match self.label(kind) {
            Label::Production(_, production) => &production.definitions,
            Label::Token(_) => &[],
        }
    }

    /// The `lex` of a token, or the `val` of a `Num`. `None` for anything else.
    pub fn token_attribute(&self, tree: &Tree, node: NodeId, attribute: &str) -> Option<Value> {
        let Label::Token(class) = self.label(tree.kind(node)) else { return None };
        let [Slot::Value(content)] = tree.slots(node) else { return None };
        match (attribute, content, class.is_number()) {
            ("lex", Value::Number(number), true) => Some(Value::text(number.to_string())),
            // The text is kept where the number would lose it, as in `007`.
            ("val", Value::Text(text), true) => {
                Some(super::parser::number(text).map_or(Value::Eod, Value::number))
            }
            ("lex", ..) | ("val", _, true) => Some(content.clone()),
            _ => None,
        }
    }

    fn children(&self, kind: KindId) -> impl Iterator<Item = &Sort> {
        self.shape.kind(kind).fields.iter().filter_map(Field::sort)
    }

    /// Each occurrence exists, and has at most one definition in its production.
    fn check_occurrences(&self, problems: &mut Vec<Diagnostic>) {
        for (_, production) in self.ast.productions() {
            let (children, mut seen) = (production.children().count(), BTreeSet::new());
            for LocalDefinition { child, definition } in &production.definitions {
                let problem = |message: String| Diagnostic::new(&definition.span, message);
                if let Some(k) = child.filter(|&k| k as usize >= children) {
                    let help = "children count from 0, and a quoted word is not one";
                    problems.push(problem(format!("there is no child {k}")).with_help(help));
                } else if !seen.insert((child, &definition.name)) {
                    problems.push(problem(format!("`{}` is defined twice", definition.name)));
                }
            }
        }
        let locals = self.ast.locals().map(|local| &local.definition);
        for definition in locals.chain(&self.ast.globals) {
            let name = &definition.name;
            let problem = |message: String| Diagnostic::new(&definition.span, message);
            if **name == *"parsetree" {
                problems.push(problem("`parsetree` is built in".into()));
            } else if definition.is_function() && self.attributes.contains(name) {
                problems.push(problem(format!("`{name}` is both a function and an attribute")));
            }
        }
    }

    /// The kinds that some finite parse tree has.
    pub fn useful_kinds(&self) -> BTreeSet<KindId> {
        let mut finite = BTreeSet::new();
        loop {
            let known = finite.len();
            // From the last, since rules mostly use later ones.
            for kind in self.shape.kind_ids().rev() {
                if self.children(kind).all(|sort| sort.kinds.iter().any(|k| finite.contains(k))) {
                    finite.insert(kind);
                }
            }
            if finite.len() == known {
                break;
            }
        }
        let (mut useful, mut pending) = (BTreeSet::new(), vec![&self.shape.start]);
        while let Some(sort) = pending.pop() {
            for &kind in sort.kinds.iter().filter(|kind| finite.contains(kind)) {
                if useful.insert(kind) {
                    pending.extend(self.children(kind));
                }
            }
        }
        useful
    }

    /// Definition 5.5 for all trees at once. Any useful production can stand below any other
    /// that has its left side as a child, so two definitions meet in some tree just if they
    /// meet in such a pair.
    fn check_consistency(&self, problems: &mut Vec<Diagnostic>) {
        let useful = self.useful_kinds();
        if useful.is_empty() {
            let start = &self.ast.rules[0];
            let message = format!("`{}` has no finite parse tree", start.left);
            problems.push(Diagnostic::new(&start.span, message));
        }
        for &above in &useful {
            for LocalDefinition { child, definition } in self.locals(above) {
                let Some(k) = *child else { continue };
                let name = &definition.name;
                let rival = |&below: &KindId| match self.label(below) {
                    Label::Token(class) => (class.attributes().contains(&&**name))
                        .then(|| format!("every `{}` has its own `{name}`", class.name)),
                    Label::Production(left, production) => {
                        let own = production.definitions.iter().filter(|own| own.child.is_none());
                        let own = own.map(|own| &own.definition).find(|own| own.name == *name)?;
                        let production = super::print::production(left, production);
                        Some(format!("`{production}` defines it too, at {}", own.span))
                    }
                };
                let sort = self.children(above).nth(k as usize).expect("checked before");
                if let Some(help) = sort.kinds.iter().filter(|k| useful.contains(k)).find_map(rival)
                {
                    let message =
                        format!("`{name}` has two definitions at one `{}` node", sort.name);
                    let problem = Diagnostic::new(&definition.span, message + " (Definition 5.5)");
                    problems.push(problem.with_help(help));
                }
            }
        }
    }
}
