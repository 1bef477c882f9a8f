//! Makes sure that a worker, and whatever it starts, ends when we do, however we end.
//!
//! Each worker joins the process group of a guard: a small shell that waits for a pipe from us to
//! close, and then kills the group. The system closes that pipe even if we are killed outright.
//! Being outside the terminal's group, workers also do not get the Ctrl-C that is meant for us.

use std::io::{self, Write};
use std::process::{Child, Command};

/// The guard first reads the worker's id, in case that makes a group of its own as `timeout` does.
#[cfg(unix)]
const GUARD: &str = "trap '' HUP INT QUIT TERM TSTP TTIN TTOU; read worker; read end; \
                     [ -n \"$worker\" ] && kill -s KILL -- \"-$worker\"; kill -s KILL 0";

/// A worker's processes. Dropping it kills them.
pub(crate) struct Group {
    pub(crate) worker: Child,
    guard: Option<Child>,
}

impl Group {
    pub(crate) fn spawn(command: &mut Command) -> io::Result<Self> {
        let mut guard = guard_for(command)?;
        let worker = command.spawn().inspect_err(|_| release(&mut guard))?;
        if let Some(pipe) = guard.as_mut().and_then(|guard| guard.stdin.as_mut()) {
            let _ = pipe.write_all(format!("{}\n", worker.id()).as_bytes());
        }
        Ok(Self { worker, guard })
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        release(&mut self.guard);
        let _ = self.worker.kill();
        let _ = self.worker.wait();
    }
}

fn release(guard: &mut Option<Child>) {
    // Waiting closes the guard's stdin first.
    let _ = guard.take().map(|mut guard| guard.wait());
}

/// Starts a guard, where there is a shell for one, and sets `command` to join its group.
#[cfg(unix)]
fn guard_for(command: &mut Command) -> io::Result<Option<Child>> {
    use std::os::unix::process::CommandExt;
    use std::process::Stdio;

    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", GUARD, "heurikit-guard"]).env_clear().process_group(0);
    let guard =
        match shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn() {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => None,
            spawned => Some(spawned?),
        };
    command.process_group(guard.as_ref().map_or(0, |guard| guard.id().cast_signed()));
    Ok(guard)
}

#[cfg(not(unix))]
fn guard_for(_: &mut Command) -> io::Result<Option<Child>> {
    Ok(None)
}
