//! The parser, checker and formatter of `.ag`.

#![no_main]

use agoracle_libfuzzer::{formats_stably, shown, source};
use agoracle_syntax::{Source, ag, elaborate::elaborate};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(source) = source("g.ag", bytes) else { return };
    formats_stably(&source, ag::print::format);
    let Some(module) = shown(ag::parse(&source)) else { return };
    assert_eq!(ag::parse(&Source::new("printed", ag::print::module(&module))).unwrap(), module);
    shown(ag::check(module)).map(|grammar| elaborate(&grammar));
});
