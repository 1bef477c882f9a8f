//! What the populations of points share in an asynchronous search: filling them, and evaluating no
//! point twice.

use heurikit_framework::prelude::*;
use heurikit_framework::{Asynchronous, UnderWay};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{KnownPoints, Landscape, Sample};

/// After so many repeats in a row it proposes random points, and after as many more it waits.
const MOST_REPEATS: usize = 1000;

/// A population that gives and takes one point at a time.
pub(crate) trait SteadyState: Send + Sync + 'static {
    type State: Serialize + DeserializeOwned + Send + 'static;
    /// What a point was bred for.
    type Role: Serialize + DeserializeOwned + Send + 'static;

    fn landscape(&self) -> &Landscape;

    /// The members that it wants now.
    fn size(&self, search: &Search) -> usize;

    fn found(&self, members: Vec<Sample>, search: &mut Search) -> Self::State;

    /// A snapped point, beside those `under_way`; `None` if there are too few members to breed from.
    fn breed(
        &self,
        state: &mut Self::State,
        under_way: &[&Self::Role],
        search: &mut Search,
    ) -> Option<(Vec<f64>, Self::Role)>;

    /// Takes in a `sample`, which has a `role` if it was bred. It gives the number of random points
    /// that it now wants, in order to start afresh.
    fn take(
        &self,
        state: &mut Self::State,
        sample: Sample,
        role: Option<Self::Role>,
        search: &mut Search,
    ) -> usize;

    fn samples<'a>(&self, state: &'a Self::State) -> &'a [Sample];
}

/// The asynchronous form of a population.
pub(crate) struct OneByOne<P>(pub(crate) P);

#[derive(Serialize, Deserialize)]
pub(crate) struct State<Population> {
    population: Population,
    /// The random points that are to go out before any is bred.
    design: Vec<Vec<f64>>,
    known: KnownPoints,
}

impl<P: SteadyState> OneByOne<P> {
    fn take(
        &self,
        state: &mut State<P::State>,
        sample: Sample,
        role: Option<P::Role>,
        search: &mut Search,
    ) {
        if let wanted @ 1.. = self.0.take(&mut state.population, sample, role, search) {
            state.design = self.0.landscape().cube.latin_sample(wanted, &mut search.stream());
        }
    }
}

impl<P: SteadyState> Asynchronous for OneByOne<P> {
    type State = State<P::State>;
    type Note = (Vec<f64>, Option<P::Role>);

    fn init(&self, search: &mut Search) -> Result<Self::State> {
        let mut known = KnownPoints::default();
        let (given, design) = self.0.landscape().founders(self.0.size(search), search, &mut known);
        Ok(State { population: self.0.found(given, search), design, known })
    }

    fn propose(
        &self,
        state: &mut Self::State,
        under_way: &[UnderWay<'_, Self::Note>],
        search: &mut Search,
    ) -> Result<Option<(Draft, Self::Note)>> {
        let landscape = self.0.landscape();
        let roles = Vec::from_iter(under_way.iter().filter_map(|it| it.note?.1.as_ref()));
        for repeats in 0..2 * MOST_REPEATS {
            if landscape.is_covered(&state.known) {
                break;
            }
            let breeds = state.design.is_empty() && repeats < MOST_REPEATS;
            let bred = breeds.then(|| self.0.breed(&mut state.population, &roles, search));
            let (point, role) = bred.flatten().unzip();
            let point = point
                .or_else(|| state.design.pop())
                .unwrap_or_else(|| landscape.cube.latin_sample(1, &mut search.stream()).concat());
            let is_same = |it: &UnderWay<'_, Self::Note>| {
                it.note.is_some_and(|(other, _)| landscape.is_repeat(&point, other))
            };
            if let Some(reading) = landscape.recall(&point, &state.known) {
                self.take(state, Sample { point, reading }, role, search);
            } else if !under_way.iter().any(is_same) {
                return Ok(Some((landscape.draft(&point, search), (point, role))));
            }
        }
        Ok(None)
    }

    fn receive(
        &self,
        state: &mut Self::State,
        answer: Individual,
        note: Option<Self::Note>,
        search: &mut Search,
    ) -> Result<()> {
        let (landscape, known) = (self.0.landscape(), &mut state.known);
        if let Some((point, role)) = note {
            let sample = landscape.answered(point, answer, search, known);
            self.take(state, sample, role, search);
        } else if let Some(sample) = landscape.take_in([&answer], 1, search, known).pop() {
            // A result from elsewhere saves a random one.
            state.design.pop();
            self.take(state, sample, None, search);
        }
        Ok(())
    }

    fn members(&self, state: &mut Self::State, _: &Search) -> Result<Vec<Individual>> {
        Ok(Sample::members(self.0.samples(&state.population)))
    }
}
