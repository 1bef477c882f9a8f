//! Problems small enough to know everything about.

use heurikit_framework::plugin::plugins;
use heurikit_framework::prelude::*;
use heurikit_framework::{AnySolution, Outcome, Sense};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Switches(pub Vec<bool>);

impl Representation for Switches {
    const NAME: &'static str = "switches";
    type Space = usize;

    fn random(&count: &usize, rng: &mut Rng) -> Self {
        Self((0..count).map(|_| rng.chance(0.5)).collect())
    }

    fn check(&self, &count: &usize) -> Result<(), String> {
        if self.0.len() == count { Ok(()) } else { Err("the number of switches is wrong".into()) }
    }

    fn mutate(&mut self, &count: &usize, rng: &mut Rng) {
        self.0[rng.below(count)] ^= true;
    }

    fn cross(&mut self, other: &mut Self, &count: &usize, rng: &mut Rng) {
        let cut = rng.below(count);
        self.0[cut..].swap_with_slice(&mut other.0[cut..]);
    }
}

/// Each objective is the sum of a random value per switch that is on.
#[plugin(kind::Problem, "sums")]
pub struct Sums {
    #[param(default = 10, min = 1, max = 100)]
    pub switches: usize,
    #[param(default = 2, min = 1, max = 5)]
    pub goals: usize,
    /// Maximise the negated sums.
    #[param(default = false)]
    pub negated: bool,
    /// The violation is this, less the switches that are on.
    #[param(default = 0)]
    pub least_on: usize,
    /// Every solution has this violation on top.
    #[param(default = 0.0)]
    pub violation: f64,
}

impl Sums {
    fn value(&self, goal: usize, switch: usize) -> f64 {
        let value = Rng::at(7, &[goal as u64, switch as u64]).below(41) as f64 - 20.0;
        if self.negated { -value } else { value }
    }

    fn violation_with(&self, on: usize) -> f64 {
        self.least_on.saturating_sub(on) as f64 + self.violation
    }
}

impl Problem for Sums {
    type Solution = Switches;

    fn objectives(&self) -> Vec<Objective> {
        let sense = if self.negated { Sense::Maximise } else { Sense::Minimise };
        (0..self.goals).map(|goal| Objective::new(format!("sum_{goal}"), sense)).collect()
    }

    fn space(&self) -> usize {
        self.switches
    }

    fn evaluate(&self, solution: &Switches) -> Evaluation {
        let on = (0..self.switches).filter(|&switch| solution.0[switch]);
        let sum = |goal| on.clone().map(|switch| self.value(goal, switch)).sum();
        Evaluation::new((0..self.goals).map(sum))
            .with_violation(self.violation_with(on.clone().count()))
    }

    fn capabilities(self: &Arc<Self>) -> Capabilities<Switches> {
        Capabilities::new()
            .neighbourhood(Flips { sums: Arc::clone(self), error: 0.0, bias: 0.0 })
            .graph(InOrder(self.switches))
    }
}

/// Flips with a delta that is off by `error`, and a `bias` on every move.
#[plugin(kind::Neighbourhood, "faulty_flips")]
struct FaultyFlips {
    #[param(default = 0.0)]
    error: f64,
    #[param(default = 0.0)]
    bias: f64,
}

impl Spec<kind::Neighbourhood> for FaultyFlips {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundNeighbourhood> {
        BoundNeighbourhood::new(
            Flips { sums: problem.typed()?, error: self.error, bias: self.bias },
            problem,
        )
    }
}

struct Flips {
    sums: Arc<Sums>,
    error: f64,
    bias: f64,
}

impl Neighbourhood for Flips {
    type Solution = Switches;
    type State = Switches;
    type Move = usize;

    fn open(&self, solution: &Switches, _: &mut Worker) -> Switches {
        solution.clone()
    }

    fn solution(&self, state: &Switches) -> Switches {
        state.clone()
    }

    fn propose(&self, state: &mut Switches, rng: &mut Rng) -> Option<usize> {
        Some(rng.below(state.0.len()))
    }

    fn sites(&self, state: &Switches) -> usize {
        state.0.len()
    }

    fn scan(
        &self,
        _: &Switches,
        site: usize,
        visitor: &mut impl Visitor<usize>,
    ) -> ControlFlow<()> {
        visitor.visit(site)
    }

    fn delta(&self, state: &Switches, &switch: &usize, delta: &mut Delta) {
        let on = state.0.iter().filter(|&&on| on).count();
        let (sign, after) = if state.0[switch] { (-1.0, on - 1) } else { (1.0, on + 1) };
        (0..self.sums.goals)
            .for_each(|goal| delta.set(goal, sign * self.sums.value(goal, switch) + self.error));
        delta.set_violation(self.sums.violation_with(after) - self.sums.violation_with(on));
        delta.set_bias(self.bias);
    }

    fn apply(&self, state: &mut Switches, &switch: &usize) -> bool {
        state.0[switch] ^= true;
        true
    }
}

struct InOrder(usize);

impl ConstructionGraph for InOrder {
    type Solution = Switches;
    type Partial = Vec<bool>;

    fn components(&self) -> usize {
        2 * self.0
    }

    fn start(&self, _: &mut Worker) -> Vec<bool> {
        Vec::new()
    }

    fn choices(&self, set: &mut Vec<bool>, choices: &mut Vec<Choice>) {
        choices.extend(
            (0..2).filter(|_| set.len() < self.0).map(|on| Choice::new(on, 2 * set.len() + on)),
        );
    }

    fn choose(&self, set: &mut Vec<bool>, on: usize) {
        set.push(on == 1);
    }

    fn finish(&self, set: Vec<bool>, _: &mut Worker) -> Switches {
        Switches(set)
    }

    fn components_of(&self, solution: &Switches) -> Vec<usize> {
        solution.0.iter().enumerate().map(|(switch, &on)| 2 * switch + usize::from(on)).collect()
    }
}

/// A problem on `switches` that any function evaluates.
#[derive(Clone)]
pub struct Custom(pub usize, pub fn(&Switches) -> Evaluation);

impl Problem for Custom {
    type Solution = Switches;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("cost")]
    }

    fn space(&self) -> usize {
        self.0
    }

    fn evaluate(&self, solution: &Switches) -> Evaluation {
        (self.1)(solution)
    }
}

/// A solution that is its own objective vector.
#[derive(Clone, Serialize, Deserialize)]
struct Point(Vec<f64>, f64);

impl Representation for Point {
    const NAME: &'static str = "point";
    type Space = usize;

    fn random(&dimensions: &usize, rng: &mut Rng) -> Self {
        Self((0..dimensions).map(|_| rng.unit()).collect(), 0.0)
    }

    fn check(&self, _: &usize) -> Result<(), String> {
        Ok(())
    }
}

struct Points(usize);

impl Problem for Points {
    type Solution = Point;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("cost"); self.0]
    }

    fn space(&self) -> usize {
        self.0
    }

    fn evaluate(&self, Point(costs, violation): &Point) -> Evaluation {
        Evaluation::new(costs.iter().copied()).with_violation(*violation)
    }
}

pub fn point(costs: &[f64], violation: f64) -> Individual {
    let problem = BoundProblem::new(Points(costs.len())).unwrap();
    Individual::evaluated(AnySolution::new(Point(costs.to_vec(), violation)), &problem).unwrap()
}

/// The plugin that `toml` describes, bound to a problem of so many objectives.
pub fn part<K: heurikit_framework::Kind<Context = BoundProblem>>(
    toml: &str,
    objectives: usize,
) -> K::Bound {
    Slot::<K>::parse(toml).unwrap().bind(&BoundProblem::new(Points(objectives)).unwrap()).unwrap()
}

pub fn recipe(problem: &str, algorithm: &str, stop: &str) -> Recipe {
    let comma = if problem.is_empty() { "" } else { "," };
    Recipe::parse(&format!("problem = {{ type = 'sums'{comma} {problem} }}\nalgorithm = {algorithm}\nstop = {{ {stop} }}")).unwrap()
}

pub fn solve(problem: &str, algorithm: &str, stop: &str) -> Outcome {
    recipe(problem, algorithm, stop).solver().unwrap().run().unwrap().completed().unwrap()
}

pub fn costs<'a>(individuals: impl IntoIterator<Item = &'a Individual>) -> Vec<Vec<f64>> {
    let mut costs: Vec<Vec<f64>> =
        individuals.into_iter().map(|member| member.score().costs().to_vec()).collect();
    costs.sort_by(|a, b| a.partial_cmp(b).unwrap());
    costs
}

/// The distinct costs of those that no other dominates, by comparing all pairs.
pub fn non_dominated(all: &[Individual]) -> Vec<Vec<f64>> {
    let mut front =
        costs(all.iter().filter(|a| !all.iter().any(|b| b.score().dominates(a.score()))));
    front.dedup();
    front
}

impl Sums {
    /// The true front, by dynamic programming over the switches and the number that are on.
    pub fn true_front(&self) -> Vec<Vec<f64>> {
        let thin = |mut sums: Vec<Vec<f64>>| {
            sums.sort_by(|a, b| a.partial_cmp(b).unwrap());
            sums.into_iter().fold(Vec::<Vec<f64>>::new(), |mut front, sum| {
                if !front.iter().any(|kept| kept.iter().zip(&sum).all(|(a, b)| a <= b)) {
                    front.push(sum);
                }
                front
            })
        };
        let mut by_count = vec![vec![vec![0.0; self.goals]]];
        for switch in 0..self.switches {
            by_count.push(Vec::new());
            for on in (0..=switch).rev() {
                let add = |sum: &Vec<f64>| {
                    (0..self.goals).map(|goal| sum[goal] + self.value(goal, switch)).collect()
                };
                by_count[on + 1] =
                    thin(by_count[on].iter().map(add).chain(by_count[on + 1].clone()).collect());
            }
        }
        thin(by_count[self.least_on..].concat())
    }
}

/// Draws every solution afresh.
pub const RANDOM_SEARCH: &str = "{ type = 'genetic', mutation = 'random' }";

/// Switches have neither the insertion costs nor the numbers, and no fixed number of objectives, that these need.
const UNFIT: [&str; 4] = ["alns", "eda", "map_elites", "r_nsga2"];

/// Every registered loop that fits: at its defaults, unless it is among the `SETTINGS`.
pub fn algorithms() -> Vec<String> {
    let loops = plugins().iter().filter(|plugin| plugin.kind() == "algorithm");
    let loops = loops.filter(|plugin| !UNFIT.contains(&plugin.name()));
    let is_set =
        |name: &String| SETTINGS.iter().any(|set| set.starts_with(&format!("{{ type = {name}")));
    let defaults = loops.map(|plugin| format!("'{}'", plugin.name())).filter(|name| !is_set(name));
    defaults.chain(SETTINGS.map(String::from)).collect()
}

/// Settings that take another path through a loop.
const SETTINGS: [&str; 30] = [
    "{ type = 'islands', of = [{ type = 'nsga2', population = 12 }, 'annealing'], every = 2 }",
    "{ type = 'nsga2', population = 12, mutation = { type = 'adaptive', of = ['standard', 'random', 'descent'] }, crossover = { type = 'adaptive', of = ['standard', 'none'] } }",
    "{ type = 'annealing', moves = 400, chains = 2, neighbourhood = { type = 'mutation', operator = { type = 'adaptive', of = ['standard', 'random'] } } }",
    "{ type = 'annealing', moves = 2000, acceptance = { type = 'late_acceptance', length = 9 }, neighbourhood = { type = 'adaptive', of = ['standard', 'mutation'] } }",
    "{ type = 'descent', neighbourhood = { type = 'adaptive', of = ['standard', { type = 'mutation', samples = 9 }] } }",
    "{ type = 'iterated_local_search', strength = 3, acceptance = 'metropolis' }",
    "{ type = 'iterated_local_search', strength = 3, acceptance = { type = 'late_acceptance', length = 5 } }",
    "{ type = 'spea', population = 20 }",
    "{ type = 'spea2', population = 21 }",
    "{ type = 'nsga2', population = 20, immigrants = 2, archive = { type = 'epsilon', epsilon = 0.5 } }",
    "{ type = 'genetic', population = 20, selection = 'proportional', immigrants = 3 }",
    "{ type = 'genetic', population = 20, selection = 'rank', local_search = { type = 'descent', probability = 0.2 } }",
    "{ type = 'genetic', population = 8, mutation = ['standard', { type = 'choice', of = ['random', 'none'] }] }",
    "{ type = 'genetic', population = 4, local_search = [{ type = 'annealing', moves = 200 }, { type = 'tabu_search', moves = 3 }] }",
    "{ type = 'aco', update = { type = 'max_min', restart = 10 } }",
    "{ type = 'aco', deposit = 'all_ants', update = { type = 'ant_system', evaporation = 0.1 } }",
    "{ type = 'aco', rule = { type = 'pseudo_random', exploitation = 0.5 }, deposit = 'global_best', update = 'colony_system' }",
    "{ type = 'aco', deposit = 'iteration_best', update = 'hypercube', local_search = 'descent', improve = 'iteration_best' }",
    "{ type = 'aco', colonies = 3, ants = 5, deposit = 'archive', archive = { type = 'capped', capacity = 10 } }",
    "{ type = 'descent', pick = 'best', accept = 'dominance' }",
    "{ type = 'descent', neighbourhood = { type = 'mutation', samples = 30 }, archive = 'best' }",
    "{ type = 'iterated_local_search', strength = 3 }",
    "{ type = 'annealing' }",
    "{ type = 'annealing', moves = 300, restart = true, chains = 3, neighbourhood = 'mutation' }",
    "{ type = 'tabu_search', moves = 10, tenure = 2 }",
    "{ type = 'pareto_local_search', perturbation = 'random', crossover = 'standard', archive = { type = 'crowding', capacity = 9 } }",
    "{ type = 'pareto_local_search', perturbation = 'random', wandering = { kicks_per_site = 0.5 } }",
    "{ type = 'weighted_sums', archive = { type = 'truncation', capacity = 5 } }",
    "{ type = 'phases', phases = [{ share = 0.3, algorithm = 'nsga2' }, { algorithm = 'pareto_local_search' }] }",
    "{ type = 'phases', repeat = true, phases = [{ stop.iterations = 2, algorithm = 'aco' }, { stop.evaluations = 150, algorithm = 'annealing' }] }",
];
