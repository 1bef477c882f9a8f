//! `heurikit pick`.

use std::path::PathBuf;

use clap::Args;
use heurikit_framework::folder::{RunFolder, RunResult};
use heurikit_framework::text::counted;
use heurikit_framework::{Error, Result};
use heurikit_lab::pick::{Choice, Limit};
use heurikit_lab::report::{Cell, Table, number};
use serde_json::{Value, json};

use super::{print, tell};

/// A longer solution is cut short, unless it is printed as JSON.
const LONGEST_SHOWN: usize = 2000;

#[derive(Args)]
pub(super) struct Pick {
    /// The folder of a run
    dir: PathBuf,
    /// The member in this row of front.csv, from 1
    #[arg(long, value_name = "N", conflicts_with_all = ["weights", "limit", "knee"])]
    row: Option<usize>,
    /// The member with the best weighted sum, each objective being scaled to the front's range
    #[arg(long, value_name = "A,B,..", value_delimiter = ',', allow_hyphen_values = true)]
    weights: Vec<f64>,
    /// The knee of the front, which is the default
    #[arg(long, conflicts_with = "weights")]
    knee: bool,
    /// Choose only among members within this limit, such as 'cost<=100' or metal=steel; may be repeated
    #[arg(long, value_name = "LIMIT")]
    limit: Vec<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Pick {
    pub(super) fn execute(&self) -> Result<()> {
        let folder = RunFolder::new(&self.dir);
        if !folder.holds_run() {
            return Err(Error::input("this is not the folder of a run").in_file(&self.dir));
        }
        let result = super::report::latest_result(&folder)?;
        let (index, why) = self.choose(&result)?;
        let entry = &result.front[index];
        if entry.violation > 0.0 {
            tell("warning: the run found nothing feasible, so this solution is infeasible too");
        }
        // The folder may be read-only or far from its instance, and the member is still worth having.
        let files = folder.lock().and_then(|()| {
            let recipe = folder.recipe()?;
            let problem = recipe.problem()?;
            folder.check_inputs(&recipe).map_err(|error| Error::failure(error.message()))?;
            folder.add_solution(&result, &problem, index)
        });
        let files = files.unwrap_or_else(|error| {
            tell(format_args!("warning: no solution file is written: {error}"));
            Vec::new()
        });
        let files = Vec::from_iter(files.iter().map(|path| path.display().to_string()));
        if self.json {
            let mut member = json!({ "row": index + 1 });
            let fields = serde_json::to_value(entry).unwrap_or_default();
            fields
                .as_object()
                .into_iter()
                .flatten()
                .for_each(|(key, value)| member[key] = value.clone());
            member["files"] = files.into();
            return print(format_args!("{member}\n"));
        }
        let files = String::from_iter(files.iter().map(|path| format!("file: {path}\n")));
        let (row, rows) = (index + 1, result.front.len());
        print(format_args!("row {row} of {rows}{why}\n{}{files}", describe(&result, index)))
    }

    /// The index of the member, and why it is the one.
    fn choose(&self, result: &RunResult) -> Result<(usize, String)> {
        let limits = self.limit.iter().map(|text| Limit::parse(text, result));
        let choice = Choice::new(result, &limits.collect::<Result<Vec<_>>>()?)?;
        let among = match self.limit.as_slice() {
            [] => String::new(),
            _ => format!(" of {} within the limits", counted(choice.count(), "solution")),
        };
        match (self.row, self.weights.as_slice()) {
            (Some(row), _) if (1..=result.front.len()).contains(&row) => {
                Ok((row - 1, String::new()))
            }
            (Some(row), _) => Err(Error::input(format!(
                "--row {row}: the rows are numbered from 1 to {}",
                result.front.len()
            ))),
            (None, []) if result.front.len() == 1 => Ok((0, String::new())),
            (None, []) => Ok((choice.knee(), format!(", the knee{among}"))),
            (None, weights) => {
                let index =
                    choice.by_weights(weights).map_err(|error| error.in_file("--weights"))?;
                if weights.iter().all(|&weight| weight > 0.0) && choice.is_end(index) {
                    tell(
                        "note: this is an end of the front. Weights reach only where it bulges, and --limit reaches every member",
                    );
                }
                Ok((index, format!(", by these weights the best{among}")))
            }
        }
    }
}

fn describe(result: &RunResult, index: usize) -> String {
    let (entry, solution) = (&result.front[index], result.front[index].encoded());
    let short = |value: &Value| {
        let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        if text.chars().nth(LONGEST_SHOWN).is_some() {
            format!("{text:.LONGEST_SHOWN$}…")
        } else {
            text
        }
    };
    let mut table = Table::new(["", "", ""]);
    let mut add =
        |kind: &str, name: &str, value: String| table.row([kind, name, &value].map(Cell::text));
    for (objective, &value) in result.objectives.iter().zip(&entry.objectives) {
        add("objective", &objective.name, value.to_string());
    }
    for (constraint, &value) in result.constraints.iter().zip(entry.constraints.iter().flatten()) {
        let verdict = if constraint.excess(value) > 0.0 { "fails" } else { "holds" };
        add("constraint", &constraint.name, format!("{} ({verdict})", number(value)));
    }
    entry.outputs.iter().flatten().for_each(|(name, value)| add("output", name, short(value)));
    match &solution {
        Value::Object(named) => {
            named.iter().for_each(|(name, value)| add("variable", name, short(value)))
        }
        other => add("solution", "", short(other)),
    }
    table.plain().trim_start_matches('\n').to_owned()
}
