//! From a grammar to a system, and from a system to a W-grammar.

use super::*;

fn of_grammar(text: &str) -> Result<String, String> {
    let classical = Classical::of(&ag::from_text("a.ag", text).unwrap().into()).unwrap();
    let file = from_grammar(&classical).map_err(|refusal| refusal.message)?;
    Ok(agoracle_syntax::assignment::print(&file).split_whitespace().join(" "))
}

#[rstest]
#[case("parent == null or parent.on", "on := true;", "l.on := self.on;")]
#[case("parent != null and parent.on", "on := false;", "l.on := self.on;")]
#[case("null == parent or not parent.on", "on := true;", "l.on := not self.on;")]
#[case("if parent != null then not parent.on else true", "on := true;", "l.on := not self.on;")]
fn a_test_for_the_root_is_decided_in_each_production(
    #[case] body: &str,
    #[case] at_the_root: &str,
    #[case] below: &str,
) {
    let system = of_grammar(&format!("{NODES} attr on: Bool {{ _ => {body} }}")).unwrap();
    assert!(
        system.contains(&format!("root {{ {at_the_root} }}")) && system.contains(below),
        "{system}"
    );
}

#[rstest]
#[case::by_nobody("", "inner.k := 0;")]
#[case::by_the_parent("syn s: Int { Wrap => inner.k }", "inner.k := fail(")]
#[case::by_every_kind("syn s: Int { A | B => k }", "inner.k := fail(")]
#[case::by_one_kind("syn s: Int { A => k }", "inner.k := if inner is A then fail(")]
#[case::only_elsewhere("syn s: Int { Wrap => given.k }", "inner.k := 0;")]
fn a_missing_equation_fails_only_where_it_is_read(#[case] reader: &str, #[case] wanted: &str) {
    let system = of_grammar(&format!(
        "start Wrap; sort X = A | B; node Wrap(given: X, inner: X); node A(); node B();
         attr k: Int {{ Wrap.given => 1 }} {reader}"
    ));
    assert!(system.as_ref().unwrap().contains(wanted), "{system:?}");
}

#[test]
fn a_function_goes_along_unless_it_reads_attributes() {
    let grammar = |body| {
        format!(
            "{NODES} fun plain(n: Int): Int = n + 1; fun near(x: Node): Int = x.a;
             fun far(x: Node): Int = near(x); syn a: Int {{ Leaf => 0, Fork => {body} }}"
        )
    };
    let system = of_grammar(&grammar("plain(l.a)")).unwrap();
    assert!(
        system.contains("fun plain") && !system.contains("fun near") && !system.contains("fun far")
    );
    let refusal = of_grammar(&grammar("far(l)")).unwrap_err();
    assert!(refusal.starts_with("this function reads attributes"), "{refusal}");
}

#[rstest]
#[case("relations A { on == flag; }", None)]
#[case("relations A { on == (flags == []); }", Some("flags"))]
#[case("relations Top { on == (x == null); }", Some("a hyperrule cannot state this relation"))]
#[case(
    "attr only: Int on A; relations Top { x.only := 1; }",
    Some("a hyperrule cannot state this relation")
)]
#[case("attr both: Bool in [true] on X; relations Top { x.both == on; }", None)]
#[case(
    "attr k: Int in 1..2000 on A; attr j: Int in 1..2000 on A; relations A { k < j; }",
    Some("cases to tabulate")
)]
fn a_w_grammar_states_only_finite_relations(
    #[case] relations: &str,
    #[case] refusal: Option<&str>,
) {
    let system = from_source(&Source::new(
        "a.aas",
        format!(
        "start Top; sort X = A | B; node Top(x: X); node A(flag: Bool, flags: [Bool]); node B();
         attr on: Bool on Top | X; {relations}"
    ),
    ))
    .unwrap();
    match (to_wgrammar(&system, None, LIMITS), refusal) {
        (Ok(Ok(grammar)), None) => assert!(grammar.text.contains("\nwhere "), "{}", grammar.text),
        (Err(found), Some(wanted)) => assert!(found.message.contains(wanted), "{found:?}"),
        (found, _) => panic!("{:?}", found.map(|made| made.map(|grammar| grammar.text))),
    }
}

#[test]
fn a_bare_attribute_must_be_true_and_a_value_outside_its_domain_is_no_row() {
    let system = system(
        "attr on: Bool on T; attr k: Int in 0..2 on T; attr j: Int in 0..2 on T;
         relations Leaf { on; j == k + 1; }",
    );
    let leaf = tree(&system, "Leaf()");
    let grammar = to_wgrammar(&system, Some(&leaf), LIMITS).unwrap().unwrap();
    let read = wgrammar::from_source(&Source::new("a.wg", &grammar.text)).unwrap();
    let derived = Replacement::new(&read, &read.start(), 50_000)
        .unwrap()
        .derive(&["leafsymbol".into()], LIMITS.steps)
        .unwrap();
    assert_eq!(derived["start"].to_string(), "2");
    assert_eq!(grammar.text.lines().filter(|line| line.starts_with("where relation")).count(), 2);
    let starved = to_wgrammar(&system, Some(&leaf), Limits { steps: 10, ..LIMITS }).unwrap();
    assert_eq!(starved.err().map(|stop| stop.name()), Some("limit"));
}

#[test]
fn an_equation_for_the_elements_of_a_list_has_an_index() {
    let system = of_grammar("start A; node A(all: [B]); node B(); attr k: Int { A.all[n] => n }");
    assert!(system.as_ref().unwrap().contains("for i in all: all[i].k := i;"), "{system:?}");
}
