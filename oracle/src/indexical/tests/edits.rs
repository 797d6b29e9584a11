//! What eduction does again after an edit, counted in definitions and in steps.

use super::*;
use crate::Verdict;
use crate::indexical::{Script, Trial};
use agoracle_syntax::data::parse_indexical_script;
use itertools::Itertools;
use rstest::rstest;

fn script(subject: Subject, text: &str) -> Script {
    let Subject::Tree(grammar, tree) = &subject else { unreachable!() };
    let actions = parse_indexical_script(grammar, tree, &Source::new("script", text)).unwrap();
    Script { subject, actions, limits: Limits::default() }
}

/// For each question: its answer, the definitions that it evaluated, and its steps.
fn run(script: &Script) -> Vec<(String, String, u64)> {
    let mut answers = Vec::new();
    Eduction::answer_each(script, |_, outcome, eductor| {
        let counts = eductor.evaluated().iter().map(|(name, n)| format!("{name} {n}")).join(", ");
        answers.push((brief(&outcome), counts, eductor.steps()));
    });
    answers
}

/// Each variable is assigned to itself. The last declaration is at `/0/0/1`.
fn declarations(count: usize) -> Subject {
    let declared = (0..count).map(|k| format!("v{k} : int;"));
    tree(
        &file("scopes.iag"),
        &declared.chain((0..count).rev().map(|k| format!("v{k} = v{k};"))).join(" "),
    )
}

#[rstest]
#[case::another_type(
    "set /0/0/1/1/lex \"char\"",
    "true",
    "ok 1, source 1, target 1, type 1, types 1"
)]
#[case::the_same_type("set /0/0/1/1/lex \"int\"", "true", "")]
#[case::the_same_subtree("replace /0/0/1 Decl_0(Id(\"v199\"), Id(\"int\"))", "true", "")]
#[case::another_name(
    "set /0/0/1/0/lex \"w\"",
    "false",
    "id 1, ok 202, source 1, target 1, types 1"
)]
#[case::a_statement("set /0/1/1/1/lex \"v7\"", "true", "source 1")]
fn only_what_read_the_identifier_runs_again(
    #[case] edit: &str,
    #[case] answer: &str,
    #[case] counts: &str,
) {
    let answers = run(&script(declarations(200), &format!("ask /\n{edit}\nask /")));
    assert!(answers[0].1.contains("ok 601, source 200, target 200"), "{}", answers[0].1);
    assert_eq!((&*answers[1].0, &*answers[1].1), (answer, counts));
}

#[test]
fn the_steps_after_a_change_of_type_do_not_grow_with_the_program() {
    let steps = [50, 400].map(|count| {
        // The first declaration is read by the last statement, which is next to the root.
        let edit = format!("set /0/0{}/1/1/lex \"char\"", "/0".repeat(count - 1));
        run(&script(declarations(count), &format!("ask /\n{edit}\nask /")))[1].2
    });
    assert!(steps[0] > 0 && steps[1] <= steps[0] + 100, "{steps:?}");
}

#[rstest]
#[case::a_new_scope_on_a_path_that_upasa_skips(
    "x %% %% S -> T v = 1; x = child(child(child(upasa v, 0), 0), 0);  T -> \"a\" T | \"b\" T v = 2; | .",
    "a a a",
    "ask /\nreplace /0 T_1(T_0(T_0(T_2())))\nask /"
)]
#[case::an_earlier_entry_in_a_table(
    "agg(index, lex, parsetree) %% %% S -> Id Id",
    "a b",
    "ask / \"z\"\nask / \"b\"\nset /0/lex \"b\"\nask / \"b\"\nask / \"a\""
)]
#[case::a_node_that_was_outside(
    "child(child(parsetree, 0), 0) %% %% S -> T  T -> . | Id",
    "",
    "ask /\nreplace /0 T_1(Id(\"a\"))\nask /\nreplace /0 T_0()\nask /"
)]
#[case::a_definition_from_above(
    "child(v, 0) %% %% S -> \"a\" Id v$0 = 1; | \"b\" Id v$0 = 2;",
    "a x",
    "ask /\nreplace / S_1(Id(\"x\"))\nask /"
)]
#[case::a_cycle_comes_and_goes(
    "v %% %% S -> Num v = if child(val, 0) eq 0 then v else child(val, 0) fi;",
    "1",
    "ask /\nset /0/val 0\nask /\nset /0/val 2\nask /"
)]
#[case::a_read_that_now_depends_on_the_identifier(
    "v %% %% S -> Num v = w; w = if child(val, 0) eq 0 and idindex eq \"a\" then error else 1 fi;",
    "1",
    "ask / \"a\"\nset /0/val 0\nask / \"b\"\nask / \"a\""
)]
#[case::a_read_that_is_no_longer_made(
    "v %% %% S -> Num v = child(val, 0) eq 0 or w > 0; w = 1 / child(val, 0);",
    "1",
    "ask /\nset /0/val 0\nask /\nask / w"
)]
fn the_answers_are_the_oracles(#[case] grammar: &str, #[case] input: &str, #[case] text: &str) {
    let script = script(tree(grammar, input), text);
    let expected = Reference.run(&script).unwrap().outcomes.iter().map(brief).collect_vec();
    assert!(!expected.iter().all_equal());
    assert_eq!(run(&script).into_iter().map(|it| it.0).collect_vec(), expected);
}

#[test]
fn an_edit_outlasts_a_question_that_runs_out() {
    let subject = tree("child(val, 0) %% far = next far; %% S -> Num", "1");
    let script = script(subject, "set /0/val 2\nask / far\nask /\nset /0/val 3\nask /");
    let answers = run(&Script { limits: Limits::SEARCH, ..script });
    assert_eq!(answers.iter().map(|it| &it.0).collect_vec(), ["limit", "2", "3"]);
}

#[test]
fn the_law_is_open_without_an_edit() {
    let [old, new] = ["10.01", "11"].map(|input| tree(&file("binary.iag"), input));
    let (Subject::Tree(_, same), Subject::Tree(_, other)) = (&old, &new) else { unreachable!() };
    let questions = [question("")];
    let trial = Trial::new(&old, &questions, Limits::SEARCH);
    assert_eq!(trial.incremental(std::slice::from_ref(same), &mut Eduction), Verdict::Open);
    assert_eq!(trial.incremental(std::slice::from_ref(other), &mut Eduction), Verdict::Holds);
}
