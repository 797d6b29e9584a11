use super::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rstest::rstest;

/// Rules such as `E: E + E | id`, parted by `;`. A capital starts a nonterminal.
fn parser(rules: &str, levels: &[(Associativity, &str)]) -> Parser {
    let mut cfg = Cfg::default();
    let rules = rules.split(';').map(|rule| rule.split_once(':').unwrap()).collect_vec();
    cfg.nonterminals = rules.iter().map(|(left, _)| left.trim().into()).collect();
    for (left, (_, rights)) in rules.iter().enumerate() {
        for right in rights.split('|') {
            let right = right.split_whitespace().map(|name| item(&mut cfg, name)).collect();
            let label = Some(cfg.nonterminals[left].clone());
            cfg.productions.push(Production { left, right, precedence: None, label });
        }
    }
    for (level, &(associativity, word)) in levels.iter().enumerate() {
        let Item::Terminal(terminal) = item(&mut cfg, word) else { panic!("{word} is no word") };
        cfg.terminals[terminal].precedence = Some(Precedence { level, associativity });
    }
    Parser::new(cfg)
}

fn item(cfg: &mut Cfg, name: &str) -> Item {
    let class = |regex: &str| Pattern::Class { name: name.into(), regex: regex.into() };
    match cfg.nonterminals.iter().position(|known| &**known == name) {
        Some(nonterminal) => Item::Nonterminal(nonterminal),
        None if name == "id" => cfg.terminal(class(IDENTIFIER)),
        None if name == "hex" => cfg.terminal(class("[0-9a-f]+")),
        None => cfg.terminal(Pattern::Word(name.into())),
    }
}

/// The text with brackets around each production of two or more items, or the error.
fn bracketed(parser: &Parser, text: &str) -> String {
    let steps = match parser.parse(&Source::new("text", text)) {
        Ok(steps) => steps,
        Err(error) => return error.help.into_iter().fold(error.message, |a, b| a + "\n" + &b),
    };
    let mut stack: Vec<String> = Vec::new();
    for step in steps {
        match step {
            Step::Token { bytes, .. } => {
                stack.push(text[bytes.start as usize..bytes.end as usize].into())
            }
            Step::Reduce(production) => {
                let length = parser.cfg.productions[production as usize].right.len();
                let parts = stack.split_off(stack.len() - length).join(" ");
                stack.push(if length > 1 { format!("[{parts}]") } else { parts });
            }
        }
    }
    stack.into_iter().exactly_one().unwrap()
}

#[rstest]
#[case("a + b + c", "[[a + b] + c]")]
#[case("a + b ^ c ^ d", "[a + [b ^ [c ^ d]]]")]
#[case("a ^ ! b + c", "[a ^ [! [b + c]]]")]
#[case("a < b + c", "[a < [b + c]]")]
#[case("a < b < c", "expected `+`, `^`, `?` or the end of the text, found `<`")]
#[case(
    "a ? b ? c",
    "this text has two parses\neither E⟨E⟨a⟩ ? E⟨E⟨b⟩ ? E⟨c⟩⟩⟩\nor     E⟨E⟨E⟨a⟩ ? E⟨b⟩⟩ ? E⟨c⟩⟩"
)]
fn precedence_is_as_in_yacc(#[case] text: &str, #[case] expected: &str) {
    use Associativity::*;
    let levels = [(Right, "!"), (Nonassoc, "<"), (Left, "+"), (Right, "^")];
    let parser = parser("E: E + E | E ^ E | E < E | ! E | E ? E | id", &levels);
    assert_eq!(bracketed(&parser, text), expected);
}

#[rstest]
#[case("if iffy", "[if iffy]")]
#[case("if größe", "[if größe]")]
#[case("if if", "expected id, found `if`")]
#[case("<<=<", "[<<= <]")]
#[case("# face face", "[# face face]")]
#[case("whlie", "expected `if`, `<<=`, `#` or `while`, found `whlie`\ndid you mean `while`?")]
#[case("if ?", "expected id, found `?`")]
#[case("if", "expected id, found the end of the text")]
fn the_longest_token_wins(#[case] text: &str, #[case] expected: &str) {
    assert_eq!(bracketed(&parser("S: if id | <<= < | # hex id | while", &[]), text), expected);
}

#[rstest]
#[case::left("L: L x | x")]
#[case::right("L: x L | x")]
#[case::right_with_conflicts("L: A x x L | B x y | ; A: ; B: ")]
#[case::hidden_left("L: A L x | x; A: ")]
fn long_texts_need_no_recursion(#[case] rules: &str) {
    let steps = parser(rules, &[]).parse(&Source::new("text", "x ".repeat(50_000))).unwrap();
    assert_eq!(steps.iter().filter(|step| matches!(step, Step::Token { .. })).count(), 50_000);
}

#[rstest]
#[case::merged_states("S: a E x | b E y; E: id", "a n ?", "expected `x`, found `?`")]
#[case::with_conflicts(
    "S: a A x x | a B x y | b A y; A: id; B: id",
    "a n ?",
    "expected `x`, found `?`"
)]
#[case::before_reductions("S: E x; E: id | id + id", "n y", "expected `x` or `+`, found `y`")]
#[case::after_the_whole("S: x | S y", "x x", "expected `y` or the end of the text, found `x`")]
fn only_what_can_come_next_is_expected(
    #[case] rules: &str,
    #[case] text: &str,
    #[case] expected: &str,
) {
    assert_eq!(bracketed(&parser(rules, &[]), text), expected);
}

#[test]
fn what_precedence_refuses_after_a_reduction_is_not_expected() {
    use Associativity::*;
    let parser =
        parser("E: E + E | E < E | E ! | id", &[(Nonassoc, "<"), (Left, "+"), (Left, "!")]);
    let expected = "expected `+`, `!` or the end of the text";
    assert_eq!(bracketed(&parser, "a < b + c d"), format!("{expected}, found `d`"));
    assert_eq!(bracketed(&parser, "a < b + c <"), format!("{expected}, found `<`"));
}

#[rstest]
#[case::prefix("k# E", "k# ", "z")]
#[case::postfix("E k#", "", "z k0 k1")]
#[case::lists("k# L end#", "k# ", "z")]
fn the_table_grows_in_proportion_to_the_grammar(
    #[case] rule: &str,
    #[case] each: &str,
    #[case] last: &str,
) {
    let size = |count: usize| {
        let numbered = |text: &'_ str| {
            (0..count).map(|number| text.replace('#', &number.to_string())).collect_vec()
        };
        let parser = parser(&format!("E: z | {}; L: E | L E", numbered(rule).join("|")), &[]);
        let ends = numbered(if rule.contains("end") { " end#" } else { "" }).iter().rev().join("");
        parser.parse(&Source::new("text", numbered(each).concat() + last + &ends)).unwrap();
        parser.idle_tables.lock().unwrap()[0].size()
    };
    assert!(size(500) <= 12 * size(50), "{} and {}", size(50), size(500));
}

#[test]
fn a_highly_ambiguous_syntax_is_refused_with_an_example() {
    let error = bracketed(&parser("S: S S | x", &[]), &"x ".repeat(20_000));
    assert!(error.starts_with("the syntax is too ambiguous to go on"), "{error}");
    assert!(
        error.contains("S⟨S⟨S⟨x⟩ S⟨x⟩⟩ S⟨x⟩⟩") && error.contains("S⟨S⟨x⟩ S⟨S⟨x⟩ S⟨x⟩⟩⟩"),
        "{error}"
    );
}

#[test]
fn equal_productions_are_told_apart_by_number() {
    let error = bracketed(&parser("S: x | x", &[]), "x");
    assert!(error.contains("S#1⟨x⟩") && error.contains("S#2⟨x⟩"), "{error}");
}

#[rstest]
#[case("a*", "empty")]
#[case("(a", "unclosed group")]
#[case(r"\ba", "cannot use")]
#[case("'.*?'", "lazy")]
fn regexes_that_would_mislead_are_refused(#[case] regex: &str, #[case] cause: &str) {
    assert!(check_regex(regex).unwrap_err().contains(cause));
}

/// How many parses there are, up to two: the least solution of the grammar read as equations.
fn count_parses(cfg: &Cfg, text: &[&str]) -> usize {
    let ends = text.len() + 1;
    let mut counts = vec![vec![vec![0; ends]; ends]; cfg.nonterminals.len()];
    loop {
        let mut next = vec![vec![vec![0; ends]; ends]; cfg.nonterminals.len()];
        for (production, start) in cfg.productions.iter().cartesian_product(0..ends) {
            let mut ways: Vec<usize> = (0..ends).map(|end| usize::from(end == start)).collect();
            for item in &production.right {
                let between = |from: usize, to: usize| match *item {
                    Item::Nonterminal(inner) => counts[inner][from][to],
                    Item::Terminal(terminal) => usize::from(
                        to == from + 1
                            && cfg.terminals[terminal].pattern == Pattern::Word(text[from].into()),
                    ),
                };
                ways = (0..ends)
                    .map(|to| (0..=to).map(|from| ways[from] * between(from, to)).sum())
                    .collect();
            }
            for (total, more) in next[production.left][start].iter_mut().zip(ways) {
                *total = (*total + more).min(2);
            }
        }
        if next == counts {
            return counts[cfg.start][0][text.len()];
        }
        counts = next;
    }
}

/// Whether some text begins with these words: whether they have a parse in the grammar that has,
/// beside each nonterminal, one for the beginnings of its texts.
fn is_prefix(cfg: &Cfg, words: &[&str]) -> bool {
    let count = cfg.nonterminals.len();
    let mut cut = Cfg { start: cfg.start + count, ..cfg.clone() };
    cut.nonterminals.extend_from_within(..);
    for &index in lookahead::Lookaheads::new(cfg).by_left.iter().flatten() {
        let whole = &cfg.productions[index];
        for (last, &item) in whole.right.iter().enumerate() {
            let begun = match item {
                Item::Nonterminal(inner) => Item::Nonterminal(inner + count),
                terminal => terminal,
            };
            let right = [&whole.right[..last], &[begun]].concat();
            cut.productions.push(Production { left: whole.left + count, right, ..whole.clone() });
        }
    }
    count_parses(&cut, words) > 0
}

/// The words of a parse, if each of its reductions fits its production.
fn derived<'a>(cfg: &Cfg, text: &'a str, steps: &[Step]) -> Option<Vec<&'a str>> {
    let (mut stack, mut words) = (Vec::new(), Vec::new());
    for step in steps {
        match step {
            Step::Token { terminal, bytes } => {
                stack.push(Item::Terminal(*terminal as usize));
                words.push(&text[bytes.start as usize..bytes.end as usize]);
            }
            Step::Reduce(production) => {
                let production = &cfg.productions[*production as usize];
                stack.truncate(stack.strip_suffix(production.right.as_slice())?.len());
                stack.push(Item::Nonterminal(production.left));
            }
        }
    }
    (stack == [Item::Nonterminal(cfg.start)]).then_some(words)
}

fn any_rules() -> impl Strategy<Value = String> {
    let symbol = prop::sample::select(&["x", "y", "x", "y", "S", "A", "B"][..]);
    let right = prop::collection::vec(symbol, 0..4).prop_map(|symbols| symbols.join(" "));
    let rights = prop::collection::vec(right, 1..4).prop_map(|rights| rights.join(" | "));
    [rights.clone(), rights.clone(), rights].prop_map(|[s, a, b]| format!("S: {s}; A: {a}; B: {b}"))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_grammar_finds_none_one_or_two_parses_as_counting_does(rules in any_rules()) {
        let parser = parser(&rules, &[]);
        for words in (0..5).flat_map(|length| itertools::repeat_n(["x", "y"], length).multi_cartesian_product()) {
            let text = words.join(" ");
            let found = match parser.parse(&Source::new("text", &*text)) {
                Ok(steps) => {
                    prop_assert_eq!(derived(&parser.cfg, &text, &steps), Some(words.clone()));
                    1
                }
                Err(error) if error.message.ends_with("two parses") => 2,
                Err(_) => 0,
            };
            prop_assert_eq!(found, count_parses(&parser.cfg, &words), "{}", text);
        }
    }

    #[test]
    fn a_word_is_expected_just_where_a_text_goes_on_with_it(rules in any_rules()) {
        let parser = parser(&rules, &[]);
        for words in (0..4).flat_map(|length| itertools::repeat_n(["x", "y"], length).multi_cartesian_product()) {
            let message = bracketed(&parser, &format!("{} ?", words.join(" ")));
            let Some(expected) = message.strip_suffix("found `?`") else { continue };
            for next in ["x", "y"] {
                let longer = [&words[..], &[next]].concat();
                prop_assert_eq!(expected.contains(&format!("`{next}`")), is_prefix(&parser.cfg, &longer), "{:?}", longer);
            }
            prop_assert_eq!(expected.contains("the end"), count_parses(&parser.cfg, &words) > 0);
        }
    }
}
