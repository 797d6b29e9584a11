//! A progress bar on a terminal, and Ctrl-C.

use crate::cli::interrupt::on_interrupt;
use agoracle_fuzz::campaign::{Control, Plan, Shard, grouped};
use indicatif::{ProgressBar, ProgressStyle};
use itertools::Itertools;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

const BAR_LENGTH: u64 = 1000;

/// The first Ctrl-C ends the search, the second ends shrinking, and the third ends the process.
pub fn watch<T>(plan: &Plan, run: impl FnOnce(&Control) -> T) -> T {
    let control = Arc::new(Control::default());
    let handled = control.clone();
    on_interrupt(move || handled.interrupt() > 2);
    let (control, started) = (&*control, Instant::now());
    let (running, ended) = channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let style = ProgressStyle::with_template("{bar:30} {elapsed} {wide_msg}");
            let bar = ProgressBar::new(BAR_LENGTH).with_style(style.expect("a valid template"));
            while ended.recv_timeout(Duration::from_millis(100)) == Err(RecvTimeoutError::Timeout) {
                bar.set_position(
                    (done(plan, control, started.elapsed()) * BAR_LENGTH as f64) as u64,
                );
                bar.set_message(message(control));
            }
            bar.finish_and_clear();
        });
        let _running = running;
        run(control)
    })
}

fn message(control: &Control) -> String {
    let counts = [
        (control.covered.load(Relaxed) as u64, "nodes covered"),
        (control.cases.load(Relaxed), "cases"),
        (control.failing.load(Relaxed), "failing"),
        (control.to_shrink.load(Relaxed), "left to shrink"),
    ];
    let some = counts.into_iter().filter(|(count, _)| *count > 0);
    some.map(|(count, what)| format!("{} {what}", grouped(count))).join(", ")
}

/// How much of the search is done, by the bound that will end it.
fn done(plan: &Plan, control: &Control, elapsed: Duration) -> f64 {
    let share = plan.cases.map(|cases| plan.shard.unwrap_or(Shard::WHOLE).share(cases));
    let by_cases = share.map_or(0.0, |share| control.cases.load(Relaxed) as f64 / share as f64);
    plan.time.map_or(0.0, |time| elapsed.div_duration_f64(time)).max(by_cases).min(1.0)
}
