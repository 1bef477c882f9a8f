//! Vectors of choices among options that have no order.

use std::slice::Iter;

use heurikit_framework::{Axis, Capabilities, Representation, Rng};

use crate::distance::hamming;
use crate::trials::{Choices, Trials};
use crate::vector::{ValueGraph, check_length, exchange_uniformly, for_some, vector};

vector! {
    /// A row of choices, such as a machine for each job. Each is a number from 0, and no option is
    /// nearer to one than to another. Its space is how many options each has: `vec![4; 30]`.
    ///
    /// The standard mutation changes at least one choice, or exchanges two; the standard crossover
    /// is `uniform`.
    ChoiceVector of usize
}

/// The share of mutations that exchange two choices, which keeps how often each option is taken.
const EXCHANGES: f64 = 0.25;

impl Representation for ChoiceVector {
    const NAME: &'static str = "choice";
    type Space = Vec<usize>;

    fn random(options: &Vec<usize>, rng: &mut Rng) -> Self {
        options.iter().map(|&count| rng.below(count)).collect()
    }

    fn check(&self, options: &Vec<usize>) -> Result<(), String> {
        check_length(self.len(), options.len())?;
        self.iter().zip(options).position(|(choice, count)| choice >= count).map_or(Ok(()), |at| {
            Err(format!("choice {} is {}, and must be below {}", at + 1, self[at], options[at]))
        })
    }

    fn mutate(&mut self, options: &Vec<usize>, rng: &mut Rng) {
        if !self.is_empty() {
            change(self, |at| options[at], rng);
            for_some(self.len(), 0.3 / self.len() as f64, rng, |at, rng| {
                self[at] = rng.below(options[at]);
            });
        }
    }

    fn cross(&mut self, other: &mut Self, _: &Vec<usize>, rng: &mut Rng) {
        exchange_uniformly(self, other, 0.5, rng);
    }

    fn capabilities(options: &Vec<usize>) -> Capabilities<Self> {
        let graph = ValueGraph::new(options.iter().copied(), |option| option);
        Capabilities::new()
            .distance(hamming())
            .graph(graph)
            .insertions(Trials::of(Choices(options.clone())))
    }

    fn size(options: &Vec<usize>) -> usize {
        options.len()
    }

    fn axes(options: &Vec<usize>) -> Option<Vec<Axis>> {
        Some(options.iter().map(|&options| Axis::Choice { options }).collect())
    }

    fn read_numbers(&self, _: &Vec<usize>, numbers: &mut Vec<f64>) {
        numbers.extend(self.iter().map(|&choice| choice as f64));
    }

    fn write_numbers(&mut self, options: &Vec<usize>, numbers: &mut Iter<'_, f64>) {
        for ((choice, &count), &number) in self.iter_mut().zip(options).zip(numbers) {
            *choice = nearest(number, count);
        }
    }
}

pub(crate) fn nearest(number: f64, options: usize) -> usize {
    (number.round() as usize).min(options.saturating_sub(1))
}

/// Gives one of `choices` another of its `options`, or exchanges two that differ.
pub(crate) fn change(choices: &mut [usize], options: impl Fn(usize) -> usize, rng: &mut Rng) {
    let (at, other) = (rng.below(choices.len()), rng.below(choices.len()));
    let count = options(at);
    if choices[at] != choices[other] && count == options(other) && rng.chance(EXCHANGES) {
        choices.swap(at, other);
    } else if count > 1 {
        choices[at] = (choices[at] + 1 + rng.below(count - 1)) % count;
    }
}
