//! Benchmarks.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use heurikit::__embedded;
use heurikit_lab::bench::{Benchmark, Source, report};
use pyo3::prelude::*;

use crate::errors::released;
use crate::host::Host;
use crate::job::Flag;

/// The leading table, the warnings, and the numbers of failed and of missing runs.
type Summary = (String, Vec<String>, usize, usize);

/// Makes the runs that `out` lacks, and its report. The `recipe` is a file, or a name and a text.
/// With `has_objects`, the `host` has functions for it.
#[pyfunction]
#[expect(clippy::too_many_arguments)]
pub(crate) fn bench(
    py: Python,
    recipe: (PathBuf, Option<String>),
    overrides: Vec<String>,
    data: Option<PathBuf>,
    out: PathBuf,
    threads: Option<usize>,
    flag: &Flag,
    host: Py<PyAny>,
    has_objects: bool,
) -> PyResult<Summary> {
    let (host, (recipe, text)) = (Host::new(host, Arc::clone(&flag.0)), recipe);
    let run = || {
        let source = overrides.iter().fold(Source::new(&recipe), Source::set);
        let source = text.iter().fold(source, Source::with_text);
        let source = data.iter().fold(source, Source::data);
        let benchmark =
            Benchmark::read(source).map_err(|error| __embedded::hint(&recipe, error))?;
        let (work, ended) = (benchmark.prepare(&out, None)?, AtomicUsize::new(0));
        let mut warnings = work.notes().to_vec();
        if benchmark.is_stand_in() {
            warnings
                .push("without `data` this is a small stand-in, not the benchmark itself".into());
        }
        work.run(threads, &flag.0, |_| {
            let counts = (ended.fetch_add(1, Relaxed) + 1, work.runs());
            host.call(|host| host.getattr("meter")?.call_method1("count_runs", counts).map(drop))
                .ok();
        })?;
        let summary = report(&out)?;
        warnings.extend(summary.warnings);
        Ok((summary.text, warnings, summary.failed, summary.missing))
    };
    let summary = released(py, || if has_objects { host.in_benchmark(run) } else { run() });
    host.take_exception().map_or(summary, |(raised, _)| Err(raised))
}
