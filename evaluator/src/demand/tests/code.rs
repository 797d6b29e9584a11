use super::compiled;
use crate::demand::code::{Op, Routine, Shortcut};
use itertools::Itertools;
use rstest::rstest;

/// The first arm of `a`, the names of its instructions, and the registers of the widest routine.
fn routine(declarations: &str) -> (Routine, Vec<String>, usize) {
    let code = compiled(declarations, "Top([])").0.optimized;
    let end = code.routines.get(1).map_or(code.ops.len(), |next| next.start as usize);
    let name = |op: &Op| format!("{op:?}").split(' ').next().unwrap().to_string();
    let names = code.ops[code.routines[0].start as usize..end].iter().map(name).collect();
    (code.routines[0], names, code.registers)
}

fn count(op: &str, declarations: &str) -> usize {
    routine(declarations).1.iter().filter(|name| *name == op).count()
}

#[rstest]
#[case("Int", "n + k - n * k", "OwnField Add Multiply Subtract Return")]
#[case("Int", "len(parent.items)", "Parent Field Length Return")]
#[case(
    "{Int}",
    "({n} | {k}) - {}",
    "OwnField Singleton Singleton UnionSets Const Difference Return"
)]
#[case("[Int]", "[1, 2]", "Const Return")]
#[case("{Int: Int}", "{:}", "Const Return")]
#[case("Int", "if n == 1 and k == 2 then n else k", "OwnField JumpConst JumpConst Return Return")]
#[case("Int", "if n == 1 or k == 2 then n else k", "OwnField JumpConst JumpConst Return Return")]
#[case("Int", "if true then n else k", "OwnField Return Return")]
#[case("Int", "if name == \"x\" then k else k", "OwnField Const JumpEqual Return Return")]
#[case("Int", "parent.b + parent.c(k) + parent.b", "Parent Attribute Keyed Add Add Return")]
#[case("Int", "parent.d", "Parent Demand Return")]
fn an_expression_takes_its_shortest_form(#[case] ty: &str, #[case] body: &str, #[case] ops: &str) {
    let grammar = format!(
        "attr a(k: Int): {ty} {{ Leaf => {body} }} attr b: Int {{ _ => b }}
         attr c(k: Int): Int {{ _ => b }} attr d: Int uncached {{ _ => b }}"
    );
    assert_eq!(routine(&grammar).1.join(" "), ops);
}

#[rstest]
#[case("_ => 7", "Constant")]
#[case("_ => let unused = 7; k", "None")]
#[case("_ => parent.a(k)", "Parent")]
#[case("Top.items => a(k)", "Parent")]
#[case("Top.items => parent.a(k)", "None")]
#[case("_ => parent.parent.a(k)", "None")]
#[case("_ => parent.a(k + 1)", "None")]
#[case("_ => parent.b(k)", "None")]
#[case("_ => a(k)", "None")]
fn only_constants_and_copies_need_no_frame(#[case] arm: &str, #[case] expected: &str) {
    let grammar = format!("attr a(k: Int): Int {{ {arm} }} attr b(k: Int): Int {{ _ => b(k) }}");
    let shortcut = match routine(&grammar).0.shortcut {
        Shortcut::None => "None",
        Shortcut::Constant(_) => "Constant",
        Shortcut::Parent => "Parent",
    };
    assert_eq!(shortcut, expected);
}

#[rstest]
#[case("a: Int { Leaf => b }", "b: Int { Top => 0, Leaf => n }", true)]
#[case("a(k: Int): Int { Leaf => b(k) }", "b(k: Int): Int { Leaf => n + k }", true)]
#[case("a(k: Int): Int { Leaf => b(k + 1) }", "b(k: Int): Int { Leaf => n + k }", false)]
#[case("a(k: Int, j: Int): Int { Leaf => b(k) }", "b(k: Int): Int { Leaf => n + k }", false)]
#[case("a: Int uncached { Leaf => b }", "b: Int { Leaf => n }", false)]
#[case("a: Int { Top.items => b }", "b: Int { Top.items => len(items) }", false)]
#[case("a: Int { Leaf => b }", "b: Int { Top.items => 0, Leaf => n }", false)]
#[case("a: Int { Item => b }", "b: Int { Leaf => n, Group => 0 }", false)]
#[case("a: Int { Leaf => b }", "b: Int { Leaf => n + parent.b }", false)]
#[case("a: Int { Leaf => b }", "b: Int { Leaf => n } attr c: Int circular(0) { _ => c }", false)]
fn an_arm_is_inlined_where_it_is_sure_to_run_once(
    #[case] caller: &str,
    #[case] callee: &str,
    #[case] is_inlined: bool,
) {
    let names = routine(&format!("attr {caller} attr {callee}")).1;
    assert_eq!(names.iter().any(|name| name == "OwnField"), is_inlined, "{names:?}");
}

/// A sum of so many expressions, which must be odd.
fn sum_of(size: usize, term: &str) -> String {
    vec![term; size.div_ceil(2)].join(" + ")
}

#[rstest]
#[case::small(59, 1, 0)]
#[case::large(61, 1, 1)]
#[case::beyond_the_budget_of_a_routine(59, 5, 2)]
fn small_functions_are_inlined(#[case] size: usize, #[case] calls: usize, #[case] left: usize) {
    let grammar = format!(
        "fun f(x: Int): Int = {}; attr a: Int {{ Leaf => {} }}",
        sum_of(size, "x"),
        vec!["f(n)"; calls].join(" + ")
    );
    assert_eq!(count("Demand", &grammar), left);
}

#[test]
fn inlined_arms_draw_on_the_same_budget() {
    let arms = (1..=5).map(|k| format!("attr b{k}(x: Int): Int {{ _ => {} }}", sum_of(59, "x")));
    let caller = "attr a(x: Int): Int { _ => b1(x) + b2(x) + b3(x) + b4(x) + b5(x) }";
    assert_eq!(count("Keyed", &format!("{caller} {}", arms.format(" "))), 2);
}

#[rstest]
#[case("if xs == [] then 0 else f(tail(xs))", 1, 0)]
#[case("if xs == [] then 0 else 1 + f(tail(xs))", 0, 1)]
#[case("if xs == [] then f([1]) else f(tail(xs))", 1, 1)]
#[case("if xs == [] then 0 else if len(xs) == 1 then g(tail(xs)) else f(tail(xs))", 1, 1)]
#[case("if xs == [] then f(xs) + 1 else g(tail(xs))", 0, 1)]
fn only_a_call_of_itself_on_the_tail_becomes_a_loop(
    #[case] body: &str,
    #[case] loops: usize,
    #[case] calls: usize,
) {
    let grammar = format!(
        "fun f(xs: [Int]): Int = {body}; fun g(xs: [Int]): Int = 1 + g(xs);
         attr a(xs: [Int]): Int {{ _ => f(xs) }}"
    );
    assert_eq!((count("Loop", &grammar), count("Demand", &grammar)), (loops, calls));
}

#[rstest]
#[case("head(xs).name == s", "tail(xs), ys", true)]
#[case("head(xs) is Leaf and s == head(xs).name", "tail(xs), ys", true)]
#[case("(let found = head(xs).name == s; found)", "tail(xs), ys", true)]
#[case("(if head(xs) is Leaf then head(xs).name == s else false) and true", "tail(xs), ys", true)]
#[case("head(xs).name == s", "tail(xs), let unused = tail(ys); ys", false)]
#[case(
    "(let found = if head(xs) is Leaf then head(xs).name == s else false; found)",
    "tail(xs), ys",
    true
)]
#[case("head(xs) is Group", "tail(xs), ys", false)]
#[case("head(ys).name == s", "tail(xs), ys", false)]
#[case("head(tail(xs)).name == s", "tail(xs), ys", false)]
#[case("at.name == s", "tail(xs), ys", false)]
#[case("at is Leaf and head(xs).name == s", "tail(xs), ys", false)]
#[case("head(xs).name == s or head(xs).name == t", "tail(xs), ys", false)]
#[case("head(xs).name == s", "tail(xs), tail(ys)", false)]
#[case("head(xs).name == s", "tail(xs), xs", false)]
fn only_a_turn_that_does_nothing_is_passed_over(
    #[case] stops: &str,
    #[case] next: &str,
    #[case] seeks: bool,
) {
    let grammar = format!(
        "fun f(s: Name, t: Name, at: Node, xs: [Node], ys: [Node]): Node =
           if xs == [] then null else if {stops} then head(xs) else f(s, t, at, {next});
         attr a(s: Name, t: Name): Node {{ Top => f(s, t, self, items, children) }}"
    );
    assert_eq!(count("Seek", &grammar), usize::from(seeks));
}

#[rstest]
#[case("[it for it in items if it.name == s]", 1)]
#[case("[it for it in items if not (it is Leaf) or it.name == s]", 1)]
#[case("[it for it in items if [x for x in items if x.name == s] != []]", 1)]
#[case("[it for it in items if it.name != s]", 0)]
#[case("[it for it in items if it is Leaf]", 0)]
fn a_filter_is_a_search_too(#[case] body: &str, #[case] seeks: usize) {
    assert_eq!(count("Seek", &format!("attr a(s: Name): [Node] {{ Top => {body} }}")), seeks);
}

#[test]
fn a_long_expression_frees_the_registers_of_its_parts() {
    let registers = |items: usize, item: &str| {
        let list = vec![item; items].join(", ");
        routine(&format!("attr a(k: Int): [Int] {{ _ => [{list}] }}")).2
    };
    assert_eq!(registers(100, "k * k"), registers(1, "k * k"));
    let moves = |terms: usize| {
        let sum = vec!["k * k"; terms].join(" + ");
        count("Move", &format!("attr a(k: Int): Int {{ _ => {sum} }}"))
    };
    // Once more than 64 are in use, each part gets one register and gives back the others.
    assert_eq!([moves(32), moves(33), moves(36)], [0, 1, 4]);
}

#[rstest]
#[case("", 1, 2)]
#[case("", 41, 4)]
#[case("(k: Int)", 1, 6)]
#[case("(k: Int, j: Int, i: Int)", 1, 10)]
fn a_routine_costs_by_its_length_and_its_key(
    #[case] params: &str,
    #[case] size: usize,
    #[case] cost: u32,
) {
    let grammar =
        format!("attr z: Int {{ _ => 0 }} attr a{params}: Int {{ Leaf => {} }}", sum_of(size, "n"));
    assert_eq!(routine(&grammar).0.cost, cost);
}

#[test]
fn a_search_is_made_again_at_every_turn_of_its_loop() {
    let grammar = "attr a(s: Name): [Node] { Top => [it for it in items if it.name == s] }";
    let ops = compiled(grammar, "Top([])").0.optimized.ops;
    let back =
        ops.iter().find_map(|op| if let Op::Loop { to, .. } = op { Some(*to) } else { None });
    assert!(matches!(ops[back.unwrap() as usize], Op::Seek { .. }));
}

#[test]
fn a_routine_with_more_registers_than_there_are_is_a_limit() {
    let params = (0..66_000).map(|k| format!("p{k}: Int")).join(", ");
    assert_eq!(routine(&format!("attr a({params}): Int {{ _ => 1 }}")).1, ["TooLarge"]);
}
