//! The values that tokens are given. A string is a name unless something says otherwise.

use super::files::{matches, pattern};
use super::kinds;
use super::model::{Component, Form, Model, simple};
use super::parser::{Flow, Made, Parser};
use super::settings::Settings;
use agoracle_fuzz::trees::{Pool, Scalars};
use agoracle_syntax::{Diagnostic, Element, KindId, Slot, Symbol, Tree, Value};
use itertools::Itertools;
use std::collections::BTreeMap;

/// Each name that is never renamed multiplies the trees of every size.
const MOST_LITERALS: usize = 6;
const MOST_FROM_SAMPLES: usize = 16;

/// The names that equations compare with, look up or declare, the most frequent first.
pub fn literal_names(settings: &Settings, code: &str) -> Vec<Symbol> {
    let uses = r#"(?:\b(?:equals\w*|(?:starts|ends)With|contains|\w*[lL]ookup\w*|new\s+\w+)\s*\(|\bcase|[=!]=)\s*"([A-Za-z_$][\w$]*)"|"([A-Za-z_$][\w$]*)"\s*\.equals"#;
    let counts = matches(uses, code).into_iter().counts().into_iter();
    let spelt = counts.sorted_by_key(|&(name, count)| (!count, name)).take(MOST_LITERALS);
    let spelt = spelt.map(|(name, _)| name.to_string());
    let all = settings.names.iter().cloned().chain(spelt).chain(telling_names(code));
    all.unique().map(Symbol::from).collect()
}

/// Names for equations that look into them, to which renaming is not all the same.
fn telling_names(code: &str) -> impl Iterator<Item = String> {
    let lengths = matches(r"\.length\(\)\s*(?:[<>]=?|[=!]=)\s*(\d{1,3})\b", code).into_iter();
    let lengths = lengths.flat_map(str::parse::<usize>).flat_map(|length| [length, length + 1]);
    let long = lengths.filter(|&length| length > 1).map(|length| "a".repeat(length));
    let parts = r#"\.(?:(?:starts|ends)With|contains|indexOf)\(\s*["']([\w$]+)["']"#;
    let around =
        matches(parts, code).into_iter().flat_map(|part| [format!("{part}a"), format!("a{part}")]);
    let has_case = pattern(r"\b(?:(?:to|is)(?:Upper|Lower)Case|\w+IgnoreCase)\(").is_match(code);
    has_case.then(|| "A".into()).into_iter().chain(long.chain(around).unique().take(MOST_LITERALS))
}

/// The integers that equations compare with, and their neighbours.
pub fn numbers(code: &str) -> Vec<i64> {
    let compared = r"(?:[<>]=?|[=!]=|%|\bcase)\s*(-?\d{1,9})\b|\b(\d{1,9})\s*(?:[<>]|[=!]=)";
    let constants =
        matches(compared, code).into_iter().filter_map(|digits| digits.parse::<i64>().ok());
    let near = constants.flat_map(|n| [n, n + 1, n - 1]);
    // No parser builds a negative numeral, so only an equation can ask for one.
    [0, 1, 2, 3, 10]
        .into_iter()
        .chain(near.filter(|&n| n >= 0 || code.contains(&n.to_string())))
        .unique()
        .collect()
}

pub fn scalars(settings: &Settings, code: &str) -> Scalars {
    Scalars::new(&literal_names(settings, code), |_| true)
}

/// The pool of each token that does not hold a name, by kind and index.
pub fn pools(
    model: &Model,
    settings: &Settings,
    parser: Option<&Parser>,
    code: &str,
    samples: &[&Tree],
) -> Result<BTreeMap<(KindId, usize), Pool>, Diagnostic> {
    let numbers = numbers(code);
    let parsed =
        |how: &str| matches(&format!(r"(?:{how})\s*\(\s*(?:\w+\(\)\.)*get(\w+)\(\)"), code);
    let (as_number, as_bool) = (
        parsed(r"(?:Integer|Long|Double|Float)\.(?:parse\w+|valueOf)|new Big\w+"),
        parsed(r"Boolean\.(?:parseBoolean|valueOf)"),
    );
    let inferred = |kind: KindId, index: usize, token: &Component| {
        let name = &model.class(kind).name;
        let passed = parser.and_then(|parser| parser.passes(name, index, &token.name));
        let is_id = ["ID", "NAME"].contains(&&*token.name.to_uppercase());
        let terminals = passed.into_iter().flatten().filter_map(|made| match made {
            Made::Terminal(terminal) => Some(terminal),
            _ => None,
        });
        let holder =
            Some(name).filter(|_| !is_id || name.contains("Lit") || name.contains("Numeral"));
        let words =
            terminals.chain([&token.name]).chain(holder).flat_map(|name| words(name)).collect_vec();
        let says = |wanted: &[&str]| words.iter().any(|word| wanted.contains(&&**word));
        let is_parsed = |getters: &[&str]| !is_id && getters.contains(&&*token.name);
        let texts = |texts: &[&str]| texts.iter().map(|&text| Value::text(text)).collect_vec();
        let (values, enumerated) = match (simple(&token.class), token.scalar()?) {
            (_, Element::Bool) => return None,
            (_, Element::Int) => {
                (numbers.iter().map(|&n| Value::number(n)).filter(|n| fits(token, n)).collect(), 2)
            }
            ("char" | "Character", _) => (texts(&["a", "b", "0"]), 2),
            _ if !token.constants.is_empty() => {
                (token.constants.iter().map(|one| Value::text(&**one)).collect(), usize::MAX)
            }
            (_, Element::Str) => (texts(&["0.0", "1.5", "1.0"]), 2),
            _ if let Some(spelt) = passed.and_then(spelt) => (spelt, usize::MAX),
            _ if is_parsed(&as_bool) || says(&["BOOL", "BOOLEAN"]) => {
                (texts(&["false", "true"]), 2)
            }
            _ if is_parsed(&as_number)
                || says(&[
                    "NUM", "NUMERAL", "NUMBER", "INT", "INTEGER", "LONG", "FLOAT", "DOUBLE",
                    "REAL", "DIGITS",
                ]) =>
            {
                (numbers.iter().map(|n| Value::text(n.to_string())).collect(), 2)
            }
            _ => return None,
        };
        Some(Pool { enumerated: values.len().min(enumerated), values })
    };
    let mut pools: BTreeMap<_, _> = all(model)
        .filter_map(|(kind, index, token)| Some(((kind, index), inferred(kind, index, token)?)))
        .collect();
    for (place, pool) in of_samples(model, samples) {
        let own =
            pools.entry(place).or_insert(Pool { values: Vec::new(), enumerated: pool.enumerated });
        own.values = own.values.drain(..).chain(pool.values).unique().collect();
    }
    // A key that names a kind comes after those that do not.
    for (key, given) in settings.tokens.iter().sorted_by_key(|(key, _)| key.get_ref().contains('.'))
    {
        let (holder, name) = key.get_ref().split_once('.').unzip();
        let sort = holder.map(|holder| kinds::named(model, settings, key, holder)).transpose()?;
        let name = name.unwrap_or(key.get_ref());
        let tokens =
            all(model).filter(|(kind, ..)| sort.as_ref().is_none_or(|sort| sort.contains(*kind)));
        let (chosen, others): (Vec<_>, Vec<_>) = tokens.partition(|(.., token)| token.name == name);
        if chosen.is_empty() || given.is_empty() {
            let problem =
                if chosen.is_empty() { "there is no such token" } else { "a pool needs a value" };
            return Err(settings
                .problem(key, problem)
                .suggesting(name, others.iter().map(|one| &*one.2.name)));
        }
        for (kind, index, token) in chosen {
            let convert = |value: &toml::Value| {
                let converted = match (value, token.scalar()) {
                    (toml::Value::Boolean(truth), Some(Element::Bool)) => Some(Value::Bool(*truth)),
                    (toml::Value::Integer(number), Some(Element::Int)) => {
                        Some(Value::number(*number))
                    }
                    (toml::Value::String(text), Some(Element::Name | Element::Str)) => {
                        Some(Value::text(&**text))
                    }
                    (
                        toml::Value::Integer(_) | toml::Value::Float(_),
                        Some(Element::Name | Element::Str),
                    ) => Some(Value::text(value.to_string())),
                    _ => None,
                };
                let misfit = || {
                    settings.problem(
                        key,
                        format!("{value} does not fit the type `{}`", simple(&token.class)),
                    )
                };
                converted.filter(|value| fits(token, value)).ok_or_else(misfit)
            };
            let values: Vec<Value> = given.iter().map(convert).try_collect()?;
            let values = values.into_iter().unique().collect_vec();
            pools.insert((kind, index), Pool { enumerated: values.len(), values });
        }
    }
    Ok(pools)
}

/// The strings that samples show to be no names: most do not look like one, or they are a few
/// words that are often repeated and that no other token has.
fn of_samples(model: &Model, samples: &[&Tree]) -> Vec<((KindId, usize), Pool)> {
    let held = samples.iter().flat_map(|tree| {
        tree.nodes().flat_map(move |node| {
            let slots = tree.slots(node).iter().enumerate();
            slots.filter_map(move |(index, slot)| match slot {
                Slot::Value(Value::Text(text)) => Some(((tree.kind(node), index), text)),
                _ => None,
            })
        })
    });
    let by_token = held.into_group_map();
    let holders = by_token.values().flat_map(|texts| texts.iter().unique()).counts();
    let name = pattern(r"^[\p{Alphabetic}_$][\w$.]*$");
    let pool = |((kind, index), texts): (&(KindId, usize), &Vec<&Symbol>)| {
        let counts = texts.iter().counts();
        let are_odd = 2 * texts.iter().filter(|text| !name.is_match(text)).count() > texts.len();
        let are_words =
            texts.len() >= 10 * counts.len().max(2) && counts.keys().all(|text| holders[text] == 1);
        let frequent =
            counts.iter().sorted_by_key(|(text, count)| (!**count, **text)).take(MOST_FROM_SAMPLES);
        let values = frequent.map(|(text, _)| Value::text(&****text)).collect_vec();
        let is_string = model.shape.kind(*kind).fields[*index].element == Element::Name;
        (is_string && (are_odd || are_words))
            .then(|| ((*kind, *index), Pool { enumerated: values.len().min(2), values }))
    };
    by_token.iter().filter_map(pool).collect()
}

fn all(model: &Model) -> impl Iterator<Item = (KindId, usize, &Component)> {
    let concrete = model.shape.kind_ids().filter(|&kind| model.class(kind).is_concrete);
    let components = concrete.flat_map(|kind| {
        model.class(kind).components.iter().enumerate().map(move |(index, one)| (kind, index, one))
    });
    components.filter(|(.., one)| one.form == Form::Token)
}

/// Whether Java can hold the value in this token.
pub fn fits(token: &Component, value: &Value) -> bool {
    let bits = |bits: u32| {
        let number = value.as_integer().and_then(|number| i64::try_from(number).ok());
        number.is_some_and(|number| matches!(number >> (bits - 1), 0 | -1))
    };
    match (simple(&token.class), value) {
        ("byte" | "Byte", _) => bits(8),
        ("short" | "Short", _) => bits(16),
        ("int" | "Integer", _) => bits(32),
        ("long" | "Long", _) => bits(64),
        ("char" | "Character", Value::Text(text)) => text.encode_utf16().count() == 1,
        ("float" | "Float" | "double" | "Double" | "BigDecimal", Value::Text(text)) => {
            text.parse::<f64>().is_ok_and(f64::is_finite)
        }
        (_, Value::Text(text)) => {
            token.constants.is_empty() || token.constants.iter().any(|one| **one == **text)
        }
        _ => true,
    }
}

/// The texts, if the parser passes no others.
fn spelt(flow: &Flow) -> Option<Vec<Value>> {
    let text = |made: &Made| match made {
        Made::Text(text) => Some(Value::text(&**text)),
        _ => None,
    };
    flow.iter().map(text).collect::<Option<Vec<_>>>().filter(|texts| !texts.is_empty())
}

/// `INT` and `LITERAL`, for `IntLiteral` or `INT_LITERAL`.
fn words(name: &str) -> Vec<String> {
    matches("([A-Z]?[a-z]+|[A-Z]+)", name).into_iter().map(str::to_uppercase).collect()
}
