//! What comes before an algorithm starts: known results, the warm start, and a sample to scale
//! constraints by.

use std::collections::BTreeSet;

use crate::runtime::asynchronous::MOST_REPEATS;
use crate::runtime::{AnySolution, Individual, Search};

/// The solutions that constraints are measured on: a tenth of the budget, within these.
const SAMPLE: (f64, f64) = (3.0, 16.0);

/// An evaluation, and whether it is of the warm start.
type Evaluated = (Individual, bool);

/// Puts the `known` results and the `warm_start` in the archive, and gives the search's constraints
/// their scales. It returns all that the algorithm is to inherit.
pub(super) fn prepare(
    search: &mut Search,
    mut warm_start: Vec<AnySolution>,
    mut known: Vec<Individual>,
) -> Vec<Individual> {
    if !known.is_empty() {
        let hashes = BTreeSet::from_iter(known.iter().map(|it| it.solution().hash()));
        warm_start.retain(|solution| !hashes.contains(&solution.hash()));
    }
    let warm_start = &warm_start[..];
    let (needs_scales, before) = (sample_size(search) > 0, search.evaluations());
    let sample = sample_size(search).saturating_sub(known.len());
    // The recorder is to have these scores as they are once the scales are known.
    let mut recorder = search.recorder.take();
    let mut evaluated = match search.workers() {
        Some(workers) => {
            // Under a limit in seconds, these also show how many evaluations there is time for.
            let timed = if search.window.seconds.end.is_finite() { workers } else { 0 };
            evaluate_in_turn(search, warm_start, (warm_start.len() + sample).max(timed), &mut known)
        }
        None => evaluate_together(search, warm_start, sample),
    };
    if needs_scales {
        // A user's own solutions tend to lie on the constraints, and so say little of their size.
        let has_others = evaluated.iter().any(|(_, is_given)| !is_given);
        let sample = evaluated.iter().filter(|(_, is_given)| !(*is_given && has_others));
        measure(search, &Vec::from_iter(sample.map(|it| &it.0).chain(&known)));
        let all = evaluated.iter_mut().map(|it| &mut it.0).chain(&mut known);
        all.for_each(|member| search.problem().rescale(member.score_mut()));
    }
    if let Some(recorder) = &mut recorder {
        let evaluated = evaluated.iter().map(|(member, _)| (member.solution(), member.score()));
        recorder.record(evaluated, before, search.problem(), &search.control);
    }
    search.recorder = recorder;
    search.offer(evaluated.iter().map(|it| &it.0).chain(&known));
    evaluated.sort_by_key(|(_, is_given)| !is_given);
    search.given = evaluated.iter().filter(|(_, is_given)| *is_given).count();
    search.prepared.extend(evaluated.into_iter().map(|it| it.0));
    match search.is_asynchronous() {
        true => known.extend_from_slice(&search.prepared),
        false if !search.starts_as_saved => known.extend_from_slice(search.warm_start()),
        false => {}
    }
    known
}

fn evaluate_together(search: &mut Search, given: &[AnySolution], sample: usize) -> Vec<Evaluated> {
    let mut drafts =
        search.parallel(given.len() + sample, |index, worker| match given.get(index) {
            Some(solution) => solution.clone().into(),
            None => worker.random(),
        });
    if !search.starts_as_saved {
        let random = drafts.split_off(given.len().min(drafts.len()));
        drafts.extend(Search::distinct(random, given.iter()));
    }
    let evaluated = search.evaluate(drafts).into_iter().enumerate();
    evaluated.filter_map(|(index, member)| Some((member?, index < given.len()))).collect()
}

/// Keeps the workers busy with the `given` solutions, and then with random ones, until so many
/// answers as are `needed` have come. Results that the caller adds meanwhile join the `known`.
fn evaluate_in_turn(
    search: &mut Search,
    given: &[AnySolution],
    needed: usize,
    known: &mut Vec<Individual>,
) -> Vec<Evaluated> {
    search.queue(given);
    let mut evaluated = Vec::<Evaluated>::new();
    while evaluated.len() < needed && !search.is_exhausted() && !search.control.is_interrupted() {
        known.extend(search.evaluator.take_newcomers());
        while search.has_free_worker() {
            if search.send_queued() {
                continue;
            }
            let taken = Vec::from_iter(search.under_way().into_iter().map(|it| it.1));
            let held = evaluated.iter().map(|it| &it.0).chain(&*known).map(Individual::solution);
            let hashes = Vec::from_iter(held.chain(&taken).map(AnySolution::hash));
            let mut rng = search.stream();
            let mut random = (0..MOST_REPEATS).map(|_| search.problem().random(&mut rng));
            match random.find(|solution| !hashes.contains(&solution.hash())) {
                Some(solution) => drop(search.send(solution.into())),
                None if taken.is_empty() => return evaluated,
                None => break,
            }
        }
        let arrivals = search.await_answers().into_iter().flatten();
        evaluated.extend(arrivals.map(|it| (it.answer, it.ticket < given.len() as u64)));
    }
    evaluated
}

/// A lone constraint competes with none; and a neighbourhood's deltas know only the declared scales.
fn sample_size(search: &Search) -> usize {
    let (problem, constraints) = (search.problem(), search.problem().constraints());
    let is_needed = constraints.len() > 1
        && constraints.iter().any(|constraint| constraint.scale.is_none())
        && !problem.has_neighbourhood()
        && !search.is_study;
    if is_needed {
        (search.window.evaluations.end / 10.0).clamp(SAMPLE.0, SAMPLE.1) as usize
    } else {
        0
    }
}

fn measure(search: &mut Search, sample: &[&Individual]) {
    let values = |index| {
        sample.iter().filter_map(move |member| member.score().constraints().get(index).copied())
    };
    let constraints = search.problem().constraints().iter().enumerate();
    search
        .scale(constraints.map(|(index, constraint)| constraint.measured(values(index))).collect());
}
