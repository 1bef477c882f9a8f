//! Pheromone updates. Amounts are relative to the best solution so far, which lays 1.

use heurikit_macros::plugin;

use super::{Scale, Trail, Update, kind};

/// Keeps unbounded evaporation clear of the slow, subnormal numbers.
const FAINTEST: f64 = 1e-30;

fn evaporate_and_lay(
    levels: &mut [f64],
    persistence: f64,
    trails: &[Trail],
    gain: f64,
    [floor, ceiling]: [f64; 2],
) {
    levels.iter_mut().for_each(|level| *level *= persistence);
    for trail in trails {
        trail.components.iter().for_each(|&component| levels[component] += gain * trail.amount);
    }
    levels.iter_mut().for_each(|level| *level = level.clamp(floor, ceiling));
}

/// Ant System's update (Dorigo, Maniezzo and Colorni, 1996): everything evaporates, then the
/// depositors add, with no bounds.
#[plugin(kind::Update, "ant_system")]
pub struct AntSystem {
    /// The share of the pheromone that each iteration takes away.
    #[param(default = 0.5, above = 0, max = 1, tune = [0.01, 0.9], log)]
    pub evaporation: f64,
}

impl Update for AntSystem {
    fn initial(&self, scale: Scale) -> f64 {
        scale.ants as f64
    }

    fn update(&self, levels: &mut [f64], trails: &[Trail], _: Scale) {
        evaporate_and_lay(levels, 1.0 - self.evaporation, trails, 1.0, [FAINTEST, f64::MAX]);
    }
}

/// Ant Colony System's update: only the depositors' components change, each moving towards the
/// amount laid.
#[plugin(kind::Update, "colony_system")]
pub struct ColonySystem {
    /// How far a level moves.
    #[param(default = 0.1, above = 0, max = 1, tune = [0.01, 0.9], log)]
    pub evaporation: f64,
}

impl Update for ColonySystem {
    fn initial(&self, scale: Scale) -> f64 {
        1.0 / scale.decisions as f64
    }

    fn update(&self, levels: &mut [f64], trails: &[Trail], _: Scale) {
        for Trail { components, amount } in trails {
            components.iter().for_each(|&component| {
                levels[component] += self.evaporation * (amount - levels[component])
            });
        }
    }
}

/// Max-Min Ant System's update (Stützle and Hoos, 2000): levels start at a ceiling of
/// 1 / evaporation, stay above a floor, and are reset when the search stalls.
#[plugin(kind::Update, "max_min")]
pub struct MaxMin {
    /// The share of the pheromone that each iteration takes away.
    #[param(default = 0.2, min = 1e-9, max = 1, tune = [0.01, 0.9], log)]
    pub evaporation: f64,
    /// The floor as a share of the ceiling. If left out, 1 / (2 x the decisions of an ant).
    #[param(above = 0, max = 1)]
    pub floor: Option<f64>,
    /// The iterations without improvement after which the levels are reset; 0 for never.
    #[param(default = 250)]
    pub restart: u64,
}

impl Update for MaxMin {
    fn initial(&self, _: Scale) -> f64 {
        1.0 / self.evaporation
    }

    fn update(&self, levels: &mut [f64], trails: &[Trail], scale: Scale) {
        let ceiling = self.initial(scale);
        let floor = ceiling * self.floor.unwrap_or(0.5 / scale.decisions as f64);
        evaporate_and_lay(levels, 1.0 - self.evaporation, trails, 1.0, [floor, ceiling]);
    }

    fn restart(&self) -> Option<u64> {
        (self.restart > 0).then_some(self.restart)
    }
}

/// The hypercube update (Blum and Dorigo, 2004): level <- persistence x level + (1 - persistence) x
/// the depositors' share that uses the component. Levels start at 1 and stay between 0 and 1.
#[plugin(kind::Update, "hypercube")]
pub struct Hypercube {
    /// The share of the pheromone that each iteration leaves (rho).
    #[param(default = 0.9, min = 0, below = 1, tune = [0.3, 0.99])]
    pub persistence: f64,
    /// The least level. If left out, 1 / (2 x the decisions of an ant).
    #[param(above = 0, max = 1)]
    pub floor: Option<f64>,
    /// The iterations without improvement after which the levels are reset; 0 for never.
    #[param(default = 0)]
    pub restart: u64,
}

impl Update for Hypercube {
    fn initial(&self, _: Scale) -> f64 {
        1.0
    }

    fn update(&self, levels: &mut [f64], trails: &[Trail], scale: Scale) {
        let total: f64 = trails.iter().map(|trail| trail.amount).sum();
        let gain = if total > 0.0 { (1.0 - self.persistence) / total } else { 0.0 };
        evaporate_and_lay(
            levels,
            self.persistence,
            trails,
            gain,
            [self.floor.unwrap_or(0.5 / scale.decisions as f64), 1.0],
        );
    }

    fn restart(&self) -> Option<u64> {
        (self.restart > 0).then_some(self.restart)
    }
}
