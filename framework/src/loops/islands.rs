//! The island model (Cohoon, Hegde, Martin and Richards, 1987), with any algorithm on each island.

use heurikit_macros::{parameters, plugin};
use serde::{Deserialize, Serialize};

use crate::base::{Error, Result};
use crate::model::{Algorithm, Step, kind};
use crate::plugin::{Slot, Spec, bind_all};
use crate::runtime::branch::Branch;
use crate::runtime::members::{best_first, without};
use crate::runtime::{AnyState, BoundAlgorithm, BoundProblem, Individual, Search};

const MOST_ISLANDS: usize = 1000;
/// The most iterations of an island between two chances to save the run and to stop it.
const LONGEST_TURN: u64 = 100;

/// Runs algorithms side by side on threads, and now and then sends each one's best members to others.
///
/// The islands get equal shares of the evaluations, so one with cheap iterations does more of them
/// to keep up. Each has an archive of its own, and none waits for a migrant or skips one, so the
/// result is the same on any number of threads.
#[plugin(kind::Algorithm, "islands")]
pub struct Islands {
    /// The algorithm of each island.
    #[param(non_empty)]
    of: Vec<Slot<kind::Algorithm>>,
    /// How many times that list is repeated.
    #[param(default = 1, min = 1, max = MOST_ISLANDS)]
    pub copies: usize,
    /// The iterations of an island from one migration to the next.
    #[param(default = 10, min = 1, tune = [1, 200], log)]
    pub every: u64,
    /// How many members an island sends. It keeps them too.
    #[param(default = 2, min = 0, tune = [1, 10], log)]
    pub migrants: usize,
    /// Whether an island takes in a migrant that has the score of one of its members. Such copies of
    /// the best make a population converge sooner.
    #[param(default = true, tune)]
    pub duplicates: bool,
    /// Where they go.
    #[param(default = "ring", tune)]
    pub topology: Topology,
    /// Keeps the result. If left out, cells like an island's that has them, or else one like the first
    /// island's.
    pub archive: Option<Slot<kind::Archive>>,
}

/// Which islands get an island's migrants.
#[parameters]
#[non_exhaustive]
pub enum Topology {
    /// The next in the list; the last sends to the first.
    Ring,
    /// All the others.
    Complete,
}

impl Islands {
    /// Begins with one island, on which `first` runs.
    pub fn new(first: impl Spec<kind::Algorithm>) -> Self {
        let (of, topology) = (vec![Slot::new(first)], Topology::Ring);
        Self { of, copies: 1, every: 10, migrants: 2, duplicates: true, topology, archive: None }
    }

    /// Adds an island after the others.
    #[must_use]
    pub fn beside(mut self, algorithm: impl Spec<kind::Algorithm>) -> Self {
        self.of.push(Slot::new(algorithm));
        self
    }
}

impl Spec<kind::Algorithm> for Islands {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        let count = self.of.len() * self.copies;
        if count > MOST_ISLANDS {
            let message = format!("that makes {count} islands, and the most is {MOST_ISLANDS}");
            return Err(Error::parameter("copies", message));
        }
        let algorithms = bind_all(&self.of, problem)?;
        algorithms.iter().try_for_each(|algorithm| algorithm.new_archive(problem).map(drop))?;
        let cells = || algorithms.iter().find_map(|it| it.archive_of_cells(problem));
        let archive = self.archive.clone().or_else(cells).or(algorithms[0].archive().cloned());
        let algorithms = algorithms.into_iter().cycle().take(count).collect();
        Ok(BoundAlgorithm::new(Archipelago { spec: Self { archive, ..self.clone() }, algorithms }))
    }
}

struct Archipelago {
    spec: Islands,
    algorithms: Vec<BoundAlgorithm>,
}

#[derive(Serialize, Deserialize)]
struct State {
    branches: Vec<Branch>,
    islands: Vec<Island>,
    /// The iterations since the last migration.
    apart: u64,
}

#[derive(Default, Serialize, Deserialize)]
struct Island {
    /// `None` until there is a budget to start with.
    state: Option<AnyState>,
    is_finished: bool,
    arriving: Vec<Individual>,
    #[serde(skip)]
    leaving: Vec<Individual>,
}

impl Island {
    /// Takes in the migrants that have arrived, if it has started.
    fn admit(
        &mut self,
        algorithm: &BoundAlgorithm,
        duplicates: bool,
        search: &mut Search,
    ) -> Result<()> {
        let Some(state) = self.state.as_mut().filter(|_| !self.arriving.is_empty()) else {
            return Ok(());
        };
        let mut newcomers = std::mem::take(&mut self.arriving);
        if !duplicates {
            let (members, archive) =
                (algorithm.members(state, search)?, search.archive().members());
            let held = if members.is_empty() { archive } else { &members };
            newcomers.retain(|new| held.iter().all(|old| old.score() != new.score()));
        }
        algorithm.admit(state, &newcomers, search)
    }

    /// Starts, or does so many `iterations`; and more, until it has done
    /// as many evaluations as the island that was in the `lead`.
    fn advance(
        &mut self,
        algorithm: &BoundAlgorithm,
        (iterations, lead): (u64, u64),
        search: &mut Search,
    ) -> Result<()> {
        let Some(state) = &mut self.state else {
            if !search.is_exhausted() {
                let inherited = std::mem::take(&mut self.arriving);
                search.offer(&inherited);
                self.state = Some(algorithm.init_from(&inherited, search)?);
            }
            return Ok(());
        };
        let (mut done, mut is_behind) = (0, false);
        while (done < iterations || is_behind) && !self.is_finished && !search.is_exhausted() {
            let before = search.evaluations();
            search.begin_iteration();
            self.is_finished = algorithm.step(state, search)? == Step::Finished;
            (done, is_behind) = (done + 1, (before + 1..lead).contains(&search.evaluations()));
        }
        Ok(())
    }

    /// The best `count` of its population and its archive, with ties drawn at random.
    fn emigrants(
        &mut self,
        algorithm: &BoundAlgorithm,
        count: usize,
        search: &mut Search,
    ) -> Result<Vec<Individual>> {
        let Some(state) = &mut self.state else { return Ok(Vec::new()) };
        let archive = search.archive().members();
        let mut members = without(algorithm.members(state, search)?, archive);
        members.extend_from_slice(archive);
        search.stream().shuffle(&mut members);
        Ok(best_first(members).into_iter().take(count).collect())
    }
}

impl Archipelago {
    /// Gives each island a turn of so many `iterations`, after which it `migrates` or not.
    fn turn(
        &self,
        State { branches, islands, .. }: &mut State,
        iterations: u64,
        migrates: bool,
        search: &mut Search,
    ) -> Result<()> {
        let lead = branches.iter().map(Branch::evaluations).max().unwrap_or(0);
        let turns = branches.iter_mut().zip(&self.algorithms).zip(&mut *islands);
        let turns = turns.map(|((branch, algorithm), it)| (branch, algorithm, (algorithm, it)));
        search.side_by_side(turns.collect(), |(algorithm, island), search| {
            island.admit(algorithm, self.spec.duplicates, search)?;
            island.advance(algorithm, (iterations, lead), search)?;
            if migrates {
                island.leaving = island.emigrants(algorithm, self.spec.migrants, search)?;
            }
            Ok(())
        })?;
        branches.iter_mut().zip(&*islands).for_each(|(it, own)| it.is_finished = own.is_finished);
        Ok(())
    }

    fn migrate(&self, islands: &mut [Island]) {
        let count = islands.len();
        let reach = if self.spec.topology == Topology::Ring { 1 } else { count };
        for from in 0..count {
            let leaving = std::mem::take(&mut islands[from].leaving);
            for to in (from + 1..from + count).take(reach) {
                islands[to % count].arriving.extend_from_slice(&leaving);
            }
        }
    }
}

impl Algorithm for Archipelago {
    type State = State;

    fn init(&self, search: &mut Search) -> Result<State> {
        let count = self.algorithms.len();
        // Each island starts from the whole archive, and from its own part of the population.
        let island = |index| {
            let others = search.inherited().iter().chain(search.pilot()).skip(index).step_by(count);
            let arriving = search.archive().members().iter().chain(others).cloned().collect();
            Island { arriving, ..Island::default() }
        };
        let islands = (0..count).map(island).collect();
        let branches = (0..count).map(|_| Branch::new(search)).collect();
        let mut state = State { branches, islands, apart: 0 };
        self.turn(&mut state, 0, false, search)?;
        // The time may be up before any island has begun, and a run still has a solution.
        if search.evaluations() == 0 {
            search.starts(1, None);
        }
        Ok(state)
    }

    fn step(&self, state: &mut State, search: &mut Search) -> Result<Step> {
        let iterations = (self.spec.every - state.apart).min(LONGEST_TURN);
        state.apart = (state.apart + iterations) % self.spec.every;
        let migrates = state.apart == 0 && self.spec.migrants > 0 && state.islands.len() > 1;
        self.turn(state, iterations, migrates, search)?;
        self.migrate(&mut state.islands);
        let is_finished = state.islands.iter().all(|island| island.is_finished);
        Ok(if is_finished { Step::Finished } else { Step::Continue })
    }

    fn members(&self, state: &mut State, search: &Search) -> Result<Vec<Individual>> {
        let mut members = Vec::new();
        for (algorithm, island) in self.algorithms.iter().zip(&mut state.islands) {
            if let Some(state) = &mut island.state {
                members.extend(algorithm.members(state, search)?);
            }
        }
        Ok(members)
    }

    fn admit(&self, state: &mut State, newcomers: &[Individual], _: &mut Search) -> Result<()> {
        state.islands.iter_mut().for_each(|island| island.arriving.extend_from_slice(newcomers));
        Ok(())
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        self.spec.archive.as_ref()
    }

    fn memory(&self, problem: &BoundProblem, evaluations: u64) -> f64 {
        // The largest number stands for no limit, and so for none on any island.
        let count = if evaluations < u64::MAX { self.algorithms.len() as u64 } else { 1 };
        let each = evaluations.div_ceil(count);
        self.algorithms.iter().map(|algorithm| algorithm.memory(problem, each)).sum()
    }
}
