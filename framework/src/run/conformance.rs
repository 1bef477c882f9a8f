//! The conformance suite: one call that checks a recipe, and with it the plugins that it names.
//!
//! ```no_run
//! # use heurikit_framework::{Recipe, conformance};
//! conformance::check(&Recipe::read("recipe.toml")?)?;
//! # Ok::<(), heurikit_framework::Error>(())
//! ```

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use crate::base::text::{Text, make_folder};
use crate::base::{Error, Result};
use crate::run::engine::{Outcome, Solver};
use crate::run::folder::{RunFolder, RunResult};
use crate::run::recipe::Recipe;
use crate::runtime::{Stop, StoppedBy};

/// The evaluations of each run in [`check`].
const EVALUATIONS: u64 = 20_000;

/// Runs `recipe` for 20,000 evaluations in place of its own stop rules, several times, and fails
/// unless:
///
/// - operators keep solutions well-formed, and deltas agree with full evaluation;
/// - the budget holds, and no solution of the front dominates another;
/// - each solution, read back from its JSON form and its file, has the score that was reported;
/// - the result is the same on 1, 2 and 8 threads, however light the work, and from the `recipe.toml` that a run leaves;
/// - a mutation that takes batches gives the same one by one, which is how the runs on 2 and 8 threads use it;
/// - a run that is interrupted and resumed gives the result of one left alone.
pub fn check(recipe: &Recipe) -> Result<()> {
    check_with_budget(recipe, EVALUATIONS)
}

/// As [`check`], with another number of evaluations. A study runs to its end.
pub fn check_with_budget(recipe: &Recipe, evaluations: u64) -> Result<()> {
    let recipe = if recipe.is_study() {
        recipe.clone()
    } else {
        recipe.with(&format!("stop={{evaluations={evaluations}}}"))?
    };
    let scratch = Scratch::new();
    let folder = RunFolder::new(&scratch.0);
    let saving = |is_first: bool| {
        if is_first {
            folder.start(&recipe, recipe.solver()?, false)
        } else {
            Ok(folder.resume(&[])?.1)
        }
    };
    compare_runs(&|| recipe.solver(), &saving, (!recipe.is_study()).then_some(evaluations))
}

/// As [`check_with_budget`], for a search that is built in Rust. `build` makes it anew for each run.
pub fn check_solver(build: impl Fn() -> Result<Solver<'static>>, evaluations: u64) -> Result<()> {
    let is_study = build()?.is_study();
    let plain = || {
        Ok(if is_study {
            build()?
        } else {
            build()?.stop(Stop::default().evaluations(evaluations)?)
        })
    };
    let scratch = Scratch::new();
    make_folder(&scratch.0)?;
    let saving = |is_first: bool| {
        let path = scratch.0.join("checkpoint.json");
        let solver = plain()?.checkpoint(&path, Duration::from_secs(3600));
        if is_first { Ok(solver) } else { solver.resume(path) }
    };
    compare_runs(&plain, &saving, (!is_study).then_some(evaluations))
}

/// Makes a solver that saves checkpoints: the first of a run, or one that resumes it.
type Saving<'a> = &'a dyn Fn(bool) -> Result<Solver<'static>>;

fn compare_runs(
    plain: &dyn Fn() -> Result<Solver<'static>>,
    saving: Saving<'_>,
    budget: Option<u64>,
) -> Result<()> {
    let alone = plain()?.threads(1).audited().run()?.completed()?;
    if let Some(evaluations) = budget {
        require(alone.evaluations <= evaluations, "the run overspent its evaluations")?;
        require(!alone.front.is_empty(), "the run gave no solution")?;
    }
    check_front(&alone)?;
    let expected = comparable(&alone);
    for threads in [2, 8] {
        let again = plain()?.always_on(threads).run()?.completed()?;
        require(
            comparable(&again) == expected,
            &format!("the result on {threads} threads differs from that on one"),
        )?;
    }
    let resumed = interrupt_and_resume(saving, alone.iterations)?;
    require(
        comparable(&resumed) == expected,
        "the result of a resumed run differs from that of one left alone",
    )
}

fn require(condition: bool, fault: &str) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::failure(fault)) }
}

fn check_front(outcome: &Outcome) -> Result<()> {
    let (problem, front) = (&outcome.problem, &outcome.front);
    for index in crate::model::archive::spread(front.len(), 50) {
        let (solution, score) = (front[index].solution(), front[index].score());
        require(
            !front.iter().any(|other| other.score().dominates(score)),
            "the front holds a dominated solution",
        )?;
        let decoded = problem.decode(problem.encode(solution))?;
        require(
            problem.evaluate(&decoded)? == *score,
            "a solution read back from its JSON form has another score",
        )?;
        if let Some(file) = problem.write_solution(solution).first() {
            let read = problem
                .read_solution(&Text::new(format!("solution.{}", file.name), &*file.content))?;
            require(
                problem.evaluate(&read)? == *score,
                "a solution read back from its file has another score",
            )?;
        }
    }
    Ok(())
}

/// The result and the history as text, without the times.
fn comparable(outcome: &Outcome) -> String {
    let mut result = RunResult::new(outcome);
    result.seconds = 0.0;
    result.study.iter_mut().for_each(drop_times);
    let history: Vec<_> = outcome
        .history
        .iter()
        .map(|row| (row.iteration, row.evaluations, row.front_size, &row.best))
        .collect();
    serde_json::to_string(&(result, history, &outcome.operators)).unwrap_or_default()
}

fn drop_times(value: &mut serde_json::Value) {
    match value {
        serde_json::Value::Array(items) => items.iter_mut().for_each(drop_times),
        serde_json::Value::Object(table) => {
            table.retain(|key, _| !key.ends_with("seconds"));
            table.values_mut().for_each(drop_times);
        }
        _ => {}
    }
}

/// Interrupts the run a third and two thirds of the way through its `iterations`.
fn interrupt_and_resume(saving: Saving<'_>, iterations: u64) -> Result<Outcome> {
    let run_for = |solver: Solver<'_>, steps: u64| {
        let (flag, mut taken) = (Arc::new(AtomicBool::new(false)), 0);
        let solver = solver.threads(1).interrupt_on(Arc::clone(&flag)).observe(move |_| {
            taken += 1;
            flag.store(taken > steps, Relaxed);
        });
        solver.run()?.completed()
    };
    let mut outcome = run_for(saving(true)?, iterations / 3)?;
    for steps in [iterations / 3, u64::MAX] {
        if outcome.stopped_by == StoppedBy::Interrupted {
            outcome = run_for(saving(false)?, steps)?;
        }
    }
    Ok(outcome)
}

/// A folder that is removed with this value.
struct Scratch(PathBuf);

impl Scratch {
    fn new() -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self(std::env::temp_dir().join(format!(
            "heurikit-conformance-{}-{}",
            std::process::id(),
            COUNT.fetch_add(1, Relaxed)
        )))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let _ = std::fs::remove_dir_all(&self.0);
    }
}
