//! The parser, checker and formatter of `.wg`.

#![no_main]

use agoracle_libfuzzer::{formats_stably, shown, source};
use agoracle_syntax::wgrammar::{format, from_source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(source) = source("g.wg", bytes) else { return };
    formats_stably(&source, format);
    shown(from_source(&source));
});
