//! Ranking a generation by a quadratic model, with as few evaluations as will confirm the model:
//! lq-CMA-ES (Hansen, 2019).

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::distribution::{Distribution, Offspring};
use super::quadratic::Quadratic;
use crate::numeric::{Cube, Reading, least_first};

/// The rank correlation with the latest evaluations at which the model is trusted.
const TRUSTED: f64 = 0.85;
const LEAST_COMPARED: usize = 15;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Screen {
    /// The latest evaluations, as points and costs.
    recent: VecDeque<(Vec<f64>, f64)>,
}

/// The evaluations that a model is fitted to, where the distribution is a standard normal one.
type Data = Vec<(Vec<f64>, f64)>;

impl Screen {
    /// Evaluates the most promising samples of `generation` through `read`, in multiples of `batch`,
    /// until the model agrees with them. It gives each sample's reading if it has one, and the
    /// samples in order from the best; `None` if the budget ends first.
    pub(super) fn rank(
        &mut self,
        (distribution, cube): (&Distribution, &Cube),
        generation: &mut Offspring,
        batch: usize,
        mut read: impl FnMut(&Offspring, &[usize]) -> Vec<Reading>,
    ) -> Option<(Vec<Option<Reading>>, Vec<usize>)> {
        let count = generation.len();
        let capacity = count.max(2 * Quadratic::sizes(cube.ordered())[2]);
        self.recent.drain(..self.recent.len().saturating_sub(capacity));
        let whiten =
            |(point, cost): &(Vec<f64>, f64)| (distribution.whiten(cube, generation, point), *cost);
        let mut data: Data = self.recent.iter().map(whiten).collect();
        let mut model = fit(&data);
        if let Some(minimum) = model.as_ref().and_then(Quadratic::minimum) {
            distribution.inject(cube, generation, minimum);
        }
        let whitened: Vec<_> =
            generation.points().map(|point| distribution.whiten(cube, generation, point)).collect();
        let order = |model: &Option<Quadratic>| {
            let value = |point: &Vec<f64>| model.as_ref().map_or(0.0, |model| model.value(point));
            least_first(&whitened.iter().map(value).collect::<Vec<_>>())
        };

        let (mut readings, mut done, mut is_feasible) = (vec![None; count], 0, true);
        while done < count {
            let wanted = if is_feasible { done / 2 + 1 + count / 50 } else { count };
            let open = order(&model).into_iter().filter(|&sample| readings[sample].is_none());
            let chosen: Vec<usize> = open.take(wanted.next_multiple_of(batch)).collect();
            let new = read(generation, &chosen);
            if new.len() < chosen.len() {
                return None;
            }
            done += new.len();
            for (&sample, reading) in chosen.iter().zip(new).rev() {
                is_feasible &= reading.violation == 0.0;
                if reading.violation == 0.0 {
                    self.recent.push_back((generation.point(sample).to_vec(), reading.cost));
                    data.push((whitened[sample].clone(), reading.cost));
                }
                readings[sample] = Some(reading);
            }
            if is_feasible && done < count {
                model = fit(&data);
                let compared = (done * 6 / 5).min(count * 3 / 4).max(LEAST_COMPARED);
                let latest = &data[data.len().saturating_sub(compared)..];
                if model.as_ref().is_some_and(|model| agreement(model, latest) >= TRUSTED) {
                    break;
                }
            }
        }
        Some((readings, order(&model)))
    }
}

/// A model of the better three quarters of `data`, or of as many more as a richer form needs.
fn fit(data: &Data) -> Option<Quadratic> {
    let sizes = Quadratic::sizes(data.first()?.0.len());
    let needed =
        sizes.map(|size| (11 * size).div_ceil(10)).into_iter().rfind(|&size| size <= data.len())?;
    let mut best: Vec<(&[f64], f64)> =
        data.iter().map(|(point, cost)| (&point[..], *cost)).collect();
    best.sort_by(|a, b| a.1.total_cmp(&b.1));
    best.truncate(needed.max(data.len() * 3 / 4));
    Quadratic::fit(&best)
}

/// Kendall's rank correlation between the model and the costs.
fn agreement(model: &Quadratic, data: &[(Vec<f64>, f64)]) -> f64 {
    let pairs: Vec<_> = data.iter().map(|(point, cost)| (model.value(point), *cost)).collect();
    let (mut sum, mut count) = (0, 0);
    for (index, a) in pairs.iter().enumerate() {
        for b in pairs[..index].iter().filter(|&b| a != b) {
            sum += a.0.total_cmp(&b.0) as i64 * a.1.total_cmp(&b.1) as i64;
            count += 1;
        }
    }
    sum as f64 / f64::from(count.max(1))
}
