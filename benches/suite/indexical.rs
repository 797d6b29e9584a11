//! How eduction scales, what threads and edits save, and how soon the laws catch each planted fault.

use crate::measure::{Usage, agoracle, process, seconds, sized, thread_seconds};
use agoracle_fuzz::campaign::nth_case;
use agoracle_fuzz::indexical::Cases;
use agoracle_fuzz::planted::indexical::Fault;
use agoracle_oracle::Verdict;
use agoracle_oracle::indexical::{Eduction, Eductor, Script, Sharing, Trial};
use agoracle_syntax::data::parse_indexical_script;
use agoracle_syntax::indexical::{Question, Subject, grammar_from_text};
use agoracle_syntax::{Limits, Outcome, Source, Value};
use itertools::Itertools;
use std::time::Instant;

pub const BENCHMARKS: &[crate::Benchmark] = &[
    ("indexical-scaling", scaling),
    ("indexical-threads", threads),
    ("indexical-edits", edits),
    ("indexical-faults", faults),
];

/// The declarations, then as many statements, each of which looks two of them up.
fn declarations(count: usize) -> (String, String) {
    let declared = (0..count).map(|k| format!("v{k} : int;"));
    let used = (0..count).map(|k| format!("v{k} = v{};", count - 1 - k));
    (declared.chain(used).join("\n"), "true".into())
}

fn iterations(count: usize) -> (String, String) {
    let body = "n = n - 1; rounds = rounds + 1;";
    (format!("n = {count}; rounds = 0; while n > 0 do {body} end;"), count.to_string())
}

fn example(name: &str) -> String {
    format!("{}/papers/indexical/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn scopes(text: &str) -> Subject {
    let grammar = std::fs::read_to_string(example("scopes.iag")).unwrap();
    let grammar = grammar_from_text("scopes.iag", &grammar).unwrap();
    let tree = grammar.parse(&Source::new("input", text)).unwrap();
    Subject::Tree(grammar.into(), tree.into())
}

/// A whole run of `eval`, with its answer checked.
fn evaluate(grammar: &str, (text, answer): (String, String)) -> Usage {
    let runs = sized(20, 1);
    let grammar = example(grammar);
    let input = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&input, text).unwrap();
    let args = ["eval", &grammar, input.path().to_str().unwrap(), "--ident", "rounds"];
    // GNU time counts in hundredths of a second, which is too coarse for the small inputs.
    let before = children_seconds();
    let usage = (0..runs).map(|_| agoracle(&args)).reduce(|_, latest| latest).unwrap();
    assert_eq!(usage.stdout.trim(), answer);
    Usage { seconds: (children_seconds() - before) / runs as f64, ..usage }
}

fn children_seconds() -> f64 {
    // SAFETY: all zeros is a valid `rusage`, and the pointer is to a live one.
    let usage = unsafe {
        let mut usage = std::mem::zeroed::<libc::rusage>();
        libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage);
        usage
    };
    [usage.ru_utime, usage.ru_stime].map(|t| t.tv_sec as f64 + t.tv_usec as f64 / 1e6).iter().sum()
}

fn scaling() {
    println!(
        "| Work | 10,000 | 100,000 | Time ratio | Memory ratio |\n| --- | --- | --- | --- | --- |"
    );
    let row = |grammar: &str, unit: &str, input: fn(usize) -> (String, String)| {
        let [small, large] =
            sized([10_000, 100_000], [10, 100]).map(|count| evaluate(grammar, input(count)));
        let cell = |usage: &Usage| {
            format!("{:.0} ms, {:.0} MB", usage.seconds * 1e3, usage.peak_megabytes)
        };
        let (time, memory) =
            (large.seconds / small.seconds, large.peak_megabytes / small.peak_megabytes);
        println!(
            "| `{grammar}`, {unit} | {} | {} | {time:.1} | {memory:.1} |",
            cell(&small),
            cell(&large)
        );
    };
    row("scopes.iag", "declarations", declarations);
    row("while.iag", "iterations", iterations);
}

/// Only the leader's own processor time means much on a machine that has other work.
fn threads() {
    let (text, answer) = declarations(sized(100_000, 100));
    let (subject, grammar) = (scopes(&text), example("scopes.iag"));
    let input = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&input, text).unwrap();
    // Each gives the seconds that count, for so many threads.
    let whole = |is_pinned: bool, jobs: usize| {
        let (input, jobs) = (input.path().to_str().unwrap(), jobs.to_string());
        // SAFETY: it takes no arguments.
        let core = unsafe { libc::sched_getcpu() }.to_string();
        let args =
            ["-c", &core, env!("CARGO_BIN_EXE_agoracle"), "eval", &grammar, input, "--jobs", &jobs];
        let start = Instant::now();
        let usage = if is_pinned { process("taskset", &args) } else { agoracle(&args[3..]) };
        assert_eq!(usage.stdout.trim(), answer);
        start.elapsed().as_secs_f64()
    };
    let evaluation = |jobs: usize| {
        let (start, leader) = (Instant::now(), thread_seconds());
        let ((outcome, _eductor), all) = seconds(|| {
            let mut eductor = Eductor::parallel(&subject, Limits::default(), Sharing::among(jobs));
            (eductor.answer(&Question::default()), eductor)
        });
        assert_eq!(outcome, Outcome::Value(Value::Bool(true)));
        [start.elapsed().as_secs_f64(), thread_seconds() - leader, all]
    };
    let rows: [(&str, &dyn Fn(usize) -> f64); 5] = [
        ("`eval`, elapsed", &|jobs| whole(false, jobs)),
        ("`eval` on one core, elapsed", &|jobs| whole(true, jobs)),
        ("Evaluation alone, elapsed", &|jobs| evaluation(jobs)[0]),
        ("The same, processor time of the leader", &|jobs| evaluation(jobs)[1]),
        ("The same, processor time of all threads", &|jobs| evaluation(jobs)[2]),
    ];
    println!("| Measure | `--jobs 1` | `--jobs 2` | Ratio |\n| --- | --- | --- | --- |");
    for (measure, run) in rows {
        let runs = (0..sized(7, 1)).map(|_| [1, 2].map(run)).collect_vec();
        let [one, two] = [0, 1].map(|k| {
            runs.iter()
                .map(|both| both[k] * 1e3)
                .sorted_by(f64::total_cmp)
                .nth(runs.len() / 2)
                .unwrap()
        });
        println!("| {measure} | {one:.0} ms | {two:.0} ms | {:.2} |", one / two);
    }
}

/// The edits are to the first declaration, which the first and the last statement read.
fn edits() {
    let count = sized(100_000, 100);
    let subject = scopes(&declarations(count).0);
    let Subject::Tree(grammar, tree) = &subject else { unreachable!() };
    let first = format!("/0/0{}/1", "/0".repeat(count - 1));
    let rows = [
        ("None: the first question", String::new()),
        ("The same type again", format!("set {first}/1/lex \"int\"")),
        ("Another type", format!("set {first}/1/lex \"char\"")),
        ("The first type back", format!("set {first}/1/lex \"int\"")),
        ("Another name", format!("set {first}/0/lex \"w\"")),
    ];
    let text = rows.iter().map(|(_, edit)| format!("{edit}\nask /\n")).join("");
    let actions = parse_indexical_script(grammar, tree, &Source::new("script", text)).unwrap();
    println!(
        "| Edit | Answer | `ok` evaluated | Other definitions | Steps |\n| --- | --- | --- | --- | --- |"
    );
    let (script, mut rows) = (Script { subject, actions, limits: Limits::default() }, rows.iter());
    Eduction::answer_each(&script, |_, outcome, eductor| {
        let (mut counts, edit) = (eductor.evaluated(), rows.next().unwrap().0);
        let (ok, others) = (counts.remove("ok").unwrap_or(0), counts.values().sum::<u64>());
        let answer = agoracle_syntax::indexical::outcome_text(&outcome);
        println!("| {edit} | `{answer}` | {ok} | {others} | {} |", eductor.steps());
    });
}

fn faults() {
    let (seeds, most_cases) = sized((10, 10_000), (1, 5));
    println!(
        "| Fault | Seeds that catch it | Cases, median | Cases, most |\n| --- | --- | --- | --- |"
    );
    for mut fault in Fault::ALL {
        let mut shows = |seed, number| {
            nth_case(&Cases, seed, number).is_some_and(|case| {
                let trial = Trial::new(&case.subject, &case.questions, case.limits);
                matches!(trial.eduction(&mut fault), Verdict::Fails(_))
            })
        };
        let firsts =
            (1..=seeds).filter_map(|seed| (0..most_cases).find(|&number| shows(seed, number)));
        let counts = firsts.map(|number| number + 1).sorted().collect_vec();
        let cell = |count: Option<&u64>| count.map_or("-".into(), u64::to_string);
        let (median, most) = (cell(counts.get(counts.len() / 2)), cell(counts.last()));
        println!("| `{fault:?}` | {} of {seeds} | {median} | {most} |", counts.len());
    }
}
