//! An SMT solver as a child process, spoken to in SMT-LIB text.
//!
//! Whatever goes wrong with it, the answer is [`Verdict::Unknown`]. The next question starts
//! another process, and tells it all that is in scope.

pub mod literal;
mod sexp;

#[cfg(test)]
mod tests;

pub use sexp::Sexp;

use crate::process::{Process, Trouble};
use dashu::integer::IBig;
use std::io::Write;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// What to tell a user who has no solver.
pub const INSTALL: &str = "install z3 with `apt install z3` or `pip install z3-solver`";

/// The reason when a question was only too hard. Any other is a fault, or an interruption.
pub const GAVE_UP: &str = "the solver gave up";

const PRELUDE: &str = "(set-option :produce-models true)\n(set-logic ALL)\n";
/// The solver echoes this when it has replied to all that came before.
const OVER: &str = "agoracle-over";
/// How long a solver may overrun its own clock, or take over a model.
const GRACE: Duration = Duration::from_secs(2);
const POLL: Duration = Duration::from_millis(50);
const LONGEST_REPLY: usize = 64 << 20;
const LONGEST_TEXT: usize = 1 << 16;

/// How to start a solver that reads SMT-LIB from its standard input.
#[derive(Clone, Debug)]
pub struct Program {
    path: String,
    args: Vec<String>,
}

impl Program {
    /// The user's command, or else `z3` if it is on the `PATH`.
    pub fn find(command: Option<&str>) -> Result<Option<Program>, String> {
        let words = shlex::split(command.unwrap_or("z3")).unwrap_or_default();
        let (name, args) = words.split_first().ok_or("the solver's command cannot be read")?;
        let path = match which::which(name) {
            Ok(path) => path.to_string_lossy().into(),
            Err(_) if command.is_none() => return Ok(None),
            Err(_) => return Err(format!("cannot find the solver `{name}`")),
        };
        let mut program = Program { path, args: args.to_vec() };
        if program.is_z3() && !args.iter().any(|arg| arg == "-in") {
            program.args.push("-in".into());
        }
        Ok(Some(program))
    }

    /// Without z3 this says that the test was skipped. In CI it fails instead.
    pub fn for_a_test() -> Option<Program> {
        let found = Program::find(None).ok().flatten();
        if found.is_none() {
            assert!(std::env::var_os("CI").is_none(), "CI may skip no test: {INSTALL}");
            let test = std::thread::current().name().unwrap_or("a test").to_string();
            // The harness would hide what `eprintln!` writes.
            let _ = std::io::stderr().write_all(format!("skipped {test}: {INSTALL}\n").as_bytes());
        }
        found
    }

    /// The program's name, without its folder.
    pub fn name(&self) -> &str {
        Path::new(&self.path).file_stem().and_then(|stem| stem.to_str()).unwrap_or(&self.path)
    }

    /// SMT-LIB has no option for limits that solvers agree on. We know z3's.
    fn is_z3(&self) -> bool {
        self.name() == "z3"
    }
}

/// What one question may cost.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    /// In z3's own units, of which it does a few million a second. It does not depend on the clock.
    pub work: Option<u32>,
    pub time: Duration,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Sat,
    Unsat,
    /// With the reason, as a sentence about "the solver".
    Unknown(String),
}

/// The process starts at the first question, and ends when this is dropped or we are killed.
pub struct Solver {
    program: Program,
    process: Option<Process>,
    /// What has been said in each open scope, from the outermost.
    scopes: Vec<String>,
    /// What the running process has not been told yet.
    unsent: String,
    stop: Arc<AtomicBool>,
}

impl Solver {
    pub fn new(program: Program) -> Solver {
        let (scopes, unsent) = (vec![String::new()], String::new());
        Solver { program, process: None, scopes, unsent, stop: Arc::default() }
    }

    /// Once this is set, every question is given up at once.
    pub fn stopped_by(mut self, stop: Arc<AtomicBool>) -> Solver {
        self.stop = stop;
        self
    }

    /// Declarations and assertions. An error in them makes every verdict unknown until they are
    /// popped.
    pub fn send(&mut self, commands: &str) {
        let scope = self.scopes.last_mut().expect("the outermost scope stays");
        for text in [scope, &mut self.unsent] {
            text.push_str(commands);
            text.push('\n');
        }
    }

    pub fn push(&mut self) {
        self.scopes.push(String::new());
        self.unsent += "(push 1)\n";
    }

    pub fn pop(&mut self) {
        assert!(self.scopes.len() > 1, "a pop follows its push");
        self.scopes.pop();
        self.unsent += "(pop 1)\n";
    }

    /// Forgets all that was said. Without a `push`, z3 simplifies more before it searches.
    pub fn reset(&mut self) {
        self.scopes = vec![String::new()];
        self.unsent = format!("(reset)\n{PRELUDE}");
    }

    /// A script that asks another solver what [`check`](Self::check) would ask now.
    pub fn script(&self) -> String {
        format!("(set-logic ALL)\n{}(check-sat)\n", self.scopes.concat())
    }

    pub fn check(&mut self, limit: Limit) -> Verdict {
        let mut question = String::from("(check-sat)");
        if self.program.is_z3() {
            let (work, time) = (limit.work.unwrap_or(0), limit.time.as_millis());
            let set =
                |work, time| format!("(set-option :rlimit {work})(set-option :timeout {time})");
            // A limit that stayed would count against later commands too.
            let never = u128::from(u32::MAX);
            question = set(work, time.clamp(1, never)) + &question + &set(0, never);
        }
        let replies = match self.ask(&question, limit.time.saturating_add(GRACE)) {
            Ok(replies) => replies,
            Err(reason) => return Verdict::Unknown(reason),
        };
        match replies.iter().map(Sexp::atom).collect::<Vec<_>>()[..] {
            [Some("sat")] => Verdict::Sat,
            [Some("unsat")] => Verdict::Unsat,
            [Some("unknown")] => Verdict::Unknown(GAVE_UP.into()),
            _ => Verdict::Unknown(self.abandon("the solver gave no verdict".into())),
        }
    }

    /// The value of each term, directly after [`Verdict::Sat`]. For strings, see [`text`](Self::text).
    pub fn values(&mut self, terms: &[impl AsRef<str>]) -> Result<Vec<Sexp>, String> {
        if terms.is_empty() {
            return Ok(Vec::new());
        }
        let all: Vec<&str> = terms.iter().map(AsRef::as_ref).collect();
        let replies = self.ask(&format!("(get-value ({}))", all.join(" ")), 5 * GRACE)?;
        let values: Option<Vec<Sexp>> = match &replies[..] {
            [Sexp::List(pairs)] if pairs.len() == terms.len() => {
                pairs.iter().map(|pair| pair.items().get(1).cloned()).collect()
            }
            _ => None,
        };
        values.ok_or_else(|| self.abandon("the solver gave no model".into()))
    }

    /// The values of terms of the sort `Int`.
    pub fn integers(&mut self, terms: &[impl AsRef<str>]) -> Result<Vec<IBig>, String> {
        let integers: Option<_> = self.values(terms)?.iter().map(Sexp::integer).collect();
        integers.ok_or_else(|| "the solver gave no integer".into())
    }

    /// The value of a term of the sort `String`. It is read by code points, since z3 prints some
    /// strings alike. It is an error if it holds a surrogate, which our strings cannot.
    pub fn text(&mut self, term: &str) -> Result<String, String> {
        let length = self.integers(&[format!("(str.len {term})")])?;
        let length = usize::try_from(&length[0]).ok().filter(|&length| length <= LONGEST_TEXT);
        let places = 0..length.ok_or("the solver's string is too long")?;
        let codes: Vec<_> =
            places.map(|at| format!("(str.to_code (str.at {term} {at}))")).collect();
        let character = |code: &IBig| char::from_u32(code.try_into().ok()?);
        let text: Option<String> = self.integers(&codes)?.iter().map(character).collect();
        text.ok_or_else(|| "the solver's string is not Unicode".into())
    }

    /// Such as `z3 4.8.12`.
    pub fn version(&mut self) -> String {
        let replies = self.ask("(get-info :version)", GRACE).unwrap_or_default();
        match replies.first().map(Sexp::items) {
            Some([_, Sexp::Text(version)]) => format!("{} {version}", self.program.name()),
            _ => self.program.name().into(),
        }
    }

    fn ask(&mut self, question: &str, patience: Duration) -> Result<Vec<Sexp>, String> {
        self.replies(question, patience).map_err(|reason| self.abandon(reason))
    }

    fn replies(&mut self, question: &str, patience: Duration) -> Result<Vec<Sexp>, String> {
        let process = match &mut self.process {
            Some(process) => process,
            none => {
                self.unsent = PRELUDE.to_string() + &self.scopes.join("(push 1)\n");
                let started = Process::spawn(&self.program.path, &self.program.args);
                none.insert(started.map_err(|error| format!("the solver did not start: {error}"))?)
            }
        };
        let request = format!("{}{question}\n(echo \"{OVER}\")", std::mem::take(&mut self.unsent));
        let (start, mut text) = (Instant::now(), String::new());
        let mut next = process.exchange(request, POLL);
        loop {
            match next.map(|line| String::from_utf8_lossy(&line).into_owned()) {
                _ if self.stop.load(Ordering::Relaxed) => {
                    return Err("the solver was interrupted".into());
                }
                Ok(line) if line.trim_end().trim_matches('"') == OVER => break,
                Ok(line) if line.starts_with("(error") => {
                    return Err(format!("the solver said {}", line.trim_end()));
                }
                Ok(line) if text.len() < LONGEST_REPLY => text += &line,
                Ok(_) | Err(Trouble::Flooded) => return Err("the solver said too much".into()),
                Err(Trouble::Ended(status)) => return Err(format!("the solver ended ({status})")),
                Err(Trouble::Hung) => {}
            }
            if start.elapsed() > patience {
                return Err("the solver did not answer in time".into());
            }
            next = process.next_line(POLL);
        }
        sexp::read(&text).ok_or_else(|| "the solver's reply cannot be read".into())
    }

    /// A process that has gone wrong may have missed some of what it was told.
    fn abandon(&mut self, reason: String) -> String {
        self.process.take().map(Process::kill);
        reason
    }
}

impl Drop for Solver {
    fn drop(&mut self) {
        self.process.take().map(Process::kill);
    }
}
