//! The productions of the translation, and the attributes that show the tree in the parse tree.

use super::expr::Standpoint;
use super::{CHILDREN, NODE, Translator};
use agoracle_syntax::cfg::{Associativity, Item, Pattern, Production};
use agoracle_syntax::classical::{Site, Target};
use agoracle_syntax::lexer::quote;
use agoracle_syntax::template::{Build, Spelling};
use agoracle_syntax::{Arity, KindId, indexical};
use itertools::Itertools;
use std::collections::BTreeMap;

/// A local definition, with the attribute that it is for.
type Local = (String, String);

/// The productions, from which the definitions that nothing reads can be left out.
pub struct Rules(Vec<(String, Vec<Local>)>);

impl Rules {
    pub fn locals(&self) -> impl Iterator<Item = &Local> {
        self.0.iter().flat_map(|(_, locals)| locals)
    }

    pub fn text(&self, is_needed: impl Fn(&str) -> bool) -> String {
        let mut productions = self.0.iter().map(|(heading, locals)| {
            let needed = locals.iter().filter(|(name, _)| is_needed(name));
            format!("{heading} {}", needed.map(|(_, line)| line).format(" "))
        });
        productions.join("\n")
    }
}

fn local(name: &str, child: Option<usize>, body: &str) -> Local {
    let child = child.map_or(String::new(), |k| format!("${k}"));
    (name.into(), format!("{name}{child} = {body};"))
}

impl Translator<'_> {
    /// The global definitions that go with the local ones of [`Self::rules`].
    pub(super) fn tree_attributes(&self) -> Vec<String> {
        let fields = self.names.fields.iter().map(|(field, name)| {
            format!("{name} = fail(\"no-field\", \"the node has no `{field}`\");")
        });
        let fixed = [
            format!("{NODE} = index;"),
            format!("{CHILDREN} = nil;"),
            "ag-kind = null();".into(),
            "ag-owner = if isroot then null() elseif parent ag-kind ne null() then parent index \
             else parent ag-owner fi;"
                .into(),
            "ag-role = if isroot then \"start.root\" else parent ag-role fi;".into(),
            "ag-position = if isroot then 0 else parent ag-position fi;".into(),
        ];
        fixed.into_iter().chain(fields).collect()
    }

    /// Names for the nonterminals and the token classes, no two alike.
    fn symbols(&self) -> Vec<(Item, String)> {
        let nonterminals = self.syntax.nonterminals.iter().map(|&x| {
            let name =
                self.syntax.cfg.nonterminals[x].replace("(..)", " part").replace('?', " option");
            (Item::Nonterminal(x), name.replace(' ', "_"))
        });
        let classes = self.syntax.spellings.iter().map(|(&terminal, spelling)| {
            let name = match spelling {
                Spelling::Integer => "Int",
                Spelling::Quoted => "Str",
                Spelling::Verbatim => "Name",
            };
            (Item::Terminal(terminal), name.to_string())
        });
        let mut symbols: Vec<(Item, String)> = Vec::new();
        for (item, mut name) in nonterminals.chain(classes) {
            while ["Id", "Num"].contains(&&*name)
                || indexical::is_reserved(&name)
                || symbols.iter().any(|(_, other)| *other == name)
            {
                name.push('_');
            }
            symbols.push((item, name));
        }
        symbols
    }

    pub(super) fn directives(&self) -> String {
        let cfg = &self.syntax.cfg;
        let tokens = self.symbols().into_iter().filter_map(|(item, name)| {
            let Item::Terminal(terminal) = item else { return None };
            let Pattern::Class { regex, .. } = &cfg.terminals[terminal].pattern else {
                return None;
            };
            Some(format!("%token {name} {}\n", quote(regex)))
        });
        let comments = cfg.comments.iter().map(|comment| {
            let marks = [&comment.open].into_iter().chain(&comment.close);
            format!("%comment {}\n", marks.map(|mark| quote(mark)).format(" "))
        });
        let levels = cfg.productions.iter().filter_map(|production| production.precedence);
        let levels: BTreeMap<_, _> = levels.map(|one| (one.level, one.associativity)).collect();
        let levels = levels.into_iter().map(|(level, associativity)| {
            let word = match associativity {
                Associativity::Left => "left",
                Associativity::Right => "right",
                Associativity::Nonassoc => "nonassoc",
            };
            format!("%{word} ag-level{level}\n")
        });
        tokens.chain(comments).chain(levels).collect()
    }

    pub(super) fn rules(&self) -> Rules {
        let symbols = self.symbols();
        let spelt = |item: &Item| match (symbols.iter().find(|(other, _)| other == item), item) {
            (Some((_, name)), _) => name.clone(),
            (None, Item::Terminal(t)) => match &self.syntax.cfg.terminals[*t].pattern {
                Pattern::Word(word) | Pattern::Class { name: word, .. } => quote(word),
            },
            (None, Item::Nonterminal(_)) => unreachable!("what is reached has a name"),
        };
        let mut rules = Vec::new();
        for &left in &self.syntax.nonterminals {
            for (number, (production, build)) in self.syntax.productions_of(left).enumerate() {
                let start = match number {
                    0 => format!("\n{} ->", spelt(&Item::Nonterminal(left))),
                    _ => "|".into(),
                };
                let right = production.right.iter().map(spelt).join(" ");
                let right = if right.is_empty() { "." } else { &right };
                let level =
                    production.precedence.map(|one| format!(" %prec ag-level{}", one.level));
                let heading = format!("{start} {right}{}\n", level.unwrap_or_default());
                rules.push((heading, self.locals(production, build)));
            }
        }
        Rules(rules)
    }

    /// What the `k`th child has built: a node's index, a scalar, a list, or `null()`.
    fn built(&self, k: usize, item: Item) -> String {
        let lex = format!("child(lex, {k})");
        match item {
            Item::Nonterminal(_) => format!("child({NODE}, {k})"),
            Item::Terminal(terminal) => match self.syntax.spellings[&terminal] {
                Spelling::Integer => format!("number({lex})"),
                Spelling::Quoted => format!("unquote({lex})"),
                Spelling::Verbatim => lex,
            },
        }
    }

    fn locals(&self, production: &Production, build: &Build) -> Vec<Local> {
        let children = self.syntax.children(production);
        let built = |k: usize| self.built(k, children[k].1);
        let item = |body: &str| local(NODE, None, body);
        match (build, children.len()) {
            (Build::Nothing, _) => vec![item("null()")],
            (Build::Bool(truth), _) => vec![item(&truth.to_string())],
            (Build::Item(_), _) => vec![item(&built(0))],
            (Build::List, 1) => {
                vec![item(&format!("[{}]", built(0))), local("ag-position", Some(0), "0")]
            }
            (Build::List, _) => vec![
                item(&format!("append({}, [{}])", built(0), built(1))),
                local("ag-position", Some(1), &format!("len(sibling({NODE}, 0))")),
            ],
            (Build::Part(fields), _) => {
                self.fields(self.kind_around(production.left), production, fields)
            }
            (Build::Node(kind, fields), _) => {
                let mut locals = self.equations(*kind);
                locals.extend(self.fields(*kind, production, fields));
                locals
            }
        }
    }

    /// The kind whose template an optional part is in.
    fn kind_around(&self, part: usize) -> KindId {
        let mut productions = self.syntax.cfg.productions.iter().zip(&self.syntax.builds);
        match productions.find(|(p, _)| p.right.contains(&Item::Nonterminal(part))) {
            Some((_, Build::Node(kind, _))) => *kind,
            outer => self.kind_around(outer.expect("the part is reached").0.left),
        }
    }

    /// The fields that an item fills, if it is an optional part.
    fn fields_within(&self, item: Item) -> Vec<usize> {
        let Item::Nonterminal(part) = item else { return Vec::new() };
        let within = self.syntax.productions_of(part).flat_map(|(production, build)| {
            let Build::Part(fields) = build else { return Vec::new() };
            let items = fields.iter().zip(&production.right);
            items
                .flat_map(|(field, &item)| {
                    field.map_or_else(|| self.fields_within(item), |one| vec![one])
                })
                .collect()
        });
        within.collect()
    }

    fn fields(
        &self,
        kind: KindId,
        production: &Production,
        filled: &[Option<usize>],
    ) -> Vec<Local> {
        let declared = self.classical.grammar.shape.kind(kind);
        let name = |field: usize| &self.names.fields[&declared.fields[field].name];
        let absent =
            |field: usize| if declared.fields[field].arity.is_list() { "nil" } else { "null()" };
        let (mut locals, mut mentioned) = (Vec::new(), Vec::new());
        for (k, (at, item)) in self.syntax.children(production).into_iter().enumerate() {
            let built = self.built(k, item);
            if let Some(field) = filled[at] {
                let is_many = declared.fields[field].arity == Arity::Many;
                locals.push(local(
                    name(field),
                    None,
                    &if is_many { format!("ag-list({built})") } else { built },
                ));
                if declared.fields[field].sort().is_some() {
                    let role = format!("\"{}.{}\"", declared.name, declared.fields[field].name);
                    locals.push(local("ag-role", Some(k), &role));
                }
                mentioned.push(field);
                continue;
            }
            for field in self.fields_within(item) {
                let (name, absent) = (name(field), absent(field));
                let body = format!("if {built} eq null() then {absent} else child({name}, {k}) fi");
                locals.push(local(name, None, &body));
                mentioned.push(field);
            }
        }
        let unmentioned = (0..declared.fields.len()).filter(|field| !mentioned.contains(field));
        let may_be_absent =
            |field: &usize| matches!(declared.fields[*field].arity, Arity::Optional | Arity::Many);
        locals.extend(
            unmentioned.filter(may_be_absent).map(|field| local(name(field), None, absent(field))),
        );
        locals
    }

    fn equations(&self, kind: KindId) -> Vec<Local> {
        let (site, shape) = (Site::Kind(kind), &self.classical.grammar.shape);
        let mut locals = Vec::new();
        for version in self.versions() {
            let equations = self.classical.equations(site).iter();
            for equation in
                equations.filter(|one| one.attr == version.attr && !self.classical.is_copy(one))
            {
                let (standpoint, child) = match equation.target {
                    Target::Own => (Standpoint::Own, None),
                    Target::Child(field) => match self.syntax.child_number(site, field) {
                        Some(k) => (Standpoint::Child, Some(k)),
                        None => continue,
                    },
                };
                locals.push(local(
                    &version.name,
                    child,
                    &self.equation(&version, standpoint, site, equation),
                ));
            }
        }
        let children = site.children(shape).into_iter().map(|field| {
            let name = &self.names.fields[field.name];
            match field.arity {
                Arity::One => format!("[{name}]"),
                Arity::Optional => format!("ag-one({name})"),
                Arity::Many | Arity::AtLeastOne => name.clone(),
            }
        });
        let children = children.reduce(|earlier, later| format!("append({earlier}, {later})"));
        locals.extend(children.map(|children| local(CHILDREN, None, &children)));
        locals.push(local("ag-kind", None, &quote(site.name(shape))));
        locals
    }
}
