//! Asynchronous searches, known results, and ask and tell on demand, on a climber of our own.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Barrier, Mutex};
use std::time::Duration;

use heurikit_framework::plugin::Either;
use heurikit_framework::prelude::*;
use heurikit_framework::{Answer, AnySolution, AskTell, Declared, Executor, Outcome, StoppedBy};

use crate::toys::Switches;

const WORKERS: usize = 5;

/// Flips `flips` switches of the best solution. Its note is the parent's cost.
#[derive(Clone)]
struct Climber {
    flips: usize,
}

impl Spec<kind::Algorithm> for Climber {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        Ok(Slot::<kind::Algorithm>::parse("annealing")?
            .bind(problem)?
            .or_asynchronous(self.clone()))
    }
}

impl Asynchronous for Climber {
    type State = Option<Individual>;
    type Note = Switches;

    fn init(&self, search: &mut Search) -> Result<Self::State> {
        Ok(search.best(&[1.0]).cloned())
    }

    fn propose(
        &self,
        best: &mut Self::State,
        under_way: &[UnderWay<Switches>],
        search: &mut Search,
    ) -> Result<Option<(Draft, Switches)>> {
        assert!(
            under_way.iter().all(|it| it.note.is_none_or(|note| Some(note) == it.solution.get()))
        );
        let (rng, size) = (&mut search.stream(), *search.problem().space::<Switches>()?);
        let parent = best.as_ref().and_then(|best| best.solution().get().cloned());
        let mut child = parent.unwrap_or_else(|| Switches::random(&size, rng));
        (0..self.flips).for_each(|_| child.mutate(&size, rng));
        Ok(Some((AnySolution::new(child.clone()).into(), child)))
    }

    fn receive(
        &self,
        best: &mut Self::State,
        answer: Individual,
        note: Option<Switches>,
        _: &mut Search,
    ) -> Result<()> {
        assert!(note.is_none_or(|note| Some(&note) == answer.solution().get()));
        if best.as_ref().is_none_or(|best| answer.score().covers(best.score())) {
            *best = Some(answer);
        }
        Ok(())
    }
}

fn cost(switches: &Switches) -> f64 {
    switches.0.iter().zip(1..).filter(|(on, _)| **on).map(|(_, weight)| f64::from(weight)).sum()
}

/// Every solution that has been answered.
type Answered = Arc<Mutex<Vec<Switches>>>;

/// Answers one to three of its solutions at a time, at random, and breaks down after `most`.
struct Shuffling {
    waiting: Vec<(usize, Switches)>,
    rng: Rng,
    answered: Answered,
    most: usize,
}

impl Executor<Switches> for Shuffling {
    fn submit(&mut self, first: usize, solutions: &[&Switches]) {
        self.waiting.extend((first..).zip(solutions.iter().map(|&it| it.clone())));
        assert!(self.waiting.len() <= WORKERS);
    }

    fn collect(&mut self, answers: &mut Vec<Answer>) {
        let mut answered = self.answered.lock().unwrap();
        for _ in 0..(1 + self.rng.below(3)).min(self.waiting.len()) {
            let (ticket, solution) = self.waiting.swap_remove(self.rng.below(self.waiting.len()));
            let is_broken = answered.len() >= self.most;
            let evaluation =
                if is_broken { Evaluation::interrupted() } else { cost(&solution).into() };
            answered.extend((!is_broken).then_some(solution));
            answers.push(Answer { ticket, evaluation, took: Duration::ZERO });
        }
    }

    fn cancel(&mut self, _: &mut Vec<Answer>) {
        self.waiting.clear();
    }
}

fn problem(size: usize) -> Declared<Switches> {
    Declared::new(size, [Objective::minimise("cost")])
}

fn solver(problem: impl Problem, flips: usize, evaluations: u64) -> Solver<'static> {
    let stop = Stop::default().evaluations(evaluations).unwrap();
    Solver::new(problem, Climber { flips }).unwrap().stop(stop).asynchronous(true).parallel(WORKERS)
}

/// A search of 120 evaluations whose answers come in the `order` of that number, up to `most`.
fn shuffled(order: u64, most: usize, flips: usize, answered: &Answered) -> Solver<'static> {
    let answered = Arc::clone(answered);
    let executor = move || Shuffling {
        waiting: Vec::new(),
        rng: Rng::new(order),
        answered: Arc::clone(&answered),
        most,
    };
    solver(problem(60).evaluated_by(executor), flips, 120)
}

fn logged(solver: Solver<'static>, folder: &Path, name: &str, every: u64) -> Solver<'static> {
    let path = folder.join(name);
    solver.log(path.with_extension("csv")).checkpoint(path, Duration::from_secs(every))
}

fn best(outcome: &Outcome) -> f64 {
    outcome.front[0].score().costs()[0]
}

fn least(answered: &Answered) -> f64 {
    answered.lock().unwrap().iter().map(cost).fold(f64::INFINITY, f64::min)
}

/// The cost and the solution in each row of a log.
fn rows(path: impl AsRef<Path>) -> Vec<(String, String)> {
    let row = |line: &str| {
        let cost = line.split(',').nth(1).unwrap().to_owned();
        (
            cost,
            line.split(',')
                .filter(|cell| cell.contains("true") || cell.contains("false"))
                .collect(),
        )
    };
    std::fs::read_to_string(path).unwrap().lines().map(row).collect()
}

#[test]
fn a_replay_repeats_the_order_of_the_answers_and_evaluates_nothing() {
    let (folder, mut logs) = (tempfile::tempdir().unwrap(), Vec::new());
    let folder = folder.path();
    for order in [1, 2] {
        let answered = Answered::default();
        let first =
            logged(shuffled(order, 120, 1, &answered), folder, "first.json", 0).run().unwrap();
        assert_eq!((first.evaluations, best(&first)), (120, least(&answered)));
        logs.push(rows(folder.join("first.csv")));
        // A search that would propose other solutions, as one of a later release may, follows too.
        for flips in [1, 2] {
            let again =
                shuffled(9, 0, flips, &answered).parallel(2).replay(folder.join("first.json"));
            let again = logged(again, folder, "again.json", 0).run().unwrap().completed().unwrap();
            assert_eq!((again.stopped_by, again.iterations), (first.stopped_by, first.iterations));
            assert_eq!(rows(folder.join("again.csv")), logs[logs.len() - 1]);
        }
    }
    assert_ne!(logs[0], logs[1]);
}

#[test]
fn a_run_that_breaks_off_anywhere_pays_for_no_answer_twice() {
    for (most, every) in [(0, 0), (1, 60), (7, 0), (64, 60), (64, 0), (119, 60)] {
        let (folder, answered) = (tempfile::tempdir().unwrap(), Answered::default());
        let solver =
            |most| logged(shuffled(3, most, 1, &answered), folder.path(), "run.json", every);
        let cut = solver(most).run().unwrap();
        if most > 0 {
            let so_far = shuffled(9, 500, 1, &answered)
                .replay(folder.path().join("run.json"))
                .run()
                .unwrap();
            assert_eq!((so_far.stopped_by, so_far.evaluations), (cut.stopped_by, cut.evaluations));
        }
        assert_eq!((cut.stopped_by, cut.evaluations), (StoppedBy::Interrupted, most as u64));
        let whole =
            solver(usize::MAX).resume(folder.path().join("run.json")).unwrap().run().unwrap();
        assert_eq!((whole.evaluations, best(&whole)), (120, least(&answered)));
        // The one more is the check that the model is unchanged.
        assert_eq!(answered.lock().unwrap().len(), 120 + usize::from(most > 0));
        let again = shuffled(9, 0, 1, &answered).replay(folder.path().join("run.json"));
        logged(again, folder.path(), "again.json", 60).run().unwrap();
        let log = rows(folder.path().join("run.csv"));
        assert_eq!((log.len(), &log), (121, &rows(folder.path().join("again.csv"))));
    }
}

#[test]
fn one_slow_evaluation_holds_up_no_other() {
    let (is_first, meeting) = (AtomicBool::new(true), Barrier::new(2));
    let done = Mutex::new(0);
    let evaluate = move |switches: &Switches| {
        let is_last = || {
            let mut done = done.lock().unwrap();
            *done += 1;
            *done == 99
        };
        if is_first.swap(false, Relaxed) || is_last() {
            meeting.wait();
        }
        cost(switches).into()
    };
    let outcome = solver(problem(60).evaluated_with(evaluate), 1, 100).run().unwrap();
    assert_eq!((outcome.stopped_by, outcome.evaluations), (StoppedBy::Evaluations, 100));
}

#[test]
fn an_algorithm_that_waits_for_batches_is_refused_with_those_that_do_not() {
    let solver = Solver::new(problem(9), Slot::parse("annealing").unwrap()).unwrap();
    let error = solver.stop(Stop::default().evaluations(9).unwrap()).asynchronous(true).run().err();
    let message = error.unwrap().to_string();
    assert!(message.contains("these can run asynchronously") && !message.contains("annealing"));
}

fn all_off(size: usize, cost: f64) -> Vec<(AnySolution, Evaluation)> {
    vec![(AnySolution::new(Switches(vec![false; size])), cost.into())]
}

#[test]
fn a_known_result_is_a_start_that_is_never_evaluated_even_to_check_the_model() {
    let (folder, answered) = (tempfile::tempdir().unwrap(), Answered::default());
    let solver = |most| logged(shuffled(3, most, 1, &answered), folder.path(), "run.json", 0);
    // It is not the model's own answer, which is 0.
    solver(50).known(all_off(60, -1.0)).unwrap().run().unwrap();
    let resumed = solver(usize::MAX).resume(folder.path().join("run.json")).unwrap().run().unwrap();
    assert_eq!((resumed.evaluations, best(&resumed)), (120, -1.0));
    assert!(answered.lock().unwrap().iter().all(|it| it.0.iter().filter(|on| **on).count() == 1));
}

fn tell(search: &mut AskTell, place: usize) -> f64 {
    let cost = cost(search.ask().unwrap()[place]);
    search.tell_some([(place, cost.into())]).unwrap();
    cost
}

#[test]
fn a_search_on_demand_is_the_same_whenever_it_is_read_back_from_its_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("search.json");
    let open = |flips, budget| solver(problem(60), flips, budget).checkpoint(&path, Duration::ZERO);
    let play = |reopens: bool, flips: usize| {
        let (mut search, mut budget) = (open(1, 40).ask_tell().unwrap(), 40);
        let (rng, mut told) = (&mut Rng::new(5), Vec::new());
        while !search.is_done() {
            let (before, wanted) = (search.ask_any().len(), rng.below(4));
            let new = search.ask_more(wanted).unwrap();
            assert_eq!(new.len(), wanted.min(budget as usize - told.len() - before));
            if new.end > 0 && rng.chance(0.8) {
                told.push(tell(&mut search, rng.below(new.end)));
            }
            if rng.chance(0.1) {
                search.add(all_off(60, 1e4)).unwrap();
            }
            if told.len() == 30 || (told.len() == 50 && budget == 50) {
                budget += 10 * u64::from(budget == 40 || told.len() == 50);
                search.extend(Stop::default().evaluations(budget).unwrap()).unwrap();
            }
            if reopens && rng.clone().chance(0.3) {
                let waiting = format!("{:?}", search.ask_any());
                search = open(flips, budget).resume(&path).unwrap().ask_tell().unwrap();
                assert_eq!(format!("{:?}", search.ask_any()), waiting);
                assert_eq!(search.outcome().unwrap().evaluations, told.len() as u64);
            }
        }
        let outcome = search.finish().unwrap();
        assert_eq!(
            (outcome.evaluations, best(&outcome)),
            (60, told.iter().copied().fold(1e4, f64::min))
        );
        told
    };
    assert_eq!(play(false, 1), play(true, 1));
    assert_ne!(play(false, 1), play(true, 2));
}

#[test]
fn what_is_told_after_the_end_is_kept_and_counts_once() {
    let solver = |stop: Stop| solver(problem(60), 1, 9).stop(stop);
    let reached = || Stop::default().target(Either::First(1e4));
    let mut search = solver(reached()).ask_tell().unwrap();
    search.ask_more(3).unwrap();
    tell(&mut search, 0);
    assert!(search.is_done());
    search.tell_some([(1, (-5.0).into())]).unwrap();
    let saved = Text::new("saved", search.checkpoint());
    let mut search = solver(reached()).resume_from(&saved).unwrap().ask_tell().unwrap();
    for _ in 0..2 {
        let outcome = search.outcome().unwrap();
        assert_eq!((outcome.evaluations, best(&outcome), search.untold().count()), (2, -5.0, 1));
        search.extend(Stop::default().evaluations(9).unwrap()).unwrap();
    }
    search.add(all_off(60, -7.0)).unwrap();
    assert_eq!((search.is_done(), best(&search.finish().unwrap())), (false, -7.0));
}

#[test]
fn a_search_in_batches_takes_results_and_a_larger_budget_wherever_it_stands() {
    for told in [0, 3, 7, 20] {
        let open = |budget| {
            let genetic = Slot::parse("{ type = 'genetic', population = 7 }").unwrap();
            Solver::new(problem(60), genetic)
                .unwrap()
                .stop(Stop::default().evaluations(budget).unwrap())
        };
        let mut search = open(20).ask_tell().unwrap();
        let tell_one = |search: &mut AskTell| tell(search, search.untold().last().unwrap());
        (0..told).for_each(|_| _ = tell_one(&mut search));
        search.add(all_off(60, -1.0)).unwrap();
        assert_eq!(best(&search.outcome().unwrap()), -1.0);
        search.extend(Stop::default().evaluations(90).unwrap()).unwrap();
        let saved = Text::new("saved", search.checkpoint());
        let copy = open(90).resume_from(&saved).unwrap().ask_tell().unwrap();
        let [own, copied] = [search, copy].map(|mut search| {
            let costs = std::iter::from_fn(|| (!search.is_done()).then(|| tell_one(&mut search)));
            (Vec::from_iter(costs), best(&search.finish().unwrap()))
        });
        assert_eq!((own.0.len(), own.1, &own), (90 - told, -1.0, &copied));
        // Only a child of the added solution has so few switches on.
        assert!(own.0.iter().any(|&cost| cost < 200.0), "{told}");
    }
}
