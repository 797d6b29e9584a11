//! The requests that `agoracle serve` reads.

#![no_main]

use agoracle_oracle::fast::Fast;
use agoracle_syntax::Limits;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = agoracle_conformance::serve(&mut Fast::new(Limits::SEARCH), bytes, std::io::sink());
});
