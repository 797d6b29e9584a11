//! Section 4.2.2: a system as a van Wijngaarden grammar.
//!
//! A domain is a metaproduction, a production is a hyperrule, and a relation is a notion that
//! derives the empty string just where it holds. A tree is the sentence of its kinds in preorder.

use agoracle_semantics::assignment::{Backtracking, Event};
use agoracle_semantics::relational::Interpretation;
use agoracle_syntax::ag::build::constant;
use agoracle_syntax::assignment::*;
use agoracle_syntax::classical::Site;
use agoracle_syntax::data::Scope;
use agoracle_syntax::{
    Arity, Diagnostic, Element, KindId, Limits, Outcome, Slot, Sort, Tree, Value, ag,
};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

/// The combinations of values for which one relation is tabulated.
const LARGEST_TABLE: usize = 200_000;

pub struct WGrammar {
    pub text: String,
    /// The terminals that the input is written in. Empty without an input.
    pub sentence: Vec<String>,
}

/// What a metanotion stands for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Range {
    Attribute(AttrId),
    Field(KindId, u32),
}

/// What has no finite domain ranges over the values that it takes on the input, so with an input
/// the grammar is exact for that one. The inner error is a limit or a cycle.
pub fn to_wgrammar(
    system: &System,
    input: Option<&Tree>,
    limits: Limits,
) -> Result<Result<WGrammar, Outcome>, Diagnostic> {
    refuse_open_productions(system)?;
    let mut ranges: BTreeMap<Range, BTreeSet<Value>> = BTreeMap::new();
    let open = |span, name: &str| {
        Diagnostic::new(span, format!("`{name}` has no finite domain"))
            .with_help("give an input, and the values that it takes there will serve")
    };
    for (attr, attribute) in system.attributes.iter().enumerate() {
        if attribute.domain.is_none() && input.is_none() {
            return Err(open(&attribute.span, &attribute.name));
        }
        ranges.insert(Range::Attribute(attr), attribute.domain.iter().flatten().cloned().collect());
    }
    for (kind, relation) in
        (0..).zip(&system.relations).flat_map(|(kind, all)| all.iter().map(move |one| (kind, one)))
    {
        for read in relation.left.inputs().iter().chain(relation.right.inputs()) {
            let Input::Field(number) = *read else { continue };
            let field = &system.grammar.shape.kind(kind).fields[number as usize];
            let values = match input {
                _ if field.element == Element::Bool && field.arity == Arity::One => {
                    [false, true].map(Value::Bool).into()
                }
                None => return Err(open(&relation.span, &field.name)),
                Some(tree) => {
                    let nodes = tree.nodes().filter(|&node| tree.kind(node) == kind);
                    nodes.map(|node| scalar(&tree.slots(node)[number as usize])).collect()
                }
            };
            ranges.insert(Range::Field(kind, number), values);
        }
    }
    if let Some(tree) = input.filter(|_| system.attributes.iter().any(|one| one.domain.is_none())) {
        let instance = Instance::new(system, tree);
        let mut ignore = |_: Event| {};
        if let Some(unknown) = system.unknown()
            && let Solved::Undetermined(_) =
                Backtracking::new(&instance, limits, &mut ignore).solve(true)
        {
            return Err(Diagnostic::new(
                &unknown.span,
                "the relations leave an unknown open on this input",
            ));
        }
        let searched =
            Backtracking::new(&instance, limits, &mut |_| {}).each_assignment(&mut |values| {
                for (occurrence, value) in values.iter().enumerate() {
                    let range = Range::Attribute(instance.node_and_attribute(occurrence).1);
                    ranges.entry(range).or_default().extend(value.clone());
                }
                true
            });
        if let Err(stop) = searched {
            return Ok(Err(stop));
        }
    }
    Writer::new(system, ranges).grammar(input, limits)
}

fn scalar(slot: &Slot) -> Value {
    if let Slot::Value(value) = slot { value.clone() } else { Value::Null }
}

/// A hyperrule has a fixed number of members, and its metanotions stand for values, not for nodes.
fn refuse_open_productions(system: &System) -> Result<(), Diagnostic> {
    let shape = &system.grammar.shape;
    for (kind, relations) in shape.kind_ids().zip(&system.relations) {
        let own = shape.kind(kind);
        if let Some(field) =
            Site::Kind(kind).children(shape).iter().find(|field| field.arity != Arity::One)
        {
            let message = format!(
                "`{}.{}` is a list or is optional, and a hyperrule has neither",
                own.name, field.name
            );
            return Err(Diagnostic::plain(message));
        }
        let is_about_nodes = |input: &Input| match *input {
            Input::Field(field) => own.fields[field as usize].sort().is_some(),
            other => !matches!(other, Input::Attribute(_)),
        };
        let is_missing = |target: Reference| match target.of {
            Holder::Field(field, _) => own.fields[field as usize]
                .sort()
                .is_some_and(|sort| !shared(system, sort).contains(&target.attr)),
            _ => false,
        };
        if let Some(relation) = relations.iter().find(|one| {
            one.each.is_some()
                || one.target().is_some_and(is_missing)
                || one.left.inputs().iter().chain(one.right.inputs()).any(is_about_nodes)
        }) {
            return Err(Diagnostic::new(&relation.span, "a hyperrule cannot state this relation")
                .with_help("it may read scalars, and attributes that all kinds of a child have"));
        }
    }
    match system.attributes.iter().find(|one| one.ty.mentions(&agoracle_syntax::Type::Node)) {
        Some(attribute) => {
            Err(Diagnostic::new(&attribute.span, "a metanotion cannot stand for a node"))
        }
        None => Ok(()),
    }
}

/// The attributes that all kinds of the sort have.
fn shared(system: &System, sort: &Sort) -> Vec<AttrId> {
    system
        .attributes
        .iter()
        .positions(|one| sort.kinds.iter().all(|&kind| one.is_on(kind)))
        .collect()
}

struct Writer<'s> {
    system: &'s System,
    ranges: BTreeMap<Range, BTreeSet<Value>>,
    metanotions: BTreeMap<Range, String>,
    /// For each kind, and for the values that have no name of their own.
    kinds: Vec<String>,
    values: BTreeMap<Value, String>,
}

impl<'s> Writer<'s> {
    fn new(system: &'s System, ranges: BTreeMap<Range, BTreeSet<Value>>) -> Self {
        let shape = &system.grammar.shape;
        let mut taken = BTreeSet::new();
        let mut word = |name: &str| {
            let mut word: String =
                name.chars().filter(char::is_ascii_alphabetic).collect::<String>().to_lowercase();
            while word.is_empty() || !taken.insert(word.clone()) {
                word.push('x');
            }
            word
        };
        let metanotion = |range: &Range| match *range {
            Range::Attribute(attr) => &system.attributes[attr].name,
            Range::Field(kind, field) => &shape.kind(kind).fields[field as usize].name,
        };
        let metanotions =
            ranges.keys().map(|range| (*range, word(metanotion(range)).to_uppercase())).collect();
        let kinds = shape.kinds.iter().map(|kind| word(&kind.name)).collect();
        let unnamed = ranges
            .values()
            .flatten()
            .filter(|value| !matches!(value, Value::Bool(_)) && value.as_integer().is_none());
        let values =
            unnamed.unique().cloned().zip((1..).map(|number| format!("v{number}"))).collect();
        Writer { system, ranges, metanotions, kinds, values }
    }

    fn word(&self, value: &Value) -> String {
        let own = || ag::print::expr(&constant(value)).replace('-', "minus");
        self.values.get(value).cloned().unwrap_or_else(own)
    }

    /// A metanotion with a number, so that it is replaced apart from the others of its name.
    fn attribute(&self, attr: AttrId, place: u32) -> String {
        format!("{}{place}", self.metanotions[&Range::Attribute(attr)])
    }

    fn notion(
        &self,
        head: String,
        attributes: impl IntoIterator<Item = AttrId>,
        place: u32,
    ) -> String {
        std::iter::once(head)
            .chain(attributes.into_iter().map(|attr| self.attribute(attr, place)))
            .join(" ")
    }

    fn grammar(
        &self,
        input: Option<&Tree>,
        limits: Limits,
    ) -> Result<Result<WGrammar, Outcome>, Diagnostic> {
        let (system, shape) = (self.system, &self.system.grammar.shape);
        let sentence = input.map_or(Vec::new(), |tree| self.sentence(tree));
        let mut lines =
            vec!["# A van Wijngaarden grammar written by agoracle, format 1.".to_string()];
        lines.extend(input.map(|_| format!("# The input is: {}", sentence.join(", "))));
        let any_tree = lone_node();
        let scope = Scope::of_tree(shape, &any_tree);
        lines.extend(
            self.values
                .iter()
                .map(|(value, word)| format!("# {word} is {}", scope.value_text(value))),
        );
        lines.push(String::new());
        for (range, values) in &self.ranges {
            let words =
                values.iter().map(|value| self.word(value)).pad_using(1, |_| "nothing".into());
            lines.push(format!("{} :: {}.", self.metanotions[range], words.format("; ")));
        }

        let (mut sorts, mut rules, mut tables) = (Vec::<&Sort>::new(), Vec::new(), Vec::new());
        let mut interpretation = Interpretation::new(&system.grammar, &any_tree, limits);
        let mut relations = 0..;
        for kind in shape.kind_ids() {
            let (mut members, mut at_root) =
                (vec![format!("{} symbol", self.kinds[kind as usize])], Vec::new());
            let fields = (0..).zip(&shape.kind(kind).fields);
            let scalars =
                fields.clone().filter_map(|(at, _)| self.metanotions.get(&Range::Field(kind, at)));
            members.extend(scalars.map(|name| format!("{name} symbol")));
            for (at, sort) in fields.filter_map(|(at, field)| Some((at, field.sort()?))) {
                sorts.extend((!sorts.contains(&sort)).then_some(sort));
                let number = sorts.iter().position(|other| *other == sort).unwrap_or(0);
                members.push(self.notion(format!("child {number}"), shared(system, sort), at + 1));
            }
            for (relation, number) in system.relations[kind as usize].iter().zip(&mut relations) {
                let member = match self.relation(
                    kind,
                    relation,
                    number,
                    &mut interpretation,
                    &mut tables,
                )? {
                    Ok(member) => member,
                    Err(stop) => return Ok(Err(stop)),
                };
                if relation.is_for_root { at_root.push(member) } else { members.push(member) }
            }
            rules.push(format!("{}:\n  {}.", self.node(kind), members.join(",\n  ")));
            if shape.start.contains(kind) && at_root.is_empty() {
                rules.insert(0, format!("start: {}.", self.node(kind)));
            } else if shape.start.contains(kind) {
                // The root's attributes are in its notion, or two assignments could be one production.
                let (root, members) =
                    (format!("root {}", self.node(kind)), [members, at_root].concat());
                rules.insert(0, format!("start: {root}.\n{root}:\n  {}.", members.join(",\n  ")));
            }
        }
        for (number, sort) in sorts.iter().enumerate() {
            let head = self.notion(format!("child {number}"), shared(system, sort), 0);
            rules.push(format!(
                "{head}:\n  {}.",
                sort.kinds.iter().map(|&kind| self.node(kind)).format(";\n  ")
            ));
        }
        let parts = [lines, rules, tables.into_iter().unique().collect()];
        Ok(Ok(WGrammar {
            text: parts.map(|part| part.join("\n")).join("\n\n").trim_end().to_string() + "\n",
            sentence,
        }))
    }

    fn node(&self, kind: KindId) -> String {
        self.notion(
            format!("node {}", self.kinds[kind as usize]),
            self.system.attributes_of(kind),
            0,
        )
    }

    fn sentence(&self, tree: &Tree) -> Vec<String> {
        let mut words = Vec::new();
        for node in tree.nodes() {
            words.push(self.kinds[tree.kind(node) as usize].clone());
            let read = (0..)
                .zip(tree.slots(node))
                .filter(|(at, _)| self.ranges.contains_key(&Range::Field(tree.kind(node), *at)));
            words.extend(read.map(|(_, slot)| self.word(&scalar(slot))));
        }
        words.into_iter().map(|word| word + " symbol").collect()
    }

    /// The member that stands for a relation. Its hyperrules are added to `tables`.
    fn relation(
        &self,
        kind: KindId,
        relation: &Relation,
        number: usize,
        interpretation: &mut Interpretation,
        tables: &mut Vec<String>,
    ) -> Result<Result<String, Outcome>, Diagnostic> {
        let operand = |input: &Input| match *input {
            Input::Attribute(Reference { of, attr }) => {
                let place = if let Holder::Field(field, _) = of { field + 1 } else { 0 };
                (Range::Attribute(attr), self.attribute(attr, place))
            }
            Input::Field(field) => {
                (Range::Field(kind, field), self.metanotions[&Range::Field(kind, field)].clone())
            }
            _ => unreachable!("other inputs have been refused"),
        };
        let (functor, inputs, result) = match (&relation.left, &relation.right) {
            (Side::Attribute(a), Side::Attribute(b)) => {
                let [(range, a), (_, b)] = [a, b].map(|one| operand(&Input::Attribute(*one)));
                tables.push(format!("where {0} equals {0}: .", self.metanotions[&range]));
                return Ok(Ok(format!("where {a} equals {b}")));
            }
            (Side::Attribute(alone), Side::Formula(functor, inputs)) => {
                (functor, inputs, Some(operand(&Input::Attribute(*alone))))
            }
            (Side::Formula(functor, inputs), _) => (functor, inputs, None),
            (Side::Attribute(alone), _) => {
                return Ok(Ok(self.is_true(operand(&Input::Attribute(*alone)).1, tables)));
            }
            (Side::True, _) => unreachable!("the left side is never a bare truth"),
        };
        let (ranges, mut names): (Vec<_>, Vec<_>) = inputs.iter().map(operand).unzip();
        let ranges = ranges.iter().map(|range| &self.ranges[range]).collect_vec();
        if ranges.iter().fold(1usize, |size, range| size.saturating_mul(range.len()))
            > LARGEST_TABLE
        {
            let message = format!("this relation has more than {LARGEST_TABLE} cases to tabulate");
            return Err(Diagnostic::new(&relation.span, message));
        }
        let notion = |words: &[String]| {
            format!("where relation {number} holds for {}", words.join(" ")).trim_end().to_string()
        };
        tables.push(format!("# relation {number} is {}", relation.text));
        for args in ranges.into_iter().map(|range| range.iter().cloned()).multi_cartesian_product()
        {
            let mut words = args.iter().map(|arg| self.word(arg)).collect_vec();
            match (interpretation.apply(*functor, &args), &result) {
                (Err(stop), _) => return Ok(Err(stop)),
                (Ok(Ok(value)), Some((range, _))) if self.ranges[range].contains(&value) => {
                    words.push(self.word(&value))
                }
                (Ok(Ok(Value::Bool(true))), None) => {}
                _ => continue,
            }
            tables.push(format!("{}: .", notion(&words)));
        }
        names.extend(result.map(|(_, name)| name));
        Ok(Ok(notion(&names)))
    }

    fn is_true(&self, metanotion: String, tables: &mut Vec<String>) -> String {
        tables.push("where true: .".into());
        format!("where {metanotion}")
    }
}

/// Relations that are tabulated read no node, so any tree will do to evaluate them on.
fn lone_node() -> Tree {
    let mut builder = agoracle_syntax::TreeBuilder::default();
    let root = builder.add(0, []);
    builder.finish(root)
}
