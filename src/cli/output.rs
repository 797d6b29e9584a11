//! Where results, messages and files go, and the exit status.

mod guard;
pub mod sarif;

pub use guard::{destination, guard};

use agoracle_syntax::{Diagnostic, Diagnostics, Outcome};
use std::fmt::Arguments;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Stdout, Write};
use std::path::Path;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Holds = 0,
    Finding = 1,
    BadInput = 2,
    /// No finding, but a limit left the question open.
    Unknown = 3,
}

impl Exit {
    pub fn of_outcomes<'a>(outcomes: impl IntoIterator<Item = &'a Outcome>) -> Exit {
        let of_outcome = |outcome: &Outcome| match outcome {
            Outcome::Value(_) => Exit::Holds,
            Outcome::Cycle(_) | Outcome::Error(..) => Exit::Finding,
            Outcome::Limit(_) => Exit::Unknown,
        };
        outcomes.into_iter().map(of_outcome).fold(Exit::Holds, Exit::and)
    }

    /// The status of two results together: a finding outweighs a limit.
    pub fn and(self, other: Exit) -> Exit {
        if self == Exit::Holds || other == Exit::Finding { other } else { self }
    }
}

/// How a command ends. An error is bad input or usage.
pub type Done = Result<Exit, Diagnostics>;

pub fn usage(message: impl Into<String>) -> Diagnostics {
    Diagnostic::plain(message).into()
}

/// As `println!`, but buffered, and a closed pipe is no panic.
macro_rules! say {
    () => { $crate::cli::output::result_line(format_args!("")) };
    ($($format:tt)*) => { $crate::cli::output::result_line(format_args!($($format)*)) };
}

/// As `eprintln!`, after the results so far.
macro_rules! note {
    ($($format:tt)*) => { $crate::cli::output::message_line(format_args!($($format)*)) };
}

pub(crate) use {note, say};

struct Results {
    writer: BufWriter<Stdout>,
    is_terminal: bool,
    failure: Option<io::Error>,
}

impl Results {
    fn lock() -> MutexGuard<'static, Results> {
        static RESULTS: LazyLock<Mutex<Results>> = LazyLock::new(|| {
            let writer = BufWriter::with_capacity(1 << 16, io::stdout());
            Mutex::new(Results { writer, is_terminal: io::stdout().is_terminal(), failure: None })
        });
        RESULTS.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn attempt(&mut self, write: impl FnOnce(&mut BufWriter<Stdout>) -> io::Result<()>) {
        if self.failure.is_none() {
            self.failure = write(&mut self.writer).err();
        }
    }
}

pub fn result_line(line: Arguments) {
    sarif::hear(line);
    let mut results = Results::lock();
    results.attempt(|writer| writeln!(writer, "{line}"));
    if results.is_terminal {
        results.attempt(Write::flush);
    }
}

pub fn message_line(line: Arguments) {
    Results::lock().attempt(Write::flush);
    // There is nowhere left to report that standard error is closed.
    let _ = writeln!(anstream::stderr(), "{line}");
}

/// Whether nobody reads the results any more, so that a long listing can stop.
pub fn is_closed() -> bool {
    Results::lock().failure.is_some()
}

/// Prints what is left to print. A reader that went away does not change the verdict.
pub fn finish(done: Done) -> Exit {
    Results::lock().attempt(Write::flush);
    let failure = Results::lock().failure.take_if(|error| error.kind() != ErrorKind::BrokenPipe);
    let done = match failure {
        Some(error) => Err(usage(format!("cannot write the results: {error}"))),
        None => done,
    };
    done.unwrap_or_else(|diagnostics| {
        // `anstream` strips the colours unless the terminal and NO_COLOR allow them.
        note!("{}", diagnostics.render(true));
        Exit::BadInput
    })
}

/// Replaces a file whole or not at all. A path that the user chose has passed [`guard`] first.
pub fn write_whole(path: &Path, content: impl AsRef<[u8]>) -> Result<(), Diagnostics> {
    replace(path, content.as_ref())
        .map_err(|error| usage(format!("cannot write {}: {error}", path.display())))
}

fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    // Through a link, the file that it names is replaced.
    let path = &destination(path);
    let existing = path.metadata().ok();
    if existing.as_ref().is_some_and(|file| !file.is_file()) {
        // A device or a pipe cannot be replaced.
        return std::fs::write(path, content);
    }
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder)?;
    let mut draft =
        tempfile::Builder::new().make_in(folder, |draft| std::fs::File::create_new(draft))?;
    draft.write_all(content)?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.persist(path).map(drop).map_err(|error| error.error)
}
