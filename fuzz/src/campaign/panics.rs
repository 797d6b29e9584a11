//! Turning a panic into a value, without its message reaching the terminal.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

/// The law that a panic breaks.
pub const NO_PANIC: &str = "no-panic";

#[derive(Clone, Debug, Default)]
pub struct Panic {
    /// `file:line`, or empty if the panic began on another thread.
    pub place: String,
    pub message: String,
}

thread_local! {
    static CATCHING: Cell<bool> = const { Cell::new(false) };
    static PLACE: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Panics elsewhere in the process go to the hook that was there before.
pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, Panic> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| match (CATCHING.get(), info.location()) {
            (true, Some(at)) => PLACE.set(format!("{}:{}", at.file(), at.line())),
            _ => previous(info),
        }));
    });
    let outer = CATCHING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    CATCHING.set(outer);
    result.map_err(|payload| {
        let literal = payload.downcast_ref::<&str>().map(|text| text.to_string());
        let message = literal.or_else(|| payload.downcast_ref::<String>().cloned());
        Panic { place: PLACE.take(), message: message.unwrap_or_default() }
    })
}
