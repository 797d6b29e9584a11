//! A classical grammar as an indexical one: Tao's sections 6.1 and 6.2.2.
//!
//! A synthesized equation becomes a local definition `a = ..`, and an inherited one `a$k = ..`.
//! The productions are those that read the grammar's source text, so the parse tree also has nodes
//! for lists, optional parts and brackets. To see through those, a node is represented by its
//! index, and each field is an attribute that holds its children's.

mod expr;
mod names;
mod productions;
mod syntax;
mod time;

use agoracle_syntax::ag::{AttrId, Mode};
use agoracle_syntax::classical::{Classical, Direction, Equation, Site, Target};
use agoracle_syntax::{Diagnostic, Diagnostics, Source, Value, indexical};
use expr::{Standpoint, Writer, constant};
use itertools::Itertools;
use names::Names;
use std::collections::BTreeSet;
use syntax::Syntax;
use time::{Iterations, Version};

/// The attribute that holds the index of the tree node that a node of the parse tree stands for.
pub const NODE: &str = "ag-item";
/// The attribute that holds the indices of a tree node's children.
pub const CHILDREN: &str = "ag-children";

/// The `.ag` operators that IFADL does not have, one to a line.
const PRELUDE: &str = include_str!("prelude.ifadl");

pub struct Translation {
    /// An `.iag` file. It reads terms if the grammar has no templates.
    pub text: String,
    /// What each attribute is called there.
    pub attributes: Vec<String>,
}

/// With `keeps_tree`, [`NODE`] and [`CHILDREN`] are defined even if no equation needs them.
pub fn translate(classical: &Classical, keeps_tree: bool) -> Result<Translation, Diagnostics> {
    let mut names = Names::of(&classical.grammar);
    let iterations = Iterations::of(classical, &mut names);
    let syntax = Syntax::of(&classical.grammar);
    if syntax.productions_of(syntax.start).next().is_none() {
        let message = "the grammar has no input: no tree, or none that can be written as text";
        return Err(Diagnostic::plain(message).into());
    }
    let translator = Translator { classical, names, iterations, syntax, keeps_tree };
    let text = indexical::format(&Source::new("the translation", translator.file()))?;
    Ok(Translation { text, attributes: translator.names.attributes })
}

struct Translator<'a> {
    classical: &'a Classical,
    names: Names,
    iterations: Iterations,
    syntax: Syntax,
    keeps_tree: bool,
}

impl Translator<'_> {
    fn file(&self) -> String {
        let mut globals = self.versions().map(|version| self.global(&version)).collect_vec();
        globals.extend(self.iterations.definitions(&self.names));
        globals.extend(self.functions());
        let (result, rules) = (self.result(), self.rules());
        let helpers = self.tree_attributes().into_iter().chain(PRELUDE.lines().map(String::from));
        let helpers = helpers.collect_vec();
        let first_word = |line: &String| words(line).next().unwrap_or_default().to_string();
        let definitions =
            globals.iter().chain(&helpers).map(|line| (first_word(line), line.clone()));
        let roots = globals.iter().map(first_word).chain(words(&result).map(String::from));
        let roots = roots.chain(
            self.keeps_tree.then_some([NODE, CHILDREN]).into_iter().flatten().map(String::from),
        );
        let needed = needed(definitions.chain(rules.locals().cloned()).collect(), roots.collect());
        let helpers =
            helpers.into_iter().filter(|line| needed.contains(&first_word(line))).collect_vec();
        let rules = rules.text(|name| needed.contains(name));
        let remark = match self.iterations.is_empty() {
            true => "",
            false => {
                "% A circular attribute is a stream that starts from its bottom. This is its least\n\
                 % fixed point where the equations on the cycle are monotone and none fails.\n"
            }
        };
        let (globals, helpers, directives) =
            (globals.join("\n"), helpers.join("\n"), self.directives());
        format!("{remark}{result}\n%%\n{directives}\n{globals}\n\n{helpers}\n%%\n{rules}")
    }

    /// The first attribute in the source that every root has, a synthesized one if possible.
    fn result(&self) -> String {
        let (classical, grammar) = (self.classical, &self.classical.grammar);
        let lacks = |attr| {
            let roots = grammar.shape.start.kinds.iter();
            roots
                .filter(|&&kind| classical.equation(Site::Kind(kind), Target::Own, attr).is_none())
                .count()
        };
        let place = |attr| grammar.attribute(attr).span.bytes().start;
        match classical.attributes().min_by_key(|&attr| (lacks(attr), place(attr))) {
            Some(attr) if self.syntax.is_direct(self.syntax.start) => {
                format!("root {}", self.names.attribute(attr))
            }
            Some(attr) => format!("{} atn root {NODE}", self.names.attribute(attr)),
            None => "true".into(),
        }
    }

    fn versions(&self) -> impl Iterator<Item = Version> {
        self.classical.attributes().flat_map(|attr| self.iterations.versions(attr, &self.names))
    }

    fn writer(&self, standpoint: Standpoint, site: Site, attr: Option<AttrId>) -> Writer<'_> {
        Writer {
            translator: self,
            standpoint,
            site,
            attr,
            locals: Vec::new(),
            this_is_child: false,
        }
    }

    /// What holds where no production has a local definition. An inherited equation for a child
    /// in a list, an optional part or brackets is here too, chosen by the child's role.
    fn global(&self, version: &Version) -> String {
        let (classical, shape) = (self.classical, &self.classical.grammar.shape);
        let mut choices = Vec::new();
        for &site in &classical.sites {
            for field in site.children(shape) {
                if self.syntax.child_number(site, field.index).is_none()
                    && let Some(equation) =
                        classical.equation(site, Target::Child(field.index), version.attr)
                    && !classical.is_copy(equation)
                {
                    let body = self.equation(version, Standpoint::Below, site, equation);
                    choices.push(format!(
                        "ag-role eq \"{}.{}\" then {body}",
                        site.name(shape),
                        field.name
                    ));
                }
            }
        }
        let copies = classical
            .arms(version.attr)
            .last()
            .is_some_and(|arm| arm.selectors == [agoracle_syntax::ag::Selector::AnyChild]);
        let mut otherwise = self.undefined(version);
        if copies && !version.is_flag && classical.direction(version.attr) == Direction::Inherited {
            // The nodes of lists and brackets may have equations' values of their own.
            let (is_root, above) = match self.syntax.is_plain() {
                true => ("isroot", format!("parent {}", version.name)),
                false => ("ag-owner eq null()", format!("{} atn ag-owner", version.name)),
            };
            choices.push(format!("{is_root} then {otherwise}"));
            otherwise = above;
        }
        match choices.is_empty() {
            true => format!("{} = {otherwise};", version.name),
            false => {
                format!("{} = if {} else {otherwise} fi;", version.name, choices.join(" elseif "))
            }
        }
    }

    fn undefined(&self, version: &Version) -> String {
        let name = &self.classical.grammar.attribute(version.attr).name;
        match version.is_flag {
            true => "false".into(),
            false => format!("fail(\"no-arm\", \"no arm of `{name}` applies\")"),
        }
    }

    fn equation(
        &self,
        version: &Version,
        standpoint: Standpoint,
        site: Site,
        equation: &Equation,
    ) -> String {
        let grammar = &self.classical.grammar;
        let mut bodies = equation.arms.iter().map(|(arm, kinds)| {
            let arm = &self.classical.arms(version.attr)[*arm];
            let mut writer = self.writer(standpoint, site, Some(version.attr));
            writer.this_is_child = standpoint != Standpoint::Own && !arm.is_positional();
            writer.locals.extend(arm.index.iter().map(|_| "ag-position".to_string()));
            let body = match &grammar.attribute(version.attr).mode {
                _ if version.is_flag => "true".into(),
                // The key definition.
                Mode::Circular(bottom) if self.iterations.iterates(version.attr) => {
                    format!("({} fby {})", constant(bottom), writer.expr(&arm.body))
                }
                _ => writer.expr(&arm.body),
            };
            (arm, kinds, body)
        });
        let first = bodies.next().expect("an equation has an arm");
        if standpoint == Standpoint::Own || (equation.arms.len() == 1 && first.0.is_positional()) {
            return first.2;
        }
        let choices = [first].into_iter().chain(bodies).map(|(_, kinds, body)| {
            let kinds =
                kinds.iter().map(|&kind| Value::Text(grammar.shape.kind(kind).name.clone()));
            format!("ag-member(ag-kind, {}) then {body}", constant(&Value::list(kinds)))
        });
        format!("if {} else {} fi", choices.format(" elseif "), self.undefined(version))
    }

    /// IFADL passes arguments by name, so each function starts by evaluating them.
    fn functions(&self) -> impl Iterator<Item = String> {
        self.classical.grammar.functions.iter().zip(&self.names.functions).map(
            |(function, name)| {
                let mut writer = self.writer(Standpoint::Own, Site::Start, None);
                let params =
                    function.params.iter().map(|param| writer.bind(&param.name)).join(", ");
                let body = writer.expr(&function.body);
                match function.params.is_empty() {
                    true => format!("{name} = {body};"),
                    false => format!("{name}({params}) = ag-after([{params}], {body});"),
                }
            },
        )
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_ascii() && !c.is_alphanumeric() && c != '-' && c != '_')
}

/// The roots, and the names that occur in the definition of a name that is needed.
fn needed(definitions: Vec<(String, String)>, mut pending: Vec<String>) -> BTreeSet<String> {
    let definitions = definitions.into_iter().into_group_map();
    let mut needed = BTreeSet::new();
    while let Some(name) = pending.pop() {
        if needed.insert(name.clone()) {
            let lines = definitions.get(&name).into_iter().flatten();
            pending.extend(lines.flat_map(|line| words(line)).map(String::from));
        }
    }
    needed
}
