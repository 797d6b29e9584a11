//! What the targets for the parsers share.

use agoracle_syntax::{Diagnostics, Source, read};
use std::sync::Arc;

/// The bytes as a file of this name would be read.
pub fn source(name: &str, bytes: &[u8]) -> Option<Arc<Source>> {
    shown(read::decode(name, bytes))
}

/// Renders an error, since a span in the wrong place panics only then.
pub fn shown<T>(result: Result<T, Diagnostics>) -> Option<T> {
    result.map_err(|errors| assert!(!errors.render(false).is_empty())).ok()
}

/// What can be formatted reads again, and a second formatting changes nothing.
pub fn formats_stably(
    source: &Arc<Source>,
    format: fn(&Arc<Source>) -> Result<String, Diagnostics>,
) {
    if let Some(once) = shown(format(source)) {
        assert_eq!(format(&Source::new(&*source.name, &*once)).unwrap(), once);
    }
}
