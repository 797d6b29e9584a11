//! Running the suite against one adapter after another, until done or interrupted.

use crate::cli::interrupt::on_interrupt;
use crate::cli::output::{note, usage};
use agoracle_conformance::suite::SuiteCase;
use agoracle_conformance::{
    Adapter, Bundled, CaseResult, Invocation, KnownFailures, Options, Report, conform,
};
use agoracle_syntax::{Diagnostic, Diagnostics};
use indicatif::ProgressBar;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

/// What is tested.
pub struct Tested {
    command: String,
    /// The command as a user would type it.
    pub shown: String,
    bundled: Option<Invocation>,
}

impl Tested {
    pub fn command(command: &str) -> Tested {
        Tested { command: command.into(), shown: command.into(), bundled: None }
    }

    /// From a name and flags in one text, and some more flags.
    pub fn bundled(text: &str, more: &[String]) -> Result<Tested, Diagnostics> {
        let words =
            shlex::split(text).ok_or_else(|| usage(format!("`{text}` has an open quote")))?;
        let words = [&words, more].concat();
        let (name, flags) = words.split_first().ok_or_else(|| usage("--evaluator needs a name"))?;
        let bundled = Some(Invocation::new(Bundled::named(name)?, flags).map_err(usage)?);
        let started_by = |program: &str| {
            let words = [program, "adapter"].into_iter().chain(words.iter().map(String::as_str));
            shlex::try_join(words).map_err(|error| usage(error.to_string()))
        };
        let ours = std::env::current_exe();
        let ours = ours.map_err(|error| usage(format!("cannot find agoracle itself: {error}")))?;
        let (command, shown) = (started_by(&ours.to_string_lossy())?, started_by("agoracle")?);
        Ok(Tested { command, shown, bundled })
    }

    /// Builds a bundled adapter now, when no timeout applies.
    pub fn prepare(&self) -> Result<(), Diagnostics> {
        self.bundled.iter().try_for_each(|bundled| super::adapter::built(bundled).map(drop))
    }

    pub fn shipped_failures(&self) -> Option<KnownFailures> {
        Some(self.bundled.as_ref()?.adapter.known_failures())
    }
}

enum Event {
    Started(Report),
    Judged(CaseResult),
    Ended(Result<(), Diagnostic>),
    Interrupted,
}

/// The adapter is driven from another thread, so that a signal need not wait for a reply.
pub struct Runner {
    cases: Arc<[SuiteCase]>,
    options: Options,
    sender: Sender<Event>,
    events: Receiver<Event>,
    interrupted: bool,
}

impl Runner {
    /// From now on the first signal ends the runs, and the second the process.
    pub fn new(cases: Vec<SuiteCase>, options: Options) -> Runner {
        let (sender, events) = channel();
        let mut once = Some(sender.clone());
        on_interrupt(move || once.take().is_none_or(|to| to.send(Event::Interrupted).is_err()));
        Runner { cases: cases.into(), options, sender, events, interrupted: false }
    }

    pub fn run(&mut self, subject: &Tested) -> Result<Report, Diagnostic> {
        let mut report = Report::unstarted(&subject.shown, &self.cases);
        // It is drawn only on a terminal.
        let bar = ProgressBar::new(self.cases.len() as u64);
        if !self.interrupted {
            if !bar.is_hidden() {
                note!("starting {}", subject.shown);
            }
            self.spawn(subject.command.clone())?;
        }
        let mut judged = 0;
        while !self.interrupted {
            match self.events.recv().expect("we hold a sender") {
                Event::Started(pending) => report = Report { command: report.command, ..pending },
                Event::Judged(result) => {
                    report.results[judged] = result;
                    judged += 1;
                    bar.inc(1);
                }
                Event::Ended(result) => {
                    result?;
                    break;
                }
                Event::Interrupted => self.interrupted = true,
            }
        }
        bar.finish_and_clear();
        Ok(Report { interrupted: judged < self.cases.len(), ..report })
    }

    /// After an interruption the thread is left behind. Its adapter ends when this process does.
    fn spawn(&self, command: String) -> Result<(), Diagnostic> {
        let (cases, options, sender) = (self.cases.clone(), self.options, self.sender.clone());
        let work = move || {
            let tell = |event| _ = sender.send(event);
            let drive = std::panic::AssertUnwindSafe(|| drive(&command, options, &cases, tell));
            let crashed = |_| Err(Diagnostic::plain("agoracle itself failed, as shown above"));
            tell(Event::Ended(std::panic::catch_unwind(drive).unwrap_or_else(crashed)));
        };
        let thread = std::thread::Builder::new().stack_size(crate::STACK_BYTES).spawn(work);
        thread.map(drop).map_err(|error| Diagnostic::plain(format!("cannot start: {error}")))
    }
}

fn drive(
    command: &str,
    options: Options,
    cases: &[SuiteCase],
    tell: impl Fn(Event),
) -> Result<(), Diagnostic> {
    let mut adapter = Adapter::start(command, options).map_err(Diagnostic::plain)?;
    if adapter.fixed_attributes().is_some() {
        let help = "check it with `agoracle equiv SPEC.ag --adapter CMD --attr NAME`";
        return Err(Diagnostic::plain("this adapter implements one fixed grammar").with_help(help));
    }
    tell(Event::Started(Report::pending(&adapter, cases)));
    conform(&mut adapter, cases, |result| tell(Event::Judged(result.clone())));
    Ok(())
}
