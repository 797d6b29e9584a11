//! The runner, against adapters that misbehave. They are shell scripts.
#![cfg(unix)]

use agoracle_conformance::{Adapter, Options, Report, Status, conform, suite};
use agoracle_oracle::{Engine, Failure};
use agoracle_syntax::data::parse_case;
use agoracle_syntax::{Case, Outcome, Value};
use rstest::rstest;
use std::sync::LazyLock;
use std::time::Duration;
use tempfile::TempDir;

/// Its one question has the answer 7.
static SEVEN: LazyLock<suite::SuiteCase> =
    LazyLock::new(|| suite::load_where(|id| id == "rule/constant").remove(0));

const RIGHT: &str = r#"answer '{"outcome":"value","value":7}'"#;

/// An adapter that runs `first` for the first case that it is ever sent, and `later` for the rest.
fn script(features: &str, first: &str, later: &str) -> (TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    let text = format!(
        r#"cd "$(dirname "$0")"
        answer() {{ echo "{{\"id\":$id,\"answers\":[$1]}}"; }}
        read -r line
        echo '{{"protocol":1,"name":"mock","version":"0","features":[{features}]}}'
        while read -r line; do
          echo "$line" >> requests
          id=${{line#*\"id\":}}; id=${{id%%,*}}
          case $line in
            '{{"op":"load"'*) echo "{{\"id\":$id}}" ;;
            *) if [ -e seen ]; then {later}; else : > seen; {first}; fi ;;
          esac
        done"#
    );
    let path = folder.path().join("an adapter");
    std::fs::write(&path, text).unwrap();
    (folder, format!("sh '{}'", path.display()))
}

fn patient() -> Options {
    Options::with_timeout(Duration::from_secs(120))
}

fn report(command: &str, options: Options, cases: usize) -> Report {
    conform(&mut Adapter::start(command, options).unwrap(), &vec![SEVEN.clone(); cases], |_| {})
}

fn requests(folder: &TempDir) -> String {
    std::fs::read_to_string(folder.path().join("requests")).unwrap()
}

#[rstest]
#[case::crash(
    "echo 'last words' >&2; exit 3",
    "exit status: 3)\nits standard error:\n  last words"
)]
#[case::signal("kill -9 $$", "ended without a reply (signal: 9")]
#[case::crash_with_a_child("sleep 1000 & exit 1", "ended without a reply")]
#[case::garbage("echo 'Hello, world'", "not understood (expected value at line 1 column 1): Hello")]
#[case::not_text(r"printf '\377\033[2J\n'", "\u{fffd}\u{fffd}[2J")]
#[case::endless_lines("yes", "not understood")]
#[case::endless_line("cat /dev/zero", "more than 64 MiB")]
#[case::noisy("yes noise | head -c 1000000 >&2; echo end >&2; exit 1", "noise\n  noisend")]
#[case::wrong_id(r#"echo '{"id":99,"answers":[]}'"#, "replied to request 99, not to 2")]
#[case::no_answers("answer", "gave 0 answers to 1 questions")]
#[case::no_value(r#"answer '{"outcome":"value"}'"#, "missing field `value`")]
#[case::float(r#"answer '{"outcome":"value","value":7.0}'"#, "not understood")]
#[case::zero_denominator(r#"answer '{"outcome":"value","value":{"num":"7/0"}}'"#, "not a number")]
#[case::stray_node(r#"answer '{"outcome":"value","value":{"node":5}}'"#, "no tree has the node 5")]
#[case::repeats(r#"answer '{"outcome":"value","value":{"set":[1,1]}}'"#, "repeats an element")]
#[case::gives_up(r#"echo "{\"id\":$id,\"failed\":\"no memory\"}""#, "failed: no memory")]
#[case::wrong_value(r#"answer '{"outcome":"value","value":"7"}'"#, r#"expected 7, got "7""#)]
#[case::wrong_outcome(r#"answer '{"outcome":"cycle"}'"#, "expected 7, got cycle")]
fn misbehaviour_fails_that_case_alone(#[case] first: &str, #[case] said: &str) {
    let (_folder, command) = script("", first, RIGHT);
    let report = report(&command, patient(), 2);
    let [bad, good] = &report.results[..] else { panic!("two results") };
    assert_eq!((bad.status, good.status), (Status::Failed, Status::Passed), "{report:?}");
    assert!(bad.detail.contains(said) && bad.detail.len() < 8_000, "{}", bad.detail);
    assert_eq!(report.verdict(), Status::Failed);
}

/// A reader of a named pipe sees its end only when every writer has gone.
#[rstest]
#[case::after_garbage("echo garbage; sleep 1000")]
#[case::at_the_end(RIGHT)]
fn no_process_is_left_behind(#[case] then: &str) {
    let (folder, command) = script("", &format!("exec 3> pipe; sleep 1000 & {then}"), RIGHT);
    let pipe = folder.path().join("pipe");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let reader = std::thread::spawn(|| std::fs::read(pipe).unwrap());
    report(&command, patient(), 1);
    assert_eq!(reader.join().unwrap(), b"");
}

#[test]
fn an_adapter_that_always_hangs_is_given_up() {
    let (_folder, command) = script("", "sleep 1000", "sleep 1000");
    let report = report(&command, Options { timeout: Duration::from_millis(400), ..patient() }, 7);
    assert_eq!((report.total().failed, report.total().unknown), (5, 2));
    assert!(report.results[0].detail.contains("no reply within"));
    assert!(report.results[6].detail.contains("hung 5 times in a row"));
}

#[rstest]
#[case::all_skipped(r#"echo "{\"id\":$id,\"unsupported\":\"no\"}""#, Status::Failed)]
#[case::all_limits(r#"answer '{"outcome":"limit"}'"#, Status::Unknown)]
#[case::all_right(RIGHT, Status::Passed)]
fn only_answers_pass(#[case] always: &str, #[case] verdict: Status) {
    let (folder, command) = script("", always, always);
    assert_eq!(report(&command, patient(), 3).verdict(), verdict);
    assert_eq!(requests(&folder).matches(r#""op":"load""#).count(), 1);
}

#[rstest]
#[case("", "is empty")]
#[case("sh -c 'open", "open quote")]
#[case("./no-such-adapter", "cannot start ./no-such-adapter")]
#[case("sh -c 'echo broken >&2'", "its standard error:\n  broken")]
#[case("cat", "greeting is not understood")]
#[case(r#"echo '{"protocol":2}'"#, "speaks protocol 2, and this agoracle speaks 1")]
#[case(r#"echo '{"protocol":1,"name":"","version":"","features":["cyles"]}'"#, "unknown feature")]
fn a_bad_start_is_explained(#[case] command: &str, #[case] said: &str) {
    let problem = Adapter::start(command, patient()).err().unwrap();
    assert!(problem.contains(said), "{problem}");
}

fn case(extra: &str, questions: &[&str]) -> Case {
    let text = format!(
        "start S; node S(); fun up(n: Int): Int = up(n + 1);
         syn seven: Int {{ _ => 7 }}  syn bad: Int {{ _ => 1 div 0 }}
         syn loop: Int {{ _ => loop }}  syn endless: Int {{ _ => up(0) }}
         syn big: Int {{ _ => 4294967296 * 4294967296 }} {extra}"
    );
    let lines: Vec<String> = questions.iter().map(|attr| format!("ask / {attr}")).collect();
    parse_case(&text, "S()", &lines.join("\n")).unwrap()
}

#[test]
fn unfair_questions_are_withheld() {
    let (folder, command) = script(r#""errors""#, RIGHT, RIGHT);
    let asked = case("", &["endless", "loop", "big", "bad", "seven"]);
    let outcomes = Adapter::start(&command, patient()).unwrap().run(&asked).unwrap().outcomes;
    let names: Vec<&str> = outcomes.iter().map(Outcome::name).collect();
    assert_eq!(names, ["limit", "limit", "limit", "limit", "value"]);
    assert_eq!(outcomes[4], Outcome::Value(Value::number(7)));
    assert_eq!(requests(&folder).matches(r#""op":"ask""#).count(), 1);
}

#[test]
fn a_fixed_grammar_is_not_loaded_nor_asked_where_it_has_no_arm() {
    let (folder, command) = script(r#"],"attributes":["seven","other""#, RIGHT, RIGHT);
    let mut adapter = Adapter::start(&command, patient()).unwrap();
    let extra = "node T(); syn other: Int { T => 1 }";
    let outcomes = adapter.run(&case(extra, &["other", "seven"])).unwrap().outcomes;
    assert_eq!(outcomes.iter().map(Outcome::name).collect::<Vec<_>>(), ["error", "value"]);
    assert!(!requests(&folder).contains("load") && !requests(&folder).contains("other"));
    let refused = Failure::Unsupported("does not answer `bad`".into());
    assert_eq!(adapter.run(&case(extra, &["bad"])), Err(refused));
}

#[rstest]
#[case("syn c: Int circular(0) { _ => c }", "seven", "needs circular")]
#[case("", "loop", "needs cycles")]
fn a_case_beyond_the_features_is_unsupported(
    #[case] extra: &str,
    #[case] attr: &str,
    #[case] why: &str,
) {
    let (_folder, command) = script("", RIGHT, RIGHT);
    let run = Adapter::start(&command, patient()).unwrap().run(&case(extra, &[attr]));
    assert_eq!(run, Err(Failure::Unsupported(why.into())));
}
