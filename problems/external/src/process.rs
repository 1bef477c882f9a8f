//! One worker process. A thread serves each of its pipes, so that nothing it does or fails to do
//! can block the search.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::Stdio;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::group::Group;
use crate::program::Program;
use crate::protocol::excerpt;

const LONGEST_LINE: u64 = 1 << 20;
const STDERR_BYTES: usize = 8192;
const STDERR_LINES: usize = 20;
/// How often a wait looks at the clock, the run and the process.
const POLL: Duration = Duration::from_millis(10);
/// How long the last output of a process may take to come through its pipes.
const PIPE_DELAY: Duration = Duration::from_millis(100);

/// Why a request got no line back.
pub(crate) enum NoAnswer {
    Cancelled,
    /// What the worker did, as the predicate of a sentence.
    Fault(String),
}

pub(crate) struct Process {
    group: Group,
    requests: Option<Sender<String>>,
    /// What it prints: a line, or why that cannot be an answer.
    lines: Receiver<Result<String, String>>,
    stderr: Arc<Mutex<VecDeque<u8>>>,
    stderr_reader: JoinHandle<()>,
    asked: bool,
}

impl Process {
    pub(crate) fn start(program: &Program) -> io::Result<Self> {
        let mut command = program.command();
        let mut group = Group::spawn(
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()),
        )?;
        let worker = &mut group.worker;
        let (Some(mut input), Some(output), Some(errors)) =
            (worker.stdin.take(), worker.stdout.take(), worker.stderr.take())
        else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        let (requests, queue) = mpsc::channel::<String>();
        let (printed, lines) = mpsc::sync_channel(1);
        let stderr = Arc::default();
        let tail = Arc::clone(&stderr);
        let thread = || thread::Builder::new().name("heurikit-pipe".into());
        thread()
            .spawn(move || queue.iter().try_for_each(|line| input.write_all(line.as_bytes())))?;
        thread().spawn(move || read_lines(output, &printed))?;
        let stderr_reader = thread().spawn(move || keep_tail(errors, &tail))?;
        Ok(Self { group, requests: Some(requests), lines, stderr, stderr_reader, asked: false })
    }

    /// Sends `request` and waits for a line. After an error the process is of no more use.
    pub(crate) fn ask(
        &mut self,
        request: String,
        timeout: Duration,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<String, NoAnswer> {
        // Taking a line too many for the next answer would give every solution another's values.
        if std::mem::replace(&mut self.asked, true)
            && let Ok(stray) = self.lines.try_recv()
        {
            return Err(NoAnswer::Fault(stray.map_or_else(|fault| fault, |line| surplus(&line))));
        }
        // A worker that has stopped reading shows in what follows.
        let _ = self.requests.as_ref().map(|requests| requests.send(request));
        let (asked, mut exited) = (Instant::now(), None);
        loop {
            match self.lines.recv_timeout(POLL) {
                Ok(line) => return line.map_err(NoAnswer::Fault),
                Err(RecvTimeoutError::Disconnected) => return Err(self.ending()),
                Err(RecvTimeoutError::Timeout) => {}
            }
            if cancelled() {
                return Err(NoAnswer::Cancelled);
            }
            // A child of a dead worker may keep its stdout open.
            if self.has_exited() && exited.get_or_insert_with(Instant::now).elapsed() > PIPE_DELAY {
                return Err(self.ending());
            }
            if asked.elapsed() >= timeout {
                let seconds = timeout.as_secs_f64();
                return Err(NoAnswer::Fault(format!(
                    "timed out: no answer within the `timeout` of {seconds} s"
                )));
            }
        }
    }

    fn has_exited(&mut self) -> bool {
        !matches!(self.group.worker.try_wait(), Ok(None))
    }

    fn ending(&mut self) -> NoAnswer {
        wait_for(Instant::now() + PIPE_DELAY, || self.has_exited());
        NoAnswer::Fault(match self.group.worker.try_wait() {
            Ok(Some(status)) => format!("ended without an answer ({status})"),
            _ => "closed its stdout without an answer".to_owned(),
        })
    }

    /// Kills the process, and gives the last lines of its stderr.
    pub(crate) fn kill(self) -> Vec<String> {
        drop(self.group);
        wait_for(Instant::now() + PIPE_DELAY, || self.stderr_reader.is_finished());
        take_lines(&self.stderr)
    }

    /// The last lines of stderr of a process that goes on.
    pub(crate) fn take_stderr(&self) -> Vec<String> {
        // They were written before its answer, but come through another pipe.
        thread::sleep(3 * POLL);
        take_lines(&self.stderr)
    }

    /// Closes the stdin of all, gives them until `deadline` to end by themselves, and kills the rest.
    pub(crate) fn shut_down(mut all: Vec<Self>, deadline: Instant) {
        all.iter_mut().for_each(|process| process.requests = None);
        wait_for(deadline, || all.iter_mut().all(Self::has_exited));
    }
}

fn take_lines(tail: &Mutex<VecDeque<u8>>) -> Vec<String> {
    let mut tail = std::mem::take(&mut *tail.lock().unwrap_or_else(PoisonError::into_inner));
    let text = String::from_utf8_lossy(tail.make_contiguous());
    let mut lines: Vec<String> =
        text.lines().map(excerpt).filter(|line| !line.is_empty()).collect();
    lines.split_off(lines.len().saturating_sub(STDERR_LINES))
}

fn wait_for(deadline: Instant, mut done: impl FnMut() -> bool) {
    while !done() && Instant::now() < deadline {
        thread::sleep(Duration::from_millis(1));
    }
}

fn surplus(text: &str) -> String {
    format!("printed more than one line for one solution: `{}`", excerpt(text))
}

fn read_lines(output: impl Read, printed: &SyncSender<Result<String, String>>) {
    let (mut output, mut bytes) = (BufReader::new(output), Vec::new());
    while output
        .by_ref()
        .take(LONGEST_LINE)
        .read_until(b'\n', &mut bytes)
        .is_ok_and(|read| read > 0)
    {
        let line = String::from_utf8_lossy(&bytes).into_owned();
        let more = output.buffer().trim_ascii();
        let item = match line.trim() {
            _ if bytes.len() as u64 == LONGEST_LINE => {
                Some(Err("printed a line longer than 1 MiB".to_owned()))
            }
            "" => None,
            _ if more.is_empty() => Some(Ok(line)),
            first => Some(Err(surplus(&format!("{first} {}", String::from_utf8_lossy(more))))),
        };
        if item.is_some_and(|item| printed.send(item).is_err()) {
            return;
        }
        bytes.clear();
    }
}

fn keep_tail(mut errors: impl Read, tail: &Mutex<VecDeque<u8>>) {
    let mut block = [0; STDERR_BYTES];
    loop {
        let read = match errors.read(&mut block) {
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => continue,
            Ok(0) | Err(_) => return,
            Ok(read) => read,
        };
        let mut tail = tail.lock().unwrap_or_else(PoisonError::into_inner);
        tail.extend(&block[..read]);
        let excess = tail.len().saturating_sub(STDERR_BYTES);
        tail.drain(..excess);
    }
}
