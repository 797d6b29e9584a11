//! The reports that `merge` reads, and files of known failures.

#![no_main]

use agoracle_conformance::KnownFailures;
use agoracle_equivalence as equiv;
use agoracle_fuzz::campaign;
use agoracle_libfuzzer::{shown, source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(source) = source("report.json", bytes) else { return };
    if let Some(report) = shown(campaign::Report::from_json(&source)) {
        let _ = campaign::merge(vec![(source.name.clone(), report)]);
    }
    if let Ok(shard) = equiv::Report::read_shard(&source) {
        let _ = equiv::Findings::merge(vec![shard]).map(|whole| equiv::Report::of(&whole));
    }
    shown(KnownFailures::parse(&source, &["a/b", "c"]));
});
