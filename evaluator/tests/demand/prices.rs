//! What each operation on values takes from the budget, and how much memory it keeps.
//!
//! A case file names its limits, so a price that rises can turn a stored answer into a `limit`.

use agoracle_evaluator::runtime::{Heap, Node, Result, Stop, Val};
use agoracle_syntax::ag::Primitive::{self, *};
use agoracle_syntax::{Budget, Limits, Value};
use dashu::integer::IBig;
use dashu::rational::RBig;
use itertools::Itertools;
use std::fmt::Write;

const BUDGET: u64 = 1 << 40;

/// `n7` is a number of 7 words and `q7` such a fraction. `t7` is a text, `l7` a list, `r7` two
/// lists end to end, `s7` a sparse set and `m7` a map, each of size 7. `[a,b]` is a list of these,
/// and anything else a literal.
fn operand(heap: &mut Heap, name: &str) -> Val {
    if let Some(names) = name.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
        let items = names.split(',').map(|name| operand(heap, name)).collect_vec();
        return heap.list(&items).unwrap();
    }
    let size: usize = name[1..].parse().unwrap_or(0);
    let big = || (IBig::ONE << (64 * size - 2)) + 1;
    let numbers = |step| (0..size).map(move |n| Value::number(n * step));
    let value = match &name[..1] {
        "n" => Value::number(big()),
        "q" => Value::number(RBig::from(big()) / RBig::from(7)),
        "t" => Value::text("x".repeat(size)),
        "l" => Value::list(numbers(1)),
        "s" => Value::set(numbers(100)),
        "m" => Value::map(numbers(1).zip(numbers(2))),
        "r" => {
            let halves = [size / 2, size - size / 2].map(|half| operand(heap, &format!("l{half}")));
            return heap.apply(&Append, &halves).unwrap();
        }
        _ => Value::number(name.parse::<RBig>().unwrap()),
    };
    let operand = heap.import(&value, &|_| Node::NULL).unwrap();
    // Keeps two lists from lying side by side, where they would join for nothing.
    heap.tuple(&[Val::ZERO]).unwrap();
    operand
}

/// A row of the table.
fn price(what: &str, operands: &str, work: impl FnOnce(&mut Heap, &[Val]) -> Result<()>) -> String {
    let heap = &mut Heap::new();
    let values = operands.split_whitespace().map(|name| operand(heap, name)).collect_vec();
    let before = heap.watermark().words();
    heap.swap_budget(BUDGET);
    work(heap, &values).unwrap();
    let steps = BUDGET as usize - heap.swap_budget(0).1 as usize;
    let words = heap.watermark().words() - before;
    assert!(steps >= words, "the budget must bound the memory of {what} {operands}");
    format!("{what:10} {operands:20} {steps:6} steps {words:4} words")
}

#[test]
fn operations_cost_in_proportion_to_their_operands() {
    let primitives: &[(Primitive, &[&str])] = &[
        (Add, &["1/2 1/4", "1/4 3", "n20 n30", "n20 q30", "q20 q30"]),
        (Subtract, &["1/2 1/4", "9007199254740991/2 1/4096"]),
        (Multiply, &["1/2 1/4", "n20 n30"]),
        (Divide, &["1 2", "1 3"]),
        (Div, &["7 2", "n30 n20"]),
        (Mod, &["7 2"]),
        (Power, &["2 -3", "3 30", "3 1003"]),
        (Less, &["1 2", "n20 n30", "n20 q30", "t1003 t2000", "t1003 t1003", "l5 l7"]),
        (Equal, &["n20 n20", "l7 l7", "s7 s7", "m7 m7"]),
        (Show, &["n20"]),
        (Append, &["t500 t503", "l20 l0", "l0 l20", "l8 l8", "l8 l9", "r20 l1"]),
        (Len, &["t1003", "s7"]),
        (At, &["r60 16", "r60 17", "r60 59"]),
        (In, &["5 [0,1,2,3,4,5,6]", "9 l7"]),
        (Concat, &["[l5]", "[l16,l16]", "[l16,l17]", "[l10,l10,l10]", "[l40,l0]"]),
        (Set, &["[t1,t2,t3]", "l7"]),
        (Union, &["s5 s7", "s7 s5", "m5 m7"]),
        (Difference, &["s7 s2"]),
        (UnionAll, &["[s5,s7]"]),
        (Keys, &["m7"]),
        (Sorted, &["l7"]),
    ];
    let mut table = String::new();
    for (primitive, rows) in primitives {
        for operands in *rows {
            let apply = |heap: &mut Heap, values: &[Val]| heap.apply(primitive, values).map(drop);
            writeln!(table, "{}", price(primitive.name(), operands, apply)).unwrap();
        }
    }
    for operand in ["n20", "t1003", "l7", "m7"] {
        let export = |heap: &mut Heap, of: &[Val]| heap.export(of[0], &mut |_, _| Ok(())).map(drop);
        writeln!(table, "{}", price("export", operand, export)).unwrap();
    }
    for operands in ["", "1", "n20", "l0", "l7", "1 2"] {
        let key = |heap: &mut Heap, args: &[Val]| heap.cache_key(args).map(drop);
        writeln!(table, "{}", price("key", operands, key)).unwrap();
    }
    insta::assert_snapshot!(table);
}

#[test]
fn a_budget_may_be_spent_to_the_last_step_and_work_aside_has_its_own() {
    let heap = &mut Heap::new();
    heap.allow(Limits { steps: 10, ..Limits::SEARCH });
    assert_eq!(heap.aside(3, |heap| heap.charge(4)), Err(Stop::Limit(Budget::Steps)));
    assert_eq!((heap.charge(10), heap.charge(1)), (Ok(()), Err(Stop::Limit(Budget::Steps))));
}

#[test]
fn no_limit_admits_a_list_whose_length_does_not_fit_its_word() {
    let heap = &mut Heap::new();
    heap.allow(Limits { size: usize::MAX, ..Limits::SEARCH });
    assert_eq!(heap.check_size(Val::MAX_LENGTH), Ok(()));
    assert_eq!(heap.check_size(Val::MAX_LENGTH + 1), Err(Stop::Limit(Budget::Size)));
}

#[test]
fn a_number_may_have_as_many_bits_as_the_limit() {
    let heap = &mut Heap::new();
    heap.allow(Limits { bits: 101, ..Limits::SEARCH });
    let mut power = |exponent| heap.power(Val::count(2), Val::count(exponent)).map(drop);
    assert_eq!([power(100), power(101)], [Ok(()), Err(Stop::Limit(Budget::Bits))]);
}
