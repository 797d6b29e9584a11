use super::*;
use rstest::rstest;

const NODES: &str = "start T; sort T = Leaf | Fork; node Leaf(n: Int); node Fork(l: T, rs: [T]);
attr a: Int in 0..2 on T;\n";

fn read(text: &str) -> Result<System, Diagnostics> {
    from_source(&Source::new("a.aas", format!("{NODES}{text}")))
}

#[rstest]
#[case("attr a: Bool on T;", "declared twice")]
#[case("attr n: Bool on T;", "also the name of a field")]
#[case("attr b: Int in 3..1 on T;", "is empty")]
#[case("attr b: Int in 0..100000000000 on T;", "more than 1000000 values")]
#[case("attr b: Str in 0..1 on T;", "is a range")]
#[case("attr b: Int in [1 + 1] on T;", "must be a literal")]
#[case("attr b: Bool on Lief;", "did you mean `Leaf`?")]
#[case("attr b: Int on Leaf;", "add `relations Leaf { b := ..; }`")]
#[case(
    "attr b: Int on T; root { b := 0; } relations Fork { l.b := b; }",
    "for i in rs: rs[i].b := .."
)]
#[case("attr b: Int on Leaf; relations Leaf { b := 0; b := 1; }", "another equation may fix `b`")]
#[case("attr b: Bool on Fork; relations Leaf { b; }", "`Leaf` has no attribute `b`")]
#[case("relations Fork { parent.a == a; }", "only of its node and its children")]
#[case("relations Fork { a + 1 := 2; }", "not an attribute that an equation can fix")]
#[case("relations Fork { for i in l: a == i; }", "`Fork` has no list `l`")]
#[case("relations Leaf { a = n; }", "an equation `a := b`")]
#[case("relations Leaf { a + n; }", "Bool")]
#[case("relations Leaf { a == \"n\"; }", "Str")]
fn a_mistake_is_reported_at_its_line(#[case] text: &str, #[case] wanted: &str) {
    let error = read(text).unwrap_err().to_string();
    assert!(error.contains(wanted) && error.contains("a.aas:3:"), "{error}");
}

#[test]
fn attributes_are_told_apart_by_their_part_in_the_choice() {
    let system = read(
        "attr fixed: Int on Leaf; attr output: Int on Leaf; attr partial: Int on Leaf;
         relations Leaf { fixed := n; output := a + fixed; partial := 1 div a; }",
    );
    let roles = system.unwrap().attributes.into_iter().map(|one| (one.is_chosen, one.is_passive));
    assert_eq!(
        roles.collect::<Vec<_>>(),
        [(true, false), (false, true), (true, true), (true, false)]
    );
}

#[test]
fn an_attribute_that_stands_alone_in_an_equality_needs_no_domain() {
    let system = read("attr b: Int on Leaf; relations Leaf { n + 1 == b; }").unwrap();
    let b = system.unknown().unwrap();
    assert!(b.admits(&crate::Value::number(7)) && !b.is_passive);
    assert!(read("attr b: Int on Leaf; relations Leaf { n == b + 1; }").is_err());
}

#[test]
fn formatting_keeps_comments_and_is_stable() {
    let text = "// top\nattr a:Int in -1 .. 2 on A|B; // domain\nroot{ // opens\nfor i in xs:xs[i].a:=1; // each\n\n\
                // why\na<2\n// last\n}";
    let formatted = format(&Source::new("a.aas", text)).unwrap();
    for comment in ["top", "domain", "opens", "each", "why", "last"] {
        assert!(formatted.contains(&format!("// {comment}")), "{formatted}");
    }
    assert!(formatted.contains("attr a: Int in -1..2 on A | B;"), "{formatted}");
    let again = Source::new("b.aas", &formatted);
    assert_eq!(format(&again).unwrap(), formatted);
    assert_eq!(parse(&again).unwrap(), parse(&Source::new("a.aas", text)).unwrap());
}
