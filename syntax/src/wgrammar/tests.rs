use super::*;
use rstest::rstest;

fn read(text: &str) -> Result<Grammar, Diagnostics> {
    from_source(&Source::new("a.wg", format!("N :: N i; i.\nstart: N.\n{text}")))
}

#[rstest]
#[case("a: b", "expected `.`")]
#[case("a: b c: d.", "the rule before lacks its `.`")]
#[case("a, b: c.", "expected a notion and `:`")]
#[case(": c.", "expected a notion and `:`")]
#[case("a b.", "expected a notion and `:`")]
#[case("a :: b.", "one metanotion, in capitals")]
#[case("M :: a, b.", "a metaproduction has no members")]
#[case("N :: j.", "defined twice")]
#[case("M :: M i.", "`M` derives no protonotion")]
#[case("a NN1: .", "did you mean `N`?")]
#[case("a “b”: .", "a curly quote")]
#[case("# A van Wijngaarden grammar written by agoracle, format 2.", "a later release")]
fn a_mistake_is_reported_at_its_line(#[case] text: &str, #[case] wanted: &str) {
    let error = read(text).unwrap_err().to_string();
    assert!(error.contains(wanted) && error.contains("a.wg:3:"), "{error}");
}

#[rstest]
#[case("M :: a; M; E M. E :: .", true, "a")]
#[case("M :: B B. B :: a; b b.", true, "aa abb bba bbbb")]
#[case("M :: M M; a.", false, "a aa aaa")]
#[case("M :: x; N N.", false, "ii iii x")]
fn a_metanotion_has_its_values(#[case] text: &str, #[case] is_finite: bool, #[case] values: &str) {
    let grammar = read(text).unwrap();
    assert_eq!(grammar.metanotions[1].is_finite, is_finite);
    assert_eq!(grammar.values(1, 3, 100).unwrap().join(" "), values);
}

#[test]
fn spaces_part_only_numbers() {
    assert_eq!(protonotion("is  not"), protonotion("isn ot"));
    assert_ne!(protonotion("1 2"), protonotion("12"));
    let grammar = read("is not 12 {: is 1 2.").unwrap();
    assert_eq!(
        grammar.spelt(&protonotion("iiis not 12 1 2{zz 345 6")),
        "i i is not 12 1 2 { zz345 6"
    );
}

#[rstest]
#[case("a b12 (", &["asymbol", "b12 symbol", "(symbol"])]
#[case("open brace symbol,\n symbol symbol # end", &["openbracesymbol", "symbolsymbol"])]
#[case("", &[])]
fn an_input_is_words_or_symbols(#[case] text: &str, #[case] terminals: &[&str]) {
    assert_eq!(sentence(&Source::new("a.txt", text)).unwrap(), terminals);
}

#[test]
fn formatting_keeps_comments_and_is_stable() {
    let text = "# top\n\n\nN::i;N  i;. # after\na:b,# within\n c;d.\n\n{N}:.";
    let formatted = format(&Source::new("a.wg", text)).unwrap();
    assert_eq!(formatted, "# top\n\nN :: i; N i; . # after\n# within\na: b, c; d.\n\n{ N }: .\n");
    assert_eq!(format(&Source::new("a.wg", &formatted)).unwrap(), formatted);
}

#[rstest]
#[case("i i is i", true)]
#[case("N is i N1", true)]
#[case("is", true)]
#[case("start", false)]
#[case("i is not i", false)]
fn a_notion_may_have_a_rule_unless_its_marks_rule_that_out(
    #[case] notion: &str,
    #[case] may: bool,
) {
    let grammar =
        from_source(&Source::new("a.wg", "N :: N i; . L :: s; t; a; r. N is N1: . L at L: ."))
            .unwrap();
    assert_eq!(
        grammar.has_rule_for(&grammar.question(&Source::new("notion", notion)).unwrap().head),
        may
    );
}
