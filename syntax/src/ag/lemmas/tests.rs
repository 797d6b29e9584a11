use super::*;
use crate::ag::{from_text, print};
use rstest::rstest;

const LEFT: &str = "start T; sort T = A | B; node A(n: Int); node B(t: T);
                    tree one = A(1); tree other = A(2);
                    syn a: Int { A => n, B => t.a } fun f(x: Int): Int = x;";
const RIGHT: &str = "start T; sort T = A | B; node A(n: Int); node B(t: T); node AA();
                     tree one = A(1); tree other = AA();
                     syn a: Int { B => t.b, _ => 0 } syn b: Int { _ => a }";

fn joint(texts: &[&str], lemmas: &str) -> Result<Joint, Diagnostics> {
    let grammars = texts.iter().map(|text| from_text("g.ag", text).unwrap()).collect_vec();
    with_lemmas(&grammars.iter().collect_vec(), &parse(&Source::new("l", lemmas))?)
}

#[test]
fn a_lemma_prints_as_it_was_written() {
    let text = "lemma l(n: Node) = n.left::a == right::f(n);\n";
    assert_eq!(print::module(&parse(&Source::new("l", text)).unwrap()), text);
}

#[test]
fn each_side_keeps_its_own() {
    let lemma = "lemma l(n: Node) = input(n) and defined(n.a) implies n.b == f(n.right::a);";
    let Joint { grammar, unsided, statements, .. } = joint(&[LEFT, RIGHT], lemma).unwrap();
    let names = grammar.attributes.iter().map(|it| &*it.name).filter(|it| it.contains("::"));
    assert_eq!(names.collect_vec(), ["left::a", "right::a", "right::b"]);
    let trees = grammar.trees.iter().map(|it| &*it.name).collect_vec();
    assert_eq!(trees, ["left::other", "one", "right::other"]);
    assert!(!unsided.is_empty() && unsided.iter().all(|it| it.span.text() == "n.a"));
    let claim = grammar.attribute(grammar.attribute_named(&statements[0].claim).unwrap());
    assert_eq!(claim.equations()[0].span.text(), "n.b == f(n.right::a)");
}

#[rstest]
#[case("fun head(x: Int): Int = 0;", "already uses the word `head`")]
#[case("node C();", "holds only lemmas")]
#[case("lemma l(n: Node) = not defined(n.a) implies false;", "is true or has no value")]
#[case("lemma l(n: Node) = n.left::a == 1;", "unknown field or attribute `left::a`")]
#[case("lemma l(n: Node) = n.a;", "expected Bool")]
fn a_bad_lemma_is_refused(#[case] lemmas: &str, #[case] message: &str) {
    let grammar = format!("{LEFT} syn c: Int {{ _ => head([1]) }}");
    let errors = joint(&[&grammar], lemmas).err().unwrap();
    assert!(errors.0.len() == 1 && errors.to_string().contains(message), "{errors}");
}
