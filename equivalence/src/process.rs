//! A subprocess that answers a line with a line, and that may misbehave in any way.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

const LONGEST_LINE: u64 = 64 << 20;
/// How many bytes from the end of standard error are kept.
const KEPT_ERRORS: usize = 4 << 10;
const POLL: Duration = Duration::from_millis(10);
/// For a process to tidy up after its input ends, and for its last words to arrive.
const GRACE: Duration = Duration::from_secs(2);

#[derive(Debug, PartialEq, Eq)]
pub enum Trouble {
    Hung,
    /// With the exit status, if there is one.
    Ended(String),
    Flooded,
}

pub struct Process {
    child: Child,
    guard: Option<Child>,
    requests: Option<Sender<String>>,
    replies: Receiver<Result<Vec<u8>, Trouble>>,
    errors: Arc<Mutex<VecDeque<u8>>>,
    error_reader: JoinHandle<()>,
}

impl Process {
    pub fn spawn(program: &str, args: &[String]) -> io::Result<Process> {
        let mut command = Command::new(program);
        command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut guard = guard(&mut command)?;
        let mut child = command.spawn().inspect_err(|_| release(&mut guard))?;
        let piped = "the stream was piped";
        let (mut stdin, stdout) = (child.stdin.take().expect(piped), child.stdout.take());
        let (mut stdout, mut stderr) =
            (BufReader::new(stdout.expect(piped)), child.stderr.take().expect(piped));

        // Writing has a thread too, since a process that does not read would block it.
        let (requests, outgoing) = mpsc::channel::<String>();
        thread::spawn(move || {
            outgoing.iter().try_for_each(|line| stdin.write_all(line.as_bytes()))
        });

        let (incoming, replies) = mpsc::sync_channel(1);
        thread::spawn(move || {
            loop {
                let mut line = Vec::new();
                let reply = match (&mut stdout).take(LONGEST_LINE).read_until(b'\n', &mut line) {
                    Ok(0) | Err(_) => return,
                    Ok(length) if length as u64 == LONGEST_LINE => Err(Trouble::Flooded),
                    Ok(_) => Ok(line),
                };
                if incoming.send(reply).is_err() {
                    return;
                }
            }
        });

        let errors = Arc::new(Mutex::new(VecDeque::new()));
        let tail = errors.clone();
        let error_reader = thread::spawn(move || {
            let mut chunk = [0; KEPT_ERRORS];
            while let Ok(length @ 1..) = stderr.read(&mut chunk) {
                let mut tail = lock(&tail);
                tail.extend(&chunk[..length]);
                let excess = tail.len().saturating_sub(KEPT_ERRORS);
                tail.drain(..excess);
            }
        });
        Ok(Process { child, guard, requests: Some(requests), replies, errors, error_reader })
    }

    /// Sends a line, and waits for the next one.
    pub fn exchange(&mut self, request: String, patience: Duration) -> Result<Vec<u8>, Trouble> {
        // A process that no longer reads is noticed below.
        let _ = self.requests.as_ref().map(|requests| requests.send(request + "\n"));
        self.next_line(patience)
    }

    /// Waits for a further line. After [`Trouble::Hung`] it may be asked to wait again.
    pub fn next_line(&mut self, patience: Duration) -> Result<Vec<u8>, Trouble> {
        let start = Instant::now();
        let mut ended: Option<Instant> = None;
        loop {
            match self.replies.recv_timeout(POLL) {
                Ok(reply) => return reply,
                Err(RecvTimeoutError::Disconnected) => break,
                // Its own children may hold the pipe open after it has gone.
                Err(_) if ended.is_some_and(|since| since.elapsed() > GRACE) => break,
                Err(_) if start.elapsed() > patience && ended.is_some() => break,
                Err(_) if start.elapsed() > patience => return Err(Trouble::Hung),
                Err(_) => ended = ended.or_else(|| self.has_ended().then(Instant::now)),
            }
        }
        wait_until(|| self.has_ended());
        Err(Trouble::Ended(match self.child.try_wait() {
            Ok(Some(status)) => status.to_string(),
            _ => "it closed its standard output".into(),
        }))
    }

    /// Forgets what was written to standard error so far.
    pub fn clear_errors(&self) {
        lock(&self.errors).clear();
    }

    /// The end of what was written to standard error.
    pub fn errors(&self) -> String {
        String::from_utf8_lossy(lock(&self.errors).make_contiguous()).trim_end().into()
    }

    /// Ends the process at once, and gives its last words.
    pub fn kill(mut self) -> String {
        self.end();
        wait_until(|| self.error_reader.is_finished());
        self.errors()
    }

    fn has_ended(&mut self) -> bool {
        !matches!(self.child.try_wait(), Ok(None))
    }

    fn end(&mut self) {
        release(&mut self.guard);
        // Both fail only if the process has gone already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.requests = None;
        wait_until(|| self.has_ended());
        self.end();
    }
}

fn lock(errors: &Mutex<VecDeque<u8>>) -> MutexGuard<'_, VecDeque<u8>> {
    errors.lock().unwrap_or_else(PoisonError::into_inner)
}

fn wait_until(mut done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !done() && start.elapsed() < GRACE {
        thread::sleep(POLL / 10);
    }
}

/// Puts the command in a new process group, led by a shell that kills the group when its input
/// ends. We hold that input, so nothing is left behind even if we are killed ourselves.
#[cfg(unix)]
fn guard(command: &mut Command) -> io::Result<Option<Child>> {
    use std::os::unix::process::CommandExt;
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", "trap '' HUP INT TERM; read _; kill -s KILL 0"]).process_group(0);
    let guard = shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
    command.process_group(guard.id() as i32);
    Ok(Some(guard))
}

#[cfg(not(unix))]
fn guard(_: &mut Command) -> io::Result<Option<Child>> {
    Ok(None)
}

fn release(guard: &mut Option<Child>) {
    // Waiting closes its input first.
    let _ = guard.take().map(|mut guard| guard.wait());
}
