//! Products with a lower triangle, in vectors. The triangle is held column after column from the
//! diagonal down.
//!
//! Each kernel works on blocks of rows, which stay in registers while the terms of their sums go by.
//! A block may reach past the end of a column, and what is worked out there is dropped.

use std::ops::Range;

use heurikit_framework::simd::{LANES, vectorised};

/// How many sums run side by side, so that no addition waits for the last.
const ABREAST: usize = 4;

#[inline(always)]
pub(super) fn span(size: usize, column: usize) -> Range<usize> {
    let start = column * (2 * size + 1 - column) / 2;
    start..start + size - column
}

#[inline(always)]
fn add<const N: usize>(sums: &mut [f64; N], factor: f64, block: &[f64]) {
    for lane in 0..N {
        sums[lane] += factor * block[lane];
    }
}

/// Sets each vector of `products` to `triangle` times that of `vectors`.
pub(super) fn multiply(size: usize, triangle: &[f64], vectors: &[f64], products: &mut [f64]) {
    let (count, mut strip) = (vectors.len() / size.max(1), vec![[0.0; LANES]; size]);
    vectorised(
        #[inline(always)]
        || {
            for top in (0..size).step_by(LANES) {
                // These rows of every column that reaches them.
                let end = size.min(top + LANES);
                for (column, block) in strip[..end].iter_mut().enumerate() {
                    let entries = &triangle[span(size, column)];
                    match entries.get(top.wrapping_sub(column)..).and_then(<[f64]>::first_chunk) {
                        Some(whole) => *block = *whole,
                        None => {
                            let entry = |row: usize| entries.get(row.wrapping_sub(column)).copied();
                            *block = std::array::from_fn(|lane| entry(top + lane).unwrap_or(0.0));
                        }
                    }
                }
                for first in (0..count).step_by(ABREAST) {
                    let vector = |at: usize| &vectors[(first + at).min(count - 1) * size..][..end];
                    let (own, mut sums) = ([0, 1, 2, 3].map(vector), [[0.0; LANES]; ABREAST]);
                    for (column, block) in strip[..end].iter().enumerate() {
                        for at in 0..ABREAST {
                            add(&mut sums[at], own[at][column], block);
                        }
                    }
                    for (at, sum) in (first..count).zip(sums) {
                        store(&mut products[at * size..][top..end], sum);
                    }
                }
            }
        },
    );
}

/// Fills `target` from the first lanes of `block`.
#[inline(always)]
fn store<const N: usize>(target: &mut [f64], block: [f64; N]) {
    match target.first_chunk_mut() {
        Some(whole) => *whole = block,
        None => target.copy_from_slice(&block[..target.len()]),
    }
}

/// Keeps the share `kept` of `triangle`, and adds each vector's outer product at its weight.
pub(super) fn update(size: usize, triangle: &mut Vec<f64>, kept: f64, terms: &[(f64, &[f64])]) {
    const RUN: usize = 2 * LANES;
    // The triangle and each term's vector are padded, so that a run can pass their ends.
    triangle.extend([0.0; RUN]);
    let mut padded = vec![0.0; (size + RUN) * terms.len()];
    for (padded, (_, vector)) in padded.chunks_exact_mut(size + RUN).zip(terms) {
        padded[..size].copy_from_slice(vector);
    }
    let mut scaled: Vec<(f64, &[f64])> =
        padded.chunks_exact(size + RUN).map(|it| (0.0, it)).collect();
    vectorised(
        #[inline(always)]
        || {
            for column in 0..size {
                for ((factor, vector), (weight, _)) in scaled.iter_mut().zip(terms) {
                    *factor = weight * vector[column];
                }
                let (fours, rest) = scaled.as_chunks::<4>();
                let own = span(size, column);
                for start in own.clone().step_by(RUN) {
                    let (top, mut sums) = (column + start - own.start, [0.0; RUN]);
                    let entries = &mut triangle[start..start + RUN];
                    add(&mut sums, kept, entries);
                    for &[(p, a), (q, b), (r, c), (s, d)] in fours {
                        let [a, b] = [&a[top..top + RUN], &b[top..top + RUN]];
                        let [c, d] = [&c[top..top + RUN], &d[top..top + RUN]];
                        for row in 0..RUN {
                            sums[row] += (p * a[row] + q * b[row]) + (r * c[row] + s * d[row]);
                        }
                    }
                    for &(factor, vector) in rest {
                        add(&mut sums, factor, &vector[top..top + RUN]);
                    }
                    for row in 0..RUN {
                        entries[row] = if row < own.end - start { sums[row] } else { entries[row] };
                    }
                }
            }
        },
    );
    triangle.truncate(triangle.len() - RUN);
}

/// The Cholesky factor of the symmetric matrix whose lower `triangle` is given; `None` if that is not
/// positive definite.
pub(super) fn factorise(size: usize, triangle: &[f64]) -> Option<Vec<f64>> {
    const RUN: usize = ABREAST * LANES;
    // A run past the end of a column reads the next ones, or the padding.
    let mut factor = vec![0.0; triangle.len() + RUN];
    vectorised(
        #[inline(always)]
        || {
            for column in 0..size {
                let own = span(size, column);
                for top in (0..own.len()).step_by(RUN) {
                    let (mut sums, mut at) = ([0.0; RUN], column);
                    for earlier in 0..column {
                        let (scale, rows) = (factor[at], &factor[at + top..][..RUN]);
                        add(&mut sums, scale, rows);
                        at += size - earlier - 1;
                    }
                    let rows = own.start + top..own.end;
                    for ((entry, given), sum) in
                        factor[rows.clone()].iter_mut().zip(&triangle[rows]).zip(sums)
                    {
                        *entry = given - sum;
                    }
                }
                let pivot = factor[own.start].sqrt();
                (pivot > 0.0 && pivot.is_finite()).then_some(())?;
                for entry in &mut factor[own.clone()] {
                    *entry /= pivot;
                }
                factor[own.start] = pivot;
            }
            Some(())
        },
    )?;
    factor.truncate(triangle.len());
    Some(factor)
}

#[cfg(test)]
mod tests {
    use heurikit_framework::Rng;

    use super::*;

    #[test]
    fn the_kernels_equal_their_definitions_at_any_size() {
        let rng = &mut Rng::new(1);
        for size in [1, 2, 7, 8, 9, 17, 40] {
            let entry = |triangle: &[f64], row: usize, column: usize| {
                triangle[span(size, column).start + row - column]
            };
            let cells =
                || (0..size).flat_map(|column| (column..size).map(move |row| (row, column)));
            let vectors = Vec::from_iter((0..6 * size).map(|_| rng.unit() - 0.5));
            let terms = Vec::from_iter(vectors.chunks(size).map(|vector| (rng.unit(), vector)));

            let mut matrix = Vec::from_iter(cells().map(|(row, column)| f64::from(row == column)));
            update(size, &mut matrix, 0.5, &terms);
            let factor = factorise(size, &matrix).unwrap();
            for (row, column) in cells() {
                let added: f64 =
                    terms.iter().map(|(weight, it)| weight * it[row] * it[column]).sum();
                let expected = 0.5 * f64::from(row == column) + added;
                let product =
                    (0..=column).map(|at| entry(&factor, row, at) * entry(&factor, column, at));
                assert!((entry(&matrix, row, column) - expected).abs() < 1e-14);
                assert!((product.sum::<f64>() - expected).abs() < 1e-14);
            }

            let mut products = vec![0.0; vectors.len()];
            multiply(size, &factor, &vectors, &mut products);
            for (vector, product) in vectors.chunks(size).zip(products.chunks(size)) {
                let row =
                    |row: usize| (0..=row).map(|at| vector[at] * entry(&factor, row, at)).sum();
                assert_eq!(product, Vec::<f64>::from_iter((0..size).map(row)));
            }
            *matrix.last_mut().unwrap() = -1.0;
            assert_eq!(factorise(size, &matrix), None);
        }
    }
}
