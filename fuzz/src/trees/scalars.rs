//! The numbers, strings and names that trees are given.

use super::mentions::{Mentions, constants};
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::{Element, KindId, Symbol, Value};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

/// Of the constants of a grammar, so many of each type are enumerated. The rest are only drawn.
const MOST_CONSTANTS: usize = 4;

#[derive(Clone, Debug)]
pub struct Scalars {
    pub ints: Pool,
    pub strings: Pool,
    bools: Pool,
    /// The literal names, then some that nothing spells.
    names: Vec<Value>,
    literals: usize,
    reserved: BTreeSet<Symbol>,
    /// Empty unless they were [widened](Self::widen).
    pub(crate) mentions: Mentions,
    /// The fields that take only values of their own, by kind and index.
    tokens: BTreeMap<(KindId, usize), Pool>,
}

/// Distinct values of one type, simplest first.
#[derive(Clone, Debug)]
pub struct Pool {
    pub values: Vec<Value>,
    /// Enumeration uses so many of the first values, and random trees use all.
    pub enumerated: usize,
}

impl Pool {
    fn new(enumerated: Vec<Value>, others: impl IntoIterator<Item = Value>) -> Pool {
        let count = enumerated.iter().unique().count();
        Pool { values: enumerated.into_iter().chain(others).unique().collect(), enumerated: count }
    }

    pub fn enumerated(&self) -> &[Value] {
        &self.values[..self.enumerated]
    }

    fn add_constants(&mut self, constants: impl IntoIterator<Item = Value>) {
        let known = self.enumerated();
        let new = constants.into_iter().filter(|constant| !known.contains(constant)).collect_vec();
        let enumerated = known.iter().chain(new.iter().take(MOST_CONSTANTS)).cloned().collect();
        *self = Pool::new(enumerated, self.values.iter().cloned().chain(new));
    }
}

impl Default for Scalars {
    fn default() -> Self {
        Scalars::new(&[], |_| true)
    }
}

impl Scalars {
    /// With those of the literal names that can be spelt. Other names are spelt so too, if they can.
    pub fn new(literals: &[Symbol], can_spell: impl Fn(&str) -> bool) -> Scalars {
        let reserved: BTreeSet<Symbol> = literals.iter().cloned().collect();
        let mut names = reserved.iter().filter(|name| can_spell(name)).cloned().collect_vec();
        let literals = names.len();
        let unreserved = || spellings().filter(|name| !reserved.contains(&**name));
        let fresh = unreserved().filter(|name| can_spell(name)).take(52).chain(unreserved());
        names.extend(fresh.unique().take(104).map(Symbol::from));
        let numbers = |numbers: &[i64]| numbers.iter().map(|&n| Value::number(n)).collect_vec();
        let texts = |texts: &[&str]| texts.iter().map(|&text| Value::text(text)).collect_vec();
        let large = [3, -2, 4, 5, 7, -7, 10, 100, 255, 1 << 31, i64::MAX, i64::MIN];
        Scalars {
            ints: Pool::new(numbers(&[0, 1, -1, 2]), numbers(&large)),
            strings: Pool::new(texts(&["", "a", "b"]), texts(&["ab", "ba", "A", "a b", "é", "😀"])),
            bools: Pool::new(vec![Value::Bool(false), Value::Bool(true)], []),
            names: names.into_iter().map(Value::Text).collect(),
            literals,
            reserved,
            mentions: Mentions::default(),
            tokens: BTreeMap::new(),
        }
    }

    /// With the constants of all the grammars, and names that the first one's syntax can spell.
    pub fn of_grammars(grammars: &[&Grammar]) -> Scalars {
        Scalars::of_grammars_and(grammars, &[])
    }

    /// As [`of_grammars`](Self::of_grammars), with more names that must not be renamed.
    pub fn of_grammars_and(grammars: &[&Grammar], names: &[Symbol]) -> Scalars {
        let spelt = grammars.iter().flat_map(|grammar| &grammar.literal_names);
        let literals = spelt.chain(names).cloned().collect_vec();
        let mut scalars =
            Scalars::new(&literals, |name| grammars.iter().any(|one| can_spell(one, name)));
        let constants: BTreeSet<Value> = grammars.iter().flat_map(|one| constants(one)).collect();
        let integers = constants.iter().filter_map(Value::as_integer);
        scalars.ints.add_constants(integers.clone().map(|n| Value::number(n.clone())));
        let near = integers.flat_map(|n| [n + 1, n - 1, -n]).map(Value::number);
        let ints = &mut scalars.ints.values;
        *ints = ints.drain(..).chain(near).unique().collect();
        let texts = constants.iter().filter(|constant| matches!(constant, Value::Text(_)));
        scalars.strings.add_constants(texts.cloned());
        scalars
    }

    /// With fields that take only the values given here. They must not be fields of names.
    pub fn with_tokens(mut self, tokens: BTreeMap<(KindId, usize), Pool>) -> Scalars {
        // A search that goes through the values of a type then meets these too.
        for value in tokens.values().flat_map(|pool| &pool.values) {
            let pool =
                if value.as_integer().is_some() { &mut self.ints } else { &mut self.strings };
            if !pool.values.contains(value) && !matches!(value, Value::Bool(_)) {
                pool.values.push(value.clone());
            }
        }
        Scalars { tokens, ..self }
    }

    pub fn token(&self, kind: KindId, index: usize) -> Option<&Pool> {
        self.tokens.get(&(kind, index))
    }

    /// Whether it is among the first of the [names](Self::name), which source text can hold.
    pub fn is_name(&self, text: &Value) -> bool {
        self.names.contains(text)
    }

    pub fn literal_names(&self) -> &[Value] {
        &self.names[..self.literals]
    }

    /// The names that are spelt, but that no tree is given, since no source text can hold them.
    pub fn unspellable_names(&self) -> impl Iterator<Item = Value> {
        let spelt = self.reserved.iter().cloned().map(Value::Text);
        spelt.filter(|name| !self.literal_names().contains(name))
    }

    /// The names in a fixed order: first the literal ones, then without end others.
    pub fn name(&self, number: usize) -> Value {
        self.names.get(number).cloned().unwrap_or_else(|| {
            let mut name = format!("name{number}");
            while self.reserved.contains(&*name) {
                name.push('x');
            }
            Value::text(name)
        })
    }

    /// The values of a field that holds neither children nor names.
    pub fn pool(&self, element: &Element) -> &Pool {
        match element {
            Element::Bool => &self.bools,
            Element::Int => &self.ints,
            _ => &self.strings,
        }
    }
}

/// Names in the styles that tokens usually ask for.
fn spellings() -> impl Iterator<Item = String> {
    let styles: [fn(char) -> String; 7] = [
        |c| c.to_string(),
        |c| format!("{c}{c}"),
        |c| c.to_ascii_uppercase().to_string(),
        |c| format!("{}{c}", c.to_ascii_uppercase()),
        |c| format!("{c}1"),
        |c| format!("${c}"),
        |c| (c as u8 - b'a').to_string(),
    ];
    styles.into_iter().flat_map(|style| ('a'..='z').map(style))
}

/// Whether some field of names can hold this one in source text. With no syntax or no such field,
/// any name will do.
fn can_spell(grammar: &Grammar, name: &str) -> bool {
    let (shape, name) = (&grammar.shape, Value::text(name));
    let fields = super::kinds::input_kinds(shape).into_iter().flat_map(|kind| {
        let fields = shape.kind(kind).fields.iter();
        fields.positions(|field| field.element == Element::Name).map(move |field| (kind, field))
    });
    let mut fields = fields.peekable();
    fields.peek().is_none()
        || fields.any(|(kind, field)| grammar.concrete.can_spell(shape, kind, field, &name))
}
