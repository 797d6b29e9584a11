//! Ctrl-C, SIGTERM and SIGHUP, which all ask a command to stop and keep what it has.

use std::time::{Duration, Instant};

/// The exit status of a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

/// `timeout` signals a process and then its group, which is one request.
const ECHO: Duration = Duration::from_millis(250);

/// Calls `handle` at each request to stop. If it returns true, the process ends at once.
pub fn on_interrupt(mut handle: impl FnMut() -> bool + Send + 'static) {
    // SAFETY: ignoring a signal runs no code of ours.
    #[cfg(unix)]
    let on_hangup = unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) };
    let mut latest: Option<Instant> = None;
    let is_handled = ctrlc::set_handler(move || {
        if latest.is_none_or(|latest| latest.elapsed() > ECHO) {
            latest = Some(Instant::now());
            if handle() {
                std::process::exit(INTERRUPTED);
            }
        }
    })
    .is_ok();
    // Under `nohup` a hangup stays ignored. Without a handler, a signal still ends the process.
    #[cfg(unix)]
    if on_hangup == libc::SIG_IGN || !is_handled {
        // SAFETY: this is the disposition that the process had.
        unsafe { libc::signal(libc::SIGHUP, on_hangup) };
    }
}
