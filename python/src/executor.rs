//! Hands batches to a `heurikit._evaluator.Piecewise`, and collects its answers.

use std::any::Any;
use std::collections::VecDeque;
use std::time::{Duration, Instant};

use heurikit::prelude::*;
use heurikit::{Answer, Executor};
use numpy::{PyArray2, PyArrayMethods};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::arrays::{self, Gathered};
use crate::host::{Ending, Host, Tally};

pub(crate) struct Interpreter {
    host: Arc<Host>,
    objectives: usize,
    /// Python works on the first.
    batches: VecDeque<Batch>,
    tally: Tally,
}

struct Batch {
    first: usize,
    /// The solutions, until Python has them.
    unsent: Option<Gathered>,
    is_answered: Vec<bool>,
    waiting: usize,
}

impl Interpreter {
    pub(crate) fn new(host: Arc<Host>, objectives: usize) -> Self {
        Self { host, objectives, batches: VecDeque::new(), tally: Tally::new() }
    }

    /// Has the evaluator do `work`, and takes the answers that are ready even if that raises.
    fn call(
        &mut self,
        answers: &mut Vec<Answer>,
        work: impl FnOnce(&Bound<PyAny>, &mut Batch) -> PyResult<()>,
    ) -> Result<(), Ending> {
        let Some(batch) = self.batches.front_mut() else { return Ok(()) };
        self.host.call(|host| {
            let evaluator = host.getattr(intern!(host.py(), "evaluator"))?;
            let worked = work(&evaluator, batch);
            let ready = evaluator.getattr(intern!(host.py(), "ready"))?.cast_into::<PyList>()?;
            let taken = ready.iter().try_for_each(|it| batch.take(&it, self.objectives, answers));
            ready.del_slice(0, ready.len())?;
            worked.and(taken)
        })
    }

    fn give_up(&mut self, answers: &mut Vec<Answer>) -> Result<(), Ending> {
        self.call(answers, |evaluator, _| evaluator.call_method0("cancel").map(drop))
    }

    fn end(&mut self, ending: Ending, answers: &mut Vec<Answer>) {
        let rows = self.batches.drain(..).flat_map(|batch| (batch.first..).zip(batch.is_answered));
        ending.answer(rows.filter(|(_, is_answered)| !is_answered).map(|row| row.0), answers);
    }
}

impl<S: Any> Executor<S> for Interpreter {
    fn submit(&mut self, first: usize, solutions: &[&S]) {
        self.batches.push_back(Batch {
            first,
            unsent: Some(Gathered::new(solutions.iter().map(|&it| it as &dyn Any))),
            is_answered: vec![false; solutions.len()],
            waiting: solutions.len(),
        });
    }

    fn collect(&mut self, answers: &mut Vec<Answer>) {
        let before = answers.len();
        let worked = if self.host.has_raised() {
            Err(Ending::Interrupt)
        } else {
            self.call(answers, |evaluator, batch| {
                let py = evaluator.py();
                let columns = batch.unsent.take().map(|it| it.into_arrays(py)).transpose()?;
                evaluator.call_method1(intern!(py, "collect"), (columns,)).map(drop)
            })
        };
        if let Err(ending) = worked {
            // The exception that came first is the one that is kept.
            self.give_up(answers).ok();
            return self.end(ending, answers);
        }
        self.batches.pop_front_if(|batch| batch.waiting == 0);
        self.tally.add(answers.len() - before, Instant::now(), &self.host);
    }

    fn cancel(&mut self, answers: &mut Vec<Answer>) {
        match self.give_up(answers) {
            Ok(()) => self.batches.clear(),
            Err(ending) => self.end(ending, answers),
        }
    }
}

impl Batch {
    /// Reads an entry of the evaluator's `ready`.
    fn take(
        &mut self,
        entry: &Bound<PyAny>,
        objectives: usize,
        answers: &mut Vec<Answer>,
    ) -> PyResult<()> {
        let (start, values, outputs, seconds): (usize, Bound<PyAny>, Bound<PyAny>, f64) =
            entry.extract()?;
        let took = Duration::try_from_secs_f64(seconds).unwrap_or_default();
        let mut add = |row: usize, evaluation| {
            // After Ctrl-C an answer may be ready twice.
            if !std::mem::replace(&mut self.is_answered[row], true) {
                self.waiting -= 1;
                answers.push(Answer { ticket: self.first + row, evaluation, took });
            }
        };
        if let Ok(table) = values.cast::<PyArray2<f64>>() {
            let table = (table.readonly(), outputs.extract()?);
            (start..).zip(arrays::evaluations(table, objectives)?).for_each(|it| add(it.0, it.1));
        } else {
            let (values, outputs): (Vec<f64>, Option<&str>) =
                (values.extract()?, outputs.extract()?);
            add(start, arrays::evaluation(values.iter().copied(), outputs, objectives)?);
        }
        Ok(())
    }
}
