//! How fast a JastAdd project is tested.

use crate::measure::{self, sized};
use std::time::Instant;

pub const BENCHMARKS: &[crate::Benchmark] = &[("project", project)];

fn project() {
    let blocks = concat!(env!("CARGO_MANIFEST_DIR"), "/papers/jastadd/blocks");
    let fuzz = |cases: u64| {
        let cache = concat!("AGORACLE_CACHE=", env!("CARGO_TARGET_TMPDIR"), "/cache");
        let (program, cases) = (env!("CARGO_BIN_EXE_agoracle"), cases.to_string());
        let start = Instant::now();
        let args = [cache, program, "fuzz", blocks, "--jobs", "1", "--json", "--cases", &cases];
        let usage = measure::process("env", &args);
        let report: serde_json::Value = serde_json::from_str(&usage.stdout).unwrap();
        (report["cases"].as_f64().unwrap(), usage.seconds, start.elapsed().as_secs_f64())
    };
    // The first run builds the project.
    fuzz(10);
    println!("| Trees | Processor s | Trees a processor second | By the clock, s |");
    println!("| --: | --: | --: | --: |");
    for (trees, seconds, clock) in sized(vec![10, 10_000, 50_000], vec![10]).into_iter().map(fuzz) {
        println!("| {trees} | {seconds:.2} | {:.0} | {clock:.1} |", trees / seconds);
    }
}
