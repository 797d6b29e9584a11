//! The arguments with which an attribute is asked about a tree: listed in order, drawn, and shrunk.

use super::shrink::simpler_scalar;
use super::{Choices, Space, name_sites};
use agoracle_syntax::ag::ty::Ty;
use agoracle_syntax::{Element, NodeRef, Tree, Value};
use dashu::rational::RBig;
use itertools::{Itertools, iproduct};

/// Of the arguments that are not [few](is_few), so many tuples are listed for one parameter, for
/// two, and for more.
const MOST_LISTED: [usize; 3] = [64, 256, 1_024];
const MOST_SAMPLED: usize = 4_096;

/// Whether a tree leaves so few values of the type that all are listed.
pub fn is_few(ty: &Ty) -> bool {
    match ty {
        Ty::Tuple(parts) => parts.iter().all(is_few),
        Ty::Optional(present) => is_few(present),
        _ => matches!(ty, Ty::Bool | Ty::Name | Ty::Node | Ty::Enum(_)),
    }
}

pub struct Arguments<'a> {
    space: &'a Space,
    tree: &'a Tree,
    types: &'a [Ty],
    names: Vec<Value>,
    nodes: Vec<Value>,
}

impl Space {
    /// `named` are the nodes of named trees that may be arguments too.
    pub fn arguments<'a>(
        &'a self,
        tree: &'a Tree,
        types: &'a [Ty],
        named: &[NodeRef],
    ) -> Arguments<'a> {
        let spelt = self.scalars.literal_names().iter().cloned();
        let mut names = name_sites(&self.shape, tree).cloned().chain(spelt).unique().collect_vec();
        let strangers = types.iter().map(room_for_names).sum();
        names.extend(self.unused_names(&names).take(strangers).collect_vec());
        let nodes = tree.nodes().map(NodeRef::Input).map(Value::Node).chain([Value::Null]);
        let nodes = nodes.chain(named.iter().cloned().map(Value::Node)).collect();
        Arguments { space: self, tree, types, names, nodes }
    }
}

/// How many different new names an argument of the type is given.
fn room_for_names(ty: &Ty) -> usize {
    match ty {
        Ty::Name => 1,
        Ty::Optional(present) => room_for_names(present),
        Ty::Tuple(parts) => parts.iter().map(room_for_names).sum(),
        _ => 3 * usize::from(ty.mentions(&Ty::Name)),
    }
}

impl Arguments<'_> {
    /// With the enumerated scalars, and lists, sets and maps of up to two. Simplest first.
    pub fn listed(&self) -> Vec<Vec<Value>> {
        let many = self.types.iter().filter(|ty| !is_few(ty)).count();
        self.tuples(false, MOST_LISTED[many.clamp(1, 3) - 1])
    }

    /// With every sample of a scalar, and longer lists, sets and maps.
    pub fn sampled(&self) -> Vec<Vec<Value>> {
        let few = self.types.iter().filter(|ty| is_few(ty)).map(|ty| self.values(ty, true).len());
        self.tuples(true, (MOST_SAMPLED / few.fold(1, usize::saturating_mul).max(1)).max(64))
    }

    /// Every choice for the parameters that have few, with the first `most` for the others.
    fn tuples(&self, is_wide: bool, most: usize) -> Vec<Vec<Value>> {
        let (few, many): (Vec<_>, Vec<_>) = self.types.iter().partition(|ty| is_few(ty));
        let [few, many] = [(few, usize::MAX), (many, most)].map(|(types, most)| {
            product(&types.iter().map(|ty| self.values(ty, is_wide)).collect_vec(), most)
        });
        let tuples = iproduct!(&many, &few).map(|(many, few)| {
            let (mut many, mut few) = (many.iter(), few.iter());
            let next = |ty| if is_few(ty) { few.next() } else { many.next() };
            self.types.iter().filter_map(next).cloned().collect()
        });
        tuples.collect()
    }

    /// Simplest first. With `is_wide`, those that [`sampled`](Self::sampled) takes.
    pub fn values(&self, ty: &Ty, is_wide: bool) -> Vec<Value> {
        let scalars = &self.space.scalars;
        let pool = |element| match scalars.pool(&element) {
            pool if is_wide => pool.values.clone(),
            pool => pool.enumerated().to_vec(),
        };
        let rows = |ty: &Ty| self.rows(ty, &self.values(ty, is_wide), is_wide).into_iter();
        let values = match ty {
            Ty::Bool => pool(Element::Bool),
            Ty::Int => pool(Element::Int),
            Ty::Rat => {
                let fractions = self.fractions().take(if is_wide { usize::MAX } else { 4 });
                let mut ints = pool(Element::Int);
                let later = ints.split_off(scalars.ints.enumerated);
                ints.into_iter().chain(fractions.interleave(later)).collect()
            }
            Ty::Str | Ty::Literal => pool(Element::Str),
            Ty::Name if is_wide => {
                self.names.iter().cloned().chain(scalars.unspellable_names()).collect()
            }
            Ty::Name => self.names.clone(),
            Ty::Node => self.nodes.clone(),
            Ty::List(element) => rows(element).map(Value::list).collect(),
            Ty::Set(element) => rows(element).map(Value::set).collect(),
            Ty::Map(key, value) => {
                let parts = [key, value].map(|ty| self.values(ty, is_wide));
                let by_keys = self
                    .rows(key, &parts[0], is_wide)
                    .into_iter()
                    .map(|keys| Value::map(keys.into_iter().zip(parts[1].iter().cycle().cloned())));
                let entries = rows(&Ty::tuple([(**key).clone(), (**value).clone()]));
                entries.map(map_of).interleave(by_keys).collect()
            }
            Ty::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.values(part, is_wide)).collect_vec();
                let most = if is_few(ty) { usize::MAX } else { MOST_SAMPLED };
                product(&parts, most).into_iter().map(Value::tuple).collect()
            }
            Ty::Enum(declared) => declared.members.iter().cloned().map(Value::Text).collect(),
            Ty::Optional(present) => {
                let present = self.values(present, is_wide).into_iter().map(Some);
                [None].into_iter().chain(present).map(Value::list).collect()
            }
            Ty::Term | Ty::Never | Ty::Record(_) | Ty::Named(..) => Vec::new(),
        };
        let spelt =
            scalars.mentions.compounds.iter().filter(|(its, _)| is_wide && Ty::from(its).fits(ty));
        let (simple, rest) = values.split_at(values.len().min(MOST_LISTED[0]));
        simple.iter().chain(spelt.map(|(_, value)| value)).chain(rest).unique().cloned().collect()
    }

    /// Halves and thirds, those that are mentioned, and some beside and between what is mentioned.
    fn fractions(&self) -> impl Iterator<Item = Value> {
        let ratio = |a: i32, b: i32| RBig::from(a) / RBig::from(b);
        let mentioned = self.space.scalars.mentions.numbers().cloned();
        let between =
            mentioned.clone().sorted().tuple_windows().map(|(a, b)| (a + b) / RBig::from(2));
        let steps = [ratio(1, 2), ratio(-1, 2), ratio(1, 1_000), ratio(-1, 1_000)];
        let beside = iproduct!(steps, mentioned.clone()).map(|(step, number)| number + step);
        let plain = [ratio(1, 2), ratio(-1, 2), ratio(3, 2), ratio(1, 3)].into_iter();
        plain
            .chain(mentioned)
            .chain(between)
            .chain(beside)
            .filter(|n| !n.is_int())
            .map(Value::number)
    }

    /// So many values, as different as the type allows, for a set or keys of that size.
    fn distinct(&self, ty: &Ty, items: &[Value], count: usize) -> Vec<Value> {
        let each = |ty| self.distinct(ty, &self.values(ty, false), count).into_iter();
        match ty {
            Ty::Int | Ty::Rat => (0..count).map(Value::number).collect(),
            Ty::Str | Ty::Name => {
                let fresh = self.space.unused_names(&[]);
                items.iter().take(3).cloned().chain(fresh).unique().take(count).collect()
            }
            Ty::List(element) => each(element).map(|one| Value::list([one])).collect(),
            Ty::Tuple(parts) => {
                let columns = parts.iter().map(|part| each(part).collect_vec()).collect_vec();
                (0..count)
                    .map(|nth| Value::tuple(columns.iter().map(|all| all[nth].clone())))
                    .collect()
            }
            _ => items.iter().cycle().take(count).cloned().collect(),
        }
    }

    /// Sequences of the items, which are of this type.
    fn rows(&self, ty: &Ty, items: &[Value], is_wide: bool) -> Vec<Vec<Value>> {
        let first = |count: usize| &items[..items.len().min(count)];
        let singles = |items: &[Value]| items.iter().map(|one| vec![one.clone()]).collect_vec();
        let repeated = |length| first(4).iter().map(move |one| vec![one.clone(); length]);
        let all = |length, among, most| product(&vec![first(among).to_vec(); length], most);
        let mut rows = vec![Vec::new()];
        rows.extend(singles(first(32)).into_iter().chain(repeated(2)).chain(all(2, 4, 16)));
        if is_wide {
            rows.extend(all(3, 3, 27));
            for length in self.space.scalars.mentions.lengths() {
                let rising = self.distinct(ty, items, length);
                rows.extend(repeated(length).take(2));
                rows.extend([rising.clone(), rising.into_iter().rev().collect()]);
            }
            rows.extend(singles(items));
            rows.extend(all(2, 24, 576).into_iter().chain(all(3, 8, 512)).chain(all(4, 4, 256)));
        }
        rows
    }

    pub fn drawn(&self, choices: &mut impl Choices) -> Vec<Value> {
        self.types.iter().map(|ty| self.draw(ty, 1, choices)).collect()
    }

    /// The value is one of so many `copies`, which share the room for long lists.
    fn draw(&self, ty: &Ty, copies: usize, choices: &mut impl Choices) -> Value {
        let scalars = &self.space.scalars;
        let mut length = 0;
        if matches!(ty, Ty::List(_) | Ty::Set(_) | Ty::Map(..) | Ty::Tuple(_)) {
            let spelt = scalars.mentions.compounds.iter().filter(|(its, _)| Ty::from(its).fits(ty));
            if let Some((_, value)) =
                choices.try_pick(&spelt.collect_vec()).filter(|_| choices.one_in(8))
            {
                return value.clone();
            }
            length = match copies <= 4 && choices.one_in(4) {
                true => choices.try_pick(&scalars.mentions.lengths()).copied().unwrap_or(0),
                false => choices.below(4),
            };
        }
        let mut scalar = |element| {
            let known = self.space.scalars_of(self.tree, &element).into_iter();
            scalars.draw(&element, &known.map(|(_, value)| value).collect_vec(), choices)
        };
        match ty {
            Ty::Int => scalar(Element::Int),
            Ty::Str | Ty::Literal => scalar(Element::Str),
            Ty::Rat => match (scalar(Element::Int), choices.below(4)) {
                (Value::Number(n), 1) => Value::number(&*n / RBig::from(2 + choices.below(9))),
                (whole, 2) => {
                    choices.try_pick(&self.fractions().collect_vec()).cloned().unwrap_or(whole)
                }
                (whole, _) => whole,
            },
            Ty::Bool => Value::Bool(choices.one_in(2)),
            Ty::Optional(_) if choices.one_in(3) => Value::list([]),
            Ty::Optional(present) => Value::list([self.draw(present, copies, choices)]),
            Ty::Name | Ty::Enum(_) => choices.pick(&self.values(ty, true)).clone(),
            Ty::Node => choices.pick(&self.nodes).clone(),
            _ => {
                let mut inner = |ty| self.draw(ty, copies * length.max(1), choices);
                match ty {
                    Ty::List(element) => Value::list((0..length).map(|_| inner(element))),
                    Ty::Set(element) => Value::set((0..length).map(|_| inner(element))),
                    Ty::Map(key, item) => {
                        Value::map((0..length).map(|_| (inner(key), inner(item))))
                    }
                    Ty::Tuple(parts) => Value::tuple(parts.iter().map(inner)),
                    _ => Value::Null,
                }
            }
        }
    }
}

/// The first tuples of one item from each list. No list is gone far into before the others are.
fn product(lists: &[Vec<Value>], most: usize) -> Vec<Vec<Value>> {
    if lists.is_empty() {
        return vec![Vec::new()];
    }
    let longest = lists.iter().map(Vec::len).max().unwrap_or(0);
    // The tuples whose latest item has this rank, by the first list from which it comes.
    let shells = iproduct!(0..longest, 0..lists.len()).flat_map(|(rank, first)| {
        let choices = lists.iter().enumerate().map(move |(index, list)| {
            let end = if index < first { rank } else { rank + 1 };
            list.iter().take(end).skip(if index == first { rank } else { 0 }).cloned()
        });
        choices.multi_cartesian_product()
    });
    shells.take(most).collect()
}

fn map_of(pairs: Vec<Value>) -> Value {
    Value::map(pairs.iter().filter_map(|pair| parts_of(pair).into_iter().collect_tuple()))
}

/// The items of a list, a set or a tuple, or the entries of a map as pairs.
fn parts_of(value: &Value) -> Vec<Value> {
    match value {
        Value::List(items) | Value::Tuple(items) => items.to_vec(),
        Value::Set(items) => items.iter().cloned().collect(),
        Value::Map(map) => map.iter().map(|(k, v)| Value::tuple([k.clone(), v.clone()])).collect(),
        _ => Vec::new(),
    }
}

/// The arguments with one of them simpler. Taking one again and again comes to an end.
pub fn simpler_arguments<'a>(
    args: &'a [Value],
    types: &'a [Ty],
) -> impl Iterator<Item = Vec<Value>> + 'a {
    args.iter().zip(types).enumerate().flat_map(move |(at, (arg, ty))| {
        simpler(arg, ty).map(move |new| [&args[..at], &[new], &args[at + 1..]].concat())
    })
}

fn simpler(value: &Value, ty: &Ty) -> Box<dyn Iterator<Item = Value>> {
    let parts = parts_of(value);
    let (types, build): (_, fn(Vec<Value>) -> Value) = match ty {
        Ty::List(element) | Ty::Optional(element) => {
            (vec![(**element).clone(); parts.len()], Value::list)
        }
        Ty::Set(element) => (vec![(**element).clone(); parts.len()], Value::set),
        Ty::Map(key, item) => {
            (vec![Ty::tuple([(**key).clone(), (**item).clone()]); parts.len()], map_of)
        }
        Ty::Tuple(types) => (types.to_vec(), Value::tuple),
        Ty::Name | Ty::Enum(_) => return Box::new(std::iter::empty()),
        _ => return Box::new(simpler_scalar(value).into_iter()),
    };
    let cuts = super::shrink::stretches(if matches!(ty, Ty::Tuple(_)) { 0 } else { parts.len() });
    let whole = parts.clone();
    let shorter = cuts.map(move |cut| [&whole[..cut.start], &whole[cut.end..]].concat());
    // In a long sequence only the length is worth the time.
    let changed = (parts.len() <= 64).then(|| simpler_arguments(&parts, &types).collect_vec());
    Box::new(shorter.chain(changed.into_iter().flatten()).map(build))
}
