//! Tells whether the process that made a file still runs. The file's name says which it was, since
//! a file system's locks may be local to each machine or absent, and pass to forked children.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;
use std::time::Duration;

/// A file that nobody has touched for so long has no writer, whatever the machines' clocks differ by.
const ABANDONED: Duration = Duration::from_secs(3600);

/// What is known of the process that made a file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Liveness {
    Running,
    Ended,
    /// It is on another machine, or the system does not say.
    Unknown,
}

/// This process, as a part of the name of a file in `folder`. It holds no dot.
pub(super) fn signature(folder: &Path) -> String {
    static FIRST: LazyLock<(u32, Option<String>)> =
        LazyLock::new(|| (std::process::id(), process("self")));
    let is_forked = FIRST.0 != std::process::id();
    match (scope(folder), if is_forked { process("self") } else { FIRST.1.clone() }) {
        (Some(scope), Some(process)) => format!("{scope}-{process}"),
        _ => std::process::id().to_string(),
    }
}

/// That of the process whose [`signature`] is the third part from the end of the name of `file`.
pub(super) fn liveness(file: &Path) -> Liveness {
    let is_running = || {
        let (signed_in, signer) =
            file.file_name()?.to_str()?.rsplit('.').nth(2)?.split_once('-')?;
        let (id, _) = signer.split_once('-')?;
        // Reading may also fail for want of a file descriptor, and then fails for any process.
        let is_known =
            || process(id).map_or(process("self").map(|_| false), |now| Some(now == signer));
        (signed_in == scope(file.parent()?)?).then(is_known)?
    };
    let age = || fs::metadata(file).ok()?.modified().ok()?.elapsed().ok();
    match is_running() {
        Some(true) => Liveness::Running,
        None if age().is_none_or(|age| age < ABANDONED) => Liveness::Unknown,
        _ => Liveness::Ended,
    }
}

/// A hash of where a process's id means something: this boot, container and user. The folder counts
/// too, since the writer of a file knows nothing of its copies.
#[cfg(target_os = "linux")]
fn scope(folder: &Path) -> Option<String> {
    use std::os::unix::fs::MetadataExt;
    static MACHINE: LazyLock<Option<String>> = LazyLock::new(|| {
        let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id").ok()?;
        let container = fs::read_link("/proc/self/ns/pid").ok()?;
        Some(format!("{boot} {} {}", container.display(), fs::metadata("/proc/self").ok()?.uid()))
    });
    let scope = format!("{} {}", MACHINE.as_ref()?, fs::metadata(folder).ok()?.ino());
    Some(format!("{:x}", xxhash_rust::xxh3::xxh3_64(scope.as_bytes())))
}

#[cfg(not(target_os = "linux"))]
fn scope(_: &Path) -> Option<String> {
    None
}

/// The id of a running process with the time of its start, since ids are used again.
fn process(id: &str) -> Option<String> {
    // The fields are those of proc_pid_stat(5). The second, the program's name, may hold anything.
    let status = fs::read(format!("/proc/{id}/stat")).ok()?;
    let status = String::from_utf8_lossy(&status);
    let ((id, _), (_, fields)) = (status.split_once(' ')?, status.rsplit_once(") ")?);
    let is_zombie = fields.starts_with(['Z', 'X']);
    fields.split(' ').nth(19).filter(|_| !is_zombie).map(|start| format!("{id}-{start}"))
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_process_of_this_machine_is_known_to_run_or_to_have_ended() {
        let [folder, copy] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let mut child = std::process::Command::new("sleep").arg("1000").spawn().unwrap();
        let (scope, signer) = (scope(folder.path()), process(&child.id().to_string()));
        let name = format!(".a.{}-{}.1.partial", scope.unwrap(), signer.unwrap());
        let both = || [&folder, &copy].map(|folder| liveness(&folder.path().join(&name)));
        let before = both();
        child.kill().and_then(|()| child.wait()).unwrap();
        assert_eq!(before, [Liveness::Running, Liveness::Unknown]);
        assert_eq!(both(), [Liveness::Ended, Liveness::Unknown]);
    }
}
