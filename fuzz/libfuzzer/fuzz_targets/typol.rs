//! The parser, checker and formatter of `.typol`.

#![no_main]

use agoracle_libfuzzer::{formats_stably, shown, source};
use agoracle_syntax::typol::{format, from_source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(source) = source("g.typol", bytes) else { return };
    formats_stably(&source, format);
    shown(from_source(&source));
});
