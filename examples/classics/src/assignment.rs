//! The quadratic assignment problem.

use std::path::PathBuf;

use heurikit::prelude::*;

/// Gives each facility a place, so that the sum of flow times distance is least.
#[plugin(kind::Problem, "qap")]
struct QapFile {
    /// A QAPLIB file: the size, then the two matrices.
    instance: PathBuf,
}

impl Spec<kind::Problem> for QapFile {
    fn bind(&self, _: &Setup) -> Result<BoundProblem> {
        let text = Text::read(&self.instance)?;
        match &crate::numbers(&text)?[..] {
            [size @ (1..), matrices @ ..] if matrices.len() as i64 == 2 * size * size => {
                let mut flows: Vec<_> =
                    matrices.chunks(*size as usize).map(<[i64]>::to_vec).collect();
                BoundProblem::new(Qap { distances: flows.split_off(*size as usize), flows })
            }
            _ => Err(text.error_at_end("expected a size and two square matrices of that size")),
        }
    }
}

struct Qap {
    flows: Vec<Vec<i64>>,
    distances: Vec<Vec<i64>>,
}

impl Problem for Qap {
    type Solution = Permutation;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("cost")]
    }

    fn space(&self) -> usize {
        self.flows.len()
    }

    fn evaluate(&self, places: &Permutation) -> Evaluation {
        let mut cost = 0;
        for (flows, &from) in self.flows.iter().zip(places.iter()) {
            let distances = &self.distances[from as usize];
            cost += flows
                .iter()
                .zip(places.iter())
                .map(|(flow, &to)| flow * distances[to as usize])
                .sum::<i64>();
        }
        (cost as f64).into()
    }
}
