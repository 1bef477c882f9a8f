//! MAP-Elites (Mouret and Clune, 2015): the archive is the population.

use heurikit_macros::plugin;

use super::kind;
use crate::base::{Error, Result};
use crate::loops::archive::{Cells, Descriptor};
use crate::model::{Algorithm, BoundCrossover, BoundOperator, Step};
use crate::plugin::{Slot, Spec, bind_some, parse_value_at};
use crate::runtime::{BoundAlgorithm, BoundProblem, Draft, Search, Worker};

/// MAP-Elites (Mouret and Clune, 2015): keeps the best solution in each cell of a grid over some
/// outputs, objectives or variables, and breeds from cells drawn at random.
///
/// Unlike the paper's, it breeds a batch of children at a time, and its cells never split.
#[plugin(kind::Algorithm, "map_elites")]
pub struct MapElites {
    /// The axes of the grid.
    #[param(non_empty)]
    cells: Vec<Descriptor>,
    /// With several objectives, the weight of each in the sum that decides. Equal if left out.
    #[param(min = 0)]
    pub weights: Option<Vec<f64>>,
    /// The solutions that it starts with.
    #[param(default = 100, min = 1, max = 1_000_000, tune = [10, 2000], log)]
    pub starts: usize,
    /// The children of each iteration.
    #[param(default = 100, min = 1, max = 1_000_000, tune = [10, 400], log)]
    pub offspring: usize,
    /// Turns a random solution into a start.
    pub initialise: Option<Slot<kind::Operator>>,
    /// Mixes two elites.
    #[param(toml = "{ type = \"standard\", probability = 0.9 }", tune)]
    pub crossover: Slot<kind::Crossover>,
    /// Changes each child.
    #[param(default = "standard", tune)]
    pub mutation: Slot<kind::Operator>,
}

impl MapElites {
    /// Fills a grid with these axes.
    pub fn new(cells: impl IntoIterator<Item = Descriptor>) -> Result<Self> {
        let blank: Self = parse_value_at("", "{ cells = [{}] }")?;
        Ok(Self { cells: cells.into_iter().collect(), ..blank })
    }
}

impl Spec<kind::Algorithm> for MapElites {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        let cells = Cells::weighted(self.cells.clone(), self.weights.clone());
        cells.bind(problem)?;
        Ok(BoundAlgorithm::new(Illumination {
            starts: self.starts,
            offspring: self.offspring,
            initialise: bind_some(&self.initialise, problem)?,
            crossover: self.crossover.bind(problem)?,
            mutation: self.mutation.bind(problem)?,
            cells: cells.count(),
            archive: Slot::new(cells),
        }))
    }
}

struct Illumination {
    starts: usize,
    offspring: usize,
    initialise: Option<BoundOperator>,
    crossover: BoundCrossover,
    mutation: BoundOperator,
    cells: f64,
    archive: Slot<kind::Archive>,
}

impl Illumination {
    fn child(&self, worker: &mut Worker) -> Draft {
        let elites = worker.archive().members();
        if elites.is_empty() {
            return worker.fresh_draft(self.initialise.as_ref());
        }
        let [mut child, mut mate] =
            [(); 2].map(|()| elites[worker.rng().below(elites.len())].draft());
        self.crossover.cross(&mut child, &mut mate, worker);
        self.mutation.apply(&mut child, worker);
        child
    }
}

impl Algorithm for Illumination {
    type State = ();

    fn init(&self, search: &mut Search) -> Result<()> {
        if !search.archive().keeps_dominated() {
            let error =
                Error::input("`map_elites` needs an archive of cells, and the run has another");
            return Err(error.help("leave out the `archive` of the phases that it is among"));
        }
        search.offer(&search.inherited().to_vec());
        search.starts(self.starts, self.initialise.as_ref());
        Ok(())
    }

    fn step(&self, _: &mut (), search: &mut Search) -> Result<Step> {
        let children = search.parallel(self.offspring, |_, worker| self.child(worker));
        let children = search.evaluate(children);
        search.offer(children.iter().flatten());
        Ok(Step::Continue)
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.archive)
    }

    fn memory(&self, problem: &BoundProblem, evaluations: u64) -> f64 {
        // Under no limit on evaluations there is no telling how many cells get filled.
        let filled = if evaluations < u64::MAX { self.cells.min(evaluations as f64) } else { 0.0 };
        (filled + self.starts.max(self.offspring) as f64) * problem.solution_bytes()
    }
}
