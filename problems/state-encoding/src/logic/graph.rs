//! An and-inverter graph, in which sums of products are factored and equal parts are shared.

use super::diagram::{FALSE, MOST_VARIABLES, Memo, ProductTerm, TRUE, pair};

/// Twice the number of a node, plus 1 if it is inverted. The constant comes first, then the
/// variables, then the AND nodes.
pub(super) type Signal = u32;

const FIRST_GATE: usize = 1 + MOST_VARIABLES;

#[derive(Default)]
pub(super) struct AndInverterGraph {
    gates: Vec<[Signal; 2]>,
    unique: Memo<Signal>,
    /// For each gate, the last count that reached it.
    counted_in: Vec<u64>,
    counts: u64,
}

fn literals(mut cube: ProductTerm) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (cube != 0).then(|| cube.trailing_zeros() as usize);
        cube &= cube.wrapping_sub(1);
        lowest
    })
}

impl AndInverterGraph {
    pub(super) fn entries(&self) -> usize {
        self.gates.len()
    }

    fn and(&mut self, a: Signal, b: Signal) -> Signal {
        match (a.min(b), a.max(b)) {
            (FALSE, _) => FALSE,
            (TRUE, other) => other,
            (a, b) if a == b => a,
            (a, b) if a == b ^ 1 => FALSE,
            (a, b) => *self.unique.entry(pair(a, b)).or_insert_with(|| {
                self.gates.push([a, b]);
                2 * (FIRST_GATE + self.gates.len() - 1) as Signal
            }),
        }
    }

    fn or(&mut self, a: Signal, b: Signal) -> Signal {
        self.and(a ^ 1, b ^ 1) ^ 1
    }

    fn product(&mut self, cube: ProductTerm) -> Signal {
        literals(cube).fold(TRUE, |product, literal| self.and(product, literal as Signal + 2))
    }

    /// The sum of `cubes`, with the commonest literal taken out again and again.
    pub(super) fn factor(&mut self, mut cubes: &mut [ProductTerm]) -> Signal {
        if let [only] = cubes {
            return self.product(*only);
        }
        let mut uses = [0u32; ProductTerm::BITS as usize];
        cubes.iter().flat_map(|&cube| literals(cube)).for_each(|literal| uses[literal] += 1);
        let present = cubes.iter().fold(0, |all, cube| all | cube);
        // Products of a cube and a factored rest.
        let mut terms: Vec<(ProductTerm, Signal)> = Vec::new();
        while let Some(commonest) = literals(present)
            .filter(|&literal| uses[literal] > 1)
            .min_by_key(|&literal| !uses[literal])
        {
            let (mut taken, mut common) = (0, ProductTerm::MAX);
            for index in 0..cubes.len() {
                if cubes[index] >> commonest & 1 == 1 {
                    common &= cubes[index];
                    literals(cubes[index]).for_each(|literal| uses[literal] -= 1);
                    cubes.swap(taken, index);
                    taken += 1;
                }
            }
            let quotient;
            (quotient, cubes) = cubes.split_at_mut(taken);
            quotient.iter_mut().for_each(|cube| *cube &= !common);
            terms.push((common, self.factor(quotient)));
        }
        let mut sum = FALSE;
        for &cube in &*cubes {
            let product = self.product(cube);
            sum = self.or(sum, product);
        }
        // Terms with the same rest share it: ak + bk = (a + b)k.
        while let Some((cube, rest)) = terms.pop() {
            let before = if terms.iter().any(|term| term.1 == rest) {
                let alike = terms.extract_if(.., |term| term.1 == rest).map(|term| term.0);
                self.factor(&mut alike.chain([cube]).collect::<Vec<_>>())
            } else {
                self.product(cube)
            };
            let term = self.and(before, rest);
            sum = self.or(sum, term);
        }
        sum
    }

    /// The AND nodes that `outputs` need.
    pub(super) fn size(&mut self, mut outputs: Vec<Signal>) -> u32 {
        self.counted_in.resize(self.gates.len(), 0);
        self.counts += 1;
        let mut size = 0;
        while let Some(signal) = outputs.pop() {
            if let Some(gate) = (signal as usize / 2).checked_sub(FIRST_GATE)
                && std::mem::replace(&mut self.counted_in[gate], self.counts) != self.counts
            {
                size += 1;
                outputs.extend(self.gates[gate]);
            }
        }
        size
    }
}

#[cfg(test)]
mod tests {
    use heurikit_framework::Rng;

    use super::*;

    impl AndInverterGraph {
        fn value(&self, signal: Signal, point: u32) -> bool {
            let plain = match signal as usize / 2 {
                0 => false,
                node if node < FIRST_GATE => point >> (node - 1) & 1 == 1,
                node => self.gates[node - FIRST_GATE].iter().all(|&input| self.value(input, point)),
            };
            plain ^ (signal & 1 == 1)
        }
    }

    #[test]
    fn factoring_keeps_the_function() {
        let (mut graph, rng) = (AndInverterGraph::default(), &mut Rng::new(1));
        for _ in 0..300 {
            let count = rng.below(12);
            let cubes: Vec<ProductTerm> = (0..count)
                .map(|_| (0..6).map(|at| [0, 0, 1, 2][rng.below(4)] << (2 * at)).sum())
                .collect();
            let signal = graph.factor(&mut cubes.clone());
            for point in 0..64 {
                let holds = |&cube: &ProductTerm| {
                    literals(cube)
                        .all(|literal| (point >> (literal / 2) & 1) as usize != literal % 2)
                };
                assert_eq!(graph.value(signal, point), cubes.iter().any(holds));
            }
        }
    }

    #[test]
    fn a_product_of_sums_is_found() {
        let (mut graph, [a, b, c, d]) = (AndInverterGraph::default(), [1, 4, 16, 64]);
        let signal = graph.factor(&mut [a | c, a | d, b | c, b | d]);
        assert_eq!(graph.size(vec![signal]), 3);
    }
}
