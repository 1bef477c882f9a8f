//! MAP-Elites (Mouret and Clune, 2015): the archive is the population.

use std::sync::Arc;

use heurikit_macros::plugin;

use super::children::Children;
use super::generation::Evolution;
use super::population::Population;
use super::{Generational, InTurn, Violation, kind};
use crate::base::{Error, Result};
use crate::loops::archive::{Cells, Descriptor};
use crate::model::{Algorithm, Asynchronous, Step, UnderWay};
use crate::plugin::{Slot, Spec, bind_some, parse_value_at};
use crate::runtime::{BoundAlgorithm, BoundProblem, Draft, Individual, Search};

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
    /// Improves each child after its mutation.
    pub local_search: Option<Slot<kind::Operator>>,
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
        let breeding = Evolution {
            population: 0,
            offspring: self.offspring,
            immigrants: 0,
            mate_with_archive: false,
            initialise: bind_some(&self.initialise, problem)?,
            fitness: Box::new(Violation),
            selection: Box::new(InTurn),
            crossover: self.crossover.bind(problem)?,
            mutation: self.mutation.bind(problem)?,
            local_search: bind_some(&self.local_search, problem)?,
            replacement: Box::new(Generational),
            archive: Slot::new(cells.clone()),
        };
        let illumination = Illumination {
            breeding: Arc::new(breeding),
            starts: self.starts,
            cells: cells.count(),
        };
        Ok(BoundAlgorithm::new(illumination.clone()).or_asynchronous(illumination))
    }
}

#[derive(Clone)]
struct Illumination {
    /// Makes and evaluates the children. The archive does the rest of its work.
    breeding: Arc<Evolution>,
    starts: usize,
    cells: f64,
}

/// Gives each solution that the search inherits a chance of a cell.
fn take_over(search: &mut Search) -> Result<()> {
    if !search.archive().keeps_dominated() {
        let error = Error::input("`map_elites` needs an archive of cells, and the run has another");
        return Err(error.help("leave out the `archive` of the phases that it is among"));
    }
    search.offer(&search.inherited().to_vec());
    Ok(())
}

/// Draws the parents of so many `offspring` from the archive, and has `children` begin as their
/// copies. `None` if the archive is empty.
fn draw(offspring: usize, children: &mut Children, search: &mut Search) -> Option<Vec<usize>> {
    let (mut rng, elites) = (search.stream(), search.archive().members());
    elites.first()?;
    let parents =
        Vec::from_iter((0..offspring.next_multiple_of(2)).map(|_| rng.below(elites.len())));
    children.copy(elites, &parents, search.problem());
    Some(parents)
}

impl Algorithm for Illumination {
    /// Empty between two steps, but for its allocations.
    type State = Population;

    fn init(&self, search: &mut Search) -> Result<Population> {
        take_over(search)?;
        search.starts(self.starts, self.breeding.initialise.as_ref());
        Ok(Population::default())
    }

    fn step(&self, population: &mut Population, search: &mut Search) -> Result<Step> {
        let offspring = self.breeding.offspring;
        let Some(parents) = draw(offspring, &mut population.children, search) else {
            search.starts(self.starts, self.breeding.initialise.as_ref());
            return Ok(Step::Continue);
        };
        self.breeding.vary(None, &parents, offspring, &mut population.children, search);
        self.breeding.evaluate(&parents, population, search);
        search.offer(&population.members);
        population.keep(&[]);
        Ok(Step::Continue)
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.breeding.archive)
    }

    fn memory(&self, problem: &BoundProblem, evaluations: u64) -> f64 {
        // Under no limit on evaluations there is no telling how many cells get filled.
        let filled = if evaluations < u64::MAX { self.cells.min(evaluations as f64) } else { 0.0 };
        (filled + self.starts.max(self.breeding.offspring) as f64) * problem.solution_bytes()
    }
}

impl Asynchronous for Illumination {
    /// The starts that are yet to be proposed.
    type State = usize;
    type Note = ();

    fn init(&self, search: &mut Search) -> Result<usize> {
        let held = search.held(self.starts).len();
        take_over(search).map(|()| self.starts - held)
    }

    fn propose(
        &self,
        starts: &mut usize,
        _: &[UnderWay<'_, ()>],
        search: &mut Search,
    ) -> Result<Option<(Draft, ())>> {
        let children = &mut Children::default();
        let parents = if *starts == 0 { draw(1, children, search) } else { None };
        *starts = starts.saturating_sub(1);
        let draft = match parents {
            Some(parents) => self.breeding.only_child(None, &parents, children, search),
            None => Some(self.breeding.immigrant(search)),
        };
        Ok(draft.map(|draft| (draft, ())))
    }

    /// The archive has been offered it, which is all.
    fn receive(&self, _: &mut usize, _: Individual, _: Option<()>, _: &mut Search) -> Result<()> {
        Ok(())
    }
}
