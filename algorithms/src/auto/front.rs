//! The choice for several objectives.

use super::moves::{Purpose, mutation, neighbourhood};
use super::task::Task;

/// Every non-dominated solution, up to a number that files and reports can still hold.
pub(super) const ARCHIVE: &str = "{ type = \"capped\", capacity = 5000 }";

/// The algorithm as TOML, and in a few words.
pub(super) fn plan(task: &Task) -> (String, String) {
    let ((evolution, preset), own) = (evolution(task), task.has_neighbourhood);
    let samples = (2 * task.size()).clamp(10, 1000);
    // A local search cannot fill a continuous front, nor get round one on a small budget.
    if !own && (task.is_continuous() || task.has_less_than(100 * samples)) {
        return (
            format!("{{ {evolution}, archive = {ARCHIVE} }}"),
            format!("{preset} with adaptive variation"),
        );
    }
    let [exploring, refining] = [Purpose::Exploring, Purpose::Refining]
        .map(|purpose| neighbourhood(task, purpose, samples));

    // A few long coolings go deeper than many short ones, and the later phases fill in between.
    let (needed, fewest) =
        (task.cooling_moves(), (task.objectives + 1).next_multiple_of(task.parallel));
    let each = if task.has_budget { 10 * needed } else { needed };
    // Sums side by side draw on the budget together.
    let share = (1e4 * task.parallel as f64 / fewest as f64).floor() / 1e4;
    let annealing = format!(
        "{{ type = \"annealing\", moves = {each}, share = {share}, thermostat = {{ moves = {needed} }}, neighbourhood = {exploring} }}"
    );
    let outlining =
        format!("{{ type = \"weighted_sums\", batch = {}, improve = {annealing} }}", task.parallel);
    let perturbation = if own {
        "\"iterated_local_search\"".to_owned()
    } else {
        mutation(task, Purpose::Exploring)
    };
    let filling = format!(
        "{{ type = \"pareto_local_search\", neighbourhoods = [{refining}], crossover = \"standard\", perturbation = {perturbation} }}"
    );
    let phases = format!(
        "{{ share = 0.5, algorithm = {outlining} }}, {{ share = {}, algorithm = {{ {evolution} }} }}, {{ algorithm = {filling} }}",
        if own { 0.2 } else { 0.4 }
    );
    let toml = format!("{{ type = \"phases\", archive = {ARCHIVE}, phases = [{phases}] }}");
    (toml, format!("annealing on weighted sums, then {preset}, then Pareto local search"))
}

/// The keys of the evolution, and its preset.
fn evolution(task: &Task) -> (String, &'static str) {
    let preset = match task.objectives {
        _ if !task.is_continuous() => "moead",
        2 => "nsga2",
        _ => "nsga3",
    };
    // The archive holds the front, so the population can be small and have more generations.
    let most = (20 * task.objectives).clamp(100, 300);
    let wanted = task.evaluations.map_or(most, |budget| (0.4 * (budget as f64).sqrt()) as usize);
    let population = wanted.max(4 * task.objectives).min(most).next_multiple_of(task.parallel);
    let variation = match &task.parts[..] {
        // Differential steps follow variables that depend on each other, which the others cannot.
        [whole] if whole.name.is_empty() && whole.representation == "real" => {
            let differential = "[{ type = \"differential\", base = \"current\" }, \"standard\"]";
            format!(
                "mutation = {{ type = \"adaptive\", exploration = 0.75, of = [\"standard\", \"nudge\", {differential}] }}"
            )
        }
        _ if task.is_continuous() => format!("mutation = {}", mutation(task, Purpose::Refining)),
        _ => format!(
            "mutation = {}, crossover = {{ type = \"adaptive\", exploration = 0.6, of = [\"standard\", \"none\"] }}",
            mutation(task, Purpose::Refining)
        ),
    };
    (format!("type = \"{preset}\", population = {population}, {variation}"), preset)
}
