//! Rules of acceptance, and the moves that an outside algorithm can make.

use heurikit_framework::local::Verdict;
use heurikit_framework::prelude::*;

use crate::toys::{Custom, Sums, Switches};

/// Threes of switches, each best all on and next best all off, so that a descent is trapped.
fn traps(solution: &Switches) -> Evaluation {
    let cost = |three: &[bool]| [2.0, 3.0, 4.0, 0.0][three.iter().filter(|&&on| on).count()];
    solution.0.chunks(3).map(cost).sum::<f64>().into()
}

#[test]
fn every_rule_but_improving_climbs_out_of_traps() {
    let moves = "neighbourhood = { type = 'mutation', samples = 60 }";
    let cost = |algorithm: String| {
        let solver = Solver::new(Custom(30, traps), Slot::parse(&algorithm).unwrap()).unwrap();
        solver.stop(Stop::default().evaluations(20_000).unwrap()).run().unwrap().front[0]
            .score()
            .costs()[0]
    };
    let annealing = |rule: &str| {
        cost(format!(
            "{{ type = 'annealing', {moves}, start_temperature = 0.9, end_temperature = 0.45, acceptance = {rule} }}"
        ))
    };
    let trapped = annealing("'improving'");
    assert!(trapped >= 8.0);
    for rule in [
        "'metropolis'",
        "'threshold'",
        "{ type = 'late_acceptance', length = 200 }",
        "'record_to_record'",
    ] {
        assert!(annealing(rule) < trapped, "{rule}");
    }
}

#[test]
fn iterated_search_that_accepts_everything_still_gives_its_best() {
    let optimum = Sums::default().goals(1).unwrap().least_on(7).true_front()[0][0];
    let wander = "{ type = 'iterated_local_search', strength = 9, kicks_per_site = 60, acceptance = { type = 'threshold', factor = 1e9 } }";
    for algorithm in [
        wander.to_owned(),
        format!("{{ type = 'genetic', population = 1, local_search = {wander} }}"),
    ] {
        let outcome = crate::toys::solve("goals = 1, least_on = 7", &algorithm, "iterations = 1");
        assert_eq!(outcome.front[0].score().costs(), [optimum], "{algorithm}");
    }
}

/// Makes the best move of all, for as long as that improves.
#[derive(Clone)]
struct Steepest;

impl Algorithm for Steepest {
    type State = ();

    fn init(&self, search: &mut Search) -> Result<()> {
        let moves = Slot::<kind::Neighbourhood>::parse("standard")?.bind(search.problem())?;
        let start = search.starts(1, None).remove(0);
        search.single(|worker| {
            let (mut walker, mut last_gain) = (moves.walk(&start, worker), f64::INFINITY);
            loop {
                let (mut least, before) = (0.0, walker.score().costs()[0]);
                for site in 0..walker.sites() {
                    walker.scan(site, 0.0, worker, |change| {
                        let verdict =
                            if change.cost < least { Verdict::Keep } else { Verdict::Pass };
                        least = change.cost.min(least);
                        verdict
                    });
                }
                if !walker.accept(worker) {
                    return walker.offer(worker);
                }
                assert!(walker.score().costs()[0] == before + least && -least <= last_gain);
                last_gain = -least;
            }
        });
        Ok(())
    }

    fn step(&self, _: &mut (), _: &mut Search) -> Result<Step> {
        Ok(Step::Finished)
    }
}

#[test]
fn an_outside_algorithm_can_scan_a_neighbourhood() {
    let problem = Sums::default().goals(1).unwrap().switches(40).unwrap();
    let solver = Solver::new(problem.clone(), Steepest)
        .unwrap()
        .stop(Stop::default().iterations(1).unwrap());
    let outcome = solver.run().unwrap().completed().unwrap();
    assert_eq!(
        (outcome.front[0].score().costs(), outcome.evaluations % 40),
        (&problem.true_front()[0][..], 1)
    );
}
