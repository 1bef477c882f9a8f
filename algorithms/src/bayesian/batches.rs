//! The search in batches, each of which is answered whole before the next is proposed.

use heurikit_framework::prelude::*;

use super::{MOST_SAMPLES, Modelling, State};

impl Modelling {
    /// Evaluates a design of `count` points, and tells whether there were any.
    fn survey(&self, state: &mut State, count: usize, search: &mut Search) -> bool {
        let mut points = self.design(count, search);
        // A landscape that can count its points answers repeats by itself.
        if !self.landscape.is_countable() || state.front.is_some() {
            let mut domain = self.domain(state, Vec::new());
            for point in points {
                let new = Some(point).filter(|point| domain.has(point));
                let Some(new) = new.or_else(|| domain.random(&mut search.stream())) else { break };
                domain.under_way.push(new);
            }
            points = domain.under_way;
        }
        let has_any = !points.is_empty();
        let new = self.landscape.sample(points, search, &mut state.known);
        self.add(state, new);
        has_any
    }
}

impl Algorithm for Modelling {
    type State = State;

    fn init(&self, search: &mut Search) -> Result<State> {
        let (mut state, design) = self.begin(search);
        self.survey(&mut state, design.next_multiple_of(self.spec.batch), search);
        Ok(state)
    }

    fn step(&self, state: &mut State, search: &mut Search) -> Result<Step> {
        let going_on = |has_more| Ok(if has_more { Step::Continue } else { Step::Finished });
        if self.landscape.is_covered(&state.known) {
            return going_on(false);
        }
        if state.descent.since == state.samples.len() {
            return going_on(self.survey(state, self.design, search));
        }
        let points = self.propose(state, (self.spec.batch, Vec::new()), search);
        if points.is_empty() && state.front.is_some() {
            return going_on(search.is_exhausted());
        }
        let new = self.landscape.sample(points, search, &mut state.known);
        self.learn(state, new, self.spec.batch);
        going_on(true)
    }

    fn admit(&self, state: &mut State, new: &[Individual], search: &mut Search) -> Result<()> {
        self.take_in(state, new, search);
        Ok(())
    }

    fn memory(&self, _: &BoundProblem, evaluations: u64) -> f64 {
        let samples = evaluations.min(MOST_SAMPLES as u64) as usize;
        self.landscape.memory((self.design + samples) as f64, self.design + samples)
    }
}
