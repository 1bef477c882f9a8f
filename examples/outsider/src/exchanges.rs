//! A neighbourhood: two facilities exchange their places.

use heurikit::prelude::*;

use crate::assignment::Qap;

pub(crate) struct Exchanges(pub(crate) Arc<Qap>);

impl Neighbourhood for Exchanges {
    type Solution = Permutation;
    type State = Permutation;
    type Move = (usize, usize);

    fn open(&self, places: &Permutation, _: &mut Worker) -> Permutation {
        places.clone()
    }

    fn solution(&self, places: &Permutation) -> Permutation {
        places.clone()
    }

    fn propose(&self, places: &mut Permutation, rng: &mut Rng) -> Option<Self::Move> {
        Some(rng.two_below(places.len()))
    }

    fn sites(&self, places: &Permutation) -> usize {
        places.len()
    }

    fn scan(
        &self,
        _: &Permutation,
        a: usize,
        visitor: &mut impl Visitor<Self::Move>,
    ) -> ControlFlow<()> {
        (0..a).try_for_each(|b| visitor.visit((a, b)))
    }

    fn delta(&self, places: &Permutation, &(a, b): &Self::Move, delta: &mut Delta) {
        let (qap, before) = (&self.0, |facility| places[facility]);
        let after = |facility| {
            before(if facility == a || facility == b { a + b - facility } else { facility })
        };
        let others = (0..qap.size).filter(|&other| other != a && other != b);
        let pairs = others.flat_map(|c| [(a, c), (c, a), (b, c), (c, b)]).chain([
            (a, a),
            (a, b),
            (b, a),
            (b, b),
        ]);
        for (objective, flows) in qap.flows.iter().enumerate() {
            let change = |(x, y)| qap.cost(flows, after, x, y) - qap.cost(flows, before, x, y);
            delta.set(objective, pairs.clone().map(change).sum());
        }
    }

    fn apply(&self, places: &mut Permutation, &(a, b): &Self::Move) -> bool {
        places.swap(a, b);
        true
    }
}
