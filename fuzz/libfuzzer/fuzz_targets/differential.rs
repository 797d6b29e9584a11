//! Every law, on the case that the generator makes of the bytes.

#![no_main]

use agoracle_fuzz::ag::{Cases, write_case};
use agoracle_fuzz::campaign::{Counters, Family};
use agoracle_syntax::features::Feature;
use libfuzzer_sys::arbitrary::Unstructured;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut cases = Cases::default();
    // Coverage counts loops, so libFuzzer would spend its time on deep trees.
    cases.features.remove(&Feature::DeepTrees);
    let Ok(case) = cases.generate(&mut Unstructured::new(bytes)) else { return };
    if let Some(failure) = cases.judge(&case, &mut Counters::default()).failures().first() {
        panic!("{}: {}\n{}", failure.law, failure.detail, write_case(&case));
    }
});
