//! Evaluates by compiled functions, on any thread.

use std::any::Any;

use heurikit::prelude::*;
use pyo3::prelude::*;
use smallvec::{SmallVec, smallvec};

use crate::arrays::NO_VALUE;
use crate::host::{Ending, Host};
use crate::native::Native;
use crate::words::{Forms, write_solution};

/// A `heurikit._direct.Direct`.
pub(crate) struct Direct {
    host: Arc<Host>,
    /// Their answers make a row, which begins with the objectives.
    functions: Vec<Native>,
    width: usize,
    objectives: usize,
    /// Each constraint is `sign * (row[place] - bound)`.
    limits: Vec<(usize, f64, f64)>,
    skips: bool,
    forms: Forms,
}

impl Direct {
    pub(crate) fn new(
        host: &Arc<Host>,
        direct: &Bound<PyAny>,
        objectives: usize,
    ) -> PyResult<Self> {
        let functions = direct.getattr("functions")?.try_iter()?.map(|it| Native::new(&it?));
        let functions: Vec<_> = functions.collect::<PyResult<_>>()?;
        Ok(Self {
            host: Arc::clone(host),
            width: functions.iter().map(|function| function.width).sum(),
            functions,
            objectives,
            limits: direct.getattr("limits")?.extract()?,
            skips: direct.getattr("reader")?.getattr("skips")?.extract()?,
            forms: Forms::new(&direct.getattr("forms")?)?,
        })
    }

    #[inline]
    pub(crate) fn evaluate(&self, solution: &impl Any) -> Evaluation {
        let (mut row, mut first): (SmallVec<[f64; 8]>, _) = (smallvec![0.0; self.width + 1], 0);
        for function in &self.functions {
            let write = |words: &mut Vec<u64>| write_solution(solution, words);
            if let Err(raised) = function.call(write, 0, &mut row[first..]) {
                return self.failure(|_| Err(raised));
            }
            first += function.width;
        }
        let objectives = row[..self.objectives].iter().copied();
        let constraints = self.limits.iter().map(|&(at, sign, bound)| sign * (row[at] - bound));
        if !objectives.clone().chain(constraints.clone()).all(f64::is_finite) {
            return self.refusal(solution, objectives.chain(constraints).collect());
        }
        let evaluation = Evaluation::new(objectives);
        if self.limits.is_empty() { evaluation } else { evaluation.with_constraints(constraints) }
    }

    /// What follows from `values` that are not all finite.
    #[cold]
    fn refusal(&self, solution: &dyn Any, values: Vec<f64>) -> Evaluation {
        if self.skips {
            return Evaluation::skipped_because(NO_VALUE);
        }
        let mut words = Vec::new();
        write_solution(solution, &mut words);
        self.failure(|direct| {
            let arguments = (values, self.forms.solution(direct.py(), &words)?);
            direct.getattr("reader")?.call_method1("refuse", arguments).map(drop)
        })
    }

    /// What follows from the exception that `raise` gives.
    #[cold]
    fn failure(&self, raise: impl FnOnce(&Bound<PyAny>) -> PyResult<()>) -> Evaluation {
        let skipped = self.host.call(|host| {
            let direct = host.getattr("evaluator")?;
            raise(&direct)
                .map_or_else(|raised| skip(&direct, raised), |()| Ok(Evaluation::skipped()))
        });
        skipped.unwrap_or_else(Ending::into_evaluation)
    }
}

/// Raises again what the `evaluator` is not to skip.
pub(crate) fn skip(evaluator: &Bound<PyAny>, raised: PyErr) -> PyResult<Evaluation> {
    let skips = evaluator.call_method1("skips", (raised.value(evaluator.py()),))?;
    if skips.is_truthy()? {
        Ok(Evaluation::skipped_because(raised.to_string()))
    } else {
        Err(raised)
    }
}
