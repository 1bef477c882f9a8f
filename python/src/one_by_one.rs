//! Calls a plain function on each solution in turn, on the thread that collects the answers.

use std::any::Any;
use std::collections::VecDeque;
use std::time::{Duration, Instant};

use heurikit::prelude::*;
use heurikit::{Answer, Executor};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use smallvec::SmallVec;

use crate::arrays;
use crate::direct::skip;
use crate::host::{Ending, Host, Tally};
use crate::plain::Plain;
use crate::words::{Forms, write_solution};

/// The engine gets an answer that took so long at once, so that it can write it down.
const COSTLY: Duration = Duration::from_millis(1);
/// The time between two looks at the time limit.
const PAUSE: Duration = Duration::from_millis(10);

/// A `heurikit._evaluator.OneByOne`.
pub(crate) struct WholeFunction {
    host: Arc<Host>,
    evaluator: Py<PyAny>,
    plain: Plain,
    forms: Forms,
    objectives: usize,
    constraints: usize,
}

pub(crate) struct OneByOne {
    function: Arc<WholeFunction>,
    words: Vec<u64>,
    /// The ticket of each solution without an answer, and where its words begin.
    waiting: VecDeque<(usize, usize)>,
    tally: Tally,
}

impl WholeFunction {
    pub(crate) fn new(
        host: &Arc<Host>,
        evaluator: &Bound<PyAny>,
        (objectives, constraints): (usize, usize),
    ) -> PyResult<Self> {
        Ok(Self {
            host: Arc::clone(host),
            evaluator: evaluator.clone().unbind(),
            plain: Plain::new(evaluator)?,
            forms: Forms::new(&evaluator.getattr("forms")?)?,
            objectives,
            constraints,
        })
    }

    fn evaluate(&self, py: Python, words: &[u64]) -> PyResult<Evaluation> {
        let (evaluator, solution) = (self.evaluator.bind(py), [self.forms.solution(py, words)?]);
        let answer = match self.plain.call(&solution) {
            Ok(answer) => answer,
            Err(raised) => return skip(evaluator, raised),
        };
        if let Some(evaluation) = self.usual(&answer) {
            return Ok(evaluation);
        }
        let reader = evaluator.getattr(intern!(py, "reader"))?;
        let read = reader.call_method1(intern!(py, "one"), (answer, &solution[0]))?;
        let (values, outputs): (Vec<f64>, Option<String>) = read.extract()?;
        arrays::evaluation(values.iter().copied(), outputs.as_deref(), self.objectives)
    }

    /// Reads an answer of finite numbers in tuples. Python would take longer than a cheap function does.
    fn usual(&self, answer: &Bound<PyAny>) -> Option<Evaluation> {
        if self.constraints == 0 {
            return self.numbers(answer, self.objectives).map(Evaluation::new);
        }
        let pair = answer.cast_exact::<PyTuple>().ok().filter(|pair| pair.len() == 2)?;
        let side = |side, count| self.numbers(&*pair.get_borrowed_item(side).ok()?, count);
        Some(
            Evaluation::new(side(0, self.objectives)?).with_constraints(side(1, self.constraints)?),
        )
    }

    fn numbers(&self, given: &Bound<PyAny>, count: usize) -> Option<SmallVec<[f64; 4]>> {
        let numbers = match given.cast_exact::<PyTuple>() {
            Ok(each) => {
                each.iter_borrowed().map(|it| self.plain.number(&it)).collect::<Option<_>>()?
            }
            Err(_) => SmallVec::from_slice(&[self.plain.number(given)?]),
        };
        (numbers.len() == count).then_some(numbers)
    }
}

impl OneByOne {
    pub(crate) fn new(function: Arc<WholeFunction>) -> Self {
        Self { function, words: Vec::new(), waiting: VecDeque::new(), tally: Tally::new() }
    }
}

impl<S: Any> Executor<S> for OneByOne {
    fn submit(&mut self, first: usize, solutions: &[&S]) {
        if self.waiting.is_empty() {
            self.words.clear();
        }
        for (ticket, &solution) in (first..).zip(solutions) {
            self.waiting.push_back((ticket, self.words.len()));
            write_solution(solution, &mut self.words);
        }
    }

    fn collect(&mut self, answers: &mut Vec<Answer>) {
        let (WholeFunction { host, .. }, before) = (&*self.function, answers.len());
        let work = |host: &Bound<PyAny>| {
            // A function that is written in C would let no signal through.
            host.py().check_signals()?;
            let mut now = Instant::now();
            let pause = now + PAUSE;
            while let Some(&(ticket, start)) = self.waiting.front() {
                let evaluation = self.function.evaluate(host.py(), &self.words[start..])?;
                let began = std::mem::replace(&mut now, Instant::now());
                answers.push(Answer { ticket, evaluation, took: now - began });
                self.waiting.pop_front();
                if now - began >= COSTLY || now > pause {
                    break;
                }
            }
            Ok(now)
        };
        match if host.has_raised() { Err(Ending::Interrupt) } else { host.call(work) } {
            Ok(now) => self.tally.add(answers.len() - before, now, host),
            Err(ending) => ending.answer(self.waiting.drain(..).map(|it| it.0), answers),
        }
    }

    fn cancel(&mut self, _: &mut Vec<Answer>) {
        self.waiting.clear();
    }
}
