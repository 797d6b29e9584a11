use crate::ag::{self, Grammar};
use crate::{Source, Tree, Value, data};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rstest::rstest;
use std::sync::LazyLock;

const LANGUAGE: &str = r#"
start Exp;
sort Exp  = Atom | Add | Sub | Mul | Pow | Less | Neg | Fact | Apply | If | Let;
sort Atom = Num | Var | Text | Flag | List;
node Num(value: Int)   = value;
node Var(name: Name)   = name;
node Text(text: Str)   = text;
node Flag(flag: Bool)  = flag;
node List(items: [Exp]) = "[" items % "," "]";
node Add(left: Exp, right: Exp)  = left "+" right;
node Sub(left: Exp, right: Exp)  = left "-" right;
node Mul(left: Exp, right: Exp)  = left "*" right;
node Pow(left: Exp, right: Exp)  = left "^" right;
node Less(left: Exp, right: Exp) = left "<" right;
node Neg(operand: Exp)           = "~" operand;
node Fact(operand: Exp)          = operand "!";
node Apply(left: Exp, right: Exp) = left right;
node If(test: Exp, yes: Exp, no: Exp?) = "if" test "then" yes ("else" no)?;
node Let(body: Exp, names: [Name])     = "let" ("<" names % "," ">")? "in" body;
precedence { right If | Let, nonassoc Less, left Add | Sub, left Mul, right Neg, right Pow, left Apply, left Fact }
brackets Exp = "(" ")";
brackets Atom = "(" ")";
comment "//";
comment "/*" "*/";
"#;

static EXPRESSIONS: LazyLock<Grammar> = LazyLock::new(|| grammar(LANGUAGE));

fn grammar(text: &str) -> Grammar {
    ag::from_text("test.ag", text).unwrap()
}

fn parse(grammar: &Grammar, text: &str) -> Result<Tree, String> {
    let parsed = grammar.concrete.parse(&grammar.shape, &Source::new("text", text));
    parsed.map_err(|errors| errors.to_string())
}

fn term(grammar: &Grammar, text: &str) -> Tree {
    data::parse_term(&grammar.shape, &Source::new("term", text)).unwrap()
}

fn print(grammar: &Grammar, tree: &Tree) -> Option<String> {
    grammar.concrete.print(&grammar.shape, tree).map(|printed| printed.text)
}

#[rstest]
#[case("1 - 2 - 3", "Sub(Sub(Num(1), Num(2)), Num(3))")]
#[case("1 - (2 - 3)", "Sub(Num(1), Sub(Num(2), Num(3)))")]
#[case("1 ^ 2 ^ 3", "Pow(Num(1), Pow(Num(2), Num(3)))")]
#[case("(1 + 2) * 3", "Mul(Add(Num(1), Num(2)), Num(3))")]
#[case("1 ^ ~ 2 * 3", "Mul(Pow(Num(1), Neg(Num(2))), Num(3))")]
#[case("1 * (let in 2) + 3", "Add(Mul(Num(1), Let(Num(2), [])), Num(3))")]
#[case("1 2 3 ! + 4", "Add(Apply(Apply(Num(1), Num(2)), Fact(Num(3))), Num(4))")]
#[case("if 1 then if 2 then 3 else 4", "If(Num(1), If(Num(2), Num(3), Num(4)), null)")]
#[case("if 1 then (if 2 then 3) else 4", "If(Num(1), If(Num(2), Num(3), null), Num(4))")]
#[case("let < a, größe > in []", r#"Let(List([]), ["a", "größe"])"#)]
#[case(r#"[true, "a\"b\n", iffy]"#, r#"List([Flag(true), Text("a\"b\n"), Var("iffy")])"#)]
fn a_template_is_both_parser_and_printer(#[case] text: &str, #[case] tree: &str) {
    let tree = term(&EXPRESSIONS, tree);
    assert_eq!(parse(&EXPRESSIONS, text).unwrap(), tree);
    assert_eq!(print(&EXPRESSIONS, &tree).unwrap(), text);
}

#[test]
fn comments_brackets_and_spaces_leave_no_trace() {
    let plain = parse(&EXPRESSIONS, "1 - 2");
    assert_eq!(parse(&EXPRESSIONS, "/* a */((1))-// b\n\t2// c"), plain);
    assert!(plain.is_ok());
}

#[rstest]
#[case("1 < 2 < 3", "found `<`")]
#[case("1 /* a", "never closed by `*/`")]
#[case("“a”", "curly quote")]
#[case(r#""\q""#, "bad escape")]
#[case("1 +\n+", "text:2:1")]
fn bad_text_gets_its_cause(#[case] text: &str, #[case] cause: &str) {
    let message = parse(&EXPRESSIONS, text).unwrap_err();
    assert!(message.contains(cause), "{message}");
}

#[rstest]
#[case(r#"Var("if")"#)]
#[case(r#"Var("a b")"#)]
#[case("Num(-1)")]
fn a_tree_without_a_text_is_not_printed(#[case] tree: &str) {
    assert_eq!(print(&EXPRESSIONS, &term(&EXPRESSIONS, tree)), None);
}

#[test]
fn only_what_scans_as_a_name_can_be_spelt() {
    let Grammar { shape, concrete, .. } = &*EXPRESSIONS;
    let can = |name: &str| {
        concrete.can_spell(shape, shape.kind_named("Var").unwrap(), 0, &Value::text(name))
    };
    assert_eq!(
        ["boolean", "$unknown", "if", "true", ""].map(can),
        [true, false, false, false, false]
    );
}

#[test]
fn each_node_knows_its_bytes() {
    let tree = parse(&EXPRESSIONS, "(a + b) * [c]").unwrap();
    let printed = EXPRESSIONS.concrete.print(&EXPRESSIONS.shape, &tree).unwrap();
    let texts: Vec<&str> =
        printed.ranges.iter().map(|range| &printed.text[range.clone()]).collect();
    assert_eq!(texts, ["(a + b) * [c]", "a + b", "a", "b", "[c]", "c"]);
}

#[test]
fn without_precedence_both_parses_are_shown_and_the_printer_brackets() {
    let grammar = grammar(
        r#"start E; sort E = N | Add; node N(n: Int) = n; node Add(l: E, r: E) = l "+" r;
           brackets E = "(" ")";"#,
    );
    let message = parse(&grammar, "1 + (2 + 3 + -4)").unwrap_err();
    assert!(message.contains("Add⟨Add⟨N⟨2⟩ + N⟨3⟩⟩ + N⟨-4⟩⟩"), "{message}");
    assert!(message.contains("Add⟨N⟨2⟩ + Add⟨N⟨3⟩ + N⟨-4⟩⟩⟩"), "{message}");
    assert_eq!(
        print(&grammar, &term(&grammar, "Add(Add(N(1), N(2)), N(-3))")).unwrap(),
        "(1 + 2) + -3"
    );
}

#[test]
fn declared_tokens_replace_the_usual_ones() {
    let grammar = grammar(
        r#"start K; node K(kind: Name, name: Name, size: Int, note: Str) = kind name size note;
           token Name = r"[a-zA-Z-]+"; token K.kind = r"[A-Z]+"; token Int = r"0x[0-9a-f]+|[0-9]+";
           token Str = r"'[^']*'";"#,
    );
    assert_eq!(
        parse(&grammar, "AB CD 0xff 'a b'").unwrap(),
        term(&grammar, r#"K("AB", "CD", 255, "'a b'")"#)
    );
    assert!(parse(&grammar, "a-b CD 1 ''").unwrap_err().contains("expected a name for `K.kind`"));
}

#[rstest]
#[case(r#"node K(a: Int) = "k";"#, "leaves out `a`")]
#[case("node K(a: Int) = a a;", "twice")]
#[case("node K(name: Int) = nmae;", "did you mean `name`")]
#[case(r#"node K(a: Int) = a % ",";"#, "not a list")]
#[case(r#"node K(a: Int) = ("=" a)?;"#, "always there")]
#[case(r#"node K() = " ";"#, "white space")]
#[case(r#"node K() = "--"; comment "--";"#, "starts a comment")]
#[case("node K(); precedence { left K, right K }", "two precedences")]
#[case("node K(); precedence { left K } precedence { left K }", "second `precedence`")]
#[case(r#"node K(); brackets Q = "(" ")";"#, "unknown sort or kind")]
#[case(r#"node K(); token Name = "a*";"#, "empty text")]
#[case(r#"node K(); token Bool = "a";"#, "cannot have a token")]
#[case(r#"node K(k: K?); token K.k = "a";"#, "only a field of")]
fn bad_declarations_get_their_cause(#[case] declarations: &str, #[case] cause: &str) {
    let message =
        ag::from_text("test.ag", &format!("start K; {declarations}")).unwrap_err().to_string();
    assert!(message.contains(cause) && message.contains("test.ag:1:"), "{message}");
}

#[test]
fn a_deep_text_is_read_and_printed_without_recursion() {
    let text = format!("{}1{}", "[".repeat(30_000), "]".repeat(30_000));
    assert_eq!(print(&EXPRESSIONS, &parse(&EXPRESSIONS, &text).unwrap()).unwrap(), text);
}

fn any_expression() -> impl Strategy<Value = String> {
    let leaf = prop_oneof![
        "Num\\([0-9]{1,3}\\)",
        "Var\\(\"[a-cé_][a-c0-9]?\"\\)",
        "Flag\\((true|false)\\)",
        any::<String>().prop_map(|text| format!("Text({})", crate::lexer::quote(&text))),
    ];
    leaf.prop_recursive(6, 40, 3, |inner| {
        let infix = prop::sample::select(&["Add", "Sub", "Mul", "Pow", "Less", "Apply"][..]);
        prop_oneof![
            4 => (infix, inner.clone(), inner.clone()).prop_map(|(kind, a, b)| format!("{kind}({a}, {b})")),
            2 => ("Neg|Fact", inner.clone()).prop_map(|(kind, a)| format!("{kind}({a})")),
            1 => (inner.clone(), "(\"a\"(, \"b\")?)?").prop_map(|(a, names)| format!("Let({a}, [{names}])")),
            1 => prop::collection::vec(inner.clone(), 0..3).prop_map(|all| format!("List([{}])", all.join(", "))),
            2 => (inner.clone(), inner.clone(), prop::option::of(inner))
                .prop_map(|(a, b, c)| format!("If({a}, {b}, {})", c.as_deref().unwrap_or("null"))),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_expression_has_a_text_that_reads_back(expression in any_expression()) {
        let tree = term(&EXPRESSIONS, &expression);
        let text = print(&EXPRESSIONS, &tree);
        prop_assert_eq!(text.map(|text| parse(&EXPRESSIONS, &text)), Some(Ok(tree)));
    }
}
