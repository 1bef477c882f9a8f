//! The distance between encodings, which sees through the symmetries of the code cube.

use heurikit_framework::prelude::*;

use crate::encoding::Encoding;

/// The fewest code bits that have to change to turn one encoding into the other, when bit columns
/// may be permuted and complemented for free. A state with several codes counts by its first.
pub(crate) struct BitsApart {
    pub(crate) bits: usize,
}

impl BitsApart {
    /// Each bit column as a set of states, 64 to a word.
    fn columns(&self, encoding: &Encoding, words: usize) -> Vec<u64> {
        let mut columns = vec![0; self.bits * words];
        for (state, codes) in encoding.0.iter().enumerate() {
            for (bit, column) in columns.chunks_exact_mut(words).enumerate() {
                column[state / 64] |= u64::from(codes[0] >> bit & 1) << (state % 64);
            }
        }
        columns
    }
}

impl Distance for BitsApart {
    type Solution = Encoding;

    fn between(&self, a: &Encoding, b: &Encoding) -> f64 {
        let (states, words) = (a.0.len() as i32, a.0.len().div_ceil(64));
        let (a, b) = (self.columns(a, words), self.columns(b, words));
        let mut costs = Vec::with_capacity(self.bits * self.bits);
        for a in a.chunks_exact(words) {
            costs.extend(b.chunks_exact(words).map(|b| {
                let unlike: i32 = a.iter().zip(b).map(|(a, b)| (a ^ b).count_ones() as i32).sum();
                unlike.min(states - unlike)
            }));
        }
        f64::from(cheapest_assignment(&costs, self.bits))
    }
}

/// The least cost of matching the rows of a square matrix with its columns, by the Hungarian method
/// (Kuhn, 1955) with shortest augmenting paths.
fn cheapest_assignment(costs: &[i32], size: usize) -> i32 {
    const SLOTS: usize = crate::instance::MOST_BITS as usize + 1;
    // Column `size` is where each new row waits until a path has made room for it.
    let mut row_of = [None; SLOTS];
    let (mut row_price, mut column_price) = ([0; SLOTS], [0; SLOTS]);
    for new_row in 0..size {
        row_of[size] = Some(new_row);
        let (mut slack, mut came_from) = ([i32::MAX; SLOTS], [size; SLOTS]);
        let (mut reached, mut column) = ([false; SLOTS], size);
        while let Some(row) = row_of[column] {
            reached[column] = true;
            let (mut least, mut nearest) = (i32::MAX, 0);
            for other in (0..size).filter(|&other| !reached[other]) {
                let reduced = costs[row * size + other] - row_price[row] - column_price[other];
                if reduced < slack[other] {
                    (slack[other], came_from[other]) = (reduced, column);
                }
                (least, nearest) = (least, nearest).min((slack[other], other));
            }
            for other in 0..=size {
                match row_of[other].filter(|_| reached[other]) {
                    Some(row) => {
                        row_price[row] += least;
                        column_price[other] -= least;
                    }
                    None => slack[other] -= least,
                }
            }
            column = nearest;
        }
        while column != size {
            row_of[column] = row_of[came_from[column]];
            column = came_from[column];
        }
    }
    (0..size).filter_map(|column| Some(costs[row_of[column]? * size + column])).sum()
}
