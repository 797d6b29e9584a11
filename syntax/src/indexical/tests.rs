use super::*;
use crate::data::term;
use rstest::rstest;
use std::path::PathBuf;

fn program(text: &str) -> Expr {
    parse_ifadl(&Source::new("test.ifadl", text)).unwrap()
}

fn formatted(name: &str, text: &str) -> String {
    format(&Source::new(name, text)).unwrap()
}

fn tree_of(grammar: &str, text: &str) -> Result<String, Diagnostics> {
    let grammar = grammar_from_text("test.iag", &format!("0 %% %%\n{grammar}"))?;
    Ok(term(&grammar.shape, &grammar.parse(&Source::new("input", text))?))
}

#[rstest]
#[case("a asa b fby c fby d or e", "a asa (b fby (c fby (d or e)))")]
#[case("a or b and not c eq d + e * f", "a or (b and (not (c eq (d + (e * f)))))")]
#[case("a - b - c ** d ** e", "(a - b) - (c ** (d ** e))")]
#[case("-a ** root t ati k atn n", "(-a) ** (((root t) ati k) atn n)")]
#[case("branch parent a fby b", "(branch (parent a)) fby b")]
#[case("a asa b where c = 1; end", "(a asa b) where c = 1; end")]
#[case("[0 1, a b f (c) 1 -2 3 - 4]", "[0, 1, a, b, f(c), 1, -2, (3 - 4)]")]
#[case("no-error-1 - a1-b", "no-error - 1 - a1 - b")]
#[case("1 %leftover %comment: + 2\n + 'x'", "1 + \"x\"")]
#[case("nil", "[]")]
fn operators_bind_as_documented(#[case] text: &str, #[case] spelt_out: &str) {
    assert_eq!(program(text), program(spelt_out));
    assert_eq!(program(&print::expr(&program(text))), program(text));
}

#[rstest]
#[case("1 +", "1:4", "expected an expression, found the end of the file")]
#[case("1 < 2 < 3", "1:7", "comparisons do not chain")]
#[case("if 1 = 2 then 3 else 4 fi", "1:6", "equality is `eq`")]
#[case("if true then 3 fi", "1:16", "`elseif` or `else`")]
#[case("\"a", "1:1", "never closed")]
#[case("“a”", "1:1", "curly quote")]
#[case("cont where\n count = 1; end", "1:1", "did you mean `count`?")]
#[case("a-b where a = 1; b = 2; end", "1:1", "write `a - b`")]
#[case("a where a = 1;\n a = 2; end", "2:2", "defined twice")]
#[case("f(1) where f(x, x) = x; end", "1:1", "takes 2 arguments, not 1")]
#[case("child(1)", "1:1", "takes 2 arguments, not 1")]
#[case("f where f(x) = x; end", "1:1", "is a function")]
#[case("1 where next = 1; end", "1:9", "reserved word")]
#[case("parsetree", "1:1", "only a grammar has a parse tree")]
#[case("(x where x = 1; end) + x", "1:24", "defined nowhere")]
fn a_bad_program_is_refused_at_its_place(
    #[case] text: &str,
    #[case] place: &str,
    #[case] why: &str,
) {
    let message = program_from_text("p", text).unwrap_err().to_string();
    assert!(message.contains(&format!("p:{place}")) && message.contains(why), "{message}");
}

#[rstest]
#[case("0 %% S -> .", "global definition or `%%`")]
#[case("0 %% %%", "expected a production")]
#[case("0 %% %% S -> Idd", "neither a nonterminal nor a token class")]
#[case("0 %% %% S -> S \"x\"", "no finite parse tree")]
#[case("0 %% %% S -> \"x\" Id a$1 = 1;", "there is no child 1")]
#[case("0 %% %% S -> . a = 1; a = 2;", "defined twice")]
#[case("0 %% %% S -> . f(x) = 1;", "not functions")]
#[case("0 %% f(x) = 1; %% S -> . f = 1;", "both a function and an attribute")]
#[case("0 %% parsetree = 1; %% S -> .", "is built in")]
#[case("val %% %% S -> Id", "`val` is defined nowhere")]
#[case("0 %% %% S -> \"a b\"", "has a space")]
#[case("0 %% %token T r\"(\" %% S -> T", "bad regex")]
#[case("0 %% %token T %% S -> T", "regular expression in quotes")]
#[case("0 %% %% S -> \"x\" %prec High", "has no precedence")]
#[case("0 %% %left \"x\" \"x\" %% S -> \"x\"", "has a precedence already")]
#[case("0 %% %% S -> Num val$0 = 1;", "every `Num` has its own `val`")]
#[case("0 %% %% S -> S S a$1 = 1; | . a = 2;", "Definition 5.5")]
fn a_bad_grammar_is_refused(#[case] text: &str, #[case] why: &str) {
    let message = grammar_from_text("g", text).unwrap_err().to_string();
    assert!(message.contains(why), "{message}");
}

#[rstest]
#[case::at_different_nodes("S -> T a = 1; T -> U a = 2; b$0 = 1; U -> . a = 3;")]
#[case::in_an_unreachable_production("S -> . T -> U a$0 = 1; U -> . a = 2;")]
#[case::in_an_endless_production("S -> T a$0 = 1; T -> . | T V a = 2; V -> V")]
fn definitions_that_no_tree_brings_together_are_allowed(#[case] rules: &str) {
    assert!(grammar_from_text("g", &format!("0 %% %% {rules}")).is_ok());
}

#[test]
fn deep_nesting_is_an_error_and_not_a_crash() {
    let many = 100_000;
    for text in ["(".repeat(many), "1+".repeat(many), "1 fby ".repeat(many), "next ".repeat(many)] {
        let message = program_from_text("p", &(text + "1")).unwrap_err().0.remove(0).message;
        assert!(message.contains("nested more than"), "{message}");
    }
    let deepest = format!("{}1", "1 + ".repeat(990));
    assert_eq!(program(&formatted("p", &deepest)), program(&deepest));
}

#[rstest]
#[case("L -> L Id | .", "a b", "L_0(L_0(L_1(), Id(\"a\")), Id(\"b\"))")]
#[case("L -> Num L | .", "1 02", "L_0(Num(1), L_0(Num(\"02\"), L_1()))")]
#[case("S -> \"if\" | Id", "if", "S_0()")]
#[case("S -> \"if\" | Id", "iff", "S_1(Id(\"iff\"))")]
#[case("%token T r\"#\\w+\"\n%comment \"{\" \"}\"\nS -> T", "{ x } #a", "S_0(T(\"#a\"))")]
#[case("%left \"-\"\nE -> E \"-\" E | \"x\"", "x-x-x", "E_0(E_0(E_1(), E_1()), E_1())")]
#[case("%right \"-\"\nE -> E \"-\" E | \"x\"", "x-x-x", "E_0(E_1(), E_0(E_1(), E_1()))")]
#[case(
    "%left \"-\"\n%left \"*\"\n%left Sign\nE -> E \"*\" E | \"-\" E %prec Sign | \"x\"",
    "-x*x",
    "E_0(E_1(E_2()), E_2())"
)]
fn text_is_parsed_by_the_productions(
    #[case] grammar: &str,
    #[case] text: &str,
    #[case] tree: &str,
) {
    assert_eq!(tree_of(grammar, text).unwrap(), tree);
}

#[test]
fn text_with_no_parse_or_two_is_refused() {
    let sums = "E -> E \"<\" E | \"x\"";
    assert!(tree_of(sums, "x < x").is_ok());
    assert!(tree_of(sums, "x < x < x").is_err());
    assert!(tree_of(&format!("%nonassoc \"<\"\n{sums}"), "x < x < x").is_err());
}

#[test]
fn a_tree_knows_its_text() {
    let grammar =
        grammar_from_text("g", "0 %% %token C r\"'[^']'\" %% L -> L \",\" C | .").unwrap();
    let (tree, places) = grammar.parse_with_places(&Source::new("input", " ,'x','y'")).unwrap();
    assert_eq!(grammar.sentence(&tree), ", 'x' , 'y'");
    assert_eq!(places, [1..9, 1..5, 0..0, 2..5, 6..9]);
    assert_eq!(grammar.samples(0)[..2], ["'a'", "'b'"]);
}

#[test]
fn a_layout_keeps_comments_in_their_places() {
    let text = "% head\n\nroot a % result\n%%\n%token T r\"t\" % class\nb=1.50;%%\n\
        % rule\nS->T % first\n a=if b eq 1 then 'x' % one\n else nil fi;\n\n\
        | . a = c where % why\n c=1+ % inner\n 2;\n % last\n end;\n% tail\n";
    let wanted = "% head

root a  % result
%%
%token T r\"t\"  % class
b = 1.50;
%%
% rule
S -> T  % first
      a = if b eq 1 then 'x'  % one
          else nil fi;

  | .
      a = c
          where
            % why
            c = 1  % inner
                + 2;
            % last
          end;
% tail
";
    assert_eq!(formatted("g.iag", text), wanted);
}

#[rstest]
fn a_layout_changes_nothing_and_is_final(
    #[files("../papers/indexical/**/*.i[af]*")] path: PathBuf,
) {
    let (name, text) = (path.display().to_string(), std::fs::read_to_string(&path).unwrap());
    // Then again with a comment after every token, every second one, and so on.
    let source = Source::new(&name, &text);
    let lexemes = lexer::scan(&source).unwrap().lexemes;
    let noisy = |period: usize| {
        let gap =
            |k: usize| if k.is_multiple_of(period) { format!(" % {k}\n") } else { " ".into() };
        lexemes.iter().enumerate().map(|(k, one)| one.text.to_string() + &gap(k)).collect()
    };
    let needs_its_lines = ["%left", "%right", "%comment"].iter().any(|word| text.contains(word));
    let periods = if needs_its_lines { &[][..] } else { &[1, 2, 3, 7] };
    for text in periods.iter().copied().map(noisy).chain([text.clone()]) {
        let once = formatted(&name, &text);
        assert_eq!(formatted(&name, &once), once);
        let sources = [&text, &once].map(|text| Source::new(&name, text));
        let comments = sources.each_ref().map(|source| {
            lexer::scan(source).unwrap().comments.iter().map(|one| one.text).collect::<Vec<_>>()
        });
        assert_eq!(comments[0], comments[1]);
        if is_program(&path) {
            assert_eq!(parse_ifadl(&sources[0]).unwrap(), parse_ifadl(&sources[1]).unwrap());
        } else {
            assert_eq!(parse_iag(&sources[0]).unwrap(), parse_iag(&sources[1]).unwrap());
        }
    }
}
