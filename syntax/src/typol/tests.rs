use super::*;
use rstest::rstest;

const NODES: &str = "start T; sort T = Leaf | Fork; node Leaf(n: Int); node Fork(l: T, r: T);
judgement |- T : Int;\n";

#[rstest]
#[case("rule a { |- Lief(n) : n; }", "did you mean `Leaf`?")]
#[case("rule a { |- Leaf(n, m) : n; }", "`Leaf` has 1 fields, not 2")]
#[case("rule a { |- Leaf(n) : n, n; }", "no judgement has this subject")]
#[case("rule a { |- Leaf(n) : \"n\"; }", "Int")]
#[case("rule a { |- Leaf(n) : m + 1; }", "`m`")]
#[case("rule a { |- Fork(x, x) : 0; }", "stands for two subtrees")]
#[case("rule a { |- Fork(b, c) : n; --- |- Fork(c, b) : n; }", "cannot build a tree")]
#[case("rule a { |- b : n; |- Fork(b, _) : n; }", "has no conclusion")]
#[case("rule a { n = 1; --- |- Leaf(n) : n; }", "a definition `a := b`")]
#[case("rule a { |- Leaf(n) : n; } rule a { |- Leaf(n) : 0; }", "already a rule `a`")]
#[case("rule a { tipe(|- n : m); --- |- Leaf(n) : m; }", "unknown set or judgement `tipe`")]
#[case("rule a { |- null : 0; }", "never `null`")]
#[case("judgement |- Leaf : Bool;", "cannot be told from `|- T : Int`")]
#[case("judgement |- T : Int, Int;", "has no goal")]
#[case("goal 1 |- root;", "0 judgements")]
#[case("syn a: Int { _ => 0, }", "attribute of an .ag grammar")]
#[case("set s { judgement |- Int; rule a { |- Leaf(_) : 0; } }", "the same set")]
#[case("judgement Bool |- T; rule a { n |- Leaf(n); }", "elsewhere a `Int`")]
#[case("term S = A | B(Tipe);", "unknown type `Tipe`")]
#[case("term S = A | Leaf;", "already a constructor, a kind")]
#[case("term S = a;", "must start with a capital")]
#[case("term T = A;", "already a type, a kind or a sort")]
#[case("term S = A; judgement {Name: S} |- T;", "a set or a map cannot hold terms")]
#[case("term S = Arrow(S); judgement S |- T; rule a { Arow(x) |- _; }", "did you mean `Arrow`?")]
#[case("term S = A(S); judgement S |- T; rule a { A(x, x) |- _; }", "`A` has 1 arguments, not 2")]
#[case("term S = A; term U = B; judgement S |- T; rule a { B |- _; }", "makes a `U`")]
#[case("term S = A; term U = B; judgement S, U |- T; rule a { x, x |- _; }", "elsewhere a `S`")]
#[case("term S = A; judgement S |- T; rule a { null |- _; }", "this must be a `S`")]
#[case("term S = A; judgement S |- T; rule a { x != A; --- x |- _; }", "neither read nor make")]
#[case("term S = A; judgement [S] |- T; rule a { n := len(x); --- x |- _; }", "neither read nor")]
#[case("term S = A; judgement S |- T; rule a { y := instance(x, x); --- x |- _; }", "the list of")]
#[case("term S = A; judgement S |- T; goal A |- root;", "a goal cannot be given a term")]
fn a_mistake_is_reported_at_its_line(#[case] text: &str, #[case] wanted: &str) {
    let error =
        from_source(&Source::new("a.typol", format!("{NODES}{text}"))).unwrap_err().to_string();
    assert!(error.contains(wanted) && error.contains("a.typol:3:"), "{error}");
}

#[test]
fn premises_are_ordered_by_what_they_need() {
    let text = "judgement Int |- T : Int;
        rule a { x + 1 |- r : y; y > 0; i |- l : x; --- i |- Fork(l, r) : y; }
        rule b { y |- l : y; --- _ |- Fork(l, _) : z; }";
    let program = from_source(&Source::new("a.typol", format!("{NODES}{text}"))).unwrap();
    let [a, b] = &program.rules[..] else { panic!() };
    assert_eq!(a.premises.iter().map(|one| one.origin).collect::<Vec<_>>(), [3, 2, 0, 0, 1]);
    assert!(!a.is_circular && a.unsafe_variables.is_empty());
    assert!(b.is_circular && &*b.variables[b.unsafe_variables[0]].name == "z");
}

#[test]
fn formatting_keeps_comments_and_is_stable() {
    let text = "// top\nstart T; // start\n\nset s { // opens\n judgement Int⊢Int:Int;\n\n rule a {\n\
                // why\n x>0; // positive\n -----\n x⊢y:x+ /* inside */ y\n // last\n}}\ngoal 1|-root;";
    let formatted = format(&Source::new("a.typol", text)).unwrap();
    for comment in ["top", "start", "opens", "why", "positive", "inside", "last"] {
        assert!(
            formatted.contains(&format!("// {comment}"))
                || formatted.contains(&format!("/* {comment} */")),
            "{formatted}"
        );
    }
    assert!(formatted.contains("judgement Int ⊢ Int : Int;"), "{formatted}");
    let again = Source::new("b.typol", &formatted);
    assert_eq!(format(&again).unwrap(), formatted);
    assert_eq!(parse(&again).unwrap(), parse(&Source::new("a.typol", text)).unwrap());
}

#[test]
fn a_sort_of_terms_is_printed_with_its_comments() {
    let text = "term S = A // first\n| B(S,[Int]);\nterm U=C();";
    let formatted = format(&Source::new("a.typol", text)).unwrap();
    assert_eq!(formatted, "term S\n  = A // first\n  | B(S, [Int]);\nterm U = C;\n");
}
