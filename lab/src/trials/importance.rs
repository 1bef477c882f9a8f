//! Which variables mattered, by the forest that tells which keys of a tuning did.

use std::collections::BTreeMap;

use heurikit_framework::elementary::square;
use heurikit_framework::{Error, Result, Rng, spread};
use serde_json::Value;

use super::{Column, TrialTable};
use crate::forest::{Features, TrainingSample, importance};
use crate::statistics::ranks;

const LEAST_ROWS: usize = 10;
const MOST_ROWS: usize = 1000;
const MOST_COLUMNS: usize = 300;
/// The values in the table times the trees of a forest, and the limits on those.
const EFFORT: usize = 60_000;
const TREES: (usize, usize) = (4, 30);

/// How much each variable has to do with the differences among the trials in one objective.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Importance {
    /// Each variable with its share of what is explained, the greatest first. They sum to 1, or are
    /// all 0 if the model finds nothing.
    pub shares: Vec<(String, f64)>,
    /// The share of the variance that the model explains in trials that it has not seen.
    pub explained: f64,
}

/// Whether each column is a choice.
struct Kinds(Vec<bool>);

impl Features for Kinds {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn is_choice(&self, key: usize) -> bool {
        self.0[key]
    }
}

impl TrialTable {
    /// The permutation importance of the variables for `objective`, under a forest of regression trees.
    /// It fails with fewer than 10 trials, or more than 300 values in a solution.
    pub fn importance(&self, objective: usize) -> Result<Importance> {
        let mut valued = self.valued(objective);
        if valued.len() < LEAST_ROWS {
            let count = valued.len();
            return Err(Error::input(format!(
                "importance needs {LEAST_ROWS} trials with a value, and there are {count}"
            )));
        }
        // The first trials cover the space, and the later ones only a corner of it.
        let later = valued.split_off(valued.len().min(MOST_ROWS / 2));
        valued.extend(spread(later.len(), MOST_ROWS / 2).map(|index| later[index]));
        let columns = Column::all(valued.iter().map(|it| it.0), MOST_COLUMNS).ok_or_else(|| {
            Error::input(format!("importance takes at most {MOST_COLUMNS} values in a solution"))
        })?;
        let kinds = Kinds(columns.iter().map(|column| !column.is_numeric()).collect());
        let features = Vec::from_iter(columns.iter().map(feature));
        let setting = |row: usize| Vec::from_iter(features.iter().map(|column| column[row]));
        let settings = Vec::from_iter((0..valued.len()).map(setting));
        let trees = (EFFORT / (valued.len() * columns.len().max(1))).clamp(TREES.0, TREES.1);
        let of = |values: &[f64]| {
            let scores = settings.iter().zip(standardised(values));
            let samples =
                scores.map(|(setting, score)| TrainingSample { setting, score, weight: 1.0 });
            importance(&kinds, samples.collect(), trees, &mut Rng::new(0))
        };
        // A few huge values can be all the variance, and be beyond any model. Their ranks are not.
        let values = Vec::from_iter(valued.iter().map(|it| it.1));
        let found = Some(of(&values)).filter(|found| found.iter().any(|&share| share > 0.0));
        let found = found.unwrap_or_else(|| of(&ranks(&values)));

        let (explained, mut shares) = (found.iter().sum::<f64>(), Vec::<(String, f64)>::new());
        for (column, share) in columns.into_iter().zip(found) {
            let share = if explained > 0.0 { share / explained } else { 0.0 };
            match shares.last_mut() {
                Some((variable, sum)) if *variable == column.variable => *sum += share,
                _ => shares.push((column.variable, share)),
            }
        }
        shares.sort_by(|a, b| b.1.total_cmp(&a.1));
        Ok(Importance { shares, explained })
    }

    /// About how many values [`importance`](Self::importance) looks at, which its time grows with.
    pub(crate) fn effort(&self) -> usize {
        let columns = Column::all(self.rows.iter().take(LEAST_ROWS), MOST_COLUMNS);
        self.rows.len().min(MOST_ROWS) * columns.map_or(0, |columns| columns.len())
    }
}

/// An option's index, or a number's place: half by its value and half by its rank, so that it may be
/// on any scale.
fn feature(column: &Column) -> Vec<Option<f64>> {
    if !column.is_numeric() {
        let mut options = BTreeMap::new();
        let mut index = |value: &Value| {
            let next = options.len() as f64;
            *options.entry(value.to_string()).or_insert(next)
        };
        return column
            .values
            .iter()
            .map(|value| (!value.is_null()).then(|| index(value)))
            .collect();
    }
    let numbers = Vec::from_iter(column.values.iter().filter_map(Value::as_f64));
    let mut places = standardised(&numbers).into_iter().zip(standardised(&ranks(&numbers)));
    let place = |value: &Value| value.as_f64().and_then(|_| places.next()).map(|it| it.0 + it.1);
    column.values.iter().map(place).collect()
}

/// `values` with a mean of 0 and a deviation of 1; zeros if they are all alike.
fn standardised(values: &[f64]) -> Vec<f64> {
    let size = values.iter().fold(f64::MIN_POSITIVE, |size, value| size.max(value.abs()));
    let scaled = || values.iter().map(|value| value / size - values[0] / size);
    let mean = scaled().sum::<f64>() / values.len() as f64;
    let deviation =
        (scaled().map(|it| square(it - mean)).sum::<f64>() / values.len() as f64).sqrt();
    scaled().map(|it| if deviation > 0.0 { (it - mean) / deviation } else { 0.0 }).collect()
}
