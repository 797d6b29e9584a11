//! Case files, with the scripts, paths and values in them.

#![no_main]

use agoracle_fuzz::ag::{read_case, write_case};
use agoracle_fuzz::campaign::CaseFile;
use agoracle_libfuzzer::{shown, source};
use agoracle_syntax::Source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let read = |source| CaseFile::parse(&source).and_then(|file| read_case(&file));
    let Some(case) = source("a.case", bytes).and_then(|source| shown(read(source))) else { return };
    let again = read(Source::new("written", write_case(&case).to_string())).unwrap();
    assert_eq!((again.tree, again.script), (case.tree, case.script));
});
