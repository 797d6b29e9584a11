//! Chooses the mutant at run time: `MUTANT` is its number. With `MUTANT_TRACE` instead, each site
//! that is reached adds its number to that file. Child processes inherit both.

use std::io::Write;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

const UNREAD: u32 = u32::MAX;
const TRACING: u32 = u32::MAX - 1;
static ACTIVE: AtomicU32 = AtomicU32::new(UNREAD);
static REACHED: [AtomicBool; 1 << 16] = [const { AtomicBool::new(false) }; 1 << 16];

/// Which of a site's mutants is on, counted from 1, or 0 for none.
#[inline(always)]
pub fn pick(site: u32, count: u32) -> u32 {
    let mut active = ACTIVE.load(Relaxed);
    if active >= TRACING {
        active = read_or_trace(site);
    }
    let offset = active.wrapping_sub(site);
    if offset < count { offset + 1 } else { 0 }
}

#[cold]
fn read_or_trace(site: u32) -> u32 {
    if ACTIVE.load(Relaxed) == UNREAD {
        let number = std::env::var("MUTANT").map(|number| number.parse().expect("a number"));
        ACTIVE.store(number.unwrap_or(TRACING), Relaxed);
    }
    let (active, reached) = (ACTIVE.load(Relaxed), &REACHED[site as usize]);
    if active == TRACING && !reached.load(Relaxed) {
        reached.store(true, Relaxed);
        if let Some(path) = std::env::var_os("MUTANT_TRACE") {
            let mut trace = std::fs::File::options().append(true).open(path).expect("a file");
            trace.write_all(format!("{site}\n").as_bytes()).expect("room for the trace");
        }
    }
    active
}
