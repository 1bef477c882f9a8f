//! Turns SIGINT and SIGTERM into a flag that a run watches.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::sleep;
use std::time::Duration;

use heurikit_framework::{Error, Result};
use signal_hook::consts::{SIGINT, SIGTERM};

/// After this long, another signal ends the process at once. Sooner, it is more likely the same
/// one delivered twice, and must not cost the result.
const PATIENCE: Duration = Duration::from_secs(3);

pub(super) fn flag() -> Result<Arc<AtomicBool>> {
    let (interrupted, impatient) =
        (Arc::new(AtomicBool::new(false)), Arc::new(AtomicBool::new(false)));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_conditional_shutdown(
            signal,
            super::INTERRUPTED.into(),
            Arc::clone(&impatient),
        )
        .and_then(|_| signal_hook::flag::register(signal, Arc::clone(&interrupted)))
        .map_err(|cause| Error::failure(format!("cannot watch for Ctrl-C: {cause}")))?;
    }
    let watched = Arc::clone(&interrupted);
    let _ = std::thread::Builder::new().spawn(move || {
        while !watched.load(Ordering::Relaxed) {
            sleep(PATIENCE / 10);
        }
        sleep(PATIENCE);
        impatient.store(true, Ordering::Relaxed);
    });
    Ok(interrupted)
}
