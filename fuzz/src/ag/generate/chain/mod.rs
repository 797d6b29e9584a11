//! Grammars that are a chain of links, each of which passes a value through one mechanism. What a
//! chain crosses is known before it is written, and chains can be listed in order of length.

mod near;

use super::input::Growth;
use super::sizes::beside_a_threshold;
use crate::planted::Crossing;
use crate::trees::Choices;
use agoracle_syntax::features::{Feature, Features};
use arbitrary::Unstructured;
use itertools::Itertools;
use near::NearMisses;
use std::sync::LazyLock;

static SECTIONS: LazyLock<Vec<Link>> = LazyLock::new(|| {
    let sections = include_str!("links.txt").split("\n== ").skip(1);
    sections.map(Link::parse).collect()
});

/// Each link alone is listed so many times, since it has variants.
const ROUNDS_OF_ONE: u64 = 3;
/// A prime above the number of links, so that steps of this length visit every chain once.
const STRIDE: u64 = 7_919;

pub struct Link {
    name: &'static str,
    words: Vec<&'static str>,
    text: &'static str,
    crosses: Crossing,
    needs: Features,
}

impl Link {
    fn parse(section: &'static str) -> Link {
        let (head, text) = section.split_once('\n').expect("a section has a heading");
        let (name, words) = head.split_once(':').unwrap_or((head, ""));
        let words = words.split_whitespace().collect_vec();
        let crosses = words.iter().filter_map(|word| Crossing::named(word)).collect::<Crossing>();
        let needs = words.iter().filter_map(|word| Feature::named(word)).chain(crosses.needs());
        Link { name, text: text.trim(), crosses, needs: needs.collect(), words }
    }

    fn is(&self, word: &str) -> bool {
        self.words.contains(&word)
    }

    /// A generator of Java can declare only so much: a method has at most 255 parameters.
    fn largest_threshold(&self) -> usize {
        match self.text.contains("<*") {
            true if self.is("declares") => 64,
            true => 256,
            false => 1_000,
        }
    }

    /// Those that need no other features.
    pub fn within(allowed: &Features) -> Vec<&'static Link> {
        let can_collect = !brackets(allowed).is_empty();
        let links = SECTIONS.iter().filter(|one| !one.name.starts_with('?'));
        let links = links.filter(|one| can_collect || !one.text.contains("%["));
        links.filter(|one| one.needs.is_subset(allowed)).collect()
    }
}

fn brackets(allowed: &Features) -> Vec<[&'static str; 2]> {
    let all = [(Feature::Sets, ["{", "}"]), (Feature::CollectionOrder, ["[", "]"])];
    all.into_iter().filter(|one| allowed.contains(&one.0)).map(|one| one.1).collect()
}

/// The chain with this number in order of length. Each turn gives another order within a length.
pub fn listed(links: &[&'static Link], number: u64, turn: u64) -> Vec<&'static Link> {
    let count = links.len() as u64;
    let (mut left, mut length) = (number, 1);
    let share = |length| count.pow(length) * if length == 1 { ROUNDS_OF_ONE } else { 1 };
    while length < 4 && left >= share(length) {
        left -= share(length);
        length += 1;
    }
    let all = count.pow(length);
    let digits = (left % all * STRIDE + turn % all) % all;
    (0..length).map(|place| links[(digits / count.pow(place) % count) as usize]).collect()
}

/// A chain with a link for each mechanism of the crossing.
pub fn crossing(
    dice: &mut Unstructured,
    links: &[&'static Link],
    wanted: Crossing,
) -> Vec<&'static Link> {
    let mut chain: Vec<&Link> = vec![];
    let mut mechanisms = wanted.parts().collect_vec();
    dice.shuffle(&mut mechanisms);
    for mechanism in mechanisms {
        if !chain.iter().any(|one| one.crosses.has(mechanism)) {
            chain.extend(dice.any(links.iter().filter(|one| one.crosses.has(mechanism))));
        }
    }
    if chain.len() < 2 || chain.len() == 2 && dice.one_in(3) {
        chain.extend(dice.try_pick(links));
    }
    dice.shuffle(&mut chain);
    chain
}

/// As many links with near misses as a chain can have, since each tries only one sort of them.
pub fn near(dice: &mut Unstructured, links: &[&'static Link]) -> Vec<&'static Link> {
    let weight =
        |link: &&Link| 4 * usize::from(link.is("near")) + usize::from(link.text.contains("$put"));
    let weights = links.iter().map(weight).collect_vec();
    (0..4).map(|_| links[dice.weighted(&weights)]).collect()
}

/// One link in which a large size shows, and sometimes another.
pub fn large(
    dice: &mut Unstructured,
    links: &[&'static Link],
    growth: Growth,
) -> Vec<&'static Link> {
    let word = match growth {
        Growth::None => "sized",
        Growth::Wide { most: 65_536.. } => "flat",
        Growth::Wide { .. } if dice.percent(25) => "flat",
        Growth::Wide { .. } if dice.percent(70) => "wide",
        Growth::Deep { .. } if dice.percent(60) => "deep",
        Growth::Long => "long",
        _ => "",
    };
    let first = dice.any(links.iter().filter(|one| word.is_empty() || one.is(word)));
    let second = (word != "flat" && dice.one_in(4)).then(|| dice.pick(links));
    let mut chain = first.into_iter().chain(second).copied().collect_vec();
    dice.shuffle(&mut chain);
    chain
}

/// The text of a chain's grammar, and the attribute in which all of it shows.
pub fn write(
    dice: &mut Unstructured,
    chain: &[&Link],
    allowed: &Features,
    is_large: bool,
) -> (String, String) {
    let (mut text, mut below) = (expand(dice, "?shape\n"), "v");
    let (mut may_fail, mut may_err, mut may_cycle) = (false, false, false);
    if dice.percent(65) {
        text += &expand(dice, "?base\n");
        below = "u";
    }
    for (link, name) in chain.iter().zip(["a", "b", "c", "d"]) {
        may_cycle |= link.is("cycles");
        may_err |= link.is("errors") && !link.is("cycles");
        // A failure that only an early round meets has no specified outcome. Nor has a fixed point
        // in which the order of iteration decides whether an error or a cycle comes first.
        let is_open =
            may_fail && link.is("wanes") || may_cycle && may_err && link.is("fixed-points");
        let read = if is_open { "v" } else { below };
        let size = match is_large {
            true => beside_a_threshold(dice, link.largest_threshold()),
            false => dice.between(2, 5),
        };
        let [open, close] = dice.any(brackets(allowed)).unwrap_or_default();
        let own = repeated(&expand(dice, link.text), size).replace('$', name).replace('@', read);
        let own = own.replace('#', &size.to_string()).replace("%[", open).replace("%]", close);
        if link.text.contains("$put") {
            let near = NearMisses::generate(dice, allowed, link.is("rising"));
            text += &own.replace("%T", &near.ty).replace("%0", &near.values[0]);
            text += &near.functions(name);
        } else {
            text += &(own + "\n");
        }
        (below, may_fail) = (name, may_err || may_cycle);
    }
    let mut top = below.to_string();
    if chain.last().is_some_and(|link| link.text.contains("$z")) {
        top.push('z');
    // One failing node would hide all the others.
    } else if !is_large && dice.percent(if may_fail || chain.len() > 3 { 15 } else { 45 }) {
        text += &expand(dice, "?show\n").replace('@', below);
        top = "z".into();
    }
    for function in ["mix", "fold"] {
        if text.contains(&format!("{function}(")) {
            text += &expand(dice, &format!("?{function}\n"));
        }
    }
    (text, top)
}

/// Chooses among the alternatives, and writes the pieces in.
fn expand(dice: &mut Unstructured, mut rest: &str) -> String {
    let mut text = String::new();
    while let Some(first) = rest.chars().next() {
        let piece = || SECTIONS.iter().find(|one| rest.starts_with(one.name));
        if let Some(inside) = rest.strip_prefix("<<") {
            let (options, after) = alternatives(inside);
            let chosen = *dice.pick(&options);
            text += &expand(dice, chosen);
            rest = after;
        } else if let Some(piece) = (first == '?').then(piece).flatten() {
            text += &expand(dice, piece.text);
            rest = &rest[piece.name.len()..];
        } else {
            text.push(first);
            rest = &rest[first.len_utf8()..];
        }
    }
    text
}

/// Writes what stands between `<*` and `*>` so many times, with a number for each `&`.
fn repeated(text: &str, times: usize) -> String {
    let mut parts = text.split("<*");
    let mut whole = parts.next().unwrap_or_default().to_string();
    for part in parts {
        let (each, after) = part.split_once("*>").expect("a repetition ends");
        whole.extend((1..=times).map(|nth| each.replace('&', &nth.to_string())));
        whole += after;
    }
    whole
}

/// What stands between the `||` up to the closing `>>`, and what follows that.
fn alternatives(text: &str) -> (Vec<&str>, &str) {
    let (mut options, mut depth, mut start, mut at) = (vec![], 0, 0, 0);
    loop {
        let mark = &text[at..at + 2];
        match (mark, depth) {
            ("||" | ">>", 0) => {
                options.push(text[std::mem::replace(&mut start, at + 2)..at].trim())
            }
            ("<<", _) => depth += 1,
            _ => {}
        }
        match (mark, depth) {
            (">>", 0) => return (options, &text[start..]),
            (">>", _) => depth -= 1,
            _ => {}
        }
        at += if ["<<", "||", ">>"].contains(&mark) { 2 } else { 1 };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::campaign::bytes_of_case;
    use agoracle_syntax::{ag, features};

    #[test]
    fn every_link_is_well_typed_and_needs_only_what_it_says() {
        let all: Features = Feature::ALL.iter().copied().collect();
        let mut problems = vec![];
        for (link, seed) in Link::within(&all).into_iter().cartesian_product(0..6) {
            let mut allowed = if seed % 2 == 0 { link.needs.clone() } else { all.clone() };
            allowed.extend([Feature::Core]);
            allowed.extend(link.text.contains("%[").then_some(Feature::Sets));
            let bytes = bytes_of_case(seed, link.text.len() as u64, 512);
            let (text, _) = write(&mut Unstructured::new(&bytes), &[link], &allowed, false);
            match ag::from_text(link.name, &text).map(|one| features::of_grammar(&one)) {
                Ok(needs) if needs.is_subset(&allowed) => {}
                Ok(needs) => problems.push(format!("{} needs {needs:?}", link.name)),
                Err(errors) => problems.push(errors.to_string()),
            }
        }
        assert!(problems.is_empty(), "{}", problems.join("\n"));
    }

    #[test]
    fn chains_are_listed_once_each_in_order_of_length() {
        let links = &Link::within(&Features::new())[..5];
        let names = |number| listed(links, number, 3).iter().map(|one| one.name).collect_vec();
        let chains = (0..5 * ROUNDS_OF_ONE + 25 + 125).map(names).collect_vec();
        assert!(chains.is_sorted_by_key(Vec::len));
        assert_eq!(chains.iter().unique().count(), 5 + 25 + 125);
    }
}
