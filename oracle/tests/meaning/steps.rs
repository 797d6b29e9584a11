//! The oracle's driver: what a step costs, and how much of an expression it holds at once.

use crate::{TREE, answers, case};
use agoracle_semantics::saiga::{Driver, Event, Expr, Setting, Typing, Value, type_of};
use agoracle_syntax::{Case, Limits, Outcome, Type};
use rstest::rstest;

fn driver(case: &Case, limits: Limits) -> Driver {
    Driver::new(Setting::new(&case.grammar, limits), case.tree.clone().into())
}

/// The rules of each step of `it`, and whether an outer part was set aside.
fn steps(declarations: &str, window: usize) -> Vec<(Vec<&'static str>, bool)> {
    let case = case(declarations, TREE, "ask / it");
    let (mut driver, mut steps) = (driver(&case, Limits::SEARCH).with_window(window), Vec::new());
    let outcome = driver.observe(case.questions().next().unwrap(), &mut |_, event| {
        if let Event::Step { rules, is_partial, .. } = event {
            steps.push((rules.to_vec(), is_partial));
        }
    });
    assert_eq!(outcome.name(), "value");
    steps
}

#[rstest]
#[case("Int", "1".into(), 1)]
#[case("Str", format!("\"{}\"", "x".repeat(20)), 3)]
#[case("[Int]", "[1, 2]".into(), 3)]
#[case("{Int: [Int]}", "{1: [2]}".into(), 4)]
#[case("Int", format!("1{}", "0".repeat(780)), 1 + 40 + 40 * 40 / 256)]
#[case("Rat", format!("{}/1{}", "7".repeat(20), "0".repeat(20)), 3)]
fn a_step_costs_ten_and_the_size_of_its_values(
    #[case] ty: &str,
    #[case] value: String,
    #[case] size: u64,
) {
    let grammar = format!("attr it(x: {ty}): Bool uncached {{ _ => true }}");
    let case = case(&grammar, TREE, &format!("ask / it({value})"));
    let (question, steps) = (case.questions().next().unwrap(), 10 + size + 1);
    let mut enough = driver(&case, Limits { steps, ..Limits::SEARCH });
    assert_eq!((enough.ask(question).name(), enough.spent()), ("value", steps));
    for steps in [steps - 1, 1] {
        assert_eq!(driver(&case, Limits { steps, ..Limits::SEARCH }).ask(question).name(), "limit");
    }
}

#[test]
fn a_derivation_deeper_than_the_window_is_cut_to_half_of_it() {
    let grammar = "fun down(n: Int): Int = if n == 0 then 0 else 1 + down(n - 1);
                   attr it: Int uncached { _ => down(60) }";
    let steps = steps(grammar, 20);
    let cut = steps.iter().position(|(_, is_partial)| *is_partial).unwrap();
    let premises: Vec<usize> = steps.iter().map(|(rules, _)| rules.len() - 1).collect();
    assert_eq!((premises[cut - 1], premises[cut]), (21, 9));
    assert_eq!(premises[..cut - 1].iter().max(), Some(&20));
    assert!(premises.iter().all(|&depth| depth <= 22), "{premises:?}");
    assert!(!steps.last().unwrap().1);
}

#[test]
fn the_length_of_a_list_does_not_become_depth() {
    let grammar = format!("attr it: [Int] {{ _ => [{}] }}", ["1"; 64].join(", "));
    assert!(steps(&grammar, 100).iter().all(|(rules, _)| rules.len() < 20));
}

#[test]
fn a_round_that_does_not_read_its_assumption_is_the_last() {
    let grammar = "attr it: Int circular(0) { _ => min([inner + 1, 2]) }
                   attr inner: Int circular(0) { _ => if it == 0 then inner else 5 }";
    assert_eq!(steps(grammar, 12).iter().filter(|(rules, _)| rules[0] == "FixAgain").count(), 2);
}

#[test]
fn what_has_left_a_set_may_not_come_back() {
    let grammar = "attr it: {Int} circular({1}) {
        _ => if 2 in it then it else if 1 in it then {} else {1, 2} }";
    assert_eq!(answers(grammar, "ask / it"), "not-monotone");
}

#[test]
fn one_parameter_may_be_a_tuple_and_a_kind_may_have_no_fields() {
    let grammar = "node Bare(); syn bare: Node grafted { _ => Bare() }
                   attr it(pair: (Int, Int)): (Int, Bool) { _ => (pair.1, bare is Bare) }";
    assert_eq!(answers(grammar, "ask / it((1, 2))"), "(2, true)");
}

#[test]
fn nodes_are_in_preorder() {
    let case = case("attr it: Int { Fork => left.it, _ => 0 }", TREE, "ask / it");
    let mut nodes = Vec::new();
    driver(&case, Limits::SEARCH).observe(case.questions().next().unwrap(), &mut |_, event| {
        if let Event::Begin(key) = event {
            nodes.push(key.node.clone());
        }
    });
    assert!(nodes[0] < nodes[1]);
}

#[test]
fn a_type_fits_only_a_wider_one_with_the_same_parameters() {
    let driver = driver(&case("", TREE, ""), Limits::SEARCH);
    let numbers = ["1", "1/2"]
        .map(|text| Expr::Value(Value::Number(std::sync::Arc::new(text.parse().unwrap()))));
    let [whole, half] = numbers.each_ref().map(|e| type_of(driver.context(), e).unwrap());
    let function = Typing { params: &[Type::Int], result: Type::Rat };
    assert_eq!([whole.fits(&half), half.fits(&whole), half.fits(&function)], [true, false, false]);
}

#[test]
fn the_deepest_expression_needs_little_of_the_stack() {
    let deep = format!("{}1{}", "-(".repeat(480), ")".repeat(480));
    let run = move || {
        let case =
            case(&format!("attr it: Int {{ _ => if true then 1 else {deep} }}"), TREE, "ask / it");
        let setting = Setting::new(&case.grammar, Limits::SEARCH);
        let observe = || {
            let (mut driver, mut longest) =
                (Driver::new(setting.clone(), case.tree.clone().into()), 0);
            let outcome = driver.observe(case.questions().next().unwrap(), &mut |sigma, event| {
                if let Event::Step { before, .. } = event {
                    assert_eq!(type_of(sigma, before).unwrap().result, Type::Int);
                    longest = longest.max(sigma.show(before, &[]).text.len());
                }
            });
            (outcome, longest)
        };
        let small = std::thread::Builder::new().stack_size(128 << 10);
        std::thread::scope(|scope| small.spawn_scoped(scope, observe).unwrap().join().unwrap())
    };
    let roomy = std::thread::Builder::new().stack_size(64 << 20);
    let (outcome, longest) = roomy.spawn(run).unwrap().join().unwrap();
    assert_eq!(outcome, Outcome::Value(agoracle_syntax::Value::number(1)));
    assert!(longest > 480 * "negate()".len());
}
