//! Ask and tell: the caller owns the loop.
//!
//! An algorithm evaluates from deep within its steps, so the run goes on a thread of its own, and
//! waits there wherever a plain run would call the problem. Only one of the two threads is ever at
//! work, and the search is the plain run's, step for step.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{Builder, JoinHandle};

use super::solver::Settings;
use super::{Outcome, Solver};
use crate::base::text::counted;
use crate::base::{Error, Result};
use crate::model::{AnySolution, BoundProblem, Evaluation, Failure, Representation};

/// A search that hands out its solutions, and waits to be told their scores.
///
/// An evolution or a colony asks for a generation at a time, and a local search for one solution.
/// A limit in `seconds` counts the caller's time too.
pub struct AskTell {
    problem: BoundProblem,
    asked: Vec<AnySolution>,
    questions: Receiver<Vec<AnySolution>>,
    answers: Sender<Vec<Evaluation>>,
    run: JoinHandle<Result<Outcome>>,
}

impl Solver<'_> {
    /// Starts the search, and leaves the evaluations to the caller. Told what the problem would
    /// say, it ends as [`run`](Self::run) does. The deltas of a problem's own neighbourhood are
    /// still the problem's.
    pub fn ask_tell(self) -> Result<AskTell> {
        self.check()?;
        if self.observer.is_some() {
            return Err(Error::input(
                "ask and tell takes no observer, since the loop is the caller's",
            ));
        }
        let ((ask, questions), (answers, told)) = (channel(), channel());
        let (problem, told) = (self.problem().clone(), Mutex::new(told));
        let elsewhere = Box::new(move |solutions: &[&AnySolution]| {
            ask.send(solutions.iter().copied().cloned().collect()).ok()?;
            told.lock().ok()?.recv().ok()
        });
        // On one thread, the tasks of a batch ask in their order.
        let settings = Settings { elsewhere: Some(elsewhere), threads: Some(1), ..self.settings };
        let run = Builder::new()
            .name("heurikit-search".into())
            .stack_size(8 << 20)
            .spawn(move || Solver { settings, observer: None }.run())
            .map_err(|cause| Error::failure(format!("cannot start a thread: {cause}")))?;
        Ok(AskTell {
            problem,
            asked: questions.recv().unwrap_or_default(),
            questions,
            answers,
            run,
        })
    }
}

impl AskTell {
    /// The problem.
    pub fn problem(&self) -> &BoundProblem {
        &self.problem
    }

    /// Whether the search has ended, and asks for nothing more.
    pub fn is_done(&self) -> bool {
        self.asked.is_empty()
    }

    /// The solutions to score. They stay the same until they are told.
    pub fn ask<S: Representation>(&self) -> Result<Vec<&S>> {
        self.problem.space::<S>()?;
        Ok(self.asked.iter().filter_map(AnySolution::get).collect())
    }

    /// As [`ask`](Self::ask), whatever the representation.
    pub fn ask_any(&self) -> &[AnySolution] {
        &self.asked
    }

    /// Takes an evaluation for each solution asked, in their order, and searches on to the next
    /// ones. A wrong number of them, or a value that is not finite, is an error that changes
    /// nothing; for a solution that has no score, tell [`Evaluation::skipped`].
    pub fn tell(
        &mut self,
        evaluations: impl IntoIterator<Item = impl Into<Evaluation>>,
    ) -> Result<()> {
        let evaluations: Vec<Evaluation> = evaluations.into_iter().map(Into::into).collect();
        if evaluations.len() != self.asked.len() {
            let (told, asked) =
                (counted(evaluations.len(), "evaluation"), counted(self.asked.len(), "solution"));
            return Err(Error::input(format!("the search asked for {asked}, and was told {told}")));
        }
        let is_fatal =
            |evaluation: &Evaluation| matches!(evaluation.failure, Some(Failure::Fatal(_)));
        for evaluation in evaluations.iter().filter(|evaluation| !is_fatal(evaluation)) {
            self.problem.to_score(evaluation)?;
        }
        let _ = self.answers.send(evaluations);
        self.asked = self.questions.recv().unwrap_or_default();
        Ok(())
    }

    /// The outcome. A search that is not done is interrupted, and gives what it has found.
    pub fn finish(self) -> Result<Outcome> {
        drop((self.questions, self.answers));
        self.run.join().map_err(|_| Error::failure("a plugin panicked"))?
    }
}
