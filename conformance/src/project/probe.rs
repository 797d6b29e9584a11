//! The JVM that holds a project's classes, and what is said to it.
//!
//! A request is a line of tab-separated fields, and a list is its length and its items.
//!
//! | Request | Fields | Reply |
//! | --- | --- | --- |
//! | `load` | hints, and a class path for each build | the [model](super::model) |
//! | `read`, `settle`, `print` | patience, input | the input as a term, as one with its bare nodes rewritten, or as source text |
//! | `run` | patience, detail, input, questions, [steps](Step) | an [answer](Answer) for each step but `Fresh` |
//! | `calls` | | the names of the methods that each method calls |
//!
//! Each field of a reply ends with a tab. An empty answer repeats the first one to its question.

use super::answer::Answer;
use super::compile::{QUICK_START, absolute};
use super::questions::Question;
use agoracle_equivalence::process::{Process, Trouble};
use agoracle_syntax::{NodeId, NodeRef, Slot, Tree, Value};
use std::fmt::{Display, Write};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// The JVM watches itself. This is for one that is too broken to do so.
const LAST_RESORT: Duration = Duration::from_secs(600);

/// Which compilation of a project: as its own build has it, or with all or nothing cached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Build {
    Own,
    Cached,
    Uncached,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Goes on with a fresh tree, as also happens after an exception.
    Fresh(Build),
    /// The question with this index.
    Ask(usize),
    /// The same, with the value as the JUnit tests of findings write it.
    Show(usize),
    Flush,
    /// A node that has two places, and two that claim it; or nothing.
    Shared,
    /// The calls that the caches remember.
    Calls,
}

#[derive(Clone, Debug, Default)]
pub struct Fields(String);

impl Fields {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn number(&mut self, number: impl Display) -> &mut Self {
        self.marked("", number)
    }

    /// As [`marked`](Self::marked), for the hundreds of numbers in each run.
    fn index(&mut self, mark: &str, index: usize) -> &mut Self {
        self.0.extend(["\t", mark, itoa::Buffer::new().format(index)]);
        self
    }

    fn marked(&mut self, mark: &str, plain: impl Display) -> &mut Self {
        write!(self.0, "\t{mark}{plain}").expect("a string takes any text");
        self
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        self.marked_text("", text)
    }

    fn marked_text(&mut self, mark: &str, text: &str) -> &mut Self {
        self.0.extend(["\t", mark]);
        for next in text.chars() {
            match next {
                '\t' | '\n' | '\r' | '\\' => self.0.extend(next.escape_default()),
                _ => self.0.push(next),
            }
        }
        self
    }

    pub fn texts(&mut self, texts: &[impl AsRef<str>]) -> &mut Self {
        texts.iter().fold(self.number(texts.len()), |fields, text| fields.text(text.as_ref()))
    }

    fn scalar(&mut self, mark: &str, value: &Value) -> &mut Self {
        match value {
            Value::Text(text) => self.marked_text(mark, text),
            Value::Number(number) => self.marked(mark, number),
            Value::Bool(truth) => self.marked(mark, truth),
            Value::Node(NodeRef::Input(node)) => self.marked("n", node),
            _ => self.number(0),
        }
    }

    /// An input that the user's helper parses.
    pub fn of_source(text: &str) -> Fields {
        Fields::default().marked_text("s", text).clone()
    }

    /// An input that the constructors build.
    pub fn of_tree(tree: &Tree) -> Fields {
        enum Part<'a> {
            Node(NodeId),
            Slot(&'a Slot),
        }
        let (mut fields, mut pending) = (Fields::default(), vec![Part::Node(Tree::ROOT)]);
        while let Some(part) = pending.pop() {
            match part {
                Part::Node(node) => {
                    fields.marked(if node == Tree::ROOT { "t" } else { "" }, tree.kind(node));
                    pending.extend(tree.slots(node).iter().rev().map(Part::Slot));
                }
                Part::Slot(Slot::Value(value)) => drop(fields.scalar("", value)),
                Part::Slot(slot) => {
                    fields.number(slot.children().len());
                    pending.extend(slot.children().iter().rev().map(|&child| Part::Node(child)));
                }
            }
        }
        fields
    }
}

/// How much a run may take.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    /// Processor time for one question.
    pub patience: Duration,
    /// How many nodes of a built tree are compared, and a hundredth of the parts of a value.
    pub detail: usize,
}

/// Starts JVMs as they are needed: one for each thread, and another after a hang.
pub struct Launcher {
    pub java: PathBuf,
    pub flags: Vec<String>,
    pub probe: PathBuf,
    pub hints: Fields,
    /// For each [`Build`]. An empty one is never asked for.
    pub class_paths: [Vec<PathBuf>; 3],
    pub idle: Mutex<Vec<Process>>,
}

/// One JVM at a time, which goes back to its launcher unless it was to be a fresh one.
pub struct Probe<'a> {
    launcher: &'a Launcher,
    process: Option<Process>,
    is_fresh: bool,
    pub bounds: Bounds,
}

impl Launcher {
    pub fn probe(&self, bounds: Bounds) -> Probe<'_> {
        Probe { launcher: self, process: self.idle().pop(), is_fresh: false, bounds }
    }

    /// One that has seen no other tree, and that has a deeper stack.
    pub fn fresh_probe(&self, bounds: Bounds) -> Probe<'_> {
        Probe { launcher: self, process: None, is_fresh: true, bounds }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Process>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What the classes tell about themselves, as JSON.
    pub fn describe(&self) -> Result<String, String> {
        let (process, model) = self.start(false)?;
        self.idle().push(process);
        Ok(model)
    }

    fn start(&self, is_deep: bool) -> Result<(Process, String), String> {
        // Compiled code must not leave out the stack traces that tell where an exception is from.
        let own = ["-XX:-OmitStackTraceInFastThrow", "-XX:-UsePerfData", "-Xmx2g", "-Xmn32m"];
        let mut args: Vec<String> =
            QUICK_START.iter().chain(&own).map(|one| one.to_string()).collect();
        args.extend(self.flags.iter().cloned());
        let stack = if is_deep { 64 << 20 } else { 2 << 20 };
        let probe = self.probe.to_string_lossy().into_owned();
        args.extend(["-cp".into(), probe, "agoracle.probe.Probe".into(), format!("{stack}")]);
        let started = Process::spawn(&self.java.to_string_lossy(), &args);
        let mut process = started.map_err(|error| format!("cannot start Java: {error}"))?;
        let mut load = self.hints.clone();
        load.number(self.class_paths.len());
        for class_path in &self.class_paths {
            let entries = class_path.iter().map(|one| absolute(one).display().to_string());
            load.texts(&entries.collect::<Vec<_>>());
        }
        let reply = exchange(&mut process, "load", &load)?;
        Ok((process, reply.trim_start_matches('=').trim_end().into()))
    }
}

fn exchange(process: &mut Process, verb: &str, fields: &Fields) -> Result<String, String> {
    let line = process.exchange(format!("{verb}{}", fields.0), LAST_RESORT).map_err(|trouble| {
        let how = match trouble {
            Trouble::Hung => "does not answer".into(),
            Trouble::Flooded => "gave too long an answer".into(),
            Trouble::Ended(status) => format!("ended ({status})"),
        };
        format!("the JVM {how}\n{}", process.errors()).trim_end().to_string()
    })?;
    let mut line =
        String::from_utf8(line).map_err(|_| "the JVM gave an answer that is not text")?;
    line.pop();
    match line.trim_end().rsplit('\t').next().and_then(|last| last.strip_prefix('!')) {
        Some(problem) => Err(problem.into()),
        None if line.is_empty() || line.ends_with('\t') => Ok(line),
        None => Err(format!("the JVM said: {line}")),
    }
}

impl Probe<'_> {
    fn ask(&mut self, verb: &str, fields: &Fields) -> Result<Vec<Answer>, String> {
        let mut process = match self.process.take() {
            Some(process) => process,
            None => self.launcher.start(self.is_fresh)?.0,
        };
        let line = exchange(&mut process, verb, fields)?;
        let answers: Vec<Answer> = line.split_terminator(['\t']).map(Answer::new).collect();
        self.process = Some(process).filter(|_| !answers.last().is_some_and(Answer::is_last));
        Ok(answers)
    }

    fn about(&mut self, verb: &str, input: &Fields) -> Result<Result<String, Answer>, String> {
        let mut fields = Fields::default();
        fields.number(self.bounds.patience.as_millis()).0 += &input.0;
        let answer = self.ask(verb, &fields)?.pop().ok_or("the JVM gave no answer")?;
        Ok(answer.json().and_then(|text| text.as_str().map(String::from)).ok_or(answer))
    }

    /// Source text as a term, or how the parser failed.
    pub fn read(&mut self, text: &str) -> Result<Result<String, Answer>, String> {
        self.about("read", &Fields::of_source(text))
    }

    /// As [`read`](Self::read), with each node that has no components as it is rewritten.
    pub fn settle(&mut self, text: &str) -> Result<Result<String, Answer>, String> {
        self.about("settle", &Fields::of_source(text))
    }

    /// A tree as source text, or how the printer failed.
    pub fn print(&mut self, tree: &Tree) -> Result<Result<String, Answer>, String> {
        self.about("print", &Fields::of_tree(tree))
    }

    pub fn calls(&mut self) -> Option<serde_json::Value> {
        self.ask("calls", &Fields::default()).ok()?.pop()?.json()
    }

    /// Each step but `Fresh`, with its answer. They end early at one that [`Answer::is_last`].
    pub fn run(
        &mut self,
        input: &Fields,
        questions: &[Question],
        steps: &[Step],
    ) -> Result<Vec<(usize, Answer)>, String> {
        let mut fields = Fields::default();
        fields.number(self.bounds.patience.as_millis()).number(self.bounds.detail).0 += &input.0;
        fields.number(questions.len());
        for question in questions {
            fields
                .index("", question.node as usize)
                .index("", question.attribute)
                .index("", question.args.len());
            question.args.iter().fold(&mut fields, |fields, arg| fields.scalar("v", arg));
        }
        for step in steps {
            match *step {
                Step::Fresh(build) => fields.index("b", build as usize),
                Step::Ask(question) => fields.index("a", question),
                Step::Show(question) => fields.index("s", question),
                Step::Flush => fields.index("f", 0),
                Step::Shared => fields.index("p", 0),
                Step::Calls => fields.index("c", 0),
            };
        }
        let answered = (0..steps.len()).filter(|&at| !matches!(steps[at], Step::Fresh(_)));
        let mut first: Vec<Option<Answer>> = vec![None; questions.len()];
        let whole = |(at, answer): (usize, Answer)| match steps[at] {
            Step::Ask(question) if answer.is_repeated() || first[question].is_none() => {
                (at, first[question].get_or_insert(answer).clone())
            }
            _ => (at, answer),
        };
        Ok(answered.zip(self.ask("run", &fields)?).map(whole).collect())
    }

    /// Each question alone on a fresh tree, which gives its reference answer.
    pub fn alone(&mut self, input: &Fields, questions: &[Question]) -> Result<Vec<Answer>, String> {
        let mut answers = Vec::new();
        while answers.len() < questions.len() {
            let given = self.until_a_hang(input, &questions[answers.len()..])?;
            if given.is_empty() {
                return Err("the JVM gave no answer".into());
            }
            answers.extend(given);
        }
        Ok(answers)
    }

    /// As [`alone`](Self::alone), but only until the JVM ends.
    pub fn until_a_hang(
        &mut self,
        input: &Fields,
        questions: &[Question],
    ) -> Result<Vec<Answer>, String> {
        let steps = (0..questions.len()).flat_map(|one| [Step::Fresh(Build::Own), Step::Ask(one)]);
        let given = self.run(input, questions, &steps.collect::<Vec<_>>())?;
        Ok(given.into_iter().map(|(_, answer)| answer).collect())
    }
}

impl Drop for Probe<'_> {
    fn drop(&mut self) {
        self.launcher.idle().extend(self.process.take().filter(|_| !self.is_fresh));
    }
}

impl Bounds {
    /// With so many times the patience.
    pub fn times(self, factor: u32) -> Bounds {
        Bounds { patience: self.patience * factor, ..self }
    }
}
