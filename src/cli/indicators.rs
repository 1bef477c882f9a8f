//! `heurikit indicators`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use heurikit_framework::folder::json_number;
use heurikit_framework::{Error, Objective, Result, Sense};
use heurikit_lab::indicators::{self, Estimate, PointFile, Points};
use heurikit_lab::report::{duration, number};
use serde_json::{Map, Value};

use super::{print, tell};

/// The samples of the estimate that is shown while the exact hypervolume is under way.
const QUICK_SAMPLES: usize = 20_000;

#[derive(Args)]
pub(super) struct Indicators {
    /// A front.csv, or a plain file with a point on each line
    file: PathBuf,
    /// The point that bounds the hypervolume, in the objectives' natural sign
    #[arg(long, value_name = "A,B,..", value_delimiter = ',', allow_hyphen_values = true, value_parser = finite)]
    reference_point: Vec<f64>,
    /// Estimate the hypervolume from so many samples, and give its standard error
    #[arg(long, value_name = "SAMPLES", num_args = 0..=1, require_equals = true, requires = "reference_point",
        default_missing_value = "200000", value_parser = clap::value_parser!(u32).range(100..))]
    estimate: Option<u32>,
    /// The seed of the estimate
    #[arg(long, value_name = "N", default_value = "1")]
    seed: u64,
    /// The front to measure IGD, IGD+, epsilon, coverage and the share found against
    #[arg(long, value_name = "FILE")]
    reference_front: Option<PathBuf>,
    /// The best-known value of a single objective, to measure the gap from
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true, value_parser = finite)]
    best_known: Option<f64>,
    /// The objectives that are maximised, counted from 1; for a run's front.csv, its own
    #[arg(long, alias = "maximize", value_name = "I,J,..", value_delimiter = ',')]
    maximise: Vec<usize>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn finite(word: &str) -> Result<f64, &'static str> {
    word.trim()
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
        .ok_or("expected a finite number")
}

impl Indicators {
    pub(super) fn execute(&self) -> Result<()> {
        let file = read(&self.file)?;
        let maximised = self.maximised(&file)?;
        compare_senses(file.objectives.as_deref().unwrap_or_default(), &maximised);
        let points = file.points.negated(&maximised);

        let mut values = vec![
            ("points", points.len() as f64),
            ("non_dominated", points.non_dominated().len() as f64),
        ];
        if !self.reference_point.is_empty() {
            values.extend(self.hypervolume(&points, &maximised)?);
        }
        if let Some(path) = &self.reference_front {
            let reference = read(path)?.in_order_of(&file.names);
            let against = reference.and_then(|it| against(&points, &it.negated(&maximised)));
            values.extend(against.map_err(|error| error.in_file(path))?);
        }
        if let Some(best_known) = self.best_known {
            values.push(("gap", gap(&points, best_known, &maximised)?));
        }
        values.extend(indicators::spacing(&points).ok().map(|spacing| ("spacing", spacing)));

        let values = values.into_iter().map(|(name, value)| (name.to_owned(), json_number(value)));
        if self.json {
            print(format_args!("{:#}\n", Value::Object(Map::from_iter(values))))
        } else {
            print(values.map(|(name, value)| format!("{name:<17} {value}\n")).collect::<String>())
        }
    }

    fn maximised(&self, file: &PointFile) -> Result<Vec<bool>> {
        let objectives = file.points.dimensions();
        if let Some(known) = file.objectives.as_ref().filter(|_| self.maximise.is_empty()) {
            return Ok(known.iter().map(|objective| objective.sense == Sense::Maximise).collect());
        }
        match self.maximise.iter().find(|number| !(1..=objectives).contains(number)) {
            Some(number) => Err(Error::input(format!(
                "--maximise {number}: the objectives are numbered from 1 to {objectives}"
            ))),
            None => Ok((1..=objectives).map(|number| self.maximise.contains(&number)).collect()),
        }
    }

    fn hypervolume(&self, points: &Points, maximised: &[bool]) -> Result<Vec<(&'static str, f64)>> {
        let reference = Points::from_rows([&self.reference_point])?.negated(maximised);
        let estimate = |samples| {
            indicators::estimate_hypervolume(points, reference.values(), samples, self.seed)
        };
        let values = match self.estimate {
            Some(samples) => {
                let Estimate { value, error, .. } = estimate(samples as usize)?;
                vec![("hypervolume", value), ("hypervolume_error", error)]
            }
            None => {
                let mut watch = watcher(|| estimate(QUICK_SAMPLES).ok());
                let volume =
                    indicators::watched_hypervolume(points, reference.values(), &mut watch);
                vec![("hypervolume", volume?)]
            }
        };
        if values[0].1 == 0.0 {
            tell("warning: no point is better than the reference point in every objective");
        }
        Ok(values)
    }
}

/// Speaks up when an exact hypervolume takes long, and then ever more rarely.
fn watcher(estimate: impl Fn() -> Option<Estimate>) -> impl FnMut(f64) {
    let (started, mut due, mut whole) = (Instant::now(), 1.0, None);
    move |counted| {
        let seconds = started.elapsed().as_secs_f64();
        if seconds < due {
            return;
        }
        due = seconds + seconds.clamp(2.0, 60.0);
        let first = || {
            estimate().inspect(|Estimate { value, error, .. }| {
                tell(format_args!(
                    "note: the hypervolume is about {} ± {}; the exact value can take hours, and `--estimate` does without it",
                    number(*value),
                    number(*error)
                ))
            })
        };
        if let Some(whole) = whole.get_or_insert_with(first) {
            let share = (100.0 * counted / whole.value).min(99.0);
            tell(format_args!("about {share:.0}% of the volume counted in {}", duration(seconds)));
        }
    }
}

fn read(path: &Path) -> Result<PointFile> {
    let file = PointFile::read(path)?;
    file.notes.iter().for_each(|note| tell(format_args!("note: {note}")));
    if file.is_infeasible {
        tell(format_args!(
            "warning: the points of {} are infeasible; they do not compare with feasible ones",
            path.display()
        ));
    }
    Ok(file)
}

/// A `front.csv` does not say which objectives are maximised, but the result beside it does.
fn compare_senses(objectives: &[Objective], maximised: &[bool]) {
    for (index, (objective, &given)) in objectives.iter().zip(maximised).enumerate() {
        if (objective.sense == Sense::Maximise) != given {
            let (number, advice) = (index + 1, if given { "not be" } else { "be" });
            tell(format_args!(
                "warning: by result.json, objective {number} should {advice} in --maximise"
            ));
        }
    }
}

fn against(points: &Points, reference: &Points) -> Result<Vec<(&'static str, f64)>> {
    let mut values = vec![
        ("igd", indicators::igd(points, reference)?),
        ("igd_plus", indicators::igd_plus(points, reference)?),
        ("epsilon_additive", indicators::epsilon_additive(points, reference)?),
    ];
    match indicators::epsilon_mult(points, reference) {
        Ok(factor) => values.push(("epsilon_mult", factor)),
        Err(undefined) => tell(format_args!("note: {undefined}")),
    }
    values.extend([
        ("coverage", indicators::coverage(points, reference)?),
        ("covered", indicators::coverage(reference, points)?),
        ("share_found", indicators::share_found(points, reference)?),
    ]);
    Ok(values)
}

fn gap(points: &Points, best_known: f64, maximised: &[bool]) -> Result<f64> {
    let &[maximise] = maximised else {
        let error =
            Error::input(format!("--best-known needs 1 objective, not {}", maximised.len()));
        return Err(error.help("for several, give a --reference-front"));
    };
    let least = points.values().iter().copied().fold(f64::INFINITY, f64::min);
    Ok(indicators::gap(if maximise { -least } else { least }, best_known, maximise))
}
