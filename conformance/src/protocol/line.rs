//! Reading one line of JSON. A sum of a hundred terms is deeper than serde_json allows by default.

use serde::de::{DeserializeOwned, Error};

/// Room for the deepest expression, with the deepest type in it.
const MOST_NESTED: usize = 10_000;

pub fn parse_line<T: DeserializeOwned>(line: &[u8]) -> serde_json::Result<T> {
    if nesting(line) > MOST_NESTED {
        return Err(Error::custom(format!("it is nested more than {MOST_NESTED} deep")));
    }
    let mut reader = serde_json::Deserializer::from_slice(line);
    reader.disable_recursion_limit();
    let parsed = T::deserialize(&mut reader)?;
    reader.end().map(|()| parsed)
}

fn nesting(line: &[u8]) -> usize {
    let (mut bytes, mut is_quoted, mut depth, mut deepest) = (line.iter(), false, 0usize, 0);
    while let Some(byte) = bytes.next() {
        match (byte, is_quoted) {
            (b'"', _) => is_quoted = !is_quoted,
            (b'\\', true) => _ = bytes.next(),
            (b'[' | b'{', false) => depth += 1,
            (b']' | b'}', false) => depth = depth.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}
