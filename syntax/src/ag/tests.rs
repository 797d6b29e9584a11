//! What the parser and the checker accept, and what they say of the rest.

use super::*;
use crate::Type;
use rstest::rstest;

const NODES: &str = "start T; sort T = Leaf | Fork;
node Leaf(value: Int, name: Name, text: Str); node Fork(left: T, rest: [T]);\n";

/// Each error as `line:column message (help)`.
fn errors(text: &str) -> Vec<String> {
    let errors = from_text("g.ag", text).expect_err("this is no grammar").0;
    let line = |error: crate::Diagnostic| {
        let (line, column) = error.span.line_and_column().unwrap();
        format!("{line}:{column} {} ({})", error.message, error.help.unwrap_or_default())
    };
    errors.into_iter().map(line).collect()
}

fn type_of(expr: &str) -> Result<Type, String> {
    let grammar = from_text("g.ag", NODES).unwrap();
    let locals = [("n", Type::Node), ("name", Type::Name), ("text", Type::Str)];
    let locals = locals.map(|(name, ty)| Local { name: name.into(), ty });
    let checked =
        parse_expr(&Source::new("e", expr)).and_then(|e| check_expr(&grammar, &locals, &e, None));
    checked.map(|e| e.ty).map_err(|errors| errors.0[0].message.clone())
}

#[rstest]
#[case("1 + 2 * -3 div 4 mod 5", "Int")]
#[case("1 + 1 / 2", "Rat")]
#[case("2 ** 2", "Rat")]
#[case("(concat([]) ++ text, \"a\" ++ concat([]), concat([]) ++ [1])", "(Str, Str, [Int])")]
#[case("let none = \"\" ++ concat([x for x in []]); none", "Str")]
#[case("\"\" ++ concat([x for x in []]) == \"b\"", "Bool")]
#[case("{1: 2} | {} == {1: 2}", "Bool")]
#[case("[[], [{1: 2}, {}]]", "[[{Int: Int}]]")]
#[case("[[], [1], [1 / 2]]", "[[Rat]]")]
#[case("{\"a\", name}", "{Name}")]
#[case("\"a\" ++ \"b\" ++ text", "Str")]
#[case("if true then {} else {name: n}", "{Name: Node}")]
#[case("get(put({}, name, 1), \"a\", 1 / 2)", "Rat")]
#[case("[(k.1, k.0) for k in {1: text} if k.0 > 0]", "[(Str, Int)]")]
#[case("let xs = n.children; [x.value for x in xs]", "[Int]")]
#[case("if not n is Leaf and name in {name} then fail(\"no\") else 1", "Int")]
#[case("Fork(n, n.rest ++ [Leaf(1, name, \"a\")])", "Term")]
#[case(
    "(sum([]), concat([text]), concat([[1]]), union([{1}]), keys({1: 2}))",
    "(Int, Str, [Int], {Int}, {Int})"
)]
fn an_expression_has_its_least_type(#[case] expr: &str, #[case] ty: &str) {
    assert_eq!(type_of(expr).unwrap().to_string(), ty);
}

#[rstest]
#[case("name < name", "have no order")]
#[case("min([name])", "have no order")]
#[case("[x for x in {name}]", "have no order")]
#[case("sorted({name: 1})", "have no order")]
#[case("name ++ \"a\"", "expected a list or a string")]
#[case("len(name)", "found Name")]
#[case("name == text", "expected Name, found Str")]
#[case("text in {name}", "expected Name, found Str")]
fn a_name_shows_nothing_but_its_identity(#[case] expr: &str, #[case] message: &str) {
    assert!(type_of(expr).unwrap_err().contains(message), "{:?}", type_of(expr));
}

#[rstest]
#[case("attr a: Int { _ => 1 + }", "3:24 expected an expression, found `}`")]
#[case("attr a: Int { Leaf => 1 Fork => 2 }", "expected `,` or `}`, found `Fork`")]
#[case("attr a: Bool { _ => 1 < 2 < 3 }", "comparisons do not chain")]
#[case("attr a: Bool { _ => true && true }", "conjunction is `and`")]
#[case("atr a: Int { }", "did you mean `attr`?")]
#[case("node Extra() = \"x\"\nnode More();", "3:19 expected `;`")]
#[case("attr a: Leaf { }", "Node for nodes of every kind")]
#[case("attr a: Int { _ => true }", "3:20 expected Int, found Bool")]
#[case("attr a: Int { _ => 2 ** 2 }", "`div` and `floor` give an Int")]
#[case("attr a: Int { _ => if true then false else 1 }", "3:33 expected Int, found Bool")]
#[case("attr a: Int { Leaf => valeu }", "unknown name `valeu` (did you mean `value`?)")]
#[case("attr a: Int { Fork => left.vale }", "did you mean `value`?")]
#[case("attr a: Int { Fork => value }", "`value` is not a field of `Fork`")]
#[case("attr a: Int { Laef => 1 }", "did you mean `Leaf`?")]
#[case("attr a: Int { Fork.lft => 1 }", "did you mean `left`?")]
#[case("attr a: Int { Fork.left[i] => i }", "`left` is not a list")]
#[case("attr a: Int { Leaf.value => 1 }", "holds no children")]
#[case("attr a(k: Int): Int { _ => a }", "`a` takes 1 argument, not 0")]
#[case("attr a: Int { _ => max(1, 2) }", "it takes one list")]
#[case("syn a: Int { Fork.left => 1 }", "a `syn` has only kind arms")]
#[case("inh a: Int { _ => 1 }", "an `inh` has only position arms")]
#[case("fun f(): Node = parent;", "there is no `self` here")]
#[case("attr a: Int { } fun a(): Int = 1;", "`a` is declared twice")]
#[case("attr value: Int { }", "already a field of `Leaf`")]
#[case("node Other(value: Bool);", "one type throughout")]
#[case("node Other(parent: T);", "`parent` is built in")]
#[case("sort A = B; sort B = A | Leaf;", "contains itself")]
#[case("start Leaf;", "one `start`")]
#[case("tree t = Fork(null, []);", "3:15 `Fork.left` must not be null")]
#[case("tree t = Leaf(\"1\", \"a\", \"b\");", "`Leaf.value` must be of type Int")]
#[case("attr a: Int circular(value) { }", "expected a constant of type Int")]
#[case("attr a: Int circular(true) { }", "expected Int, found Bool")]
#[case("attr a: Node { _ => Fork(self, []) }", "only a `grafted` attribute")]
#[case("attr a: [Term] { }", "neither takes nor gives a `Term`")]
#[case("fun f(t: Term): Bool = t == t;", "terms cannot be compared")]
#[case("property p(n: Node) = n.value;", "expected Bool, found Int")]
#[case("property p = value > 0;", "there is no `self` here")]
#[case("property p = true; property p = true;", "`p` is declared twice")]
#[case("refine syn sise { }", "there is no `sise` to refine")]
#[case("inh a: Int { } refine syn a { }", "write `refine inh a`")]
#[case("syn a: Int { } refine syn a: Bool { }", "`a` is declared as Int, not Bool")]
#[case("syn a: Int { _ => refined }", "`refined` stands for nothing here")]
#[case("syn a: Int { } refine syn a { T => 1 } refine syn a { Leaf => 2 }", "meet at `Leaf`")]
#[case("attr a: Int { } refine attr a { Leaf => 1 } refine attr a { Fork._ => 2 }", "meet below")]
#[case("refine node Leaf = refined;", "`Leaf` had no template")]
#[case("extend sort Leaf = Fork;", "there is no sort `Leaf`")]
#[case("type A = [B]; record B(a: A);", "contains itself")]
#[case("enum E = A | B; fun f(e: E): Int = match e { A => 1 };", "no case for `B`")]
#[case("enum E = A | B; fun f(e: E): Bool = e < A;", "have no order")]
#[case("enum E = A | B; fun f(e: E): Bool = e == \"A\";", "expected E, found Str")]
#[case("record R(a: Int, b: Int); fun f(): R = (1, 2);", "expected R, found (Int, Int)")]
#[case("record R(size: Int); fun f(r: R): Int = r.sise;", "did you mean `size`?")]
#[case("fun f(n: Node): Int = match n { Laef => 1 };", "did you mean `Leaf`?")]
#[case("fun f(n: Node): Int = match n { x => 1, Leaf => 2 };", "never reached")]
#[case("fun f(x: Int?): Int = match x { y => y };", "no case for `null`")]
#[case("fun f(x: Int?): Int = 1 + x;", "3:27 expected a number, found Int? (it may be null")]
#[case("fun f(x: Int): Bool = x == null;", "Int is never null")]
#[case("fun f(xs: [Int]): Int = let [a] = xs; a;", "not every value matches")]
#[case(
    "syn g(s: Name): Node grafted { } fun f(x: {Node}): [Node] = sorted(x);",
    "grafts by a Name"
)]
#[case("rewrite { Leaf => self } syn a: Node { _ => rewrite }", "unknown name `rewrite`")]
#[case("coll c: Int { }", "a collection is a list or a set")]
fn an_error_names_its_place_and_cause(#[case] declaration: &str, #[case] message: &str) {
    let errors = errors(&format!("{NODES}{declaration}"));
    assert!(errors[0].contains(message), "{errors:?}");
}

#[test]
fn several_errors_are_reported_at_once() {
    assert_eq!(errors("node A(;\nnode B();\nsort = A;\n").len(), 2);
    assert_eq!(
        errors(&format!("{NODES}attr a: Int {{ Leaf => x, Fork => y }} fun f(): Int = z;")).len(),
        3
    );
    assert_eq!(
        errors(""),
        [
            "1:1 the grammar has no `start` (name the sort or kind of the root, as in `start Program;`)"
        ]
    );
}

#[rstest]
#[case::parentheses("(".repeat(100_000) + "1")]
#[case::chain("1".to_string() + &" + 1".repeat(100_000))]
#[case::chains_within_chains((0..40).fold("1".to_string(), |e, _| format!("({e}{})", " + 1".repeat(40))))]
#[case::members("n".to_string() + &".left".repeat(100_000))]
fn nesting_is_limited(#[case] expr: String) {
    assert_eq!(type_of(&expr).unwrap_err(), "this is nested more than 1000 deep");
}

#[test]
fn a_type_cannot_double_without_end() {
    let doubled = "let n = (n, n); ".repeat(100) + "n == n";
    assert_eq!(type_of(&doubled).unwrap_err(), "the type of this is too large");
}

#[test]
fn keywords_and_built_ins_are_free_where_they_are_not_ambiguous() {
    let text = "start If; node If(then: If?, else: If?, in: Int); node Int(children: [If]);
        syn min: Int { If => if then == null then in else min([then.min, else.min]), _ => len(children) }";
    assert_eq!(from_text("g.ag", text).unwrap().attributes.len(), 1);
}

#[test]
fn a_declared_name_hides_every_later_keyword_and_built_in() {
    let text = "start range; node range(type: Int, origin: Int, _: range?) =\ntype origin _;
        fun first(match: [Int], implies: Int): Int = match[0] - implies;
        fun match(x: Int): Int = match(x) - 1;
        syn last: Int { _ => first([type], origin) + refined + descendants }
        syn refined: Int { _ => 1 } syn descendants: Int { _ => 1 }
        inh rewrite: Int { range._ => 1 }
        syn forward: Node grafted { _ => range(1, 2, null) }";
    let grammar = from_text("g.ag", text).unwrap();
    assert_eq!((grammar.attributes.len(), grammar.functions.len()), (5, 2));
}

#[test]
fn what_a_lowering_adds_is_hidden_and_takes_no_declared_name() {
    let text = format!(
        "{NODES} fun concat(x: Int): Int = x; syn subtree_size: Int {{ _ => len(range(2)) }}
        syn built: Node grafted {{ _ => self }} syn source: Node {{ _ => built.origin }}"
    );
    let grammar = from_text("g.ag", &text).unwrap();
    let declared = grammar.declared_attributes().map(|(_, attribute)| &*attribute.name);
    assert!(declared.eq(["built", "source", "subtree_size"]));
    assert!(grammar.attribute_named("subtree_size_2").is_some());
    assert_eq!(grammar.literal_names, []);
    assert!(grammar.expressions().all(|e| e.span.to_string().starts_with("g.ag:")));
}

#[test]
fn refinements_cannot_double_a_body_without_end() {
    let layers = (1..40).map(|rank| format!("refine {rank} syn a {{ _ => refined + refined }}"));
    let text = format!("{NODES} syn a: Int {{ _ => 1 }} {}", layers.collect::<String>());
    assert!(errors(&text)[0].contains("too many guards and refinements"));
}

#[test]
fn only_strings_that_may_be_names_are_literal_names() {
    let text = format!(
        "{NODES} tree t = Leaf(1, \"a\", \"b\");
        attr x: Bool {{ Leaf => name == \"c\" and text == \"d\", _ => fail(\"e\") }}"
    );
    assert_eq!(from_text("g.ag", &text).unwrap().literal_names, ["a".into(), "c".into()]);
}

#[test]
fn a_property_is_no_part_of_the_grammar_until_it_is_asked_for() {
    let text = format!(
        "{NODES} syn size: Int {{ _ => 1 }}
        property size(n: Node) = n is Leaf implies n.name == \"a\" implies n.size > 0;
        property whole = root.size > 0;"
    );
    let grammar = from_text("g.ag", &text).unwrap();
    assert_eq!((grammar.attributes.len(), grammar.literal_names.len()), (1, 0));
    let (asked, properties) = with_properties(&grammar).unwrap();
    let attributes = properties.iter().map(|one| (&*one.holds, one.premise.as_deref()));
    assert!(attributes.eq([("size_2", Some("size_premise")), ("whole", None)]));
    assert_eq!(properties[0].params, [Local { name: "n".into(), ty: Type::Node }]);
    assert!(print::module(&asked.module).contains("_ => n is Leaf and n.name == \"a\",\n"));
}

#[test]
fn every_primitive_has_a_name_of_its_own() {
    use itertools::Itertools;
    assert!(Primitive::plain().map(|primitive| primitive.name()).all_unique());
}
