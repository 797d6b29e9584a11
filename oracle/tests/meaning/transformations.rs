//! `origin`, forwarding, rewrites and circular grafts.

use super::*;
use itertools::Itertools;
use rstest::rstest;

#[test]
fn a_copy_knows_the_node_that_it_was_made_from() {
    let declarations = "
        fun pair(a: Term, rest: [Term]): Term = Fork(a, if len(rest) == 0 then null else head(rest));
        syn built: Node grafted { Fork => pair(Many([Leaf(0), right] ++ left.items[2..], []), [left]) }
        syn again: Node grafted { Fork => built.right.items[1] }
        syn given(k: Int): Node grafted { Fork => left.items[k] }
        syn both(n: Node, k: Int): Node grafted { Fork => Fork(n, given(k)) }
        syn origins: [Node] { Fork => [n.origin for n in [self, built] ++ built.descendants[..6]] }
        syn twice: [Node] { Fork => [again.origin, again.origin.origin] }
        syn by_arguments: [Node] {
          Fork => [n.origin for n in [given(0), given(2)] ++ both(right, 1).children] }";
    let expected = "[null, null, null, null, /right, /left/items/2, /left, /left/items/0]; \
        [/built()/right/items/1, /left/items/1]; \
        [/left/items/0, /left/items/2, /right, /given(1)]";
    assert_eq!(answers(declarations, "ask / origins; ask / twice; ask / by_arguments"), expected);
}

#[test]
fn a_forward_answers_what_its_kind_has_no_arm_for() {
    let declarations = "node Twice(left: T); node Four(left: T); extend sort T = Twice | Four;
        forward { Twice => Fork(left, left) }
        forward { Four => Twice(Twice(left)) }
        inh scale: Int { Many._ => 10, Twice._ => 0 }
        syn total: Int { Leaf => scale * value, Fork => left.total + right.total }
        syn shown(k: Int): Int { Twice if k > 0 => k, Fork => -1 }
        syn count: Int { Many => len(items) }";
    let script =
        "ask /items/0 total\nask /items/0 shown(2)\nask /items/0 shown(0)\nask /items/0 forward";
    let case = case(declarations, "Many([Four(Leaf(3))], [])", script);
    assert_eq!(answers_within(Limits::SEARCH, &case), ["120", "2", "-1", "/items/0/forward()"]);
    let count = case.grammar.attribute_named("count").unwrap();
    assert_eq!(case.grammar.nodes_defining(count, &case.tree), [0]);
}

#[test]
fn a_circular_graft_is_built_until_it_stays_the_same() {
    let declarations = "
        syn grown(most: Int): Node grafted circular(Leaf(0)) {
          Fork => let last = grown(most); Leaf(min([last.value + 1, most])) }
        syn size: Int { Fork => grown(3).value }
        inh owner: Node { Fork.grown => self }
        syn its_owner: Node { Fork => grown(1).owner }
        syn endless: Node circular(self) grafted { Fork => Fork(endless, null) }";
    let script = "ask / grown(3); ask / size; ask / its_owner; ask /left grown(1)";
    assert_eq!(answers(declarations, script), "/grown(3); 3; /; no-arm");
    assert_eq!(quick_answers(&case(declarations, TREE, "ask / endless")), ["--max-nesting"]);
}

const FOLDING: &str = "
    rewrite {
      Fork if right == null => left,
      Fork if left is Leaf and right is Leaf => Leaf(left.value + right.value),
      Leaf if value > 9 => Leaf(value - 9),
    }
    syn shown: Str {
      Leaf => str(value),
      Fork => \"(\" ++ left.shown ++ \" \" ++ right.shown ++ \")\",
      Many => \"[\" ++ concat([c.shown ++ \";\" for c in children]) ++ \"]\",
    }";

#[test]
fn a_rewritten_node_takes_the_place_of_the_first() {
    let declarations = format!(
        "{FOLDING} inh at: Int {{ Many.items[i] => i }}
        attr side: Int {{ Leaf if value == 0 => 0, Many.items[i] => 10 + i, _ => -1 }}
        coll leaves: [Int] {{ Leaf => value to parent }}
        syn second: (Node, Node, Int, Int, Node) {{
          Many => (items[1], items[1].parent, items[1].at, items[1].side, items[2].origin) }}"
    );
    let tree = "Many([Leaf(1), Fork(Leaf(8), Leaf(3)), Fork(Leaf(5), null)], [])";
    let script = "ask / second\nask / leaves\nask /items/1 rewritten\nset /items/1/left/value 0\nask / shown";
    let twice = "/items/1/rewrite()/rewrite()";
    let second = format!("({twice}, /, 1, 11, /items/2/left)");
    let expected = [&second, "[1, 2, 5]", twice, "\"[1;3;5;]\""];
    assert_eq!(answers_within(Limits::SEARCH, &case(&declarations, tree, script)), expected);
}

/// The condition reads the list that the node is in, which only the fixed point allows.
#[test]
fn a_rewrite_may_read_what_is_being_rewritten() {
    let declarations = "node Use(name: Name); node Def(name: Name, value: Int); extend sort T = Use | Def;
        inh lookup(s: Name): Node { Many.items => first(d for d in items if d is Def and d.name == s) }
        rewrite { Use if lookup(name) != null => Leaf(lookup(name).value) }
        syn values: [Int] { Many => [if x is Use then 0 else x.value for x in items] }";
    let tree = r#"Many([Use("a"), Def("a", 7), Use("b")], [])"#;
    assert_eq!(
        answers_within(Limits::SEARCH, &case(declarations, tree, "ask / values")),
        ["[7, 7, 0]"]
    );
}

#[rstest]
#[case("Leaf => Leaf(value)", "/right")]
#[case("Leaf => Leaf(5 - value)", "cycle")]
#[case("Leaf => Leaf(value + 1)", "--max-nesting")]
#[case("Leaf => Fork(self, null)", "--max-nesting")]
#[case("Leaf => Other()", "fail")]
fn a_rewrite_that_does_not_end_well_has_an_outcome(#[case] arm: &str, #[case] outcome: &str) {
    let case = case(&format!("node Other(); rewrite {{ {arm} }}"), TREE, "ask /right rewritten");
    let answer = quick_answers(&case).remove(0);
    assert!(answer.starts_with(outcome), "{answer}");
}

#[derive(Clone)]
enum Drawn {
    Leaf(u32),
    Fork(Box<Drawn>, Option<Box<Drawn>>),
    Many(Vec<Drawn>),
}

impl Drawn {
    fn new(rng: &mut fastrand::Rng, depth: u32) -> Drawn {
        match rng.u32(..if depth == 0 { 1 } else { 5 }) {
            0 => Drawn::Leaf(rng.u32(..25)),
            1 => Drawn::Many(vec![Drawn::new(rng, depth - 1)]),
            2 => Drawn::Fork(Drawn::new(rng, depth - 1).into(), None),
            _ => Drawn::Fork(
                Drawn::new(rng, depth - 1).into(),
                Some(Drawn::new(rng, depth - 1).into()),
            ),
        }
    }

    fn term(&self) -> String {
        match self {
            Drawn::Leaf(value) => format!("Leaf({value})"),
            Drawn::Fork(left, None) => format!("Fork({}, null)", left.term()),
            Drawn::Fork(left, Some(right)) => format!("Fork({}, {})", left.term(), right.term()),
            Drawn::Many(items) => {
                format!("Many([{}], [])", items.iter().map(Drawn::term).join(", "))
            }
        }
    }

    /// The normal form under [`FOLDING`], as `shown` writes it.
    fn folded(&self) -> String {
        match self {
            Drawn::Leaf(value @ 10..) => Drawn::Leaf(value - 9).folded(),
            Drawn::Leaf(value) => value.to_string(),
            Drawn::Fork(left, None) => left.folded(),
            Drawn::Fork(left, Some(right)) => {
                match [left, right].map(|it| it.folded().parse::<u32>()) {
                    [Ok(a), Ok(b)] => Drawn::Leaf(a + b).folded(),
                    _ => format!("({} {})", left.folded(), right.folded()),
                }
            }
            Drawn::Many(items) => format!("[{};]", items.iter().map(Drawn::folded).join(";")),
        }
    }

    /// How many nodes it has.
    fn size(&self) -> usize {
        self.term().matches('(').count()
    }
}

#[test]
fn rewrites_origins_and_forwards_are_as_defined() {
    let copying = "node Both(left: T); extend sort T = Both;
        syn mirror: Node grafted { _ => mirrored(self) }
        fun mirrored(n: Node): Term = if n is Fork and n.right != null then Fork(mirrored(n.right), n.left) else n;
        syn copies: [Bool] { _ => [if n.origin == null then n is Fork else n.origin.size == n.size for n in [mirror] ++ mirror.descendants] }
        syn size: Int { Leaf | Fork | Many => 1 + sum([c.size for c in children]) }
        forward { Both => Fork(left, left) }
        syn wrapped: Node grafted { Many => Both(self) }
        syn doubled: Int { Many => wrapped.size }";
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..20 {
        let tree = Drawn::Many(vec![Drawn::new(&mut rng, 3)]);
        let (term, size) = (tree.term(), tree.size());
        assert_eq!(
            quick_answers(&case(FOLDING, &term, "ask / shown")),
            [format!("{:?}", tree.folded())],
            "{term}"
        );
        let expected = [format!("{:?}", vec![true; size - 1]), (1 + 2 * size).to_string()];
        assert_eq!(
            quick_answers(&case(copying, &term, "ask /items/0 copies\nask / doubled")),
            expected,
            "{term}"
        );
    }
}
