//! Hands batches to a `heurikit._evaluator.Piecewise`, and collects its answers.

use std::any::Any;
use std::cell::OnceCell;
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
    /// The batches that Python has yet to get, each with its first ticket.
    unsent: Vec<(usize, Gathered)>,
    tickets: Tickets,
    /// What Python has said since the last call.
    capacity: OnceCell<Option<usize>>,
    tally: Tally,
}

/// Those from the `first` that has no answer.
#[derive(Default)]
struct Tickets {
    first: usize,
    is_answered: VecDeque<bool>,
}

impl Interpreter {
    pub(crate) fn new(host: Arc<Host>, objectives: usize) -> Self {
        Self {
            host,
            objectives,
            unsent: Vec::new(),
            tickets: Tickets::default(),
            capacity: OnceCell::new(),
            tally: Tally::new(),
        }
    }

    /// Has the evaluator do `work`, and takes the answers that are ready even if that raises.
    fn call(
        &mut self,
        answers: &mut Vec<Answer>,
        work: impl FnOnce(&Bound<PyAny>) -> PyResult<()>,
    ) -> Result<(), Ending> {
        self.capacity.take();
        self.host.call(|host| {
            let evaluator = host.getattr(intern!(host.py(), "evaluator"))?;
            let worked = work(&evaluator);
            let ready = evaluator.getattr(intern!(host.py(), "ready"))?.cast_into::<PyList>()?;
            let taken =
                ready.iter().try_for_each(|it| self.tickets.take(&it, self.objectives, answers));
            ready.del_slice(0, ready.len())?;
            worked.and(taken)
        })
    }

    /// Ends all work, with an answer for each solution if there is an `ending`.
    fn give_up(&mut self, ending: Option<Ending>, answers: &mut Vec<Answer>) {
        self.unsent.clear();
        let cancelled = self.call(answers, |evaluator| evaluator.call_method0("cancel").map(drop));
        let Tickets { first, is_answered } = std::mem::take(&mut self.tickets);
        // The exception that came first is the one that is kept.
        if let Some(ending) = ending.or(cancelled.err()) {
            let unanswered = (first..).zip(is_answered).filter(|(_, is_answered)| !is_answered);
            ending.answer(unanswered.map(|(ticket, _)| ticket), answers);
        }
    }
}

impl<S: Any> Executor<S> for Interpreter {
    fn submit(&mut self, first: usize, solutions: &[&S]) {
        self.unsent.push((first, Gathered::new(solutions.iter().map(|&it| it as &dyn Any))));
        let Tickets { first: lowest, is_answered } = &mut self.tickets;
        *lowest = first - is_answered.len();
        is_answered.resize(is_answered.len() + solutions.len(), false);
    }

    fn collect(&mut self, answers: &mut Vec<Answer>) {
        let (before, unsent) = (answers.len(), std::mem::take(&mut self.unsent));
        let work = |evaluator: &Bound<PyAny>| {
            let py = evaluator.py();
            for (first, batch) in unsent {
                evaluator.call_method1(intern!(py, "start"), (first, batch.into_arrays(py)?))?;
            }
            evaluator.call_method0(intern!(py, "collect")).map(drop)
        };
        match if self.host.has_raised() { Err(Ending::Interrupt) } else { self.call(answers, work) }
        {
            Ok(()) => self.tally.add(answers.len() - before, Instant::now(), &self.host),
            Err(ending) => self.give_up(Some(ending), answers),
        }
    }

    fn cancel(&mut self, answers: &mut Vec<Answer>) {
        self.give_up(None, answers);
    }

    fn capacity(&self) -> Option<usize> {
        let ask =
            |host: &Bound<PyAny>| host.getattr("evaluator")?.call_method0("capacity")?.extract();
        *self.capacity.get_or_init(|| self.host.call(ask).ok()?)
    }
}

impl Tickets {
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
        let mut add = |ticket: usize, evaluation| {
            // After Ctrl-C an answer may be ready twice.
            if let Some(is_answered @ false) =
                self.is_answered.get_mut(ticket.wrapping_sub(self.first))
            {
                *is_answered = true;
                answers.push(Answer { ticket, evaluation, took });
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
        while self.is_answered.pop_front_if(|is_answered| *is_answered).is_some() {
            self.first += 1;
        }
        Ok(())
    }
}
