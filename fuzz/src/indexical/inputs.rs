//! The parse trees of a grammar, as a space to search.

use crate::trees::{Pool, Scalars, Space};
use agoracle_syntax::indexical::Grammar;
use agoracle_syntax::{Diagnostic, Element, Symbol, Value};
use itertools::Itertools;

/// Of the numbers or strings that a token can be, so many are enumerated. The rest are only drawn.
const MOST_ENUMERATED: usize = 5;

/// Whether a token of the class can be any of the plain names that a search makes up.
fn is_for_names(grammar: &Grammar, class: usize) -> bool {
    let symbols = || grammar.ast.productions().flat_map(|(_, production)| &production.right);
    let is_word = |name: &str| symbols().any(|symbol| symbol.quoted && *symbol.text == *name);
    ('a'..='z').map(String::from).all(|name| is_word(&name) || grammar.can_spell(class, &name))
}

/// As [`space`], unless the trees with some class of token would have to be left out.
pub fn whole_space(grammars: &[&Grammar]) -> Result<Space, Diagnostic> {
    let grammar = grammars[0];
    let mut classes = grammar.tokens.iter().enumerate();
    let Some((_, token)) = classes.find(|&(class, _)| grammar.samples(class).is_empty()) else {
        return Ok(space(grammars));
    };
    let message = format!("cannot make up a `{}` to search with", token.name);
    Err(Diagnostic::new(&token.span, message).with_help("its simplest texts are all quoted words"))
}

/// The trees of the first grammar, with tokens that include the constants of all of them.
pub fn space(grammars: &[&Grammar]) -> Space {
    let grammar = grammars[0];
    let bodies = || grammars.iter().flat_map(|one| one.ast.bodies());
    let strings = bodies().flat_map(|body| body.strings()).cloned().unique().collect_vec();
    let constants = bodies().flat_map(|body| body.constants()).filter_map(Value::as_integer);
    let numbers =
        ["0", "1", "2"].map(String::from).into_iter().chain(constants.map(|n| n.to_string()));
    let numbers = numbers.chain(["3", "10", "4294967296"].map(String::from)).unique().collect_vec();
    let looks_into_texts = grammars.iter().any(|one| one.looks_into_texts());

    let mut shape = grammar.shape.clone();
    let (mut named, mut ints, mut texts) = (Vec::new(), Vec::new(), Vec::new());
    for (class, token) in grammar.tokens.iter().enumerate() {
        let can_spell = |text: &str| grammar.can_spell(class, text);
        let element = if token.is_number() && numbers.iter().any(|n| can_spell(n)) {
            let spelt = numbers.iter().filter(|n| can_spell(n));
            ints.extend(
                spelt.filter_map(|n| agoracle_syntax::indexical::number(n)).map(Value::number),
            );
            Element::Int
        } else if !token.is_number() && !looks_into_texts && is_for_names(grammar, class) {
            named.push(class);
            Element::Name
        } else {
            let spelt = strings.iter().filter(|text| can_spell(text)).map(|text| text.to_string());
            let samples = grammar.samples(class);
            let (first, rest) = samples.split_at(samples.len().min(2));
            let all = first.iter().cloned().chain(spelt).chain(rest.iter().cloned()).unique();
            texts.extend(all.map(Value::text).enumerate());
            Element::Str
        };
        let kind = grammar.token_kind(&token.name).expect("it is a class");
        shape.kinds[kind as usize].fields[0].element = element;
    }

    let can_spell = |name: &str| named.iter().any(|&class| grammar.can_spell(class, name));
    // The words of another grammar are no names there, so they cannot be renamed either.
    let symbols =
        grammars.iter().flat_map(|one| one.ast.productions()).flat_map(|(_, one)| &one.right);
    let words = symbols.filter(|symbol| symbol.quoted).map(|symbol| symbol.text.clone());
    let literals: Vec<Symbol> = strings.iter().cloned().chain(words).collect();
    let mut scalars = Scalars::new(&literals, can_spell);
    if !ints.is_empty() {
        scalars.ints = Pool { enumerated: ints.len().min(MOST_ENUMERATED), values: ints };
    }
    if !texts.is_empty() {
        texts.sort_by_key(|(rank, _)| *rank);
        let enumerated =
            texts.iter().filter(|(rank, _)| *rank < 3).unique_by(|(_, text)| text).count();
        let values = texts.into_iter().map(|(_, text)| text).unique().collect();
        scalars.strings = Pool { values, enumerated };
    }
    Space::new(&shape, scalars)
}
