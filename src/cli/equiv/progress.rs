//! A line of progress on a terminal, and Ctrl-C or SIGTERM.

use super::text::grouped;
use agoracle_fuzz::equiv::Control;
use indicatif::ProgressBar;
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

/// The exit status of a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

/// The first Ctrl-C ends the search, which reports what it has; the second ends the process.
pub fn watch<T>(search: impl FnOnce(&Control) -> T) -> T {
    let control = Arc::new(Control::default());
    let handled = control.clone();
    // Without a handler, Ctrl-C still ends the process.
    let _ = ctrlc::set_handler(move || {
        if handled.interrupt() {
            std::process::exit(INTERRUPTED);
        }
    });
    let (running, ended) = channel::<()>();
    let control = &*control;
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let line = ProgressBar::new_spinner();
            while ended.recv_timeout(Duration::from_millis(200)) == Err(RecvTimeoutError::Timeout) {
                line.set_message(match control.progress() {
                    (nodes, 0) => format!("covered up to {nodes} nodes"),
                    (nodes, cases) => {
                        format!("covered up to {nodes} nodes, and {} more trees", grouped(cases))
                    }
                });
            }
            line.finish_and_clear();
        });
        let _running = running;
        search(control)
    })
}
