//! A progress bar on a terminal, and Ctrl-C.

use super::text::{counted, grouped};
use crate::cli::interrupt::on_interrupt;
use crate::cli::output::note;
use agoracle_fuzz::campaign::{Control, Plan, Report, Shard};
use indicatif::{ProgressBar, ProgressStyle};
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

const BAR_LENGTH: u64 = 1000;

/// The first Ctrl-C ends the search, the second ends shrinking, and the third ends the process.
pub fn watch(plan: &Plan, run: impl FnOnce(&Control) -> Report) -> Report {
    let control = Arc::new(Control::default());
    let handled = control.clone();
    on_interrupt(move || handled.interrupt() > 2);
    let (control, started) = (&*control, Instant::now());
    let (running, ended) = channel::<()>();
    let report = std::thread::scope(|scope| {
        scope.spawn(move || {
            let style = ProgressStyle::with_template("{bar:30} {elapsed} {wide_msg}");
            let bar = ProgressBar::new(BAR_LENGTH).with_style(style.expect("a valid template"));
            while ended.recv_timeout(Duration::from_millis(100)) == Err(RecvTimeoutError::Timeout) {
                bar.set_position(
                    (done(plan, control, started.elapsed()) * BAR_LENGTH as f64) as u64,
                );
                bar.set_message(match (control.to_shrink(), grouped(control.cases())) {
                    (0, cases) => {
                        format!("{cases} cases, {} failing", grouped(control.failing_cases()))
                    }
                    (left, cases) => format!("{cases} cases, {left} left to shrink"),
                });
            }
            bar.finish_and_clear();
        });
        let _running = running;
        run(control)
    });
    let seconds = started.elapsed().as_secs_f64();
    let rate = grouped((report.cases as f64 / seconds) as u64);
    note!("{} in {seconds:.1} s, {rate} a second", counted(report.cases, "case"));
    report
}

/// How much of the search is done, by the bound that will end it.
fn done(plan: &Plan, control: &Control, elapsed: Duration) -> f64 {
    let share = plan.cases.map(|cases| plan.shard.unwrap_or(Shard::WHOLE).share(cases));
    let by_cases = share.map_or(0.0, |share| control.cases() as f64 / share as f64);
    plan.time.map_or(0.0, |time| elapsed.div_duration_f64(time)).max(by_cases).min(1.0)
}
