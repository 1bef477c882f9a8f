//! The prices that annealing charges constraints at, which follow how often each is broken.
//!
//! A linear constraint has a Lagrange multiplier, which charges for its sum on both sides of the bound, and
//! a kink at the bound that is only some temperatures steep. So the search moves freely among solutions with
//! low reduced costs, where a plain penalty would hold it at the bound. Any other has a plain penalty.

use heurikit_framework::elementary::{exp, pow};
use serde::{Deserialize, Serialize};

use crate::tally::{Price, Tally};

/// The share of the time for which a constraint may be broken with no rise in its price.
const TOLERATED: f64 = 0.3;
/// The share of the epochs that should meet a feasible solution, at the start and at the end.
const FEASIBLE: [f64; 2] = [0.03, 0.3];
const MOST_PRESSURE: f64 = 12.0;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Prices {
    /// Each constraint's multiplier, or its penalty if it has none.
    levels: Vec<f64>,
    /// A usual move's cost for each unit of its violation, and its usual cost.
    usual: Option<[f64; 2]>,
    /// It grows while feasible solutions are too rare.
    pressure: f64,
    changes: u64,
    /// What the kink of a linear constraint last charged, for a usual coefficient.
    kink: f64,
}

/// What the prices need to know of a tally's linear constraints.
pub(super) struct Coefficients {
    usual: Vec<Option<f64>>,
    per_variable: f64,
    pub(super) are_any: bool,
}

impl Coefficients {
    pub(super) fn of(tally: &Tally) -> Self {
        let usual = Vec::from_iter((0..tally.constraints()).map(|it| tally.coefficient(it)));
        Self {
            are_any: usual.iter().any(Option::is_some),
            usual,
            per_variable: tally.sums_per_variable(),
        }
    }
}

impl Prices {
    /// Starts from the `cost` and the `violation` of a usual move, unless it has started.
    pub(super) fn start(&mut self, cost: f64, violation: f64) {
        self.usual.get_or_insert([(cost / violation).clamp(1e-100, 1e100), cost]);
    }

    /// 1 at first, and 0 once they have had time to come near to where they belong.
    pub(super) fn haste(&self) -> f64 {
        pow(0.985, self.changes as f64)
    }

    /// Takes in whether the last epoch met a feasible solution, and gives a factor for the temperature. A
    /// steeper kink alone would freeze an infeasible search, so it is made steeper by heating.
    pub(super) fn press(
        &mut self,
        was_feasible: bool,
        progress: f64,
        coefficients: &Coefficients,
    ) -> f64 {
        let wanted = FEASIBLE[0] + (FEASIBLE[1] - FEASIBLE[0]) * progress * progress;
        let step = 0.1 * (wanted - f64::from(was_feasible)) / wanted.sqrt();
        self.pressure = (self.pressure + step).clamp(0.0, MOST_PRESSURE);
        if coefficients.are_any { exp(0.3 * self.pressure) } else { 1.0 }
    }

    /// Has the `tally` charge each linear constraint about what a unit of its sum costs, on both sides of the
    /// bound. The bias of a move then makes its cost the reduced one.
    pub(super) fn linearise(&self, tally: &mut Tally, coefficients: &Coefficients) {
        for (constraint, (&level, coefficient)) in
            self.levels.iter().zip(&coefficients.usual).enumerate()
        {
            if let Some(coefficient) = coefficient {
                let multiplier = level * coefficient.signum() + 0.1 * self.kink / coefficient;
                tally.set_price(constraint, Price { weight: 0.0, multiplier });
            }
        }
    }

    /// Moves each price by whether its constraint is now broken, and tells the `tally`. `stiffness` is the kink
    /// in temperatures, summed over the constraints of a variable.
    pub(super) fn follow(
        &mut self,
        tally: &mut Tally,
        coefficients: &Coefficients,
        [temperature, stiffness]: [f64; 2],
    ) {
        self.changes += 1;
        self.kink = stiffness * temperature / coefficients.per_variable * exp(0.1 * self.pressure);
        self.move_levels(tally, coefficients, temperature);
        for (constraint, (&level, coefficient)) in
            self.levels.iter().zip(&coefficients.usual).enumerate()
        {
            let price = coefficient.map_or(Price::weighing(level), |coefficient| {
                let outside = 0.5 * self.kink / coefficient.abs();
                let inside = outside.min(level);
                Price {
                    weight: outside + inside,
                    multiplier: (level - inside) * coefficient.signum(),
                }
            });
            tally.set_price(constraint, price);
        }
    }

    fn move_levels(&mut self, tally: &Tally, coefficients: &Coefficients, temperature: f64) {
        let [penalty, cost] = self.usual.unwrap_or([1.0; 2]);
        let multiplier = |coefficient: f64| cost / (coefficient.abs() * coefficients.per_variable);
        self.levels.truncate(coefficients.usual.len());
        let new = &coefficients.usual[self.levels.len()..];
        self.levels.extend(new.iter().map(|it| it.map_or(penalty, multiplier)));

        // Under pressure a penalty tolerates less, down to where all the constraints hold together. A
        // multiplier that did so would hold the sum far inside its bound.
        let tolerated =
            TOLERATED * exp(-0.5 * self.pressure).max(1.0 / self.levels.len().max(1) as f64);
        let (haste, pace) = (0.2 * self.haste(), 0.1 * temperature + 0.005 * self.kink);
        let factors = [-tolerated, 1.0 - tolerated].map(|share| exp((haste + 0.02) * share));
        for (constraint, (level, coefficient)) in
            self.levels.iter_mut().zip(&coefficients.usual).enumerate()
        {
            let is_broken = tally.is_broken(constraint);
            *level = match coefficient {
                Some(coefficient) => {
                    let step = pace / coefficient.abs()
                        + haste * (*level + 0.01 * multiplier(*coefficient));
                    (*level + step * (f64::from(is_broken) - tolerated.max(0.25))).clamp(0.0, 1e100)
                }
                None => {
                    (*level * factors[usize::from(is_broken)]).clamp(penalty * 1e-3, penalty * 1e9)
                }
            };
        }
        let shared = &mut self.levels[tally.shared_constraints()];
        shared.fill(shared.iter().sum::<f64>() / shared.len() as f64);
    }
}
