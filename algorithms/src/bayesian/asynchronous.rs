//! The asynchronous search, in which each proposal takes account of those under way.

use heurikit_framework::prelude::*;
use heurikit_framework::{Asynchronous, UnderWay};
use serde::{Deserialize, Serialize};

use super::Modelling;

/// A model is fitted to no fewer answers than this.
const FEWEST: usize = 2;

#[derive(Serialize, Deserialize)]
pub(super) struct State {
    model: super::State,
    /// The points of the design that are yet to go out.
    design: Vec<Vec<f64>>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Note {
    point: Vec<f64>,
    /// The number of the descent that proposed it.
    descent: usize,
    is_modelled: bool,
}

impl Modelling {
    /// Gives a descent that has just begun with no samples its design, and takes that of another away.
    fn renew_design(&self, State { model, design }: &mut State, search: &mut Search) {
        let is_fresh = model.descent.since == model.samples.len();
        *design = self.design(if is_fresh { self.design } else { 0 }, search);
    }
}

impl Asynchronous for Modelling {
    type State = State;
    type Note = Note;

    fn init(&self, search: &mut Search) -> Result<State> {
        let (model, design) = self.begin(search);
        Ok(State { model, design: self.design(design, search) })
    }

    fn propose(
        &self,
        state: &mut State,
        under_way: &[UnderWay<'_, Note>],
        search: &mut Search,
    ) -> Result<Option<(Draft, Note)>> {
        if self.landscape.is_covered(&state.model.known) {
            return Ok(None);
        }
        let point = |it: &UnderWay<Note>| match it.note {
            Some(note) => note.point.clone(),
            None => self.landscape.point(it.solution),
        };
        let under_way = Vec::from_iter(under_way.iter().map(point));
        let State { model, design } = state;
        let domain = self.domain(model, under_way.clone());
        let mut point = std::iter::from_fn(|| design.pop()).find(|point| domain.has(point));
        let mut is_modelled = false;
        if point.is_none() && model.samples.len() >= model.descent.since + FEWEST {
            point = self.propose(model, (1, under_way.clone()), search).pop();
            is_modelled = point.is_some();
            if !is_modelled && model.front.is_none() {
                self.learn(model, Vec::new(), 1);
                self.renew_design(state, search);
            }
        }
        let random = || self.domain(&state.model, under_way).random(&mut search.stream());
        let Some(point) = point.or_else(random) else { return Ok(None) };
        let draft = self.landscape.draft(&point, search);
        Ok(Some((draft, Note { point, descent: state.model.descent.descents, is_modelled })))
    }

    fn receive(
        &self,
        state: &mut State,
        answer: Individual,
        note: Option<Note>,
        search: &mut Search,
    ) -> Result<()> {
        let model = &mut state.model;
        let Some(Note { point, descent, is_modelled }) = note else {
            self.take_in(model, [&answer], search);
            state.design.pop();
            return Ok(());
        };
        let sample = self.landscape.answered(point, answer, search, &mut model.known);
        if descent != model.descent.descents && model.descent.since > 0 {
            // It would draw a fresh descent back to the last one.
            model.samples.insert(model.descent.since, sample);
            model.descent.since += 1;
        } else if descent == model.descent.descents && is_modelled {
            self.learn(model, vec![sample], 1);
            if descent != model.descent.descents {
                self.renew_design(state, search);
            }
        } else {
            self.add(model, vec![sample]);
        }
        Ok(())
    }
}
