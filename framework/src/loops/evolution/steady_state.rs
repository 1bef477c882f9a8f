//! An evolution in an asynchronous search: a child for each free worker, and survival as answers come.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Pool;
use super::children::Children;
use super::generation::Evolution;
use super::population::Population;
use crate::base::Result;
use crate::model::{Asynchronous, UnderWay};
use crate::runtime::{Draft, Individual, Search};

pub(super) struct SteadyState {
    pub(super) evolution: Arc<Evolution>,
    /// How many answers compete with the population at a time.
    pub(super) gathered: usize,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct State {
    /// It is empty until there are enough newcomers to fill it.
    population: Population,
    /// The answers that have yet to compete, each with the place of its parent.
    newcomers: Vec<(Individual, Option<usize>)>,
    /// The proposals since it was filled.
    proposed: usize,
}

impl Evolution {
    /// The one child of the `parents`, of which `children` holds copies.
    pub(super) fn only_child(
        &self,
        pool: Option<Pool<'_>>,
        parents: &[usize],
        children: &mut Children,
        search: &mut Search,
    ) -> Option<Draft> {
        self.vary(pool, parents, 1, children, search);
        children.drafts.drain(..).next().filter(|_| children.is_born[0])
    }

    pub(super) fn immigrant(&self, search: &mut Search) -> Draft {
        search.single(|worker| worker.fresh_draft(self.initialise.as_ref()))
    }
}

impl SteadyState {
    /// Lets the newcomers compete, if there are enough of them; true if so.
    fn renew(&self, State { population, newcomers, .. }: &mut State, search: &mut Search) -> bool {
        let (evolution, parents) = (&self.evolution, population.members.len());
        if newcomers.len() < if parents == 0 { evolution.population } else { self.gathered } {
            return false;
        }
        let length = (newcomers.len() as f64 / evolution.population as f64).min(1.0);
        population.children.origins.clear();
        for (newcomer, origin) in newcomers.drain(..) {
            population.members.push(newcomer);
            population.children.origins.push(origin.filter(|&origin| origin < parents));
        }
        let survivors = evolution.replace(population, parents, length, search);
        evolution.narrow(population, survivors, search);
        true
    }
}

impl Asynchronous for SteadyState {
    type State = State;
    /// The place of a child's first parent.
    type Note = Option<usize>;

    fn init(&self, search: &mut Search) -> Result<State> {
        let held = search.held(self.evolution.population).into_iter();
        let mut state =
            State { newcomers: held.map(|it| (it, None)).collect(), ..State::default() };
        self.renew(&mut state, search);
        Ok(state)
    }

    fn propose(
        &self,
        State { population, proposed, .. }: &mut State,
        _: &[UnderWay<'_, Option<usize>>],
        search: &mut Search,
    ) -> Result<Option<(Draft, Option<usize>)>> {
        let (evolution, size) = (&self.evolution, population.members.len());
        // Immigrants have the share that they have in a generation.
        let turn = *proposed % (evolution.offspring + evolution.immigrants);
        *proposed += usize::from(size > 0);
        if size == 0 || turn >= evolution.offspring {
            return Ok(Some((evolution.immigrant(search), None)));
        }
        let (candidates, cancelled) =
            (evolution.candidates(&population.members, search), search.overtime());
        let pool = Pool {
            external: candidates.len() - size,
            ..Pool::cancellable(&candidates, &cancelled)
        };
        let fitness = evolution.rate(pool, population.fitness.take());
        let parents = evolution.select(pool, &fitness, 1, search);
        population.fitness = Some(fitness);
        population.children.copy(pool.members, &parents, search.problem());
        let child = evolution.only_child(Some(pool), &parents, &mut population.children, search);
        Ok(child.map(|child| (child, Some(parents[0]).filter(|&parent| parent < size))))
    }

    fn receive(
        &self,
        state: &mut State,
        answer: Individual,
        origin: Option<Option<usize>>,
        search: &mut Search,
    ) -> Result<()> {
        state.newcomers.push((answer, origin.flatten()));
        if !self.renew(state, search) && search.archive().follows_population() {
            // It may have come together with an answer whose survivors have since become the archive.
            search.offer(state.newcomers.last().map(|(answer, _)| answer));
        }
        Ok(())
    }

    fn members(&self, state: &mut State, _: &Search) -> Result<Vec<Individual>> {
        let newcomers = state.newcomers.iter().map(|(newcomer, _)| newcomer);
        Ok(state.population.members.iter().chain(newcomers).cloned().collect())
    }
}
