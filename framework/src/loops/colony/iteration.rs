//! One iteration after another: construct, improve, archive, deposit.

use heurikit_macros::{parameters, plugin};
use serde::{Deserialize, Serialize};

use super::{Deposit, Pheromone, Round, Rule, Scale, Trail, Update, kind};
use crate::base::{Error, Result, Values, normalised};
use crate::maths::directions::{random_shares, spread_shares};
use crate::model::{Algorithm, BoundOperator, Extent, Step, archive};
use crate::plugin::{Slot, Spec, bind_some};
use crate::runtime::{
    AnySolution, BoundAlgorithm, BoundGraph, BoundProblem, Draft, Individual, Search, Worker,
};

/// Ant colony optimisation, on any problem with a construction graph. The defaults are Max-Min Ant
/// System.
///
/// For Ant System, set `deposit = "all_ants"` and `update = "ant_system"`. For Ant Colony System,
/// set `rule = "pseudo_random"`, `deposit = "global_best"` and `update = "colony_system"`. For
/// several objectives, set `deposit = "archive"` and more `colonies`.
#[plugin(kind::Algorithm, "aco")]
pub struct Aco {
    /// The ants of each colony.
    #[param(default = 20, min = 1, max = 100_000, tune = [2, 100], log)]
    pub ants: usize,
    /// The colonies. Each has its own pheromone and, with several objectives, its own part of the front.
    #[param(default = 1, min = 1, max = 1_000)]
    pub colonies: usize,
    /// How an ant chooses.
    #[param(default = "proportional", tune)]
    pub rule: Slot<kind::Rule>,
    /// Improves what the ants have built.
    pub local_search: Option<Slot<kind::Operator>>,
    /// Which ants the local search improves.
    #[param(default = "all_ants")]
    pub improve: Improve,
    /// Who lays pheromone.
    #[param(default = "alternating", tune)]
    pub deposit: Slot<kind::Deposit>,
    /// How the pheromone changes.
    #[param(default = "max_min", tune)]
    pub update: Slot<kind::Update>,
    /// Keeps the result.
    #[param(default = "unbounded")]
    pub archive: Slot<kind::Archive>,
}

/// Which ants a local search improves.
#[parameters]
#[non_exhaustive]
pub enum Improve {
    /// Every ant.
    AllAnts,
    /// The best ant of each colony in each iteration.
    IterationBest,
}

impl Spec<kind::Algorithm> for Aco {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        let graph = problem.graph()?;
        if self.ants * self.colonies > 1_000_000 {
            return Err(Error::parameter(
                "colonies",
                "the limit is a million ants, over all colonies",
            ));
        }
        Ok(BoundAlgorithm::new(Ants {
            graph,
            rule: self.rule.bind(problem)?,
            local_search: bind_some(&self.local_search, problem)?,
            deposit: self.deposit.bind(problem)?,
            update: self.update.bind(problem)?,
            spec: self.clone(),
        }))
    }
}

struct Ants {
    spec: Aco,
    graph: BoundGraph,
    rule: Box<dyn Rule>,
    local_search: Option<BoundOperator>,
    deposit: Box<dyn Deposit>,
    update: Box<dyn Update>,
}

#[derive(Serialize, Deserialize)]
struct Nest {
    scale: Scale,
    colonies: Vec<Colony>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Colony {
    pheromone: Pheromone,
    global_best: Option<Individual>,
    restart_best: Option<Individual>,
    iteration: u64,
    stalled: u64,
}

/// An ant's solution, and the weights that it worked under.
type Ant = (Individual, Vec<f64>);

impl Algorithm for Ants {
    type State = Nest;

    fn init(&self, search: &mut Search) -> Result<Nest> {
        // A scout on level pheromone shows how many decisions a solution takes.
        let mut pheromone = Pheromone { levels: vec![1.0; self.graph.components()], initial: 1.0 };
        let decisions = search.single(|worker| {
            let (solution, taken) = self.construct(&pheromone, worker);
            worker.evaluate(solution).inspect(|scout| worker.offer(scout));
            taken.len().max(1)
        });
        let scale = Scale { ants: self.spec.ants, decisions };
        pheromone.initial = self.update.initial(scale);
        pheromone.levels.fill(pheromone.initial);
        let colony = |index| Colony {
            pheromone: pheromone.clone(),
            global_best: search.best(&self.weights(index, search)).cloned(),
            restart_best: None,
            iteration: 0,
            stalled: 0,
        };
        Ok(Nest { scale, colonies: (0..self.spec.colonies).map(colony).collect() })
    }

    fn step(&self, nest: &mut Nest, search: &mut Search) -> Result<Step> {
        let weights: Vec<Values> =
            (0..nest.colonies.len()).map(|index| self.weights(index, search)).collect();
        let mut ants = self.forage(&mut nest.colonies, search);
        if let (Some(local_search), Improve::IterationBest) =
            (&self.local_search, self.spec.improve)
        {
            improve_best(local_search, &mut ants, &weights, search);
        }
        search.offer(ants.iter().flatten().map(|(ant, _)| ant));
        for ((colony, ants), weights) in nest.colonies.iter_mut().zip(&ants).zip(&weights) {
            self.reinforce(colony, ants, weights, nest.scale, search);
        }
        Ok(Step::Continue)
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.spec.archive)
    }

    fn memory(&self, problem: &BoundProblem, evaluations: u64) -> f64 {
        let Aco { ants, colonies, .. } = self.spec;
        let levels = (colonies + 1) as f64 * self.graph.components() as f64;
        let ants = ((ants * colonies) as u64).min(evaluations);
        levels * size_of::<f64>() as f64 + ants as f64 * problem.solution_bytes()
    }
}

impl Ants {
    /// The middle of the part of the front that a colony works on.
    fn shares(&self, colony: usize, objectives: usize) -> Values {
        if self.spec.colonies == 1 {
            normalised(vec![1.0; objectives])
        } else {
            spread_shares(objectives, colony)
        }
    }

    fn weights(&self, colony: usize, search: &Search) -> Values {
        let objectives = search.problem().objectives().len();
        Extent::of(search.archive().members().iter().map(Individual::score), objectives)
            .weights(&self.shares(colony, objectives))
    }

    /// Gives an ant weights around those of its colony.
    fn aim(&self, colony: usize, worker: &mut Worker) {
        let (objectives, reach) =
            (worker.problem().objectives().len(), 1.0 / self.spec.colonies as f64);
        let (middle, own) =
            (self.shares(colony, objectives), random_shares(objectives, worker.rng()));
        let shares: Values = middle
            .iter()
            .zip(own)
            .map(|(middle, own)| (1.0 - reach) * middle + reach * own)
            .collect();
        worker.set_shares(&shares);
    }

    /// A solution, and the component taken at each decision.
    fn construct(
        &self,
        pheromone: &Pheromone,
        worker: &mut Worker,
    ) -> (AnySolution, Vec<Option<usize>>) {
        let (mut scratch, mut taken) = (Vec::new(), Vec::new());
        let solution = self.graph.construct(worker, |choices, worker| {
            let index = if choices.len() == 1 {
                0
            } else {
                self.rule.choose(choices, pheromone, &mut scratch, worker.rng())
            };
            taken.push(choices[index].component());
            index
        });
        (solution, taken)
    }

    /// Lets every ant build a solution; gives them by colony.
    fn forage(&self, colonies: &mut [Colony], search: &mut Search) -> Vec<Vec<Ant>> {
        let count = colonies.len();
        let built = self.construct_in_turn(colonies, search);
        let ants = search.parallel(self.spec.ants * count, |ant, worker| {
            let mut draft = Draft::from(if let Some((solution, weights)) = built.get(ant) {
                worker.set_weights(weights);
                solution.clone()
            } else {
                self.aim(ant % count, worker);
                self.construct(&colonies[ant % count].pheromone, worker).0
            });
            if let (Some(local_search), Improve::AllAnts) = (&self.local_search, self.spec.improve)
            {
                local_search.apply(&mut draft, worker);
            }
            worker.reserve(&draft).then(|| (draft, (ant % count, worker.weights().to_vec())))
        });
        let (drafts, origins): (Vec<_>, Vec<_>) = ants.into_iter().flatten().unzip();
        let mut by_colony = vec![Vec::new(); count];
        for (ant, (colony, weights)) in search.evaluate(drafts).into_iter().zip(origins) {
            by_colony[colony].extend(ant.map(|ant| (ant, weights)));
        }
        by_colony
    }

    /// Under local decay each ant sees what the one before has taken, so they cannot build at once.
    fn construct_in_turn(
        &self,
        colonies: &mut [Colony],
        search: &mut Search,
    ) -> Vec<(AnySolution, Vec<f64>)> {
        let decay = self.rule.local_decay();
        if decay == 0.0 {
            return Vec::new();
        }
        search.single(|worker| {
            let build = |ant: usize| {
                let colony = ant % colonies.len();
                (!worker.is_exhausted()).then(|| {
                    self.aim(colony, worker);
                    let (solution, taken) = self.construct(&colonies[colony].pheromone, worker);
                    let Pheromone { levels, initial } = &mut colonies[colony].pheromone;
                    taken.into_iter().flatten().for_each(|component| {
                        levels[component] += decay * (*initial - levels[component])
                    });
                    (solution, worker.weights().to_vec())
                })
            };
            (0..self.spec.ants * self.spec.colonies).map_while(build).collect()
        })
    }

    fn reinforce(
        &self,
        colony: &mut Colony,
        ants: &[Ant],
        weights: &[f64],
        scale: Scale,
        search: &mut Search,
    ) {
        let Some(iteration_best) = archive::best(ants.iter().map(|(ant, _)| ant), weights) else {
            return;
        };
        let Colony { pheromone, global_best, restart_best, iteration, stalled } = colony;
        let improves =
            |best: &mut Individual| iteration_best.score().compare(best.score(), weights).is_lt();
        global_best.take_if(|best| improves(best));
        restart_best.take_if(|best| improves(best));
        *stalled = if restart_best.is_some() { *stalled + 1 } else { 0 };
        *iteration += 1;

        let mut rng = search.stream();
        let round = Round {
            ants,
            iteration_best,
            restart_best: restart_best.get_or_insert_with(|| iteration_best.clone()),
            global_best: global_best.get_or_insert_with(|| iteration_best.clone()),
            archive: search.archive().members(),
            weights,
            iteration: *iteration,
        };
        let trail = |(depositor, amount): (&Individual, f64)| Trail {
            components: self.graph.components_of(depositor.solution()),
            amount,
        };
        let trails: Vec<Trail> =
            self.deposit.depositors(&round, &mut rng).into_iter().map(trail).collect();
        self.update.update(&mut pheromone.levels, &trails, scale);

        if self.update.restart().is_some_and(|patience| *stalled >= patience) {
            pheromone.levels.fill(pheromone.initial);
            (*restart_best, *iteration, *stalled) = (None, 0, 0);
        }
    }
}

fn improve_best(
    local_search: &BoundOperator,
    ants: &mut [Vec<Ant>],
    weights: &[Values],
    search: &mut Search,
) {
    let improved = search.parallel(ants.len(), |colony, worker| {
        let (ants, weights) = (&ants[colony], &weights[colony]);
        let best = (0..ants.len())
            .min_by(|&a, &b| ants[a].0.score().compare(ants[b].0.score(), weights))?;
        let mut draft = ants[best].0.draft();
        worker.set_weights(weights);
        local_search.apply(&mut draft, worker);
        Some((colony, best, worker.evaluate(draft)?))
    });
    improved.into_iter().flatten().for_each(|(colony, index, ant)| ants[colony][index].0 = ant);
}
