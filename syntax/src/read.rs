//! The one place where files become text.

use crate::{Diagnostic, Diagnostics, Source, Span};
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// The largest file that is read.
pub const MOST_BYTES: u64 = 256 << 20;

/// Reads and decodes a file, or standard input for `-`.
pub fn read(path: &Path) -> Result<Arc<Source>, Diagnostics> {
    read_with_bytes(path).map(|(source, _)| source)
}

/// As [`read`], with the bytes as they were saved.
pub fn read_with_bytes(path: &Path) -> Result<(Arc<Source>, Vec<u8>), Diagnostics> {
    let name = if is_standard_input(path) { "<stdin>".into() } else { path.display().to_string() };
    let bytes = read_bytes(path)
        .map_err(|error| Diagnostic::plain(format!("cannot read {name}: {error}")))?;
    READ.lock().unwrap_or_else(PoisonError::into_inner).insert(path.into());
    Ok((decode(&name, &bytes)?, bytes))
}

static READ: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// All that this process has read, imports included, so that no output replaces it.
pub fn files_read() -> BTreeSet<PathBuf> {
    READ.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

/// The extension in lower case, or nothing.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The content of a file, or of standard input for `-`, unless it is too large.
fn read_bytes(path: &Path) -> std::io::Result<Vec<u8>> {
    let too_large = || std::io::Error::other(format!("it is larger than {} MiB", MOST_BYTES >> 20));
    let input: Box<dyn Read> = if is_standard_input(path) {
        static IS_USED_UP: AtomicBool = AtomicBool::new(false);
        if IS_USED_UP.swap(true, Ordering::Relaxed) {
            return Err(std::io::Error::other("`-` can stand for only one file"));
        }
        Box::new(std::io::stdin())
    } else {
        let file = std::fs::File::open(path)?;
        if file.metadata()?.len() > MOST_BYTES {
            return Err(too_large());
        }
        Box::new(file)
    };
    let mut bytes = Vec::new();
    input.take(MOST_BYTES).read_to_end(&mut bytes)?;
    // A pipe tells no size, and may have more to give.
    if bytes.len() as u64 == MOST_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// UTF-8 or UTF-16 as text whose lines end in `\n`. A legacy code page is refused, not guessed:
/// the wrong one would change names and strings without a word.
pub fn decode(name: &str, bytes: &[u8]) -> Result<Arc<Source>, Diagnostics> {
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err(Diagnostic::plain(format!("{name} is in UTF-32"))
            .with_help("save it as UTF-8")
            .into());
    }
    let (encoding, mark) = encoding_of(bytes);
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(room.unwrap_or_default());
    let (result, _) = decoder.decode_to_string_without_replacement(&bytes[mark..], &mut text, true);
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // A tool that adds a mark does not always look for one first.
    text.drain(..text.len() - text.trim_start_matches('\u{FEFF}').len());
    if text.contains('\0') {
        return Err(
            Diagnostic::plain(format!("{name} is not a text file: it has a zero byte")).into()
        );
    }
    if result == DecoderResult::InputEmpty {
        return Ok(Source::new(name, text));
    }
    let at = text.len();
    let source = Source::new(name, text + "\u{FFFD}");
    let span = Span::new(&source, at..source.text.len());
    let diagnostic = Diagnostic::new(&span, format!("this is not valid {}", encoding.name()));
    Err(diagnostic
        .with_help(if encoding == UTF_8 {
            "the file may be in a legacy code page such as Windows-1252; save it as UTF-8"
        } else {
            "the file is damaged or cut short"
        })
        .into())
}

/// A text in the encoding, and with the byte-order mark and line ends, of a saved file.
pub fn encode_like(saved: &[u8], text: &str) -> Vec<u8> {
    let (encoding, mark) = encoding_of(saved);
    let has_crlf = encoding.decode_without_bom_handling(saved).0.contains("\r\n");
    let text = text.replace('\n', if has_crlf { "\r\n" } else { "\n" });
    let mut bytes = saved[..mark].to_vec();
    if encoding == UTF_8 {
        bytes.extend(text.bytes());
    } else {
        let unit = if encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
        bytes.extend(text.encode_utf16().flat_map(unit));
    }
    bytes
}

/// The encoding, and the length of its byte-order mark.
fn encoding_of(bytes: &[u8]) -> (&'static Encoding, usize) {
    // Text has no zero bytes in UTF-8. In UTF-16 each ASCII character has one, always on one side.
    let zeros = |side: usize| {
        bytes.iter().take(4096).skip(side).step_by(2).filter(|&&byte| byte == 0).count()
    };
    let many = bytes.len().min(4096) / 4;
    Encoding::for_bom(bytes).unwrap_or_else(|| match (zeros(0), zeros(1)) {
        (even, odd) if odd > many && even < odd / 8 + 1 => (UTF_16LE, 0),
        (even, odd) if even > many && odd < even / 8 + 1 => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    })
}

/// Help for a character that a word processor or a PDF puts in place of a plain one.
pub fn lookalike(character: char) -> Option<String> {
    let (what, mend) = match character {
        '“' | '”' | '„' | '«' | '»' | '″' => ("a curly quote", "type `\"` instead"),
        '‘' | '’' | '‚' | '′' => ("a curly quote", "type a straight one instead"),
        '‐' | '‑' | '‒' | '–' | '—' | '−' => ("a typographic dash", "type `-` instead"),
        '…' => ("an ellipsis", "type the dots one by one"),
        '\u{A0}' | '\u{2007}' | '\u{202F}' | '\u{3000}' => ("a special space", "type a plain one"),
        '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' | '\u{1A}' => {
            ("invisible", "delete it")
        }
        '\u{1B}' => ("the start of a terminal's colour code", "save the text without colours"),
        '！'..='～' => ("a full-width character", "type the ASCII one instead"),
        _ => return None,
    };
    Some(format!("U+{:04X} is {what}; {mend}", character as u32))
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    const TEXT: &str = "class Größe {\n  名前 x;\n}\n";

    fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(unit).collect()
    }

    #[rstest]
    #[case::plain(TEXT.into())]
    #[case::mark(format!("\u{FEFF}{TEXT}").into())]
    #[case::two_marks(format!("\u{FEFF}\u{FEFF}{TEXT}").into())]
    #[case::crlf(TEXT.replace('\n', "\r\n").into())]
    #[case::cr(TEXT.replace('\n', "\r").into())]
    #[case::utf16le(utf16(&format!("\u{FEFF}{TEXT}"), u16::to_le_bytes))]
    #[case::utf16be(utf16(&format!("\u{FEFF}{TEXT}"), u16::to_be_bytes))]
    #[case::unmarked_utf16le(utf16(TEXT, u16::to_le_bytes))]
    #[case::unmarked_utf16be(utf16(TEXT, u16::to_be_bytes))]
    fn every_way_of_saving_gives_one_text(#[case] bytes: Vec<u8>) {
        assert_eq!(decode("file", &bytes).unwrap().text, TEXT);
    }

    #[rstest]
    #[case(b"a\r\nGr\xF6\xDFe", &["file:2:3", "legacy code page"])]
    #[case(b"\xFF\xFEa\0b", &["not valid UTF-16LE", "cut short"])]
    #[case(b"\xFF\xFE\0\0a\0\0\0", &["UTF-32"])]
    #[case(b"\x7FELF\x02\x01\x01\0\0\0\0\0", &["not a text file"])]
    fn what_could_be_misread_is_refused(#[case] bytes: &[u8], #[case] expected: &[&str]) {
        let message = decode("file", bytes).unwrap_err().to_string();
        assert!(expected.iter().all(|part| message.contains(part)), "{message}");
    }

    #[test]
    fn a_missing_file_is_named() {
        let message = read(Path::new("no such file.ag")).unwrap_err().to_string();
        assert!(message.contains("cannot read no such file.ag"), "{message}");
    }
}
