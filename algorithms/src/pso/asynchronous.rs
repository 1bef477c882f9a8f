//! A swarm without a wait: a particle flies on as soon as a worker is free, towards the best points
//! that are known by then.

use heurikit_framework::Search;
use serde::{Deserialize, Serialize};

use super::{Flight, Swarm};
use crate::numeric::{Landscape, Sample, SteadyState};

#[derive(Default, Serialize, Deserialize)]
pub(super) struct State {
    swarm: Swarm,
    /// The particle whose turn is next.
    next: usize,
    /// Those of the flights so far.
    answers: usize,
}

impl SteadyState for Flight {
    type State = State;
    /// The particle that has flown.
    type Role = usize;

    fn landscape(&self) -> &Landscape {
        &self.landscape
    }

    fn size(&self, search: &Search) -> usize {
        self.spec.population.max(search.workers().unwrap_or(0))
    }

    fn found(&self, members: Vec<Sample>, search: &mut Search) -> State {
        let mut state = State::default();
        self.join(members, &mut state.swarm, search);
        state
    }

    /// The particles fly in turn. One that is under way is passed over, unless all are.
    fn breed(
        &self,
        State { swarm, next, .. }: &mut State,
        under_way: &[&usize],
        search: &mut Search,
    ) -> Option<(Vec<f64>, usize)> {
        let count = Some(swarm.bests.len()).filter(|&count| count > 1)?;
        let idle = (*next..*next + count).map(|it| it % count).find(|it| !under_way.contains(&it));
        let own = idle.unwrap_or(*next % count);
        *next = own + 1;
        Some((self.fly(own, self.leader(own, swarm), swarm, &mut search.stream()), own))
    }

    fn take(
        &self,
        State { swarm, answers, .. }: &mut State,
        sample: Sample,
        particle: Option<usize>,
        search: &mut Search,
    ) -> usize {
        match particle {
            Some(own) => {
                swarm.visit(own, sample);
                *answers += 1;
                if answers.is_multiple_of(swarm.bests.len()) {
                    swarm.tolerance.shrink(search.progress());
                }
            }
            None if swarm.bests.len() < self.size(search) => self.join(vec![sample], swarm, search),
            None => swarm.adopt(sample),
        }
        0
    }

    fn samples<'a>(&self, state: &'a State) -> &'a [Sample] {
        &state.swarm.bests
    }
}
