//! The few lines that a run prints at its end.

use std::path::Path;

use heurikit_framework::text::counted;
use heurikit_framework::{Outcome, StoppedBy};
use serde_json::Value;

/// A number with at most six decimals, or six figures where it is very small or large.
pub(super) fn short(number: f64) -> String {
    if number != 0.0 && !(1e-3..1e16).contains(&number.abs()) {
        format!("{number:.5e}")
    } else {
        ((number * 1e6).round() / 1e6).to_string()
    }
}

pub(super) fn of(outcome: &Outcome, folder: &Path, saved: bool) -> String {
    let ending = match outcome.stopped_by {
        StoppedBy::Finished => "Finished".to_owned(),
        StoppedBy::Interrupted => "Interrupted".to_owned(),
        StoppedBy::Failure => "Failed".to_owned(),
        StoppedBy::Bound => "Reached the problem's bound".to_owned(),
        rule => format!("Stopped by `{rule}`"),
    };
    let mut lines = vec![format!(
        "{ending} after {} in {:.2} s",
        counted(outcome.evaluations, "evaluation"),
        outcome.seconds
    )];
    if outcome.failures > 0 {
        lines.push(format!("Skipped {} that failed", counted(outcome.failures, "evaluation")));
    }
    match (&outcome.findings, outcome.front.first()) {
        (Some(findings), _) => lines.push(findings.summary.trim_end().to_owned()),
        (None, None) => lines.push("No solution could be evaluated".to_owned()),
        (None, Some(first)) => {
            lines.push(match outcome.front.len() {
                _ if !outcome.is_feasible() => format!(
                    "Nothing feasible was found; the least violation is {}",
                    short(first.score().violation())
                ),
                1 => "Best solution".to_owned(),
                count => format!("Front of {}", counted(count, "solution")),
            });
            lines.extend(outcome.violated().iter().map(|(constraint, excess)| {
                format!("  `{}` fails by {}", constraint.name, short(*excess))
            }));
            lines.extend(ranges(outcome));
            let samples =
                outcome.front.iter().filter_map(|it| Some(it.score().estimate()?.samples));
            lines.extend(samples.min().map(|samples| match samples {
                1 => "  These are single draws of a noisy objective, and may be lucky".to_owned(),
                _ if outcome.front.len() > 1 => {
                    format!("  Each is the mean of {samples} evaluations or more")
                }
                _ => format!("  The mean of {samples} evaluations, ± its standard error"),
            }));
            if let [best] = &outcome.front[..]
                && outcome.problem.has_parts()
            {
                lines.extend(variables(&outcome.problem.encode(best.solution())));
            }
        }
    }
    let facts = outcome.problem.facts();
    let plain = facts
        .iter()
        .filter(|(_, value)| value.is_number())
        .map(|(name, value)| format!("{name} {value}"));
    lines.extend(
        plain
            .reduce(|all, next| format!("{all}, {next}"))
            .map(|facts| format!("Instance: {facts}")),
    );
    lines.extend(saved.then(|| format!("Report: {}", folder.join(super::report::FILE).display())));
    if outcome.stopped_by == StoppedBy::Interrupted {
        lines.push(format!("To go on: heurikit resume {}", folder.display()));
    }
    lines.join("\n") + "\n"
}

/// A line for each of the first named variables.
fn variables(solution: &Value) -> impl Iterator<Item = String> {
    const MOST_LINES: usize = 20;
    const LONGEST: usize = 70;
    fn spell(value: &Value) -> String {
        match value {
            Value::String(text) => text.clone(),
            Value::Array(items) => Vec::from_iter(items.iter().take(LONGEST).map(spell)).join(" "),
            _ => value.as_f64().map_or_else(|| value.to_string(), short),
        }
    }
    solution.as_object().into_iter().flatten().take(MOST_LINES).map(|(name, value)| {
        let text = spell(value);
        let more = if text.chars().nth(LONGEST).is_some() { " ..." } else { "" };
        format!("  {name} = {text:.LONGEST$}{more}")
    })
}

fn ranges(outcome: &Outcome) -> impl Iterator<Item = String> {
    let objectives = outcome.problem.objectives();
    let width =
        objectives.iter().map(|objective| objective.name.chars().count()).max().unwrap_or(0);
    objectives.iter().enumerate().map(move |(index, objective)| {
        let values = outcome
            .front
            .iter()
            .map(|member| member.score().costs()[index] * objective.sense.sign() + 0.0);
        let [least, greatest] =
            [f64::min, f64::max].map(|pick| short(values.clone().reduce(pick).unwrap_or(0.0)));
        let range = if least == greatest { least } else { format!("{least} to {greatest}") };
        let error = match &outcome.front[..] {
            [best] => best.score().estimate().and_then(|it| it.standard_errors.get(index)),
            _ => None,
        };
        let error = error.map(|&error| format!(" ± {}", short(error))).unwrap_or_default();
        format!("  {:width$}  {range}{error}", objective.name)
    })
}
