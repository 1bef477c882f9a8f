//! Short vectors of numbers, one per objective.

use smallvec::SmallVec;

/// The most numbers that [`Values`] keeps off the heap.
pub(crate) const INLINE: usize = 4;

/// A few numbers, one per objective, kept off the heap.
pub(crate) type Values = SmallVec<[f64; INLINE]>;

/// Collects `numbers`, several times faster than `collect` while they fit without the heap.
#[inline(always)]
pub(crate) fn values(numbers: impl IntoIterator<Item = f64>) -> Values {
    let (mut numbers, mut inline) = (numbers.into_iter(), [0.0; INLINE]);
    for length in 0..inline.len() {
        match numbers.next() {
            Some(number) => inline[length] = number,
            None => return Values::from_buf_and_len(inline, length),
        }
    }
    let mut values = Values::from_buf(inline);
    values.extend(numbers);
    values
}

/// `weights` scaled to sum to 1; equal weights if they have no positive, finite sum.
pub(crate) fn normalised(weights: impl IntoIterator<Item = f64>) -> Values {
    let weights = values(weights);
    let total: f64 = weights.iter().sum();
    let usable = total > 0.0 && total.is_finite();
    let equal = 1.0 / weights.len() as f64;
    values(weights.iter().map(|weight| if usable { weight / total } else { equal }))
}
