//! The commands on `.wg`, and the views of Examples 1 to 10.

use super::*;

/// The notions that a grammar of `views/` derives. `.ci/prolog` runs the views in Prolog.
fn derived(grammar: &str, notion: &str, engine: &str) -> Vec<String> {
    let grammar = paper(&format!("views/{grammar}"));
    let ran = run(&[
        "eval",
        &grammar,
        "--notion",
        notion,
        "--json",
        "--engine",
        engine,
        "--max-steps",
        "9000000",
    ]);
    let notions: Vec<String> =
        ran.json_lines().iter().filter_map(|line| Some(line["notion"].as_str()?.into())).collect();
    assert!(engine == "oracle" || ran.code == i32::from(notions.is_empty()), "{ran:?}");
    notions
}

#[rstest]
fn the_views_of_the_factorial_agree(#[values(1, 3, 4)] number: usize) {
    let value = at_root("factorial.aas", &"i ".repeat(number), "fast", "value");
    assert_eq!(at_root("views/factorial.ag", &"i ".repeat(number), "fast", "value"), value);
    let strokes = |count: usize| vec!["|"; count].join(" ");
    let asked = format!("factorial of {} is", strokes(number));
    let wanted = [format!("{asked} {}", strokes(value.as_u64().unwrap() as usize))];
    for engine in ["fast", "oracle"].into_iter().take(if number == 3 { 2 } else { 1 }) {
        assert_eq!(derived("factorial.wg", &format!("{asked} N"), engine), wanted);
    }
}

#[test]
fn the_views_of_brackets_agree() {
    for text in ["{", "{ }", "} {", "{ { }", "{ { } }", "{ } { }", "{ } } {", "{ { } { } }"] {
        let is_balanced = on_text("brackets.aas", text, "fast", &[]).code == 0;
        assert_eq!(at_root("views/brackets.ag", text, "fast", "balanced"), is_balanced, "{text}");
        assert_eq!(
            derived("brackets.wg", &format!("balanced {text}"), "fast").len(),
            usize::from(is_balanced)
        );
    }
}

#[test]
fn the_views_of_parsing_agree() {
    let tree = paper("views/bbabaa.term");
    let positions = ["views/positions.ag", "example12-repaired.aas"].map(|view| {
        ["start", "finish"]
            .map(|attr| run(&["eval", &paper(view), &tree, "--attr", attr]).exits(0).stdout)
    });
    assert_eq!(positions[0], positions[1]);
    assert!(positions[0][1].starts_with("finish at / = 7\n"));
    let word: Vec<char> = "bbabaa".chars().collect();
    let is_level =
        |part: &[char]| 2 * part.iter().filter(|&&letter| letter == 'a').count() == part.len();
    let strokes = |at: usize| vec!["|"; at + 1].join(" ");
    let stretches = (0..6).flat_map(|from| (from + 1..=6).map(move |to| (from, to)));
    let level = stretches.filter(|&(from, to)| is_level(&word[from..to]));
    let mut wanted: Vec<String> = level
        .map(|(from, to)| format!("level from {} to {}", strokes(from), strokes(to)))
        .collect();
    let mut found = derived("words.wg", "level from P1 to P2", "fast");
    [&mut wanted, &mut found].into_iter().for_each(|all| all.sort());
    assert_eq!(found, wanted);
    // The word has two trees, so a grammar takes it only as a term.
    assert_eq!(run(&["eval", &paper("views/words.wg"), "--count"]).exits(0).stdout, "2\n");
    assert!(
        on_text("views/positions.ag", "bbabaa", "fast", &[]).exits(2).stderr.contains("two parses")
    );
}

#[test]
fn letters_differ_just_where_they_are_not_the_same() {
    let others = ('a'..='z').filter(|&letter| letter != 'q').map(|letter| format!("q / {letter}"));
    assert_eq!(derived("letters.wg", "q / LETTER", "fast"), others.collect::<Vec<_>>());
    assert_eq!(derived("letters.wg", "q = LETTER", "fast"), ["q = q"]);
}

#[rstest]
#[case::an_answer_among_many("eval views/factorial.wg", 0)]
#[case::all_of_many("eval views/brackets.wg --count --max-steps 300000", 3)]
#[case::the_oracle_cannot_refute(
    "eval views/brackets.wg --notion balanced} --engine oracle --max-steps 300000",
    3
)]
#[case::not_a_sentence("eval abc.wg factorial.txt", 1)]
#[case::a_terminal_in_prolog("translate abc.wg --to prolog", 2)]
#[case::an_unknown_metanotion("eval abc.wg --notion X", 2)]
#[case::an_attribute("eval abc.wg --attr start", 2)]
#[case::a_notion_of_a_system("translate factorial.aas --notion start --to prolog", 2)]
fn a_w_grammar_claims_only_what_was_covered(#[case] command: &str, #[case] exit: i32) {
    let args =
        command.split(' ').map(|word| if word.contains('.') { paper(word) } else { word.into() });
    run(&args.collect::<Vec<_>>().iter().map(String::as_str).collect::<Vec<_>>()).exits(exit);
}

#[rstest]
fn a_written_w_grammar_is_read_back(#[values("fast", "oracle")] engine: &str) {
    let args = ["translate", &paper("colouring.aas"), &paper("colouring.term"), "--to", "wgrammar"];
    let grammar = run(&args).exits(0).stdout;
    let sentence = grammar.lines().find_map(|line| line.strip_prefix("# The input is: ")).unwrap();
    let args = ["eval", "a.wg", "a.txt", "--count", "--engine", engine];
    assert_eq!(run_with(&[("a.wg", &grammar), ("a.txt", sentence)], &args).exits(0).stdout, "48\n");
}
