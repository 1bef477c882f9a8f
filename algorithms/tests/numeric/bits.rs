//! `flips` and `linkage`, on functions whose bits are masked and shuffled.

use heurikit_framework::conformance;
use heurikit_framework::prelude::*;
use heurikit_operators::BitVector;

use crate::functions::{feasible_cost, finish, solver};

/// The sum of `cost` over blocks, by how many of a block's bits differ from a hidden solution.
#[derive(Clone, Copy)]
struct Blocks {
    count: usize,
    size: usize,
    cost: fn(usize) -> f64,
}

impl Problem for Blocks {
    type Solution = BitVector;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("cost")]
    }

    fn space(&self) -> usize {
        self.count * self.size
    }

    fn evaluate(&self, bits: &BitVector) -> Evaluation {
        let places = |block| (block..bits.len()).step_by(self.count);
        let wrong = |block| places(block).filter(|&at| bits[at] != (at % 7 < 3)).count();
        (0..self.count).map(wrong).map(self.cost).sum::<f64>().into()
    }
}

/// Every flip towards the optimum of a block costs more, but the last.
const TRAPS: Blocks =
    Blocks { count: 8, size: 5, cost: |wrong| [0.0, 5.0, 4.0, 3.0, 2.0, 1.0][wrong] };

fn least(problem: Blocks, algorithm: &str, evaluations: u64) -> f64 {
    feasible_cost(&finish(solver(problem, algorithm, evaluations)))
}

#[test]
fn bits_that_act_alone_take_few_flips_each() {
    let one_max = Blocks { count: 200, size: 1, cost: |wrong| wrong as f64 };
    assert_eq!([least(one_max, "flips", 700), least(one_max, "auto", 700)], [0.0; 2]);
}

#[test]
fn linkage_solves_traps_that_flips_cannot() {
    assert!(least(TRAPS, "flips", 15_000) > 0.0);
    assert_eq!([least(TRAPS, "linkage", 15_000), least(TRAPS, "auto", 60_000)], [0.0; 2]);
}

#[test]
fn runs_repeat_and_resume_at_any_size() {
    for algorithm in ["flips", "flips, batch = 3, patience = 2", "linkage, capacity = 2"] {
        for problem in [TRAPS, Blocks { count: 1, size: 1, ..TRAPS }, Blocks { count: 1, ..TRAPS }]
        {
            conformance::check_solver(|| Ok(solver(problem, algorithm, 1)), 700)
                .unwrap_or_else(|error| panic!("{algorithm}: {error}"));
        }
    }
}

/// Ten of 60 items at the least price. An item is chosen where its bit differs from the `mask`.
struct Selection {
    mask: fn(usize) -> bool,
}

impl Problem for Selection {
    type Solution = BitVector;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("cost")]
    }

    fn space(&self) -> usize {
        60
    }

    fn evaluate(&self, bits: &BitVector) -> Evaluation {
        let chosen = (0..60).filter(|&item| bits[item] != (self.mask)(item));
        ((chosen.clone().sum::<usize>() + 1000 * chosen.count().abs_diff(10)) as f64).into()
    }
}

#[test]
fn exchanges_follow_which_value_means_chosen() {
    let masks: [fn(usize) -> bool; 3] = [|_| false, |_| true, |item| item % 20 == 3];
    for (index, mask) in masks.into_iter().enumerate() {
        let outcome = finish(solver(Selection { mask }, "auto", 6000));
        assert_eq!(feasible_cost(&outcome), 45.0);
        assert_eq!(outcome.chosen[0].algorithm.contains("inverted = [3, 23, 43]"), index == 2);
    }
}
