//! Numbers and strings beyond those that are enumerated: built from what grammars mention, or drawn.

use super::change::{Change, scalars_in};
use super::{Choices, Mentions, Scalars, Space, input_kinds};
use agoracle_syntax::{Element, NodeId, Slot, Tree, Value};
use dashu::integer::IBig;
use itertools::{Itertools, iproduct};

/// So many strings of a grammar are joined with each other, and stretched to so many lengths.
const MOST_JOINED: usize = 8;
const MOST_STRETCHED: usize = 300;
const CHARACTERS: [&str; 9] = ["c", "z", "0", "1", "Z", "_", " ", ".", "\n"];

impl Scalars {
    /// Adds the samples that `fits` accepts. What is enumerated stays as it is.
    pub fn widen(&mut self, mentions: Mentions, fits: impl Fn(&Value) -> bool) {
        let samples = [integers(&mentions), strings(&mentions)];
        for (pool, samples) in [&mut self.ints, &mut self.strings].into_iter().zip(samples) {
            let others = pool.values.split_off(pool.enumerated);
            let samples = samples.into_iter().chain(others).filter(&fits);
            pool.values = pool.values.drain(..).chain(samples).unique().collect();
        }
        self.mentions = mentions;
    }

    /// An `Int` or a `Str`, which may be made from the `known` ones of that type.
    pub(super) fn draw(
        &self,
        element: &Element,
        known: &[Value],
        choices: &mut impl Choices,
    ) -> Value {
        let pool = self.pool(element);
        let way = choices.below(8);
        let mut piece = || {
            let among = match choices.below(3) {
                0 => pool.enumerated(),
                1 if !known.is_empty() => known,
                _ => &pool.values,
            };
            choices.pick(among).clone()
        };
        let pieces = [piece(), piece(), piece()];
        match (way, &pieces) {
            (0..=3, _) => pieces[0].clone(),
            (_, [Value::Text(a), Value::Text(b), Value::Text(c)]) => {
                let joined = [&**a, b, if way < 6 { "" } else { c }].concat();
                // Joining what was joined before must not double a string without end.
                if joined.len() > 256 { pieces[0].clone() } else { Value::text(joined) }
            }
            (4, [Value::Number(a), Value::Number(b), _]) => {
                let (a, b) = (&**a, &**b);
                let result = [a + b, a - b, a * b][choices.below(3)].clone();
                Value::number(i32::try_from(result.floor()).unwrap_or(0))
            }
            (5, [Value::Number(a), ..]) => Value::number(a.floor() + choices.below(7) - 3),
            _ => {
                let size = 8 << choices.below(9);
                Value::number(IBig::from(choices.below(size + size / 2)) - size / 2)
            }
        }
    }
}

fn integers(mentions: &Mentions) -> Vec<Value> {
    let whole = mentions.numbers().map(|number| number.floor());
    let near = whole.clone().flat_map(|n| [n.clone(), &n + 1, n - 1]);
    let mirrored = whole.flat_map(|n| [-&n, -&n - 1, &n * 2]);
    near.chain((3..=12).chain([-2, -3]).map(IBig::from))
        .chain(mirrored)
        .map(Value::number)
        .collect()
}

/// Shortest first.
fn strings(mentions: &Mentions) -> Vec<Value> {
    let lengths = mentions.lengths();
    let spelt = mentions.texts().filter(|text| !text.is_empty());
    let joined = spelt.clone().take(MOST_JOINED);
    let mut built = lengths.iter().map(|&length| "a".repeat(length)).collect_vec();
    for text in spelt {
        let characters = text.chars().map(String::from).collect_vec();
        built.extend([
            text.to_string(),
            format!("{text}a"),
            format!("a{text}"),
            format!("a{text}b"),
            format!("a{text}a"),
            format!("a{text}a{text}a"),
            characters[1..].concat(),
            characters[..characters.len() - 1].concat(),
            text.to_uppercase(),
            text.to_lowercase(),
        ]);
        built.extend(characters);
    }
    built.extend(iproduct!(joined.clone(), joined.clone()).map(|(a, b)| format!("{a}{b}")));
    for (text, &length) in iproduct!(joined, lengths.iter().take(MOST_JOINED)) {
        let padding = "a".repeat(length.saturating_sub(text.chars().count()));
        built.extend([format!("{text}{padding}"), format!("{padding}{text}"), text.repeat(length)]);
    }
    built.extend(lengths.iter().map(|&length| ('a'..='z').cycle().take(length).collect()));
    built.extend(CHARACTERS.map(String::from));
    built.into_iter().sorted_by_key(|text| text.chars().count()).map(Value::text).collect()
}

/// Where a tree holds a scalar: the node, the field and the index within it.
pub type ScalarPlace = (NodeId, u32, usize);

impl Space {
    /// Whether some input has a field of this type of scalar.
    pub fn holds(&self, element: &Element) -> bool {
        let kinds = input_kinds(&self.shape).into_iter();
        kinds.flat_map(|kind| &self.shape.kind(kind).fields).any(|field| field.element == *element)
    }

    /// Whether inputs have numbers or strings, of which a search can only try some.
    pub fn is_sampled(&self) -> bool {
        self.holds(&Element::Int) || self.holds(&Element::Str)
    }

    /// The tree's scalars of one type, with their places.
    pub fn scalars_of(&self, tree: &Tree, element: &Element) -> Vec<(ScalarPlace, Value)> {
        let fields = self.fields(tree).filter(|(.., field)| field.element == *element);
        let scalars = fields.flat_map(|(node, field, _)| {
            let items = scalars_in(&tree.slots(node)[field as usize]).iter().enumerate();
            items.map(move |(index, value)| ((node, field, index), value.clone()))
        });
        scalars.collect()
    }

    pub fn with_scalar(&self, tree: &Tree, places: &[ScalarPlace], new: &Value) -> Tree {
        let mut change = Change::of(&self.shape, tree);
        let takes = |&&(node, field, _): &&ScalarPlace| {
            let own = self.scalars.token(tree.kind(node), field as usize);
            own.is_none_or(|own| own.values.contains(new))
        };
        for &(node, field, index) in places.iter().filter(takes) {
            match change.slot(node, field) {
                Slot::Value(Value::List(items)) => {
                    *items = [&items[..index], std::slice::from_ref(new), &items[index + 1..]]
                        .concat()
                        .into();
                }
                slot => *slot = Slot::Value(new.clone()),
            }
        }
        change.builder.finish(Tree::ROOT)
    }

    /// With a drawn number or string in one place, or wherever that place's value stands.
    pub fn redrawn(&self, tree: &Tree, choices: &mut impl Choices) -> Option<Tree> {
        let both = [Element::Int, Element::Str].map(|one| (self.scalars_of(tree, &one), one));
        let present = both.into_iter().filter(|(held, _)| !held.is_empty()).collect_vec();
        if present.is_empty() {
            return None;
        }
        let (held, element) = choices.try_pick(&present)?;
        let known = held.iter().map(|(_, value)| value.clone()).collect_vec();
        let new = self.scalars.draw(element, &known, choices);
        let ((chosen, old), is_everywhere) = (choices.try_pick(held)?, choices.one_in(3));
        let own = self.scalars.token(tree.kind(chosen.0), chosen.1 as usize);
        let new = own.and_then(|own| choices.try_pick(&own.values)).cloned().unwrap_or(new);
        let places =
            held.iter().filter(|(at, value)| at == chosen || is_everywhere && value == old);
        Some(self.with_scalar(tree, &places.map(|(at, _)| *at).collect_vec(), &new))
    }

    /// Now and then, with a list as long as a number that the grammars mention.
    pub fn stretched(&self, tree: &Tree, choices: &mut impl Choices) -> Option<Tree> {
        let mentions = &self.scalars.mentions;
        let lengths = mentions.counts(MOST_STRETCHED).filter(|&n| n > 5).collect_vec();
        if !mentions.measures || lengths.is_empty() || !choices.one_in(16) {
            return None;
        }
        let lists = self.fields(tree).filter(|(.., field)| field.arity.is_list()).collect_vec();
        let (&(node, field, _), &length) = (choices.try_pick(&lists)?, choices.try_pick(&lengths)?);
        let mut change = Change::of(&self.shape, tree);
        *change.slot(node, field) = match &tree.slots(node)[field as usize] {
            Slot::Children(children) => {
                let least = match children.iter().min_by_key(|&&one| tree.descendants(one).len()) {
                    Some(&least) => tree.subtree(least),
                    None => self.random_of(self.field(tree, node, field).sort()?, choices, 1)?,
                };
                let fits = least.nodes().len() * length <= 4 * MOST_STRETCHED;
                let copies =
                    (children.len()..length).map(|_| change.builder.copy(&least, Tree::ROOT));
                Slot::Children(children.iter().copied().chain(fits.then_some(copies)?).collect())
            }
            slot => Slot::Value(Value::list(scalars_in(slot).iter().cycle().take(length).cloned())),
        };
        change.finish()
    }
}
