//! The choice for one objective.

use heurikit_framework::Axis;

use super::moves::{Purpose, mutation, neighbourhood};
use super::task::Task;
use crate::numeric_plan;

/// Whole numbers with no more values than this are searched by moves, as choices are.
const FEW_VALUES: f64 = 32.0;
/// Up to this many evaluations, and this many variables, a model of the objective is worth its cost
/// whatever the variables are.
const SCARCE: u64 = 250;
const MODELLED: u64 = 30;

/// The algorithm as TOML, and in a few words.
pub(super) fn plan(task: &Task) -> (String, String) {
    if let Some(axes) =
        task.axes.as_ref().filter(|axes| !task.has_neighbourhood && is_numeric(axes, task))
    {
        let toml = numeric_plan::plan(axes, task.is_constrained, task.evaluations, task.parallel);
        let what = algorithms_in(&toml);
        return (toml, what);
    }
    let (parallel, moves, neighbourhood) =
        (task.parallel, task.cooling_moves(), neighbourhood(task, Purpose::Exploring, 100));
    let annealing = format!(
        "{{ type = \"annealing\", thermostat = {{ moves = {moves} }}, chains = {parallel}, neighbourhood = {neighbourhood} }}"
    );
    let then = |first: String, share: f64, last: String| {
        format!(
            "{{ type = \"phases\", phases = [{{ share = {share}, algorithm = {first} }}, {{ algorithm = {last} }}] }}"
        )
    };
    let climbing = || {
        let mutation = mutation(task, Purpose::Refining);
        format!(
            "{{ type = \"genetic\", population = 1, offspring = {parallel}, replacement = \"pairwise\", crossover = \"none\", mutation = {mutation} }}"
        )
    };
    if task.has_neighbourhood {
        let toml = then(annealing, 0.75, "\"iterated_local_search\"".to_owned());
        (toml, "annealing and then iterated local search, with the problem's own moves".to_owned())
    } else if parallel > 1 && task.has_less_than(moves * parallel as u64 / 4) {
        // Chains of so few moves each would all end far from the bottom.
        (climbing(), format!("a climb by the best of {parallel} adaptive moves"))
    } else if task.parts.iter().any(|part| part.representation == "real") {
        let toml = then(annealing, 0.85, climbing());
        (toml, "annealing with adaptive moves, and then finer steps".to_owned())
    } else {
        (annealing, "annealing with adaptive moves".to_owned())
    }
}

fn is_numeric(axes: &[Axis], task: &Task) -> bool {
    let is_wide = |axis: &Axis| match axis {
        Axis::Choice { .. } => false,
        axis => !axis.is_discrete() || axis.range().1 - axis.range().0 >= FEW_VALUES,
    };
    let (size, wide) = (task.size(), axes.iter().filter(|axis| is_wide(axis)).count() as u64);
    let is_mostly_wide = wide > 0 && (4 * wide >= size || size <= MODELLED);
    is_mostly_wide || (size <= MODELLED && task.has_less_than(SCARCE + 1))
}

/// The registered algorithms that `toml` names, in their order.
fn algorithms_in(toml: &str) -> String {
    let is_search = |name: &&str| {
        let plugins = heurikit_framework::plugin::plugins();
        *name != "phases"
            && plugins.iter().any(|plugin| (plugin.kind(), plugin.name()) == ("algorithm", name))
    };
    let mut names = Vec::from_iter(toml.split('"').skip(1).step_by(2).filter(is_search));
    names.dedup();
    names.join(", then ")
}
