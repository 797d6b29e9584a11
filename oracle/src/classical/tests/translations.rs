//! How the two translations spell what a grammar says.

use super::*;

const NODES: &str = r#"start T; sort T = Fork | Leaf; brackets T = "<" ">";
    node Fork(left: T, right: T) = "(" left right ")"; node Leaf(n: Int) = n;"#;

fn grammar(declarations: &str) -> Arc<Classical> {
    classical(&format!("{NODES} {declarations}"))
}

fn on_one_line(text: &str) -> String {
    text.split_whitespace().join(" ")
}

fn schemes(declarations: &str) -> String {
    on_one_line(&Schemes::new(&grammar(declarations), LIMITS).unwrap().text())
}

#[rstest]
#[case("Bool", r#"(n < 1 or n <= 2) and "a" != "b" and not true"#)]
#[case("Rat", "(n - 1) * 2 / (n div 3) + n mod 4")]
#[case("Bool", "n in {1} | {2} & {3} - set([4] ++ [5])")]
#[case("(Int, Bool)", "(([1] ++ [2])[0], (true, 1).0)")]
#[case("({Int}, Str)", r#"(union([{1}]), concat(["a"]))"#)]
#[case("Bool", "self is Leaf and parent == null")]
fn a_scheme_spells_an_expression_as_the_grammar_does(#[case] ty: &str, #[case] body: &str) {
    let text = schemes(&format!("syn a: {ty} {{ Leaf => {body} }}"));
    assert!(text.contains(body), "{text}");
}

#[rstest]
#[case(
    "syn a: Int { Leaf => let a = 1; let n = 2; let x = 3; let x = 4; a + n + x }",
    "a_ + n_ + x_"
)]
#[case(
    "attr up: Node { Leaf => parent, Fork.left => self, Fork.right => self }
     syn own: Node { _ => up } syn a: [Node] { Fork => [left.own] }",
    "own(left, if left is Leaf then self else self)"
)]
#[case(
    "attr up: Node { Leaf => if parent == self then self else parent, Fork.right => self }
     syn own: Node { _ => up } syn a: [Node] { Fork => [left.own] }",
    "left.up = if left is Leaf then if self == left then left else self else undefined"
)]
fn a_scheme_keeps_names_apart_and_chooses_by_kind(#[case] declarations: &str, #[case] part: &str) {
    let text = schemes(declarations);
    assert!(text.contains(part), "{text}");
}

/// The translation, once it is seen to give the oracle's answers.
#[track_caller]
fn translation(classical: &Arc<Classical>, source: &str) -> String {
    let grammar = &classical.grammar;
    let case = match grammar.concrete.exists(&grammar.shape) {
        true => case(classical, source),
        false => asking_all(
            classical,
            data::parse_term(&grammar.shape, &Source::new("t", source)).unwrap(),
        ),
    };
    let expected = Reference::new(LIMITS).run(&case).unwrap().outcomes;
    let whole = iag::translate(classical, true).unwrap();
    for (law, verdict) in translation_agrees(classical, whole, &case, &expected, LIMITS) {
        assert_eq!(verdict, Verdict::Holds, "{law}");
    }
    on_one_line(&iag::translate(classical, false).unwrap().text)
}

#[rstest]
#[case("syn a: Bool { Leaf => n < 1 and n <= 2 or n == 3 }", "n < 1 and n <= 2 or n eq 3")]
#[case("syn a: {Int: Int} { Leaf => {n: 1} | {n: 2} }", "ag-merge(")]
#[case("syn a: Bool { Leaf => n in {1: 2} }", "ag-keys(")]
#[case("fun twice(x: Int): Int = 2 * x; syn a: Int { Leaf => twice(n) }", "twice(x) =")]
#[case(
    "syn a: Int { Leaf => let lex = 1; let a = 2; let x = 3; let x = x + 1; lex + a + x }",
    "lex_ + a_ + x_"
)]
#[case("syn a: Int { Leaf => n }", "a atn root ag-item %%")]
#[case("inh d: Int { Fork.left => 1 }", "d atn ag-owner")]
#[case("attr d: Node { Leaf => parent, Fork => self }", "ag-owner")]
#[case("attr d: Int { Leaf => if parent == null then 0 else parent.d + 1, Fork => 0 }", "ag-kind")]
#[case(
    "syn a: (Int, {Int: Int}) circular((0, {1: 0})) { _ => (min([a.0 + 1, 2]), a.1) }",
    "tuple(0, map([tuple(1, 0)])) fby"
)]
#[case("syn a: Int circular(0) { _ => min([a + 1, 2]) }", "% A circular attribute is a stream")]
fn the_translation_spells_it_with_taos_operators(#[case] declarations: &str, #[case] part: &str) {
    let text = translation(&grammar(declarations), "(<1> (2 3))");
    assert!(text.contains(part), "{text}");
}

#[test]
fn only_what_lies_on_a_cycle_becomes_a_stream() {
    let text = translation(
        &grammar(
            "syn before: Int { _ => 2 } syn a: Int circular(0) { _ => min([b + 1, before]) }
             syn b: Int { _ => a } syn after: Int { _ => a } syn idle: Int circular(0) { _ => 1 }",
        ),
        "1",
    );
    let streams =
        text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|w| w.ends_with("_stream"));
    assert_eq!(streams.sorted().dedup().collect_vec(), ["a_stream", "b_stream"]);
    assert_eq!(text.matches("fby").count(), 2, "one for each kind: {text}");
    assert!(!translation(&grammar("syn idle: Int circular(0) { _ => 1 }"), "1").contains("stream"));
}

#[test]
fn a_grammar_without_templates_is_read_as_terms() {
    let classical = classical(
        "start Id; node Id(l: Num, r: Num, rest: [Num], some: [Num]+); node Num(n: Int, inner: Name_?);
         node Name_(name: Name);
         syn sum: Int { Id => l.sum + r.sum + len(rest) + len(some), Num => n }
         attr depth: Int { Id.l => 1, Num => 2 }",
    );
    let text =
        translation(&classical, r#"Id(Num(1, null), Num(2, Name_("x")), [], [Num(3, null)])"#);
    assert!(text.starts_with("root sum") && text.contains("Id_ ->"), "{text}");
}
