//! An outside evaluator as an [`Engine`].

use crate::needs::screen;
use crate::protocol::{Hello, Reply, Request, VERSION, encode_case, encode_grammar};
use agoracle_equivalence::process::{Process, Trouble};
use agoracle_oracle::{Engine, Failure, Run};
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::features::{self, Feature, Features};
use agoracle_syntax::{Case, Limits, Outcome};
use itertools::Itertools;
use serde::de::DeserializeOwned;
use std::sync::Arc;
use std::time::Duration;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// For one case, and for loading one grammar.
    pub timeout: Duration,
    /// For the first reply, before which an adapter may have to build itself.
    pub start_timeout: Duration,
    /// A question that the oracle cannot answer within these is not sent, since it may never end.
    pub limits: Limits,
}

impl Options {
    /// With ten times as long to start.
    pub fn with_timeout(timeout: Duration) -> Options {
        Options { timeout, start_timeout: timeout.saturating_mul(10), limits: Limits::SEARCH }
    }
}

impl Default for Options {
    fn default() -> Self {
        Options::with_timeout(Duration::from_secs(30))
    }
}

/// A subprocess that speaks the protocol. It is restarted after any misbehaviour.
pub struct Adapter {
    command: String,
    options: Options,
    hello: Hello,
    features: Features,
    process: Option<Process>,
    /// Why it could not be restarted, after which it is not tried again.
    lost: Option<String>,
    loaded: Vec<Arc<Grammar>>,
    /// The last grammar that could not be loaded by itself, which is not tried again.
    refused: Option<(Arc<Grammar>, Failure)>,
    requests: u64,
    hangs_in_a_row: u32,
}

impl Adapter {
    /// Starts a command, which is split into words as a shell would but not run by one.
    pub fn start(command: &str, options: Options) -> Result<Adapter, String> {
        let (process, hello) = greet(command, options)?;
        let feature = |name: &String| {
            Feature::named(name).ok_or_else(|| {
                let known = Feature::ALL.iter().join(", ");
                format!("the adapter declares the unknown feature {name:?}; there are: {known}")
            })
        };
        let features = hello.features.iter().map(feature).chain([Ok(Feature::Core)]);
        Ok(Adapter {
            command: command.into(),
            options,
            features: features.try_collect()?,
            hello,
            process: Some(process),
            lost: None,
            loaded: Vec::new(),
            refused: None,
            requests: 0,
            hangs_in_a_row: 0,
        })
    }

    pub fn command(&self) -> &str {
        &self.command
    }

    pub fn hello(&self) -> &Hello {
        &self.hello
    }

    pub fn features(&self) -> &Features {
        &self.features
    }

    /// The attributes that it answers, if it implements one fixed grammar.
    pub fn fixed_attributes(&self) -> Option<&[String]> {
        self.hello.attributes.as_deref()
    }

    /// Loads grammars in one batch, in place of the earlier ones. This only saves time: `run`
    /// loads what it lacks, and reports a grammar that cannot be loaded.
    pub fn preload(&mut self, grammars: &[Arc<Grammar>]) {
        let supported = |one: &&Arc<Grammar>| features::of_grammar(one).is_subset(&self.features);
        let batch = grammars.iter().unique_by(|one| Arc::as_ptr(one)).filter(supported);
        let batch: Vec<Arc<Grammar>> = batch.cloned().collect();
        if self.fixed_attributes().is_none() && !batch.is_empty() {
            let _ = self.load(batch);
        }
    }

    fn has_loaded(&self, grammar: &Arc<Grammar>) -> bool {
        self.loaded.iter().any(|one| Arc::ptr_eq(one, grammar))
    }

    pub(crate) fn hangs_in_a_row(&self) -> u32 {
        self.hangs_in_a_row
    }

    /// Whether it could not be restarted, so that it will be sent nothing more.
    pub(crate) fn is_lost(&self) -> bool {
        self.lost.is_some()
    }

    /// The end of what it wrote to standard error since the last request.
    pub(crate) fn errors(&self) -> String {
        self.process.as_ref().map(Process::errors).unwrap_or_default()
    }

    pub(crate) fn require(&self, needs: &Features) -> Result<(), Failure> {
        match needs.difference(&self.features).join(", ") {
            lacking if lacking.is_empty() => Ok(()),
            lacking => Err(Failure::Unsupported(format!("needs {lacking}"))),
        }
    }

    /// Sends a case as it is.
    pub(crate) fn send(&mut self, case: &Case) -> Result<Run, Failure> {
        if self.fixed_attributes().is_none() && !self.has_loaded(&case.grammar) {
            self.refused.take_if(|(grammar, _)| !Arc::ptr_eq(grammar, &case.grammar));
            if let Some((_, failure)) = &self.refused {
                return Err(failure.clone());
            }
            self.load(vec![case.grammar.clone()]).inspect_err(|failure| {
                self.refused = Some((case.grammar.clone(), failure.clone()))
            })?;
        }
        let grammar = self.loaded.iter().position(|one| Arc::ptr_eq(one, &case.grammar));
        let (case, numberings) = encode_case(case);
        let request = |id| Request::Run { id, grammar: grammar.unwrap_or(0), case };
        let reply = self.request(request, self.options.timeout)?;
        self.hangs_in_a_row = 0;
        let answers = reply.answers.unwrap_or_default();
        if answers.len() != numberings.len() {
            let (got, asked) = (answers.len(), numberings.len());
            return Err(
                self.abandon(format!("the adapter gave {got} answers to {asked} questions"))
            );
        }
        let outcome = |(n, (answer, numbering)): (usize, (_, &crate::protocol::Numbering))| {
            let outcome = numbering.outcome(answer);
            outcome.map_err(|problem| format!("in the adapter's answer {}, {problem}", n + 1))
        };
        // Such an answer is wrong, but the conversation is still in step.
        let outcomes = answers.iter().zip(&numberings).enumerate().map(outcome).try_collect();
        let run = Run::new(outcomes.map_err(Failure::Broken)?);
        Ok(match reply.equations {
            Some(equations) => run.with_equations(equations),
            None => run,
        })
    }

    fn load(&mut self, batch: Vec<Arc<Grammar>>) -> Result<(), Failure> {
        self.loaded.clear();
        if let Some(form) =
            batch.iter().find_map(|grammar| agoracle_syntax::ag::internal_form(grammar))
        {
            return Err(Failure::Unsupported(format!("at {} {}", form.span, form.message)));
        }
        let grammars = batch.iter().map(|grammar| encode_grammar(grammar)).collect();
        let patience = self.options.timeout.saturating_mul(batch.len() as u32 + 1);
        let patience = patience.min(self.options.start_timeout);
        self.request(|id| Request::Load { id, grammars }, patience)?;
        self.loaded = batch;
        Ok(())
    }

    fn request(
        &mut self,
        request: impl FnOnce(u64) -> Request,
        patience: Duration,
    ) -> Result<Reply, Failure> {
        self.requests += 1;
        let id = self.requests;
        let process = self.running().map_err(Failure::Broken)?;
        process.clear_errors();
        match exchange::<Reply>(process, &request(id), patience) {
            Err((problem, hung)) => {
                self.hangs_in_a_row += u32::from(hung);
                Err(self.abandon(problem))
            }
            Ok(Reply { id: other, .. }) if other != id => {
                Err(self.abandon(format!("the adapter replied to request {other}, not to {id}")))
            }
            Ok(Reply { failed: Some(why), .. }) => {
                let problem = format!("the adapter failed: {}", printable(&why, 4_000));
                Err(Failure::Broken(with_errors(problem, &self.errors())))
            }
            Ok(Reply { unsupported: Some(why), .. }) => {
                Err(Failure::Unsupported(printable(&why, 200)))
            }
            Ok(reply) => Ok(reply),
        }
    }

    fn running(&mut self) -> Result<&mut Process, String> {
        if self.process.is_none() && self.lost.is_none() {
            match greet(&self.command, self.options) {
                Ok((process, hello)) if hello == self.hello => self.process = Some(process),
                Ok(_) => self.lost = Some("it now declares something else".into()),
                Err(problem) => self.lost = Some(problem),
            }
        }
        let why = self.lost.as_deref().unwrap_or_default();
        self.process.as_mut().ok_or_else(|| format!("the adapter could not be restarted: {why}"))
    }

    fn abandon(&mut self, problem: String) -> Failure {
        self.loaded.clear();
        let errors = self.process.take().map(Process::kill).unwrap_or_default();
        Failure::Broken(with_errors(problem, &errors))
    }
}

impl Engine for Adapter {
    fn name(&self) -> String {
        format!("{} {}", self.hello.name, self.hello.version)
    }

    /// A question that is not fit to be sent gets a limit.
    fn run(&mut self, case: &Case) -> Result<Run, Failure> {
        match self.fixed_attributes() {
            None => self.require(&features::of_case(case))?,
            Some(known) => {
                self.require(&case.has_edits().then_some(Feature::Edits).into_iter().collect())?;
                if let Some(other) = case.questions().find(|q| !known.iter().any(|k| *k == *q.attr))
                {
                    return Err(Failure::Unsupported(format!("does not answer `{}`", other.attr)));
                }
            }
        }
        let is_fixed = self.fixed_attributes().is_some();
        let (sent, withheld) = screen(case, &self.features, is_fixed, self.options.limits)?;
        let mut run = match sent.questions().next() {
            Some(_) => self.send(&sent)?,
            None => Run::default(),
        };
        let mut answers = std::mem::take(&mut run.outcomes).into_iter();
        let merge = |withheld: Option<Outcome>| withheld.or_else(|| answers.next());
        run.outcomes = withheld.into_iter().filter_map(merge).collect();
        Ok(run)
    }
}

fn greet(command: &str, options: Options) -> Result<(Process, Hello), String> {
    let words =
        shlex::split(command).ok_or(format!("the command `{command}` has an open quote"))?;
    let (program, args) = words.split_first().ok_or("the adapter's command is empty")?;
    let mut process = Process::spawn(program, args)
        .map_err(|error| format!("cannot start {program}: {error}"))?;
    // The version is read first, since a newer greeting may have another form.
    let request = Request::Hello { protocol: VERSION };
    let hello = exchange::<serde_json::Value>(&mut process, &request, options.start_timeout)
        .map_err(|(problem, _)| problem)
        .and_then(|reply| match reply["protocol"].as_u64() {
            Some(other) if other != u64::from(VERSION) => Err(format!(
                "the adapter speaks protocol {other}, and this agoracle speaks {VERSION}"
            )),
            _ => serde_json::from_value::<Hello>(reply)
                .map_err(|error| format!("the adapter's greeting is not understood: {error}")),
        });
    match hello {
        Ok(hello) if [&hello.name, &hello.version].iter().any(|s| s.contains(char::is_control)) => {
            Err("the adapter's name or version has a control character".into())
        }
        Ok(hello) => Ok((process, hello)),
        Err(problem) => Err(with_errors(problem, &process.kill())),
    }
}

/// The reply, or what went wrong and whether that was a hang.
fn exchange<R: DeserializeOwned>(
    process: &mut Process,
    request: &Request,
    patience: Duration,
) -> Result<R, (String, bool)> {
    let request = serde_json::to_string(request).expect("every key is a string");
    let line = process.exchange(request, patience).map_err(|trouble| match trouble {
        Trouble::Hung => (format!("the adapter gave no reply within {patience:?}"), true),
        Trouble::Ended(status) => (format!("the adapter ended without a reply ({status})"), false),
        Trouble::Flooded => ("the adapter wrote a line of more than 64 MiB".into(), false),
    })?;
    crate::protocol::parse_line(&line).map_err(|error| {
        let line = printable(String::from_utf8_lossy(&line).trim_end(), 200);
        (format!("the adapter's reply is not understood ({error}): {line}"), false)
    })
}

pub(crate) fn with_errors(problem: String, errors: &str) -> String {
    let lines = printable(errors, usize::MAX).lines().map(|line| format!("\n  {line}")).join("");
    if lines.is_empty() { problem } else { format!("{problem}\nits standard error:{lines}") }
}

/// The start of a text, without what a terminal would take as a command.
pub(crate) fn printable(text: &str, most: usize) -> String {
    let shown = |c: char| if c.is_control() && !"\n\t".contains(c) { '\u{fffd}' } else { c };
    let mut rest = text.chars();
    let start: String = rest.by_ref().take(most).map(shown).collect();
    if rest.next().is_some() { start + "…" } else { start }
}
