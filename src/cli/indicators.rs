//! `heurikit indicators`.

use std::path::{Path, PathBuf};

use clap::Args;
use heurikit_framework::folder::json_number;
use heurikit_framework::{Error, Objective, Result, Sense};
use heurikit_lab::indicators::{self, PointFile, Points};
use serde_json::{Map, Value};

use super::{print, tell};

#[derive(Args)]
pub(super) struct Indicators {
    /// A front.csv, or a plain file with a point on each line
    file: PathBuf,
    /// The point that bounds the hypervolume, in the objectives' natural sign
    #[arg(long, value_name = "A,B,..", value_delimiter = ',', allow_hyphen_values = true, value_parser = finite)]
    reference_point: Vec<f64>,
    /// The front to measure IGD, IGD+, epsilon, coverage and the share found against
    #[arg(long, value_name = "FILE")]
    reference_front: Option<PathBuf>,
    /// The best-known value of a single objective, to measure the gap from
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true, value_parser = finite)]
    best_known: Option<f64>,
    /// The objectives that are maximised, counted from 1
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
        let maximised = self.maximised(file.points.dimensions())?;
        compare_senses(file.objectives.as_deref().unwrap_or_default(), &maximised);
        let points = file.points.negated(&maximised);

        let mut values = vec![
            ("points", points.len() as f64),
            ("non_dominated", points.non_dominated().len() as f64),
        ];
        if !self.reference_point.is_empty() {
            values.push(("hypervolume", self.hypervolume(&points, &maximised)?));
        }
        if let Some(path) = &self.reference_front {
            let reference = read(path)?;
            if reference.names != file.names
                && reference.names.iter().any(|name| file.names.contains(name))
            {
                let [own, other] = [&file.names, &reference.names].map(|names| names.join(", "));
                tell(format_args!("warning: columns are matched by place: {own} with {other}"));
            }
            let against = against(&points, &reference.points.negated(&maximised));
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

    fn maximised(&self, objectives: usize) -> Result<Vec<bool>> {
        match self.maximise.iter().find(|number| !(1..=objectives).contains(number)) {
            Some(number) => Err(Error::input(format!(
                "--maximise {number}: the objectives are numbered from 1 to {objectives}"
            ))),
            None => Ok((1..=objectives).map(|number| self.maximise.contains(&number)).collect()),
        }
    }

    fn hypervolume(&self, points: &Points, maximised: &[bool]) -> Result<f64> {
        let reference = Points::from_rows([&self.reference_point])?.negated(maximised);
        let volume = indicators::hypervolume(points, reference.values())?;
        if volume == 0.0 {
            tell("warning: no point is better than the reference point in every objective");
        }
        Ok(volume)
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
