//! The mutations worth trying on each representation, for `adaptive` to choose among.

use heurikit_framework::Part;

use super::task::Task;

/// With more parts than this, a choice among every move of every part would learn too slowly.
const MOST_PARTS: usize = 12;

/// Up to this many evaluations, it is worth remembering each so as not to repeat it.
const MOST_REMEMBERED: u64 = 2000;

/// What the moves are for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// A search that also goes uphill, where the finest steps of a real variable are noise.
    Exploring,
    Refining,
}

fn of_part(part: &Part, purpose: Purpose) -> Vec<&'static str> {
    let nudge = match purpose {
        Purpose::Exploring => "{ type = \"nudge\", finest = 0.01 }",
        Purpose::Refining => "\"nudge\"",
    };
    match (part.representation, part.size) {
        ("permutation", _) => vec![
            "\"swap\"",
            "\"insertion\"",
            "\"inversion\"",
            "\"or_move\"",
            "\"near_swap\"",
            "\"near_insertion\"",
            "\"join\"",
            "\"swap_items\"",
            "\"swap_places\"",
        ],
        ("bits" | "choice", 1) => vec!["\"reassign\""],
        ("bits" | "choice", _) => {
            vec!["\"reassign\"", "\"exchange_values\"", "[\"exchange_values\", \"reassign\"]"]
        }
        ("integer", 1) | ("real", _) => vec![nudge],
        ("integer", _) => vec!["\"reassign\"", "\"nudge\"", "\"exchange_values\"", "\"transfer\""],
        _ => vec!["\"standard\"", "[\"standard\", \"standard\"]"],
    }
}

/// A search needs several kinds of move at once, so much of it stays spread over all.
fn adaptive<S: AsRef<str>>(options: &[S]) -> String {
    match &Vec::from_iter(options.iter().map(AsRef::as_ref))[..] {
        [only] => (*only).to_owned(),
        options => {
            format!("{{ type = \"adaptive\", exploration = 0.4, of = [{}] }}", options.join(", "))
        }
    }
}

/// A mutation that learns which moves, and which parts, pay.
pub(super) fn mutation(task: &Task, purpose: Purpose) -> String {
    let moves = of_all_parts(task, purpose);
    if task.has_less_than(MOST_REMEMBERED + 1) {
        format!("{{ type = \"novel\", operator = {moves} }}")
    } else {
        moves
    }
}

fn of_all_parts(task: &Task, purpose: Purpose) -> String {
    let on_part = |part: &Part| {
        let (name, operator) = (serde_json::json!(part.name), adaptive(&of_part(part, purpose)));
        format!("{{ type = \"part\", name = {name}, operator = {operator} }}")
    };
    match &task.parts[..] {
        [whole] if whole.name.is_empty() => adaptive(&of_part(whole, purpose)),
        [only] => on_part(only),
        parts => {
            // The standard mutation reaches every part, and now and then several at once.
            let mut largest = Vec::from_iter(parts);
            largest.sort_by_key(|part| std::cmp::Reverse(part.size));
            let own = largest
                .into_iter()
                .take(MOST_PARTS)
                .filter(|part| parts.len() <= MOST_PARTS || part.size > 1);
            adaptive(&Vec::from_iter(own.map(on_part).chain(["\"standard\"".to_owned()])))
        }
    }
}

/// The problem's own neighbourhood, or else that of [`mutation`], of which a scan sees so many `samples`.
pub(super) fn neighbourhood(task: &Task, purpose: Purpose, samples: u64) -> String {
    if task.has_neighbourhood {
        return "\"standard\"".to_owned();
    }
    format!(
        "{{ type = \"mutation\", samples = {samples}, operator = {} }}",
        mutation(task, purpose)
    )
}
