use super::*;

#[test]
fn the_first_arm_that_matches_applies() {
    let grammar = "attr a: Int { Many.items[i] => 10 * i + len(items), Fork.right => 1, Leaf => 2, Many => 3 }";
    let script = "ask /left/items/2 a; ask /right a; ask /left a; ask / a";
    assert_eq!(answers(grammar, script), "23; 1; 3; no-arm");
}

#[test]
fn each_pattern_of_an_arm_has_its_own_self() {
    assert_eq!(
        answers("attr a: Node { Many | Fork.right => self }", "ask /left a; ask /right a"),
        "/left; /"
    );
}

#[test]
fn an_inh_without_an_arm_takes_its_parents_value() {
    let grammar = "inh a(k: Int, j: Int): Int { Fork.left => k - j }";
    assert_eq!(answers(grammar, "ask /left/items/0 a(5, 2); ask /right a(0, 0)"), "3; no-arm");
}

#[test]
fn arguments_come_before_a_null_receiver_fails() {
    let grammar = "attr a(k: Int): Int { _ => parent.a(1 div k) }";
    assert_eq!(answers(grammar, "ask / a(0); ask / a(1)"), "division-by-zero; null");
}

#[test]
fn a_named_tree_has_a_root_of_its_own() {
    let grammar =
        "tree t = Fork(Leaf(7), null); attr a(n: Node): [Node] { _ => [t.left, root, n.parent] }";
    assert_eq!(answers(grammar, "ask @t/left a(@t)"), "[@t/left, @t, null]");
}

#[test]
fn a_cycle_comes_with_its_chain_each_time() {
    let grammar = "attr lead: Int { _ => a(1) } attr a(k: Int): Int { _ => let j = k; f(self, j) }
        fun f(n: Node, k: Int): Int = if k == 0 then 0 else n.a(k);";
    let cycle = "cycle: a(1) at / -> f(/, 1) -> a(1) at /";
    assert_eq!(
        answers(grammar, "ask / lead; ask / a(0); ask / lead"),
        format!("{cycle}; 0; {cycle}")
    );
}

#[test]
fn asking_twice_in_turn_is_no_cycle() {
    let grammar =
        "attr a: Int uncached { Fork => right.a + right.a, Leaf => twice(value) + twice(value) }
        fun twice(k: Int): Int = 2 * k;";
    assert_eq!(answers(grammar, "ask / a"), "32");
}

#[test]
fn a_growing_argument_is_a_limit_and_never_a_cycle() {
    let case =
        case("attr a(k: Int): Int { _ => if k == 50 then 0 else a(k + 1) }", TREE, "ask / a(51)");
    assert_eq!(answers_within(Limits { steps: 5_000, ..Limits::SEARCH }, &case), ["--max-steps"]);
    assert_eq!(answers_within(Limits { depth: 50, ..Limits::SEARCH }, &case), ["--max-depth"]);
}

#[test]
fn a_value_that_doubles_by_sharing_is_a_limit() {
    let grammar = "attr a: Int { _ => grow([1]) } fun grow(xs: [Int]): Int = grow(xs ++ xs);";
    assert_eq!(answers(grammar, "ask / a"), "--max-size");
}

#[test]
fn a_deep_tree_needs_no_deep_stack() {
    let tree = "Fork(".repeat(3_000) + "Leaf(0)" + &", null)".repeat(3_000);
    let case = case("syn depth: Int { Fork => 1 + left.depth, Leaf => 0 }", &tree, "ask / depth");
    assert_eq!(answers_within(Limits::default(), &case), ["3000"]);
}

#[test]
fn the_fast_engine_takes_plans_for_most_of_a_large_classical_tree() {
    use agoracle_oracle::Engine;
    use agoracle_oracle::fast::plans_that_win;
    let grammar = "syn total: Int { Many => sum([item.total for item in items]), Leaf => value }
        syn broken: Int { _ => 1 div 0 }
        syn slow: Int { Many => count(items[0].value * 3000) }
        fun count(k: Int): Int = if k == 0 then 0 else 1 + count(k - 1);";
    let tree = format!("Many([Leaf(1000){}], [])", ", Leaf(2)".repeat(20_000));
    assert!(plans_that_win(&case(grammar, &tree, "ask /items/0 total")).is_none());

    let little = Fast::new(Limits::default()).run(&case(grammar, &tree, "ask / broken")).unwrap();
    assert_eq!(little.equations, Some(1), "a run evaluates only what is demanded");

    let case = case(grammar, &tree, "ask / total\nask / broken\nask / slow");
    assert!(plans_that_win(&case).is_some());
    let mut outcomes = Vec::new();
    Fast::new(Limits::default()).answer_each(&case, |outcome| outcomes.push(outcome));
    let texts = outcomes.iter().map(|one| text(Scope::new(&case.grammar, &case.tree), "", one));
    assert_eq!(texts.collect::<Vec<_>>(), ["41000", "division-by-zero", "3000000"]);
}

#[test]
fn an_error_names_what_was_read_of_null() {
    for member in ["parent", "root", "children", "value", "a"] {
        let grammar = format!("attr a: Int {{ _ => let read = parent.{member}; 0 }}");
        let limits = Limits::SEARCH;
        let judged = judge(&case(&grammar, TREE, "ask / a"), &mut [&mut Fast::new(limits)], limits);
        let error = Outcome::Error(agoracle_syntax::ErrorCode::Null, format!("`{member}` of null"));
        assert_eq!(judged.expected, [error]);
        assert_eq!(judged.runs[0].as_ref().unwrap().outcomes, judged.expected);
    }
}
