//! Ropes, bit sets and tries against the standard library's collections.

use agoracle_evaluator::runtime::{Heap, Node, Val};
use agoracle_syntax::Value;
use agoracle_syntax::ag::Primitive::{self, *};
use dashu::rational::RBig;
use itertools::iproduct;
use quickcheck::{Gen, QuickCheck, Testable};
use std::collections::{BTreeMap, BTreeSet};

fn holds(property: impl Testable) {
    QuickCheck::new().rng(Gen::new(60)).tests(200).quickcheck(property);
}

/// Numbers of each representation, texts on both sides of what a small set holds, and tuples.
fn element(flavour: u8, seed: i8) -> Value {
    match flavour % 4 {
        0 => Value::number(seed),
        1 => Value::number(i128::from(seed) << 54),
        2 => Value::text((seed.unsigned_abs() % 70).to_string()),
        _ => Value::tuple([Value::number(seed / 4), Value::list([Value::Bool(seed % 2 == 0)])]),
    }
}

fn heap() -> Heap {
    let mut heap = Heap::new();
    (0..70).for_each(|text| _ = heap.text(&text.to_string()));
    heap
}

fn import(heap: &mut Heap, value: &Value) -> Val {
    heap.import(value, &|_| Node::NULL).unwrap()
}

/// Checks a result by export, by equality, and as a key.
fn gives(heap: &mut Heap, primitive: Primitive, operands: &[Val], expected: Value) -> Val {
    let (result, twin) = (heap.apply(&primitive, operands).unwrap(), import(heap, &expected));
    assert_eq!(heap.export(result, &mut |_, _| unreachable!()), Ok(expected), "{primitive:?}");
    assert_eq!(heap.canonical(result), heap.canonical(twin));
    assert_eq!(heap.equal(result, twin), Ok(true));
    result
}

#[test]
fn sets_behave_as_ordered_sets_do() {
    fn property(flavour: u8, a: Vec<i8>, b: Vec<i8>, probe: i8) {
        let set = |seeds: Vec<i8>| seeds.into_iter().map(|seed| element(flavour, seed)).collect();
        let (a, b, probe): (BTreeSet<_>, BTreeSet<_>, _) =
            (set(a), set(b), element(flavour, probe));
        let heap = &mut heap();
        let both = [&a, &b].map(|set| import(heap, &Value::set(set.clone())));
        gives(heap, Union, &both, Value::set(&a | &b));
        gives(heap, Intersect, &both, Value::set(&a & &b));
        gives(heap, Difference, &both, Value::set(&a - &b));
        gives(heap, Len, &both[..1], Value::number(a.len()));
        gives(heap, Sorted, &both[..1], Value::list(a.clone()));
        let item = import(heap, &probe);
        gives(heap, In, &[item, both[0]], Value::Bool(a.contains(&probe)));
        gives(heap, Equal, &both, Value::Bool(a == b));
    }
    holds(property as fn(_, _, _, _));
}

#[test]
fn maps_behave_as_ordered_maps_do() {
    fn property(flavour: u8, a: Vec<(i8, i8)>, b: Vec<(i8, i8)>, probe: i8) {
        let entry = |(key, value)| (element(flavour, key), element(flavour / 4, value));
        let map = |entries: Vec<(i8, i8)>| entries.into_iter().map(entry).collect();
        let (a, b, probe): (BTreeMap<_, _>, BTreeMap<_, _>, _) =
            (map(a), map(b), element(flavour, probe));
        let heap = &mut heap();
        let both = [&a, &b].map(|map| import(heap, &Value::map(map.clone())));
        gives(heap, Union, &both, Value::map(a.clone().into_iter().chain(b.clone())));
        gives(heap, Keys, &both[..1], Value::set(a.keys().cloned()));
        gives(heap, Equal, &both, Value::Bool(a == b));
        let key = import(heap, &probe);
        match a.get(&probe) {
            Some(value) => _ = gives(heap, Lookup, &[both[0], key], value.clone()),
            None => assert!(heap.apply(&Lookup, &[both[0], key]).is_err()),
        }
    }
    holds(property as fn(_, _, _, _));
}

#[test]
fn lists_keep_their_elements_however_they_are_joined_cut_and_read() {
    fn property(steps: Vec<(u8, usize, usize)>) {
        let heap = &mut heap();
        let mut lists: Vec<(Val, Vec<Value>)> = Vec::new();
        for length in [0, 1, 9, 20] {
            let items: Vec<Value> = (0..length).map(|item| Value::number(item + length)).collect();
            lists.push((import(heap, &Value::list(items.clone())), items));
        }
        for (step, a, b) in steps {
            let ((a, x), index) = (lists[a % lists.len()].clone(), b);
            let (b, y) = lists[b % lists.len()].clone();
            match step % 5 {
                _ if x.is_empty() || x.len() + y.len() > 300 => {}
                0 | 1 => lists.push((heap.apply(&Append, &[a, b]).unwrap(), [x, y].concat())),
                2 => lists.push((heap.tail(a).unwrap(), x[1..].to_vec())),
                3 => {
                    _ = gives(
                        heap,
                        At,
                        &[a, Val::count(index % x.len())],
                        x[index % x.len()].clone(),
                    )
                }
                _ => _ = gives(heap, Less, &[a, b], Value::Bool(x < y)),
            }
        }
        for (list, items) in lists {
            gives(heap, Append, &[list, Val::EMPTY_LIST], Value::list(items));
        }
    }
    holds(property as fn(_));
}

#[test]
fn numbers_are_exact_on_both_sides_of_what_fits_a_word() {
    let numerators = [0, 1, -3, (1i128 << 53) - 1, -(1 << 53) - 1, 1 << 59, -(1 << 59), 1 << 64];
    let denominators = [1u128, 2, 3, 1 << 10, 1 << 63, 1 << 64];
    let numbers: Vec<RBig> = iproduct!(numerators, denominators)
        .map(|(numerator, denominator)| RBig::from_parts(numerator.into(), denominator.into()))
        .collect();
    let heap = &mut Heap::new();
    for (a, b) in iproduct!(&numbers, &numbers) {
        let both = [a, b].map(|number| heap.number(number.clone()).unwrap());
        gives(heap, Add, &both, Value::number(a + b));
        gives(heap, Subtract, &both, Value::number(a - b));
        gives(heap, Multiply, &both, Value::number(a * b));
        gives(heap, Less, &both, Value::Bool(a < b));
        gives(heap, Floor, &both[..1], Value::number(a.floor()));
    }
    for exponent in -66i64..66 {
        let power = RBig::from(2).pow(exponent.unsigned_abs() as usize);
        let expected = Value::number(if exponent < 0 { RBig::ONE / power } else { power });
        gives(heap, Power, &[Val::count(2), Val::int(exponent).unwrap()], expected);
    }
}

#[test]
fn division_rounds_down_whatever_the_signs_and_sizes() {
    let magnitudes = [1i128, 2, 6, 7, 1 << 64, 3 << 64];
    let numbers = magnitudes.into_iter().flat_map(|n| [n, -n]).map(RBig::from);
    let heap = &mut Heap::new();
    for (a, b) in iproduct!(numbers.clone(), numbers) {
        let both = [&a, &b].map(|number| heap.number(number.clone()).unwrap());
        let quotient = RBig::from((&a / &b).floor());
        gives(heap, Mod, &both, Value::number(a - b * &quotient));
        gives(heap, Div, &both, Value::number(quotient));
    }
    let minus_one = Val::int(-1).unwrap();
    for (exponent, power) in [(1i128 << 70, 1), ((1 << 70) + 1, -1), (-2, 1), (-3, -1)] {
        let exponent = import(heap, &Value::number(exponent));
        gives(heap, Power, &[minus_one, exponent], Value::number(power));
    }
}

#[test]
fn maps_that_differ_only_in_a_value_are_different_keys() {
    let heap = &mut Heap::new();
    let keys = [2, 3].map(|value| {
        let map = import(heap, &Value::map([(Value::number(1), Value::number(value))]));
        heap.canonical(map).unwrap()
    });
    assert_ne!(keys[0], keys[1]);
}

#[test]
fn truncating_forgets_all_that_came_after_the_watermark() {
    let heap = &mut Heap::new();
    let fill = |heap: &mut Heap, text: &str| {
        let parts = [Value::text(text), Value::number(1u128 << 100), Value::list([Value::Null])];
        let tuple = import(heap, &Value::tuple(parts));
        (heap.text(text).unwrap(), heap.canonical(tuple).unwrap(), heap.watermark().words())
    };
    let empty = heap.watermark();
    let first = fill(heap, "a");
    heap.truncate(empty);
    assert_eq!(heap.watermark().words(), 0);
    assert_eq!(fill(heap, "b"), first);
}

#[test]
fn fractions_of_a_word_are_kept_in_lowest_terms() {
    let eighths = (-9..=9).map(|count| RBig::from(count) / RBig::from(8));
    let heap = &mut Heap::new();
    for (a, b) in iproduct!(eighths.clone(), eighths) {
        let both = [&a, &b].map(|number| heap.number(number.clone()).unwrap());
        gives(heap, Add, &both, Value::number(&a + &b));
        gives(heap, Multiply, &both, Value::number(a * b));
    }
}

#[test]
fn the_watermark_counts_cells_texts_and_interned_keys() {
    let heap = &mut Heap::new();
    heap.text(&"a".repeat(80)).unwrap();
    let of_text = heap.watermark().words();
    let pair = import(heap, &Value::tuple([Value::Null, Value::Null]));
    let with_pair = heap.watermark().words();
    heap.canonical(pair).unwrap();
    // A key is a copy of the cells, with two words in the table.
    assert_eq!([of_text, with_pair, heap.watermark().words()], [8 + 10, 18 + 2, 20 + 2 + 2]);
}
