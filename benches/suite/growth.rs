//! What a command costs on an input, and on one ten times as large.

use crate::measure::{self, sized};
use itertools::Itertools;

pub const BENCHMARKS: &[crate::Benchmark] = &[("growth", growth)];

/// A name, the smaller size, the arguments, and for a size the files `g.ag`, `in` and `script`.
type Row = (&'static str, usize, &'static str, fn(usize) -> [String; 3]);

const EDIT: &str = "eval g.ag in --script script";
const ROWS: [Row; 8] = [
    ("N `set`s and questions in a list of N", 20_000, EDIT, |n| {
        wide(n, |i| format!("set /items/{i}/v 2\nask /items/{i} own\n"))
    }),
    ("The same with `replace`", 20_000, EDIT, |n| {
        wide(n, |i| format!("replace /items/{i} I(2)\nask /items/{i} own\n"))
    }),
    ("The same with `insert` at the end", 20_000, EDIT, |n| {
        wide(n, |i| format!("insert /items/{0} I(2)\nask /items/{0} own\n", n + i))
    }),
    ("The same with `insert` at the front", 1_000, EDIT, |n| {
        wide(n, |_| "insert /items/0 I(2)\nask /items/0 own\n".into())
    }),
    ("`eval` of source text, N productions", 150, "eval g.ag in", |n| {
        [kinds(n, "_ => 0".into()), "k0 z".into(), String::new()]
    }),
    ("`check`, N kinds", 200, "check g.ag", |n| {
        let arms = (0..n).map(|i| format!("K{i} => e.d + 1")).join(",\n");
        [kinds(n, format!("Z => 0, {arms}")), String::new(), String::new()]
    }),
    ("`trace`, N levels deep", 300, "trace g.ag in --attr d", |n| {
        let input = format!("{}z", "k0 ".repeat(n));
        [kinds(1, "Z => 0, K0 => e.d + 1".into()), input, String::new()]
    }),
    ("`--why` of a sum over a list of N", 30_000, "eval g.ag in --attr total --why", |n| {
        wide(n, |_| String::new())
    }),
];

fn wide(count: usize, line: impl Fn(usize) -> String) -> [String; 3] {
    let grammar = r#"start P; node P(items: [I]) = items; node I(v: Int) = v ";";
        syn total: Int { P => sum([i.own for i in items]) }  syn own: Int { I => v }"#;
    [grammar.into(), "1;\n".repeat(count), (0..count).map(line).collect()]
}

fn kinds(count: usize, arms: String) -> String {
    let names = (0..count).map(|i| format!("K{i}")).join(" | ");
    let nodes = (0..count).map(|i| format!("node K{i}(e: E) = \"k{i}\" e;")).join("\n");
    format!("start E; sort E = Z | {names}; node Z() = \"z\";\n{nodes}\nsyn d: Int {{ {arms} }}")
}

fn growth() {
    println!("| Command | N | Seconds | MB | At 10 N: seconds | MB | Time ratio | Memory ratio |");
    println!("| --- | --- | --- | --- | --- | --- | --- | --- |");
    for (name, size, args, files) in ROWS {
        let size = sized(size, 5);
        let [small, large] = [size, 10 * size].map(|size| cost(args, files(size)));
        let [time, memory] = [0, 1].map(|part| large[part] / small[part]);
        let [small, large] =
            [small, large].map(|[time, memory]| format!("{time:.3} | {memory:.0}"));
        println!("| {name} | {size} | {small} | {large} | {time:.1} | {memory:.1} |");
    }
}

/// The least seconds of several runs, and the megabytes.
fn cost(args: &str, files: [String; 3]) -> [f64; 2] {
    let folder = tempfile::tempdir().unwrap();
    let names = ["g.ag", "in", "script"];
    let path = |name: &str| folder.path().join(name).display().to_string();
    names.iter().zip(files).for_each(|(name, text)| std::fs::write(path(name), text).unwrap());
    let args = args.split(' ').map(|arg| if names.contains(&arg) { path(arg) } else { arg.into() });
    let args = args.collect_vec();
    let run = |_| {
        let before = children_seconds();
        let usage = measure::agoracle(&args.iter().map(String::as_str).collect_vec());
        [children_seconds() - before, usage.peak_megabytes]
    };
    (0..sized(5, 1)).map(run).min_by(|a, b| a[0].total_cmp(&b[0])).unwrap()
}

/// GNU time gives hundredths of a second, which is too coarse for the smaller inputs.
fn children_seconds() -> f64 {
    // SAFETY: all zeros are a valid `rusage`, and the pointer is to a live one.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage);
        usage
    };
    [usage.ru_utime, usage.ru_stime]
        .iter()
        .map(|it| it.tv_sec as f64 + it.tv_usec as f64 / 1e6)
        .sum()
}
