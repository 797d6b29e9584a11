//! The file that holds one case: a version line, headers, notes and named sections.

use agoracle_syntax::{Diagnostic, Diagnostics, Source, Span};
use std::fmt;
use std::sync::Arc;

const MAGIC: &str = "agoracle case ";
const VERSION: u64 = 1;
const SECTION: &str = "=== ";

/// ```text
/// agoracle case 1
/// notation: ag
/// law: agreement
/// # Notes for people.
///
/// === grammar
/// ...
/// ```
#[derive(Clone, Debug, Default)]
pub struct CaseFile {
    /// The first line, for messages about the whole file.
    span: Span,
    headers: Vec<(String, String, Span)>,
    notes: Vec<String>,
    sections: Vec<Section>,
}

#[derive(Clone, Debug)]
struct Section {
    name: String,
    text: String,
    lines_before: usize,
}

impl CaseFile {
    pub fn new(notation: &str) -> CaseFile {
        CaseFile::default().with_header("notation", notation)
    }

    /// Sets a header. Its value is one line.
    pub fn with_header(mut self, key: &str, value: &str) -> CaseFile {
        self.headers.retain(|(other, ..)| other != key);
        self.headers.push((key.into(), value.replace(['\n', '\r'], " "), Span::default()));
        self
    }

    /// Adds text for people, which no reader relies on.
    pub fn with_notes(mut self, notes: &str) -> CaseFile {
        self.notes.extend(notes.lines().map(String::from));
        self
    }

    /// Adds a section. It may hold any text; line ends at its end are not kept.
    pub fn with_section(mut self, name: &str, text: impl Into<String>) -> CaseFile {
        self.sections.push(Section { name: name.into(), text: text.into(), lines_before: 0 });
        self
    }

    pub fn notation(&self) -> &str {
        self.header("notation").unwrap_or_default()
    }

    pub fn header(&self, key: &str) -> Option<&str> {
        self.headers.iter().find(|(other, ..)| other == key).map(|(_, value, _)| &**value)
    }

    /// A message about a header, at its line if the file has it.
    pub fn header_problem(&self, key: &str, message: impl Into<String>) -> Diagnostic {
        let header = self.headers.iter().find(|(other, ..)| other == key);
        Diagnostic::new(header.map_or(&self.span, |(.., span)| span), message)
    }

    /// A section after as many empty lines as precede it, so that messages name the file's lines.
    pub fn section(&self, name: &str) -> Result<Arc<Source>, Diagnostics> {
        let section = self.sections.iter().find(|section| section.name == name);
        let missing = format!("the case file has no section `{SECTION}{name}`");
        let section = section.ok_or_else(|| Diagnostic::new(&self.span, missing))?;
        let file = self.span.source().map_or(name, |source| &source.name);
        let text = section.text.trim_end_matches(['\n', '\r']);
        Ok(Source::new(file, format!("{}{text}\n", "\n".repeat(section.lines_before))))
    }

    /// Each section's name and text.
    pub fn sections(&self) -> impl Iterator<Item = (&str, &str)> {
        self.sections.iter().map(|one| (&*one.name, one.text.trim_end_matches(['\n', '\r'])))
    }

    pub fn parse(source: &Arc<Source>) -> Result<CaseFile, Diagnostics> {
        let mut offset = 0;
        let mut lines = source.text.split_inclusive('\n').map(|line| {
            let span = Span::new(source, offset..offset + line.trim_end().len());
            offset += line.len();
            (line, span)
        });
        let (first, span) = lines.next().unwrap_or(("", Span::new(source, 0..0)));
        check_version(first, &span)?;
        let mut file = CaseFile { span, ..CaseFile::default() };
        for (number, (line, span)) in lines.enumerate() {
            let problem = |message: String| Err(Diagnostic::new(&span, message).into());
            if let Some(name) = line.strip_prefix(SECTION).map(str::trim) {
                if file.sections.iter().any(|section| section.name == name) {
                    return problem(format!("the section `{name}` is given twice"));
                }
                let lines_before = number + 2;
                file.sections.push(Section {
                    name: name.into(),
                    text: String::new(),
                    lines_before,
                });
            } else if let Some(section) = file.sections.last_mut() {
                section.text += if looks_like_a_heading(line) { &line[1..] } else { line };
            } else if let Some(note) = line.trim_end().strip_prefix('#') {
                file.notes.push(note.strip_prefix(' ').unwrap_or(note).into());
            } else if let Some((key, value)) = line.split_once(':') {
                if file.header(key.trim()).is_some() {
                    return problem(format!("the header `{}` is given twice", key.trim()));
                }
                file.headers.push((key.trim().into(), value.trim().into(), span));
            } else if !line.trim().is_empty() {
                return problem(format!("expected `key: value`, `# note` or `{SECTION}section`"));
            }
        }
        match file.header("notation") {
            Some(_) => Ok(file),
            None => {
                Err(Diagnostic::new(&file.span, "the case file has no `notation:` line").into())
            }
        }
    }
}

fn check_version(line: &str, span: &Span) -> Result<(), Diagnostic> {
    match line.strip_prefix(MAGIC).and_then(|version| version.trim().parse::<u64>().ok()) {
        Some(1..=VERSION) => Ok(()),
        Some(newer @ 1..) => {
            let message =
                format!("the case file has version {newer}; this agoracle reads up to {VERSION}");
            Err(Diagnostic::new(span, message).with_help("upgrade agoracle"))
        }
        _ => Err(Diagnostic::new(span, format!("a case file starts with `{MAGIC}{VERSION}`"))),
    }
}

/// Within a section, such a line is written with one more backslash.
fn looks_like_a_heading(line: &str) -> bool {
    line.trim_start_matches('\\').starts_with(SECTION)
}

impl fmt::Display for CaseFile {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{MAGIC}{VERSION}")?;
        for (key, value, _) in &self.headers {
            writeln!(f, "{key}: {value}")?;
        }
        for note in &self.notes {
            writeln!(f, "{}", format!("# {note}").trim_end())?;
        }
        for (name, text) in self.sections() {
            writeln!(f, "\n{SECTION}{name}")?;
            for line in text.split_terminator('\n') {
                writeln!(f, "{}{line}", if looks_like_a_heading(line) { "\\" } else { "" })?;
            }
        }
        Ok(())
    }
}
