//! Draws the new candidates of a race: anywhere at first, and then ever closer to the elites.

use heurikit_framework::Rng;

use super::field::Field;
use super::forest::Forest;
use super::space::{Domain, Key, Setting, Space};

/// The model picks the most promising of so many draws.
const DRAWS: usize = 40;
/// One candidate in so many is drawn without the model, which may be wrong.
const UNGUIDED: usize = 4;
/// After so many draws that are known or cannot run, the space counts as used up.
pub(super) const MOST_TRIES: usize = 200;

pub(super) struct Proposer<'a> {
    space: &'a Space,
    /// The best first.
    elites: Vec<Setting>,
    /// The deviation of a number as a share of its range, and the chance that a choice is made anew.
    reach: f64,
    model: Option<Forest>,
}

impl<'a> Proposer<'a> {
    /// `stage` runs from 0 in the first race to 1 in the last.
    pub fn new(
        space: &'a Space,
        field: &Field,
        elites: &[usize],
        stage: f64,
        has_model: bool,
        rng: &mut Rng,
    ) -> Self {
        let model = (has_model && !elites.is_empty()).then(|| Forest::grow(space, field, rng));
        let elites = elites.iter().map(|&index| field.candidates[index].setting.clone()).collect();
        Self { space, elites, reach: 0.4 * 0.25_f64.powf(stage), model }
    }

    /// The candidate numbered `slot` of the race.
    pub fn propose(
        &self,
        slot: usize,
        is_fit: &dyn Fn(&Setting) -> bool,
        rng: &mut Rng,
    ) -> Option<Setting> {
        if let Some(model) = self.model.as_ref().filter(|_| slot % UNGUIDED != UNGUIDED - 1) {
            let drawn = (0..DRAWS).map(|_| self.draw(rng));
            let mut drawn = Vec::from_iter(drawn.map(|it| (model.promise(self.space, &it), it)));
            drawn.sort_by(|a, b| a.0.total_cmp(&b.0));
            if let Some((_, best)) = drawn.into_iter().find(|(_, setting)| is_fit(setting)) {
                return Some(best);
            }
        }
        (0..MOST_TRIES).map(|_| self.draw(rng)).find(is_fit)
    }

    fn draw(&self, rng: &mut Rng) -> Setting {
        let weights = Vec::from_iter((1..=self.elites.len()).rev().map(|weight| weight as f64));
        let parent = (!weights.is_empty()).then(|| &self.elites[rng.weighted(&weights)]);
        self.space.setting(&mut |index, key| match parent.and_then(|parent| parent[index]) {
            Some(value) => Some(self.near(key, value, rng)),
            None => Some(key.draw(rng)),
        })
    }

    fn near(&self, key: &Key, value: f64, rng: &mut Rng) -> f64 {
        match key.domain {
            Domain::Options(_) if rng.chance(0.1 + self.reach) => key.draw(rng),
            Domain::Options(_) => value,
            // Reflected at the ends, so that they are not drawn more often than their neighbours.
            Domain::Numbers(numbers) => {
                let share = (numbers.share(value) + self.reach * rng.normal()).rem_euclid(2.0);
                numbers.at(share.min(2.0 - share))
            }
        }
    }
}
