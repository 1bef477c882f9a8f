//! How strongly each two states want codes that are close, after MUSTANG (Devadas, Ma, Newton and
//! Sangiovanni-Vincentelli, 1988) and JEDI (Lin and Newton, 1989).

use heurikit_framework::elementary::powi;
use heurikit_framework::local::Metropolis;
use heurikit_framework::prelude::*;

use crate::encoding::Code;
use crate::instance::Instance;
use crate::instance::machine::Transition;

/// The weights take memory by the square of the states.
const MOST_STATES: usize = 2_000;
/// The most rows that are compared with one another; a longer table is sampled.
const MOST_ROWS: usize = 4_000;
/// The reasons for which states attract: they share outputs, successors, predecessors or the inputs
/// that lead to them, or one leads to the other.
const REASONS: usize = 5;

/// A weight for each pair of states, row by row.
pub(crate) struct PairWeights {
    states: usize,
    weights: Vec<f32>,
}

/// The weights for each reason, each with a sum of 1 or 0.
pub(crate) struct Attraction {
    states: usize,
    reasons: [Vec<f32>; REASONS],
}

/// Where a cube has 0 and where 1, folded into a word each.
fn masks(cube: &str) -> [u128; 2] {
    [b'0', b'1'].map(|wanted| {
        cube.bytes()
            .enumerate()
            .fold(0, |mask, (at, value)| mask | u128::from(value == wanted) << (at % 128))
    })
}

impl Attraction {
    /// `None` for a machine with too many states.
    pub(crate) fn of(instance: &Instance) -> Option<Self> {
        let states = Some(instance.state_count()).filter(|&states| states <= MOST_STATES)?;
        let by_state = instance.machine.rows_by_state();
        let rows = by_state
            .iter()
            .enumerate()
            .flat_map(|(from, rows)| rows.iter().map(move |row| (from, *row)));
        let stride = rows.clone().count().div_ceil(MOST_ROWS).max(1);
        // A row counts for its share of the way between two states, since one cube may be written as many.
        let describe = |(from, row): (usize, &Transition)| {
            let alike = by_state[from]
                .iter()
                .filter(|other| other.to == row.to && other.output == row.output)
                .count();
            (
                from,
                row.to.map(|to| to as usize),
                masks(&row.input),
                masks(&row.output)[1],
                1.0 / (alike as f32).sqrt(),
            )
        };
        let rows: Vec<_> = rows.step_by(stride).map(describe).collect();

        let mut reasons = [(); REASONS].map(|()| vec![0.0; states * states]);
        let mut add = |reason: usize, a: usize, b: usize, weight: f32| {
            if a != b {
                reasons[reason][a * states + b] += weight;
                reasons[reason][b * states + a] += weight;
            }
        };
        for (index, &(from, to, input, ones, share)) in rows.iter().enumerate() {
            to.into_iter().for_each(|to| add(4, from, to, share * share));
            for &(other_from, other_to, other_input, other_ones, other_share) in &rows[..index] {
                let opposed = (input[0] & other_input[1] | input[1] & other_input[0]).count_ones();
                let shared = (input[0] & other_input[0] | input[1] & other_input[1]).count_ones();
                let weight = share * other_share;
                // Rows with the same inputs can merge into one product; others can share a factor.
                let nearness = weight
                    * if input == other_input {
                        1.0
                    } else if opposed == 0 {
                        0.4
                    } else {
                        0.1
                    };
                add(0, from, other_from, nearness * (ones & other_ones).count_ones() as f32);
                let Some((to, other_to)) = to.zip(other_to) else { continue };
                if to == other_to {
                    add(1, from, other_from, nearness);
                } else if from == other_from {
                    add(2, to, other_to, weight / opposed.max(1) as f32);
                } else if opposed == 0 {
                    add(3, to, other_to, nearness * shared as f32);
                }
            }
        }
        for weights in &mut reasons {
            let sum = weights.iter().sum::<f32>().max(f32::MIN_POSITIVE);
            weights.iter_mut().for_each(|weight| *weight /= sum);
        }
        Some(Self { states, reasons })
    }

    fn mixed(&self, shares: [f32; REASONS]) -> PairWeights {
        let weight = |pair: usize| {
            self.reasons.iter().zip(shares).map(|(weights, share)| share * weights[pair]).sum()
        };
        PairWeights {
            states: self.states,
            weights: (0..self.states * self.states).map(weight).collect(),
        }
    }

    /// All reasons alike.
    pub(crate) fn even(&self) -> PairWeights {
        self.mixed([1.0; REASONS])
    }

    /// A random mixture. Which reason matters most varies from machine to machine.
    pub(crate) fn random(&self, rng: &mut Rng) -> PairWeights {
        self.mixed([(); REASONS].map(|()| powi(rng.unit(), 3) as f32))
    }
}

impl PairWeights {
    fn row(&self, state: usize) -> &[f32] {
        &self.weights[state * self.states..][..self.states]
    }

    /// How the sum of weight times Hamming distance changes when `state` takes `code`, and any
    /// state that has it takes the old code of `state`.
    pub(crate) fn change(&self, codes: &[Code], state: usize, code: Code) -> f32 {
        let (old, own) = (codes[state], self.row(state));
        let partner = codes.iter().position(|&other| other == code);
        let apart = |other: Code| {
            ((other ^ code).count_ones() as i32 - (other ^ old).count_ones() as i32) as f32
        };
        let Some(partner) = partner else {
            return codes.iter().zip(own).map(|(&other, weight)| weight * apart(other)).sum();
        };
        let pulls = own.iter().zip(self.row(partner)).map(|(own, theirs)| own - theirs);
        let all: f32 = codes.iter().zip(pulls).map(|(&other, pull)| pull * apart(other)).sum();
        // The two stay as far apart as they were.
        all + 2.0 * own[partner] * (old ^ code).count_ones() as f32
    }

    /// Anneals the sum of weight times Hamming distance, by `sweeps` moves for each state.
    pub(crate) fn anneal(&self, codes: &mut [Code], bits: u32, sweeps: usize, worker: &mut Worker) {
        // For each bit and state, what it costs the state more to have 1 there than 0.
        let sign = |code: Code, bit: u32| if code >> bit & 1 == 0 { 1.0 } else { -1.0 };
        let field = |bit, state| {
            self.row(state)
                .iter()
                .zip(&*codes)
                .map(|(weight, &code)| weight * sign(code, bit))
                .sum()
        };
        let mut fields: Vec<Vec<f32>> = (0..bits)
            .map(|bit| (0..self.states).map(|state| field(bit, state)).collect())
            .collect();
        let mut owners = vec![None; 1 << bits];
        codes.iter().enumerate().for_each(|(state, &code)| owners[code as usize] = Some(state));
        let spread = (self.weights.iter().map(|weight| weight * weight).sum::<f32>()
            / self.states as f32)
            .sqrt();
        for sweep in 0..sweeps {
            if worker.is_exhausted() {
                return;
            }
            let (temperature, rng) =
                (1.2 * spread * (1.0 - sweep as f32 / sweeps as f32), worker.rng());
            for state in 0..self.states {
                let flips = if rng.chance(0.5) {
                    1 << rng.below(bits as usize)
                } else {
                    1 + rng.below(owners.len() - 1) as Code
                };
                let (old, partner) = (codes[state], owners[(codes[state] ^ flips) as usize]);
                let flipped = (0..bits).filter(|bit| flips >> bit & 1 == 1);
                let cost = |bit: u32| {
                    let field = &fields[bit as usize];
                    sign(old, bit) * field[state]
                        + partner.map_or(0.0, |other| {
                            2.0 * self.row(state)[other] - sign(old, bit) * field[other]
                        })
                };
                let change: f32 = flipped.clone().map(cost).sum();
                if change > 0.0
                    && !Metropolis::accepts(change.into(), temperature.into(), rng.unit())
                {
                    continue;
                }
                for mover in [Some(state), partner].into_iter().flatten() {
                    for bit in flipped.clone() {
                        let step = -2.0 * sign(codes[mover], bit);
                        fields[bit as usize]
                            .iter_mut()
                            .zip(self.row(mover))
                            .for_each(|(field, weight)| *field += step * weight);
                    }
                    codes[mover] ^= flips;
                }
                owners.swap(old as usize, (old ^ flips) as usize);
            }
        }
    }
}
