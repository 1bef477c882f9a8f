//! Differential evolution without a wait: a trial takes its place as soon as it is answered, and a
//! generation is as many answers as there are members.

use heurikit_framework::Search;
use serde::{Deserialize, Serialize};

use super::{DePopulation, DifferentialEvolution, LEAST_POPULATION, Setting};
use crate::numeric::{KnownPoints, Landscape, Sample, SteadyState, Tolerance};

#[derive(Serialize, Deserialize)]
pub(super) struct State {
    population: DePopulation,
    /// How many members have been challenged in this round; 0 before the first.
    trials: usize,
    /// Those of this generation.
    answers: usize,
    successes: Vec<(f64, Setting)>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Challenge {
    /// The member's point, since its place changes with each generation.
    parent: Vec<f64>,
    setting: Setting,
}

impl SteadyState for DifferentialEvolution {
    type State = State;
    type Role = Challenge;

    fn landscape(&self) -> &Landscape {
        &self.landscape
    }

    fn size(&self, search: &Search) -> usize {
        self.size(search).max(search.workers().unwrap_or(0))
    }

    fn found(&self, members: Vec<Sample>, search: &mut Search) -> State {
        let population = self.begin(members, KnownPoints::default(), search);
        State { population, trials: 0, answers: 0, successes: Vec::new() }
    }

    /// The members are challenged in turn.
    fn breed(
        &self,
        State { population, trials, .. }: &mut State,
        _: &[&Challenge],
        search: &mut Search,
    ) -> Option<(Vec<f64>, Challenge)> {
        (population.members.len() >= LEAST_POPULATION).then_some(())?;
        if *trials == 0 {
            population.tolerance = Tolerance::new(&population.members, search.progress());
            population.cull(SteadyState::size(self, search));
        }
        let (own, rng) = (*trials % population.members.len(), &mut search.stream());
        *trials = own + 1;
        let (parent, setting) =
            (population.members[own].point.clone(), self.setting(population, rng));
        Some((self.trial(own, population, setting, rng), Challenge { parent, setting }))
    }

    /// A sample that has no parent among the members joins them, until the generation ends.
    fn take(
        &self,
        state: &mut State,
        sample: Sample,
        challenge: Option<Challenge>,
        search: &mut Search,
    ) -> usize {
        let State { population, trials, answers, successes } = state;
        let place = |Challenge { parent, setting }| {
            Some((population.members.iter().position(|it| it.point == parent)?, setting))
        };
        match challenge.and_then(place) {
            Some((own, setting)) => {
                successes.extend(self.contest(own, sample, population).map(|it| (it, setting)));
            }
            None => population.members.push(sample),
        }
        let size = SteadyState::size(self, search);
        *answers += usize::from(*trials > 0);
        if *answers < size.min(population.members.len()) {
            return 0;
        }
        population.learn(&std::mem::take(successes), size, &mut search.stream(), search);
        population.cull(size);
        *answers = 0;
        if !population.has_collapsed() {
            return 0;
        }
        *state = self.found(Vec::new(), search);
        size
    }

    fn samples<'a>(&self, state: &'a State) -> &'a [Sample] {
        &state.population.members
    }
}
