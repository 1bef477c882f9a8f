//! Vector instructions, chosen when the program runs.
//!
//! A kernel is plain code over arrays of a fixed length, which [`vectorised`] compiles once for each
//! set of instructions. Rust neither fuses nor reorders floating-point operations, so every copy
//! gives the same bits. `HEURIKIT_VECTORS=sse2` or `avx2` holds a process to narrower ones, which is
//! how the tests compare them.

/// How many numbers a kernel takes at a time, whatever the width of the processor's vectors.
pub const LANES: usize = 8;

/// Runs `kernel` with the widest vectors that the processor has. That reaches only what is inlined
/// into it, so the closure and what it calls are marked `#[inline(always)]`.
#[inline(always)]
pub fn vectorised<T>(kernel: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    return x86::widest(kernel);
    #[cfg(not(target_arch = "x86_64"))]
    kernel()
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::sync::LazyLock;

    enum Width {
        Sse2,
        Avx2,
        Avx512,
    }

    static WIDTH: LazyLock<Width> = LazyLock::new(|| {
        let has_avx512 = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512bw");
        match std::env::var("HEURIKIT_VECTORS").as_deref() {
            _ if !is_x86_feature_detected!("avx2") => Width::Sse2,
            Ok("sse2") => Width::Sse2,
            Ok("avx2") => Width::Avx2,
            _ if has_avx512 => Width::Avx512,
            _ => Width::Avx2,
        }
    });

    #[inline(always)]
    #[expect(unsafe_code, reason = "wide vectors make SBX several times faster")]
    pub(super) fn widest<T>(kernel: impl FnOnce() -> T) -> T {
        match *WIDTH {
            // SAFETY: `WIDTH` has found every feature that the function enables.
            Width::Avx512 => unsafe { avx512(kernel) },
            // SAFETY: as above.
            Width::Avx2 => unsafe { avx2(kernel) },
            Width::Sse2 => sse2(kernel),
        }
    }

    #[target_feature(enable = "avx512f,avx512dq,avx512vl,avx512bw")]
    fn avx512<T>(kernel: impl FnOnce() -> T) -> T {
        align_stack();
        kernel()
    }

    #[target_feature(enable = "avx2")]
    fn avx2<T>(kernel: impl FnOnce() -> T) -> T {
        align_stack();
        kernel()
    }

    /// The compiler does not align the stack for the vectors that it spills. One that lies across two
    /// pages, as it does in some processes and not in others, slows SBX by a fifth.
    #[inline(always)]
    fn align_stack() {
        #[repr(align(64))]
        struct Line(#[expect(dead_code, reason = "only its place matters")] u8);
        std::hint::black_box(&mut Line(0));
    }

    #[inline(never)]
    fn sse2<T>(kernel: impl FnOnce() -> T) -> T {
        kernel()
    }
}

/// The sum of `term` over `values`, added in an order that depends on their number alone.
#[inline(always)]
pub fn sum(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    if values.len() < LANES {
        return plain_sum(values, term);
    }
    vectorised(
        #[inline(always)]
        || plain_sum(values, term),
    )
}

/// [`sum`], for a kernel that is vectorised as a whole.
#[inline(always)]
pub fn plain_sum(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    let Some(last) = values.last_chunk::<LANES>() else {
        return values.iter().fold(0.0, |sum, &value| sum + term(value));
    };
    let ((blocks, rest), mut sums) = (values.as_chunks::<LANES>(), [0.0; LANES]);
    // The last block overlaps the one before, and counts only for the rest.
    let counted = &[[0; LANES], [u64::MAX; LANES]].as_flattened()[rest.len()..][..LANES];
    for lane in 0..LANES {
        sums[lane] = f64::from_bits(term(last[lane]).to_bits() & counted[lane]);
    }
    for block in blocks {
        for lane in 0..LANES {
            sums[lane] += term(block[lane]);
        }
    }
    let [a, b, c, d, e, f, g, h] = sums;
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

/// The lesser of two numbers; `b` if either is NaN. Unlike `f64::min`, it is one instruction.
#[inline(always)]
pub fn lesser<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

/// The greater of two numbers; `b` if either is NaN.
#[inline(always)]
pub fn greater<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sum_counts_each_value_once_at_any_length() {
        for length in 0..40 {
            let values: Vec<f64> = (1..=length).map(f64::from).collect();
            let squares = length * (length + 1) * (2 * length + 1) / 6;
            assert_eq!(sum(&values, |x| x * x), f64::from(squares));
        }
    }
}
