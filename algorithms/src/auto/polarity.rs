//! Finds which value of each bit means "in use", by trying them, so that it does not matter which is
//! called 1. A random solution mostly has too many items in use or too few, and then every bit
//! gains by a flip in the same direction.

use heurikit_framework::Search;
use heurikit_operators::BitVector;

use crate::flips::flipped;

/// The evaluations for each bit that afford the one that this takes.
const LEAST_EACH: u64 = 20;
/// A batch of flips holds at most this many bits.
const LARGEST_BATCH: usize = 1 << 22;

/// The bits that prefer the other value than most do; `None` if there is no telling.
pub(super) fn inverted(evaluations: Option<u64>, search: &mut Search) -> Option<Vec<usize>> {
    let problem = search.problem().clone();
    let size = *problem.space::<BitVector>().ok()?;
    let is_affordable = evaluations.is_none_or(|budget| budget / LEAST_EACH >= size as u64);
    (is_affordable && size > 2 && search.may_probe() && !problem.is_noisy()).then_some(())?;

    let base = problem.random(&mut search.stream());
    let base = search.evaluate(vec![base.into()]).pop()??;
    search.offer([&base]);
    let (bits, mut gaining) = (Vec::from_iter(0..size), Vec::new());
    for batch in bits.chunks(LARGEST_BATCH.div_ceil(size)) {
        let children = batch.iter().map(|&bit| flipped(base.solution(), [bit]));
        let children = search.evaluate(children.collect());
        search.offer(children.iter().flatten());
        for (&bit, child) in batch.iter().zip(children) {
            gaining.extend(child?.score().compare(base.score(), &[1.0]).is_lt().then_some(bit));
        }
    }
    // Where the bits act alone, this is the optimum.
    let joined = search.evaluate(vec![flipped(base.solution(), gaining)]).pop()??;
    search.offer([&joined]);
    let preferred = joined.solution().get::<BitVector>()?;
    let (ones, zeros): (Vec<_>, Vec<_>) = bits.into_iter().partition(|&bit| preferred[bit]);
    Some(if ones.len() < zeros.len() { ones } else { zeros })
}
