//! Bit vectors, and their mutation.

use std::slice::Iter;

use heurikit_framework::{
    Axis, Capabilities, Distance, Operator, Representation, Rng, Worker, kind, plugin,
};
use serde::Deserialize;

use crate::distance::differing;
use crate::trials::{Bits, Trials};
use crate::vector::{ValueGraph, check_length, exchange_uniformly, for_some, vector};

vector! {
    /// A row of bits. Its space is its length, and its JSON form a list of 0s and 1s.
    ///
    /// The standard mutation is `bit_flip`, and the standard crossover `uniform`.
    #[serde(into = "Vec<u8>", try_from = "Vec<Bit>")]
    BitVector of bool
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a bit: 0, 1, false or true")]
enum Bit {
    Truth(bool),
    Digit(u8),
}

impl From<BitVector> for Vec<u8> {
    fn from(bits: BitVector) -> Self {
        bits.0.into_iter().map(u8::from).collect()
    }
}

impl TryFrom<Vec<Bit>> for BitVector {
    type Error = String;

    fn try_from(bits: Vec<Bit>) -> Result<Self, String> {
        let read = |bit| match bit {
            Bit::Truth(truth) => Ok(truth),
            Bit::Digit(digit @ (0 | 1)) => Ok(digit == 1),
            Bit::Digit(other) => Err(format!("expected a bit, found {other}")),
        };
        bits.into_iter().map(read).collect()
    }
}

impl Representation for BitVector {
    const NAME: &'static str = "bits";
    type Space = usize;

    fn random(&length: &usize, rng: &mut Rng) -> Self {
        (0..length).map(|_| rng.chance(0.5)).collect()
    }

    fn check(&self, &length: &usize) -> Result<(), String> {
        check_length(self.len(), length)
    }

    fn mutate(&mut self, _: &usize, rng: &mut Rng) {
        flip(self, None, rng);
    }

    fn cross(&mut self, other: &mut Self, _: &usize, rng: &mut Rng) {
        exchange_uniformly(self, other, 0.5, rng);
    }

    fn capabilities(&length: &usize) -> Capabilities<Self> {
        let graph = ValueGraph::new(std::iter::repeat_n(2, length), |option| option == 1);
        Capabilities::new().distance(Hamming).graph(graph).insertions(Trials::of(Bits(length)))
    }

    fn size(&length: &usize) -> usize {
        length
    }

    fn bytes(&length: &usize) -> usize {
        length
    }

    fn axes(&length: &usize) -> Option<Vec<Axis>> {
        Some(vec![Axis::Choice { options: 2 }; length])
    }

    fn read_numbers(&self, _: &usize, numbers: &mut Vec<f64>) {
        numbers.extend(self.iter().map(|&bit| f64::from(bit)));
    }

    fn write_numbers(&mut self, _: &usize, numbers: &mut Iter<'_, f64>) {
        self.iter_mut().zip(numbers).for_each(|(bit, &number)| *bit = number >= 0.5);
    }
}

/// Flips each bit independently.
#[plugin(kind::Operator, "bit_flip")]
pub struct BitFlip {
    /// The chance that a bit flips. One over their number if left out.
    #[param(min = 0, max = 1, tune = [0.001, 0.3], log)]
    pub rate: Option<f64>,
}

impl Operator for BitFlip {
    type Solution = BitVector;

    fn apply(&self, bits: &mut BitVector, _: &usize, worker: &mut Worker) {
        flip(bits, self.rate, worker.rng());
    }
}

fn flip(bits: &mut [bool], rate: Option<f64>, rng: &mut Rng) {
    for_some(bits.len(), rate, rng, |index, _| bits[index] ^= true);
}

/// The number of bits in which two vectors differ.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hamming;

impl Distance for Hamming {
    type Solution = BitVector;

    fn between(&self, a: &BitVector, b: &BitVector) -> f64 {
        differing(a, b)
    }
}
