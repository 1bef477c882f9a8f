//! Draws the new candidates of a race: anywhere at first, and then ever closer to the elites.

use heurikit_framework::Rng;
use heurikit_framework::elementary::{ln, pow};

use super::candidates::RacedCandidates;
use super::space::{Domain, ParameterSpace, Setting, TunedKey};
use crate::forest::Forest;

/// The model picks the most promising of so many draws.
const DRAWS: usize = 40;
/// One candidate in so many is drawn without the model, which may be wrong.
const UNGUIDED: usize = 4;
/// The share of the settings with an elite's choices, the best, that make its centre; and the most.
const CENTRE_SHARE: f64 = 0.3;
const CENTRE_SIZE: usize = 12;
/// After so many draws that are known or cannot run, the space counts as used up.
pub(super) const MOST_TRIES: usize = 200;

pub(super) struct SettingProposer<'a> {
    space: &'a ParameterSpace,
    /// For each elite, the best first, where the good settings with its choices lie.
    centres: Vec<Setting>,
    /// The deviation of a number as a share of its range, and the chance that a choice is made anew.
    reach: f64,
    model: Option<Forest>,
}

impl<'a> SettingProposer<'a> {
    /// `stage` runs from 0 in the first race to 1 in the last.
    pub fn new(
        space: &'a ParameterSpace,
        candidates: &RacedCandidates,
        elites: &[usize],
        stage: f64,
        has_model: bool,
        rng: &mut Rng,
    ) -> Self {
        let model = (has_model && !elites.is_empty()).then(|| candidates.forest(space, rng));
        let ranked =
            Vec::from_iter(candidates.ranking().into_iter().map(|it| &candidates.all[it].setting));
        let centres =
            elites.iter().map(|&index| centre(space, &candidates.all[index].setting, &ranked));
        Self { space, centres: centres.collect(), reach: 0.4 * pow(0.2, stage), model }
    }

    /// The candidate numbered `slot` of the race.
    pub fn propose(
        &self,
        slot: usize,
        is_fit: &dyn Fn(&Setting) -> bool,
        rng: &mut Rng,
    ) -> Option<Setting> {
        if let Some(model) = self.model.as_ref().filter(|_| slot % UNGUIDED != UNGUIDED - 1) {
            let with_luck = |setting: Setting| {
                let (mean, deviation) = model.predict(self.space, &setting);
                (mean - deviation, setting)
            };
            let mut drawn = Vec::from_iter((0..DRAWS).map(|_| with_luck(self.draw(rng))));
            drawn.sort_by(|a, b| a.0.total_cmp(&b.0));
            if let Some((_, best)) = drawn.into_iter().find(|(_, setting)| is_fit(setting)) {
                return Some(best);
            }
        }
        (0..MOST_TRIES).map(|_| self.draw(rng)).find(is_fit)
    }

    fn draw(&self, rng: &mut Rng) -> Setting {
        let weights = Vec::from_iter((1..=self.centres.len()).rev().map(|weight| weight as f64));
        let parent = (!weights.is_empty()).then(|| &self.centres[rng.weighted(&weights)]);
        self.space.setting(&mut |index, key| match parent.and_then(|parent| parent[index]) {
            Some(value) => Some(self.near(key, value, rng)),
            None => Some(key.draw(rng)),
        })
    }

    fn near(&self, key: &TunedKey, value: f64, rng: &mut Rng) -> f64 {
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

/// `elite` with each number at the weighted mean of the best of `ranked` that make the same choices.
/// An elite is partly a lucky one, and the mean takes that luck out.
fn centre(space: &ParameterSpace, elite: &Setting, ranked: &[&Setting]) -> Setting {
    let choices = space.choices(elite);
    let alike = Vec::from_iter(ranked.iter().filter(|setting| space.choices(setting) == choices));
    let count = ((alike.len() as f64 * CENTRE_SHARE).ceil() as usize).min(CENTRE_SIZE);
    space.setting(&mut |index, key| {
        let Domain::Numbers(numbers) = key.domain else { return elite[index] };
        let (mut sum, mut weights) = (0.0, 0.0);
        for (place, value) in (1..=count).zip(&alike).filter_map(|(at, it)| Some((at, it[index]?)))
        {
            let weight = ln((count as f64 + 0.5) / place as f64);
            (sum, weights) = (sum + weight * numbers.share(value), weights + weight);
        }
        (weights > 0.0).then(|| numbers.at(sum / weights))
    })
}
