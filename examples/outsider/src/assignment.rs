//! The quadratic assignment problem: put facilities in places so that heavy flows go short ways.

use std::path::PathBuf;

use heurikit::prelude::*;

use crate::ants::Placing;
use crate::exchanges::Exchanges;

/// The quadratic assignment problem, with one objective per matrix of flows.
#[plugin(kind::Problem, "qap")]
struct QapFile {
    /// A file of numbers: the size n, then n x n distances, then n x n flows per objective.
    instance: PathBuf,
}

impl Spec<kind::Problem> for QapFile {
    fn bind(&self, _: &Setup) -> Result<BoundProblem> {
        let text = Text::read(&self.instance)?;
        let mut words = text.words();
        let (word, line) = words.next().ok_or_else(|| text.error("the file is empty"))?;
        let size = usize::from(line.parse::<u16>(word, "the number of places")?);
        let numbers =
            words.map(|(word, line)| line.finite(word, "a number")).collect::<Result<Vec<_>>>()?;
        if size < 2 || numbers.len() < 2 * size * size || numbers.len() % (size * size) != 0 {
            return Err(
                text.error_at_end(format!("expected two or more matrices of {size} x {size}"))
            );
        }
        let mut flows: Vec<Vec<f64>> = numbers.chunks(size * size).map(<[f64]>::to_vec).collect();
        BoundProblem::new(Qap { size, distances: flows.remove(0), flows })
    }
}

pub(crate) struct Qap {
    pub(crate) size: usize,
    pub(crate) flows: Vec<Vec<f64>>,
    distances: Vec<f64>,
}

impl Qap {
    /// What the flow from facility `a` to `b` costs, where `place` says where each facility is.
    pub(crate) fn cost(
        &self,
        flows: &[f64],
        place: impl Fn(usize) -> u32,
        a: usize,
        b: usize,
    ) -> f64 {
        flows[a * self.size + b] * self.distances[place(a) as usize * self.size + place(b) as usize]
    }
}

impl Problem for Qap {
    type Solution = Permutation;

    fn objectives(&self) -> Vec<Objective> {
        (1..=self.flows.len()).map(|number| Objective::minimise(format!("cost_{number}"))).collect()
    }

    fn space(&self) -> usize {
        self.size
    }

    fn evaluate(&self, places: &Permutation) -> Evaluation {
        let pairs = (0..self.size).flat_map(|a| (0..self.size).map(move |b| (a, b)));
        let total = |flows: &Vec<f64>| {
            pairs.clone().map(|(a, b)| self.cost(flows, |f| places[f], a, b)).sum()
        };
        Evaluation::new(self.flows.iter().map(total))
    }

    fn figures(&self, places: &Permutation) -> Vec<Figure> {
        let mut facilities = Vec::from_iter(0..self.size);
        facilities.sort_by_key(|&facility| places[facility]);
        let cells = String::from_iter(facilities.iter().map(|it| format!("<td>{it}</td>")));
        let table = format!("<table class=grid><tr>{cells}</tr></table>");
        vec![Figure::new("The facility in each place", table)]
    }

    fn capabilities(self: &Arc<Self>) -> Capabilities<Permutation> {
        Capabilities::new().neighbourhood(Exchanges(Arc::clone(self))).graph(Placing(self.size))
    }
}
