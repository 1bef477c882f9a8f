//! What is evaluated before an algorithm starts: the warm start, and a sample to scale constraints by.

use crate::runtime::{AnySolution, Individual, Search};

/// The random solutions that constraints are measured on: a tenth of the budget, within these.
const SAMPLE: (f64, f64) = (3.0, 16.0);

/// Puts the `warm_start` in the archive, and gives the search's constraints their scales.
pub(super) fn prepare(search: &mut Search, warm_start: &[AnySolution]) {
    let (given, sample) = (warm_start.len(), sample_size(search));
    let mut drafts = search.parallel(given + sample, |index, worker| match warm_start.get(index) {
        Some(solution) => solution.clone().into(),
        None => worker.random(),
    });
    if !search.starts_as_saved {
        let random = drafts.split_off(given.min(drafts.len()));
        drafts.extend(Search::distinct(random, warm_start.iter()));
    }
    // The recorder is to have these scores as they are once the scales are known.
    let (mut recorder, before) = (search.recorder.take(), search.evaluations());
    let mut known = search.evaluate(drafts);
    if sample > 0 {
        // A user's own solutions tend to lie on the constraints, and so say little of their size.
        measure(search, if known.len() > given { &known[given..] } else { &known });
        known.iter_mut().flatten().for_each(|member| search.problem().rescale(member.score_mut()));
    }
    if let Some(recorder) = &mut recorder {
        let evaluated = known.iter().flatten().map(|member| (member.solution(), member.score()));
        recorder.record(evaluated, before, search.problem(), &search.control);
    }
    search.recorder = recorder;
    search.offer(known.iter().flatten());
    search.given = known.iter().take(given).flatten().count();
    search.prepared.extend(known.into_iter().flatten());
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

fn measure(search: &mut Search, sample: &[Option<Individual>]) {
    let values = |index| {
        sample
            .iter()
            .flatten()
            .filter_map(move |member| member.score().constraints().get(index).copied())
    };
    let constraints = search.problem().constraints().iter().enumerate();
    search
        .scale(constraints.map(|(index, constraint)| constraint.measured(values(index))).collect());
}
