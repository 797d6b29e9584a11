//! The parsers, checkers and formatter of `.iag` and `.ifadl`.

#![no_main]

use agoracle_libfuzzer::{formats_stably, shown, source};
use agoracle_syntax::indexical::{check, check_program, format, parse_iag, parse_ifadl};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(source) = source("g.iag", bytes) else { return };
    formats_stably(&source, format);
    shown(parse_iag(&source).and_then(check));
    shown(parse_ifadl(&source).and_then(check_program));
});
