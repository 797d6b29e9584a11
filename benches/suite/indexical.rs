//! How eduction scales, and how soon the laws catch each planted fault.

use crate::measure::{Usage, agoracle, sized};
use agoracle_fuzz::campaign::nth_case;
use agoracle_fuzz::indexical::Cases;
use agoracle_fuzz::planted::indexical::Fault;
use agoracle_oracle::Verdict;
use agoracle_oracle::indexical::Trial;
use itertools::Itertools;

pub const BENCHMARKS: &[crate::Benchmark] =
    &[("indexical-scaling", scaling), ("indexical-faults", faults)];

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

/// A whole run of `eval`, with its answer checked.
fn evaluate(grammar: &str, (text, answer): (String, String)) -> Usage {
    let runs = sized(20, 1);
    let grammar = format!("{}/papers/indexical/{grammar}", env!("CARGO_MANIFEST_DIR"));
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
