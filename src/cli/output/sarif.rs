//! A report as SARIF 2.1.0, which editors and CI show beside the lines that it cites.
//!
//! The printers say where a finding starts. It is then the next line of the report with the
//! indented ones after it, so the log and the screen always say the same.

use super::{Done, Exit, guard, write_whole};
use agoracle_syntax::{Diagnostic, Diagnostics, Span, read};
use itertools::Itertools;
use serde_json::{Value as Json, json};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

const MOST_CHARACTERS: usize = 4_000;

#[derive(clap::Args)]
pub struct SarifArgs {
    /// Also write the findings as SARIF, for an editor or CI to annotate
    #[arg(long, value_name = "FILE", conflicts_with = "json")]
    sarif: Option<PathBuf>,
}

#[derive(Default)]
struct Log {
    lines: Vec<String>,
    marks: Vec<Mark>,
    /// For the whole report, where it has no mark.
    places: Vec<String>,
}

struct Mark {
    rule: String,
    exit: Exit,
    line: usize,
}

struct Place {
    file: PathBuf,
    line: usize,
    column: Option<usize>,
}

fn log() -> MutexGuard<'static, Option<Log>> {
    static LOG: Mutex<Option<Log>> = Mutex::new(None);
    LOG.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn hear(text: std::fmt::Arguments) {
    log().iter_mut().for_each(|log| log.lines.extend(text.to_string().split('\n').map(Into::into)));
}

/// What is said next is a finding, or leaves the question open.
pub fn mark(rule: &str, exit: Exit) {
    log().iter_mut().for_each(|log| {
        log.marks.push(Mark { rule: rule.into(), exit, line: log.lines.len() });
    });
}

/// Where a report that is one finding belongs, if that is wanted.
pub fn locate(spans: impl FnOnce() -> Vec<Span>) {
    log().iter_mut().zip([spans]).for_each(|(log, spans)| {
        log.places = spans().iter().map(Span::to_string).collect();
    });
}

impl SarifArgs {
    /// Runs a command. What cites no line is shown at the top of its `subject`.
    pub fn around(
        &self,
        command: &str,
        subject: Option<&Path>,
        run: impl FnOnce() -> Done,
    ) -> Done {
        let Some(path) = &self.sarif else { return run() };
        guard([path], None)?;
        *log() = Some(Log::default());
        let done = run();
        let log = log().take().unwrap_or_default();
        let results = match &done {
            Ok(exit) => log.results(command, *exit, subject),
            Err(Diagnostics(errors)) => errors.iter().map(|it| of_error(it, subject)).collect(),
        };
        let rules = results.iter().map(|result| &result["ruleId"]).unique();
        let driver = json!({
            "name": "agoracle",
            "version": env!("CARGO_PKG_VERSION"),
            "rules": rules.map(|id| json!({ "id": id })).collect_vec(),
        });
        let invocation = json!({
            "executionSuccessful": done.is_ok(),
            "exitCode": *done.as_ref().unwrap_or(&Exit::BadInput) as u8,
        });
        let run = json!({
            "tool": { "driver": driver },
            "invocations": [invocation],
            "columnKind": "unicodeCodePoints",
            "results": results,
        });
        guard([path], None)?;
        write_whole(path, format!("{:#}\n", json!({ "version": "2.1.0", "runs": [run] })))?;
        done
    }
}

impl Log {
    fn results(&self, command: &str, exit: Exit, subject: Option<&Path>) -> Vec<Json> {
        let of_mark = |Mark { rule, exit, line }: &Mark| {
            let mut lines = self.lines[*line..].iter().skip_while(|line| line.is_empty());
            let first = lines.next();
            let rest = lines.take_while(|line| line.is_empty() || line.starts_with(' '));
            let text = first.into_iter().chain(rest).join("\n");
            result(rule, *exit, &text, cited(&text), subject)
        };
        let mut results = self.marks.iter().map(of_mark).collect_vec();
        // A status other than 0 is never an empty log.
        if exit != Exit::Holds && !self.marks.iter().any(|mark| mark.exit == exit) {
            let text = self.lines.join("\n");
            let own = Some(cited(&self.places.join("\n"))).filter(|places| !places.is_empty());
            let places =
                own.unwrap_or_else(|| if exit == Exit::Finding { cited(&text) } else { vec![] });
            results.push(result(command, exit, &text, places, subject));
        }
        results
    }
}

fn of_error(error: &Diagnostic, subject: Option<&Path>) -> Json {
    let help = error.help.iter().map(|help| format!("\nhelp: {help}")).join("");
    let place = error.span.source().zip(error.span.line_and_column());
    let place = place.map(|(source, (line, column))| Place {
        file: source.name.as_str().into(),
        line,
        column: Some(column),
    });
    result(
        "bad-input",
        Exit::BadInput,
        &(error.message.clone() + &help),
        Vec::from_iter(place),
        subject,
    )
}

fn result(rule: &str, exit: Exit, text: &str, places: Vec<Place>, subject: Option<&Path>) -> Json {
    let top = subject.map(|file| Place { file: file.into(), line: 1, column: None });
    let top = top.filter(|_| places.is_empty());
    let mut locations = places.into_iter().chain(top).map(location).unique();
    let text: String = text.trim_end().chars().take(MOST_CHARACTERS).collect();
    json!({
        "ruleId": rule,
        "level": match exit {
            Exit::Finding | Exit::BadInput => "error",
            Exit::Unknown => "warning",
            Exit::Holds => "note",
        },
        // Braces would be read as placeholders.
        "message": { "text": text.replace('{', "{{").replace('}', "}}") },
        "locations": Vec::from_iter(locations.next()),
        "relatedLocations": locations.collect_vec(),
    })
}

/// Each `file:line` and `file:line:column` in a text. A file that was read may go by its bare name.
fn cited(text: &str) -> Vec<Place> {
    let read = read::files_read();
    let file_before = |before: &str| {
        let ends = |name: &Path| {
            let rest = before.strip_suffix(&*name.to_string_lossy());
            rest.is_some_and(|rest| rest.is_empty() || rest.ends_with([' ', '\n', '(', '[']))
        };
        let by_name =
            || read.iter().filter(|it| it.file_name().is_some_and(|it| ends(it.as_ref())));
        let known = read.iter().find(|file| ends(file)).or_else(|| by_name().exactly_one().ok());
        let word = before.rsplit([' ', '\n', '(', '[']).next().map(PathBuf::from);
        known.cloned().or(word.filter(|word| word.is_file()))
    };
    let number = |text: &str| {
        let digits = text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len());
        text[..digits].parse().ok().filter(|&number: &usize| number > 0).zip(Some(digits))
    };
    let place = |(colon, _)| {
        let (line, digits) = number(&text[colon + 1..])?;
        let column = text[colon + 1 + digits..].strip_prefix(':').and_then(number);
        Some(Place { file: file_before(&text[..colon])?, line, column: column.map(|it| it.0) })
    };
    text.match_indices(':').filter_map(place).collect()
}

fn location(Place { file, line, column }: Place) -> Json {
    let mut place = json!({ "artifactLocation": { "uri": uri(&file) } });
    if !file.is_dir() {
        place["region"] = json!({ "startLine": line });
        column.into_iter().for_each(|column| place["region"]["startColumn"] = column.into());
    }
    json!({ "physicalLocation": place })
}

/// Relative to the working folder, where the file is below that.
fn uri(file: &Path) -> String {
    let whole = file.canonicalize().unwrap_or(file.into());
    let here = Path::new(".").canonicalize().unwrap_or_default();
    let path = whole.strip_prefix(here).unwrap_or(&whole);
    let escaped = |byte: u8| match byte {
        b'\\' if cfg!(windows) => "/".into(),
        _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    };
    let scheme = if path.is_absolute() { "file://" } else { "" };
    scheme.to_string() + &path.to_string_lossy().bytes().map(escaped).join("")
}
