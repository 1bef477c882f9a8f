//! `auto`: it looks at the problem and the budget, and composes registered parts as a recipe would.
//! It sees the kinds and numbers of variables, objectives and constraints, and a value only to
//! tell labels from numbers, to find which way bits point and to probe a cost in parts.

mod asynchronous;
mod bits;
mod costly;
mod front;
mod in_parts;
mod labels;
mod moves;
mod numbers;
mod parts;
mod polarity;
mod single;
mod smooth;
mod traits;

use heurikit_framework::prelude::*;
use parts::{AlgorithmSpec, ArchiveSpec};
use traits::Traits;

/// Chooses a search that suits the problem's variables, objectives, constraints and capabilities,
/// and the budget. It is what a recipe gets that names no algorithm.
///
/// Under a limit in seconds it times the first evaluations, and chooses for as many as the time
/// allows. The run says what it chose, and leaves that in `chosen.toml` as a recipe to edit.
#[plugin(kind::Algorithm, "auto")]
pub struct Auto {
    /// How many evaluations the search is to have ready at once, at least. Raise it for a costly model.
    /// It changes the search; the threads, which limit how many do run at once, never do.
    #[param(default = 1, min = 1, max = 1024)]
    pub parallel: usize,
    /// Whether the model takes many solutions in one call. The search then asks for whole batches,
    /// which grow with the budget.
    #[param(default = false)]
    pub vectorized: bool,
}

/// An algorithm, and what it is in a few words.
type Plan = (AlgorithmSpec, String);

/// The problems that a plan is for, and the plan.
type Row = (fn(&Traits) -> bool, fn(&Traits) -> Plan);

/// The first row that fits is chosen; if none does, [`single::annealing`].
const TABLE: &[Row] = &[
    // Few evaluations of numbers.
    (costly::suits, costly::model_alone),
    (|it| it.is_asynchronous, asynchronous::plan),
    // Several objectives.
    (|it| it.objectives > 1 && front::suits_local_search(it), front::sums_evolution_pareto),
    (front::suits_a_helper, front::coevolution),
    (|it| it.objectives > 1, front::evolution_alone),
    // One objective in parts.
    (in_parts::suits, in_parts::by_profile),
    // One objective, with moves of its own.
    (|it| it.has_neighbourhood, single::annealing_then_iterated),
    // One objective of numbers.
    (smooth::suits, |it| numbers::near_start(it, smooth::descent_first(it))),
    (numbers::suits, |it| numbers::near_start(it, numbers::plan(it))),
    // One objective of anything else.
    (bits::suits, bits::flips_first),
    (single::suits_climbing, single::climbing_alone),
    (single::suits_restarts, single::restarts_then_annealing),
    (Traits::has_reals, single::annealing_then_climbing),
    (single::suits_merging, single::annealing_then_merging),
];

/// How often populations may be halved to fit the memory.
const MOST_HALVINGS: u32 = 7;

fn plan(traits: &Traits) -> Plan {
    let row = TABLE.iter().find(|(fits, _)| fits(traits));
    let (mut algorithm, what) = row.map_or_else(|| single::annealing(traits), |row| row.1(traits));
    if traits.avoids_repeats() {
        algorithm = AlgorithmSpec::NoRepeats { algorithm: Box::new(algorithm) };
    }
    (algorithm, format!("{what}, for {traits}"))
}

impl Spec<kind::Algorithm> for Auto {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        let (parallel, archive) = (self.parallel, ArchiveSpec::of(problem));
        let vectorized = self.vectorized;
        BoundAlgorithm::chosen_by(problem, &archive, move |search| {
            let mut traits = Traits::new(search, parallel, archive);
            if vectorized {
                traits.ask_for_batches();
            }
            let plans = (0..=MOST_HALVINGS).map(|halvings| {
                traits.halvings = halvings;
                plan(&traits)
            });
            plans.collect()
        })
    }
}
