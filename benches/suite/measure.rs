//! Time and memory. Time is processor time, which other work on the machine disturbs least.

use std::process::Command;

/// Whether this run only shows that the benchmarks work.
pub fn is_tiny() -> bool {
    std::env::args().any(|arg| arg == "--tiny")
}

/// A size or count: `full`, or with `--tiny` one that takes a debug build about a second.
pub fn sized<T>(full: T, tiny: T) -> T {
    if is_tiny() { tiny } else { full }
}

/// The result of some work, and the seconds that it took on all threads together.
pub fn seconds<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let before = process_seconds();
    let result = std::hint::black_box(work());
    (result, process_seconds() - before)
}

/// The least time of several runs.
pub fn best_seconds<T>(runs: usize, mut work: impl FnMut() -> T) -> f64 {
    (0..sized(runs, 1)).map(|_| seconds(&mut work).1).fold(f64::INFINITY, f64::min)
}

fn process_seconds() -> f64 {
    clock(libc::CLOCK_PROCESS_CPUTIME_ID)
}

/// The processor time of this thread so far.
pub fn thread_seconds() -> f64 {
    clock(libc::CLOCK_THREAD_CPUTIME_ID)
}

fn clock(which: libc::clockid_t) -> f64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer is to a live `timespec`.
    unsafe { libc::clock_gettime(which, &mut time) };
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}

/// What a whole process used and printed.
pub struct Usage {
    pub seconds: f64,
    pub peak_megabytes: f64,
    pub stdout: String,
}

/// Runs our binary, which must succeed.
pub fn agoracle(args: &[&str]) -> Usage {
    process(env!("CARGO_BIN_EXE_agoracle"), args)
}

/// Runs a program that must succeed. GNU time starts it, since the peak memory of a child of
/// this process would start from ours.
pub fn process(program: &str, args: &[&str]) -> Usage {
    let mut time = Command::new("time");
    let timed = time.args(["-f", "%U %S %M", program]).args(args).output();
    let output = timed.expect("the benchmarks need GNU time");
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{program} {args:?} failed: {stderr}");
    let figures = stderr.lines().last().unwrap_or_default().split(' ');
    let figures: Vec<f64> = figures.map(|figure| figure.parse().unwrap()).collect();
    Usage {
        seconds: figures[0] + figures[1],
        peak_megabytes: figures[2] / 1024.0,
        stdout: String::from_utf8_lossy(&output.stdout).into(),
    }
}
