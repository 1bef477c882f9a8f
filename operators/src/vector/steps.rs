//! The smallest changes to a vector. Unlike a mutation by a rate, each always changes something, so
//! a local search wastes no evaluation on it.

use heurikit_framework::elementary::pow;
use heurikit_framework::prelude::*;

use super::Bounds;
use crate::integer::creep;
use crate::real::width;
use crate::{BitVector, ChoiceVector, IntegerVector, RealVector};

/// How often a step draws again when what it drew cannot change.
const TRIES: usize = 32;

/// Binds `step` to vectors of `S`.
pub(super) fn bind<S: Representation>(
    problem: &BoundProblem,
    step: impl Fn(&mut S, &Space<S>, &mut Rng) + Send + Sync + 'static,
) -> Result<BoundOperator> {
    struct Step<S, F>(F, std::marker::PhantomData<S>);

    impl<S: Representation, F: Fn(&mut S, &Space<S>, &mut Rng) + Send + Sync + 'static> Operator
        for Step<S, F>
    {
        type Solution = S;

        fn apply(&self, genes: &mut S, space: &Space<S>, worker: &mut Worker) {
            self.0(genes, space, worker.rng());
        }
    }

    BoundOperator::new(Step(step, std::marker::PhantomData), problem)
}

/// An index below `length` that `suits`: by chance at first, then the next from a random place.
fn find(length: usize, rng: &mut Rng, suits: impl Fn(usize) -> bool) -> Option<usize> {
    let drawn = (0..TRIES.min(length)).map(|_| rng.below(length)).find(|&index| suits(index));
    drawn.or_else(|| {
        let start = rng.below(length);
        (start..length).chain(0..start).find(|&index| suits(index))
    })
}

fn free_variable<T: PartialOrd + Copy>(ranges: &[(T, T)], rng: &mut Rng) -> Option<usize> {
    find(ranges.len(), rng, |index| ranges[index].0 < ranges[index].1)
}

/// Gives one variable of a bit, choice or integer vector any other value.
#[plugin(kind::Operator, "reassign")]
#[non_exhaustive]
pub struct Reassign;

impl Spec<kind::Operator> for Reassign {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        let flip = |bits: &mut BitVector, &length: &usize, rng: &mut Rng| {
            bits.get_mut(rng.below(length)).into_iter().for_each(|bit| *bit ^= true);
        };
        let redraw = |genes: &mut IntegerVector, bounds: &Bounds<i64>, rng: &mut Rng| {
            if let Some(at) = free_variable(bounds.ranges(), rng) {
                creep(&mut genes[at], bounds.ranges()[at], Some(u64::MAX), rng);
            }
        };
        let choose = |choices: &mut ChoiceVector, options: &Vec<usize>, rng: &mut Rng| {
            if let Some(at) = find(options.len(), rng, |at| options[at] > 1) {
                choices[at] = (choices[at] + 1 + rng.below(options[at] - 1)) % options[at];
            }
        };
        bind(problem, flip)
            .or_else(|_| bind(problem, choose))
            .or_else(|_| bind(problem, redraw))
            .map_err(|_| Error::misfit("it works on bit, choice and integer solutions"))
    }
}

/// Moves one variable of an integer or real vector up or down, with every order of magnitude of the
/// step equally likely.
#[plugin(kind::Operator, "nudge")]
pub struct Nudge {
    /// The least step of a real variable, as a share of its range.
    #[param(default = 1e-6, above = 0, max = 1)]
    pub finest: f64,
}

impl Spec<kind::Operator> for Nudge {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        let whole = |genes: &mut IntegerVector, bounds: &Bounds<i64>, rng: &mut Rng| {
            if let Some(at) = free_variable(bounds.ranges(), rng) {
                creep(&mut genes[at], bounds.ranges()[at], None, rng);
            }
        };
        let finest = self.finest;
        let real = move |genes: &mut RealVector, bounds: &Bounds<f64>, rng: &mut Rng| {
            if let Some(at) = free_variable(bounds.ranges(), rng) {
                let (lower, upper) = bounds.ranges()[at];
                let step = width(genes[at], (lower, upper)) * pow(finest, rng.unit());
                let rises = genes[at] == lower || (genes[at] < upper && rng.chance(0.5));
                genes[at] =
                    if rises { genes[at] + step } else { genes[at] - step }.clamp(lower, upper);
            }
        };
        bind(problem, whole)
            .or_else(|_| bind(problem, real))
            .map_err(|_| Error::misfit("it works on integer and real solutions"))
    }
}

/// Exchanges the values of two variables of a bit, choice or integer vector that differ, which keeps the
/// number of each value.
#[plugin(kind::Operator, "exchange_values")]
pub struct ExchangeValues {
    /// The bits that count as their opposites: those that are 0, not 1, when they are in use.
    pub inverted: Option<Vec<usize>>,
}

impl Spec<kind::Operator> for ExchangeValues {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        let mut is_inverted = vec![false; problem.space::<BitVector>().map_or(0, |length| *length)];
        for &bit in self.inverted.iter().flatten() {
            let beyond = || Error::parameter("inverted", format!("the problem has no bit {bit}"));
            *is_inverted.get_mut(bit).ok_or_else(beyond)? = true;
        }
        let bits = move |bits: &mut BitVector, &length: &usize, rng: &mut Rng| {
            let (one, value) = (rng.below(length), |at: usize| bits[at] != is_inverted[at]);
            if let Some(other) = find(length, rng, |other| value(other) != value(one)) {
                (bits[one], bits[other]) = (!bits[one], !bits[other]);
            }
        };
        let whole = |genes: &mut IntegerVector, bounds: &Bounds<i64>, rng: &mut Rng| {
            let fits = |value: i64, at: usize| {
                (bounds.ranges()[at].0..=bounds.ranges()[at].1).contains(&value)
            };
            let one = rng.below(genes.len());
            let suits = |other: usize| {
                genes[other] != genes[one] && fits(genes[other], one) && fits(genes[one], other)
            };
            if let Some(other) = find(genes.len(), rng, suits) {
                genes.swap(one, other);
            }
        };
        let choices = |choices: &mut ChoiceVector, options: &Vec<usize>, rng: &mut Rng| {
            let one = rng.below(options.len());
            let suits = |other: usize| {
                choices[other] != choices[one]
                    && choices[other] < options[one]
                    && choices[one] < options[other]
            };
            if let Some(other) = find(options.len(), rng, suits) {
                choices.swap(one, other);
            }
        };
        bind(problem, bits)
            .or_else(|_| bind(problem, choices))
            .or_else(|_| bind(problem, whole))
            .map_err(|_| Error::misfit("it works on bit, choice and integer solutions"))
    }
}

/// Gives one variable of a choice or integer vector the value of another. Common values then spread and
/// rare ones die out, which suits a cost that counts the values in use.
#[plugin(kind::Operator, "copy_value")]
#[non_exhaustive]
pub struct CopyValue;

impl Spec<kind::Operator> for CopyValue {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        let whole = |genes: &mut IntegerVector, bounds: &Bounds<i64>, rng: &mut Rng| {
            let ranges = bounds.ranges();
            if !copy_value(genes, |value, at| (ranges[at].0..=ranges[at].1).contains(&value), rng) {
                genes.mutate(bounds, rng);
            }
        };
        let choices = |choices: &mut ChoiceVector, options: &Vec<usize>, rng: &mut Rng| {
            if !copy_value(choices, |value, at| value < options[at], rng) {
                choices.mutate(options, rng);
            }
        };
        bind(problem, choices)
            .or_else(|_| bind(problem, whole))
            .map_err(|_| Error::misfit("it works on choice and integer solutions"))
    }
}

/// Whether it has found a variable to change, with another value that `fits` it.
fn copy_value<T: Copy + PartialEq>(
    genes: &mut [T],
    fits: impl Fn(T, usize) -> bool,
    rng: &mut Rng,
) -> bool {
    let one = rng.below(genes.len());
    let model =
        find(genes.len(), rng, |other| genes[other] != genes[one] && fits(genes[other], one));
    model.inspect(|&model| genes[one] = genes[model]).is_some()
}

/// Takes 1 from one variable of an integer vector and adds it to another, which keeps their sum.
#[plugin(kind::Operator, "transfer")]
#[non_exhaustive]
pub struct Transfer;

impl Operator for Transfer {
    type Solution = IntegerVector;

    fn apply(&self, genes: &mut IntegerVector, bounds: &Bounds<i64>, worker: &mut Worker) {
        let (ranges, rng) = (bounds.ranges(), worker.rng());
        if let Some(from) = find(genes.len(), rng, |at| genes[at] > ranges[at].0)
            && let Some(to) = find(genes.len(), rng, |at| at != from && genes[at] < ranges[at].1)
        {
            (genes[from], genes[to]) = (genes[from] - 1, genes[to] + 1);
        }
    }
}
