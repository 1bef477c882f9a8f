//! `heurikit evaluate`.

use std::path::PathBuf;

use clap::Args;
use heurikit_framework::folder::json_number;
use heurikit_framework::text::Text;
use heurikit_framework::{Recipe, Result};
use serde_json::{Value, json};

use super::{RecipeArguments, print, show_notes};

#[derive(Args)]
pub(super) struct Evaluate {
    #[command(flatten)]
    recipe: RecipeArguments,
    /// The solution, in the problem's own format
    solution_file: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Evaluate {
    pub(super) fn execute(&self) -> Result<()> {
        let problem = Recipe::new(self.recipe.document()?)?.problem()?;
        show_notes(&problem);
        let solution = problem.read_solution(&Text::read(&self.solution_file)?)?;
        let score = problem.evaluate(&solution)?;
        let values: Vec<Value> = problem.natural(&score).into_iter().map(json_number).collect();
        let (violation, details) = (json_number(score.violation()), problem.details(&solution));
        let outputs = score.outputs().cloned().unwrap_or_default();
        if self.json {
            let mut json =
                json!({ "objectives": values, "violation": violation, "details": details });
            if !(score.constraints().is_empty() && outputs.is_empty()) {
                (json["constraints"], json["outputs"]) =
                    (score.constraints().into(), outputs.into());
            }
            return print(format_args!("{json:#}\n"));
        }
        let mut text = String::new();
        for (objective, value) in problem.objectives().iter().zip(values) {
            text += &format!("{}: {value}\n", objective.name);
        }
        text += &format!("violation: {violation}\n");
        for (constraint, &value) in problem.constraints().iter().zip(score.constraints()) {
            let verdict = if constraint.excess(value) > 0.0 { "fails" } else { "holds" };
            text += &format!("  {}: {} ({verdict})\n", constraint.name, json_number(value));
        }
        for (name, value) in outputs.into_iter().chain(details) {
            text += &format!("  {name}: {value}\n");
        }
        print(text)
    }
}
