//! Simulated annealing on a cost in parts, with a price on each constraint.

use heurikit_framework::elementary::{ln, pow};
use heurikit_framework::local::temperature_accepting;
use heurikit_framework::prelude::*;
use serde::{Deserialize, Serialize};

use super::chain::Chain;
use super::prices::{Coefficients, Prices};
use super::replicas::{LANES, Replicas};
use super::{Method, Walk, Walking};
use crate::probe::usual_size;
use crate::tally::Effect;

/// The share of the moves that are accepted at the very start. A quick fall from there settles the few
/// decisions that weigh far more than the rest.
const MELT: f64 = 0.2;
/// By how much the quench at the end cools, at least.
const QUENCH: f64 = 100.0;
/// The epochs between two readings of the temperature.
const BETWEEN_READINGS: u64 = 16;

/// Anneals a cost in parts by changing one variable or exchanging two values, and passes through
/// infeasible solutions. Each constraint has a price that follows how often it is broken; a linear one, or
/// a load over a capacity, has a Lagrange multiplier too.
///
/// It cools once over the budget of seconds or evaluations; with neither, over cycles that double.
#[plugin(kind::Algorithm, "lagrangian_annealing")]
pub struct LagrangianAnnealing {
    /// Sets the first temperature: so many of a variable's moves would be accepted, but for violation.
    #[param(default = 0.2, above = 0, max = 100, tune = [0.03, 1], log)]
    pub heat: f64,
    /// By what factor the temperature falls, before a short quench.
    #[param(default = 8.0, min = 1, max = 1e9, tune = [2, 50], log)]
    pub fall: f64,
    /// What it costs, in temperatures, to miss the bounds of a variable's linear constraints by a usual
    /// coefficient each. It rises sixfold over the cooling.
    #[param(default = 12.0, above = 0, max = 1e9, tune = [2, 60], log)]
    pub stiffness: f64,
    /// The share of moves that change two variables. By the kinds of variables and parts if left out.
    #[param(min = 0, max = 1, tune)]
    pub exchanges: Option<f64>,
    /// Whether to run eight chains in about the time of one, where the cost is quadratic in bits and there
    /// are no constraints. Each chain's moves count as evaluations.
    #[param(default = true)]
    pub replicas: bool,
    /// Turns a random solution into the start, if the archive has none.
    pub initialise: Option<Slot<kind::Operator>>,
    /// Keeps the result.
    #[param(default = "unbounded")]
    pub archive: Slot<kind::Archive>,
}

impl Spec<kind::Algorithm> for LagrangianAnnealing {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        Walking::bind(self, (&self.initialise, &self.archive), problem)
    }
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Cooling {
    /// The temperature of a melt, the one that the `heat` gives, and one that refuses every move.
    temperatures: Option<[f64; 3]>,
    readings: u64,
    epochs: u64,
    prices: Prices,
    /// Whether the last epoch met a feasible solution.
    was_feasible: bool,
    replicas: Vec<u8>,
}

impl Method for LagrangianAnnealing {
    type Memory = Cooling;

    fn advance(&self, walk: &mut Walk, cooling: &mut Cooling, worker: &mut Worker) {
        let (layout, mut chain) =
            (walk.tally.layout(), Chain::new(walk, self.exchanges, worker.rng()));
        let epoch = (10 * walk.tally.values().len()).max(2 * walk.tally.constraints()).max(200);
        if self.replicas && layout.is_quadratic() && chain.pair_share == 0.0 {
            // The chains go so much quicker than a tally that it is read but once, and opened more seldom.
            walk.length *= 4 * LANES as u64;
            self.read(walk, cooling, (0.0, MELT), worker);
            let mut bits = std::mem::take(&mut cooling.replicas);
            let mut replicas = Replicas::open(&layout, &mut bits, walk);
            while !walk.is_over(worker) {
                let [temperature, _] = self.schedule(cooling, walk.progress(worker));
                replicas.anneal(walk, epoch, (temperature, &*chain.rises), worker);
            }
            replicas.finish(walk);
            cooling.replicas = bits;
            return;
        }
        let coefficients = Coefficients::of(&walk.tally);
        // In a melt, multipliers lose their way; but only there do groups with a fixed cost open and close.
        let melt = if coefficients.are_any && !walk.tally.has_fixed_costs() { 0.0 } else { MELT };
        while !walk.is_over(worker) {
            let progress = walk.progress(worker);
            walk.tally.soften(progress);
            if cooling.epochs.is_multiple_of(BETWEEN_READINGS) {
                cooling.prices.linearise(&mut walk.tally, &coefficients);
                self.read(walk, cooling, (chain.pair_share.floor(), melt), worker);
            }
            let [temperature, stiffness] = self.schedule(cooling, progress);
            let temperature =
                temperature * cooling.prices.press(cooling.was_feasible, progress, &coefficients);
            cooling.prices.follow(&mut walk.tally, &coefficients, [temperature, stiffness]);
            cooling.was_feasible = chain.anneal(walk, epoch, temperature, worker);
            cooling.epochs += 1;
        }
    }
}

impl LagrangianAnnealing {
    /// Finds the temperatures from a sample of moves, of which a `pair_share` change two variables. A
    /// `melt` accepts that share of them.
    fn read(
        &self,
        walk: &mut Walk,
        cooling: &mut Cooling,
        (pair_share, melt): (f64, f64),
        worker: &mut Worker,
    ) {
        let (share, mut effects) = ((self.heat / walk.tally.alternatives()).min(0.5), Vec::new());
        for _ in 0..((20.0 / share) as usize).clamp(100, 2000).min(20 * walk.tally.values().len()) {
            let variable = worker.rng().below(walk.tally.values().len());
            if walk.spend(1, worker) == 1 {
                effects.extend(
                    walk.tally
                        .draw(variable, pair_share, worker.rng())
                        .map(|it| walk.tally.effect(it)),
                );
            }
        }
        // A hot search leaves the multipliers too low, which would keep it hot. So they are scaled to fit the costs.
        let sum = |term: fn(&Effect) -> f64| effects.iter().map(term).sum::<f64>();
        let fitted = -sum(|it| it.cost * it.bias) / sum(|it| it.bias * it.bias);
        let scale = if fitted > 0.0 && !walk.tally.has_greatest() { fitted } else { 1.0 };
        let largest = effects.iter().map(|it| it.cost.abs() + it.bias.abs()).fold(0.0, f64::max);
        let mut sizes = Vec::from_iter(effects.iter().map(|it| (it.cost + scale * it.bias).abs()));
        sizes.retain(|&size| size > 1e-13 * largest);

        // Where the cost never changes, any temperature does, since the prices are set against it.
        if !sizes.is_empty() {
            let [molten, hot] =
                [share.max(melt), share].map(|it| temperature_accepting(it, &sizes, 0.0));
            let found = [molten, hot, sizes.iter().copied().fold(f64::MAX, f64::min) / 8.0];
            let rate =
                (1.0 / (1 + cooling.readings) as f64).max(0.1 + 0.5 * cooling.prices.haste());
            let known = cooling.temperatures.unwrap_or(found);
            cooling.temperatures =
                Some([0, 1, 2].map(|at| known[at] * pow(found[at] / known[at], rate)));
            cooling.readings += 1;
        }
        let violations = effects.iter().map(|it| it.violation).filter(|it| it.abs() > 1e-9);
        cooling
            .prices
            .start(usual_size(sizes).unwrap_or(1.0), usual_size(violations).unwrap_or(1.0));
    }

    /// The temperature and the stiffness at this `progress`.
    fn schedule(&self, cooling: &Cooling, progress: f64) -> [f64; 2] {
        let [molten, hot, frozen] = cooling.temperatures.unwrap_or([1.0; 3]);
        // The further the melt and the quench have to fall, the more of the time they get.
        let (melt, quench) = (molten / hot, (hot / self.fall / frozen).max(QUENCH));
        let melting = (0.05 * ln(melt)).clamp(1e-9, 0.4);
        let quenching = (0.05 + 0.04 * ln(quench / QUENCH)).min(0.5);
        let melt = pow(melt, (1.0 - progress / melting).max(0.0));
        let cooled = ((progress - melting) / (1.0 - melting - quenching)).clamp(0.0, 1.0);
        let quench = pow(quench, (1.0 - (1.0 - progress) / quenching).max(0.0));
        [hot * melt / (pow(self.fall, cooled) * quench), self.stiffness * pow(6.0, cooled) * quench]
    }
}
