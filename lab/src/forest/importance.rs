//! Which keys mattered: how much worse a forest predicts the scores of settings that it has not seen
//! when one key is shuffled among them (Breiman, 2001).

use heurikit_framework::Rng;
use heurikit_framework::elementary::square;

use super::{Features, Forest, TrainingSample};

const FOLDS: usize = 5;
const SHUFFLES: usize = 4;
/// A forest that explains a smaller share of the variance may have done so by luck.
const LEAST_EXPLAINED: f64 = 0.1;
/// Scores that vary less differ only by what their fit has left.
const LEAST_VARIANCE: f64 = 1e-4;

/// Each key's share of the variance of the scores. What they leave of 1 is noise, or is not understood.
pub(crate) fn importance(
    space: &impl Features,
    mut samples: Vec<TrainingSample>,
    trees: usize,
    rng: &mut Rng,
) -> Vec<f64> {
    rng.shuffle(&mut samples);
    let weight: f64 = samples.iter().map(|it| it.weight).sum();
    let mean = samples.iter().map(|it| it.weight * it.score).sum::<f64>() / weight;
    let squares: f64 = samples.iter().map(|it| it.weight * square(it.score - mean)).sum();
    let (mut unexplained, mut losses) = (0.0, vec![0.0; space.count()]);
    let mut shuffled = Vec::new();
    // Among few settings, one that is left out may be the only one with its option.
    let is_few = samples.len() < 4 * FOLDS;
    for fold in 0..FOLDS {
        let seen = samples.iter().enumerate().filter(|(at, _)| is_few || at % FOLDS != fold);
        let forest = Forest::grow(space, &Vec::from_iter(seen.map(|(_, it)| *it)), trees, rng);
        for sample in samples.iter().skip(fold).step_by(FOLDS) {
            let error = |setting: &[Option<f64>]| {
                sample.weight * square(forest.predict(space, setting).0 - sample.score)
            };
            let own = error(sample.setting);
            unexplained += own;
            for (key, loss) in
                losses.iter_mut().enumerate().filter(|it| sample.setting[it.0].is_some())
            {
                for _ in 0..SHUFFLES {
                    let other = rng.pick(&samples).map_or(sample.setting, |it| it.setting);
                    shuffled.clear();
                    shuffled.extend(sample.setting.iter().zip(other).map(|(own, it)| own.or(*it)));
                    shuffled[key] = other[key].or(sample.setting[key]);
                    space.deactivate(&mut shuffled);
                    *loss += error(&shuffled) - own;
                }
            }
        }
    }
    let explained = 1.0 - unexplained / squares;
    let total: f64 = losses.iter().map(|loss| loss.max(0.0)).sum();
    let is_real = squares > LEAST_VARIANCE * weight && explained > LEAST_EXPLAINED && total > 0.0;
    losses
        .iter()
        .map(|loss| if is_real { explained * loss.max(0.0) / total } else { 0.0 })
        .collect()
}
