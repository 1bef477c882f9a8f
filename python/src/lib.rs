//! The compiled part of the Python package, `heurikit._heurikit`. It hands solutions to Python and
//! takes their scores back; `python/heurikit` gives both the forms that users see.

mod arrays;
mod ask_tell;
mod bench;
mod decisions;
mod direct;
mod errors;
mod executor;
mod function;
mod host;
mod in_parts;
mod indicators;
mod job;
mod native;
mod one_by_one;
mod operators;
mod part;
mod plain;
mod problem;
mod rebuild;
mod results;
mod start;
mod trials;
mod values;
mod words;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;

use errors::released;

/// Runs the command line, and gives its exit status.
#[pyfunction]
fn main(py: Python, program: PathBuf, arguments: Vec<OsString>) -> PyResult<u8> {
    released(py, || Ok(heurikit::__embedded::main(program, arguments)))
}

/// Names the file of this module, by which benchmarks tell one build from another.
#[pyfunction]
fn runs_from(library: PathBuf) {
    heurikit_lab::bench::runs_from(library);
}

/// Writes a file whole or not at all.
#[pyfunction]
fn write_whole(py: Python, path: PathBuf, text: &str) -> PyResult<()> {
    released(py, || heurikit_framework::text::write_whole(path, text))
}

#[pymodule]
mod _heurikit {
    #[pymodule_export]
    use super::{
        ask_tell::AskTell, bench::bench, decisions::Members, errors::InputError, errors::RunError,
        indicators::gap, indicators::indicator, indicators::non_dominated, job::Flag, job::Job,
        main, rebuild::Loan, results::Step, results::load, results::picture, runs_from,
        trials::Trials, trials::importance, write_whole,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
