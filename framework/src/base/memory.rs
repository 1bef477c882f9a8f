//! How much memory this process can have.

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

use super::{Error, Result};

/// Fewer bytes are taken to be there, so that a small search does not wait for the system's answer.
const SMALL: f64 = 32e6;

/// Fails if a search cannot have the `bytes` that it needs.
pub(crate) fn check(bytes: f64) -> Result<()> {
    let available = up_to(bytes);
    if available >= bytes {
        return Ok(());
    }
    let [needed, available] = [bytes, available].map(|bytes| match bytes {
        ..1e9 => format!("{:.0} MB", bytes / 1e6),
        _ => format!("{:.1} GB", bytes / 1e9),
    });
    let message =
        format!("the search needs about {needed} of memory, and this process can have {available}");
    Err(Error::parameter("algorithm", message)
        .help("lower the population or its like, or give the process more memory"))
}

/// As many of the bytes `wanted` as the machine, the process's control group and its own limits
/// leave it. What other processes hold is not counted, as that comes and goes.
pub fn up_to(wanted: f64) -> f64 {
    if wanted < SMALL {
        wanted
    } else {
        available().map_or(wanted, |bytes| wanted.min(bytes as f64))
    }
}

/// `None` on a system that does not say.
fn available() -> Option<u64> {
    let (mut system, own) = (System::new().ok()?, sysinfo::Pid::from_u32(std::process::id()));
    system.refresh_memory();
    let only_memory = ProcessRefreshKind::nothing().without_tasks().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, only_memory);
    let process = system.process(own)?;

    let machine = system.total_memory();
    let group = process.cgroup_limits().map(|it| it.total_memory).filter(|&limit| limit < machine);
    let physical = group.unwrap_or(machine + system.total_swap()).saturating_sub(process.memory());
    #[cfg(unix)]
    let physical = {
        use rustix::process::{Resource, getrlimit};
        let left = |(resource, used)| Some(getrlimit(resource).current?.saturating_sub(used));
        let used = [(Resource::As, process.virtual_memory()), (Resource::Data, process.memory())];
        used.into_iter().filter_map(left).fold(physical, u64::min)
    };
    Some(physical)
}
